//! Representations: how values are held, whatever a language calls their types. The build script reads this file too.

/// How a single value is held.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Scalar {
    /// 64 bits in two's complement. Arithmetic wraps.
    Int,
    /// An integer of unbounded size.
    Big,
    /// An IEEE 754 double.
    Float,
    Bool,
    /// An immutable string of bytes.
    Text,
    /// A reference to an object on the heap, or null.
    Object,
}

impl Scalar {
    /// Those that a rules table can name. Only the build script lists them.
    #[allow(dead_code)]
    pub const ALL: [Scalar; 5] = [Scalar::Int, Scalar::Big, Scalar::Float, Scalar::Bool, Scalar::Text];

    pub fn name(self) -> &'static str {
        ["int", "big", "float", "bool", "text", "object"][self as usize]
    }
}

/// How the value of an expression is held.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Repr {
    /// There is no value.
    Void,
    Scalar(Scalar),
    Optional(Scalar),
    /// So many elements, by rows if there are several dimensions.
    Array(Scalar, Length),
}

/// Packing it makes every typed expression a word smaller.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[repr(Rust, packed(2))]
pub struct Length(pub u32);

impl Repr {
    pub const INT: Repr = Repr::Scalar(Scalar::Int);
    pub const BIG: Repr = Repr::Scalar(Scalar::Big);
    pub const FLOAT: Repr = Repr::Scalar(Scalar::Float);
    pub const BOOL: Repr = Repr::Scalar(Scalar::Bool);
    pub const TEXT: Repr = Repr::Scalar(Scalar::Text);
    pub const OBJECT: Repr = Repr::Scalar(Scalar::Object);

    /// The scalar itself, or the one inside an optional or an array.
    pub fn scalar(self) -> Option<Scalar> {
        match self {
            Repr::Void => None,
            Repr::Scalar(scalar) | Repr::Optional(scalar) | Repr::Array(scalar, _) => Some(scalar),
        }
    }

    /// How many values it is made of.
    pub fn words(self) -> u32 {
        match self {
            Repr::Void => 0,
            Repr::Scalar(_) | Repr::Optional(_) => 1,
            Repr::Array(_, Length(length)) => length,
        }
    }
}

impl std::fmt::Display for Repr {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self {
            Repr::Void => write!(out, "nothing"),
            Repr::Scalar(scalar) => write!(out, "{}", scalar.name()),
            Repr::Optional(scalar) => write!(out, "?{}", scalar.name()),
            Repr::Array(scalar, _) => write!(out, "{}[{}]", scalar.name(), self.words()),
        }
    }
}
