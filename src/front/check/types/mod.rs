//! The table of types. Each is interned, so two types are the same exactly when their numbers are.
//!
//! | File | Job |
//! |---|---|
//! | `fitting` | the one relation that says what fits what, and the one join |
//! | `written` | the fold over types as a program writes them |
//! | `defined` | the types that a program names: aliases, records and classes |
//! | `objects` | how values lie on the heap: shapes, and the boxes of unions |

mod defined;
mod fitting;
mod objects;
mod written;

use bumpalo::Bump;
use foldhash::HashMap;

pub use self::defined::{Definition, Field, Member, Record, Sort};
use crate::base::repr::Length;
use crate::front::language::{Holding, Rules, TypeRow};
use crate::middle::typed::{Appearance, Repr, Scalar, ShapeId};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Ty(u32);

impl Ty {
    /// The type of something whose error has been reported. It fits everywhere.
    pub const ERROR: Ty = Ty(0);
    /// The type of a call that gives nothing.
    pub const VOID: Ty = Ty(1);
    pub const NULL: Ty = Ty(2);
    /// The type of what never ends, such as a block that returns. It fits everywhere.
    pub const NEVER: Ty = Ty(3);
    pub const UNIT: Ty = Ty(4);
    /// The type of a shared array without elements.
    pub const EMPTY: Ty = Ty(5);
    pub const RANGE: Ty = Ty(6);
    /// The root class. Only a language that names it has it.
    pub const ANY: Ty = Ty(7);

    pub fn index(self) -> usize {
        self.0 as usize
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Kind<'a> {
    /// One of the constants of [`Ty`] that has no parts.
    Special,
    /// A row of the table `types`.
    Scalar(u16),
    /// At least two members in the order of their numbers, none of them a union. An optional has null and one other.
    Union(&'a [Ty]),
    Function(&'a [Ty], Ty),
    List(Ty),
    /// An array of scalars that lies in a frame. While a declaration is checked, the length 0 stands for its initialiser's.
    Frame(Ty, u32),
    /// A reference to an array on the heap.
    Shared(Ty),
    /// An array on the heap that has one owner, and so is copied.
    Owned(Ty, u32),
    /// A place in an array on the heap, with the lengths of the dimensions from there on. A parameter's first is 0.
    Flat(Ty, &'a [u32]),
    /// An index into the records: a class, a structure, an immutable record or a tuple.
    Record(u32),
}

struct Entry<'a> {
    kind: Kind<'a>,
    name: &'a str,
    repr: Repr,
    shape: Option<ShapeId>,
    appearance: Option<&'a Appearance<'a>>,
}

pub struct Types<'a> {
    arena: &'a Bump,
    rules: &'static Rules,
    entries: Vec<Entry<'a>>,
    interned: HashMap<Kind<'a>, Ty>,
    tuples: HashMap<&'a [Ty], Ty>,
    records: Vec<Record<'a>>,
    /// By row of the table `types`.
    rows: Vec<Ty>,
}

impl<'a> Types<'a> {
    pub fn new(arena: &'a Bump, rules: &'static Rules) -> Types<'a> {
        let specials = [
            ("nothing", Repr::Void),
            ("nothing", Repr::Void),
            ("null", Repr::Optional(Scalar::Int)),
            ("no value", Repr::INT),
            ("()", Repr::INT),
            ("[]", Repr::OBJECT),
            ("a range", Repr::OBJECT),
        ];
        let entries = specials
            .map(|(name, repr)| Entry { kind: Kind::Special, name, repr, shape: None, appearance: None })
            .into();
        let (interned, tuples) = Default::default();
        let mut types =
            Types { arena, rules, entries, interned, tuples, records: Vec::new(), rows: Vec::new() };
        types.new_record("any", Sort::Class);
        for (index, (name, row)) in (0..).zip(rules.types) {
            let mut scalar = |scalar| types.add(Kind::Scalar(index), "", Repr::Scalar(scalar));
            let ty = match row.repr {
                Holding::Int => scalar(Scalar::Int),
                Holding::Big => scalar(Scalar::Big),
                Holding::Float => scalar(Scalar::Float),
                Holding::Bool => scalar(Scalar::Bool),
                Holding::Text => scalar(Scalar::Text),
                Holding::Unit => Ty::UNIT,
                Holding::Null => Ty::NULL,
                Holding::Any => Ty::ANY,
            };
            types.entries[ty.0 as usize].name = row.shown.unwrap_or(name);
            types.rows.push(ty);
        }
        types
    }

    /// A type apart from every other.
    fn add(&mut self, kind: Kind<'a>, name: &'a str, repr: Repr) -> Ty {
        self.entries.push(Entry { kind, name, repr, shape: None, appearance: None });
        Ty(self.entries.len() as u32 - 1)
    }

    fn new_record(&mut self, name: &'a str, sort: Sort) -> Ty {
        self.records.push(Record::new(sort));
        self.add(Kind::Record(self.records.len() as u32 - 1), name, Repr::OBJECT)
    }

    /// The type with this structure. One with a faulty part is faulty.
    pub fn of(&mut self, kind: Kind<'a>) -> Ty {
        if let Some(known) = self.interned.get(&kind) {
            return *known;
        }
        let scalar = |ty: Ty| self.repr(ty).scalar().unwrap_or(Scalar::Int);
        let (parts, last, repr) = match kind {
            Kind::Union(&[Ty::NULL, only]) if self.row(only).is_some() => {
                (&[][..], only, Repr::Optional(scalar(only)))
            }
            Kind::Union(members) => (members, members[0], Repr::OBJECT),
            Kind::Function(parameters, result) => (parameters, result, Repr::INT),
            Kind::Frame(element, length) => (&[][..], element, Repr::Array(scalar(element), Length(length))),
            Kind::List(element)
            | Kind::Shared(element)
            | Kind::Owned(element, _)
            | Kind::Flat(element, _) => (&[][..], element, Repr::OBJECT),
            Kind::Special | Kind::Scalar(_) | Kind::Record(_) => return Ty::ERROR,
        };
        if last == Ty::ERROR || parts.contains(&Ty::ERROR) {
            return Ty::ERROR;
        }
        let ty = self.add(kind, self.kept(self.spell(kind)), repr);
        self.interned.insert(kind, ty);
        ty
    }

    /// Aliases can make a type whose name would fill the memory.
    fn kept(&self, name: String) -> &'a str {
        const LONGEST: usize = 200;
        let cut = name.floor_char_boundary(LONGEST);
        self.arena.alloc_str(&if cut < name.len() { format!("{}...", &name[..cut]) } else { name })
    }

