//! The daemon's answers in words.

use std::io::{self, Write};

use serde_json::Value;
use stowd_model::Problem;

use super::output;
use crate::print::giveaway::Giveaway;
use crate::print::json::ProblemText;
use crate::print::text;
use crate::ratio::RatioLine;
use crate::shadow::ShadowStatus;

const BIN_COLUMNS: [&str; 6] = ["bin", "lane", "items", "load", "capacity", "top"];
/// Each is shown if some bin has it.
const LIMIT_COLUMNS: [&str; 6] = ["highest_rank", "max_items", "weight", "max_weight", "bears", "cost"];

fn plain(value: &Value) -> String {
    match value {
        Value::String(text) => text::printable(text),
        Value::Array(values) => text::list(values.iter().map(plain)),
        Value::Null => "-".into(),
        Value::Number(number) => number.as_f64().unwrap_or_default().to_string(),
        other => other.to_string(),
    }
}

fn ratio(line: &Value) -> String {
    serde_json::from_value::<RatioLine>(line.clone()).map_or("none yet".into(), |line| line.to_string())
}

/// A table with the columns that are `always` there, between those `before` and `after` that some row has.
fn table(
    out: &mut dyn Write,
    rows: &[Value],
    left: &[&str],
    [before, always, after]: [&[&str]; 3],
) -> io::Result<()> {
    let in_use = |key: &&&str| rows.iter().any(|row| !row[**key].is_null());
    let columns: Vec<&str> =
        before.iter().filter(in_use).chain(always).chain(after.iter().filter(in_use)).copied().collect();
    let cells = rows.iter().map(|row| columns.iter().map(|&key| plain(&row[key])).collect::<Vec<_>>());
    output::table(out, columns.iter().filter(|key| left.contains(key)).count(), columns.clone(), cells)
}

pub fn bins(out: &mut dyn Write, bins: &[Value]) -> io::Result<()> {
    table(out, bins, &["position", "bin", "lane"], [&["position"], &BIN_COLUMNS, &LIMIT_COLUMNS])
}

pub fn manifest(out: &mut dyn Write, manifest: &Value) -> io::Result<()> {
    let field = |key| plain(&manifest[key]);
    let state = match manifest["reason"].as_str() {
        Some(reason) => format!("closed ({reason}) at {}", field("time")),
        None => "open".into(),
    };
    let unit = manifest["unit"].as_str().map(|unit| format!(" {unit}")).unwrap_or_default();
    let [position, lane, weight] = ["position", "lane", "weight"].map(|key| optional(manifest, key));
    writeln!(out, "bin {}{position}{lane}, shift {}: {state}", field("bin"), field("shift"))?;
    writeln!(out, "load {} of {}{unit}{weight}, from the bottom up:\n", field("load"), field("capacity"))?;
    let items = manifest["items"].as_array().map_or(&[][..], Vec::as_slice);
    table(
        out,
        items,
        &["level", "seq", "id"],
        [&[], &["level", "seq", "id", "size"], &["rank", "weight", "bears"]],
    )
}

/// Such as ` lane north`, or nothing.
fn optional(object: &Value, key: &str) -> String {
    object.get(key).map(|value| format!(" {key} {}", plain(value))).unwrap_or_default()
}

fn problem(status: &Value) -> Option<String> {
    let problem: ProblemText = serde_json::from_str(&status.to_string()).ok()?;
    Some(text::problem(&Problem::try_from(&problem).ok()?))
}

fn device(device: &Value) -> String {
    let field = |key| plain(&device[key]);
    let problem = device.get("problem").map(|why| format!(" ({})", plain(why))).unwrap_or_default();
    let frame =
        device["last_frame"].as_str().map_or("no frame yet".into(), |time| format!("last frame {time}"));
    let waiting = device.get("waiting").map(|id| format!(", {} waits for it", plain(id))).unwrap_or_default();
    format!("{} at {}: {}{problem}, {frame}{waiting}", field("name"), field("address"), field("state"))
}

