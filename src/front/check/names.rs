//! Scopes and the names in them. Each symbol leads straight to its innermost binding, which leads to the
//! one that it hides, so a lookup does not depend on how deep the scopes are.

use foldhash::HashMap;

use super::Checker;
use super::types::Ty;
use crate::base::diagnostic::closest;
use crate::base::source::Span;
use crate::front::language::{Problem, Subject};
use crate::front::syntax::ast::{Stmt, StmtKind, Symbol, Token};
use crate::middle::typed::constant::Number;
use crate::middle::typed::{FunctionId, Scope, ScopeId, VariableId};

pub type BindingId = usize;

pub struct Binding {
    pub name: Token,
    pub meaning: Meaning,
    /// What sort of thing it is, for diagnostics.
    pub sort: Subject,
    pub scope: ScopeId,
    pub read: bool,
    pub assigned: bool,
    /// Whether a function uses it that is not its own.
    pub captured: bool,
    hides: Option<BindingId>,
}

#[derive(Clone, Copy)]
pub enum Meaning {
    /// A variable, with its value if it is a constant that is known at compile time.
    Variable(VariableId, Ty, Option<Number>),
    Function(FunctionId),
}

struct OpenScope<'a> {
    id: ScopeId,
    body: &'a [&'a Stmt<'a>],
    declared: Vec<BindingId>,
    /// Every declaration in `body`, found when a late name is first looked for.
    all_declarations: Option<HashMap<Symbol, &'a Stmt<'a>>>,
}

#[derive(Default)]
pub struct Names<'a> {
    pub bindings: Vec<Binding>,
    /// The innermost binding, by [`Checker::slot`].
    visible: Vec<Option<BindingId>>,
    /// The prelude's scope, the program's outermost one, and so on inwards.
    open: Vec<OpenScope<'a>>,
    /// Declarations that were bound before their turn came.
    pub early: HashMap<*const Stmt<'a>, BindingId>,
    pub any_late: bool,
}

/// The scope around the whole program.
pub const PRELUDE: ScopeId = ScopeId(0);

pub fn noun(sort: Subject) -> &'static str {
    match sort {
        Subject::Array | Subject::Matrix => "an array",
        Subject::Function | Subject::ForwardFunction => "a function",
        Subject::Procedure | Subject::ForwardProcedure => "a procedure",
        Subject::Constant => "a constant",
        Subject::Parameter => "a parameter",
        Subject::Capture => "a capture",
        _ => "a variable",
    }
}

