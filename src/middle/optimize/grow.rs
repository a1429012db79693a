//! Makes `xs = xs + [x]` add to the array that `xs` holds, where nothing else can see that array. Otherwise building
//! an array in this way copies it once for each element.
//!
//! The variables and fields that are extended like this are the *homes*. An array gets room to grow only as it is put
//! into a home, and is sealed whenever it is read from one, unless the reader just looks into it. So the program
//! reaches an array that can grow only through its one home.

use bumpalo::Bump;
use foldhash::{HashMap, HashSet};

use crate::base::source::Span;
use crate::middle::typed::Primitive::{self, NotNull, Push, Reserve, Seal, SetSlot, Slot, SlotAddress};
use crate::middle::typed::analysis::Analysis;
use crate::middle::typed::{
    Effects, Expr, ExprKind, Fold, Function, FunctionId, Place, Repr, ScopeId, ShapeId, Stmt, StmtKind,
    TypedProgram, VariableId, Visit,
};

type Node<'a> = &'a Expr<'a>;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Home {
    Variable(VariableId),
    /// The slot with this number, in any record.
    Field(i64),
}

/// `front = front + [element]`.
struct Extension<'a> {
    home: Home,
    front: Node<'a>,
    element: Node<'a>,
    /// The routine that makes the sum, the place of its call, and the shape of `[element]`.
    join: FunctionId,
    span: Span,
    shape: ShapeId,
    /// Where the sum is stored. For a field that is a temporary, and `finish` moves it on.
    variable: VariableId,
    finish: &'a [&'a Stmt<'a>],
}

pub fn grow_in_place(program: &mut TypedProgram) {
    if !program.functions.iter().any(only_joins) {
        return;
    }
    let analysis = Analysis::of(program);
    let mut pass = Growth {
        scope: program[FunctionId::MAIN].scope,
        program,
        analysis: &analysis,
        homes: HashSet::default(),
        lends_slots: false,
        temporaries: HashMap::default(),
    };
    analysis.bottom_up.iter().for_each(|id| pass.visit_stmt(pass.program[*id].body));
    // Whoever has the address of a field reads it unseen.
    pass.homes.retain(|home| !pass.lends_slots || matches!(home, Home::Variable(_)));
    if pass.homes.is_empty() {
        return;
    }
    for &id in &analysis.bottom_up {
        (pass.scope, pass.temporaries) = (pass.program[id].scope, HashMap::default());
        pass.program[id].body = pass.rebuild_stmt(pass.program[id].body);
    }
}

fn only_joins(function: &Function) -> bool {
    matches!(function.body.kind, StmtKind::Return(Some(Expr { kind: ExprKind::Joined(..), .. })))
}

/// The variable that holds a record, and the number of a slot.
fn field_of(record: Node, slot: Node) -> Option<(VariableId, i64)> {
    match (record.kind, slot.kind) {
        (ExprKind::Apply(NotNull, &[record]), ExprKind::Int(slot)) => Some((record.variable()?, slot)),
        _ => None,
    }
}

struct Growth<'g, 'a> {
    program: &'g mut TypedProgram<'a>,
    analysis: &'g Analysis,
    homes: HashSet<Home>,
    /// Whether the program passes a slot by reference.
    lends_slots: bool,
    /// The outermost scope of the function that is being rebuilt.
    scope: ScopeId,
    /// Its variables for an element on its way into an array.
    temporaries: HashMap<Repr, VariableId>,
}

