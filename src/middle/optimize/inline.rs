//! Replaces calls by the bodies of their callees: small ones everywhere, and larger ones where they have
//! a single call. Callees come first, so what is copied has had its own calls replaced.

use bumpalo::Bump;
use foldhash::HashMap;

use super::stores::Stores;
use crate::base::source::Span;
use crate::middle::typed::analysis::Analysis;
use crate::middle::typed::{
    Expr, ExprKind, Fold, FunctionId, Label, Place, Repr, Stmt, StmtKind, TypedProgram, VariableId,
};

/// The most nodes that a function with several calls, and one with a single call, may have.
const SMALL: u32 = 48;
const LARGE: u32 = 2000;
/// The most elements in an array of a function that is inlined. A larger one would swell its caller's frame.
const LARGEST_ARRAY: u32 = 16;

/// Says whether it changed anything.
pub fn inline(program: &mut TypedProgram) -> bool {
    let analysis = Analysis::of(program);
    let mut sizes: Vec<Option<u32>> =
        program.function_ids().map(|id| Some(analysis.calls(id).size)).collect();
    // Copying no more than the program's own size keeps the compiler linear.
    let whole_budget = 10 * LARGE + sizes.iter().flatten().sum::<u32>();
    for (id, omits) in program.function_ids().zip(Stores::new(program).omits) {
        let calls = analysis.calls(id);
        if omits || calls.recursive {
            sizes[id.index()] = None;
        }
    }
    for id in program.variable_ids() {
        let variable = &program[id];
        if analysis.usage(id).captured
            || variable.by_reference
            || variable.starts_zero
            || variable.repr.words() > LARGEST_ARRAY
        {
            sizes[program.owner(id).index()] = None;
        }
    }
    let mut inliner = Inliner {
        program,
        analysis: &analysis,
        sizes,
        caller: FunctionId::MAIN,
        budget: whole_budget,
        calls_child: false,
    };
    for &id in &analysis.bottom_up {
        (inliner.caller, inliner.calls_child) = (id, false);
        inliner.program[id].body = inliner.rebuild_stmt(inliner.program[id].body);
        // A nested function must stay inside its parent.
        inliner.sizes[id.index()].take_if(|_| inliner.calls_child);
    }
    inliner.budget < whole_budget
}

struct Inliner<'i, 'a> {
    program: &'i mut TypedProgram<'a>,
    analysis: &'i Analysis,
    /// By function: its number of nodes, or `None` if it cannot be inlined.
    sizes: Vec<Option<u32>>,
    caller: FunctionId,
    /// How many more nodes may be copied.
    budget: u32,
    calls_child: bool,
}

impl<'a> Fold<'a> for Inliner<'_, 'a> {
    fn arena(&self) -> &'a Bump {
        self.program.build.0
    }

    fn rebuild_expr(&mut self, node: &'a Expr<'a>) -> &'a Expr<'a> {
        if node.effects < crate::middle::typed::Effects::Stores {
            return node;
        }
        let node = node.fold_children(self);
        let ExprKind::Call(callee, arguments) = node.kind else { return node };
        let limit = if self.analysis.calls(callee).sites == 1 { LARGE } else { SMALL };
        let Some(size) = self.sizes[callee.index()].filter(|size| *size <= limit.min(self.budget)) else {
            self.calls_child |= self.program[callee].parent == Some(self.caller);
            return node;
        };
        self.budget -= size;
        self.sizes[self.caller.index()].iter_mut().for_each(|own| *own += size);
        let end = self.program.new_label();
        let copier = Copier {
            inliner: self,
            callee,
            site: node.span,
            variables: HashMap::default(),
            labels: HashMap::default(),
            end,
            result: None,
            left: false,
        };
        copier.expand(node, arguments)
    }
}

/// Makes the copy for one call.
struct Copier<'c, 'i, 'a> {
    inliner: &'c mut Inliner<'i, 'a>,
    callee: FunctionId,
    site: Span,
    /// The caller's stand-ins for the callee's variables and labels.
    variables: HashMap<VariableId, VariableId>,
    labels: HashMap<Label, Label>,
    /// A `Return` stores its value in `result` and leaves the block `end`.
    end: Label,
    result: Option<VariableId>,
    left: bool,
}

impl<'a> Copier<'_, '_, 'a> {
    fn expand(mut self, call: &'a Expr<'a>, arguments: &'a [&'a Expr<'a>]) -> &'a Expr<'a> {
        let (build, analysis) = (self.inliner.program.build, self.inliner.analysis);
        let mut steps = Vec::new();
        for index in self.inliner.program.in_order(arguments.len()) {
            let (parameter, argument) =
                (self.inliner.program[self.callee].parameters[index], arguments[index]);
            // A parameter that never changes can be the very variable that is passed, if nothing else changes that.
            let steady = |variable: &VariableId| {
                let is_own = self.inliner.program.owner(*variable) == self.inliner.caller
                    && !self.inliner.program[*variable].by_reference;

                is_own
                    && !self.inliner.program[*variable].name.is_empty()
                    && !analysis.usage(*variable).volatile
                    && self.inliner.program[*variable].bounds == self.inliner.program[parameter].bounds
            };
            match argument
                .variable()
                .filter(steady)
                .filter(|_| analysis.usage(parameter).stores == 0 && !analysis.usage(parameter).addressed)
            {
                Some(variable) => drop(self.variables.insert(parameter, variable)),
                None => steps.push(build.store(self.variable(parameter), argument, call.span)),
            }
        }
        let mut body = Vec::new();
        flatten(self.inliner.program[self.callee].body, &mut body);
        let returns = |statement: &&'a Stmt<'a>| contains_return(statement);
        // With a single return at the very end, its value is the call's, and nothing jumps.
        if let [before @ .., Stmt { kind: StmtKind::Return(value), .. }] = &body[..]
            && !before.iter().any(returns)
        {
            steps.extend(before.iter().map(|statement| self.rebuild_stmt(statement)));
            let value = value.map_or(build.boolean(false, call.span), |value| self.rebuild_expr(value));
            return build.after(&steps, value);
        }
        self.result = (call.repr != Repr::Void).then(|| self.temporary(call.repr));
        let body = self.at_end(build.sequence(&body, call.span));
        steps.push(if self.left { build.stmt(StmtKind::Block(self.end, body), call.span) } else { body });
        build.after(
            &steps,
            self.result.map_or(build.boolean(false, call.span), |result| {
                self.inliner.program.load(result, call.span)
            }),
        )
    }

