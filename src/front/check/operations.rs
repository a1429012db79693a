//! Operators, casts, built-ins and members: finds the row that takes the operands.

use foldhash::HashMap;

use super::indexing::Referent;
use super::patterns::{self, Bindings, is_generic};
use super::types::{Kind, Ty, Types};
use super::{Checker, Value, Want};
use crate::base::diagnostic::{closest, count, join};
use crate::base::source::Span;
use crate::front::language::{Dialect, Generic, OperationRow, Problem, Step, Subject, Topic, TypeRef};
use crate::front::syntax::ast::{self, Link, Symbol, Token};
use crate::front::syntax::context::{RowUse, SyntaxContext};
use crate::middle::typed::{Primitive, Repr};

/// One meaning of an operator, a built-in or a member.
#[derive(Clone, Copy)]
pub struct Overload<'a> {
    pub row: &'static OperationRow,
    pub steps: &'static [Step],
    /// A generic row has these only once it is matched against its operands.
    pub takes: &'a [Ty],
    pub gives: Ty,
    pub is_generic: bool,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Table {
    Operators,
    Builtins,
    Members,
}

impl Table {
    fn subject(self) -> Subject {
        if self == Table::Operators { Subject::Operand } else { Subject::Argument }
    }
}

/// The rows that count in a dialect, by name.
#[derive(Default)]
pub struct Operations<'a> {
    pub rows: HashMap<(Table, Symbol), &'a [Overload<'a>]>,
    has_generic_operators: bool,
}

impl<'a> Operations<'a> {
    pub fn new(
        tree: &SyntaxContext<'a>,
        dialect: &Dialect,
        private: bool,
        types: &mut Types,
    ) -> Operations<'a> {
        let (rules, mut overloads) = (&dialect.language.rules, HashMap::<_, Vec<_>>::default());
        let tables = [
            (Table::Operators, rules.operators),
            (Table::Builtins, rules.builtins),
            (Table::Members, rules.members),
        ];
        for (table, rows) in tables {
            for row in rows.iter().filter(|row| dialect.allows(row.option) && (private || !row.private)) {
                let mut resolved = |pattern: &TypeRef| {
                    patterns::resolve(types, *pattern, &Bindings::NONE).unwrap_or(Ty::ERROR)
                };
                let takes = &*tree.arena.alloc_slice_fill_iter(row.takes.iter().map(&mut resolved));
                let (gives, is_generic) =
                    (row.gives.as_ref().map_or(Ty::VOID, resolved), row.takes.iter().any(is_generic));
                for &(name, steps) in row.does {
                    let overload = Overload { row, steps, takes, gives, is_generic };
                    overloads.entry((table, tree.intern(name.as_bytes()))).or_default().push(overload);
                }
            }
        }
        Operations {
            rows: overloads
                .into_iter()
                .map(|(name, rows)| (name, &*tree.arena.alloc_slice_copy(&rows)))
                .collect(),
            has_generic_operators: rules.operators.iter().any(|row| row.takes.iter().any(is_generic)),
        }
    }

    #[inline]
    pub fn named(&self, table: Table, name: Token) -> &'a [Overload<'a>] {
        self.rows.get(&(table, name.symbol)).copied().unwrap_or_default()
    }
}

