//! Help that takes a look beyond the program as it is: would an option have avoided an error, and is
//! the error in the language's prelude?

use bumpalo::Bump;

use super::{analyse, slips, syntax};
use crate::base::diagnostic::{Diagnostic, closest};
use crate::base::source::{Source, Span};
use crate::front::language::{Class, Dialect, Problem};

pub fn add(source: &Source, dialect: Dialect, diagnostics: &mut [Diagnostic]) {
    /// A hint costs at least one more run of the front end.
    const LARGEST_FILE: usize = 1 << 20;
    if source.text.len() <= LARGEST_FILE && diagnostics.iter().any(Diagnostic::is_error) {
        name_options(source, dialect, diagnostics);
        name_defaults(source, dialect, diagnostics);
    }
    if diagnostics.iter().any(Diagnostic::is_error) {
        let first_token = syntax::first_token(dialect, &source.text);
        for error in diagnostics.iter_mut().filter(|diagnostic| diagnostic.is_error()) {
            name_keyword(source, dialect, error);
            slips::explain(source, dialect, first_token, error);
        }
    }
    if let Some((path, text)) = dialect.language.prelude {
        let start = source.text.len() + 1;
        for diagnostic in diagnostics.iter_mut().filter(|diagnostic| diagnostic.span != Span::NOWHERE) {
            let Some(before) =
                (diagnostic.span.start as usize).checked_sub(start).and_then(|offset| text.get(..offset))
            else {
                continue;
            };
            diagnostic.notes.push(format!(
                "this is in the language's prelude, at {path}:{}",
                before.matches('\n').count() + 1
            ));
        }
    }
}

/// A name that nothing declares may be a misspelt keyword, such as `True` or `wile`, or one without its underscores.
fn name_keyword(source: &Source, dialect: Dialect, error: &mut Diagnostic) {
    if error.kind != Problem::UndeclaredName.name() || error.help.is_some() {
        return;
    }
    let rows = dialect.language.tokens.tokens.iter().filter(|row| dialect.allows(row.option));
    let words = rows.filter(|row| row.class != Class::Error).flat_map(|row| row.literal).copied();
    let name = String::from_utf8_lossy(source.slice(error.span));
    let unmarked = words.clone().find(|word| word.trim_start_matches('_') == name);
    if let Some(word) =
        unmarked.or_else(|| closest(&name, words)).filter(|word| *word != name && name.len() > 3)
    {
        error.help = Some(format!("did you mean `{word}`?"));
        error.suggest(Some(word));
    }
}

/// Checks the file again with more options. An error whose line then passes gets them as its help.
///
/// Most errors have nothing to do with options, which one run with all of them shows. Only the others are worth
/// a run for each option that is off, and for some pairs.
fn name_options(source: &Source, dialect: Dialect, diagnostics: &mut [Diagnostic]) {
    /// The text that the search may check in all, so a long file gets fewer trials.
    const MOST_BYTES: usize = 2 << 20;
    let options = dialect.language.rules.options;
    let off: Vec<usize> = (0..options.len()).filter(|option| !dialect.is_on(*option)).collect();
    let mut open: Vec<&mut Diagnostic> = diagnostics
        .iter_mut()
        .filter(|error| {
            error.is_error() && !error.help.as_ref().is_some_and(|help| help.contains("--enable"))
        })
        .collect();
    if off.is_empty() || open.is_empty() {
        return;
    }
    let Ok(widest) = dialect.with_options(&["all".to_string()], &[]) else { return };
    let with_all = errors_in(source, widest);
    let is_changed = |error: &Diagnostic| {
        !with_all.iter().any(|other| (other.span, other.kind) == (error.span, error.kind))
    };

    let pairs = off
        .iter()
        .flat_map(|&one| off.iter().filter(move |&&other| other > one).map(move |&other| vec![one, other]));
    let mut trials_left = MOST_BYTES / source.text.len().max(1);
    for trial in off.iter().map(|&option| vec![option]).chain(pairs.take(16)) {
        let wider = trial.iter().fold(dialect, |wider, option| wider.switched(*option, true));
        // `all` leaves out the options that exclude each other, so it says nothing about them.
        let is_untried = trial.iter().any(|option| !widest.is_on(*option));
        if wider.clash().is_some() || !open.iter().any(|error| is_untried || is_changed(error)) {
            continue;
        }
        if trials_left == 0 {
            return suggest(source, "all", &with_all, &mut open);
        }
        trials_left -= 1;
        let names: Vec<&str> = trial.iter().map(|option| options[*option].0).collect();
        suggest(source, &names.join(","), &errors_in(source, wider), &mut open);
    }
}

/// A file may be in an earlier stage of its language, which lacks a rule that an option adds.
fn name_defaults(source: &Source, dialect: Dialect, diagnostics: &mut [Diagnostic]) {
    let is_undeclared = |error: &Diagnostic| error.kind == Problem::UndeclaredName.name();
    let Some(first) = diagnostics.iter_mut().find(|own| own.is_error()).filter(|first| is_undeclared(first))
    else {
        return;
    };
    for (option, (name, _)) in dialect.language.rules.options.iter().enumerate() {
        let narrower = dialect.switched(option, false);
        if narrower.policy.undeclared.is_some() && errors_in(source, narrower).is_empty() {
            first.notes.push(format!("the file needs no declarations with `--disable {name}`"));
        }
    }
}

fn is_syntactic(error: &Diagnostic) -> bool {
    [Problem::BadCharacter, Problem::BadToken, Problem::SyntaxError]
        .iter()
        .any(|problem| problem.name() == error.kind)
}

fn errors_in(source: &Source, dialect: Dialect) -> Vec<Diagnostic> {
    let mut errors = Vec::new();
    analyse(&Bump::new(), source, dialect, &mut errors);
    errors.retain(Diagnostic::is_error);
    errors
}

/// Takes from `open` the errors that are gone where `options` leave only those `remaining`, and gives them that help.
fn suggest(source: &Source, options: &str, remaining: &[Diagnostic], open: &mut Vec<&mut Diagnostic>) {
    open.retain_mut(|error| {
        // An error that other errors merely hide has not gone away.
        let hides = |other: &Diagnostic| {
            let same_line = source.line_of(other.span) == source.line_of(error.span);
            if is_syntactic(error) {
                is_syntactic(other) && (same_line || other.span < error.span && other.kind != error.kind)
            } else {
                same_line || is_syntactic(other)
            }
        };
        let stays = remaining.len() > crate::base::diagnostic::MAX_ERRORS / 2 || remaining.iter().any(hides);
        if !stays {
            error.help = Some(format!("this is allowed with `--enable {options}`"));
            error.suggestions.clear();
        }
        stays
    });
}
