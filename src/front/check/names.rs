//! Scopes and the names in them. Each symbol leads straight to its innermost binding, which leads to the
//! one that it hides, so a lookup does not depend on how deep the scopes are.

use foldhash::HashMap;

use super::Checker;
use super::functions::Role;
use super::types::Ty;
use crate::base::diagnostic::closest;
use crate::base::source::Span;
use crate::front::language::{Problem, Rules, Subject, Topic};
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
    /// For a function: whether its declaration has been dealt with, which for a late name happens after it is bound.
    pub placed: bool,
    hides: Option<u32>,
    /// Where its scope is among the open ones.
    level: u32,
}

/// Names of different spaces do not hide one another.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Space {
    Variables,
    /// It is the first one again, unless a policy keeps them apart.
    Functions,
    Types,
}

#[derive(Clone, Copy)]
pub enum Meaning {
    /// A variable, with its value if it is a constant that is known at compile time.
    Variable(VariableId, Ty, Option<Number>),
    Function(FunctionId),
    /// A function of the prelude that is made when it is needed: an index into its templates.
    Template(usize),
    Constructor(Ty),
    /// An index into the definitions.
    Type(usize),
}

impl Meaning {
    pub fn space(self) -> Space {
        match self {
            Meaning::Variable(..) => Space::Variables,
            Meaning::Type(_) => Space::Types,
            _ => Space::Functions,
        }
    }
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
    visible: Vec<Option<u32>>,
    /// The prelude's scope, the program's outermost one, and so on inwards.
    open: Vec<OpenScope<'a>>,
    /// Declarations that were bound before their turn came.
    pub early: HashMap<*const Stmt<'a>, BindingId>,
    /// Whether a function can run before the declaration of a variable that it sees.
    pub any_late: bool,
    /// Whether some row of `diagnostics` names the problem `taken-name`.
    guards_taken: bool,
}

impl Names<'_> {
    pub fn new(rules: &Rules) -> Self {
        Names {
            guards_taken: rules.diagnostics.iter().any(|row| row.kind.contains(&Problem::TakenName)),
            ..Names::default()
        }
    }
}

/// The scope around the whole program.
pub const PRELUDE: ScopeId = ScopeId(0);