impl<'a> Checker<'a, '_> {
    #[inline]
    pub(super) fn binary(&mut self, operator: Token, nodes: [&'a ast::Expr<'a>; 2], span: Span) -> Value<'a> {
        if self.operations.has_generic_operators
            && matches!(self.operations.named(Table::Operators, operator), [only] if only.is_generic)
        {
            return self.apply_rows(Table::Operators, operator, Vec::new(), &nodes, span);
        }
        let mut operands = [self.value(nodes[0]), self.value(nodes[1])];
        self.operate(Table::Operators, operator, &mut operands, None, span)
    }

    /// Checks the operands that follow those that are given, and applies a row. If only one can be
    /// meant, each operand is told its type, as far as the expected result and the earlier operands decide that.
    #[inline(never)]
    pub(super) fn apply_rows(
        &mut self,
        table: Table,
        name: Token,
        mut operands: Vec<Value<'a>>,
        nodes: &[&'a ast::Expr<'a>],
        span: Span,
    ) -> Value<'a> {
        let only = match self.operations.named(table, name) {
            [Overload { row, .. }] if !row.optional && !row.each && row.convert.is_none() => Some(*row),
            _ => None,
        };
        let (takes, mut bindings, mut about) =
            (only.map_or(&[][..], |row| row.takes), Bindings::NONE, table.subject());
        if let (Some(gives), Want::Type(ty, place), []) =
            (only.and_then(|row| row.gives).filter(is_generic), self.want, &operands[..])
        {
            let fitting: Vec<Ty> = self
                .types
                .members(ty)
                .into_iter()
                .filter(|member| { bindings }.unify(&self.types, gives, *member))
                .collect();
            if let [member] = fitting[..] {
                bindings.unify(&self.types, gives, member);
                about = place;
            }
        }
        for node in nodes {
            if let Some((pattern, before)) =
                operands.len().checked_sub(1).and_then(|last| Some((takes.get(last)?, operands[last])))
            {
                bindings.unify(&self.types, *pattern, before.ty);
            }
            let expected =
                takes.get(operands.len()).and_then(|pattern| self.instantiate(*pattern, &bindings));
            let expected =
                expected.or(operands.iter().any(|operand| operand.ty == Ty::ERROR).then_some(Ty::ERROR));
            operands.push(self.value_for(node, expected.map_or(Want::Any, |ty| Want::Type(ty, about))));
            about = table.subject();
        }
        self.operate(table, name, &mut operands, None, span)
    }

    /// Applies an operator, a built-in or a member. If `gives` is set, only rows with that result are tried.
    pub(super) fn operate(
        &mut self,
        table: Table,
        name: Token,
        operands: &mut [Value<'a>],
        gives: Option<Ty>,
        span: Span,
    ) -> Value<'a> {
        if !self.have_values(operands, table.subject()) || gives == Some(Ty::ERROR) {
            return self.faulty(span);
        }
        let mut bindings = None;
        let Some(chosen @ Overload { row, steps, .. }) =
            self.choose(table, name, operands, gives, &mut bindings)
        else {
            self.report_no_row(table, name, operands, gives, span);
            return self.faulty(span);
        };
        self.note(name, Referent::Row(row, name.symbol));
        let uses = self.tree.note_use(RowUse::Operation(row, name.symbol), span);
        let result = match (&*operands, steps) {
            ([array], _) if row.each && matches!(self.types.kind(array.ty), Kind::Frame(..)) => {
                self.for_each_element(name, *array, span)
            }
            ([whole], [Step::Generic(Generic::ByMember)]) => {
                self.by_member(table, name, *whole, chosen.gives, span)
            }
            _ => {
                self.convert_operands(&chosen, operands);
                if table == Table::Operators {
                    self.tree.note_use(RowUse::OfOperands(uses), span);
                }
                bindings.iter_mut().for_each(|bindings| std::mem::swap(&mut self.bindings, bindings));
                let result = self.run_steps(steps, operands, chosen.gives, span);
                bindings.inspect(|outer| self.bindings = **outer);
                result
            }
        };
        self.or_nothing(if table == Table::Operators { result } else { Value::new(result.expr, result.ty) })
    }

    fn convert_operands(&mut self, Overload { row, takes, .. }: &Overload, operands: &mut [Value<'a>]) {
        let lifted = row.optional && operands.iter().any(|operand| self.types.may_be_null(operand.ty));
        let partner =
            operands.iter().map(|operand| operand.ty).find(|ty| lifted && self.types.plain(*ty) != *ty);
        for (operand, &wanted) in operands.iter_mut().zip(*takes) {
            let wanted = if lifted {
                partner.unwrap_or_else(|| self.types.union(&[Ty::NULL, wanted]))
            } else {
                wanted
            };
            *operand = self.convert(*operand, wanted, row.convert);
        }
    }

    /// The first row that matches exactly, or else the first that conversions make match.
    /// If it is generic, `bindings` gets its variables.
    pub(super) fn choose(
        &mut self,
        table: Table,
        name: Token,
        operands: &[Value<'a>],
        gives: Option<Ty>,
        bindings: &mut Option<Box<Bindings>>,
    ) -> Option<Overload<'a>> {
        let rows = self.operations.named(table, name);
        for exactly in [true, false] {
            for overload in rows.iter().filter(|overload| overload.takes.len() == operands.len()) {
                let (matched, bound) = match overload.is_generic {
                    false => (*overload, None),
                    true if let Some((matched, bound)) = self.match_row(overload, operands) => {
                        (matched, Some(Box::new(bound)))
                    }
                    true => continue,
                };
                let is_exact = |count: usize| {
                    operands
                        .iter()
                        .zip(matched.takes)
                        .take(count)
                        .all(|(operand, wanted)| operand.ty == *wanted)
                };
                // A receiver is never converted.
                let takes = if exactly {
                    is_exact(usize::MAX)
                } else {
                    is_exact(usize::from(table == Table::Members)) && self.takes(&matched, operands)
                };
                if takes && gives.is_none_or(|gives| gives == matched.gives) && self.steps_apply(&matched) {
                    *bindings = bound;
                    return Some(matched);
                }
            }
        }
        None
    }

    #[inline(never)]
    pub(super) fn match_row(
        &mut self,
        overload: &Overload<'a>,
        operands: &[Value<'a>],
    ) -> Option<(Overload<'a>, Bindings)> {
        let (takes, bindings) = self.match_operands(overload.row.takes, operands)?;
        let gives = overload.row.gives.map_or(Some(Ty::VOID), |gives| self.instantiate(gives, &bindings))?;
        Some((Overload { takes: self.build.list(&takes), gives, ..*overload }, bindings))
    }

    fn takes(&self, Overload { row, takes, .. }: &Overload, operands: &[Value]) -> bool {
        // Null is compared only with what may be null, and then the type does not matter.
        if row.optional && operands.iter().any(|operand| operand.ty == Ty::NULL) {
            return operands.iter().all(|operand| matches!(operand.expr.repr, Repr::Optional(_)));
        }
        operands.iter().zip(*takes).all(|(operand, &wanted)| match self.types.kind(operand.ty) {
            Kind::Frame(element, _) if row.each => {
                self.fits(&Value::new(operand.expr, element), wanted, row.convert)
            }
            Kind::Union(&[Ty::NULL, plain]) if row.optional => plain == wanted,
            _ => self.fits(operand, wanted, row.convert),
        })
    }

    #[cold]
    fn report_no_row(
        &mut self,
        table: Table,
        name: Token,
        operands: &[Value<'a>],
        gives: Option<Ty>,
        span: Span,
    ) {
        let (rows, quoted) = (self.operations.named(table, name), self.quoted(name));
        let problem = if table == Table::Operators { Problem::OperandTypes } else { Problem::TypeMismatch };
        let also = operands.iter().find_map(|operand| self.misplaced(operand));
        let topic = Topic { problem, about: Some(table.subject()), also, operator: Some(self.name(name)) };
        let listed = |types: &Types, listed: &[Ty]| {
            join(&listed.iter().map(|ty| format!("`{}`", types.name(*ty))).collect::<Vec<_>>(), "and")
        };
        let given = listed(&self.types, &operands.iter().map(|operand| operand.ty).collect::<Vec<_>>());
        let receivers = usize::from(table == Table::Members);
        let only = match rows {
            [only] if table == Table::Operators || only.row.optional || only.row.convert.is_some() => None,
            [only] if only.takes.len() == operands.len() && only.is_generic => {
                self.match_row(only, operands).map(|(matched, _)| matched)
            }
            [only] => Some(*only),
            _ => None,
        };
        match (rows, gives) {
            (_, Some(gives)) if operands.is_empty() => {
                self.report(
                    topic,
                    span,
                    format!("{quoted} cannot give a value of type `{}`", self.types.name(gives)),
                );
            }
            (_, Some(gives)) => {
                _ = self.report(
                    topic,
                    span,
                    format!("{given} cannot be cast to `{}`", self.types.name(gives)),
                )
            }
            ([first, ..], _)
                if table != Table::Operators
                    && rows.iter().all(|overload| overload.takes.len() != operands.len()) =>
            {
                let wanted = count(first.takes.len() - receivers, "argument");
                let message = format!("{quoted} takes {wanted}, but is given {}", operands.len() - receivers);
                self.report(Topic { problem: Problem::ArgumentCount, ..topic }, span, message);
            }
            _ if let Some(only) = only.filter(|only| !self.takes(only, operands)) => {
                operands
                    .iter()
                    .zip(only.takes)
                    .for_each(|(operand, wanted)| _ = self.fit_for(*operand, *wanted, topic));
            }
            _ => {
                let mut signatures: Vec<String> = Vec::new();
                for overload in rows.iter().filter(|overload| overload.takes.len() == operands.len()) {
                    let signature = if overload.is_generic {
                        describe(overload).to_string()
                    } else {
                        listed(&self.types, overload.takes)
                    };
                    signatures.extend((!signatures.contains(&signature)).then_some(signature));
                }
                let help = match also {
                    Some(_) => Some("a comparison can only be a condition".to_string()),
                    None if rows
                        .iter()
                        .any(|row| matches!(row.steps, [Step::Generic(Generic::Equal), ..]))
                        && !operands.iter().all(|operand| self.can_compare(operand.ty)) =>
                    {
                        Some("a function cannot be compared, nor can a value that may hold one".to_string())
                    }
                    None if operands
                        .iter()
                        .any(|own| matches!(self.types.kind(own.ty), Kind::Union([Ty::NULL, _]))) =>
                    {
                        Some("the value may be null, so it must be tested first".to_string())
                    }
                    None => {
                        (!signatures.is_empty()).then(|| format!("it takes {}", signatures.join(", or ")))
                    }
                };
                if let Some(diagnostic) = self.report(topic, span, format!("{quoted} cannot take {given}")) {
                    diagnostic.help = help;
                }
            }
        }
    }

    /// Whether an operator only negates this operand, and keeps its type.
    pub(super) fn negates(&mut self, operator: Token, operand: Value<'a>) -> bool {
        self.choose(Table::Operators, operator, &[operand], None, &mut None).is_some_and(|chosen| {
            chosen.gives == operand.ty && matches!(chosen.steps, [Step::Primitive(row, _)] if Primitive::numbered(*row) == Primitive::Neg)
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
                self.rules
                    .builtins
                    .iter()
                    .filter(|row| !row.private)
                    .flat_map(|row| row.does)
                    .map(|(name, _)| *name),
            );
            if let Some(diagnostic) = self.report(
                Problem::UndeclaredName,
                name.span,
                format!("there is no built-in {}", self.quoted(name)),
            ) {
                diagnostic.help = meant.map(|meant| format!("there is a built-in named `{meant}`"));
                diagnostic.suggest(meant);
            }
        }
        exists
    }

    /// Groups the operands of a chain by the first row of `groupings` that applies to their types.
    pub(super) fn group(&mut self, operands: Vec<Value<'a>>, links: &[Link<'a>], span: Span) -> Value<'a> {
        if operands.iter().any(|operand| operand.ty == Ty::ERROR) {
            return self.faulty(span);
        }
        let applies = |beside: &[&str], ty: Ty| {
            let mut pairs = links.iter().zip(operands.windows(2));
            pairs.all(|(link, pair)| {
                !beside.contains(&self.name(link.operator)) || pair.iter().all(|operand| operand.ty == ty)
            })
        };
        let named =
            |ty| if let TypeRef::Named(row) = ty { self.types.declared(row.into()) } else { Ty::ERROR };
        let mut groupings = self.rules.groupings.iter();
        let grouping = groupings.find(|row| row.operands.is_none_or(|ty| applies(row.beside, named(ty))));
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

/// What a generic row takes, in words.
fn describe(overload: &Overload) -> &'static str {
    match (overload.row.takes, overload.steps.first()) {
        (_, Some(Step::Generic(Generic::Equal))) => "two values of one type",
        (_, Some(Step::Generic(Generic::Same))) => "two references",
        ([TypeRef::List(_), TypeRef::List(_)], _) => "two lists of one type",
        ([TypeRef::List(_), ..], _) => "a list",
        ([TypeRef::Array(_), TypeRef::Array(_)], _) => "two arrays",
        ([TypeRef::Array(_) | TypeRef::Flat(_), ..] | [.., TypeRef::Flat(_)], _) => {
            "an array of the right type"
        }
        _ => "a value",
    }
}
