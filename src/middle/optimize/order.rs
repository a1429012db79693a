//! Changes the order in which a program's operands are evaluated, for a machine that has the other one.
//! Where the order could show, the operands are first evaluated into temporaries.

use bumpalo::Bump;

use crate::middle::typed::{
    Effects, Expr, ExprKind, Fold, Order, Place, ScopeId, Stmt, StmtKind, TypedProgram,
};

/// Afterwards the program has the order `wanted`, and behaves as before, except in when it faults:
/// of two faults with no effect between them it may meet either, and it checks a subscript only once the
/// whole statement's operands are evaluated.
pub fn reorder(program: &mut TypedProgram, wanted: Order) {
    if program.order == wanted {
        return;
    }
    for id in program.function_ids() {
        let (body, scope) = (program[id].body, program[id].scope);
        program[id].body = Reorder { program, scope }.rebuild_stmt(body);
    }
    program.order = wanted;
}

struct Reorder<'r, 'a> {
    program: &'r mut TypedProgram<'a>,
    scope: ScopeId,
}

impl<'a> Reorder<'_, 'a> {
    /// Replaces the parts by temporaries, which `steps` fills in the old order.
    fn pin(&mut self, parts: &[&'a Expr<'a>], steps: &mut Vec<&'a Stmt<'a>>) -> &'a [&'a Expr<'a>] {
        let (build, mut parts) = (self.program.build, parts.to_vec());
        let matters = parts.iter().filter(|part| !part.is_constant()).count() > 1
            && parts.iter().any(|part| part.effects >= Effects::Acts);
        for index in self.program.in_order(parts.len()).filter(|_| matters) {
            parts[index] = self.pinned(parts[index], steps);
        }
        build.list(&parts)
    }

    fn pinned(&mut self, part: &'a Expr<'a>, steps: &mut Vec<&'a Stmt<'a>>) -> &'a Expr<'a> {
        let build = self.program.build;
        match part.kind {
            _ if part.is_constant() => part,
            ExprKind::Address(place) => {
                let subscripts: Vec<&Expr> =
                    place.subscripts.iter().map(|subscript| self.pinned(subscript, steps)).collect();
                build.expr(
                    ExprKind::Address(Place { subscripts: build.list(&subscripts), ..place }),
                    part.repr,
                    part.span,
                )
            }
            _ => {
                let temporary = self.program.add_temporary(self.scope, part.repr);
                steps.push(build.store(temporary, part, part.span));
                self.program.load(temporary, part.span)
            }
        }
    }
}

impl<'a> Fold<'a> for Reorder<'_, 'a> {
    fn arena(&self) -> &'a Bump {
        self.program.build.0
    }

    fn rebuild_expr(&mut self, node: &'a Expr<'a>) -> &'a Expr<'a> {
        let (node, mut steps) = (node.fold_children(self), Vec::new());
        let kind = match node.kind {
            ExprKind::Apply(primitive, operands) => {
                ExprKind::Apply(primitive, self.pin(operands, &mut steps))
            }
            ExprKind::Call(function, arguments) => ExprKind::Call(function, self.pin(arguments, &mut steps)),
            ExprKind::Array(elements) => ExprKind::Array(self.pin(elements, &mut steps)),
            ExprKind::New(shape, slots) => ExprKind::New(shape, self.pin(slots, &mut steps)),
            ExprKind::Load(place) => {
                ExprKind::Load(Place { subscripts: self.pin(place.subscripts, &mut steps), ..place })
            }
            _ => return node,
        };
        let build = self.program.build;
        if steps.is_empty() { node } else { build.after(&steps, build.expr(kind, node.repr, node.span)) }
    }

    fn rebuild_stmt(&mut self, node: &'a Stmt<'a>) -> &'a Stmt<'a> {
        let (node, mut steps) = (node.fold_children(self), Vec::new());
        let StmtKind::Store(place @ Place { subscripts: [_, ..], .. }, value) = node.kind else {
            return node;
        };
        let parts: Vec<&Expr> = place.subscripts.iter().copied().chain([value]).collect();
        let Some((value, subscripts)) = self.pin(&parts, &mut steps).split_last() else { return node };
        steps.push(self.program.build.stmt(StmtKind::Store(Place { subscripts, ..place }, value), node.span));
        self.program.build.sequence(&steps, node.span)
    }
}
