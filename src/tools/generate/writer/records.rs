//! Types that a program defines, and new values of them.

use super::functions::Terms;
use super::holes::Hole;
use super::known::{Definition, Function, Parameter};
use super::plans::Plan;
use super::types::Ty;
use super::values::Goal;
use super::{Idea, Writer, Written};
use crate::front::language::{Holding, Problem, Subject};

impl<'a> Writer<'a> {
    pub(super) fn define(&mut self, hole: Hole<'a>, (): ()) -> Written {
        let forms: &[Idea<&'a str>] = &[
            ("", 2, |writer, hole, name| {
                let base = writer.declared_type(hole)?;
                writer.begin(name, "", base).is_complete = true;
                Some(())
            }),
            ("DistinctArrayOf", 4, |writer, hole, name| {
                let element = writer
                    .make(hole, "DistinctArrayOf", |writer, [element]| writer.declared_type(element))?;
                writer.begin(name, "DistinctArrayOf", element).is_complete = true;
                Some(())
            }),
            ("RecordOf", 4, |writer, hole, name| {
                let fields = writer.make(hole, "RecordOf", |writer, [fields]| {
                    writer.scoped(|writer| writer.parameters(fields, None, None))
                })?;
                let definition = writer.begin(name, "RecordOf", Ty::Void);
                (definition.fields, definition.is_complete) = (fields, true);
                Some(())
            }),
            ("StructureOf", 4, |writer, hole, name| {
                writer.make(hole, "StructureOf", |writer, [members]| {
                    writer.or_undo(|writer| writer.members(members, name, "StructureOf", Ty::Void))
                })
            }),
            ("ClassOf", 12, Self::class),
        ];
        self.make(hole, "Define", |writer, [name, definition]| {
            let name = writer.new_name(name, Subject::Type)?;
            writer.try_ideas(definition, name, forms)
        })?;
        let ty = Ty::Defined(self.known.types.len() - 1);
        let has_methods = self.known.functions.iter().any(|function| function.receiver == Some(ty));
        if self.form(ty) == "ClassOf" && has_methods && !self.has("Constructor") {
            self.follow_up = Some(Plan::Heir);
        }
        Some(())
    }

    pub(super) fn heir(&mut self, hole: Hole<'a>) -> Written {
        let parent = Ty::Defined(self.known.types.len().checked_sub(1)?);
        self.make(hole, "Define", |writer, [name, definition]| {
            let name = writer.new_name(name, Subject::Type)?;
            writer.class_from(definition, name, parent)
        })
    }

