//! One source of items, and the way back to it.

use std::fs::File;
use std::io;
use std::os::fd::AsFd;
use std::os::unix::net::UnixStream;

use anyhow::Result;
use stowd_feed::{End, Options};

use super::dock::Dock;
use super::input::{Input, Received, Reopened};
use super::intake::Intake;
use super::outlet::Outlet;
use super::poller::{EventFlags, Interest, Poller};
use super::row::Turn;

/// A turn may place one piece of a row for each so many bytes that it may read. That takes about as
/// long as the shortest lines do.
const BYTES_PER_PIECE: usize = 4;

pub struct Feed {
    pub input: Input,
    /// Where replies go if not back to a socket.
    stdout: Option<File>,
    pub intake: Intake,
    pub outlet: Outlet,
    ended: bool,
    interests: [Interest; 2],
}

impl Feed {
    /// Answered on standard output.
    pub fn piped(input: Input, options: &Options) -> Result<Self> {
        let stdout = File::from(io::stdout().as_fd().try_clone_to_owned()?);
        Ok(Self { outlet: Outlet::for_stdout(&stdout)?, stdout: Some(stdout), ..Self::new(input, options) })
    }

    pub fn connected(stream: UnixStream, number: u64, options: &Options) -> Self {
        Self::new(Input::connection(stream, number), options)
    }

    fn new(input: Input, options: &Options) -> Self {
        let (intake, outlet) = (Intake::new(&input, options), Outlet::default());
        Self { input, stdout: None, intake, outlet, ended: false, interests: Default::default() }
    }

    pub fn is_piped(&self) -> bool {
        self.stdout.is_some()
    }

    pub fn is_done(&self) -> bool {
        self.ended && !self.outlet.has_unsent() && !self.intake.has_backlog()
    }

    /// Reads once, and answers every line that this completes.
    pub fn read(&mut self, buffer: &mut [u8], dock: &mut Dock) {
        if !self.wants_input() {
            return;
        }
        match self.input.read(buffer) {
            Received::Bytes(length) => self.answer(&buffer[..length], buffer.len(), dock),
            Received::Nothing => {}
            Received::End => self.end(End::Complete, buffer.len(), dock),
            Received::Dropped => _ = self.cut_off(dock),
            Received::Failed(why) => {
                self.intake.readability.fail(&why);
                self.cut_off(dock);
            }
        }
    }

    /// After the end, goes on with a named pipe's next writer or a device that returns; false if the
    /// input is neither.
    pub fn reopen(&mut self, options: &Options) -> bool {
        match self.input.reopen() {
            Ok(Reopened::No) => return false,
            Ok(Reopened::ForNextWriter) => self.intake = Intake::new(&self.input, options),
            Ok(Reopened::OncePluggedIn) => self.intake.resume(),
            Err(error) => {
                self.intake.readability.fail(&format!("cannot open it again: {error:#}"));
                return false;
            }
        }
        self.ended = false;
        true
    }

    /// Reads no more; false if it had ended already. A client is told of its half line, whereas the
    /// rest of a file's has simply not been read.
    pub fn cut_off(&mut self, dock: &mut Dock) -> bool {
        let was_open = !std::mem::replace(&mut self.ended, true);
        if was_open && !self.input.can_be_abandoned() {
            self.end(End::Dropped, 0, dock);
        }
        was_open
    }

    /// Whether what has been read can be answered further without waiting.
    pub fn can_go_on(&self) -> bool {
        self.intake.has_backlog() && !self.outlet.is_full()
    }

    /// Answers more of what has been read, as much as `share` bytes of lines would be.
    pub fn go_on(&mut self, share: usize, dock: &mut Dock) {
        if self.can_go_on() {
            self.answer(&[], share, dock);
        }
    }

    /// Answers the item that has waited for the heuristic's child.
    pub fn place_held(&mut self, dock: &mut Dock) {
        let replies = &mut self.outlet.buffer;
        self.intake.place_held(Turn { dock, feed_name: &self.input.name, replies, pieces: 1 });
    }

    fn end(&mut self, end: End, share: usize, dock: &mut Dock) {
        self.ended = true;
        self.intake.end(end);
        if !self.intake.has_backlog() {
            self.answer(&[], share, dock);
        }
    }

    fn answer(&mut self, bytes: &[u8], share: usize, dock: &mut Dock) {
        let (replies, pieces) = (&mut self.outlet.buffer, share / BYTES_PER_PIECE);
        self.intake.answer(bytes, Turn { dock, feed_name: &self.input.name, replies, pieces });
        self.ended |= self.intake.has_stopped();
    }

    fn wants_input(&self) -> bool {
        !self.ended && !self.outlet.is_full() && !self.intake.has_backlog()
    }

    pub fn flush(&mut self) -> io::Result<()> {
        self.stdout.as_ref().or(self.input.file()).map_or(Ok(()), |output| self.outlet.flush(output))
    }

    /// Watches for what the feed can use now; nothing once it is done.
    pub fn watch(&mut self, poller: &mut Poller, token: u64) -> io::Result<()> {
        let read = self.wants_input().then_some(EventFlags::IN);
        let write = self.outlet.has_unsent().then_some(EventFlags::OUT);
        let [input, output] = &mut self.interests;
        let on_input = match &self.stdout {
            Some(stdout) => {
                poller.set(stdout, token | Self::OUTPUT, output, write)?;
                read
            }
            None => read.into_iter().chain(write).reduce(|a, b| a | b),
        };
        self.input.file().map_or(Ok(()), |file| poller.set(file, token, input, on_input))
    }

    /// Set in the token of an event on standard output, which says nothing about the input.
    pub const OUTPUT: u64 = 1 << 32;
}
