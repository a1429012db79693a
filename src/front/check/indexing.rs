//! Makes the [`Index`] of a file. While the checker works it only notes what each name resolves to, and only if
//! it has been asked to. The declarations are read off its tables afterwards.

use foldhash::HashMap;

use super::Checker;
use super::functions::{Formal, Role};
use super::names::{Binding, BindingId, Meaning, PRELUDE};
use super::operations::Table;
use super::types::Ty;
use crate::base::source::Span;
use crate::front::index::{Declaration, Index, Members, Sort};
use crate::front::language::{OperationRow, Subject, signature};
use crate::front::syntax::ast::{Parameter, Parameters, Symbol, Token};
use crate::middle::typed::FunctionId;

/// A declaration, as the checker knows it where it is used.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Referent {
    /// By where its name starts. A made-up name has the place of another, so the symbol is needed too.
    Name(u32, Symbol),
    Function(FunctionId),
    Row(*const OperationRow, Symbol),
}

impl From<Token> for Referent {
    fn from(name: Token) -> Referent {
        Referent::Name(name.span.start, name.symbol)
    }
}

#[derive(Default)]
pub struct Notes {
    uses: Vec<(Token, Referent)>,
    pub labels: Vec<Token>,
    pub receivers: Vec<(u32, usize)>,
}

#[derive(Default)]
struct Indexer {
    index: Index,
    ids: HashMap<Referent, usize>,
}

impl Indexer {
    /// A class is bound as a type and as a function, and is declared once.
    fn declare(&mut self, referent: impl Into<Referent>, declaration: Declaration) -> usize {
        *self.ids.entry(referent.into()).or_insert_with(|| self.index.declare(declaration))
    }
}

