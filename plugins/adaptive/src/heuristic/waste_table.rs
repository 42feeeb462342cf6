//! The waste to expect of a bin, by its room and its top.
//!
//! **The model** is a Markov decision process for one bin, a dynamic and stochastic knapsack problem.
//! Items arrive at random from a sample of the feed, and the bin takes or refuses each. While it waits
//! it pays a [`HoldingCost`].
//!
//! **The equation.** An arrival makes the bin an *offer*: the waste that it would have after taking
//! the item, less the item's price. The bin takes the offers below its own waste, which therefore
//! solves the Bellman equation
//!
//! ```text
//! position_price + end_chance * (waste_if_closed - waste)
//!     = sum over the item types of frequency * max(0, waste - offer)
//! ```
//!
//! On the left is what waiting for one arrival costs, and on the right what it brings.
//!
//! **The invariant.** Taking an item leaves less room, so a column of the table needs only the columns
//! before it. They are added one at a time, from no room up, and each is final.
//!
//! All waste is in largest bins.

use stowd_sdk::{Bin, Goal, Item, Rank, Setup};

use super::grid::{Grid, Sampled};
use super::lifting::{Stack, max_lift};
use super::measure::Measure;

/// Positions closer than this many cells are the same; it only absorbs float rounding.
const CELL_TOLERANCE: f32 = 1e-3;
/// The items to a bin beyond which a stack has more steps than the rows can follow.
const TALL_STACK_ITEMS: f32 = 16.0;
/// The most item types that a sample has, short of a fine grid.
const USUAL_TYPES: usize = 512;

/// How many of a bin's keys count towards its row under `max_lift`.
const KEYS: usize = 4;
/// How fast the later keys lose weight, times the mean item: a bin of few items never comes to them.
const KEY_DISCOUNT: f32 = 2.0;

/// The rows of a bin's key and of the next lower ranks, which are its keys to come.
#[derive(Clone, Copy, Default)]
pub struct Keys([f32; KEYS + 1]);

/// Items that are alike on the grid.
#[derive(Clone, Copy)]
pub struct ItemType {
    /// The one of median size.
    pub item: Sampled,
    /// What such an item adds to the waste in the best of the other bins, on average.
    pub price: f32,
    /// The first row that takes them.
    first_row: usize,
    /// Their size and rank as positions on the grid.
    cells: f32,
    row: f32,
    /// Their share of the feed.
    frequency: f32,
}

/// What the table makes of a bin.
#[derive(Clone, Copy, Default)]
pub struct Rating {
    /// The waste that it ends with, and the cost of keeping it open until then.
    pub waste: f32,
    /// The part of that which comes from waiting for its next item.
    pub waiting_cost: f32,
    /// How much more it wastes if it is closed now.
    pub closing_loss: f32,
    /// The nearest whole number of cells to its room.
    pub cell: usize,
}

/// What each arrival costs a bin that stays open.
#[derive(Clone, Copy, Default)]
pub struct HoldingCost {
    /// The chance that the feed ends, and the bin with it.
    pub end_chance: f32,
    /// What its position is worth to other bins under `max_open`.
    pub position_price: f32,
}

/// The part of a [`Rating`] that is tabulated.
#[derive(Clone, Copy)]
struct Entry {
    waste: f32,
    waiting_cost: f32,
}

impl Entry {
    #[inline]
    fn interpolate(self, other: Self, fraction: f32) -> Self {
        Self {
            waste: self.waste + (other.waste - self.waste) * fraction,
            waiting_cost: self.waiting_cost + (other.waiting_cost - self.waiting_cost) * fraction,
        }
    }
}

#[derive(Clone, Copy)]
struct Offer {
    waste: f32,
    frequency: f32,
}

pub struct WasteTable {
    pub measure: Measure,
    pub grid: Grid,
    /// Sorted by first row, then size.
    pub item_types: Vec<ItemType>,
    mean_size: f32,
    holding_cost: HoldingCost,
    goal: Goal,
    max_lift: usize,
    /// How much each of a bin's [`Keys`] counts towards its row.
    key_weights: [f32; KEYS],
    /// One column of rows for each room from 0 cells up, as far as it is worked out.
    entries: Vec<Entry>,
    /// Scratch for [`Self::add_column`].
    offers: Vec<Offer>,
}

impl WasteTable {
    /// A table with no column.
    pub fn new(setup: &Setup) -> Self {
        Self {
            measure: Measure::new(&setup.problem),
            grid: Grid::default(),
            item_types: Vec::new(),
            mean_size: 0.0,
            holding_cost: HoldingCost::default(),
            goal: setup.problem.goal(),
            max_lift: max_lift(&setup.problem),
            key_weights: [0.0; KEYS],
            entries: Vec::new(),
            offers: Vec::new(),
        }
    }

