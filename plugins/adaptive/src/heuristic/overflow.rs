//! The open bins that are off the shortlist.

use stowd_sdk::{Bin, BinId, FirstFitIndex, Item, Rank, Setup, Size, Slot, Weight};

/// Slots to a page.
const PAGE: usize = 256;

/// A table by slot, in pages so that it grows without a pause to copy it.
#[derive(Default)]
struct Paged<T>(Vec<Vec<T>>);

impl<T: Copy + Default> Paged<T> {
    fn get(&self, slot: Slot) -> Option<T> {
        self.0.get(slot.index() / PAGE)?.get(slot.index() % PAGE).copied()
    }

    fn set(&mut self, slot: Slot, value: T) {
        let page = slot.index() / PAGE;
        if self.0.len() <= page {
            self.0.resize(page + 1, Vec::new());
        }
        self.0[page].resize(PAGE, T::default());
        self.0[page][slot.index() % PAGE] = value;
    }
}

/// What every problem needs of a bin. A vacant slot has no items.
#[derive(Clone, Copy, Default)]
struct Stored {
    id: BinId,
    capacity: Size,
    load: Size,
    top: Rank,
    items: u32,
}

/// What only limits need.
#[derive(Clone, Copy, Default)]
struct ForLimits {
    weight: Weight,
    bears: Weight,
    highest_rank: Rank,
}

pub struct Overflow {
    stored: Paged<Stored>,
    for_limits: Option<Paged<ForLimits>>,
    index: FirstFitIndex,
}

impl Overflow {
    pub fn new(setup: &Setup) -> Self {
        let for_limits = setup.problem.has_limits().then(Paged::default);
        Self { stored: Paged::default(), for_limits, index: FirstFitIndex::new(setup) }
    }

    pub fn get(&self, slot: Slot) -> Option<Bin> {
        let Stored { id, capacity, load, top, items } = self.stored.get(slot).filter(|bin| bin.items > 0)?;
        let mut bin = Bin::new(id, slot, capacity);
        (bin.load, bin.top, bin.items) = (load, top, items);
        if let Some(table) = &self.for_limits {
            ForLimits { weight: bin.weight, bears: bin.bears, highest_rank: bin.highest_rank } =
                table.get(slot)?;
        }
        Some(bin)
    }

    /// Of the bins that take the item, the one that has been here longest.
    pub fn first(&mut self, item: Item) -> Option<Bin> {
        let slot = self.index.first(item)?;
        self.get(slot)
    }

    pub fn insert(&mut self, bin: Bin) {
        self.index.insert(&bin);
        let Bin { id, capacity, load, top, slot, items, weight, bears, highest_rank, .. } = bin;
        self.stored.set(slot, Stored { id, capacity, load, top, items });
        if let Some(table) = &mut self.for_limits {
            table.set(slot, ForLimits { weight, bears, highest_rank });
        }
    }

    pub fn remove(&mut self, slot: Slot) {
        if let Some(bin) = self.get(slot) {
            self.index.remove(&bin);
            self.stored.set(slot, Stored::default());
        }
    }
}
