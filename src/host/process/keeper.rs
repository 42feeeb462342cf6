//! The thread that starts a child, ends it and reaps it, so that no other thread waits for that.
//!
//! The thread lives as long as the child, which the parent-death signal requires. It has the nice
//! value of the thread that asked for the child, and hands that on.

use std::io::{self, PipeReader, PipeWriter};
use std::process::{Child, ExitStatus, Stdio};
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use crossbeam_channel::{Receiver, Sender, TryRecvError};
use rustix::process::{Pid, Signal, WaitId, WaitIdOptions, kill_process_group, waitid};

use super::child_log::ChildLog;
use super::{Launch, lock};

/// How long a child has to exit by itself once its input has ended.
const GRACE: Duration = Duration::from_millis(250);

/// The endings of the children that have been dismissed and may not be gone yet.
static LEAVING: Mutex<Vec<Receiver<String>>> = Mutex::new(Vec::new());

enum Notice {
    Dismiss,
    Kill,
    /// The child has exited, and all of its standard error is logged.
    Exited,
}

/// Dropping this dismisses the child.
pub struct Keeper {
    notices: Sender<Notice>,
    ending: Receiver<String>,
}

impl Keeper {
    /// Has a child started with these as its standard input and output.
    pub fn start(
        launch: Arc<Launch>,
        log: ChildLog,
        input: PipeReader,
        output: PipeWriter,
    ) -> io::Result<Self> {
        let ((notices, inbox), (report, ending)) =
            (crossbeam_channel::unbounded(), crossbeam_channel::bounded(1));
        let exited = notices.clone();
        let work = move || {
            let spawned = launch
                .command()
                .and_then(|mut command| command.stdin(input).stdout(output).stderr(Stdio::piped()).spawn());
            let _ = report.send(match spawned.and_then(|child| keep(child, log, exited, &inbox)) {
                Ok(status) if status.code().is_some() => format!("exited ({status})"),
                Ok(status) => format!("crashed ({status})"),
                Err(error) => format!("could not be started: {error}"),
            });
        };
        std::thread::Builder::new().name("child".into()).spawn(work)?;
        Ok(Self { notices, ending })
    }

    pub fn kill(&self) {
        let _ = self.notices.send(Notice::Kill);
    }

    /// How the child ended, if it does by then.
    pub fn ending(&self, by: Instant) -> Option<String> {
        self.ending.recv_deadline(by).ok()
    }
}

impl Drop for Keeper {
    fn drop(&mut self) {
        let _ = self.notices.send(Notice::Dismiss);
        let mut leaving = lock(&LEAVING);
        leaving.retain(|ending| ending.try_recv() == Err(TryRecvError::Empty));
        leaving.push(self.ending.clone());
    }
}

/// Gives dismissed children a moment to finish, and their last words to reach the log. Call it
/// before the process exits, which kills them.
pub fn wait_for_children() {
    let (leaving, deadline) = (std::mem::take(&mut *lock(&LEAVING)), Instant::now() + GRACE);
    leaving.iter().for_each(|ending| _ = ending.recv_deadline(deadline));
}

fn keep(
    mut child: Child,
    log: ChildLog,
    exited: Sender<Notice>,
    notices: &Receiver<Notice>,
) -> io::Result<ExitStatus> {
    let (pid, stderr) = (Pid::from_child(&child), child.stderr.take());
    let relay = std::thread::Builder::new().name("child-log".into()).spawn(move || {
        stderr.into_iter().for_each(|stderr| log.relay(stderr));
        // Until it is reaped, no other process can have its number, so the kill below is safe.
        let await_exit = || waitid(WaitId::Pid(pid), WaitIdOptions::EXITED | WaitIdOptions::NOWAIT);
        let _ = rustix::io::retry_on_intr(await_exit);
        let _ = exited.send(Notice::Exited);
    });
    let has_exited = || {
        let deadline = Instant::now() + GRACE;
        std::iter::from_fn(|| notices.recv_deadline(deadline).ok()).any(|it| matches!(it, Notice::Exited))
    };
    let is_gone = relay.is_ok()
        && match notices.recv() {
            Ok(Notice::Exited) => true,
            Ok(Notice::Dismiss) => has_exited(),
            Ok(Notice::Kill) | Err(_) => false,
        };
    let _ = kill_process_group(pid, Signal::KILL);
    // It may have left its group.
    let _ = child.kill();
    if !is_gone {
        has_exited();
    }
    let status = child.wait();
    relay.and(status)
}
