//! The oldest open bin that takes an item.

use super::PerSlot;
use super::by_age::ByAge;
use super::scan::Scan;
use crate::{Bin, Item, Setup, Slot};

/// Finds the oldest open bin that accepts an item.
///
/// Each operation takes O(log n), amortised; O(log² n) when packing under `stack` with a separate
/// rank, where two keys decide. Where weights decide too, it is a search in k-d trees.
pub struct FirstFitIndex {
    queue: ByAge,
    positions: PerSlot<u32>,
    scan: Scan,
}

impl FirstFitIndex {
    /// An empty index.
    pub fn new(setup: &Setup) -> Self {
        Self { queue: ByAge::new(setup), positions: PerSlot::default(), scan: Scan::new(setup) }
    }

    /// The oldest bin that accepts the item.
    #[inline]
    pub fn first(&mut self, item: Item) -> Option<Slot> {
        let found = self.queue.first(item);
        self.scan.assert_least(item, found, |entry| Some(entry.age));
        found
    }

    /// The oldest bin of all.
    pub fn oldest(&mut self) -> Option<Slot> {
        self.queue.oldest()
    }

    /// Adds a bin, as the newest.
    #[inline]
    pub fn insert(&mut self, bin: &Bin) {
        self.scan.insert(0, bin);
        self.queue.push(bin, &mut self.positions);
    }

    /// Notes that a bin in the index took an item.
    #[inline]
    pub fn update(&mut self, bin: &Bin) {
        self.scan.update(bin);
        self.queue.update(bin, &mut self.positions);
    }

    /// Takes out a bin that is in the index.
    #[inline]
    pub fn remove(&mut self, bin: &Bin) {
        self.scan.remove(bin);
        self.queue.remove(bin, &mut self.positions);
    }
}
