//! Owns the bins, asks the heuristic and checks its answer.
//!
//! An item is placed in two steps, which `placing.rs` goes through. First its lane makes a [`Plan`]:
//! the heuristic's advice if the model's rule allows it, and first fit's choice if not. Then the plan is
//! carried out, which cannot fail: other bins close, the item goes in, and the heuristic is told of each
//! change. A replay makes its plans from a record instead, and carries them out in the same way.

mod advice;
mod bins;
mod closing;
mod corrections;
mod eviction;
mod faults;
mod floor;
mod indexes;
mod lane;
mod learning;
mod passing;
mod placing;
mod plan;
mod ranks;
mod recent;
mod refusal;
mod replay;
mod seating;
mod totals;

use std::collections::HashMap;
use std::num::NonZeroU32;
use std::sync::Arc;

use stowd_model::{Bin, BinId, Problem, Slot};
use stowd_sdk::Guarantee;

pub use self::closing::{BinView, ClosedBin, Reason};
pub(crate) use self::corrections::FoundItem;
use self::faults::Faults;
pub use self::faults::HeuristicFault;
use self::floor::Floor;
pub use self::lane::{Lane, Stowed};
pub use self::placing::Added;
pub(crate) use self::placing::Labelled;
use self::plan::Plan;
use self::recent::RecentItems;
pub use self::refusal::Refusal;
pub(crate) use self::replay::Replay;
pub use self::seating::Seating;
pub use self::totals::ShiftTotals;
use crate::{Failure, Heuristic, Numbers, Settings};

/// A lane's number within the shift, in order of first use. Items with no lane are in lane 0.
pub type LaneId = u32;

/// What the lanes have in common.
struct Common<H> {
    problem: Problem,
    max_open: Option<NonZeroU32>,
    /// How many positions the floor has.
    positions: Option<NonZeroU32>,
    heuristic: H,
}

/// The bins of one shift. It places items one at a time, as the heuristic advises and the rules allow.
pub struct Engine<H: Heuristic> {
    common: Common<H>,
    lanes: Vec<Lane>,
    lane_ids: HashMap<Arc<str>, LaneId>,
    /// What earlier shifts have seen of the named lanes that this one has not used yet.
    earlier: HashMap<Arc<str>, RecentItems>,
    floor: Option<Floor>,
    /// Whether some item's rank has differed from its size.
    has_ranks: bool,
    max_lanes: usize,
    keeps_items: bool,
    last_seq: u64,
    last_bin: u64,
    totals: ShiftTotals,
    faults: Faults,
    /// Whether the current heuristic alone has made this shift, so that its guarantee applies.
    undisturbed: bool,
    plan: Plan,
    closed: Vec<ClosedBin>,
}

