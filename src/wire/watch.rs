//! What `ctl watch` shows besides replies.

use serde::Serialize;
use stowd_core::{BinView, Event, HeuristicFault, Position, Positions, Reason, Removed};

use crate::print::clock::Time;
use crate::print::json::{self, Exact, ProblemText};
use crate::print::text;
use crate::ratio::RatioLine;

#[derive(Serialize)]
#[serde(tag = "type", rename_all = "snake_case")]
pub enum WatchLine<'a> {
    /// A closing that no item caused.
    Close {
        time: Time,
        bin: u64,
        #[serde(skip_serializing_if = "Option::is_none")]
        position: Option<&'a str>,
        #[serde(skip_serializing_if = "Option::is_none")]
        lane: Option<&'a str>,
        reason: &'static str,
        items: u32,
        load: Exact,
        capacity: Exact,
    },
    /// An item that was taken out, and its bin without it.
    Remove {
        time: Time,
        seq: u64,
        #[serde(skip_serializing_if = "Option::is_none")]
        id: Option<&'a str>,
        #[serde(skip_serializing_if = "Option::is_none")]
        lane: Option<&'a str>,
        size: Exact,
        #[serde(flatten)]
        from: RemovedFrom<'a>,
    },
    /// The floor from now on; `None` if it no longer has positions.
    Positions {
        time: Time,
        positions: Option<&'a [Position]>,
    },
    Shift {
        time: Time,
        shift: u64,
        #[serde(flatten)]
        problem: ProblemText,
    },
    Reload {
        time: Time,
        heuristic: &'a str,
        #[serde(skip_serializing_if = "Option::is_none")]
        error: Option<&'a str>,
    },
    Fault {
        time: Time,
        heuristic: &'a str,
        reason: &'a str,
        set_aside: bool,
    },
    Ratio(&'a RatioLine),
    /// The watcher fell too far behind; this is its last line.
    Lagged,
}

/// The rest of a `remove` event.
#[derive(Serialize)]
#[serde(untagged)]
pub enum RemovedFrom<'a> {
    Bin {
        #[serde(skip_serializing_if = "Option::is_none")]
        weight: Option<Exact>,
        bin: u64,
        #[serde(skip_serializing_if = "Option::is_none")]
        position: Option<&'a str>,
        items: u32,
        load: Exact,
        capacity: Exact,
        #[serde(skip_serializing_if = "Option::is_none")]
        bin_weight: Option<Exact>,
        /// Whether the item had closed the bin.
        #[serde(skip_serializing_if = "std::ops::Not::not")]
        reopened: bool,
        /// Whether the bin then closes again at once.
        #[serde(skip_serializing_if = "std::ops::Not::not")]
        closes_again: bool,
    },
    /// The item had passed.
    NoBin { passed: bool },
}

impl<'a> RemovedFrom<'a> {
    fn of(removed: &Removed<'a>) -> Self {
        if removed.had_passed() {
            return Self::NoBin { passed: true };
        }
        let &Removed { item, from, was_closed, closes_again, is_weighed, .. } = removed;
        Self::Bin {
            weight: is_weighed.then(|| item.weight.into()),
            bin: from.bin.id.get(),
            position: from.position.as_deref(),
            items: from.bin.items,
            load: from.bin.load.into(),
            capacity: from.bin.capacity.into(),
            bin_weight: is_weighed.then(|| from.bin.weight.into()),
            reopened: was_closed,
            closes_again,
        }
    }
}

impl<'a> WatchLine<'a> {
    fn close(time: Time, view: &'a BinView, reason: Reason) -> Self {
        Self::Close {
            time,
            bin: view.bin.id.get(),
            position: view.position.as_deref(),
            lane: view.lane_name.as_deref(),
            reason: reason.name(),
            items: view.bin.items,
            load: view.bin.load.into(),
            capacity: view.bin.capacity.into(),
        }
    }
}

/// Appends the lines for an event that is not a reply, if it has any.
pub fn write_watched(event: &Event<'_>, time: Time, out: &mut Vec<u8>) {
    let mut write = |line: WatchLine<'_>| out.extend_from_slice(json::line(&line).as_bytes());
    match *event {
        Event::Closed { closed, .. } => write(WatchLine::close(time, &closed.view, closed.reason)),
        Event::Removed(removed) => write(WatchLine::Remove {
            time,
            seq: removed.seq,
            id: removed.id,
            lane: removed.from.lane_name.as_deref(),
            size: removed.item.size.into(),
            from: RemovedFrom::of(removed),
        }),
        Event::ShiftEnded { open_bins, .. } => {
            open_bins().iter().for_each(|view| write(WatchLine::close(time, view, Reason::Shift)))
        }
        Event::PositionsChanged { positions, .. } => {
            write(WatchLine::Positions { time, positions: positions.map(Positions::names) })
        }
        Event::ShiftBegan(shift) => {
            write(WatchLine::Shift { time, shift: shift.number, problem: (&shift.problem).into() })
        }
        Event::Fault { heuristic, fault } => {
            let set_aside = matches!(fault, HeuristicFault::SetAside { .. });
            write(WatchLine::Fault {
                time,
                heuristic,
                reason: &text::printable(&fault.to_string()),
                set_aside,
            })
        }
        _ => {}
    }
}
