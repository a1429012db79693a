//! Drops the stores that nothing can read.

use bumpalo::Bump;

use super::simplify::Simplifier;
use crate::middle::typed::analysis::Analysis;
use crate::middle::typed::{
    Effects, Expr, ExprKind, Fold, Place, Stmt, StmtKind, TypedProgram, VariableId, Visit,
};

pub fn prune(program: &mut TypedProgram) {
    let analysis = Analysis::of(program);
    let reachable = || analysis.bottom_up.iter().copied();
    let mut checked = Checked(vec![false; program.variables.len()]);
    if program.unset_marker.is_some() {
        reachable().for_each(|id| checked.visit_stmt(program[id].body));
    }
    for id in reachable() {
        let simplifier = Simplifier::of(program, false);
        program[id].body = Pruning { program, analysis: &analysis, checked: &checked.0, simplifier }
            .rebuild_stmt(program[id].body);
    }
}

/// By variable: whether some read still checks that it is set.
struct Checked(Vec<bool>);

impl<'a> Visit<'a> for Checked {
    fn visit_expr(&mut self, node: &'a Expr<'a>) {
        if let ExprKind::IsSet(Expr { kind: ExprKind::Load(place), .. }, _) = node.kind {
            self.0[place.variable.index()] = true;
        }
        node.visit_children(self);
    }
}

struct Pruning<'p, 'a> {
    program: &'p TypedProgram<'a>,
    analysis: &'p Analysis,
    checked: &'p [bool],
    simplifier: Simplifier<'a>,
}

impl Pruning<'_, '_> {
    fn is_needless(&self, variable: VariableId, value: &Expr) -> bool {
        let (usage, declared) = (self.analysis.usage(variable), &self.program[variable]);
        let is_marker =
            matches!(value.kind, ExprKind::Int(number) if Some(number) == self.program.unset_marker);
        let unread = usage.loads == 0 || (is_marker && !self.checked[variable.index()]);
        // An array stays, since making room for it may be a fault.
        unread && !usage.addressed && !declared.by_reference && declared.bounds.is_empty()
    }
}

impl<'a> Fold<'a> for Pruning<'_, 'a> {
    fn arena(&self) -> &'a Bump {
        self.program.build.0
    }

    fn rebuild_expr(&mut self, node: &'a Expr<'a>) -> &'a Expr<'a> {
        if node.effects < Effects::Stores { node } else { self.simplifier.expr(node.fold_children(self)) }
    }

    fn rebuild_stmt(&mut self, node: &'a Stmt<'a>) -> &'a Stmt<'a> {
        let node = node.fold_children(self);
        self.simplifier.stmt(match node.kind {
            StmtKind::Store(Place { variable, .. }, value) if self.is_needless(variable, value) => {
                self.program.build.stmt(StmtKind::Evaluate(value), node.span)
            }
            _ => node,
        })
    }
}
