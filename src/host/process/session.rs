//! A line of children, each of which takes over when the one before has failed.
//!
//! Two clocks run while a question is open. The child fails once it has neither read nor answered
//! for the timeout. An item of a live session goes to first fit once it has waited for the timeout,
//! even if the child is rightly busy with its start or with a takeover. The child is then *behind*:
//! it is told what happens, but is asked nothing until its late answer has come and been dropped.

use std::os::fd::BorrowedFd;
use std::sync::Arc;
use std::time::{Duration, Instant};

use stowd_core::Failure;
use stowd_model::Item;
use stowd_sdk::Setup;

use super::child::{Breakdown, Child, Recipe};
use super::pace::Pace;
use super::protocol::{Answer, Message};
use super::restarts::{Restarts, STRIKES};
use crate::host::description::Description;

/// A child that is behind fails if its backlog grows by so many messages, which is about 50 MB.
const MOST_ARREARS: usize = 500_000;

/// An instance's number, and the item that it is asked about, if any.
pub type Subject = (u64, Option<Item>);

pub struct Session {
    recipe: Recipe,
    description: Arc<Description>,
    child: Option<Child>,
    restarts: Restarts,
    /// The number of the next instance, and of the first that the current child has.
    next_instance: u64,
    first_living: u64,
    exchange: Exchange,
    /// If the latest question got a decision, the moment from which its time has not been counted as lost.
    decision_began: Option<Instant>,
    /// Only a live session has one.
    pub pace: Option<Pace>,
}

enum Exchange {
    Idle,
    Awaited {
        subject: Subject,
        since: Instant,
    },
    Settled {
        subject: Subject,
        outcome: Result<Answer, Failure>,
    },
    /// Nobody waits for the answer any more.
    Behind {
        most_backlog: usize,
    },
}

impl Session {
    pub fn new(recipe: Recipe, description: Arc<Description>, child: Option<Child>) -> Self {
        Self {
            recipe,
            description,
            child,
            restarts: Restarts::default(),
            next_instance: 1,
            first_living: 1,
            exchange: Exchange::Idle,
            decision_began: None,
            pace: None,
        }
    }

    /// Gives its child the nice value of the calling thread, as one started from there would have.
    pub fn share_priority(&self) {
        self.child.iter().for_each(Child::share_priority);
    }

    pub fn has_given_up(&self) -> bool {
        self.restarts.has_given_up()
    }

    pub fn is_behind(&self) -> bool {
        matches!(self.exchange, Exchange::Behind { .. })
    }

    /// Whether the instance went with a child that failed.
    fn has_lost(&self, instance: u64) -> bool {
        instance < self.first_living
    }

    /// Whether it did, and the failure is not waiting to be collected as its own outcome.
    pub fn must_replace(&self, instance: u64) -> bool {
        self.has_lost(instance)
            && !matches!(self.exchange, Exchange::Settled { subject: (asker, _), .. } if asker == instance)
    }

    /// Has the child make an instance, and gives its number.
    pub fn start(&mut self, setup: &Setup) -> Result<u64, Failure> {
        if self.has_given_up() {
            return Err(Failure::GaveUp(format!("failed in {STRIKES} child processes in a row")));
        }
        if self.is_behind() || self.pace.as_ref().is_some_and(Pace::is_paused) {
            return Err(Failure::Unavailable);
        }
        if self.child.is_none() {
            match Child::next(&self.recipe, self.description.clone()) {
                Ok(child) => self.child = Some(child),
                Err(why) => return Err(self.fail(why.into())),
            }
        }
        let instance = self.next_instance;
        self.next_instance += 1;
        self.tell(instance, Message::Start { instance, setup: Box::new(setup.into()) });
        Ok(instance)
    }

    /// Queues a message that has no answer. The answer to an open question would be out of date.
    pub fn tell(&mut self, instance: u64, message: Message) {
        if self.has_lost(instance) {
            return;
        }
        self.stop_waiting();
        if let Some(child) = &mut self.child {
            child.tell(message);
        }
    }

    /// Asks the question, and says so, unless it has been asked already. The wait counts from `since`,
    /// or else from now.
    pub fn ask(&mut self, subject: Subject, question: Message, since: Option<Instant>) -> bool {
        match self.exchange {
            Exchange::Awaited { subject: open, .. } | Exchange::Settled { subject: open, .. }
                if open == subject =>
            {
                return false;
            }
            _ => self.stop_waiting(),
        }
        self.decision_began = None;
        let is_over = self.pace.as_ref().and_then(|pace| pace.cutoff).is_some_and(|at| Instant::now() >= at);
        let may_ask = !is_over && !self.is_behind() && !self.has_lost(subject.0);
        let Some(child) = self.child.as_mut().filter(|_| may_ask) else { return false };
        let asked = child.ask(question);
        self.exchange = Exchange::Awaited { subject, since: since.unwrap_or(asked) };
        true
    }

