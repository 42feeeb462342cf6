//! `adaptive` through the engine, which checks each of its answers.

#[path = "../../benches/adaptive/feeds.rs"]
mod feeds;
mod grading;
#[path = "../../benches/adaptive/limited.rs"]
mod limited;
mod limits;
#[path = "../../benches/adaptive/mode.rs"]
mod mode;

use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use stowd::Goal::{Cover, Pack};
use stowd::Order::{Free, Resort, Stack};
use stowd::{Goal, Item, Order, Rank, Size};

use self::feeds::{DEVELOPMENT, DRIFTING, Dice, Feed, HELD_OUT, Mix, PARCEL_GRAMS, WEIBULL, size};
use self::mode::{MODES, Mode, place, plugin};

const WHOLE: Mix = DEVELOPMENT[3];

/// The share of first fit's value by which `adaptive` is better.
fn gain(mode: Mode, feed: &Feed) -> f64 {
    let first_fit = mode.value("first-fit", feed);
    mode.lead(mode.value("adaptive", feed), first_fit) / first_fit
}

fn bins_chosen(mode: Mode, heuristic: &str, feed: &Feed) -> Vec<u64> {
    let mut engine = mode.engine(heuristic, feed);
    feed.items.iter().map(|&item| engine.place(item).unwrap().bin.id.get()).collect()
}

fn assert_safe(feeds: impl IntoIterator<Item = Feed>) {
    for feed in feeds {
        for mode in MODES {
            assert_eq!(mode.shortfall(&feed), None, "{}, {} items; {mode}", feed.name, feed.items.len());
        }
    }
}

#[test]
fn beats_first_fit_on_whole_and_decimal_sizes_several_bins_and_ranks() {
    for mix in [WHOLE, DEVELOPMENT[4], DEVELOPMENT[7], DEVELOPMENT[8]] {
        let feed = mix.feed(2000, 1);
        for mode in MODES {
            let (gain, least) = (gain(mode, &feed), if mode.0 == Pack { 0.005 } else { 0.05 });
            assert!(gain > least, "{}; {mode}: {gain}", mix.name);
        }
    }
}

#[test]
fn repeats_its_choices_and_makes_the_same_under_resort_as_under_free() {
    let feed = HELD_OUT[0].feed(600, 1);
    for goal in [Pack, Cover] {
        let [free, resort] = [Free, Resort].map(|order| bins_chosen(Mode(goal, order, 0), "adaptive", &feed));
        assert_eq!(free, resort);
    }
}

#[test]
fn is_first_fit_on_the_first_seven_items() {
    for mix in DEVELOPMENT {
        let feed = mix.feed(7, 1);
        for mode in MODES {
            assert_eq!(bins_chosen(mode, "adaptive", &feed), bins_chosen(mode, "first-fit", &feed));
        }
    }
}

#[test]
fn keeps_up_with_first_fit_on_sorted_feeds() {
    let feeds = [DEVELOPMENT[0], WHOLE, DEVELOPMENT[7]].map(|mix| mix.feed(800, 1));
    assert_safe(feeds.into_iter().flat_map(|feed| [feed.clone().increasing(), feed.decreasing()]));
}

#[test]
fn keeps_up_with_first_fit_on_drifting_feeds() {
    assert_safe(DRIFTING.iter().flat_map(|mix| [1, 2].map(|seed| mix.feed(600, seed))));
}

#[test]
fn keeps_up_with_first_fit_on_short_feeds() {
    assert_safe(DEVELOPMENT.iter().flat_map(|mix| [1, 2, 3].map(|seed| mix.feed(100, seed))));
}

#[test]
fn keeps_up_with_first_fit_on_the_papers_lists() {
    assert_safe([30, 900].into_iter().flat_map(feeds::adversarial));
}

#[test]
fn leaves_tall_stacks_to_first_fit_unless_positions_are_short() {
    for goal in [Pack, Cover] {
        assert_eq!(gain(Mode(goal, Stack, 0), &DEVELOPMENT[9].feed(4000, 1)), 0.0);
    }
    assert!(gain(Mode(Cover, Resort, 8), &PARCEL_GRAMS.feed(3000, 1).with_max_lift(1)) > 0.4);
}

