//! The limits on a syntax tree that a grammar cannot state. Once they hold, every later pass may recurse.

use super::ast::{Expr, ExprKind, Pattern, PatternKind, Stmt, StmtKind, Type, Visit};
use super::context::SyntaxContext;
use super::errors::Note;
use crate::base::source::Span;

/// How deep a tree may be. It leaves room for the deepest brackets around the longest chain.
pub const MAX_DEPTH: usize = 25_000;

/// Finds the first place where the tree is too deep.
#[derive(Default)]
pub struct Depth {
    depth: usize,
    pub too_deep: Option<Span>,
}

impl Depth {
    fn descend(&mut self, span: Span, levels: usize, children: impl FnOnce(&mut Depth)) {
        /// A short text cannot hold a deep tree, which spares nearly every node a visit.
        const LEVELS_PER_BYTE: usize = 4;
        self.depth += levels;
        if self.depth > MAX_DEPTH {
            self.too_deep.get_or_insert(span);
        } else if self.depth + LEVELS_PER_BYTE * span.range().len() > MAX_DEPTH {
            children(self);
        }
        self.depth -= levels;
    }
}

impl<'a> Visit<'a> for Depth {
    fn visit_expr(&mut self, node: &'a Expr<'a>) {
        // These are flat here, but the checker makes a tree of them.
        let levels = match node.kind {
            ExprKind::Chain(_, links) => links.len(),
            ExprKind::Match(_, arms) => 1 + arms.len(),
            ExprKind::Interpolation(parts) => 1 + parts.len(),
            _ => 1,
        };
        self.descend(node.span, levels, |depth| node.visit_children(depth));
    }

    fn visit_stmt(&mut self, node: &'a Stmt<'a>) {
        self.descend(node.span, 1, |depth| node.visit_children(depth));
    }

    fn visit_pattern(&mut self, node: &'a Pattern<'a>) {
        let levels = if let PatternKind::Fields(_, parts) = node.kind { 1 + parts.len() } else { 1 };
        self.descend(node.span, levels, |depth| node.visit_children(depth));
    }

    fn visit_type(&mut self, node: &'a Type<'a>) {
        self.descend(node.span, 1, |depth| node.visit_children(depth));
    }
}

// What follows enforces `calls_in_expressions = false`. It looks at each node as the parser makes it, so that
// an error stands even if the parser later gives up. Each ranks where a grammar without such calls would fail.

fn is_call(node: &Expr) -> bool {
    use ExprKind::*;
    match node.kind {
        Apply(Expr { kind: Member(..), .. }, _) => false,
        kind => matches!(kind, Call(..) | Builtin(..) | Apply(..) | NewList(_)),
    }
}

fn is_term(node: &Expr) -> bool {
    use ExprKind::*;
    matches!(node.kind, Use(_) | Literal(_) | Signed(..) | Unit | Interpolation(_))
}

/// Refuses the calls among a node's own operands.
struct Operands<'t, 'a> {
    tree: &'t SyntaxContext<'a>,
    start: u32,
}

impl<'a> Visit<'a> for Operands<'_, 'a> {
    fn visit_expr(&mut self, node: &'a Expr<'a>) {
        if is_call(node) {
            // A call that comes first is whole until the token after it.
            let rank = if node.span.start == self.start { node.span.end } else { node.span.start };
            let message = "a call must be a statement, or all that follows an `=`";
            self.tree.note(Note::Misplaced(node.span, rank, message.to_string()));
        }
    }

    fn visit_stmt(&mut self, _: &'a Stmt<'a>) {}
}

#[cold]
pub fn check_calls_in_stmt<'a>(tree: &SyntaxContext<'a>, node: &'a Stmt<'a>) {
    use StmtKind::*;
    if !matches!(node.kind, Variable(..) | Constant(..) | Assign(..) | Discard(_) | Do(_)) {
        node.visit_children(&mut Operands { tree, start: node.span.start });
    }
}

#[cold]
pub fn check_calls_in_expr<'a>(tree: &SyntaxContext<'a>, node: &'a Expr<'a>) {
    use ExprKind::*;
    let (Call(_, arguments) | Builtin(_, arguments) | Apply(_, arguments) | NewList(arguments)) = node.kind
    else {
        return node.visit_children(&mut Operands { tree, start: node.span.start });
    };
    if let Some(argument) = arguments.iter().find(|argument| !is_term(argument)) {
        let mut first = *argument;
        while let Binary(left, ..) | Chain(left, _) | OrElse(left, _) = first.kind {
            first = left;
        }
        let rank = if is_term(first) { first.span.end } else { argument.span.start };
        tree.note(Note::Misplaced(
            argument.span,
            rank,
            "an argument must be a name or a literal".to_string(),
        ));
    }
}
