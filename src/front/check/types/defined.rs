//! The types that a program defines. A definition is first given its name, so that others can mention it;
//! then it is completed with its parts; and last the values and methods in it are checked.

use foldhash::HashMap;

use super::written::sort_of;
use super::{Kind, Ty};
use crate::base::source::Span;
use crate::front::check::Checker;
use crate::front::check::names::{BindingId, Meaning, Space};
use crate::front::language::{Problem, Subject};
use crate::front::syntax::ast::{self, Stmt, StmtKind, Symbol, Token, TypeKind};
use crate::middle::typed::{Expr, FunctionId, Repr};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Sort {
    Immutable,
    Tuple,
    Structure,
    Class,
}

pub struct Record<'a> {
    pub sort: Sort,
    pub parent: Option<Ty>,
    /// By slot, the inherited ones first.
    pub fields: Vec<Field<'a>>,
    /// Its own, without those that it inherits.
    pub members: HashMap<(Symbol, Space), Member>,
    /// Its own methods in order, those that repeat a name too.
    pub methods: Vec<(Token, FunctionId)>,
    /// The first values of its own fields that need no code, by slot, and the function that stores the others.
    pub first_values: HashMap<usize, &'a Expr<'a>>,
    pub preparation: Option<FunctionId>,
    pub definition: Option<usize>,
}

#[derive(Clone, Copy)]
pub struct Field<'a> {
    pub name: Option<Token>,
    pub ty: Ty,
    pub mutable: bool,
    pub value: Option<&'a ast::Expr<'a>>,
}

#[derive(Clone, Copy)]
pub enum Member {
    Field(usize),
    Method(FunctionId),
}

pub struct Definition<'a> {
    pub name: Option<Token>,
    pub written: &'a ast::Type<'a>,
    /// An alias has none until it is complete.
    pub ty: Option<Ty>,
    progress: Progress,
}

#[derive(Clone, Copy, PartialEq)]
enum Progress {
    Named,
    Completing,
    Complete,
}

impl Record<'_> {
    pub fn new(sort: Sort) -> Self {
        let (fields, members, methods, first_values) = Default::default();
        Record {
            sort,
            parent: None,
            fields,
            members,
            methods,
            first_values,
            preparation: None,
            definition: None,
        }
    }
}

impl Field<'_> {
    pub fn unnamed(ty: Ty) -> Self {
        Field { name: None, ty, mutable: false, value: None }
    }
}

