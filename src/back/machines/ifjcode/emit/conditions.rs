//! Comparisons, as jumps and as values. The machine has only `LT`, `GT` and `EQ`, and jumps only on equality.

use super::Emitter;
use super::code::Operand;
use crate::back::emit::branch::Branching;
use crate::back::emit::{Emitted, Lack};
use crate::back::machines::ifjcode::table::Opcode;
use crate::middle::typed::{Expr, ExprKind, FoldStmt, Primitive, Repr, Stmt};

impl<'a> Branching<'a> for Emitter<'_, 'a> {
    type Mark = u32;
    type Error = Box<Lack>;

    fn statement(&mut self, node: &'a Stmt<'a>) -> Emitted {
        self.fold_stmt(node)
    }

    fn new_label(&mut self) -> u32 {
        self.labels += 1;
        self.labels - 1
    }

    fn mark(&mut self, label: u32) {
        self.add(Opcode::Mark, [Operand::Label(label)]);
    }

    fn jump(&mut self, label: u32) {
        self.add(Opcode::Jump, [Operand::Label(label)]);
    }

    fn test(&mut self, condition: &'a Expr<'a>, sense: bool, target: u32) -> Emitted {
        let busy = self.busy;
        match condition.kind {
            ExprKind::Apply(Primitive::IsNull, [optional]) => {
                let value = self.value(optional)?;
                self.jump_if_equal(value, Operand::Nil, sense, target);
            }
            ExprKind::Is(value, shape) => {
                let object = self.object(value)?;
                self.jump_if_shape(object, shape, sense, target);
            }
            ExprKind::Apply(Primitive::NonZero, [number]) => {
                let value = self.value(number)?;
                self.jump_if_equal(value, zero(number.repr), !sense, target);
            }
            ExprKind::Apply(relation, operands) if relation.is_comparison() => {
                let (operands, mut values) = (without_three_way(operands), [Operand::None; 2]);
                self.operands(operands, &mut values)?;
                self.jump_if(relation, values, operands[0].repr, sense, target);
            }
            _ => {
                let value = self.value(condition)?;
                self.jump_if_equal(value, Operand::Bool(sense), true, target);
            }
        }
        self.busy = busy;
        Ok(())
    }
}

pub fn zero(repr: Repr) -> Operand {
    if repr == Repr::FLOAT { Operand::Float(0.0) } else { Operand::Int(0) }
}

/// Comparing the three-way comparison of two texts with 0 is comparing the texts.
fn without_three_way<'a>(operands: &'a [&'a Expr<'a>]) -> &'a [&'a Expr<'a>] {
    match (operands[0].kind, operands[1].kind) {
        (ExprKind::Apply(Primitive::Compare, texts), ExprKind::Int(0)) => texts,
        _ => operands,
    }
}

impl Emitter<'_, '_> {
    /// Jumps if the truth of `a == b` is `sense`.
    pub(super) fn jump_if_equal(&mut self, a: Operand, b: Operand, sense: bool, target: u32) {
        self.add(
            if sense { Opcode::JumpIfEqual } else { Opcode::JumpUnlessEqual },
            [Operand::Label(target), a, b],
        );
    }

    /// Jumps if the truth of `a < b` is `sense`.
    pub(super) fn jump_if_less(&mut self, a: Operand, b: Operand, sense: bool, target: u32) {
        let truth = self.free_temporary();
        self.binary(Opcode::Less, truth, a, b);
        self.jump_if_equal(truth, Operand::Bool(sense), true, target);
    }

    fn jump_if(&mut self, relation: Primitive, [a, b]: [Operand; 2], repr: Repr, sense: bool, target: u32) {
        match relation {
            Primitive::Eq => self.jump_if_equal(a, b, sense, target),
            Primitive::Ne => self.jump_if_equal(a, b, !sense, target),
            Primitive::Lt => self.jump_if_less(a, b, sense, target),
            Primitive::Gt => self.jump_if_less(b, a, sense, target),
            Primitive::Ge => self.jump_if(Primitive::Le, [b, a], repr, sense, target),
            _ if repr != Repr::FLOAT => self.jump_if_less(b, a, !sense, target),
            // With NaN, `a <= b` is not the opposite of `b < a`.
            _ if sense => {
                self.jump_if_less(a, b, true, target);
                self.jump_if_equal(a, b, true, target);
            }
            _ => {
                let holds = self.new_label();
                self.jump_if_less(a, b, true, holds);
                self.jump_if_equal(a, b, false, target);
                self.mark(holds);
            }
        }
    }

    /// Puts the truth of a comparison in `to`.
    pub(super) fn compare(
        &mut self,
        to: Operand,
        relation: Primitive,
        a: Operand,
        b: Operand,
        repr: Repr,
    ) -> Operand {
        match (relation, relation.negated(repr)) {
            (Primitive::Eq, _) => self.binary(Opcode::Equal, to, a, b),
            (Primitive::Lt, _) => self.binary(Opcode::Less, to, a, b),
            (Primitive::Gt, _) => self.binary(Opcode::Greater, to, a, b),
            (_, Some(opposite)) => {
                self.compare(to, opposite, a, b, repr);
                self.unary(Opcode::Not, to, to)
            }
            (_, None) => {
                let (strict, equal) = (self.temporary(), self.temporary());
                self.binary(
                    if relation == Primitive::Le { Opcode::Less } else { Opcode::Greater },
                    strict,
                    a,
                    b,
                );
                self.binary(Opcode::Equal, equal, a, b);
                self.binary(Opcode::Or, to, strict, equal)
            }
        }
    }
}
