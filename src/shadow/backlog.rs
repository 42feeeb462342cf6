//! The steps that one shadow has yet to take. Adding one never waits for the shadow.
//!
//! A file is piped in faster than most heuristics decide. So that the shadow still gets every item,
//! in bounded memory, the batches beyond a few megabytes wait in a temporary file.

use std::collections::VecDeque;
use std::fs::File;
use std::io;
use std::os::unix::fs::FileExt;
use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};

use anyhow::{Context, Result, ensure};
use rustix::fs::{FallocateFlags, fallocate};

use super::step::Step;

/// How much may wait.
#[derive(Clone, Copy)]
pub struct Room {
    /// Bytes of batches in memory: 320,000 plain items.
    memory: usize,
    /// And in the file: 80 million.
    file: usize,
    steps: usize,
}

impl Default for Room {
    fn default() -> Self {
        Self { memory: 4 << 20, file: 1 << 30, steps: 1 << 16 }
    }
}

#[derive(Default)]
pub struct Backlog {
    room: Room,
    state: Mutex<State>,
    has_news: Condvar,
}

#[derive(Default)]
struct State {
    /// Each step with the real shift's total cost after it.
    steps: VecDeque<(Waiting, u128)>,
    bytes_in_memory: usize,
    bytes_in_file: usize,
    /// The file, once it is needed, and where its next batch goes.
    file: Option<(Arc<File>, u64)>,
    /// Whether the shadow is at work on a step that it has taken.
    is_working: bool,
    is_closed: bool,
}

enum Waiting {
    InMemory(Step),
    InFile { file: Arc<File>, offset: u64, length: usize },
}

impl Backlog {
    /// Adds a step. If that leaves no room, all the steps are dropped, and the error says why.
    pub fn push(&self, step: &Step, real_total: u128) -> Result<()> {
        let mut state = self.lock();
        if state.is_closed {
            return Ok(());
        }
        state.add(step, real_total);
        let outcome = state.fit_into(self.room).inspect_err(|_| state.clear());
        drop(state);
        self.has_news.notify_one();
        outcome
    }

    /// Waits for the next step, which says that the one before is done. `None` once it is closed.
    pub fn pop(&self) -> Option<io::Result<(Step, u128)>> {
        let mut state = self.lock();
        state.is_working = false;
        let has_nothing = |state: &mut State| state.steps.is_empty() && !state.is_closed;
        let mut state = self.has_news.wait_while(state, has_nothing).unwrap_or_else(PoisonError::into_inner);
        let (waiting, real_total) = state.steps.pop_front()?;
        state.is_working = true;
        match waiting {
            Waiting::InMemory(step) => {
                if let Step::Place(batch) = &step {
                    state.bytes_in_memory -= batch.len();
                }
                Some(Ok((step, real_total)))
            }
            Waiting::InFile { file, offset, length } => {
                state.bytes_in_file -= length;
                drop(state);
                Some(take_from_file(&file, offset, length).map(|batch| (Step::Place(batch), real_total)))
            }
        }
    }

    /// Drops the steps, and takes no more.
    pub fn close(&self) {
        let mut state = self.lock();
        state.clear();
        state.is_closed = true;
        self.has_news.notify_one();
    }

    /// Whether some step is not done, and is still wanted.
    pub fn has_work(&self) -> bool {
        let state = self.lock();
        !state.is_closed && (state.is_working || !state.steps.is_empty())
    }

    fn lock(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl State {
    fn add(&mut self, step: &Step, real_total: u128) {
        if let Step::Place(batch) = step {
            self.bytes_in_memory += batch.len();
            if let Some((Waiting::InMemory(Step::Place(last)), total)) = self.steps.back_mut() {
                *total = real_total;
                return last.extend_from_slice(batch);
            }
        }
        self.steps.push_back((Waiting::InMemory(step.clone()), real_total));
    }

    fn fit_into(&mut self, room: Room) -> Result<()> {
        let has_room = self.steps.len() <= room.steps && self.bytes_in_file <= room.file;
        ensure!(has_room, "its backlog is full");
        if self.bytes_in_memory > room.memory {
            let folder = std::env::temp_dir();
            self.move_to_file()
                .with_context(|| format!("cannot keep its backlog in {}", folder.display()))?;
        }
        Ok(())
    }

    fn move_to_file(&mut self) -> io::Result<()> {
        let (file, end) = match &mut self.file {
            Some(file) => file,
            None => self.file.insert((Arc::new(tempfile::tempfile()?), 0)),
        };
        for (waiting, _) in &mut self.steps {
            if let Waiting::InMemory(Step::Place(batch)) = waiting {
                file.write_all_at(batch, *end)?;
                let (offset, length) = (*end, batch.len());
                *waiting = Waiting::InFile { file: file.clone(), offset, length };
                *end += length as u64;
            }
        }
        self.bytes_in_file += std::mem::take(&mut self.bytes_in_memory);
        Ok(())
    }

    fn clear(&mut self) {
        *self = Self { is_working: self.is_working, is_closed: self.is_closed, ..Self::default() };
    }
}

/// Reads a batch, and gives its space back if the file system can do that.
fn take_from_file(file: &File, offset: u64, length: usize) -> io::Result<Vec<u8>> {
    let mut batch = vec![0; length];
    file.read_exact_at(&mut batch, offset)?;
    let _ = fallocate(file, FallocateFlags::PUNCH_HOLE | FallocateFlags::KEEP_SIZE, offset, length as u64);
    Ok(batch)
}

#[cfg(test)]
mod tests {
    use std::time::Duration;

    use super::*;

    fn small() -> Backlog {
        Backlog { room: Room { memory: 10, file: 300, steps: 100 }, ..Backlog::default() }
    }

    #[test]
    fn steps_keep_their_order_through_the_file() {
        let backlog = small();
        for byte in 0..=255 {
            let step = if byte % 50 == 7 {
                Step::SolveBegan(byte.into(), Duration::ZERO)
            } else {
                Step::Place(vec![byte])
            };
            backlog.push(&step, byte.into()).unwrap();
            assert!(backlog.lock().bytes_in_memory <= 10);
        }
        let mut taken = Vec::new();
        while taken.len() < 256 {
            let (step, real_total) = backlog.pop().unwrap().unwrap();
            match step {
                Step::Place(batch) => taken.extend(batch),
                Step::SolveBegan(job, _) => taken.push(job as u8),
                _ => unreachable!(),
            }
            assert_eq!(real_total, taken.len() as u128 - 1);
        }
        assert_eq!(taken, Vec::from_iter(0..=255));
    }

    #[test]
    fn a_full_backlog_is_dropped_and_can_start_again() {
        for step in [Step::Place(vec![0; 4]), Step::SolveBegan(1, Duration::ZERO)] {
            let backlog = small();
            let error = (0..=100).find_map(|_| backlog.push(&step, 0).err()).unwrap();
            assert_eq!(error.to_string(), "its backlog is full");
            assert!(!backlog.has_work());
            backlog.push(&step, 5).unwrap();
            assert_eq!(backlog.pop().unwrap().unwrap().1, 5);
        }
    }
}
