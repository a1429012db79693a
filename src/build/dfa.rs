//! Compiles a token table into a minimal DFA over bytes for each mode. State 0 is dead and state 1 is the start.
//! A state accepts a list of rows, the best first, so that an option can switch the best one off.

use std::collections::HashMap;
use std::hash::Hash;

use regex_automata::dfa::{Automaton, StartKind, dense};
use regex_automata::nfa::thompson::{self, WhichCaptures};
use regex_automata::util::start;
use regex_automata::{Anchored, MatchKind};
use regex_syntax::hir::Hir;

use super::file::Outcome;
use super::tokens::{Tokens, is_made};

const MOST_STATES: usize = 4096;

struct State {
    next: Vec<usize>,
    accepts: Vec<usize>,
    /// The rows that match too but cannot win, such as a name under a keyword. Only drawings use them.
    hidden: Vec<usize>,
}

/// The DFAs as Rust constants.
pub fn build(tokens: &Tokens) -> Outcome<String> {
    tokens.modes().into_iter().map(|mode| of_mode(tokens, mode)).collect()
}

fn of_mode(tokens: &Tokens, mode: &str) -> Outcome<String> {
    let Some(states) = determinise(tokens, mode) else {
        return Err(tokens.table["tokens"]
            .mistake(format!("these patterns need more than {MOST_STATES} states"))
            .help("use fewer or shorter counted repetitions, such as `{100}`"));
    };
    let states = minimise(states);
    check_winners(tokens, mode, &states)?;

    // Bytes that no state tells apart share a column.
    let (classes, bytes) =
        number((0..256).map(|byte| states.iter().map(|state| state.next[byte]).collect::<Vec<_>>()));
    let next: Vec<usize> =
        bytes.iter().flat_map(|byte| states.iter().map(|state| state.next[*byte])).collect();
    let rows = |state: &State| format!("&{:?}, ", [&state.accepts[..], &state.hidden].concat());
    let accepts: String = states.iter().map(rows).collect();
    Ok(format!("Dfa {{ mode: {mode:?}, classes: {classes:?}, next: &{next:?}, accepts: &[{accepts}] }}, "))
}

/// The subset construction, by `regex-automata`. Its states report a match one byte late, so what a
/// state accepts is read from the state after the end of the input.
fn determinise(tokens: &Tokens, mode: &str) -> Option<Vec<State>> {
    const MEMORY: Option<usize> = Some(16 << 20);
    let nfa_settings =
        thompson::Config::new().utf8(false).which_captures(WhichCaptures::None).nfa_size_limit(MEMORY);
    let rows = tokens.rows().iter().zip(&tokens.patterns);
    let patterns: Vec<Hir> = rows
        .map(|(row, pattern)| if row["mode"].text() == mode { pattern.clone() } else { Hir::fail() })
        .collect();
    let nfa = thompson::Compiler::new().configure(nfa_settings).build_many_from_hir(&patterns).ok()?;
    let settings = dense::Config::new()
        .match_kind(MatchKind::All)
        .start_kind(StartKind::Anchored)
        .determinize_size_limit(MEMORY);
    let dfa = dense::Builder::new().configure(settings).build_from_nfa(&nfa).ok()?;
    let start = dfa.start_state(&start::Config::new().anchored(Anchored::Yes)).ok()?;

    let (mut found, mut numbers) = (vec![start], HashMap::from([(start, 1)]));
    let mut states = vec![State { next: vec![0; 256], accepts: Vec::new(), hidden: Vec::new() }];
    while let Some(&state) = found.get(states.len() - 1) {
        let mut number_of = |next| {
            *numbers.entry(next).or_insert_with(|| {
                found.push(next);
                found.len()
            })
        };
        let next = (0..=255).map(|byte| number_of(dfa.next_state(state, byte))).collect();
        let end = dfa.next_eoi_state(state);
        let matches = if dfa.is_match_state(end) { dfa.match_len(end) } else { 0 };
        let mut accepts: Vec<usize> =
            (0..matches).map(|index| dfa.match_pattern(end, index).as_usize()).collect();
        accepts.sort_by_key(|&row| (tokens.rows()[row]["regex"].given().is_some(), row));
        // Nothing after a row that is always on can win.
        let last = accepts.iter().position(|&row| tokens.rows()[row]["option"].items().is_empty());
        let hidden = accepts.split_off(last.map_or(matches, |last| last + 1));
        states.push(State { next, accepts, hidden });
    }
    (states.len() <= MOST_STATES).then_some(states)
}

/// Moore's algorithm: start from the groups of states that accept the same, and split a group until
/// its states go to the same groups on every byte.
fn minimise(states: Vec<State>) -> Vec<State> {
    let (mut groups, mut members) = number(states.iter().map(|state| state.accepts.clone()));
    loop {
        let behaviour = |(state, group): (&State, &usize)| {
            (*group, state.next.iter().map(|next| groups[*next]).collect::<Vec<_>>())
        };
        let refined = number(states.iter().zip(&groups).map(behaviour));
        if refined.1.len() == members.len() {
            break;
        }
        (groups, members) = refined;
    }
    let merged = |member: &usize| {
        let state = &states[*member];
        let next = state.next.iter().map(|next| groups[*next]).collect();
        State { next, accepts: state.accepts.clone(), hidden: state.hidden.clone() }
    };
    members.iter().map(merged).collect()
}

/// Gives equal items the same number, in order of first appearance. Returns each item's number and
/// each number's first item.
fn number<T: Eq + Hash>(items: impl Iterator<Item = T>) -> (Vec<usize>, Vec<usize>) {
    let (mut known, mut firsts) = (HashMap::new(), Vec::new());
    let mut number_of = |(index, item)| {
        *known.entry(item).or_insert_with(|| {
            firsts.push(index);
            firsts.len() - 1
        })
    };
    (items.enumerate().map(&mut number_of).collect(), firsts)
}

fn check_winners(tokens: &Tokens, mode: &str, states: &[State]) -> Outcome<()> {
    let never_wins = |(index, _): &(usize, _)| !states.iter().any(|state| state.accepts.contains(index));
    match tokens
        .rows()
        .iter()
        .enumerate()
        .filter(|(_, row)| row["mode"].text() == mode && !is_made(row))
        .find(never_wins)
    {
        Some((_, row)) => Err(row
            .mistake("this token can never win: whatever it matches goes to another row")
            .help("move it above the row that hides it, narrow that row's pattern, or remove it")),
        None => Ok(()),
    }
}
