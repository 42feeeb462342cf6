//! How the solver behaves inside a daemon: deadlines, cancelling, memory and idle time.

use std::num::NonZeroU32;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use fastrand::Rng;
use stowd_model::{Cost, Goal, Item, Limits, Order, Problem};
use stowd_solver::{Arrival, Budget, History, Tally};

use crate::Fallible;
use crate::case::Case;
use crate::generate::{FINE_WEIBULL, Kind, UNIFORM, WEIGHTS, size};
use crate::long::width;

fn seconds(work: impl FnOnce()) -> f64 {
    let start = Instant::now();
    work();
    start.elapsed().as_secs_f64()
}

/// The worst overrun of each limit, over two kinds of list, both goals and two orders.
pub fn deadline() -> Fallible {
    const LIMITS: [f64; 3] = [0.0, 0.05, 0.5];
    let mut rng = Rng::with_seed(4);
    println!("ms past limits of {LIMITS:?} s, and after a cancel");
    for count in [200, 1000, 10_000, 100_000, 1_000_000, 3_000_000] {
        let (mut solving, mut improving, mut cancelling) = ([0.0_f64; 3], [0.0_f64; 3], 0.0_f64);
        for (kind, goal, order) in [
            (FINE_WEIBULL, Goal::Pack, Order::Free),
            (FINE_WEIBULL, Goal::Cover, Order::Stack),
            (WEIGHTS, Goal::Pack, Order::Stack),
            (WEIGHTS, Goal::Cover, Order::Free),
        ] {
            let case = kind.case(goal, order, count, &mut rng)?;
            let mut history = History::new(case.problem.clone());
            history.extend(&case.items.iter().map(|&item| item.into()).collect::<Vec<_>>());
            for (at, limit) in LIMITS.into_iter().enumerate() {
                let duration = Duration::from_secs_f64(limit);
                solving[at] = solving[at].max(1e3 * (case.solve(duration)?.1 - limit));
                let taken = seconds(|| _ = history.improve(&Budget::new(duration)));
                improving[at] = improving[at].max(1e3 * (taken - limit));
            }
            cancelling = cancelling.max(1e3 * cancel(&mut history));
        }
        println!("{count:>8}: solve {solving:5.1?}  History {improving:5.1?}  cancel {cancelling:.1}");
    }
    // A few large items, then so many tiny ones that one bin holds thousands.
    let large = Vec::from_iter((0..24).map(|_| 20_000.0 + 50_000.0 * rng.f64()));
    let items = Vec::from_iter(large.into_iter().chain([5.0; 45_000]).map(|units| Item::new(size(units))));
    for &goal in Goal::ALL {
        let case = Case::new("tall", goal, Order::Stack, &[size(100_000.0)], items.clone())?;
        println!("{}: solve {:.1}", case.name, 1e3 * (case.solve(Duration::from_millis(200))?.1 - 0.2));
    }
    let mut limits = Limits::default();
    limits.costs = [10, 7].map(Cost::from_nanos).into();
    for max_lift in [None, Some(1), Some(1000)] {
        limits.max_lift = max_lift;
        let problem =
            Problem::with_limits(Goal::Pack, Order::Resort, [size(100_000.0), size(60_000.0)], &limits)?;
        let items =
            items.iter().map(|item| Item::new(size(item.size.to_f64() * (1.0 + 0.1 * rng.f64())))).collect();
        let case =
            Case { name: format!("tall with costs, max_lift {max_lift:?}"), problem, items, known: None };
        println!("{}: solve {:.1}", case.name, 1e3 * (case.solve(Duration::from_millis(200))?.1 - 0.2));
    }
    Ok(())
}

/// Seconds from raising the flag until `improve` has returned.
fn cancel(history: &mut History) -> f64 {
    let flag = Arc::new(AtomicBool::new(false));
    let budget = Budget::new(Duration::MAX).with_cancel(flag.clone());
    std::thread::scope(|scope| {
        let solver = scope.spawn(|| history.improve(&budget));
        std::thread::sleep(Duration::from_millis(100));
        flag.store(true, Ordering::Relaxed);
        seconds(|| _ = solver.join())
    })
}

fn resident() -> String {
    memory("VmRSS:")
}

/// The figure that follows this label in the kernel's status of the process.
pub fn memory(label: &str) -> String {
    let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
    status.lines().find_map(|line| line.strip_prefix(label)).unwrap_or("unknown").trim().to_owned()
}

