//! What the engine says of an item.

use std::fmt;

use stowd_model::{Bin, Goal, Item, Problem, Rank, Size, Weight};

use super::Rules;

/// Where an item went.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Placement<'a> {
    /// The item's number, from 1, across all lanes.
    pub seq: u64,
    /// Its bin, with the item in it.
    pub bin: Bin,
    /// Its position in the bin; 1 is the bottom.
    pub level: u32,
    /// Under `resort`, how many items are lifted out and put back above it.
    pub lifted: Option<u32>,
    /// Whether the bin is new.
    pub opened: bool,
    /// The bins that close, the item's own last.
    pub closed: &'a [Closed],
    /// Whether first fit stood in for a heuristic that failed.
    pub fallback: bool,
}

/// A bin that has closed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Closed {
    /// Its final state.
    pub bin: Bin,
    /// Why.
    pub reason: Reason,
}

/// Why a bin closed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Reason {
    /// Packed to exactly its size, or with `max_items`.
    Full,
    /// Its load reached its size.
    Covered,
    /// The heuristic gave it up.
    Retired,
    /// Its position was needed to stay within `max_open`.
    Evicted,
    /// It took no item for the set time.
    Idle,
    /// It was closed by hand.
    Operator,
    /// The shift ended.
    Shift,
}

impl Reason {
    #[doc(hidden)]
    pub const ALL: [Self; 7] =
        [Self::Full, Self::Covered, Self::Retired, Self::Evicted, Self::Idle, Self::Operator, Self::Shift];

    /// The name in replies.
    #[inline]
    pub fn name(self) -> &'static str {
        ["full", "covered", "retired", "evicted", "idle", "operator", "shift"][self as usize]
    }

    #[doc(hidden)]
    #[inline]
    pub fn named(name: &str) -> Option<Self> {
        Self::ALL.into_iter().find(|reason| reason.name() == name)
    }

    /// Why a bin closes upon taking an item.
    #[inline(always)]
    pub(super) fn after_item(rules: Rules<'_>, bin: &Bin) -> Self {
        match rules.problem.goal() {
            _ if !rules.is_finished(bin) => Self::Retired,
            Goal::Pack => Self::Full,
            Goal::Cover => Self::Covered,
        }
    }
}

impl fmt::Display for Reason {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

/// Why an item was not placed. A refusal changes nothing.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Refusal {
    /// When packing, no bin holds it.
    #[error("size {size} exceeds the largest bin, {largest}")]
    TooLarge {
        /// The item's size.
        size: Size,
        /// The largest bin size.
        largest: Size,
    },
    /// Its size is zero, or its size, rank or weight is above 10^9.
    #[error("a size must be above 0, and a size, rank or weight at most {}", Size::MAX)]
    OutOfRange,
    /// Its lane is new, and there are as many as allowed.
    #[error("this shift already has {limit} lanes; start a new shift or raise input.max_lanes")]
    TooManyLanes {
        /// The limit in force.
        limit: usize,
    },
    /// No bin that holds its size carries its weight.
    #[error(
        "weight {weight} exceeds max_weight, which is {most} for the strongest bin that holds size {size}"
    )]
    TooHeavy {
        /// The item's size.
        size: Size,
        /// The item's weight.
        weight: Weight,
        /// The highest `max_weight` of the bins that hold that size.
        most: Weight,
    },
}

impl Refusal {
    /// Refuses an item that the problem does not admit.
    #[doc(hidden)]
    pub fn check(problem: &Problem, item: Item) -> Result<(), Self> {
        Self::check_by(Rules::new(problem, false), item)
    }

    #[inline(always)]
    pub(crate) fn check_by(rules: Rules<'_>, item: Item) -> Result<(), Self> {
        if rules.admits(item) {
            Ok(())
        } else {
            Err(Self::of(rules.problem, item.size, item.rank, item.weight))
        }
    }

    #[cold]
    fn of(problem: &Problem, size: Size, rank: Rank, weight: Weight) -> Self {
        if size == Size::ZERO || size > Size::MAX || rank > Rank::MAX || weight > Weight::MAX {
            return Self::OutOfRange;
        }
        match problem.bin_types().iter().filter(|bin| bin.size >= size).map(|bin| bin.max_weight).max() {
            Some(most) => Self::TooHeavy { size, weight, most },
            None => Self::TooLarge { size, largest: problem.largest() },
        }
    }
}