    fn begin(&mut self, name: &'a str, form: &'static str, base: Ty<'a>) -> &mut Definition<'a> {
        self.known.types.push_mut(Definition {
            name,
            form,
            base,
            fields: &[],
            has_constructor: false,
            is_complete: false,
        })
    }

    pub(super) fn constructor(&mut self, hole: Hole<'a>, (): ()) -> Written {
        let definition = self.known.types.last_mut()?;
        definition.has_constructor = true;
        let name = definition.name;
        self.fill(hole, self.node("Constructor", &[Plan::Token(name)]))
    }

    fn class(&mut self, hole: Hole<'a>, name: &'a str) -> Written {
        let classes: Vec<Ty> =
            (0..self.known.types.len()).map(Ty::Defined).filter(|ty| self.form(*ty) == "ClassOf").collect();
        let root = self
            .vocabulary
            .types
            .iter()
            .map(|row| Ty::Row(*row))
            .find(|ty| self.holding(*ty) == Some(Holding::Any));
        let base = self.random.pick(&classes).filter(|_| !self.random.one_in(4)).or(root).unwrap_or(Ty::Void);
        self.class_from(hole, name, base)
    }

    fn class_from(&mut self, hole: Hole<'a>, name: &'a str, base: Ty<'a>) -> Written {
        self.make(hole, "ClassOf", |writer, [parent, members]| {
            let base = writer
                .write_type(parent, base)
                .map(|()| base)
                .or_else(|| writer.omit(parent).map(|()| Ty::Void))?;
            writer.or_undo(|writer| writer.members(members, name, "ClassOf", base))
        })
    }

    fn members(&mut self, list: Hole<'a>, name: &'a str, form: &'static str, base: Ty<'a>) -> Written {
        let (own, count) = (self.known.types.len(), self.random.pick(&[0, 1, 2, 2, 3, 3, 4])?);
        self.begin(name, form, base).fields =
            if let Ty::Defined(parent) = base { self.known.types[parent].fields } else { &[] };
        for hole in self.about(list, count)? {
            let is_method = self.offers(hole, "Function")
                && self.context.depth == 0
                && self.random.one_in(if self.known.types[own].fields.is_empty() { 4 } else { 2 });
            if !(is_method && self.or_undo(|writer| writer.method(hole, own)).is_some()) {
                let (name, ty, _) = self.named_value(hole, "Variable", Subject::Member)?;
                let field = Parameter { name, ty, label: None, by_reference: false };
                self.known.types[own].fields = self.list(&[self.known.types[own].fields, &[field]].concat());
            }
        }
        self.known.types[own].is_complete = true;
        Some(())
    }

    /// A new method, one that overrides another, or the initialiser.
    fn method(&mut self, hole: Hole<'a>, own: usize) -> Written {
        let (ty, functions) = (Ty::Defined(own), &self.known.functions);
        let is_new = |name: &str| {
            !functions.iter().any(|function| function.name == name && function.receiver == Some(ty))
        };
        let inherited = functions.iter().filter(|function| {
            function.receiver.is_some_and(|owner| self.descends(ty, owner)) && is_new(function.name)
        });
        let initialiser = self
            .policy
            .initialiser
            .filter(|name| is_new(name))
            .map(|name| Function { lists: &[&[]], ..self.header(name) });
        let like = self
            .random
            .pick(&inherited.copied().chain(initialiser).collect::<Vec<_>>())
            .filter(|_| !self.random.one_in(4));
        let before = self.known.variables.len();
        self.policy.receiver.inspect(|name| self.declare(name, ty, false).needs_showing = false);
        // While it is written, what it overrides would call it in turn.
        let hidden: Vec<usize> = (0..self.known.functions.len())
            .filter(|index| {
                self.known.functions[*index].is_callable
                    && self.known.functions[*index].receiver.is_some()
                    && like.is_some()
            })
            .collect();
        hidden.iter().for_each(|index| self.known.functions[*index].is_callable = false);
        let written = self.function(
            hole,
            Terms {
                like,
                receiver: Some(ty),
                names_receiver: self.policy.receiver.is_none() && !self.slips(Problem::BadMethod),
                ..Terms::default()
            },
        );
        hidden.iter().for_each(|index| self.known.functions[*index].is_callable = true);
        self.known.variables.truncate(before);
        written
    }

    pub(super) fn new_record(&mut self, index: usize, goal: Goal<'a>) -> Option<Plan<'a>> {
        let definition = self.known.types.get(index).copied().filter(|definition| definition.is_complete)?;
        if definition.form == "DistinctArrayOf" {
            let length = self.small_number(1, 4);
            return Some(
                self.node(
                    "Filled",
                    &[Plan::Type(goal.ty), length, Plan::Value(goal.part(definition.base, 1))],
                ),
            );
        }
        let (fields, goal) = (
            definition.fields.iter(),
            Goal { size: if self.policy.calls_in_expressions { goal.size } else { 0 }, ..goal },
        );
        let values: Vec<Plan> =
            fields.clone().map(|field| Plan::Value(goal.part(field.ty, definition.fields.len()))).collect();
        if definition.has_constructor {
            let arguments = if self.policy.initialiser.is_some() && definition.form == "ClassOf" {
                &[]
            } else {
                &values[..]
            };
            return Some(self.call(self.use_of(definition.name), arguments));
        }
        let labelled: Vec<Plan> = fields
            .zip(&values)
            .map(|(field, value)| self.node("Labelled", &[Plan::Token(field.name), *value]))
            .collect();
        let some = &labelled[self.random.below(labelled.len())..];
        let forms = [("New", &values[..]), ("New", &labelled), ("NewPartly", some)]
            .map(|(form, arguments)| self.node(form, &[Plan::Type(goal.ty), self.all(arguments)]));
        Some(self.any_of(&forms))
    }
}
