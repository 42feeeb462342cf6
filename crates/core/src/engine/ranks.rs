//! Under `resort`, the ranks in each open bin of a lane.

use stowd_model::{Bin, Rank};
use stowd_sdk::PerSlot;

use super::Rules;

/// Each bin's ranks from the bottom up. A slot's list is cleared when its next bin takes its first
/// item, so its memory is reused.
#[derive(Default)]
pub(super) struct Ranks(PerSlot<Vec<Rank>>);

impl Ranks {
    /// Adds a rank to a bin that does not count it yet, above all that are as high or higher, and
    /// gives how many are lifted for it.
    #[inline(always)]
    pub fn add(&mut self, rules: Rules<'_>, bin: &mut Bin, rank: Rank) -> u32 {
        let ranks = &mut self.0[bin.slot];
        let below = sort_in(ranks, bin.items as usize, rank);
        if !rules.is_plain {
            bin.highest_rank = rules.problem.highest_rank(ranks);
        }
        bin.items - below as u32
    }

    pub fn of(&self, bin: &Bin) -> &[Rank] {
        &self.0[bin.slot]
    }
}

/// Gives how many of the `held` ranks stay below the new one.
fn sort_in(ranks: &mut Vec<Rank>, held: usize, rank: Rank) -> usize {
    ranks.truncate(held);
    let below = ranks.partition_point(|&other| other >= rank);
    ranks.insert(below, rank);
    below
}