impl<'a> Checker<'a, '_> {
    pub(super) fn noun(&self, sort: Subject) -> &'static str {
        match sort {
            Subject::Array | Subject::Matrix => "an array",
            Subject::Function | Subject::ForwardFunction => "a function",
            Subject::Procedure | Subject::ForwardProcedure => "a procedure",
            Subject::Constant => "a constant",
            Subject::Parameter => "a parameter",
            Subject::Capture => self.rules.texts.and_then(|texts| texts.capture).unwrap_or("a capture"),
            Subject::Type => "a type",
            _ => "a variable",
        }
    }

    pub(super) fn scope(&self) -> ScopeId {
        self.names.open.last().map_or(PRELUDE, |scope| scope.id)
    }

    pub(super) fn in_outermost_scope(&self) -> bool {
        self.names.open.len() <= 2 && self.function == FunctionId::MAIN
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
            let slot = self.slot(name.symbol, meaning.space());
            self.names.visible[slot] = hides;
            self.check_completed(id);
            self.release(id);
        }
    }

    /// Drops the newest binding once its scope is closed, if nothing is left to say of it. That is so of most.
    fn release(&mut self, id: BindingId) {
        let Binding { meaning, sort, read, assigned, captured, .. } = self.names.bindings[id];
        let is_used = read && (assigned || sort != Subject::Variable);
        let is_done =
            matches!(meaning, Meaning::Variable(..)) && is_used && !captured && self.notes.is_none();
        if is_done && id + 1 == self.names.bindings.len() {
            self.names.bindings.pop();
        }
    }

    pub(super) fn open_scopes(&self) -> usize {
        self.names.open.len()
    }

    /// How many of the open scopes are the prelude's and the outermost one.
    pub(super) fn outermost_scopes(&self) -> usize {
        self.names
            .open
            .iter()
            .take(2)
            .take_while(|scope| self.program[scope.id].function == FunctionId::MAIN)
            .count()
    }

    /// Works as if only the first `count` of the open scopes were open.
    pub(super) fn within_scopes<T>(&mut self, count: usize, work: impl FnOnce(&mut Self) -> T) -> T {
        let inner = self.names.open.split_off(count.min(self.names.open.len()));
        let result = work(self);
        self.names.open.extend(inner);
        result
    }

    fn slot(&self, symbol: Symbol, space: Space) -> usize {
        let is_shared = space == Space::Functions && !self.policy.separate_function_names;
        3 * symbol.0 as usize + if is_shared { 0 } else { space as usize }
    }

    /// The bindings of a name from the innermost outwards, those of scopes that are set aside included.
    #[inline]
    pub(super) fn all_bindings(&self, symbol: Symbol, space: Space) -> impl Iterator<Item = BindingId> {
        let first = self.names.visible.get(self.slot(symbol, space)).copied().flatten();
        std::iter::successors(first, |id| self.names.bindings[*id as usize].hides).map(|id| id as usize)
    }

    /// The bindings of a name in the open scopes, from the innermost outwards.
    #[inline]
    pub(super) fn bindings_of(&self, symbol: Symbol, space: Space) -> impl Iterator<Item = BindingId> {
        self.all_bindings(symbol, space).filter(|id| {
            let Binding { scope, level, .. } = self.names.bindings[*id];
            self.names.open.get(level as usize).is_some_and(|open| open.id == scope)
        })
    }

    /// The innermost binding of a name, whether or not this function may see it.
    #[inline]
    pub(super) fn innermost(&self, symbol: Symbol, space: Space) -> Option<BindingId> {
        self.bindings_of(symbol, space).next()
    }

    /// The binding that a name has in the prelude.
    pub(super) fn in_prelude(&self, symbol: Symbol) -> Option<BindingId> {
        self.bindings_of(symbol, Space::Functions).find(|id| self.names.bindings[*id].scope == PRELUDE)
    }

    /// Whether a name is a variable or a function of the current function or of one around it.
    pub(super) fn is_local(&self, name: Token, space: Space) -> bool {
        let owner = |id: BindingId| self.program[self.names.bindings[id].scope].function;
        self.innermost(name.symbol, space).is_some_and(|id| owner(id) != FunctionId::MAIN)
    }

    #[inline]
    pub(super) fn can_see(&self, id: BindingId) -> bool {
        let Binding { meaning, scope, .. } = self.names.bindings[id];
        match meaning {
            Meaning::Variable(..) => {
                self.policy.functions_see_variables || self.program[scope].function == self.function
            }
            _ => scope != PRELUDE || self.sees_prelude(),
        }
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
            placed: false,
            hides: None,
            level: 0,
        });
        self.names.bindings.len() - 1
    }

    /// Reports what is wrong with declaring `name` in the current scope, and says whether it is new there.
    pub(super) fn check_new_name(&mut self, name: Token, sort: Subject) -> bool {
        use Subject::{ForwardFunction, ForwardProcedure, Function, Procedure};
        let is_function =
            matches!(sort, Function | Procedure | ForwardFunction | ForwardProcedure | Subject::Type);
        if self.policy.reserved.contains(&self.name(name)) {
            self.report(
                (Problem::DuplicateName, sort),
                name.span,
                format!("the name {} is reserved", self.quoted(name)),
            );
        }
        let space = if is_function { Space::Functions } else { Space::Variables };
        let earlier = self.innermost(name.symbol, space).filter(|id| self.can_see(*id));
        if sort != Subject::Type && earlier.is_none_or(|id| self.names.bindings[id].scope != self.scope()) {
            self.check_not_taken(name, sort);
        }
        let Some(earlier) = earlier else { return true };
        let Binding { name: first, scope, sort: first_sort, .. } = self.names.bindings[earlier];
        let is_new = scope != self.scope();
        if self.damage.names.contains(&name.symbol) || (is_new && scope == PRELUDE) {
            return is_new;
        }
        if !is_new {
            self.report_duplicate(name, sort, earlier);
        } else if self.wants((Problem::ShadowedName, sort), name.span) {
            let message = format!("{} is already the name of {}", self.quoted(name), self.noun(first_sort));
            self.report_with((Problem::ShadowedName, sort), name.span, message, first.span, "declared here");
            // Uses that were meant for the hidden one can no longer be told apart.
            self.names.bindings[earlier].read = true;
        }
        is_new
    }

    pub(super) fn report_duplicate(&mut self, name: Token, sort: Subject, earlier: BindingId) {
        let (message, first) = (
            format!("{} is already declared in this scope", self.quoted(name)),
            self.names.bindings[earlier].name,
        );
        // A class has its name both as a type and as a function.
        if !self.reports.is_known_duplicate(name.span) {
            self.report_with(
                (Problem::DuplicateName, sort),
                name.span,
                message,
                first.span,
                "first declared here",
            );
        }
    }

    /// Reports a declaration with the name of a type, or one in the outermost scope with that of a built-in.
    #[inline]
    pub(super) fn check_not_taken(&mut self, name: Token, sort: Subject) {
        if !self.names.guards_taken || self.tree.in_prelude(name.span) {
            return;
        }
        let is_type = self.type_in_table(self.name(name)).is_some()
            || (sort != Subject::Type && self.innermost(name.symbol, Space::Types).is_some());
        let (about, what) = match is_type {
            true => (Subject::Type, "a type"),
            false if self.in_outermost_scope() && self.is_builtin(name) => (Subject::Function, "a built-in"),
            false => return,
        };
        self.report(
            (Problem::TakenName, about),
            name.span,
            format!("{} is already the name of {what}", self.quoted(name)),
        );
    }

    /// Makes a name of the current scope mean a variable of the outermost scope, or of an enclosing function.
    pub(super) fn bind_outer(&mut self, name: Token, is_global: bool) {
        let is_new = self.check_new_name(name, Subject::Variable);
        let is_meant =
            |binding: &&Binding| if is_global { binding.level == 1 } else { binding.scope != self.scope() };
        let found =
            self.bindings_of(name.symbol, Space::Variables).map(|id| &self.names.bindings[id]).find(is_meant);
        let found = found.map(|binding| (binding.name, binding.meaning));
        found.inspect(|(outer, _)| self.note(name, *outer));
        let meaning = match found.map(|(_, meaning)| meaning) {
            Some(meaning @ Meaning::Variable(variable, ..))
                if is_global == (self.program.owner(variable) == FunctionId::MAIN) =>
            {
                meaning
            }
            _ => {
                let wanted =
                    if is_global { "a global variable" } else { "a variable of an enclosing function" };
                self.report(
                    Problem::UndeclaredName,
                    name.span,
                    format!("{} is not {wanted}", self.quoted(name)),
                );
                Meaning::Variable(self.new_variable(name, Ty::ERROR, self.scope()), Ty::ERROR, None)
            }
        };
        self.bind(name, meaning, Subject::Variable, is_new);
    }

    /// Makes a binding visible until the end of the current scope.
    pub(super) fn reveal(&mut self, id: BindingId) {
        self.names.bindings[id].hides = self.set_visible(id, self.names.open.len() - 1);
        self.names.open.last_mut().into_iter().for_each(|scope| scope.declared.push(id));
    }

    fn set_visible(&mut self, id: BindingId, level: usize) -> Option<u32> {
        self.names.bindings[id].level = level as u32;
        let Binding { name, meaning, .. } = self.names.bindings[id];
        let slot = self.slot(name.symbol, meaning.space());
        if self.names.visible.len() <= slot {
            self.names.visible.resize(slot + 1, None);
        }
        self.names.visible[slot].replace(id as u32)
    }

    /// The binding of a name that is used as a function or as a variable. `None` has been reported, as being `also` about that.
    #[inline]
    pub(super) fn resolve(&mut self, name: Token, space: Space, also: Option<Subject>) -> Option<BindingId> {
        if !self.damage.names.is_empty() && self.damage.names.contains(&name.symbol) {
            let found = self.innermost(name.symbol, space).filter(|id| self.can_see(*id))?;
            let Binding { name: declared, scope, .. } = self.names.bindings[found];
            // A broken line may have declared a name anew, but not in the scope that has it already.
            if scope != self.scope() || self.damage.covers(declared.span) {
                self.note_binding(name, found);
                return None;
            }
        }
        let found = self.declared(name, space).or_else(|| self.undeclared_global(name, space));
        if found.is_none() {
            self.report_undeclared(name, space, also);
        }
        found
    }

    /// The declaration that a name means here, if there is one.
    pub(super) fn declared(&mut self, name: Token, space: Space) -> Option<BindingId> {
        let visible = self.innermost(name.symbol, space).filter(|id| self.can_see(*id));
        let id = visible.or_else(|| self.late_name(name))?;
        self.note_binding(name, id);
        Some(id)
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
            _ => self.bind_function(declaration, scope, Role::Plain)?,
        };
        self.names.early.insert(declaration, id);
        self.names.any_late = true;
        Some(id)
    }

    fn undeclared_global(&mut self, name: Token, space: Space) -> Option<BindingId> {
        let ty = self.policy.undeclared.filter(|_| space == Space::Variables)?;
        let ty = self.table_type(ty);
        let id = self.zeroed_variable(name, ty, self.names.open.get(1)?.id);
        self.program.variables.last_mut()?.undeclared = true;
        self.set_visible(id, 1);
        Some(id)
    }

    #[cold]
    fn report_undeclared(&mut self, name: Token, space: Space, also: Option<Subject>) {
        if !self.wants(Problem::UndeclaredName, name.span) {
            return;
        }
        let other_space = if space == Space::Variables { Space::Functions } else { Space::Variables };
        let is_hidden = self
            .all_bindings(name.symbol, space)
            .any(|id| matches!(self.names.bindings[id].meaning, Meaning::Variable(..)));
        let is_lambda = self.signatures[self.function.index()].role == Role::Lambda;
        let is_builtin = self.policy.builtins_by_name && self.is_builtin(name);
        let also = also.or((is_builtin && !is_hidden).then_some(Subject::FunctionValue));
        let mut meant = None;
        let help = if is_hidden && is_lambda {
            Some("a lambda does not see the variables around it; pass this one as an argument".to_string())
        } else if is_builtin {
            Some("there is a built-in of that name, which can only be called".to_string())
        } else if is_hidden && !self.policy.functions_see_variables {
            Some(
                "a function sees only its parameters and its own variables; pass it as an argument"
                    .to_string(),
            )
        } else if let Some(other) = self.innermost(name.symbol, other_space).filter(|id| self.can_see(*id)) {
            Some(format!("there is {} of that name", self.noun(self.names.bindings[other].sort)))
        } else {
            self.similar_binding(name, space).map(|id| {
                let Binding { sort, name, .. } = self.names.bindings[id];
                meant = Some(name);
                format!("there is {} named {}", self.noun(sort), self.quoted(name))
            })
        };
        let suggestion = meant.map(|meant| self.respelling(name, self.name(meant)));
        if let Some(diagnostic) = self.report(
            Topic::from(Problem::UndeclaredName).also(also),
            name.span,
            format!("{} is not declared", self.quoted(name)),
        ) {
            (diagnostic.help, diagnostic.suggestions) = (help, Vec::from_iter(suggestion));
        }
    }

    fn similar_binding(&mut self, name: Token, space: Space) -> Option<BindingId> {
        const MOST_COMPARED: usize = 2000;
        let fits = |id: &BindingId| self.can_see(*id) && self.names.bindings[*id].meaning.space() == space;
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
            StmtKind::Variable(name, Some(_), _) | StmtKind::Function(&(name, ..)) => {
                found.entry(name.symbol).or_insert(statement);
            }
            StmtKind::Sequence(inner) => pending.extend(inner.iter().rev()),
            StmtKind::If(&(_, then, otherwise, None)) => pending.extend(otherwise.into_iter().chain([then])),
            StmtKind::While(&(_, body, _, None, ..)) => pending.push(body),
            _ => {}
        }
    }
    found
}
