//! A bin's future under `max_lift`, which its lowest `max_lift` + 1 ranks decide.
//!
//! The highest of those ranks is the bin's *key*: it takes any rank up to that. The item then replaces
//! the key among them. So with `max_lift` 1, a bin with the ranks 2 and 9 takes a 5 and then has the key
//! 5, or takes a 1 and then has the key 2. Under `stack` there is only the key, which is the top.
//!
//! The host shows a bin's top and key, but not the ranks between them. They are kept here.

use stowd_sdk::{Bin, Item, PerSlot, Problem, Rank, Slot};

/// A bin with its lowest ranks, and perhaps with one more item on trial.
#[derive(Clone, Copy)]
pub struct Stack<'a> {
    pub bin: Bin,
    /// Lowest first, without the item on trial. Empty unless items may be lifted.
    lowest: &'a [Rank],
    on_trial: Option<Rank>,
}

impl Stack<'_> {
    /// The bin with the item, unless that finishes it.
    pub fn with(mut self, problem: &Problem, item: Item) -> Option<Self> {
        debug_assert!(self.on_trial.is_none());
        self.bin.add(item);
        self.on_trial = Some(item.rank);
        if let Some(max_lift) = problem.max_lift() {
            self.bin.highest_rank = if max_lift == 0 { self.bin.top } else { self.rank(max_lift as usize) };
        }
        (!problem.is_finished(&self.bin)).then_some(self)
    }

    /// Its lowest `max_lift` + 1 ranks, lowest first; fewer if it has fewer items.
    pub fn lowest_ranks(&self, max_lift: usize) -> impl Iterator<Item = Rank> {
        (0..self.bin.items as usize).take_while(move |&index| index <= max_lift).map(|index| self.rank(index))
    }

    /// The rank with so many lower ones, up to `max_lift`. A place that no item has yet takes any rank.
    pub fn rank(&self, index: usize) -> Rank {
        let before = |index: usize| self.lowest.get(index).copied().unwrap_or(Rank::MAX);
        let Some(added) = self.on_trial else { return before(index) };
        before(index).min(index.checked_sub(1).map_or(added, |lower| before(lower).max(added)))
    }
}

/// The lowest ranks of some bins, by slot. It holds nothing unless items may be lifted.
pub struct LowestRanks {
    max_lift: usize,
    by_slot: PerSlot<Vec<Rank>>,
}

impl LowestRanks {
    pub fn new(problem: &Problem) -> Self {
        Self { max_lift: max_lift(problem), by_slot: PerSlot::default() }
    }

    #[inline]
    pub fn stack(&self, bin: Bin) -> Stack<'_> {
        let lowest = if self.max_lift > 0 && bin.items > 0 { &self.by_slot[bin.slot][..] } else { &[] };
        Stack { bin, lowest, on_trial: None }
    }

    /// Starts on a bin from what the host shows. Ranks that it does not show are taken to be the top's,
    /// which is the least that they can be.
    pub fn insert(&mut self, bin: &Bin) {
        let count = (bin.items as usize).min(self.max_lift.saturating_add(1));
        self.replace(bin.slot, std::iter::repeat_n(bin.top, count));
        self.correct_key(bin);
    }

    /// Starts on a bin as a copy of another.
    pub fn insert_copy(&mut self, slot: Slot, original: Stack) {
        self.replace(slot, original.lowest.iter().copied());
    }

    /// Notes that the bin, which is given as it is afterwards, took an item of this rank.
    pub fn add(&mut self, bin: &Bin, rank: Rank) {
        if bin.items == 1 {
            self.insert(bin);
        } else if self.max_lift > 0 {
            let ranks = &mut self.by_slot[bin.slot];
            ranks.truncate(self.max_lift);
            ranks.insert(ranks.partition_point(|&other| other <= rank), rank);
            self.correct_key(bin);
        }
    }

    fn replace(&mut self, slot: Slot, ranks: impl Iterator<Item = Rank>) {
        if self.max_lift > 0 {
            self.by_slot[slot].clear();
            self.by_slot[slot].extend(ranks);
        }
    }

    fn correct_key(&mut self, bin: &Bin) {
        if self.max_lift > 0
            && let Some(key) = self.by_slot[bin.slot].get_mut(self.max_lift)
        {
            *key = bin.highest_rank;
        }
    }
}

/// How many items may be lifted where ranks limit a bin: 0 under `stack`. Also 0 where they do not.
pub fn max_lift(problem: &Problem) -> usize {
    problem.max_lift().unwrap_or(0) as usize
}
