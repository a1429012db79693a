//! Operators, built-ins, members and calls, with operands of the types that they take.

use super::holes::Hole;
use super::known::{Function, Parameter};
use super::plans::{Body, Plan};
use super::types::{Bindings, Ty};
use super::values::Goal;
use super::{Writer, Written};
use crate::front::language::{Behaviour, Generic, Holding, Problem, TypeRef};
use crate::middle::typed::Primitive;
use crate::tools::generate::vocabulary::{Operation, Table};

impl<'a> Writer<'a> {
    /// Some operation that gives the goal's type.
    pub(super) fn operation(&mut self, hole: Hole<'a>, goal: Goal<'a>) -> Written {
        // A bare object of the root class is of no use to a program.
        if self.holding(goal.ty) == Some(Holding::Any) && !self.random.one_in(8) {
            return None;
        }
        let may_call = !goal.is_constant && (goal.is_whole || self.policy.calls_in_expressions);
        let gives = |operation: &Operation| {
            let mut bindings = Bindings::new();
            let is_allowed = operation.table == Table::Operators
                || may_call
                || operation.table == Table::Members && !goal.is_constant;
            (is_allowed && self.unify(operation.row.gives?, goal.ty, &mut bindings)).then_some(bindings)
        };
        let weight = |operation: &Operation| {
            self.liking(operation.name)
                * if operation.table == Table::Operators {
                    8
                } else if operation.is(Generic::ByMember) {
                    1
                } else {
                    3
                }
        };
        let mut fitting = self
            .vocabulary
            .operations
            .iter()
            .filter_map(|operation| Some((weight(operation), (operation, gives(operation)?))))
            .collect();
        (0..3).find_map(|_| {
            let (operation, bindings): (&Operation, _) = self
                .random
                .draw(&mut fitting)
                .filter(|(own, _): &(&Operation, _)| !own.is(Generic::ByMember) || self.random.one_in(3))?;
            let operands = self.operands(operation, bindings, goal)?;
            let plan = self.applying(operation, &operands, goal.ty);
            self.fill(hole, plan)
        })
    }

