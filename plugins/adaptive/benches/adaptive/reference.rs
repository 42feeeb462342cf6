//! The public benchmark sets, and the targets on them.

use std::fs;
use std::path::Path;

use anyhow::{Context, Result};
use stowd::Goal::{Cover, Pack};
use stowd::Item;
use stowd::Order::{Free, Stack};

use super::feeds::{Feed, size};
use super::mode::Mode;

/// For or3, weibull5k and Olist. Those for packing with no rule are FunSearch's results.
const TARGETS: [(Mode, [Option<f64>; 3]); 6] = [
    (Mode(Pack, Free, 0), [Some(4149.0), Some(10007.0), None]),
    (Mode(Pack, Stack, 0), [Some(4200.0), Some(10080.0), Some(4270.0)]),
    (Mode(Cover, Stack, 0), [Some(3650.0), Some(9500.0), Some(4160.0)]),
    (Mode(Pack, Stack, 8), [None, Some(10620.0), Some(4470.0)]),
    (Mode(Cover, Stack, 8), [None, Some(8950.0), Some(3820.0)]),
    (Mode(Cover, Free, 8), [None, Some(9350.0), None]),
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

fn olist(path: &Path) -> Result<Vec<Feed>> {
    let mut table = csv::Reader::from_path(path).with_context(|| path.display().to_string())?;
    let column = table.headers()?.iter().position(|name| name == "product_length_cm");
    let column = column.context("the Olist file has no product_length_cm")?;
    let rows = table.records().collect::<Result<Vec<_>, _>>()?;
    Ok(vec![feed(path, 240.0, rows.iter().map(|row| &row[column]).filter(|text| !text.is_empty()))?])
}

pub fn report(data: &Path) -> Result<()> {
    let sets = [
        ("or3", folder(&data.join("or3"), 150.0)?),
        ("weibull5k", folder(&data.join("weibull5k"), 100.0)?),
        ("Olist", olist(&data.join("olist_products_dataset.csv"))?),
    ];
    super::header(
        "Reference sets: bins in all",
        &["Problem", "Set", "Volume", "First fit", "Adaptive", "Target"],
    );
    for (mode, targets) in TARGETS {
        for ((name, feeds), target) in sets.iter().zip(targets) {
            let Some(target) = target else { continue };
            let round = if mode.0 == Pack { f64::ceil } else { f64::floor };
            let volume: f64 = feeds.iter().map(|feed| round(super::volume(feed))).sum();
            let total = |heuristic| feeds.iter().map(|feed| mode.value(heuristic, feed)).sum::<f64>();
            let (first_fit, adaptive) = (total("first-fit"), total("adaptive"));
            let verdict = if mode.lead(adaptive, target) >= 0.0 { "met" } else { "MISSED" };
            println!("| {mode} | {name} | {volume} | {first_fit} | {adaptive} | {target}, {verdict} |");
        }
    }
    Ok(())
}
