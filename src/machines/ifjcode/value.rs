//! Values. Each is two words that are freely copied; the bytes of a string are kept elsewhere.

/// The type of a value.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(u32)]
pub enum Type {
    /// What a variable holds between `DEFVAR` and its first assignment.
    Unset,
    Nil,
    Bool,
    Int,
    Float,
    String,
}

impl Type {
    pub const ALL: [Type; 6] = [Type::Unset, Type::Nil, Type::Bool, Type::Int, Type::Float, Type::String];

    /// What `TYPE` gives.
    pub fn name(self) -> &'static str {
        ["", "nil", "bool", "int", "float", "string"][self as usize]
    }
}

/// A struct and not an enum, so that it is passed in two CPU registers.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Value {
    pub kind: Type,
    pub bits: u64,
}

impl Value {
    pub const UNSET: Value = Value { kind: Type::Unset, bits: 0 };
    pub const NIL: Value = Value { kind: Type::Nil, bits: 0 };

    #[inline(always)]
    pub fn bool(value: bool) -> Value {
        Value { kind: Type::Bool, bits: value.into() }
    }

    #[inline(always)]
    pub fn int(value: i64) -> Value {
        Value { kind: Type::Int, bits: value as u64 }
    }

    #[inline(always)]
    pub fn float(value: f64) -> Value {
        Value { kind: Type::Float, bits: value.to_bits() }
    }

    /// The first `length` bytes of a buffer.
    #[inline(always)]
    pub fn string(buffer: u32, length: usize) -> Value {
        Value { kind: Type::String, bits: u64::from(buffer) << 32 | length as u64 }
    }

    // What follows reads the bits as one type. The caller has checked `kind`.

    #[inline(always)]
    pub fn as_bool(self) -> bool {
        self.bits != 0
    }

    #[inline(always)]
    pub fn as_int(self) -> i64 {
        self.bits as i64
    }

    #[inline(always)]
    pub fn as_float(self) -> f64 {
        f64::from_bits(self.bits)
    }

    #[inline(always)]
    pub fn buffer(self) -> u32 {
        (self.bits >> 32) as u32
    }

    #[inline(always)]
    pub fn length(self) -> usize {
        self.bits as u32 as usize
    }
}
