//! The fold over types as a program writes them.

use super::{Kind, Sort, Ty};
use crate::base::diagnostic::{closest, join, quote};
use crate::base::source::Span;
use crate::front::check::names::Space;
use crate::front::check::{Checker, MAX_WORDS};
use crate::front::language::{Problem, Subject};
use crate::front::syntax::ast::{self, FoldType, Parameter, Token};
use crate::middle::typed::constant::Number;

type Node<'a> = &'a ast::Type<'a>;
type Expr<'a> = &'a ast::Expr<'a>;

impl<'a> Checker<'a, '_> {
    /// A type that is complete as it is written.
    pub fn written_type(&mut self, node: Node<'a>) -> Ty {
        let ty = self.fold_type(node);
        match self.types.kind(ty) {
            Kind::Frame(_, 0) => self.bad_type(node.span, "an array needs a length here"),
            _ => ty,
        }
    }

    /// A type for an element, a field or a member of a union.
    pub fn part_type(&mut self, node: Node<'a>) -> Ty {
        match self.fold_type(node) {
            ty if self.types.is_one_word(ty) => ty,
            _ => self.bad_type(
                node.span,
                "this kind of array can only be the type of a variable, a parameter or a result",
            ),
        }
    }

    fn part_types(&mut self, nodes: &'a [Node<'a>]) -> Vec<Ty> {
        nodes.iter().map(|node| self.part_type(node)).collect()
    }

    pub fn bad_type(&mut self, span: Span, message: impl Into<String>) -> Ty {
        self.report(Problem::BadType, span, message);
        Ty::ERROR
    }

    /// The value of a bound or a length.
    pub fn constant_integer(&mut self, node: Expr<'a>) -> Option<i64> {
        let value = self.expect_exactly(node, self.integer, Subject::Subscript);
        let integer = value.known.and_then(Number::whole);
        if integer.is_none() && value.ty != Ty::ERROR {
            self.report(
                Problem::BadBounds,
                node.span,
                "the size of an array must be a constant of at most 64 bits",
            );
        }
        integer
    }

    /// Whether an array can have so many elements.
    pub fn check_length(&mut self, length: i128, span: Span) -> bool {
        if length < 1 {
            self.report(Problem::BadBounds, span, "this leaves the array without elements");
        } else if length > i128::from(MAX_WORDS) {
            self.report(Problem::TooLarge, span, format!("an array can have at most {MAX_WORDS} elements"));
        }
        (1..=i128::from(MAX_WORDS)).contains(&length)
    }

    fn length(&mut self, written: Expr<'a>) -> Option<u32> {
        let length = self.constant_integer(written)?;
        self.check_length(i128::from(length), written.span).then_some(length as u32)
    }

    /// The row of the table `types` that a program can write under this name.
    pub fn type_in_table(&self, name: &str) -> Option<Ty> {
        let mut rows = self.rules.types.iter();
        let row =
            rows.position(|(own, row)| (*own == name && row.shown.is_none()) || row.aliases.contains(&name))?;
        Some(self.types.declared(row))
    }

    /// The type that a name means here. If there is none, that is reported.
    pub fn type_named(&mut self, name: Token, span: Span) -> Ty {
        let (name, text) = self.unquoted(name);
        if let Some(ty) =
            self.defined_type(name).or_else(|| self.type_in_table(text)).or_else(|| self.bindings.named(text))
        {
            return ty;
        }
        if self.damage.names.contains(&name.symbol) {
            return Ty::ERROR;
        }
        let own = self.rules.types.iter().filter(|(_, row)| row.shown.is_none()).map(|(name, _)| *name);
        let defined = self.definitions.iter().filter_map(|definition| definition.name);
        let visible = defined.filter(|name| self.innermost(name.symbol, Space::Types).is_some());
        let known: Vec<&str> = own.chain(visible.map(|name| self.name(name))).take(1000).collect();
        let meant = closest(text, known.iter().copied());
        let suggestion = meant.map(|meant| self.respelling(name, meant));
        let help = match meant {
            Some(meant) if !self.definitions.is_empty() => Some(format!("there is a type named `{meant}`")),
            _ => (known.len() <= 12).then(|| format!("the types are {}", join(&known, "and"))),
        };
        let topic = (Problem::BadType, Subject::Type);
        if let Some(diagnostic) = self.report(topic, span, format!("{} is not a type", quote(text))) {
            (diagnostic.help, diagnostic.suggestions) = (help, Vec::from_iter(suggestion));
        }
        Ty::ERROR
    }

    /// A name that may be written as a string, with its text.
    fn unquoted(&self, mut name: Token) -> (Token, &'a str) {
        if let (Some(_), [b'"' | b'\'', inside @ .., _]) =
            (self.dialect.language.literal(name.kind), self.tree.text(name.span))
        {
            name.symbol = self.tree.intern(inside);
        }
        (name, self.name(name))
    }
}