    /// Copies a statement after which the function ends, so that its returns need no jump.
    fn at_end(&mut self, node: &'a Stmt<'a>) -> &'a Stmt<'a> {
        let build = self.inliner.program.build;
        match node.kind {
            StmtKind::Return(value) => self.store_result(value, node.span),
            StmtKind::If(condition, then, otherwise) => {
                let kind = StmtKind::If(
                    self.rebuild_expr(condition),
                    self.at_end(then),
                    otherwise.map(|otherwise| self.at_end(otherwise)),
                );
                build.stmt(kind, node.span)
            }
            StmtKind::Sequence([before @ .., last]) => {
                let mut body: Vec<&Stmt> =
                    before.iter().map(|statement| self.rebuild_stmt(statement)).collect();
                body.push(self.at_end(last));
                build.sequence(&body, node.span)
            }
            _ => self.rebuild_stmt(node),
        }
    }

    fn store_result(&mut self, value: Option<&'a Expr<'a>>, span: Span) -> &'a Stmt<'a> {
        let build = self.inliner.program.build;
        self.result.zip(value).map_or(build.sequence(&[], span), |(result, value)| {
            build.store(result, self.rebuild_expr(value), span)
        })
    }

    fn temporary(&mut self, repr: Repr) -> VariableId {
        let program = &mut self.inliner.program;
        program.add_temporary(program[self.inliner.caller].scope, repr)
    }

    fn variable(&mut self, original: VariableId) -> VariableId {
        if self.inliner.program.owner(original) != self.callee {
            return original;
        }
        self.variables.get(&original).copied().unwrap_or_else(|| {
            let copy = self.temporary(self.inliner.program[original].repr);
            self.inliner.program[copy].bounds = self.inliner.program[original].bounds;
            self.variables.insert(original, copy);
            copy
        })
    }

    fn place(&mut self, place: Place<'a>) -> Place<'a> {
        Place { variable: self.variable(place.variable), ..place }
    }

    fn label(&mut self, original: Label) -> Label {
        *self.labels.entry(original).or_insert_with(|| self.inliner.program.new_label())
    }

    fn marked(&mut self, span: Span) -> Span {
        self.inliner.program.inlinings.mark(span, self.callee, self.site)
    }
}

impl<'a> Fold<'a> for Copier<'_, '_, 'a> {
    fn arena(&self) -> &'a Bump {
        self.inliner.program.build.0
    }

    fn rebuild_expr(&mut self, node: &'a Expr<'a>) -> &'a Expr<'a> {
        let kind = match node.fold_children(self).kind {
            _ if node.is_constant() => return node,
            ExprKind::Load(place) => ExprKind::Load(self.place(place)),
            ExprKind::Address(place) => ExprKind::Address(self.place(place)),
            kind @ ExprKind::Call(callee, _) => {
                self.inliner.calls_child |= self.inliner.program[callee].parent == Some(self.inliner.caller);
                kind
            }
            kind => kind,
        };
        let span = if node.variable().is_some() { node.span } else { self.marked(node.span) };
        self.inliner.program.build.expr(kind, node.repr, span)
    }

    fn rebuild_stmt(&mut self, node: &'a Stmt<'a>) -> &'a Stmt<'a> {
        let build = self.inliner.program.build;
        if let StmtKind::Return(value) = node.kind {
            self.left = true;
            return build.sequence(
                &[self.store_result(value, node.span), build.stmt(StmtKind::Leave(self.end), node.span)],
                node.span,
            );
        }
        let (kind, span) = match node.fold_children(self).kind {
            StmtKind::Store(place, value) => {
                (StmtKind::Store(self.place(place), value), self.marked(node.span))
            }
            StmtKind::Fill(variable, value) => (StmtKind::Fill(self.variable(variable), value), node.span),
            StmtKind::Block(label, body) => (StmtKind::Block(self.label(label), body), node.span),
            StmtKind::Leave(label) => (StmtKind::Leave(self.label(label)), node.span),
            kind => (kind, node.span),
        };
        build.stmt(kind, span)
    }
}

fn flatten<'a>(node: &'a Stmt<'a>, into: &mut Vec<&'a Stmt<'a>>) {
    match node.kind {
        StmtKind::Sequence(body) => body.iter().for_each(|inner| flatten(inner, into)),
        _ => into.push(node),
    }
}

fn contains_return(node: &Stmt) -> bool {
    match node.kind {
        StmtKind::Return(_) => true,
        StmtKind::Sequence(body) => body.iter().any(|inner| contains_return(inner)),
        StmtKind::If(_, then, otherwise) => contains_return(then) || otherwise.is_some_and(contains_return),
        StmtKind::While(_, body) | StmtKind::DoWhile(body, _) | StmtKind::Block(_, body) => {
            contains_return(body)
        }
        _ => false,
    }
}
