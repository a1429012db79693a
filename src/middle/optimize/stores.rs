//! Which variables a piece of code stores to, and which values may be the marker of an unset variable.

use crate::middle::typed::{
    Effects, Expr, ExprKind, Place, Repr, Stmt, StmtKind, TypedProgram, VariableId, Visit,
};

/// By function: whether its result can be the marker of an unset variable.
fn omitting_functions(program: &TypedProgram) -> Vec<bool> {
    struct Returns<'a>(Vec<&'a Expr<'a>>);
    impl<'a> Visit<'a> for Returns<'a> {
        fn visit_expr(&mut self, _: &'a Expr<'a>) {}

        fn visit_stmt(&mut self, node: &'a Stmt<'a>) {
            if let StmtKind::Return(Some(value)) = node.kind {
                self.0.push(value)
            } else {
                node.visit_children(self)
            }
        }
    }
    let mut omits = vec![false; program.functions.len()];
    let Some(marker) = program.unset_marker else { return omits };
    // By function, those that pass its result on as their own.
    let (mut passers, mut pending) = (vec![Vec::new(); omits.len()], Vec::new());
    for (index, function) in program.functions.iter().enumerate() {
        let mut returns = Returns(Vec::new());
        returns.visit_stmt(function.body);
        while let Some(value) = returns.0.pop() {
            match value.kind {
                ExprKind::Int(number) if number == marker => pending.push(index),
                ExprKind::Call(callee, _) => passers[callee.index()].push(index),
                ExprKind::Conditional(&(_, then, otherwise)) => returns.0.extend([then, otherwise]),
                ExprKind::After(_, value) => returns.0.push(value),
                _ => {}
            }
        }
    }
    while let Some(index) = pending.pop() {
        if !std::mem::replace(&mut omits[index], true) {
            pending.extend(&passers[index]);
        }
    }
    omits
}

/// Finds the variables that a piece of code stores to, and whether each store may be of the marker.
pub struct Stores<'s, 'a> {
    program: &'s TypedProgram<'a>,
    pub omits: Vec<bool>,
    found: Vec<(VariableId, bool)>,
}

impl<'s, 'a> Stores<'s, 'a> {
    pub fn new(program: &'s TypedProgram<'a>) -> Self {
        Stores { program, omits: omitting_functions(program), found: Vec::new() }
    }

    pub fn of(&mut self, node: &'a Stmt<'a>) -> Vec<(VariableId, bool)> {
        self.visit_stmt(node);
        std::mem::take(&mut self.found)
    }

    pub fn may_be_marker(&self, value: &Expr) -> bool {
        match value.kind {
            _ if self.program.unset_marker.is_none() => false,
            ExprKind::Int(number) => Some(number) == self.program.unset_marker,
            ExprKind::Call(callee, _) => self.omits[callee.index()],
            ExprKind::Conditional(&(_, then, otherwise)) => {
                self.may_be_marker(then) || self.may_be_marker(otherwise)
            }
            ExprKind::After(_, value) => self.may_be_marker(value),
            // Without a range, arithmetic can come to the marker by itself.
            ExprKind::Apply(..) => self.program.integer_range.is_none() && value.repr == Repr::INT,
            _ => false,
        }
    }
}

impl<'a> Visit<'a> for Stores<'_, 'a> {
    fn visit_expr(&mut self, node: &'a Expr<'a>) {
        if node.effects == Effects::Stores {
            node.visit_children(self);
        }
    }

    fn visit_stmt(&mut self, node: &'a Stmt<'a>) {
        if let StmtKind::Store(Place { variable, subscripts: [] }, value) = node.kind {
            self.found.push((variable, self.may_be_marker(value)));
        }
        node.visit_children(self);
    }
}
