//! Matches and their patterns. The last arm takes everything.

use super::holes::Hole;
use super::plans::{ABSENT, Body, Plan};
use super::types::Ty;
use super::values::Goal;
use super::{Writer, Written};
use crate::front::language::{Problem, Subject};

impl<'a> Writer<'a> {
    pub(super) fn matching(&mut self, hole: Hole<'a>, goal: Goal<'a>) -> Written {
        let union =
            self.some_variable(|writer, variable| matches!(writer.form(variable.ty), "Union" | "RecordOf"));
        let (subject, ty) = match union {
            Some(variable) => (self.use_of(variable.name), variable.ty),
            None => {
                let record =
                    (0..self.known.types.len()).map(Ty::Defined).find(|ty| self.form(*ty) == "RecordOf");
                let ty = record.unwrap_or_else(|| self.some_type(0));
                (Plan::Value(goal.part(ty, 2).exact()), ty)
            }
        };
        let members = if let Ty::Made("Union", members) = ty { members } else { self.list(&[ty]) };
        let (count, result) = (self.random.between(1, 4), goal.part(goal.ty, 2).exact());
        self.make(hole, "Match", |writer, [value, arms]| {
            writer.fill(value, subject)?;
            let arms = writer.about(arms, count)?;
            arms.iter().zip(1..).try_for_each(|(arm, number)| {
                let member = writer.random.pick(members).filter(|_| number < arms.len());
                writer.make(*arm, "Arm", |writer, [pattern, guard, body]| {
                    writer.scoped(|writer| {
                        writer.pattern(pattern, member, true)?;
                        let is_guarded = member.is_some() && writer.random.one_in(3)
                            || writer.slips(Problem::IncompleteMatch);
                        writer.fill(guard, if is_guarded { writer.condition_of(goal) } else { ABSENT })?;
                        (writer.context.gives_last, writer.context.result) = (true, None);
                        let free = usize::from(writer.room > 0 && writer.random.one_in(4));
                        writer.body(
                            body,
                            Body { free, last: writer.list(&[Plan::Finish(result)]), ..Body::default() },
                        )
                    })
                })
            })
        })
    }

    /// Keeps the value of a match. Few programs have a record, so those that do take the chance.
    pub(super) fn take_apart(&mut self, hole: Hole<'a>, (): ()) -> Written {
        let has_record = self.known.types.iter().any(|definition| definition.form == "RecordOf");
        let ty = (has_record && self.has("Match") && !self.context.is_alone).then(|| self.plain_type())?;
        self.keep(hole, Plan::Match(self.leaf(ty)), ty).map(drop)
    }

    /// A pattern for some values of a type, or without one for all values.
    fn pattern(&mut self, hole: Hole<'a>, ty: Option<Ty<'a>>, is_outermost: bool) -> Written {
        let bind = |writer: &mut Self, name: Hole<'a>, ty: Option<Ty<'a>>| match ty {
            Some(ty) if writer.includes(name, 1) => {
                writer.new_name(name, Subject::Capture).map(|name| _ = writer.declare(name, ty, false))
            }
            _ => writer.omit(name),
        };
        let chosen = ty.and_then(|ty| match (ty, self.random.below(3)) {
            (Ty::Row(_), 0) => {
                self.make(hole, "Equal", |writer, [value]| writer.literal(value, writer.leaf(ty)))
            }
            (Ty::Defined(index), 0 | 1) if is_outermost => {
                self.make(hole, "Fields", |writer, [name, parts]| {
                    let definition = writer.known.types[index];
                    writer.token(name, definition.name)?;
                    let mut parts =
                        writer.items(parts, definition.fields.len())?.into_iter().zip(definition.fields);
                    parts.try_for_each(|(part, field)| writer.pattern(part, Some(field.ty), false))
                })
            }
            _ => self.make(hole, "Typed", |writer, [name, declared]| {
                writer.write_type(declared, ty).and_then(|()| bind(writer, name, Some(ty)))
            }),
        });
        chosen.or_else(|| self.make(hole, "Anything", |writer, [name]| bind(writer, name, ty)))
    }
}
