//! Matches as many of the baseline's bins as can be with real bins that dominate them.
//!
//! A bin *dominates* another if it takes every run of items that the other takes and, when covering,
//! is covered no later and counts no less. That stays so when both take the same item.
//!
//! **The method.** Each bin is a point of two coordinates, top and fit, and dominance is being no
//! lower in either. A maximum matching of such points is found by a plane sweep (planar dominance
//! matching): from the highest top down, each of the baseline's bins gets the real bin of worst fit
//! that will do.
//!
//! **The invariant.** The candidates are the unmatched real bins that the sweep has passed. Their tops
//! are high enough for every bin still to come, so only their fit tells them apart, and taking the
//! worst that will do never costs a later match.
//!
//! **Under `max_lift`** a bin dominates only if each of its lowest ranks is as high as the other's.
//! When covering, where the matching proves a bound, it is then found by augmenting paths (Kuhn's
//! algorithm). When packing it is only an estimate, so the key stands for all the ranks, and the usable
//! room for all the limits.

use stowd_sdk::{Bin, Goal, Rank, Setup, Size};

use super::augmenting::AugmentingPaths;
use super::bins::SHORTLIST;
use super::lifting::{Stack, max_lift};
use super::waste_table::WasteTable;

/// A stack is counted on for so many more items of the size of its key, since keys fall fast.
const FURTHER_ITEMS: u64 = 3;
const FURTHER_ITEMS_IF_TALL: u64 = 1;

/// The bits of a [`Point`] for each coordinate, and for its index.
const COORDINATE_BITS: u32 = 60;
const INDEX_BITS: u32 = u8::BITS;
const MAX_COORDINATE: u64 = (1 << COORDINATE_BITS) - 1;
const _: () = assert!(Size::MAX.nanos() <= MAX_COORDINATE && Rank::MAX.nanos() <= MAX_COORDINATE);
// A side has at most the shortlist and one new bin.
const _: () = assert!(SHORTLIST < u8::MAX as usize);

/// Bins are named by their indexes in the two sequences last given to [`Self::compute`].
#[derive(Default)]
pub struct Matching {
    /// For each of the baseline's bins, the real one.
    matches: Vec<Option<u8>>,
    /// For each real bin, whether it is unmatched.
    spare: Vec<bool>,
    /// The rest is scratch, kept so that matching allocates nothing.
    baseline_points: Vec<Point>,
    real_points: Vec<Point>,
    /// Best fit first, so that the newcomers, mostly the worst, go at the end.
    candidates: Vec<Point>,
    paths: AugmentingPaths,
}

/// A bin's top, fit and index, packed into one number that sorts quickly. The index is inverted, so
/// that of equal bins the sweep meets the earlier first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Point(u128);

impl Point {
    fn new((top, fit): (u64, u64), index: usize) -> Self {
        Self(
            (u128::from(top) << COORDINATE_BITS | u128::from(fit)) << INDEX_BITS | u128::from(!(index as u8)),
        )
    }

    fn top_and_fit(self) -> u128 {
        self.0 >> INDEX_BITS
    }

    fn top(self) -> u64 {
        (self.top_and_fit() >> COORDINATE_BITS) as u64
    }

    fn fit(self) -> u64 {
        self.top_and_fit() as u64 & MAX_COORDINATE
    }

    fn index(self) -> u8 {
        !(self.0 as u8)
    }
}

/// The room that a bin can be expected to fill at best.
pub fn usable_room(setup: &Setup, table: &WasteTable, bin: &Bin) -> Size {
    let room = table.mix.measure.usable_room(bin);
    if setup.is_stacked() && !setup.ranked && table.mix.measure.is_by_size() {
        let key = setup.problem.headroom(bin).rank;
        let items = if table.has_tall_stacks() { FURTHER_ITEMS_IF_TALL } else { FURTHER_ITEMS };
        room.min(Size::from_nanos(key.nanos().saturating_mul(items)))
    } else {
        room
    }
}

/// A bin's top and fit. More is better: more room when packing, and less to fill when covering.
fn coordinates(setup: &Setup, table: &WasteTable, bin: &Bin) -> (u64, u64) {
    let headroom = setup.problem.headroom(bin);
    match setup.problem.goal() {
        // Where the rank is the size, a top above the room keeps nothing out.
        Goal::Pack if !setup.ranked => {
            (headroom.largest_unranked().nanos(), usable_room(setup, table, bin).nanos())
        }
        Goal::Pack => (headroom.rank.nanos(), usable_room(setup, table, bin).nanos()),
        Goal::Cover => (headroom.rank.nanos(), MAX_COORDINATE - bin.room().nanos()),
    }
}

