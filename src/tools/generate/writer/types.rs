//! Types as the writer sees them: choosing one, writing one, and matching one against a row's pattern.

use super::holes::Hole;
use super::plans::{ABSENT, Plan};
use super::{Writer, Written};
use crate::front::language::{Class, Holding, Problem, TypeRef};

#[derive(Clone, Copy, PartialEq)]
pub enum Ty<'a> {
    Void,
    /// A row of the table `types`.
    Row(u16),
    /// One of the program's own, by its number.
    Defined(usize),
    /// By its constructor.
    Array(&'static str, &'a Ty<'a>, Dimensions<'a>),
    /// Any other constructor with its parts. A function's result is the last.
    Made(&'static str, &'a [Ty<'a>]),
}

/// The first subscript and the length of each.
pub type Dimensions<'a> = &'a [(i64, usize)];

/// The arrays that `Variables` and `Definitions` declare, which no type is written for.
pub const BOUNDED: &str = "Declarator";
pub const FLAT: &str = "FlatArrayOf";

/// What the variables of a row's patterns stand for.
pub type Bindings<'a> = Vec<(u8, Ty<'a>)>;

impl<'a> Ty<'a> {
    pub fn plain(pattern: TypeRef) -> Ty<'a> {
        if let TypeRef::Named(row) = pattern { Ty::Row(row) } else { Ty::Void }
    }

    pub fn has_function(self) -> bool {
        matches!(self, Ty::Made(name, parts) if name == "FunctionOf" || parts.iter().any(|part| part.has_function()))
    }
}

impl<'a> Writer<'a> {
    pub(super) fn holding(&self, ty: Ty) -> Option<Holding> {
        if let Ty::Row(row) = ty { Some(self.rules.types[usize::from(row)].1.repr) } else { None }
    }

