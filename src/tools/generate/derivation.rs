//! How a list of tokens derives from the grammar, found by Earley's algorithm. The generated parser cannot
//! say, as it keeps only the tree that its actions build.

use std::ops::Range;

use crate::tools::grammar::{Grammar, Production, Sort, Symbol};

pub struct Node<'g> {
    pub production: &'g Production,
    pub sort: Sort,
    pub tokens: Range<usize>,
    /// By symbol: its first token and, for a rule that has any tokens, its node.
    pub children: Vec<(usize, Option<usize>)>,
}

/// The nodes that have tokens, each before its descendants.
pub type Derivation<'g> = Vec<Node<'g>>;

pub struct Parser<'g> {
    grammar: &'g Grammar,
    /// By rule, a production that gives no token.
    empty: Vec<Option<&'g Production>>,
    /// By rule and terminal, the productions that can start with that.
    starting: Vec<Vec<Vec<u32>>>,
}

const NONE: u32 = u32::MAX;

/// A production that has been read up to a dot.
#[derive(Clone, Copy)]
struct Item {
    production: u32,
    dot: u32,
    origin: u32,
    /// The rule after the dot.
    awaited: u32,
    /// The item with the dot one symbol earlier, and the finished item of that symbol.
    before: u32,
    child: u32,
}

impl<'g> Parser<'g> {
    pub fn new(grammar: &'g Grammar, terminals: usize) -> Parser<'g> {
        let is_empty = |production: &Production, nullable: &[bool]| {
            production.symbols.iter().all(|symbol| matches!(symbol, Symbol::Rule(rule) if nullable[*rule]))
        };
        let nullable =
            grammar.fixed_point(false, |known, production, facts| *known || is_empty(production, facts));
        let first = |production: &Production, firsts: &[Vec<bool>], mut found: Vec<bool>| {
            for symbol in &production.symbols {
                match *symbol {
                    Symbol::Token(kind) => found[usize::from(kind)] = true,
                    Symbol::Rule(rule) => {
                        found.iter_mut().zip(&firsts[rule]).for_each(|(own, other)| *own |= other)
                    }
                }
                if !matches!(symbol, Symbol::Rule(rule) if nullable[*rule]) {
                    break;
                }
            }
            found
        };
        let firsts = grammar.fixed_point(vec![false; terminals], |known, production, facts| {
            first(production, facts, known.clone())
        });
        let (mut starting, mut empty) =
            (vec![vec![Vec::new(); terminals]; grammar.rules.len()], vec![None; grammar.rules.len()]);
        for (index, production) in grammar.productions.iter().enumerate() {
            let kinds = first(production, &firsts, vec![false; terminals]);
            for (list, _) in starting[production.rule].iter_mut().zip(kinds).filter(|(_, starts)| *starts) {
                list.push(index as u32);
            }
            empty[production.rule] =
                empty[production.rule].or(is_empty(production, &nullable).then_some(production));
        }
        Parser { grammar, empty, starting }
    }

    /// The grammar is unambiguous, so no item is made twice.
    pub fn parse(&self, kinds: &[u16]) -> Option<Derivation<'g>> {
        if kinds.is_empty() {
            let node =
                |production| Node { production, sort: Sort::Other, tokens: 0..0, children: Vec::new() };
            return self.empty[0].map(|production| vec![node(production)]);
        }
        let (mut items, mut sets) = (Vec::<Item>::with_capacity(32 * kinds.len()), vec![0]);
        let (mut predicted, mut scanned) = (vec![usize::MAX; self.grammar.rules.len()], Vec::new());
        self.predict(0, 0, kinds[0], &mut items);
        predicted[0] = 0;
        for position in 0..=kinds.len() {
            let (next, mut index) = (kinds.get(position).copied(), sets[position]);
            while let Some(&item) = items.get(index) {
                let production = &self.grammar.productions[item.production as usize];
                match production.symbols.get(item.dot as usize) {
                    Some(Symbol::Token(kind)) => {
                        scanned.extend((next == Some(*kind)).then(|| self.advanced(item, index, NONE)))
                    }
                    Some(&Symbol::Rule(rule)) => {
                        if let Some(kind) =
                            next.filter(|_| std::mem::replace(&mut predicted[rule], position) != position)
                        {
                            self.predict(rule, position, kind, &mut items);
                        }
                        items.extend(self.empty[rule].map(|_| self.advanced(item, index, NONE)));
                    }
                    None if item.origin as usize == position => {}
                    None if next.is_none() && item.origin == 0 && production.rule == 0 => {
                        let mut nodes = Vec::new();
                        self.build(&items, index, position, &mut nodes);
                        return Some(nodes);
                    }
                    None => {
                        for waiting in sets[item.origin as usize]..sets[item.origin as usize + 1] {
                            if items[waiting].awaited as usize == production.rule {
                                items.push(self.advanced(items[waiting], waiting, index as u32));
                            }
                        }
                    }
                }
                index += 1;
            }
            if scanned.is_empty() {
                break;
            }
            sets.push(items.len());
            items.append(&mut scanned);
        }
        None
    }

