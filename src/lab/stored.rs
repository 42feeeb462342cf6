//! A stored shift as a feed.

use std::collections::HashSet;
use std::num::NonZeroU32;
use std::path::Path;

use anyhow::{Context, Result};
use stowd_core::{Event, Positions, Refusal};
use stowd_model::{Item, Limit, Problem};

use super::Recorded;
use crate::print::text;
use crate::store::Database;
use crate::store::Recalled;

/// A shift's items but for the removed ones, and its set-up as that was at its end.
pub struct StoredFeed {
    /// An item's `seq` stands for its line.
    feed: Recorded,
    problem: Problem,
    max_open: Option<NonZeroU32>,
    positions: Option<Positions>,
    pub heuristic: String,
}

impl StoredFeed {
    /// The shift with this number, or the latest. A daemon may be using the file.
    pub fn read(path: &Path, number: Option<u64>) -> Result<Self> {
        let context = || format!("cannot read the state file {}", path.display());
        let (database, stored) = Database::snapshot_of_shift(path, number).with_context(context)?;
        let settings = stored.settings_to_read()?;
        let (mut feed, mut removed) = (Recorded::default(), HashSet::new());
        let core = database.replay(&stored, &settings, |past, _| match past {
            Recalled::Event(Event::Placed(placed)) => feed.add(placed, placed.decision.seq),
            Recalled::Event(Event::Removed(removal)) => _ = removed.insert(removal.seq),
            _ => {}
        });
        let core = core.with_context(context)?;
        feed.retain(|seq, _| !removed.contains(&seq));
        let (heuristic, value) = (core.heuristic_name().to_owned(), text::number(core.engine().value()));
        log::info!(
            "shift {} has {} items, and its real value is {value}",
            stored.shift.number,
            feed.items.len()
        );
        Ok(Self {
            feed,
            problem: core.engine().problem().clone(),
            max_open: core.max_open(),
            positions: core.engine().positions().cloned(),
            heuristic,
        })
    }

    /// The config keys that give its problem, with their values as flags would have them.
    pub fn keys(&self) -> Vec<(&'static str, String)> {
        let (problem, limits) = (&self.problem, self.problem.limits());
        // No column is read, but these keys are how a config says what its items have.
        let column = |is_used: bool, name| text::list(is_used.then_some(name));
        let keys = [
            ("problem.goal", problem.goal().to_string()),
            ("problem.order", problem.order().to_string()),
            ("problem.bins", text::list(problem.bins())),
            ("problem.max_open", text::list(self.max_open)),
            ("problem.positions", self.positions.as_ref().map(as_flag).unwrap_or_default()),
            ("problem.max_lift", text::list(limits.max_lift)),
            ("problem.max_overfill", text::list(limits.max_overfill)),
            ("problem.pass", text::list(limits.pass.then_some(true))),
            ("problem.max_items", one_or_each(&limits.max_items)),
            ("problem.max_weight", one_or_each(&limits.max_weight)),
            ("problem.costs", text::list(limits.costs)),
            ("input.rank_column", column(self.feed.items.iter().any(Item::is_ranked), "rank")),
            ("input.weight_column", column(problem.is_weighed(), "weight")),
            ("input.bears_column", column(problem.has(Limit::Bears), "bears")),
        ];
        keys.into_iter().filter(|(_, value)| !value.is_empty()).collect()
    }

    /// The items that this problem admits. Flags may have made it another than the shift's own.
    pub fn admitted_to(self, problem: &Problem) -> Recorded {
        let (mut feed, mut refusals) = (self.feed, Vec::new());
        feed.retain(|seq, item| {
            Refusal::check(problem, item).map_err(|why| refusals.push((seq, why))).is_ok()
        });
        if let Some((seq, why)) = refusals.first() {
            log::warn!("{} items are left out, the first being item {seq}: {why}", refusals.len());
        }
        feed.rejected = refusals.len() as u64;
        feed
    }
}

/// A flag cannot give one name that is a number, so a single position goes by its count.
fn as_flag(positions: &Positions) -> String {
    if positions.names().len() == 1 { "1".into() } else { positions.names().join(",") }
}

/// A limit that is the same for all bin sizes is written once, and so serves any other size too.
fn one_or_each<T: PartialEq + std::fmt::Display>(entries: &[T]) -> String {
    let is_one = entries.windows(2).all(|pair| pair[0] == pair[1]);
    text::list(entries.iter().take(if is_one { 1 } else { entries.len() }))
}
