//! A language's DFA, whole or for some of its tokens. The states of the whole one have the scanner's numbers.

use std::collections::{BTreeMap, HashMap};

use serde_json::{Value, json};

use super::{Format, Out, Written, aligned, ascii, byte_name, html, token_name};
use crate::base::diagnostic::{closest, join, quote};
use crate::front::language::{Class, Dfa, Dialect, Language};

const DEAD: usize = Dfa::DEAD as usize;
const START: usize = Dfa::START as usize;

pub struct Automaton {
    language: &'static Language,
    /// These two are by state. A row of `next` has a column for each class of bytes.
    accepts: Vec<Option<&'static str>>,
    next: Vec<Vec<usize>>,
}

impl Automaton {
    /// `wanted` holds names and classes of tokens. If it is empty, all are wanted.
    pub fn new(dialect: Dialect, wanted: &[String]) -> Result<Automaton, String> {
        let (language, rows) = (dialect.language, dialect.language.tokens.tokens);
        let words = |row: usize| {
            [token_name(language, row), rows[row].class.name()]
                .into_iter()
                .chain(rows[row].literal.iter().copied())
        };
        let known = || (0..rows.len()).filter(|row| dialect.allows(rows[*row].option)).flat_map(words);
        if let Some(word) = wanted.iter().find(|word| known().all(|known| known != *word)) {
            let classes: Vec<&str> = Class::ALL.iter().map(|class| class.name()).collect();
            let help = match closest(word, known()) {
                Some(meant) => format!("did you mean `{meant}`?"),
                None => format!("give a name that `didact show tokens` prints, or {}", join(&classes, "or")),
            };
            return Err(format!(
                "{} has no token {} with these options; {help}",
                language.rules.title,
                quote(word)
            ));
        }
        let is_wanted = |row: &usize| {
            dialect.allows(rows[*row].option)
                && (wanted.is_empty() || words(*row).any(|word| wanted.iter().any(|wanted| wanted == word)))
        };
        let best = |accepted: &&[u16]| {
            accepted.iter().map(|row| usize::from(*row)).find(is_wanted).map(|row| token_name(language, row))
        };
        let dfa = &language.modes[0];
        let row =
            |state| dfa.next.chunks(dfa.accepts.len()).map(|column| usize::from(column[state])).collect();
        let whole = Automaton {
            language,
            accepts: dfa.accepts.iter().map(best).collect(),
            next: (0..dfa.accepts.len()).map(row).collect(),
        };
        Ok(if wanted.is_empty() { whole } else { whole.minimal() })
    }

    /// Moore's algorithm: groups of states are split until the members of each behave alike.
    fn minimal(&self) -> Automaton {
        let (mut groups, mut count) = (vec![0; self.next.len()], 1);
        loop {
            let mut numbers = HashMap::new();
            let split = |(accepts, next): (_, &Vec<usize>)| {
                let (behaviour, fresh) =
                    (next.iter().map(|state| groups[*state]).collect::<Vec<_>>(), numbers.len());
                *numbers.entry((accepts, behaviour)).or_insert(fresh)
            };
            groups = self.accepts.iter().zip(&self.next).map(split).collect();
            if std::mem::replace(&mut count, numbers.len()) == numbers.len() {
                break;
            }
        }
        // Groups are numbered by their first members, so the dead state and the start keep their numbers.
        let firsts: Vec<usize> =
            (0..count).filter_map(|group| groups.iter().position(|own| *own == group)).collect();
        Automaton {
            language: self.language,
            accepts: firsts.iter().map(|state| self.accepts[*state]).collect(),
            next: firsts
                .iter()
                .map(|state| self.next[*state].iter().map(|next| groups[*next]).collect())
                .collect(),
        }
    }

    fn states(&self) -> std::ops::Range<usize> {
        START..self.next.len()
    }

