//! What a packer may change afterwards: an item comes out of its bin, and may go into another.
//!
//! A correction is a removal and then a new item, so that the record, the solver and the shadows need
//! know nothing else. Everything that may refuse it is checked before the removal.
//!
//! An item that has closed its own bin stays within reach until that position is used again. With no
//! positions, that is until its lane opens a bin. Taking the item out opens the bin again. An item
//! that has [passed](super::passing) can be taken back or moved too.

use stowd_model::{Bin, BinId, Goal, Item, Limit, Order, Problem, Slot};

use super::placing::Labelled;
use super::{Added, BinView, Engine, LaneId, Reason, Stowed};
use crate::{Destination, Heuristic, Target};

/// A bin that its last item has closed.
pub(super) struct ReachableBin {
    pub view: BinView,
    /// Whether it would have been one too many for `max_open` at some item since. If it opened again, the
    /// real bins could then beat the dock's optimum.
    stays_closed: bool,
}

/// An item that can be taken out.
pub(crate) struct FoundItem {
    pub lane: LaneId,
    pub stowed: Stowed,
    /// Its bin, with the item in it.
    pub view: BinView,
    /// If that bin has closed, its index among those within reach.
    closed: Option<usize>,
    /// Whether that bin must close again once the item is out.
    pub closes_again: bool,
}

impl FoundItem {
    pub fn is_in_closed_bin(&self) -> bool {
        self.closed.is_some()
    }

    pub fn has_passed(&self) -> bool {
        self.view.bin.id == BinId::NONE
    }

    pub fn labelled(&self) -> Labelled<'_> {
        let Stowed { item, id, has_rank, .. } = &self.stowed;
        Labelled { item: *item, id: id.as_deref(), rank: has_rank.then_some(item.rank) }
    }
}

/// A move that has been checked.
pub(crate) struct CheckedMove {
    target: Target,
    position: Option<usize>,
}

impl<H: Heuristic> Engine<H> {
    pub(super) fn keep_within_reach(&mut self, view: &BinView) {
        if self.keeps_items {
            let lane = &mut self.lanes[view.lane as usize];
            lane.within_reach.push(ReachableBin { view: view.clone(), stays_closed: false });
        }
    }

    /// An item has come to the lane, and its bin, if it has one, is among the open ones.
    pub(super) fn note_open_count(&mut self, lane: LaneId) {
        let lane = &mut self.lanes[lane as usize];
        let Some(limit) = self.common.max_open else { return };
        let may_reopen = lane.within_reach.iter().filter(|gone| !gone.stays_closed).count();
        if lane.open_count() + may_reopen > limit.get() as usize {
            lane.within_reach.iter_mut().for_each(|gone| gone.stays_closed = true);
        }
    }

    /// Scans the items of the open bins.
    pub(crate) fn find_item(&self, seq: u64) -> Option<FoundItem> {
        self.lanes().find_map(|(id, lane)| {
            if let Some(stowed) = lane.passed.iter().find(|stowed| stowed.seq == seq).cloned() {
                return Some(FoundItem {
                    lane: id,
                    stowed,
                    view: self.view_of_no_bin(id),
                    closed: None,
                    closes_again: false,
                });
            }
            let is_last_in = |gone: &ReachableBin| {
                gone.view.items.iter().any(|items| items.last().is_some_and(|it| it.seq == seq))
            };
            let closed = lane.within_reach.iter().position(is_last_in);
            let view = match closed {
                Some(index) => lane.within_reach[index].view.clone(),
                None => self.view(id, lane.find_item(seq)?),
            };
            let stowed = view.items.as_ref()?.iter().find(|stowed| stowed.seq == seq)?.clone();
            let closes_again =
                view.bin.items > 1 && closed.is_some_and(|index| lane.within_reach[index].stays_closed);
            Some(FoundItem { lane: id, stowed, view, closed, closes_again })
        })
    }

    /// Takes the item out, and gives its bin without it. That is open now, or gone if it is empty.
    pub(crate) fn take_out(&mut self, found: &FoundItem) -> BinView {
        if found.has_passed() {
            self.take_back_passed(found.lane, found.stowed.seq);
            return found.view.clone();
        }
        let slot = found.closed.map_or(found.view.bin.slot, |index| self.reopen(found.lane, index));
        let problem = &self.common.problem;
        self.lanes[found.lane as usize].remove(problem, slot, found.stowed.seq);
        let view = self.view(found.lane, slot);
        self.totals.count_removal(problem, found.stowed.item, &view.bin);
        if view.bin.items == 0 {
            self.vacate(found.lane, slot);
        }
        self.undisturbed = false;
        self.forget_floor_order();
        view
    }

