//! The part of a config that the core needs.

use stowd_core::Settings;

use crate::config::Config;
use crate::host::Plugin;

/// Every command that drives the core gets its settings here, so all admit and place alike.
pub fn for_core(config: &Config, heuristic: Plugin) -> Settings<Plugin> {
    Settings {
        problem: config.problem().clone(),
        heuristic,
        max_open: config.wanted.max_open,
        max_lanes: config.input.max_lanes,
        unit: config.input.feed.unit,
        close_idle: config.close_idle,
        weight_unit: config.input.feed.weight_unit,
        removable: false,
    }
}