impl<'a> Checker<'a, '_> {
    /// Notes what a name means. A later note on the same name replaces this one.
    #[inline]
    pub(super) fn note(&mut self, name: Token, referent: impl Into<Referent>) {
        if let Some(notes) = &mut self.notes {
            notes.uses.push((name, referent.into()));
        }
    }

    #[inline]
    pub(super) fn note_binding(&mut self, name: Token, id: BindingId) {
        if let Some(notes) = &mut self.notes {
            notes.uses.push((name, self.names.bindings[id].name.into()));
        }
    }

    #[inline]
    pub(super) fn note_label(&mut self, label: Option<Token>, formal: Formal) {
        label.zip(formal.label.or(formal.name)).inspect(|(label, declared)| self.note(*label, *declared));
    }

    pub(super) fn index(mut self) -> Index {
        let (notes, mut indexer) = (self.notes.take().unwrap_or_default(), Indexer::default());
        let members = |ty| Members {
            own: Vec::new(),
            parent: self.types.record(ty).and_then(|record| record.parent).map(Ty::index),
            element: self.types.element(ty).map(Ty::index),
        };
        indexer.index.types = self.types.all().map(members).collect();
        self.index_bindings(&mut indexer);
        self.index_records(&mut indexer);
        self.index_tables(&mut indexer);
        for &label in &notes.labels {
            indexer.declare(label, self.declaration(label, Sort::Label, format!("{}:", self.name(label))));
        }
        let Indexer { mut index, ids } = indexer;
        for &(name, referent) in notes.uses.iter().rev().filter(|(name, _)| self.is_written(*name)) {
            let Some(&id) = ids.get(&referent) else { continue };
            match ids.get(&name.into()) {
                Some(&own) if index.origin(id) != index.origin(own) => {
                    index.declarations[own].repeats = Some(id)
                }
                Some(_) => {}
                None => index.mentions.push((self.letters(name), id)),
            }
        }
        if !self.policy.functions_see_variables {
            let spans = self.program.functions.iter().map(|function| function.span);
            index.closed = spans.filter(|span| !self.tree.in_prelude(*span)).collect();
        }
        index.receivers = notes.receivers;
        index.sort_mentions();
        index
    }

    /// Whether a token is in the user's file, and was not made up by an action.
    fn is_written(&self, name: Token) -> bool {
        name.kind != u16::MAX && !self.tree.in_prelude(name.span)
    }

    fn declaration(&self, name: Token, sort: Sort, signature: String) -> Declaration {
        let span = if self.is_written(name) { self.letters(name) } else { Span::NOWHERE };
        Declaration::new(self.name(name), sort, span, signature)
    }

    fn typed(&self, name: Token, ty: Ty) -> String {
        match ty {
            Ty::ERROR => self.name(name).to_string(),
            _ => format!("{}: {}", self.name(name), self.types.name(ty)),
        }
    }

    fn value_declaration(&self, name: Token, sort: Sort, ty: Ty) -> Declaration {
        Declaration { ty: Some(ty.index()), ..self.declaration(name, sort, self.typed(name, ty)) }
    }

    fn index_bindings(&self, indexer: &mut Indexer) {
        for &Binding { name, meaning, sort, scope, .. } in &self.names.bindings {
            let is_public = scope == PRELUDE && self.sees_prelude();
            if self.tree.in_prelude(name.span) && !is_public {
                continue;
            }
            let mut declaration = match meaning {
                Meaning::Variable(_, ty, _) => match sort {
                    Subject::Constant | Subject::Capture => self.value_declaration(name, Sort::Constant, ty),
                    Subject::Parameter => self.value_declaration(name, Sort::Parameter, ty),
                    _ => self.value_declaration(name, Sort::Variable, ty),
                },
                Meaning::Function(id) => self.function_declaration(name, id, None),
                Meaning::Template(template) => self.template_declaration(name, template),
                Meaning::Constructor(ty) => self.value_declaration(name, Sort::Type, ty),
                Meaning::Type(definition) => self.type_declaration(name, definition),
            };
            if declaration.sort != Sort::Method {
                let is_hoisted = !matches!(meaning, Meaning::Variable(..))
                    && (self.policy.hoist_functions || self.policy.late_names);
                declaration.scope =
                    if is_public { Declaration::EVERYWHERE } else { self.program[scope].span };
                // A function or a loop starts in the scope around it, and a block in its own.
                let owner = self.program[scope].function;
                let is_statement = sort == Subject::Capture
                    || (owner != FunctionId::MAIN && self.program[owner].scope == scope);
                declaration.scope.start = declaration.scope.start.saturating_add(u32::from(is_statement));
                declaration.visible_from = if is_public || is_hoisted { 0 } else { name.span.end };
            }
            let id = indexer.declare(name, declaration);
            if let Meaning::Function(function) = meaning {
                indexer.ids.entry(Referent::Function(function)).or_insert(id);
                if let Role::Receiving(_, ty, _) = self.signatures[function.index()].role {
                    indexer.index.types[ty.index()].own.push(id);
                }
            }
        }
    }

    /// `owner` is the class of a method. An extension's function names its own.
    fn function_declaration(&self, name: Token, id: FunctionId, mut owner: Option<Ty>) -> Declaration {
        let own = &self.signatures[id.index()];
        let mut formals = own.parameters.iter();
        if let Role::Receiving(_, receiver, _) = own.role {
            owner = formals.next().map(|_| receiver);
        }
        let written =
            |formal: &Formal| formal.name.map(|name| self.typed(name, formal.ty)).unwrap_or_default();
        let list = |list: &Parameters| formals.by_ref().take(list.parameters.len()).map(written).collect();
        let lists: Vec<Vec<String>> = own.lists.iter().map(list).collect();
        let result = (![Ty::VOID, Ty::ERROR].contains(&own.result)).then(|| self.types.name(own.result));
        let signature = signature::of_function(self.rules, self.name(name), &lists, result);
        let declaration = match owner {
            Some(owner) => {
                self.declaration(name, Sort::Method, format!("{}.{signature}", self.types.name(owner)))
            }
            None => self.declaration(name, Sort::Function, signature),
        };
        // A forward declaration and the one that completes it are one function, which has one span.
        let whole = Some(self.program[id].span).filter(|whole| whole.to(declaration.span) == *whole);
        Declaration { extent: whole.unwrap_or(declaration.span), ty: Some(own.result.index()), ..declaration }
    }

    /// A generic function has no types until it is called, so they are shown as they are written.
    fn template_declaration(&self, name: Token, template: usize) -> Declaration {
        let (header, text) =
            (self.header(self.template(template)), |span| String::from_utf8_lossy(self.tree.text(span)));
        let written = |own: &Parameter| format!("{}: {}", self.name(own.name), text(own.declared.span));
        let lists = header.iter().flat_map(|header| header.lists);
        let lists: Vec<Vec<String>> =
            lists.map(|list| list.parameters.iter().map(written).collect()).collect();
        let result = header.and_then(|header| header.result).map(|result| text(result.span));
        let signature = signature::of_function(self.rules, self.name(name), &lists, result.as_deref());
        self.declaration(name, Sort::Function, signature)
    }

    fn type_declaration(&self, name: Token, definition: usize) -> Declaration {
        const MOST_FIELDS: usize = 16;
        let (own, definition) = (self.name(name), &self.definitions[definition]);
        let ty = definition.ty.unwrap_or(Ty::ERROR);
        let signature = match (self.types.record(ty), self.types.element(ty)) {
            _ if ty == Ty::ERROR => own.to_string(),
            _ if self.types.name(ty) != own => format!("{own} = {}", self.types.name(ty)),
            (Some(record), _) if !record.fields.is_empty() => {
                let fields = record.fields.iter().filter_map(|field| Some(self.typed(field.name?, field.ty)));
                let more = (record.fields.len() > MOST_FIELDS).then(|| "...".to_string());
                format!("{own} {{ {} }}", fields.take(MOST_FIELDS).chain(more).collect::<Vec<_>>().join(", "))
            }
            (_, Some(element)) => format!("{own} = array of {}", self.types.name(element)),
            _ => own.to_string(),
        };
        let declaration = self.declaration(name, Sort::Type, signature);
        Declaration {
            extent: declaration.span.to(definition.written.span),
            ty: Some(ty.index()),
            ..declaration
        }
    }

    fn index_records(&self, indexer: &mut Indexer) {
        for (ty, record) in self.types.all().filter_map(|ty| Some((ty, self.types.record(ty)?))) {
            let inherited = record.parent.and_then(|parent| self.types.record(parent));
            let fields = record.fields.iter().skip(inherited.map_or(0, |parent| parent.fields.len()));
            let fields = fields.filter_map(|field| {
                let mut declaration = self.value_declaration(field.name?, Sort::Field, field.ty);
                declaration.signature = format!("{}.{}", self.types.name(ty), declaration.signature);
                Some((Referent::from(field.name?), declaration))
            });
            let methods = record
                .methods
                .iter()
                .map(|&(name, id)| (Referent::from(name), self.function_declaration(name, id, Some(ty))));
            // Where the receiver is not written, the bare name of a member means it throughout its class.
            let class = record.definition.filter(|_| self.policy.receiver.is_some());
            let scope = class.map_or(Span::NOWHERE, |class| self.definitions[class].written.span);
            for (referent, declaration) in fields.chain(methods) {
                let id = indexer.declare(referent, Declaration { scope, ..declaration });
                indexer.index.types[ty.index()].own.push(id);
            }
            for &(name, function) in &record.methods {
                let id = indexer.ids[&name.into()];
                indexer.ids.insert(Referent::Function(function), id);
            }
        }
    }

    /// The types, operators, built-ins and members that the language provides.
    fn index_tables(&self, indexer: &mut Indexer) {
        for (name, row) in self.rules.types.iter().filter(|(_, row)| row.shown.is_none()) {
            for spelling in row.aliases.iter().chain([name]) {
                let declaration = Declaration::new(spelling, Sort::Type, Span::NOWHERE, name.to_string());
                indexer.index.declare(Declaration { scope: Declaration::EVERYWHERE, ..declaration });
            }
        }
        let mut operations = Vec::from_iter(&self.operations.rows);
        operations.sort_by_key(|((table, symbol), _)| (*table as u8, symbol.0));
        for (&(table, symbol), overloads) in operations {
            let (name, rules) = (self.tree.name(symbol), self.rules);
            for overload in *overloads {
                let (sort, signature) = match table {
                    Table::Operators => (Sort::Operator, signature::of_operator(rules, name, overload.row)),
                    Table::Builtins => (Sort::Builtin, signature::of_builtin(rules, name, overload.row)),
                    Table::Members => (Sort::Method, signature::of_member(rules, name, overload.row)),
                };
                let is_named = table == Table::Builtins && self.policy.builtins_by_name;
                let declaration = Declaration {
                    about: signature::about(overload.steps),
                    scope: if is_named { Declaration::EVERYWHERE } else { Span::NOWHERE },
                    ty: Some(overload.gives.index()),
                    ..Declaration::new(name, sort, Span::NOWHERE, signature)
                };
                let id = indexer.declare(Referent::Row(overload.row, symbol), declaration);
                for ty in
                    self.types.all().filter(|ty| table == Table::Members && self.receives(overload, *ty))
                {
                    indexer.index.types[ty.index()].own.push(id);
                }
            }
        }
    }
}
