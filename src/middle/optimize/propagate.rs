//! Follows what is known of each variable along the paths through a function: its value if that is a
//! constant, or at least that it has been set. With that it folds constants, drops branches and
//! statements that cannot run, and drops the checks of variables that are certainly set.

use bumpalo::Bump;
use foldhash::HashSet;

use super::simplify::Simplifier;
use super::stores::Stores;
use crate::middle::typed::analysis::Analysis;
use crate::middle::typed::{
    Expr, ExprKind, Fold, FunctionId, Label, Order, Place, Primitive, Stmt, StmtKind, TypedProgram,
    VariableId,
};

#[derive(Clone, Copy)]
enum Fact<'a> {
    Unknown,
    /// It does not hold the marker of an unset variable.
    Set,
    Constant(&'a Expr<'a>),
}

impl<'a> Fact<'a> {
    /// What holds where two paths meet.
    fn join(self, other: Fact<'a>) -> Fact<'a> {
        match (self, other) {
            (Fact::Unknown, _) | (_, Fact::Unknown) => Fact::Unknown,
            (Fact::Constant(a), Fact::Constant(b)) if std::ptr::eq(a, b) => self,
            _ => Fact::Set,
        }
    }
}

/// The facts at the end of a path that differ from those at its start; `None` if it has no end.
type Changes<'a> = Option<Vec<(VariableId, Fact<'a>)>>;

pub fn propagate(program: &mut TypedProgram, remainders: bool) {
    let analysis = Analysis::of(program);
    let count = program.variables.len();
    let mut survey = Stores::new(program);
    let (mut foreign, mut unset_by_others, mut may_be_passed_unset) =
        (vec![false; count], vec![false; count], false);
    for id in program.function_ids().filter(|id| analysis.calls(*id).reachable && *id != FunctionId::MAIN) {
        may_be_passed_unset |= survey.omits[id.index()];
        for (variable, may_unset) in
            survey.of(program[id].body).into_iter().filter(|(variable, _)| program.owner(*variable) != id)
        {
            foreign[variable.index()] = true;
            unset_by_others[variable.index()] |= may_unset;
        }
    }
    let simplifier = Simplifier::of(program, remainders);
    let mut pass = Propagation {
        program,
        analysis: &analysis,
        simplifier,
        survey,
        function: FunctionId::MAIN,
        foreign,
        unset_by_others,
        facts: vec![Fact::Unknown; count],
        fixed: vec![None; count],
        trail: Vec::new(),
        reachable: true,
        left: HashSet::default(),
    };
    let bodies: Vec<_> = program.function_ids().map(|id| pass.function(id, may_be_passed_unset)).collect();
    program.functions.iter_mut().zip(bodies).for_each(|(function, body)| function.body = body);
}

struct Propagation<'p, 'a> {
    program: &'p TypedProgram<'a>,
    analysis: &'p Analysis,
    simplifier: Simplifier<'a>,
    survey: Stores<'p, 'a>,
    function: FunctionId,
    /// By variable: whether a function other than its owner stores to it, and whether that may unset it.
    foreign: Vec<bool>,
    unset_by_others: Vec<bool>,
    facts: Vec<Fact<'a>>,
    /// By variable: the constant that its only store gives it, which other functions can rely on too.
    fixed: Vec<Option<&'a Expr<'a>>>,
    /// The old facts, for going back to where a path began.
    trail: Vec<(VariableId, Fact<'a>)>,
    reachable: bool,
    /// The open blocks that a `Leave` has been found for.
    left: HashSet<Label>,
}

impl<'a> Propagation<'_, 'a> {
    fn function(&mut self, id: FunctionId, may_be_passed_unset: bool) -> &'a Stmt<'a> {
        let function = &self.program[id];
        if !self.analysis.calls(id).reachable {
            return function.body;
        }
        (self.function, self.reachable) = (id, true);
        let passed_set = !may_be_passed_unset && self.program.integer_range.is_some();
        let (body, _) = self.path(|pass| {
            function
                .parameters
                .iter()
                .filter(|_| passed_set)
                .for_each(|parameter| pass.learn(*parameter, Fact::Set));
            pass.rebuild_stmt(function.body)
        });
        body
    }

    fn learn(&mut self, variable: VariableId, mut fact: Fact<'a>) {
        let (index, declared) = (variable.index(), &self.program[variable]);
        let is_own = self.program.owner(variable) == self.function;
        if declared.by_reference || self.analysis.usage(variable).addressed || self.unset_by_others[index] {
            fact = Fact::Unknown;
        } else if self.foreign[index] || !is_own {
            fact = fact.join(Fact::Set);
        }
        self.trail.push((variable, std::mem::replace(&mut self.facts[index], fact)));
    }

