//! Types as the tables write them, with variables: matching one against a type, and filling one in.

use super::types::{Kind, Ty, Types};
use super::{Checker, Value};
use crate::front::language::TypeRef;

/// What each type variable stands for. [`Ty::VOID`] marks one that is not bound.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Bindings([Ty; 26]);

impl Bindings {
    pub const NONE: Bindings = Bindings([Ty::VOID; 26]);

    /// Every variable bound to one type.
    pub fn all(ty: Ty) -> Bindings {
        Bindings([ty; 26])
    }

    fn get(&self, letter: u8) -> Option<Ty> {
        self.0.get(usize::from(letter.wrapping_sub(b'A'))).copied().filter(|ty| *ty != Ty::VOID)
    }

    fn set(&mut self, letter: u8, ty: Ty) {
        self.0[usize::from(letter - b'A')] = ty;
    }

    /// The type that a name means in a generic function of the prelude.
    pub fn named(&self, name: &str) -> Option<Ty> {
        if let [letter] = name.as_bytes() { self.get(*letter) } else { None }
    }

    /// Binds the variables of a pattern to the parts of a type. Gives false if that has another structure.
    pub fn unify(&mut self, types: &Types, pattern: TypeRef, ty: Ty) -> bool {
        match (pattern, types.kind(ty)) {
            (TypeRef::Variable(letter), _) => {
                self.set(letter, self.get(letter).unwrap_or(ty));
                self.get(letter) == Some(ty)
            }
            (TypeRef::Named(row), _) => types.declared(row.into()) == ty,
            (TypeRef::Optional(inner), Kind::Union(&[Ty::NULL, part]))
            | (TypeRef::List(inner), Kind::List(part))
            | (TypeRef::Array(inner), Kind::Shared(part) | Kind::Owned(part, _) | Kind::Frame(part, _))
            | (TypeRef::Flat(inner), Kind::Flat(part, _)) => self.unify(types, *inner, part),
            (TypeRef::Function(patterns), Kind::Function(parameters, result)) => {
                let parts = parameters.iter().chain([&result]);
                patterns.len() == parameters.len() + 1
                    && patterns.iter().zip(parts).all(|(pattern, part)| self.unify(types, *pattern, *part))
            }
            _ => false,
        }
    }
}

/// The type that a pattern stands for, unless it has a variable that is not bound or needs a join.
pub fn resolve(types: &mut Types, pattern: TypeRef, bindings: &Bindings) -> Option<Ty> {
    let mut all = |patterns: &[TypeRef]| {
        patterns.iter().map(|part| resolve(types, *part, bindings)).collect::<Option<Vec<Ty>>>()
    };
    let parts = match pattern {
        TypeRef::Named(row) => return Some(types.declared(row.into())),
        TypeRef::Variable(letter) => return bindings.get(letter),
        TypeRef::Range => return Some(Ty::RANGE),
        TypeRef::Join(_) => return None,
        TypeRef::Optional(part) | TypeRef::List(part) | TypeRef::Array(part) | TypeRef::Flat(part) => {
            all(&[*part])?
        }
        TypeRef::Union(parts) | TypeRef::Function(parts) => all(parts)?,
    };
    let (last, before) = parts.split_last()?;
    Some(match pattern {
        TypeRef::Optional(_) => types.union(&[Ty::NULL, *last]),
        TypeRef::List(_) => types.of(Kind::List(*last)),
        TypeRef::Array(_) => types.of(Kind::Shared(*last)),
        TypeRef::Flat(_) => types.of(Kind::Flat(*last, &[0])),
        TypeRef::Function(_) => types.function(before, *last),
        _ => types.union(&parts),
    })
}

/// Whether a pattern takes several types, so that a row with it must be matched against its operands.
pub fn is_generic(pattern: &TypeRef) -> bool {
    match *pattern {
        TypeRef::Named(_) | TypeRef::Range => false,
        TypeRef::Variable(_) | TypeRef::Array(_) | TypeRef::Flat(_) | TypeRef::Join(_) => true,
        TypeRef::Optional(part) | TypeRef::List(part) => is_generic(part),
        TypeRef::Union(parts) | TypeRef::Function(parts) => parts.iter().any(is_generic),
    }
}

impl<'a> Checker<'a, '_> {
    /// A type that a table names without variables.
    pub(super) fn table_type(&mut self, pattern: TypeRef) -> Ty {
        self.instantiate(pattern, &Bindings::NONE).unwrap_or(Ty::ERROR)
    }

    /// As [`resolve`], with joins.
    pub(super) fn instantiate(&mut self, pattern: TypeRef, bindings: &Bindings) -> Option<Ty> {
        match pattern {
            TypeRef::Join(parts) => {
                let (expr, mut joined) = (self.faulty(crate::base::source::Span::NOWHERE).expr, Ty::NEVER);
                for part in parts {
                    let part = self.instantiate(*part, bindings)?;
                    joined = self.join(&Value::new(expr, joined), &Value::new(expr, part))?;
                }
                Some(joined)
            }
            TypeRef::Array(inner @ TypeRef::Join(_)) => {
                let element = self.instantiate(*inner, bindings)?;
                Some(self.types.of(Kind::Shared(element)))
            }
            _ => resolve(&mut self.types, pattern, bindings),
        }
    }

    /// The type that each operand must have under a generic row, and what its variables then are.
    pub(super) fn match_operands(
        &mut self,
        patterns: &[TypeRef],
        operands: &[Value<'a>],
    ) -> Option<(Vec<Ty>, Bindings)> {
        let (mut bindings, pairs) = (Bindings::NONE, || patterns.iter().zip(operands));
        // A variable inside a structure is exactly what the operand has there.
        for (pattern, operand) in pairs().filter(|(pattern, _)| !matches!(pattern, TypeRef::Variable(_))) {
            let is_array = matches!(pattern, TypeRef::Array(_) | TypeRef::Flat(_));
            if !bindings.unify(&self.types, *pattern, operand.ty) && is_array {
                return None;
            }
        }
        // One that stands alone is the type of the operand that the others fit.
        for pattern in patterns {
            let TypeRef::Variable(letter) = *pattern else { continue };
            let alike = || {
                pairs()
                    .filter(|(other, _)| matches!(other, TypeRef::Variable(own) if *own == letter))
                    .map(|(_, operand)| operand)
            };
            let is_value = |operand: &&Value| {
                (self.types.is_one_word(operand.ty) || matches!(self.types.kind(operand.ty), Kind::Frame(..)))
                    && self.misplaced(operand).is_none()
                    && self.types.is_inferable(operand.ty)
            };
            let widest = || {
                alike().filter(is_value).find(|wide| alike().all(|operand| self.fits(operand, wide.ty, None)))
            };
            bindings.set(letter, bindings.get(letter).or_else(|| Some(widest()?.ty))?);
        }
        let wanted = pairs().map(|(pattern, operand)| match pattern {
            TypeRef::Array(_) | TypeRef::Flat(_) => Some(operand.ty),
            _ => self.instantiate(*pattern, &bindings),
        });
        Some((wanted.collect::<Option<_>>()?, bindings))
    }
}
