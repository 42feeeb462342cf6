//! A problem and its rules.

use std::fmt;
use std::str::FromStr;

use crate::{Bin, BinType, Cost, Item, Limit, Limits, Rank, Size, Weight};

macro_rules! setting {
    ($(#[$doc:meta])* $name:ident { $($(#[$each:meta])* $variant:ident = $text:literal),+ }) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
        pub enum $name {
            $($(#[$each])* $variant),+
        }

        impl $name {
            /// Every value.
            pub const ALL: &[Self] = &[$(Self::$variant),+];

            /// The name in configs and logs.
            pub const fn name(self) -> &'static str {
                match self {
                    $(Self::$variant => $text),+
                }
            }
        }

        impl fmt::Display for $name {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                f.pad(self.name())
            }
        }

        /// Takes the name in any letter case.
        impl FromStr for $name {
            type Err = ProblemError;

            fn from_str(text: &str) -> Result<Self, ProblemError> {
                let found = Self::ALL.iter().find(|value| value.name().eq_ignore_ascii_case(text.trim()));
                found.copied().ok_or_else(|| {
                    ProblemError(format!("{text:?} is not one of {}", [$($text),+].join(", ")))
                })
            }
        }
    };
}

setting! {
    /// What counts as a good result.
    Goal {
        /// Never exceed a bin's size; use as little total bin size as possible.
        #[default]
        Pack = "pack",
        /// A bin counts once its load reaches its size; cover as much as possible.
        Cover = "cover"
    }
}

setting! {
    /// The stacking rule.
    Order {
        /// An item goes on top, and only on an item of equal or higher rank.
        #[default]
        Stack = "stack",
        /// Any bin with room; lower-ranked items are lifted out and put back above the item.
        Resort = "resort",
        /// No rule.
        Free = "free"
    }
}

/// Why a problem cannot be set up.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ProblemError(String);

impl fmt::Display for ProblemError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}

impl std::error::Error for ProblemError {}

/// The most that a bin can still take. None of the three rises as the bin fills.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Headroom {
    /// The largest size; zero once the bin is full or covered.
    pub size: Size,
    /// The highest rank.
    pub rank: Rank,
    /// The most weight, or [`Weight::UNLIMITED`].
    pub weight: Weight,
}

impl Headroom {
    /// Whether the item is within all three.
    #[inline]
    pub fn takes(self, item: Item) -> bool {
        item.size <= self.size && item.rank <= self.rank && item.weight <= self.weight
    }

    /// The largest item that it takes, of those that are ranked by their size.
    #[inline]
    pub fn largest_unranked(self) -> Size {
        self.size.min(Size::from_nanos(self.rank.nanos()))
    }
}

/// A goal, a stacking rule, and bin sizes in unlimited supply, with their limits.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Problem {
    goal: Goal,
    order: Order,
    bins: Vec<Size>,
    /// One for each of `bins`.
    types: Vec<BinType>,
    /// The [`Limit::bit`] of each limit in force.
    in_force: u64,
    max_lift: Option<u32>,
    weighed: bool,
}

impl Problem {
    /// The most distinct bin sizes that a problem can have.
    pub const MAX_BIN_SIZES: usize = 64;

    /// Takes the bin sizes in any order; a repeated one counts once.
    pub fn new(goal: Goal, order: Order, bins: impl IntoIterator<Item = Size>) -> Result<Self, ProblemError> {
        Self::with_limits(goal, order, bins, &Limits::default())
    }

    /// A problem with limits, whose lists follow the order in which the bin sizes are given.
    pub fn with_limits(
        goal: Goal,
        order: Order,
        bins: impl IntoIterator<Item = Size>,
        limits: &Limits,
    ) -> Result<Self, ProblemError> {
        let mut types: Vec<_> =
            bins.into_iter().enumerate().map(|(index, size)| limits.bin_type(index, size)).collect();
        limits.check(goal, order, types.len()).map_err(ProblemError)?;
        types.sort_unstable_by_key(|bin| std::cmp::Reverse(bin.size));
        types.dedup();
        let bins: Vec<_> = types.iter().map(|bin| bin.size).collect();
        if let Some(twice) = bins.windows(2).find(|pair| pair[0] == pair[1]) {
            let size = twice[0];
            return Err(ProblemError(format!(
                "bin size {size} is listed twice with other limits or costs; a bin is known by its size"
            )));
        }
        if !(1..=Self::MAX_BIN_SIZES).contains(&bins.len()) {
            let (given, limit) = (bins.len(), Self::MAX_BIN_SIZES);
            return Err(ProblemError(format!("{given} bin sizes given; a problem has 1 to {limit}")));
        }
        if let Some(size) = bins.iter().find(|&&size| size == Size::ZERO || size > Size::MAX) {
            return Err(ProblemError(format!("bin size {size} is not above 0 and at most {}", Size::MAX)));
        }
        let in_force = limits.kinds().map(Limit::bit).sum();
        let weighed = limits.weighed || limits.bears || !limits.max_weight.is_empty();
        Ok(Self { goal, order, bins, types, in_force, max_lift: limits.max_lift, weighed })
    }

