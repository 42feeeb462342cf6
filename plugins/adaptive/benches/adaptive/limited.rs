//! Problems with the limits of a bin, on generated cartons; shared by the benchmark and the tests.

use stowd::Goal::{Cover, Pack};
use stowd::Order::{Free, Resort, Stack};
use stowd_sdk::{Cost, Goal, Item, Limits, Order, Weight};

use super::feeds::{Dice, Feed, size};
use super::mode::Mode;

#[derive(Clone, Copy)]
pub struct Limited {
    pub name: &'static str,
    goal: Goal,
    order: Order,
    bins: &'static [f64],
    set: fn(&mut Limits),
}

pub fn weight(units: f64) -> Weight {
    Weight::from_nanos((units * 1e9) as u64)
}

fn costs(each: [u64; 2]) -> Vec<Cost> {
    each.map(|cost| Cost::from_nanos(cost * Cost::ONE.nanos())).into()
}

const ONE: &[f64] = &[180.0];
const TWO: &[f64] = &[180.0, 100.0];

/// The cartons of a full bin of 180 weigh about 130, and are 3.6 on average.
pub const LIMITED: [Limited; 10] = [
    Limited::new("`max_lift` 1", Pack, Resort, ONE, |limits| limits.max_lift = Some(1)),
    Limited::new("`max_lift` 1", Cover, Resort, ONE, |limits| limits.max_lift = Some(1)),
    Limited::new("`max_lift` 2", Cover, Resort, ONE, |limits| limits.max_lift = Some(2)),
    Limited::new("`max_items` 4", Pack, Free, ONE, |limits| limits.max_items = vec![4]),
    Limited::new("`max_weight` 130", Pack, Free, ONE, |limits| limits.max_weight = vec![weight(130.0)]),
    Limited::new("`max_weight` 80", Pack, Free, ONE, |limits| limits.max_weight = vec![weight(80.0)]),
    Limited::new("`bears`", Pack, Stack, ONE, |limits| limits.bears = true),
    Limited::new("`costs` 30 and 15", Pack, Free, TWO, |limits| limits.costs = costs([30, 15])),
    Limited::new("`costs` 30 and 21", Pack, Stack, TWO, |limits| limits.costs = costs([30, 21])),
    Limited::new("All but `max_lift`", Pack, Stack, TWO, |limits| {
        (limits.max_items, limits.max_weight) = (vec![5], vec![weight(140.0), weight(90.0)]);
        (limits.bears, limits.costs) = (true, costs([30, 19]));
    }),
];

impl Limited {
    const fn new(
        name: &'static str,
        goal: Goal,
        order: Order,
        bins: &'static [f64],
        set: fn(&mut Limits),
    ) -> Self {
        Self { name, goal, order, bins, set }
    }

    pub fn mode(&self, max_open: u32) -> Mode {
        Mode(self.goal, self.order, max_open)
    }

    /// Cartons of 15 to 85, whose weight grows with their size. Three in five bear only so much.
    pub fn feed(&self, count: usize, seed: u64) -> Feed {
        let (mut dice, mut limits) = (Dice::new(seed), Limits::default());
        (self.set)(&mut limits);
        let carton = |_| {
            let height = dice.whole(15, 85);
            let kilograms = (0.65 * height * dice.normal(0.0, 0.5).exp()).round().min(80.0);
            let item = Item::new(size(height)).weighing(weight(kilograms));
            let bears = dice.whole(0, 200);
            if limits.bears && bears <= 120.0 { item.bearing(weight(bears)) } else { item }
        };
        let items = (0..count).map(carton).collect();
        Feed { name: self.name.into(), bins: self.bins.iter().copied().map(size).collect(), limits, items }
    }
}
