//! Words a syntax error: what was expected, the repair that was found, and the opener that lacks its closer.

use super::ast::Token;
use super::context::SyntaxContext;
use super::errors::class;
use super::probe::first_obstacle;
use super::repair::{Edit, Mender, Repair, Verdict};
use crate::base::diagnostic::{Diagnostic, Suggestion, join, quote};
use crate::base::source::{Source, Span};
use crate::front::language::{Class, Dialect, Nesting, Problem, Terminal};

pub struct Adviser<'v, 'a> {
    tree: &'v SyntaxContext<'a>,
    source: &'v Source,
    tokens: &'v [Token],
    mender: Mender<'v, 'a>,
    /// Whether an opener has been blamed. That takes a run of the parser, and explains all later errors.
    has_blamed_opener: bool,
}

impl<'v, 'a> Adviser<'v, 'a> {
    pub fn new(tree: &'v SyntaxContext<'a>, source: &'v Source, tokens: &'v [Token]) -> Self {
        Adviser { tree, source, tokens, mender: Mender::new(tree, source, tokens), has_blamed_opener: false }
    }

    fn terminal(&self, kind: u16) -> &'static Terminal {
        &self.tree.dialect.language.terminals[usize::from(kind)]
    }

    fn shown(&self, kind: u16) -> String {
        self.tree.dialect.language.shown(self.terminal(kind))
    }

    /// Some terminals in words, unless there are none.
    fn summary(&self, kinds: &[u16]) -> Option<String> {
        (!kinds.is_empty())
            .then(|| summarise(&self.tree.dialect, kinds.iter().map(|kind| self.terminal(*kind)).collect()))
    }

    /// Says what was expected and found. What the parser expected counts only if the mender can offer nothing better.
    pub fn plain(
        &self,
        span: Span,
        found: Option<u16>,
        expected: &[String],
        offered: Option<Vec<u16>>,
    ) -> Diagnostic {
        let dialect = &self.tree.dialect;
        let is_expected = |kind: &u16| {
            expected.iter().any(|name| name == self.terminal(*kind).written)
                && dialect.allows(self.mender.row(*kind).option)
        };
        let offered = offered
            .unwrap_or_else(|| (0..dialect.language.terminals.len() as u16).filter(is_expected).collect());
        let found = self.found(span, found);
        let message = match self.summary(&offered) {
            Some(wanted) => format!("expected {wanted}, found {found}"),
            None if expected.is_empty() => format!("expected the end of the file, found {found}"),
            None => format!("{found} cannot stand here"),
        };
        dialect.diagnostic(Problem::SyntaxError, span, message)
    }

    fn found(&self, span: Span, kind: Option<u16>) -> String {
        match kind {
            None => "the end of the file".to_string(),
            Some(kind) if span.range().is_empty() => self.shown(kind),
            Some(_) => quote(self.tree.text(span)),
        }
    }

    /// For a construct that may end here only with an option: says what must follow without it.
    pub fn name_missing(&mut self, span: Span, error: &mut Diagnostic) {
        let next = self.tokens.partition_point(|token| token.span.start < span.start);
        if self.mender.seek(next) != Verdict::Unknown
            && let Some(wanted) = self
                .mender
                .offered()
                .filter(|offered| offered.len() < 3)
                .and_then(|offered| self.summary(&offered))
        {
            error.message = format!("expected {wanted} after this: {}", error.message);
        }
    }

    /// The error for a token, or for the end of the file; `None` if an earlier repair has removed it.
    pub fn unexpected(&mut self, span: Span, kind: Option<u16>, expected: &[String]) -> Option<Diagnostic> {
        // The layout's tokens have no width, so several can be at one place.
        let first = self.tokens.partition_point(|token| token.span.start < span.start);
        let here = (first..self.tokens.len()).take_while(|at| self.tokens[*at].span.start == span.start);
        let mut places: Vec<usize> = here.filter(|at| Some(self.tokens[*at].kind) == kind).collect();
        places.extend(places.is_empty().then_some(self.tokens.len()));
        let (index, verdict) = places
            .into_iter()
            .map(|at| (at, self.mender.seek(at)))
            .find(|(_, own)| *own != Verdict::Passes)?;
        let is_reached = verdict == Verdict::Fails;
        let (found, mut error) =
            (self.found(span, kind), self.plain(span, kind, expected, self.mender.offered()));
        let repair = is_reached.then(|| self.mender.repair()).flatten();
        if self.blame_opener(index, &mut error) {
            return Some(error);
        }
        let is_class = |kind: u16, class| self.mender.row(kind).class == class;
        let wants_block = expected.iter().any(|name| {
            (0..)
                .zip(self.tree.dialect.language.terminals)
                .any(|(own, terminal)| terminal.written == name && is_class(own, Class::Indent))
        });
        // A repair that could be one of several operators or statements tells nothing.
        let is_telling = |repair: &Repair| match repair.edits[0] {
            Edit::Insert(_, kind) => repair.others.is_empty() || !is_class(kind, Class::Keyword),
            _ => repair.others.len() < 3,
        };
        match repair.filter(is_telling) {
            _ if wants_block && kind.is_some_and(|kind| is_class(kind, Class::LineEnd)) => {
                error.help = Some("indent the next line more than this one".to_string())
            }
            Some(repair) => self.advise(&repair, index, &found, &mut error),
            None if index > 0 && !span.range().is_empty() && self.mender.starts_line(index) => {
                error.related.push((self.tokens[index - 1].span, "after this".to_string()))
            }
            None => {}
        }
        Some(error)
    }

    fn closer_added(&self, edit: Edit) -> Option<usize> {
        matches!(edit, Edit::Insert(_, kind) if self.mender.row(kind).nesting == Some(Nesting::Close))
            .then(|| edit.at())
    }

    fn advise(&self, repair: &Repair, error_at: usize, found: &str, error: &mut Diagnostic) {
        let written = |at: usize| quote(self.source.slice(self.tokens[at].span));
        let choices = |kind: u16| {
            let all: Vec<u16> = [kind].into_iter().chain(repair.others.iter().copied()).collect();
            match (&all[..], self.mender.row(kind).class) {
                ([_, _, ..], Class::Literal | Class::Name) if !self.terminal(kind).fixed || all.len() > 2 => {
                    "a value".to_string()
                }
                _ => self.summary(&all).unwrap_or_default(),
            }
        };
        let describe = |edit: Edit| match edit {
            Edit::Insert(at, kind) if at == error_at || repair.edits.len() > 1 => {
                format!("add {}", choices(kind))
            }
            Edit::Insert(at, kind) => format!("add {} before {}", choices(kind), written(at)),
            Edit::Delete(at) if self.mender.joins_lines(edit) => {
                format!("put {} on the line before", written(at + 1))
            }
            Edit::Delete(at) => format!("remove {}", written(at)),
            Edit::Swap(at) => format!("put {} before {}", written(at + 1), written(at)),
            Edit::Replace(at, kind) => format!("write {} for {}", choices(kind), written(at)),
        };
        error.help = Some(match repair.edits[..] {
            [Edit::Replace(at, kind)]
                if !self.terminal(kind).fixed && self.terminal(self.tokens[at].kind).fixed =>
            {
                let is_keyword = self.source.slice(self.tokens[at].span).iter().any(u8::is_ascii_alphabetic);
                if is_keyword {
                    format!("{} is a keyword, so it cannot be a name", written(at))
                } else {
                    describe(repair.edits[0])
                }
            }
            [Edit::Insert(at, kind)] if self.starts_mark(kind, at) => {
                format!(
                    "did you mean `{}{}`?",
                    self.terminal(kind).name,
                    self.terminal(self.tokens[at].kind).name
                )
            }
            [Edit::Replace(at, kind)] if at == error_at => format!("did you mean {}?", choices(kind)),
            [Edit::Replace(at, kind)] => format!("did you mean {} for {}?", choices(kind), written(at)),
            [Edit::Insert(_, first), Edit::Insert(_, second)] => {
                format!("add {} and {}", self.shown(first), self.shown(second))
            }
            [Edit::Delete(first), Edit::Delete(second)]
                if !repair.edits.iter().any(|edit| self.mender.joins_lines(*edit)) =>
            {
                format!("remove {} and {}", written(first), written(second))
            }
            _ => repair.edits.iter().map(|edit| describe(*edit)).collect::<Vec<_>>().join(", and "),
        });
        let edits: Option<Vec<_>> = repair.edits.iter().map(|edit| self.in_text(*edit)).collect();
        if let Some(edits) = edits.filter(|_| repair.others.is_empty()) {
            let message = repair.edits.iter().map(|edit| describe(*edit)).collect::<Vec<_>>().join(", and ");
            error.suggestions.push(Suggestion { message, edits: merged(edits.concat()) });
        }
        match repair.edits[..] {
            [edit] if let Some(opener) = self.closer_added(edit).and_then(|at| self.openers(at).0.pop()) => {
                error.related.push((self.tokens[opener].span, "this is not closed".to_string()));
            }
            _ => {}
        }
        // What is missing at the end of a line is shown there, and not where the parser noticed.
        if let [Edit::Insert(at @ 1.., kind)] = repair.edits[..]
            && self.mender.starts_line(at)
            && self.joins_previous(kind)
            && repair.others.is_empty()
        {
            let (end, is_last) = (
                self.tokens[at - 1].span.end,
                self.tokens.get(at).is_none_or(|own| own.span.range().is_empty()),
            );
            if at == error_at && !is_last {
                error.related.push((error.span, format!("{found} comes next")));
            }
            (error.span, error.message) =
                (Span { start: end, end }, format!("expected {} at the end of this line", self.shown(kind)));
        }
    }

    /// Whether a token and the one that it goes before are the halves of one mark, as a grammar may have `:=`.
    fn starts_mark(&self, kind: u16, at: usize) -> bool {
        self.terminal(kind).name == ":"
            && self.tokens.get(at).is_some_and(|next| self.terminal(next.kind).name == "=")
    }

    /// Whether a token is written straight after the one before it.
    fn joins_previous(&self, kind: u16) -> bool {
        let row = self.mender.row(kind);
        row.class == Class::Punctuation
            && row.nesting != Some(Nesting::Open)
            && !self.terminal(kind).name.contains(['=', '>', '}'])
    }

    /// An edit as changes to the text; `None` if only the user can say what the token is.
    fn in_text(&self, edit: Edit) -> Option<Vec<(Span, String)>> {
        let spelling = |kind: u16| Some(self.terminal(kind)).filter(|own| own.fixed).map(|own| own.name);
        let text = |at: usize| String::from_utf8_lossy(self.source.slice(self.tokens[at].span)).into_owned();
        let byte = |offset: u32| self.source.text.get(offset as usize).copied().unwrap_or(b'\n');
        let is_letter = |byte: u8| byte.is_ascii_alphanumeric() || byte == b'_';
        Some(match edit {
            Edit::Insert(at, kind) => {
                let (word, own) =
                    (spelling(kind)?, self.tokens.get(at).filter(|own| !own.span.range().is_empty()));
                let hugs_next = matches!(word, "(" | "[" | ".") || self.starts_mark(kind, at);
                let is_keyword =
                    self.mender.row(kind).class == Class::Keyword && self.mender.row(kind).nesting.is_none();
                let leads = hugs_next || is_keyword || at == 0;
                let (offset, text) = match own {
                    Some(own) if leads => {
                        (own.span.start, format!("{word}{}", if hugs_next { "" } else { " " }))
                    }
                    _ => {
                        let end = self.tokens[..at].last().map_or(0, |previous| previous.span.end);
                        let before = if self.joins_previous(kind) { "" } else { " " };
                        (end, format!("{before}{word}{}", if is_letter(byte(end)) { " " } else { "" }))
                    }
                };
                vec![(Span { start: offset, end: offset }, text)]
            }
            Edit::Delete(at) if self.mender.joins_lines(edit) => {
                let (start, end) = (self.tokens[at - 1].span.end, self.tokens[at + 1].span.start);
                // A comment between them would be lost.
                self.source.slice(Span { start, end }).trim_ascii().is_empty().then_some(())?;
                vec![(Span { start, end }, " ".to_string())]
            }
            Edit::Delete(at) => {
                let Span { start, end } = self.tokens[at].span;
                let is_spaced = byte(end) == b' ' && byte(start.wrapping_sub(1)).is_ascii_whitespace();
                let would_join = is_letter(byte(end)) && is_letter(byte(start.wrapping_sub(1)));
                vec![(
                    Span { start, end: end + u32::from(is_spaced) },
                    if would_join { " " } else { "" }.to_string(),
                )]
            }
            Edit::Replace(at, kind) => {
                let (word, span) = (spelling(kind)?, self.tokens[at].span);
                let gap = |offset: u32| {
                    if is_letter(byte(offset)) && word.contains(char::is_alphabetic) { " " } else { "" }
                };
                vec![(span, format!("{}{word}{}", gap(span.start.wrapping_sub(1)), gap(span.end)))]
            }
            Edit::Swap(at) => vec![(
                self.tokens[at].span.to(self.tokens[at + 1].span),
                format!("{} {}", text(at + 1), text(at)),
            )],
        })
    }

    /// The openers that are open before a token. And by the indentation, those that should not be: each with the
    /// token that ought to come after its closer.
    fn openers(&self, end: usize) -> (Vec<usize>, Vec<(usize, usize)>) {
        let (mut open, mut suspects, mut indentation) = (Vec::<(usize, u32)>::new(), Vec::new(), 0);
        for (index, token) in
            self.tokens.iter().enumerate().take(end + 1).filter(|(_, own)| !own.span.range().is_empty())
        {
            let row = self.mender.row(token.kind);
            let before = self.source.text[..token.span.start as usize]
                .iter()
                .rev()
                .take_while(|byte| b" \t".contains(byte));
            let width = before.count() as u32;
            if width == token.span.start || self.source.text[(token.span.start - width) as usize - 1] == b'\n'
            {
                indentation = width;
                let is_closer = row.nesting == Some(Nesting::Close);
                let is_outside = |(_, own): &&(usize, u32)| width < *own || width == *own && !is_closer;
                suspects.extend(open.last().filter(is_outside).map(|(opener, _)| (*opener, index)));
            }
            match row.nesting.filter(|_| index < end) {
                Some(Nesting::Open) => open.push((index, indentation)),
                Some(Nesting::Close) => drop(open.pop()),
                None => {}
            }
        }
        (open.into_iter().map(|(opener, _)| opener).collect(), suspects)
    }

    /// Looks for an opener whose closer, put where the indentation says, takes the parser past the error.
    pub fn blame_opener(&mut self, error_at: usize, error: &mut Diagnostic) -> bool {
        /// Each trial parses the whole file.
        const MOST_BYTES: usize = 4 << 20;
        if !self.tree.unbalanced.get() || std::mem::replace(&mut self.has_blamed_opener, true) {
            return false;
        }
        let (open, mut suspects) = self.openers(error_at);
        // A line such as `else` stands level with its opener and closes nothing, so a later suspect may be the one.
        if let Some(&opener) = open.last() {
            let is_near = self.source.line_of(self.tokens[opener].span) == self.source.line_of(error.span);
            suspects.insert(if is_near { 0 } else { suspects.len() }, (opener, error_at));
        }
        let closers = (0..self.tree.dialect.language.terminals.len() as u16).filter(|kind| {
            self.mender.row(*kind).nesting == Some(Nesting::Close) && self.terminal(*kind).fixed
        });
        let trials =
            suspects.into_iter().flat_map(|suspect| closers.clone().map(move |closer| (suspect, closer)));
        for ((opener, next), closer) in trials.take((MOST_BYTES / self.source.text.len().max(1)).min(60)) {
            let Some(previous) = self.tokens[..next].iter().rfind(|own| !own.span.range().is_empty()) else {
                continue;
            };
            let (end, word, opener) =
                (previous.span.end as usize, self.terminal(closer).name, self.tokens[opener].span);
            let line = self.source.line_of(opener).map_or(opener, |number| self.source.line(number));
            let margin: String = self
                .source
                .slice(line)
                .iter()
                .take_while(|byte| b" \t".contains(byte))
                .map(|byte| char::from(*byte))
                .collect();
            let addition = match self.joins_previous(closer) {
                true => word.to_string(),
                false if end <= line.end as usize => format!(" {word}"),
                false => format!("\n{margin}{word}"),
            };
            let mended = [&self.source.text[..end], addition.as_bytes(), &self.source.text[end..]].concat();
            let is_past = |found: Span| {
                found.start as usize > self.tree.line_end_after(error.span.end) as usize + addition.len()
            };
            if first_obstacle(self.tree.dialect, &mended)
                .is_none_or(|obstacle| obstacle.found.is_some_and(is_past))
            {
                let message = format!("add `{word}`");
                error
                    .related
                    .push((opener, format!("this {} is not closed", quote(self.source.slice(opener)))));
                error.suggestions.push(Suggestion {
                    message: message.clone(),
                    edits: vec![(Span::new(end, end), addition)],
                });
                error.help = Some(message);
                self.mender.give_up();
                return true;
            }
        }
        false
    }
}