impl<'a> FoldType<'a> for Checker<'a, '_> {
    type Out = Ty;

    fn on_named(&mut self, node: Node<'a>, name: Token) -> Ty {
        self.type_named(name, node.span)
    }

    fn on_optional(&mut self, node: Node<'a>, inner: Node<'a>) -> Ty {
        match self.fold_type(inner) {
            ty if self.types.is_one_word(ty) && !self.types.may_be_null(ty) => {
                self.types.union(&[Ty::NULL, ty])
            }
            _ => self.bad_type(node.span, "only a plain type can be optional"),
        }
    }

    fn on_array_of(&mut self, node: Node<'a>, element: Node<'a>, length: Option<Expr<'a>>) -> Ty {
        let element = match self.fold_type(element) {
            Ty::ERROR => return Ty::ERROR,
            ty if self.types.row(ty).is_some() => ty,
            _ => return self.bad_type(node.span, "the elements of an array must have a plain type"),
        };
        let length = length.map_or(Some(0), |written| self.length(written));
        length.map_or(Ty::ERROR, |length| self.types.of(Kind::Frame(element, length)))
    }

    fn on_reference(&mut self, node: Node<'a>, _inner: Node<'a>) -> Ty {
        self.bad_type(node.span, "only a parameter can be a reference")
    }

    fn on_inferred(&mut self, node: Node<'a>) -> Ty {
        self.bad_type(node.span, "only the result of a function can be inferred")
    }

    fn on_like_next(&mut self, node: Node<'a>) -> Ty {
        self.bad_type(node.span, "this needs a type")
    }

    fn on_union(&mut self, _: Node<'a>, members: &'a [Node<'a>]) -> Ty {
        let members = self.part_types(members);
        self.types.union(&members)
    }

    fn on_function_of(&mut self, _: Node<'a>, parameters: &'a [Node<'a>], result: Option<Node<'a>>) -> Ty {
        let parameters = self.part_types(parameters);
        let result = result.map_or(self.nothing, |result| self.part_type(result));
        self.types.function(&parameters, result)
    }

    fn on_list_of(&mut self, _: Node<'a>, element: Node<'a>) -> Ty {
        let element = self.part_type(element);
        self.types.of(Kind::List(element))
    }

    fn on_shared_array_of(&mut self, _: Node<'a>, element: Node<'a>) -> Ty {
        let element = self.part_type(element);
        self.types.of(Kind::Shared(element))
    }

    fn on_distinct_array_of(&mut self, node: Node<'a>, _: Node<'a>) -> Ty {
        self.unnamed_type(node)
    }

    fn on_value_array_of(&mut self, node: Node<'a>, element: Node<'a>, length: Expr<'a>) -> Ty {
        let (length, element) = (self.length(length), self.part_type(element));
        let element = self.held_by_value(element, node.span);
        length.map_or(Ty::ERROR, |length| self.types.of(Kind::Owned(element, length)))
    }

    fn on_flat_array_of(&mut self, node: Node<'a>, element: Node<'a>, lengths: &'a [Expr<'a>]) -> Ty {
        let element = self.part_type(element);
        self.flat_type(element, &[0], lengths, node.span)
    }

    fn on_tuple_of(&mut self, _: Node<'a>, parts: &'a [Node<'a>]) -> Ty {
        let parts = self.part_types(parts);
        self.types.tuple(&parts)
    }

    fn on_record_of(&mut self, node: Node<'a>, _: &'a [Parameter<'a>]) -> Ty {
        self.unnamed_type(node)
    }

    fn on_structure_of(&mut self, node: Node<'a>, _: &'a [&'a ast::Stmt<'a>]) -> Ty {
        self.unnamed_type(node)
    }

    fn on_class_of(&mut self, node: Node<'a>, _: Option<Node<'a>>, _: &'a [&'a ast::Stmt<'a>]) -> Ty {
        self.unnamed_type(node)
    }
}

/// The sort of record that a written type makes, if it makes one.
pub fn sort_of(node: Node) -> Option<Sort> {
    match node.kind {
        ast::TypeKind::RecordOf(_) => Some(Sort::Immutable),
        ast::TypeKind::StructureOf(_) => Some(Sort::Structure),
        ast::TypeKind::ClassOf(..) => Some(Sort::Class),
        _ => None,
    }
}