    /// Waits for the outcome of the question, and says whether there is one. With `until`, it gives
    /// up then, or when `bell` is readable, and may return sooner.
    pub fn wait(&mut self, until: Option<Instant>, bell: Option<BorrowedFd<'_>>) -> bool {
        while let (&Exchange::Awaited { subject, since }, Some(child)) = (&self.exchange, &mut self.child) {
            let deadline = self.pace.as_ref().map(|pace| pace.deadline(since, self.recipe.timeout));
            match child.answer(until.into_iter().chain(deadline).min(), bell) {
                Ok(Some(answer)) => {
                    if answer.error.is_some() {
                        self.lose_time(since, since.elapsed());
                    } else if child.decisions == 1 {
                        // Until it had the question, a new child was starting and taking over.
                        let began = child.progressed();
                        self.lose_time(since, began.saturating_duration_since(since));
                        self.decision_began = Some(began);
                    } else {
                        self.decision_began = Some(since);
                    }
                    self.exchange = Exchange::Settled { subject, outcome: Ok(answer) };
                }
                Err(breakdown) => {
                    self.lose_time(since, since.elapsed());
                    self.exchange = Exchange::Settled { subject, outcome: Err(self.fail(breakdown)) };
                }
                Ok(None) if deadline.is_some_and(|due| Instant::now() >= due) => {
                    self.note("is late, so first fit places the items until it answers");
                    self.stop_waiting();
                }
                Ok(None) if until.is_some() => return false,
                Ok(None) => {}
            }
        }
        true
    }

    /// The outcome that [`Self::wait`] has found.
    pub fn outcome(&mut self) -> Result<Answer, Failure> {
        match std::mem::replace(&mut self.exchange, Exchange::Idle) {
            Exchange::Settled { outcome, .. } => outcome,
            other => {
                self.exchange = other;
                Err(Failure::Unavailable)
            }
        }
    }

    /// First fit has placed the latest item. If the child gave a decision, that was a failure after all.
    pub fn note_fallback(&mut self) {
        if let Some(began) = self.decision_began.take() {
            self.lose_time(began, began.elapsed());
        }
    }

    /// Lets a child that is behind catch up, without waiting for it.
    pub fn tend(&mut self) -> Result<(), Failure> {
        let (&Exchange::Behind { most_backlog }, Some(child)) = (&self.exchange, &mut self.child) else {
            return Ok(());
        };
        let breakdown = match child.answer(Some(Instant::now()), None) {
            Ok(Some(_)) => {
                self.pace.iter_mut().for_each(Pace::forget_lost_time);
                self.exchange = Exchange::Idle;
                self.note("has caught up");
                return Ok(());
            }
            Ok(None) if child.backlog() <= most_backlog => return Ok(()),
            Ok(None) => Breakdown { why: "cannot keep up with the items".into(), is_hang: true },
            Err(breakdown) => breakdown,
        };
        self.exchange = Exchange::Idle;
        Err(self.fail(breakdown))
    }

    /// Logs what the core will not hear of, or has nobody to tell.
    pub fn note(&self, news: &str) {
        let whose = if self.pace.is_some() { "its child" } else { "its child for imaginary bins" };
        self.recipe.log.note(format_args!("{whose} {news}"));
    }

    fn lose_time(&mut self, asked: Instant, length: Duration) {
        self.pace.iter_mut().for_each(|pace| pace.lose_time(asked, length));
    }

    fn stop_waiting(&mut self) {
        match (&self.exchange, &self.child) {
            (Exchange::Awaited { .. }, Some(child)) => {
                self.exchange = Exchange::Behind { most_backlog: child.backlog() + MOST_ARREARS };
            }
            (Exchange::Behind { .. }, _) => {}
            _ => self.exchange = Exchange::Idle,
        }
    }

    /// Ends the child, and with it every instance.
    fn fail(&mut self, Breakdown { why, is_hang }: Breakdown) -> Failure {
        let child = self.child.take();
        let (decisions, life) =
            child.as_ref().map_or((0, Duration::ZERO), |child| (child.decisions, child.born.elapsed()));
        child.into_iter().for_each(Child::kill);
        self.first_living = self.next_instance;
        match (self.restarts.after_failure(is_hang, decisions, life), &mut self.pace) {
            (None, _) => return Failure::GaveUp(format!("{why}, and has failed {STRIKES} times in a row")),
            // If this fails, the next item tries again and reports why.
            (Some(Duration::ZERO), _) => {
                self.child = Child::next(&self.recipe, self.description.clone()).ok()
            }
            (Some(pause), Some(pace)) => pace.pause(pause),
            // A pause would make the result depend on the machine's speed.
            (Some(_), None) => {}
        }
        Failure::Failed(why)
    }
}
