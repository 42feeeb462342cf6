//! Turns a heuristic's advice into a plan that is known to be legal.

use stowd_model::{Bin, Item, Problem, Size, Slot};

use super::Reason;
use super::bins::OpenBins;
use super::rules::Rules;
use crate::{Advice, Target};

/// Reused from item to item, so that it allocates nothing.
pub(super) struct Plan {
    pub target: Target,
    /// Open bins other than the target.
    pub close: Vec<(Slot, Reason)>,
    pub retire_target: bool,
    pub evict: Option<Slot>,
    pub fallback: bool,
}

impl Default for Plan {
    fn default() -> Self {
        Self {
            target: Target::New(Size::ZERO),
            close: Vec::new(),
            retire_target: false,
            evict: None,
            fallback: false,
        }
    }
}

impl Plan {
    /// Plans for the target and nothing else.
    #[inline]
    pub fn reset(&mut self, target: Target, fallback: bool) {
        self.close.clear();
        (self.target, self.retire_target, self.evict, self.fallback) = (target, false, None, fallback);
    }

    /// Follows the advice, or says what is illegal about it.
    #[inline(always)]
    pub fn follow(
        &mut self,
        advice: &Advice<'_>,
        rules: Rules<'_>,
        bins: &OpenBins,
        item: Item,
    ) -> Result<(), String> {
        let target = advice.target;
        target.check(rules, bins, item)?;
        self.reset(target, false);
        for &slot in advice.retire {
            if slot == Advice::TARGET || Target::Open(slot) == target {
                self.retire_target = true;
            } else {
                self.close.push((open(bins, slot, "retired")?, Reason::Retired));
            }
        }
        if let Some(slot) = advice.evict {
            self.evict = Some(open(bins, slot, "evicted")?);
        }
        Ok(())
    }
}

impl Target {
    #[inline(always)]
    pub(super) fn check(self, rules: Rules<'_>, bins: &OpenBins, item: Item) -> Result<(), String> {
        let problem = rules.problem;
        let legal = match self {
            Self::Open(slot) => {
                rules.accepts(&bins.get(slot, rules.is_plain).ok_or_else(|| vacant(slot, "chose"))?, item)
            }
            Self::New(capacity) => {
                let is_offered = capacity == problem.largest() || problem.bins().contains(&capacity);
                is_offered && rules.accepts(&Bin::empty(capacity), item)
            }
        };
        if legal { Ok(()) } else { Err(self.complaint(problem, bins, item)) }
    }

    #[cold]
    fn complaint(self, problem: &Problem, bins: &OpenBins, item: Item) -> String {
        let Item { size, rank, weight, .. } = item;
        let and_weight = if problem.limits_weight() { format!(", weight {weight}") } else { String::new() };
        match self {
            Self::New(capacity) if problem.bins().contains(&capacity) => {
                format!("chose a new bin of {capacity} for size {size}{and_weight}")
            }
            Self::New(capacity) => {
                format!("chose a new bin of {capacity}, which is not one of the bin sizes")
            }
            Self::Open(slot) => {
                let bin @ Bin { id, load, capacity, top, .. } = bins.at(slot, false);
                let headroom = problem.headroom(&bin);
                let mut state = format!("load {load} of {capacity}, top rank {top}");
                if problem.max_lift().is_some() && rank > headroom.rank {
                    state += &format!(", ranks up to {} within max_lift", headroom.rank);
                }
                state.extend(headroom.weight.limit().map(|left| format!(", weight left {left}")));
                format!("chose bin {id} ({state}) for size {size}, rank {rank}{and_weight}")
            }
        }
    }
}

#[inline]
fn open(bins: &OpenBins, slot: Slot, verb: &str) -> Result<Slot, String> {
    if bins.items(slot) > 0 { Ok(slot) } else { Err(vacant(slot, verb)) }
}

#[cold]
fn vacant(slot: Slot, verb: &str) -> String {
    format!("{verb} slot {}, where no bin is open", slot.index())
}
