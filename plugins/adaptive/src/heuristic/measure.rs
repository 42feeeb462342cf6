//! Reduces a bin's size, weight and number of items to one amount, so that one table serves them all.
//!
//! Of the three, the one that the feed uses up first is the *binding* limit. Rooms and items are
//! measured by it, and the waste table is made for it. The other limits, and what the items bear, come
//! in as a correction. Say size binds, the mean item has 20 cm and 10 kg, and a bin has 60 cm but only
//! 10 kg left. The 10 kg stand for 20 cm, so the other 40 cm are *stranded*, and count as waste.
//!
//! Costs come in the same way. Room has a price, which is what it costs in the bins where it is
//! cheapest, and whatever a bin costs beyond that is waste from the start: its *surcharge*.
//!
//! With no limit but the size, an amount is a size and both corrections are zero.

use stowd_sdk::{Bin, BinType, Item, Limit, Problem, Rank, Size, Weight};

/// How far the items still to come may stray from the mean proportions, in mean items for one item.
const SPREAD: f32 = 1.0;
/// Another limit binds only if the feed takes this many times more of it than of the size. The size
/// is the better guide to an exact fit, and the choice should not flip with every sample.
const BINDING_MARGIN: f64 = 1.05;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Dimension {
    Size,
    Weight,
    Count,
}

impl Dimension {
    const ALL: [Self; 3] = [Self::Size, Self::Weight, Self::Count];

    fn is_limited(self, problem: &Problem) -> bool {
        match self {
            Self::Size => true,
            Self::Weight => problem.has(Limit::MaxWeight),
            Self::Count => problem.has(Limit::MaxItems),
        }
    }

    #[inline]
    fn of_item(self, item: Item) -> u64 {
        [item.size.nanos(), item.weight.nanos(), 1][self as usize]
    }

    #[inline]
    fn load(self, bin: &Bin) -> u64 {
        [bin.load.nanos(), bin.weight.nanos(), bin.items.into()][self as usize]
    }

    #[inline]
    fn capacity(self, bin_type: &BinType) -> u64 {
        [bin_type.size.nanos(), bin_type.max_weight.nanos(), bin_type.max_items][self as usize]
    }
}

/// Amounts have the type [`Size`], whichever limit binds.
pub struct Measure {
    problem: Problem,
    /// Whether the problem has a limit on weight or count.
    has_other_limits: bool,
    binding: Dimension,
    /// The mean item in each dimension.
    means: [f32; 3],
    /// The amount that the roomiest bin holds, and its inverse.
    largest: Size,
    bins_per_amount: f32,
    /// The cost of a unit of room.
    room_price: f64,
}

impl Measure {
    /// Measures by size until it is fitted.
    pub fn new(problem: &Problem) -> Self {
        Self {
            problem: problem.clone(),
            has_other_limits: problem.limits_weight() || problem.has(Limit::MaxItems),
            binding: Dimension::Size,
            means: [1.0; 3],
            largest: problem.largest(),
            bins_per_amount: 1.0 / problem.largest().nanos() as f32,
            room_price: 1.0,
        }
    }

    /// Finds the binding limit and the price of room for a sample of at least one item.
    pub fn fit(&mut self, sample: impl Iterator<Item = Item> + Clone) {
        if !self.has_other_limits && !self.problem.has(Limit::Costs) {
            return;
        }
        let problem = &self.problem;
        let total = |dimension: Dimension| sample.clone().map(|item| dimension.of_item(item) as f64).sum();
        let totals: [f64; 3] = Dimension::ALL.map(total);
        self.means = totals.map(|total| (total / totals[Dimension::Count as usize]) as f32);

        // What the sample would cost if only one dimension were limited, and no room were wasted.
        let least_cost = |dimension: Dimension| {
            let cost_of = |item: Item| {
                let taking = problem.bin_types().iter();
                let taking = taking.filter(|bin| item.size <= bin.size && item.weight <= bin.max_weight);
                let prices = taking.map(|bin| bin.cost.nanos() as f64 / dimension.capacity(bin) as f64);
                dimension.of_item(item) as f64 * prices.reduce(f64::min).unwrap_or(0.0)
            };
            if dimension.is_limited(problem) { sample.clone().map(cost_of).sum() } else { 0.0 }
        };
        let costs: [f64; 3] = Dimension::ALL.map(least_cost);
        self.binding = Dimension::Size;
        for other in [Dimension::Weight, Dimension::Count] {
            if costs[other as usize] > BINDING_MARGIN * costs[self.binding as usize] {
                self.binding = other;
            }
        }
        self.room_price = costs[self.binding as usize] / totals[self.binding as usize];
        self.largest = self.capacities().max().unwrap_or(self.largest);
        self.bins_per_amount = 1.0 / self.largest.nanos() as f32;
    }

