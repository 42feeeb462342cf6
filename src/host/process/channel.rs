//! A child's standard input and output. No read or write blocks.
//!
//! Messages wait in a queue until a question follows them, and none is written between a question
//! and its answer. They become text only as the pipe takes them, so a takeover of a million bins
//! costs its caller little.

use std::collections::VecDeque;
use std::io::{self, ErrorKind, PipeReader, PipeWriter, Read, Write};
use std::os::fd::{AsFd, BorrowedFd};
use std::time::Instant;

use rustix::event::{PollFd, PollFlags, Timespec, poll};

use super::protocol::Message;

/// What a pipe holds.
const CHUNK: usize = 64 << 10;
/// An answer may retire a million bins.
pub const LONGEST_ANSWER: usize = 16 << 20;
/// A queue that has grown beyond so many messages gives its memory back once it is empty.
const ROOMY: usize = 8192;

pub enum Broken {
    /// The child has closed a pipe, most likely by ending.
    Closed,
    /// It wrote this although no question was waiting for it.
    Unasked(Vec<u8>),
    TooLong,
}

pub struct Channel {
    input: PipeWriter,
    output: PipeReader,
    queue: VecDeque<Message>,
    /// How many questions have no answer yet, whether written or queued.
    questions: usize,
    /// Whether `unsent`, or what was written last, ends with a question that has no answer yet.
    is_asking: bool,
    unsent: Vec<u8>,
    /// The start of the next answer, or the whole of the last.
    received: Vec<u8>,
    buffer: Box<[u8]>,
    /// When the pipe last took anything, which a full one does only if the child reads.
    pub progressed: Instant,
}

impl Channel {
    pub fn new(input: PipeWriter, output: PipeReader) -> io::Result<Self> {
        rustix::io::ioctl_fionbio(&input, true)?;
        rustix::io::ioctl_fionbio(&output, true)?;
        Ok(Self {
            input,
            output,
            queue: VecDeque::new(),
            questions: 0,
            is_asking: false,
            unsent: Vec::new(),
            received: Vec::new(),
            buffer: vec![0; CHUNK].into(),
            progressed: Instant::now(),
        })
    }

    pub fn push(&mut self, message: Message) {
        if message.is_question() {
            self.questions += 1;
            self.progressed = Instant::now();
        }
        self.queue.push_back(message);
    }

    pub fn queued(&self) -> usize {
        self.queue.len()
    }

    /// Writes as much as the pipe takes now, up to the next question.
    pub fn send(&mut self) -> Result<(), Broken> {
        while self.questions > 0 && !self.is_asking && self.unsent.len() < CHUNK {
            let Some(message) = self.queue.pop_front() else { break };
            serde_json::to_writer(&mut self.unsent, &message).expect("a message has only string keys");
            self.unsent.push(b'\n');
            self.is_asking = message.is_question();
        }
        if self.queue.is_empty() {
            self.queue.shrink_to(ROOMY);
        }
        if !self.unsent.is_empty() {
            let written = unless_busy(self.input.write(&self.unsent))?;
            if let Some(length) = written {
                self.unsent.drain(..length);
                self.progressed = Instant::now();
            }
        }
        Ok(())
    }

    /// Sends and receives until an answer is whole, the time is up or `bell` is readable. It tries
    /// once even if the time is up already.
    pub fn answer(&mut self, until: Instant, bell: Option<BorrowedFd<'_>>) -> Result<Option<&[u8]>, Broken> {
        if self.received.ends_with(b"\n") {
            self.received.clear();
        }
        let mut has_rung = false;
        loop {
            self.send()?;
            // A child on the same core has often answered by now, which saves the poll.
            if self.receive()? {
                return Ok(Some(self.received.trim_ascii()));
            }
            let left = until.saturating_duration_since(Instant::now());
            if has_rung || left.is_zero() {
                return Ok(None);
            }
            let has_more = !self.unsent.is_empty() || self.questions > 0 && !self.is_asking;
            let mut fds = [
                PollFd::new(&self.output, PollFlags::IN),
                PollFd::new(&self.input, if has_more { PollFlags::OUT } else { PollFlags::empty() }),
                PollFd::from_borrowed_fd(bell.unwrap_or(self.output.as_fd()), PollFlags::IN),
            ];
            let watched = if bell.is_some() { &mut fds[..] } else { &mut fds[..2] };
            // A signal only cuts the wait short.
            let _ = poll(watched, Timespec::try_from(left).ok().as_ref());
            let [output, input, bell] = fds.map(|fd| fd.revents());
            if output.is_empty() && input.contains(PollFlags::ERR) {
                return Err(Broken::Closed);
            }
            has_rung = !bell.is_empty();
        }
    }

    /// Reads once, and says whether that completes the answer.
    fn receive(&mut self) -> Result<bool, Broken> {
        let new = match unless_busy(self.output.read(&mut self.buffer))? {
            None => return Ok(false),
            Some(0) => return Err(Broken::Closed),
            Some(length) => &self.buffer[..length],
        };
        let line_end = new.iter().position(|&byte| byte == b'\n');
        self.received.extend_from_slice(new);
        if !self.is_asking || !self.unsent.is_empty() || line_end.is_some_and(|at| at + 1 < new.len()) {
            return Err(Broken::Unasked(std::mem::take(&mut self.received)));
        }
        if self.received.len() > LONGEST_ANSWER {
            return Err(Broken::TooLong);
        }
        if line_end.is_some() {
            (self.questions, self.is_asking) = (self.questions - 1, false);
        }
        Ok(line_end.is_some())
    }
}

/// `None` if the pipe is to be tried again.
fn unless_busy(result: io::Result<usize>) -> Result<Option<usize>, Broken> {
    match result {
        Ok(length) => Ok(Some(length)),
        Err(error) if matches!(error.kind(), ErrorKind::WouldBlock | ErrorKind::Interrupted) => Ok(None),
        Err(_) => Err(Broken::Closed),
    }
}
