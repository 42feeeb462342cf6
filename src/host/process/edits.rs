//! Notices when a program's children may not all run the same code.
//!
//! A library is a private copy, but a command reads its script anew in each child. Only the files that
//! the command line names are known, not those that they import.

use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::time::SystemTime;

/// A file's length, and when it was last written.
type Stamp = (u64, SystemTime);

pub struct Edits {
    as_loaded: Vec<(PathBuf, Stamp)>,
    were_read: AtomicBool,
}

impl Edits {
    /// Leaves out the paths that are no files.
    pub fn from_now(paths: Vec<PathBuf>) -> Self {
        let as_loaded = paths.into_iter().filter_map(|path| stamp(&path).map(|stamp| (path, stamp)));
        Self { as_loaded: as_loaded.collect(), were_read: AtomicBool::new(false) }
    }

    /// A child is about to start, other than at the load.
    pub fn note_start(&self) {
        let edited = self.as_loaded.iter().find(|(path, loaded)| stamp(path) != Some(*loaded));
        if let Some((path, _)) = edited.filter(|_| !self.were_read.swap(true, Relaxed)) {
            log::warn!(
                "{} has changed since it was loaded, and a new child runs it as it is now; its window \
                 ratio is left out until a reload",
                path.display()
            );
        }
    }

    /// Whether some child has started from a file that had changed.
    pub fn were_read(&self) -> bool {
        self.were_read.load(Relaxed)
    }
}

fn stamp(path: &Path) -> Option<Stamp> {
    let file = path.metadata().ok().filter(std::fs::Metadata::is_file)?;
    Some((file.len(), file.modified().ok()?))
}
