//! Operators, casts and built-ins: finds the row that takes the operands, and applies its primitives.

use foldhash::HashMap;

use super::Checker;
use super::names::Meaning;
use super::types::{self, Ty, Value};
use crate::base::diagnostic::{closest, count, join};
use crate::base::source::Span;
use crate::front::language::{OperationRow, Problem, Step, Subject, Topic};
use crate::front::syntax::ast::{Link, Symbol, Token};
use crate::front::syntax::context::SyntaxContext as Tree;
use crate::middle::typed::constant::{self, Number};
use crate::middle::typed::{Expr, ExprKind, Place, Primitive, Repr, StmtKind};

/// One meaning of an operator or a built-in.
#[derive(Clone, Copy)]
struct Overload {
    row: &'static OperationRow,
    steps: &'static [Step],
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Table {
    Operators,
    Builtins,
}

/// The rows that count in this dialect, by name.
pub struct Operations(HashMap<(Table, Symbol), Vec<Overload>>);

impl Operations {
    pub fn new(tree: &Tree) -> Operations {
        let (rules, mut overloads) = (&tree.dialect.language.rules, HashMap::<_, Vec<_>>::default());
        for (table, rows) in [(Table::Operators, rules.operators), (Table::Builtins, rules.builtins)] {
            for row in rows.iter().filter(|row| tree.dialect.allows(row.option)) {
                for &(name, steps) in row.does {
                    overloads
                        .entry((table, tree.intern(name.as_bytes())))
                        .or_default()
                        .push(Overload { row, steps });
                }
            }
        }
        Operations(overloads)
    }

    fn named(&self, table: Table, name: Token) -> &[Overload] {
        self.0.get(&(table, name.symbol)).map_or(&[], Vec::as_slice)
    }
}

impl<'a> Checker<'a, '_> {
    /// Applies an operator or a built-in. If `gives` is set, only rows with that result are tried.
    pub(super) fn operate(
        &mut self,
        table: Table,
        name: Token,
        operands: &mut [Value<'a>],
        gives: Option<Ty>,
        span: Span,
    ) -> Value<'a> {
        let about = if table == Table::Operators { Subject::Operand } else { Subject::Argument };
        if !self.have_values(operands, about) || gives == Some(Ty::Error) {
            return self.faulty(span);
        }
        let Some(Overload { row, steps }) = self.choose(table, name, operands, gives) else {
            self.report_no_row(table, name, operands, gives, span);
            return self.faulty(span);
        };
        if let (true, [array @ Value { ty: Ty::Array(..), .. }]) = (row.each, &*operands) {
            return self.for_each_element(name, *array, span);
        }
        let partner = operands.iter().map(|operand| operand.ty).find(|ty| matches!(ty, Ty::Optional(_)));
        let lifted = row.optional && operands.iter().any(|operand| operand.ty.may_be_null());
        for (operand, &wanted) in operands.iter_mut().zip(row.takes) {
            let wanted = if lifted { partner.unwrap_or(Ty::from(wanted).optional()) } else { wanted.into() };
            *operand = self.convert(*operand, wanted, row.convert);
        }
        let result = self.run_steps(steps, operands, row.gives.map_or(Ty::Void, Ty::from), span);
        if table == Table::Operators { result } else { Value::new(result.expr, result.ty) }
    }

    /// The first row that matches exactly, or else the first that conversions make match.
    fn choose(&self, table: Table, name: Token, operands: &[Value], gives: Option<Ty>) -> Option<Overload> {
        let possible = |overload: &&Overload| {
            overload.row.takes.len() == operands.len()
                && (gives.is_none() || overload.row.gives.map(Ty::from) == gives)
        };
        let rows = self.operations.named(table, name).iter().filter(possible);
        let exact = |overload: &&Overload| {
            operands.iter().zip(overload.row.takes).all(|(operand, wanted)| operand.ty == Ty::from(*wanted))
        };
        rows.clone()
            .find(exact)
            .or_else(|| rows.clone().find(|overload| self.takes(overload.row, operands)))
            .copied()
    }

