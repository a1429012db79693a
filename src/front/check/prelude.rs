//! The prelude: functions that a language writes in itself. Those that are private or generic are
//! templates, which are checked only once a program needs them, and once for each choice of types.

use foldhash::HashMap;

use super::calls::Passed;
use super::functions::{Role, for_each_declaration};
use super::names::{Meaning, PRELUDE};
use super::operations::Operations;
use super::patterns::Bindings;
use super::types::{Kind, Ty};
use super::{Checker, Value};
use crate::base::source::Span;
use crate::front::language::{Problem, Step, Subject};
use crate::front::syntax::ast::{self, StmtKind, Visit};
use crate::middle::typed::{FunctionId, Repr};

type Node<'a> = &'a ast::Stmt<'a>;

#[derive(Default)]
pub struct Prelude<'a> {
    /// Each with whether it is generic.
    templates: Vec<(Node<'a>, bool)>,
    instances: HashMap<(usize, Bindings), FunctionId>,
    /// The instances whose bodies have not been checked.
    pub waiting: Vec<FunctionId>,
    /// Whether the checker is in it, and the rows of whichever side it is not in.
    is_inside: bool,
    other_operations: Option<Operations<'a>>,
}

impl<'a> Checker<'a, '_> {
    fn is_private(&self) -> bool {
        self.rules.prelude.is_some_and(|prelude| prelude.private)
    }

    pub(super) fn sees_prelude(&self) -> bool {
        self.prelude.is_inside || !self.is_private()
    }

    /// Works with the options and the rows that hold at a place. Code that has no place is the prelude's.
    #[inline]
    pub(super) fn in_dialect_at<T>(&mut self, span: Span, work: impl FnOnce(&mut Self) -> T) -> T {
        let changes = self.tree.in_prelude(span) != self.prelude.is_inside;
        changes.then(|| self.change_sides());
        let result = work(self);
        changes.then(|| self.change_sides());
        result
    }

    fn change_sides(&mut self) {
        self.prelude.is_inside ^= true;
        self.dialect = if self.prelude.is_inside { &self.tree.prelude_dialect } else { &self.tree.dialect };
        self.policy = &self.dialect.policy;
        let other = self
            .prelude
            .other_operations
            .take()
            .unwrap_or_else(|| Operations::new(self.tree, self.dialect, true, &mut self.types));
        self.prelude.other_operations = Some(std::mem::replace(&mut self.operations, other));
    }

    /// Declares the prelude's functions and types in a scope around the program's. Its other statements never run.
    pub(super) fn declare_prelude(&mut self, body: &'a [Node<'a>]) {
        let Some(first) = body.first() else { return };
        self.in_dialect_at(first.span, |this| {
            let mut plain = Vec::new();
            for_each_declaration(body, &mut |statement| match statement.kind {
                StmtKind::Function(&(name, ..)) | StmtKind::Routine(&(name, ..))
                    if this.is_private() || this.is_generic(statement) =>
                {
                    let is_new = this.check_new_name(name, Subject::Function);
                    this.bind(
                        name,
                        Meaning::Template(this.prelude.templates.len()),
                        Subject::Function,
                        is_new,
                    );
                    this.prelude.templates.push((statement, this.is_generic(statement)));
                }
                StmtKind::Function(..) | StmtKind::Routine(..) | StmtKind::Forward(..) => {
                    plain.push(statement)
                }
                StmtKind::Define(..) | StmtKind::Constructor(_) | StmtKind::Extension(..) => {
                    plain.push(statement)
                }
                _ => {}
            });
            let plain = this.build.list(&plain);
            this.hoist(plain);
            this.statements(plain);
        });
    }

    pub(super) fn template(&self, index: usize) -> Node<'a> {
        self.prelude.templates[index].0
    }

    /// Whether the header of a function names a type variable.
    fn is_generic(&self, declaration: Node<'a>) -> bool {
        struct Search<'s, 'a, 't>(&'s Checker<'a, 't>, bool);
        impl<'a> Visit<'a> for Search<'_, 'a, '_> {
            fn visit_type(&mut self, node: &'a ast::Type<'a>) {
                if let ast::TypeKind::Named(name) = node.kind {
                    let name = self.0.name(name);
                    self.1 |= Bindings::all(Ty::ERROR).named(name).is_some()
                        && self.0.type_in_table(name).is_none();
                }
                node.visit_children(self);
            }

            fn visit_stmt(&mut self, _: Node<'a>) {}
        }
        let mut search = Search(self, false);
        declaration.visit_children(&mut search);
        search.1
    }

    /// The function that a template is for the present types.
    pub(super) fn instance(&mut self, template: usize) -> FunctionId {
        let (declaration, is_generic) = self.prelude.templates[template];
        let bindings = if is_generic { self.bindings } else { Bindings::NONE };
        self.prelude.instances.get(&(template, bindings)).copied().unwrap_or_else(|| {
            let outer = std::mem::replace(&mut self.bindings, bindings);
            let id = self.in_dialect_at(declaration.span, |this| {
                this.within_scopes(1, |this| {
                    this.header(declaration)
                        .map_or(FunctionId::MAIN, |header| this.new_function(&header, PRELUDE, Role::Plain))
                })
            });
            self.bindings = outer;
            self.prelude.instances.insert((template, bindings), id);
            self.prelude.waiting.push(id);
            id
        })
    }

    /// No program knows the names in a private prelude. So for backtraces each of its functions takes the
    /// name of the built-in or member that it does, or else has none, like a derived routine.
    pub(super) fn rename_private_functions(&mut self) {
        if !self.is_private() {
            return;
        }
        let rows = self.rules.builtins.iter().chain(self.rules.members).filter(|row| !row.private);
        let words = rows.flat_map(|row| row.does).filter(|(word, _)| word.starts_with(char::is_alphabetic));
        for id in self.prelude.instances.values() {
            let name = &mut self.program[*id].name;
            let done = words.clone().find(|(_, steps)| matches!(steps, [Step::Prelude(own)] if own == name));
            *name = done.map_or("", |(word, _)| word);
        }
    }

    /// The prelude's function of a name, if it is held as a row needs. `None` has been reported.
    fn prelude_function(
        &mut self,
        name: &'static str,
        takes: &[Ty],
        gives: Ty,
        span: Span,
    ) -> Option<FunctionId> {
        let binding = self.in_prelude(self.tree.intern(name.as_bytes())).map(|id| &self.names.bindings[id]);
        let (id, declared) = match binding.map(|binding| (binding.meaning, binding.name.span)) {
            Some((Meaning::Function(id), declared)) => (id, declared),
            Some((Meaning::Template(template), declared)) => (self.instance(template), declared),
            _ => {
                self.report(
                    Problem::BadType,
                    span,
                    format!("the rules name a function `{name}`, and the prelude has none"),
                );
                return None;
            }
        };
        let (result, formals) = (self.result_of(id, declared), self.signatures[id.index()].parameters);
        let is_alike = |own: Ty, other: Ty| match (self.types.kind(own), self.types.kind(other)) {
            (Kind::Flat(own, _), Kind::Flat(other, _)) => own == other,
            _ if own == Ty::ERROR => true,
            _ if self.types.repr(own) == Repr::OBJECT => {
                self.types.repr(other) == Repr::OBJECT && self.types.includes(own, other)
            }
            _ => self.types.repr(own) == self.types.repr(other),
        };
        let takes_them = formals.len() == takes.len()
            && formals.iter().zip(takes).all(|(formal, ty)| !formal.by_reference && is_alike(formal.ty, *ty));
        if takes_them && (gives == Ty::VOID || result == Ty::ERROR || is_alike(gives, result)) {
            return Some(id);
        }
        let signature = |takes: Vec<&str>, gives: Ty| {
            format!("takes ({}) and gives {}", takes.join(", "), self.types.name(gives))
        };
        let own = signature(formals.iter().map(|formal| self.types.name(formal.ty)).collect(), result);
        let needed = signature(takes.iter().map(|ty| self.types.name(*ty)).collect(), gives);
        self.report(Problem::BadType, declared, format!("`{name}` {own}, but its row in the rules {needed}"));
        None
    }

    pub(super) fn call_prelude(
        &mut self,
        name: &'static str,
        arguments: &[Value<'a>],
        gives: Ty,
        span: Span,
    ) -> Value<'a> {
        let takes: Vec<Ty> = arguments.iter().map(|argument| argument.ty).collect();
        let Some(id) = self.prelude_function(name, &takes, gives, span) else { return self.faulty(span) };
        let values = arguments.iter().map(|argument| Some(self.owned(*argument))).collect();
        Value::new(
            self.call_with(id, id, Passed { steps: Vec::new(), values }, span, gives != Ty::VOID).expr,
            gives,
        )
    }

    /// Checks every function, and every row that names one, with the integer type for each type variable.
    pub(super) fn check_whole_prelude(&mut self) {
        let (rules, span) = (self.rules, Span::NOWHERE);
        self.bindings = Bindings::all(self.integer);
        let mut uses: Vec<(&[Step], Vec<Ty>, Ty)> = Vec::new();
        for row in rules.operators.iter().chain(rules.builtins).chain(rules.members) {
            let mut ty =
                |pattern| self.instantiate(pattern, &Bindings::all(self.integer)).unwrap_or(Ty::ERROR);
            let (takes, gives): (Vec<Ty>, _) =
                (row.takes.iter().copied().map(&mut ty).collect(), row.gives.map_or(Ty::VOID, ty));
            uses.extend(row.does.iter().map(|(_, steps)| (*steps, takes.clone(), gives)));
        }
        uses.extend(
            rules
                .conversions
                .iter()
                .zip(&self.conversions)
                .map(|(row, (from, to))| (row.does, vec![*from], *to)),
        );
        for (row, (_, declared)) in
            rules.types.iter().enumerate().filter(|(_, (_, declared))| !declared.text.is_empty())
        {
            uses.push((declared.text, vec![self.types.declared(row)], self.text_type(span)));
        }
        for (steps, takes, gives) in uses {
            if let [Step::Prelude(name)] = steps {
                self.prelude_function(name, &takes, gives, span);
            }
        }
        (0..self.prelude.templates.len()).for_each(|template| _ = self.instance(template));
    }
}
