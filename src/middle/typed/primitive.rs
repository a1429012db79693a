//! Primitives: the vocabulary in which a rules table gives a language its meaning, and the only
//! operations that a back end needs to know. The build script reads this file too.

use super::{Repr, Scalar};

/// What evaluating something may do besides giving a value. Each level includes those before it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Effects {
    Pure,
    /// It may stop the program with a fault.
    Faults,
    /// It may use the input, the output, the display or the random numbers.
    Acts,
    /// It may change variables.
    Stores,
}

/// One row of the table of primitives.
pub struct PrimitiveRow {
    pub primitive: Primitive,
    /// A rules table writes `SCALAR.name`, unless the name has a dot of its own.
    pub name: &'static str,
    /// The representations that `T` can stand for in the signature.
    pub scalars: &'static [Scalar],
    /// The representations of the operands and of the result, given `T`.
    pub signature: fn(Scalar) -> (Vec<Repr>, Repr),
    pub effects: Effects,
    pub doc: &'static str,
}

macro_rules! shape {
    (T, $t:ident) => {
        Repr::Scalar($t)
    };
    (MaybeT, $t:ident) => {
        Repr::Optional($t)
    };
    (Void, $t:ident) => {
        Repr::Void
    };
    ($scalar:ident, $t:ident) => {
        Repr::Scalar(Scalar::$scalar)
    };
}