    /// Starts over from some items of the feed, with every price 0 and no column. `sample` is scratch.
    pub fn reset(
        &mut self,
        setup: &Setup,
        items: impl Iterator<Item = Item> + Clone,
        sample: &mut Vec<Sampled>,
        holding_cost: HoldingCost,
    ) {
        self.holding_cost = holding_cost;
        self.measure.fit(items.clone());
        sample.clear();
        sample.extend(items.map(|item| Sampled {
            rank: if setup.is_stacked() { item.rank } else { Rank::ZERO },
            amount: self.measure.amount(item),
        }));
        sample.sort_unstable();
        self.grid.fit(setup, &self.measure, sample);
        self.entries.clear();
        self.item_types.clear();
        self.offers.clear();
        // Room for the usual most, so that a slightly richer sample does not allocate.
        self.item_types.reserve(sample.len().min(USUAL_TYPES));
        self.offers.reserve(sample.len().min(USUAL_TYPES));

        self.group_into_types(sample);
        debug_assert!(self.item_types.is_sorted_by_key(|each| (each.first_row, each.item.amount)));
        self.mean_size =
            self.item_types.iter().map(|each| each.frequency * self.measure.in_bins(each.item.amount)).sum();

        let discount = (1.0 - KEY_DISCOUNT * self.mean_size).max(0.0);
        let weights: [f32; KEYS] =
            std::array::from_fn(|key| if key <= self.max_lift { discount.powi(key as i32) } else { 0.0 });
        self.key_weights = weights.map(|weight| weight / weights.iter().sum::<f32>());
    }

    /// The sample is sorted by rank.
    fn group_into_types(&mut self, sample: &mut [Sampled]) {
        let (grid, goal, sample_size) = (&self.grid, self.goal, sample.len() as f32);
        let in_cells = |item: &Sampled| self.measure.in_bins(item.amount) * grid.cells as f32;
        // Rounded up when packing and down when covering, so that the items of one cell agree on the
        // whole rooms that they fit, or cover.
        let cell = |item: &Sampled| match goal {
            Goal::Pack => (in_cells(item) + 1.0 - CELL_TOLERANCE) as usize,
            Goal::Cover => (in_cells(item) + CELL_TOLERANCE) as usize,
        };
        let mut rest = sample;
        while let Some(first) = rest.first() {
            let first_row = grid.first_row_for(first.rank);
            let of_row;
            (of_row, rest) =
                rest.split_at_mut(rest.partition_point(|item| grid.first_row_for(item.rank) == first_row));
            of_row.sort_unstable_by_key(|item| (item.amount, item.rank));
            self.item_types.extend(of_row.chunk_by(|a, b| cell(a) == cell(b)).map(|alike| {
                let item = alike[alike.len() / 2];
                let (cells, row) = (in_cells(&item), grid.row(item.rank));
                ItemType {
                    item,
                    price: 0.0,
                    first_row,
                    cells,
                    row,
                    frequency: alike.len() as f32 / sample_size,
                }
            }));
        }
    }

    /// In largest bins.
    pub fn mean_size(&self) -> f32 {
        self.mean_size
    }

    pub fn has_tall_stacks(&self) -> bool {
        self.mean_size * TALL_STACK_ITEMS < 1.0
    }

    /// The price of the most similar type.
    pub fn price(&self, item: Sampled) -> Option<f32> {
        let row = self.grid.first_row_for(item.rank);
        let next =
            self.item_types.partition_point(|each| (each.first_row, each.item.amount) < (row, item.amount));
        let neighbours = self.item_types.iter().skip(next.saturating_sub(1)).take(2);
        let distance = |each: &&ItemType| {
            (each.first_row != row, each.item.amount.nanos().abs_diff(item.amount.nanos()))
        };
        neighbours.min_by_key(distance).map(|nearest| nearest.price)
    }

    /// Whether it has a column for every room.
    pub fn is_complete(&self) -> bool {
        self.entries.len() > self.grid.cells * self.grid.rows()
    }

    /// A bin's room when packing, and its load when covering.
    #[inline]
    pub fn waste_if_closed(&self, bin: &Bin) -> f32 {
        let (capacity, load) = self.measure.capacity_and_load(bin);
        self.measure.in_bins(if self.goal == Goal::Pack { capacity - load } else { load })
    }

    pub fn keys(&self, stack: Stack) -> Keys {
        let mut keys = Keys::default();
        if self.max_lift == 0 {
            keys.0[0] = self.grid.row(stack.bin.top);
            return keys;
        }
        for (row, index) in keys.0.iter_mut().zip((0..=self.max_lift).rev()) {
            *row = self.grid.row(stack.rank(index));
        }
        keys
    }

    /// Rates a bin as it is. The table must be complete.
    pub fn rate(&self, bin: &Bin, keys: &Keys) -> Rating {
        self.rate_at(bin, self.row(|key| keys.0[key]))
    }

    /// Rates a bin with one more item; `item_row` is that of the item's rank.
    #[inline]
    pub fn rate_with(&self, mut bin: Bin, keys: &Keys, mut item: Item, item_row: f32) -> Rating {
        if self.goal == Goal::Cover {
            item.size = item.size.min(self.measure.largest());
        }
        bin.add(item);
        // The item replaces the first key, and takes its place in order among the others.
        self.rate_at(&bin, self.row(|key| item_row.min(keys.0[key]).max(keys.0[key + 1])))
    }

