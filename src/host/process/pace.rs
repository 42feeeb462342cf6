//! How long an item of the real dock may wait for the child.
//!
//! An item has the timeout. But one that is asked right after a failure, or after a new child's start,
//! has most likely been queuing through that, so the time lost there is taken off. The time that a
//! child takes over a good answer is never lost: the dock then simply goes at its pace.

use std::time::{Duration, Instant};

/// Items that are asked so soon after time was lost count as having queued.
const QUEUED_WITHIN: Duration = Duration::from_millis(100);

pub struct Pace {
    /// `consult` waits no longer than this.
    pub turn_ends: Instant,
    /// No item waits beyond this, as the daemon is stopping.
    pub cutoff: Option<Instant>,
    paused_until: Option<Instant>,
    /// How much time was lost in a row, and when the last of it was noted.
    lost: Option<(Duration, Instant)>,
}

impl Pace {
    pub fn new() -> Self {
        Self { turn_ends: Instant::now(), cutoff: None, paused_until: None, lost: None }
    }

    /// When an item that was asked at this moment goes to first fit.
    pub fn deadline(&self, asked: Instant, timeout: Duration) -> Instant {
        let due = asked + timeout.saturating_sub(self.lost_before(asked));
        self.cutoff.map_or(due, |cutoff| cutoff.min(due))
    }

    /// So much of the time since an item was asked has gone into a failure or a start.
    pub fn lose_time(&mut self, asked: Instant, length: Duration) {
        self.lost = Some((self.lost_before(asked) + length, Instant::now()));
    }

    /// First fit has been placing the items at once, so none has queued.
    pub fn forget_lost_time(&mut self) {
        self.lost = None;
    }

    /// Keeps a new child from starting.
    pub fn pause(&mut self, length: Duration) {
        self.paused_until = Some(Instant::now() + length);
        self.forget_lost_time();
    }

    pub fn is_paused(&self) -> bool {
        self.paused_until.is_some()
    }

    pub fn end_pause_if_due(&mut self, now: Instant) {
        self.paused_until.take_if(|until| *until <= now);
    }

    /// Time without a loss makes up for as much, so that small losses in a long feed never add up.
    fn lost_before(&self, asked: Instant) -> Duration {
        let recent = self.lost.filter(|&(_, noted)| asked < noted + QUEUED_WITHIN);
        recent.map_or(Duration::ZERO, |(lost, noted)| {
            lost.saturating_sub(asked.saturating_duration_since(noted))
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_an_item_that_has_queued_behind_lost_time_has_less() {
        let (noted, ms) = (Instant::now(), Duration::from_millis);
        let pace = Pace { lost: Some((ms(900), noted)), ..Pace::new() };
        let allowed = |later| pace.deadline(noted + ms(later), ms(1000)) - (noted + ms(later));
        assert_eq!([0, 50, 100].map(allowed), [100, 150, 1000].map(ms));
    }
}
