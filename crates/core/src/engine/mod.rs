//! Owns the bins, asks the heuristic and checks its answer.
//!
//! An item is placed in two steps. First its lane makes a [`Plan`]: the heuristic's advice if the
//! model's rule allows it, and first fit's choice if not. Then the plan is carried out, which cannot
//! fail: other bins close, the item goes in, and the heuristic is told of each change. A replay
//! makes its plans from a record instead, and carries them out in the same way.

mod bins;
mod eviction;
mod faults;
mod journal;
mod lane;
mod learning;
mod placement;
mod plan;
mod ranks;
mod recent;
mod replay;
mod rules;
mod totals;

use std::collections::HashMap;
use std::num::NonZeroU32;
use std::sync::Arc;

use stowd_model::{Bin, BinId, Item, Problem, Slot};
use stowd_sdk::Guarantee;

use self::faults::Faults;
pub use self::faults::HeuristicFault;
pub use self::lane::Lane;
pub use self::placement::{Closed, Placement, Reason, Refusal};
use self::plan::Plan;
use self::recent::RecentItems;
pub(crate) use self::replay::Replay;
pub(crate) use self::rules::{IsPlain, Rules};
pub use self::totals::ShiftTotals;
use crate::{Failure, Heuristic, Numbers, Settings, Target};

/// A lane's number within the shift, in order of first use. Items with no lane are in lane 0.
pub type LaneId = u32;

/// What the lanes have in common.
struct Common<H> {
    problem: Problem,
    max_open: Option<NonZeroU32>,
    heuristic: H,
}

/// The bins of one shift. It places items one at a time, as the heuristic advises and the rules allow.
pub struct Engine<H: Heuristic> {
    common: Common<H>,
    lanes: Vec<Lane<H>>,
    lane_ids: HashMap<Arc<str>, LaneId>,
    /// What earlier shifts have seen of the named lanes that this one has not used yet.
    earlier: HashMap<Arc<str>, RecentItems>,
    max_lanes: usize,
    removable: bool,
    last_seq: u64,
    last_bin: u64,
    totals: ShiftTotals,
    faults: Faults,
    /// Whether the current heuristic alone has made this shift, so that its guarantee applies.
    undisturbed: bool,
    plan: Plan,
    closed: Vec<Closed>,
}

impl<H: Heuristic> Engine<H> {
    /// An engine with no bins, which numbers its items and bins from `first`.
    pub fn new(settings: &Settings<H>, first: Numbers) -> Self {
        let Settings { problem, heuristic, max_open, max_lanes, removable, .. } = settings.clone();
        let mut engine = Self {
            common: Common { problem, max_open, heuristic },
            lanes: Vec::new(),
            lane_ids: HashMap::new(),
            earlier: HashMap::new(),
            max_lanes,
            removable,
            last_seq: first.seq.saturating_sub(1),
            last_bin: first.bin.saturating_sub(1),
            totals: ShiftTotals::default(),
            faults: Faults::default(),
            undisturbed: true,
            plan: Plan::default(),
            closed: Vec::new(),
        };
        engine.add_lane(None);
        engine
    }

