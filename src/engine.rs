//! The library's engine: the core's, with a plugin as its heuristic.

use std::cell::OnceCell;
use std::num::NonZeroU32;

use stowd_core::{Numbers, Placement, Refusal, Settings};
use stowd_model::{Bin, BinId, Item, Problem};

use crate::host::{Plugin, PluginError};

/// Places items one at a time, as the heuristic advises and the rules allow.
pub struct Engine {
    engine: stowd_core::Engine<Plugin>,
    /// The core keeps only the fields of a bin that its problem needs. These are the whole bins that
    /// [`Self::open_bins`] lends out, until the next change.
    lent: OnceCell<Vec<Bin>>,
}

impl Engine {
    /// An engine with no bins. `max_open` limits the open bins of each lane.
    pub fn new(problem: Problem, max_open: Option<NonZeroU32>, plugin: Plugin) -> Result<Self, PluginError> {
        plugin.check(&problem, max_open, false)?;
        let settings = Settings { max_open, ..Settings::new(problem, plugin) };
        Ok(Self {
            engine: stowd_core::Engine::new(&settings, Numbers { seq: 1, bin: 1 }),
            lent: OnceCell::new(),
        })
    }

    /// Places an item that has no lane.
    #[inline]
    pub fn place(&mut self, item: Item) -> Result<Placement<'_>, Refusal> {
        self.lent.take();
        self.engine.place(None, item)
    }

    /// Places an item in a lane, which has bins of its own.
    pub fn place_in(&mut self, lane: &str, item: Item) -> Result<Placement<'_>, Refusal> {
        self.lent.take();
        self.engine.place(Some(lane), item)
    }

    /// Hands the open bins to another heuristic. On an error the old one stays.
    pub fn swap(&mut self, plugin: Plugin) -> Result<(), PluginError> {
        plugin.check(self.engine.problem(), self.engine.max_open(), false)?;
        self.engine.reconfigure(self.engine.max_open(), plugin);
        Ok(())
    }

    /// Closes a bin by hand and gives its final state, or `None` if it is not open. It scans the
    /// open bins.
    pub fn close(&mut self, bin: BinId) -> Option<Bin> {
        self.lent.take();
        self.engine.close(bin)
    }

    /// Every open bin with its lane, in no particular order.
    pub fn open_bins(&self) -> impl Iterator<Item = (Option<&str>, &Bin)> {
        let bins = self.lent.get_or_init(|| self.engine.open_bins().map(|(_, bin)| bin).collect());
        self.engine.open_bins().map(|(lane, _)| lane).zip(bins)
    }

    /// The total size of the bins used or covered, or with costs their total cost, in largest bins.
    pub fn value(&self) -> f64 {
        self.engine.value()
    }

    /// The problem being solved.
    pub fn problem(&self) -> &Problem {
        self.engine.problem()
    }
}
