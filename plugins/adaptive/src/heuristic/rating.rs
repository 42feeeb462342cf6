//! Looks a real bin up in the waste table.
//!
//! The table has two coordinates, room and row. [`Measure`](super::measure::Measure) gives a bin's room.
//! Its row is that of its [key](super::lifting) under `stack`. Under `max_lift` the next lower ranks
//! become its key in turn, so its row is a mean of theirs.

use stowd_sdk::{Bin, Goal, Item};

use super::lifting::Stack;
use super::waste_table::{Entry, WasteTable};

/// How many of a bin's keys count towards its row.
const KEYS: usize = 4;
/// How fast the later keys lose weight, times the mean item: a bin of few items never comes to them.
const KEY_DISCOUNT: f32 = 2.0;

/// The rows of a bin's key and of its keys to come, highest first; 0 past the last.
#[derive(Clone, Copy, Default)]
pub struct Keys([f32; KEYS + 1]);

impl Keys {
    /// The row of one of the keys, once an item of this row has replaced the first.
    #[inline]
    fn after(&self, item_row: f32, key: usize) -> f32 {
        item_row.min(self.0[key]).max(self.0[key + 1])
    }

    /// By how many rows an item of this row lowers the key.
    #[inline]
    pub fn rows_lost(&self, item_row: f32) -> f32 {
        self.0[0] - self.after(item_row, 0)
    }
}

/// How much each of a bin's [`Keys`] counts towards its row.
#[derive(Default)]
pub struct KeyWeights([f32; KEYS]);

impl KeyWeights {
    pub fn new(max_lift: usize, mean_item: f32) -> Self {
        let discount = (1.0 - KEY_DISCOUNT * mean_item).max(0.0);
        let weights: [f32; KEYS] =
            std::array::from_fn(|key| if key <= max_lift { discount.powi(key as i32) } else { 0.0 });
        Self(weights.map(|weight| weight / weights.iter().sum::<f32>()))
    }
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

/// An open bin and what the waste table makes of it.
#[derive(Clone, Copy)]
pub struct RatedBin {
    pub bin: Bin,
    pub keys: Keys,
    pub rating: Rating,
}

impl WasteTable {
    /// Until the table is complete, every rating is zero.
    pub fn rate(&self, stack: Stack) -> RatedBin {
        let (bin, mut keys) = (stack.bin, Keys::default());
        if !self.is_complete() {
            return RatedBin { bin, keys, rating: Rating::default() };
        }
        for (row, index) in keys.0.iter_mut().zip((0..=self.max_lift).rev()) {
            *row =
                self.mix.grid.row(if index == 0 && self.max_lift == 0 { bin.top } else { stack.rank(index) });
        }
        RatedBin { bin, keys, rating: self.rate_at(&bin, self.row(|key| keys.0[key])) }
    }

    /// Rates a bin with one more item; `item_row` is that of the item's rank. The table must be complete.
    #[inline]
    pub fn rate_with(&self, rated: &RatedBin, mut item: Item, item_row: f32) -> Rating {
        if self.goal == Goal::Cover {
            item.size = item.size.min(self.mix.measure.largest());
        }
        let mut bin = rated.bin;
        bin.add(item);
        self.rate_at(&bin, self.row(|key| rated.keys.after(item_row, key)))
    }

    /// A bin's room when packing, and its load when covering.
    #[inline]
    pub fn waste_if_closed(&self, bin: &Bin) -> f32 {
        let (capacity, load) = self.mix.measure.capacity_and_load(bin);
        self.mix.measure.in_bins(if self.goal == Goal::Pack { capacity - load } else { load })
    }

    /// A bin's position among the rows, from the row of each of its keys.
    #[inline]
    fn row(&self, of_key: impl Fn(usize) -> f32) -> f32 {
        if self.max_lift == 0 {
            return of_key(0);
        }
        let mean: f32 = (0..KEYS).map(|key| self.key_weights.0[key] * of_key(key)).sum();
        // Rounding must not take it past the last row.
        mean.min(of_key(0))
    }

    #[inline]
    fn rate_at(&self, bin: &Bin, row: f32) -> Rating {
        let (measure, cells) = (&self.mix.measure, self.mix.grid.cells);
        let (capacity, load) = measure.capacity_and_load(bin);
        if load >= capacity {
            return Rating { waste: measure.in_bins(load - capacity), ..Rating::default() };
        }
        let (room, waste_if_closed) = (measure.in_bins(capacity - load), self.waste_if_closed(bin));
        let room_in_cells = room * cells as f32;
        let Entry { waste, waiting_cost } = self.look_up(room_in_cells, row);
        let waste = (waste + measure.stranded(bin, room - waste.max(0.0))).min(waste_if_closed);
        let cell = ((room_in_cells + 0.5) as u32 as usize).min(cells);
        Rating { waste, waiting_cost, closing_loss: waste_if_closed - waste, cell }
    }
}
