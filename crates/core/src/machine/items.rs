//! What the core does with a line of a feed: it places, repeats or rejects it.

use std::borrow::Cow;

use stowd_feed::{Parcel, Reject, Unit};
use stowd_model::{Item, Rank};

use super::{Core, Emit};
use crate::admission::{self, Objection};
use crate::engine::{IsPlain, Rules};
use crate::{Decision, Event, Heuristic, LaneId, Piece, Placed, Weights};

/// What a feed said of an item besides its size.
#[derive(Default)]
struct Labels<'a> {
    id: Option<&'a str>,
    lane: Option<&'a str>,
    rank: Option<Rank>,
    piece: Option<&'a Piece>,
}

impl<H: Heuristic> Core<H> {
    /// Asks the heuristic ahead, and says whether [`Command::Place`] can now be applied to the parcel
    /// without waiting. A driver with other work to do calls this until it can, and applies no other
    /// command in between. False means that the parcel is admitted.
    pub fn consult(&mut self, parcel: &Parcel<'_>) -> bool {
        if admission::check(parcel, &self.shift, false).is_err() {
            return true;
        }
        let item = admission::item(parcel, Rules::new(&self.shift.problem, false));
        let Ok(lane) = self.engine.lane_for(parcel.lane) else { return true };
        self.engine.consult(lane, item)
    }

    /// The copy of [`Self::place`] for a problem that is not plain.
    #[inline(never)]
    pub(super) fn place_within_limits(
        &mut self,
        parcel: &Parcel<'_>,
        piece: Option<&Piece>,
        mut emit: Emit<'_>,
    ) {
        self.place(parcel, piece, false, &mut emit);
    }

    #[inline(always)]
    pub(super) fn place(
        &mut self,
        parcel: &Parcel<'_>,
        piece: Option<&Piece>,
        is_plain: IsPlain,
        emit: &mut impl FnMut(Event<'_>),
    ) {
        if let Err(objection) = admission::check(parcel, &self.shift, is_plain) {
            return self.refuse(parcel, piece.copied(), objection, emit);
        }
        // Finding the lane may create it, so that is the last check.
        let lane = match self.engine.lane_for(parcel.lane) {
            Ok(lane) => lane,
            Err(refusal) => return self.refuse(parcel, piece.copied(), refusal.into(), emit),
        };
        if parcel.unit.is_some() {
            self.settle_unit(parcel.unit, emit);
        }
        if !is_plain && let Some(weighing) = parcel.weighing {
            self.settle_weight_unit(weighing.unit, emit);
        }
        let item = admission::item(parcel, Rules::new(&self.shift.problem, is_plain));
        let labels = Labels { id: parcel.id, lane: parcel.lane, rank: parcel.rank, piece };
        self.decide(lane, item, &labels, is_plain, emit);
    }

    #[inline(always)]
    fn decide(
        &mut self,
        lane: LaneId,
        item: Item,
        labels: &Labels<'_>,
        is_plain: IsPlain,
        emit: &mut impl FnMut(Event<'_>),
    ) {
        if self.engine.is_unused(lane) {
            self.tell_inherited(lane, emit);
        }
        let placement = self.engine.place_admitted(lane, item, is_plain);
        if let Some(idle) = &mut self.idle {
            idle.placed(lane, &placement, self.now);
        }
        self.closed.clear();
        for closed in placement.closed {
            self.closed.push((closed.bin.id, closed.reason));
        }
        let decision = Decision {
            seq: placement.seq,
            id: labels.id.map(Cow::Borrowed),
            piece: labels.piece.copied(),
            lane: labels.lane.map(Cow::Borrowed),
            size: item.size,
            rank: labels.rank,
            weights: Rules::new(&self.shift.problem, is_plain).is_weighed().then(|| Weights {
                weight: item.weight,
                bears: item.bears.limit(),
                bin_weight: placement.bin.weight,
            }),
            bin: placement.bin.id,
            level: placement.level,
            lifted: placement.lifted,
            load: placement.bin.load,
            capacity: placement.bin.capacity,
            closed: Cow::Borrowed(&self.closed),
            fallback: placement.fallback,
        };
        emit(Event::Placed(&Placed { decision: &decision, item, lane, placement: &placement }));
    }

    pub(super) fn answer_again(
        &mut self,
        parcel: &Parcel<'_>,
        piece: Option<Piece>,
        earlier: &Decision<'_>,
        emit: Emit<'_>,
    ) {
        match admission::check_resent(parcel, piece, earlier) {
            Ok(()) => emit(Event::Duplicate(&Decision { piece, ..earlier.clone() })),
            Err(objection) => self.refuse(parcel, piece, objection, emit),
        }
    }

    #[cold]
    fn refuse(&mut self, parcel: &Parcel<'_>, piece: Option<Piece>, objection: Objection, emit: Emit<'_>) {
        let Objection { code, mut reason } = objection;
        if let Some(Piece { number, of: of @ 2.. }) = piece {
            reason += &format!("; this rejects pieces {number} to {of}");
        }
        self.reject(&Reject { line: parcel.line, id: parcel.id, code, reason: &reason }, emit);
    }

    pub(super) fn reject(&mut self, reject: &Reject<'_>, emit: Emit<'_>) {
        self.shift.rejected += 1;
        emit(Event::Rejected(reject));
    }

    pub(super) fn settle_unit(&mut self, unit: Option<Unit>, emit: Emit<'_>) {
        if let (None, Some(unit)) = (self.shift.unit, unit) {
            self.shift.unit = Some(unit);
            emit(Event::UnitSettled(unit));
        }
    }

    pub(super) fn settle_weight_unit(&mut self, unit: Option<Unit>, emit: Emit<'_>) {
        if let (None, Some(unit)) = (self.shift.weight_unit, unit) {
            self.shift.weight_unit = Some(unit);
            emit(Event::WeightUnitSettled(unit));
        }
    }

    #[cold]
    pub(super) fn tell_inherited(&self, lane: LaneId, emit: Emit<'_>) {
        let items = self.engine.recent_items(lane);
        if !items.is_empty() {
            emit(Event::Inherited { lane, items: &items });
        }
    }

    /// Places an item that another core has admitted.
    #[inline(always)]
    pub(super) fn place_admitted(&mut self, lane: LaneId, item: Item, emit: &mut impl FnMut(Event<'_>)) {
        debug_assert!(self.shift.problem.admits(item), "{item:?} is not admitted");
        self.engine.add_lanes_up_to(lane);
        let rank = item.is_ranked().then_some(item.rank);
        self.decide(lane, item, &Labels { rank, ..Labels::default() }, false, emit);
    }
}
