//! Literals: mostly those that a person would write, and now and then a boundary or a strange spelling.

use super::holes::Hole;
use super::plans::Plan;
use super::types::Ty;
use super::values::Goal;
use super::{Writer, Written};
use crate::front::language::{Holding, Reading};

const FLOATS: &[&str] =
    &["0.0", "0.5", "1.0", "1.5", "2.0", "2.25", "0.1", "3.75", "10.0", "0.001", "123.456", "7.0"];
const TEXTS: &[&str] =
    &["", "a", "b", "ab", "hello", "two words", "x = ", "42", "Zebra", "#1", "a // b", "50%", " ", "it's"];

impl<'a> Writer<'a> {
    /// A whole number of the integer type.
    pub(super) fn number(&self, value: i64) -> Plan<'a> {
        let digits = self.text(value.abs());
        let kind = self.speller.kind_of(digits.as_bytes()).unwrap_or_default();
        let token = Plan::Literal(kind, Some(digits.as_bytes()));
        let literal =
            self.either(&[self.node("Literal", &[token]), self.node("Number", &[Plan::Token(digits)])]);
        if value >= 0 {
            literal
        } else {
            self.either(&[
                self.node("Signed", &[Plan::Token("-"), token]),
                self.node("Unary", &[Plan::Token("-"), literal]),
            ])
        }
    }

    pub(super) fn small_number(&mut self, low: usize, high: usize) -> Plan<'a> {
        let value = self.random.between(low, high);
        self.number(value as i64)
    }

    pub(super) fn null(&self) -> Plan<'a> {
        let language = self.dialect.language;
        let kind = (0..language.terminals.len() as u16)
            .find(|kind| language.literal(*kind).is_some_and(|row| row.read == Reading::Null));
        kind.map_or(Plan::Make("Null", &[]), |kind| self.node("Literal", &[Plan::Literal(kind, None)]))
    }

    pub(super) fn literal(&mut self, hole: Hole<'a>, goal: Goal<'a>) -> Written {
        let Ty::Row(row) = goal.ty else { return None };
        let (holding, vocabulary) = (self.holding(goal.ty)?, self.vocabulary);
        let mut kinds: Vec<_> = vocabulary
            .literals
            .iter()
            .filter(|(_, own, _)| *own == row)
            .map(|(kind, _, escapes)| (1, (*kind, escapes)))
            .collect();
        while let Some((kind, escapes)) = self.random.draw(&mut kinds) {
            let token = Plan::Literal(kind, self.script(kind, goal.ty, escapes));
            let signed = self.node("Signed", &[Plan::Token("-"), token]);
            if (holding != Holding::Text
                && self.random.one_in(if self.offers(hole, "Use") { 8 } else { 3 })
                && self.fill(hole, signed).is_some())
                || self.fill(hole, self.node("Literal", &[token])).is_some()
            {
                return Some(());
            }
        }
        // What is left has no token of its own.
        let sugar: &[&str] = match holding {
            Holding::Bool => &["True", "False"],
            Holding::Unit => &["Unit"],
            Holding::Text => &["Text"],
            _ if goal.ty == self.integer => &["Number"],
            _ => &[],
        };
        sugar.iter().find_map(|constructor| self.make(hole, constructor, |_, []| Some(())))
    }

    /// `None` leaves the text to chance.
    pub(super) fn script(&mut self, kind: u16, ty: Ty, escapes: &[u8]) -> Option<&'a [u8]> {
        let row = self.dialect.language.literal(kind)?;
        if self.holding(ty) == Some(Holding::Text) {
            let mut script = self.random.pick(TEXTS)?.as_bytes().to_vec();
            while let Some(escape) = self.random.pick(escapes).filter(|_| self.random.one_in(3)) {
                script.extend([b'\\', escape]);
                script.extend(self.random.pick(&["", "", "41", "n", "z"])?.bytes());
            }
            if row.read == Reading::Lines && self.random.one_in(2) {
                script.extend(b"\n    \\\\more");
            }
            return Some(self.list(&script));
        }
        let is_narrow = matches!(ty, Ty::Row(own) if !self.rules.types[usize::from(own)].1.range.is_empty());
        if self.random.one_in(if is_narrow { 48 } else { 16 }) || row.read == Reading::Hexadecimal {
            return None;
        }
        if self.speller.kind_of(b"1") != Some(kind) {
            return self.random.pick(FLOATS).map(str::as_bytes);
        }
        let Ty::Row(own) = ty else { return None };
        let limits = [
            self.dialect.avoided().map_or(&[][..], |open| open.integers),
            self.rules.types[usize::from(own)].1.range,
        ];
        let usual = if matches!(self.holding(ty), Some(Holding::Int | Holding::Big))
            && row.read == Reading::Decimal
        {
            i64::MAX
        } else {
            i32::MAX.into()
        };
        let most = limits
            .into_iter()
            .filter_map(|range| range.last().copied())
            .chain(row.most)
            .min()
            .unwrap_or(usual);
        let value = match self.random.below(32) {
            0 => self
                .random
                .pick(&[
                    127,
                    128,
                    255,
                    256,
                    32767,
                    32768,
                    65536,
                    1 << 24 | 1,
                    i32::MAX.into(),
                    most - 1,
                    most,
                ])?
                .min(most),
            1..6 => self.random.between(10, 120) as i64,
            _ => self.random.below(10) as i64,
        };
        Some(self.text(value).as_bytes())
    }
}