impl<'a> Growth<'_, 'a> {
    fn extension(&self, node: &'a Stmt<'a>) -> Option<Extension<'a>> {
        let (store, finish) = match node.kind {
            StmtKind::Sequence(pair @ [store, _]) => (*store, &pair[1..]),
            _ => (node, &[][..]),
        };
        let StmtKind::Store(Place { variable, subscripts: [] }, sum) = store.kind else { return None };
        let ExprKind::Call(join, &[front, &Expr { kind: ExprKind::New(shape, &[element]), .. }]) = sum.kind
        else {
            return None;
        };
        let (usage, is_passed) = (self.analysis.usage(variable), self.program[variable].by_reference);
        let home = match (front.kind, finish.first().map(|second| second.kind)) {
            _ if usage.addressed || is_passed || !only_joins(&self.program[join]) => return None,
            (_, None) if front.variable() == Some(variable) => Home::Variable(variable),
            (ExprKind::Apply(Slot, &[record, slot]), Some(StmtKind::Evaluate(second)))
                if let ExprKind::Apply(SetSlot, &[same_record, same_slot, stored]) = second.kind
                    && (stored.variable(), usage.loads) == (Some(variable), 1)
                    && field_of(record, slot) == field_of(same_record, same_slot) =>
            {
                Home::Field(field_of(record, slot)?.1)
            }
            _ => return None,
        };
        let extension = Extension { home, front, element, join, span: sum.span, shape, variable, finish };
        self.outlasts(front, element.effects).then_some(extension)
    }

    /// Whether an array that has been read cannot grow while something with these effects is evaluated.
    fn outlasts(&self, array: Node, effects: Effects) -> bool {
        effects < Effects::Stores || array.variable().is_some_and(|own| !self.analysis.usage(own).volatile)
    }

    fn may_read_home(&self, node: Node) -> bool {
        match node.kind {
            _ if node.repr != Repr::OBJECT => false,
            ExprKind::Apply(Slot, [_, Expr { kind: ExprKind::Int(slot), .. }]) => {
                self.homes.contains(&Home::Field(*slot))
            }
            _ => node.variable().is_some_and(|variable| self.homes.contains(&Home::Variable(variable))),
        }
    }

    /// Rebuilds operands, of which the first `looked_into` are not kept.
    fn operands(&mut self, operands: &[Node<'a>], looked_into: usize) -> &'a [Node<'a>] {
        let effects = operands.iter().map(|operand| operand.effects).max().unwrap_or(Effects::Pure);
        let rebuilt = operands.iter().enumerate().map(|(index, operand)| {
            let is_lent = index < looked_into && self.outlasts(operand, effects);
            if is_lent { self.unsealed(operand) } else { self.rebuild_expr(operand) }
        });
        let rebuilt = Vec::from_iter(rebuilt);
        self.program.build.list(&rebuilt)
    }

    /// Rebuilds an expression whose own value needs no seal.
    fn unsealed(&mut self, node: Node<'a>) -> Node<'a> {
        use Primitive::{Count, Element, IsNull, SetElement};
        let kind = match node.kind {
            ExprKind::Apply(looks @ (Count | Element | SetElement | IsNull), operands) => {
                ExprKind::Apply(looks, self.operands(operands, 1))
            }
            // A record is no array.
            ExprKind::Apply(access @ (Slot | SetSlot), [record, rest @ ..]) => {
                let operands = [&[self.record(record)], self.operands(rest, 0)].concat();
                ExprKind::Apply(access, self.program.build.list(&operands))
            }
            ExprKind::Call(join, parts) if only_joins(&self.program[join]) => {
                ExprKind::Call(join, self.operands(parts, 2))
            }
            _ => return node.fold_children(self),
        };
        self.program.build.expr(kind, node.repr, node.span)
    }

    fn record(&mut self, node: Node<'a>) -> Node<'a> {
        let ExprKind::Apply(NotNull, &[inner]) = node.kind else { return self.unsealed(node) };
        let inner = self.unsealed(inner);
        self.program.build.apply(NotNull, &[inner], node.repr, node.span)
    }

    /// `if not push(front, element): home = reserve(front + [element])`
    fn pushing(&mut self, extension: Extension<'a>) -> &'a Stmt<'a> {
        let Extension { front, element, join, span, shape, variable, finish, .. } = extension;
        let build = self.program.build;
        // The element cannot change what `front` reads, so that needs no variable to keep a dead array alive.
        let (front, element) = (self.unsealed(front), self.rebuild_expr(element));
        let saved = *(self.temporaries.entry(element.repr))
            .or_insert_with(|| self.program.add_temporary(self.scope, element.repr));
        let parts = [build.evaluate(front), build.store(saved, element, span)];
        let mut steps = Vec::from_iter(self.program.in_order(2).map(|index| parts[index]));
        let element = self.program.load(saved, span);

        let sum = build.call(join, &[front, build.object(shape, &[element], span)], Repr::OBJECT, span);
        let store = build.store(variable, build.apply(Reserve, &[sum], Repr::OBJECT, span), span);
        let is_full = build.not(build.test(Push, &[front, element]));
        steps.push(build.when(is_full, &[&[store], finish].concat()));
        build.sequence(&steps, span)
    }
}

impl<'a> Visit<'a> for Growth<'_, 'a> {
    fn visit_expr(&mut self, node: Node<'a>) {
        self.lends_slots |= matches!(node.kind, ExprKind::Apply(SlotAddress, _));
        node.visit_children(self);
    }

    fn visit_stmt(&mut self, node: &'a Stmt<'a>) {
        self.homes.extend(self.extension(node).map(|extension| extension.home));
        node.visit_children(self);
    }
}

impl<'a> Fold<'a> for Growth<'_, 'a> {
    fn arena(&self) -> &'a Bump {
        self.program.build.0
    }

    fn rebuild_expr(&mut self, node: Node<'a>) -> Node<'a> {
        let (rebuilt, build) = (self.unsealed(node), self.program.build);
        if self.may_read_home(node) { build.apply(Seal, &[rebuilt], node.repr, node.span) } else { rebuilt }
    }

    fn rebuild_stmt(&mut self, node: &'a Stmt<'a>) -> &'a Stmt<'a> {
        match self.extension(node).filter(|extension| self.homes.contains(&extension.home)) {
            Some(extension) => self.pushing(extension),
            None => node.fold_children(self),
        }
    }
}
