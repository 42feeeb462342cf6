//! The decision thread. Each turn reads what is ready, commits once, and only then replies.

mod accept;
mod held;
mod messages;

use std::collections::VecDeque;
use std::io::{self, ErrorKind};
use std::time::{Duration, Instant};

use anyhow::{Context, Result};

use super::descriptors::Descriptors;
use super::dock::Dock;
use super::feed::Feed;
use super::inbox::{Asker, Inbox};
use super::listener::Listener;
use super::poller::{EventFlags, Interest, Poller};
use super::reload::Reloader;
use super::systemd::{self, Watchdog};

const BELL: u64 = Feed::OUTPUT - 1;
const LISTENER: u64 = Feed::OUTPUT - 2;
/// How much of one feed a turn reads. With company it is less, so that a flood delays nobody.
const ALONE: usize = 16 << 10;
const IN_COMPANY: usize = 2 << 10;
/// How long a stop waits for clients to take their last replies.
const LINGER: Duration = Duration::from_secs(1);

pub struct EventLoop {
    dock: Dock,
    inbox: Inbox,
    reloader: Reloader,
    poller: Poller,
    listener: Option<(Listener, Interest)>,
    accept_again: Option<Instant>,
    /// By token.
    feeds: Vec<Option<Feed>>,
    connections: usize,
    descriptors: Descriptors,
    ever_connected: u64,
    watchdog: Option<Watchdog>,
    /// Set once the daemon is stopping.
    stop_by: Option<Instant>,
    failure: Option<anyhow::Error>,
    /// This turn's feeds and commands, whose answers wait for the commit.
    touched: Vec<usize>,
    answers: Vec<(Asker, Result<String, String>)>,
    /// The feeds that go on with a long row in the next turn, whether or not they have sent more.
    unfinished: VecDeque<usize>,
}

impl EventLoop {
    pub fn new(
        dock: Dock,
        inbox: Inbox,
        reloader: Reloader,
        listener: Option<Listener>,
        piped: Option<Feed>,
    ) -> Result<Self> {
        let max_connections = listener.as_ref().map_or(0, |_| dock.config().input.max_connections);
        let mut poller = Poller::new()?;
        poller.set(inbox.bell(), BELL, &mut Interest::default(), Some(EventFlags::IN))?;
        listener.iter().try_for_each(|listener| listener.socket.set_nonblocking(true))?;
        Ok(Self {
            descriptors: Descriptors::new(max_connections),
            dock,
            inbox,
            reloader,
            poller,
            listener: listener.map(|listener| (listener, Interest::default())),
            accept_again: None,
            feeds: vec![piped],
            connections: 0,
            ever_connected: 0,
            watchdog: Watchdog::new(),
            stop_by: None,
            failure: None,
            touched: vec![0],
            answers: Vec::new(),
            unfinished: VecDeque::new(),
        })
    }

    /// Gives the summary, unless standard output was closed.
    pub fn run(&mut self) -> Result<Option<String>> {
        systemd::ready(&self.dock.headline());
        let (mut ready, mut buffer) = (Vec::new(), vec![0; ALONE]);
        let mut now = Instant::now();
        loop {
            self.conclude(now)?;
            if self.is_over(now) {
                break;
            }
            let deadlines = [
                self.dock.deadline(),
                self.watchdog.as_ref().map(|dog| dog.due),
                self.accept_again,
                self.stop_by,
                (!self.unfinished.is_empty()).then_some(now),
            ];
            let timeout = deadlines
                .into_iter()
                .flatten()
                .min()
                .map(|due| due.saturating_duration_since(Instant::now()));
            self.poller.wait(timeout, &mut ready)?;
            now = self.dock.begin_turn();
            let share =
                if self.connections + usize::from(self.feeds[0].is_some()) > 1 { IN_COMPANY } else { ALONE };
            for &(token, readable) in &ready {
                match token {
                    BELL => self.inbox.take().into_iter().for_each(|message| self.obey(message, now)),
                    LISTENER => self.accept(now),
                    _ => {
                        let index = (token & !Feed::OUTPUT) as usize;
                        if let Some(feed) =
                            self.feeds[index].as_mut().filter(|_| readable && token & Feed::OUTPUT == 0)
                        {
                            feed.read(&mut buffer[..share], &mut self.dock);
                        }
                        self.touched.push(index);
                        self.see_held_item_through(index)?;
                    }
                }
            }
            self.go_on_with_rows(share)?;
        }
        if self.stop_by.is_none() {
            systemd::stopping();
        }
        self.feeds.iter_mut().flatten().for_each(|feed| feed.intake.abandon(&feed.input.name));
        for feed in self.feeds.iter().flatten().filter(|feed| feed.outlet.has_unsent()) {
            log::warn!(
                "{} did not take its last {} replies; those decisions stand",
                feed.input.name,
                feed.outlet.unsent_lines()
            );
        }
        let is_hangup = |error: &anyhow::Error| {
            error.downcast_ref::<io::Error>().is_some_and(|cause| cause.kind() == ErrorKind::BrokenPipe)
        };
        match self.failure.take() {
            None => Ok(Some(self.dock.summary())),
            // The socket's clients lose their daemon, so that end is not a quiet one.
            Some(error) if is_hangup(&error) => {
                Ok(self.listener.is_some().then(|| format!("stowd: {error:#}")))
            }
            Some(error) => Err(error),
        }
    }

