//! The grammar read backwards: for each rule, the ways in which it can give each kind of value.
//!
//! Most productions only pass on the value of one symbol, as the levels of precedence do. A way is a chain
//! of those that ends in a production which builds something, its head.

use foldhash::{HashMap, HashSet};

use super::spelling::Speller;
use crate::front::language::{Class, Dialect};
use crate::tools::grammar::{Grammar, Production, Symbol, Term};

/// What a head builds if it is no constructor.
pub const TOKEN: &str = "a token";
pub const LIST: &str = "a list";

/// Bit `n` is set if there can be `n` values.
pub type Counts = u64;

const NEVER: u32 = u32::MAX / 1024;

pub struct Way<'g> {
    /// The head is the last.
    pub chain: Vec<&'g Production>,
    pub term: &'g Term,
    /// Of the ways to one alternative, all but the first short one are rare.
    pub weight: u32,
    pub counts: Counts,
    /// Whether it has an indented block of its own.
    pub indents: bool,
}

impl<'g> Way<'g> {
    pub fn head(&self) -> &'g Production {
        self.chain[self.chain.len() - 1]
    }
}

pub struct Ways<'g> {
    pub grammar: &'g Grammar,
    /// By rule and by what they build, in the order of the grammar.
    by_rule: Vec<HashMap<&'g str, Vec<Way<'g>>>>,
    /// By rule, the fewest tokens that it can have.
    costs: Vec<u32>,
    counts: Vec<Counts>,
    /// By production, whether it can be written and the course does not leave it open.
    usable: Vec<bool>,
    /// The constructors that a program can have, and the productions.
    pub constructors: HashSet<&'g str>,
    pub reached: Vec<&'g Production>,
}

