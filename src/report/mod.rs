//! A stored shift as a page or a load list.

mod load_list;

use std::io::{Seek, Write};
use std::path::Path;

use anyhow::{Context, Result};

use crate::ratio::Scope;
use crate::status::{self, Board, Status};
use crate::store::Recalled;
use crate::store::{Database, StoredShift};

#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
pub enum Format {
    /// The live page, frozen, in one file
    Html,
    /// The load list
    Csv,
    /// The load list, marked up so that Excel keeps accents and leading zeros
    Excel,
}

pub fn write(path: &Path, number: Option<u64>, format: Format, out: &mut dyn Write) -> Result<()> {
    let context = || format!("cannot read the state file {}", path.display());
    let (database, shift) = Database::snapshot_of_shift(path, number).with_context(context)?;
    if format == Format::Html {
        let page = html(&database, &shift).with_context(context)?;
        drop(database);
        return Ok(out.write_all(page.as_bytes())?);
    }
    // While the snapshot lasts the daemon's write-ahead log grows, so it must not wait for `out`.
    let mut list = tempfile::spooled_tempfile(16 << 20);
    load_list::write(&database, &shift, format == Format::Excel, &mut list).with_context(context)?;
    drop(database);
    list.rewind()?;
    Ok(std::io::copy(&mut list, out).map(drop)?)
}

fn html(database: &Database, stored: &StoredShift) -> Result<String> {
    let settings = stored.settings_to_read()?;
    let (mut board, mut ratio) = (Board::default(), None);
    let core = database.replay(stored, &settings, |past, time| match past {
        Recalled::Event(event) => board.record(&event, time),
        Recalled::Reject(reject) => board.rejected(reject.into(), time),
        Recalled::Ratio(line) => {
            board.ratio(line, time);
            if line.scope == Scope::History {
                ratio = Some(line.clone());
            }
        }
    })?;
    let end = stored.end.map_or(stored.started, |(time, _)| time).max(board.latest);
    let shadows = board.logged_shadows(core.engine().last_seq());
    let snapshot =
        board.snapshot(Status { shadows, ..Status::of(&core, stored.started, ratio) }, core.engine(), end);
    Ok(status::html(&snapshot, false))
}
