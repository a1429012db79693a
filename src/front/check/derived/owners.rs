//! New records and arrays as they start, and copies of those that have one owner.

use super::{NOWHERE, Steps};
use crate::front::check::places::{Located, Spot};
use crate::front::check::types::{Kind, Ty};
use crate::front::check::{Checker, Value};
use crate::middle::typed::{Expr, Repr};

impl<'a> Checker<'a, '_> {
    pub(super) fn derive_blank(&mut self, ty: Ty) -> Steps<'a> {
        let (build, mut steps) = (self.build, Steps::new());
        if let Kind::Owned(element, length) = self.types.kind(ty) {
            let zero = self.zero(element, NOWHERE);
            let zero = Value::new(self.saved(zero, &mut steps), element);
            let array = self.fill(ty, build.int(length.into(), NOWHERE), zero, &mut steps);
            steps.push(build.give(array));
            return steps;
        }
        let lineage: Vec<_> = self.types.ancestors(ty).filter_map(|class| self.types.record(class)).collect();
        let first_value =
            |slot: usize| lineage.iter().find_map(|record| record.first_values.get(&slot).copied());
        let fields: Vec<_> =
            lineage[0].fields.iter().enumerate().map(|(slot, field)| (first_value(slot), field.ty)).collect();
        let preparations: Vec<_> = lineage.iter().rev().filter_map(|record| record.preparation).collect();
        let slots: Vec<&Expr> =
            fields.into_iter().map(|(value, ty)| value.unwrap_or_else(|| self.zero(ty, NOWHERE))).collect();
        let mut object = self.new_object(ty, &slots, NOWHERE).expr;
        for preparation in preparations {
            object = self.repeatable(object, &mut steps);
            steps.push(build.evaluate(build.call(preparation, &[object], Repr::Void, NOWHERE)));
        }
        steps.push(build.give(object));
        steps
    }

    pub(super) fn derive_overwrite(&mut self, to: Value<'a>, from: Value<'a>) -> Steps<'a> {
        let (build, mut steps) = (self.build, Steps::new());
        if let Some(elements) = self.elements(from, &mut steps) {
            self.count_up(elements.start, elements.end, &mut steps, |this, position| {
                let place = Located::new(Spot::Element(to.expr, position), elements.element);
                vec![this.store(place, this.element_at(elements, position).expr, NOWHERE)]
            });
        }
        for (slot, field) in (0..).zip(self.fields_of(from)) {
            steps.push(self.store(
                Located::new(Spot::Slot(to.expr, build.int(slot, NOWHERE)), field.ty),
                field.expr,
                NOWHERE,
            ));
        }
        steps.push(build.give(to.expr));
        steps
    }
}