impl<'a> Checker<'a, '_> {
    fn new_definition(&mut self, name: Option<Token>, written: &'a ast::Type<'a>) -> usize {
        let (index, text) = (self.definitions.len(), name.map(|name| self.name(name)));
        let is_root = self.tree.in_prelude(written.span)
            && text.and_then(|text| self.type_in_table(text)) == Some(Ty::ANY);
        let ty = match (sort_of(written), written.kind) {
            (Some(Sort::Class), _) if is_root => Some(Ty::ANY),
            (Some(sort), _) => Some(self.types.new_record(text.unwrap_or("record"), sort)),
            (_, TypeKind::DistinctArrayOf(_)) => {
                Some(self.types.add(Kind::Shared(Ty::ERROR), text.unwrap_or("array"), Repr::OBJECT))
            }
            _ => None,
        };
        if let Some(record) = ty.filter(|_| sort_of(written).is_some()) {
            self.types.record_mut(record).definition = Some(index);
        }
        self.definitions.push(Definition { name, written, ty, progress: Progress::Named });
        index
    }

    /// A record or a distinct array that is written where it is used.
    pub(super) fn unnamed_type(&mut self, written: &'a ast::Type<'a>) -> Ty {
        let index = self.new_definition(None, written);
        let ty = self.complete(index);
        self.check_members(ty);
        ty
    }

    /// The first step for a `Define`. A name that is taken is reported in the second, to keep the order of the file.
    pub fn name_type(&mut self, node: &'a Stmt<'a>, name: Token, written: &'a ast::Type<'a>) -> BindingId {
        self.names.early.get(&std::ptr::from_ref(node)).copied().unwrap_or_else(|| {
            let meaning = Meaning::Type(self.new_definition(Some(name), written));
            let id = self.new_binding(name, meaning, Subject::Type, self.scope());
            if self
                .innermost(name.symbol, Space::Types)
                .is_none_or(|other| self.names.bindings[other].scope != self.scope())
            {
                self.reveal(id);
            }
            self.names.early.insert(node, id);
            id
        })
    }

    /// The first two steps, unless they have been taken.
    pub fn declare_type(&mut self, node: &'a Stmt<'a>, name: Token, written: &'a ast::Type<'a>) -> Ty {
        let id = self.name_type(node, name, written);
        if !std::mem::replace(&mut self.names.bindings[id].placed, true) {
            match self.innermost(name.symbol, Space::Types) {
                Some(first) if first != id => self.report_duplicate(name, Subject::Type, first),
                _ => self.check_not_taken(name, Subject::Type),
            }
        }
        let Meaning::Type(index) = self.names.bindings[id].meaning else { return Ty::ERROR };
        self.complete(index)
    }

    pub(super) fn defined_type(&mut self, name: Token) -> Option<Ty> {
        let id = self.innermost(name.symbol, Space::Types)?;
        self.names.bindings[id].read = true;
        self.note_binding(name, id);
        let Meaning::Type(index) = self.names.bindings[id].meaning else { return None };
        let Definition { ty, progress, .. } = self.definitions[index];
        Some(match ty {
            Some(ty) => ty,
            None if progress == Progress::Completing => self.contains_itself(self.name(name), name.span),
            None => self.complete(index),
        })
    }

    fn contains_itself(&mut self, name: &str, span: Span) -> Ty {
        self.bad_type(span, format!("`{name}` is defined in terms of itself"))
    }

    /// A type whose values lie inside those of another, which so must not be a part of it.
    pub(super) fn held_by_value(&mut self, ty: Ty, span: Span) -> Ty {
        if self.types.is_owned(ty) { self.completed(ty, span) } else { ty }
    }

    fn completed(&mut self, ty: Ty, span: Span) -> Ty {
        match self.types.record(ty).and_then(|record| record.definition) {
            Some(index) if self.definitions[index].progress == Progress::Completing => {
                self.contains_itself(self.types.name(ty), span)
            }
            Some(index) => self.complete(index),
            None => ty,
        }
    }

    fn complete(&mut self, index: usize) -> Ty {
        let Definition { written, ty, progress, .. } = self.definitions[index];
        if progress != Progress::Named || !self.can_go_deeper(written.span) {
            return ty.unwrap_or(Ty::ERROR);
        }
        self.definitions[index].progress = Progress::Completing;
        let ty = self.deeper(|this| {
            let Some(ty) = ty else { return this.written_type(written) };
            match written.kind {
                TypeKind::DistinctArrayOf(element) => {
                    this.types.entries[ty.0 as usize].kind = Kind::Shared(this.part_type(element))
                }
                TypeKind::RecordOf(fields) => {
                    fields
                        .iter()
                        .for_each(|field| this.add_field(ty, field.name, field.declared, false, None));
                }
                TypeKind::ClassOf(parent, members) => {
                    this.inherit(ty, parent);
                    members.iter().for_each(|member| this.add_member(ty, member));
                }
                TypeKind::StructureOf(members) => {
                    members.iter().for_each(|member| this.add_member(ty, member))
                }
                _ => {}
            }
            ty
        });
        (self.definitions[index].ty, self.definitions[index].progress) = (Some(ty), Progress::Complete);
        ty
    }

    fn inherit(&mut self, class: Ty, written: Option<&'a ast::Type<'a>>) {
        let mut parent = (self.types.has_root() && class != Ty::ANY).then_some(Ty::ANY);
        if let Some(written) = written.filter(|_| class != Ty::ANY) {
            let (ty, span) = (self.part_type(written), written.span);
            let definition = self.types.record(ty).and_then(|record| record.definition);
            let is_late = definition.is_some_and(|index| self.definitions[index].progress == Progress::Named);
            if is_late {
                let message =
                    format!("`{}` must be defined before a class can inherit from it", self.types.name(ty));
                self.report(Problem::LateParent, span, message);
            }
            match self.completed(ty, span) {
                Ty::ERROR => {}
                ty if self.types.sort(ty) == Some(Sort::Class) => parent = Some(ty),
                ty => {
                    _ = self.bad_type(span, format!("a class cannot inherit from `{}`", self.types.name(ty)))
                }
            }
        }
        let fields = parent.and_then(|parent| self.types.record(parent)).map(|parent| parent.fields.clone());
        let record = self.types.record_mut(class);
        (record.parent, record.fields) = (parent, fields.unwrap_or_default());
    }

    /// Whether a class is another or inherits from it. It may be one whose turn has not come, or not ended.
    pub fn descends_from(&mut self, mut class: Ty, ancestor: Ty) -> bool {
        for _ in 0..self.definitions.len() {
            let definition = self.types.record(class).and_then(|record| record.definition);
            match definition.map(|index| self.definitions[index].written.kind) {
                _ if self.types.includes(ancestor, class) => return true,
                Some(TypeKind::ClassOf(Some(parent), _))
                    if let TypeKind::Named(name) = parent.kind
                        && let Some(parent) = self.defined_type(name) =>
                {
                    class = parent
                }
                _ => break,
            }
        }
        false
    }

    fn add_member(&mut self, owner: Ty, member: &'a Stmt<'a>) {
        match member.kind {
            StmtKind::Variable(name, Some(declared), value) => {
                self.add_field(owner, name, declared, true, value)
            }
            StmtKind::Constant(name, Some(declared), value) => {
                self.add_field(owner, name, declared, false, Some(value))
            }
            StmtKind::Variables(names, declared) if names.iter().all(|name| name.bounds.is_empty()) => {
                let ty = self.part_type(declared);
                names.iter().for_each(|each| {
                    self.place_field(
                        owner,
                        Field { name: Some(each.name), mutable: true, ..Field::unnamed(ty) },
                    )
                });
            }
            StmtKind::Function(&(name, ..)) | StmtKind::Routine(&(name, ..)) => {
                self.add_method(owner, name, member)
            }
            StmtKind::Sequence(inner) => inner.iter().for_each(|member| self.add_member(owner, member)),
            StmtKind::Broken => {}
            _ => _ = self.bad_type(member.span, "a member must be a variable with a type, or a function"),
        }
    }

    fn add_field(
        &mut self,
        owner: Ty,
        name: Token,
        declared: &'a ast::Type<'a>,
        mutable: bool,
        value: Option<&'a ast::Expr<'a>>,
    ) {
        let ty = self.part_type(declared);
        self.place_field(owner, Field { name: Some(name), ty, mutable, value });
    }

    fn place_field(&mut self, owner: Ty, mut field: Field<'a>) {
        let Some(name) = field.name else { return };
        if self.types.sort(owner) == Some(Sort::Structure) {
            field.ty = self.held_by_value(field.ty, name.span);
        }
        match self.find_member(owner, name.symbol, Space::Variables) {
            Some((holder, Member::Field(_))) if holder != owner && self.policy.fields_hide => {}
            Some((holder, _)) => return self.report_repeated_member(holder, name),
            None => {}
        }
        let record = self.types.record_mut(owner);
        record.members.insert((name.symbol, Space::Variables), Member::Field(record.fields.len()));
        record.fields.push(field);
    }

    pub fn report_repeated_member(&mut self, holder: Ty, name: Token) {
        let message = format!("`{}` already has a member {}", self.types.name(holder), self.quoted(name));
        self.report((Problem::DuplicateName, Subject::Member), name.span, message);
    }

    /// Methods have names apart from fields where functions have them apart from variables.
    pub fn member_key(&self, name: Symbol, space: Space) -> (Symbol, Space) {
        (name, if self.policy.separate_function_names { space } else { Space::Variables })
    }

    /// A field or a method, own or inherited, with the class that declares it.
    pub fn find_member(&self, ty: Ty, name: Symbol, space: Space) -> Option<(Ty, Member)> {
        let key = self.member_key(name, space);
        self.types
            .ancestors(ty)
            .find_map(|class| Some((class, *self.types.record(class)?.members.get(&key)?)))
    }
}
