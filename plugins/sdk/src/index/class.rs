//! First fit within classes of bins.

use super::PerSlot;
use super::by_age::ByAge;
use super::scan::Scan;
use crate::{Bin, Item, Setup, Slot};

/// A [`FirstFitIndex`](super::FirstFitIndex) for each of a few classes, numbered from 0.
pub struct ClassIndex {
    empty: ByAge,
    queues: Vec<ByAge>,
    positions: PerSlot<u32>,
    classes: PerSlot<u32>,
    scan: Scan,
}

impl ClassIndex {
    /// An empty index.
    pub fn new(setup: &Setup) -> Self {
        Self {
            empty: ByAge::new(setup),
            queues: Vec::new(),
            positions: PerSlot::default(),
            classes: PerSlot::default(),
            scan: Scan::new(setup),
        }
    }

    /// The oldest bin of the class that accepts the item.
    pub fn first(&mut self, class: usize, item: Item) -> Option<Slot> {
        let found = self.queues.get_mut(class).and_then(|queue| queue.first(item));
        self.scan.assert_least(item, found, |entry| (entry.class == class).then_some(entry.age));
        found
    }

    /// The oldest bin of the class.
    pub fn oldest(&mut self, class: usize) -> Option<Slot> {
        self.queues.get_mut(class)?.oldest()
    }

    /// Adds a bin, as the newest of its class.
    pub fn insert(&mut self, class: usize, bin: &Bin) {
        if self.queues.len() <= class {
            self.queues.resize(class + 1, self.empty.clone());
        }
        self.classes[bin.slot] = class as u32;
        self.scan.insert(class, bin);
        self.queues[class].push(bin, &mut self.positions);
    }

    /// The class of a bin in the index.
    pub fn class(&self, slot: Slot) -> usize {
        self.classes[slot] as usize
    }

    /// Notes that a bin in the index took an item.
    pub fn update(&mut self, bin: &Bin) {
        let class = self.class(bin.slot);
        self.scan.update(bin);
        self.queues[class].update(bin, &mut self.positions);
    }

    /// Takes out a bin that is in the index.
    pub fn remove(&mut self, bin: &Bin) {
        let class = self.class(bin.slot);
        self.scan.remove(bin);
        self.queues[class].remove(bin, &mut self.positions);
    }
}