#[test]
fn packs_tall_stacks_in_few_positions_better_than_first_fit() {
    let feed = PARCEL_GRAMS.feed(3000, 1);
    assert!(gain(Mode(Pack, Stack, 16), &feed) > 0.03);
    assert!(gain(Mode(Pack, Resort, 8), &feed.with_max_lift(1)) > 0.03);
}

#[test]
fn is_level_with_best_fit_on_short_feeds_and_with_sum_of_squares_on_long_ones() {
    let total = |heuristic, feeds: &[Feed]| -> f64 {
        feeds.iter().map(|feed| Mode(Pack, Free, 0).value(heuristic, feed)).sum()
    };
    let short: Vec<_> = (0..200).map(|seed| WHOLE.feed(120, seed)).collect();
    assert!(total("adaptive", &short) < total("best-fit", &short));
    let long = [WEIBULL[1].feed(4000, 1)];
    assert!(total("adaptive", &long) <= 1.002 * total("sum-of-squares", &long));
    assert!(total("sum-of-squares", &long) < 0.99 * total("best-fit", &long));
}

/// The share of a cold start's value by which shifts of this length are better after these items.
fn warm_gain(mode: Mode, earlier: &Feed, length: usize) -> f64 {
    let total = |earlier: &[Item]| -> f64 {
        (0..1800 / length as u64).map(|seed| mode.value_after(earlier, &WHOLE.feed(length, seed))).sum()
    };
    let cold = total(&[]);
    mode.lead(total(&earlier.items), cold) / cold
}

#[test]
fn a_short_shift_gains_from_the_one_before_and_is_not_taken_for_a_long_one() {
    let earlier = WHOLE.feed(1000, 99);
    assert!(warm_gain(Mode(Cover, Stack, 8), &earlier, 60) > 0.01);
    assert!(warm_gain(Mode(Pack, Free, 0), &earlier, 60) > 0.0);
}

#[test]
fn a_shift_loses_little_after_one_of_another_mix() {
    for mode in [Mode(Cover, Stack, 8), Mode(Pack, Free, 0)] {
        let gain = warm_gain(mode, &WHOLE.feed(1000, 99).scaled(0.6), 300);
        assert!(gain > -0.03, "{mode}: {gain}");
    }
}

#[test]
fn learns_a_new_mix_in_mid_shift() {
    let (mode, after) = (Mode(Cover, Free, 8), WHOLE.feed(1500, 1));
    let before = Mix::new("small", &[150.0], |dice, _| dice.between(5.0, 25.0)).feed(3000, 2);
    let mut engine = mode.engine("adaptive", &before);
    place(&mut engine, &before.items);
    assert!(place(&mut engine, &after.items) > 0.97 * mode.value("adaptive", &after));
}

#[test]
fn learns_from_the_history_after_a_swap() {
    // No two of these share a bin, so the smaller bin is the better, but it takes a history to know.
    let feed = Mix::new("singles", &[100.0, 60.0], |dice, _| dice.between(51.0, 60.0)).feed(200, 1);
    let mut engine = Mode(Pack, Stack, 0).engine("first-fit", &feed);
    assert_eq!(place(&mut engine, &feed.items), 200.0);
    engine.swap(plugin("adaptive")).unwrap();
    assert_eq!(engine.place(feed.items[0]).unwrap().bin.capacity, feed.bins[1]);
}

#[test]
fn bins_closed_by_hand_do_not_count_as_a_lag() {
    let (mode, feed) = (Mode(Cover, Free, 8), WHOLE.feed(1500, 1));
    let [adaptive, first_fit] = ["adaptive", "first-fit"].map(|heuristic| {
        let mut engine = mode.engine(heuristic, &feed);
        for items in feed.items.chunks(4) {
            place(&mut engine, items);
            let open: Vec<_> = engine.open_bins().map(|(_, bin)| bin.id).collect();
            open.into_iter().for_each(|bin| assert!(engine.close(bin).is_some()));
        }
        place(&mut engine, &feed.items)
    });
    assert!(adaptive > 1.1 * first_fit, "{adaptive} against {first_fit}");
}

