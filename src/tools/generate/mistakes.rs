//! Programs with one mistake. The writer breaks a rule on purpose, or a valid program is changed blindly.
//! Either way, the checker says which mistake has been made.

use super::Generator;
use super::derivation::{Derivation, Node};
use super::draft::{Draft, Token};
use super::features::Feature;
use super::sample::{Ending, Sample};
use super::writer::{Aims, SLIPS, Slip};
use crate::base::random::Random;
use crate::front::language::{Class, Severity};
use crate::tools::grammar::{Sort, Symbol};

impl Generator<'_> {
    pub(super) fn with_slip(&self, size: usize, avoided: &[Feature], random: &mut Random) -> Option<Sample> {
        const TRIES: usize = 12;
        let is_possible = |(problem, constructs): &&Slip| {
            self.ways.constructors.contains(constructs[0])
                && self.dialect.severity((*problem).into()) == Severity::Error
        };
        let slip @ (problem, _) = *random.pick_from(SLIPS.iter().filter(is_possible))?;
        (0..TRIES).find_map(|round| {
            let aims = Aims::new(&self.ways, random.next(), random.next(), Some(slip));
            let draft = self.draft(size + round / 2, aims, random)?;
            let wrong = self.judge_edited(draft.clone(), self.parse(&draft)?, true)?;
            let is_meant = matches!(wrong.ending, Ending::Refused(kind, _) if kind == problem.name());
            (is_meant && !wrong.has_any(avoided)).then_some(wrong)
        })
    }

    /// Of many wrong programs, one whose kind is rare among them, so that the common kinds do not crowd out the others.
    pub(super) fn with_mistake(
        &self,
        right: &Sample,
        donor: &Sample,
        avoided: &[Feature],
        random: &mut Random,
    ) -> Option<Sample> {
        const TRIES: usize = 24;
        let (nodes, donated) = (self.parse(&right.draft)?, self.parse(&donor.draft)?);
        let mut by_kind: Vec<(u32, Sample)> = Vec::new();
        let is_of_form = random.one_in(3);
        for _ in 0..if is_of_form { TRIES / 4 } else { TRIES } {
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
            let is_wanted = matches!(wrong.ending, Ending::Refused(..)) && !wrong.has_any(avoided);
            match by_kind.iter_mut().find(|(_, known)| known.ending == wrong.ending) {
                Some((weight, _)) => *weight = (*weight / 3).max(1),
                None => by_kind.extend(is_wanted.then_some((27, wrong))),
            }
        }
        random.draw(&mut by_kind)
    }

    /// Now and then, the same program with a last line of input that makes it fault.
    pub(super) fn with_bad_input(
        &self,
        right: &Sample,
        nodes: &Derivation,
        avoided: &[Feature],
        random: &mut Random,
    ) -> Option<Sample> {
        let (_, lines) = right.draft.input.split_last().filter(|_| random.one_in(8))?;
        let kept = lines.iter().rposition(|byte| *byte == b'\n').map_or(0, |at| at + 1);
        let input = [&lines[..kept], random.pick(&["x\n", ""])?.as_bytes()].concat();
        let faulty = self.judge(&Draft { input, ..right.draft.clone() }, nodes, false, None).ok()?;
        (matches!(faulty.ending, Ending::Faults(..)) && !faulty.has_any(avoided)).then_some(faulty)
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
        let speller = self.speller;
        let node = some_node(nodes, |_| true, random)?;
        let statement = some_node(nodes, |node| node.sort == Sort::Statement, random)?;
        // A token is chosen through its node, so that one in an uncommon place is as likely as any.
        let of_class = |class: Class, random: &mut Random| {
            let is_one = |at: &usize| speller.class(draft.tokens[*at].kind) == class;
            let holder = some_node(
                nodes,
                |node| node.tokens.len() < 12 && node.tokens.clone().any(|at| is_one(&at)),
                random,
            )?;
            random.pick_from(holder.tokens.clone().filter(is_one))
        };
        let graft = |part: &Node, at: usize, random: &mut Random| {
            self.renamed(&donor.tokens[part.tokens.clone()], &draft.tokens[..at], random)
        };
        Some(match random.below(20) {
            0 => {
                let at = of_class(Class::Name, random)?;
                draft.replacing(at..at + 1, &[Token::new(draft.tokens[at].kind, "unknown")])
            }
            1..3 => {
                let (at, other) = (of_class(Class::Name, random)?, of_class(Class::Name, random)?);
                draft.replacing(at..at + 1, &draft.tokens[other..=other])
            }
            3 | 4 => {
                let (at, text) =
                    (of_class(Class::Literal, random)?, random.pick(&["0", "0", "99999999999999999999"])?);
                draft.replacing(at..at + 1, &[Token::new(speller.kind_of(text.as_bytes())?, text)])
            }
            5 | 6 => random.pick_from(self.with_other_keyword(draft, statement.tokens.start))?.0,
            7 => draft.replacing(random.pick_from(self.removals(draft, statement.tokens.clone()))?, &[]),
            8 | 9 => draft.replacing(random.pick_from(self.removals(draft, node.tokens.clone()))?, &[]),
            10..14 => {
                // A statement or an argument too many.
                let sort =
                    random.pick(&[Sort::Statement, Sort::Statement, Sort::Statement, Sort::Expression])?;
                let place = some_node(nodes, |node| node.sort == sort, random)?.tokens.start;
                let is_small = |node: &Node| node.sort == sort && node.tokens.len() < 24;
                let added = graft(some_node(donated, is_small, random)?, place, random);
                let mut separators: Vec<&Token> =
                    draft.tokens.iter().filter(|token| self.is_separator(token)).collect();
                separators.sort_by_key(|token| token.kind);
                separators.dedup_by_key(|token| token.kind);
                let mut forms = [&[][..]]
                    .into_iter()
                    .chain(separators.into_iter().map(std::slice::from_ref))
                    .map(|separator| draft.replacing(place..place, &[&added, separator].concat()));
                forms.find(|longer| self.parse(longer).is_some())?
            }
            14 | 15 => {
                // Something in a place that may be empty, and is.
                let holder = some_node(nodes, |node| empty_places(node).next().is_some(), random)?;
                let (at, rule) = random.pick_from(empty_places(holder))?;
                let part = some_node(donated, |other| other.production.rule == rule, random)?;
                draft.replacing(at..at, &graft(part, at, random))
            }
            16 => {
                let is_later = |other: &Node| {
                    other.production.rule == statement.production.rule
                        && other.tokens.start >= statement.tokens.end
                };
                let (one, other) =
                    (statement.tokens.clone(), nodes.iter().find(|other| is_later(other))?.tokens.clone());
                draft
                    .replacing(other.clone(), &draft.tokens[one.clone()])
                    .replacing(one, &draft.tokens[other])
            }
            _ => {
                let other =
                    some_node(donated, |other| other.production.rule == node.production.rule, random)?;
                draft.replacing(node.tokens.clone(), &graft(other, node.tokens.start, random))
            }
        })
    }

    /// Tokens of another place. Their names would seldom be declared, so often they all become one that comes `before`.
    fn renamed(&self, tokens: &[Token], before: &[Token], random: &mut Random) -> Vec<Token> {
        let is_name = |token: &Token| self.speller.class(token.kind) == Class::Name;
        let near = random.pick_from(before.iter().rev().filter(|token| is_name(token)).take(6));
        let near = near.filter(|_| !random.one_in(3));
        let is_own = |token: &Token| {
            let (rules, text) = (&self.dialect.language.rules, &token.text[..]);
            let builtins = self.vocabulary.operations.iter().map(|operation| operation.name);
            is_name(token)
                && !builtins
                    .chain(rules.types.iter().map(|(name, _)| *name))
                    .any(|name| name.as_bytes() == text)
        };
        tokens.iter().map(|token| near.filter(|_| is_own(token)).unwrap_or(token).clone()).collect()
    }
}

/// A node that passes a test. Each production is as likely as any other, however often the program has it.
fn some_node<'n, 'g>(
    nodes: &'n Derivation<'g>,
    suits: impl Fn(&Node) -> bool,
    random: &mut Random,
) -> Option<&'n Node<'g>> {
    let mut fitting: Vec<&Node> = nodes.iter().filter(|node| suits(node)).collect();
    fitting.sort_by_key(|node| (node.production.rule, node.production.alternative));
    let alike =
        random.pick_from(fitting.chunk_by(|one, other| std::ptr::eq(one.production, other.production)))?;
    random.pick(alike)
}

/// The token and the rule of each of a node's symbols that has no tokens.
fn empty_places(node: &Node) -> impl Iterator<Item = (usize, usize)> {
    node.children.iter().zip(&node.production.symbols).filter_map(|place| match place {
        (&(at, None), &Symbol::Rule(rule)) => Some((at, rule)),
        _ => None,
    })
}
