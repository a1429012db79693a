//! How values lie on the heap. Every type that needs one has a shape. A union is held as a reference:
//! a member that is an object is there as it is, and any other in a box of its own shape.

use super::{Kind, Ty};
use crate::base::source::Span;
use crate::front::check::derived::Routine;
use crate::front::check::{Checker, Value};
use crate::middle::typed::{Appearance, Expr, ExprKind, Form, Look, Primitive, Repr, Shape, ShapeId};

type Node<'a> = &'a Expr<'a>;

impl<'a> Checker<'a, '_> {
    pub fn shape(&mut self, ty: Ty) -> ShapeId {
        // A parent's shape must come first, and a line of classes can be long.
        let mut lacking: Vec<Ty> = self
            .types
            .ancestors(ty)
            .take_while(|ty| self.types.entries[ty.0 as usize].shape.is_none())
            .collect();
        while let Some(ty) = lacking.pop() {
            let (form, parent) = match self.types.kind(ty) {
                Kind::Record(_) => (Form::Record, self.types.record(ty).and_then(|record| record.parent)),
                Kind::List(_) => (Form::List, None),
                Kind::Shared(_) | Kind::Owned(..) | Kind::Flat(..) => (Form::Array, Some(Ty::EMPTY)),
                _ if ty == Ty::EMPTY => (Form::Array, None),
                _ if ty == Ty::RANGE => (Form::Buffer, None),
                _ => (Form::Boxed, None),
            };
            let (name, parent) = (self.types.name(ty).to_string(), parent.map(|parent| self.shape(parent)));
            let name = if self.types.sort(ty) == Some(super::Sort::Tuple) { String::new() } else { name };
            self.types.entries[ty.0 as usize].shape =
                Some(self.program.shapes.add(Shape { name, form, parent, slots: Vec::new() }));
        }
        self.types.entries[ty.0 as usize].shape.unwrap_or(ShapeId(0))
    }

    /// The shape from which those of all arrays descend.
    pub fn shape_of_arrays(&mut self) -> ShapeId {
        self.shape(Ty::EMPTY)
    }

    /// The shape of every list's buffer. A range never is an object, so it lends its place in the table.
    pub fn shape_of_buffers(&mut self) -> ShapeId {
        let shape = self.shape(Ty::RANGE);
        self.program[shape].name = "buffer".to_string();
        shape
    }

    fn look(&self, ty: Ty) -> Look {
        match self.types.kind(ty) {
            Kind::Function(..) => Look::Function,
            _ if ty == Ty::UNIT => Look::Unit,
            _ => Look::Plain,
        }
    }

    pub fn appearance(&mut self, ty: Ty) -> &'a Appearance<'a> {
        let (look, entry) = (self.look(ty), &mut self.types.entries[ty.0 as usize]);
        let lengths = if let Kind::Flat(_, lengths) = entry.kind { lengths } else { &[] };
        // A type can get its name after it has been used.
        entry.appearance.take_if(|known| known.type_name != entry.name);
        entry
            .appearance
            .get_or_insert_with(|| self.tree.arena.alloc(Appearance { type_name: entry.name, look, lengths }))
    }

    /// Tells each shape what its slots hold, now that every record is complete.
    pub fn describe_shapes(&mut self) {
        for ty in self.types.all() {
            let Some(shape) = self.types.entries[ty.0 as usize].shape else { continue };
            let slot = |name: &str, ty: Ty| (name.to_string(), self.types.repr(ty), self.look(ty));
            let field = |field: &super::Field| slot(field.name.map_or("", |name| self.name(name)), field.ty);
            self.program[shape].slots = match self.types.record(ty) {
                Some(record) => record.fields.iter().map(field).collect(),
                None => vec![slot("", self.types.element(ty).unwrap_or(ty))],
            };
        }
    }

    pub fn new_object(&mut self, ty: Ty, slots: &[Node<'a>], span: Span) -> Value<'a> {
        Value::new(self.build.object(self.shape(ty), slots, span), ty)
    }

    /// A value as one of a type that includes its own.
    pub(super) fn widen(&mut self, Value { expr, ty, .. }: Value<'a>, to: Ty) -> Node<'a> {
        let (build, span, repr) = (self.build, expr.span, self.types.repr(to));
        match (expr.repr, repr) {
            _ if ty == Ty::NULL && expr.is_constant() => build.zero(repr, span),
            _ if ty == Ty::NULL || ty == Ty::NEVER => {
                let effects = if let ExprKind::After(first, value) = expr.kind
                    && value.is_constant()
                {
                    first
                } else {
                    build.evaluate(expr)
                };
                build.after(&[effects], self.placeholder(repr, span))
            }
            _ if ty == Ty::EMPTY
                && matches!(expr.kind, ExprKind::New(..))
                && self.types.element(to).is_some() =>
            {
                self.new_object(to, &[], span).expr
            }
            (Repr::Optional(_), Repr::OBJECT) => {
                let mut steps = Vec::new();
                let optional = self.repeatable(expr, &mut steps);
                let boxed = self.new_object(self.types.plain(ty), &[build.unwrap(optional)], span).expr;
                let is_null = build.test(Primitive::IsNull, &[optional]);
                build.after(&steps, build.conditional(is_null, build.zero(repr, span), boxed, span))
            }
            (Repr::Scalar(_), Repr::Optional(_)) => build.wrap(expr),
            (from, Repr::OBJECT) if from != Repr::OBJECT => self.new_object(ty, &[expr], span).expr,
            _ => expr,
        }
    }

    /// Any value of a representation, for a place that is never reached.
    fn placeholder(&mut self, repr: Repr, span: Span) -> Node<'a> {
        let Repr::Array(..) = repr else { return self.build.zero(repr, span) };
        let array = self.program.add_temporary(self.scope(), repr);
        self.program.load(array, span)
    }

    /// Whether a value is of a part of its type; `None` if it certainly is. It may be evaluated several times.
    pub fn test(&mut self, Value { expr, ty, .. }: Value<'a>, part: Ty) -> Option<Node<'a>> {
        if self.types.includes(part, ty) && !self.types.is_reference(part) {
            return None;
        }
        let build = self.build;
        let is_null = build.test(Primitive::IsNull, &[expr]);
        let tests = self.types.members(part).into_iter().map(|member| match member {
            Ty::NULL => is_null,
            _ if member == Ty::ANY || expr.repr != Repr::OBJECT => build.not(is_null),
            _ => build.expr(ExprKind::Is(expr, self.shape(member)), Repr::BOOL, expr.span),
        });
        tests.reduce(|one, other| build.either(one, other))
    }

    /// A value that has passed the [test](Self::test) for a part of its type, as one of that part.
    pub fn narrow(&mut self, Value { expr, ty, .. }: Value<'a>, part: Ty) -> Value<'a> {
        let (build, span, repr) = (self.build, expr.span, self.types.repr(part));
        let narrowed = match (expr.repr, repr) {
            _ if ty == part => expr,
            _ if part == Ty::NULL => build.zero(repr, span),
            (Repr::OBJECT, Repr::Optional(scalar)) => {
                let present = build.wrap(build.field(expr, 0, Repr::Scalar(scalar)));
                build.conditional(
                    build.test(Primitive::IsNull, &[expr]),
                    build.zero(repr, span),
                    present,
                    span,
                )
            }
            (Repr::OBJECT, Repr::OBJECT) => expr,
            (Repr::OBJECT, _) => build.field(expr, 0, repr),
            _ => build.unwrap(expr),
        };
        Value::new(narrowed, part)
    }

    /// A value that a new owner can keep: a copy, if it can change and something else may hold it.
    #[inline]
    pub fn owned(&mut self, value: Value<'a>) -> Value<'a> {
        if !self.types.is_owned(value.ty) || matches!(value.expr.kind, ExprKind::New(..) | ExprKind::Call(..))
        {
            return value;
        }
        let (ty, span) = (value.ty, value.expr.span);
        let blank = self.call_routine(Routine::Blank(ty), &[], span);
        Value::new(self.call_routine(Routine::Overwrite(ty), &[blank, value.expr], span), ty)
    }

    /// What a variable, a field or an element holds until it is assigned.
    pub fn zero(&mut self, ty: Ty, span: Span) -> Node<'a> {
        match self.types.kind(ty) {
            _ if self.types.is_owned(ty) => self.call_routine(Routine::Blank(ty), &[], span),
            Kind::List(_) => self.new_list(ty, &[], span).expr,
            _ => self.build.zero(self.types.repr(ty), span),
        }
    }
}
