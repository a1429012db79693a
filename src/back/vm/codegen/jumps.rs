//! Labels, and conditions as jumps. A jump holds a label's number until all the code is there.

use std::convert::Infallible;

use super::Generator;
use crate::back::emit::branch::Branching;
use crate::back::vm::{Destination, Instruction};
use crate::base::source::Span;
use crate::middle::typed::{Expr, ExprKind, FoldStmt, Primitive, Repr, Stmt};

#[derive(Default)]
pub struct Jumps {
    /// By label: its address, and whether anything jumps to it.
    labels: Vec<(u32, bool)>,
    /// Whether control can get to the next instruction.
    pub reachable: bool,
}

impl<'a> Generator<'_, 'a> {
    pub(super) fn new_label(&mut self) -> Destination {
        self.jumps.labels.push((0, false));
        Destination::new(self.jumps.labels.len() - 1)
    }

    /// Puts a label at the next instruction. Only jumps so far can make that reachable.
    pub(super) fn place(&mut self, label: Destination) {
        let (address, used) = &mut self.jumps.labels[label.0 as usize];
        *address = self.listing.code.len() as u32;
        self.jumps.reachable |= *used;
    }

    pub(super) fn emit_jump(
        &mut self,
        jump: impl FnOnce(Destination) -> Instruction,
        label: Destination,
        span: Span,
    ) {
        self.jumps.labels[label.0 as usize].1 |= self.jumps.reachable;
        self.emit(jump(label), span);
    }

    /// Jumps to `label` if the condition is `when`, and otherwise goes on.
    pub(super) fn branch(&mut self, condition: &'a Expr<'a>, when: bool, label: Destination) {
        let Ok(()) = Branching::branch(self, condition, when, label);
    }

    /// Gives every jump its address. One that leads to another jump, or to a return, is cut short.
    pub(super) fn resolve_jumps(&mut self) {
        const LONGEST_CHAIN: usize = 8;
        let code = &mut self.listing.code;
        for target in code.iter_mut().filter_map(Instruction::target_mut) {
            target.0 = self.jumps.labels[target.0 as usize].0;
        }
        for address in (0..code.len()).rev().filter(|_| !self.debug) {
            let Some(mut target) = code[address].target_mut().copied() else { continue };
            for _ in 0..LONGEST_CHAIN {
                if let Instruction::Jump(further) = code[target.0 as usize] {
                    target = further;
                }
            }
            match (code[address], code[target.0 as usize]) {
                (Instruction::Jump(_), leave @ (Instruction::Return(_) | Instruction::ReturnNothing())) => {
                    code[address] = leave
                }
                _ => code[address].target_mut().into_iter().for_each(|old| *old = target),
            }
        }
    }
}

impl<'a> Branching<'a> for Generator<'_, 'a> {
    type Mark = Destination;
    type Error = Infallible;

    fn new_label(&mut self) -> Destination {
        Generator::new_label(self)
    }

    fn mark(&mut self, label: Destination) {
        self.place(label);
    }

    fn jump(&mut self, label: Destination) {
        self.emit_jump(Instruction::Jump, label, Span::NOWHERE);
    }

    fn statement(&mut self, node: &'a Stmt<'a>) -> Result<(), Infallible> {
        self.fold_stmt(node);
        Ok(())
    }

    /// A comparison is negated where that makes the jump a `jump.if`, which is what the fused rows have.
    fn test(
        &mut self,
        mut condition: &'a Expr<'a>,
        mut when: bool,
        label: Destination,
    ) -> Result<(), Infallible> {
        let (build, mark, span) = (self.program.build, self.top, condition.span);
        if let ExprKind::Apply(Primitive::NonZero, &[operand]) = condition.kind {
            condition =
                build.apply(Primitive::Ne, &[operand, build.zero(operand.repr, span)], Repr::BOOL, span);
        }
        if let (ExprKind::Apply(primitive, operands @ [first, _]), false) = (condition.kind, when)
            && let Some(negated) = primitive.negated(first.repr)
        {
            (condition, when) = (build.apply(negated, operands, Repr::BOOL, span), true);
        }
        let (value, jump) =
            (self.value(condition), if when { Instruction::JumpIf } else { Instruction::JumpUnless });
        self.emit_jump(|target| jump(value, target), label, span);
        self.top = mark;
        Ok(())
    }
}
