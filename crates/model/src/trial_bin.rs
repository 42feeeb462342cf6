//! A bin for trying out placements under any limits.

use crate::{Bin, Item, Problem, Rank, Size};

/// A [`Bin`] together with the ranks that `max_lift` needs to remember. Without that limit it
/// allocates nothing.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct TrialBin {
    /// Its state, for [`Problem::accepts`].
    pub bin: Bin,
    /// Its lowest `max_lift` + 1 ranks, highest first.
    lowest: Vec<Rank>,
}

impl TrialBin {
    /// An empty bin with no name.
    pub fn empty(capacity: Size) -> Self {
        Self { bin: Bin::empty(capacity), lowest: Vec::new() }
    }

    /// Adds an item unchecked.
    pub fn add(&mut self, problem: &Problem, item: Item) {
        self.bin.add(item);
        let Some(max_lift) = problem.max_lift() else { return };
        self.lowest.insert(self.lowest.partition_point(|&rank| rank >= item.rank), item.rank);
        if self.lowest.len() - 1 > max_lift as usize {
            self.lowest.remove(0);
        }
        self.bin.highest_rank = problem.highest_rank(&self.lowest);
    }
}
