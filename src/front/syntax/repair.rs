//! Searches for the smallest change to the tokens that lets the parser go on after an error (Burke and Fisher,
//! "A practical method for LR and LL syntactic error diagnosis and recovery").
//!
//! It runs the parser's own tables, without their actions. The parser has already said where the errors are, and
//! this only explains them, so no exit code depends on it.

use super::ast::Token;
use super::context::SyntaxContext;
use crate::base::diagnostic::closest;
use crate::base::source::{Source, Span};
use crate::front::language::{Class, Nesting, TokenRow};

/// How many tokens before an error a change can be, and how many after it the parser is tried on.
const LOOK_BACK: usize = 8;
const LOOK_AHEAD: usize = 24;
/// How many errors of one file are searched.
const MOST_SEARCHES: u32 = 25;
/// A repair that costs more is likelier to mislead than to help.
const MOST_COST: u32 = 28;
const MOST_COST_OF_TWO: u32 = 22;

/// A change at the token with an index. An insertion goes before that token.
#[derive(Clone, Copy, PartialEq)]
pub enum Edit {
    Insert(usize, u16),
    Delete(usize),
    Replace(usize, u16),
    /// With the next token.
    Swap(usize),
}

impl Edit {
    pub fn at(self) -> usize {
        let (Edit::Insert(at, _) | Edit::Delete(at) | Edit::Replace(at, _) | Edit::Swap(at)) = self;
        at
    }
}

#[derive(Clone)]
pub struct Repair {
    /// One or two, in the order of their places.
    pub edits: Vec<Edit>,
    /// The terminals that would do just as well as that of the only edit.
    pub others: Vec<u16>,
    cost: u32,
    /// Where the parser then is.
    state: State,
    /// The index of the token at which it next fails, as far as it was tried.
    reach: usize,
}

/// The parser's stack, and the index of its next token.
#[derive(Clone)]
struct State {
    stack: Vec<i16>,
    next: usize,
}

/// Goes through a file's tokens once, and repairs the errors on its way.
pub struct Mender<'m, 'a> {
    tree: &'m SyntaxContext<'a>,
    source: &'m Source,
    tokens: &'m [Token],
    /// `None` after an error that has no repair. The second follows a few tokens behind the first.
    states: Option<(State, State)>,
    /// The terminals that can be typed in this dialect.
    terminals: Vec<u16>,
    searches: u32,
}

/// What the parser makes of a token, once the errors before it are repaired.
#[derive(PartialEq)]
pub enum Verdict {
    Fails,
    Passes,
    Unknown,
}

impl<'m, 'a> Mender<'m, 'a> {
    pub fn new(tree: &'m SyntaxContext<'a>, source: &'m Source, tokens: &'m [Token]) -> Self {
        let (dialect, start) = (&tree.dialect, State { stack: vec![0], next: 0 });
        let is_enabled = |kind: &u16| {
            let mut rows = dialect.language.tokens.tokens.iter().zip(dialect.language.terminal_of);
            rows.any(|(row, terminal)| *terminal == Some(*kind) && dialect.allows(row.option))
        };
        let terminals = (0..dialect.language.terminals.len() as u16).filter(is_enabled).collect();
        Mender { tree, source, tokens, states: Some((start.clone(), start)), terminals, searches: 0 }
    }

