//! Selects the instruction for a primitive, by the representation of its operands.

use super::Generator;
use crate::back::vm::Instruction::{self, *};
use crate::back::vm::{Divisor, Pooled as Text, Reg, Small, Value};
use crate::base::source::Span;
use crate::middle::typed::constant::Number;
use crate::middle::typed::{Effects, Expr, ExprKind, Primitive, Repr, Scalar};

type Node<'a> = &'a Expr<'a>;

/// An instruction with a result and two operands, by the form of the second.
#[derive(Clone, Copy)]
enum Binary {
    Int(fn(Reg, Reg, Value<i64>) -> Instruction),
    Float(fn(Reg, Reg, Value<f64>) -> Instruction),
    Big(fn(Reg, Reg, Value<Small>) -> Instruction),
    Divide(fn(Reg, Reg, Divisor) -> Instruction),
    Registers(fn(Reg, Reg, Reg) -> Instruction),
}

fn binary(primitive: Primitive, scalar: Scalar) -> Option<Binary> {
    use Primitive as P;
    let family = |int, float, big| match scalar {
        Scalar::Int | Scalar::Bool | Scalar::Object => Some(Binary::Int(int)),
        Scalar::Float => Some(Binary::Float(float)),
        Scalar::Big => Some(Binary::Big(big)),
        Scalar::Text => None,
    };
    let division = |int: fn(Reg, Reg, Divisor) -> Instruction, big| {
        Some(Binary::Divide(if scalar == Scalar::Big { big } else { int }))
    };
    match primitive {
        P::Add => family(IntAdd, FloatAdd, BigAdd),
        P::Sub => family(IntSub, FloatSub, BigSub),
        P::Mul => family(IntMul, FloatMul, BigMul),
        P::Eq if scalar == Scalar::Text => Some(Binary::Registers(TextEq)),
        P::Ne if scalar == Scalar::Text => Some(Binary::Registers(TextNe)),
        P::Eq => family(IntEq, FloatEq, BigEq),
        P::Ne => family(IntNe, FloatNe, BigNe),
        P::Lt => family(IntLt, FloatLt, BigLt),
        P::Le => family(IntLe, FloatLe, BigLe),
        P::Gt => family(IntGt, FloatGt, BigGt),
        P::Ge => family(IntGe, FloatGe, BigGe),
        P::DivFloor => division(IntDivFloor, BigDivFloor),
        P::DivTrunc => division(IntDivTrunc, BigDivTrunc),
        P::RemFloor => division(IntRemFloor, BigRemFloor),
        P::RemTrunc => division(IntRemTrunc, BigRemTrunc),
        P::Div => Some(Binary::Float(FloatDiv)),
        P::DivChecked => Some(Binary::Float(FloatDivChecked)),
        P::Rem => Some(Binary::Divide(FloatRem)),
        P::And => Some(Binary::Int(IntAnd)),
        P::Or => Some(Binary::Int(IntOr)),
        P::Xor => Some(Binary::Int(IntXor)),
        P::ShiftLeft => Some(Binary::Int(IntShiftLeft)),
        P::ShiftRight => Some(Binary::Int(IntShiftRight)),
        P::Pow => Some(Binary::Float(FloatPow)),
        P::Concat => Some(Binary::Registers(TextConcat)),
        P::Compare => Some(Binary::Registers(TextCompare)),
        P::Byte => Some(Binary::Registers(TextByte)),
        P::ByteOrZero => Some(Binary::Registers(TextByteOrZero)),
        P::FormatFixed => Some(Binary::Registers(FloatToFixed)),
        P::Slot | P::Element => Some(Binary::Int(ObjectGet)),
        P::SlotAddress => Some(Binary::Int(ObjectAddress)),
        P::Push => Some(Binary::Registers(ObjectPush)),
        P::GetPixel => Some(Binary::Registers(GetPixel)),
        _ => None,
    }
}

impl Binary {
    fn with_register(self, to: Reg, a: Reg, b: Reg) -> Instruction {
        match self {
            Binary::Int(make) => make(to, a, Value::R(b)),
            Binary::Float(make) => make(to, a, Value::R(b)),
            Binary::Big(make) => make(to, a, Value::R(b)),
            Binary::Divide(make) => make(to, a, Divisor::R(b)),
            Binary::Registers(make) => make(to, a, b),
        }
    }

