//! The finished derivation as tokens. What no action cares about, such as an optional `;`, is decided here.

use super::holes::Filling;
use super::{Writer, Written};
use crate::base::random::Random;
use crate::front::language::Class;
use crate::tools::generate::draft::Token;
use crate::tools::generate::ways::{Way, unwrapped};
use crate::tools::grammar::{Production, Symbol, Term};

#[derive(Default)]
struct Output {
    tokens: Vec<Token>,
    /// The scanner's modes that have been entered.
    modes: Vec<&'static str>,
}

impl<'a> Writer<'a> {
    pub(super) fn tokens(&mut self) -> Option<Vec<Token>> {
        let mut output = Output::default();
        self.emit(Symbol::Rule(0), self.slots[0], 0, &mut output)?;
        Some(output.tokens)
    }

    fn emit(&mut self, symbol: Symbol, filling: Filling<'a>, depth: usize, output: &mut Output) -> Written {
        match (symbol, filling) {
            (Symbol::Token(kind), Filling::Token(script)) => self.emit_token(kind, script, output),
            (Symbol::Token(kind), _) => self.emit_token(kind, Some(b""), output),
            (_, Filling::Way(way, base)) => self.emit_way(way, 0, base, output),
            (Symbol::Rule(rule), _) => {
                // One program keeps to one habit.
                let mut habit = Random::new(self.aims.taste, rule as u64);
                let shortest = self.ways.productions(rule).min_by_key(|(_, cost)| *cost);
                let other =
                    habit.pick_from(self.ways.productions(rule)).filter(|_| depth < 2 && habit.one_in(2));
                self.emit_production(other.or(shortest)?.0, depth + 1, output, &mut |_, _, _| None)
            }
        }
    }

    fn emit_way(&mut self, way: &'a Way<'a>, link: usize, base: usize, output: &mut Output) -> Written {
        let production = way.chain[link];
        self.emit_production(production, 0, output, &mut |writer, at, output| match writer
            .slots
            .get(base + at)
        {
            _ if link + 1 < way.chain.len() => (unwrapped(&production.term).0.position() == Some(at))
                .then(|| writer.emit_way(way, link + 1, base, output)),
            None | Some(Filling::Empty) => None,
            Some(&filling) => Some(writer.emit(production.symbols[at], filling, 0, output)),
        })
    }

    /// `decided` emits a symbol, unless nothing is decided about it.
    fn emit_production(
        &mut self,
        production: &Production,
        depth: usize,
        output: &mut Output,
        decided: &mut dyn FnMut(&mut Self, usize, &mut Output) -> Option<Written>,
    ) -> Written {
        let mut starts = Vec::new();
        for (at, symbol) in production.symbols.iter().enumerate() {
            starts.extend((!production.spelt.is_empty()).then_some(output.tokens.len()));
            decided(self, at, output).unwrap_or_else(|| self.emit(*symbol, Filling::Empty, depth, output))?;
        }
        for (at, wanted) in &production.spelt {
            output.tokens.get_mut(starts[*at])?.text = match wanted {
                Term::Word(word) => word.clone().into(),
                other => output.tokens.get(starts[other.position()?])?.text.clone(),
            };
        }
        Some(())
    }

    fn emit_token(&mut self, kind: u16, script: Option<&[u8]>, output: &mut Output) -> Written {
        let (speller, mode) = (self.speller, output.modes.last().copied().unwrap_or("main"));
        if matches!(speller.class(kind), Class::LineEnd | Class::Indent | Class::Outdent) {
            output.tokens.push(Token::new(kind, ""));
            return Some(());
        }
        let rows = speller.rows(kind).iter().filter(|row| speller.row(**row).mode == mode);
        let (row, mut text) = (0..6).find_map(|_| {
            // A script is written for the first row, and chance for any.
            let is_scripted = script.is_some() && speller.row(*rows.clone().next()?).regex.is_some();
            let row = *if is_scripted { rows.clone().next() } else { self.random.pick_from(rows.clone()) }?;
            let text = script
                .and_then(|script| speller.spell(row, script, self.random))
                .or_else(|| speller.wander(row, self.random))?;
            (!speller.is_open_token(kind, &text)).then_some((row, text))
        })?;
        if self.dialect.language.tokens.ignore_case
            && speller.class(kind) != Class::Literal
            && (self.aims.taste >> 8).is_multiple_of(8)
            && self.random.one_in(2)
        {
            text.make_ascii_uppercase();
        }
        output.modes.truncate(output.modes.len().saturating_sub(usize::from(speller.row(row).leaves)));
        output.modes.extend(speller.row(row).enters);
        output.tokens.push(Token::new(kind, text));
        Some(())
    }
}