    /// Places an item in the lane of this name, or in the one with none.
    #[inline(always)]
    pub fn place(&mut self, lane: Option<&str>, item: Item) -> Result<Placement<'_>, Refusal> {
        if self.is_plain() {
            self.admit_and_place(lane, item, true)
        } else {
            self.admit_and_place(lane, item, false)
        }
    }

    /// Closes a bin by hand and gives its final state, or `None` if it is not open.
    pub fn close(&mut self, bin: BinId) -> Option<Bin> {
        let (lane, slot) = self.locate(bin)?;
        Some(self.close_at(lane, slot))
    }

    /// Takes a limit and a heuristic that has been checked against the problem. Each lane makes its
    /// new instance, and sheds bins over a lowered limit, at its next item.
    pub fn reconfigure(&mut self, max_open: Option<NonZeroU32>, heuristic: H) {
        let same = heuristic.is_same(&self.common.heuristic) && max_open == self.common.max_open;
        (self.common.max_open, self.common.heuristic) = (max_open, heuristic);
        if !same || self.is_set_aside() {
            self.faults = Faults::default();
            self.undisturbed = !self.lanes.iter().any(Lane::is_used);
            self.lanes.iter_mut().for_each(Lane::drop_indexes);
        }
    }

    /// The problem being solved.
    #[inline]
    pub fn problem(&self) -> &Problem {
        &self.common.problem
    }

    /// The heuristic in force, which may be [set aside](Self::is_set_aside).
    pub fn heuristic(&self) -> &H {
        &self.common.heuristic
    }

    /// Whether the heuristic has failed so often that it is no longer called.
    pub fn is_set_aside(&self) -> bool {
        self.faults.set_aside
    }

    /// The most open bins in a lane.
    pub fn max_open(&self) -> Option<NonZeroU32> {
        self.common.max_open
    }

    /// The shift's items and bins.
    pub fn totals(&self) -> &ShiftTotals {
        &self.totals
    }

    /// The total cost of the bins used or covered, in largest bins.
    pub fn value(&self) -> f64 {
        self.common.problem.value(self.totals.cost)
    }

    /// Every lane that has taken an item.
    pub fn lanes(&self) -> impl Iterator<Item = (LaneId, &Lane<H>)> {
        (0..).zip(&self.lanes).filter(|(_, lane)| lane.is_used())
    }

    /// The name of one of the shift's lanes.
    pub fn lane_name(&self, lane: LaneId) -> Option<&str> {
        self.lanes[lane as usize].name().map(AsRef::as_ref)
    }

    /// Every open bin with its lane's name, in no particular order.
    pub fn open_bins(&self) -> impl Iterator<Item = (Option<&str>, Bin)> {
        self.lanes.iter().flat_map(|lane| lane.bins().map(|bin| (lane.name().map(AsRef::as_ref), bin)))
    }

    /// The `seq` of the latest item.
    pub fn last_seq(&self) -> u64 {
        self.last_seq
    }

    pub(crate) fn next_numbers(&self) -> Numbers {
        Numbers { seq: self.last_seq + 1, bin: self.last_bin + 1 }
    }

    pub(crate) fn limit_lanes(&mut self, limit: usize) {
        self.max_lanes = limit;
    }

    /// Scans the open bins.
    pub(crate) fn locate(&self, bin: BinId) -> Option<(LaneId, Slot)> {
        self.lanes().find_map(|(id, lane)| Some((id, lane.bins().find(|open| open.id == bin)?.slot)))
    }

    pub(crate) fn close_at(&mut self, lane: LaneId, slot: Slot) -> Bin {
        self.undisturbed = false;
        self.totals.closed += 1;
        self.lanes[lane as usize].close(slot, &mut self.faults)
    }

    /// Takes an item out of its open bin. Gives its lane, the item, and the bin without it.
    pub(crate) fn remove(&mut self, seq: u64) -> Option<(LaneId, Item, Bin)> {
        let problem = &self.common.problem;
        let (lane, (item, bin)) =
            (0..).zip(&mut self.lanes).find_map(|(id, lane)| Some((id, lane.remove(problem, seq)?)))?;
        self.undisturbed = false;
        self.totals.count_removal(problem, item, &bin);
        Some((lane, item, bin))
    }

    /// Takes its own problem with another `max_lift`.
    pub(crate) fn change_max_lift(&mut self, problem: &Problem) {
        self.common.problem = problem.clone();
        self.undisturbed = !self.lanes.iter().any(Lane::is_used);
        self.lanes.iter_mut().for_each(|lane| lane.change_max_lift(problem));
    }

    pub(crate) fn fail(&mut self, failure: Failure) {
        self.faults.record(failure);
    }

    pub(crate) fn set_aside(&mut self) {
        (self.faults.any, self.faults.set_aside) = (true, true);
    }

    #[inline]
    pub(crate) fn has_new_faults(&self) -> bool {
        !self.faults.unreported.is_empty()
    }

    pub(crate) fn take_faults(&mut self) -> Vec<HeuristicFault> {
        std::mem::take(&mut self.faults.unreported)
    }

    /// What is proven of the whole shift: the worst ratio of any lane, and all additive terms.
    pub(crate) fn guarantee(&mut self) -> Option<Guarantee> {
        if !self.undisturbed || self.faults.any {
            return None;
        }
        let mut lanes = self.lanes.iter_mut().filter(|lane| lane.is_used()).map(Lane::guarantee);
        let first = lanes.next()??;
        lanes.try_fold(first, |mut all, lane| {
            let lane = lane?;
            (all.ratio, all.additive) = (all.ratio.max(lane.ratio), all.additive + lane.additive);
            Some(all)
        })
    }

    /// The lane of this name, which is created if it is new and there is room for one more.
    #[inline]
    pub(crate) fn lane_for(&mut self, name: Option<&str>) -> Result<LaneId, Refusal> {
        let Some(name) = name else { return Ok(0) };
        match self.lane_ids.get(name) {
            Some(&lane) => Ok(lane),
            None if self.lane_ids.len() < self.max_lanes => Ok(self.add_lane(Some(name))),
            None => Err(Refusal::TooManyLanes { limit: self.max_lanes }),
        }
    }

    /// The lane that a record names. The limit on lanes may have been higher then.
    #[inline]
    pub(crate) fn recorded_lane(&mut self, name: Option<&str>) -> LaneId {
        name.map_or(0, |name| self.lane_ids.get(name).copied().unwrap_or_else(|| self.add_lane(Some(name))))
    }

    /// Whether the lane has yet to take an item in this shift.
    #[inline]
    pub(crate) fn is_unused(&self, lane: LaneId) -> bool {
        !self.lanes[lane as usize].is_used()
    }

    /// Makes sure that there is a lane with this number. New ones have no name.
    pub(crate) fn add_lanes_up_to(&mut self, lane: LaneId) {
        while self.lanes.len() <= lane as usize {
            self.add_lane(None);
        }
    }

    fn add_lane(&mut self, name: Option<&str>) -> LaneId {
        let (id, name) = (self.lanes.len() as LaneId, name.map(Arc::<str>::from));
        self.lane_ids.extend(name.clone().map(|name| (name, id)));
        let recent = name.as_ref().and_then(|name| self.earlier.remove(name)).unwrap_or_default();
        self.lanes.push(Lane::new(name, &self.common.problem, self.removable, recent));
        id
    }

    pub(crate) fn consult(&mut self, lane: LaneId, item: Item) -> bool {
        self.faults.set_aside || self.lanes[lane as usize].consult(&self.common, item)
    }

    #[inline]
    pub(crate) fn is_plain(&self) -> IsPlain {
        rules::is_plain(&self.common.problem)
    }

    #[inline(always)]
    fn admit_and_place(
        &mut self,
        lane: Option<&str>,
        item: Item,
        is_plain: IsPlain,
    ) -> Result<Placement<'_>, Refusal> {
        Refusal::check_by(Rules::new(&self.common.problem, is_plain), item)?;
        let lane = self.lane_for(lane)?;
        Ok(self.place_admitted(lane, item, is_plain))
    }

    /// Inlined into its few callers, since a placement that is returned through memory is read back
    /// slowly.
    #[inline(always)]
    pub(crate) fn place_admitted(&mut self, lane: LaneId, item: Item, is_plain: IsPlain) -> Placement<'_> {
        self.faults.items += 1;
        self.lanes[lane as usize].plan(&self.common, is_plain, item, &mut self.plan, &mut self.faults);
        self.carry_out(lane, item, self.common.max_open, is_plain)
    }

    /// Carries out the checked plan, and evicts what it must to stay within `max_open`.
    #[inline(always)]
    fn carry_out(
        &mut self,
        lane: LaneId,
        item: Item,
        max_open: Option<NonZeroU32>,
        is_plain: IsPlain,
    ) -> Placement<'_> {
        let Self { common: Common { problem, .. }, plan, closed, totals, faults, .. } = self;
        let (lane, rules) = (&mut self.lanes[lane as usize], Rules::new(problem, is_plain));
        closed.clear();
        for &(slot, reason) in &plan.close {
            // A heuristic may name a bin twice.
            if lane.is_open(slot) {
                closed.push(Closed { bin: lane.close(slot, faults), reason });
            }
        }
        if let Some(limit) = max_open {
            while let Some(slot) = lane.must_evict(problem, limit, plan) {
                closed.push(Closed { bin: lane.close(slot, faults), reason: Reason::Evicted });
            }
        }

        let opened = matches!(plan.target, Target::New(_));
        self.last_seq += 1;
        self.last_bin += u64::from(opened);
        let mut bin = lane.take_bin(plan.target, BinId::new(self.last_bin), is_plain);
        debug_assert!(problem.accepts(&bin, item), "{bin:?} does not take {item:?}");
        let counted = problem.counts(&bin);
        let lifted = lane.add(rules, &mut bin, self.last_seq, item);
        debug_assert!(max_open.is_none_or(|limit| lane.open_count() <= limit.get() as usize));

        totals.count_item(rules, item, &bin, counted);
        // The indexes are lent a copy, which lets `bin` itself stay in registers.
        if rules.is_finished(&bin) || plan.retire_target {
            closed.push(Closed { bin, reason: Reason::after_item(rules, &bin) });
            lane.close_target(&{ bin }, opened, faults);
        } else {
            lane.tell_of_target(&{ bin }, opened, faults);
        }
        totals.closed += closed.len() as u64;

        let level = bin.items - lifted.unwrap_or(0);
        Placement { seq: self.last_seq, bin, level, lifted, opened, closed, fallback: plan.fallback }
    }
}