impl<'g> Ways<'g> {
    pub fn of(grammar: &'g Grammar, dialect: Dialect, speller: &Speller) -> Ways<'g> {
        let open = dialect.avoided().map_or(&[][..], |open| open.alternatives);
        let is_allowed = |production: &Production| {
            let text = production.alternative.map_or("", |index| &grammar.alternatives[index].1);
            let can_spell =
                |symbol: &Symbol| !matches!(symbol, Symbol::Token(kind) if !speller.can_write(*kind));
            !open.iter().any(|part| text.contains(part)) && production.symbols.iter().all(can_spell)
        };
        let costs = grammar.fixed_point(NEVER, |least, production, costs| {
            if is_allowed(production) { cost(production, costs).min(*least) } else { *least }
        });
        let is_usable = |production: &Production| is_allowed(production) && cost(production, &costs) < NEVER;
        let counts = grammar.fixed_point(0, |known, production, counts| {
            known | if is_usable(production) { counts_of(production, &production.term, counts) } else { 0 }
        });
        let usable = grammar.productions.iter().map(is_usable).collect();
        let (by_rule, constructors, reached) = Default::default();
        let mut ways = Ways { grammar, by_rule, costs, counts, usable, constructors, reached };
        ways.by_rule = (0..grammar.rules.len()).map(|rule| ways.find(rule, dialect)).collect();
        ways.reach();
        ways
    }

    /// The productions of a rule that can be written, each with its fewest tokens.
    pub fn productions(&self, rule: usize) -> impl Iterator<Item = (&'g Production, u32)> {
        let usable = self.grammar.rules[rule].productions.iter().filter(|index| self.usable[**index]);
        usable
            .map(|index| &self.grammar.productions[*index])
            .map(|production| (production, cost(production, &self.costs)))
    }

    pub fn to(&self, rule: usize, built: &str) -> &[Way<'g>] {
        self.by_rule[rule].get(built).map_or(&[], Vec::as_slice)
    }

    /// Whether a rule can give anything but a list.
    pub fn gives_one(&self, rule: usize) -> bool {
        self.by_rule[rule].keys().any(|built| *built != LIST)
    }

    pub fn counts(&self, production: &Production, term: &Term) -> Counts {
        counts_of(production, term, &self.counts)
    }

    fn find(&self, rule: usize, dialect: Dialect) -> HashMap<&'g str, Vec<Way<'g>>> {
        let mut chains = Vec::new();
        self.extend(&mut Vec::new(), rule, None, &mut chains);
        let tokens = |chain: &[&Production]| -> u32 {
            let passed_on: u32 = chain[1..].iter().map(|inner| self.costs[inner.rule]).sum();
            chain.iter().map(|production| cost(production, &self.costs)).sum::<u32>() - passed_on
        };
        let is_indent = |symbol: &Symbol| {
            let language = dialect.language;
            matches!(symbol, Symbol::Token(kind) if language.tokens.tokens[language.terminals[usize::from(*kind)].row].class == Class::Indent)
        };
        let mut found: HashMap<&str, Vec<Way>> = HashMap::default();
        for (chain, term) in &chains {
            let head = chain[chain.len() - 1];
            let mut rivals =
                chains.iter().filter(|(other, _)| other[other.len() - 1].alternative == head.alternative);
            let fewest = rivals.clone().map(|(other, _)| tokens(other)).min().unwrap_or(0);
            let is_usual = rivals
                .find(|(other, _)| tokens(other) <= fewest + 1)
                .is_some_and(|(usual, _)| std::ptr::eq(usual, chain));
            found.entry(built(term)).or_default().push(Way {
                chain: chain.clone(),
                term,
                weight: if is_usual { 24 } else { 2 },
                counts: self.counts(head, term),
                indents: chain.iter().flat_map(|production| &production.symbols).any(is_indent),
            });
        }
        found
    }

    fn extend(
        &self,
        chain: &mut Vec<&'g Production>,
        rule: usize,
        only: Option<&'g [String]>,
        found: &mut Vec<(Vec<&'g Production>, &'g Term)>,
    ) {
        const MOST: usize = 2000;
        for (production, _) in self.productions(rule) {
            if found.len() == MOST || chain.iter().any(|earlier| std::ptr::eq(*earlier, production)) {
                continue;
            }
            chain.push(production);
            let (term, narrower) = unwrapped(&production.term);
            match (term.position().map(|at| production.symbols[at]), narrower.or(only)) {
                (Some(Symbol::Rule(inner)), only) => self.extend(chain, inner, only, found),
                (_, only) if admits(only, built(term)) => found.push((chain.clone(), term)),
                _ => {}
            }
            chain.pop();
        }
    }

    fn reach(&mut self) {
        let (mut pending, mut seen) = (vec![(0, None)], Vec::new());
        let (mut constructors, mut reached) = (HashSet::default(), Vec::<&Production>::new());
        while let Some(hole @ (rule, only)) = pending.pop() {
            if seen.contains(&hole) {
                continue;
            }
            seen.push(hole);
            for way in self.by_rule[rule].values().flatten().filter(|way| admits(only, built(way.term))) {
                let mut holes = Vec::new();
                survey(way.term, None, &mut holes, &mut constructors);
                for production in &way.chain {
                    let passed_on = unwrapped(&production.term).0.position();
                    for (at, symbol) in
                        production.symbols.iter().enumerate().filter(|(at, _)| Some(*at) != passed_on)
                    {
                        let is_head = std::ptr::eq(*production, way.head());
                        let only =
                            holes.iter().find(|(own, _)| is_head && *own == at).and_then(|(_, only)| *only);
                        pending.extend(if let Symbol::Rule(rule) = symbol {
                            Some((*rule, only))
                        } else {
                            None
                        });
                    }
                    reached.extend(
                        (!reached.iter().any(|known| std::ptr::eq(*known, *production)))
                            .then_some(production),
                    );
                }
            }
        }
        // A seed must give the same programs, whatever the order of a hash map.
        reached.sort_by_key(|production| std::ptr::from_ref(*production));
        (self.constructors, self.reached) = (constructors, reached);
    }
}

/// Collects a term's constructors, and its symbols with the constructors that each is held to.
fn survey<'g>(
    term: &'g Term,
    only: Option<&'g [String]>,
    holes: &mut Vec<(usize, Option<&'g [String]>)>,
    constructors: &mut HashSet<&'g str>,
) {
    match term {
        Term::Symbol(at) => holes.push((*at, only)),
        Term::Word(_) => {}
        Term::Only(names, inner) => survey(inner, Some(names), holes, constructors),
        Term::List(items) => items.iter().for_each(|(_, item)| survey(item, None, holes, constructors)),
        Term::Make(name, fields) => {
            constructors.insert(name);
            fields.iter().for_each(|field| survey(field, None, holes, constructors));
        }
    }
}

/// A term without its restrictions, and the narrowest of them.
pub fn unwrapped(mut term: &Term) -> (&Term, Option<&[String]>) {
    let mut only: Option<&[String]> = None;
    while let Term::Only(names, inner) = term {
        (term, only) = (inner, only.filter(|outer| outer.len() < names.len()).or(Some(names)));
    }
    (term, only)
}

pub fn admits(only: Option<&[String]>, built: &str) -> bool {
    only.is_none_or(|names| names.iter().any(|name| name == built))
}

/// What a head builds.
pub fn built(term: &Term) -> &str {
    match term {
        Term::Make(name, _) => name,
        Term::List(_) => LIST,
        _ => TOKEN,
    }
}

fn cost(production: &Production, costs: &[u32]) -> u32 {
    let each = production
        .symbols
        .iter()
        .map(|symbol| if let Symbol::Rule(rule) = symbol { costs[*rule] } else { 1 });
    each.fold(0, |sum, cost| (sum + cost).min(NEVER))
}

fn counts_of(production: &Production, term: &Term, counts: &[Counts]) -> Counts {
    match term {
        Term::Symbol(at) if let Symbol::Rule(rule) = production.symbols[*at] => counts[rule],
        Term::Only(_, inner) => counts_of(production, inner, counts),
        Term::List(items) => items.iter().fold(1, |before, (spliced, item)| {
            sums(before, if *spliced { counts_of(production, item, counts) } else { 2 })
        }),
        _ => 2,
    }
}

/// The counts of two lists together.
pub fn sums(first: Counts, second: Counts) -> Counts {
    let (few, many) =
        if first.count_ones() < second.count_ones() { (first, second) } else { (second, first) };
    (0..Counts::BITS - few.leading_zeros())
        .filter(|count| few >> count & 1 == 1)
        .fold(0, |all, count| all | many << count)
}
