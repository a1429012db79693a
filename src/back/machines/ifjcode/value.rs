//! Values. Each is two words that are freely copied; the bytes of a string and the elements
//! of an array are kept elsewhere.

/// The type of a value. Were it an enum, Rust would hide the tags of `Option` and `Result` in its spare
/// numbers, and every read of a variable would test for them.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Type(u32);

impl Type {
    /// What a variable holds between `DEFVAR` and its first assignment.
    pub const UNSET: Type = Type(0);
    pub const NIL: Type = Type(1);
    pub const BOOL: Type = Type(2);
    pub const INT: Type = Type(3);
    pub const FLOAT: Type = Type(4);
    pub const STRING: Type = Type(5);
    pub const ARRAY: Type = Type(6);
    pub const ALL: [Type; 7] =
        [Type::UNSET, Type::NIL, Type::BOOL, Type::INT, Type::FLOAT, Type::STRING, Type::ARRAY];
    /// Those that a program's text can name.
    pub const WRITTEN: [Type; 5] = [Type::NIL, Type::BOOL, Type::INT, Type::FLOAT, Type::STRING];

    /// What `TYPE` gives.
    #[inline(always)]
    pub fn name(self) -> &'static str {
        ["", "nil", "bool", "int", "float", "string", "array"][self.0 as usize]
    }

    /// Its index in [`Type::ALL`].
    #[inline(always)]
    pub fn number(self) -> u32 {
        self.0
    }
}

/// A struct and not an enum, so that it is passed in two CPU registers.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Value {
    pub kind: Type,
    pub bits: u64,
}

impl Value {
    pub const UNSET: Value = Value { kind: Type::UNSET, bits: 0 };
    pub const NIL: Value = Value { kind: Type::NIL, bits: 0 };

    #[inline(always)]
    pub fn bool(value: bool) -> Value {
        Value { kind: Type::BOOL, bits: value.into() }
    }

    #[inline(always)]
    pub fn int(value: i64) -> Value {
        Value { kind: Type::INT, bits: value as u64 }
    }

    #[inline(always)]
    pub fn float(value: f64) -> Value {
        Value { kind: Type::FLOAT, bits: value.to_bits() }
    }

    /// The first `length` bytes of a buffer.
    #[inline(always)]
    pub fn string(buffer: u32, length: usize) -> Value {
        Value { kind: Type::STRING, bits: u64::from(buffer) << 32 | length as u64 }
    }

    /// A reference to the array with this handle.
    #[inline(always)]
    pub fn array(handle: u32) -> Value {
        Value { kind: Type::ARRAY, bits: handle.into() }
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
    pub fn handle(self) -> u32 {
        self.bits as u32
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
