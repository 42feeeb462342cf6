//! The bounds of a shift that keeps growing.

use std::time::{Duration, Instant};

use stowd_model::Problem;

use crate::block::{BLOCK, Greedy};
use crate::lane::Lane;
use crate::methods::MEDIUM;
use crate::rules::Rules;
use crate::tally::{ExtraLanes, MAX_LANES};
use crate::{Arrival, Bounds, Budget, Optima, Tally, schedule};

/// The most items kept over all lanes, at 20 bytes each, or 24 with a limit on open bins.
const MAX_KEPT: usize = 9 * BLOCK;
/// The seconds of search that a solve gets however few items are new, and the most that can be saved up.
const MIN_CPU_ALLOWANCE: f64 = 0.05;
const MAX_CPU_ALLOWANCE: f64 = 30.0;

/// The seconds of work that the next item of a lane with this many allows. A short lane can be
/// proven, one of a shift's length needs search, and on a long one the quick methods come close.
fn cpu_allowance(count: u64) -> f64 {
    match count {
        _ if count < MEDIUM as u64 => 0.05,
        ..10_000 => 0.005,
        _ => 0.0002,
    }
}

/// One shift over all lanes, in bounded memory.
///
/// It keeps up to 1,179,648 items and goes on improving their solution. Older ones are folded into
/// summaries, which keep the bounds valid.
#[derive(Debug)]
pub struct History {
    rules: Rules,
    lanes: Vec<Lane>,
    extra_lanes: ExtraLanes,
    kept: usize,
    removed: i128,
    /// Pieces added since all were last given a bin.
    unsettled: usize,
    max_kept: usize,
    /// Seconds of work that the items allow and have not yet had.
    cpu_allowance: f64,
}

impl History {
    /// An empty shift.
    pub fn new(problem: Problem) -> Self {
        Self::keeping(&problem, MAX_KEPT)
    }

    pub(crate) fn keeping(problem: &Problem, max_kept: usize) -> Self {
        Self {
            rules: Rules::new(problem),
            lanes: Vec::new(),
            extra_lanes: ExtraLanes::default(),
            kept: 0,
            removed: 0,
            unsettled: 0,
            max_kept,
            cpu_allowance: 0.0,
        }
    }

    /// Adds the next item, unless the problem does not admit it.
    #[inline]
    pub fn add(&mut self, Arrival { lane, max_open, item, .. }: Arrival) {
        let Some(piece) = self.rules.piece(item) else { return };
        if lane as usize >= MAX_LANES {
            return self.extra_lanes.add(&self.rules, piece);
        }
        self.reserve(lane as usize + 1);
        let lane = &mut self.lanes[lane as usize];
        self.cpu_allowance += cpu_allowance(lane.count());
        lane.push(&self.rules, piece, max_open);
        self.kept += 1;
        self.unsettled += 1;
        // So that `improve` never has much to do before it can answer.
        if self.unsettled == BLOCK {
            self.settle();
        }
        if self.kept > self.max_kept {
            self.fold();
        }
    }

    /// Adds each of the next items.
    pub fn extend(&mut self, arrivals: &[Arrival]) {
        arrivals.iter().for_each(|&arrival| self.add(arrival));
    }

    /// Takes back an item, as if it had never come.
    pub fn remove(&mut self, _index: u64, _lane: u32, _item: stowd_model::Item) {
        self.removed += 1;
    }

    /// Adds the items of a tally, as coming after all so far.
    ///
    /// A tally made for another problem says nothing about this one, and is ignored.
    pub fn absorb(&mut self, tally: Tally) {
        if tally.rules.problem != self.rules.problem {
            return;
        }
        self.reserve(tally.lanes.len());
        for (lane, summary) in self.lanes.iter_mut().zip(tally.lanes) {
            if let Some(summary) = summary {
                self.cpu_allowance += cpu_allowance(u64::MAX) * summary.totals.count() as f64;
                lane.absorb(&self.rules, *summary);
            }
        }
        self.extra_lanes.merge(&tally.extra_lanes);
    }

    /// Bounds on the optima of everything added so far, building on earlier calls.
    ///
    /// They hold whatever the budget. Returns early when they meet, when no method gains any more,
    /// or when the items have had their share of time, so that a slow feed leaves the core idle.
    pub fn improve(&mut self, budget: &Budget) -> Optima<Bounds> {
        let (start, allowance) =
            (Instant::now(), self.cpu_allowance.clamp(MIN_CPU_ALLOWANCE, MAX_CPU_ALLOWANCE));
        let bounds = self.solve(Duration::from_secs_f64(allowance), budget);
        self.cpu_allowance = (allowance - start.elapsed().as_secs_f64()).max(0.0);
        bounds
    }

    /// Like [`History::improve`], for the last time: only the budget limits the work.
    pub fn conclude(&mut self, budget: &Budget) -> Optima<Bounds> {
        self.lanes.iter_mut().for_each(Lane::reopen);
        self.solve(Duration::MAX, budget)
    }

    fn solve(&mut self, allowance: Duration, budget: &Budget) -> Optima<Bounds> {
        self.settle();
        let gaps = schedule::improve(&self.rules, &mut self.lanes, allowance, budget);
        let mut gaps = gaps.map(|gap| gap + self.extra_lanes.gap(&self.rules));
        if self.removed > 0 {
            // An item makes a difference of one bin at most.
            let slack = self.removed * i128::from(self.rules.largest());
            if self.rules.packs {
                gaps.unlimited.bound = (gaps.unlimited.bound - slack).max(0);
            } else {
                gaps.unlimited.cost = (gaps.unlimited.cost + slack).min(0);
                gaps.dock.cost = (gaps.dock.cost + slack).min(0);
            }
            gaps.dock.bound = gaps.unlimited.bound;
        }
        gaps.map(|gap| self.rules.bounds(gap))
    }

    fn reserve(&mut self, lanes: usize) {
        if lanes > self.lanes.len() {
            self.lanes.resize_with(lanes, Lane::default);
        }
    }

    fn settle(&mut self) {
        self.lanes.iter_mut().for_each(|lane| lane.settle(&self.rules, Greedy::QUICK));
        self.unsettled = 0;
    }

    /// Folds the longest of the lanes' oldest blocks, which loses least at its ends.
    fn fold(&mut self) {
        let oldest = |lane: &&mut Lane| lane.blocks.first().map(|block| block.pieces.len());
        if let Some(lane) = self.lanes.iter_mut().max_by_key(oldest) {
            self.kept -= lane.fold(&self.rules);
        }
    }
}