/// First fit leaves most tall stacks uncovered. Where items may be lifted, a match must be as good in
/// several ranks, and to need one for each such stack would allow no learned move at all.
pub fn is_unlikely_to_cover(setup: &Setup, table: &WasteTable, bin: &Bin) -> bool {
    table.goal == Goal::Cover
        && table.max_lift > 0
        && table.has_tall_stacks()
        && usable_room(setup, table, bin) < bin.room()
}

/// When covering, a smaller bin counts for less than the baseline's.
fn can_match(setup: &Setup, real: &Bin) -> bool {
    setup.problem.goal() == Goal::Pack || real.capacity == setup.problem.largest()
}

impl Matching {
    /// Of the baseline's bins, only those that need a match get one.
    pub fn compute<'a>(
        &mut self,
        setup: &Setup,
        table: &WasteTable,
        baseline: impl Iterator<Item = Stack<'a>>,
        real: impl Iterator<Item = Stack<'a>>,
        needs_match: impl Fn(&Bin) -> bool,
    ) {
        let max_lift = if setup.problem.goal() == Goal::Cover { max_lift(&setup.problem) } else { 0 };
        self.paths.clear();
        self.matches.clear();
        self.baseline_points.clear();
        baseline.for_each(|stack| {
            if needs_match(&stack.bin) {
                self.baseline_points
                    .push(Point::new(coordinates(setup, table, &stack.bin), self.matches.len()));
                self.paths.baseline.add(&stack, max_lift);
            }
            self.matches.push(None);
        });
        self.spare.clear();
        self.real_points.clear();
        real.for_each(|stack| {
            if can_match(setup, &stack.bin) {
                self.real_points.push(Point::new(coordinates(setup, table, &stack.bin), self.spare.len()));
                self.paths.real.add(&stack, max_lift);
            }
            self.spare.push(true);
        });
        if max_lift > 0 { self.augment() } else { self.sweep() }
    }

    /// The real bin that is matched with this one of the baseline's.
    pub fn match_of(&self, of_baseline: usize) -> Option<usize> {
        self.matches[of_baseline].map(usize::from)
    }

    pub fn is_spare(&self, real: usize) -> bool {
        self.spare[real]
    }

    fn sweep(&mut self) {
        let Self { matches, spare, baseline_points, real_points, candidates, .. } = self;
        baseline_points.sort_unstable();
        real_points.sort_unstable();
        candidates.clear();
        let mut ahead = real_points.iter().rev().peekable();
        for &point in baseline_points.iter().rev() {
            while let Some(&real) = ahead.next_if(|real| real.top_and_fit() >= point.top_and_fit()) {
                candidates.insert(count_fitting(candidates, real), real);
            }
            if let Some(worst_that_fits) = count_fitting(candidates, point).checked_sub(1) {
                let real = candidates.remove(worst_that_fits).index();
                matches[usize::from(point.index())] = Some(real);
                spare[usize::from(real)] = false;
            }
        }
        debug_assert!(self.is_sound_and_maximal());
    }

    fn augment(&mut self) {
        let Self { matches, spare, baseline_points, real_points, paths, .. } = self;
        let fits =
            |real: usize, of_baseline: usize| real_points[real].fit() >= baseline_points[of_baseline].fit();
        for (real, of_baseline) in paths.maximum_matching(fits) {
            let real = real_points[real].index();
            matches[usize::from(baseline_points[of_baseline].index())] = Some(real);
            spare[usize::from(real)] = false;
        }
    }

    /// By comparing bin with bin: every match dominates, and no spare bin could be matched as well.
    fn is_sound_and_maximal(&self) -> bool {
        let mut of_real = [None; SHORTLIST + 1];
        for real in &self.real_points {
            of_real[usize::from(real.index())] = Some((real.top(), real.fit()));
        }
        self.baseline_points.iter().all(|point| {
            let (top, fit) = (point.top(), point.fit());
            let dominates = |real: usize| of_real[real].is_some_and(|real| real.0 >= top && real.1 >= fit);
            match self.match_of(point.index().into()) {
                Some(real) => dominates(real) && !self.is_spare(real),
                None => !(0..self.spare.len()).any(|real| self.is_spare(real) && dominates(real)),
            }
        })
    }
}

/// How many of the candidates fit at least as well as the point.
fn count_fitting(candidates: &[Point], point: Point) -> usize {
    match candidates.last() {
        Some(worst) if worst.fit() < point.fit() => {
            candidates.partition_point(|real| real.fit() >= point.fit())
        }
        _ => candidates.len(),
    }
}
