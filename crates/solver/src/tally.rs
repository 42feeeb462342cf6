//! A summary of items that there is no time or room to keep.

use std::num::NonZeroU32;

use stowd_model::Problem;

use crate::Arrival;
use crate::bound::{Histogram, Totals};
use crate::dock::Tops;
use crate::heuristic::{FirstFit, Policy, Sweep};
use crate::rules::{Cost, Gap, Piece, Rules};

/// Lanes numbered from here up are only counted, which keeps the bounds valid but wide.
pub(crate) const MAX_LANES: usize = 1 << 14;
/// The most positions that a summary's solution for a dock uses.
const MAX_POSITIONS: NonZeroU32 = NonZeroU32::new(128).unwrap();

/// A summary of a run of items in bounded memory, for [`History::absorb`](crate::History::absorb).
///
/// Each lane takes a few kilobytes at most, and once it has them an item allocates nothing.
pub struct Tally {
    pub(crate) rules: Rules,
    pub(crate) lanes: Vec<Option<Box<LaneSummary>>>,
    pub(crate) extra_lanes: ExtraLanes,
}

pub(crate) struct LaneSummary {
    pub totals: Totals,
    pub histogram: Histogram,
    pub sweep: Sweep,
    /// From the first piece that has come with a limit on open bins.
    pub dock: Option<DockSummary>,
}

pub(crate) struct DockSummary {
    /// Of the sweep over the pieces before that one.
    earlier_cost: Cost,
    first_fit: FirstFit,
    /// If that bound applies to the problem.
    pub tops: Option<Tops>,
}

impl DockSummary {
    pub fn cost(&self, rules: &Rules) -> Cost {
        self.earlier_cost + self.first_fit.cost(rules)
    }
}

/// The pieces of lanes past the limit: bounded as if in one lane, and solved by a bin for each.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct ExtraLanes {
    totals: Totals,
    cost: Cost,
}

impl ExtraLanes {
    pub fn add(&mut self, rules: &Rules, piece: Piece) {
        self.totals.add(rules, piece.size);
        self.cost += rules.cost(piece.size);
    }

    pub fn merge(&mut self, other: &Self) {
        self.totals.merge(&other.totals);
        self.cost += other.cost;
    }

    pub fn gap(&self, rules: &Rules) -> Gap {
        Gap { bound: self.totals.bound(rules), cost: self.cost }
    }
}

impl Tally {
    /// An empty summary.
    pub fn new(problem: &Problem) -> Self {
        Self { rules: Rules::new(problem), lanes: Vec::new(), extra_lanes: ExtraLanes::default() }
    }

    /// Adds the next item, unless the problem does not admit it.
    pub fn add(&mut self, Arrival { lane, max_open, item, .. }: Arrival) {
        let (rules, lane) = (&self.rules, lane as usize);
        let Some(piece) = rules.piece(item) else { return };
        if lane >= MAX_LANES {
            return self.extra_lanes.add(rules, piece);
        }
        if lane >= self.lanes.len() {
            self.lanes.resize_with(lane + 1, || None);
        }
        let lane = self.lanes[lane].get_or_insert_with(|| {
            let sweep = Sweep::new(rules, Policy::NARROW);
            Box::new(LaneSummary {
                totals: Totals::default(),
                histogram: Histogram::default(),
                sweep,
                dock: None,
            })
        });
        if max_open.is_some() && lane.dock.is_none() {
            lane.dock = Some(DockSummary {
                earlier_cost: lane.sweep.cost(rules),
                first_fit: FirstFit::new(rules, rules.stacks),
                tops: (rules.packs && rules.stacks).then(|| Tops::after(0)),
            });
        }
        if let Some(dock) = &mut lane.dock {
            dock.first_fit.place(rules, piece, Some(max_open.unwrap_or(MAX_POSITIONS).min(MAX_POSITIONS)));
            dock.tops.iter_mut().for_each(|tops| tops.add(rules, piece, max_open));
        }
        lane.totals.add(rules, piece.size);
        lane.histogram.add(rules, piece.size);
        lane.sweep.place(rules, piece);
    }
}
