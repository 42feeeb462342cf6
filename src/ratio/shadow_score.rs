//! The fields that a ratio line has only if it is a shadow's.

use std::fmt;

use serde::{Deserialize, Serialize};

use crate::print::json::Num;
use crate::print::text;

/// Which items a shadow has placed, and how it did beside the real bins.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct ShadowScore {
    /// Whether `first_seq` is the shift's first item.
    pub whole_shift: bool,
    pub first_seq: u64,
    /// One less than `first_seq` until it has placed an item.
    pub last_seq: u64,
    /// What those items added to the real value.
    pub real_value: Num,
    /// How much better than that the shadow's value is.
    pub saving: Num,
    /// Items that first fit placed because the shadow failed.
    pub fallbacks: u64,
    /// Removed items that it still holds, because its own bin for them had closed.
    pub not_removed: u64,
}

impl fmt::Display for ShadowScore {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (real, saving) = (text::number(self.real_value.0), text::number(self.saving.0.abs()));
        match self.saving.0 {
            0.0 => write!(f, "the same as the real value")?,
            ..0.0 => write!(f, "{saving} worse than the real {real}")?,
            _ => write!(f, "{saving} better than the real {real}")?,
        }
        if !self.whole_shift {
            write!(f, " on items {} to {}", self.first_seq, self.last_seq)?;
        }
        if self.not_removed > 0 {
            write!(f, ", still counting {}", text::counted(self.not_removed, "removed item"))?;
        }
        match self.fallbacks {
            0 => Ok(()),
            fallbacks => write!(f, ", with first fit standing in for {fallbacks} of its items"),
        }
    }
}
