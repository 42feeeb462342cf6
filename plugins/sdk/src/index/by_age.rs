//! Open bins in order of age, whether or not weights decide.

use super::PerSlot;
use super::kd_forest::KdForest;
use super::queue::Queue;
use crate::{Bin, Item, Problem, Rank, Setup, Size, Slot};

/// The caller keeps `positions`, by slot, so that several of these can share one table.
#[derive(Clone)]
pub(super) enum ByAge {
    Unweighed(Queue),
    Weighed { problem: Problem, forest: KdForest, pushed: u64 },
}

impl ByAge {
    pub fn new(setup: &Setup) -> Self {
        if setup.problem.limits_weight() {
            Self::Weighed { problem: setup.problem.clone(), forest: KdForest::default(), pushed: 0 }
        } else {
            Self::Unweighed(Queue::new(setup))
        }
    }

    #[inline]
    pub fn first(&mut self, item: Item) -> Option<Slot> {
        match self {
            Self::Unweighed(queue) => queue.first(item),
            Self::Weighed { forest, .. } => forest.find(item),
        }
    }

    /// Every open bin accepts the least possible item.
    pub fn oldest(&mut self) -> Option<Slot> {
        self.first(Item::ranked(Size::from_nanos(1), Rank::ZERO))
    }

    #[inline]
    pub fn push(&mut self, bin: &Bin, positions: &mut PerSlot<u32>) {
        match self {
            Self::Unweighed(queue) => queue.push(bin, positions),
            Self::Weighed { problem, forest, pushed } => {
                *pushed += 1;
                forest.insert(bin.slot, problem.headroom(bin), (*pushed, 0), positions);
            }
        }
    }

    #[inline]
    pub fn update(&mut self, bin: &Bin, positions: &mut PerSlot<u32>) {
        match self {
            Self::Unweighed(queue) => queue.update(bin, positions),
            Self::Weighed { problem, forest, .. } => {
                let age = forest.remove(bin.slot, positions);
                forest.insert(bin.slot, problem.headroom(bin), age, positions);
            }
        }
    }

    #[inline]
    pub fn remove(&mut self, bin: &Bin, positions: &mut PerSlot<u32>) {
        match self {
            Self::Unweighed(queue) => queue.remove(bin, positions),
            Self::Weighed { forest, .. } => _ = forest.remove(bin.slot, positions),
        }
    }
}
