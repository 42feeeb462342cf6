//! What `stowd check` shows of devices: it connects as `stowd run` would, listens, and places nothing.

use std::io::{self, ErrorKind, Read, Write};
use std::time::{Duration, Instant};

use anyhow::Result;
use rustix::event::{PollFd, PollFlags, Timespec, poll};
use stowd_feed::{End, Event, Options, Reader, Scan};

use crate::config::DeviceConfig;
use crate::device::{Asking, Link, Request};
use crate::print::text;

/// How long a device is listened to, unless it gives so many items, scans or rejects sooner.
pub(super) const LISTEN_FOR: Duration = Duration::from_secs(10);
const ENOUGH_LINES: usize = 10;
/// How much of what it sends is shown as it came.
const SHOWN_BYTES: usize = 160;

/// What one device has sent.
#[derive(Default)]
struct Sample {
    first_bytes: Vec<u8>,
    /// What became of each of the first lines.
    lines: Vec<String>,
    remarks: Vec<String>,
}

/// Listens to all at once. A device that cannot be reached is no failure, since `run` would wait for it.
/// `in_use` has the addresses that a running daemon reads, as many a device has room for one connection.
pub fn run(devices: &[DeviceConfig], in_use: &[String], out: &mut dyn Write) -> Result<()> {
    announce();
    let samples = std::thread::scope(|scope| {
        let listen = |device: &DeviceConfig| match in_use.contains(&device.link.to_string()) {
            true => Err(io::Error::other("it is in use by the running daemon; see stowd ctl watch")),
            false => Sample::take(&device.link, device.request.clone(), &device.feed),
        };
        let threads = Vec::from_iter(devices.iter().map(|device| scope.spawn(move || listen(device))));
        Vec::from_iter(threads.into_iter().map(|thread| thread.join().expect("listening does not panic")))
    });
    for (device, sample) in devices.iter().zip(samples) {
        device.warnings().iter().for_each(|warning| log::warn!("{warning}"));
        writeln!(out, "{} at {}", device.name, device.link)?;
        match sample {
            Ok(sample) => sample.show(out)?,
            Err(error) => writeln!(out, "  warning: not listened to: {error}\n")?,
        }
    }
    Ok(())
}

/// For a FEED that is `tcp://HOST:PORT`.
pub fn run_on_feed(link: &Link, options: &Options, out: &mut dyn Write) -> Result<()> {
    announce();
    let sample =
        Sample::take(link, None, options).map_err(|error| anyhow::anyhow!("cannot read {link}: {error}"))?;
    writeln!(out, "{link}")?;
    Ok(sample.show(out)?)
}

fn announce() {
    log::info!("listening for {} s, or {ENOUGH_LINES} replies; send a parcel through", LISTEN_FOR.as_secs());
}

impl Sample {
    fn take(link: &Link, request: Option<Request>, options: &Options) -> io::Result<Self> {
        let open = link.open(Request::access(request.as_ref()))?;
        let (mut sample, mut reader, mut buffer) = (Self::default(), Reader::new(options.clone()), [0; 512]);
        let (mut asking, until) =
            (Asking::new(request, options.format, Instant::now()), Instant::now() + LISTEN_FOR);
        while sample.lines.len() < ENOUGH_LINES && Instant::now() < until {
            let now = Instant::now();
            sample.remarks.extend(asking.tick(&open.file, now).map(|warning| format!("warning: {warning}")));
            let of_reader = reader.tick(now, &mut |event: Event<'_>| sample.add(event));
            let due = of_reader.into_iter().chain(asking.deadline()).fold(until, Instant::min);
            let timeout = Timespec::try_from(due.saturating_duration_since(now)).map_err(io::Error::other)?;
            poll(&mut [PollFd::new(&open.file, PollFlags::IN)], Some(&timeout))?;
            let bytes = match (&open.file).read(&mut buffer) {
                Ok(length @ 1..) => &buffer[..length],
                Err(error) if error.kind() == ErrorKind::WouldBlock => continue,
                _ => {
                    reader.finish(End::Dropped, &mut |event: Event<'_>| sample.add(event));
                    sample.remarks.push("warning: the device hung up".into());
                    break;
                }
            };
            sample.first_bytes.extend(bytes.iter().take(SHOWN_BYTES - sample.first_bytes.len()));
            let before = reader.lines();
            reader.push(bytes, &mut |event: Event<'_>| sample.add(event));
            if reader.lines() > before {
                asking.heard_frame();
            }
        }
        Ok(sample)
    }

    fn add(&mut self, event: Event<'_>) {
        let field = |name: &str, value: Option<String>| value.map(|value| format!("{name} {value}"));
        let (line, size, id, lane, rank, weighing, quantity) = match event {
            Event::Item(it) => (it.line, Some(it.size), it.id, it.lane, it.rank, it.weighing, it.quantity),
            Event::Scan(Scan { line, id, lane, rank, weighing, quantity }) => {
                (line, None, Some(id), lane, rank, weighing, quantity)
            }
            Event::Reject(it) => return self.lines.push(format!("line {}: reject: {}", it.line, it.reason)),
            Event::Note(note) => return self.remarks.push(format!("note: {note}")),
            Event::Warning(text) | Event::Unusable(text) => {
                return self.remarks.push(format!("warning: {text}"));
            }
            Event::BinSize(_) => return,
        };
        let fields = [
            field("id", id.map(text::printable)),
            field("lane", lane.map(text::printable)),
            field("size", size.map(|size| size.to_string())),
            field("rank", rank.map(|rank| rank.to_string())),
            field("weight", weighing.map(|it| it.weight.to_string())),
            field("bears", weighing.and_then(|it| it.bears).map(|bears| bears.to_string())),
            field("quantity", quantity.map(|quantity| quantity.to_string())),
        ];
        self.lines.push(format!("line {line}: {}", text::list(fields.into_iter().flatten())));
    }

    fn show(&self, out: &mut dyn Write) -> io::Result<()> {
        match self.first_bytes.len() {
            0 => writeln!(out, "  warning: it sent nothing")?,
            SHOWN_BYTES => writeln!(out, "  sent \"{}\"...", self.first_bytes.escape_ascii())?,
            _ => writeln!(out, "  sent \"{}\"", self.first_bytes.escape_ascii())?,
        }
        let shown = self.lines.iter().take(ENOUGH_LINES).chain(self.remarks.iter().take(ENOUGH_LINES));
        shown.into_iter().try_for_each(|line| writeln!(out, "  {line}"))?;
        writeln!(out)
    }
}
