//! The least and the most that an integer can be.

use cranelift_codegen::ir::condcodes::{CondCode, IntCC};

use super::Operation;

#[derive(Clone, Copy, PartialEq)]
pub struct Interval {
    pub low: i64,
    pub high: i64,
}

impl Interval {
    pub const ALL: Interval = Interval::new(i64::MIN, i64::MAX);
    pub const NATURAL: Interval = Interval::new(0, i64::MAX);
    pub const BOOLEAN: Interval = Interval::new(0, 1);
    pub const INT32: Interval = Interval::new(i32::MIN as i64, i32::MAX as i64);
    pub const NATURAL32: Interval = Interval::new(0, u32::MAX as i64);

    pub const fn new(low: i64, high: i64) -> Interval {
        Interval { low, high }
    }

    pub fn just(value: i64) -> Interval {
        Interval::new(value, value)
    }

    pub fn constant(self) -> Option<i64> {
        (self.low == self.high).then_some(self.low)
    }

    pub fn contains(self, value: i64) -> bool {
        Interval::just(value).is_within(self)
    }

    pub fn is_within(self, other: Interval) -> bool {
        other.low <= self.low && self.high <= other.high
    }

    /// The least interval that holds both.
    pub fn join(self, other: Interval) -> Interval {
        Interval::new(self.low.min(other.low), self.high.max(other.high))
    }

    /// What both hold, if anything.
    pub fn meet(self, other: Interval) -> Option<Interval> {
        Some(Interval::new(self.low.max(other.low), self.high.min(other.high)))
            .filter(|both| both.low <= both.high)
    }

    /// The results of a sum, difference or product that fit 64 bits, and whether there are others.
    pub fn apply(self, operation: Operation, other: Interval) -> (Interval, bool) {
        let corners = [self.low, self.high].into_iter().flat_map(|a| [other.low, other.high].map(|b| (a, b)));
        let results = corners.map(|(a, b)| match operation {
            Operation::Add => i128::from(a) + i128::from(b),
            Operation::Sub => i128::from(a) - i128::from(b),
            _ => i128::from(a) * i128::from(b),
        });
        let (low, high) =
            results.fold((i128::MAX, i128::MIN), |(low, high), own| (low.min(own), high.max(own)));
        let fit = |end: i128| end.clamp(i64::MIN.into(), i64::MAX.into()) as i64;
        (Interval::new(fit(low), fit(high)), low < i64::MIN.into() || high > i64::MAX.into())
    }

    /// What is left of both operands where a signed comparison holds; `None` if it cannot.
    pub fn given(self, comparison: IntCC, other: Interval) -> Option<(Interval, Interval)> {
        let without = |own: Interval, other: Interval| match other.constant() {
            Some(value) if own.constant() == Some(value) => None,
            Some(value) => Some(Interval::new(
                own.low + i64::from(own.low == value),
                own.high - i64::from(own.high == value),
            )),
            None => Some(own),
        };
        match comparison {
            IntCC::Equal => self.meet(other).map(|both| (both, both)),
            IntCC::NotEqual => without(self, other).zip(without(other, self)),
            IntCC::SignedLessThan | IntCC::SignedLessThanOrEqual => {
                let gap = i64::from(comparison == IntCC::SignedLessThan);
                let left = self.meet(Interval::new(i64::MIN, other.high.checked_sub(gap)?));
                left.zip(other.meet(Interval::new(self.low.checked_add(gap)?, i64::MAX)))
            }
            _ => other.given(comparison.swap_args(), self).map(|(right, left)| (left, right)),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_comparison_keeps_every_pair_for_which_it_holds() {
        let ends = [i64::MIN, i64::MIN + 1, -1, 0, 1, i64::MAX - 1, i64::MAX];
        let pairs = || ends.into_iter().flat_map(|a| ends.map(|b| (a, b)));
        let intervals = || pairs().filter(|(a, b)| a <= b).map(|(a, b)| Interval::new(a, b));
        let comparisons = [
            (IntCC::Equal, i64::eq as fn(&i64, &i64) -> bool),
            (IntCC::NotEqual, i64::ne),
            (IntCC::SignedLessThan, i64::lt),
            (IntCC::SignedGreaterThanOrEqual, i64::ge),
        ];
        for (left, right) in intervals().flat_map(|left| intervals().map(move |right| (left, right))) {
            for (a, b) in pairs().filter(|(a, b)| left.contains(*a) && right.contains(*b)) {
                for (comparison, _) in comparisons.iter().filter(|(_, holds)| holds(&a, &b)) {
                    let kept = left.given(*comparison, right);
                    assert!(
                        kept.is_some_and(|(left, right)| left.contains(a) && right.contains(b)),
                        "{a} {comparison} {b}"
                    );
                }
            }
        }
    }
}
