//! Finds the behaviours that a course leaves open in a typed tree. Some show in the tree itself. For the others
//! it gets guards, which stop the run with the fault `overflow`.

use foldhash::HashMap;

use crate::base::source::Span;
use crate::front::language::{Behaviour, Dialect};
use crate::middle::typed::analysis::Analysis;
use crate::middle::typed::constant::{self, Number};
use crate::middle::typed::{
    Effects, Expr, ExprKind, FaultKind, Fold, FunctionId, Place, Primitive, Repr, ScopeId, Stmt, StmtKind,
    TypedProgram, VariableId, Visit, Walk,
};

/// Below this a float holds every whole number.
const EXACT: f64 = (1_u64 << 53) as f64;

/// Calls `each` with every expression and every store in a node.
pub fn survey<'a>(node: &impl Walk<'a>, each: &mut dyn FnMut(Seen<'a>)) {
    struct Surveyor<'s, 'a>(&'s mut dyn FnMut(Seen<'a>));
    impl<'a> Visit<'a> for Surveyor<'_, 'a> {
        fn visit_expr(&mut self, node: &'a Expr<'a>) {
            self.0(Seen::Value(node));
            node.visit_children(self);
        }

        fn visit_stmt(&mut self, node: &'a Stmt<'a>) {
            if let StmtKind::Store(place, value) = node.kind {
                self.0(Seen::Store(place, value, node.span));
            }
            node.visit_children(self);
        }
    }
    node.visit(&mut Surveyor(each));
}

#[derive(Clone, Copy)]
pub enum Seen<'a> {
    Value(&'a Expr<'a>),
    Store(Place<'a>, &'a Expr<'a>, Span),
}

fn any<'a>(node: &impl Walk<'a>, test: impl Fn(Seen<'a>) -> bool) -> bool {
    let mut found = false;
    survey(node, &mut |seen| found |= test(seen));
    found
}

struct Inspector<'i, 'a> {
    program: &'i TypedProgram<'a>,
    analysis: &'i Analysis,
    /// By function, whether a call of it can be noticed.
    acts: Vec<bool>,
}

/// The places in the source, which ends at `end`, where the tree shows something that is left open.
pub fn inspect(program: &TypedProgram, analysis: &Analysis, dialect: &Dialect, end: u32) -> Vec<Span> {
    let mut inspector = Inspector { program, analysis, acts: vec![false; program.functions.len()] };
    for &id in
        analysis.bottom_up.iter().chain(&analysis.bottom_up).filter(|_| dialect.avoids(Behaviour::Order))
    {
        inspector.acts[id.index()] = inspector.acts(&program[id].body, Some(id));
    }
    let mut found = open_constants(program, analysis, dialect);
    found.retain(|span| span.start < end);
    let mut look = |seen| {
        let (span, operands, used) = match seen {
            Seen::Store(place, value, span) => {
                (span, [place.subscripts, &[value]].concat(), Some(place.variable))
            }
            Seen::Value(node) => match node.kind {
                ExprKind::Load(place) => (node.span, place.subscripts.to_vec(), Some(place.variable)),
                ExprKind::Apply(_, operands)
                | ExprKind::Call(_, operands)
                | ExprKind::Array(operands)
                | ExprKind::New(_, operands) => (node.span, operands.to_vec(), None),
                _ => (node.span, Vec::new(), None),
            },
        };
        let is_open = match seen {
            _ if span.start >= end => false,
            _ if dialect.avoids(Behaviour::Order) && inspector.conflict(&operands) => true,
            _ if dialect.avoids(Behaviour::EarlyUse)
                && used.is_some_and(|used| inspector.is_early(used, span)) =>
            {
                true
            }
            Seen::Value(Expr { kind: ExprKind::Apply(Primitive::Random, [bound]), .. }) => {
                Number::of(bound).and_then(Number::whole) != Some(1)
            }
            Seen::Value(Expr { kind: ExprKind::Apply(primitive, [_, divisor]), .. }) => {
                primitive.divides()
                    && dialect.avoids(Behaviour::ConstantDivisor)
                    && !divisor.is_non_zero_constant()
                    && !inspector.varies(divisor)
            }
            _ => false,
        };
        found.extend(is_open.then_some(span));
    };
    program.functions.iter().for_each(|function| survey(&function.body, &mut look));
    found
}

