//! What a shift is, apart from its bins.

use stowd_feed::Unit;
use stowd_model::Problem;

/// The numbers of an item and of a bin. Both run on from shift to shift.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Numbers {
    /// The item's `seq`.
    pub seq: u64,
    /// The bin's number.
    pub bin: u64,
}

/// A stretch of work on one problem, in one unit.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Shift {
    /// From 1.
    pub number: u64,
    /// The goal, the order, and the bin sizes with their limits. Only its `max_lift` ever changes.
    pub problem: Problem,
    /// The unit of its sizes, once that is known.
    pub unit: Option<Unit>,
    /// The unit of its weights, likewise.
    pub weight_unit: Option<Unit>,
    /// The numbers of its first item and its first bin.
    pub first: Numbers,
    /// How many lines it has rejected.
    pub rejected: u64,
}

impl Shift {
    /// The very first shift.
    pub fn first(problem: Problem) -> Self {
        Self {
            number: 1,
            problem,
            unit: None,
            weight_unit: None,
            first: Numbers { seq: 1, bin: 1 },
            rejected: 0,
        }
    }

    /// Whether its open bins would mean the same with this problem and these units of size and weight.
    pub fn can_go_on(&self, problem: &Problem, unit: Option<Unit>, weight_unit: Option<Unit>) -> bool {
        let agree = |old: Option<Unit>, new| old.zip(new).is_none_or(|(old, new)| old == new);
        self.problem.has_same_bins(problem) && agree(self.unit, unit) && agree(self.weight_unit, weight_unit)
    }
}
