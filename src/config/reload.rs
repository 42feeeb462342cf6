//! Which new configs a running daemon refuses.
//!
//! An editor empties a file before it writes it, and a copy can stop half-way. What is left is often
//! valid TOML, in which the missing keys fall back to their defaults: bins of 1, and every open bin
//! closes. So a reload compares the file with the one in force, and refuses what looks unfinished.

use anyhow::{Result, ensure};

use super::Config;
use super::assignment::combine;
use super::keys;
use super::sections::Sections;
use crate::print::text;

/// Not every key has a default that can be written out, but any added line shows an edit.
const IF_MEANT: &str = "if that is meant, add a comment as its last line, such as \"# removed on purpose\"";

impl Config {
    pub fn check_reload(&self, new: &Self) -> Result<()> {
        self.check_finished(new)?;
        for key in keys::all().filter(|key| key.takes_restart).map(|key| key.name) {
            ensure!(self.only(key)? == new.only(key)?, "{key} has changed, which takes a restart");
        }
        Ok(())
    }

    /// The defaults with this one key as it is set. Values are compared, since `0o660` means `"660"`.
    fn only(&self, key: &str) -> Result<Sections> {
        combine(self.assignments.iter().filter(|assignment| assignment.key == key))
    }

    /// Whoever removes `bins` hardly means the default of 1. A file with another mistake often lacks
    /// the key as well, so call this last: that mistake is then the one that is named.
    pub fn check_bins_kept(&self, new: &Self) -> Result<()> {
        let is_gone = self.file.sets("problem.bins") && !new.file.sets("problem.bins");
        ensure!(
            !is_gone || self.problem().bins() == new.problem().bins(),
            "problem.bins is gone from the config file, which would close every open bin; \
             write bins = 1 if that is meant"
        );
        Ok(())
    }

    fn check_finished(&self, new: &Self) -> Result<()> {
        ensure!(
            self.file.is_blank() || !new.file.is_blank(),
            "the config file is empty or sets no key; to return to the defaults, write one of them out"
        );
        // The new file may be a copy of the old one that stopped early. If the old one's last line had
        // no line end, its author leaves them out, and a missing one says nothing.
        let Some(lost) = self.file.text.strip_prefix(&new.file.text).filter(|rest| rest.ends_with('\n'))
        else {
            return Ok(());
        };
        ensure!(
            new.file.text.is_empty() || new.file.text.ends_with('\n') || lost.starts_with('\n'),
            "the config file is cut short in mid-line; end its last line if it is complete"
        );
        self.check_bins_kept(new)?;
        let gone = text::list(keys::names().filter(|key| self.file.sets(key) && !new.file.sets(key)));
        ensure!(
            self.problem().has_same_bins(new.problem()),
            "the config file has lost its end, with {gone}, which would close every open bin; {IF_MEANT}"
        );
        ensure!(
            self.devices == new.devices,
            "the config file has lost its end, which would change the devices; {IF_MEANT}"
        );
        Ok(())
    }
}
