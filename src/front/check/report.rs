//! Collects the checker's diagnostics. The first error decides the exit code, so they are ranked:
//! statement by statement, names before types within one unless a policy says otherwise, and unused names last.

use super::Checker;
use crate::base::diagnostic::{Diagnostic, MAX_ERRORS, Suggestion};
use crate::base::source::Span;
use crate::front::language::{Problem, Severity, Topic};
use crate::front::syntax::ast::Token;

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

    /// Whether the last diagnostic says that this very name is declared twice.
    pub fn is_known_duplicate(&self, span: Span) -> bool {
        self.ranked
            .last()
            .is_some_and(|(_, last)| last.span == span && last.kind == Problem::DuplicateName.name())
    }

    pub fn is_clean(&self) -> bool {
        self.errors == 0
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
                | IncompleteMatch
                | UnknownMember
        );
        room && (self.damage.lines.is_empty() || !needs_whole_file && !self.damage.covers(span))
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
        // A generic function of the prelude is checked once for each type.
        let is_repeat = || self.reports.ranked.iter().any(|(_, earlier)| earlier.span == span);
        if !self.wants(topic, span) || (span != Span::NOWHERE && self.tree.in_prelude(span) && is_repeat()) {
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
        self.reports
            .ranked
            .push(((self.reports.statement, !about_names && !self.policy.errors_in_order), diagnostic));
        self.reports.ranked.last_mut().map(|(_, diagnostic)| diagnostic)
    }

    /// Where a name's own letters are, without the mark or the quotes that its token may have.
    pub(super) fn letters(&self, name: Token) -> Span {
        let (written, own) = (self.tree.text(name.span), self.name(name).as_bytes());
        let Some(spare) = written.len().checked_sub(own.len()).filter(|spare| *spare > 0) else {
            return name.span;
        };
        let start = (0..=spare).find(|at| written[*at..][..own.len()].eq_ignore_ascii_case(own));
        let start = start.map(|at| name.span.start as usize + at);
        start.map_or(name.span, |start| Span::new(start, start + own.len()))
    }

    pub(super) fn respelling(&self, name: Token, meant: &str) -> Suggestion {
        Suggestion::replace(self.letters(name), meant)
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
