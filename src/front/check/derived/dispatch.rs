//! Calls whose callee is chosen as the program runs. The whole program is known, so each is a choice among plain calls.

use super::{NOWHERE, Routine, Steps};
use crate::front::check::names::Space;
use crate::front::check::types::{Member, Ty};
use crate::front::check::{Checker, Value};
use crate::front::syntax::ast::Symbol;
use crate::middle::typed::{
    Expr, ExprKind, FaultKind, FunctionId, Place, Primitive, Repr, Stmt, StmtKind, VariableId,
};

impl<'a> Checker<'a, '_> {
    /// Passes the current routine's parameters on, but for the first `skipped`, and returns the result.
    fn forward(&self, callee: FunctionId, skipped: usize) -> &'a Stmt<'a> {
        let (build, routine) = (self.build, &self.program[self.function]);
        let argument = |parameter: &VariableId| match self.program[*parameter] {
            ref variable if variable.by_reference => {
                build.expr(ExprKind::Address(Place::whole(*parameter)), variable.repr, NOWHERE)
            }
            _ => self.program.load(*parameter, NOWHERE),
        };
        let arguments: Vec<&Expr> = routine.parameters[skipped..].iter().map(argument).collect();
        match build.call(callee, &arguments, routine.result, NOWHERE) {
            call if call.repr == Repr::Void => {
                build.sequence(&[build.evaluate(call), build.stmt(StmtKind::Return(None), NOWHERE)], NOWHERE)
            }
            call => build.give(call),
        }
    }

    /// A binary search among the functions of the value's type.
    pub(super) fn derive_call_value(&mut self, callee: Value<'a>) -> Steps<'a> {
        let (build, candidates) =
            (self.build, self.function_values.get(&callee.ty).map_or(&[][..], Vec::as_slice));
        let is_null = build.test(Primitive::Eq, &[callee.expr, build.int(0, NOWHERE)]);
        let fail = build.fail(FaultKind::NullReference, NOWHERE);
        match candidates {
            [] => vec![build.repeat(build.boolean(true, NOWHERE), &[fail])],
            _ => vec![build.when(is_null, &[fail]), self.search(callee.expr, candidates)],
        }
    }

    fn search(&self, number: &'a Expr<'a>, candidates: &[(usize, FunctionId)]) -> &'a Stmt<'a> {
        let (build, (low, high)) = (self.build, candidates.split_at(candidates.len() / 2));
        if low.is_empty() {
            return self.forward(high[0].1, 1);
        }
        let is_low = build.test(Primitive::Lt, &[number, build.int(high[0].0 as i64, NOWHERE)]);
        build.stmt(StmtKind::If(is_low, self.search(number, low), Some(self.search(number, high))), NOWHERE)
    }

    /// Tests for each of the nearest classes that override the method, which answer for their own descendants.
    /// If there is none, this is one plain call.
    pub(super) fn derive_dispatch(&mut self, class: Ty, name: Symbol) -> Steps<'a> {
        let (build, mut steps) = (self.build, Steps::new());
        let Some((holder, Member::Method(own))) = self.find_member(class, name, Space::Functions) else {
            return steps;
        };
        let object = self.program.load(self.program[self.function].parameters[0], NOWHERE);
        for (ty, method) in self.overriders.get(&own).cloned().unwrap_or_default() {
            if class == holder || self.types.includes(class, ty) {
                let is_final = !self.overriders.contains_key(&method);
                let callee = if is_final { method } else { self.routine(Routine::Dispatch(ty, name)) };
                let test = build.expr(ExprKind::Is(object, self.shape(ty)), Repr::BOOL, NOWHERE);
                steps.push(build.when(test, &[self.forward(callee, 0)]));
            }
        }
        steps.push(self.forward(own, 0));
        steps
    }
}
