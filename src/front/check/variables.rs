//! Declarations of variables, constants and captures.

use super::names::{BindingId, Meaning};
use super::types::{Kind, Ty};
use super::{Checker, MAX_WORDS, Value, Want};
use crate::base::source::Span;
use crate::front::language::{Problem, Subject, Topic};
use crate::front::syntax::ast::{self, Capture, Declarator, FoldType, Token};
use crate::middle::typed::analysis::Layout;
use crate::middle::typed::{
    Appearance, Bounds, Expr, ExprKind, Repr, ScopeId, Stmt, StmtKind, Variable, VariableId,
};

impl<'a> Checker<'a, '_> {
    pub(super) fn new_variable(&mut self, name: Token, ty: Ty, scope: ScopeId) -> VariableId {
        let id = self.program.add_temporary(scope, self.types.repr(ty));
        self.program[id] = Variable {
            name: self.name(name),
            appearance: self.appearance(ty),
            span: name.span,
            ready: name.span.end,
            ..self.program[id]
        };
        id
    }

    /// Binds a variable that is used before any declaration of it has run.
    pub(super) fn zeroed_variable(&mut self, name: Token, ty: Ty, scope: ScopeId) -> BindingId {
        let variable = self.new_variable(name, ty, scope);
        self.program[variable].starts_zero = true;
        self.new_binding(name, Meaning::Variable(variable, ty, None), Subject::Variable, scope)
    }

    /// Binds a variable in the current scope. One that repeats a name there stays out of sight.
    pub(super) fn bind(&mut self, name: Token, meaning: Meaning, sort: Subject, is_new: bool) {
        if is_new {
            let id = self.new_binding(name, meaning, sort, self.scope());
            self.reveal(id);
        }
    }

    pub(super) fn declare_variable(
        &mut self,
        node: &'a ast::Stmt<'a>,
        name: Token,
        declared: Option<&'a ast::Type<'a>>,
        initialiser: Option<&'a ast::Expr<'a>>,
        sort: Subject,
    ) -> &'a Stmt<'a> {
        let is_new = self.check_new_name(name, sort);
        let declared = declared.map(|written| {
            if initialiser.is_some() { self.fold_type(written) } else { self.written_type(written) }
        });
        // The initialiser is checked before the name exists, so in it the name means an outer one.
        let want = declared.map_or(Want::Any, |ty| Want::Type(ty, Subject::Assignment));
        let value = initialiser.map(|initialiser| self.value_for(initialiser, want));
        let ty = match (declared.map(|ty| self.types.kind(ty)), value.map(|value| self.types.kind(value.ty)))
        {
            (Some(Kind::Frame(element, 0)), Some(Kind::Frame(_, length))) => {
                self.types.of(Kind::Frame(element, length))
            }
            _ => declared.unwrap_or_else(|| self.infer(name, value)),
        };
        let fills = |value: &Value<'a>| match (value.expr.kind, self.types.kind(ty)) {
            (ExprKind::Array(&[only]), Kind::Frame(_, 2..)) if self.policy.fill_arrays => Some(only),
            _ => None,
        };
        let filler = value.as_ref().and_then(fills);
        let value = value.filter(|_| filler.is_none()).map(|value| self.fit(value, ty, Subject::Assignment));
        let ty = match self.types.kind(ty) {
            Kind::Frame(_, 0) => Ty::ERROR,
            Kind::Flat(..) => self.bad_type(name.span, "only a parameter can have this type"),
            _ => ty,
        };

        let early = self.names.early.remove(&std::ptr::from_ref(node));
        let variable = match early.map(|id| (id, self.names.bindings[id].meaning)) {
            Some((id, Meaning::Variable(variable, ..))) => {
                self.reveal(id);
                variable
            }
            _ => {
                let variable = self.new_variable(name, ty, self.scope());
                let known = value.and_then(|value| value.known).filter(|_| sort == Subject::Constant);
                self.bind(name, Meaning::Variable(variable, ty, known), sort, is_new);
                variable
            }
        };
        self.program[variable].ready = node.span.end;
        match value {
            Some(value) => self.build.store(variable, value.expr, node.span),
            None => self.initialise(variable, ty, filler, node.span),
        }
    }

    /// Stores `value`, or else what an unset variable holds, in a scalar or in each element of an array.
    fn initialise(
        &mut self,
        variable: VariableId,
        ty: Ty,
        value: Option<&'a Expr<'a>>,
        span: Span,
    ) -> &'a Stmt<'a> {
        let repr = self.program[variable].repr;
        let value = value.unwrap_or_else(|| {
            if repr == Repr::OBJECT { self.zero(ty, span) } else { self.unset_value(repr, span) }
        });
        match repr {
            Repr::Array(..) => self.build.stmt(StmtKind::Fill(variable, value), span),
            _ => self.build.store(variable, value, span),
        }
    }

    /// The type that a variable takes from its initialiser.
    pub(super) fn infer(&mut self, name: Token, value: Option<Value<'a>>) -> Ty {
        let source = match value {
            Some(value) if !self.check_storable(&value) => return Ty::ERROR,
            Some(value) if self.can_infer(value.ty) => return self.settled(value.ty),
            Some(value) => format!("from `{}`", self.types.name(value.ty)),
            None => "without a value".to_string(),
        };
        self.report(
            Problem::CannotInfer,
            name.span,
            format!("{} has no type, and none can be inferred {source}", self.quoted(name)),
        );
        Ty::ERROR
    }

    fn can_infer(&self, ty: Ty) -> bool {
        let core =
            if let Kind::Frame(element, _) = self.types.kind(ty) { element } else { self.types.plain(ty) };
        !matches!(ty, Ty::NULL | Ty::EMPTY) && self.types.row(core).is_none_or(|row| row.inferable)
    }

    /// The second subject of an error about a comparison, in a language that has those only as conditions.
    #[inline]
    pub(super) fn misplaced(&self, value: &Value) -> Option<Subject> {
        (!self.policy.stored_conditions && value.ty == self.truth).then_some(Subject::Comparison)
    }

    /// Whether a value, if there is one, can stand by itself. If not, that is reported.
    #[inline]
    pub(super) fn check_droppable(&mut self, value: &Value) -> bool {
        let (also, message) = match self.types.kind(value.ty) {
            Kind::Flat(..) => (None, "an array can only be an argument, unless it has all its subscripts"),
            _ if let also @ Some(_) = self.misplaced(value) => (also, "a comparison can only be a condition"),
            _ => return true,
        };
        self.report(
            Topic::from((Problem::TypeMismatch, Subject::Assignment)).also(also),
            value.expr.span,
            message,
        );
        false
    }

    /// Whether there is a value that can be stored or discarded. If not, that is reported.
    pub(super) fn check_storable(&mut self, value: &Value) -> bool {
        self.check_droppable(value) && self.has_value(value, Subject::Assignment)
    }

    /// Declares a name in the current scope, with a value that has been checked.
    pub(super) fn declare_holding(&mut self, name: Token, value: Value<'a>, sort: Subject) -> &'a Stmt<'a> {
        let (is_new, variable) =
            (self.check_new_name(name, sort), self.new_variable(name, value.ty, self.scope()));
        self.bind(name, Meaning::Variable(variable, value.ty, None), sort, is_new);
        self.build.store(variable, self.owned(value).expr, name.span)
    }

    /// Declares one name of a `Variables`.
    pub(super) fn declare_unset(
        &mut self,
        &Declarator { name, bounds }: &Declarator<'a>,
        declared: Ty,
    ) -> &'a Stmt<'a> {
        let sort = [Subject::Variable, Subject::Array, Subject::Matrix][bounds.len().min(2)];
        let is_new = self.check_new_name(name, sort);
        let dimensions: Vec<Option<Bounds>> = bounds.iter().map(|bounds| self.dimension(bounds)).collect();
        let dimensions: Option<Vec<Bounds>> = dimensions.into_iter().collect();
        let length = dimensions
            .iter()
            .flatten()
            .fold(1i128, |length, bounds| length.saturating_mul(i128::from(bounds.length)));
        let is_plain = self.types.row(declared).is_some();
        let ty = match dimensions {
            _ if bounds.is_empty() => declared,
            Some(_) if is_plain && self.check_length(length, name.span) => {
                self.types.of(Kind::Frame(declared, length as u32))
            }
            _ if is_plain || declared == Ty::ERROR => Ty::ERROR,
            _ => {
                self.report(Problem::BadType, name.span, "the elements of an array must have a plain type");
                Ty::ERROR
            }
        };
        let variable = self.new_variable(name, ty, self.scope());
        if let Some(dimensions) = dimensions.filter(|dimensions| !dimensions.is_empty()) {
            let ranges: Vec<String> = dimensions
                .iter()
                .map(|bounds| {
                    format!("{}..{}", bounds.low, i64::from(bounds.low) + i64::from(bounds.length) - 1)
                })
                .collect();
            let type_name =
                self.tree.arena.alloc_str(&format!("{}[{}]", self.types.name(declared), ranges.join(", ")));
            self.program[variable].appearance =
                self.tree.arena.alloc(Appearance { type_name, ..*self.program[variable].appearance });
            self.program[variable].bounds = self.build.list(&dimensions);
        }
        self.bind(name, Meaning::Variable(variable, ty, None), sort, is_new);
        self.initialise(variable, ty, None, name.span)
    }

    fn dimension(&mut self, bounds: &ast::Bounds<'a>) -> Option<Bounds> {
        let (low, high, span) = (
            self.constant_integer(bounds.low),
            self.constant_integer(bounds.high),
            bounds.low.span.to(bounds.high.span),
        );
        let (low, high) = low.zip(high)?;
        if low.unsigned_abs() > MAX_WORDS {
            self.report(
                Problem::TooLarge,
                span,
                format!("the lower bound of an array must be within {MAX_WORDS} of 0"),
            );
            return None;
        }
        let length = i128::from(high) - i128::from(low) + 1;
        self.check_length(length, span).then_some(Bounds { low: low as i32, length: length as u32 })
    }

    /// Checks `body` in a scope where the capture, if it has a name, holds `value`.
    pub(super) fn capturing(
        &mut self,
        capture: Capture,
        ty: Ty,
        value: &'a Expr<'a>,
        span: Span,
        body: impl FnOnce(&mut Self) -> &'a Stmt<'a>,
    ) -> &'a Stmt<'a> {
        let Some(name) = capture.name else { return body(self) };
        self.open_scope(&[], span);
        let steps = [self.declare_holding(name, Value::new(value, ty), Subject::Capture), body(self)];
        self.close_scope();
        self.build.sequence(&steps, span)
    }

    /// Where a function can be called before its declaration, it can get to a variable before that one's has run.
    pub(super) fn zero_early_variables(&mut self) {
        if self.policy.functions_see_variables && (self.policy.hoist_functions || self.names.any_late) {
            for binding in self
                .names
                .bindings
                .iter()
                .filter(|binding| binding.captured && binding.sort != Subject::Parameter)
            {
                if let Meaning::Variable(variable, ..) = binding.meaning {
                    self.program[variable].starts_zero = true;
                }
            }
        }
    }

    /// Reports each function whose variables take too much room, at the first one that does not fit.
    pub(super) fn check_frames(&mut self) {
        let most = self.policy.max_frame.map_or(MAX_WORDS, |most| MAX_WORDS.min(most as u64));
        let words = |variable: &Variable| u64::from(variable.repr.words());
        if self.program.variables.iter().map(words).sum::<u64>() <= most {
            return;
        }
        let layout = Layout::of(&self.program, |id| !self.program[id].name.is_empty());
        let mut reported = vec![false; self.program.functions.len()];
        for id in self.program.variable_ids() {
            let (variable, owner) = (&self.program[id], self.program.owner(id));
            let too_far = !variable.name.is_empty() && layout.offset(id) + words(variable) > most;
            if too_far && !std::mem::replace(&mut reported[owner.index()], true) {
                let message = format!(
                    "the variables here take {} words together, and at most {most} fit",
                    layout.frame(owner)
                );
                self.report((Problem::TooLarge, Subject::Variable), variable.span, message);
            }
        }
    }
}
