//! Statements as values. What is wanted of the whole passes down to each statement that can come last.

use super::types::Ty;
use super::{Checker, Value, Want};
use crate::base::source::Span;
use crate::front::language::{Problem, Subject};
use crate::front::syntax::ast::{self, StmtKind};
use crate::middle::typed::{Expr, ExprKind, Repr, Stmt};

type Node<'a> = &'a ast::Stmt<'a>;

impl<'a> Checker<'a, '_> {
    /// Notes that the current function has statements inside an expression.
    pub(super) fn needs_flattening(&mut self) {
        self.signatures[self.function.index()].needs_flattening = true;
    }

    /// A statement as the one value of a type, or as no value of one that has none.
    pub(super) fn after_statement(&mut self, statement: &'a Stmt<'a>, ty: Ty, span: Span) -> Value<'a> {
        let repr = Some(self.types.repr(ty)).filter(|repr| *repr != Repr::Void).unwrap_or(Repr::INT);
        Value::new(self.build.after(&[statement], self.build.zero(repr, span)), ty)
    }

    /// The statement that evaluates an expression for its effects.
    #[inline]
    pub(super) fn discard(&self, value: &'a Expr<'a>, span: Span) -> &'a Stmt<'a> {
        match value.kind {
            ExprKind::After(steps, result) if result.is_constant() => steps,
            _ => self.build.stmt(crate::middle::typed::StmtKind::Evaluate(value), span),
        }
    }

    /// Makes a value what is wanted. Values that are not used all come out alike, so that they can be branches.
    pub(super) fn satisfy(&mut self, value: Value<'a>, want: Want) -> Value<'a> {
        match want {
            Want::Type(ty, about) => self.fit(value, ty, about),
            Want::Any => value,
            Want::Nothing => {
                self.check_droppable(&value);
                self.after_statement(self.discard(value.expr, value.expr.span), Ty::VOID, value.expr.span)
            }
        }
    }

    pub(super) fn value_of(&mut self, node: Node<'a>, want: Want) -> Value<'a> {
        self.needs_flattening();
        if want == Want::Nothing {
            let statement = self.statement(node);
            return self.after_statement(statement, Ty::VOID, node.span);
        }
        self.reports.next_statement();
        self.deeper(|this| match node.kind {
            StmtKind::Block(body) => {
                this.open_scope(body, node.span);
                this.hoist(body);
                let value = this.value_of_last(body, want, node.span);
                this.close_scope();
                value
            }
            StmtKind::Sequence(body) => this.value_of_last(body, want, node.span),
            StmtKind::If(&(condition, then, otherwise, None)) => {
                this.value_of_choice(condition, then, otherwise, want, node.span)
            }
            StmtKind::Do(value) => {
                let value = this.value_for(value, want);
                this.satisfy(value, want)
            }
            _ => {
                let jumps = matches!(
                    node.kind,
                    StmtKind::Return(_) | StmtKind::Result(_) | StmtKind::Break(_) | StmtKind::Continue(_)
                );
                let ty = if matches!(node.kind, StmtKind::Broken) {
                    Ty::ERROR
                } else if jumps {
                    Ty::NEVER
                } else {
                    this.nothing
                };
                let statement = this.statement(node);
                this.statement_value(statement, ty, want, node.span)
            }
        })
    }

    fn statement_value(&mut self, statement: &'a Stmt<'a>, ty: Ty, want: Want, span: Span) -> Value<'a> {
        let value = self.after_statement(statement, ty, span);
        match want {
            Want::Type(wanted, about) if !self.fits(&value, wanted, None) => {
                let message = format!("expected `{}`, but this gives no value", self.types.name(wanted));
                self.report((Problem::TypeMismatch, about), Span { end: span.start + 1, ..span }, message);
                self.faulty(span)
            }
            _ => self.satisfy(value, want),
        }
    }

    fn value_of_last(&mut self, body: &'a [Node<'a>], want: Want, span: Span) -> Value<'a> {
        let Some((last, before)) = body.split_last() else {
            return self.statement_value(self.no_statement(span), self.nothing, want, span);
        };
        let steps = self.statements(before);
        let value = self.value_of(last, want);
        Value::new(self.build.after(steps, value.expr), value.ty)
    }

    fn value_of_choice(
        &mut self,
        condition: &'a ast::Expr<'a>,
        then: Node<'a>,
        otherwise: Option<Node<'a>>,
        want: Want,
        span: Span,
    ) -> Value<'a> {
        let condition = self.condition(condition);
        let branch_want = if self.policy.valued_choices { want } else { Want::Any };
        let mut branches = [Some(then), otherwise].map(|branch| match branch {
            Some(branch) => self.value_of(branch, branch_want),
            None => self.statement_value(self.no_statement(span), self.nothing, branch_want, span),
        });
        if !self.policy.valued_choices {
            let gives_nothing = !matches!(want, Want::Type(ty, _) if ty != self.nothing);
            let allowed = [Ty::ERROR, Ty::NEVER, if gives_nothing { self.nothing } else { Ty::NEVER }];
            if let Some(odd) = branches.iter().find(|branch| !allowed.contains(&branch.ty)) {
                let demand = if gives_nothing { "give nothing" } else { "return" };
                let message = format!("this choice has no value, so each of its branches must {demand}");
                let about = if let Want::Type(_, about) = want { about } else { Subject::Result };
                self.report(
                    (Problem::TypeMismatch, about),
                    Span { end: odd.expr.span.start + 1, ..odd.expr.span },
                    message,
                );
                return self.faulty(span);
            }
        }
        let ty = self.merge(&mut branches, branch_want);
        let choice =
            Value::new(self.build.conditional(condition, branches[0].expr, branches[1].expr, span), ty);
        if self.policy.valued_choices { choice } else { self.satisfy(choice, want) }
    }

    /// Gives branches, each of which has satisfied what is wanted, one type.
    pub(super) fn merge(&mut self, branches: &mut [Value<'a>], want: Want) -> Ty {
        match want {
            _ if branches.iter().any(|branch| branch.ty == Ty::ERROR) => Ty::ERROR,
            Want::Type(ty, _) => ty,
            Want::Any if branches.iter().any(|branch| branch.ty != Ty::VOID && branch.ty != Ty::NEVER) => {
                self.unify(branches)
            }
            Want::Any if branches.iter().all(|branch| branch.ty == Ty::NEVER) => Ty::NEVER,
            _ => {
                branches.iter_mut().for_each(|branch| *branch = self.satisfy(*branch, Want::Nothing));
                Ty::VOID
            }
        }
    }
}
