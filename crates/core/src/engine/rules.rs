//! The problem's rules, in a form that costs a plain problem nothing for limits that it lacks.
//!
//! A problem is plain if it has no limits and no weights. Asking about each of them at every step
//! would slow its items by a seventh. So an entry point asks once, and runs one of two copies of the
//! same inlined code, in one of which the compiler knows `is_plain` and drops what limits need.

use stowd_model::{Bin, Item, Problem, Size, Weight};

/// Whether the problem may be taken for plain. `false` is right for every problem.
pub(crate) type IsPlain = bool;

#[inline]
pub(super) fn is_plain(problem: &Problem) -> IsPlain {
    !problem.has_limits() && !problem.is_weighed()
}

/// Each method means what [`Problem`]'s of that name does.
#[derive(Clone, Copy)]
pub(crate) struct Rules<'a> {
    pub problem: &'a Problem,
    pub is_plain: IsPlain,
}

impl<'a> Rules<'a> {
    #[inline(always)]
    pub fn new(problem: &'a Problem, plain: IsPlain) -> Self {
        debug_assert!(!plain || is_plain(problem));
        Self { problem, is_plain: plain }
    }

    #[inline(always)]
    pub fn admits(self, item: Item) -> bool {
        if !self.is_plain {
            return self.problem.admits(item);
        }
        item.size > Size::ZERO
            && item.weight <= Weight::MAX
            && self.accepts(&Bin::empty(self.problem.largest()), item)
    }

    #[inline(always)]
    pub fn accepts(self, bin: &Bin, item: Item) -> bool {
        if self.is_plain {
            self.problem.headroom_without_limits(bin).takes(item)
        } else {
            self.problem.accepts(bin, item)
        }
    }

    #[inline(always)]
    pub fn is_finished(self, bin: &Bin) -> bool {
        if self.is_plain { bin.is_complete() } else { self.problem.is_finished(bin) }
    }

    /// In billionths.
    #[inline(always)]
    pub fn cost(self, size: Size) -> u64 {
        if self.is_plain { size.nanos() } else { self.problem.cost(size).nanos() }
    }

    #[inline(always)]
    pub fn is_weighed(self) -> bool {
        !self.is_plain && self.problem.is_weighed()
    }
}