    pub(super) fn made(&self, constructor: &'static str, parts: &[Ty<'a>]) -> Ty<'a> {
        Ty::Made(constructor, self.list(parts))
    }

    pub(super) fn form(&self, ty: Ty) -> &'static str {
        match ty {
            Ty::Defined(index) => self.known.types.get(index).map_or("", |definition| definition.form),
            Ty::Array(name, ..) | Ty::Made(name, _) => name,
            _ => "",
        }
    }

    pub(super) fn may_be_null(&self, ty: Ty) -> bool {
        matches!(self.form(ty), "Optional" | "ClassOf" | "SharedArrayOf")
            || matches!(self.holding(ty), Some(Holding::Any | Holding::Null))
    }

    /// Whether `ty` is `ancestor` or inherits from it.
    pub(super) fn descends(&self, ty: Ty, ancestor: Ty) -> bool {
        ty == ancestor
            || matches!(ty, Ty::Defined(index) if self.form(ty) == "ClassOf" && self.descends(self.known.types[index].base, ancestor))
    }

    /// A type of the table, mostly the integer.
    pub(super) fn plain_type(&mut self) -> Ty<'a> {
        let is_storable = |row: &u16| Ty::Row(*row) != self.truth || self.policy.stored_conditions;
        let weight = |row: u16| {
            let liking = self.liking(self.rules.types[usize::from(row)].0);
            match Ty::Row(row) {
                ty if ty == self.integer => 6 * 8,
                ty if ty == self.nothing => liking,
                _ => 2 * liking + 8,
            }
        };
        let mut rows = self
            .vocabulary
            .types
            .iter()
            .copied()
            .filter(is_storable)
            .map(|row| (weight(row), Ty::Row(row)))
            .collect();
        self.random.draw(&mut rows).unwrap_or(self.integer)
    }

    /// Any type that the grammar has a constructor for, with so many levels at most.
    pub(super) fn some_type(&mut self, levels: usize) -> Ty<'a> {
        const FORMS: [&str; 7] =
            ["Optional", "ArrayOf", "ValueArrayOf", "ListOf", "SharedArrayOf", "Union", "FunctionOf"];
        let forms = FORMS
            .into_iter()
            .filter(|form| levels > 0 && self.has(form))
            .map(|form| (self.liking(form), form));
        let mut forms: Vec<_> =
            forms.chain([(40, ""), (if self.known.types.is_empty() { 0 } else { 30 }, "Named")]).collect();
        let form = self.random.draw(&mut forms).unwrap_or_default();
        let part = |writer: &mut Self| {
            if writer.random.one_in(4) { writer.some_type(levels - 1) } else { writer.some_type(0) }
        };
        match form {
            "" => self.plain_type(),
            "Named" => {
                let index = self.random.below(self.known.types.len());
                let definition = self.known.types[index];
                match definition.form {
                    "" => definition.base,
                    form if definition.is_complete || form == "ClassOf" => Ty::Defined(index),
                    _ => self.plain_type(),
                }
            }
            "Optional" => {
                let inner = self.plain_type();
                self.made(form, &[inner])
            }
            "ArrayOf" | "ValueArrayOf" => {
                let (element, length) = (
                    if form == "ArrayOf" { self.plain_type() } else { part(self) },
                    self.random.between(1, 4),
                );
                Ty::Array(form, self.arena.alloc(element), self.list(&[(0, length)]))
            }
            "Union" => {
                let mut members = Vec::new();
                for _ in 0..self.random.between(2, 3) {
                    let member = self.some_type(0);
                    members.extend(
                        (!members.contains(&member) && self.form(member) != "Union").then_some(member),
                    );
                }
                if members.len() < 2 { self.plain_type() } else { self.made(form, &members) }
            }
            "FunctionOf" => {
                let parts: Vec<Ty> = (0..self.random.between(1, 4)).map(|_| part(self)).collect();
                self.made(form, &parts)
            }
            _ => {
                let element = part(self);
                self.made(form, &[element])
            }
        }
    }

    /// Chooses a type that can be written at a hole, and writes it.
    pub(super) fn declared_type(&mut self, hole: Hole<'a>) -> Option<Ty<'a>> {
        (0..8).find_map(|round| {
            let ty = if round == 7 { self.integer } else { self.some_type(2) };
            self.write_type(hole, ty).map(|()| ty)
        })
    }

    pub(super) fn write_type(&mut self, hole: Hole<'a>, ty: Ty<'a>) -> Written {
        let alias = self
            .known
            .types
            .iter()
            .find(|definition| definition.form.is_empty() && definition.base == ty)
            .copied();
        let alias = alias.map(|alias| self.type_name(alias.name, true));
        let all = |writer: &Self, parts: &[Ty<'a>]| {
            writer.all(&parts.iter().copied().map(Plan::Type).collect::<Vec<_>>())
        };
        let plan = match ty {
            Ty::Void => ABSENT,
            Ty::Row(row) => {
                let (name, row) = &self.rules.types[usize::from(row)];
                let other = self.random.pick(row.aliases).filter(|_| self.random.one_in(4));
                let names = [other.unwrap_or(name), name].map(|name| self.type_name(name, true));
                self.either(&names)
            }
            Ty::Defined(index) => {
                let definition = *self.known.types.get(index)?;
                self.type_name(definition.name, definition.is_complete)
            }
            Ty::Array(form, element, dimensions) => {
                let lengths: Vec<Plan> =
                    dimensions.iter().map(|(_, length)| self.last_subscript(1, *length)).collect();
                self.node(
                    form,
                    &[Plan::Type(*element), if form == FLAT { self.all(&lengths[1..]) } else { lengths[0] }],
                )
            }
            Ty::Made(form @ "FunctionOf", [parameters @ .., result]) => {
                self.node(form, &[all(self, parameters), Plan::Type(*result)])
            }
            Ty::Made(form @ ("Union" | "TupleOf"), parts) => self.node(form, &[all(self, parts)]),
            Ty::Made(form, parts) => self.node(form, &[Plan::Type(*parts.first()?)]),
        };
        self.fill(hole, alias.map_or(plan, |alias| self.either(&[alias, plan])))
    }

    /// Where a name can be quoted, one whose definition has not ended is.
    fn type_name(&mut self, name: &'a str, is_defined: bool) -> Plan<'a> {
        let name = if self.slips(Problem::BadType) && self.random.one_in(3) { "Unknown" } else { name };
        let bare = self.node("Named", &[Plan::Token(name)]);
        let quoted = self
            .speller
            .kind_of(format!("\"{name}\"").as_bytes())
            .filter(|kind| self.speller.class(*kind) == Class::Literal);
        match quoted.filter(|_| !is_defined || self.random.one_in(8)) {
            Some(kind) => {
                self.either(&[self.node("Named", &[Plan::Literal(kind, Some(name.as_bytes()))]), bare])
            }
            None => bare,
        }
    }

    /// Whether a type has the shape of a pattern. The pattern's variables are bound on the way.
    pub(super) fn unify(&self, pattern: TypeRef, ty: Ty<'a>, bindings: &mut Bindings<'a>) -> bool {
        let all = |patterns: &[TypeRef], parts: &[Ty<'a>], bindings: &mut Bindings<'a>| {
            patterns.len() == parts.len()
                && patterns.iter().zip(parts).all(|(pattern, part)| self.unify(*pattern, *part, bindings))
        };
        match (pattern, ty) {
            (TypeRef::Named(row), _) => ty == Ty::Row(row),
            (TypeRef::Variable(letter), _) => match bindings.iter().find(|(known, _)| *known == letter) {
                Some((_, bound)) => *bound == ty,
                None => ty != Ty::Void && bindings.push_mut((letter, ty)).1 == ty,
            },
            (TypeRef::Optional(inner), Ty::Made("Optional", &[part]))
            | (TypeRef::List(inner), Ty::Made("ListOf", &[part]))
            | (TypeRef::Array(inner), Ty::Made("SharedArrayOf", &[part])) => {
                self.unify(*inner, part, bindings)
            }
            (TypeRef::Union(members), Ty::Made("Union", parts)) => all(members, parts, bindings),
            (TypeRef::Join(parts), _) => parts.iter().all(|part| self.unify(*part, ty, bindings)),
            _ => false,
        }
    }

    /// The type that a pattern stands for. A variable that is not bound yet gets some type.
    pub(super) fn instantiate(&mut self, pattern: TypeRef, bindings: &mut Bindings<'a>) -> Ty<'a> {
        let (form, parts) = match &pattern {
            TypeRef::Named(row) => return Ty::Row(*row),
            TypeRef::Variable(letter) => {
                let bound = bindings.iter().find(|(known, _)| known == letter).map(|(_, ty)| *ty);
                return bound.unwrap_or_else(|| {
                    let in_use = self
                        .some_variable(|_, variable| !variable.ty.has_function())
                        .filter(|_| self.random.one_in(2));
                    bindings
                        .push_mut((*letter, in_use.map_or_else(|| self.some_type(0), |variable| variable.ty)))
                        .1
                });
            }
            TypeRef::Flat(element) => {
                let element = self.instantiate(**element, bindings);
                return Ty::Array(FLAT, self.arena.alloc(element), &[(0, 1)]);
            }
            TypeRef::Join(parts) => return self.instantiate(parts[0], bindings),
            TypeRef::Range => ("Range", &[][..]),
            TypeRef::Optional(inner) => ("Optional", std::slice::from_ref(*inner)),
            TypeRef::List(inner) => ("ListOf", std::slice::from_ref(*inner)),
            TypeRef::Array(inner) => ("SharedArrayOf", std::slice::from_ref(*inner)),
            TypeRef::Union(members) => ("Union", *members),
            TypeRef::Function(parts) => ("FunctionOf", *parts),
        };
        let parts: Vec<Ty> = parts.iter().map(|part| self.instantiate(*part, bindings)).collect();
        self.made(form, &parts)
    }
}