    /// The same problem with another `max_lift`, or with none.
    pub fn with_max_lift(&self, max_lift: Option<u32>) -> Result<Self, ProblemError> {
        let limits = Limits { max_lift, ..self.limits() };
        Self::with_limits(self.goal, self.order, self.bins.iter().copied(), &limits)
    }

    /// Whether both have the same bins and rules, apart from `max_lift`, which may change at any time.
    pub fn has_same_bins(&self, other: &Self) -> bool {
        self.with_max_lift(other.max_lift).is_ok_and(|own| own == *other)
    }

    /// Pack or cover.
    #[inline]
    pub fn goal(&self) -> Goal {
        self.goal
    }

    /// The stacking rule.
    #[inline]
    pub fn order(&self) -> Order {
        self.order
    }

    /// The bin sizes, largest first.
    #[inline]
    pub fn bins(&self) -> &[Size] {
        &self.bins
    }

    /// The largest bin size, which is the unit of value.
    #[inline]
    pub fn largest(&self) -> Size {
        self.bins[0]
    }

    /// The smallest bin size.
    #[inline]
    pub fn smallest(&self) -> Size {
        self.bins[self.bins.len() - 1]
    }

    /// The bin sizes with their limits and costs, largest first.
    #[inline]
    pub fn bin_types(&self) -> &[BinType] {
        &self.types
    }

    /// The type of one of the bin sizes; for any other size, that of the largest.
    // Not inlined, so that the code for a problem with no limits stays short.
    #[inline(never)]
    pub fn bin_type(&self, size: Size) -> &BinType {
        self.types.iter().find(|bin| bin.size == size).unwrap_or(&self.types[0])
    }

    /// What a bin of this size adds to the value: its size, unless costs are set.
    #[inline]
    pub fn cost(&self, size: Size) -> Cost {
        if self.has(Limit::Costs) { self.bin_type(size).cost } else { Cost::from_nanos(size.nanos()) }
    }

    /// Whether this limit is in force.
    #[inline]
    pub fn has(&self, limit: Limit) -> bool {
        self.in_force & limit.bit() != 0
    }

    /// Whether any limit is.
    #[inline]
    pub fn has_limits(&self) -> bool {
        self.in_force != 0
    }

    /// The limits in force.
    pub fn limits_in_force(&self) -> impl Iterator<Item = Limit> {
        Limit::ALL.iter().copied().filter(|&limit| self.has(limit))
    }

    /// Its limits, with lists in the order of [`Self::bins`].
    pub fn limits(&self) -> Limits {
        let limits = Limits::of_types(&self.types, self.max_lift.unwrap_or(0), |limit| self.has(limit));
        Limits { weighed: self.weighed, ..limits }
    }

    /// The most items that are lifted for one.
    #[inline]
    pub fn max_lift(&self) -> Option<u32> {
        self.max_lift
    }

    /// Whether its items have weights, which need not limit anything.
    #[inline]
    pub fn is_weighed(&self) -> bool {
        self.weighed
    }

    /// Whether weights can keep an item out of a bin.
    #[inline]
    pub fn limits_weight(&self) -> bool {
        self.has(Limit::MaxWeight) || self.has(Limit::Bears)
    }

    /// Whether ranks can keep an item out of a bin: under `stack`, and under `max_lift`.
    #[inline]
    pub fn limits_rank(&self) -> bool {
        self.order == Order::Stack || self.has(Limit::MaxLift)
    }

    /// Whether the item's numbers are in range and some empty bin takes it.
    #[inline(always)]
    pub fn admits(&self, item: Item) -> bool {
        let is_taken = self.accepts(&Bin::empty(self.new_bin(item)), item);
        item.size > Size::ZERO && item.weight <= Weight::MAX && is_taken
    }

    /// The size of a new bin for an admitted item, unless a heuristic knows better: of the sizes
    /// that take it the cheapest for its size, and of equals the largest.
    #[inline(always)]
    pub fn new_bin(&self, item: Item) -> Size {
        if self.has_limits() { self.cheapest_for_its_size(item.size, item.weight) } else { self.largest() }
    }

    fn cheapest_for_its_size(&self, size: Size, weight: Weight) -> Size {
        let cross = |a: &BinType, b: &BinType| u128::from(a.cost.nanos()) * u128::from(b.size.nanos());
        let taking = self.types.iter().filter(|bin| size <= bin.size && weight <= bin.max_weight);
        taking.min_by(|a, b| cross(a, b).cmp(&cross(b, a))).map_or(self.largest(), |bin| bin.size)
    }

