//! The term for each primitive, from the machine's four operations, two comparisons and negation.

use super::Emitter;
use super::code::Instruction;
use super::code::Term::{self, Number};
use crate::back::emit::branch::Branching;
use crate::back::emit::{Emitted, lacks, lacks_primitive};
use crate::back::machines::exp::integer::Operator::{Add, AtMost, Divide, Equal, Multiply, Subtract};
use crate::middle::typed::{Expr, Primitive as P, Repr};

impl<'a> Emitter<'_, 'a> {
    pub(super) fn apply(
        &mut self,
        primitive: P,
        operands: &'a [&'a Expr<'a>],
        node: &'a Expr<'a>,
    ) -> Emitted<Term<'a>> {
        let repr = operands.first().unwrap_or(&node).repr;
        if let (P::Not, Repr::BOOL) = (primitive, repr) {
            return self.truth(operands[0]).map(|truth| self.not(truth));
        }
        let term = match (primitive, &self.operands(operands)?[..]) {
            (P::Add, &[a, b]) => self.binary(Add, a, b),
            (P::Sub, &[a, b]) => self.binary(Subtract, a, b),
            (P::Mul, &[a, b]) => self.binary(Multiply, a, b),
            (P::DivFloor, &[a, b]) => self.binary(Divide, a, b),
            (P::DivTrunc | P::RemFloor | P::RemTrunc, &[a, b]) => self.divide(primitive, a, b),
            (P::Neg, &[a]) => Term::Negate(self.boxed(a)),

            (P::Eq, &[a, b]) => self.binary(Equal, a, b),
            (P::Ne, &[a, b]) => self.not(self.binary(Equal, a, b)),
            (P::Le, &[a, b]) | (P::Ge, &[b, a]) => self.binary(AtMost, a, b),
            (P::Gt, &[a, b]) | (P::Lt, &[b, a]) => self.not(self.binary(AtMost, a, b)),

            (P::Not, &[a]) => self.binary(Subtract, Number(-1), a),
            (P::And | P::AndThen, &[a, b]) if repr == Repr::BOOL => self.binary(Multiply, a, b),
            (P::Or | P::OrElse, &[a, b]) if repr == Repr::BOOL => {
                self.binary(AtMost, Number(1), self.binary(Add, a, b))
            }
            (P::Xor, &[a, b]) if repr == Repr::BOOL => self.not(self.binary(Equal, a, b)),

            (P::NonZero, &[a]) => self.not(self.not(a)),
            (P::ToInt | P::ToBig, &[a]) if repr != Repr::BIG => a,
            (P::Wrap, &[a]) => self.binary(Add, self.binary(Multiply, a, Number(2)), Number(1)),
            (P::IsNull, &[a]) => self.not(a),
            (P::Unwrap, &[a]) => self.binary(Divide, a, Number(2)),

            (P::WriteLine, &[a]) if matches!(repr, Repr::INT | Repr::BIG) => {
                self.add(Instruction::Print(a));
                Number(0)
            }
            (P::ReadLine, _) => {
                let read = self.temporary();
                self.add(Instruction::Input(read));
                read
            }
            (P::Write | P::WriteLine, _) => {
                return lacks("a way to write anything but a number and a line end", node.span);
            }
            (P::ReadWord | P::TryRead, _) => {
                return lacks("a way to read anything but a line that holds a number", node.span);
            }
            _ => return lacks_primitive(primitive, operands, node),
        };
        let can_grow = matches!(primitive, P::Add | P::Sub | P::Mul | P::Neg | P::DivFloor | P::DivTrunc);
        Ok(if can_grow && repr == Repr::INT { self.wrap_around(term) } else { term })
    }

    fn divide(&mut self, primitive: P, a: Term<'a>, b: Term<'a>) -> Term<'a> {
        let (a, b) = (self.leaf(a), self.leaf(b));
        let mut quotient = self.binary(Divide, a, b);
        if primitive != P::RemFloor {
            // The machine rounds down, which is one too low for a negative quotient with a remainder.
            let (rounded, end) = (self.temporary(), self.new_label());
            quotient = self.store(rounded, quotient);
            self.add(Instruction::JumpIf(self.binary(AtMost, Number(0), quotient), true, end));
            let is_inexact = self.not(self.binary(Equal, self.binary(Multiply, quotient, b), a));
            self.store(quotient, self.binary(Add, quotient, is_inexact));
            self.mark(end);
        }
        if primitive == P::DivTrunc {
            quotient
        } else {
            self.binary(Subtract, a, self.binary(Multiply, quotient, b))
        }
    }

    /// Reduces an exact result to 64 bits. Operands of 32 bits cannot give a larger one.
    fn wrap_around(&mut self, exact: Term<'a>) -> Term<'a> {
        const HALF: Term = Term::Digits(b"9223372036854775808");
        const WHOLE: Term = Term::Digits(b"18446744073709551616");
        if self
            .program
            .integer_range
            .is_some_and(|(low, high)| i32::try_from(low).and(i32::try_from(high)).is_ok())
        {
            return exact;
        }
        let exact = self.leaf(exact);
        let turns = self.binary(Divide, self.binary(Add, exact, HALF), WHOLE);
        self.binary(Subtract, exact, self.binary(Multiply, turns, WHOLE))
    }
}