    /// The live states that follow one, each with the bytes that lead to it.
    fn edges(&self, state: usize) -> BTreeMap<usize, Vec<u8>> {
        let mut edges = BTreeMap::<_, Vec<u8>>::new();
        for (byte, class) in (0..=u8::MAX).zip(self.language.modes[0].classes) {
            edges.entry(self.next[state][usize::from(class)]).or_default().push(byte);
        }
        edges.remove(&DEAD);
        edges
    }

    pub fn write(&self, out: Out, format: Format) -> Written {
        match format {
            Format::Text => aligned(&self.table()).iter().try_for_each(|line| writeln!(out, "{line}")),
            Format::Json => writeln!(out, "{}", ascii(&self.json())),
            Format::Dot => self.dot(out),
        }
    }

    fn table(&self) -> Vec<Vec<String>> {
        let mut rows = vec![["state", "accepts", "next", "on"].map(String::from).to_vec()];
        for state in self.states() {
            let mut own = [state.to_string(), self.accepts[state].unwrap_or_default().to_string()];
            let mut moves: Vec<_> =
                self.edges(state).iter().map(|(next, bytes)| [next.to_string(), class(bytes)]).collect();
            moves.resize(moves.len().max(1), Default::default());
            rows.extend(moves.into_iter().map(|step| [std::mem::take(&mut own), step].concat()));
        }
        rows
    }

    fn json(&self) -> Value {
        let state = |state: usize| {
            let moves = self
                .edges(state)
                .into_iter()
                .map(|(next, bytes)| json!({ "on": class(&bytes), "bytes": bytes, "to": next }));
            json!({ "state": state, "accepts": self.accepts[state], "moves": moves.collect::<Value>() })
        };
        json!({ "language": self.language.name, "start": START, "states": self.states().map(state).collect::<Value>() })
    }

    fn dot(&self, out: Out) -> Written {
        writeln!(out, "{DOT_HEADER}\n  start -> {START};")?;
        for state in self.states() {
            if let Some(token) = self.accepts[state] {
                let label = format!(r#"{state}<br/><font point-size="10"><b>{}</b></font>"#, html(token));
                writeln!(
                    out,
                    r##"  {state} [shape=ellipse, peripheries=2, fillcolor="#fff6dc", label=<{label}>];"##
                )?;
            }
            for (next, bytes) in self.edges(state) {
                writeln!(out, "  {state} -> {next} [label=<{}>];", html(&class(&bytes)))?;
            }
        }
        writeln!(out, "}}")
    }
}

const DOT_HEADER: &str = r##"digraph dfa {
  graph [rankdir=LR, nodesep=0.25, ranksep=0.35];
  node [shape=circle, style=filled, fillcolor="#e4eefa", color="#44546a", fontname=Helvetica, fontsize=12, width=0.45, margin=0.02];
  edge [color="#44546a", fontname=Courier, fontsize=12, arrowsize=0.7];
  start [shape=point, style=invis, width=0];"##;

/// A set of bytes, given in order, as a character class: `a`, `[0-9_]`, `[^\n]` or `any`.
fn class(bytes: &[u8]) -> String {
    let others: Vec<u8> = (0..=u8::MAX).filter(|byte| bytes.binary_search(byte).is_err()).collect();
    match bytes {
        [byte] if *byte != b' ' => byte_name(*byte),
        _ if others.is_empty() => "any".to_string(),
        _ if others.len() < bytes.len() => format!("[^{}]", ranges(&others)),
        _ => format!("[{}]", ranges(bytes)),
    }
}

fn ranges(bytes: &[u8]) -> String {
    let name =
        |byte: &u8| if b"]^-".contains(byte) { format!("\\{}", char::from(*byte)) } else { byte_name(*byte) };
    let run = |run: &[u8]| match run {
        [first, _, .., last] => format!("{}-{}", name(first), name(last)),
        _ => run.iter().map(name).collect(),
    };
    bytes.chunk_by(|byte, next| byte + 1 == *next).map(run).collect()
}