    fn takes(&self, row: &OperationRow, operands: &[Value]) -> bool {
        // Null is compared only with what may be null, and then the type does not matter.
        if row.optional && operands.iter().any(|operand| operand.ty == Ty::Null) {
            return operands.iter().all(|operand| operand.ty.may_be_null());
        }
        operands.iter().zip(row.takes).all(|(operand, &wanted)| match operand.ty {
            Ty::Array(element, _) if row.each => {
                self.fits(&Value::new(operand.expr, Ty::Plain(element)), wanted.into(), row.convert)
            }
            Ty::Optional(_) if row.optional => operand.ty.plain() == wanted.into(),
            _ => self.fits(operand, wanted.into(), row.convert),
        })
    }

    fn report_no_row(
        &mut self,
        table: Table,
        name: Token,
        operands: &[Value<'a>],
        gives: Option<Ty>,
        span: Span,
    ) {
        let (rows, quoted) = (self.operations.named(table, name).to_vec(), self.quoted(name));
        let problem = if table == Table::Operators { Problem::OperandTypes } else { Problem::TypeMismatch };
        let about = if table == Table::Operators { Subject::Operand } else { Subject::Argument };
        let topic = Topic { problem, about: Some(about), operator: Some(self.name(name)) };
        let listed = |types: Vec<Ty>| {
            join(&types.into_iter().map(|ty| format!("`{}`", self.type_name(ty))).collect::<Vec<_>>(), "and")
        };
        let given = listed(operands.iter().map(|operand| operand.ty).collect());
        match (&rows[..], gives) {
            (_, Some(gives)) if operands.is_empty() => {
                self.report(
                    topic,
                    span,
                    format!("{quoted} cannot give a value of type `{}`", self.type_name(gives)),
                );
            }
            (_, Some(gives)) => drop(self.report(
                topic,
                span,
                format!("{given} cannot be cast to `{}`", self.type_name(gives)),
            )),
            ([first, ..], _)
                if table == Table::Builtins
                    && rows.iter().all(|overload| overload.row.takes.len() != operands.len()) =>
            {
                let message = format!(
                    "{quoted} takes {}, but is given {}",
                    count(first.row.takes.len(), "argument"),
                    operands.len()
                );
                self.report(Topic { problem: Problem::ArgumentCount, ..topic }, span, message);
            }
            ([only], _) if table == Table::Builtins && !only.row.optional && only.row.convert.is_none() => {
                for (operand, &wanted) in operands.iter().zip(only.row.takes) {
                    self.fit_for(*operand, wanted.into(), topic);
                }
            }
            _ => {
                let mut signatures: Vec<String> = Vec::new();
                for overload in rows.iter().filter(|overload| overload.row.takes.len() == operands.len()) {
                    let signature = listed(overload.row.takes.iter().map(|ty| Ty::from(*ty)).collect());
                    signatures.extend((!signatures.contains(&signature)).then_some(signature));
                }
                let help = (!signatures.is_empty()).then(|| format!("it takes {}", signatures.join(", or ")));
                if let Some(diagnostic) = self.report(topic, span, format!("{quoted} cannot take {given}")) {
                    diagnostic.help = help;
                }
            }
        }
    }

    /// Whether an operator only negates this operand, and keeps its type.
    pub(super) fn negates(&self, operator: Token, operand: Value) -> bool {
        self.choose(Table::Operators, operator, &[operand], None).is_some_and(|Overload { row, steps }| {
            row.gives.map(Ty::from) == Some(operand.ty)
                && matches!(steps, [Step::Primitive(row, _)] if Primitive::numbered(*row) == Primitive::Neg)
        })
    }

    pub(super) fn is_builtin(&self, name: Token) -> bool {
        !self.operations.named(Table::Builtins, name).is_empty()
    }

    /// Whether a built-in exists. If not, that is reported.
    pub(super) fn check_builtin(&mut self, name: Token) -> bool {
        let exists = self.is_builtin(name);
        if !exists {
            let meant = closest(
                self.name(name),
                self.rules.builtins.iter().flat_map(|row| row.does).map(|(name, _)| *name),
            );
            if let Some(diagnostic) = self.report(
                Problem::UndeclaredName,
                name.span,
                format!("there is no built-in {}", self.quoted(name)),
            ) {
                diagnostic.help = meant.map(|meant| format!("there is a built-in named `{meant}`"));
            }
        }
        exists
    }

    /// Applies each step to the result of the one before it. The last result has the type `gives`.
    pub(super) fn run_steps(
        &mut self,
        steps: &[Step],
        operands: &[Value<'a>],
        gives: Ty,
        span: Span,
    ) -> Value<'a> {
        let mut value = match steps.first() {
            Some(first) => self.run_step(*first, operands, gives, span),
            None if types::narrows(self.rules, operands[0].ty, gives) => Value { ty: gives, ..operands[0] },
            None => return Value { ty: gives, ..operands[0] },
        };
        for step in steps.iter().skip(1) {
            value = self.run_step(*step, &[value], gives, span);
        }
        if let Some((low, high)) = types::range(self.rules, gives) {
            value.expr = self.build.expr(ExprKind::InRange(value.expr, low, high), Repr::INT, span);
            value.known =
                value.known.filter(|known| known.whole().is_some_and(|known| (low..=high).contains(&known)));
        }
        value
    }

    fn run_step(&mut self, step: Step, operands: &[Value<'a>], ty: Ty, span: Span) -> Value<'a> {
        let exprs: &[&Expr] =
            self.tree.arena.alloc_slice_fill_iter(operands.iter().map(|operand| operand.expr));
        let (primitive, repr) = match step {
            Step::Primitive(row, repr) => (Primitive::numbered(row), repr),
            Step::Prelude(name) => return self.call_prelude(name, exprs, ty, span),
        };
        let expr = match (primitive, exprs) {
            (Primitive::AndThen, &[left, right]) => {
                self.build.conditional(left, right, self.build.boolean(false, span), span)
            }
            (Primitive::OrElse, &[left, right]) => {
                self.build.conditional(left, self.build.boolean(true, span), right, span)
            }
            (Primitive::Abs | Primitive::Min | Primitive::Max, _) => self.extreme(primitive, exprs, span),
            _ => self.build.expr(ExprKind::Apply(primitive, exprs), repr, span),
        };
        let fold = |numbers: &[Number]| constant::apply(primitive, numbers, repr);
        let known = match operands {
            [only] => only.known.and_then(|only| fold(&[only])),
            [left, right] => left.known.zip(right.known).and_then(|(left, right)| fold(&[left, right])),
            _ => None,
        };
        Value { expr, ty, known, literal: operands.iter().all(|operand| operand.literal) }
    }

    /// The least or the greatest of two values; `Abs` is the greatest of a value and its negation.
    fn extreme(&mut self, primitive: Primitive, operands: &[&'a Expr<'a>], span: Span) -> &'a Expr<'a> {
        let (build, mut steps, mut saved) = (self.build, Vec::new(), operands.to_vec());
        for index in self.program.in_order(operands.len()) {
            let temporary = self.save(operands[index], &mut steps);
            saved[index] = self.program.load(temporary, span);
        }
        let (first, second) = (
            saved[0],
            saved.get(1).copied().unwrap_or_else(|| build.apply(Primitive::Neg, &saved, saved[0].repr, span)),
        );
        let beats = if primitive == Primitive::Min { Primitive::Lt } else { Primitive::Gt };
        build.after(&steps, build.conditional(build.test(beats, &[second, first]), second, first, span))
    }

    fn call_prelude(
        &mut self,
        name: &'static str,
        arguments: &'a [&'a Expr<'a>],
        ty: Ty,
        span: Span,
    ) -> Value<'a> {
        let meaning =
            self.in_prelude(self.tree.intern(name.as_bytes())).map(|id| self.names.bindings[id].meaning);
        if let Some(Meaning::Function(id)) = meaning {
            let parameters = self.program[id]
                .parameters
                .iter()
                .map(|parameter| (self.program[*parameter].repr, self.program[*parameter].by_reference));
            let parameters_fit = parameters.eq(arguments.iter().map(|argument| (argument.repr, false)));
            let value = self.call(id, arguments, span, ty != Ty::Void);
            if parameters_fit && (ty == Ty::Void || value.expr.repr == self.repr(ty)) {
                return Value::new(value.expr, ty);
            }
        }
        self.report(
            Problem::BadType,
            span,
            format!("the prelude has no function `{name}` with the types that the rules give it"),
        );
        self.faulty(span)
    }

    /// Applies a built-in to the elements of an array, from the first.
    fn for_each_element(&mut self, name: Token, array: Value<'a>, span: Span) -> Value<'a> {
        let (Ty::Array(element, length), build) = (array.ty, self.build) else { return self.faulty(span) };
        let mut steps = Vec::new();
        let variable = array.expr.variable().unwrap_or_else(|| self.save(array.expr, &mut steps));
        let repr = self.repr(self.policy.integer.into());
        let low = i64::from(self.program[variable].bounds[0].low);
        let counter = self.save(build.number(low, repr, span), &mut steps);
        let index = self.program.load(counter, span);

        let item = self.load(Place { variable, subscripts: build.list(&[index]) }, Ty::Plain(element), span);
        let call = self.operate(Table::Builtins, name, &mut [item], None, span).expr;
        let next = build.store(
            counter,
            build.apply(Primitive::Add, &[index, build.number(1, repr, span)], repr, span),
            span,
        );
        let more = build.test(Primitive::Lt, &[index, build.number(low + i64::from(length), repr, span)]);
        steps.push(build.stmt(
            StmtKind::While(more, build.sequence(&[build.stmt(StmtKind::Evaluate(call), span), next], span)),
            span,
        ));
        Value::new(build.after(&steps, build.number(0, repr, span)), Ty::Void)
    }

    /// Groups the operands of a chain by the first row of `groupings` that applies to their types.
    pub(super) fn group(&mut self, operands: Vec<Value<'a>>, links: &[Link<'a>], span: Span) -> Value<'a> {
        if operands.iter().any(|operand| operand.ty == Ty::Error) {
            return self.faulty(span);
        }
        let applies = |beside: &[&str], ty: Ty| {
            let mut pairs = links.iter().zip(operands.windows(2));
            pairs.all(|(link, pair)| {
                !beside.contains(&self.name(link.operator)) || pair.iter().all(|operand| operand.ty == ty)
            })
        };
        let grouping = self
            .rules
            .groupings
            .iter()
            .find(|row| row.operands.is_none_or(|ty| applies(row.beside, ty.into())));
        let levels = grouping.or(self.rules.groupings.last()).map_or(&[][..], |row| row.levels);

        // Operator-precedence parsing: an operator waits until one comes that binds no tighter.
        let mut waiting: Vec<(Value, Token, usize)> = Vec::new();
        let mut right = operands[0];
        let levelled = links.iter().map(|link| {
            (
                link.operator,
                levels
                    .iter()
                    .position(|level| level.contains(&self.tree.name(link.operator.symbol)))
                    .unwrap_or(0),
            )
        });
        for (index, next) in levelled.map(Some).chain([None]).enumerate() {
            while let Some((left, operator, _)) =
                waiting.pop_if(|(_, _, level)| next.is_none_or(|(_, next)| *level <= next))
            {
                right = self.operate(
                    Table::Operators,
                    operator,
                    &mut [left, right],
                    None,
                    left.expr.span.to(right.expr.span),
                );
            }
            if let Some((operator, level)) = next {
                waiting.push((std::mem::replace(&mut right, operands[index + 1]), operator, level));
            }
        }
        right
    }
}
