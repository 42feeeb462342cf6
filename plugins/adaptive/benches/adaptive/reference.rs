//! The public sets.

use std::fs;
use std::path::Path;

use anyhow::{Context, Result};
use stowd::Goal::{Cover, Pack};
use stowd::Item;
use stowd::Order::{Free, Resort, Stack};

use super::feeds::{Feed, size};
use super::mode::Mode;

/// Each problem with its sets. `resort` is with `max_lift` 1.
const ROWS: [(Mode, &[&str]); 7] = [
    (Mode(Pack, Free, 0), &["or1", "or2", "or3", "or4", "weibull5k"]),
    (Mode(Pack, Stack, 0), &["or3", "weibull5k", "All lengths"]),
    (Mode(Cover, Stack, 0), &["or3", "weibull5k", "All lengths"]),
    (Mode(Pack, Stack, 8), &["weibull5k", "All lengths", "3,000 lengths", "3,000 weights"]),
    (Mode(Cover, Stack, 8), &["weibull5k", "All lengths"]),
    (Mode(Cover, Free, 8), &["weibull5k"]),
    (Mode(Cover, Resort, 8), &["3,000 weights"]),
];

fn feed<'a>(path: &Path, bin: f64, sizes: impl Iterator<Item = &'a str>) -> Result<Feed> {
    let name = path.display().to_string();
    let items =
        sizes.map(|text| text.parse().map(Item::new)).collect::<Result<_, _>>().context(name.clone())?;
    Ok(Feed { name, bins: vec![size(bin)], items, ..Feed::default() })
}

/// A feed for each file, which has a size on each line.
fn folder(path: &Path, bin: f64) -> Result<Vec<Feed>> {
    let files = fs::read_dir(path).with_context(|| path.display().to_string())?;
    let read = |path: &Path| feed(path, bin, fs::read_to_string(path)?.split_whitespace());
    files.map(|file| read(&file?.path())).collect()
}

/// One column of Olist's parcels: of all that have it, or of the 3,000 that `docs/data.md` names.
fn olist(data: &Path, name: &str, bin: f64, all: bool) -> Result<Vec<Feed>> {
    let path = data.join("olist_products_dataset.csv");
    let mut table = csv::Reader::from_path(&path).with_context(|| path.display().to_string())?;
    let headers = table.headers()?.clone();
    let find = |name: &str| {
        headers
            .iter()
            .position(|header| header == name)
            .with_context(|| format!("the Olist file has no {name}"))
    };
    let (column, weight) = (find(name)?, find("product_weight_g")?);
    let mut rows = table.records().collect::<Result<Vec<_>, _>>()?;
    if !all {
        rows =
            rows.into_iter().filter(|row| !matches!(&row[weight], "" | "0")).skip(5000).take(3000).collect();
    }
    Ok(vec![feed(&path, bin, rows.iter().map(|row| &row[column]).filter(|text| !text.is_empty()))?])
}

fn load(data: &Path, set: &str) -> Result<Vec<Feed>> {
    match set {
        "All lengths" => olist(data, "product_length_cm", 240.0, true),
        "3,000 lengths" => olist(data, "product_length_cm", 240.0, false),
        "3,000 weights" => olist(data, "product_weight_g", 50_000.0, false),
        "weibull5k" => folder(&data.join(set), 100.0),
        _ => folder(&data.join(set), 150.0),
    }
}

pub fn report(data: &Path) -> Result<()> {
    let columns = ["Problem", "Set", "Volume", "`first-fit`", "`best-fit`", "`sum-of-squares`", "`adaptive`"];
    super::header("Public sets: bins in all", &columns);
    for (mode, sets) in ROWS {
        for set in sets {
            let (mut feeds, mut problem) = (load(data, set)?, mode.to_string());
            if mode.1 == Resort {
                feeds = feeds.into_iter().map(|feed| feed.with_max_lift(1)).collect();
                problem += ", `max_lift` 1";
            }
            let round = if mode.0 == Pack { f64::ceil } else { f64::floor };
            let volume: f64 = feeds.iter().map(|feed| round(super::volume(feed))).sum();
            let totals = ["first-fit", "best-fit", "sum-of-squares", "adaptive"].map(|heuristic| {
                if heuristic == "sum-of-squares" && mode.0 == Cover {
                    return String::new();
                }
                feeds.iter().map(|feed| mode.value(heuristic, feed)).sum::<f64>().to_string()
            });
            println!("| {problem} | {set} | {volume} | {} |", totals.join(" | "));
        }
    }
    Ok(())
}
