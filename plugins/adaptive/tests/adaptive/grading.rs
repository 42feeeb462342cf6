//! Covering through a few gates.

use proptest::prelude::*;
use stowd::{Goal, Item, Order, Size};
use stowd_sdk::Limits;

use crate::feeds::{Feed, PIECES};
use crate::mode::{Mode, grade};
use crate::{nanos, seeded};

#[test]
fn gives_away_a_few_grams_with_eight_gates() {
    for (mix, most) in PIECES.into_iter().zip([5.0, 8.0, 4.0, 8.0, 18.0, 2.5, 16.0]) {
        let giveaway = grade("adaptive", 8, &mix.feed(10_000, 1)).giveaway;
        assert!(giveaway < most, "{}: {giveaway}", mix.name);
    }
}

#[test]
fn more_gates_give_less_away_and_cost_few_batches() {
    let feed = PIECES[0].feed(4000, 1);
    let [two, four, sixteen] = [2, 4, 16].map(|gates| grade("adaptive", gates, &feed));
    assert!(two.giveaway < 60.0 && four.giveaway < two.giveaway / 2.0 && sixteen.giveaway < four.giveaway);
    assert!(sixteen.batches + 5 >= two.batches);
}

#[test]
fn a_short_shift_leaves_at_most_two_batches_more_in_its_gates() {
    for length in [30, 100, 300, 1000] {
        let feed = PIECES[0].feed(length, 2);
        let [adaptive, first_fit] = ["adaptive", "first-fit"].map(|name| grade(name, 8, &feed).batches);
        assert!(adaptive + 2 >= first_fit, "{adaptive} against {first_fit} of {length}");
    }
}

#[test]
fn a_limit_on_overfill_costs_few_batches_and_does_not_jam_the_line() {
    for pass in [false, true] {
        let fillets = grade("adaptive", 8, &PIECES[0].feed(4000, 1).with_max_overfill(30.0, pass));
        assert!(fillets.batches >= 270 && fillets.passed < 40, "{} and {}", fillets.batches, fillets.passed);
        let small = grade("adaptive", 8, &PIECES[6].feed(4000, 1).with_max_overfill(15.0, pass));
        assert!(small.batches >= 800, "{}", small.batches);
        assert_eq!(small.passed > 0, pass);
    }
}

proptest! {
    #![proptest_config(seeded(150))]

    #[test]
    fn every_answer_is_legal_under_either_setting_at_any_scale(
        order in prop::sample::select(Order::ALL),
        gates in prop::sample::select(&[0, 1, 2, 8, 200][..]),
        bins in prop::collection::vec(nanos(), 1..3),
        max_overfill in prop::option::of(prop::sample::select(&[0.0, 0.001, 0.05, 1.0][..])),
        pass: bool,
        scale in prop::sample::select(&[0.001, 0.1, 1.0][..]),
        kinds in prop::collection::vec(0.0..1.2, 1..60),
        picks in prop::collection::vec(any::<prop::sample::Index>(), 1..400),
    ) {
        let largest = bins.iter().copied().max().unwrap();
        let share = |share: f64| Size::from_nanos((share * largest as f64) as u64).min(Size::MAX);
        let mut limits = Limits::default();
        (limits.max_overfill, limits.pass) = (max_overfill.map(share), pass);
        let feed = Feed { bins: bins.into_iter().map(Size::from_nanos).collect(), limits, ..Feed::default() };
        let mut engine = Mode(Goal::Cover, order, gates).engine("adaptive", &feed);
        for pick in picks {
            let item = Item::new(share(scale * pick.get(&kinds)).max(Size::from_nanos(1)));
            let is_taken = pass || engine.problem().admits(item);
            prop_assert_eq!(engine.place(item).ok().map(|placed| placed.fallback), is_taken.then_some(false));
        }
    }
}