fn batch(kind: Kind, lanes: u32, count: usize, rng: &mut Rng) -> Vec<Arrival> {
    (0..count).map(|_| Arrival { lane: rng.u32(..lanes), ..kind.item(rng).into() }).collect()
}

/// A flood of 50 million items, a flood that only a tally sees, and a slow feed.
pub fn endless() -> Fallible {
    let mut rng = Rng::with_seed(5);
    let limit = Duration::from_secs(2);
    for (kind, goal, lanes) in
        [(UNIFORM, Goal::Pack, 1), (WEIGHTS, Goal::Cover, 1), (FINE_WEIBULL, Goal::Cover, 1000)]
    {
        let problem = kind.case(goal, Order::Stack, 0, &mut rng)?.problem;
        println!("{} {goal}, {lanes} lanes", kind.name);
        let (mut history, mut taken) = (History::new(problem.clone()), 0.0);
        for round in 1..=1000 {
            let items = batch(kind, lanes, 50_000, &mut rng);
            taken += seconds(|| history.extend(&items));
            if [40, 200, 1000].contains(&round) {
                let bounds = history.improve(&Budget::new(limit)).unlimited;
                println!("  {:>2} million: {:.4}, resident {}", round / 20, width(bounds), resident());
            }
        }
        println!("  extend: {:.0} ns an item", taken * 1e9 / 50e6);

        let (mut tally, mut taken) = (Tally::new(&problem), 0.0);
        for _ in 0..100 {
            let items = batch(kind, lanes, 50_000, &mut rng);
            taken += seconds(|| items.iter().for_each(|&arrival| tally.add(arrival)));
        }
        history = History::new(problem.clone());
        history.absorb(tally);
        println!(
            "  tally: {:.0} ns an item, {:.4}",
            taken * 1e9 / 5e6,
            width(history.improve(&Budget::new(limit)).unlimited)
        );

        (history, taken) = (History::new(problem), 0.0);
        for _ in 0..20 {
            history.extend(&batch(kind, lanes, 1000, &mut rng));
            taken += seconds(|| _ = history.improve(&Budget::new(limit)));
        }
        let bounds = history.improve(&Budget::new(Duration::ZERO)).unlimited;
        println!("  20 calls of 1000 items each: {taken:.1} s in all, {:.4}", width(bounds));
    }
    let mut history = History::new(WEIGHTS.case(Goal::Pack, Order::Stack, 0, &mut rng)?.problem);
    println!("{} pack, 8 open", WEIGHTS.name);
    for round in 1..=400 {
        let limited = |arrival| Arrival { max_open: NonZeroU32::new(8), ..arrival };
        history.extend(&Vec::from_iter(batch(WEIGHTS, 1, 50_000, &mut rng).into_iter().map(limited)));
        if [40, 400].contains(&round) {
            let bounds = history.improve(&Budget::new(limit)).dock;
            println!("  {:>2} million: dock {:.4}, resident {}", round / 20, width(bounds), resident());
        }
    }
    Ok(())
}

/// Four lanes on eight shared positions: a shift with a solve every 200 items, and then a flood.
pub fn endless_floor() -> Fallible {
    let (mut rng, limit) = (Rng::with_seed(6), Duration::from_secs(2));
    let mut history = History::new(WEIGHTS.case(Goal::Pack, Order::Stack, 0, &mut rng)?.problem);
    let mut next = |count| {
        let shared = |arrival| Arrival { positions: NonZeroU32::new(8), ..arrival };
        Vec::from_iter(batch(WEIGHTS, 4, count, &mut rng).into_iter().map(shared))
    };
    for round in 1..=10 {
        history.extend(&next(200));
        let bounds = history.improve(&Budget::new(limit)).dock;
        println!("{:>8} items: dock {:.4}", 200 * round, width(bounds));
    }
    let mut taken = 0.0;
    for round in 1..=100 {
        let items = next(50_000);
        taken += seconds(|| history.extend(&items));
        if [1, 40, 100].contains(&round) {
            let bounds = history.improve(&Budget::new(limit)).dock;
            println!("{:>8} more: dock {:.4}, resident {}", 50_000 * round, width(bounds), resident());
        }
    }
    println!("extend: {:.0} ns an item", taken * 1e9 / 5e6);
    Ok(())
}
