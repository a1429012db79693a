//! Help that takes a look beyond the program as it is: would an option have avoided an error, and is
//! the error in the language's prelude?

use bumpalo::Bump;

use super::analyse;
use crate::base::diagnostic::Diagnostic;
use crate::base::source::{Source, Span};
use crate::front::language::{Dialect, Problem};

pub fn add(source: &Source, dialect: Dialect, diagnostics: &mut [Diagnostic]) {
    /// Each option costs another run of the front end.
    const LARGEST_FILE: usize = 1 << 20;
    if source.text.len() <= LARGEST_FILE && diagnostics.iter().any(Diagnostic::is_error) {
        name_options(source, dialect, diagnostics);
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

/// Checks the file again with each option that is off. An error whose line then passes gets the option as its help.
fn name_options(source: &Source, dialect: Dialect, diagnostics: &mut [Diagnostic]) {
    let is_syntactic = |error: &Diagnostic| {
        [Problem::BadCharacter, Problem::BadToken, Problem::SyntaxError]
            .iter()
            .any(|problem| problem.name() == error.kind)
    };
    let options = dialect.language.rules.options;
    let off: Vec<usize> = (0..options.len()).filter(|option| !dialect.is_on(*option)).collect();
    let pairs = off
        .iter()
        .flat_map(|&one| off.iter().filter(move |&&other| other > one).map(move |&other| vec![one, other]));
    let mut open: Vec<&mut Diagnostic> = diagnostics
        .iter_mut()
        .filter(|error| {
            error.is_error() && !error.help.as_ref().is_some_and(|help| help.contains("--enable"))
        })
        .collect();

    for trial in off.iter().map(|&option| vec![option]).chain(pairs.take(16)) {
        let wider = trial.iter().fold(dialect, |wider, option| wider.switched(*option, true));
        if open.is_empty() || wider.clash().is_some() {
            continue;
        }
        let mut remaining = Vec::new();
        analyse(&Bump::new(), source, wider, &mut remaining);
        remaining.retain(Diagnostic::is_error);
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
            let stays =
                remaining.len() > crate::base::diagnostic::MAX_ERRORS / 2 || remaining.iter().any(hides);
            if !stays {
                let names: Vec<&str> = trial.iter().map(|option| options[*option].0).collect();
                error.help = Some(format!("this is allowed with `--enable {}`", names.join(",")));
            }
            stays
        });
    }
}
