//! A heuristic that runs in children, and which child serves whom.

use std::sync::{Arc, Mutex};
use std::thread::ThreadId;
use std::time::Duration;

use stowd_core::Failure;
use stowd_sdk::Setup;

use super::child::{Child, Recipe};
use super::child_log::ChildLog;
use super::session::Session;
use super::{ChildInstance, Launch, LiveChild, lock};
use crate::host::description::Description;

/// A longer timeout is as good as none, and could overflow the clock.
const LONGEST_TIMEOUT: Duration = Duration::from_secs(365 * 24 * 3600);

/// Its children end when it and all its instances are dropped.
pub struct Program {
    recipe: Recipe,
    description: Arc<Description>,
    /// Each with the thread that last used it. A session's instances hold the other references.
    sessions: Mutex<Vec<(ThreadId, Arc<Mutex<Session>>)>>,
}

impl Program {
    /// Starts the first child. An error ends with what that wrote to standard error.
    pub fn start(launch: Launch, timeout: Duration) -> Result<Self, String> {
        let timeout = timeout.min(LONGEST_TIMEOUT);
        let recipe = Recipe { launch: Arc::new(launch), log: ChildLog::new(), timeout };
        let (child, description) = Child::first(&recipe)?;
        recipe.log.open(&description.name);
        let description = Arc::new(description);
        let session = Session::new(recipe.clone(), description.clone(), Some(child));
        let sessions = Mutex::new(vec![(std::thread::current().id(), Arc::new(Mutex::new(session)))]);
        Ok(Self { recipe, description, sessions })
    }

    pub fn description(&self) -> &Description {
        &self.description
    }

    pub fn is_same(&self, other: &Self) -> bool {
        std::ptr::eq(self, other)
            || self.recipe.launch.is_same(&other.recipe.launch) && self.recipe.timeout == other.recipe.timeout
    }

    /// An instance in this thread's child, or else in one that nobody is using, or else in a new one.
    pub fn instance(&self, setup: Setup) -> Result<ChildInstance, Failure> {
        let thread = std::thread::current().id();
        let session = {
            let mut sessions = lock(&self.sessions);
            let own = sessions.iter().position(|(user, _)| *user == thread);
            let found = own.or_else(|| sessions.iter().position(|(_, it)| Arc::strong_count(it) == 1));
            let session = found.map_or_else(|| self.new_session(), |at| sessions.swap_remove(at).1);
            sessions.push((thread, session.clone()));
            session
        };
        ChildInstance::new(session, setup)
    }

    /// Takes a child for the daemon alone: the one that was checked, unless that is in use.
    pub fn take_live(&self) -> LiveChild {
        let mut sessions = lock(&self.sessions);
        let unused = sessions.iter().position(|(_, session)| Arc::strong_count(session) == 1);
        LiveChild::new(unused.map_or_else(|| self.new_session(), |at| sessions.swap_remove(at).1))
    }

    fn new_session(&self) -> Arc<Mutex<Session>> {
        Arc::new(Mutex::new(Session::new(self.recipe.clone(), self.description.clone(), None)))
    }
}
