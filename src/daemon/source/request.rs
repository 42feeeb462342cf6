//! The body of an HTTP request, as a feed.
//!
//! It has no file. The whole body is at hand, and counts as a backlog, of which each turn takes the same
//! share as of a socket. The replies are gathered as they are committed, and go back together.

use std::fs::File;
use std::io;

use axum::body::Bytes;
use stowd_feed::{End, Options};
use tokio::sync::oneshot;

use super::transport::{EndOfInput, Transport};
use super::{Source, SourceId, SourceStage, Turn};

/// No more of a body is placed once its replies are this large, as a few rows with quantities can make them.
pub const MAX_REPLY_BYTES: usize = 32 << 20;

pub struct ItemRequest {
    /// What has not been read yet.
    body: Bytes,
    /// JSON lines.
    replies: Vec<u8>,
    asker: oneshot::Sender<Placing>,
}

/// What became of a body.
pub struct Placing {
    /// JSON lines, all of them committed.
    pub replies: Vec<u8>,
    /// False if the daemon stopped, or the replies grew too large, before the end of the body.
    pub is_whole: bool,
}

impl ItemRequest {
    pub fn new(body: Bytes) -> (Self, oneshot::Receiver<Placing>) {
        let (asker, placing) = oneshot::channel();
        (Self { body, replies: Vec::new(), asker }, placing)
    }
}

struct RequestBody;

impl Transport for RequestBody {
    fn answers_sender(&self) -> bool {
        true
    }

    fn ending(&self, _: &File, _: Option<io::Error>) -> EndOfInput {
        EndOfInput::Complete
    }
}

impl Source {
    pub fn of_request(request: ItemRequest, options: &Options) -> Self {
        let source = Self::new(SourceId::next(), "HTTP".into(), Box::new(RequestBody), None, options);
        Self { request: Some(request), ..source }
    }

    pub fn is_request(&self) -> bool {
        self.request.is_some()
    }

    pub(super) fn has_body_to_read(&self) -> bool {
        self.is_request() && self.stage == SourceStage::Reading
    }

    /// Answers a turn's share of the body.
    pub(super) fn read_body(&mut self, turn: Turn<'_>) {
        let Some(ItemRequest { body, .. }) = &mut self.request else { return };
        let (share, is_last) = (body.split_to(turn.bytes.min(body.len())), body.is_empty());
        self.answer(&share, Turn { dock: turn.dock, stdout: turn.stdout, bytes: turn.bytes });
        if is_last {
            self.end(End::Complete, turn);
        }
    }

    /// After a commit, gathers the turn's replies, and sends them all if no more will come. If the commit has
    /// failed, those of the earlier turns still stand, and are sent.
    pub(super) fn gather_replies(&mut self, is_committed: bool) {
        let Some((request, outbox)) = self.request.as_mut().zip(self.outbox.as_mut()) else { return };
        if is_committed {
            request.replies.append(&mut outbox.buffer);
        }
        let is_too_large = request.replies.len() > MAX_REPLY_BYTES;
        let has_more = self.has_body_to_read() || self.has_backlog();
        if is_committed && has_more && !is_too_large {
            return;
        }
        let is_whole = is_committed && !has_more && self.stage == SourceStage::Ended(End::Complete);
        self.stage = SourceStage::Abandoned;
        if let Some(ItemRequest { replies, asker, .. }) = self.request.take() {
            let _ = asker.send(Placing { replies, is_whole });
        }
    }
}
