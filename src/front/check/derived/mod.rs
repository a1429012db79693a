//! Routines that follow from a type: comparing, writing and copying its values, its lists' operations,
//! and the calls whose callee is known only as the program runs. Each is an ordinary function of the
//! typed tree. Its header is made when it is first called, and its body when all the types are known.

mod dispatch;
mod equality;
mod lists;
mod owners;
mod text;

use foldhash::HashMap;

use super::functions::Signature;
use super::names::{PRELUDE, Space};
use super::types::{Kind, Member, Ty};
use super::{Checker, Value};
use crate::base::source::Span;
use crate::front::syntax::ast::Symbol;
use crate::middle::typed::{Expr, FunctionId, Repr, Stmt, VariableId};

/// They have no place in any file, so a fault in one is shown at the program's call.
const NOWHERE: Span = Span::NOWHERE;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Routine {
    /// Whether two values are equal.
    Equal(Ty),
    /// A value as a text, and the part of that which adds it to the text so far.
    Text(Ty),
    AddText(Ty),
    /// A new record or array, as it starts.
    Blank(Ty),
    /// Copies the second value into the first, and gives that.
    Overwrite(Ty),
    /// These three take a list.
    Slice(Ty),
    Concat(Ty),
    Append(Ty),
    /// An array of the third type with the elements of two others.
    Join([Ty; 3]),
    /// Calls a function value with the arguments after it.
    CallValue(Ty),
    /// Calls the method of this name that an object of this class has.
    Dispatch(Ty, Symbol),
}

#[derive(Default)]
pub struct Derived {
    known: HashMap<Routine, FunctionId>,
    waiting: Vec<(Routine, FunctionId, Vec<Ty>)>,
    /// The global that holds the text which is being made.
    text_so_far: Option<VariableId>,
}

type Steps<'a> = Vec<&'a Stmt<'a>>;

impl<'a> Checker<'a, '_> {
    pub(super) fn routine(&mut self, routine: Routine) -> FunctionId {
        if let Some(id) = self.derived.known.get(&routine) {
            return *id;
        }
        let (mut model, integer) = (None, self.integer);
        let (takes, gives) = match routine {
            Routine::Equal(ty) => (vec![ty, ty], self.truth),
            Routine::Text(ty) | Routine::AddText(ty) => (vec![ty], Ty::VOID),
            Routine::Blank(ty) => (vec![], ty),
            Routine::Overwrite(ty) | Routine::Concat(ty) => (vec![ty, ty], ty),
            Routine::Slice(ty) => (vec![ty, Ty::NEVER, Ty::NEVER], ty),
            Routine::Append(ty) => (vec![ty, self.types.element(ty).unwrap_or(integer)], ty),
            Routine::Join([left, right, whole]) => (vec![left, right], whole),
            Routine::CallValue(ty) if let Kind::Function(parameters, result) = self.types.kind(ty) => {
                ([&[ty], parameters].concat(), result)
            }
            Routine::Dispatch(class, name)
                if let Some((_, Member::Method(id))) = self.find_member(class, name, Space::Functions) =>
            {
                model = Some(id);
                (Vec::new(), self.signatures[id.index()].result)
            }
            Routine::CallValue(_) | Routine::Dispatch(..) => (Vec::new(), Ty::ERROR),
        };
        let id = self.empty_function("", PRELUDE, Signature::of_routine(gives), NOWHERE);
        // A language can write values without having a type for texts.
        if let Routine::Text(_) = routine {
            self.program[id].result = Repr::TEXT;
        }
        let scope = self.program[id].scope;
        for ty in &takes {
            let parameter = self.program.add_temporary(scope, self.types.repr(*ty));
            self.program[id].parameters.push(parameter);
        }
        // A dispatcher is held just as its methods are.
        for original in model.map_or(Vec::new(), |model| self.program[model].parameters.clone()) {
            let parameter = self.program.add_temporary(scope, self.program[original].repr);
            self.program[parameter].by_reference = self.program[original].by_reference;
            self.program[id].parameters.push(parameter);
        }
        self.derived.known.insert(routine, id);
        self.derived.waiting.push((routine, id, takes));
        id
    }

    pub(super) fn call_routine(
        &mut self,
        routine: Routine,
        arguments: &[&'a Expr<'a>],
        span: Span,
    ) -> &'a Expr<'a> {
        let id = self.routine(routine);
        self.build.call(id, arguments, self.program[id].result, span)
    }

    /// Gives a body to each routine, and to each function of the prelude, that has been called. Any can
    /// call more of either. A call of a value comes last, since only then are all the values known.
    pub(super) fn finish_functions(&mut self) {
        let mut last = Vec::new();
        loop {
            match self.prelude.waiting.pop().ok_or_else(|| self.derived.waiting.pop()) {
                Ok(instance) => self.check_body(instance, None),
                Err(Some(waiting @ (Routine::CallValue(_), ..))) => last.push(waiting),
                Err(Some((routine, id, takes))) => self.derive(routine, id, &takes),
                Err(None) => {
                    return last
                        .into_iter()
                        .for_each(|(routine, id, takes)| self.derive(routine, id, &takes));
                }
            }
        }
    }

    fn derive(&mut self, routine: Routine, id: FunctionId, takes: &[Ty]) {
        if !self.reports.is_clean() {
            return;
        }
        self.inside(id, &[], |this| {
            let parameters = this.program[id].parameters.iter().zip(takes);
            let values: Vec<Value> = parameters
                .map(|(variable, ty)| Value::new(this.program.load(*variable, NOWHERE), *ty))
                .collect();
            let steps = match routine {
                Routine::Equal(_) => this.derive_equal(values[0], values[1]),
                Routine::Text(_) => this.derive_text(values[0]),
                Routine::AddText(_) => this.derive_add_text(values[0]),
                Routine::Blank(ty) => this.derive_blank(ty),
                Routine::Overwrite(_) => this.derive_overwrite(values[0], values[1]),
                Routine::Slice(_) => this.derive_slice(values[0], values[1].expr, values[2].expr),
                Routine::Concat(_) => this.derive_concat(values[0], values[1]),
                Routine::Append(_) => this.derive_append(values[0], values[1].expr),
                Routine::Join([.., whole]) => this.derive_join([values[0], values[1]], whole),
                Routine::CallValue(_) => this.derive_call_value(values[0]),
                Routine::Dispatch(class, name) => this.derive_dispatch(class, name),
            };
            this.build.sequence(&steps, NOWHERE)
        });
    }

    /// The fields of a record, in order.
    fn fields_of(&self, record: Value<'a>) -> Vec<Value<'a>> {
        let fields = self.types.record(record.ty).map_or(&[][..], |record| &record.fields).iter().enumerate();
        fields
            .map(|(slot, field)| {
                Value::new(self.build.field(record.expr, slot, self.types.repr(field.ty)), field.ty)
            })
            .collect()
    }
}
