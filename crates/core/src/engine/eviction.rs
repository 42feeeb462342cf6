//! Which bin gives up its position when the heuristic names none.

use std::hint::select_unpredictable;

use stowd_model::{Bin, Slot};
use stowd_sdk::Setup;

/// A bin in the tournament; the least `order` goes first.
#[derive(Clone, Copy, PartialEq, Eq)]
struct Entry {
    /// Its prospects in the upper half, and its number, which is its age, in the lower.
    order: u128,
    slot: Slot,
}

const VACANT: Entry = Entry { order: u128::MAX, slot: Slot::new(0) };

/// A tournament over the slots, in which the bin least likely to be of further use wins.
pub(super) struct Eviction {
    setup: Setup,
    /// The winner is at 1, and the slots are the second half.
    tree: Vec<Entry>,
}

impl Eviction {
    pub fn new(setup: Setup, bins: impl Iterator<Item = Bin>) -> Self {
        let mut eviction = Self { setup, tree: vec![VACANT; 2] };
        bins.for_each(|bin| eviction.enter(&bin));
        eviction
    }

    pub fn first(&self) -> Option<Slot> {
        (self.tree[1] != VACANT).then_some(self.tree[1].slot)
    }

    /// Adds or updates a bin.
    pub fn enter(&mut self, bin: &Bin) {
        let order = u128::from(self.setup.prospects(bin)) << 64 | u128::from(bin.id.get());
        self.set(bin.slot, Entry { order, slot: bin.slot });
    }

    pub fn remove(&mut self, slot: Slot) {
        self.set(slot, VACANT);
    }

    fn set(&mut self, slot: Slot, entry: Entry) {
        if slot.index() >= self.tree.len() / 2 {
            let (old, slots) =
                (self.tree.split_off(self.tree.len() / 2), (slot.index() + 1).next_power_of_two());
            self.tree = vec![VACANT; 2 * slots];
            old.into_iter().filter(|&entry| entry != VACANT).for_each(|entry| self.set(entry.slot, entry));
        }
        let (mut at, mut winner) = (self.tree.len() / 2 + slot.index(), entry);
        self.tree[at] = winner;
        while at > 1 {
            let sibling = self.tree[at ^ 1];
            let sibling_wins = sibling.order < winner.order;
            winner.order = select_unpredictable(sibling_wins, sibling.order, winner.order);
            winner.slot = select_unpredictable(sibling_wins, sibling.slot, winner.slot);
            at /= 2;
            self.tree[at] = winner;
        }
    }
}