    fn listed(&self, types: &[Ty], between: &str) -> String {
        let one = |ty: &Ty| match self.kind(*ty) {
            Kind::Function(..) if between != ", " => format!("({})", self.name(*ty)),
            _ => self.name(*ty).to_string(),
        };
        types.iter().map(one).collect::<Vec<_>>().join(between)
    }

    fn spell(&self, kind: Kind) -> String {
        let texts = self.rules.texts;
        let around =
            |form: Option<&str>, usual, element| form.unwrap_or(usual).replacen('T', self.name(element), 1);
        let brackets = |length: &u32| if *length == 0 { "[]".to_string() } else { format!("[{length}]") };
        match kind {
            Kind::Union(&[Ty::NULL, only]) => format!("?{}", self.name(only)),
            Kind::Union(members) => self.listed(members, " | "),
            Kind::Function(parameters, result) => {
                let arrow = texts.and_then(|texts| texts.arrow).unwrap_or("->");
                format!("({}) {arrow} {}", self.listed(parameters, ", "), self.name(result))
            }
            Kind::List(element) => around(texts.and_then(|texts| texts.list_type), "list of T", element),
            Kind::Shared(element) => around(texts.and_then(|texts| texts.array_type), "array of T", element),
            Kind::Frame(element, length) => self.name(element).to_string() + &brackets(&length),
            Kind::Owned(element, length) => {
                let form = texts.and_then(|texts| texts.value_array_type).unwrap_or("array N of T");
                form.replacen('N', &length.to_string(), 1).replacen('T', self.name(element), 1)
            }
            Kind::Flat(element, lengths) => {
                self.name(element).to_string() + &lengths.iter().map(brackets).collect::<String>()
            }
            Kind::Special | Kind::Scalar(_) | Kind::Record(_) => String::new(),
        }
    }

    pub fn function(&mut self, parameters: &[Ty], result: Ty) -> Ty {
        self.of(Kind::Function(self.arena.alloc_slice_copy(parameters), result))
    }

    /// The union of some types. A member that another one includes is left out.
    pub fn union(&mut self, parts: &[Ty]) -> Ty {
        let mut members: Vec<Ty> = parts.iter().flat_map(|part| self.members(*part)).collect();
        members.sort_unstable();
        members.dedup();
        let wide: Vec<Ty> = members.iter().copied().filter(|ty| self.is_reference(*ty)).collect();
        members.retain(|member| !wide.iter().any(|other| other != member && self.includes(*other, *member)));
        match members[..] {
            [] | [Ty::ERROR, ..] => Ty::ERROR,
            [only] => only,
            _ => self.of(Kind::Union(self.arena.alloc_slice_copy(&members))),
        }
    }

    pub fn tuple(&mut self, parts: &[Ty]) -> Ty {
        if parts.contains(&Ty::ERROR) {
            return Ty::ERROR;
        }
        self.tuples.get(parts).copied().unwrap_or_else(|| {
            let ty = self.new_record(self.kept(format!("({})", self.listed(parts, ", "))), Sort::Tuple);
            self.record_mut(ty).fields = parts.iter().map(|part| Field::unnamed(*part)).collect();
            self.tuples.insert(self.arena.alloc_slice_copy(parts), ty);
            ty
        })
    }