/// Two insertions at one place become one.
fn merged(mut edits: Vec<(Span, String)>) -> Vec<(Span, String)> {
    edits.dedup_by(|(span, text), (earlier, first)| {
        let touches = span.start <= earlier.end;
        if touches {
            (*earlier, *first) = (earlier.to(*span), format!("{first}{text}"));
        }
        touches
    });
    edits
}

/// Names a set of expected terminals, with a word for the large groups that the classes reveal.
fn summarise(dialect: &Dialect, mut terminals: Vec<&Terminal>) -> String {
    let how_many = |terminals: &[&Terminal], wanted: Class| {
        terminals.iter().filter(|terminal| class(dialect, terminal) == wanted).count()
    };
    let opens =
        |terminal: &Terminal| dialect.language.tokens.tokens[terminal.row].nesting == Some(Nesting::Open);
    let closes =
        |terminal: &Terminal| dialect.language.tokens.tokens[terminal.row].nesting == Some(Nesting::Close);
    let mut words: Vec<String> = Vec::new();
    let has_name = how_many(&terminals, Class::Name) > 0;
    if terminals.iter().any(|terminal| class(dialect, terminal) == Class::Name && !terminal.fixed) {
        // A word that is a keyword only here and there is then just another name.
        terminals.retain(|terminal| class(dialect, terminal) != Class::Name || !terminal.fixed);
    }
    if has_name && how_many(&terminals, Class::Literal) > 0 {
        words.push("an expression".to_string());
        terminals.retain(|terminal| {
            matches!(class(dialect, terminal), Class::Punctuation | Class::Indent) && !opens(terminal)
        });
    } else if has_name && how_many(&terminals, Class::Keyword) > 4 {
        words.push("a statement".to_string());
        terminals.retain(|terminal| {
            closes(terminal)
                || !(matches!(class(dialect, terminal), Class::Name | Class::Keyword) || opens(terminal))
        });
    }
    if how_many(&terminals, Class::Operator) > 2 {
        words.push("an operator".to_string());
        terminals.retain(|terminal| class(dialect, terminal) != Class::Operator);
    }
    let mut named: Vec<String> = terminals.iter().map(|terminal| dialect.language.shown(terminal)).collect();
    named.dedup();
    named.append(&mut words);
    if named.is_empty() { "the end of the file".to_string() } else { join(&named, "or") }
}