impl<'a> Inspector<'_, 'a> {
    /// Whether running a node can be noticed outside `function`.
    fn acts(&self, node: &impl Walk<'a>, function: Option<FunctionId>) -> bool {
        any(node, |seen| match seen {
            Seen::Store(Place { variable, .. }, ..) => {
                let declared = &self.program[variable];
                !declared.name.is_empty()
                    && (declared.by_reference || Some(self.program.owner(variable)) != function)
            }
            Seen::Value(Expr { kind: ExprKind::Apply(primitive, _), .. }) => {
                primitive.row().effects >= Effects::Acts
            }
            Seen::Value(Expr { kind: ExprKind::Call(callee, _), .. }) => self.acts[callee.index()],
            _ => false,
        })
    }

    /// Whether it can matter when an operand is evaluated, if another one acts.
    fn notices(&self, operand: &'a Expr<'a>) -> bool {
        operand.effects >= Effects::Faults
            || any(&operand, |seen| match seen {
                Seen::Value(Expr { kind: ExprKind::Load(place), .. }) => {
                    self.analysis.usage(place.variable).volatile || self.program[place.variable].by_reference
                }
                Seen::Value(Expr { kind: ExprKind::Apply(primitive, _), .. }) => {
                    *primitive == Primitive::Slot
                }
                _ => false,
            })
    }

    fn conflict(&self, operands: &[&'a Expr<'a>]) -> bool {
        let acting = operands.iter().position(|operand| {
            operands.len() > 1 && operand.effects >= Effects::Acts && self.acts(operand, None)
        });
        acting.is_some_and(|acting| {
            operands.iter().enumerate().any(|(other, operand)| other != acting && self.notices(operand))
        })
    }

    /// Whether a compiler cannot be expected to know the value.
    fn varies(&self, value: &'a Expr<'a>) -> bool {
        value.effects >= Effects::Acts
            || any(
                &value,
                |seen| matches!(seen, Seen::Value(Expr { kind: ExprKind::Load(place), .. }) if self.analysis.usage(place.variable).stores != 1),
            )
    }

    fn is_early(&self, used: VariableId, at: Span) -> bool {
        let (program, used) = (self.program, &self.program[used]);
        program.variables.iter().filter(|later| later.name == used.name && !later.name.is_empty()).any(
            |later| {
                let scope = program[later.scope];
                scope.depth > program[used.scope].depth
                    && (scope.span.start..later.ready.max(later.span.end)).contains(&at.start)
                    && at.start < scope.span.end
            },
        )
    }
}

/// The constant expressions whose values are open. A compiler may work one out even where the run never gets to it.
fn open_constants(program: &TypedProgram, analysis: &Analysis, dialect: &Dialect) -> Vec<Span> {
    fn known(node: &Expr, constants: &HashMap<VariableId, Number>) -> Option<Number> {
        match node.kind {
            ExprKind::Load(Place { variable, subscripts: [] }) => constants.get(&variable).copied(),
            ExprKind::Apply(primitive, operands) => {
                let operands =
                    operands.iter().map(|operand| known(operand, constants)).collect::<Option<Vec<_>>>()?;
                // What does not fit must not be cut to size.
                constant::apply(
                    if primitive == Primitive::ToInt32 { Primitive::ToInt } else { primitive },
                    &operands,
                    node.repr,
                )
            }
            _ => Number::of(node),
        }
    }
    let (integers, mut constants, mut found) =
        (dialect.avoided().map_or(&[][..], |open| open.integers), HashMap::default(), Vec::new());
    let mut look = |seen| match seen {
        Seen::Store(Place { variable, .. }, value, _) if analysis.usage(variable).stores <= 1 => {
            constants.extend(known(value, &constants).map(|value| (variable, value)));
        }
        Seen::Store(..) => {}
        Seen::Value(node) => found.extend(match (known(node, &constants), integers) {
            (Some(Number::Int(value)), &[low, high]) => (!(low..=high).contains(&value)).then_some(node.span),
            (Some(Number::Float(value)), _) if value.is_nan() || value.abs() >= EXACT => {
                dialect.avoids(Behaviour::HugeFloats).then_some(node.span)
            }
            _ => None,
        }),
    };
    program.functions.iter().for_each(|function| survey(&function.body, &mut look));
    found
}

