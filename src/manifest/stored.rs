//! Finds a bin's manifest in the daemon's own state file. That reads the bin's whole shift, so it is not
//! for the decision thread.

use std::path::Path;

use anyhow::Result;
use stowd_core::{Reason, Settings};
use stowd_model::BinId;

use super::Manifest;
use super::line::{ShiftFacts, for_each_closed_bin};
use crate::print::clock::Time;
use crate::store::{Database, Recalled};

/// `None` if the file has no such bin.
pub fn find_stored(path: &Path, bin: BinId) -> Result<Option<Manifest>> {
    let database = Database::snapshot_of_own(path)?;
    let Some(number) = database.shift_of_bin(bin)? else { return Ok(None) };
    let Some(stored) = database.shift(Some(number))? else { return Ok(None) };
    let settings = Settings { keeps_items: true, ..stored.settings_to_read()? };
    let (shift, mut closed) = (ShiftFacts::of(&stored.shift), None);
    let core = database.replay(&stored, &settings, |past, time| {
        let Recalled::Event(event) = past else { return };
        for_each_closed_bin(&event, |view, reason| {
            if view.bin.id == bin {
                closed = Some(Manifest::new(view, Some(reason), shift, time));
            }
        });
    })?;
    let (reason, time) = stored.end.map_or((None, Time::now()), |(time, _)| (Some(Reason::Shift), time));
    Ok(core.engine().view_of(bin).map(|view| Manifest::new(&view, reason, shift, time)).or(closed))
}
