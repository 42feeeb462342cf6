//! The room in bins that the baseline has stopped following, in brief.
//!
//! The baseline follows only so many bins, and drops those with the least room. That room is mostly
//! useless, until the items become smaller. First fit would then fill it, and a baseline that opened
//! new bins instead would seem to fall behind, and so allow moves that are not safe.

use stowd_sdk::{Goal, Setup, Size};

/// Steps of room to the largest bin.
const STEPS: usize = 256;

#[derive(Default)]
pub struct Leftovers {
    /// How many bins have each number of steps, rounded up in first fit's favour. Empty until the first is added.
    counts: Vec<u32>,
}

impl Leftovers {
    /// Whether one number says which items a bin takes, as this needs.
    pub fn can_describe(setup: &Setup) -> bool {
        setup.problem.goal() == Goal::Pack && !setup.ranked && !setup.problem.limits_weight()
    }

    pub fn clear(&mut self) {
        self.counts.clear();
    }

    /// Adds a bin that takes items up to this size.
    pub fn add(&mut self, setup: &Setup, room: Size) {
        self.counts.resize(STEPS + 1, 0);
        let count = &mut self.counts[STEPS.min(room.nanos().div_ceil(step(setup)) as usize)];
        *count = count.saturating_add(1);
    }

    /// Takes out the bin with the least room for this size, and gives that room.
    pub fn take(&mut self, setup: &Setup, size: Size) -> Option<Size> {
        let least = size.nanos().div_ceil(step(setup)) as usize;
        let (steps, count) = self.counts.iter_mut().enumerate().skip(least).find(|(_, count)| **count > 0)?;
        *count -= 1;
        Some(Size::from_nanos(steps as u64 * step(setup)).min(setup.problem.largest()))
    }
}

fn step(setup: &Setup) -> u64 {
    setup.problem.largest().nanos().div_ceil(STEPS as u64)
}
