//! Where items come from.
//!
//! ```text
//! file --bytes--> Reader --parcels--> Dock --replies--> Outbox --> the sender, or standard output
//! ```
//!
//! A [`Source`] does this in the same way for every file, client and device. What differs between
//! them is a [`Transport`], and each of those is one file here. `answering.rs` has the step from
//! bytes to replies. With `ids_from`, the lines of two sources pass through a [`Pairing`] on the way.

mod answering;
mod connection;
mod device;
pub mod feed_argument;
mod kept_parcel;
mod outbox;
mod pairing;
mod request;
mod stream;
mod tcp_socket;
mod terminal_output;
mod transport;
mod unfinished_line;
mod unix_socket;

use std::fs::File;
use std::io::{self, ErrorKind, Read};
use std::sync::atomic::{AtomicU64, Ordering};
use std::time::Instant;

use stowd_feed::{End, Options, Readability, Reader};

pub use self::answering::Turn;
pub use self::connection::{Connection, Listener};
use self::device::Device;
pub use self::outbox::Outbox;
use self::pairing::Reading;
pub use self::pairing::{ID_WITHOUT_SIZE, Pairing, SIZE_WITHOUT_ID, Settled, Unpaired};
pub use self::request::{ItemRequest, MAX_REPLY_BYTES};
pub use self::tcp_socket::TcpSocket;
use self::transport::{EndOfInput, Reopened, Transport};
use self::unfinished_line::UnfinishedLine;
pub use self::unix_socket::{SocketFile, UnixSocket};
use super::inbox::Mailer;
use super::poller::{EventFlags, Interest, Poller, Token};
use crate::config::DeviceConfig;
use crate::device::OpenLink;
use crate::status::DeviceStatus;

/// How many bytes of replies a device may add to a standard output that is full. So one that floods it
/// is not read until there is room, and the others still are.
const MAX_OVERDRAFT: usize = 16 << 10;

/// Never used twice, so a late message cannot reach the wrong source.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct SourceId(pub u64);

impl SourceId {
    pub fn next() -> Self {
        static NEXT: AtomicU64 = AtomicU64::new(0);
        Self(NEXT.fetch_add(1, Ordering::Relaxed))
    }
}

pub struct Source {
    pub id: SourceId,
    /// For messages.
    pub name: String,
    transport: Box<dyn Transport>,
    /// `None` while a device is away.
    file: Option<File>,
    /// Present in place of a file, until an HTTP request is answered.
    request: Option<ItemRequest>,
    interest: Interest,
    /// Present if replies go back through `file`.
    outbox: Option<Outbox>,
    /// Present for one of `[[devices]]`, which does not wait for standard output: the bytes that it has
    /// added there since that was last not full.
    overdraft: Option<usize>,
    reader: Reader,
    /// When the reader gives up on the rest of a line or frame.
    reader_due: Option<Instant>,
    /// Present for a paired device: what it has told since the pairing last took it.
    pub readings: Option<Vec<Reading>>,
    /// Whether a reload has dropped it, so that nothing follows its end.
    pub is_dismissed: bool,
    pub readability: Readability,
    since: Instant,
    unfinished: Option<UnfinishedLine>,
    stage: SourceStage,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum SourceStage {
    Reading,
    /// The file has ended in this way. The reader is told once no line is unfinished.
    Ended(End),
    /// No more is read, but the whole lines that were read are still answered.
    CutOff,
    /// Not even those are.
    Abandoned,
}

fn new_reader(transport: &dyn Transport, options: &Options) -> Reader {
    if transport.may_be_array() { Reader::for_file(options.clone()) } else { Reader::new(options.clone()) }
}

impl Source {
    pub fn new(
        id: SourceId,
        name: String,
        transport: Box<dyn Transport>,
        file: Option<File>,
        options: &Options,
    ) -> Self {
        Self {
            id,
            name,
            outbox: transport.answers_sender().then(Outbox::default),
            reader: new_reader(&*transport, options),
            reader_due: None,
            overdraft: None,
            readings: None,
            is_dismissed: false,
            transport,
            file,
            request: None,
            interest: Interest::default(),
            readability: Readability::default(),
            since: Instant::now(),
            unfinished: None,
            stage: SourceStage::Reading,
        }
    }

    /// One of `[[devices]]`, which starts to connect.
    pub fn of_device(config: &DeviceConfig, mailer: &Mailer) -> io::Result<Self> {
        let DeviceConfig { name, link, request, feed, .. } = config;
        let id = SourceId::next();
        let device = Device::new(id, name, link.clone(), request.clone(), feed.format, mailer);
        device.connect()?;
        Ok(Self { overdraft: Some(0), ..Self::new(id, name.clone(), Box::new(device), None, feed) })
    }

    pub fn answers_sender(&self) -> bool {
        self.outbox.is_some()
    }

    /// Where its replies wait.
    pub fn outbox<'a>(&'a self, stdout: &'a Outbox) -> &'a Outbox {
        self.outbox.as_ref().unwrap_or(stdout)
    }

    /// Reads once, and answers every line that this completes.
    pub fn read(&mut self, buffer: &mut [u8], turn: Turn<'_>) {
        let Some(mut file) = self.file.as_ref().filter(|_| self.wants_input(turn.stdout)) else { return };
        let ending = match file.read(&mut buffer[..turn.bytes]) {
            Ok(length @ 1..) => match self.refusal(&buffer[..length]) {
                None => return self.answer(&buffer[..length], turn),
                Some(why) => {
                    turn.dock.consumers.log.warn(format_args!("{} is closed: {why}", self.name));
                    EndOfInput::Dropped
                }
            },
            Err(error) if matches!(error.kind(), ErrorKind::WouldBlock | ErrorKind::Interrupted) => return,
            nothing => self.transport.ending(file, nothing.err()),
        };
        match ending {
            EndOfInput::Complete => self.end(End::Complete, turn),
            EndOfInput::Dropped => self.cut_off(turn),
            EndOfInput::Failed(why) => {
                self.readability.fail(&why);
                self.cut_off(turn);
            }
        }
    }

