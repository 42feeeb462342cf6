//! Carries out each command.

use std::borrow::Cow;
use std::num::NonZeroU32;
use std::time::Duration;

use stowd_feed::{Parcel, Reject, Unit};
use stowd_model::{BinId, Item, Problem, Rank, Slot};

use crate::admission::{self, Objection};
use crate::engine::{IsPlain, Replay, Rules};
use crate::idle::IdleBins;
use crate::{
    Closed, Command, Decision, Engine, Event, Heuristic, LaneId, PastEvent, Piece, Placed, Progress, Reason,
    Removed, Settings, Shift, Weights,
};

/// Where events go. The path of a placed item is generic over this instead, so that it is inlined.
type Emit<'a> = &'a mut dyn FnMut(Event<'_>);

/// The whole state of a dock. Only [`Core::apply`] changes the bins.
pub struct Core<H: Heuristic> {
    settings: Settings<H>,
    shift: Shift,
    engine: Engine<H>,
    idle: Option<IdleBins>,
    /// The time of the latest tick.
    now: Duration,
    told: Told,
    replay: Replay,
    /// The `closed` list of the latest decision, kept for its memory.
    closed: Vec<(BinId, Reason)>,
}

/// What the events of this shift have said so far; `None` where they have said nothing.
#[derive(Default)]
struct Told {
    heuristic: Option<String>,
    max_open: Option<Option<NonZeroU32>>,
}

/// What a feed said of an item besides its size.
#[derive(Default)]
struct Labels<'a> {
    id: Option<&'a str>,
    lane: Option<&'a str>,
    rank: Option<Rank>,
    piece: Option<&'a Piece>,
}

impl<H: Heuristic> Core<H> {
    /// A core in its first shift, with the settings in force.
    pub fn new(settings: &Settings<H>) -> Self {
        let mut core = Self::resume(Shift::first(settings.problem.clone()), settings);
        core.configure(settings, &mut |_| {});
        core
    }

    /// A core at the start of a recorded shift. [`Command::Replay`] takes it to where the record
    /// ends, and [`Command::Configure`] then puts the settings in force.
    pub fn resume(shift: Shift, settings: &Settings<H>) -> Self {
        let settings = Settings { problem: shift.problem.clone(), ..settings.clone() };
        Self {
            engine: Engine::new(&settings, shift.first),
            settings,
            shift,
            idle: None,
            now: Duration::ZERO,
            told: Told::default(),
            replay: Replay::default(),
            closed: Vec::new(),
        }
    }

