//! What `stowd check FEED` shows.

use std::fs::File;
use std::io::{self, Read, Write};
use std::os::unix::fs::FileTypeExt;
use std::path::Path;
use std::time::Instant;

use anyhow::{Context, Result};
use rustix::event::{PollFd, PollFlags, Timespec, poll};
use stowd_feed::{Format, Options};

use super::check_devices::LISTEN_FOR;
use super::output::table;
use crate::config::Config;
use crate::lab::{Extent, Recorded};
use crate::os::serial::{self, Access, Opened};
use crate::print::text::{self, printable};

/// How many lines' items are listed.
const SHOWN_LINES: usize = 10;

/// Shows the feed, and then fails if `stowd run` would.
pub fn run(path: Option<&Path>, config: &Config, out: &mut dyn Write) -> Result<()> {
    let path = path.filter(|path| *path != Path::new("-"));
    let name = path.map_or("standard input".into(), |path| path.display().to_string());
    let feed = read(path, config).with_context(|| format!("cannot read {name}"))?;
    show(&feed, &config.input.feed, out)?;
    writeln!(out)?;
    feed.readability.check().context(name)
}

fn read(path: Option<&Path>, config: &Config) -> Result<Recorded> {
    let Some(path) = path else { return Recorded::scan(io::stdin(), config, Extent::Whole) };
    let is_device = std::fs::metadata(path)?.file_type().is_char_device();
    match is_device.then(|| serial::open(path, config.input.serial, Access::Read)).transpose()? {
        Some(Opened::Device(device, _lock)) => {
            log::info!("listening for {} s, or {SHOWN_LINES} replies; weigh something", LISTEN_FOR.as_secs());
            let listener = Listener { device, until: Instant::now() + LISTEN_FOR };
            Recorded::scan(listener, config, Extent::Sample { lines: SHOWN_LINES as u64 })
        }
        _ => Recorded::scan(File::open(path)?, config, Extent::Whole),
    }
}

/// Reads a device as a file that ends at a set time.
struct Listener {
    device: File,
    until: Instant,
}

impl Read for Listener {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let Some(left) = self.until.checked_duration_since(Instant::now()) else { return Ok(0) };
        let left = Timespec::try_from(left).map_err(io::Error::other)?;
        match poll(&mut [PollFd::new(&self.device, PollFlags::IN)], Some(&left))? {
            0 => Ok(0),
            _ => self.device.read(buffer),
        }
    }
}

fn show(feed: &Recorded, options: &Options, out: &mut dyn Write) -> io::Result<()> {
    let description = &feed.description;
    let format = match (&options.pattern, options.format, &description.formats[..]) {
        (Some(pattern), ..) => format!("the pattern {}", printable(&pattern.to_string())),
        (None, Format::Auto, []) => "none that auto knows".into(),
        (None, Format::Auto, found) => format!("{} (found by auto)", text::list(found)),
        (None, set, _) => set.to_string(),
    };
    writeln!(out, "format:   {format}{}", if options.continuous { ", continuous" } else { "" })?;
    if !description.columns.is_empty() {
        let columns = description.columns.iter().map(|column| {
            let guessed = if column.guessed { " (guessed)" } else { "" };
            format!("{} from {:?}{guessed}", column.field, column.name)
        });
        writeln!(out, "columns:  {}", text::list(columns))?;
    }
    if !description.unused.is_empty() {
        writeln!(out, "not used: {}", text::list(description.unused.iter().map(|name| format!("{name:?}"))))?;
    }
    match (options.unit, feed.unit) {
        (Some(unit), _) => writeln!(out, "unit:     {unit}, to which sizes in other units are converted")?,
        (None, Some(unit)) => {
            writeln!(out, "unit:     {unit}, as the feed states; the bins are taken to be in it too")?
        }
        (None, None) => writeln!(out, "unit:     none stated")?,
    }
    writeln!(out, "items:    {}\nrejected: {}", feed.items.len(), feed.rejected)?;
    if !feed.items.is_empty() {
        writeln!(out)?;
        first_items(feed, options, out)?;
    }
    if feed.items.is_empty() || !feed.remarks.is_empty() || !feed.warnings.is_empty() {
        writeln!(out)?;
    }
    for (level, remark) in &feed.remarks {
        writeln!(out, "{}: {remark}", if *level == log::Level::Warn { "reject" } else { "note" })?;
    }
    if feed.items.is_empty() {
        writeln!(out, "warning: nothing that was read would be placed")?;
    }
    feed.warnings.iter().try_for_each(|warning| writeln!(out, "warning: {warning}"))
}

/// The pieces of a row share a line of the table.
fn first_items(feed: &Recorded, options: &Options, out: &mut dyn Write) -> io::Result<()> {
    let mut items = feed.sources.iter().zip(feed.laned_items()).peekable();
    let rows = std::iter::from_fn(|| {
        let first @ ((line, id), (lane, item)) = items.next()?;
        let pieces = 1 + std::iter::from_fn(|| items.next_if_eq(&first)).count();
        let name = |text: Option<&str>| text.map_or("-".into(), printable);
        let (id, lane) = (name(id.as_deref()), name(feed.lane_name(lane)));
        let mut row = vec![line.to_string(), id, lane, item.size.to_string(), item.rank.to_string()];
        row.extend(options.weight_column.as_ref().map(|_| item.weight.to_string()));
        row.extend(
            options.bears_column.as_ref().map(|_| item.bears.limit().map_or("-".into(), |it| it.to_string())),
        );
        row.push(pieces.to_string());
        Some(row)
    });
    let mut header = vec!["line", "id", "lane", "size", "rank"];
    header.extend(options.weight_column.as_ref().map(|_| "weight"));
    header.extend(options.bears_column.as_ref().map(|_| "bears"));
    header.push("pieces");
    table(out, 3, header, rows.take(SHOWN_LINES))
}
