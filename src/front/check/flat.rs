//! Declarations and arrays as C has them. However many dimensions an array has, it is one object on the heap.
//! A row of it is that object and an offset, which as a value is an `Array` of the two and as a
//! parameter is two variables. So a position is checked only against the whole array.

use foldhash::HashMap;

use super::names::Meaning;
use super::places::{Located, Spot};
use super::types::{Kind, Ty};
use super::{Checker, MAX_WORDS, Value};
use crate::base::source::Span;
use crate::front::language::{Behaviour, Problem, Subject};
use crate::front::syntax::ast::{self, Definition, Token};
use crate::middle::typed::constant::Number;
use crate::middle::typed::{ExprKind, FunctionId, Primitive, Repr, Stmt, VariableId};

type Node<'a> = &'a ast::Expr<'a>;

#[derive(Default)]
pub struct FlatArrays {
    /// By parameter, the one after it that holds its offset.
    offsets: HashMap<VariableId, VariableId>,
    /// By constant array, its elements that were given, by position.
    constants: HashMap<VariableId, HashMap<i64, Number>>,
}

fn size(lengths: &[u32]) -> i64 {
    lengths.iter().fold(1, |size, length| size.saturating_mul((*length).into()))
}

impl<'a> Checker<'a, '_> {
    pub(super) fn flat_type(
        &mut self,
        element: Ty,
        first: &[u32],
        written: &'a [Node<'a>],
        span: Span,
    ) -> Ty {
        let length = |node: &Node<'a>| match self.constant_integer(node)? {
            ..0 => self
                .report(Problem::BadBounds, node.span, "the length of an array cannot be negative")
                .and(None),
            length => Some(length.min(i64::from(u32::MAX)) as u32),
        };
        let lengths: Vec<Option<u32>> = written.iter().map(length).collect();
        let Some(lengths) = lengths.into_iter().collect::<Option<Vec<u32>>>() else { return Ty::ERROR };
        if size(&lengths.iter().map(|length| *length.max(&1)).collect::<Vec<_>>()) > MAX_WORDS as i64 {
            self.report(Problem::TooLarge, span, format!("an array can have at most {MAX_WORDS} elements"));
            return Ty::ERROR;
        }
        if self.types.row(element).is_none() && element != Ty::ERROR {
            return self.bad_type(span, "the elements of an array must have a plain type");
        }
        self.types.of(Kind::Flat(element, self.build.list(&[first, &lengths].concat())))
    }

    pub(super) fn add_offset(&mut self, function: FunctionId, array: VariableId) {
        let offset = self.program.add_temporary(self.program[function].scope, Repr::INT);
        self.program[function].parameters.push(offset);
        self.flat.offsets.insert(array, offset);
    }

    /// An element or a row of a flat array. `None` has been reported.
    pub(super) fn locate_flat(
        &mut self,
        name: Token,
        variable: VariableId,
        ty: Ty,
        subscripts: &[Node<'a>],
    ) -> Option<Located<'a>> {
        let (build, span, Kind::Flat(element, lengths)) = (self.build, name.span, self.types.kind(ty)) else {
            return None;
        };
        let checked: Vec<Value> = subscripts.iter().map(|node| self.subscript(node)).collect();
        let Some(rest) = lengths.get(checked.len()..) else {
            self.report_subscripts(name, variable, lengths.len(), Subject::Array);
            return None;
        };
        let (mut terms, mut fixed) = (
            Vec::from_iter(self.flat.offsets.get(&variable).map(|offset| self.program.load(*offset, span))),
            0_i64,
        );
        for (dimension, mut subscript) in checked.iter().copied().enumerate() {
            if self.dialect.avoids(Behaviour::RowOverrun) && !self.tree.in_prelude(span) {
                // A parameter's first length is not known, and is 0 here.
                let last = lengths[dimension].wrapping_sub(1).into();
                subscript =
                    Value::new(build.in_range(self.as_int(subscript.expr), (0, last), span), subscript.ty);
            }
            match (subscript.known.and_then(Number::whole), size(&lengths[dimension + 1..])) {
                (Some(known), stride) => fixed = fixed.saturating_add(known.saturating_mul(stride)),
                (None, 1) => terms.push(self.as_int(subscript.expr)),
                (None, stride) => terms.push(build.binary(
                    Primitive::Mul,
                    self.as_int(subscript.expr),
                    build.int(stride, span),
                )),
            }
        }
        let is_inside = terms.is_empty() && (0..size(lengths)).contains(&fixed);
        let constants = self.flat.constants.get(&variable).filter(|_| is_inside);
        let known = constants.and_then(|given| {
            given.get(&fixed).copied().or(Number::of(build.zero(self.types.repr(element), span)))
        });
        terms.extend((fixed != 0 || terms.is_empty()).then(|| build.int(fixed, span)));
        let (array, offset) = (
            self.program.load(variable, span),
            terms.into_iter().reduce(|sum, term| build.binary(Primitive::Add, sum, term))?,
        );
        if rest.is_empty() {
            return Some(Located { spot: Spot::Element(array, offset), ty: element, known });
        }
        let row = build.expr(ExprKind::Array(build.list(&[array, offset])), Repr::OBJECT, span);
        Some(Located::new(Spot::Value(row), self.types.of(Kind::Flat(element, rest))))
    }

    /// Declares one name of a `Definitions` or a `Constants`.
    pub(super) fn define(
        &mut self,
        &Definition { name, lengths, value }: &Definition<'a>,
        element: Ty,
        sort: Subject,
    ) -> &'a Stmt<'a> {
        let (build, span, is_new) = (self.build, name.span, self.check_new_name(name, sort));
        let ty = if lengths.is_empty() { element } else { self.flat_type(element, &[], lengths, span) };
        let (variable, binding) = (self.new_variable(name, ty, self.scope()), self.names.bindings.len());
        self.bind(name, Meaning::Variable(variable, ty, None), sort, is_new);
        let (mut items, dimensions) =
            (Vec::new(), if let Kind::Flat(_, lengths) = self.types.kind(ty) { lengths } else { &[] });
        match (value.map(|value| (value, value.kind)), dimensions) {
            _ if ty == Ty::ERROR => {}
            (None, _) if sort == Subject::Constant => {
                _ = self.report(Problem::NotConstant, span, "a constant needs a value")
            }
            (None, _) => {}
            (Some((_, ast::ExprKind::Array(nodes))), [_, ..]) => {
                self.spread(nodes, element, dimensions, 0, &mut items)
            }
            (Some((node, ast::ExprKind::Array(_))), _) | (Some((node, _)), [_, ..]) => {
                self.report(
                    (Problem::TypeMismatch, Subject::Assignment),
                    node.span,
                    "an array takes a list of values, and nothing else does",
                );
            }
            (Some((node, _)), []) => items.push((0, self.expect(node, ty, Subject::Assignment))),
        }
        if sort == Subject::Constant || (self.policy.constant_globals && self.in_outermost_scope()) {
            for (_, item) in items.iter().filter(|(_, item)| item.known.is_none() && item.ty != Ty::ERROR) {
                self.report(
                    Problem::NotConstant,
                    item.expr.span,
                    "this value must be known before the program runs",
                );
            }
        }
        let constants = items
            .iter()
            .filter_map(|(position, item)| Some((*position, item.known?)))
            .filter(|_| sort == Subject::Constant);
        let (zero, reads_itself) = (self.zero(element, span), is_new && self.names.bindings[binding].read);
        if dimensions.is_empty() {
            if is_new {
                self.names.bindings[binding].meaning =
                    Meaning::Variable(variable, ty, { constants }.next().map(|(_, known)| known));
            }
            let values = (items.is_empty() || reads_itself)
                .then_some(zero)
                .into_iter()
                .chain(items.iter().map(|(_, item)| item.expr));
            return build.sequence(
                &values.map(|value| build.store(variable, value, span.to(value.span))).collect::<Vec<_>>(),
                span,
            );
        }
        if sort == Subject::Constant {
            self.flat.constants.insert(variable, constants.collect());
        }
        let zeroes = build.expr(
            ExprKind::Filled(self.shape(ty), build.int(size(dimensions), span), zero),
            Repr::OBJECT,
            span,
        );
        let array = self.program.load(variable, span);
        let is_needed = |(_, item): &&(i64, Value)| !matches!(item.known, Some(Number::Int(0)));
        let stores = items.iter().filter(is_needed).map(|(position, item)| {
            build.perform(
                Primitive::SetElement,
                &[array, build.int(*position, span), item.expr],
                item.expr.span,
            )
        });
        build.sequence(
            &[build.store(variable, zeroes, span)].into_iter().chain(stores).collect::<Vec<_>>(),
            span,
        )
    }

    /// Places the items of a list in the array that starts at `start`. A list inside it fills the largest row that starts there.
    fn spread(
        &mut self,
        nodes: &'a [Node<'a>],
        element: Ty,
        lengths: &[u32],
        start: i64,
        items: &mut Vec<(i64, Value<'a>)>,
    ) {
        let mut filled = 0;
        for node in nodes {
            let row = (1..lengths.len())
                .map(|outer| &lengths[outer..])
                .find(|row| size(row) > 0 && filled % size(row) == 0);
            let complaint = match (node.kind, row) {
                _ if filled >= size(lengths) => "this is beyond the end of the array",
                (ast::ExprKind::Array(_), None) => "no row of the array starts here",
                (ast::ExprKind::Array(inner), Some(row)) => {
                    self.deeper(|this| this.spread(inner, element, row, start + filled, items));
                    filled += size(row);
                    continue;
                }
                _ => {
                    items.push((start + filled, self.expect_exactly(node, element, Subject::Assignment)));
                    filled += 1;
                    continue;
                }
            };
            self.report((Problem::TypeMismatch, Subject::Assignment), node.span, complaint);
            return;
        }
    }
}
