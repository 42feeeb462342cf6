//! Which bin gives up its position for a new one.
//!
//! There are two limits: `max_open` on each lane, and the positions that all lanes share. Under either, an
//! item's own lane gives up a bin if it has one. So a busy lane does not take the floor from the others,
//! which was measured to save more bins than evicting the least promising bin anywhere.

use stowd_model::Slot;
use stowd_sdk::{EvictionIndex, Setup};

use super::{Engine, LaneId, Reason};
use crate::Heuristic;

impl<H: Heuristic> Engine<H> {
    /// Evicts until the plan's target is within both limits.
    #[inline]
    pub(super) fn make_room(&mut self, lane: LaneId) {
        let target = self.plan.target.slot();
        self.evict_over_max_open(lane, usize::from(target.is_none()), target);
        if target.is_none() && self.is_floor_full() {
            // A heuristic's guarantee counts on having every position to itself.
            self.undisturbed &= self.lanes[lane as usize].open_count() as u64 == self.totals.open();
            if let Some((lane, slot)) = self.next_to_evict(lane) {
                self.close_for_item(lane, slot, Reason::Evicted);
            }
        }
    }

    /// Evicts until the lane is within `max_open` with so many new bins, but never `spared`.
    #[inline]
    pub(super) fn evict_over_max_open(&mut self, lane: LaneId, new_bins: usize, spared: Option<Slot>) {
        let max_open = self.common.max_open.map_or(usize::MAX, |limit| limit.get() as usize);
        while self.lanes[lane as usize].open_count() + new_bins > max_open
            && let Some(slot) = self.least_promising_of_lane(lane, spared)
        {
            self.close_for_item(lane, slot, Reason::Evicted);
        }
    }

    /// The bin that a new one of this lane would evict first, if it has no position.
    pub(super) fn next_to_evict(&mut self, lane: LaneId) -> Option<(LaneId, Slot)> {
        let open = self.lanes[lane as usize].open_count();
        let is_lane_full = self.common.max_open.is_some_and(|limit| open >= limit.get() as usize);
        if !is_lane_full && !self.is_floor_full() {
            return None;
        }
        let own = self.least_promising_of_lane(lane, None).map(|slot| (lane, slot));
        own.or_else(|| self.least_promising_on_floor())
    }

    fn is_floor_full(&self) -> bool {
        self.floor.as_ref().is_some_and(|floor| floor.first_free().is_none())
    }

    /// The bin that the heuristic has named, or else the first in the lane's order, but never `target`.
    fn least_promising_of_lane(&mut self, id: LaneId, target: Option<Slot>) -> Option<Slot> {
        let lane = &mut self.lanes[id as usize];
        let named =
            self.plan.evict.take().filter(|&slot| Some(slot) != target && lane.bins.get(slot).is_some());
        if named.is_some() {
            return named;
        }
        if lane.indexes.eviction.is_none() {
            let setup = lane.setup(&self.common.problem);
            lane.indexes.eviction = Some(EvictionIndex::new(setup, lane.bins().copied()));
        }
        let index = lane.indexes.eviction.as_mut()?;
        // The target is entered again when it takes the item.
        target.inspect(|&slot| index.remove(slot));
        index.first()
    }

    fn least_promising_on_floor(&mut self) -> Option<(LaneId, Slot)> {
        if self.floor.as_ref()?.eviction.is_none() {
            let index = EvictionIndex::new(self.floor_setup(), std::iter::empty());
            let floor = self.floor.as_mut()?;
            floor.eviction = Some(index);
            for lane in &self.lanes {
                lane.bins().for_each(|bin| floor.update(lane.positions[bin.slot], *bin));
            }
        }
        let floor = self.floor.as_ref()?;
        floor.occupant(floor.eviction.as_ref()?.first()?.index())
    }

    /// What compares the bins of all lanes.
    pub(super) fn floor_setup(&self) -> Setup {
        let mut setup = Setup::new(self.common.problem.clone());
        setup.ranked = self.has_ranks && setup.is_stacked();
        setup
    }

    /// To be called whenever the prospects of the open bins change by anything but an item.
    pub(super) fn forget_floor_order(&mut self) {
        self.floor.iter_mut().for_each(|floor| floor.eviction = None);
    }
}
