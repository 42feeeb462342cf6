//! What each move costs: the waste to expect of the bin with the item, less that without it.
//!
//! The [waste table](super::waste_table) rates each bin as if it were alone. Two corrections are made
//! here for the other bins. Those with the same room queue for the same items, so each waits longer;
//! that spreads the rooms out, as the sum-of-squares heuristic does. And at `max_open` a new bin also
//! costs what the evicted one loses.
//!
//! Costs are in largest bins.

use stowd_sdk::{Bin, Item, Setup};

use super::bins::{Bins, Move, RatedBin};
use super::waste_table::{Rating, WasteTable};

/// How many times its own wait a bin loses to each other bin with the same room.
const WAITS_PER_COMPETITOR: f32 = 1.5;
/// The weight of a bin's room, just enough to settle ties for the fuller bin.
const ROOM_TIE_BREAK: f32 = 1e-4;

/// The open bins as a complete table sees them.
pub struct Costs<'a> {
    setup: &'a Setup,
    table: &'a WasteTable,
    bins: &'a Bins,
}

pub struct Proposal {
    pub best: Move,
    /// How much less the item would cost if `max_open` allowed one more bin.
    pub limit_cost: f32,
}

impl<'a> Costs<'a> {
    pub fn new(setup: &'a Setup, table: &'a WasteTable, bins: &'a Bins) -> Self {
        debug_assert!(table.is_complete());
        Self { setup, table, bins }
    }

    /// The least waste that the item adds in a shortlisted or new bin, if any takes it.
    pub fn least_added_waste(&self, item: Item) -> Option<f32> {
        let (table, row) = (self.table, self.table.grid.row(item.rank));
        let waste_after = |rated: &RatedBin| table.rate_with(rated.bin, &rated.keys, item, row).waste;
        let accepting = self.bins.accepting(&self.setup.problem, item);
        let open = accepting.map(|rated| waste_after(rated) - rated.rating.waste);
        let new =
            self.new_bins(item).map(|new| waste_after(&new) + table.measure.surcharge(new.bin.capacity));
        open.chain(new).reduce(f32::min)
    }

    /// The cheapest of the shortlist, one bin of the overflow that takes the item, and the new bins.
    pub fn propose(&self, item: Item, overflow_bin: Option<Bin>) -> Proposal {
        let Self { setup, table, bins } = self;
        let row = table.grid.row(item.rank);
        let waste_after = |rated: &RatedBin| {
            let after = table.rate_with(rated.bin, &rated.keys, item, row);
            let (capacity, load) = table.measure.capacity_and_load(&rated.bin);
            waste_in_queue(after, bins.count_at(after.cell))
                + ROOM_TIE_BREAK * table.measure.in_bins(capacity - load)
        };

        let shortlisted = bins.accepting(&setup.problem, item).map(|rated| {
            let competitors = bins.count_at(rated.rating.cell).saturating_sub(1);
            (&rated.bin, waste_after(rated) - waste_in_queue(rated.rating, competitors))
        });
        // A bin in the overflow is as good as given up, so whatever it still takes is a gain.
        let overflow = overflow_bin.as_ref().map(|bin| {
            (bin, waste_after(&RatedBin::new(table, bins.stack(*bin))) - table.waste_if_closed(bin))
        });
        let cheapest_open = cheapest(shortlisted.chain(overflow));

        let new_bins = self.new_bins(item).map(|new| {
            let surcharge = table.measure.surcharge(new.bin.capacity);
            // Prices that run high make an empty bin look like a profit, which it never is.
            (new.bin, waste_after(&new) + surcharge - (new.rating.waste + surcharge).min(0.0))
        });
        let (new, new_cost) = cheapest(new_bins).unwrap_or((Bin::empty(setup.problem.new_bin(item)), 0.0));

        let to_evict = bins.are_at_limit(setup).then(|| bins.cheapest_to_close()).flatten();
        let eviction_loss = to_evict.map_or(0.0, |rated| rated.rating.closing_loss);
        match cheapest_open {
            Some((&bin, cost)) if cost <= new_cost + eviction_loss => {
                Proposal { best: Move::to(bin), limit_cost: (cost - new_cost).max(0.0).min(eviction_loss) }
            }
            _ => Proposal {
                best: Move { bin: new, evict: to_evict.map(|rated| rated.bin.slot) },
                limit_cost: eviction_loss,
            },
        }
    }

    fn new_bins(&self, item: Item) -> impl Iterator<Item = RatedBin> {
        let problem = &self.setup.problem;
        let empty = problem.bins().iter().map(|&size| Bin::empty(size));
        let taking = empty.filter(move |bin| problem.accepts(bin, item));
        taking.map(|bin| RatedBin::new(self.table, self.bins.stack(bin)))
    }
}

/// A bin's waste when it waits behind others with the same room. The delay's cost levels off at the
/// closing loss, since no bin wastes more than by closing now.
#[inline]
fn waste_in_queue(rating: Rating, competitors: u16) -> f32 {
    let Rating { waste, waiting_cost, closing_loss, .. } = rating;
    let delay = WAITS_PER_COMPETITOR * waiting_cost * f32::from(competitors);
    if delay > 0.0 { waste + delay * closing_loss / (delay + closing_loss) } else { waste }
}

/// The first of equals.
fn cheapest<T>(options: impl Iterator<Item = (T, f32)>) -> Option<(T, f32)> {
    options.reduce(|best, next| if next.1 < best.1 { next } else { best })
}
