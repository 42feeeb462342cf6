//! Places one item: the lane makes a [`Plan`](super::plan::Plan), and the engine carries it out.

use stowd_model::{Bin, BinId, Item, Rank, Slot};

use super::lane::Stowed;
use super::{BinView, ClosedBin, Engine, LaneId, Reason, Refusal};
use crate::{Heuristic, Position, Target};

/// An item with what a manifest says of it besides.
#[derive(Clone, Copy)]
pub(crate) struct Labelled<'a> {
    pub item: Item,
    pub id: Option<&'a str>,
    /// Present if the feed gave one.
    pub rank: Option<Rank>,
}

impl From<Item> for Labelled<'_> {
    fn from(item: Item) -> Self {
        Self { item, id: None, rank: item.is_ranked().then_some(item.rank) }
    }
}

/// An item that has just gone into a bin, or passed. [`Engine::closed`] has the bins that closed.
#[derive(Clone, Debug)]
pub struct Added {
    /// The item's number.
    pub seq: u64,
    /// Its bin, with the item in it. If it passed, an empty one numbered [`BinId::NONE`].
    pub bin: Bin,
    /// Where that stands, if there are positions.
    pub position: Option<Position>,
    /// Under `resort`, how many items are lifted out and put back above it.
    pub lifted: Option<u32>,
    /// Whether first fit stood in for a heuristic that failed.
    pub fallback: bool,
}

impl Added {
    /// The item's place in the bin; 1 is the bottom.
    pub fn level(&self) -> u32 {
        self.bin.items - self.lifted.unwrap_or(0)
    }
}

impl<H: Heuristic> Engine<H> {
    /// Places an item in the lane of this name, or in the one with none.
    pub fn place(&mut self, lane: Option<&str>, item: Item) -> Result<Added, Refusal> {
        Refusal::check(&self.common.problem, item)?;
        let lane = self.lane_for(lane)?;
        Ok(self.place_admitted(lane, item.into()))
    }

    /// The bins that closed for the latest item, its own last.
    pub fn closed(&self) -> &[ClosedBin] {
        &self.closed
    }

    pub(crate) fn consult(&mut self, lane: LaneId, item: Item) -> bool {
        self.faults.set_aside || self.lanes[lane as usize].consult(&self.common, item)
    }

    #[inline(always)]
    pub(crate) fn place_admitted(&mut self, lane: LaneId, item: Labelled<'_>) -> Added {
        self.closed.clear();
        self.plan_and_add(lane, item)
    }

    #[inline(always)]
    pub(super) fn plan_and_add(&mut self, lane: LaneId, item: Labelled<'_>) -> Added {
        self.faults.items += 1;
        self.lanes[lane as usize].plan(&self.common, item.item, &mut self.plan, &mut self.faults);
        self.close_as_planned();
        if self.common.problem.may_pass() && !self.plan.passes {
            self.retire_or_pass(lane, item.item);
        }
        if self.plan.passes {
            // A lowered limit holds from the lane's next item on, wherever that goes.
            self.evict_over_max_open(lane, 0, None);
            return self.pass(lane, item);
        }
        self.make_room(lane);
        self.add_as_planned(lane, item)
    }

    /// The first step of a plan: closes the bins that it names besides the target.
    pub(super) fn close_as_planned(&mut self) {
        for index in 0..self.plan.close.len() {
            let (lane, slot, reason) = self.plan.close[index];
            // A heuristic may name a bin twice.
            if self.lanes[lane as usize].bins.get(slot).is_some() {
                self.close_for_item(lane, slot, reason);
            }
        }
    }

