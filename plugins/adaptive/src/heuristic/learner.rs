//! Makes the next waste table a little with each item, while the last one is in use.
//!
//! A table rates a bin alone, but the bins compete: if all of them wait for the same scarce size, most
//! wait in vain. So each type of item has a *price*, the waste that it would add in the best other
//! bin, and a bin counts on an item only where it does better than that. Likewise a position under
//! `max_open` has a price. Both are shadow prices in the sense of Lagrangian relaxation. Each new table
//! moves them a damped step towards what the last table shows.
//!
//! Work is counted in table lookups and never in time, so the decisions do not depend on the machine.

use stowd_sdk::{Item, Setup};

use super::bins::Bins;
use super::costs::Costs;
use super::grid::Sampled;
use super::recent::RecentItems;
use super::waste_table::{HoldingCost, WasteTable};

/// The work that each item pays for. With a separate rank each lookup takes longer.
const LOOKUPS_PER_ITEM: isize = 1200;
const LOOKUPS_PER_RANKED_ITEM: isize = 700;
/// What other work counts as: sorting one item of the sample, finding one type's last price, and
/// solving one row of a column.
const LOOKUPS_TO_SORT_ITEM: usize = 8;
const LOOKUPS_TO_FIND_PRICE: usize = 8;
const LOOKUPS_TO_SOLVE_ROW: usize = 3;

/// The steady items that it takes to trust a table: at the start, and after a change of mix.
const WARM_UP_ITEMS: usize = 16;
const SETTLING_ITEMS: usize = 64;
/// A table is begun whenever the steady items have grown by one part in so many, or by so many items.
const REFRESH_PARTS: usize = 20;
const REFRESH_ITEMS: usize = 64;
/// The items in a sample with a separate rank, where few are alike and each costs lookups.
const RANKED_SAMPLE: usize = 512;

/// The total closing loss of the open bins, in largest bins, at which waiting costs double.
const TOLERATED_CLOSING_LOSS: f32 = 10.0;
/// How far a price moves with each table, times the mean item: errors add up over a bin's items.
const PRICE_STEP: f32 = 0.2;
/// Prices are set a little under what is observed, which damps their feedback on the table.
const ITEM_PRICE_DAMPING: f32 = 0.9;
const POSITION_PRICE_DAMPING: f32 = 0.75;
/// The items over which the price of a position is averaged.
const POSITION_PRICE_ITEMS: usize = 200;

/// How many more items to expect of a feed that has been steady for this many. It is a prior: the
/// longer a feed has run, the longer it is likely to go on.
fn expected_further_items(steady: usize) -> f32 {
    const AT_FIRST: f32 = 400.0;
    /// A feed that has been steady for this long is expected to last as long again, beyond `AT_FIRST`.
    const DOUBLING: f32 = 700.0;
    /// Beyond this, the sample's error outweighs any further patience.
    const AT_MOST: f32 = 20_000.0;
    (AT_FIRST + steady as f32 * steady as f32 / DOUBLING).min(AT_MOST)
}

/// Whether items differ in more than their size.
fn has_varied_items(setup: &Setup) -> bool {
    setup.ranked || setup.problem.limits_weight()
}

/// What is being done to the draft.
#[derive(Clone, Copy)]
enum Stage {
    Idle,
    /// The item types before this one have their price.
    Pricing {
        next_type: usize,
    },
    /// Its columns are being added.
    Tabulating,
}

pub struct Learner {
    recent: RecentItems,
    table: WasteTable,
    draft: WasteTable,
    stage: Stage,
    /// Items since the draft was begun.
    draft_age: usize,
    /// Negative after a step that cost more than was left.
    lookups_left: isize,
    position_price: f32,
    /// Scratch for [`Self::begin_draft`].
    sample: Vec<Sampled>,
}

impl Learner {
    pub fn new(setup: &Setup) -> Self {
        Self {
            recent: RecentItems::new(setup),
            table: WasteTable::new(setup),
            draft: WasteTable::new(setup),
            stage: Stage::Idle,
            draft_age: 0,
            lookups_left: 0,
            position_price: 0.0,
            sample: Vec::new(),
        }
    }

    /// The latest table; it is incomplete only during the first few items.
    pub fn table(&self) -> &WasteTable {
        &self.table
    }

    /// Whether there is a table, and the mix has not just changed.
    pub fn is_settled(&self) -> bool {
        self.table.is_complete() && (!self.recent.has_changed() || self.recent.steady() >= SETTLING_ITEMS)
    }

