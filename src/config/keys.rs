//! The table of keys. Each row has a key's name and how its value is read into its field, then any
//! default and flag. `docs/development.md` says how to add one.

use std::num::NonZeroU32;

use anyhow::{Context, Result};
use stowd_core::Positions;

use super::key::FlagGroup::{Daemon, Feed, Problem};
use super::key::{Key, key};
use super::shadows;
use super::written::{Shape, Written};
use crate::print::text;

pub fn all() -> impl Iterator<Item = &'static Key> {
    DECIDING.iter().chain(READING).chain(SERVING)
}

pub fn names() -> impl Iterator<Item = &'static str> {
    all().map(|key| key.name)
}

/// Those that a device takes too.
pub fn of_reading() -> impl Iterator<Item = &'static str> {
    READING.iter().map(|key| key.name)
}

pub fn find(name: &str) -> Result<&'static Key> {
    all().find(|key| key.name == name).with_context(|| text::unknown("key", name, names()))
}

/// What is to be solved, and by which heuristic.
#[rustfmt::skip]
static DECIDING: &[Key] = &[
    key("problem.goal", |to, value| value.parsed().map(|it| to.problem.goal = it))
        .default("pack")
        .flag(Problem, "--goal GOAL", "pack or cover"),
    key("problem.bins", |to, value| value.bin_sizes().map(|it| to.problem.bins = it))
        .default("1")
        .flag(Problem, "--bins SIZES", "Bin sizes, such as 100,60"),
    key("problem.order", |to, value| value.parsed().map(|it| to.problem.order = it))
        .default("stack")
        .flag(Problem, "--order ORDER", "stack, resort or free"),
    key("problem.max_open", |to, value| value.positive().map(|it| to.problem.max_open = NonZeroU32::new(it)))
        .flag(Problem, "--max-open N", "The most bins open at once in a lane [default: no limit]"),
    key("problem.positions", |to, value| positions(value).map(|it| to.problem.positions = Some(it)))
        .flag(Problem, "--positions COUNT|NAMES",
            "The places on the floor, shared by all lanes: how many, or their names, such as A1,A2,B1"),
    key("problem.max_lift", |to, value| value.count(0..=u32::MAX).map(|it| to.limits.max_lift = Some(it)))
        .flag(Problem, "--max-lift N",
            "Under resort, the most items that are lifted for one [default: no limit]"),
    key("problem.max_items", |to, value| value.each(Written::positive).map(|it| to.limits.max_items = it))
        .flag(Problem, "--max-items COUNTS",
            "The most items in a bin: one number for all bin sizes, or one for each"),
    key("problem.max_weight", |to, value| value.each(Written::exact).map(|it| to.limits.max_weight = it))
        .flag(Problem, "--max-weight WEIGHTS",
            "The most weight in a bin: one number for all bin sizes, or one for each"),
    key("problem.costs", |to, value| value.each(Written::exact).map(|it| to.limits.costs = it))
        .flag(Problem, "--costs COSTS",
            "What each bin size costs, in the order of the sizes [default: its size]"),
    key("problem.max_overfill", |to, value| value.size_or_zero().map(|it| to.limits.max_overfill = Some(it)))
        .flag(Problem, "--max-overfill SIZE",
            "When covering, the most by which a bin's load exceeds its size [default: no limit]"),
    key("problem.pass", |to, value| value.boolean().map(|it| to.limits.pass = it))
        .default("false")
        .flag(Problem, "--pass", "When covering, an item may go into no bin, and on to the end of the belt"),
    key("problem.close_idle", |to, value| value.duration().map(|it| to.problem.close_idle = Some(it))),
    key("heuristic.name", |to, value| value.text().map(|it| to.heuristic.name = it.trim().to_lowercase()))
        .default("first-fit")
        .flag(Problem, "--heuristic NAME", "A name from `stowd plugins`"),
    key("heuristic.path", |to, value| value.path().map(|it| to.heuristic.path = Some(it)))
        .flag(Problem, "--plugin FILE", "A shared library to load as the heuristic"),
    key("heuristic.command", |to, value| value.command().map(|it| to.heuristic.command = Some(it)))
        .flag(Problem, "--command COMMAND", "A program to run as the heuristic, such as \"python3 mine.py\""),
    key("heuristic.isolate", |to, value| value.boolean().map(|it| to.heuristic.isolate = it))
        .default("false")
        .flag(Problem, "--isolate",
            "Run the heuristic's library in a child process, where a crash or a hang costs one item"),
    key("heuristic.timeout", |to, value| value.duration().map(|it| to.heuristic.timeout = it)).default("1s"),
    key("heuristic.plugin_dirs", |to, value| value.paths().map(|it| to.heuristic.plugin_dirs = it)),
    key("heuristic.shadows", |to, value| shadows::read(value).map(|it| to.heuristic.shadows = it))
        .flag(Daemon, "--shadow NAME...",
            "Run this heuristic too, in imaginary bins, and say what it would reach; may be repeated"),
    key("heuristic.params", |to, value| value.table().map(|it| to.heuristic.params.extend(it)))
        .flag(Problem, "--param KEY=VALUE...", "A parameter of the heuristic; may be repeated"),
];