impl<H: Heuristic> Engine<H> {
    /// An engine with no bins and no positions, which numbers its items and bins from `first`.
    pub fn new(settings: &Settings<H>, first: Numbers) -> Self {
        let Settings { problem, heuristic, max_open, max_lanes, keeps_items, .. } = settings.clone();
        let mut engine = Self {
            common: Common { problem, max_open, positions: None, heuristic },
            lanes: Vec::new(),
            lane_ids: HashMap::new(),
            earlier: HashMap::new(),
            floor: None,
            has_ranks: false,
            max_lanes,
            keeps_items,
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

    /// Closes a bin by hand and gives its final state, or `None` if it is not open.
    pub fn close(&mut self, bin: BinId) -> Option<Bin> {
        let (lane, slot) = self.locate(bin)?;
        Some(self.close_at(lane, slot, Reason::Operator).view.bin)
    }

    /// Takes a limit and a heuristic that has been checked against the problem. Each lane makes its
    /// new instance, and sheds bins over a lowered limit, at its next item.
    pub fn reconfigure(&mut self, max_open: Option<NonZeroU32>, heuristic: H) {
        let same = heuristic.is_same(&self.common.heuristic) && max_open == self.common.max_open;
        (self.common.max_open, self.common.heuristic) = (max_open, heuristic);
        if !same || self.is_set_aside() {
            self.faults = Faults::default();
            self.note_change_of_settings();
            self.lanes.iter_mut().for_each(Lane::drop_indexes);
        }
    }

    /// The problem being solved.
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
    pub fn lanes(&self) -> impl Iterator<Item = (LaneId, &Lane)> {
        (0..).zip(&self.lanes).filter(|(_, lane)| lane.is_used)
    }

    /// The name of one of the shift's lanes.
    pub fn lane_name(&self, lane: LaneId) -> Option<&str> {
        self.lanes[lane as usize].name().map(AsRef::as_ref)
    }

    /// Every open bin with its lane's name, in no particular order.
    pub fn open_bins(&self) -> impl Iterator<Item = (Option<&str>, &Bin)> {
        self.lanes.iter().flat_map(|lane| lane.bins().map(|bin| (lane.name().map(AsRef::as_ref), bin)))
    }

    /// All that is known of an open bin. It scans the open bins.
    pub fn view_of(&self, bin: BinId) -> Option<BinView> {
        self.locate(bin).map(|(lane, slot)| self.view(lane, slot))
    }

    /// The `seq` of the latest item.
    pub fn last_seq(&self) -> u64 {
        self.last_seq
    }

    /// The numbers that the next item and the next bin will get.
    pub fn next_numbers(&self) -> Numbers {
        Numbers { seq: self.last_seq + 1, bin: self.last_bin + 1 }
    }

    /// Takes the limit that a record names. A replay evicts only what the record says.
    pub(crate) fn replay_max_open(&mut self, max_open: Option<NonZeroU32>) {
        self.common.max_open = max_open;
    }

    /// Takes the settings that do not concern the heuristic.
    pub(crate) fn configure(&mut self, settings: &Settings<H>) {
        self.max_lanes = settings.max_lanes;
        self.keeps_items &= settings.keeps_items;
        self.lanes.iter_mut().for_each(|lane| _ = lane.contents.take_if(|_| !settings.keeps_items));
    }

    /// Scans the open bins.
    pub(crate) fn locate(&self, bin: BinId) -> Option<(LaneId, Slot)> {
        self.lanes().find_map(|(id, lane)| Some((id, lane.bins().find(|open| open.id == bin)?.slot)))
    }

    /// Closes a bin between two items.
    pub(crate) fn close_at(&mut self, lane: LaneId, slot: Slot, reason: Reason) -> ClosedBin {
        self.undisturbed = false;
        self.close_bin(lane, slot, reason)
    }

    /// Takes its own problem with another `max_lift`.
    pub(crate) fn change_max_lift(&mut self, problem: &Problem) {
        self.common.problem = problem.clone();
        self.note_change_of_settings();
        self.lanes.iter_mut().for_each(|lane| lane.change_max_lift(problem));
        self.forget_floor_order();
    }

    pub(crate) fn fail(&mut self, failure: Failure) {
        self.faults.record(failure);
    }

    pub(crate) fn set_aside(&mut self) {
        (self.faults.any, self.faults.set_aside) = (true, true);
    }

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
        let used = self.lanes.iter_mut().filter(|lane| lane.is_used);
        let mut lanes = used.map(|lane| lane.indexes.instance.as_mut()?.guarantee());
        let first = lanes.next()??;
        lanes.try_fold(first, |mut all, lane| {
            let lane = lane?;
            (all.ratio, all.additive) = (all.ratio.max(lane.ratio), all.additive + lane.additive);
            Some(all)
        })
    }

    /// The lane of this name, which is created if it is new and there is room for one more.
    pub(crate) fn lane_for(&mut self, name: Option<&str>) -> Result<LaneId, Refusal> {
        let Some(name) = name else { return Ok(0) };
        match self.lane_ids.get(name) {
            Some(&lane) => Ok(lane),
            None if self.lane_ids.len() < self.max_lanes => Ok(self.add_lane(Some(name))),
            None => Err(Refusal::TooManyLanes { limit: self.max_lanes }),
        }
    }

    /// The lane that a record names. The limit on lanes may have been higher then.
    pub(crate) fn recorded_lane(&mut self, name: Option<&str>) -> LaneId {
        name.map_or(0, |name| self.lane_ids.get(name).copied().unwrap_or_else(|| self.add_lane(Some(name))))
    }

    /// Whether the lane has yet to take an item in this shift.
    pub(crate) fn is_unused(&self, lane: LaneId) -> bool {
        !self.lanes[lane as usize].is_used
    }

    /// Makes sure that there is a lane with this number. New ones have no name.
    pub(crate) fn add_lanes_up_to(&mut self, lane: LaneId) {
        while self.lanes.len() <= lane as usize {
            self.add_lane(None);
        }
    }

    /// A guarantee applies only if no item came under other settings.
    fn note_change_of_settings(&mut self) {
        self.undisturbed = !self.lanes.iter().any(|lane| lane.is_used);
    }

    fn add_lane(&mut self, name: Option<&str>) -> LaneId {
        let (id, name) = (self.lanes.len() as LaneId, name.map(Arc::<str>::from));
        self.lane_ids.extend(name.clone().map(|name| (name, id)));
        let recent = name.as_ref().and_then(|name| self.earlier.remove(name)).unwrap_or_default();
        self.lanes.push(Lane::new(id, name, &self.common.problem, self.keeps_items, recent));
        id
    }
}
