//! Values as texts. The parts of a value are added one by one to a global, so however deep it is, the work is linear.

use super::{NOWHERE, Routine, Steps};
use crate::base::source::Span;
use crate::front::check::names::PRELUDE;
use crate::front::check::types::{Kind, Sort, Ty};
use crate::front::check::{Checker, Value};
use crate::front::language::Behaviour;
use crate::middle::typed::{Expr, FaultKind, Primitive, Repr, Stmt, StmtKind, VariableId};

impl<'a> Checker<'a, '_> {
    pub fn text_of(&mut self, value: Value<'a>, span: Span) -> &'a Expr<'a> {
        self.plain_text(value, span)
            .unwrap_or_else(|| self.call_routine(Routine::Text(value.ty), &[value.expr], span))
    }

    /// The text of a value that has no parts to write.
    fn plain_text(&mut self, value: Value<'a>, span: Span) -> Option<&'a Expr<'a>> {
        let (build, texts) = (self.build, self.rules.texts);
        let fixed = match (self.types.row(value.ty), self.types.kind(value.ty)) {
            (Some(row), _) if !row.text.is_empty() => {
                let ty = self.text_type(span);
                return Some(self.run_steps(row.text, &[value], ty, span).expr);
            }
            (Some(_), _) if value.expr.repr == Repr::TEXT => return Some(value.expr),
            (Some(_), _) => return Some(build.apply(Primitive::Format, &[value.expr], Repr::TEXT, span)),
            (_, Kind::Function(..)) if self.tree.dialect.avoids(Behaviour::ObjectText) => return None,
            (_, Kind::Function(..)) => texts.and_then(|texts| texts.function).unwrap_or("<function>"),
            _ if value.ty == Ty::NULL => texts.and_then(|texts| texts.null).unwrap_or("null"),
            (_, Kind::Special) if value.ty == Ty::UNIT => "()",
            (_, Kind::Special) => self.types.name(value.ty),
            _ => return None,
        };
        Some(build.after(&[self.discard(value.expr, span)], build.text(fixed.as_bytes(), span)))
    }

    fn text_so_far(&mut self) -> VariableId {
        *self.derived.text_so_far.get_or_insert_with(|| self.program.add_temporary(PRELUDE, Repr::TEXT))
    }

    fn add_words(&mut self, words: &'a str) -> &'a Stmt<'a> {
        self.add_plain(self.build.text(words.as_bytes(), NOWHERE))
    }

    fn add_plain(&mut self, text: &'a Expr<'a>) -> &'a Stmt<'a> {
        let so_far = self.text_so_far();
        self.build.store(
            so_far,
            self.build.binary(Primitive::Concat, self.program.load(so_far, NOWHERE), text),
            NOWHERE,
        )
    }

    fn add_text(&mut self, value: Value<'a>) -> &'a Stmt<'a> {
        let Some(text) = self.plain_text(value, NOWHERE) else {
            return self.build.evaluate(self.call_routine(
                Routine::AddText(value.ty),
                &[value.expr],
                NOWHERE,
            ));
        };
        // The piece is made first, so that nothing has to keep the text so far while that happens.
        let mut steps = Steps::new();
        let piece = self.saved(text, &mut steps);
        steps.push(self.add_plain(piece));
        self.build.sequence(&steps, NOWHERE)
    }

    pub(super) fn derive_text(&mut self, value: Value<'a>) -> Steps<'a> {
        let (build, so_far) = (self.build, self.text_so_far());
        vec![
            build.store(so_far, build.text(b"", NOWHERE), NOWHERE),
            self.add_text(value),
            build.give(self.program.load(so_far, NOWHERE)),
        ]
    }

    pub(super) fn derive_add_text(&mut self, value: Value<'a>) -> Steps<'a> {
        let (build, texts, mut steps) = (self.build, self.rules.texts, Steps::new());
        let done = build.stmt(StmtKind::Return(None), NOWHERE);
        let marks = |given: Option<&[&'static str]>, usual| {
            given.and_then(|given| given.try_into().ok()).unwrap_or(usual)
        };
        let mut members = match self.types.kind(value.ty) {
            Kind::Union(members) => members.to_vec(),
            _ if value.ty == Ty::ANY => (0..self.rules.types.len())
                .map(|row| self.types.declared(row))
                .filter(|ty| *ty != Ty::ANY)
                .collect(),
            _ => Vec::new(),
        };
        members
            .extend((self.types.is_reference(value.ty) && !members.contains(&Ty::NULL)).then_some(Ty::NULL));
        for member in members {
            let (test, part) = (self.test(value, member), self.narrow(value, member));
            steps
                .push(build.when(test.unwrap_or(build.boolean(true, NOWHERE)), &[self.add_text(part), done]));
        }
        if let Some(elements) = self.elements(value, &mut steps) {
            let is_list = matches!(self.types.kind(value.ty), Kind::List(_));
            let [open, between, close] =
                marks(texts.map(|texts| if is_list { texts.list } else { texts.array }), ["[", ", ", "]"]);
            steps.push(self.add_words(open));
            self.count_up(elements.start, elements.end, &mut steps, |this, position| {
                let is_later = build.test(Primitive::Gt, &[position, elements.start]);
                vec![
                    build.when(is_later, &[this.add_words(between)]),
                    this.add_text(this.element_at(elements, position)),
                ]
            });
            steps.push(self.add_words(close));
        } else if self.tree.dialect.avoids(Behaviour::ObjectText) {
            // The generator takes this fault for the sign of what is left open.
            steps.push(build.fail(FaultKind::Overflow, NOWHERE));
        } else if let Some(sort) = self.types.sort(value.ty) {
            steps.extend((sort != Sort::Tuple).then(|| self.add_words(self.types.name(value.ty))));
            // An object can be inside itself.
            if sort != Sort::Class {
                let [open, between, close] = marks(texts.map(|texts| texts.record), ["(", ", ", ")"]);
                steps.push(self.add_words(open));
                for (slot, field) in self.fields_of(value).into_iter().enumerate() {
                    steps.extend((slot > 0).then(|| self.add_words(between)));
                    steps.push(self.add_text(field));
                }
                steps.push(self.add_words(close));
            }
        }
        steps.push(done);
        steps
    }
}
