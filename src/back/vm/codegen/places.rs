//! Variables and elements as the VM's registers, places and areas.

use super::Generator;
use crate::back::vm::{Area, Home, Index, Instruction, Place, Reg, Subscript};
use crate::base::source::Span;
use crate::middle::typed::constant::Number;
use crate::middle::typed::{self, Bounds, Effects, Expr, ExprKind, FunctionId, Primitive, Repr, VariableId};

impl<'a> Generator<'_, 'a> {
    /// The register that a variable is, if it is one: a scalar of this function, held by value.
    pub(super) fn register_of(&self, id: VariableId) -> Option<Reg> {
        let variable = &self.program[id];
        let direct =
            self.program.owner(id) == self.function && !variable.by_reference && variable.bounds.is_empty();
        direct.then(|| Reg(self.layout.offset(id) as u32))
    }

    /// Where a variable starts.
    pub(super) fn home(&mut self, id: VariableId, span: Span) -> Home {
        let (owner, offset) = (self.program.owner(id), self.layout.offset(id) as u32);
        let own = match owner {
            _ if owner == self.function => Home::Local(offset),
            FunctionId::MAIN => Home::Global(offset),
            _ => Home::Outer(self.numbers[owner.index()], offset),
        };
        match own {
            _ if !self.program[id].by_reference => own,
            Home::Local(_) => Home::Through(Reg(offset)),
            _ => {
                let address = self.temporary(1);
                self.emit(Instruction::Load(address, Place(own, Subscript::NONE)), span);
                Home::Through(address)
            }
        }
    }

    pub(super) fn area(&mut self, id: VariableId, span: Span) -> Area {
        Area(self.home(id, span), self.program[id].repr.words())
    }

    /// Evaluates a place's subscripts. `later` is what is evaluated between now and the place's use.
    pub(super) fn place_of(&mut self, place: typed::Place<'a>, later: Effects, span: Span) -> Place {
        let bounds = self.program[place.variable].bounds;
        let mut subscripts = vec![Subscript::NONE; place.subscripts.len()];
        let order: Vec<usize> = self.program.in_order(subscripts.len()).collect();
        for (done, &index) in order.iter().enumerate() {
            let later = order[done + 1..]
                .iter()
                .map(|other| place.subscripts[*other].effects)
                .fold(later, Effects::max);
            subscripts[index] = self.subscript(place.subscripts[index], bounds[index], later, span);
        }
        let flattened = subscripts.into_iter().reduce(|row, column| {
            let position = self.temporary(1);
            self.emit(Instruction::Position2(position, row, column), span);
            positioned(position, row.length * column.length)
        });
        Place(self.home(place.variable, span), flattened.unwrap_or(Subscript::NONE))
    }

    fn subscript(
        &mut self,
        expr: &'a Expr<'a>,
        Bounds { low, length }: Bounds,
        later: Effects,
        span: Span,
    ) -> Subscript {
        let (base, added) = split_constant(expr, Bounds { low, length });
        let register = self.value(base);
        let index = match base.repr {
            Repr::FLOAT => Index::Float(register),
            Repr::BIG => Index::Big(register),
            _ => Index::Int(register),
        };
        let subscript = Subscript { index, bias: added - low, low, length };
        // An instruction checks its own subscript. That is too late if something can be seen to happen first.
        if later < Effects::Acts {
            return subscript;
        }
        let position = self.temporary(1);
        self.emit(Instruction::Position(position, subscript), span);
        positioned(position, length)
    }

    /// Gives a variable its zero.
    pub(super) fn zero(&mut self, variable: VariableId) {
        let (build, span, repr) = (self.program.build, Span::NOWHERE, self.program[variable].repr);
        let zero = build.zero(repr, span);
        let kind = if let Repr::Array(..) = repr {
            typed::StmtKind::Fill(variable, zero)
        } else {
            typed::StmtKind::Store(typed::Place::whole(variable), zero)
        };
        typed::FoldStmt::fold_stmt(self, build.stmt(kind, span));
    }
}

/// A subscript whose register holds a position from 0.
fn positioned(register: Reg, length: u32) -> Subscript {
    Subscript { index: Index::Int(register), bias: 0, low: 0, length }
}

/// Splits `i + 1` into `i` and 1, and drops what the subscript's own conversion and check make needless.
fn split_constant<'a>(expr: &'a Expr<'a>, Bounds { low, length }: Bounds) -> (&'a Expr<'a>, i32) {
    let small = |constant: &Expr| {
        Number::of(constant)?.whole().filter(|value| value.unsigned_abs() < 1 << 16).map(|value| value as i32)
    };
    let sum = match expr.kind {
        ExprKind::Apply(Primitive::Trunc, &[inner]) => return (inner, 0),
        ExprKind::InRange(inner, least, most)
            if least <= low && i64::from(low) + i64::from(length) <= most.into() =>
        {
            inner
        }
        _ => expr,
    };
    match sum.kind {
        ExprKind::Apply(Primitive::Add, &[base, constant]) if let Some(added) = small(constant) => {
            (base, added)
        }
        ExprKind::Apply(Primitive::Sub, &[base, constant]) if let Some(taken) = small(constant) => {
            (base, -taken)
        }
        _ => (sum, 0),
    }
}
