//! A lane's open bins, by slot.

use stowd_model::{Bin, BinId, Problem, Rank, Size, Slot, Weight};
use stowd_sdk::PerSlot;

use super::rules::IsPlain;

/// Slots to a page. The table grows by pages, so that it never copies more than one.
const PAGE: usize = 2048;

/// What every problem needs of a bin. A vacant slot holds one with no items.
#[derive(Clone, Copy)]
struct Stored {
    id: BinId,
    load: Size,
    top: Rank,
    items: u32,
    /// An index into `sizes`.
    size: u32,
}

/// What only weights and `max_lift` need.
#[derive(Clone, Copy, Default)]
struct ForLimits {
    weight: Weight,
    bears: Weight,
    highest_rank: Rank,
}

/// An empty table, if the problem needs one. A plain problem never does, and so never fills it.
fn table_for_limits(problem: &Problem) -> Option<PerSlot<ForLimits>> {
    (problem.is_weighed() || problem.max_lift().is_some()).then(PerSlot::default)
}

pub(super) struct OpenBins {
    sizes: Vec<Size>,
    pages: Vec<Vec<Stored>>,
    for_limits: Option<PerSlot<ForLimits>>,
    slots: u32,
    vacant: Vec<Slot>,
}

impl OpenBins {
    pub fn new(problem: &Problem) -> Self {
        let for_limits = table_for_limits(problem);
        Self { sizes: problem.bins().into(), pages: Vec::new(), for_limits, slots: 0, vacant: Vec::new() }
    }

    pub fn len(&self) -> usize {
        self.slots as usize - self.vacant.len()
    }

    pub fn iter(&self) -> impl Iterator<Item = Bin> {
        self.taken().map(|slot| self.at(slot, false))
    }

    pub fn oldest_first(&self) -> impl Iterator<Item = Bin> {
        let mut slots: Vec<_> = self.taken().collect();
        slots.sort_unstable_by_key(|&slot| self.stored(slot).id);
        slots.into_iter().map(|slot| self.at(slot, false))
    }

    #[inline(always)]
    pub fn get(&self, slot: Slot, is_plain: IsPlain) -> Option<Bin> {
        let stored = self.pages.get(slot.index() / PAGE)?.get(slot.index() % PAGE)?;
        if stored.items > 0 { Some(self.whole(slot, stored, is_plain)) } else { None }
    }

    /// How many items the bin in this slot has; 0 if there is none.
    #[inline]
    pub fn items(&self, slot: Slot) -> u32 {
        self.get(slot, true).map_or(0, |bin| bin.items)
    }

    /// The bin in a slot that is known to be taken.
    #[inline(always)]
    pub fn at(&self, slot: Slot, is_plain: IsPlain) -> Bin {
        self.whole(slot, self.stored(slot), is_plain)
    }

    /// An empty bin in a vacant slot, to be [`put`](Self::put) there once it has an item.
    #[inline(always)]
    pub fn open(&mut self, id: BinId, capacity: Size) -> Bin {
        let slot = self.vacant.pop().unwrap_or_else(|| {
            if (self.slots as usize).is_multiple_of(PAGE) {
                // Most lanes stay small.
                self.pages.push(Vec::with_capacity(if self.slots == 0 { 0 } else { PAGE }));
            }
            self.slots += 1;
            Slot::new(self.slots - 1)
        });
        Bin::new(id, slot, capacity)
    }

    #[inline(always)]
    pub fn put(&mut self, bin: Bin, is_plain: IsPlain) {
        let Bin { id, capacity, load, top, slot, items, weight, bears, highest_rank, .. } = bin;
        let size = if self.sizes.len() == 1 {
            0
        } else {
            self.sizes.partition_point(|&size| size > capacity) as u32
        };
        let stored = Stored { id, load, top, items, size };
        let page = &mut self.pages[slot.index() / PAGE];
        match page.get_mut(slot.index() % PAGE) {
            Some(place) => *place = stored,
            None => page.push(stored),
        }
        if !is_plain && let Some(for_limits) = &mut self.for_limits {
            for_limits[slot] = ForLimits { weight, bears, highest_rank };
        }
    }

    #[inline]
    pub fn vacate(&mut self, slot: Slot) {
        self.pages[slot.index() / PAGE][slot.index() % PAGE].items = 0;
        self.vacant.push(slot);
    }

    /// Takes the problem with another `max_lift`, under which each bin has this [`Bin::highest_rank`].
    pub fn change_max_lift(&mut self, problem: &Problem, highest_rank: impl Fn(&Bin) -> Rank) {
        let mut for_limits = table_for_limits(problem);
        if let Some(table) = &mut for_limits {
            for bin in self.iter() {
                table[bin.slot] =
                    ForLimits { weight: bin.weight, bears: bin.bears, highest_rank: highest_rank(&bin) };
            }
        }
        self.for_limits = for_limits;
    }

    fn taken(&self) -> impl Iterator<Item = Slot> {
        (0..)
            .zip(self.pages.iter().flatten())
            .filter(|(_, stored)| stored.items > 0)
            .map(|(slot, _)| Slot::new(slot))
    }

    #[inline(always)]
    fn stored(&self, slot: Slot) -> &Stored {
        &self.pages[slot.index() / PAGE][slot.index() % PAGE]
    }

    #[inline(always)]
    fn whole(&self, slot: Slot, stored: &Stored, is_plain: IsPlain) -> Bin {
        let mut bin = Bin::new(stored.id, slot, self.sizes[stored.size as usize]);
        (bin.load, bin.top, bin.items) = (stored.load, stored.top, stored.items);
        if !is_plain && let Some(for_limits) = &self.for_limits {
            let ForLimits { weight, bears, highest_rank } = for_limits[slot];
            (bin.weight, bin.bears, bin.highest_rank) = (weight, bears, highest_rank);
        }
        bin
    }
}
