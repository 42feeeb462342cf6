//! Open bins by the room they have left.

use super::PerSlot;
use super::kd_forest::KdForest;
use super::scan::Scan;
use super::treap::Treap;
use crate::{Bin, Item, Problem, Rank, Setup, Size, Slot};

enum ByRoom {
    Unweighed(Treap),
    Weighed(KdForest, PerSlot<u32>),
}

/// Finds the open bin with the least room that accepts an item, the oldest of equals.
///
/// Each operation takes O(log n), expected. Where weights decide too, it is a search in k-d trees.
pub struct BestFitIndex {
    bins: ByRoom,
    problem: Problem,
    scan: Scan,
}

impl BestFitIndex {
    /// An empty index.
    pub fn new(setup: &Setup) -> Self {
        let bins = if setup.problem.limits_weight() {
            ByRoom::Weighed(KdForest::default(), PerSlot::default())
        } else {
            ByRoom::Unweighed(Treap::new())
        };
        Self { bins, problem: setup.problem.clone(), scan: Scan::new(setup) }
    }

    /// The fullest bin that accepts the item.
    pub fn best(&self, item: Item) -> Option<Slot> {
        let found = self.tightest_for(self.problem.room_needed(item), item);
        self.scan.assert_least(item, found, |entry| Some((entry.bin.room(), entry.bin.id)));
        found
    }

    /// Of the bins on which this rank may rest, the one with the least room not below `room`.
    pub fn tightest(&self, room: Size, rank: Rank) -> Option<Slot> {
        self.tightest_for(room, Item::ranked(room, rank))
    }

    /// Of the bins that take the item's rank and weight, the one with the least room not below `room`.
    fn tightest_for(&self, room: Size, item: Item) -> Option<Slot> {
        match &self.bins {
            ByRoom::Unweighed(treap) => treap.tightest(room, item.rank),
            ByRoom::Weighed(forest, _) => forest.find(Item::ranked(room, item.rank).weighing(item.weight)),
        }
    }

    /// Adds a bin.
    pub fn insert(&mut self, bin: &Bin) {
        self.scan.insert(0, bin);
        let headroom = self.problem.headroom(bin);
        match &mut self.bins {
            ByRoom::Unweighed(treap) => treap.insert(bin, headroom.rank),
            ByRoom::Weighed(forest, positions) => {
                forest.insert(bin.slot, headroom, (bin.room().nanos(), bin.id.get()), positions)
            }
        }
    }

    /// Notes that a bin in the index took an item.
    pub fn update(&mut self, bin: &Bin) {
        self.remove(bin);
        self.insert(bin);
    }

    /// Takes out a bin that is in the index.
    pub fn remove(&mut self, bin: &Bin) {
        self.scan.remove(bin);
        match &mut self.bins {
            ByRoom::Unweighed(treap) => treap.remove(bin.slot),
            ByRoom::Weighed(forest, positions) => _ = forest.remove(bin.slot, positions),
        }
    }
}