    /// A bin's position among the rows, from the row of each of its keys.
    #[inline]
    fn row(&self, of_key: impl Fn(usize) -> f32) -> f32 {
        if self.max_lift == 0 {
            return of_key(0);
        }
        let mean: f32 = (0..KEYS).map(|key| self.key_weights[key] * of_key(key)).sum();
        mean.min(of_key(0))
    }

    #[inline]
    fn rate_at(&self, bin: &Bin, row: f32) -> Rating {
        let (capacity, load) = self.measure.capacity_and_load(bin);
        if load >= capacity {
            return Rating { waste: self.measure.in_bins(load - capacity), ..Rating::default() };
        }
        let (room, waste_if_closed) = (self.measure.in_bins(capacity - load), self.waste_if_closed(bin));
        let room_in_cells = room * self.grid.cells as f32;
        let Entry { waste, waiting_cost } = self.look_up(room_in_cells, row);
        let waste = (waste + self.measure.stranded(bin, room - waste.max(0.0))).min(waste_if_closed);
        let cell = ((room_in_cells + 0.5) as u32 as usize).min(self.grid.cells);
        Rating { waste, waiting_cost, closing_loss: waste_if_closed - waste, cell }
    }

    /// Interpolates bilinearly, at a position within the columns that are worked out.
    #[inline]
    fn look_up(&self, room: f32, row: f32) -> Entry {
        let rows = self.grid.rows();
        let (column, row_below) = (room as u32, row as u32);
        let at = |index: usize| self.entries[index.min(self.entries.len() - 1)];
        let along_row = |index: usize| at(index).interpolate(at(index + rows), room - column as f32);
        let corner = column as usize * rows + row_below as usize;
        let fraction = row - row_below as f32;
        if fraction == 0.0 {
            along_row(corner)
        } else {
            along_row(corner).interpolate(along_row(corner + 1), fraction)
        }
    }

    /// Works out the column for one more cell of room.
    ///
    /// A higher top takes every item that a lower one takes, so each row adds offers to those of the
    /// row below. The waste therefore only falls, and an offer once refused stays refused.
    pub fn add_column(&mut self) {
        let (rows, cells) = (self.grid.rows(), self.grid.cells as f32);
        let room = (self.entries.len() / rows) as f32;
        let waste_if_closed = if self.goal == Goal::Pack { room / cells } else { 1.0 - room / cells };
        let (mut waste, mut next_type) = (waste_if_closed, 0);
        let mut offers = std::mem::take(&mut self.offers);
        offers.clear();
        for row in 0..rows {
            while let Some(item_type) = self.item_types.get(next_type).filter(|each| each.first_row == row) {
                offers.extend(self.offer(item_type, room).filter(|offer| offer.waste < waste));
                next_type += 1;
            }
            let entry = solve(self.holding_cost, waste_if_closed, waste, &mut offers);
            waste = entry.waste;
            self.entries.push(entry);
        }
        debug_assert_eq!(next_type, self.item_types.len(), "a type is on no row");
        self.offers = offers;
    }

    /// What a type offers a bin with this many cells of room, if the bin takes it.
    #[inline]
    fn offer(&self, item_type: &ItemType, room: f32) -> Option<Offer> {
        let ItemType { price, cells, row, frequency, .. } = *item_type;
        let room_left = room - cells;
        if room_left < CELL_TOLERANCE {
            // The item completes the bin, and any overfill is the waste.
            let is_taken = self.goal == Goal::Cover || room_left > -CELL_TOLERANCE;
            return is_taken.then(|| Offer { waste: -room_left / self.grid.cells as f32 - price, frequency });
        }
        // Items smaller than a cell count as fewer items of one cell.
        let (room_left, frequency) = (room_left.min(room - 1.0), frequency * cells.min(1.0));
        Some(Offer { waste: self.look_up(room_left, row).waste - price, frequency })
    }
}

/// Solves the module's equation by policy iteration, from a `waste` that is not too low: find the waste
/// of taking every offer, drop those above it, and repeat until none is dropped.
#[inline]
fn solve(holding_cost: HoldingCost, waste_if_closed: f32, mut waste: f32, offers: &mut Vec<Offer>) -> Entry {
    let HoldingCost { end_chance, position_price } = holding_cost;
    loop {
        // The wait ends with the feed or with an offer, and the waste is the mean over those ends.
        let without_offers = (end_chance, position_price + end_chance * waste_if_closed);
        let (stop_chance, weighted_waste) =
            offers.iter().fold(without_offers, |(chance, weighted), offer| {
                (chance + offer.frequency, weighted + offer.frequency * offer.waste)
            });
        waste = waste.min(weighted_waste / stop_chance);
        let before = offers.len();
        offers.retain(|offer| offer.waste <= waste);
        if offers.len() == before {
            let cost_per_arrival = position_price + end_chance * (waste_if_closed - waste);
            return Entry { waste, waiting_cost: cost_per_arrival / stop_chance };
        }
    }
}
