//! Collects the checker's diagnostics. The first error decides the exit code, so they are ranked:
//! statement by statement, names before types within one, and unused names last.

use super::Checker;
use crate::base::diagnostic::{Diagnostic, MAX_ERRORS};
use crate::base::source::Span;
use crate::front::language::{Problem, Severity, Topic};

#[derive(Default)]
pub struct Reports {
    /// Each with its statement's number, and whether it is about more than names.
    ranked: Vec<((u32, bool), Diagnostic)>,
    statement: u32,
    errors: usize,
}

impl Reports {
    pub fn next_statement(&mut self) {
        self.statement += 1;
    }

    pub fn finish(&mut self, diagnostics: &mut Vec<Diagnostic>) {
        self.ranked.sort_by_key(|(rank, _)| *rank);
        diagnostics.extend(self.ranked.drain(..).map(|(_, diagnostic)| diagnostic));
        // Where the rank decides nothing, the order of the file is easier to work through.
        let mut codes = diagnostics.iter().filter(|diagnostic| diagnostic.is_error()).map(|error| error.exit);
        if codes.next().is_none_or(|first| codes.all(|code| code == first)) {
            diagnostics.sort_by_key(|diagnostic| diagnostic.span.start);
        }
    }
}

impl Checker<'_, '_> {
    /// Whether a diagnostic would be shown. Asking first saves the work of wording one that is not.
    pub(super) fn wants<'t>(&self, topic: impl Into<Topic<'t>>, span: Span) -> bool {
        use Problem::*;
        let topic = topic.into();
        let room = match self.dialect.severity(topic) {
            Severity::Allow => false,
            Severity::Warning => self.reports.ranked.len() - self.reports.errors < MAX_ERRORS,
            Severity::Error => self.reports.errors <= MAX_ERRORS,
        };
        // What the parser skipped may have held the missing use, loop, function or return.
        let needs_whole_file = matches!(
            topic.problem,
            MissingEntry
                | ForwardMismatch
                | NestedFunction
                | ConditionalDeclaration
                | ReturnOutsideFunction
                | WrongReturn
                | MissingReturn
                | NoLoop
                | UnusedName
                | NeverAssigned
        );
        room && !self
            .damage
            .lines
            .iter()
            .any(|lines| needs_whole_file || (lines.start..=lines.end).contains(&span.start))
    }

    /// Reports a problem, and gives the diagnostic for adding to if it will be shown.
    pub(super) fn report<'t>(
        &mut self,
        topic: impl Into<Topic<'t>>,
        span: Span,
        message: impl Into<String>,
    ) -> Option<&mut Diagnostic> {
        use Problem::*;
        let topic = topic.into();
        if !self.wants(topic, span) {
            return None;
        }
        let about_names = matches!(
            topic.problem,
            UndeclaredName
                | DuplicateName
                | ShadowedName
                | NotAVariable
                | NotAFunction
                | AssignedConstant
                | AssignedParameter
        );
        let diagnostic = self.dialect.diagnostic(topic, span, message);
        self.reports.errors += usize::from(diagnostic.is_error());
        self.reports.ranked.push(((self.reports.statement, !about_names), diagnostic));
        self.reports.ranked.last_mut().map(|(_, diagnostic)| diagnostic)
    }

    /// Reports a problem that involves an earlier declaration.
    pub(super) fn report_with<'t>(
        &mut self,
        topic: impl Into<Topic<'t>>,
        span: Span,
        message: String,
        other: Span,
        label: &str,
    ) {
        let in_source = (other.start as usize) < self.tree.prelude_start();
        if let Some(diagnostic) = self.report(topic, span, message).filter(|_| in_source) {
            diagnostic.related.push((other, label.to_string()));
        }
    }
}
