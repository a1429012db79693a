//! Input and output, where the editions differ most. A primitive is refused unless the edition's `READ`
//! or `WRITE` can do exactly what it means.

use super::Emitter;
use super::code::Operand::{self, Nil};
use crate::back::emit::branch::Branching;
use crate::back::emit::{Emitted, lacks};
use crate::back::machines::ifjcode::Edition;
use crate::back::machines::ifjcode::table::Opcode;
use crate::back::machines::ifjcode::value::Type;
use crate::base::source::Span;
use crate::middle::typed::{Expr, ExprKind, Primitive, Repr, Scalar};

impl<'a> Emitter<'_, 'a> {
    pub(super) fn write(&mut self, primitive: Primitive, node: &'a Expr<'a>, span: Span) -> Emitted<Operand> {
        let writes_plus = self.edition != Edition::Ifj24;
        let mut value = match node.kind {
            ExprKind::Apply(Primitive::FormatHex, [float]) if writes_plus => self.value(float)?,
            _ => self.value(node)?,
        };
        if primitive == Primitive::WriteHex && writes_plus {
            return lacks("a way to write a float without the `+` of its exponent", span);
        }
        if primitive != Primitive::WriteHex && node.repr.scalar() == Some(Scalar::Float) {
            return lacks("a way to write a float in decimal", span);
        }
        if (value == Nil || matches!(node.repr, Repr::Optional(_))) && self.edition.nil_text() != b"null" {
            let shown = self.temporary();
            value = self.or_text(shown, value, b"null");
        }
        self.add(Opcode::Write, [value]);
        if primitive == Primitive::WriteLine {
            let line_end = self.texts.add(&b"\n"[..]);
            self.add(Opcode::Write, [line_end]);
        }
        Ok(Nil)
    }

    pub(super) fn read(&mut self, to: Operand, primitive: Primitive, node: &Expr) -> Emitted<Operand> {
        match (primitive == Primitive::TryRead, self.edition < Edition::Ifj26) {
            (true, false) => return lacks("a way to read a line exactly as it is", node.span),
            (false, true) => return lacks("a way to read a line with its LF and without any CR", node.span),
            _ => {}
        }
        let kind = match node.repr.scalar() {
            Some(Scalar::Int) => Type::INT,
            Some(Scalar::Float) => Type::FLOAT,
            _ => Type::STRING,
        };
        self.unary(Opcode::Read, to, Operand::Type(kind));
        // The course does not say whether the end of the input gives nil or the empty string.
        Ok(if primitive == Primitive::ReadWholeLine { self.or_text(to, to, b"") } else { to })
    }

    /// A value, or a text in place of nil.
    fn or_text(&mut self, to: Operand, value: Operand, text: &'static [u8]) -> Operand {
        let (text, end) = (self.texts.add(text), self.new_label());
        self.copy(to, value);
        self.jump_if_equal(to, Nil, false, end);
        self.copy(to, text);
        self.mark(end);
        to
    }
}
