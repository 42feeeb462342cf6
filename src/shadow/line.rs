//! A shadow's ratio line, from the start of a solve to its end.

use std::num::NonZeroU32;
use std::time::Duration;

use stowd_core::Progress;
use stowd_model::Problem;
use stowd_solver::{Bounds, Optima};

use crate::ratio_line::{RatioLine, Scope, ShiftOptima, Standing};
use crate::shadow_status::ShadowScore;

/// Where a shadow stood when a solve began.
pub struct PendingLine {
    pub job: u64,
    pub problem: Problem,
    pub max_open: Option<NonZeroU32>,
    pub progress: Progress,
    pub score: ShadowScore,
    /// If it lacks the start of the shift: the optima of its own items, and how long those took.
    pub own_optima: Option<(Optima<Bounds>, Duration)>,
}

impl PendingLine {
    pub fn complete(self, of_shift: &ShiftOptima) -> RatioLine {
        let (bounds, max_open, took) = match self.own_optima {
            Some((bounds, took)) => (bounds, self.max_open, took),
            None => (of_shift.bounds, of_shift.max_open, Duration::ZERO),
        };
        let standing = Standing::new(&self.problem, max_open, bounds, self.progress.totals.cost);
        RatioLine {
            shadow: Some(self.score),
            ..RatioLine::new(Scope::Shadow, &self.progress, standing, took)
        }
    }
}
