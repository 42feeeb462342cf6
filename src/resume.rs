//! Takes a core through a stored shift, for a daemon that starts and for a report.

use anyhow::{Result, bail};
use stowd_core::{Command, Core, Event, PastEvent, Settings};

use crate::clock::Time;
use crate::host::Plugin;
use crate::ratio_line::RatioLine;
use crate::status::RejectView;
use crate::store::{Database, StoredShift};

/// Something that happened in a stored shift.
pub enum Recalled<'a> {
    Event(Event<'a>),
    Ratio(&'a RatioLine),
    /// One of the latest rejects. The others were only counted.
    Reject(&'a RejectView),
}

/// A core that stands where the shift stood. Every stored row must follow from those before it by
/// the rules. The heuristic of the settings is not called.
pub fn replay(
    database: &Database,
    stored: &StoredShift,
    settings: &Settings<Plugin>,
    mut see: impl FnMut(Recalled<'_>, Time),
) -> Result<Core<Plugin>> {
    let removable = settings.removable || database.has_removals(stored)?;
    let mut core = Core::resume(stored.shift.clone(), &Settings { removable, ..settings.clone() });
    database.earlier_items(stored, |item| {
        core.apply(Command::Replay(PastEvent::PlacedEarlier(item)), &mut |_| {})
    })?;
    database.past_events(stored, |past, time| {
        let mut declined = None;
        core.apply(Command::Replay(past), &mut |event| match event {
            Event::Declined(why) => declined = Some(why.to_owned()),
            event => see(Recalled::Event(event), time),
        });
        declined.map_or(Ok(()), |why| bail!(why))
    })?;
    database.ratio_lines(stored, |text, time| {
        see(Recalled::Ratio(&serde_json::from_str(text)?), time);
        Ok(())
    })?;
    database.rejects(stored, |row, time| {
        see(Recalled::Reject(&RejectView { id: row.id, code: row.code, reason: row.reason }), time);
    })?;
    Ok(core)
}
