//! What the core does for a packer: it takes an item back, or places it anew. An error says why nothing changed.

use stowd_model::Slot;

use super::items::Occurrence;
use super::{Core, Emit};
use crate::engine::FoundItem;
use crate::{Destination, Event, Heuristic, Reason, Removed};

impl<H: Heuristic> Core<H> {
    pub(super) fn remove(&mut self, seq: u64, emit: Emit<'_>) -> Result<(), String> {
        let found = self.find_item(seq)?;
        // With no positions, nothing says that the closed bin is still there to take it from.
        if found.is_in_closed_bin() && self.engine.positions().is_none() {
            return Err(self.why_out_of_reach(seq));
        }
        let slot = self.take_out(&found, false, emit);
        if found.closes_again {
            self.close(found.lane, slot, Reason::Operator, emit);
        }
        Ok(())
    }

    pub(super) fn no_fit(&mut self, seq: u64, emit: Emit<'_>) -> Result<(), String> {
        let found = self.find_item(seq)?;
        if found.has_passed() {
            return Err(format!(
                "item {seq} has passed, and is in no bin; move it into one, or take it back"
            ));
        }
        if found.view.bin.items == 1 {
            return Err(format!(
                "item {seq} is alone in its bin, so a new bin would not help; take it back instead"
            ));
        }
        let old = self.take_out(&found, true, emit);
        let added = self.engine.place_elsewhere(&found, old);
        self.tell_placed(found.lane, found.labelled(), added, Occurrence::Replacing(seq), emit);
        Ok(())
    }

    pub(super) fn move_item(&mut self, seq: u64, to: &Destination, emit: Emit<'_>) -> Result<(), String> {
        let found = self.find_item(seq)?;
        let checked =
            self.engine.check_move(&found, to).map_err(|why| format!("item {seq} cannot go there: {why}"))?;
        let old = self.take_out(&found, true, emit);
        let added = self.engine.place_as_moved(&found, old, checked);
        self.tell_placed(found.lane, found.labelled(), added, Occurrence::Replacing(seq), emit);
        Ok(())
    }

    pub(super) fn find_item(&self, seq: u64) -> Result<FoundItem, String> {
        self.engine.find_item(seq).ok_or_else(|| self.why_out_of_reach(seq))
    }

    /// Gives the slot of the item's bin.
    pub(super) fn take_out(&mut self, found: &FoundItem, is_replaced: bool, emit: Emit<'_>) -> Slot {
        let (from, was_closed) = (self.engine.take_out(found), found.is_in_closed_bin());
        if from.bin.items == 0 {
            self.idle.iter_mut().for_each(|idle| idle.closed(from.bin.id));
        } else if was_closed {
            self.idle.iter_mut().for_each(|idle| idle.touch(from.lane, &from.bin, self.now));
        }
        emit(Event::Removed(&Removed {
            seq: found.stowed.seq,
            id: found.stowed.id.as_deref(),
            item: found.stowed.item,
            from: &from,
            was_closed,
            closes_again: found.closes_again,
            is_replaced,
            is_weighed: self.shift.problem.is_weighed(),
            totals: self.engine.totals(),
            after_seq: self.engine.last_seq(),
        }));
        from.bin.slot
    }

    fn why_out_of_reach(&self, seq: u64) -> String {
        if seq == 0 || seq > self.engine.last_seq() {
            format!("no item has seq {seq}")
        } else if seq < self.shift.first.seq {
            format!("item {seq} is of an earlier shift, whose bins are closed")
        } else {
            let passed = if self.shift.problem.may_pass() { "it passed long ago, " } else { "" };
            format!(
                "item {seq} is in no open bin: its bin has closed, {passed}or it has been removed or corrected"
            )
        }
    }
}
