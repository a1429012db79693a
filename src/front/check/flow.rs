//! Questions about the paths through a function, answered from its text: no condition is evaluated.

use super::Checker;
use crate::front::language::Reading;
use crate::front::syntax::ast::{Expr, ExprKind, Stmt, StmtKind, Visit};

impl<'a> Checker<'a, '_> {
    /// Whether control cannot reach the end of a statement.
    pub(super) fn always_returns(&self, statement: &'a Stmt<'a>) -> bool {
        match statement.kind {
            StmtKind::Return(_) | StmtKind::Result(_) => true,
            StmtKind::Block(body) | StmtKind::Sequence(body) => {
                body.iter().rev().any(|inner| self.always_returns(inner))
            }
            StmtKind::If(&(_, then, Some(otherwise), _)) => {
                self.always_returns(then) && self.always_returns(otherwise)
            }
            StmtKind::While(&(condition, body, _, _, otherwise, _)) if self.policy.loops_can_return => {
                let never_ends = self.is_true(condition)
                    || otherwise.is_some_and(|otherwise| self.always_returns(otherwise));
                never_ends && !contains(body, |inner| matches!(inner, StmtKind::Break(_)))
            }
            _ => false,
        }
    }

    fn is_true(&self, condition: &Expr) -> bool {
        matches!(condition.kind, ExprKind::True)
            || matches!(condition.kind, ExprKind::Literal(token) if self.literal_row(token).is_some_and(|row| row.read == Reading::True))
    }
}

/// Whether some statement inside `body`, but outside its nested functions, is `wanted`.
pub fn contains<'a>(body: &'a Stmt<'a>, wanted: fn(StmtKind) -> bool) -> bool {
    struct Search(fn(StmtKind) -> bool, bool);
    impl<'a> Visit<'a> for Search {
        fn visit_stmt(&mut self, node: &'a Stmt<'a>) {
            self.1 |= self.0(node.kind);
            if !self.1 && !matches!(node.kind, StmtKind::Function(..) | StmtKind::Routine(..)) {
                node.visit_children(self);
            }
        }
    }
    let mut search = Search(wanted, false);
    search.visit_stmt(body);
    search.1
}