    /// Reads no more. A live sender is told of its half line, whereas the rest of a file's or a request's
    /// has simply not been read.
    pub fn cut_off(&mut self, turn: Turn<'_>) {
        match self.stage {
            SourceStage::Reading if self.transport.has_live_sender() && !self.is_request() => {
                self.end(End::Dropped, turn)
            }
            SourceStage::Reading => self.stage = SourceStage::CutOff,
            _ => {}
        }
    }

    /// Reads no more, and does not connect again.
    pub fn dismiss(&mut self, turn: Turn<'_>) {
        self.is_dismissed = true;
        self.cut_off(turn);
    }

    /// When `tick` is next needed. A source that is not being read is neither asked nor missed.
    pub fn deadline(&self, stdout: &Outbox) -> Option<Instant> {
        self.reader_due
            .into_iter()
            .chain(self.transport.deadline())
            .min()
            .filter(|_| self.wants_input(stdout))
    }

    /// Does what is due, unless what it waits for may have come meanwhile.
    pub fn tick(&mut self, now: Instant, turn: Turn<'_>) {
        let Some(file) = self.file.as_ref().filter(|_| self.wants_input(turn.stdout)) else { return };
        self.transport.tick(file, now);
        if self.reader_due.is_some_and(|due| due <= now) && !self.has_unread() {
            self.answer(&[], turn);
        }
    }

    /// Whether something has come that is not answered yet.
    pub fn has_unread(&self) -> bool {
        let waiting = self.file.as_ref().and_then(|file| rustix::io::ioctl_fionread(file).ok());
        self.has_backlog() || waiting.is_some_and(|bytes| bytes > 0)
    }

    /// Sends its sender the replies that it takes now. `is_committed` clears the newest for sending.
    pub fn flush(&mut self, is_committed: bool) {
        if let Some((outbox, file)) = self.outbox.as_mut().zip(self.file.as_ref()) {
            // A client that has gone still has its whole lines placed.
            let _ = outbox.flush(file, is_committed);
        } else {
            self.gather_replies(is_committed);
        }
    }

    /// Has the poller watch for what the source can use now; for nothing once it is done.
    pub fn watch(&mut self, poller: &mut Poller, stdout: &Outbox) -> io::Result<()> {
        let mut wanted = EventFlags::empty();
        wanted.set(EventFlags::IN, self.wants_input(stdout));
        wanted.set(EventFlags::OUT, self.outbox.as_ref().is_some_and(Outbox::has_unsent));
        let Some(file) = &self.file else { return Ok(()) };
        poller.set(file, Token::Source(self.id.0), &mut self.interest, wanted)
    }

    /// Whether it has ended, and every reply is out.
    pub fn is_done(&self, stdout: &Outbox) -> bool {
        let waits_for_replies = self.overdraft.is_none() && self.outbox(stdout).has_unsent();
        self.stage != SourceStage::Reading && !self.has_backlog() && !waits_for_replies
    }

    /// Once it is done, goes on with a named pipe's next writer or a device that returns. False if
    /// nothing follows.
    pub fn reopen(&mut self, options: &Options) -> bool {
        match self.file.take().map_or(Ok(Reopened::Never), |ended| self.transport.reopen(ended)) {
            Ok(Reopened::Never) => return false,
            Ok(Reopened::NewFeed(file)) => {
                (self.file, self.reader) = (Some(file), new_reader(&*self.transport, options));
            }
            Ok(Reopened::Later) => self.note_gap(),
            Err(error) => {
                self.readability.fail(&format!("cannot open it again: {error:#}"));
                return false;
            }
        }
        (self.stage, self.readability) = (SourceStage::Reading, Readability::default());
        true
    }

    pub fn connected(&mut self, OpenLink { file, lock }: OpenLink) {
        self.file = Some(file);
        self.transport.connected(lock, Instant::now());
        self.note_gap();
    }

    pub fn device_status(&self) -> Option<DeviceStatus> {
        self.transport.status()
    }

    pub fn set_paired(&mut self, is_paired: bool) {
        self.readings = is_paired.then(|| self.readings.take().unwrap_or_default());
    }

    fn note_gap(&mut self) {
        self.readings.iter_mut().for_each(|readings| readings.push(Reading::Gap));
    }

    fn refusal(&self, bytes: &[u8]) -> Option<&'static str> {
        (self.reader.lines() == 0).then(|| self.transport.refuses(bytes)).flatten()
    }

    /// Whether it is one of `[[devices]]`, which have settings of their own.
    pub fn is_declared(&self) -> bool {
        self.overdraft.is_some()
    }

    /// Reads its next line with these settings.
    pub fn set_options(&mut self, options: &Options) {
        // A request is read to its end as it began, which for JSON is not as configured.
        if !self.is_request() {
            self.reader.set_options(options.clone());
        }
    }

    fn end(&mut self, end: End, turn: Turn<'_>) {
        self.stage = SourceStage::Ended(end);
        if !self.has_backlog() {
            self.answer(&[], turn);
        }
    }

    fn wants_input(&self, stdout: &Outbox) -> bool {
        self.stage == SourceStage::Reading && !self.has_backlog() && self.has_room(stdout)
    }

    fn has_room(&self, stdout: &Outbox) -> bool {
        !self.outbox(stdout).is_full()
            || self.overdraft.is_some_and(|bytes| bytes < MAX_OVERDRAFT || stdout.is_stalled())
    }
}
