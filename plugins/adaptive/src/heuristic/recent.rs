//! The recent items that still describe the feed.
//!
//! When the mix changes, what came before misleads, and is dropped. Two tests for a change point are
//! used, both on order alone, so that they need no model of the sizes:
//!
//! - Page's cumulative sum (CUSUM) of each arrival's percentile. It runs with every item, and notices a
//!   jump in the sizes within about ten.
//! - The two-sample Kolmogorov-Smirnov test between the newest items and the rest. It needs a sort, so
//!   it runs once for each waste table, and notices any change of shape.

use std::collections::VecDeque;

use stowd_sdk::{Item, Rank, Setup, Size, Weight};

/// The most items remembered.
const MOST_ITEMS: usize = 2048;

/// How many items ago the Kolmogorov-Smirnov test looks for a change.
const KS_AGES: [usize; 7] = [12, 24, 48, 96, 192, 384, 768];
/// The statistic that a steady feed exceeds once in 10,000 tests.
const KS_THRESHOLD: f32 = 2.2;

/// The newest items among which an arrival's percentile is taken.
const PERCENTILE_ITEMS: usize = 256;
/// A [`Cusum`] adds up how far percentiles lie from the middle, less this allowance for each.
const CUSUM_ALLOWANCE: f32 = 0.15;
/// The sum that marks a jump; it takes ten items when all sizes move past the old ones.
const CUSUM_THRESHOLD: f32 = 3.3;

/// A sum that rises while the items are larger than before, or smaller.
#[derive(Clone, Copy, Default)]
struct Cusum {
    sum: f32,
    /// Since it was last zero.
    items: usize,
}

impl Cusum {
    fn add(&mut self, deviation: f32) {
        let sum = self.sum + deviation - CUSUM_ALLOWANCE;
        *self = if sum > 0.0 { Self { sum, items: self.items + 1 } } else { Self::default() };
    }
}

pub struct RecentItems {
    /// Newest first, in billionths. Ranks and weights are kept only where they can keep an item out.
    sizes: VecDeque<u64>,
    ranks: Option<VecDeque<u64>>,
    weights: Option<VecDeque<u64>>,
    /// Items since the mix last changed, remembered or not.
    steady: usize,
    upwards: Cusum,
    downwards: Cusum,
    /// Scratch for [`change_point`].
    sorted: Vec<(u64, usize)>,
}

impl RecentItems {
    pub fn new(setup: &Setup) -> Self {
        Self {
            sizes: VecDeque::new(),
            ranks: setup.ranked.then(VecDeque::new),
            weights: setup.problem.limits_weight().then(VecDeque::new),
            steady: 0,
            upwards: Cusum::default(),
            downwards: Cusum::default(),
            sorted: Vec::new(),
        }
    }

    /// Adds an item, and says whether it shows that the sizes have jumped.
    pub fn push(&mut self, item: Item) -> bool {
        let deviation = self.percentile_from_middle(item);
        self.upwards.add(deviation);
        self.downwards.add(-deviation);
        self.keep_newest(MOST_ITEMS - 1);
        self.sizes.push_front(item.size.nanos());
        self.ranks.iter_mut().for_each(|ranks| ranks.push_front(item.rank.nanos()));
        self.weights.iter_mut().for_each(|weights| weights.push_front(item.weight.nanos()));
        self.steady = self.steady.saturating_add(1);

        let jump = [self.upwards, self.downwards].into_iter().find(|cusum| cusum.sum > CUSUM_THRESHOLD);
        if let Some(cusum) = jump {
            self.note_change(cusum.items);
        }
        jump.is_some()
    }

    /// Newest first.
    pub fn items(&self) -> impl ExactSizeIterator<Item = Item> + Clone {
        self.sizes.iter().enumerate().map(|(age, &size)| {
            let rank = self.ranks.as_ref().map(|ranks| Rank::from_nanos(ranks[age]));
            let weight = self.weights.as_ref().map_or(0, |weights| weights[age]);
            Item::with_rank(Size::from_nanos(size), rank).weighing(Weight::from_nanos(weight))
        })
    }

    /// How many items have come since the mix last changed.
    pub fn steady(&self) -> usize {
        self.steady
    }

    /// Drops the items from before the latest change in the mix of sizes, ranks or weights.
    pub fn forget_earlier_mixes(&mut self) {
        while let Some(age) = self.latest_change() {
            self.note_change(age);
        }
    }

    fn latest_change(&mut self) -> Option<usize> {
        let lists = [Some(&self.sizes), self.ranks.as_ref(), self.weights.as_ref()];
        lists.into_iter().flatten().find_map(|list| change_point(list, &mut self.sorted))
    }

    /// From -1/2 for an item smaller than all the newest to 1/2 for one larger than all.
    fn percentile_from_middle(&self, item: Item) -> f32 {
        let newest = self.sizes.iter().take(PERCENTILE_ITEMS);
        let with_itself = newest.len() + 1;
        let smaller_less_larger: i32 = newest.map(|other| item.size.nanos().cmp(other) as i32).sum();
        smaller_less_larger as f32 / (2 * with_itself) as f32
    }

    fn keep_newest(&mut self, count: usize) {
        let lists = [Some(&mut self.sizes), self.ranks.as_mut(), self.weights.as_mut()];
        lists.into_iter().flatten().for_each(|list| list.truncate(count));
    }

    /// Notes a change of mix this many items ago.
    fn note_change(&mut self, age: usize) {
        self.keep_newest(age);
        self.steady = age;
        (self.upwards, self.downwards) = Default::default();
    }
}

/// The age that splits the values into the two most unlike samples, if they differ beyond chance.
fn change_point(values: &VecDeque<u64>, sorted: &mut Vec<(u64, usize)>) -> Option<usize> {
    sorted.clear();
    sorted.extend(values.iter().copied().zip(0..));
    sorted.sort_unstable_by_key(|&(value, _)| value);
    let ages = KS_AGES.into_iter().filter(|&age| age < sorted.len());
    let (statistic, age) =
        ages.map(|age| (ks_statistic(sorted, age), age)).max_by(|a, b| a.0.total_cmp(&b.0))?;
    (statistic > KS_THRESHOLD).then_some(age)
}

/// The widest gap between the distributions of the `young` newest values and of the rest, scaled by
/// the sizes of the two samples. Counts are cross-multiplied, so that the loop needs no float.
fn ks_statistic(values_and_ages: &[(u64, usize)], young: usize) -> f32 {
    let all = values_and_ages.len();
    let (mut young_below, mut widest) = (0, 0);
    for (all_below, &[(value, age), (next_value, _)]) in (1..).zip(values_and_ages.array_windows()) {
        young_below += usize::from(age < young);
        if value != next_value {
            widest = widest.max((young_below * all).abs_diff(all_below * young));
        }
    }
    widest as f32 / (young as f32 * (all - young) as f32 * all as f32).sqrt()
}
