//! A lane's latest items, for a new instance of the heuristic to learn from. They outlast a shift.

use stowd_model::{Item, ItemList};

const KEPT: usize = 4096;

/// A ring that, once full, overwrites its oldest item. It does less for each item than a `VecDeque`.
#[derive(Default)]
pub(super) struct RecentItems {
    items: ItemList,
    /// Where the next item goes.
    next: usize,
}

impl RecentItems {
    #[inline(always)]
    pub fn push(&mut self, item: Item) {
        if self.next < self.items.len() {
            self.items.set(self.next, item)
        } else {
            self.items.push(item)
        }
        self.next = (self.next + 1) % KEPT;
    }

    pub fn oldest_first(&self) -> impl Iterator<Item = Item> {
        (self.next..self.items.len()).chain(0..self.next).map(|index| self.items.at(index))
    }
}

#[cfg(test)]
mod tests {
    use stowd_model::Size;

    use super::*;

    #[test]
    fn keeps_the_latest_items_in_order() {
        for count in [0, 3, KEPT, KEPT + 1, 2 * KEPT + 5] {
            let items: Vec<_> = (0..count as u64).map(|nanos| Item::new(Size::from_nanos(nanos))).collect();
            let mut recent = RecentItems::default();
            items.iter().for_each(|&item| recent.push(item));
            assert_eq!(recent.oldest_first().collect::<Vec<_>>(), items[count.saturating_sub(KEPT)..]);
        }
    }
}
