//! When the next child starts, and when none does.

use std::time::Duration;

/// So many failures in a row set the heuristic aside.
pub const STRIKES: u32 = 8;
/// The pause after a second failure in a row. It doubles with each further one.
const FIRST_PAUSE: Duration = Duration::from_millis(100);
/// A child that hangs has broken the row only if it had decided so many items, or lived so long.
/// Otherwise one that hangs at every other item would hold up the dock for ever.
const PROVEN_ITEMS: u64 = 1000;
const PROVEN_LIFE: Duration = Duration::from_secs(60);

#[derive(Default)]
pub struct Restarts {
    in_a_row: u32,
}

impl Restarts {
    /// Notes the failure of a child, and gives the pause before the next, if there is to be one.
    pub fn after_failure(&mut self, is_hang: bool, decisions: u64, life: Duration) -> Option<Duration> {
        let has_worked = decisions > 0 && (!is_hang || decisions >= PROVEN_ITEMS || life >= PROVEN_LIFE);
        self.in_a_row = if has_worked { 1 } else { self.in_a_row + 1 };
        match self.in_a_row {
            STRIKES.. => None,
            // The items behind one that has waited in vain must not wait again.
            1 if is_hang => Some(FIRST_PAUSE),
            1 => Some(Duration::ZERO),
            failures => Some(FIRST_PAUSE * (1 << (failures - 2))),
        }
    }

    pub fn has_given_up(&self) -> bool {
        self.in_a_row >= STRIKES
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn pauses(is_hang: bool, decisions: u64, life: Duration) -> Vec<u128> {
        let mut restarts = Restarts::default();
        let pauses = (0..20).map_while(|_| restarts.after_failure(is_hang, decisions, life));
        pauses.map(|pause| pause.as_millis()).collect()
    }

    #[test]
    fn the_pause_doubles_until_the_heuristic_is_set_aside() {
        assert_eq!(pauses(false, 0, PROVEN_LIFE), [0, 100, 200, 400, 800, 1600, 3200]);
        assert_eq!(pauses(true, 1, Duration::ZERO), [100, 100, 200, 400, 800, 1600, 3200]);
    }

    #[test]
    fn a_child_that_has_worked_breaks_the_row() {
        assert_eq!(pauses(false, 1, Duration::ZERO), [0; 20]);
        assert_eq!(pauses(true, PROVEN_ITEMS, Duration::ZERO), [100; 20]);
        assert_eq!(pauses(true, 1, PROVEN_LIFE), [100; 20]);
    }
}