    pub fn row(&self, kind: u16) -> &'static TokenRow {
        let language = self.tree.dialect.language;
        &language.tokens.tokens[language.terminals[usize::from(kind)].row]
    }

    /// Gives the parser a token, or the end of the file. If `is_strict`, a construct whose option is off is an error.
    fn shift(&self, stack: &mut Vec<i16>, kind: Option<u16>, is_strict: bool) -> bool {
        let dialect = &self.tree.dialect;
        (dialect.language.advance)(stack, kind, &|options| {
            !is_strict || options.iter().any(|option| dialect.is_on(*option))
        })
    }

    /// Parses up to a token or an error, and says whether it got to the token.
    fn run(&self, state: &mut State, end: usize, is_strict: bool) -> bool {
        let mut trial = Vec::new();
        while state.next < end.min(self.tokens.len() + 1) {
            // The stack can be thousands deep, and a reduction changes only its top.
            trial.clone_from(&state.stack);
            if !self.shift(&mut trial, self.tokens.get(state.next).map(|token| token.kind), is_strict) {
                return false;
            }
            std::mem::swap(&mut trial, &mut state.stack);
            state.next += 1;
        }
        true
    }

    /// Goes on to the token with an index, or to the end of the file.
    pub fn seek(&mut self, index: usize) -> Verdict {
        while let Some((mut ahead, mut behind)) = self.states.take() {
            let has_arrived = self.run(&mut ahead, index, false);
            self.run(&mut behind, ahead.next.saturating_sub(LOOK_BACK), false);
            let passes = ahead.next > index || has_arrived && self.run(&mut ahead.clone(), index + 1, false);
            self.states = Some((ahead, behind));
            match has_arrived {
                true if passes => return Verdict::Passes,
                true => return Verdict::Fails,
                false => drop(self.repair()),
            }
        }
        Verdict::Unknown
    }

    pub fn give_up(&mut self) {
        self.states = None;
    }

    /// The terminals that can come next, without those that only lead into a construct whose option is off.
    pub fn offered(&self) -> Option<Vec<u16>> {
        let stack = &self.states.as_ref()?.0.stack;
        Some(self.terminals.iter().copied().filter(|kind| self.leads_on(stack, Some(*kind), 2)).collect())
    }

    fn leads_on(&self, stack: &[i16], kind: Option<u16>, depth: u32) -> bool {
        let mut stack = stack.to_vec();
        let mut next = self.terminals.iter().copied().map(Some).chain([None]);
        self.shift(&mut stack, kind, true)
            && (depth == 0 || kind.is_none() || next.any(|next| self.leads_on(&stack, next, depth - 1)))
    }

    /// Finds the best repair of the error at which the parser stands, and goes on after it.
    pub fn repair(&mut self) -> Option<Repair> {
        let (ahead, mut state) = self.states.take().filter(|_| self.searches < MOST_SEARCHES)?;
        self.searches += 1;
        let (error, mut found) = (ahead.next, Vec::new());
        loop {
            for first in self.edits(&state, error) {
                self.try_with_second(first, error, &mut found);
            }
            if state.next == error {
                break;
            }
            let next = state.next + 1;
            self.run(&mut state, next, false).then_some(())?;
        }
        // A repair must get the parser past the rest of the line. Of those, one that meets no other error is better.
        let enough =
            (error + 3).max(self.end_of_line(error) + 1).min(error + LOOK_AHEAD).min(self.tokens.len() + 1);
        // Where the brackets match, they must still do so.
        let keeps_balance = |repair: &Repair| {
            self.tree.unbalanced.get()
                || repair.edits.iter().map(|edit| self.deepening(*edit)).sum::<i32>() == 0
        };
        found.retain(|repair| repair.reach >= enough && keeps_balance(repair));
        let rank = |repair: &Repair| repair.cost + if repair.reach < self.horizon(error) { 7 } else { 0 };
        let mut best = found.iter().min_by_key(|repair| rank(repair))?.clone();
        let terminal = |repair: &Repair| match (&repair.edits[..], &best.edits[..]) {
            ([Edit::Insert(at, kind)], [Edit::Insert(own, _)])
            | ([Edit::Replace(at, kind)], [Edit::Replace(own, _)]) => {
                Some(*kind).filter(|_| at == own && repair.edits != best.edits)
            }
            _ => None,
        };
        best.others =
            found.iter().filter(|repair| rank(repair) == rank(&best)).filter_map(terminal).collect();
        self.states = Some((best.state.clone(), best.state.clone()));
        Some(best)
    }

    /// By how many levels an edit deepens the nesting of all that follows.
    fn deepening(&self, edit: Edit) -> i32 {
        let of = |kind: u16| i32::from(self.row(kind).deepening());
        match edit {
            Edit::Insert(_, kind) => of(kind),
            Edit::Delete(at) => -of(self.tokens[at].kind),
            Edit::Replace(at, kind) => of(kind) - of(self.tokens[at].kind),
            Edit::Swap(_) => 0,
        }
    }

    /// Whether an edit removes a line end from between two tokens.
    pub fn joins_lines(&self, edit: Edit) -> bool {
        let is_inside =
            |at: usize| at > 0 && self.tokens.get(at + 1).is_some_and(|next| !next.span.range().is_empty());
        matches!(edit, Edit::Delete(at) if is_inside(at) && self.row(self.tokens[at].kind).class == Class::LineEnd)
    }

    fn horizon(&self, error: usize) -> usize {
        (error + LOOK_AHEAD).min(self.tokens.len() + 1)
    }

    /// Notes an edit. Where the parser then fails again on the line, notes it with each second edit too.
    /// An opener that is added gets its closer there, or else at the end of the line.
    fn try_with_second(&self, first: Repair, error: usize, found: &mut Vec<Repair>) {
        let nesting =
            |edit: Edit| if let Edit::Insert(_, kind) = edit { self.row(kind).nesting } else { None };
        let (mut stuck, line_end) = (first.state.clone(), self.end_of_line(error));
        let has_failed =
            !self.run(&mut stuck, line_end, true) || !self.run(&mut stuck.clone(), line_end + 1, true);
        let (opens, is_near) =
            (nesting(first.edits[0]) == Some(Nesting::Open), first.edits[0].at() + 2 >= error);
        if stuck.next >= error && (opens || has_failed && is_near) {
            for mut second in self.edits(&stuck, stuck.next) {
                let is_pair = opens && nesting(second.edits[0]) == Some(Nesting::Close);
                let encloses = is_pair && stuck.next > first.edits[0].at();
                second.cost = first.cost + if encloses { 2 } else { second.cost };
                if (is_pair || has_failed && is_near) && second.cost <= MOST_COST_OF_TWO {
                    let mut end = second.state.clone();
                    self.run(&mut end, self.horizon(error), true);
                    second.edits.insert(0, first.edits[0]);
                    found.push(Repair { reach: end.next, ..second });
                }
            }
        }
        self.run(&mut stuck, self.horizon(error), true);
        found.push(Repair { reach: stuck.next, ..first });
    }

    /// The single edits at the parser's next token whose own tokens it takes.
    fn edits(&self, state: &State, error: usize) -> Vec<Repair> {
        let at = state.next;
        let is_written =
            |kind: u16| !matches!(self.row(kind).class, Class::LineEnd | Class::Indent | Class::Outdent);
        let written =
            |at: usize| self.tokens.get(at).map(|token| token.kind).filter(|kind| is_written(*kind));
        let terminals = self.terminals.iter().copied().filter(|kind| is_written(*kind));
        let mut edits: Vec<(Edit, Vec<u16>, usize)> =
            terminals.clone().map(|kind| (Edit::Insert(at, kind), vec![kind], 0)).collect();
        if let Some(own) = written(at) {
            edits.extend(
                terminals.filter(|kind| *kind != own).map(|kind| (Edit::Replace(at, kind), vec![kind], 1)),
            );
            edits.push((Edit::Delete(at), Vec::new(), 1));
            edits.extend(
                written(at + 1)
                    .filter(|_| !self.starts_line(at + 1))
                    .map(|next| (Edit::Swap(at), vec![next, own], 2)),
            );
        }
        edits.extend(self.joins_lines(Edit::Delete(at)).then_some((Edit::Delete(at), Vec::new(), 1)));
        let apply = |(edit, kinds, taken): (Edit, Vec<u16>, usize)| {
            let mut state = State { stack: state.stack.clone(), next: at + taken };
            kinds.into_iter().all(|kind| self.shift(&mut state.stack, Some(kind), true)).then_some(())?;
            let cost = self.cost(edit) + (error - at) as u32;
            (cost <= MOST_COST).then(|| Repair {
                edits: vec![edit],
                others: Vec::new(),
                cost,
                state,
                reach: 0,
            })
        };
        edits.into_iter().filter_map(apply).collect()
    }

    /// How unlikely it is that someone made the slip which an edit undoes.
    fn cost(&self, edit: Edit) -> u32 {
        let language = self.tree.dialect.language;
        let is_fixed = |kind: u16| language.terminals[usize::from(kind)].fixed;
        let is_mark = |kind: u16| {
            matches!(self.row(kind).class, Class::Punctuation | Class::Operator) && !self.is_word(kind)
        };
        match edit {
            Edit::Insert(at, kind) => match (self.row(kind).class, self.row(kind).nesting) {
                (Class::Name | Class::Literal, _) => 11,
                (Class::Punctuation, None) if self.starts_line(at) => 6,
                (_, Some(Nesting::Close)) => 9,
                (Class::Punctuation, _) => 10,
                (Class::Operator, _) => 14,
                _ => 13,
            },
            Edit::Delete(at) if at > 0 && self.text(at - 1) == self.text(at) => 7,
            Edit::Delete(at) if is_mark(self.tokens[at].kind) => 12,
            Edit::Delete(_) => 16,
            Edit::Swap(_) => 15,
            Edit::Replace(at, kind) => {
                let (old, new, own) =
                    (self.text(at), language.terminals[usize::from(kind)].name, self.tokens[at].kind);
                match (self.is_word(own), self.is_word(kind)) {
                    _ if !is_fixed(kind)
                        && self.row(kind).class == Class::Name
                        && is_fixed(own)
                        && self.is_word(own) =>
                    {
                        12
                    }
                    _ if !is_fixed(kind) => 22,
                    (true, true) if is_respelling(&old, new) => 1,
                    (true, true) => 18,
                    _ if !is_mark(own) || !is_mark(kind) => 24,
                    _ if new == old.repeat(2) => 5,
                    _ if old.contains(new) || new.contains(&*old) => 8,
                    _ if self.row(own).nesting.is_some()
                        && self.row(own).nesting == self.row(kind).nesting =>
                    {
                        11
                    }
                    _ if self.row(own).class == self.row(kind).class => 13,
                    _ => 17,
                }
            }
        }
    }

    fn is_word(&self, kind: u16) -> bool {
        let terminal = &self.tree.dialect.language.terminals[usize::from(kind)];
        self.row(kind).class == Class::Name || terminal.fixed && terminal.name.contains(char::is_alphabetic)
    }

    fn text(&self, at: usize) -> std::borrow::Cow<'_, str> {
        String::from_utf8_lossy(self.source.slice(self.tokens[at].span))
    }

    /// Whether a token, or the end of the file, is the first on its line.
    pub fn starts_line(&self, at: usize) -> bool {
        let (Some(previous), Some(own)) = (self.tokens.get(at.wrapping_sub(1)), self.tokens.get(at)) else {
            return true;
        };
        let gap = Span { start: previous.span.end.min(own.span.start), end: own.span.start };
        own.span.range().is_empty() || self.source.slice(gap).contains(&b'\n')
    }

    /// The index of the first token after the line of one, as far as the search looks.
    fn end_of_line(&self, at: usize) -> usize {
        (at + 1..at + LOOK_AHEAD).find(|next| self.starts_line(*next)).unwrap_or(at + LOOK_AHEAD)
    }
}

/// Whether a word is a slip of the fingers for a keyword, or another language's longer or shorter form of it.
pub fn is_respelling(word: &str, keyword: &str) -> bool {
    let [word, keyword] = [word, keyword]
        .map(|own| own.trim_start_matches(|mark: char| !mark.is_alphabetic()).to_ascii_lowercase());
    let is_start = |short: &str, long: &str| short.len() >= 3 && long.starts_with(short);
    let is_transposed = word.len() == 2 && word.chars().rev().eq(keyword.chars());
    closest(&word, [&*keyword]).is_some()
        || is_start(&word, &keyword)
        || is_start(&keyword, &word)
        || is_transposed
}