    /// Works along a path, and then goes back to its start.
    fn path<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> (T, Changes<'a>) {
        let (start, reachable) = (self.trail.len(), self.reachable);
        let result = work(self);
        let mut changed: Vec<VariableId> =
            self.trail[start..].iter().map(|(variable, _)| *variable).collect();
        changed.sort_unstable();
        changed.dedup();
        let changes = changed.into_iter().map(|variable| (variable, self.facts[variable.index()])).collect();
        self.trail.drain(start..).rev().for_each(|(variable, old)| self.facts[variable.index()] = old);
        (result, std::mem::replace(&mut self.reachable, reachable).then_some(changes))
    }

    /// Goes on from where two paths meet.
    fn meet(&mut self, one: Changes<'a>, other: Changes<'a>) {
        self.reachable = one.is_some() || other.is_some();
        let joined: Vec<(VariableId, Fact)> = match (one, other) {
            (Some(one), Some(other)) => {
                let fact_on = |path: &[(VariableId, Fact<'a>)], variable: VariableId| {
                    path.binary_search_by_key(&variable, |change| change.0)
                        .map_or(self.facts[variable.index()], |found| path[found].1)
                };
                one.iter()
                    .chain(&other)
                    .map(|&(variable, _)| (variable, fact_on(&one, variable).join(fact_on(&other, variable))))
                    .collect()
            }
            (one, other) => one.or(other).unwrap_or_default(),
        };
        for (variable, fact) in joined {
            if !matches!(
                (fact, self.facts[variable.index()]),
                (Fact::Unknown, Fact::Unknown) | (Fact::Set, Fact::Set)
            ) {
                self.learn(variable, fact);
            }
        }
    }

    /// What is sure to hold anywhere inside a statement, of the variables that it stores to.
    fn throughout(&mut self, node: &'a Stmt<'a>) -> Vec<(VariableId, Fact<'a>)> {
        let mut stores = self.survey.of(node);
        stores.sort_unstable_by_key(|&(variable, may_unset)| (variable, !may_unset));
        stores.dedup_by_key(|store| store.0);
        let weakened = |(variable, may_unset): (VariableId, bool)| {
            (variable, if may_unset { Fact::Unknown } else { self.facts[variable.index()].join(Fact::Set) })
        };
        stores.into_iter().map(weakened).collect()
    }

    fn learn_all(&mut self, facts: Vec<(VariableId, Fact<'a>)>) {
        facts.into_iter().for_each(|(variable, fact)| self.learn(variable, fact));
    }

    /// Rebuilds expressions in the order in which they are evaluated.
    fn operands(&mut self, operands: &'a [&'a Expr<'a>]) -> &'a [&'a Expr<'a>] {
        let mut copy: Option<&'a mut [&Expr]> = None;
        for index in self.program.in_order(operands.len()) {
            let rebuilt = self.rebuild_expr(operands[index]);
            if !std::ptr::eq(rebuilt, operands[index]) {
                copy.get_or_insert_with(|| self.program.build.0.alloc_slice_copy(operands))[index] = rebuilt;
            }
        }
        copy.map_or(operands, |copy| copy)
    }

    fn known(&self, variable: VariableId) -> Fact<'a> {
        self.fixed[variable.index()].map_or(self.facts[variable.index()], Fact::Constant)
    }

    fn store(&mut self, place: Place<'a>, value: &'a Expr<'a>) -> StmtKind<'a> {
        let (subscripts, value) = match self.program.order {
            Order::LeftToRight => (self.operands(place.subscripts), self.rebuild_expr(value)),
            Order::RightToLeft => {
                let value = self.rebuild_expr(value);
                (self.operands(place.subscripts), value)
            }
        };
        let (variable, declared) = (place.variable, &self.program[place.variable]);
        let result = if let ExprKind::After(_, result) = value.kind { result } else { value };
        let is_constant = result.is_constant()
            || matches!(result.kind, ExprKind::Apply(Primitive::Wrap, &[inner]) if inner.is_constant());
        let fact = match result.kind {
            _ if self.survey.may_be_marker(value) => Fact::Unknown,
            ExprKind::Text(bytes) | ExprKind::Big(bytes) if bytes.len() > 256 => Fact::Set,
            _ if is_constant => Fact::Constant(result),
            _ => Fact::Set,
        };
        if declared.bounds.is_empty() {
            self.learn(variable, fact);
            // A declaration that is not a parameter's runs before every use, unless the variable starts as zero.
            let usage = self.analysis.usage(variable);
            let is_only_store = usage.stores == 1
                && usage.captured
                && !declared.starts_zero
                && !self.program[self.function].parameters.contains(&variable);
            if let (Fact::Constant(constant), true) = (self.facts[variable.index()], is_only_store) {
                self.fixed[variable.index()] = Some(constant);
            }
        }
        StmtKind::Store(Place { subscripts, ..place }, value)
    }
}

impl<'a> Fold<'a> for Propagation<'_, 'a> {
    fn arena(&self) -> &'a Bump {
        self.program.build.0
    }

    fn rebuild_expr(&mut self, node: &'a Expr<'a>) -> &'a Expr<'a> {
        let build = self.program.build;
        let remade = |old: &[&Expr], new: &[&Expr], kind: ExprKind<'a>| {
            if std::ptr::eq(old, new) { node } else { build.expr(kind, node.repr, node.span) }
        };
        let rebuilt = match node.kind {
            ExprKind::Load(Place { variable, subscripts: [] }) => match self.known(variable) {
                Fact::Constant(constant) => build.expr(constant.kind, constant.repr, node.span),
                _ => node,
            },
            ExprKind::IsSet(load, _) if let Some(variable) = load.variable() => match self.known(variable) {
                Fact::Unknown => {
                    self.learn(variable, Fact::Set);
                    node
                }
                _ => self.rebuild_expr(load),
            },
            ExprKind::Load(place) => {
                let subscripts = self.operands(place.subscripts);
                remade(place.subscripts, subscripts, ExprKind::Load(Place { subscripts, ..place }))
            }
            ExprKind::Address(place) => {
                let subscripts = self.operands(place.subscripts);
                remade(place.subscripts, subscripts, ExprKind::Address(Place { subscripts, ..place }))
            }
            ExprKind::Apply(primitive, old) => {
                let new = self.operands(old);
                remade(old, new, ExprKind::Apply(primitive, new))
            }
            ExprKind::Call(function, old) => {
                let new = self.operands(old);
                remade(old, new, ExprKind::Call(function, new))
            }
            ExprKind::Array(old) => {
                let new = self.operands(old);
                remade(old, new, ExprKind::Array(new))
            }
            ExprKind::New(shape, old) => {
                let new = self.operands(old);
                remade(old, new, ExprKind::New(shape, new))
            }
            ExprKind::Conditional(&(condition, then, otherwise)) => match self.rebuild_expr(condition) {
                &Expr { kind: ExprKind::Int(value), .. } => {
                    self.rebuild_expr(if value != 0 { then } else { otherwise })
                }
                condition => {
                    let ((then, one), (otherwise, other)) = (
                        self.path(|pass| pass.rebuild_expr(then)),
                        self.path(|pass| pass.rebuild_expr(otherwise)),
                    );
                    self.meet(one, other);
                    build.conditional(condition, then, otherwise, node.span)
                }
            },
            _ => node.fold_children(self),
        };
        self.simplifier.expr(rebuilt)
    }

    fn rebuild_stmt(&mut self, node: &'a Stmt<'a>) -> &'a Stmt<'a> {
        let build = self.program.build;
        let nothing = || build.sequence(&[], node.span);
        let kind = match node.kind {
            _ if !self.reachable => return nothing(),
            StmtKind::Store(place, value) => self.store(place, value),
            StmtKind::If(condition, then, otherwise) => match self.rebuild_expr(condition) {
                &Expr { kind: ExprKind::Int(value), .. } => {
                    return if value != 0 { Some(then) } else { otherwise }
                        .map_or_else(nothing, |taken| self.rebuild_stmt(taken));
                }
                condition => {
                    let (then, one) = self.path(|pass| pass.rebuild_stmt(then));
                    let (otherwise, other) =
                        self.path(|pass| otherwise.map(|otherwise| pass.rebuild_stmt(otherwise)));
                    self.meet(one, other);
                    StmtKind::If(condition, then, otherwise.filter(|otherwise| !otherwise.is_empty()))
                }
            },
            StmtKind::While(condition, body) => {
                let facts = self.throughout(node);
                self.learn_all(facts);
                let condition = self.rebuild_expr(condition);
                if let ExprKind::Int(0) = condition.kind {
                    return nothing();
                }
                let (body, _) = self.path(|pass| pass.rebuild_stmt(body));
                self.reachable &= !condition.is_non_zero_constant();
                StmtKind::While(condition, body)
            }
            StmtKind::DoWhile(body, condition) => {
                let facts = self.throughout(node);
                self.learn_all(facts);
                let body = self.rebuild_stmt(body);
                if !self.reachable {
                    return body;
                }
                StmtKind::DoWhile(body, self.rebuild_expr(condition))
            }
            StmtKind::Block(label, body) => {
                let facts = self.throughout(body);
                let (body, changes) = self.path(|pass| pass.rebuild_stmt(body));
                if !self.left.remove(&label) {
                    self.meet(changes, None);
                    return body;
                }
                self.learn_all(facts);
                StmtKind::Block(label, body)
            }
            StmtKind::Leave(label) => {
                self.left.insert(label);
                self.reachable = false;
                return node;
            }
            _ => {
                let rebuilt = node.fold_children(self);
                self.reachable &= !matches!(node.kind, StmtKind::Return(_));
                return self.simplifier.stmt(rebuilt);
            }
        };
        self.simplifier.stmt(build.stmt(kind, node.span))
    }
}