/// Adds the guards, and says whether there are any.
pub fn guard(program: &mut TypedProgram, dialect: &Dialect, end: u32) -> bool {
    let mut guards = Guards {
        scope: ScopeId(0),
        dialect,
        end,
        flags: HashMap::default(),
        has_any: [Behaviour::RowOverrun, Behaviour::ObjectText, Behaviour::UnionValues]
            .iter()
            .any(|own| dialect.avoids(*own)),
        program,
    };
    for id in guards.program.function_ids().collect::<Vec<_>>() {
        guards.scope = guards.program[id].scope;
        guards.program[id].body = guards.rebuild_stmt(guards.program[id].body);
    }
    guards.has_any
}

struct Guards<'g, 'a> {
    program: &'g mut TypedProgram<'a>,
    dialect: &'g Dialect,
    scope: ScopeId,
    end: u32,
    /// For each variable that was declared without a value, one that says whether it has got one.
    flags: HashMap<VariableId, VariableId>,
    has_any: bool,
}

impl<'a> Guards<'_, 'a> {
    fn provided(&mut self, first: &[&'a Stmt<'a>], holds: &'a Expr<'a>, value: &'a Expr<'a>) -> &'a Expr<'a> {
        let build = self.program.build;
        self.has_any = true;
        build.after(
            &[first, &[build.when(build.not(holds), &[build.fail(FaultKind::Overflow, value.span)])]]
                .concat(),
            value,
        )
    }

    fn in_range(&mut self, value: &'a Expr<'a>) -> &'a Expr<'a> {
        let Some(&[low, high]) = self.dialect.avoided().map(|open| open.integers) else { return value };
        self.has_any = true;
        self.program.build.in_range(value, (low, high), value.span)
    }
}

impl<'a> Fold<'a> for Guards<'_, 'a> {
    fn arena(&self) -> &'a bumpalo::Bump {
        self.program.build.0
    }

    fn rebuild_expr(&mut self, node: &'a Expr<'a>) -> &'a Expr<'a> {
        let (node, build, span) = (node.fold_children(self), self.program.build, node.span);
        match node.kind {
            _ if span.start >= self.end => node,
            ExprKind::Load(place) if let Some(&flag) = self.flags.get(&place.variable) => {
                self.provided(&[], self.program.load(flag, span), node)
            }
            ExprKind::Apply(Primitive::ToInt32, operands) => {
                self.in_range(build.apply(Primitive::ToInt, operands, Repr::INT, span))
            }
            ExprKind::Apply(..) if node.repr == Repr::INT => self.in_range(node),
            ExprKind::Apply(..) | ExprKind::Float(_)
                if node.repr == Repr::FLOAT && self.dialect.avoids(Behaviour::HugeFloats) =>
            {
                let kept = self.program.add_temporary(self.scope, Repr::FLOAT);
                let (value, bound) = (self.program.load(kept, span), |bound| {
                    build.expr(ExprKind::Float(bound), Repr::FLOAT, span)
                });
                let holds = build.both(
                    build.test(Primitive::Lt, &[value, bound(EXACT)]),
                    build.test(Primitive::Gt, &[value, bound(-EXACT)]),
                );
                self.provided(&[build.store(kept, node, span)], holds, value)
            }
            _ => node,
        }
    }

    fn rebuild_stmt(&mut self, node: &'a Stmt<'a>) -> &'a Stmt<'a> {
        let (node, build) = (node.fold_children(self), self.program.build);
        let StmtKind::Store(Place { variable, subscripts: [] }, value) = node.kind else { return node };
        let declared = &self.program[variable];
        // Only the value that the checker supplies has the name in its span.
        let is_supplied = value.span.range().contains(&(declared.span.start as usize))
            && !declared.name.is_empty()
            && declared.repr != Repr::OBJECT;
        let is_static =
            self.dialect.policy.constant_globals && self.program.owner(variable) == FunctionId::MAIN;
        if is_supplied && !is_static && self.dialect.avoids(Behaviour::Unset) && node.span.start < self.end {
            let flag = self.program.add_temporary(declared.scope, Repr::BOOL);
            self.flags.insert(variable, flag);
        }
        self.flags.get(&variable).map_or(node, |flag| {
            build.sequence(
                &[node, build.store(*flag, build.boolean(!is_supplied, node.span), node.span)],
                node.span,
            )
        })
    }
}
