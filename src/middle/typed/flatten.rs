//! Turns expressions that were made of statements back into statements.
//!
//! Where blocks and choices have values, a `return` or a `break` can stand in the middle of an expression.
//! Afterwards none does, so no back end meets a jump while it holds a half-computed value.

use foldhash::HashSet;

use super::{
    Builder, Effects, Expr, ExprKind, FunctionId, Label, Order, Place, Repr, ScopeId, Stmt, StmtKind,
    TypedProgram, VariableId, Visit,
};

pub fn flatten(program: &mut TypedProgram, function: FunctionId) {
    let (body, scope, build) = (program[function].body, program[function].scope, program.build);
    program[function].body = Flattener { program, build, scope, jumping: HashSet::default() }.statement(body);
}

type Node<'a> = &'a Expr<'a>;
type Steps<'a> = Vec<&'a Stmt<'a>>;

struct Flattener<'f, 'a> {
    program: &'f mut TypedProgram<'a>,
    build: Builder<'a>,
    scope: ScopeId,
    /// The expressions that are known to jump out. Without it, each link of a chain would search all below it.
    jumping: HashSet<*const Expr<'a>>,
}

/// What becomes of a value.
#[derive(Clone, Copy)]
enum Use {
    Drop,
    Return,
    Store(VariableId),
}

