//! Takes a new connection, or turns it away.

use std::io::{ErrorKind, Write};
use std::time::{Duration, Instant};

use stowd_feed::Reject;

use super::EventLoop;
use crate::daemon::consumers::TOO_MANY_CONNECTIONS;
use crate::daemon::feed::Feed;

/// How long to leave the listener alone after a failed accept, such as for want of descriptors.
const ACCEPT_PAUSE: Duration = Duration::from_millis(100);

impl EventLoop {
    pub(super) fn accept(&mut self, now: Instant) {
        let Some((listener, _)) = self.listener.as_ref().filter(|_| self.stop_by.is_none()) else { return };
        let mut stream = match listener
            .socket
            .accept()
            .and_then(|(stream, _)| stream.set_nonblocking(true).map(|()| stream))
        {
            Ok(stream) => stream,
            Err(error) if error.kind() == ErrorKind::WouldBlock => return,
            Err(error) => {
                self.accept_again = Some(now + ACCEPT_PAUSE);
                return self.dock.consumers.log.warn(format_args!("cannot accept a connection: {error}"));
            }
        };
        let input = &self.dock.config().input;
        if self.connections >= self.descriptors.connections {
            let limit = match self.descriptors.connections < input.max_connections {
                true => "the limit on open files",
                false => "input.max_connections",
            };
            let reason = format!("there are already {} connections; raise {limit}", self.connections);
            let reject = Reject { line: 0, id: None, code: TOO_MANY_CONNECTIONS, reason: &reason };
            let _ = stream.write(&self.dock.consumers.turn_away(&reject));
            return;
        }
        self.connections += 1;
        self.ever_connected += 1;
        // Token 0 is the piped feed's.
        let index =
            (1..self.feeds.len()).find(|&index| self.feeds[index].is_none()).unwrap_or(self.feeds.len());
        self.feeds.resize_with(self.feeds.len().max(index + 1), || None);
        self.feeds[index] = Some(Feed::connected(stream, self.ever_connected, &input.feed));
        self.touched.push(index);
    }
}