    fn reopen(&mut self, id: LaneId, index: usize) -> Slot {
        let (problem, lane) = (&self.common.problem, &mut self.lanes[id as usize]);
        let BinView { bin, position, items, .. } = lane.within_reach.swap_remove(index).view;
        let slot = lane.bins.open(bin.id, bin.capacity);
        items.iter().flat_map(|items| items.iter()).for_each(|it| _ = lane.stow(problem, slot, it.clone()));
        lane.reopened.push(bin.id);
        self.totals.count_reopening(problem, &bin);
        if let Some(index) = self.floor.as_ref().zip(position).and_then(|(floor, name)| floor.index_of(&name))
        {
            self.stand(index, id, slot);
        }
        slot
    }

    /// After [`Self::take_out`]: closes the bin in which the item did not fit, and places it anew.
    pub(crate) fn place_elsewhere(&mut self, found: &FoundItem, old: Slot) -> Added {
        self.closed.clear();
        self.close_for_item(found.lane, old, Reason::Operator);
        self.plan_and_add(found.lane, found.labelled())
    }

    /// After [`Self::take_out`]: puts the item where the packer has put it.
    pub(crate) fn place_as_moved(&mut self, found: &FoundItem, old: Slot, to: CheckedMove) -> Added {
        self.closed.clear();
        if found.closes_again {
            self.close_for_item(found.lane, old, Reason::Operator);
        }
        self.plan.reset(to.target, false);
        self.plan.position = to.position;
        self.make_room(found.lane);
        self.add_as_planned(found.lane, found.labelled())
    }

    /// Says in a packer's words why the item cannot go there, if it cannot.
    pub(crate) fn check_move(&self, found: &FoundItem, to: &Destination) -> Result<CheckedMove, String> {
        let (lane, item) = (&self.lanes[found.lane as usize], found.stowed.item);
        if self.common.problem.must_pass(item) {
            return Err(format!("this item of {} would fill any bin too far over its size", item.size));
        }
        let is_alone = found.view.bin.items == 1;
        let (occupant, position) = match to {
            Destination::Bin(bin) if *bin == found.view.bin.id && !found.has_passed() => {
                return Err(format!("it is in bin {bin} already"));
            }
            Destination::Bin(bin) => {
                (Some(self.locate(*bin).ok_or_else(|| format!("bin {bin} is not open"))?), None)
            }
            Destination::Position(name) => {
                let floor = self.floor.as_ref().ok_or("this dock has no positions; name the bin instead")?;
                let is_named = |known: &crate::Position| known.to_lowercase() == name.trim().to_lowercase();
                let index = floor.positions.names().iter().position(is_named);
                let index = index.ok_or_else(|| format!("there is no position {name:?}"))?;
                if found.view.position.as_ref() == Some(floor.name(index)) {
                    return Err(format!("it is at position {} already", floor.name(index)));
                }
                (floor.occupant(index), Some(index))
            }
        };
        let Some((other_lane, slot)) = occupant else {
            let old_bin_stays = !is_alone && !found.closes_again;
            let open = lane.open_count() + usize::from(old_bin_stays) - usize::from(found.closed.is_none());
            if let Some(limit) = self.common.max_open.filter(|limit| open >= limit.get() as usize) {
                return Err(format!(
                    "its lane may have no more than {limit} open; close one of its bins first"
                ));
            }
            return Ok(CheckedMove { target: Target::New(self.common.problem.new_bin(item)), position });
        };
        let bin = &self.lanes[other_lane as usize].bins[slot];
        let place = match self.position_of(other_lane, slot) {
            Some(position) => format!("the bin at position {position}"),
            None => format!("bin {}", bin.id),
        };
        if other_lane != found.lane {
            let lane = |id| self.lane_name(id).map_or("no lane".into(), |name| format!("lane {name}"));
            return Err(format!(
                "{place} is for {}, and this item is for {}",
                lane(other_lane),
                lane(found.lane)
            ));
        }
        if !self.common.problem.accepts(bin, item) {
            return Err(why_not(&self.common.problem, bin, item, &place));
        }
        Ok(CheckedMove { target: Target::Open(slot), position: None })
    }
}

/// Why the bin, which is called `place`, does not take the item.
fn why_not(problem: &Problem, bin: &Bin, item: Item, place: &str) -> String {
    let (headroom, Item { size, rank, weight, .. }) = (problem.headroom(bin), item);
    if size > headroom.size {
        match problem.goal() {
            Goal::Pack => format!("{place} has room for {} more, and this item is {size}", headroom.size),
            Goal::Cover => format!("this item of {size} would fill {place} too far over its size"),
        }
    } else if rank > headroom.rank && problem.order() == Order::Stack {
        let larger = if item.is_ranked() { "ranks higher" } else { "is larger" };
        format!(
            "this item ({rank}) {larger} than the top one ({}) in {place}, and may not rest on it",
            bin.top
        )
    } else if rank > headroom.rank {
        format!("more than {} would have to be lifted out of {place}", problem.max_lift().unwrap_or(0))
    } else if problem.has(Limit::Bears) && weight > bin.bears {
        format!("the items in {place} bear only {} more, and this one weighs {weight}", bin.bears)
    } else {
        format!("{place} carries only {} more, and this item weighs {weight}", headroom.weight)
    }
}