impl<'a> Checker<'a, '_> {
    pub(super) fn scope(&self) -> ScopeId {
        self.names.open.last().map_or(PRELUDE, |scope| scope.id)
    }

    pub(super) fn in_outermost_scope(&self) -> bool {
        self.names.open.len() <= 2
    }

    pub(super) fn open_scope(&mut self, body: &'a [&'a Stmt<'a>], span: Span) -> ScopeId {
        let parent = self.names.open.last().map(|scope| scope.id);
        let depth = parent.map_or(0, |parent| self.program[parent].depth + 1);
        let id = self.program.add_scope(Scope { parent, function: self.function, depth, span });
        self.enter_scope(id, body);
        id
    }

    pub(super) fn open_outermost_scope(&mut self, body: &'a [&'a Stmt<'a>], span: Span) {
        let id = self.open_scope(body, span);
        self.program[id].depth = 0;
    }

    pub(super) fn enter_scope(&mut self, id: ScopeId, body: &'a [&'a Stmt<'a>]) {
        self.names.open.push(OpenScope { id, body, declared: Vec::new(), all_declarations: None });
    }

    pub(super) fn close_scope(&mut self) {
        for id in self.names.open.pop().into_iter().flat_map(|scope| scope.declared).rev() {
            let Binding { name, meaning, hides, .. } = self.names.bindings[id];
            let slot = self.slot(name.symbol, matches!(meaning, Meaning::Function(_)));
            self.names.visible[slot] = hides;
            self.check_completed(id);
        }
    }

    fn slot(&self, symbol: Symbol, function: bool) -> usize {
        2 * symbol.0 as usize + usize::from(function && self.policy.separate_function_names)
    }

    /// The innermost binding of a name, whether or not this function may see it.
    pub(super) fn innermost(&self, symbol: Symbol, function: bool) -> Option<BindingId> {
        self.names.visible.get(self.slot(symbol, function)).copied().flatten()
    }

    /// The binding that a name has in the prelude.
    pub(super) fn in_prelude(&self, symbol: Symbol) -> Option<BindingId> {
        let mut chain =
            std::iter::successors(self.innermost(symbol, true), |id| self.names.bindings[*id].hides);
        chain.find(|id| self.names.bindings[*id].scope == PRELUDE)
    }

    fn can_see(&self, id: BindingId) -> bool {
        let Binding { meaning, scope, .. } = self.names.bindings[id];
        self.policy.functions_see_variables
            || matches!(meaning, Meaning::Function(_))
            || self.program[scope].function == self.function
    }

    pub(super) fn new_binding(
        &mut self,
        name: Token,
        meaning: Meaning,
        sort: Subject,
        scope: ScopeId,
    ) -> BindingId {
        self.names.bindings.push(Binding {
            name,
            meaning,
            sort,
            scope,
            read: false,
            assigned: false,
            captured: false,
            hides: None,
        });
        self.names.bindings.len() - 1
    }

    /// Reports what is wrong with declaring `name` in the current scope, and says whether it is new there.
    pub(super) fn check_new_name(&mut self, name: Token, sort: Subject) -> bool {
        let is_function = matches!(
            sort,
            Subject::Function | Subject::Procedure | Subject::ForwardFunction | Subject::ForwardProcedure
        );
        if self.policy.reserved.contains(&self.name(name)) {
            self.report(
                (Problem::DuplicateName, sort),
                name.span,
                format!("the name {} is reserved", self.quoted(name)),
            );
        }
        let Some(earlier) = self.innermost(name.symbol, is_function).filter(|id| self.can_see(*id)) else {
            return true;
        };
        let Binding { name: first, scope, sort: first_sort, .. } = self.names.bindings[earlier];
        let is_new = scope != self.scope();
        if self.damage.names.contains(&name.symbol) || (is_new && scope == PRELUDE) {
            return is_new;
        }
        if !is_new {
            let message = format!("{} is already declared in this scope", self.quoted(name));
            self.report_with(
                (Problem::DuplicateName, sort),
                name.span,
                message,
                first.span,
                "first declared here",
            );
        } else if self.wants((Problem::ShadowedName, sort), name.span) {
            let message = format!("{} is already the name of {}", self.quoted(name), noun(first_sort));
            self.report_with((Problem::ShadowedName, sort), name.span, message, first.span, "declared here");
            // Uses that were meant for the hidden one can no longer be told apart.
            self.names.bindings[earlier].read = true;
        }
        is_new
    }

    /// Makes a binding visible until the end of the current scope.
    pub(super) fn reveal(&mut self, id: BindingId) {
        self.names.bindings[id].hides = self.set_visible(id);
        self.names.open.last_mut().into_iter().for_each(|scope| scope.declared.push(id));
    }

    fn set_visible(&mut self, id: BindingId) -> Option<BindingId> {
        let Binding { name, meaning, .. } = self.names.bindings[id];
        let slot = self.slot(name.symbol, matches!(meaning, Meaning::Function(_)));
        if self.names.visible.len() <= slot {
            self.names.visible.resize(slot + 1, None);
        }
        self.names.visible[slot].replace(id)
    }

    /// The binding of a name that is used as a function or as a variable. `None` has been reported.
    pub(super) fn resolve(&mut self, name: Token, function: bool) -> Option<BindingId> {
        if !self.damage.names.is_empty() && self.damage.names.contains(&name.symbol) {
            return None;
        }
        let found = self.declared(name, function).or_else(|| self.undeclared_global(name, function));
        if found.is_none() {
            self.report_undeclared(name, function);
        }
        found
    }

    /// The declaration that a name means here, if there is one.
    pub(super) fn declared(&mut self, name: Token, function: bool) -> Option<BindingId> {
        self.innermost(name.symbol, function).filter(|id| self.can_see(*id)).or_else(|| self.late_name(name))
    }

    /// A declaration that has not been reached yet, in a scope around the current function.
    fn late_name(&mut self, name: Token) -> Option<BindingId> {
        let (program, function) = (&self.program, self.function);
        let around = self.names.open.iter_mut().rev().filter(|scope| program[scope.id].function != function);
        let (scope, declaration) = around.filter(|_| self.policy.late_names).find_map(|scope| {
            let declarations = scope.all_declarations.get_or_insert_with(|| declarations(scope.body));
            Some((scope.id, *declarations.get(&name.symbol)?))
        })?;
        if let Some(id) = self.names.early.get(&std::ptr::from_ref(declaration)) {
            return Some(*id);
        }
        let id = match declaration.kind {
            StmtKind::Variable(name, Some(declared), _) => {
                let ty = self.written_type(declared);
                self.zeroed_variable(name, ty, scope)
            }
            _ => self.bind_function(declaration, scope)?,
        };
        self.names.early.insert(declaration, id);
        self.names.any_late = true;
        Some(id)
    }

    fn undeclared_global(&mut self, name: Token, function: bool) -> Option<BindingId> {
        let ty = self.policy.undeclared.filter(|_| !function)?;
        let id = self.zeroed_variable(name, ty.into(), self.names.open.get(1)?.id);
        self.program.variables.last_mut()?.undeclared = true;
        self.set_visible(id);
        Some(id)
    }

    fn report_undeclared(&mut self, name: Token, function: bool) {
        if !self.wants(Problem::UndeclaredName, name.span) {
            return;
        }
        let help = if self.innermost(name.symbol, function).is_some() {
            Some(
                "a function sees only its parameters and its own variables; pass it as an argument"
                    .to_string(),
            )
        } else if let Some(other) = self.innermost(name.symbol, !function).filter(|id| self.can_see(*id)) {
            Some(format!("there is {} of that name", noun(self.names.bindings[other].sort)))
        } else {
            self.similar_binding(name, function).map(|id| {
                let meant = &self.names.bindings[id];
                format!("there is {} named {}", noun(meant.sort), self.quoted(meant.name))
            })
        };
        if let Some(diagnostic) =
            self.report(Problem::UndeclaredName, name.span, format!("{} is not declared", self.quoted(name)))
        {
            diagnostic.help = help;
        }
    }

    fn similar_binding(&mut self, name: Token, function: bool) -> Option<BindingId> {
        const MOST_COMPARED: usize = 2000;
        let fits = |id: &BindingId| {
            self.can_see(*id) && matches!(self.names.bindings[*id].meaning, Meaning::Function(_)) == function
        };
        let candidates = self
            .names
            .open
            .iter()
            .rev()
            .flat_map(|scope| scope.declared.iter().rev().copied())
            .take(MOST_COMPARED)
            .filter(fits);
        let spelling = |id: BindingId| self.name(self.names.bindings[id].name);
        let meant = closest(self.name(name), candidates.clone().map(spelling))?;
        let id = candidates.clone().find(|id| spelling(*id) == meant)?;
        // If it was meant, it is not unused.
        (self.names.bindings[id].read, self.names.bindings[id].assigned) = (true, true);
        Some(id)
    }

    /// Reports the names that are never read, and the variables that are never assigned.
    pub(super) fn check_uses(&mut self) {
        for id in 0..self.names.bindings.len() {
            let Binding { name, sort, read, assigned, .. } = self.names.bindings[id];
            let hidden = name.kind == u16::MAX || name.span.start as usize >= self.tree.prelude_start();
            self.reports.next_statement();
            if hidden {
                continue;
            } else if !read && self.wants((Problem::UnusedName, sort), name.span) {
                self.report(
                    (Problem::UnusedName, sort),
                    name.span,
                    format!("{} is never used", self.quoted(name)),
                );
            } else if !assigned
                && sort == Subject::Variable
                && self.wants((Problem::NeverAssigned, sort), name.span)
            {
                let message = format!("{} is never assigned after its declaration", self.quoted(name));
                if let Some(diagnostic) = self.report((Problem::NeverAssigned, sort), name.span, message) {
                    diagnostic.help = Some("declare it as a constant".to_string());
                }
            }
        }
    }
}

/// The first declaration of each name among statements that open no scope.
fn declarations<'a>(body: &'a [&'a Stmt<'a>]) -> HashMap<Symbol, &'a Stmt<'a>> {
    let (mut found, mut pending) = (HashMap::default(), Vec::from_iter(body.iter().rev().copied()));
    while let Some(statement) = pending.pop() {
        match statement.kind {
            StmtKind::Variable(name, Some(_), _) | StmtKind::Function(name, ..) => {
                found.entry(name.symbol).or_insert(statement);
            }
            StmtKind::Sequence(inner) => pending.extend(inner.iter().rev()),
            StmtKind::If(_, then, otherwise, None) => pending.extend(otherwise.into_iter().chain([then])),
            StmtKind::While(_, body, _, None, ..) => pending.push(body),
            _ => {}
        }
    }
    found
}
