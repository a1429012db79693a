//! Changes to a draft that follow its derivation.

use std::ops::Range;

use super::Generator;
use super::derivation::Derivation;
use super::draft::{Draft, Token};
use super::sample::Sample;
use crate::front::language::Class;
use crate::tools::grammar::Sort;

impl<'g> Generator<'g> {
    pub fn parse(&self, draft: &Draft) -> Option<Derivation<'g>> {
        self.parser.parse(&draft.kinds())
    }

    pub fn is_separator(&self, token: &Token) -> bool {
        matches!(&token.text[..], b"," | b";") || self.speller.class(token.kind) == Class::LineEnd
    }

    /// The ranges that may have to go with some tokens: they alone, or with a separator on one side.
    pub fn removals(
        &self,
        draft: &Draft,
        tokens: Range<usize>,
    ) -> impl Iterator<Item = Range<usize>> + use<> {
        let is_separator = |at: usize| draft.tokens.get(at).is_some_and(|token| self.is_separator(token));
        let before = tokens.start.checked_sub(1).filter(|at| is_separator(*at)).map(|at| at..tokens.end);
        [is_separator(tokens.end).then(|| tokens.start..tokens.end + 1), before, Some(tokens)]
            .into_iter()
            .flatten()
    }

    /// The drafts that the grammar allows with another keyword in the place of one, as `const` for `var`.
    pub fn with_other_keyword(
        &self,
        draft: &Draft,
        at: usize,
    ) -> impl Iterator<Item = (Draft, Derivation<'g>)> {
        let is_keyword =
            |kind: &u16| self.speller.class(*kind) == Class::Keyword && self.speller.can_write(*kind);
        let (own, terminals) = (
            draft.tokens.get(at).map(|token| token.kind).filter(is_keyword),
            self.dialect.language.terminals,
        );
        (0..terminals.len() as u16)
            .filter(is_keyword)
            .filter(move |kind| own.is_some_and(|own| own != *kind))
            .filter_map(move |kind| {
                let other =
                    draft.replacing(at..at + 1, &[Token::new(kind, terminals[usize::from(kind)].name)]);
                self.parse(&other).map(|nodes| (other, nodes))
            })
    }

    /// Judges a draft that has been edited. What the edit has left unused or undeclared goes too.
    pub fn judge_edited(
        &self,
        mut draft: Draft,
        mut nodes: Derivation<'g>,
        may_be_wrong: bool,
    ) -> Option<Sample> {
        const REPAIRS: usize = 3;
        for _ in 0..=REPAIRS {
            let objection = match self.judge(&draft, &nodes, may_be_wrong, None) {
                Ok(sample) => return Some(sample),
                Err(objection) => objection,
            };
            // A declaration may only need to be of another sort.
            if let [at @ (1..)] = objection[..]
                && let Some(sample) = self
                    .with_other_keyword(&draft, at - 1)
                    .find_map(|(other, nodes)| self.judge(&other, &nodes, may_be_wrong, None).ok())
            {
                return Some(sample);
            }
            (draft, nodes) = self.without_statements(&draft, &nodes, objection)?;
        }
        None
    }

    /// Drops the smallest statement that can go around each of some tokens.
    pub fn without_statements(
        &self,
        draft: &Draft,
        nodes: &Derivation,
        mut tokens: Vec<usize>,
    ) -> Option<(Draft, Derivation<'g>)> {
        let (mut result, mut bound) = (None::<(Draft, Derivation)>, usize::MAX);
        // From the end, so that the positions stay right.
        tokens.sort_unstable_by_key(|at| std::cmp::Reverse(*at));
        for at in tokens {
            let draft = result.as_ref().map_or(draft, |(draft, _)| draft);
            let mut around: Vec<_> = nodes
                .iter()
                .filter(|node| node.sort == Sort::Statement && node.tokens.contains(&at))
                .map(|node| node.tokens.clone())
                .collect();
            around.dedup();
            let ranges = around.into_iter().rev().take(3).flat_map(|tokens| self.removals(draft, tokens));
            let mut smaller = ranges
                .filter(|range| range.end <= bound)
                .map(|range| (range.start, draft.replacing(range, &[])));
            if let Some((start, found)) =
                smaller.find_map(|(start, smaller)| Some((start, (self.parse(&smaller)?, smaller))))
            {
                (bound, result) = (start, Some((found.1, found.0)));
            }
        }
        result
    }
}
