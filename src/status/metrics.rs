//! Prometheus metrics. Counters move as things happen; gauges come from a snapshot at each scrape.

use std::time::Instant;

use prometheus::core::Collector;
use prometheus::{
    GaugeVec, Histogram, HistogramOpts, HistogramVec, IntCounter, IntCounterVec, Opts, Registry, Result,
    TextEncoder, exponential_buckets,
};
use stowd_core::{Event, Reason};

use super::{DeviceState, DeviceStatus, Snapshot};
use crate::print::json::Num;
use crate::ratio::{RatioLine, Standing};
use crate::shadow::ShadowStatus;

pub struct Metrics {
    registry: Registry,
    items: IntCounter,
    passed: IntCounter,
    duplicates: IntCounter,
    removed: IntCounter,
    corrections: IntCounter,
    fallbacks: IntCounter,
    /// By [`Reason`].
    closed: [IntCounter; Reason::ALL.len()],
    rejects: IntCounterVec,
    reloads: IntCounterVec,
    decisions: Histogram,
    solves: HistogramVec,
}

type ShadowReading = fn(&ShadowStatus) -> f64;

const SHADOW_GAUGES: [(&str, &str, ShadowReading); 6] = [
    ("shadow_value", "The value that a shadow has reached in this shift.", |of| of.value.0),
    ("shadow_saving", "How much better that is than the real value on the same items.", |of| {
        of.score.saving.0
    }),
    ("shadow_items", "Items of this shift that a shadow has placed.", |of| of.items as f64),
    ("shadow_behind_items", "The latest items that a shadow has not placed.", |of| of.behind as f64),
    ("shadow_whole_shift", "1 if a shadow began with the shift's first item.", |of| {
        of.score.whole_shift.into()
    }),
    ("shadow_set_aside", "1 while a shadow is set aside for failing.", |of| of.set_aside.into()),
];

type DeviceReading = fn(&DeviceStatus) -> Option<f64>;

const DEVICE_GAUGES: [(&str, &str, DeviceReading); 3] = [
    ("device_connected", "1 while a device is connected.", |of| {
        Some((of.state != DeviceState::Connecting).into())
    }),
    ("device_silent", "1 while a polled device does not answer.", |of| {
        Some((of.state == DeviceState::Silent).into())
    }),
    ("device_last_frame_timestamp_seconds", "When a device last sent a whole line.", |of| {
        Some(of.last_frame?.0 as f64 / 1000.0)
    }),
];

fn opts(name: &str, help: &str) -> Opts {
    Opts::new(name, help).namespace("stowd")
}

fn register<M: Collector + Clone + 'static>(registry: &Registry, metric: Result<M>) -> Result<M> {
    let metric = metric?;
    registry.register(Box::new(metric.clone())).map(|()| metric)
}

