//! Labels, and conditions as jumps. A jump holds a label's number until all the code is there.

use super::Generator;
use crate::source::Span;
use crate::typed::{Expr, ExprKind, FoldStmt, Primitive, Repr};
use crate::vm::{Instruction, Target};

#[derive(Default)]
pub struct Jumps {
    /// By label: its address, and whether anything jumps to it.
    labels: Vec<(u32, bool)>,
    /// Whether control can get to the next instruction.
    pub reachable: bool,
}

impl<'a> Generator<'_, 'a> {
    pub(super) fn new_label(&mut self) -> Target {
        self.jumps.labels.push((0, false));
        Target::new(self.jumps.labels.len() - 1)
    }

    /// Puts a label at the next instruction. Only jumps so far can make that reachable.
    pub(super) fn place(&mut self, label: Target) {
        let (address, used) = &mut self.jumps.labels[label.0 as usize];
        *address = self.listing.code.len() as u32;
        self.jumps.reachable |= *used;
    }

    pub(super) fn emit_jump(&mut self, jump: impl FnOnce(Target) -> Instruction, label: Target, span: Span) {
        self.jumps.labels[label.0 as usize].1 |= self.jumps.reachable;
        self.emit(jump(label), span);
    }

    /// Jumps to `label` if the condition is `when`, and otherwise goes on.
    pub(super) fn branch(&mut self, condition: &'a Expr<'a>, when: bool, label: Target) {
        let (mark, span) = (self.top, condition.span);
        match condition.kind {
            ExprKind::Int(value) if (value != 0) == when => self.emit_jump(Instruction::Jump, label, span),
            ExprKind::Int(_) => {}
            ExprKind::Apply(Primitive::Not, &[operand]) => self.branch(operand, !when, label),
            ExprKind::Apply(Primitive::NonZero, &[operand]) => {
                let zero = self.program.build.zero(operand.repr, span);
                self.branch(
                    self.program.build.apply(Primitive::Ne, &[operand, zero], Repr::BOOL, span),
                    when,
                    label,
                );
            }
            ExprKind::Apply(primitive, operands)
                if !when
                    && let Some(negated) =
                        operands.first().and_then(|first| primitive.negated(first.repr)) =>
            {
                self.branch(self.program.build.apply(negated, operands, Repr::BOOL, span), true, label);
            }
            ExprKind::Conditional(test, then, otherwise) => {
                self.branch_on_choice(test, [otherwise, then], when, label)
            }
            ExprKind::After(first, value) => {
                self.fold_stmt(first);
                self.branch(value, when, label);
            }
            _ => {
                let (value, jump) =
                    (self.value(condition), if when { Instruction::JumpIf } else { Instruction::JumpUnless });
                self.emit_jump(|target| jump(value, target), label, span);
            }
        }
        self.top = mark;
    }

    /// `arms` are those for a false and for a true test. A constant arm, as in `and` and `or`, needs no code.
    fn branch_on_choice(&mut self, test: &'a Expr<'a>, arms: [&'a Expr<'a>; 2], when: bool, label: Target) {
        let end = self.new_label();
        let constant = [true, false].into_iter().find_map(|side| match arms[usize::from(side)].kind {
            ExprKind::Int(value) => Some((side, value != 0)),
            _ => None,
        });
        if let Some((side, value)) = constant {
            self.branch(test, side, if value == when { label } else { end });
            self.branch(arms[usize::from(!side)], when, label);
        } else {
            let otherwise = self.new_label();
            self.branch(test, false, otherwise);
            self.branch(arms[1], when, label);
            self.emit_jump(Instruction::Jump, end, Span::NOWHERE);
            self.place(otherwise);
            self.branch(arms[0], when, label);
        }
        self.place(end);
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
