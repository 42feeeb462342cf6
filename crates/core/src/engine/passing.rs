//! Items that go into no bin, under `pass`.
//!
//! An item passes if no bin holds it, if the heuristic says so, or if its new bin would evict one that the
//! heuristic has not named. The last could jam the line: every position would come to hold a bin that no
//! item finishes. So a bin is spared only while it is likely to take another item.
//!
//! Wherever a bin is expected, a passed item has an empty one with the number [`BinId::NONE`].

use stowd_model::{Bin, BinId, Item, Size, Slot};

use super::{Added, BinView, Engine, Labelled, LaneId, Reason, Stowed};
use crate::{Heuristic, Target};

/// A bin that none of its lane's latest so many items would go into is given up. So is one for which so
/// many items in a row have passed, since its own lane may have stopped.
const PATIENCE: usize = 32;
/// A lane's latest so many passed items can be taken back or moved into a bin.
const WITHIN_REACH: usize = 1000;

fn no_bin() -> Bin {
    Bin::new(BinId::NONE, Slot::default(), Size::ZERO)
}

impl<H: Heuristic> Engine<H> {
    /// Where the plan's new bin has no position, either frees one or has the item pass.
    pub(super) fn retire_or_pass(&mut self, id: LaneId, item: Item) {
        let is_left_open = matches!(self.plan.target, Target::New(capacity) if item.size < capacity);
        if !is_left_open || self.plan.evict.is_some() {
            return;
        }
        let Some((other, slot)) = self.next_to_evict(id) else { return };
        // No heuristic's guarantee allows for either outcome.
        self.undisturbed = false;
        let (problem, owner) = (&self.common.problem, &self.lanes[other as usize]);
        let is_likely =
            owner.recent.newest_first().take(PATIENCE).any(|it| problem.accepts(&owner.bins[slot], it));
        if is_likely && self.lanes[id as usize].passed_in_a_row < PATIENCE {
            self.plan.passes = true;
        } else {
            self.close_for_item(other, slot, Reason::Retired);
        }
    }

    /// The last step of a plan that lets the item pass.
    pub(super) fn pass(&mut self, id: LaneId, Labelled { item, id: name, rank }: Labelled<'_>) -> Added {
        self.note_open_count(id);
        self.last_seq += 1;
        let (seq, lane) = (self.last_seq, &mut self.lanes[id as usize]);
        lane.is_used = true;
        if self.common.problem.admits(item) {
            lane.recent.push(seq, item);
            lane.passed_in_a_row += 1;
        }
        if self.keeps_items {
            if lane.passed.len() == WITHIN_REACH {
                lane.passed.pop_front();
            }
            lane.passed.push_back(Stowed { seq, item, id: name.map(Into::into), has_rank: rank.is_some() });
        }
        self.totals.count_pass();
        Added { seq, bin: no_bin(), position: None, lifted: None, fallback: self.plan.fallback }
    }

    /// Forgets a passed item that is within reach.
    pub(super) fn take_back_passed(&mut self, id: LaneId, seq: u64) {
        let lane = &mut self.lanes[id as usize];
        lane.passed.retain(|stowed| stowed.seq != seq);
        lane.recent.remove(seq);
        self.totals.count_removal_of_passed();
        self.undisturbed = false;
    }

    /// What stands for the bin of a lane's passed items.
    pub(super) fn view_of_no_bin(&self, lane: LaneId) -> BinView {
        let lane_name = self.lanes[lane as usize].name().cloned();
        BinView { bin: no_bin(), lane, lane_name, position: None, has_closed: false, items: None }
    }
}
