//! What `solve` and `compare` work on: sets of instances. One feed is a set of one.

use std::collections::HashMap;
use std::sync::Arc;

use stowd_model::{Goal, Problem};

use super::Recorded;
use crate::config::SetUps;

pub struct Set {
    /// The path as it was given. A single feed has none.
    pub name: Option<String>,
    /// At least one.
    pub instances: Vec<Instance>,
}

/// A list of items that is packed by itself, starting from no bins.
pub struct Instance {
    /// That of its file, or the one that an OR-Library file gives it. A single feed has none.
    pub name: Option<String>,
    pub feed: Recorded,
    /// With its own bin size, if its file gives one.
    pub set_ups: Arc<SetUps>,
}

impl Set {
    /// A sum over the instances.
    pub fn total<T: std::iter::Sum>(&self, of: impl Fn(&Recorded) -> T) -> T {
        self.instances.iter().map(|instance| of(&instance.feed)).sum()
    }
}

impl Recorded {
    /// The value if items could be cut: for bins of one size, each lane's total size over that, rounded
    /// up when packing and down when covering. Papers call it L1.
    pub fn volume_bound(&self, problem: &Problem) -> f64 {
        let mut volumes = HashMap::<_, u128>::new();
        for (lane, item) in self.laned_items() {
            *volumes.entry(lane).or_default() += u128::from(item.size.nanos());
        }
        let costs = volumes.into_values().map(|volume| cost_of_volume(problem, volume));
        problem.value(costs.fold(0, u128::saturating_add))
    }
}

/// The volume at the best rate of any bin size. Every total of costs is a multiple of their greatest
/// common divisor, so it is rounded to one.
fn cost_of_volume(problem: &Problem, volume: u128) -> u128 {
    let cost = |size| u128::from(problem.cost(size).nanos());
    let step = problem.bins().iter().map(|&size| cost(size)).fold(0, num_integer::gcd);
    let in_steps = problem.bins().iter().map(|&bin| {
        let (size, steps) = (u128::from(bin.nanos()), cost(bin) / step);
        let (whole, rest) = ((volume / size).saturating_mul(steps), volume % size * steps);
        whole.saturating_add(if problem.goal() == Goal::Pack { rest.div_ceil(size) } else { rest / size })
    });
    let best = if problem.goal() == Goal::Pack { in_steps.min() } else { in_steps.max() };
    best.unwrap_or(0).saturating_mul(step)
}
