//! Puts other positions in force while bins are open.
//!
//! A bin keeps its position for as long as the floor has one of that name, and closes when that goes.
//! When a dock first gets positions, its most promising bins take them, oldest first, and the rest close.

use std::collections::HashMap;

use stowd_model::{BinId, Slot};

use super::floor::Floor;
use super::{Engine, Lane, LaneId, Reason};
use crate::{Heuristic, Position, Positions};

/// The positions that open bins get when a dock first has any.
pub type Seating = Vec<(BinId, Position)>;

impl<H: Heuristic> Engine<H> {
    /// The places on the floor, if the dock has them.
    pub fn positions(&self) -> Option<&Positions> {
        self.floor.as_ref().map(|floor| &floor.positions)
    }

    /// Where the open bin in this slot stands.
    pub fn position_of(&self, lane: LaneId, slot: Slot) -> Option<&Position> {
        self.floor.as_ref().map(|floor| floor.name(self.lanes[lane as usize].positions[slot]))
    }

    /// The bins that must close before these positions come into force, oldest first, and where the others go.
    pub(crate) fn plan_seating(&self, positions: &Positions) -> (Vec<(LaneId, Slot, Reason)>, Seating) {
        let mut bins: Vec<_> =
            self.lanes().flat_map(|(id, lane)| lane.bins().map(move |bin| (id, bin))).collect();
        let (mut surplus, reason, seating) = if self.floor.is_some() {
            let floor = Floor::new(positions.clone());
            bins.retain(|(id, bin)| {
                self.position_of(*id, bin.slot).is_some_and(|name| floor.index_of(name).is_none())
            });
            (bins, Reason::Operator, Seating::new())
        } else {
            let setup = self.floor_setup();
            bins.sort_unstable_by_key(|(_, bin)| (setup.prospects(bin), bin.id));
            let mut kept = bins.split_off(bins.len().saturating_sub(positions.names().len()));
            kept.sort_unstable_by_key(|(_, bin)| bin.id);
            (
                bins,
                Reason::Evicted,
                kept.iter().map(|(_, bin)| bin.id).zip(positions.names().iter().cloned()).collect(),
            )
        };
        surplus.sort_unstable_by_key(|(_, bin)| bin.id);
        (surplus.into_iter().map(|(id, bin)| (id, bin.slot, reason)).collect(), seating)
    }

    /// Every open bin must keep its position or be in `seating`; only a damaged record gives an error.
    pub(crate) fn set_positions(
        &mut self,
        positions: Option<&Positions>,
        seating: &Seating,
    ) -> Result<(), String> {
        let (old, seating) = (self.floor.take(), seating.iter().cloned().collect::<HashMap<_, _>>());
        let mut floor = positions.cloned().map(Floor::new);
        for lane in &mut self.lanes {
            // A closed bin stays within reach only if its position remains.
            lane.within_reach.retain(|gone| {
                let Some((floor, name)) = floor.as_mut().zip(gone.view.position.as_ref()) else {
                    return false;
                };
                floor.index_of(name).inspect(|&index| floor.note_last(index, gone.view.lane)).is_some()
            });
            let Some(floor) = &mut floor else { continue };
            for bin in lane.bins.iter() {
                let name =
                    old.as_ref().map(|old| old.name(lane.positions[bin.slot])).or(seating.get(&bin.id));
                let index = name
                    .and_then(|name| floor.index_of(name))
                    .filter(|&index| floor.occupant(index).is_none());
                let index = index.ok_or_else(|| format!("bin {} has no position", bin.id))?;
                lane.positions[bin.slot] = index;
                floor.take(index, lane.id, bin.slot);
            }
        }
        self.floor = floor;
        let count = positions.map(Positions::count);
        if std::mem::replace(&mut self.common.positions, count) != count {
            self.note_change_of_settings();
            self.lanes.iter_mut().for_each(Lane::drop_indexes);
        }
        Ok(())
    }
}