impl Metrics {
    /// `reject_codes` are all those that may be counted.
    pub fn new<'a>(reject_codes: impl Iterator<Item = &'a str>) -> Result<Self> {
        let registry = Registry::new();
        let counter = |name, help| register(&registry, IntCounter::with_opts(opts(name, help)));
        let counters =
            |name, help, label| register(&registry, IntCounterVec::new(opts(name, help), &[label]));
        let seconds = |name, help, least, count| {
            Ok::<_, prometheus::Error>(
                HistogramOpts::from(opts(name, help)).buckets(exponential_buckets(least, 4.0, count)?),
            )
        };
        let closed = counters("bins_closed_total", "Bins closed, by reason.", "reason")?;
        let metrics = Self {
            items: counter("items_total", "Items placed or passed.")?,
            passed: counter("passed_total", "Items that went into no bin.")?,
            duplicates: counter(
                "duplicates_total",
                "Resent ids that were answered without being placed again.",
            )?,
            removed: counter("removed_total", "Items taken out of their bins.")?,
            corrections: counter("corrections_total", "Items placed anew by no-fit or move.")?,
            fallbacks: counter("fallbacks_total", "Items placed by first fit because the heuristic failed.")?,
            closed: Reason::ALL.map(|reason| closed.with_label_values(&[reason.name()])),
            rejects: counters("rejects_total", "Lines rejected, by code.", "code")?,
            reloads: counters("reloads_total", "Reloads, by result.", "result")?,
            decisions: register(
                &registry,
                Histogram::with_opts(seconds(
                    "decision_seconds",
                    "Time to choose, check and fill a bin.",
                    1e-7,
                    10,
                )?),
            )?,
            solves: register(
                &registry,
                HistogramVec::new(seconds("solve_seconds", "Time of one solve.", 1e-3, 8)?, &["scope"]),
            )?,
            registry,
        };
        // A series that starts at 0 lets a rate see its first event.
        for code in reject_codes {
            metrics.rejects.with_label_values(&[code]);
        }
        for result in ["ok", "refused"] {
            metrics.reloads.with_label_values(&[result]);
        }
        for scope in ["history", "window"] {
            metrics.solves.with_label_values(&[scope]);
        }
        Ok(metrics)
    }

    /// `decision_began` is when the core was given the latest item.
    pub fn record(&self, event: &Event<'_>, decision_began: Instant) {
        match *event {
            Event::Placed(placed) => {
                if placed.decision.replaces.is_some() {
                    self.corrections.inc();
                } else {
                    self.decisions.observe(decision_began.elapsed().as_secs_f64());
                    self.items.inc();
                }
                if placed.decision.passed() {
                    self.passed.inc();
                }
                if placed.decision.fallback {
                    self.fallbacks.inc();
                }
                placed.decision.closed.iter().for_each(|closed| self.closed(closed.reason, 1));
            }
            Event::Removed(removed) if !removed.is_replaced => self.removed.inc(),
            Event::Duplicate(_) => self.duplicates.inc(),
            Event::Rejected(reject) => self.rejected(reject.code),
            Event::Closed { closed, .. } => self.closed(closed.reason, 1),
            Event::ShiftEnded { progress, .. } => self.closed(Reason::Shift, progress.totals.open()),
            _ => {}
        }
    }

    fn closed(&self, reason: Reason, bins: u64) {
        self.closed[reason as usize].inc_by(bins);
    }

    pub fn rejected(&self, code: &str) {
        self.rejects.with_label_values(&[code]).inc();
    }

    pub fn reloaded(&self, ok: bool) {
        self.reloads.with_label_values(&[if ok { "ok" } else { "refused" }]).inc();
    }

    pub fn solved(&self, line: &RatioLine) {
        self.solves.with_label_values(&[line.scope.name()]).observe(line.solve_ms as f64 / 1000.0);
    }

    pub fn render(&self, snapshot: &Snapshot) -> Result<String> {
        let (status, now) = (&snapshot.status, Registry::new());
        let gauges = |name, help, labels: &[&str]| register(&now, GaugeVec::new(opts(name, help), labels));
        for (name, help, value) in [
            ("shift", "The current shift's number.", Some(status.shift as f64)),
            (
                "shift_items",
                "Items placed or passed in this shift, less those removed.",
                Some(status.items as f64),
            ),
            (
                "value",
                "Total size or cost of the bins used or covered in this shift, in largest bins.",
                Some(status.value.0),
            ),
            (
                "fill_ratio",
                "Load over size of the bins used or covered in this shift.",
                status.fill.map(|fill| fill.0),
            ),
            (
                "giveaway",
                "Mean overfill of the bins covered in this shift, in the feed's unit.",
                status.giveaway.and_then(|it| Some(it.giveaway?.0)),
            ),
            (
                "giveaway_ratio",
                "Overfill over size of the bins covered in this shift.",
                status.giveaway.and_then(|it| Some(it.giveaway_percent?.0 / 100.0)),
            ),
            (
                "shift_passed",
                "Items of this shift that went into no bin.",
                status.giveaway.map(|it| it.passed as f64),
            ),
            (
                "passed_ratio",
                "Their share of this shift's items.",
                status.giveaway.map(|it| it.passed_percent.0 / 100.0),
            ),
            (
                "state_wal_bytes",
                "Size of the state file's write-ahead log.",
                snapshot.wal_bytes.map(|bytes| bytes as f64),
            ),
            ("open_bins", "Bins open now.", Some(status.open_bins as f64)),
            ("positions", "Positions on the floor.", status.positions.as_ref().map(|all| all.len() as f64)),
            ("connections", "Feed connections open now.", Some(status.connections as f64)),
            (
                "heuristic_set_aside",
                "1 while the heuristic is set aside for failing.",
                Some(f64::from(status.set_aside)),
            ),
        ] {
            if let Some(value) = value {
                gauges(name, help, &[])?.with_label_values::<&str>(&[]).set(value);
            }
        }
        let info = gauges("info", "What is running.", &["heuristic", "goal", "order", "version"])?;
        info.with_label_values(&[
            &status.heuristic,
            &status.problem.goal,
            &status.problem.order,
            env!("CARGO_PKG_VERSION"),
        ])
        .set(1.0);
        let open = gauges("lane_open_bins", "Bins open now, by lane.", &["lane"])?;
        for (lane, bins) in &snapshot.open {
            open.with_label_values(&[lane.as_deref().unwrap_or_default()]).set(*bins as f64);
        }
        let fills = gauges(
            "position_fill_ratio",
            "Load over size of the bin on a position; 0 if it is free.",
            &["position"],
        )?;
        let free = status.positions.iter().flatten().map(|position| (position, 0.0));
        for (position, fill) in
            free.chain(snapshot.position_fills.iter().map(|(position, fill)| (position, *fill)))
        {
            fills.with_label_values(&[position]).set(fill);
        }
        type IntervalEnd = fn(&Standing) -> Option<Num>;
        let ends: [(&str, &str, IntervalEnd); 4] = [
            ("ratio_low", "The ratio to the optimum is proven to be at least this.", |of| of.ratio_low),
            ("ratio_high", "The ratio to the optimum is proven to be at most this.", |of| of.ratio_high),
            ("dock_ratio_low", "The ratio to the optimum with the same positions is at least this.", |of| {
                of.dock?.ratio_low
            }),
            ("dock_ratio_high", "The ratio to the optimum with the same positions is at most this.", |of| {
                of.dock?.ratio_high
            }),
        ];
        for (name, help, end) in ends {
            let gauge = gauges(name, help, &["scope"])?;
            for line in status.ratio.iter().chain(&snapshot.latest_window) {
                end(&line.standing)
                    .inspect(|ratio| gauge.with_label_values(&[line.scope.name()]).set(ratio.0));
            }
        }
        for (name, help, reading) in SHADOW_GAUGES {
            let gauge = gauges(name, help, &["heuristic"])?;
            for shadow in &status.shadows {
                gauge.with_label_values(&[&shadow.heuristic]).set(reading(shadow));
            }
        }
        for (name, help, reading) in DEVICE_GAUGES {
            let gauge = gauges(name, help, &["device"])?;
            for device in &status.devices {
                reading(device).inspect(|&value| gauge.with_label_values(&[&device.name]).set(value));
            }
        }
        TextEncoder::new().encode_to_string(&[self.registry.gather(), now.gather()].concat())
    }
}
