//! Rewrites a program for a machine that can move only one value at a time. Afterwards no expression
//! has a whole array as its value: arrays are copied element by element, an array argument is a
//! reference to a copy, and an array result is stored through an extra, last parameter.

use bumpalo::Bump;

use crate::base::source::Span;
use crate::middle::typed::{
    Expr, ExprKind, Fold, FunctionId, Place, Primitive, Repr, Stmt, StmtKind, TypedProgram, VariableId,
};

/// The program must be evaluated from left to right. `index` is the representation for new subscripts.
pub fn spell_out_arrays(program: &mut TypedProgram, index: Repr) {
    let is_array = |repr| matches!(repr, Repr::Array(..));
    let has_array_variables = program.variables.iter().any(|variable| is_array(variable.repr));
    if !has_array_variables && !program.functions.iter().any(|function| is_array(function.result)) {
        return;
    }
    for function in program.function_ids() {
        let Some(result) = Some(program[function].result).filter(|result| is_array(*result)) else {
            continue;
        };
        let parameter = program.add_temporary(program[function].scope, result);
        program[function].parameters.push(parameter);
        program[function].result = Repr::Void;
    }
    for function in program.function_ids() {
        for parameter in program[function].parameters.clone() {
            program[parameter].by_reference |= is_array(program[parameter].repr);
        }
        let body = program[function].body;
        program[function].body = Lowering { program, function, index }.rebuild_stmt(body);
    }
}

struct Lowering<'l, 'a> {
    program: &'l mut TypedProgram<'a>,
    function: FunctionId,
    index: Repr,
}

fn is_whole_array(value: &Expr) -> bool {
    matches!(value.repr, Repr::Array(..)) && !matches!(value.kind, ExprKind::Address(_))
}

impl<'a> Lowering<'_, 'a> {
    fn temporary(&mut self, repr: Repr) -> VariableId {
        self.program.add_temporary(self.program[self.function].scope, repr)
    }

    fn address(&self, array: VariableId, span: Span) -> &'a Expr<'a> {
        self.program.build.expr(ExprKind::Address(Place::whole(array)), self.program[array].repr, span)
    }

    /// The element at a position that is counted from 0.
    fn element(&self, array: VariableId, position: &'a Expr<'a>) -> Place<'a> {
        let (build, span) = (self.program.build, position.span);
        let low = i64::from(self.program[array].bounds[0].low);
        let subscript = match position.kind {
            ExprKind::Int(position) => build.number(low + position, self.index, span),
            _ if low == 0 => position,
            _ => build.apply(
                Primitive::Add,
                &[position, build.number(low, self.index, span)],
                self.index,
                span,
            ),
        };
        Place { variable: array, subscripts: build.list(&[subscript]) }
    }

    fn copy(&mut self, to: VariableId, from: VariableId, span: Span) -> &'a Stmt<'a> {
        let (build, index, counter) = (self.program.build, self.index, self.temporary(self.index));
        let (position, number) = (self.program.load(counter, span), |value| build.number(value, index, span));
        let source = self.element(from, position);
        let value = build.expr(ExprKind::Load(source), self.program.repr_of(source), span);
        let store = build.stmt(StmtKind::Store(self.element(to, position), value), span);
        let advance =
            build.store(counter, build.apply(Primitive::Add, &[position, number(1)], index, span), span);
        let more = build.test(Primitive::Ne, &[position, number(self.program[to].repr.words().into())]);
        let repeat = build.stmt(StmtKind::DoWhile(build.sequence(&[store, advance], span), more), span);
        build.sequence(&[build.store(counter, number(0), span), repeat], span)
    }

    /// Builds a value in an array that the value does not use.
    fn build_in(&mut self, array: VariableId, value: &'a Expr<'a>) -> &'a Stmt<'a> {
        let (build, span) = (self.program.build, value.span);
        let kind = match value.kind {
            ExprKind::Load(place) => return self.copy(array, place.variable, span),
            ExprKind::Array(elements) => {
                let store = |(position, element): (i64, &&'a Expr<'a>)| {
                    let place = self.element(array, build.number(position, self.index, span));
                    build.stmt(StmtKind::Store(place, self.rebuild_expr(element)), span)
                };
                StmtKind::Sequence(build.list(&(0..).zip(elements).map(store).collect::<Vec<_>>()))
            }
            ExprKind::Call(function, arguments) => {
                let mut arguments: Vec<&Expr> =
                    arguments.iter().map(|argument| self.rebuild_expr(argument)).collect();
                arguments.push(self.address(array, span));
                StmtKind::Evaluate(build.expr(
                    ExprKind::Call(function, build.list(&arguments)),
                    Repr::Void,
                    span,
                ))
            }
            ExprKind::Conditional(&(condition, then, otherwise)) => StmtKind::If(
                self.rebuild_expr(condition),
                self.build_in(array, then),
                Some(self.build_in(array, otherwise)),
            ),
            ExprKind::After(first, value) => {
                StmtKind::Sequence(build.list(&[self.rebuild_stmt(first), self.build_in(array, value)]))
            }
            // Only a `Fail` is left, which gives no value.
            _ => StmtKind::Evaluate(build.expr(value.kind, Repr::Void, span)),
        };
        build.stmt(kind, span)
    }
}

impl<'a> Fold<'a> for Lowering<'_, 'a> {
    fn arena(&self) -> &'a Bump {
        self.program.build.0
    }

    /// An array that gets here is an argument, or is evaluated only for its effects.
    fn rebuild_expr(&mut self, node: &'a Expr<'a>) -> &'a Expr<'a> {
        if !is_whole_array(node) {
            return node.fold_children(self);
        }
        let copy = self.temporary(node.repr);
        let (build, steps) = (self.program.build, [self.build_in(copy, node)]);
        build.after(&steps, self.address(copy, node.span))
    }

    fn rebuild_stmt(&mut self, node: &'a Stmt<'a>) -> &'a Stmt<'a> {
        let (build, span) = (self.program.build, node.span);
        match node.kind {
            StmtKind::Store(place, value) if is_whole_array(value) => match value.kind {
                ExprKind::Load(_) => self.build_in(place.variable, value),
                ExprKind::Array(elements) if elements.iter().all(|element| element.is_constant()) => {
                    self.build_in(place.variable, value)
                }
                _ => {
                    let built = self.temporary(value.repr);
                    build.sequence(
                        &[self.build_in(built, value), self.copy(place.variable, built, span)],
                        span,
                    )
                }
            },
            StmtKind::Return(Some(value)) if is_whole_array(value) => {
                let result =
                    *self.program[self.function].parameters.last().expect("the result has a parameter");
                build
                    .sequence(&[self.build_in(result, value), build.stmt(StmtKind::Return(None), span)], span)
            }
            _ => node.fold_children(self),
        }
    }
}