    fn predict(&self, rule: usize, position: usize, kind: u16, items: &mut Vec<Item>) {
        let item = |&production| Item {
            production,
            dot: 0,
            origin: position as u32,
            awaited: self.awaited(production, 0),
            before: NONE,
            child: NONE,
        };
        items.extend(self.starting[rule][usize::from(kind)].iter().map(item));
    }

    fn awaited(&self, production: u32, dot: u32) -> u32 {
        match self.grammar.productions[production as usize].symbols.get(dot as usize) {
            Some(Symbol::Rule(rule)) => *rule as u32,
            _ => NONE,
        }
    }

    fn advanced(&self, item: Item, index: usize, child: u32) -> Item {
        Item {
            dot: item.dot + 1,
            awaited: self.awaited(item.production, item.dot + 1),
            before: index as u32,
            child,
            ..item
        }
    }

    /// Adds the node of a finished item that ends before the token `end`, and its descendants.
    fn build(&self, items: &[Item], index: usize, end: usize, nodes: &mut Derivation<'g>) -> usize {
        let (own, mut item) = (nodes.len(), items[index]);
        let production = &self.grammar.productions[item.production as usize];
        let (tokens, mut start) = (item.origin as usize..end, end);
        let mut children = vec![(0, None); production.symbols.len()];
        for (symbol, child) in production.symbols.iter().zip(&mut children).rev() {
            let finished = (item.child != NONE).then_some(item.child as usize);
            start = finished.map_or(start - usize::from(matches!(symbol, Symbol::Token(_))), |child| {
                items[child].origin as usize
            });
            (*child, item) = ((start, finished), items[item.before as usize]);
        }
        nodes.push(Node {
            production,
            sort: self.grammar.rules[production.rule].sort,
            tokens,
            children: Vec::new(),
        });
        for at in 0..children.len() {
            let end = children.get(at + 1).map_or(end, |(start, _)| *start);
            children[at].1 = children[at].1.map(|finished| self.build(items, finished, end, nodes));
        }
        nodes[own].children = children;
        own
    }

    /// The productions of the rules in a node that have no tokens.
    pub fn empty_children(&self, node: &Node) -> Vec<&'g Production> {
        let symbols = node.production.symbols.iter().enumerate();
        let mut pending: Vec<Symbol> = symbols
            .filter(|(at, _)| node.children.get(*at).is_none_or(|(_, child)| child.is_none()))
            .map(|(_, symbol)| *symbol)
            .collect();
        let mut found = Vec::new();
        while let Some(symbol) = pending.pop() {
            if let Symbol::Rule(rule) = symbol
                && let Some(production) = self.empty[rule]
            {
                found.push(production);
                pending.extend(&production.symbols);
            }
        }
        found
    }
}
