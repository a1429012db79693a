//! The limits on a syntax tree that a grammar cannot state. Once they hold, every later pass may recurse.

use super::ast::{Expr, ExprKind, Stmt, StmtKind, Type, Visit};
use crate::base::diagnostic::{Diagnostic, MAX_ERRORS};
use crate::base::source::Span;
use crate::front::language::{Dialect, Problem};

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
        // A chain is flat here, but the checker groups it into a tree.
        let levels = if let ExprKind::Chain(_, links) = node.kind { links.len() } else { 1 };
        self.descend(node.span, levels, |depth| node.visit_children(depth));
    }

    fn visit_stmt(&mut self, node: &'a Stmt<'a>) {
        self.descend(node.span, 1, |depth| node.visit_children(depth));
    }

    fn visit_type(&mut self, node: &'a Type<'a>) {
        self.descend(node.span, 1, |depth| node.visit_children(depth));
    }
}

/// Enforces `calls_in_expressions = false`.
pub struct PlainCalls<'d> {
    pub dialect: &'d Dialect,
    pub errors: Vec<Diagnostic>,
}

impl PlainCalls<'_> {
    fn refuse(&mut self, span: Span, message: &str) {
        if self.errors.len() < MAX_ERRORS {
            self.errors.push(self.dialect.diagnostic(Problem::SyntaxError, span, message));
        }
    }
}

impl<'a> Visit<'a> for PlainCalls<'_> {
    fn visit_stmt(&mut self, node: &'a Stmt<'a>) {
        use StmtKind::*;
        let (Variable(_, _, Some(value))
        | Constant(_, _, value)
        | Assign(_, value)
        | Discard(value)
        | Do(value)) = node.kind
        else {
            return node.visit_children(self);
        };
        let (ExprKind::Call(_, arguments) | ExprKind::Builtin(_, arguments)) = value.kind else {
            return node.visit_children(self);
        };
        if let Some(argument) = arguments
            .iter()
            .find(|argument| !matches!(argument.kind, ExprKind::Use(_) | ExprKind::Literal(_)))
        {
            self.refuse(argument.span, "an argument must be a name or a literal");
        }
    }

    fn visit_expr(&mut self, node: &'a Expr<'a>) {
        match node.kind {
            ExprKind::Call(..) | ExprKind::Builtin(..) => {
                self.refuse(node.span, "a call must be a statement, or all that follows an `=`")
            }
            _ => node.visit_children(self),
        }
    }
}