#[test]
fn fills_bins_that_have_left_the_shortlist() {
    let large_then_small = Mix::new("pairs", &[1.0], |_, at| if at < 0.5 { 0.7 } else { 0.3 });
    for order in [Free, Stack] {
        assert_eq!(Mode(Pack, order, 0).value("adaptive", &large_then_small.feed(4000, 1)), 2000.0);
    }
}

#[test]
fn allocates_nothing_once_warm() {
    for mix in [WHOLE, DEVELOPMENT[8]] {
        let feed = mix.feed(15_000, 1);
        let (warm_up, rest) = feed.items.split_at(10_000);
        let mut engine = Mode(Cover, Stack, 8).engine("adaptive", &feed);
        place(&mut engine, warm_up);
        let counted = allocation_counter::measure(|| assert!(place(&mut engine, rest) > 0.0));
        assert_eq!(counted.count_total, 0, "{}", mix.name);
    }
}

fn seeded(cases: u32) -> ProptestConfig {
    ProptestConfig {
        cases,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    }
}

/// Billionths of every magnitude up to the limit.
fn nanos() -> impl Strategy<Value = u64> {
    (0..=18u32).prop_flat_map(|digits| 1..=10u64.pow(digits))
}

proptest! {
    #![proptest_config(seeded(150))]

    #[test]
    fn covering_is_within_the_slack_of_first_fit_after_every_item(
        order in prop::sample::select(Order::ALL),
        max_open in prop::sample::select(&[0, 1, 2, 3, 8, 30][..]),
        bins in prop::sample::select(vec![vec![100.0], vec![100.0, 70.0, 40.0]]),
        batches in prop::collection::vec((1..150usize, 1.0..70.0, 1.0..50.0), 1..6),
        max_lift in prop::sample::select(&[0, 1, 1, 2, 5][..]),
        ranked: bool,
        seed: u64,
    ) {
        let mut dice = Dice::new(seed);
        let mode = Mode(Cover, order, max_open);
        let feed = Feed { bins: bins.iter().copied().map(size).collect(), ..Feed::default() };
        let feed = if order == Resort { feed.with_max_lift(max_lift) } else { feed };
        let [mut adaptive, mut first_fit] = ["adaptive", "first-fit"].map(|name| mode.engine(name, &feed));
        for (count, low, width) in batches {
            for _ in 0..count {
                let [units, other] = [(); 2].map(|()| size(dice.between(low, low + width).round()));
                let item = Item::ranked(units, if ranked { other } else { units }.into());
                place(&mut adaptive, &[item]);
                place(&mut first_fit, &[item]);
                let behind = first_fit.value() - adaptive.value();
                prop_assert!(behind <= (0.02 * first_fit.value()).max(2.0) + 1e-9, "{behind} bins behind");
            }
        }
    }

    #[test]
    fn every_answer_is_legal_at_any_scale(
        goal in prop::sample::select(Goal::ALL),
        order in prop::sample::select(Order::ALL),
        max_open in prop::sample::select(&[0, 0, 1, 3, 200][..]),
        bins in prop::collection::vec(nanos(), 1..4),
        kinds in prop::collection::vec((0.0..1.1, prop::option::of(nanos())), 1..60),
        ranked: bool,
        picks in prop::collection::vec(any::<prop::sample::Index>(), 1..700),
    ) {
        let largest = bins.iter().copied().max().unwrap();
        let limit = if goal == Pack { largest } else { Size::MAX.nanos() };
        let items = picks.iter().map(|pick| {
            let &(share, rank): &(f64, Option<u64>) = pick.get(&kinds);
            let size = Size::from_nanos(((share * largest as f64) as u64).clamp(1, limit));
            let rank = rank.filter(|_| ranked).map_or(size.into(), |rank| Rank::from_nanos(rank - 1));
            Item::ranked(size, rank)
        });
        let bins = bins.into_iter().map(Size::from_nanos).collect();
        let feed = Feed { bins, items: items.collect(), ..Feed::default() };
        let mut engine = Mode(goal, order, max_open).engine("adaptive", &feed);
        for item in feed.items {
            prop_assert!(!engine.place(item).unwrap().fallback);
        }
    }
}
