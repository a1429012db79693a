//! One mistake in a valid program. The changes are blind, and the checker says which mistake each has made.

use super::Generator;
use super::derivation::{Derivation, Node};
use super::draft::{Draft, Token};
use super::features::Feature;
use super::grammar::Sort;
use super::sample::{Ending, Sample};
use crate::base::random::Random;
use crate::front::language::Class;

impl Generator<'_> {
    /// Of many wrong programs, one whose kind is rare among them, so that the common kinds do not crowd out the others.
    pub(super) fn with_mistake(
        &self,
        right: &Sample,
        donor: &Sample,
        avoided: &[Feature],
        random: &mut Random,
    ) -> Option<Sample> {
        const TRIES: usize = 40;
        let (nodes, donated) = (self.parse(&right.draft)?, self.parse(&donor.draft)?);
        let mut by_kind: Vec<(u32, Sample)> = Vec::new();
        let is_of_form = random.one_in(3);
        for _ in 0..if is_of_form { TRIES / 5 } else { TRIES } {
            let changed = match random.below(2) {
                _ if is_of_form => self.misspell(&right.draft, random),
                0 => self.change_meaning(&right.draft, &nodes, (&right.draft, &nodes), random),
                _ => self.change_meaning(&right.draft, &nodes, (&donor.draft, &donated), random),
            };
            let Some(wrong) =
                changed.and_then(|draft| self.judge_edited(draft.clone(), self.parse(&draft)?, true))
            else {
                continue;
            };
            let is_wanted = matches!(wrong.ending, Ending::Refused(..))
                && wrong.features.iter().all(|(feature, _)| !avoided.contains(feature));
            match by_kind.iter_mut().find(|(_, known)| known.ending == wrong.ending) {
                Some((weight, _)) => *weight = (*weight / 2).max(1),
                None => by_kind.extend(is_wanted.then_some((8, wrong))),
            }
        }
        random.draw(&mut by_kind)
    }

    /// A lexical or a syntactic mistake. The token keeps its right text too.
    fn misspell(&self, draft: &Draft, random: &mut Random) -> Option<Draft> {
        let at = random.pick_from((0..draft.tokens.len()).filter(|at| !draft.tokens[*at].text.is_empty()))?;
        let (text, speller) = (&draft.tokens[at].text, self.speller);
        let wrong = match random.below(8) {
            0..3 => {
                let row = random.pick_from(speller.rows_of(Class::Error, "main"))?;
                let literal = random.pick_from(
                    (0..draft.tokens.len())
                        .filter(|at| speller.class(draft.tokens[*at].kind) == Class::Literal),
                )?;
                let mut draft = draft.clone();
                draft.tokens[literal].wrong = Some(speller.wander(row, random)?);
                return Some(draft);
            }
            3 => [text, &b" "[..], &[random.pick(b"$`~^?#\\")?]].concat(),
            4 if speller.language.tokens.layout.is_some() && random.one_in(2) => [b"\t", &text[..]].concat(),
            4 => [text, &b" "[..], text].concat(),
            5 => [
                text,
                &b" "[..],
                &random.pick_from(draft.tokens.iter().filter(|token| !token.text.is_empty()))?.text,
            ]
            .concat(),
            _ => Vec::new(),
        };
        let mut draft = draft.clone();
        draft.tokens[at].wrong = Some(wrong);
        Some(draft)
    }

    /// Another program of the grammar, which differs in one place.
    fn change_meaning(
        &self,
        draft: &Draft,
        nodes: &Derivation,
        (donor, donated): (&Draft, &Derivation),
        random: &mut Random,
    ) -> Option<Draft> {
        let (speller, node) = (self.speller, random.pick_from(nodes.iter())?);
        let of_class = |draft: &Draft, class: Class, random: &mut Random| {
            random.pick_from(
                (0..draft.tokens.len()).filter(|at| speller.class(draft.tokens[*at].kind) == class),
            )
        };
        let statement = random.pick_from(nodes.iter().filter(|node| node.sort == Sort::Statement))?;
        let part = |node: &Node| &donor.tokens[node.tokens.clone()];
        Some(match random.below(14) {
            0 => {
                let at = of_class(draft, Class::Name, random)?;
                draft.replacing(at..at + 1, &[Token::new(draft.tokens[at].kind, "unknown")])
            }
            1..3 => {
                let (at, other) =
                    (of_class(draft, Class::Name, random)?, of_class(draft, Class::Name, random)?);
                draft.replacing(at..at + 1, &draft.tokens[other..=other])
            }
            3 => {
                let (at, text) =
                    (of_class(draft, Class::Literal, random)?, random.pick(&["0", "99999999999999999999"])?);
                draft.replacing(at..at + 1, &[Token::new(speller.kind_of(text.as_bytes())?, text)])
            }
            10..12 => random.pick_from(self.with_other_keyword(draft, statement.tokens.start))?.0,
            12.. => draft.replacing(random.pick_from(self.removals(draft, statement.tokens.clone()))?, &[]),
            4..6 => draft.replacing(random.pick_from(self.removals(draft, node.tokens.clone()))?, &[]),
            6..8 => {
                // A statement or an argument too many.
                let sort = random.pick(&[Sort::Statement, Sort::Statement, Sort::Expression])?;
                let place = random.pick_from(nodes.iter().filter(|node| node.sort == sort))?.tokens.start;
                let added = part(random.pick_from(donated.iter().filter(|node| node.sort == sort))?);
                let separators =
                    draft.tokens.iter().filter(|token| self.is_separator(token)).map(std::slice::from_ref);
                let mut forms = [&[][..]]
                    .into_iter()
                    .chain(separators.take(6))
                    .map(|separator| draft.replacing(place..place, &[added, separator].concat()));
                forms.find(|longer| self.parse(longer).is_some())?
            }
            _ => {
                let other = random.pick_from(
                    donated.iter().filter(|other| other.production.rule == node.production.rule),
                )?;
                draft.replacing(node.tokens.clone(), part(other))
            }
        })
    }
}