    pub fn all(&self) -> impl Iterator<Item = Ty> + use<> {
        (0..self.entries.len() as u32).map(Ty)
    }

    /// The type that a row of the table `types` declares.
    pub fn declared(&self, row: usize) -> Ty {
        self.rows[row]
    }

    pub fn has_root(&self) -> bool {
        self.rows.contains(&Ty::ANY)
    }

    #[inline]
    pub fn kind(&self, ty: Ty) -> Kind<'a> {
        self.entries[ty.0 as usize].kind
    }

    pub fn name(&self, ty: Ty) -> &'a str {
        self.entries[ty.0 as usize].name
    }

    #[inline]
    pub fn repr(&self, ty: Ty) -> Repr {
        self.entries[ty.0 as usize].repr
    }

    /// The row of a scalar type.
    #[inline]
    pub fn row(&self, ty: Ty) -> Option<&'static TypeRow> {
        if let Kind::Scalar(index) = self.kind(ty) {
            Some(&self.rules.types[usize::from(index)].1)
        } else {
            None
        }
    }

    pub fn record(&self, ty: Ty) -> Option<&Record<'a>> {
        if let Kind::Record(index) = self.kind(ty) { Some(&self.records[index as usize]) } else { None }
    }

    pub fn record_mut(&mut self, ty: Ty) -> &mut Record<'a> {
        let index = if let Kind::Record(index) = self.kind(ty) { index } else { 0 };
        &mut self.records[index as usize]
    }

    pub fn sort(&self, ty: Ty) -> Option<Sort> {
        self.record(ty).map(|record| record.sort)
    }

    /// A class, its parent, and so on.
    pub fn ancestors(&self, ty: Ty) -> impl Iterator<Item = Ty> {
        std::iter::successors(Some(ty), |ty| self.record(*ty)?.parent)
    }

    /// The members of a union, or the type itself.
    pub fn members(&self, ty: Ty) -> Vec<Ty> {
        if let Kind::Union(members) = self.kind(ty) { members.to_vec() } else { vec![ty] }
    }

    /// The type of the elements of a list or any array.
    pub fn element(&self, ty: Ty) -> Option<Ty> {
        use Kind::*;
        match self.kind(ty) {
            List(element) | Frame(element, _) | Shared(element) | Owned(element, _) | Flat(element, _) => {
                Some(element)
            }
            _ => None,
        }
    }

    /// The type without its null.
    #[inline]
    pub fn plain(&self, ty: Ty) -> Ty {
        if let Kind::Union(&[Ty::NULL, only]) = self.kind(ty) { only } else { ty }
    }

    /// Whether it is null or an optional type.
    #[inline]
    pub fn may_be_null(&self, ty: Ty) -> bool {
        ty == Ty::NULL || self.plain(ty) != ty
    }

    fn is_distinct_array(&self, ty: Ty) -> bool {
        matches!(self.kind(ty), kind @ Kind::Shared(_) if self.interned.get(&kind) != Some(&ty))
    }

    /// Whether the table `types` lets a variable, or a row's type variable, take this type from a value.
    pub fn is_inferable(&self, ty: Ty) -> bool {
        self.rows.iter().zip(self.rules.types).all(|(own, (_, row))| *own != ty || row.inferable)
    }

    /// Whether its values have an identity, and it can hold null.
    pub fn is_reference(&self, ty: Ty) -> bool {
        ty == Ty::EMPTY || matches!(self.kind(ty), Kind::Shared(_)) || self.sort(ty) == Some(Sort::Class)
    }

    /// Whether its values are objects that can change and must not be shared.
    #[inline]
    pub fn is_owned(&self, ty: Ty) -> bool {
        self.repr(ty) == Repr::OBJECT
            && (matches!(self.kind(ty), Kind::Owned(..)) || self.sort(ty) == Some(Sort::Structure))
    }

    /// Whether a slot can hold its values.
    pub fn is_one_word(&self, ty: Ty) -> bool {
        !matches!(ty, Ty::VOID | Ty::RANGE) && !matches!(self.kind(ty), Kind::Frame(..) | Kind::Flat(..))
    }

    #[inline]
    pub fn range(&self, ty: Ty) -> Option<(i64, i64)> {
        if let &[low, high] = self.row(ty)?.range { Some((low, high)) } else { None }
    }

    /// The range of `ty`, if every type that is held as an `int` is inside it.
    pub fn common_range(&self, ty: Ty) -> Option<(i64, i64)> {
        let mut integers =
            self.rows.iter().filter(|other| self.row(**other).is_some_and(|row| row.repr == Holding::Int));
        self.range(ty).filter(|_| integers.all(|other| !self.narrows(*other, ty)))
    }

    /// Whether a value of the type `from` can be outside the range of `to`.
    pub fn narrows(&self, from: Ty, to: Ty) -> bool {
        let (lowest, highest) = self.range(from).unwrap_or((i64::MIN, i64::MAX));
        self.range(to).is_some_and(|(low, high)| lowest < low || highest > high)
    }
}