impl<'a> Flattener<'_, 'a> {
    fn statement(&mut self, node: &'a Stmt<'a>) -> &'a Stmt<'a> {
        let (build, mut steps) = (self.build, Steps::new());
        let kind = match node.kind {
            StmtKind::Evaluate(value) => return self.deliver(value, Use::Drop, node),
            StmtKind::Return(Some(value)) => return self.deliver(value, Use::Return, node),
            StmtKind::Store(Place { variable, subscripts: [] }, value) => {
                return self.deliver(value, Use::Store(variable), node);
            }
            StmtKind::Store(place, value) => {
                let parts = self.operands(&[place.subscripts, &[value]].concat(), &mut steps);
                let (subscripts, value) = parts.split_at(place.subscripts.len());
                StmtKind::Store(Place { subscripts, ..place }, value[0])
            }
            StmtKind::Fill(variable, value) => StmtKind::Fill(variable, self.value(value, &mut steps)),
            StmtKind::Sequence(body) => StmtKind::Sequence(
                build.0.alloc_slice_fill_iter(body.iter().map(|inner| self.statement(inner))),
            ),
            StmtKind::If(condition, then, otherwise) => StmtKind::If(
                self.value(condition, &mut steps),
                self.statement(then),
                otherwise.map(|otherwise| self.statement(otherwise)),
            ),
            StmtKind::While(condition, body) | StmtKind::DoWhile(body, condition)
                if self.jumps_out(condition) =>
            {
                let (end, mut pass) = (self.program.new_label(), Steps::new());
                let condition = self.value(condition, &mut pass);
                pass.push(
                    build.when(build.not(condition), &[build.stmt(StmtKind::Leave(end), condition.span)]),
                );
                let place = if matches!(node.kind, StmtKind::While(..)) { pass.len() } else { 0 };
                pass.insert(place, self.statement(body));
                StmtKind::Block(end, build.repeat(build.boolean(true, node.span), &pass))
            }
            StmtKind::While(condition, body) => StmtKind::While(condition, self.statement(body)),
            StmtKind::DoWhile(body, condition) => StmtKind::DoWhile(self.statement(body), condition),
            StmtKind::Block(label, body) => StmtKind::Block(label, self.statement(body)),
            StmtKind::Leave(_) | StmtKind::Return(None) => return node,
        };
        steps.push(build.stmt(kind, node.span));
        build.sequence(&steps, node.span)
    }

    /// The statement `whole`, with the use of its value moved into each branch that gives one.
    fn deliver(&mut self, value: Node<'a>, to: Use, whole: &'a Stmt<'a>) -> &'a Stmt<'a> {
        let (build, mut steps) = (self.build, Steps::new());
        // A debugger stops at each branch's own line.
        let branch = |this: &mut Self, value: Node<'a>| this.deliver(value, to, build.evaluate(value));
        let kind = match (value.kind, to) {
            (ExprKind::After(first, rest), _) => {
                steps.push(self.statement(first));
                steps.push(branch(self, rest));
                return build.sequence(&steps, whole.span);
            }
            (ExprKind::Conditional(&(condition, then, otherwise)), _) if value.effects == Effects::Stores => {
                StmtKind::If(
                    self.value(condition, &mut steps),
                    branch(self, then),
                    Some(branch(self, otherwise)),
                )
            }
            (_, Use::Drop) if value.is_constant() => StmtKind::Sequence(&[]),
            (_, Use::Drop) => StmtKind::Evaluate(self.value(value, &mut steps)),
            (_, Use::Return) => StmtKind::Return(Some(self.value(value, &mut steps))),
            (_, Use::Store(variable)) => {
                StmtKind::Store(Place::whole(variable), self.value(value, &mut steps))
            }
        };
        steps.push(build.stmt(kind, whole.span));
        build.sequence(&steps, whole.span)
    }

    /// The same value, once `steps` has taken whatever jumps out of it.
    fn value(&mut self, node: Node<'a>, steps: &mut Steps<'a>) -> Node<'a> {
        if !self.jumps_out(node) {
            return node;
        }
        let kind = match node.kind {
            ExprKind::Apply(primitive, parts) => ExprKind::Apply(primitive, self.operands(parts, steps)),
            ExprKind::Call(function, parts) => ExprKind::Call(function, self.operands(parts, steps)),
            ExprKind::Array(parts) => ExprKind::Array(self.operands(parts, steps)),
            ExprKind::New(shape, parts) => ExprKind::New(shape, self.operands(parts, steps)),
            ExprKind::Load(place) => ExprKind::Load(self.place(place, steps)),
            ExprKind::Address(place) => ExprKind::Address(self.place(place, steps)),
            ExprKind::InRange(value, low, high) => ExprKind::InRange(self.value(value, steps), low, high),
            ExprKind::IsSet(value, marker) => ExprKind::IsSet(self.value(value, steps), marker),
            ExprKind::Is(value, shape) => ExprKind::Is(self.value(value, steps), shape),
            _ => return self.saved(node, steps),
        };
        self.build.expr(kind, node.repr, node.span)
    }

    fn place(&mut self, place: Place<'a>, steps: &mut Steps<'a>) -> Place<'a> {
        Place { subscripts: self.operands(place.subscripts, steps), ..place }
    }

    /// Whatever is evaluated before a jump must be saved too, to keep the order.
    fn operands(&mut self, parts: &[Node<'a>], steps: &mut Steps<'a>) -> &'a [Node<'a>] {
        let order = self.program.order;
        let (mut parts, mut jumping) = (parts.to_vec(), parts.iter().map(|part| self.jumps_out(part)));
        let early = match order {
            Order::LeftToRight => jumping.rposition(|jumps| jumps).map_or(0, |last| last + 1),
            Order::RightToLeft => jumping.position(|jumps| jumps).map_or(0, |first| parts.len() - first),
        };
        for index in self.program.in_order(parts.len()).take(early) {
            parts[index] = self.saved(parts[index], steps);
        }
        self.build.list(&parts)
    }

    fn saved(&mut self, node: Node<'a>, steps: &mut Steps<'a>) -> Node<'a> {
        let whole = self.build.evaluate(node);
        match node.kind {
            _ if node.is_constant() => node,
            ExprKind::Address(place) => {
                let subscripts: Vec<Node> =
                    place.subscripts.iter().map(|part| self.saved(part, steps)).collect();
                let place = Place { subscripts: self.build.list(&subscripts), ..place };
                self.build.expr(ExprKind::Address(place), node.repr, node.span)
            }
            _ if node.repr == Repr::Void => {
                steps.push(self.deliver(node, Use::Drop, whole));
                self.build.boolean(false, node.span)
            }
            _ => {
                let temporary = self.program.add_temporary(self.scope, node.repr);
                steps.push(self.deliver(node, Use::Store(temporary), whole));
                self.program.load(temporary, node.span)
            }
        }
    }

    /// Whether an expression holds a `Return`, or leaves a block that is around it.
    fn jumps_out(&mut self, node: Node<'a>) -> bool {
        if self.jumping.contains(&std::ptr::from_ref(node)) {
            return true;
        }
        let mut search = Search { jumping: &mut self.jumping, inner_blocks: Vec::new(), found: false };
        search.visit_expr(node);
        search.found
    }
}

/// Looks for the first jump out of an expression, and notes each expression on the way to it.
struct Search<'s, 'a> {
    jumping: &'s mut HashSet<*const Expr<'a>>,
    inner_blocks: Vec<Label>,
    found: bool,
}

impl<'a> Visit<'a> for Search<'_, 'a> {
    fn visit_expr(&mut self, node: Node<'a>) {
        if node.effects == Effects::Stores && !self.found {
            node.visit_children(self);
            self.jumping.extend(self.found.then_some(std::ptr::from_ref(node)));
        }
    }

    fn visit_stmt(&mut self, node: &'a Stmt<'a>) {
        match node.kind {
            StmtKind::Return(_) => self.found = true,
            StmtKind::Leave(label) => self.found |= !self.inner_blocks.contains(&label),
            StmtKind::Block(label, body) => {
                self.inner_blocks.push(label);
                self.visit_stmt(body);
                self.inner_blocks.pop();
            }
            _ => node.visit_children(self),
        }
    }
}
