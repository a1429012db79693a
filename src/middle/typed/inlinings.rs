//! Remembers the calls that inlining has removed, so that a fault can still show them.
//!
//! A node that is copied into a caller gets a span with its own start, but with an index into this table
//! in the place of its end. It is still on the right line, and any later pass carries the mark along.

use super::FunctionId;
use crate::base::source::Span;

/// No file is large enough for a true end to have this bit.
const MARK: u32 = 1 << 31;

#[derive(Clone, Copy)]
struct Inlining {
    /// The node's span in the callee.
    inner: Span,
    callee: FunctionId,
    site: Span,
}

#[derive(Clone, Default)]
pub struct Inlinings(Vec<Inlining>);

impl Inlinings {
    /// The span for a copy of a node of `callee` that replaces the call at `site`.
    pub fn mark(&mut self, inner: Span, callee: FunctionId, site: Span) -> Span {
        self.0.push(Inlining { inner, callee, site });
        Span { start: inner.start, end: MARK | (self.0.len() as u32 - 1) }
    }

    fn marked(&self, span: Span) -> Option<Inlining> {
        self.0.get((span.end ^ MARK) as usize).copied()
    }

    /// The span in the source.
    pub fn original(&self, mut span: Span) -> Span {
        while let Some(inlining) = self.marked(span) {
            span = inlining.inner;
        }
        span
    }

    /// The removed calls that lead to a span, innermost first.
    pub fn calls(&self, span: Span) -> Vec<(FunctionId, Span)> {
        let Some(Inlining { inner, callee, site }) = self.marked(span) else { return Vec::new() };
        [self.calls(inner), vec![(callee, self.original(site))], self.calls(site)].concat()
    }
}