    /// Whether the item may go into the bin now.
    #[inline(always)]
    pub fn accepts(&self, bin: &Bin, item: Item) -> bool {
        self.headroom(bin).takes(item)
    }

    /// The one rule of placement, as the most that the bin can still take. An index of open bins
    /// makes its keys from this, and so needs to know nothing of goals, orders and limits.
    #[inline(always)]
    pub fn headroom(&self, bin: &Bin) -> Headroom {
        let mut headroom = self.headroom_without_limits(bin);
        if self.has_limits() {
            let bin_type = self.bin_type(bin.capacity);
            if u64::from(bin.items) >= bin_type.max_items {
                headroom.size = Size::ZERO;
            }
            if self.has(Limit::MaxLift) {
                headroom.rank = bin.highest_rank;
            }
            headroom.weight = bin_type.max_weight - bin.weight;
            if self.has(Limit::Bears) {
                headroom.weight = headroom.weight.min(bin.bears);
            }
        }
        headroom
    }

    /// The part of [`Self::headroom`] that every problem has.
    #[doc(hidden)]
    #[inline(always)]
    pub fn headroom_without_limits(&self, bin: &Bin) -> Headroom {
        let size = match self.goal {
            Goal::Pack => bin.room(),
            Goal::Cover if bin.is_complete() => Size::ZERO,
            Goal::Cover => Size::MAX,
        };
        let rank = if self.order == Order::Stack { bin.top } else { Rank::MAX };
        Headroom { size, rank, weight: Weight::UNLIMITED }
    }

    /// [`Bin::highest_rank`] for a bin with these ranks, from the bottom up. A higher rank than the
    /// (`max_lift` + 1)-th from the top would have to go under one item too many.
    #[inline]
    pub fn highest_rank(&self, ranks: &[Rank]) -> Rank {
        let last_allowed = self.max_lift.and_then(|max_lift| ranks.iter().nth_back(max_lift as usize));
        last_allowed.copied().unwrap_or(Rank::MAX)
    }

    /// Whether the bin closes by itself: it is full or covered, or holds `max_items`.
    #[inline]
    pub fn is_finished(&self, bin: &Bin) -> bool {
        bin.is_complete()
            || self.has(Limit::MaxItems) && u64::from(bin.items) >= self.bin_type(bin.capacity).max_items
    }

    /// The least [`Bin::room`] that a bin must have to take the item.
    #[inline]
    pub fn room_needed(&self, item: Item) -> Size {
        match self.goal {
            Goal::Pack => item.size,
            Goal::Cover => Size::ZERO,
        }
    }

    /// Whether the bin's cost counts towards the value: used when packing, covered when covering.
    #[inline]
    pub fn counts(&self, bin: &Bin) -> bool {
        match self.goal {
            Goal::Pack => bin.items > 0,
            Goal::Cover => bin.is_complete(),
        }
    }