    pub fn observe(&mut self, item: Item) {
        let sizes_jumped = self.recent.push(item);
        if sizes_jumped {
            // The draft describes the old mix.
            self.stage = Stage::Idle;
        }
    }

    /// Notes what the limit on open bins cost one item.
    pub fn note_limit_cost(&mut self, cost: f32) {
        let items = self.recent.steady().clamp(1, POSITION_PRICE_ITEMS);
        self.position_price += (POSITION_PRICE_DAMPING * cost - self.position_price) / items as f32;
    }

    /// Does one item's share of the work. The first table is made in one go.
    pub fn work(&mut self, setup: &Setup, bins: &mut Bins) {
        self.draft_age += 1;
        let allowance = if has_varied_items(setup) { LOOKUPS_PER_RANKED_ITEM } else { LOOKUPS_PER_ITEM };
        self.lookups_left = self.lookups_left.min(0) + allowance;
        while self.lookups_left > 0 || !self.table.is_complete() {
            // Each step returns the lookups that it took.
            let lookups = match self.stage {
                Stage::Idle if self.is_draft_due(setup) => self.begin_draft(setup, bins),
                Stage::Idle => break,
                Stage::Pricing { next_type } => self.price_type(setup, bins, next_type),
                Stage::Tabulating => self.add_column(bins),
            };
            self.lookups_left -= lookups as isize;
        }
    }

    fn is_draft_due(&self, setup: &Setup) -> bool {
        let steady = self.recent.steady();
        if self.table.is_complete() {
            return self.draft_age > REFRESH_ITEMS.min(steady / REFRESH_PARTS);
        }
        // A bin of the wrong size is a dearer mistake than a wrong place.
        steady >= if setup.problem.bins().len() > 1 { 2 * WARM_UP_ITEMS } else { WARM_UP_ITEMS }
    }

    fn begin_draft(&mut self, setup: &Setup, bins: &Bins) -> usize {
        self.recent.forget_earlier_mixes();
        let items = self.recent.items().take(if setup.is_stacked() && has_varied_items(setup) {
            RANKED_SAMPLE
        } else {
            usize::MAX
        });

        // Open bins that pile up are waiting for more than the feed brings, so waiting is made dearer.
        let closing_loss = bins.shortlist().iter().map(|rated| rated.rating.closing_loss).sum::<f32>();
        let backlog = closing_loss / TOLERATED_CLOSING_LOSS;
        let end_chance = (1.0 + backlog * backlog) / expected_further_items(self.recent.steady());
        self.draft.reset(
            setup,
            items,
            &mut self.sample,
            HoldingCost { end_chance, position_price: self.position_price },
        );

        // Prices come from the last table, so the first has none.
        let has_prices = self.table.is_complete() && self.table.measure.has_same_unit(&self.draft.measure);
        self.stage = if has_prices { Stage::Pricing { next_type: 0 } } else { Stage::Tabulating };
        self.draft_age = 0;
        LOOKUPS_TO_SORT_ITEM * self.sample.len()
    }

    fn price_type(&mut self, setup: &Setup, bins: &Bins, index: usize) -> usize {
        let step = PRICE_STEP * self.draft.mean_size();
        let Some(item_type) = self.draft.item_types.get_mut(index) else {
            self.stage = Stage::Tabulating;
            return 0;
        };
        let item = self.table.measure.typical_item(item_type.item.amount, item_type.item.rank);
        let added_waste = Costs::new(setup, &self.table, bins).least_added_waste(item);
        let observed = ITEM_PRICE_DAMPING * added_waste.unwrap_or(0.0);
        let before = self.table.price(item_type.item).unwrap_or(observed);
        item_type.price = before + step * (observed - before);
        self.stage = Stage::Pricing { next_type: index + 1 };
        bins.shortlist().len() + setup.problem.bins().len() + LOOKUPS_TO_FIND_PRICE
    }

    fn add_column(&mut self, bins: &mut Bins) -> usize {
        self.draft.add_column();
        let lookups = self.draft.item_types.len() + LOOKUPS_TO_SOLVE_ROW * self.draft.grid.rows();
        if self.draft.is_complete() {
            std::mem::swap(&mut self.table, &mut self.draft);
            bins.rate_again(&self.table);
            self.stage = Stage::Idle;
        }
        lookups
    }
}
