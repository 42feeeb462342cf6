//! Checks an index against a linear scan by the model's rule, in debug builds.
//!
//! A failed check panics inside the heuristic, so the host logs it and marks the reply `fallback`.
//! That is what fails a test: those that run a heuristic allow no such reply.

use super::PerSlot;
use crate::{Bin, Item, Setup, Slot};

/// Up to this many slots, every answer is checked. Beyond it a share of them is, so that a scan costs
/// an answer no more than this on average and a long feed does not take quadratic time.
const SLOTS_PER_ANSWER: usize = 256;

pub(super) struct Entry {
    pub bin: Bin,
    pub class: usize,
    /// Rises in order of insertion.
    pub age: usize,
}

struct Copied {
    setup: Setup,
    entries: PerSlot<Option<Entry>>,
    changes: usize,
}

/// A plain copy of what the index was told; nothing in a release build.
pub(super) struct Scan(Option<Box<Copied>>);

impl Scan {
    pub fn new(setup: &Setup) -> Self {
        let copied = || Box::new(Copied { setup: setup.clone(), entries: PerSlot(Vec::new()), changes: 0 });
        Self(cfg!(debug_assertions).then(copied))
    }

    #[inline]
    pub fn insert(&mut self, class: usize, bin: &Bin) {
        self.change(bin.slot, |entry, age| *entry = Some(Entry { bin: *bin, class, age }));
    }

    #[inline]
    pub fn update(&mut self, bin: &Bin) {
        self.change(bin.slot, |entry, _| entry.iter_mut().for_each(|entry| entry.bin = *bin));
    }

    #[inline]
    pub fn remove(&mut self, bin: &Bin) {
        self.change(bin.slot, |entry, _| *entry = None);
    }

    /// Asserts that, of the bins that accept the item and have a key, `found` has the least.
    #[inline]
    pub fn assert_least<K: Ord>(&self, item: Item, found: Option<Slot>, key: impl Fn(&Entry) -> Option<K>) {
        let Some(Copied { setup, entries, changes }) = self.0.as_deref().filter(|_| cfg!(debug_assertions))
        else {
            return;
        };
        let is_due = changes.is_multiple_of(entries.0.len() / SLOTS_PER_ANSWER + 1);
        // An index promises nothing for an item that its setup rules out, or of a bin that is closed.
        let is_foreseen =
            setup.problem.admits(item) && (setup.ranked || !setup.is_stacked() || !item.is_ranked());
        let chosen = found.and_then(|slot| entries[slot].as_ref());
        if !is_due || !is_foreseen || chosen.is_some_and(|entry| setup.problem.is_finished(&entry.bin)) {
            return;
        }
        let key = |entry: &Entry| key(entry).filter(|_| setup.problem.accepts(&entry.bin, item));
        let least = entries.0.iter().flatten().filter_map(key).min();
        assert!(
            chosen.and_then(key) == least && found.is_some() == least.is_some(),
            "for {item:?} the index found {found:?}, which a scan does not"
        );
    }

    #[inline]
    fn change(&mut self, slot: Slot, change: impl FnOnce(&mut Option<Entry>, usize)) {
        if let Some(copied) = self.0.as_deref_mut().filter(|_| cfg!(debug_assertions)) {
            copied.changes += 1;
            change(&mut copied.entries[slot], copied.changes);
        }
    }
}

#[cfg(all(test, debug_assertions))]
mod tests {
    use super::*;
    use crate::{BinId, Goal, Order, Problem, Size};

    #[test]
    fn any_answer_but_the_scans_panics() {
        let item = |nanos| Item::new(Size::from_nanos(nanos));
        let problem = Problem::new(Goal::Pack, Order::Stack, [Size::from_nanos(10)]).unwrap();
        let mut scan = Scan::new(&Setup::new(problem));
        for (slot, load) in [(0, 2), (1, 5), (2, 6), (3, 4)] {
            let mut bin = Bin::new(BinId::new(slot.into()), Slot::new(slot), Size::from_nanos(10));
            bin.add(item(load));
            scan.insert(0, &bin);
        }
        let passes = |size, found: Option<u32>| {
            let check = || scan.assert_least(item(size), found.map(Slot::new), |entry| Some(entry.age));
            std::panic::catch_unwind(check).is_ok()
        };
        let answers = [None, Some(0), Some(1), Some(2)];
        assert_eq!(answers.map(|found| passes(3, found)), [false, false, true, false]);
        assert_eq!(answers.map(|found| passes(7, found)), [true, false, false, false]);
    }
}
