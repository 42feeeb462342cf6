//! Decisions through the library, with loaded plugins and the engine's checks on.

use std::hint::black_box;

use pack_it_up::Pack;
use rand::{Rng, SeedableRng};
use stowd::{Engine, Goal, Item, Limits, Order, Plugin, Problem, Rank, Size, Weight};

use crate::common::{medians, plugin, seconds};

const BIN: u64 = Size::ONE.nanos();

#[allow(unsafe_code)]
fn load(name: &str) -> Plugin {
    // SAFETY: a stock plugin, built from this tree.
    unsafe { Plugin::load(plugin(name)) }.unwrap()
}

fn uniform(count: usize, seed: u64) -> Vec<u64> {
    let mut rng = rand_chacha::ChaCha8Rng::seed_from_u64(seed);
    (0..count).map(|_| rng.random_range(1..=BIN)).collect()
}

/// A position and a size.
struct Parcel(usize, u64);

impl Pack for Parcel {
    fn size(&self) -> usize {
        self.1 as usize
    }
}

pub fn against_pack_it_up() {
    let (sizes, first_fit) = (uniform(100_000, 1), load("first-fit"));
    let problem = Problem::new(Goal::Pack, Order::Free, [Size::ONE]).unwrap();
    let (mut our_bins, mut their_bins) = (vec![0; sizes.len()], vec![0; sizes.len()]);
    let [theirs, ours] = medians(9, |which| {
        if which == 0 {
            let parcels = sizes.iter().enumerate().map(|(position, &size)| Parcel(position, size));
            let mut bins = Vec::new();
            let took = seconds(|| bins = pack_it_up::online::first_fit::first_fit(BIN as usize, parcels));
            for (number, bin) in (1..).zip(&bins) {
                bin.contents().iter().for_each(|parcel| their_bins[parcel.0] = number);
            }
            // glibc tidies up freed blocks at the next large allocation, which must be on no clock.
            drop(bins);
            black_box(Vec::<u8>::with_capacity(1 << 16));
            return took;
        }
        seconds(|| {
            let mut engine = Engine::new(problem.clone(), None, first_fit.clone()).unwrap();
            for (bin, &size) in our_bins.iter_mut().zip(&sizes) {
                *bin = engine.place(Item::new(Size::from_nanos(size))).unwrap().bin.id.get();
            }
        })
    })
    .map(|took| took * 1e9 / sizes.len() as f64);
    assert!(our_bins == their_bins, "the two put some item in different bins");
    println!(
        "pack_it_up {theirs:.0} ns an item, stowd {ours:.1} ns, same bins: {:.0} times faster",
        theirs / ours
    );
}

const FEEDS: [&str; 6] = ["uniform", "increasing", "decreasing", "ranked", "opposed", "trap"];

fn feed(kind: &str, count: usize) -> Vec<Item> {
    let (mut sizes, ranks) = (uniform(count, 2), uniform(count, 3));
    match kind {
        "increasing" => sizes.sort_unstable(),
        "decreasing" => sizes.sort_unstable_by(|a, b| b.cmp(a)),
        _ => {}
    }
    let item = |(position, (size, rank)): (usize, (u64, u64))| {
        let (size, rank) = match kind {
            "ranked" => (size, rank),
            // Every bin has more room than those with heavier tops, and every later item needs a
            // little more of one or the other than any bin has.
            "opposed" if position < count / 2 => (BIN - size / 2, BIN - size / 2),
            "opposed" => (size / 2 + 1, BIN - size / 2),
            // Section 3.2.2: each third item is a little larger than every top so far.
            "trap" => {
                let size = [3 * BIN / 10, BIN / 5, BIN / 10 + position as u64][position % 3];
                (size, size)
            }
            _ => (size, size),
        };
        Item::ranked(Size::from_nanos(size), Rank::from_nanos(rank))
    };
    sizes.into_iter().zip(ranks).enumerate().map(item).collect()
}

