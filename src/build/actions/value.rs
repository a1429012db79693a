//! The types of the values that a grammar's symbols and actions give.

use std::collections::BTreeSet;
use std::fmt;

use crate::build::declarations::{Declarations, Kind};

#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub enum Ty {
    /// A token, with where it can come from. That is how an operator without a rule is found.
    Token(BTreeSet<Origin>),
    /// A node or a record of the syntax tree.
    Tree(String),
    List(Box<Ty>),
    Optional(Box<Ty>),
    Unit,
    /// Several symbols together, or `!`. An action can do nothing with it.
    Opaque,
    /// The element of `[]` or `None`, which fits everywhere.
    Any,
}

#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub enum Origin {
    /// A terminal that is spelt out.
    Fixed(String),
    /// A terminal with a regex.
    Pattern(String),
    /// A string in an action.
    Made(String),
}

impl Ty {
    pub fn token(origin: Origin) -> Ty {
        Ty::Token(BTreeSet::from([origin]))
    }

    pub fn list(self) -> Ty {
        Ty::List(Box::new(self))
    }

    pub fn optional(self) -> Ty {
        Ty::Optional(Box::new(self))
    }

    /// The type of a constructor's field.
    pub fn of_field(kind: &Kind, ast: &Declarations) -> Ty {
        match kind {
            Kind::List(inner) | Kind::Map(inner) => Ty::of_field(inner, ast).list(),
            Kind::Optional(inner) => Ty::of_field(inner, ast).optional(),
            Kind::Named(name) if ast.find(name).is_some() => Ty::Tree(name.clone()),
            Kind::Named(_) => Ty::Token(BTreeSet::new()),
        }
    }

    /// The type that holds the values of both, if they are the same to Rust.
    pub fn join(&self, other: &Ty) -> Option<Ty> {
        match (self, other) {
            (Ty::Any, known) | (known, Ty::Any) => Some(known.clone()),
            (Ty::Token(some), Ty::Token(more)) => Some(Ty::Token(some | more)),
            (Ty::List(one), Ty::List(other)) => one.join(other).map(Ty::list),
            (Ty::Optional(one), Ty::Optional(other)) => one.join(other).map(Ty::optional),
            (Ty::Opaque, _) => None,
            _ => (self == other).then(|| self.clone()),
        }
    }

    pub fn origins(&self) -> Vec<&Origin> {
        match self {
            Ty::Token(origins) => origins.iter().collect(),
            Ty::List(inner) | Ty::Optional(inner) => inner.origins(),
            _ => Vec::new(),
        }
    }
}

impl fmt::Display for Ty {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Ty::Token(_) => write!(out, "Token"),
            Ty::Tree(name) => write!(out, "{name}"),
            Ty::List(inner) => write!(out, "Vec<{inner}>"),
            Ty::Optional(inner) => write!(out, "Option<{inner}>"),
            Ty::Unit => write!(out, "()"),
            Ty::Opaque => write!(out, "several symbols"),
            Ty::Any => write!(out, "_"),
        }
    }
}

/// A piece of an action: its type, and the Rust that computes it.
#[derive(Clone)]
pub struct Typed {
    pub ty: Ty,
    pub code: String,
}

impl Typed {
    /// The value as a `wanted`. One value can stand for an optional one or for a list of one.
    pub fn coerce(&self, wanted: &Ty) -> Option<Typed> {
        if let Some(ty) = self.ty.join(wanted) {
            return Some(Typed { ty, code: self.code.clone() });
        }
        match (wanted, &self.ty) {
            (Ty::Optional(inner), _) => self
                .ty
                .join(inner)
                .map(|ty| Typed { ty: ty.optional(), code: format!("Some({})", self.code) }),
            (Ty::List(inner), Ty::Optional(given)) => given.join(inner).map(|ty| Typed {
                ty: ty.list(),
                code: format!("List::empty().with_all(tree, {}.as_slice())", self.code),
            }),
            (Ty::List(inner), _) => self
                .ty
                .join(inner)
                .map(|ty| Typed { ty: ty.list(), code: format!("List::empty().with(tree, {})", self.code) }),
            _ => None,
        }
    }
}
