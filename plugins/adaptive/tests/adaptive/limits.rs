//! The limits of a bin.

use proptest::prelude::*;
use stowd::Goal::{Cover, Pack};
use stowd::Order::{Free, Resort, Stack};
use stowd::{Goal, Item, Order, Rank, Size};
use stowd_sdk::{Cost, Limits, Weight};

use crate::feeds::{DEVELOPMENT, Feed, Mix};
use crate::limited::LIMITED;
use crate::mode::{Mode, place, plugin};
use crate::{bins_chosen, gain, nanos, seeded};

#[test]
fn beats_first_fit_under_each_limit() {
    for limited in LIMITED {
        for mode in [0, 8].map(|max_open| limited.mode(max_open)) {
            let gain = gain(mode, &limited.feed(2000, 1));
            assert!(gain > 0.004, "{}; {mode}: {gain}", limited.name);
        }
    }
}

#[test]
fn keeps_up_with_first_fit_under_each_limit_on_short_and_sorted_feeds() {
    for limited in LIMITED {
        let [short, long] = [100, 500].map(|count| limited.feed(count, 1));
        for feed in [short, long.clone().increasing(), long.decreasing()] {
            for mode in [0, 8].map(|max_open| limited.mode(max_open)) {
                assert_eq!(mode.shortfall(&feed), None, "{}; {mode}", limited.name);
            }
        }
    }
}

#[test]
fn max_lift_0_decides_as_stack_does() {
    for mix in [DEVELOPMENT[3], DEVELOPMENT[5], DEVELOPMENT[8], DEVELOPMENT[9]] {
        let feed = mix.feed(700, 1);
        for (goal, max_open) in [(Pack, 0), (Pack, 4), (Cover, 0), (Cover, 4)] {
            let lifting =
                bins_chosen(Mode(goal, Resort, max_open), "adaptive", &feed.clone().with_max_lift(0));
            assert_eq!(lifting, bins_chosen(Mode(goal, Stack, max_open), "adaptive", &feed));
        }
    }
}

#[test]
fn opens_the_bin_that_costs_least_for_what_it_will_hold() {
    // No two share a bin. The large bin is the cheaper for its size, but the small one is the cheaper.
    let mut feed = Mix::new("singles", &[100.0, 60.0], |dice, _| dice.between(51.0, 60.0)).feed(500, 1);
    feed.limits.costs = [10, 7].map(Cost::from_nanos).into();
    assert!(Mode(Pack, Free, 0).value("adaptive", &feed) < 0.73 * 500.0);
    feed.limits.costs = [10, 11].map(Cost::from_nanos).into();
    assert_eq!(Mode(Pack, Free, 0).value("adaptive", &feed), 500.0);
}

#[test]
fn takes_over_bins_whose_lower_ranks_it_has_not_seen() {
    let feed = Mix::new("small", &[100.0], |dice, _| dice.whole(2, 30)).feed(3000, 1).with_max_lift(3);
    for mode in [Mode(Pack, Resort, 0), Mode(Cover, Resort, 6)] {
        let mut engine = mode.engine("first-fit", &feed);
        for (items, heuristic) in feed.items.chunks(300).zip(["adaptive", "first-fit"].into_iter().cycle()) {
            engine.swap(plugin(heuristic)).unwrap();
            place(&mut engine, items);
        }
        assert!(mode.lead(engine.value(), mode.value("first-fit", &feed)) >= -2.0, "{mode}");
    }
}

proptest! {
    #![proptest_config(seeded(200))]

    #[test]
    fn every_answer_is_legal_under_any_limits_at_any_scale(
        goal in prop::sample::select(&[Pack, Pack, Cover][..]),
        order in prop::sample::select(Order::ALL),
        max_open in prop::sample::select(&[0, 0, 1, 3, 200][..]),
        types in prop::collection::btree_map(nanos(), (1..9u32, nanos(), nanos()), 1..4),
        max_lift in prop::option::of(prop::sample::select(&[0, 1, 2, 7, u32::MAX][..])),
        [has_max_items, has_max_weight, has_bears, has_costs, ranked]: [bool; 5],
        kinds in prop::collection::vec((0.0..1.0, -0.2..1.0, 0.0..2.0, nanos()), 1..60),
        picks in prop::collection::vec(any::<prop::sample::Index>(), 1..600),
    ) {
        let only_if = |is_set: bool| types.values().filter(move |_| is_set && goal == Goal::Pack);
        let mut limits = Limits::default();
        limits.max_lift = max_lift.filter(|_| order == Resort);
        limits.max_items = only_if(has_max_items).map(|each| each.0).collect();
        limits.max_weight = only_if(has_max_weight).map(|each| Weight::from_nanos(each.1)).collect();
        limits.costs = only_if(has_costs).map(|each| Cost::from_nanos(each.2)).collect();
        limits.bears = has_bears && (goal, order) == (Pack, Stack);

        let bins = types.keys().copied().map(Size::from_nanos).collect();
        let mut engine = Mode(goal, order, max_open).engine("adaptive", &Feed { bins, limits, ..Feed::default() });
        let types: Vec<_> = types.into_iter().collect();
        for pick in picks {
            let &(size, weight, bears, rank): &(f64, f64, f64, u64) = pick.get(&kinds);
            let &(capacity, (_, max_weight, _)) = pick.get(&types);
            let size = Size::from_nanos(((size * capacity as f64) as u64).clamp(1, capacity));
            let share = |share: f64| Weight::from_nanos(((share * max_weight as f64) as u64).min(max_weight));
            let item = Item::with_rank(size, ranked.then(|| Rank::from_nanos(rank))).weighing(share(weight));
            let item = if bears < 1.0 { item.bearing(share(bears)) } else { item };
            prop_assert!(!engine.place(item).unwrap().fallback);
        }
    }
}
