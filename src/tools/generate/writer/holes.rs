//! Holes in a derivation, and the choice of ways to fill them.

use super::{Writer, Written};
use crate::front::language::{Brackets, Nesting};
use crate::tools::generate::vocabulary::can_be;
use crate::tools::generate::ways::{Counts, LIST, TOKEN, Way, admits, built, sums, unwrapped};
use crate::tools::grammar::{NOTHING, Production, Symbol, Term};

/// A part of an action, whose symbols are still to be derived.
#[derive(Clone, Copy)]
pub struct Hole<'a> {
    production: &'a Production,
    term: &'a Term,
    /// The slot of the production's first symbol.
    base: usize,
    /// Whether it is inside brackets, where indentation does not count.
    is_bracketed: bool,
}

/// What a symbol has become. A dead end needs no undoing, as the next attempt fills the same slots.
#[derive(Clone, Copy)]
pub enum Filling<'a> {
    Empty,
    /// A token, with the script for its text. Without one its text is left to chance.
    Token(Option<&'a [u8]>),
    /// A way, with the first slot of its head.
    Way(&'a Way<'a>, usize),
}

impl<'a> Hole<'a> {
    pub fn root(production: &'a Production) -> Hole<'a> {
        Hole { production, term: &production.term, base: 0, is_bracketed: false }
    }

    fn at(self, term: &'a Term) -> Hole<'a> {
        Hole { term, ..self }
    }

    /// The slot and the rule, if it is a rule's symbol.
    pub fn rule(self) -> Option<(usize, usize)> {
        let at = unwrapped(self.term).0.position()?;
        if let Symbol::Rule(rule) = self.production.symbols[at] { Some((at, rule)) } else { None }
    }

    /// The fields of the constructor that it is. Those that the action leaves out are empty.
    pub fn field(self, index: usize) -> Hole<'a> {
        match self.term {
            Term::Make(_, fields) if index < fields.len() => self.at(&fields[index]),
            _ => self.at(&NOTHING),
        }
    }

    /// Whether the action itself has this constructor here.
    pub fn is(self, constructor: &str) -> bool {
        built(self.term) == constructor
    }

    pub fn width(self) -> usize {
        if let Term::Make(_, fields) = self.term { fields.len() } else { 0 }
    }

    /// Its text, if the action decides that.
    pub fn word(self) -> Option<&'a str> {
        if let Term::Word(word) = self.term { Some(word) } else { None }
    }
}