pub fn status(status: &Value) -> String {
    let field = |key| plain(&status[key]);
    let limit = status["max_open"]
        .as_u64()
        .map(|limit| format!(", at most {limit} open in a lane"))
        .unwrap_or_default();
    let positions = status["positions"]
        .as_array()
        .map(|all| format!(", {}", text::counted(all.len() as u64, "position")));
    let aside = if status["set_aside"] == true { ", SET ASIDE for failing" } else { "" };
    let fill =
        status["fill"].as_f64().map(|fill| format!(", mean fill {:.1}%", 100.0 * fill)).unwrap_or_default();
    let placed = if status["pass"] == true { "placed or passed" } else { "placed" };
    let mut rows = vec![
        ("shift", format!("{}, since {}", field("shift"), field("started"))),
        ("problem", problem(status).unwrap_or_default() + &positions.unwrap_or_default() + &limit),
        ("heuristic", format!("{} ({}){aside}", field("heuristic"), field("origin"))),
        ("items", format!("{} {placed}, {} rejected", field("items"), field("rejected"))),
        ("bins", format!("{} open, {} closed", field("open_bins"), field("closed_bins"))),
        ("lanes", field("lanes")),
        ("value", text::number(status["value"].as_f64().unwrap_or_default()) + &fill),
    ];
    if let Ok(figures) = serde_json::from_value::<Giveaway>(status.clone()) {
        rows.extend(
            figures.amount_text(status["unit"].as_str()).map(|amount| ("giveaway", amount + " a bin")),
        );
        rows.extend((status["pass"] == true).then(|| ("passed", figures.passed_text())));
    }
    rows.push(("ratio", ratio(&status["ratio"])));
    let shadows: Vec<ShadowStatus> = serde_json::from_value(status["shadows"].clone()).unwrap_or_default();
    rows.extend(shadows.iter().map(|shadow| ("shadow", shadow.to_string())));
    rows.extend(status["devices"].as_array().into_iter().flatten().map(|each| ("device", device(each))));
    rows.push(("connections", field("connections")));
    rows.iter().map(|(name, text)| format!("{name:<13}{text}\n")).collect()
}

pub fn event(event: &Value) -> String {
    let field = |key: &str| plain(&event[key]);
    let optional = |key| optional(event, key);
    let item =
        || format!("item {}{}{} size {}", field("seq"), optional("id"), optional("lane"), field("size"));
    match event["type"].as_str().unwrap_or_default() {
        kind @ ("place" | "pass") => {
            let mut line = item();
            line += &match kind {
                "pass" => ": passes".into(),
                _ => format!(
                    ":{} bin {}, level {}, load {} of {}",
                    optional("position"),
                    field("bin"),
                    field("level"),
                    field("load"),
                    field("capacity")
                ),
            };
            for closed in event["closed"].as_array().into_iter().flatten() {
                line += &format!(
                    ";{} bin {} closed ({})",
                    self::optional(closed, "position"),
                    closed["bin"],
                    plain(&closed["reason"])
                );
            }
            line.extend(event.get("replaces").map(|seq| format!(" [replaces item {seq}]")));
            line.extend(
                ["duplicate", "fallback"]
                    .iter()
                    .filter(|&&mark| event[mark] == true)
                    .map(|mark| format!(" [{mark}]")),
            );
            line
        }
        "reject" => format!("rejected line {}{}: {}", field("line"), optional("id"), field("reason")),
        "close" => format!(
            "bin {}{}{} closed ({}), load {} of {}",
            field("bin"),
            optional("position"),
            optional("lane"),
            field("reason"),
            field("load"),
            field("capacity")
        ),
        "remove" if event["passed"] == true => format!("{} removed; it had passed", item()),
        "remove" if event["items"] == 0 => {
            format!("{} removed from bin {}, which is empty and does not count", item(), field("bin"))
        }
        "remove" => format!(
            "{} removed from bin {}, load {} of {}{}",
            item(),
            field("bin"),
            field("load"),
            field("capacity"),
            if event["closes_again"] == true { "; the bin stays closed" } else { "" }
        ),
        "positions" => format!("the positions are now {}", field("positions")),
        "shift" => format!("shift {} begins", field("shift")),
        "reload" if event["error"].is_string() => format!("reload refused: {}", field("error")),
        "reload" => format!("reloaded; the heuristic is {}", field("heuristic")),
        "fault" => format!(
            "{} {}{}",
            field("heuristic"),
            field("reason"),
            if event["set_aside"] == true { " and is SET ASIDE" } else { "" }
        ),
        "ratio" => ratio(event),
        _ => event.to_string(),
    }
}
