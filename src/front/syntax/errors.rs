//! Turns what the scanner and the parser noted into diagnostics, leaving out those that only follow from
//! an earlier one, and tells the checker which parts of the file it cannot trust.

use foldhash::HashSet;

use super::advice::Adviser;
use super::ast::{Symbol, Token};
use super::context::SyntaxContext;
use super::scanner::{MAX_NESTING, Scanner};
use crate::base::diagnostic::{Diagnostic, Level, Suggestion, closest, join, quote, stray_character};
use crate::base::source::{Source, Span};
use crate::front::language::{Class, Dialect, LANGUAGES, Language, Nesting, Problem, Terminal, TokenRow};

pub enum Note {
    /// A character that starts no token, which may be a look-alike of one that does.
    Stray(Span),
    /// A match of a token row that has a message.
    Flagged(Span, &'static TokenRow),
    /// A lexical error that no row words.
    Lexical(Span, String),
    /// A syntax error that no grammar finds, with the place at which it ranks.
    Misplaced(Span, u32, String),
    TooDeep(Span),
    /// There is no `terminal` at the end of the file. `skipped` is what the parser gave up on.
    Unexpected {
        found: Span,
        terminal: Option<u16>,
        expected: Vec<String>,
        skipped: Span,
    },
    /// Any of the options would do.
    NeedsOption(Span, &'static [usize]),
    Misspelt(Span, Symbol),
}

impl Note {
    /// When the parser met it. The end of a line or of the file is shown after the last good token,
    /// but comes after the bad ones too.
    fn position(&self, tree: &SyntaxContext) -> u32 {
        match *self {
            Note::Unexpected { terminal: None, .. } => u32::MAX - 1,
            Note::Unexpected { found, terminal: Some(kind), .. } if found.range().is_empty() => {
                let is_indent = class(&tree.dialect, &tree.dialect.language.terminals[usize::from(kind)])
                    == Class::Indent;
                if is_indent { found.start } else { tree.line_end_after(found.start) }
            }
            Note::Misplaced(_, rank, _) => rank,
            _ => self.span().start,
        }
    }

    fn span(&self) -> Span {
        match *self {
            Note::Stray(span) | Note::Flagged(span, _) | Note::TooDeep(span) => span,
            Note::Lexical(span, _) | Note::Misplaced(span, ..) => span,
            Note::Unexpected { found: span, .. } | Note::NeedsOption(span, _) | Note::Misspelt(span, _) => {
                span
            }
        }
    }
}

/// The lines with syntax errors, and the names on them, any of which they may have meant to declare.
#[derive(Default)]
pub struct Damage {
    pub lines: Vec<Span>,
    pub names: HashSet<Symbol>,
}

impl Damage {
    pub fn covers(&self, span: Span) -> bool {
        self.lines.iter().any(|lines| (lines.start..=lines.end).contains(&span.start))
    }
}

/// After an error the parser must take this many tokens before it is believed again, as in yacc, and the
/// first one of the next line too, unless the line ends as a statement does.
const TOKENS_TO_SETTLE: usize = 3;

/// How far back the broken start of a construct is looked for.
const LINES_TO_PARENT: usize = 500;

/// Reports the notes of the user's file in the order of their places.
pub fn report(tree: &SyntaxContext, source: &Source, diagnostics: &mut Vec<Diagnostic>) -> Damage {
    let mut notes = tree.notes.take();
    let mut damage = Damage::default();
    if notes.is_empty() {
        return damage;
    }
    notes.sort_by_cached_key(|note| note.position(tree));
    let flags = (tree.cut_short.get(), tree.unbalanced.get());
    tree.is_swamped.set(false);
    let tokens: Vec<Token> = Scanner::new(tree, tree.text(Span::new(0, source.text.len())), 0).collect();
    tree.notes.take();
    tree.unbalanced.set(flags.1);
    let file = File { tree, source, tokens: &tokens };

    let mut adviser = Adviser::new(tree, source, &tokens);
    let (mut settled_at, mut first_found) = (None, None);
    for note in &notes {
        let mut region = note.span();
        let mut follows = false;
        if let Note::Unexpected { found, terminal, skipped, ref expected } = *note {
            region = skipped;
            let at_end = terminal.is_none();
            // With a bracket missing, the same first word of a line trips the parser again and again.
            let is_the_same = first_found == Some(source.slice(found)) && file.leads_its_line(found);
            let repeats = flags.1 && settled_at.is_some() && (at_end || is_the_same);
            // The rest of a construct whose start was lost: the `else` of a broken `if`, or a surplus brace.
            let is_orphan = file.leads_its_line(found)
                && file.expects_statement(expected)
                && (file.is_aligned_with(found, &damage.lines)
                    || (flags.1 && settled_at.is_some() && source.slice(found) == b"}"));
            follows = (found.range().is_empty()
                && (flags.0 || damage.lines.last().is_some_and(|lines| lines.end >= found.start)))
                || repeats
                || is_orphan
                || settled_at.is_some_and(|settled| note.position(tree) < settled);
            first_found.get_or_insert(source.slice(found));
        }
        let mut diagnostic = file.diagnostic(note);
        match *note {
            Note::Unexpected { found, terminal, ref expected, .. } if !follows => {
                match adviser.unexpected(found, terminal, expected) {
                    Some(advised) => diagnostic = advised,
                    None => follows = diagnostics.iter().any(Diagnostic::is_error),
                }
            }
            Note::NeedsOption(span, _) if span.range().is_empty() => {
                adviser.name_missing(span, &mut diagnostic)
            }
            Note::Misplaced(span, ..) => {
                _ = adviser.blame_opener(file.tokens_before(span.start), &mut diagnostic)
            }
            _ => {}
        }
        let is_first = diagnostic.is_error()
            && diagnostic.help.is_none()
            && damage.lines.is_empty()
            && file.tokens_before(diagnostic.span.start) == 0;
        if is_first
            && matches!(
                note,
                Note::Unexpected { terminal: Some(_), .. } | Note::Stray(..) | Note::Flagged(..)
            )
        {
            diagnostic.notes.push(assumption(tree.dialect.language));
        }
        if diagnostic.is_error() {
            let lines = file.whole_lines(region);
            settled_at = settled_at.max(Some(file.settling_point(region, lines)));
            damage.names.extend(
                tokens[file.tokens_before(lines.start)..file.tokens_before(lines.end)]
                    .iter()
                    .map(|token| token.symbol),
            );
            damage.lines.push(lines);
        }
        let continues_run = matches!(note, Note::Stray(..))
            && diagnostics
                .last()
                .is_some_and(|last| last.kind == diagnostic.kind && last.span.end == diagnostic.span.start);
        match diagnostics.last_mut() {
            Some(last) if continues_run => last.span.end = diagnostic.span.end,
            _ if follows => {}
            _ => diagnostics.push(diagnostic),
        }
    }
    damage
}

/// A file that is wrong from its first token may well be of another language.
fn assumption(language: &Language) -> String {
    let shares = |other: &&&Language| {
        other.name != language.name
            && other.rules.extensions.iter().any(|own| language.rules.extensions.contains(own))
    };
    let others: Vec<String> =
        LANGUAGES.iter().filter(shares).map(|other| format!("`--lang {}`", other.name)).collect();
    let flags = if others.is_empty() { "`--lang`".to_string() } else { join(&others, "or") };
    format!("the file was read as {}; {flags} chooses another language", language.rules.title)
}

/// Reports the first note of the prelude, if it has any.
pub fn report_prelude(tree: &SyntaxContext, source: &Source) -> Option<Diagnostic> {
    let word = |note: &Note| match note {
        Note::Unexpected { found, terminal, expected, .. } => {
            Adviser::new(tree, source, &[]).plain(*found, *terminal, expected, None)
        }
        _ => File { tree, source, tokens: &[] }.diagnostic(note),
    };
    tree.notes.take().first().map(word)
}

struct File<'f, 'a> {
    tree: &'f SyntaxContext<'a>,
    source: &'f Source,
    tokens: &'f [Token],
}

impl File<'_, '_> {
    fn tokens_before(&self, offset: u32) -> usize {
        self.tokens.partition_point(|token| token.span.start < offset)
    }

    /// Where the parser is believed again after an error in `region`, which is on `lines`.
    fn settling_point(&self, region: Span, lines: Span) -> u32 {
        let last =
            self.tokens[..self.tokens_before(lines.end)].last().filter(|last| last.span.end >= region.end);
        if last.is_some_and(|last| matches!(self.source.slice(last.span), b";" | b"{" | b"}")) {
            return lines.end;
        }
        let settling = self.tokens_before(region.end) + TOKENS_TO_SETTLE - 1;
        let settling = settling.max(self.tokens_before(lines.end) + 1);
        self.tokens.get(settling).map_or(u32::MAX, |token| token.span.start)
    }

    /// Whether only closing brackets stand before a token on its line.
    fn leads_its_line(&self, token: Span) -> bool {
        let before = self.tokens_before(self.whole_lines(token).start)..self.tokens_before(token.start);
        let language = self.tree.dialect.language;
        self.tokens[before].iter().all(|token| {
            language.tokens.tokens[language.terminals[usize::from(token.kind)].row].nesting
                == Some(Nesting::Close)
        })
    }

    /// Whether the parser was between statements: a name can start one, and a literal cannot.
    fn expects_statement(&self, expected: &[String]) -> bool {
        let dialect = &self.tree.dialect;
        let expects = |wanted: Class| {
            dialect.language.terminals.iter().any(|terminal| {
                class(dialect, terminal) == wanted && expected.iter().any(|name| name == terminal.written)
            })
        };
        expects(Class::Name) && !expects(Class::Literal)
    }

    /// Whether a token is indented like one of the `broken` lines, with no line less indented between them.
    fn is_aligned_with(&self, found: Span, broken: &[Span]) -> bool {
        let indentation = |line: Span| {
            let first = self.tokens[self.tokens_before(line.start)..].first()?;
            (first.span.start < line.end).then(|| first.span.start - line.start)
        };
        let Some(number) = self.source.line_of(found) else { return false };
        let own = indentation(self.source.line(number));
        let earlier = (1..number).rev().take(LINES_TO_PARENT).map(|number| self.source.line(number));
        earlier
            .filter_map(|line| Some((line, indentation(line)?)))
            .take_while(|(_, depth)| Some(*depth) >= own)
            .filter(|(_, depth)| Some(*depth) == own)
            .any(|(line, _)| broken.iter().any(|lines| (lines.start..=lines.end).contains(&line.start)))
    }

    fn whole_lines(&self, span: Span) -> Span {
        let line = |start: u32| {
            self.source.line_of(Span { start, ..span }).map_or(span, |number| self.source.line(number))
        };
        line(span.start).to(line(span.end))
    }

    fn diagnostic(&self, note: &Note) -> Diagnostic {
        let (dialect, span) = (&self.tree.dialect, note.span());
        match note {
            Note::Stray(_) => {
                let Diagnostic { message, help, mut suggestions, .. } =
                    stray_character(self.tree.text(span), 0);
                suggestions.iter_mut().flat_map(|own| &mut own.edits).for_each(|edit| edit.0 = span);
                Diagnostic { help, suggestions, ..dialect.diagnostic(Problem::BadCharacter, span, message) }
            }
            Note::Flagged(_, row) => {
                let error = dialect.diagnostic(Problem::BadToken, span, row.message.unwrap_or_default());
                let keywords = dialect
                    .language
                    .terminals
                    .iter()
                    .filter(|terminal| class(dialect, terminal) == Class::Keyword);
                let text = self.tree.text(span);
                let pasted =
                    text.iter().position(|byte| !byte.is_ascii()).map(|at| stray_character(text, at));
                match (
                    closest(&String::from_utf8_lossy(text), keywords.map(|terminal| terminal.name)),
                    pasted,
                ) {
                    _ if row.class != Class::Error => Diagnostic { level: Level::Warning, exit: 0, ..error },
                    (Some(keyword), _) => error
                        .with_help(format!("did you mean `{keyword}`?"))
                        .with_suggestion(Suggestion::replace(span, keyword)),
                    (_, Some(Diagnostic { message, help: Some(help), .. })) if message.contains("quote") => {
                        error.with_help(format!("{message}: {help}"))
                    }
                    _ => error,
                }
            }
            Note::Lexical(_, message) => dialect.diagnostic(Problem::BadToken, span, message),
            Note::Misplaced(_, _, message) => dialect.diagnostic(Problem::SyntaxError, span, message),
            Note::TooDeep(_) => dialect.diagnostic(
                Problem::TooDeep,
                span,
                format!("brackets and blocks nest more than {MAX_NESTING} levels deep"),
            ),
            Note::NeedsOption(_, options) => {
                let (name, row) = dialect.language.rules.options[options[0]];
                let names: Vec<String> = options
                    .iter()
                    .map(|option| format!("`{}`", dialect.language.rules.options[*option].0))
                    .collect();
                // An empty alternative stands for something that is left out after the token before it.
                let (what, span) = match self.tokens[..self.tokens_before(span.start)]
                    .last()
                    .filter(|_| span.range().is_empty())
                {
                    Some(previous) => ("the construct to end here", previous.span),
                    None => ("this", span),
                };
                let message = format!(
                    "{} allows {what} only with the option {}",
                    dialect.language.rules.title,
                    join(&names, "or")
                );
                dialect
                    .diagnostic(Problem::SyntaxError, span, message)
                    .with_help(format!("use `--enable {name}`: {}", row.about))
            }
            Note::Misspelt(_, wanted) => dialect
                .diagnostic(
                    Problem::SyntaxError,
                    span,
                    format!(
                        "expected {}, found {}",
                        quote(self.tree.name(*wanted)),
                        quote(self.tree.text(span))
                    ),
                )
                .with_suggestion(Suggestion::replace(span, self.tree.name(*wanted))),
            Note::Unexpected { .. } => {
                dialect.diagnostic(Problem::SyntaxError, span, "this cannot stand here")
            }
        }
    }
}

pub(super) fn class(dialect: &Dialect, terminal: &Terminal) -> Class {
    dialect.language.tokens.tokens[terminal.row].class
}