impl<'a> Writer<'a> {
    /// The ways from a hole to a head that builds something, each with that head as a hole without slots.
    fn heads(
        &self,
        hole: Hole<'a>,
        wanted: &str,
    ) -> impl Iterator<Item = (Option<&'a Way<'a>>, Hole<'a>)> + use<'a> {
        let (term, only) = unwrapped(hole.term);
        let (is_admitted, rule) = (admits(only, wanted), hole.rule());
        let ways = rule.filter(|_| is_admitted).map_or(&[][..], |(_, rule)| self.ways.to(rule, wanted));
        let own = (is_admitted && rule.is_none() && built(term) == wanted).then_some((None, hole.at(term)));
        let ways = ways.iter().filter(move |way| !(way.indents && hole.is_bracketed));
        ways.map(move |way| (Some(way), Hole { production: way.head(), term: way.term, ..hole })).chain(own)
    }

    pub(super) fn offers(&self, hole: Hole<'a>, constructor: &str) -> bool {
        self.heads(hole, constructor).next().is_some()
    }

    /// The way by which a hole was last filled.
    pub(super) fn way_of(&self, hole: Hole<'a>) -> Option<&'a Way<'a>> {
        if let Filling::Way(way, _) = self.slots[hole.base + hole.rule()?.0] { Some(way) } else { None }
    }

    /// Gives the head of a way its slots.
    fn enter(&mut self, hole: Hole<'a>, way: &'a Way<'a>) -> Hole<'a> {
        let (base, at) = (self.slots.len(), hole.rule().map_or(0, |(at, _)| at));
        self.slots.resize(base + way.head().symbols.len(), Filling::Empty);
        self.slots[hole.base + at] = Filling::Way(way, base);
        let language = self.dialect.language;
        let nesting = |symbol: &Symbol| match symbol {
            Symbol::Token(kind) => self.speller.row(language.terminals[usize::from(*kind)].row).nesting,
            Symbol::Rule(_) => None,
        };
        let joins = language.tokens.layout.is_some_and(|layout| layout.brackets != Brackets::End);
        let is_inside =
            || hole.production.symbols[..at].iter().rev().find_map(nesting) == Some(Nesting::Open);
        let has_brackets = || {
            way.chain[..way.chain.len() - 1]
                .iter()
                .any(|outer| outer.symbols.iter().any(|symbol| nesting(symbol).is_some()))
        };
        Hole {
            production: way.head(),
            term: way.term,
            base,
            is_bracketed: hole.is_bracketed || joins && (is_inside() || has_brackets()),
        }
    }

    /// Tries a few of the ways that build `wanted` and pass a test, until `fill` succeeds with one.
    pub(super) fn attempt<T>(
        &mut self,
        hole: Hole<'a>,
        wanted: &str,
        suits: &dyn Fn(&Self, Hole<'a>) -> bool,
        fill: &mut dyn FnMut(&mut Self, Hole<'a>) -> Option<T>,
    ) -> Option<T> {
        const TRIES: usize = 4;
        let heads = self.heads(hole, wanted).filter(|(_, head)| suits(self, *head));
        let weight = |way: &Way| if self.aims.has_focus(way) { 4 * way.weight } else { way.weight };
        let mut heads: Vec<_> = heads.map(|(way, head)| (way.map_or(1, weight), (way, head))).collect();
        for _ in 0..TRIES {
            let (way, head) = self.random.draw(&mut heads)?;
            self.fuel = self.fuel.checked_sub(1)?;
            let head = way.map_or(head, |way| self.enter(hole, way));
            if let Some(result) = fill(self, head) {
                return Some(result);
            }
        }
        None
    }

    /// Writes a node, whose fields are the holes that `fill` gets.
    pub(super) fn make<const N: usize, T>(
        &mut self,
        hole: Hole<'a>,
        constructor: &str,
        mut fill: impl FnMut(&mut Self, [Hole<'a>; N]) -> Option<T>,
    ) -> Option<T> {
        self.attempt(hole, constructor, &|_, _| true, &mut |writer, head| {
            fill(writer, std::array::from_fn(|index| head.field(index)))
        })
    }

    pub(super) fn can_spell(&self, hole: Hole<'a>, text: &str) -> bool {
        can_be(self.ways, &hole.production.symbols, hole.term, text, &|kind| self.speller.spells(kind, text))
    }

    pub(super) fn can_be_kind(&self, hole: Hole<'a>, kind: u16) -> bool {
        can_be(self.ways, &hole.production.symbols, hole.term, "\0", &|own| own == kind)
    }

    /// Writes a name, a keyword or an operator.
    pub(super) fn token(&mut self, hole: Hole<'a>, text: &'a str) -> Written {
        self.attempt(hole, TOKEN, &|writer, head| writer.can_spell(head, text), &mut |writer, head| {
            writer.put(head, Some(text.as_bytes()))
        })
    }

    /// Writes a token of a terminal.
    pub(super) fn token_of(&mut self, hole: Hole<'a>, kind: u16, script: Option<&'a [u8]>) -> Written {
        self.attempt(hole, TOKEN, &|writer, head| writer.can_be_kind(head, kind), &mut |writer, head| {
            writer.put(head, script)
        })
    }

    fn put(&mut self, head: Hole<'a>, script: Option<&'a [u8]>) -> Written {
        head.term.position().into_iter().for_each(|at| self.slots[head.base + at] = Filling::Token(script));
        Some(())
    }

    pub(super) fn counts(&self, hole: Hole<'a>) -> Counts {
        self.ways.counts(hole.production, hole.term)
    }

    pub(super) fn can_have(&self, hole: Hole<'a>, count: usize) -> bool {
        self.counts(hole).checked_shr(count as u32).is_some_and(|rest| rest & 1 == 1)
    }

    /// Leaves an optional value or a list empty.
    pub(super) fn omit(&mut self, hole: Hole<'a>) -> Written {
        self.items(hole, 0).map(drop)
    }

    /// Whether to fill an optional value, which happens once in so many times if there is a choice. If not, it is left empty.
    pub(super) fn includes(&mut self, hole: Hole<'a>, rarity: usize) -> bool {
        let includes = !self.can_have(hole, 0) || self.can_have(hole, 1) && self.random.one_in(rarity);
        includes || self.omit(hole).is_none()
    }

    /// A list of as near to `wish` items as it can have.
    pub(super) fn about(&mut self, hole: Hole<'a>, wish: usize) -> Option<Vec<Hole<'a>>> {
        let possible = (0..Counts::BITS as usize).filter(|count| self.can_have(hole, *count));
        self.items(hole, possible.min_by_key(|count| count.abs_diff(wish))?)
    }

    /// Derives the shape of a list, and gives a hole for each item.
    pub(super) fn items(&mut self, hole: Hole<'a>, count: usize) -> Option<Vec<Hole<'a>>> {
        let mut items = Vec::with_capacity(count);
        self.can_have(hole, count).then(|| self.shape(hole, count, &mut items))??;
        Some(items)
    }

    fn shape(&mut self, hole: Hole<'a>, count: usize, items: &mut Vec<Hole<'a>>) -> Written {
        match (hole.term, hole.rule()) {
            (Term::List(parts), _) => {
                let counts_of = |writer: &Self, (spliced, part): &'a (bool, Term)| {
                    if *spliced { writer.counts(hole.at(part)) } else { 2 }
                };
                let mut left = count;
                for (index, part) in parts.iter().enumerate() {
                    let rest =
                        parts[index + 1..].iter().fold(1, |all, part| sums(all, counts_of(self, part)));
                    let own = counts_of(self, part);
                    let shares: Vec<usize> = (0..=left)
                        .filter(|share| own >> share & 1 == 1 && rest >> (left - share) & 1 == 1)
                        .collect();
                    // The later parts get more: declarations come before statements, and a list before its last item.
                    let picks = if own < 4 {
                        1
                    } else if rest < 4 {
                        6
                    } else {
                        2
                    };
                    let picks = (0..picks).filter_map(|_| self.random.pick(&shares));
                    let share = picks.min()?;
                    left -= share;
                    if part.0 {
                        self.shape(hole.at(&part.1), share, items)?
                    } else {
                        items.push(hole.at(&part.1))
                    }
                }
            }
            (_, Some((_, rule))) if count != 1 || !self.ways.gives_one(rule) => {
                self.fuel = self.fuel.checked_sub(1)?;
                let mut fitting = self.ways.to(rule, LIST).iter().filter(|way| way.counts >> count & 1 == 1);
                let near: Vec<_> = fitting.clone().filter(|way| self.aims.has_focus(way)).collect();
                // Some forms of list suit only a function's body, and others only what is outside one.
                let is_its_place = (self.context.level == 0) == (self.aims.taste & 2 == 0);
                // A grammar has the usual form first.
                let way = if is_its_place && !near.is_empty() && self.random.one_in(2) {
                    self.random.pick(&near)
                } else if self.random.one_in(if self.aims.taste.is_multiple_of(5) { 2 } else { 24 }) {
                    self.random.pick_from(fitting)
                } else {
                    fitting.next()
                }?;
                let head = self.enter(hole, way);
                self.shape(head, count, items)?;
            }
            _ => items.push(hole),
        }
        Some(())
    }
}
