//! Running sums over a shift.

use stowd_model::{Bin, Goal, Item, Problem};

use super::Rules;

/// A shift's items and bins, over all lanes.
#[derive(Clone, Debug, Default)]
pub struct ShiftTotals {
    /// Items placed, less those removed.
    pub items: u64,
    /// Items removed.
    pub removed: u64,
    /// Bins opened, less those emptied.
    pub opened: u64,
    /// Bins closed.
    pub closed: u64,
    /// The costs of the bins that count towards the value, in billionths.
    pub cost: u128,
    /// The sizes of those bins.
    capacity: u128,
    /// Their loads.
    load: u128,
}

impl ShiftTotals {
    /// `bin` has the item in it, and `counted` is whether it counted towards the value before.
    #[inline(always)]
    pub(super) fn count_item(&mut self, rules: Rules<'_>, item: Item, bin: &Bin, counted: bool) {
        // Multiplying by 0 or 1 spares a branch that no processor could predict.
        let begins_to_count = u64::from(rules.problem.counts(bin) & !counted);
        self.items += 1;
        self.opened += u64::from(bin.items == 1);
        self.cost += u128::from(rules.cost(bin.capacity) * begins_to_count);
        self.capacity += u128::from(bin.capacity.nanos() * begins_to_count);
        self.load += u128::from(bin.load.nanos() * begins_to_count + item.size.nanos() * u64::from(counted));
    }

    /// `bin` is open, and no longer has the item in it.
    pub(super) fn count_removal(&mut self, problem: &Problem, item: Item, bin: &Bin) {
        (self.items, self.removed) = (self.items - 1, self.removed + 1);
        self.opened -= u64::from(bin.items == 0);
        // When covering, an open bin has never counted.
        if problem.goal() == Goal::Pack {
            self.load -= u128::from(item.size.nanos());
            if bin.items == 0 {
                self.cost -= u128::from(problem.cost(bin.capacity).nanos());
                self.capacity -= u128::from(bin.capacity.nanos());
            }
        }
    }

    /// Bins open now.
    pub fn open(&self) -> u64 {
        self.opened - self.closed
    }

    /// Load over size for the bins that count: at most 1 when packing, at least 1 when covering.
    pub fn fill(&self) -> Option<f64> {
        (self.capacity > 0).then(|| self.load as f64 / self.capacity as f64)
    }
}