/// How a feed's lines are read.
#[rustfmt::skip]
static READING: &[Key] = &[
    key("input.format", |to, value| value.parsed().map(|it| to.input.feed.format = it))
        .default("auto")
        .flag(Feed, "--format NAME",
            "What the feed is: auto, plain, csv, jsonl, bpplib, gs1, or a scale: \
             mt-sics, toledo, a-and-d, cas, sbi, ohaus, rice-lake, sma, nci"),
    key("input.pattern", |to, value| value.parsed().map(|it| to.input.feed.pattern = Some(it)))
        .flag(Feed, "--pattern REGEX",
            "Read each line by a regular expression with named groups, such as '^NET +(?<size>.+)'"),
    key("input.continuous", |to, value| value.boolean().map(|it| to.input.feed.continuous = it))
        .default("false")
        .flag(Feed, "--continuous", "The scale repeats its reading: make one item of each weighing"),
    key("input.min_size", |to, value| value.exact().map(|it| to.input.feed.min_size = Some(it)))
        .flag(Feed, "--min-size SIZE",
            "Under --continuous, a reading below this is an empty scale [default: a few divisions]"),
    key("input.line_end", |to, value| value.parsed().map(|it| to.input.feed.line_end = Some(it)))
        .flag(Feed, "--line-end TEXT", "What parts two lines, for a device that sends no CR or LF"),
    key("input.size_column", |to, value| value.parsed().map(|it| to.input.feed.size_column = Some(it)))
        .flag(Feed, "--size-column NAME", "The column, JSON key or JSON path that holds the size"),
    key("input.id_column", |to, value| value.parsed().map(|it| to.input.feed.id_column = Some(it)))
        .flag(Feed, "--id-column NAME", "The column or JSON key that holds the id"),
    key("input.rank_column", |to, value| value.parsed().map(|it| to.input.feed.rank_column = Some(it)))
        .flag(Feed, "--rank-column NAME", "The column or JSON key that orders a stack [default: the size]"),
    key("input.lane_column", |to, value| value.parsed().map(|it| to.input.feed.lane_column = Some(it)))
        .flag(Feed, "--lane-column NAME", "The column or JSON key that holds the lane"),
    key("input.quantity_column",
        |to, value| value.parsed().map(|it| to.input.feed.quantity_column = Some(it)))
        .flag(Feed, "--quantity-column NAME",
            "The column or JSON key that says how many items a row stands for"),
    key("input.weight_column", |to, value| value.parsed().map(|it| to.input.feed.weight_column = Some(it)))
        .flag(Feed, "--weight-column NAME",
            "The column or JSON key that holds the weight; it is never guessed"),
    key("input.bears_column", |to, value| value.parsed().map(|it| to.input.feed.bears_column = Some(it)))
        .flag(Feed, "--bears-column NAME",
            "The column or JSON key that holds the most weight that may rest on the item"),
    key("input.decimal", |to, value| value.parsed().map(|it| to.input.feed.decimal = Some(it)))
        .flag(Feed, "--decimal MARK", "The decimal mark: point or comma"),
    key("input.unit", |to, value| value.parsed().map(|it| to.input.feed.unit = Some(it)))
        .flag(Feed, "--unit UNIT",
            "The unit of the bins, to which sizes are converted: g, kg, t, lb, oz, mm, cm, m, in or ft"),
    key("input.feed_unit", |to, value| value.parsed().map(|it| to.input.feed.feed_unit = Some(it)))
        .flag(Feed, "--feed-unit UNIT", "The unit of a size that states none [default: --unit]"),
    key("input.weight_unit", |to, value| value.parsed().map(|it| to.input.feed.weight_unit = Some(it)))
        .flag(Feed, "--weight-unit UNIT",
            "The unit of max_weight, to which weights are converted: g, kg, t, lb or oz \
             [default: --unit, if that is one]"),
];

