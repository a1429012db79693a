//! Generic operations: steps of a rules table that work on types with structure. The checker lowers each to
//! primitives, so no back end knows them. The build script reads this file too.

/// One row of the table below. Only the build script reads it.
#[allow(dead_code)]
pub struct GenericRow {
    pub generic: Generic,
    pub name: &'static str,
    /// Patterns, in which a representation stands for any type that has it.
    pub takes: &'static [&'static str],
    pub gives: &'static str,
    pub doc: &'static str,
}

macro_rules! generics {
    ($( #[doc = $doc:literal] $generic:ident $name:literal ($($takes:literal),+) -> $gives:literal; )+) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub enum Generic {
            $( #[doc = $doc] $generic, )+
        }

        #[allow(dead_code)]
        pub const GENERICS: &[GenericRow] = &[$(
            GenericRow { generic: Generic::$generic, name: $name, takes: &[$($takes),+], gives: $gives, doc: $doc },
        )+];
    };
}

generics! {
    /// Whether two values are equal: records, tuples, lists and arrays that are values part by part, a union by what it holds, and references by identity. It takes no type with a function in it.
    Equal "any.eq" ("T", "T") -> "bool";
    /// Whether two references are the same, or both null. It takes only references.
    Same "any.same" ("T", "U") -> "bool";
    /// The value as a text, by each type's `text` and the table `texts`. An object of a class is its class's name.
    ToText "any.to_text" ("T") -> "text";
    /// Applies the same built-in or member to what a union or the root class holds. Where no other row takes that, it is the fault `bad-argument`.
    ByMember "any.by_member" ("T") -> "U";
    /// How many elements a list has.
    ListLength "list.length" ("list<T>") -> "int";
    /// The element at a position, counted from 0, or the fault `bad-subscript`.
    ListGet "list.get" ("list<T>", "int") -> "T";
    /// The elements from `i` up to but not including `j`. Both are first moved inside the list.
    ListSlice "list.slice" ("list<T>", "int", "int") -> "list<T>";
    /// The first list followed by the second.
    ListConcat "list.concat" ("list<T>", "list<T>") -> "list<T>";
    /// How many elements an array has.
    ArrayLength "array.length" ("array<T>") -> "int";
    /// A new shared array with the elements of both.
    ArrayConcat "array.concat" ("array<T>", "array<U>") -> "array<join<T,U>>";
}
