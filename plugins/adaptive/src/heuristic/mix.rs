//! The mix of items that a waste table is made for: a sample of the feed, grouped into types.

use stowd_sdk::{Goal, Item, Rank, Setup, Size};

use super::grid::{CELL_TOLERANCE, Grid, Sampled};
use super::measure::Measure;
use super::smoothing::Histogram;

/// The most item types that a sample has, short of a fine grid.
pub const USUAL_TYPES: usize = 512;

/// Items that are alike on the grid.
#[derive(Clone, Copy)]
pub struct ItemType {
    /// The one of median amount.
    pub item: Sampled,
    /// What such an item adds to the waste in the best of the other bins, on average.
    pub price: f32,
    /// The first row that takes them.
    pub first_row: usize,
    /// Their amount and rank as positions on the grid.
    pub cells: f32,
    pub row: f32,
    /// Their share of the feed.
    pub frequency: f32,
}

impl ItemType {
    fn new(measure: &Measure, grid: &Grid, item: Sampled, frequency: f32) -> Self {
        let (cells, row) = (measure.in_bins(item.amount) * grid.cells as f32, grid.row(item.rank));
        Self { item, price: 0.0, first_row: grid.first_row_for(item.rank), cells, row, frequency }
    }
}

/// Space for the work of [`Mix::fit`], kept so that it allocates nothing.
#[derive(Default)]
pub struct Scratch {
    sample: Vec<Sampled>,
    histogram: Histogram,
}

pub struct Mix {
    pub measure: Measure,
    pub grid: Grid,
    /// Sorted by first row, then amount.
    pub types: Vec<ItemType>,
    /// The mean item, in largest bins.
    pub mean: f32,
    /// How many equally likely types would repeat as often as these do: the inverse Simpson index.
    pub variety: f32,
}

impl Mix {
    /// A mix of no items.
    pub fn new(setup: &Setup) -> Self {
        Self {
            measure: Measure::new(&setup.problem),
            grid: Grid::default(),
            types: Vec::new(),
            mean: 0.0,
            variety: 1.0,
        }
    }

    /// Starts over from at least one item, with every price 0.
    pub fn fit(&mut self, setup: &Setup, items: impl Iterator<Item = Item> + Clone, scratch: &mut Scratch) {
        let Scratch { sample, histogram } = scratch;
        self.measure.fit(items.clone());
        sample.clear();
        sample.extend(items.map(|item| sampled(setup, self.measure.amount(item), item.rank)));
        sample.sort_unstable();
        self.grid.fit(setup, &self.measure, sample);

        self.types.clear();
        // Room for the usual most, so that a slightly richer sample does not allocate.
        self.types.reserve(sample.len().min(USUAL_TYPES));
        let alike_pairs = self.group_into_types(setup.problem.goal(), sample);
        self.variety = pairs(sample.len()).max(1) as f32 / alike_pairs.max(1) as f32;
        self.smooth(setup, sample, histogram);
        debug_assert!(self.types.is_sorted_by_key(|each| (each.first_row, each.item.amount)));
        self.mean =
            self.types.iter().map(|each| each.frequency * self.measure.in_bins(each.item.amount)).sum();
    }

    /// The price of the most similar type.
    pub fn price(&self, item: Sampled) -> Option<f32> {
        let row = self.grid.first_row_for(item.rank);
        let next = self.types.partition_point(|each| (each.first_row, each.item.amount) < (row, item.amount));
        let neighbours = self.types.iter().skip(next.saturating_sub(1)).take(2);
        let distance = |each: &&ItemType| {
            (each.first_row != row, each.item.amount.nanos().abs_diff(item.amount.nanos()))
        };
        neighbours.min_by_key(distance).map(|nearest| nearest.price)
    }

    /// The sample is sorted by rank. Gives the number of its pairs that are of one type.
    fn group_into_types(&mut self, goal: Goal, sample: &mut [Sampled]) -> usize {
        let Self { measure, grid, types, .. } = self;
        let in_cells = |item: &Sampled| measure.in_bins(item.amount) * grid.cells as f32;
        // Rounded up when packing and down when covering, so that the items of one cell agree on the
        // whole rooms that they fit, or cover.
        let cell = |item: &Sampled| match goal {
            Goal::Pack => (in_cells(item) + 1.0 - CELL_TOLERANCE) as usize,
            Goal::Cover => (in_cells(item) + CELL_TOLERANCE) as usize,
        };
        let (sample_size, mut alike_pairs) = (sample.len() as f32, 0);
        let mut rest = sample;
        while let Some(first) = rest.first() {
            let first_row = grid.first_row_for(first.rank);
            let of_row;
            (of_row, rest) =
                rest.split_at_mut(rest.partition_point(|item| grid.first_row_for(item.rank) == first_row));
            of_row.sort_unstable_by_key(|item| (item.amount, item.rank));
            for alike in of_row.chunk_by(|a, b| cell(a) == cell(b)) {
                types.push(ItemType::new(
                    measure,
                    grid,
                    alike[alike.len() / 2],
                    alike.len() as f32 / sample_size,
                ));
                alike_pairs += pairs(alike.len());
            }
        }
        alike_pairs
    }

    /// Replaces the types with [smoother](super::smoothing) ones, if items differ only in a whole amount.
    fn smooth(&mut self, setup: &Setup, sample: &[Sampled], histogram: &mut Histogram) {
        let Self { measure, grid, types, .. } = self;
        let Some(unit) = grid.coarse_unit.map(Size::nanos) else { return };
        let unranked = |amount: Size| sampled(setup, amount, amount.into());
        if sample.iter().any(|&item| item != unranked(item.amount)) {
            return;
        }
        let in_units = |amount: Size| (amount.nanos() / unit) as usize;
        let multiples = sample.iter().map(|item| in_units(item.amount));
        let Some(shares) = histogram.smooth(multiples, in_units(measure.largest())) else { return };
        types.clear();
        types.extend(shares.map(|(multiple, share)| {
            ItemType::new(measure, grid, unranked(Size::from_nanos(multiple as u64 * unit)), share)
        }));
    }
}

/// Where ranks limit nothing, all items have the same.
fn sampled(setup: &Setup, amount: Size, rank: Rank) -> Sampled {
    Sampled { amount, rank: if setup.is_stacked() { rank } else { Rank::ZERO } }
}

fn pairs(items: usize) -> usize {
    items * items.saturating_sub(1) / 2
}