    /// Carries out a command, and emits what happens, in order.
    #[inline(always)]
    pub fn apply(&mut self, command: Command<'_, H>, emit: &mut impl FnMut(Event<'_>)) {
        match command {
            Command::Place { parcel, piece, earlier: None } if self.engine.is_plain() => {
                self.place(parcel, piece, true, emit)
            }
            Command::Place { parcel, piece, earlier: None } => self.place_within_limits(parcel, piece, emit),
            Command::Place { parcel, piece, earlier: Some(earlier) } => {
                self.answer_again(parcel, piece.copied(), earlier, emit)
            }
            Command::PlaceAdmitted(lane, item) => {
                debug_assert!(self.shift.problem.admits(item), "{item:?} is not admitted");
                self.engine.add_lanes_up_to(lane);
                let rank = item.is_ranked().then_some(item.rank);
                self.decide(lane, item, &Labels { rank, ..Labels::default() }, false, emit);
            }
            Command::Inherit(lane, items) => self.engine.inherit(lane, items),
            Command::Reject(reject) => self.reject(reject, emit),
            Command::Close(bin) => match self.engine.locate(bin) {
                Some((lane, slot)) => self.close(lane, slot, Reason::Operator, emit),
                None => emit(Event::Declined(&format!("bin {bin} is not open"))),
            },
            Command::Remove(seq) => {
                if let Err(why) = self.remove(seq, emit) {
                    emit(Event::Declined(&why));
                }
            }
            Command::NewShift => self.new_shift(emit),
            Command::Configure(settings) => self.configure(settings, emit),
            Command::Fail(failure) => self.engine.fail(failure),
            Command::Tick(now) => self.tick(now, emit),
            Command::Replay(past) => {
                if let Err(why) = self.replay(past, emit) {
                    emit(Event::Declined(&why));
                }
            }
        }
        if self.engine.has_new_faults() {
            self.report_faults(emit);
        }
    }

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

    /// The current shift.
    pub fn shift(&self) -> &Shift {
        &self.shift
    }

    /// The shift's lanes, bins and heuristic.
    pub fn engine(&self) -> &Engine<H> {
        &self.engine
    }

    /// The name of the shift's latest heuristic, which during a replay is the recorded one.
    pub fn heuristic_name(&self) -> &str {
        self.told.heuristic.as_deref().unwrap_or_default()
    }

    /// When a [`Command::Tick`] will next have something to do.
    pub fn deadline(&self) -> Option<Duration> {
        self.idle.as_ref()?.deadline()
    }

    /// How far the shift has come. This asks each lane's instance for its guarantee.
    pub fn progress(&mut self) -> Progress {
        Progress {
            shift: self.shift.number,
            heuristic: self.heuristic_name().into(),
            set_aside: self.engine.is_set_aside(),
            totals: self.engine.totals().clone(),
            guarantee: self.engine.guarantee(),
        }
    }

    /// The copy of [`Self::place`] for a problem that is not plain.
    #[inline(never)]
    fn place_within_limits(&mut self, parcel: &Parcel<'_>, piece: Option<&Piece>, mut emit: Emit<'_>) {
        self.place(parcel, piece, false, &mut emit);
    }

    #[inline(always)]
    fn place(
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

    fn answer_again(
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

    fn reject(&mut self, reject: &Reject<'_>, emit: Emit<'_>) {
        self.shift.rejected += 1;
        emit(Event::Rejected(reject));
    }

    fn settle_unit(&mut self, unit: Option<Unit>, emit: Emit<'_>) {
        if let (None, Some(unit)) = (self.shift.unit, unit) {
            self.shift.unit = Some(unit);
            emit(Event::UnitSettled(unit));
        }
    }

    fn settle_weight_unit(&mut self, unit: Option<Unit>, emit: Emit<'_>) {
        if let (None, Some(unit)) = (self.shift.weight_unit, unit) {
            self.shift.weight_unit = Some(unit);
            emit(Event::WeightUnitSettled(unit));
        }
    }

    fn tick(&mut self, now: Duration, emit: Emit<'_>) {
        self.now = now;
        while let Some((lane, slot)) = self.idle.as_ref().and_then(|idle| idle.overdue(now)) {
            self.close(lane, slot, Reason::Idle, emit);
        }
    }

    fn close(&mut self, lane: LaneId, slot: Slot, reason: Reason, emit: Emit<'_>) {
        let closed = Closed { bin: self.engine.close_at(lane, slot), reason };
        if let Some(idle) = &mut self.idle {
            idle.closed(closed.bin.id);
        }
        let (lane_name, after_seq) = (self.engine.lane_name(lane), self.engine.last_seq());
        emit(Event::Closed { closed: &closed, lane, lane_name, after_seq });
    }

    fn remove(&mut self, seq: u64, emit: Emit<'_>) -> Result<(), String> {
        let after_seq = self.engine.last_seq();
        let (lane, item, bin) = self.engine.remove(seq).ok_or_else(|| match seq {
            _ if seq == 0 || seq > after_seq => format!("no item has seq {seq}"),
            _ if seq < self.shift.first.seq => {
                format!("item {seq} is of an earlier shift, whose bins are closed")
            }
            _ => format!("item {seq} is in no open bin: its bin has closed, or it has been removed"),
        })?;
        if bin.items == 0 {
            self.idle.iter_mut().for_each(|idle| idle.closed(bin.id));
            self.replay.forget(bin.id);
        }
        let (lane_name, is_weighed) = (self.engine.lane_name(lane), self.shift.problem.is_weighed());
        emit(Event::Removed(&Removed { seq, item, lane, lane_name, bin, is_weighed, after_seq }));
        Ok(())
    }

    /// Takes the shift's own problem with another `max_lift`.
    fn change_max_lift(&mut self, problem: Problem, emit: Emit<'_>) {
        let max_lift = problem.max_lift();
        self.engine.change_max_lift(&problem);
        self.shift.problem = problem;
        emit(Event::MaxLiftChanged { max_lift, after_seq: self.engine.last_seq() });
    }

    fn configure(&mut self, settings: &Settings<H>, emit: Emit<'_>) {
        self.settings = settings.clone();
        self.replay = Replay::default();
        if !self.can_go_on() {
            self.change_shift(emit);
        } else {
            if self.engine.is_set_aside() || !settings.heuristic.is_same(self.engine.heuristic()) {
                // Even a heuristic of the same name is news.
                self.told.heuristic = None;
            }
            if self.shift.problem != settings.problem {
                self.change_max_lift(settings.problem.clone(), emit);
            }
            self.engine.reconfigure(settings.max_open, settings.heuristic.clone());
            self.engine.limit_lanes(settings.max_lanes);
        }
        self.follow_settings(emit);
    }

    fn can_go_on(&self) -> bool {
        self.shift.can_go_on(&self.settings.problem, self.settings.unit, self.settings.weight_unit)
    }

    /// Only new settings bring back a heuristic that was set aside.
    fn new_shift(&mut self, emit: Emit<'_>) {
        let set_aside = self.engine.is_set_aside();
        self.change_shift(emit);
        if set_aside {
            self.engine.set_aside();
        }
        self.follow_settings(emit);
    }

    /// Ends the shift, and begins one on the problem of the settings.
    fn change_shift(&mut self, emit: Emit<'_>) {
        let progress = self.progress();
        let open_bins = || {
            let mut bins: Vec<_> = self.engine.open_bins().collect();
            bins.sort_unstable_by_key(|(_, bin)| bin.id);
            bins
        };
        emit(Event::ShiftEnded { progress: &progress, open_bins: &open_bins });

        let is_alike = self.can_go_on();
        let (number, first) = (self.shift.number + 1, self.engine.next_numbers());
        self.shift = Shift { number, first, ..Shift::first(self.settings.problem.clone()) };
        let ended = std::mem::replace(&mut self.engine, Engine::new(&self.settings, first));
        if is_alike {
            self.engine.learn_from(ended);
        }
        (self.idle, self.told) = (None, Told::default());
        emit(Event::ShiftBegan(&self.shift));
    }

    /// Brings the units and the idle timer into line with the settings, and tells what is new.
    fn follow_settings(&mut self, emit: Emit<'_>) {
        self.settle_unit(self.settings.unit, emit);
        self.settle_weight_unit(self.settings.weight_unit, emit);
        match (&mut self.idle, self.settings.close_idle) {
            (Some(idle), Some(limit)) => idle.limit = limit,
            (idle, limit) => *idle = limit.map(|limit| IdleBins::new(limit, &self.engine, self.now)),
        }
        let name = self.settings.heuristic.name();
        if self.told.heuristic.as_deref() != Some(name) {
            self.tell_heuristic(name.into(), emit);
        }
        if self.told.max_open != Some(self.settings.max_open) {
            self.tell_max_open(self.settings.max_open, emit);
        }
    }

    #[cold]
    fn tell_inherited(&self, lane: LaneId, emit: Emit<'_>) {
        let items = self.engine.recent_items(lane);
        if !items.is_empty() {
            emit(Event::Inherited { lane, items: &items });
        }
    }

    fn tell_heuristic(&mut self, name: String, emit: Emit<'_>) {
        emit(Event::HeuristicChanged(self.told.heuristic.insert(name)));
    }

    fn tell_max_open(&mut self, max_open: Option<NonZeroU32>, emit: Emit<'_>) {
        self.told.max_open = Some(max_open);
        emit(Event::MaxOpenChanged { max_open, after_seq: self.engine.last_seq() });
    }

    fn replay(&mut self, past: PastEvent<'_>, emit: Emit<'_>) -> Result<(), String> {
        match past {
            PastEvent::PlacedEarlier(decision) => {
                self.engine.learn(decision.lane.as_deref(), decision.item())
            }
            PastEvent::Placed(decision) => {
                let lane = self.engine.recorded_lane(decision.lane.as_deref());
                if self.engine.is_unused(lane) {
                    self.tell_inherited(lane, emit);
                }
                let placement = self.replay.place(&mut self.engine, lane, decision)?;
                emit(Event::Placed(&Placed { decision, item: decision.item(), lane, placement: &placement }));
            }
            PastEvent::Closed(bin, reason) => {
                let (lane, slot) = self.replay.forget(bin).ok_or_else(|| format!("bin {bin} is not open"))?;
                self.close(lane, slot, reason, emit);
            }
            PastEvent::HeuristicChanged(name) => self.tell_heuristic(name.into(), emit),
            PastEvent::MaxOpenChanged(max_open) => self.tell_max_open(max_open, emit),
            PastEvent::MaxLiftChanged(max_lift) => {
                let problem =
                    self.shift.problem.with_max_lift(max_lift).map_err(|error| error.to_string())?;
                self.change_max_lift(problem, emit);
            }
            PastEvent::Removed(seq) => self.remove(seq, emit)?,
        }
        Ok(())
    }

    #[cold]
    fn report_faults(&mut self, emit: Emit<'_>) {
        for fault in self.engine.take_faults() {
            emit(Event::Fault { heuristic: self.engine.heuristic().name(), fault: &fault });
        }
    }
}
