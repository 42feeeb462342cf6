//! Takes a core through a stored shift, for a daemon that starts and for a report.

use anyhow::{Result, bail};
use stowd_core::{Command, Core, Event, PastEvent, Settings};

use super::notes::NoteKind;
use super::{Database, RejectNote, StoredShift};
use crate::host::Plugin;
use crate::print::clock::Time;
use crate::ratio::RatioLine;

/// Something that happened in a stored shift.
pub enum Recalled<'a> {
    Event(Event<'a>),
    Ratio(&'a RatioLine),
    /// One of the latest rejects. The others were only counted.
    Reject(RejectNote),
}

impl StoredShift {
    /// For a replay that only reads the shift, and so never asks the heuristic.
    pub fn settings_to_read(&self) -> Result<Settings<Plugin>> {
        Ok(Settings::new(self.shift.problem.clone(), Plugin::builtin("first-fit")?))
    }
}

impl Database {
    /// A core that stands where the shift stood. Every stored row must follow from those before it by
    /// the rules. The heuristic of the settings is not called.
    pub fn replay(
        &self,
        stored: &StoredShift,
        settings: &Settings<Plugin>,
        mut see: impl FnMut(Recalled<'_>, Time),
    ) -> Result<Core<Plugin>> {
        let keeps_items = settings.keeps_items || self.has_removals(stored)?;
        let mut core = Core::resume(stored.shift.clone(), &Settings { keeps_items, ..settings.clone() });
        self.earlier_items(stored, |item| {
            core.apply(Command::Replay(PastEvent::PlacedEarlier(item)), &mut |_| {})
        })?;
        self.past_events(stored, |past, time| {
            let mut declined = None;
            core.apply(Command::Replay(past), &mut |event| match event {
                Event::Declined(why) => declined = Some(why.to_owned()),
                event => see(Recalled::Event(event), time),
            });
            declined.map_or(Ok(()), |why| bail!(why))
        })?;
        self.notes(stored, NoteKind::Ratio, |text, time| {
            see(Recalled::Ratio(&serde_json::from_str(text)?), time);
            Ok(())
        })?;
        self.notes(stored, NoteKind::Reject, |text, time| {
            see(Recalled::Reject(serde_json::from_str(text)?), time);
            Ok(())
        })?;
        Ok(core)
    }
}
