//! The items in a lane's open bins, kept so that one can be taken out again.
//!
//! Items are placed often and removed seldom, so placing only appends a row. Nothing is done when a
//! bin closes: an open bin with n items owns the last n rows that name its slot, and any earlier such
//! row is of a bin that has gone. Those rows are dropped whenever the journal has grown by half.

use stowd_model::{Item, ItemList, Slot};
use stowd_sdk::PerSlot;

use super::bins::OpenBins;

/// A shorter journal is not worth a pass.
const SHORTEST_TO_CLEAN: usize = 256;

/// Three columns, in order of `seq`.
#[derive(Default)]
pub(super) struct Journal {
    seqs: Vec<u64>,
    slots: Vec<Slot>,
    items: ItemList,
    /// The length after the latest cleaning.
    cleaned: usize,
}

impl Journal {
    /// `bins` has the item in its bin already.
    pub fn add(&mut self, seq: u64, slot: Slot, item: Item, bins: &OpenBins) {
        self.seqs.push(seq);
        self.slots.push(slot);
        self.items.push(item);
        if self.seqs.len() > SHORTEST_TO_CLEAN.max(self.cleaned + self.cleaned / 2) {
            self.clean(bins);
        }
    }

    /// Takes out an item that is in an open bin. Gives it with its slot and with the bin's other
    /// items, oldest first.
    pub fn remove(&mut self, seq: u64, bins: &OpenBins) -> Option<(Slot, Item, Vec<Item>)> {
        let row = self.seqs.binary_search(&seq).ok()?;
        let slot = self.slots[row];
        let of_slot = (0..self.slots.len()).rev().filter(|&row| self.slots[row] == slot);
        let rows: Vec<usize> = of_slot.take(bins.get(slot)?.items as usize).collect();
        if !rows.contains(&row) {
            return None;
        }
        let others =
            rows.into_iter().rev().filter(|&other| other != row).map(|row| self.items.at(row)).collect();
        self.seqs.remove(row);
        self.slots.remove(row);
        Some((slot, self.items.remove(row), others))
    }

    fn clean(&mut self, bins: &OpenBins) {
        // For each slot, how many rows name it from the current one on.
        let mut rows_left = PerSlot::<u64>::default();
        self.slots.iter().for_each(|&slot| rows_left[slot] += 1);
        let mut kept = 0;
        for row in 0..self.seqs.len() {
            let slot = self.slots[row];
            if bins.get(slot).is_some_and(|bin| rows_left[slot] <= u64::from(bin.items)) {
                (self.seqs[kept], self.slots[kept]) = (self.seqs[row], slot);
                self.items.set(kept, self.items.at(row));
                kept += 1;
            }
            rows_left[slot] -= 1;
        }
        self.seqs.truncate(kept);
        self.slots.truncate(kept);
        self.items.truncate(kept);
        self.cleaned = kept;
    }
}
