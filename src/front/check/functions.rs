//! Declaring functions: in their turn, ahead of it, or forward. `bodies` checks what is in them.

use super::Checker;
use super::flow::contains;
use super::names::{Binding, BindingId, Meaning, Space};
use super::patterns::Bindings;
use super::types::{Kind, Ty};
use crate::base::cache::fetch_lines;
use crate::base::source::Span;
use crate::front::language::{MissingResult, Problem, Subject};
use crate::front::syntax::ast::{self, Parameter, Parameters, StmtKind, Token, TypeKind};
use crate::middle::typed::{Function, FunctionId, Primitive, Repr, Scope, ScopeId, Stmt, VariableId};

type Node<'a> = &'a ast::Stmt<'a>;

/// What the checker knows about a function.
#[derive(Clone)]
pub struct Signature<'a> {
    /// A receiver comes first.
    pub parameters: &'a [Formal],
    /// Its lists of parameters as they are written, without the receiver.
    pub lists: &'a [Parameters<'a>],
    pub result: Ty,
    pub role: Role,
    /// Whether the result is its body's, and so is known only once that has been checked.
    pub is_inferred: bool,
    /// For a lambda: whether it declares its result, and so can `Return`.
    pub can_return: bool,
    pub body: Body<'a>,
    /// How many scopes were open where it was declared, and what the type variables were.
    pub scopes: usize,
    pub bindings: Option<&'a Bindings>,
    /// Whether statements stand inside its expressions.
    pub needs_flattening: bool,
}

#[derive(Clone, Copy)]
pub enum Body<'a> {
    Waiting(Node<'a>),
    Checking,
    /// It has been checked, or there is none.
    Done,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Role {
    Plain,
    Lambda,
    /// It has a receiver that is not among its written parameters: its name, its type, and whether it is a reference.
    Receiving(Token, Ty, bool),
}

/// A parameter, or a field as the parameter of a constructor.
#[derive(Clone, Copy)]
pub struct Formal {
    pub name: Option<Token>,
    pub label: Option<Token>,
    pub ty: Ty,
    pub by_reference: bool,
    pub variable: VariableId,
}

/// What any of the declarations of a function says.
#[derive(Clone, Copy)]
pub struct Header<'a> {
    pub name: Token,
    pub lists: &'a [Parameters<'a>],
    pub result: Option<&'a ast::Type<'a>>,
    pub body: Option<Node<'a>>,
    pub span: Span,
}

impl Formal {
    pub fn of_type(ty: Ty) -> Formal {
        Formal { name: None, label: None, ty, by_reference: false, variable: VariableId(0) }
    }
}

impl Signature<'_> {
    /// That of a function which no program declares.
    pub fn of_routine(result: Ty) -> Self {
        let (role, body) = (Role::Plain, Body::Done);
        Signature {
            parameters: &[],
            lists: &[],
            result,
            role,
            is_inferred: false,
            can_return: false,
            body,
            scopes: 1,
            bindings: None,
            needs_flattening: false,
        }
    }
}

/// Whether two lists of parameters take the same arguments.
pub fn alike(one: &[Formal], other: &[Formal]) -> bool {
    let passing = |formal: &Formal| (formal.ty, formal.by_reference);
    one.iter().map(passing).eq(other.iter().map(passing))
}

fn sort_of(Header { result, body, .. }: &Header) -> Subject {
    match (result, body) {
        (Some(_), Some(_)) => Subject::Function,
        (None, Some(_)) => Subject::Procedure,
        (Some(_), None) => Subject::ForwardFunction,
        (None, None) => Subject::ForwardProcedure,
    }
}