    /// Whether amounts mean the same in both.
    pub fn has_same_unit(&self, other: &Self) -> bool {
        self.binding == other.binding
    }

    pub fn is_by_size(&self) -> bool {
        self.binding == Dimension::Size
    }

    /// The amount that each type of bin holds.
    pub fn capacities(&self) -> impl Iterator<Item = Size> {
        self.problem.bin_types().iter().map(|bin_type| Size::from_nanos(self.binding.capacity(bin_type)))
    }

    pub fn largest(&self) -> Size {
        self.largest
    }

    /// An amount in largest bins, the unit of all waste.
    #[inline]
    pub fn in_bins(&self, amount: Size) -> f32 {
        // A signed integer becomes a float in one instruction.
        amount.nanos() as i64 as f32 * self.bins_per_amount
    }

    /// What overhangs the largest bin is left out, since it is waste wherever it goes.
    pub fn amount(&self, item: Item) -> Size {
        Size::from_nanos(self.binding.of_item(item)).min(self.largest)
    }

    /// An item of this amount that has the mean proportions.
    pub fn typical_item(&self, amount: Size, rank: Rank) -> Item {
        let share = amount.nanos() as f32 / self.means[self.binding as usize];
        let along = |dimension: Dimension| {
            if dimension == self.binding {
                amount.nanos()
            } else {
                (share * self.means[dimension as usize]) as u64
            }
        };
        let item = Item::ranked(Size::from_nanos(along(Dimension::Size)), rank);
        if self.has_other_limits { item.weighing(Weight::from_nanos(along(Dimension::Weight))) } else { item }
    }

    /// The amount that the bin holds when it is full, and the amount that is in it.
    #[inline]
    pub fn capacity_and_load(&self, bin: &Bin) -> (Size, Size) {
        if self.binding == Dimension::Size {
            return (bin.capacity, bin.load);
        }
        let capacity = self.binding.capacity(self.problem.bin_type(bin.capacity));
        (Size::from_nanos(capacity), Size::from_nanos(self.binding.load(bin)))
    }

    /// The bin's room, as far as every limit lets mean items use it.
    pub fn usable_room(&self, bin: &Bin) -> Size {
        let (capacity, load) = self.capacity_and_load(bin);
        if !self.has_other_limits {
            return capacity - load;
        }
        (capacity - load).min(Size::from_nanos(self.room_within_other_limits(bin) as u64))
    }

    /// How much of the room that the bin would otherwise fill is stranded; both in largest bins.
    #[inline]
    pub fn stranded(&self, bin: &Bin, to_fill: f32) -> f32 {
        if !self.has_other_limits || to_fill <= 0.0 {
            return 0.0;
        }
        let excess = to_fill - self.room_within_other_limits(bin) * self.bins_per_amount;
        // The mean of the excess above zero, if it is uniformly uncertain. The uncertainty grows
        // with the root of the items to come.
        let spread = SPREAD * (to_fill * self.means[self.binding as usize] * self.bins_per_amount).sqrt();
        let expected =
            if excess.abs() < spread { (excess + spread).powi(2) / (4.0 * spread) } else { excess.max(0.0) };
        expected.min(to_fill)
    }

    /// The amount of mean items that the limits other than the binding one let in.
    #[inline]
    fn room_within_other_limits(&self, bin: &Bin) -> f32 {
        let bin_type = self.problem.bin_type(bin.capacity);
        let items_in = |left: u64, dimension: Dimension| left as f32 / self.means[dimension as usize];
        let mut items = f32::INFINITY;
        for dimension in Dimension::ALL {
            if dimension != self.binding && dimension.is_limited(&self.problem) {
                let left = dimension.capacity(bin_type).saturating_sub(dimension.load(bin));
                // Where items weigh nothing this may be 0 / 0, which `min` passes over.
                items = items.min(items_in(left, dimension));
            }
        }
        if let Some(bears) = bin.bears.limit().filter(|_| self.problem.has(Limit::Bears)) {
            items = items.min(items_in(bears.nanos(), Dimension::Weight));
        }
        items * self.means[self.binding as usize]
    }

    /// What so much room is worth, in billionths of a cost.
    pub fn worth(&self, room: Size) -> i128 {
        (room.nanos() as f64 * self.room_price) as i128
    }

    /// How much more a bin of this size costs than its room is worth, in largest bins.
    pub fn surcharge(&self, size: Size) -> f32 {
        if !self.problem.has_limits() {
            return 0.0;
        }
        let bin_type = self.problem.bin_type(size);
        let paid_for = bin_type.cost.nanos() as f64 / self.room_price;
        (paid_for - self.binding.capacity(bin_type) as f64) as f32 * self.bins_per_amount
    }
}