/// Where a daemon takes items from, and what it tells and keeps.
#[rustfmt::skip]
static SERVING: &[Key] = &[
    key("input.socket", |to, value| value.path().map(|it| to.input.socket = Some(it)))
        .flag(Daemon, "--socket PATH", "Take feeds on this Unix socket")
        .restart(),
    key("input.socket_mode", |to, value| value.mode().map(|it| to.input.socket_mode = it))
        .default("660")
        .restart(),
    key("input.listen", |to, value| value.address().map(|it| to.input.listen = Some(it)))
        .flag(Daemon, "--listen ADDRESS", "Take feeds over TCP, such as on 127.0.0.1:7070")
        .restart(),
    key("input.allow", |to, value| value.each(Written::network).map(|it| to.input.allow = it)),
    key("input.stdin", |to, value| value.boolean().map(|it| to.input.stdin = it))
        .default("false")
        .flag(Daemon, "--stdin", "Read standard input as well as the socket")
        .restart(),
    key("input.serial", |to, value| value.parsed().map(|it| to.input.serial = Some(it)))
        .flag(Daemon, "--serial SETTINGS",
            "The speed and framing of a FEED that is a serial port, such as \"9600 8N1\"")
        .restart(),
    key("input.dedupe", |to, value| value.boolean().map(|it| to.input.dedupe = it))
        .default("false")
        .flag(Daemon, "--dedupe", "Answer a resent id with its latest placing")
        .restart(),
    key("input.max_connections", |to, value| value.count(1..=65_536).map(|it| to.input.max_connections = it))
        .default("512"),
    key("input.max_lanes", |to, value| value.count(1..=1_000_000).map(|it| to.input.max_lanes = it))
        .default("1024"),
    key("output.format", |to, value| value.choice().map(|it| to.output.format = it))
        .default("json")
        .flag(Daemon, "--output FORMAT", "Reply in json, or in text that a packer can act on")
        .restart(),
    key("output.manifests", |to, value| value.path().map(|it| to.output.manifests = Some(it)))
        .flag(Daemon, "--manifests FILE", "Append a JSON line to this file for each bin that closes")
        .restart(),
    key("ratio.enabled", |to, value| value.boolean().map(|it| to.ratio.enabled = it))
        .default("true")
        .flag(Daemon, "--no-ratio", "Do not run the solver")
        .restart(),
    key("ratio.every", |to, value| value.duration().map(|it| to.ratio.every = it)).default("10s"),
    key("ratio.every_items", |to, value| value.count(1..=i64::MAX as u64).map(|it| to.ratio.every_items = it))
        .default("1000"),
    key("ratio.time_limit", |to, value| value.duration().map(|it| to.ratio.time_limit = it))
        .default("2s")
        .flag(Problem, "--time-limit DURATION", "How long the solver may take, such as 500ms"),
    key("ratio.window", |to, value| value.count(0..=100_000).map(|it| to.ratio.window = it)).default("100"),
    key("ratio.log", |to, value| value.path().map(|it| to.ratio.log = Some(it)))
        .flag(Daemon, "--ratio-log FILE", "Append ratio lines to this file"),
    key("state.path", |to, value| value.path().map(|it| to.state.path = Some(it)))
        .flag(Daemon, "--state FILE", "Keep every decision in this SQLite file")
        .restart(),
    key("state.durability", |to, value| value.choice().map(|it| to.state.durability = it))
        .default("process")
        .restart(),
    key("state.retention", |to, value| value.duration().map(|it| to.state.retention = Some(it))),
    key("control.socket", |to, value| value.path().map(|it| to.control.socket = Some(it)))
        .flag(Daemon, "--control PATH", "Serve `stowd ctl` on this Unix socket")
        .restart(),
    key("control.socket_mode", |to, value| value.mode().map(|it| to.control.socket_mode = it))
        .default("660")
        .restart(),
    key("control.http", |to, value| value.address().map(|it| to.control.http = Some(it)))
        .flag(Daemon, "--http ADDRESS", "Serve the live page and /metrics, such as on 127.0.0.1:9464")
        .restart(),
    key("control.token_file", |to, value| value.path().map(|it| to.control.token_file = Some(it)))
        .flag(Daemon, "--token-file FILE", "Serve /api/v1 and the packer's screen to whoever has this token")
        .restart(),
];

/// A number by itself is a count. A list in a file is always names, even `["8"]`.
fn positions(value: &Written) -> Result<Positions> {
    let names: Vec<_> = value.list()?.into_iter().map(str::trim).collect();
    let is_number = |text: &str| text.chars().all(|c| c.is_ascii_digit() || "+-.".contains(c));
    let positions = match names[..] {
        [only] if is_number(only) && !matches!(value.shape, Shape::List(_)) => {
            Positions::numbered(value.count(1..=Positions::MOST)?)
        }
        _ => Positions::named(names),
    };
    positions.map_err(anyhow::Error::msg)
}

#[cfg(test)]
mod tests {
    #[test]
    fn the_manual_gives_every_key_with_its_flag_default_and_restart_mark() {
        let manual = include_str!("../../docs/config.md");
        for key in super::all() {
            let start = format!("| `{}`", key.name);
            let row = manual.lines().find(|line| line.starts_with(&start));
            let cells: Vec<_> = row.unwrap_or_else(|| panic!("{} has no row", key.name)).split('|').collect();
            assert_eq!(cells[1].contains('†'), key.takes_restart, "{}", key.name);
            let flag = cells[2].split([' ', '`']).find(|word| word.starts_with("--"));
            assert_eq!(flag, key.flag.map(|flag| flag.name()), "{}", key.name);
            if let Some(default) = key.default {
                assert_eq!(cells[3].trim_matches([' ', '`', '"']), default, "{}", key.name);
            }
        }
    }
}