macro_rules! primitives {
    ($( $(#[doc = $doc:literal])+
        $primitive:ident $name:literal [$($scalar:ident)+] ($($operand:ident),*) -> $result:ident, $effects:ident;
    )+) => {
        /// An operation of the typed tree. Its operands' representation, or else its result's, says which
        /// member of the family is meant.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        pub enum Primitive {
            $( $(#[doc = $doc])+ $primitive, )+
        }

        pub const PRIMITIVES: &[PrimitiveRow] = &[$(
            PrimitiveRow {
                primitive: Primitive::$primitive,
                name: $name,
                scalars: &[$(Scalar::$scalar),+],
                signature: |_t| (vec![$(shape!($operand, _t)),*], shape!($result, _t)),
                effects: Effects::$effects,
                doc: concat!($($doc),+),
            },
        )+];
    };
}

primitives! {
    /// The sum.
    Add "add" [Int Big Float] (T, T) -> T, Pure;
    /// The difference.
    Sub "sub" [Int Big Float] (T, T) -> T, Pure;
    /// The product.
    Mul "mul" [Int Big Float] (T, T) -> T, Pure;
    /// The quotient, rounded towards minus infinity. A zero divisor is the fault `division-by-zero`.
    DivFloor "div_floor" [Int Big] (T, T) -> T, Faults;
    /// The quotient, rounded towards zero. A zero divisor is the fault `division-by-zero`.
    DivTrunc "div_trunc" [Int Big] (T, T) -> T, Faults;
    /// The remainder with the sign of the divisor. A zero divisor is the fault `division-by-zero`.
    RemFloor "rem_floor" [Int Big] (T, T) -> T, Faults;
    /// The remainder with the sign of the dividend. A zero divisor is the fault `division-by-zero`.
    RemTrunc "rem_trunc" [Int Big] (T, T) -> T, Faults;
    /// The quotient. A zero divisor gives an infinity or NaN.
    Div "div" [Float] (T, T) -> T, Pure;
    /// The quotient. A zero divisor is the fault `division-by-zero`.
    DivChecked "div_checked" [Float] (T, T) -> T, Faults;
    /// The remainder with the sign of the dividend. A zero divisor gives NaN.
    Rem "rem" [Float] (T, T) -> T, Pure;
    /// Zero minus the operand, so the negation of a float 0 is 0.
    Neg "neg" [Int Big Float] (T) -> T, Pure;
    /// The operand with the other sign, so the negation of 0 is -0. The checker makes a product of it.
    Negate "negate" [Float] (T) -> T, Pure;
    /// The operand without its sign. The checker makes a `Conditional` of this and the next two.
    Abs "abs" [Int Big Float] (T) -> T, Pure;
    /// The second operand if it is less than the first, and otherwise the first.
    Min "min" [Int Big Float] (T, T) -> T, Pure;
    /// The second operand if it is greater than the first, and otherwise the first.
    Max "max" [Int Big Float] (T, T) -> T, Pure;
    /// The operand rounded towards zero, as `x - x % 1`: an infinity gives NaN.
    Trunc "trunc" [Float] (T) -> T, Pure;
    /// The operand rounded towards minus infinity.
    Floor "floor" [Float] (T) -> T, Pure;
    /// The nearest float of 32 bits. As a last step it makes arithmetic single precision.
    Round32 "round32" [Float] (T) -> T, Pure;
    /// The square root. That of a negative number is NaN.
    Sqrt "sqrt" [Float] (T) -> T, Pure;
    /// The first operand to the power of the second.
    Pow "pow" [Float] (T, T) -> T, Pure;

    /// Whether the operands are equal. Null equals only null.
    Eq "eq" [Int Big Float Bool Text] (T, T) -> Bool, Pure;
    /// Whether the operands are not equal.
    Ne "ne" [Int Big Float Bool Text] (T, T) -> Bool, Pure;
    /// Whether the first is less. False is less than true, and texts are ordered by their bytes.
    Lt "lt" [Int Big Float Bool Text] (T, T) -> Bool, Pure;
    /// Whether the first is less or equal. Like every ordering, it is false of NaN.
    Le "le" [Int Big Float Bool Text] (T, T) -> Bool, Pure;
    /// Whether the first is greater.
    Gt "gt" [Int Big Float Bool Text] (T, T) -> Bool, Pure;
    /// Whether the first is greater or equal.
    Ge "ge" [Int Big Float Bool Text] (T, T) -> Bool, Pure;

    /// The opposite. On an integer, of each bit.
    Not "not" [Bool Int] (T) -> T, Pure;
    /// Whether both hold; both are evaluated. On integers, bit by bit.
    And "and" [Bool Int] (T, T) -> T, Pure;
    /// Whether either holds; both are evaluated. On integers, bit by bit.
    Or "or" [Bool Int] (T, T) -> T, Pure;
    /// Whether just one holds. On integers, bit by bit.
    Xor "xor" [Bool Int] (T, T) -> T, Pure;
    /// The bits moved left by the second operand, which is taken modulo 64.
    ShiftLeft "shift_left" [Int] (T, T) -> T, Pure;
    /// The bits moved right by the second operand, which is taken modulo 64. The sign stays.
    ShiftRight "shift_right" [Int] (T, T) -> T, Pure;
    /// The low 32 bits as a signed number. As a last step it makes arithmetic wrap at 32 bits.
    Low32 "low32" [Int] (T) -> T, Pure;
    /// Whether both hold. The second is evaluated only if the first is true. The checker makes a `Conditional` of it.
    AndThen "and_then" [Bool] (T, T) -> T, Pure;
    /// Whether either holds. The second is evaluated only if the first is false. The checker makes a `Conditional` of it.
    OrElse "or_else" [Bool] (T, T) -> T, Pure;

    /// Whether the operand is not zero.
    NonZero "non_zero" [Int Big Float] (T) -> Bool, Pure;
    /// A boolean as 0 or 1; a number rounded towards zero, or the lowest integer if it is NaN or does not fit.
    ToInt "to_int" [Bool Float Big] (T) -> Int, Pure;
    /// The number rounded towards zero, or the nearest integer of 32 bits if that does not fit. NaN gives 0.
    ToInt32 "to_int32" [Float] (T) -> Int, Pure;
    /// The same number as a big integer; a boolean as 0 or 1.
    ToBig "to_big" [Bool Int] (T) -> Big, Pure;
    /// The nearest float; a boolean as 0 or 1.
    ToFloat "to_float" [Bool Int Big] (T) -> Float, Pure;

    /// The operand as an optional value.
    Wrap "wrap" [Int Big Float Bool Text] (T) -> MaybeT, Pure;
    /// Whether an optional value is null.
    IsNull "is_null" [Int Big Float Bool Text] (MaybeT) -> Bool, Pure;
    /// The value inside an optional. Only the checker uses it, after testing for null.
    Unwrap "unwrap" [Int Big Float Bool Text] (MaybeT) -> T, Pure;
    /// The value inside an optional, or zero, false or the empty text. The checker makes a `Conditional` of it.
    OrZero "or_zero" [Int Big Float Bool Text] (MaybeT) -> T, Pure;

    /// The number of bytes.
    Length "length" [Text] (T) -> Int, Pure;
    /// The first text followed by the second.
    Concat "concat" [Text] (T, T) -> T, Pure;
    /// -1, 0 or 1, as the first text is less than, equal to or greater than the second.
    Compare "compare" [Text] (T, T) -> Int, Pure;
    /// The byte at a position, counted from 0. Outside the text it is the fault `bad-character-code`.
    Byte "byte" [Text] (T, Int) -> Int, Faults;
    /// The byte at a position, counted from 0, or 0 outside the text.
    ByteOrZero "byte_or_zero" [Text] (T, Int) -> Int, Pure;
    /// The bytes from `i` up to but not including `j`; null unless `0 <= i <= j <= length` and `i < length`.
    Slice "slice" [Text] (T, Int, Int) -> MaybeT, Pure;
    /// The text of one byte. Outside 0 to 255 it is the fault `bad-character-code`.
    ToText "to_char" [Int] (T) -> Text, Faults;
    /// The text that `write` would write.
    Format "to_text" [Int Big Float Bool] (T) -> Text, Pure;
    /// The shortest decimal that reads back as the same float, always with a point or an exponent: `3.0`, `1e+21`.
    FormatPoint "to_text_with_point" [Float] (T) -> Text, Pure;
    /// The decimal with so many places, from 0 to 1,000, as C's `%.2f` makes it.
    FormatFixed "to_fixed" [Float] (T, Int) -> Text, Pure;
    /// The text that C's `%a` makes: `0x1.8p+1`.
    FormatHex "to_hex" [Float] (T) -> Text, Pure;

    /// Writes the value: a number in its shortest decimal form, `true` or `false`, a text's bytes, or `null`.
    Write "write" [Int Big Float Bool Text] (T) -> Void, Acts;
    /// As `write`, and then a line end.
    WriteLine "write_line" [Int Big Float Bool Text] (T) -> Void, Acts;
    /// Writes a float as C's `%a` does, without a `+` in the exponent.
    WriteHex "write_hex" [Float] (T) -> Void, Acts;
    /// The next line's exact bytes, as a text or as a number in C's notation; null at the end or if it is malformed.
    TryRead "try_read_line" [Int Float Text] () -> MaybeT, Acts;
    /// The next line with its LF and without any CR. It is empty at the end of the input.
    ReadWholeLine "read_whole_line" [Text] () -> T, Acts;
    /// The next line, without any CR, as a decimal integer or as a finite float in C's notation. Null if it is anything else.
    TryReadNumber "try_read_number" [Int Float] () -> MaybeT, Acts;
    /// The next byte, or -1 at the end of the input.
    ReadByte "read_byte" [Int] () -> T, Acts;
    /// Skips white space and reads as much of a number as there is, as C's `scanf` does: an integer wraps, and a float has 32 bits. Without one it is the fault `bad-input`.
    Scan "scan" [Int Float] () -> T, Acts;
    /// The decimal integer that is the next line. Anything else is the fault `bad-input`.
    ReadLine "read_line" [Big] () -> T, Acts;
    /// The next word: a decimal integer, a number in C's notation, or any text. Anything else is the fault `bad-input`.
    ReadWord "read_word" [Int Float Text] () -> T, Acts;
    /// A random whole number from 0 up to but not including the operand, or 0.
    Random "random" [Float] (T) -> T, Acts;
    /// Ends the program, with the low 8 bits of the operand as its exit code.
    Exit "exit" [Int] (T) -> Void, Acts;

    /// Pauses for so many milliseconds.
    Delay "display.delay" [Float] (T) -> Void, Acts;
    /// Sets every pixel to a colour, `0xRRGGBB`.
    Clear "display.clear" [Float] (T) -> Void, Acts;
    /// Sets the pixel at x, y to a colour. The origin is at the bottom left.
    SetPixel "display.set" [Float] (T, T, T) -> Void, Acts;
    /// Fills the box at x, y of a width and a height with a colour.
    FillBox "display.fill" [Float] (T, T, T, T, T) -> Void, Acts;
    /// The colour of the pixel at x, y, or 0 outside the display.
    GetPixel "display.get" [Float] (T, T) -> T, Acts;
    /// The display's width.
    Width "display.width" [Float] () -> T, Pure;
    /// The display's height.
    Height "display.height" [Float] () -> T, Pure;

    // Only the checker uses the rest. A slot can hold any one word, which `Object` then stands for.
    /// A slot of a record or a buffer, which is known to be there.
    Slot "slot" [Object] (T, Int) -> T, Pure;
    /// Stores in such a slot.
    SetSlot "set_slot" [Object] (T, Int, T) -> Void, Acts;
    /// An element of an array. Null is the fault `null-reference`, and a position outside it `bad-subscript`.
    Element "element" [Object] (T, Int) -> T, Faults;
    /// Stores in an element of an array, with the same checks.
    SetElement "set_element" [Object] (T, Int, T) -> Void, Acts;
    /// A slot or an element, with the same checks, as the argument for a parameter that is passed by reference.
    SlotAddress "slot_address" [Object] (T, Int) -> Int, Faults;
    /// How many elements an array has. Null is the fault `null-reference`.
    Count "count" [Object] (T) -> Int, Faults;
    /// The operand, or the fault `null-reference`.
    NotNull "not_null" [Object] (T) -> T, Faults;

    // Only the optimiser uses these, and only for the VM.
    /// The array that has just been made, perhaps with room to grow.
    Reserve "reserve" [Object] (T) -> T, Pure;
    /// Adds an element to an array if that has room to grow, and says whether it has.
    Push "push" [Object] (T, T) -> Bool, Acts;
    /// The operand, which never grows again.
    Seal "seal" [Object] (T) -> T, Pure;
}

impl Primitive {
    /// The primitive in a row of the table, as a `Step` names it.
    pub fn numbered(row: u8) -> Primitive {
        PRIMITIVES[usize::from(row)].primitive
    }

    pub fn row(self) -> &'static PrimitiveRow {
        &PRIMITIVES[self as usize]
    }

    /// The name that a rules table gives to its member for `scalar`.
    pub fn full_name(self, scalar: Scalar) -> String {
        match self.row().name {
            name if name.contains('.') => name.to_string(),
            name => format!("{}.{name}", scalar.name()),
        }
    }

    /// Whether a rules table can name it. Only the build script asks.
    pub fn is_public(self) -> bool {
        self != Primitive::Unwrap && self.row().scalars != [Scalar::Object]
    }

    /// Whether its operands may be optional values in the place of plain ones.
    pub fn takes_optionals(self) -> bool {
        use Primitive::*;
        matches!(self, Eq | Ne | Write | WriteLine | WriteHex)
    }

    /// Whether a zero as its second operand is a fault.
    pub fn divides(self) -> bool {
        use Primitive::*;
        matches!(self, DivFloor | DivTrunc | RemFloor | RemTrunc | DivChecked)
    }

    pub fn is_comparison(self) -> bool {
        use Primitive::*;
        matches!(self, Eq | Ne | Lt | Le | Gt | Ge)
    }

    /// The primitive that gives the same result from the two operands in the other order, if there is one.
    pub fn mirrored(self) -> Option<Primitive> {
        use Primitive::*;
        match self {
            Add | Mul | Eq | Ne | And | Or | Xor => Some(self),
            Lt => Some(Gt),
            Le => Some(Ge),
            Gt => Some(Lt),
            Ge => Some(Le),
            _ => None,
        }
    }

    /// The comparison that is true exactly when this one is false. NaN leaves the orderings of floats without one.
    pub fn negated(self, operands: Repr) -> Option<Primitive> {
        use Primitive::*;
        match self {
            Eq => Some(Ne),
            Ne => Some(Eq),
            _ if operands == Repr::FLOAT => None,
            Lt => Some(Ge),
            Le => Some(Gt),
            Gt => Some(Le),
            Ge => Some(Lt),
            _ => None,
        }
    }
}