    /// A total of [costs](Self::cost), in billionths, as a number of largest bins.
    pub fn value(&self, total: u128) -> f64 {
        let largest = u128::from(self.types[0].cost.nanos());
        (total / largest) as f64 + (total % largest) as f64 / largest as f64
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn size(nanos: u64) -> Size {
        Size::from_nanos(nanos)
    }

    #[test]
    fn only_stack_refuses_a_larger_item_on_a_smaller() {
        let mut bin = Bin::empty(size(10));
        bin.add(Item::new(size(3)));
        for (order, accepts) in [(Order::Stack, false), (Order::Resort, true), (Order::Free, true)] {
            let problem = Problem::new(Goal::Pack, order, [size(10)]).unwrap();
            assert_eq!(problem.accepts(&bin, Item::new(size(4))), accepts);
            assert!(problem.accepts(&bin, Item::new(size(3))));
            assert!(!problem.accepts(&bin, Item::new(size(8))));
        }
    }

    #[test]
    fn covering_overfills_once() {
        let problem = Problem::new(Goal::Cover, Order::Stack, [size(10)]).unwrap();
        let (mut bin, item) = (Bin::empty(size(10)), Item::new(size(7)));
        bin.add(item);
        assert!(problem.accepts(&bin, item) && !problem.counts(&bin));
        bin.add(item);
        assert!(!problem.accepts(&bin, item) && problem.counts(&bin));
    }

    #[test]
    fn headroom_is_the_most_that_a_bin_takes() {
        let mut bin = Bin::empty(size(10));
        bin.add(Item::ranked(size(6), Rank::from_nanos(3)));
        for (goal, order, largest, highest) in [
            (Goal::Pack, Order::Stack, size(4), Rank::from_nanos(3)),
            (Goal::Pack, Order::Resort, size(4), Rank::MAX),
            (Goal::Cover, Order::Stack, Size::MAX, Rank::from_nanos(3)),
            (Goal::Cover, Order::Free, Size::MAX, Rank::MAX),
        ] {
            let headroom = Problem::new(goal, order, [size(10)]).unwrap().headroom(&bin);
            assert_eq!((headroom.size, headroom.rank), (largest, highest), "{goal}, {order}");
        }
    }

    fn limited(order: Order, bins: &[u64], limits: Limits) -> Result<Problem, ProblemError> {
        Problem::with_limits(Goal::Pack, order, bins.iter().copied().map(size), &limits)
    }

    fn weights(nanos: &[u64]) -> Vec<Weight> {
        nanos.iter().copied().map(Weight::from_nanos).collect()
    }

    #[test]
    fn max_lift_takes_the_ranks_for_which_no_more_are_lifted() {
        let ranks = [5, 2, 7, 2, 9];
        for max_lift in 0..6 {
            let limits = Limits { max_lift: Some(max_lift), ..Limits::default() };
            let problem = limited(Order::Resort, &[100], limits).unwrap();
            let mut trial = crate::TrialBin::empty(size(100));
            ranks.iter().for_each(|&rank| trial.add(&problem, Item::new(size(rank))));
            for rank in 1..12 {
                let lifted = ranks.iter().filter(|&&other| other < rank).count() as u32;
                assert_eq!(problem.accepts(&trial.bin, Item::new(size(rank))), lifted <= max_lift);
            }
        }
    }

    #[test]
    fn a_bin_takes_the_least_of_its_weight_left_and_what_each_item_still_bears() {
        let limits =
            Limits { max_weight: weights(&[20]), max_items: vec![3], bears: true, ..Limits::default() };
        let problem = limited(Order::Stack, &[100], limits).unwrap();
        let item = |weight| Item::new(size(1)).weighing(Weight::from_nanos(weight));
        let mut bin = Bin::empty(size(100));
        bin.add(item(8).bearing(Weight::from_nanos(15)));
        assert_eq!(problem.headroom(&bin).weight.nanos(), 12);
        bin.add(item(2).bearing(Weight::from_nanos(4)));
        assert_eq!((problem.headroom(&bin).weight.nanos(), problem.is_finished(&bin)), (4, false));
        bin.add(item(1));
        assert!(problem.is_finished(&bin) && !problem.accepts(&bin, item(0)));
    }

    #[test]
    fn a_new_bin_is_the_cheapest_for_its_size_that_takes_the_item() {
        let costs = [4, 10, 9].map(Cost::from_nanos).into();
        let limits = Limits { costs, max_weight: weights(&[1, 2, 9]), ..Limits::default() };
        let problem = limited(Order::Free, &[5, 10, 8], limits).unwrap();
        let item = |nanos, weight| Item::new(size(nanos)).weighing(Weight::from_nanos(weight));
        assert_eq!(
            [(5, 1), (6, 1), (5, 2), (5, 3)].map(|(s, w)| problem.new_bin(item(s, w)).nanos()),
            [5, 10, 10, 8]
        );
        assert!(problem.admits(item(8, 9)) && !problem.admits(item(9, 3)));
        assert_eq!(problem.value(problem.cost(size(5)).nanos().into()), 0.4);
        assert_eq!(problem.with_max_lift(None), Ok(problem));
    }

    #[test]
    fn limits_that_do_not_go_together_are_refused_by_name() {
        let none = Limits::default;
        for (order, bins, limits, named) in [
            (
                Order::Stack,
                &[9, 5][..],
                Limits { max_lift: Some(1), ..none() },
                "max_lift needs order resort",
            ),
            (Order::Free, &[9], Limits { bears: true, ..none() }, "bears needs order stack"),
            (
                Order::Free,
                &[9, 5],
                Limits { costs: vec![Cost::ONE], ..none() },
                "costs lists 1 and bins lists 2",
            ),
            (Order::Free, &[9], Limits { max_items: vec![0], ..none() }, "max_items must"),
            (Order::Free, &[9], Limits { max_weight: weights(&[0]), ..none() }, "max_weight must"),
            (Order::Free, &[9, 9], Limits { max_items: vec![1, 2], ..none() }, "listed twice"),
        ] {
            let error = limited(order, bins, limits).unwrap_err().to_string();
            assert!(error.contains(named), "{error}");
        }
    }

    #[test]
    fn bin_sizes_are_sorted_and_limited() {
        let new = |bins: Vec<u64>| Problem::new(Goal::Pack, Order::Free, bins.into_iter().map(size));
        assert_eq!(new(vec![6, 10, 6]).unwrap().bins(), [size(10), size(6)]);
        for bad in [vec![], vec![0], vec![u64::MAX], (1..=65).collect()] {
            assert!(new(bad).is_err());
        }
    }
}