    fn go_on_with_rows(&mut self, share: usize) -> Result<()> {
        for _ in 0..self.unfinished.len() {
            let Some(index) = self.unfinished.pop_front() else { break };
            // A stop leaves the second half of its time for the replies to be taken.
            let is_late = |due| Instant::now() + LINGER / 2 >= due;
            let must_stop = self.failure.is_some() || self.stop_by.is_some_and(is_late);
            match &mut self.feeds[index] {
                Some(feed) if must_stop => feed.intake.abandon(&feed.input.name),
                Some(feed) => feed.go_on(share, &mut self.dock),
                None => continue,
            }
            self.touched.push(index);
            self.see_held_item_through(index)?;
        }
        Ok(())
    }

    /// Commits the turn, and then lets its replies out.
    fn conclude(&mut self, now: Instant) -> Result<()> {
        let committed = self.dock.consumers.commit().map_err(|error| self.fail(error, now)).is_ok();
        for (answer, result) in self.answers.drain(..).filter(|_| committed) {
            let _ = answer.send(result);
        }
        while let Some(index) = self.touched.pop() {
            let Some(feed) = &mut self.feeds[index] else { continue };
            // Stopping adds rejects of half lines after the commit; they announce no placement.
            if committed {
                feed.outlet.commit();
            }
            let flushed = feed.flush();
            feed.watch(&mut self.poller, index as u64)?;
            if feed.can_go_on() && !self.unfinished.contains(&index) {
                self.unfinished.push_back(index);
            }
            // A client that has gone still has its whole lines placed; a closed stdout ends the run.
            if let Some(error) = flushed.err().filter(|_| feed.is_piped()) {
                self.fail(anyhow::Error::new(error).context("cannot write to standard output"), now);
                self.touched.push(index);
            } else if let Some(feed) = self.feeds[index].take_if(|feed| feed.is_done()) {
                self.retire(feed, now);
            }
        }
        self.dock.end_turn();
        self.accept_again.take_if(|again| *again <= now);
        if let Some((listener, interest)) = &mut self.listener {
            let wanted = (self.accept_again.is_none() && self.stop_by.is_none()).then_some(EventFlags::IN);
            self.poller.set(&listener.socket, LISTENER, interest, wanted)?;
        }
        self.watchdog.iter_mut().for_each(|dog| dog.feed(now));
        Ok(())
    }

    fn retire(&mut self, mut feed: Feed, now: Instant) {
        if !feed.is_piped() {
            self.connections -= 1;
        } else if self.stop_by.is_none() {
            if feed.reopen(&self.dock.config().input.feed) {
                self.feeds[0] = Some(feed);
                return self.touched.push(0);
            }
            match (feed.intake.readability.check().context(feed.input.name.clone()), &self.listener) {
                (Ok(()), Some(_)) => log::info!("{} has ended; the socket stays open", feed.input.name),
                (Err(error), Some(_)) => log::error!("{error:#}"),
                (Ok(()), None) => self.dock.finish_ratio(),
                (Err(error), None) => self.fail(error, now),
            }
        }
    }

    fn is_over(&self, now: Instant) -> bool {
        let no_feeds = self.connections == 0 && self.feeds[0].is_none();
        match self.stop_by {
            Some(deadline) => no_feeds || now >= deadline,
            None => no_feeds && self.listener.is_none() && self.dock.consumers.have_finished(),
        }
    }

    fn fail(&mut self, error: anyhow::Error, now: Instant) {
        self.failure.get_or_insert(error);
        self.stop(now);
    }

    fn stop(&mut self, now: Instant) {
        if self.stop_by.is_none() {
            systemd::stopping();
            self.stop_by = Some(now + LINGER);
            // First fit then has time to answer the lines that were read.
            self.dock.child().inspect(|child| child.cut_off_at(now + LINGER / 4));
        }
        for (index, feed) in self.feeds.iter_mut().enumerate() {
            if feed.as_mut().is_some_and(|feed| feed.cut_off(&mut self.dock)) {
                self.touched.push(index);
            }
        }
    }
}
