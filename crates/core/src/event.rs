//! What the core tells its driver.

use std::num::NonZeroU32;

use stowd_feed::{Reject, Unit};
use stowd_model::{Bin, BinId, Item, ItemList, Problem};
use stowd_sdk::Guarantee;

use crate::{BinView, ClosedBin, Decision, HeuristicFault, LaneId, Positions, Seating, Shift, ShiftTotals};

/// Something that has happened. It borrows from the core, so a consumer copies what it keeps.
#[derive(Clone, Copy)]
pub enum Event<'a> {
    /// An item went into a bin, or [passed](Decision::passed).
    Placed(&'a Placed<'a>),
    /// Before its first item in a shift, a lane has taken over its recent items from earlier shifts,
    /// which its heuristic is shown.
    Inherited {
        /// The lane.
        lane: LaneId,
        /// Oldest first.
        items: &'a ItemList,
    },
    /// A resent id. Nothing was placed; this is what became of it the first time.
    Duplicate(&'a Decision<'a>),
    /// A line gave no item, or its item was not admitted. Only the count of rejects has changed.
    Rejected(&'a Reject<'a>),
    /// A bin closed as idle, by hand, or for a change of positions.
    Closed {
        /// The bin and the reason.
        closed: &'a ClosedBin,
        /// The `seq` of the latest item.
        after_seq: u64,
    },
    /// An item was taken out of its bin.
    Removed(&'a Removed<'a>),
    /// The shift's unit is known from now on.
    UnitSettled(Unit),
    /// The unit of its weights is.
    WeightUnitSettled(Unit),
    /// The heuristic of this name decides from now on. Every shift starts with this.
    HeuristicChanged(&'a str),
    /// The limit on a lane's open bins from now on. Every shift starts with this, except in a
    /// record that was made by stowd 0.1, where the limit is unknown until the first of these.
    /// A lane sheds the bins over a lowered limit at its next item.
    MaxOpenChanged {
        /// `None` is no limit.
        max_open: Option<NonZeroU32>,
        /// The `seq` of the latest item.
        after_seq: u64,
    },
    /// The positions from now on. A shift starts with none. The bins that had to go have closed already.
    PositionsChanged {
        /// `None` is no limit on the floor.
        positions: Option<&'a Positions>,
        /// The positions of open bins that had none.
        seating: &'a Seating,
        /// The `seq` of the latest item.
        after_seq: u64,
    },
    /// The limit on lifting from now on. Until the first of these, it is that of the problem with
    /// which the shift began.
    MaxLiftChanged {
        /// The shift's problem with that limit.
        problem: &'a Problem,
        /// The `seq` of the latest item.
        after_seq: u64,
    },
    /// The heuristic failed.
    Fault {
        /// Its name.
        heuristic: &'a str,
        /// What it did.
        fault: &'a HeuristicFault,
    },
    /// The shift is over, which closes its open bins. `ShiftBegan` follows.
    ShiftEnded {
        /// What it reached.
        progress: &'a Progress,
        /// Lists those bins, oldest first. There may be millions, so the list is
        /// made only for a consumer that asks.
        open_bins: &'a dyn Fn() -> Vec<BinView>,
    },
    /// A shift has begun, with no bins and no lanes.
    ShiftBegan(&'a Shift),
    /// The command changed nothing, and this is why: a bin or an item is not in reach, or a past event
    /// does not follow from those before it.
    Declined(&'a str),
}

/// An item in its bin.
#[derive(Debug)]
pub struct Placed<'a> {
    /// What to answer and to remember.
    pub decision: &'a Decision<'a>,
    /// The item as the rules see it.
    pub item: Item,
    /// Its lane.
    pub lane: LaneId,
    /// Its bin, with the item in it; an empty one if it passed.
    pub bin: Bin,
    /// The bins that closed, its own last.
    pub closed: &'a [ClosedBin],
    /// The shift's totals with the item.
    pub totals: &'a ShiftTotals,
}

/// An item that is out of its bin, as if it had never come. Its `seq` is not used again.
#[derive(Debug)]
pub struct Removed<'a> {
    /// Its `seq`.
    pub seq: u64,
    /// Its id, if the feed gave one.
    pub id: Option<&'a str>,
    /// The item.
    pub item: Item,
    /// Its bin without it. A bin with no items left is gone, and counts for nothing.
    pub from: &'a BinView,
    /// Whether the item had closed that bin, which is now open again.
    pub was_closed: bool,
    /// Whether that bin closes again at once, since `max_open` has had no room for it meanwhile.
    pub closes_again: bool,
    /// Whether this is the first half of a correction, so that `Placed` follows.
    pub is_replaced: bool,
    /// Whether the problem has weights.
    pub is_weighed: bool,
    /// The shift's totals without the item.
    pub totals: &'a ShiftTotals,
    /// The `seq` of the latest item.
    pub after_seq: u64,
}

impl Removed<'_> {
    /// Whether the item was in no bin.
    pub fn had_passed(&self) -> bool {
        self.from.bin.id == BinId::NONE
    }
}

/// How far a shift has come.
#[derive(Clone, Debug)]
pub struct Progress {
    /// The shift's number.
    pub shift: u64,
    /// The name of its latest heuristic.
    pub heuristic: String,
    /// Whether that heuristic is set aside, and must not be called.
    pub set_aside: bool,
    /// Its items and bins.
    pub totals: ShiftTotals,
    /// What is proven of the whole shift.
    pub guarantee: Option<Guarantee>,
}