    /// The last step of a plan: the item goes into the target, which may then close.
    #[inline(always)]
    pub(super) fn add_as_planned(
        &mut self,
        id: LaneId,
        Labelled { item, id: name, rank }: Labelled<'_>,
    ) -> Added {
        let slot = match self.plan.target {
            Target::Open(slot) => slot,
            Target::New(capacity) => {
                self.last_bin += 1;
                let slot = self.lanes[id as usize].bins.open(BinId::new(self.last_bin), capacity);
                self.stand_new_bin(id, slot);
                slot
            }
        };
        self.note_open_count(id);
        if item.is_ranked() && !std::mem::replace(&mut self.has_ranks, true) {
            self.forget_floor_order();
        }
        let (problem, lane) = (&self.common.problem, &mut self.lanes[id as usize]);
        debug_assert!(problem.accepts(lane.bins.at(slot), item), "an illegal plan for {item:?}");
        self.last_seq += 1;
        let name = name.filter(|_| self.keeps_items).map(Into::into);
        let lifted =
            lane.add(problem, slot, Stowed { seq: self.last_seq, item, id: name, has_rank: rank.is_some() });
        let bin = *lane.bins.at(slot);
        self.totals.count_item(problem, item, &bin);
        let position = self.floor.as_mut().map(|floor| {
            floor.update(lane.positions[slot], bin);
            floor.name(lane.positions[slot]).clone()
        });

        let (is_new, closes) = (bin.items == 1, problem.is_finished(&bin) || self.plan.retire_target);
        match (is_new, closes) {
            (true, false) => lane.indexes.opened(&bin, &mut self.faults),
            (false, false) => lane.indexes.changed(&bin, &mut self.faults),
            // The indexes never hear of a bin that its first item closes.
            (true, true) => {}
            (false, true) => lane.indexes.closed(&bin, &mut self.faults),
        }
        if closes {
            let closed = self.take_away(id, slot, Reason::after_item(&self.common.problem, &bin));
            self.keep_within_reach(&closed.view);
            self.closed.push(closed);
        }
        Added { seq: self.last_seq, bin, position, lifted, fallback: self.plan.fallback }
    }

    /// A new bin takes the plan's position, or the one that was cleared for it, or else the first free one.
    fn stand_new_bin(&mut self, lane: LaneId, slot: Slot) {
        let Some(floor) = &self.floor else { return self.lanes[lane as usize].within_reach.clear() };
        let cleared = || floor.index_of(self.closed.last()?.view.position.as_ref()?);
        let index = self.plan.position.or_else(cleared).or_else(|| floor.first_free());
        self.stand(index.expect("room has been made, or the record has been checked"), lane, slot);
    }

    /// Stands a bin on a free position. The bin that last closed there is out of reach from now on.
    pub(super) fn stand(&mut self, index: usize, lane: LaneId, slot: Slot) {
        let Some(floor) = &mut self.floor else { return };
        self.lanes[lane as usize].positions[slot] = index;
        if let Some(last) = floor.take(index, lane, slot) {
            let position = Some(floor.name(index));
            self.lanes[last as usize].within_reach.retain(|gone| gone.view.position.as_ref() != position);
        }
    }

    /// Closes a bin as part of placing an item.
    pub(super) fn close_for_item(&mut self, lane: LaneId, slot: Slot, reason: Reason) {
        let closed = self.close_bin(lane, slot, reason);
        self.closed.push(closed);
    }

    pub(super) fn close_bin(&mut self, lane: LaneId, slot: Slot, reason: Reason) -> ClosedBin {
        let closed = self.take_away(lane, slot, reason);
        self.lanes[lane as usize].indexes.closed(&closed.view.bin, &mut self.faults);
        closed
    }

    /// Closes a bin without telling the lane's indexes.
    fn take_away(&mut self, lane: LaneId, slot: Slot, reason: Reason) -> ClosedBin {
        let view = self.view(lane, slot);
        self.vacate(lane, slot);
        self.totals.closed += 1;
        ClosedBin { view, reason }
    }

    /// Frees a bin's slot and its position.
    pub(super) fn vacate(&mut self, lane: LaneId, slot: Slot) {
        let lane = &mut self.lanes[lane as usize];
        lane.vacate(slot);
        self.floor.iter_mut().for_each(|floor| floor.clear(lane.positions[slot]));
    }

    /// All that is known of the bin in a slot that is taken.
    pub(crate) fn view(&self, id: LaneId, slot: Slot) -> BinView {
        let lane = &self.lanes[id as usize];
        BinView {
            bin: lane.bins[slot],
            lane: id,
            lane_name: lane.name().cloned(),
            position: self.position_of(id, slot).cloned(),
            has_closed: lane.reopened.contains(&lane.bins[slot].id),
            items: lane.contents.as_ref().map(|contents| contents[slot].as_slice().into()),
        }
    }
}
