//! Measures `adaptive` beside first fit, through the engine, and prints Markdown tables.
//!
//! `cargo bench -p stowd-adaptive -- [DATA] [development] [held-out] [limits] [safety] [time]`
//!
//! DATA is a folder with `or3/`, `weibull5k/` and `olist_products_dataset.csv`. With no part
//! named, all run. `DRAW=N` in the environment draws the safety feeds from other seeds.

mod feeds;
mod limited;
mod mode;
mod reference;
mod timing;

use std::path::Path;

use self::feeds::{DEVELOPMENT, DRIFTING, Feed, HELD_OUT, Mix};
use self::limited::LIMITED;
use self::mode::MODES;

const PARTS: [(&str, fn()); 5] = [
    ("development", || gains("Development mixes", &DEVELOPMENT)),
    ("held-out", || gains("Held-out mixes", &HELD_OUT)),
    ("limits", limits),
    ("safety", safety),
    ("time", timing::report),
];

fn main() -> anyhow::Result<()> {
    let arguments = std::env::args().skip(1).filter(|argument| !argument.starts_with("--"));
    let (parts, folders): (Vec<_>, Vec<_>) =
        arguments.partition(|word| PARTS.iter().any(|part| part.0 == word));
    // Cargo runs a benchmark in its package's folder, and a relative path is meant from the workspace's.
    let workspace = Path::new(env!("CARGO_MANIFEST_DIR")).join("../..");
    for folder in folders {
        reference::report(&workspace.join(folder))?;
    }
    for (name, run) in PARTS {
        if parts.is_empty() || parts.iter().any(|part| part == name) {
            run();
        }
    }
    Ok(())
}

fn header(title: &str, columns: &[&str]) {
    println!("\n{title}\n\n| {} |\n|{}", columns.join(" | "), " --- |".repeat(columns.len()));
}

/// The total size of the items, in largest bins.
fn volume(feed: &Feed) -> f64 {
    feed.items.iter().map(|item| item.size.to_f64()).sum::<f64>() / feed.bins[0].to_f64()
}

fn gains(title: &str, mixes: &[Mix]) {
    let names = MODES.map(|mode| mode.to_string());
    let columns: Vec<_> = std::iter::once("Mix").chain(names.iter().map(String::as_str)).collect();
    header(&format!("{title}: percent off the volume, first fit / adaptive, 3 feeds of 5,000"), &columns);
    for mix in mixes {
        let feeds = [101, 102, 103].map(|seed| mix.feed(5000, seed));
        let volume: f64 = feeds.iter().map(volume).sum();
        let cells = MODES.map(|mode| {
            let total = |heuristic| feeds.iter().map(|feed| mode.value(heuristic, feed)).sum();
            let off = |heuristic| 100.0 * mode.lead(volume, total(heuristic)) / volume;
            format!("{:.1} / {:.1}", off("first-fit"), off("adaptive"))
        });
        println!("| {} | {} |", mix.name, cells.join(" | "));
    }
}

fn limits() {
    header(
        "Limits: value, first fit / adaptive, 3 feeds of 3,000",
        &["Limit", "Problem", "Any number open", "8 open"],
    );
    for limited in LIMITED {
        let feeds = [101, 102, 103].map(|seed| limited.feed(3000, seed));
        let cells = [0, 8].map(|max_open| {
            let total = |name| feeds.iter().map(|feed| limited.mode(max_open).value(name, feed)).sum::<f64>();
            format!("{:.0} / {:.0}", total("first-fit"), total("adaptive"))
        });
        println!("| {} | {} | {} |", limited.name, limited.mode(0), cells.join(" | "));
    }
}

/// So many feeds of each length from each mix.
fn draw(mixes: &[Mix], lengths: &[(usize, u64)]) -> Vec<Feed> {
    let draw: u16 = std::env::var("DRAW").map_or(0, |text| text.parse().expect("a whole number in DRAW"));
    let first = u64::from(draw) << 40;
    let of = |mix: &Mix, (length, feeds): (usize, u64)| {
        (0..feeds).map(|seed| mix.feed(length, first + 1_000_000 * length as u64 + seed)).collect::<Vec<_>>()
    };
    mixes.iter().flat_map(|mix| lengths.iter().flat_map(move |&length| of(mix, length))).collect()
}

fn safety() {
    let steady = [&DEVELOPMENT[..], &HELD_OUT[..]].concat();
    let sorted =
        |sort: fn(Feed) -> Feed| draw(&steady, &[(30, 1), (300, 1), (5000, 1)]).into_iter().map(sort);
    let families: [(&str, Vec<Feed>); 6] = [
        ("Increasing, 30 to 5,000 items", sorted(Feed::increasing).collect()),
        ("Decreasing, 30 to 5,000", sorted(Feed::decreasing).collect()),
        (
            "The paper's lists, 12 to 30,000",
            [12, 60, 300, 3000, 30_000].into_iter().flat_map(feeds::adversarial).collect(),
        ),
        ("Drifting, 200 to 20,000", draw(&DRIFTING, &[(200, 12), (1000, 12), (5000, 1), (20_000, 1)])),
        ("Very short, 5 to 30", draw(&steady, &[(5, 10), (10, 10), (20, 10), (30, 10)])),
        ("Short, 50 and 100", draw(&steady, &[(50, 10), (100, 10)])),
    ];
    header("Safety: runs more than 2% and 2 bins behind first fit", &["Feeds", "Runs", "Behind", "Worst"]);
    for (name, feeds) in families {
        let runs = feeds.iter().flat_map(|feed| MODES.map(|mode| (feed, mode)));
        let behind: Vec<_> =
            runs.filter_map(|(feed, mode)| Some((mode.shortfall(feed)?, feed, mode))).collect();
        let worst = behind.iter().max_by(|a, b| a.0.total_cmp(&b.0)).map(|(bins, feed, mode)| {
            format!("{bins:.1} bins: {}, {} items; {mode}", feed.name, feed.items.len())
        });
        println!(
            "| {name} | {} | {} | {} |",
            feeds.len() * MODES.len(),
            behind.len(),
            worst.unwrap_or_default()
        );
    }
}