impl<'a> Checker<'a, '_> {
    pub(super) fn header(&self, declaration: Node<'a>) -> Option<Header<'a>> {
        let one = |parameters| self.build.list(&[Parameters { parameters }]);
        let (name, lists, result, body) = match declaration.kind {
            StmtKind::Function(&(name, parameters, result, body)) => {
                (name, one(parameters), result, Some(body))
            }
            StmtKind::Routine(&(name, lists, result, body)) => (name, lists, result, Some(body)),
            StmtKind::Forward(&(name, parameters, result)) => (name, one(parameters), result, None),
            _ => return None,
        };
        Some(Header { name, lists, result, body, span: declaration.span })
    }

    /// Adds a function inside `scope`, still without parameters or a body.
    pub(super) fn empty_function(
        &mut self,
        name: &'a str,
        scope: ScopeId,
        signature: Signature<'a>,
        span: Span,
    ) -> FunctionId {
        let (id, parent) = (FunctionId(self.program.functions.len() as u32), self.program[scope].function);
        let scope = self.program.add_scope(Scope {
            parent: None,
            function: id,
            depth: self.program[scope].depth + 1,
            span,
        });
        let (level, result, body) =
            (self.program[parent].level + 1, self.result_repr(signature.result), self.no_statement(span));
        self.program.functions.push(Function {
            name,
            span,
            parent: Some(parent),
            level,
            scope,
            parameters: Vec::new(),
            result,
            body,
        });
        self.signatures.push(signature);
        id
    }

    /// Makes the function that a header declares in `scope`. Its body waits.
    pub(super) fn new_function(&mut self, header: &Header<'a>, scope: ScopeId, role: Role) -> FunctionId {
        let signature = Signature {
            lists: header.lists,
            role,
            is_inferred: header.result.is_some_and(|result| matches!(result.kind, TypeKind::Inferred)),
            body: header.body.map_or(Body::Done, Body::Waiting),
            scopes: self.open_scopes(),
            bindings: (self.bindings != Bindings::NONE).then(|| &*self.tree.arena.alloc(self.bindings)),
            ..Signature::of_routine(Ty::ERROR)
        };
        let (is_inferred, id) = (
            signature.is_inferred,
            self.empty_function(self.name(header.name), scope, signature, header.span),
        );
        let mut formals = Vec::new();
        if let Role::Receiving(name, ty, by_reference) = role {
            formals.push(
                self.add_parameter(id, Formal { name: Some(name), by_reference, ..Formal::of_type(ty) }),
            );
        }
        let is_open =
            |parameter: &Parameter, _: &Parameter| matches!(parameter.declared.kind, TypeKind::LikeNext);
        // As in C, the lengths of a flat array see the parameters before it.
        let has_lengths =
            |parameter: &Parameter| matches!(parameter.declared.kind, TypeKind::FlatArrayOf(_, [_, ..]));
        let is_scoped = header.lists.iter().flat_map(|list| list.parameters).any(has_lengths);
        if is_scoped {
            self.enter_scope(self.program[id].scope, &[]);
        }
        for group in header.lists.iter().flat_map(|list| list.parameters.chunk_by(is_open)) {
            let mut shared = None;
            for &Parameter { name, label, .. } in group {
                let first = formals
                    .iter()
                    .filter_map(|formal| formal.name)
                    .find(|other| self.policy.errors_in_order && other.symbol == name.symbol);
                if let Some(first) = first {
                    let message = format!("there is already a parameter {}", self.quoted(name));
                    self.report_with(
                        (Problem::DuplicateName, Subject::Parameter),
                        name.span,
                        message,
                        first.span,
                        "first declared here",
                    );
                }
                let last = *shared.get_or_insert_with(|| self.formal(group[group.len() - 1]));
                let formal = self.add_parameter(id, Formal { name: Some(name), label, ..last });
                if is_scoped {
                    let meaning = Meaning::Variable(formal.variable, formal.ty, None);
                    let binding = self.new_binding(name, meaning, Subject::Parameter, self.scope());
                    // The body binds it again, and that binding tells whether it is used.
                    self.names.bindings[binding].read = true;
                    self.reveal(binding);
                }
                formals.push(formal);
            }
        }
        if is_scoped {
            self.close_scope();
        }
        self.signatures[id.index()].parameters = self.build.list(&formals);
        if !is_inferred {
            let result = header.result.map_or(self.nothing, |result| self.written_type(result));
            self.set_result(id, result);
            if self.policy.missing_result == MissingResult::FaultOnUse {
                self.program[id].result = self.uncertain_result(result, header.body);
            }
        }
        id
    }

    pub(super) fn formal(&mut self, Parameter { name, declared, label }: Parameter<'a>) -> Formal {
        let (written, by_reference) =
            if let TypeKind::Reference(inner) = declared.kind { (inner, true) } else { (declared, false) };
        Formal { name: Some(name), label, by_reference, ..Formal::of_type(self.written_type(written)) }
    }

    fn add_parameter(&mut self, function: FunctionId, formal: Formal) -> Formal {
        let Some(name) = formal.name else { return formal };
        let variable = self.new_variable(name, formal.ty, self.program[function].scope);
        self.program[variable].by_reference = formal.by_reference;
        self.program[function].parameters.push(variable);
        if let Kind::Flat(..) = self.types.kind(formal.ty) {
            self.add_offset(function, variable);
        }
        Formal { variable, ..formal }
    }

    pub(super) fn set_result(&mut self, id: FunctionId, result: Ty) {
        (self.signatures[id.index()].result, self.program[id].result) = (result, self.result_repr(result));
    }

    /// A function that gives the one value of its type need not give anything.
    pub(super) fn result_repr(&self, result: Ty) -> Repr {
        if result == self.nothing { Repr::Void } else { self.types.repr(result) }
    }

    /// Where a result may be missing, it is an optional value, or none at all if it always is.
    fn uncertain_result(&self, result: Ty, body: Option<Node<'a>>) -> Repr {
        let gives =
            |body| contains(body, |inner| matches!(inner, StmtKind::Return(Some(_)) | StmtKind::Result(_)));
        let omits = |body| {
            !self.always_returns(body) || contains(body, |inner| matches!(inner, StmtKind::Return(None)))
        };
        match (body, self.result_repr(result)) {
            (Some(body), _) if !gives(body) => Repr::Void,
            (_, Repr::Scalar(scalar)) if body.is_none_or(omits) && self.types.row(result).is_some() => {
                Repr::Optional(scalar)
            }
            (_, repr) => repr,
        }
    }

    /// Binds the function that a statement declares, without making it visible.
    pub(super) fn bind_function(
        &mut self,
        declaration: Node<'a>,
        scope: ScopeId,
        role: Role,
    ) -> Option<BindingId> {
        let header = self.header(declaration)?;
        let id = self.new_function(&header, scope, role);
        Some(self.new_binding(header.name, Meaning::Function(id), sort_of(&header), scope))
    }

    /// Declares a function in the current scope, unless that has happened already.
    pub(super) fn declare_function(&mut self, declaration: Node<'a>, is_ahead: bool) -> Option<FunctionId> {
        let early = self.names.early.get(&std::ptr::from_ref(declaration)).copied();
        if let Some(&Binding { meaning: Meaning::Function(function), placed: true, .. }) =
            early.map(|id| &self.names.bindings[id])
        {
            return Some(function);
        }
        let header = self.header(declaration)?;
        let (name, sort) = (header.name, sort_of(&header));
        // As a rule the name is checked first, since it is written first.
        let earlier = self
            .innermost(name.symbol, Space::Functions)
            .filter(|id| self.names.bindings[*id].scope == self.scope());
        let announced = earlier.filter(|id| header.body.is_some() && is_forward(&self.names.bindings[*id]));
        let mut is_new = announced.is_none()
            && ((self.policy.overloading && earlier.is_some()) || self.check_new_name(name, sort));
        let id = early.unwrap_or_else(|| {
            let function = self.new_function(&header, self.scope(), Role::Plain);
            self.new_binding(name, Meaning::Function(function), sort, self.scope())
        });
        let Meaning::Function(mut function) = self.names.bindings[id].meaning else { return None };
        if let Some(announced) = announced {
            function = self.complete_forward(announced, function, name, sort)?;
        } else if self.policy.overloading && earlier.is_some() {
            let is_apart = |other: &FunctionId| {
                !alike(
                    self.signatures[other.index()].parameters,
                    self.signatures[function.index()].parameters,
                )
            };
            let others = self.overloads(name);
            is_new = (!others.is_empty() && others.iter().all(is_apart)) || self.check_new_name(name, sort);
        }
        if is_new {
            self.reveal(id);
        }
        let binding = &mut self.names.bindings[id];
        (binding.meaning, binding.placed, binding.read) =
            (Meaning::Function(function), true, binding.read || !is_new);
        if is_ahead {
            self.names.early.insert(declaration, id);
        }
        Some(function)
    }

    /// The functions that share a name in the innermost scope that has it.
    pub(super) fn overloads(&self, name: Token) -> Vec<FunctionId> {
        let mut bindings =
            self.bindings_of(name.symbol, Space::Functions).map(|id| &self.names.bindings[id]).peekable();
        let scope = bindings.peek().map(|binding| binding.scope);
        let function =
            |binding: &Binding| if let Meaning::Function(id) = binding.meaning { Some(id) } else { None };
        bindings.take_while(|binding| Some(binding.scope) == scope).filter_map(function).collect()
    }

    /// Gives the function whose body this is: the one that was announced, unless the two differ.
    fn complete_forward(
        &mut self,
        forward: BindingId,
        defined: FunctionId,
        name: Token,
        sort: Subject,
    ) -> Option<FunctionId> {
        let Binding { meaning: Meaning::Function(announced), name: first, .. } = self.names.bindings[forward]
        else {
            return None;
        };
        self.names.bindings[forward].sort = sort;
        self.note(name, first);
        let [old, new] = [announced, defined].map(|id| &self.signatures[id.index()]);
        if old.result != new.result || !alike(old.parameters, new.parameters) {
            let message = format!("{} differs from its forward declaration", self.quoted(name));
            self.report_with(Problem::ForwardMismatch, name.span, message, first.span, "announced here");
            return Some(defined);
        }
        // Calls so far refer to the announced function, so it takes over the body's scope and parameters.
        let (old, new) = (self.program[announced].clone(), self.program[defined].clone());
        (self.program[new.scope].function, self.program[old.scope].function) = (announced, defined);
        (self.program[announced], self.program[defined]) = (Function { result: old.result, ..new }, old);
        self.signatures.swap(announced.index(), defined.index());
        Some(announced)
    }

    /// Reports a forward declaration whose scope has ended without its body.
    #[inline]
    pub(super) fn check_completed(&mut self, id: BindingId) {
        if is_forward(&self.names.bindings[id]) {
            let name = self.names.bindings[id].name;
            let message =
                format!("{} is announced, but its body never follows in this scope", self.quoted(name));
            self.report(Problem::ForwardMismatch, name.span, message);
        }
    }

    pub(super) fn announce_function(&mut self, declaration: Node<'a>) {
        let Some(id) =
            (!self.policy.hoist_functions).then(|| self.declare_function(declaration, false)).flatten()
        else {
            return;
        };
        let bound_before = self.names.bindings.len();
        self.bind_parameters(id, &[]);
        self.names.bindings[bound_before..].iter_mut().for_each(|parameter| parameter.read = true);
        self.close_scope();
    }

    /// Declares the types and functions of a scope ahead of its statements, if the language does so.
    #[inline]
    pub(super) fn hoist(&mut self, body: &'a [Node<'a>]) {
        if self.policy.hoist_functions {
            self.declare_ahead(body);
        }
    }

    /// Names every type first, so that any header can mention any of them.
    pub(super) fn declare_ahead(&mut self, body: &'a [Node<'a>]) {
        for_each_declaration(body, &mut |statement| {
            if let StmtKind::Define(name, written) = statement.kind {
                self.name_type(statement, name, written);
            }
        });
        self.with_constants_of(body, |this| {
            for_each_declaration(body, &mut |statement| this.declare_early(statement))
        });
    }

    fn declare_early(&mut self, statement: Node<'a>) {
        match statement.kind {
            StmtKind::Function(..) | StmtKind::Routine(..) => _ = self.declare_function(statement, true),
            StmtKind::Entry(function) => _ = self.declare_entry(function),
            StmtKind::Define(name, written) => _ = self.declare_type(statement, name, written),
            StmtKind::Constructor(name) => self.declare_constructor(statement, name),
            StmtKind::Extension(&(receiver, functions)) => _ = self.declare_extension(receiver, functions),
            _ => return,
        }
        self.reports.next_statement();
    }

    pub(super) fn declare_entry(&mut self, declaration: Node<'a>) -> Option<FunctionId> {
        let function = self.declare_function(declaration, true)?;
        if !self.entries.contains(&function) {
            self.entries.push(function);
        }
        Some(function)
    }

    /// The one function that the program starts with, and where it is named.
    fn entry(&mut self) -> Option<(FunctionId, Span)> {
        let is_entry = |binding: &&mut Binding| matches!(binding.meaning, Meaning::Function(id) if self.entries.contains(&id));
        let (found, missing): (Vec<&mut Binding>, _) = match self.policy.entry {
            Some(name) => {
                let id = self.innermost(self.tree.intern(name.as_bytes()), Space::Functions);
                (
                    id.map(|id| &mut self.names.bindings[id]).into_iter().collect(),
                    format!("the program has no function `{name}`"),
                )
            }
            None if self.dialect.language.has_entry => (
                self.names.bindings.iter_mut().filter(is_entry).take(2).collect(),
                "no function is marked as the one to start with".to_string(),
            ),
            None => return None,
        };
        let named = |binding: &mut Binding| {
            binding.read = true;
            if let Meaning::Function(id) = binding.meaning { Some((id, binding.name.span)) } else { None }
        };
        let found: Vec<_> = found.into_iter().filter_map(named).collect();
        match found[..] {
            [] => _ = self.report(Problem::MissingEntry, Span::NOWHERE, missing),
            [(_, first), (_, second)] => {
                let message = "only one function can be marked as the one to start with".to_string();
                self.report_with(
                    (Problem::DuplicateName, Subject::Function),
                    second,
                    message,
                    first,
                    "the first is here",
                );
            }
            _ => {}
        }
        found.first().copied()
    }

    /// The call of the entry procedure, if the language has one.
    pub(super) fn entry_call(&mut self) -> Option<&'a Stmt<'a>> {
        let (id, span) = self.entry()?;
        let (wanted, words) = match (self.policy.entry_status, self.nothing) {
            (true, _) => (self.integer, format!("give `{}`", self.types.name(self.integer))),
            (false, Ty::VOID) => (Ty::VOID, "no result".to_string()),
            (false, nothing) => (nothing, format!("give `{}`", self.types.name(nothing))),
        };
        let has_parameters = !self.signatures[id.index()].parameters.is_empty();
        if has_parameters || ![wanted, Ty::ERROR].contains(&self.result_of(id, span)) {
            let about = if has_parameters { Subject::Parameter } else { Subject::Result };
            let message = format!("`{}` must have no parameters and {words}", self.program[id].name);
            self.report((Problem::EntrySignature, about), span, message);
        }
        let call = self.build.call(id, &[], self.program[id].result, Span::NOWHERE);
        Some(match self.policy.entry_status && call.repr != Repr::Void {
            true => self.build.perform(Primitive::Exit, &[self.as_int(call)], Span::NOWHERE),
            false => self.build.evaluate(call),
        })
    }
}

fn is_forward(binding: &Binding) -> bool {
    matches!(binding.sort, Subject::ForwardFunction | Subject::ForwardProcedure)
}

/// Visits the statements of a scope, and those in its sequences.
pub fn for_each_declaration<'a>(body: &'a [Node<'a>], visit: &mut impl FnMut(Node<'a>)) {
    for (index, statement) in body.iter().enumerate() {
        // Declarations lie far apart, each beside the header of the next.
        body.get(index + 6).inspect(|soon| fetch_lines(**soon, -5..2));
        match statement.kind {
            StmtKind::Sequence(inner) | StmtKind::Together(inner) => for_each_declaration(inner, visit),
            _ => visit(statement),
        }
    }
}