    /// `None` if `b` is not a constant that this instruction can hold.
    fn with_constant(self, to: Reg, a: Reg, b: &Expr) -> Option<Instruction> {
        Some(match (self, Number::of(b)?) {
            (Binary::Int(make), Number::Int(b)) => make(to, a, Value::K(b)),
            (Binary::Float(make), Number::Float(b)) => make(to, a, Value::K(b)),
            (Binary::Big(make), Number::Int(b)) => make(to, a, Value::K(Small::new(b)?)),
            (Binary::Divide(make), b) => make(to, a, Divisor::constant(b.whole()?)?),
            _ => return None,
        })
    }
}

impl<'a> Generator<'_, 'a> {
    pub(super) fn primitive(
        &mut self,
        node: Node<'a>,
        primitive: Primitive,
        operands: &'a [Node<'a>],
    ) -> Reg {
        let (mark, span) = (self.top, node.span);
        let repr = operands.first().map_or(node.repr, |first| first.repr);
        let scalar = repr.scalar().unwrap_or(Scalar::Int);
        if let Some(simpler) = self.restated(primitive, operands, node.repr, span) {
            return crate::middle::typed::FoldExpr::fold_expr(self, simpler);
        }
        match primitive {
            Primitive::NotNull => return self.checked(operands[0], CheckNull, span),
            Primitive::Reserve => return self.checked(operands[0], ObjectReserve, span),
            Primitive::Seal => return self.checked(operands[0], ObjectSeal, span),
            _ => {}
        }
        let target = self.target.take();
        match (binary(primitive, scalar), operands) {
            (_, &[_, _]) if matches!(repr, Repr::Optional(_)) => {
                let registers = self.operands(operands);
                let (from, to) = (
                    self.compare_optionals(primitive, scalar, [registers[0], registers[1]], span),
                    self.result(mark, target),
                );
                self.copy(to, from, 1, span);
                to
            }
            (_, &[object, &Expr { kind: ExprKind::Int(slot), .. }, value]) if repr == Repr::OBJECT => {
                let [object, value, ..] = self.operands(self.program.build.list(&[object, value]));
                self.emit(ObjectSet(object, Value::K(slot), value), span);
                self.result(mark, target)
            }
            (Some(form), &[a, b]) if form.with_constant(Reg(0), Reg(0), b).is_some() => {
                let (a, to) = (self.value(a), self.result(mark, target));
                form.with_constant(to, a, b).into_iter().for_each(|instruction| self.emit(instruction, span));
                to
            }
            (Some(form), _) => {
                let ([a, b, ..], to) = (self.operands(operands), self.result(mark, target));
                // What was computed last goes first, which is the shape that the fused rows know.
                let swapped = primitive.mirrored().filter(|_| b.0 > a.0 && u64::from(b.0) >= mark);
                let mirrored = swapped.and_then(|mirrored| binary(mirrored, scalar));
                self.emit(
                    mirrored
                        .map_or(form.with_register(to, a, b), |mirrored| mirrored.with_register(to, b, a)),
                    span,
                );
                to
            }
            (None, _) => {
                let (registers, to) = (self.operands(operands), self.result(mark, target));
                self.other(primitive, repr, to, registers, span);
                to
            }
        }
    }

    /// The same computation in terms that have instructions, or cheaper ones.
    fn restated(
        &self,
        primitive: Primitive,
        operands: &'a [Node<'a>],
        repr: Repr,
        span: Span,
    ) -> Option<Node<'a>> {
        use Primitive as P;
        let build = self.program.build;
        let number = |value: i64, like: Node| build.number(value, like.repr, span);
        let apply = |primitive: Primitive, a: Node<'a>, b: Node<'a>| {
            Some(build.apply(primitive, &[a, b], repr, span))
        };
        match (primitive, operands) {
            (P::Neg, &[a]) => apply(P::Sub, number(0, a), a),
            (P::NonZero, &[a]) => apply(P::Ne, a, number(0, a)),
            (P::Not, &[a]) if repr == Repr::BOOL => apply(P::Eq, a, number(0, a)),
            (P::Not, &[a]) => apply(P::Xor, a, number(-1, a)),
            (P::ToInt, &[a]) if a.repr == Repr::BOOL => Some(a),
            (P::Format, &[a]) if a.repr == Repr::BOOL => {
                Some(build.conditional(a, build.text(b"true", span), build.text(b"false", span), span))
            }
            // The instruction tests for null itself, which is soon enough if nothing happens in between.
            (P::Slot | P::SetSlot, [Expr { kind: ExprKind::Apply(P::NotNull, object), .. }, rest @ ..])
                if rest.iter().all(|operand| operand.effects == Effects::Pure) =>
            {
                Some(build.apply(primitive, &[object, rest].concat(), repr, span))
            }
            (_, &[a, b]) if a.is_constant() && !b.is_constant() => apply(primitive.mirrored()?, b, a),
            (P::Eq, &[a, Expr { kind: ExprKind::Null, .. }]) => {
                Some(build.apply(P::IsNull, &[a], repr, span))
            }
            (P::Ne, &[a, Expr { kind: ExprKind::Null, .. }]) => {
                Some(build.test(P::Not, &[build.apply(P::IsNull, &[a], repr, span)]))
            }
            (P::Lt | P::Le | P::Gt | P::Ge, &[a, b]) if a.repr == Repr::TEXT => {
                let order = build.apply(P::Compare, &[a, b], Repr::INT, span);
                apply(primitive, order, number(0, order))
            }
            (P::Sub, &[a, b]) => match Number::of(b)? {
                Number::Int(b) => apply(P::Add, a, number(b.checked_neg()?, a)),
                Number::Float(b) => apply(P::Add, a, build.expr(ExprKind::Float(-b), repr, span)),
            },
            // The reciprocal of a power of two is exact.
            (P::Div | P::DivChecked, &[a, &Expr { kind: ExprKind::Float(b), .. }])
                if b.to_bits() << 12 == 0 && b.recip().is_normal() =>
            {
                apply(P::Mul, a, build.expr(ExprKind::Float(b.recip()), repr, span))
            }
            _ => None,
        }
    }

    /// Evaluates up to five operands in the program's order. Constants come last, next to their use.
    fn operands(&mut self, operands: &'a [Node<'a>]) -> [Reg; 5] {
        let mut registers = [Reg(0); 5];
        for constants in [false, true] {
            let order = self.program.in_order(operands.len()).enumerate();
            for (done, index) in order.filter(|(_, index)| operands[*index].is_constant() == constants) {
                let later = self
                    .program
                    .in_order(operands.len())
                    .skip(done + 1)
                    .map(|other| operands[other].effects)
                    .max();
                registers[index] = self.lasting_value(operands[index], later.unwrap_or(Effects::Pure));
            }
        }
        registers
    }

    /// The primitives that are not binary operations. `repr` is that of the first operand, or else of the result.
    fn other(&mut self, primitive: Primitive, repr: Repr, to: Reg, [a, b, c, d, e]: [Reg; 5], span: Span) {
        use Primitive as P;
        let instruction = match (primitive, repr.scalar()) {
            (P::Write | P::WriteLine | P::WriteHex, _) => return self.write(primitive, repr, a, to, span),
            (P::Trunc, _) => FloatTrunc(to, a),
            (P::Floor, _) => FloatFloor(to, a),
            (P::Sqrt, _) => FloatSqrt(to, a),
            (P::Low32, _) => IntLow32(to, a),
            (P::Round32, _) => FloatRound32(to, a),
            (P::ToInt32, _) => FloatToInt32(to, a),
            (P::Format, Some(Scalar::Big)) => BigToText(to, a),
            (P::Format, Some(Scalar::Float)) => FloatToText(to, a),
            (P::Format, _) => IntToText(to, a),
            (P::FormatPoint, _) => FloatToPoint(to, a),
            (P::FormatHex, _) => FloatToHex(to, a),
            (P::SetSlot | P::SetElement, _) => ObjectSet(a, Value::R(b), c),
            (P::Count, _) => ObjectSize(to, a),
            (P::ReadWholeLine, _) => TextReadWhole(to),
            (P::TryReadNumber, Some(Scalar::Float)) => FloatTryNumber(to),
            (P::TryReadNumber, _) => IntTryNumber(to),
            (P::ReadByte, _) => ReadByte(to),
            (P::Scan, Some(Scalar::Float)) => FloatScan(to),
            (P::Scan, _) => IntScan(to),
            (P::Exit, _) => Exit(a),
            (P::ToInt, Some(Scalar::Big)) => BigToInt(to, a),
            (P::ToInt, _) => FloatToInt(to, a),
            (P::ToBig, _) => IntToBig(to, a),
            (P::ToFloat, Some(Scalar::Big)) => BigToFloat(to, a),
            (P::ToFloat, _) => IntToFloat(to, a),
            (P::ToText, _) => IntToChar(to, a),
            (P::Wrap, _) => Wrap(to, a),
            (P::Unwrap, _) => Unwrap(to, a),
            (P::IsNull, _) => IsNull(to, a),
            (P::Length, _) => TextLength(to, a),
            (P::Slice, _) => TextSlice(to, a, b, c),
            (P::TryRead, Some(Scalar::Int)) => IntTryRead(to),
            (P::TryRead, Some(Scalar::Float)) => FloatTryRead(to),
            (P::TryRead, _) => TextTryRead(to),
            (P::ReadLine, _) => BigRead(to),
            (P::ReadWord, Some(Scalar::Float)) => FloatRead(to),
            (P::ReadWord, Some(Scalar::Text)) => TextRead(to),
            (P::ReadWord, _) => IntRead(to),
            (P::Random, _) => Random(to, a),
            (P::Delay, _) => Delay(a),
            (P::Clear, _) => Clear(a),
            (P::SetPixel, _) => SetPixel(a, b, c),
            (P::FillBox, _) => FillBox(a, b, c, d, e),
            (P::Width, _) => Width(to),
            (P::Height, _) => Height(to),
            _ => unreachable!("{primitive:?} on {repr} is a binary operation, or has been restated"),
        };
        self.emit(instruction, span);
    }

    fn write(&mut self, primitive: Primitive, repr: Repr, mut value: Reg, scratch: Reg, span: Span) {
        let (present, end) = (self.new_label(), self.new_label());
        if let Repr::Optional(_) = repr {
            let (is_null, null) = (self.temporary(1), self.constant(Text::Text(b"null".to_vec())));
            self.emit(IsNull(is_null, value), span);
            self.emit_jump(|target| JumpUnless(is_null, target), present, span);
            self.emit(Pooled(scratch, null), span);
            self.emit(TextWrite(scratch), span);
            self.emit_jump(Jump, end, span);
            self.place(present);
            self.emit(Unwrap(scratch, value), span);
            value = scratch;
        }
        let write = match repr.scalar() {
            _ if primitive == Primitive::WriteHex => FloatWriteHex,
            Some(Scalar::Float) => FloatWrite,
            Some(Scalar::Big) => BigWrite,
            Some(Scalar::Bool) => BoolWrite,
            Some(Scalar::Text) => TextWrite,
            _ => IntWrite,
        };
        self.emit(write(value), span);
        self.place(end);
        if primitive == Primitive::WriteLine {
            self.emit(Newline(), span);
        }
    }

    /// `==` or `!=` on optional values. If either is null, their words tell whether both are.
    fn compare_optionals(
        &mut self,
        primitive: Primitive,
        scalar: Scalar,
        [a, b]: [Reg; 2],
        span: Span,
    ) -> Reg {
        let (x, y, with_null, end) =
            (self.temporary(1), self.temporary(1), self.new_label(), self.new_label());
        let on_words = if primitive == Primitive::Eq { IntEq } else { IntNe };
        for operand in [a, b] {
            self.emit(IsNull(x, operand), span);
            self.emit_jump(|target| JumpIf(x, target), with_null, span);
        }
        self.emit(Unwrap(x, a), span);
        self.emit(Unwrap(y, b), span);
        let on_values = binary(primitive, scalar).expect("every scalar has `==` and `!=`");
        self.emit(on_values.with_register(x, x, y), span);
        self.emit_jump(Jump, end, span);
        self.place(with_null);
        self.emit(on_words(x, a, Value::R(b)), span);
        self.place(end);
        x
    }
}