fn stock_plugins() -> Vec<Plugin> {
    let listed = crate::common::stowd(".".as_ref(), "plugins --json").output().unwrap().stdout;
    let names = serde_json::Deserializer::from_slice(&listed).into_iter::<serde_json::Value>();
    names.map(|listed| load(listed.unwrap()["name"].as_str().unwrap())).collect()
}

/// The time for an item of the whole feed, and that over the time for one of the short feed. A scan
/// of the open bins would cost ten times as much an item at ten times the size.
fn growth(problem: &Problem, plugin: &Plugin, feeds: [&[Item]; 2]) -> String {
    let [short, long] = medians(3, |which| {
        let mut engine = Engine::new(problem.clone(), None, plugin.clone()).unwrap();
        let took =
            seconds(|| feeds[which].iter().for_each(|&item| _ = black_box(engine.place(item).unwrap())));
        took * 1e9 / feeds[which].len() as f64
    });
    format!("{long:.0} ({:.1})", long / short)
}

pub fn every_heuristic_at_ten_times_the_size() {
    let feeds = FEEDS.map(|kind| [feed(kind, 50_000), feed(kind, 500_000)]);
    println!("ns an item at 500,000 items, and in brackets that over the time at 50,000");
    println!("| Heuristic | Goal | {} |", FEEDS.join(" | "));
    for plugin in stock_plugins() {
        let problems = Goal::ALL.iter().map(|&goal| Problem::new(goal, Order::Stack, [Size::ONE]).unwrap());
        for problem in problems.filter(|problem| plugin.supports(problem)) {
            let cells = feeds.each_ref().map(|[short, long]| growth(&problem, &plugin, [short, long]));
            println!("| `{}` | {} | {} |", plugin.name(), problem.goal(), cells.join(" | "));
        }
    }
}

/// Each limit that has an index of its own, and all together.
pub fn every_limit_at_ten_times_the_size() {
    const ITEMS: usize = 300_000;
    let [sizes, ranks, weights, bears] = [2, 3, 4, 5].map(|seed| uniform(ITEMS, seed));
    let feed = |weight: &dyn Fn(usize) -> u64| {
        let item = |at: usize| Item::ranked(Size::from_nanos(sizes[at]), Rank::from_nanos(ranks[at]));
        let weighed =
            |at| item(at).weighing(Weight::from_nanos(weight(at))).bearing(Weight::from_nanos(2 * bears[at]));
        (0..ITEMS).map(weighed).collect::<Vec<_>>()
    };
    // In the second, a bin with much room has little weight left, so no key rules it out alone.
    let (unrelated, opposed) = (feed(&|at| weights[at]), feed(&|at| BIN - sizes[at]));
    let problem = |order, set: &dyn Fn(&mut Limits)| {
        let mut limits = Limits::default();
        set(&mut limits);
        Problem::with_limits(Goal::Pack, order, [Size::ONE], &limits).unwrap()
    };
    let by_weight = |limits: &mut Limits| limits.max_weight = vec![Weight::ONE];
    let all = problem(Order::Stack, &|limits| {
        by_weight(limits);
        (limits.bears, limits.max_items) = (true, vec![4]);
    });
    let cases = [
        ("`max_lift` 1", problem(Order::Resort, &|limits| limits.max_lift = Some(1)), &unrelated),
        ("`max_weight`, `free`", problem(Order::Free, &by_weight), &unrelated),
        ("all, `stack`", all.clone(), &unrelated),
        ("all, opposed", all, &opposed),
    ];
    println!("ns an item at {ITEMS} items, and in brackets that over the time at a tenth of them");
    println!("| Heuristic | {} |", cases.each_ref().map(|case| case.0).join(" | "));
    for plugin in stock_plugins().iter().filter(|plugin| cases.iter().all(|case| plugin.supports(&case.1))) {
        let cells = cases
            .each_ref()
            .map(|(_, problem, items)| growth(problem, plugin, [&items[..ITEMS / 10], items]));
        println!("| `{}` | {} |", plugin.name(), cells.join(" | "));
    }
}