    pub(super) fn operands(
        &mut self,
        operation: &Operation,
        mut bindings: Bindings<'a>,
        goal: Goal<'a>,
    ) -> Option<Vec<Plan<'a>>> {
        let (row, mut operands) = (operation.row, Vec::new());
        if operation.is(Generic::Same) {
            // Which numbers and texts are the same object is rarely defined.
            let reference = self.some_variable(|writer, variable| {
                writer.form(variable.ty) == "ClassOf" || writer.form(variable.ty) == "SharedArrayOf"
            })?;
            let other =
                self.some_variable(|_, other| other.ty == reference.ty).filter(|_| self.random.one_in(2));
            return Some(vec![
                self.use_of(reference.name),
                other.map_or(self.null(), |other| self.use_of(other.name)),
            ]);
        }
        let is_rival = |other: &Operation| {
            other.name == operation.name
                && other.row.takes.len() == row.takes.len()
                && !std::ptr::eq(other.row, row)
        };
        let has_rivals = !operation.is(Generic::ByMember) && self.vocabulary.operations.iter().any(is_rival);
        for (index, pattern) in row.takes.iter().enumerate() {
            let mut ty = self.instantiate(*pattern, &mut bindings);
            if row.optional && self.has("Optional") && self.random.one_in(4) {
                ty = self.made("Optional", &[ty]);
            }
            let mut part =
                Goal { is_operand: operation.table == Table::Operators, ..goal.part(ty, row.takes.len()) };
            // An operand that is converted must not make another row the better one.
            part.is_exact = has_rivals
                && (row.takes.len() == 1 || (index == 0) != (self.aims.taste & 1 == 0))
                || !bindings.is_empty()
                || row.convert.is_some() && !self.random.one_in(8);
            if operation.table == Table::Builtins && !self.policy.calls_in_expressions {
                part.size = 0;
            }
            operands.push(match operation.primitive() {
                // Only this much of a random number is the same everywhere.
                Some(Primitive::Random) if self.dialect.avoids_row(true) => self.number(1),
                Some(primitive)
                    if primitive.divides() && index == 1 && ty == self.integer && !self.random.one_in(3) =>
                {
                    self.small_number(1, 9)
                }
                _ if operation.table != Table::Operators
                    && ty == self.integer
                    && row.takes.len() > 1
                    && !self.random.one_in(3) =>
                {
                    // A position that is too high is a fault.
                    let highest = self.random.below(index + 2);
                    self.small_number(0, highest)
                }
                _ if part.is_operand
                    && row.takes.len() == 2
                    && goal.size > 0
                    && self.random.one_in(4 + 4 * index) =>
                {
                    let (leaf, others) =
                        (Plan::Value(Goal { size: 0, ..part.exact() }), self.chained(operation, ty));
                    others.map_or(Plan::Value(part), |other| self.applying(other, &[leaf, leaf], ty))
                }
                _ => Plan::Value(Goal {
                    is_exact: part.is_exact || operation.table == Table::Members && index == 0,
                    ..part
                }),
            });
        }
        Some(operands)
    }

    /// An operator from two values of a type to a third, often this same one. Chains of those show how operators group.
    fn chained(&mut self, outer: &Operation, ty: Ty<'a>) -> Option<&'a Operation> {
        let is_closed = |other: &&Operation| {
            let mut types = other.row.takes.iter().chain(&other.row.gives);
            other.table == Table::Operators
                && other.row.takes.len() == 2
                && types.all(|own| Ty::plain(*own) == ty)
        };
        let weighted = |other: &'a Operation| (if other.name == outer.name { 3 } else { 1 }, other);
        self.random.draw(&mut self.vocabulary.operations.iter().filter(is_closed).map(weighted).collect())
    }

    /// An operation in each form that a grammar may have for it.
    pub(super) fn applying(
        &mut self,
        operation: &Operation,
        operands: &[Plan<'a>],
        result: Ty<'a>,
    ) -> Plan<'a> {
        let name = Plan::Token(operation.name);
        match (operation.table, operands) {
            (Table::Operators, &[operand]) => self.either(&[
                self.node("Unary", &[name, operand]),
                self.node("Cast", &[operand, name, Plan::Type(result)]),
            ]),
            (Table::Operators, &[left, right]) => {
                // The operators of a chain that all take conditions can follow one another.
                let is_logical = |other: &&Operation| {
                    other.row.takes.len() == 2
                        && other
                            .row
                            .takes
                            .iter()
                            .chain(&other.row.gives)
                            .all(|ty| Ty::plain(*ty) == self.truth)
                };
                let logical: Vec<&Operation> = self
                    .vocabulary
                    .operations
                    .iter()
                    .filter(|other| is_logical(other) && is_logical(&operation))
                    .collect();
                let further = self.random.pick(&logical).filter(|_| self.random.one_in(2));
                let links: Vec<Plan> = [name]
                    .into_iter()
                    .chain(further.map(|other| Plan::Token(other.name)))
                    .map(|name| self.node("Link", &[name, right]))
                    .collect();
                let binary = self.node("Binary", &[left, name, right]);
                let is_linked = self
                    .rules
                    .groupings
                    .iter()
                    .any(|row| row.levels.iter().any(|level| level.contains(&operation.name)));
                if is_linked {
                    self.either(&[self.node("Chain", &[left, self.all(&links)]), binary])
                } else {
                    binary
                }
            }
            (Table::Members, &[receiver, ref arguments @ ..]) => {
                match (operation.name, self.node("Member", &[receiver, name])) {
                    ("()", _) => self.call(receiver, arguments),
                    ("[]", _) => self.element(receiver, arguments),
                    (_, member) if arguments.is_empty() && !operation.row.called => member,
                    (_, member) => self.call(member, arguments),
                }
            }
            _ if operation.name.starts_with('%') => {
                let before = self.random.pick(&["", "x = ", "5%% "]).unwrap_or_default();
                let script = self.text(format!("{before}{} ", operation.name));
                let text = self
                    .vocabulary
                    .literals
                    .iter()
                    .find(|(_, row, _)| self.holding(Ty::Row(*row)) == Some(Holding::Text));
                let escape = |writer: &mut Self, escapes: &[u8]| match writer
                    .random
                    .pick(escapes)
                    .filter(|_| writer.random.one_in(2))
                {
                    Some(escape) => writer.list(&[script.as_bytes(), &[b'\\', escape]].concat()),
                    None => script.as_bytes(),
                };
                let Some((kind, _, escapes)) = text else { return Plan::Either(&[]) };
                let format = Plan::Literal(*kind, Some(escape(self, escapes)));
                self.node("Format", &[format, self.all(operands)])
            }
            _ if self.policy.builtins_by_name => self.either(&[
                self.node("Builtin", &[name, self.all(operands)]),
                self.call(self.use_of(operation.name), operands),
            ]),
            _ => self.node("Builtin", &[name, self.all(operands)]),
        }
    }

    /// Statements that keep a value for each operand of some built-in, and then its result. Where an argument
    /// cannot be a call, chance alone seldom has enough variables of the right types.
    pub(super) fn demonstration(&mut self) -> Option<&'a [Plan<'a>]> {
        let suits = |operation: &&Operation| {
            operation.table == Table::Builtins
                && !operation.row.takes.is_empty()
                && matches!(operation.row.gives, Some(TypeRef::Named(_)))
        };
        let (operation, mut plans) =
            (self.random.pick_from(self.vocabulary.operations.iter().filter(suits))?, Vec::new());
        let mut operands = self.operands(operation, Bindings::new(), self.leaf(Ty::Void))?;
        let has_literal =
            |writer: &Self, ty| writer.vocabulary.literals.iter().any(|(_, row, _)| Ty::Row(*row) == ty);
        for operand in operands.iter_mut().rev() {
            if let Plan::Value(goal) = *operand
                && !has_literal(self, goal.ty)
            {
                // A leaf would only be another name for an earlier operand.
                let value = Plan::Value(Goal { is_whole: true, size: 1, ..goal });
                *operand = Plan::Kept(plans.len());
                plans.insert(0, Plan::Keep(self.arena.alloc(value), goal.ty));
            }
        }
        let result = Ty::plain(operation.row.gives?);
        let call = self.applying(operation, &operands, result);
        plans.push(Plan::Keep(self.arena.alloc(call), result));
        Some(self.list(&plans))
    }

    /// An operator that does one of these primitives with two values of a type.
    pub(super) fn operator_for(&mut self, primitives: &[Primitive], ty: Ty<'a>) -> Option<&'a Operation> {
        let suits = |operation: &&Operation| {
            operation.table == Table::Operators
                && operation.row.takes.len() == 2
                && operation.row.takes.iter().all(|own| Ty::plain(*own) == ty)
                && operation.primitive().is_some_and(|own| primitives.contains(&own))
        };
        self.random.pick_from(self.vocabulary.operations.iter().filter(suits))
    }

    /// Integers under one of these primitives.
    pub(super) fn arithmetic(
        &mut self,
        left: Plan<'a>,
        primitives: &[Primitive],
        right: Plan<'a>,
    ) -> Option<Plan<'a>> {
        let operator = self.operator_for(primitives, self.integer)?;
        Some(self.applying(operator, &[left, right], self.integer))
    }

    /// A call of a known function.
    pub(super) fn call_of(&mut self, index: usize, goal: Goal<'a>) -> Plan<'a> {
        let count = match self.known.functions[index] {
            Function { counts_down: false, .. } => None,
            Function { is_callable: true, .. } => Some(self.small_number(1, 4)),
            Function { lists, .. } => {
                self.arithmetic(self.use_of(lists[0][0].name), &[Primitive::Sub], self.number(1))
            }
        };
        self.call_with(index, goal, count)
    }

    pub(super) fn call_with(
        &mut self,
        index: usize,
        goal: Goal<'a>,
        mut first: Option<Plan<'a>>,
    ) -> Plan<'a> {
        let function = self.known.functions[index];
        self.known.functions[index].needs_calling = false;
        let mut callee = match function.receiver {
            Some(ty) => {
                let heir = self
                    .some_variable(|writer, variable| writer.descends(variable.ty, ty))
                    .filter(|_| !self.random.one_in(4));
                let receiver =
                    heir.map_or(Plan::Value(goal.part(ty, 2).exact()), |heir| self.use_of(heir.name));
                self.node("Member", &[receiver, Plan::Token(function.name)])
            }
            None if self.slips(Problem::NotAFunction) => {
                self.use_of(self.known.variables.last().map_or(function.name, |variable| variable.name))
            }
            None => self.use_of(function.name),
        };
        for list in function.lists {
            let mut arguments: Vec<Plan> = list
                .iter()
                .map(|parameter| self.argument(parameter, goal.part(parameter.ty, list.len())))
                .collect();
            if let Some(first) = first.take() {
                arguments[0] = self.labelled(&list[0], first);
            }
            callee = self.call(callee, &arguments);
        }
        callee
    }

    fn argument(&mut self, parameter: &Parameter<'a>, goal: Goal<'a>) -> Plan<'a> {
        let value = match parameter.by_reference {
            true => self
                .some_variable(|writer, variable| variable.ty == parameter.ty && writer.can_assign(variable))
                .map_or(Plan::Either(&[]), |variable| self.use_of(variable.name)),
            false if self.policy.calls_in_expressions => Plan::Value(goal),
            false => Plan::Value(Goal { size: 0, ..goal }),
        };
        self.labelled(parameter, value)
    }

    pub(super) fn labelled(&self, parameter: &Parameter<'a>, value: Plan<'a>) -> Plan<'a> {
        parameter.label.map_or(value, |label| self.node("Labelled", &[Plan::Token(label), value]))
    }

    /// A statement that shows a value, or something that depends on it.
    pub(super) fn showing(&mut self, value: Plan<'a>, ty: Ty<'a>, levels: usize) -> Option<Plan<'a>> {
        let takes = |operation: &Operation| {
            let is_whole = |ty| self.unify(operation.row.takes[0], ty, &mut Bindings::new());
            match ty {
                Ty::Made("Optional", &[inner]) if operation.row.optional => is_whole(inner),
                Ty::Array(_, element, _) if operation.row.each && !self.dialect.avoids_row(true) => {
                    is_whole(*element)
                }
                // What only says which class an object has shows little.
                Ty::Defined(_) if self.form(ty) == "ClassOf" => false,
                Ty::Defined(_) if self.dialect.avoids(Behaviour::ObjectText) => false,
                _ if self.holding(ty) == Some(Holding::Null) => false,
                _ => {
                    is_whole(ty) && !ty.has_function() && (ty != self.truth || self.policy.stored_conditions)
                }
            }
        };
        let printers: Vec<&Operation> = self
            .vocabulary
            .operations
            .iter()
            .filter(|operation| operation.prints() && takes(operation))
            .collect();
        // The first row is the plainest.
        if let Some(printer) =
            if self.random.one_in(4) { self.random.pick(&printers) } else { printers.first().copied() }
        {
            let call = self.applying(printer, &[value], Ty::Void);
            return Some(self.effect(call));
        }
        if let Some((part, ty)) = self.part(value, ty, false) {
            return self.showing(part, ty, levels.checked_sub(1)?);
        }
        let test = if ty == self.truth {
            value
        } else {
            let comparison = self.operator_for(&[Primitive::Lt, Primitive::Ge, Primitive::Eq], ty)?;
            self.applying(comparison, &[value, Plan::Value(self.leaf(ty))], self.truth)
        };
        let [yes, no] = [self.any_print(true)?, self.any_print(true)?]
            .map(|print| Plan::Body(Body { last: self.list(&[print]), ..Body::default() }));
        Some(self.either(&[self.step("If", &[test, yes, no]), self.step("If", &[test, yes])]))
    }

    /// A statement that prints any value, or a leaf.
    pub(super) fn any_print(&mut self, is_leaf: bool) -> Option<Plan<'a>> {
        let printer = self
            .random
            .pick_from(self.vocabulary.operations.iter().filter(|operation| operation.prints()))?;
        let size = if is_leaf { 0 } else { self.random.between(2, self.richness + 2) };
        let operands = self.operands(printer, Bindings::new(), Goal { size, ..self.leaf(Ty::Void) })?;
        let call = self.applying(printer, &operands, Ty::Void);
        Some(self.effect(call))
    }
}
