//! Describes the JSON that has no type of its own to derive a schema from: items, which the feed reader
//! takes apart, and replies and events, which `wire` writes. A test compares these with real responses.
#![expect(dead_code, reason = "these types are only described, never made")]

use serde::Serialize;
use utoipa::ToSchema;

use crate::print::json::ProblemText;

/// One item, or several.
#[derive(Serialize, ToSchema)]
#[serde(untagged)]
pub enum Items {
    One(NewItem),
    Several(Vec<NewItem>),
}

/// The keys under the default config. The `input.*_column` settings name others.
#[derive(Serialize, ToSchema)]
#[schema(examples(json!({"id": "A17", "size": 12.5})))]
pub struct NewItem {
    /// With `input.dedupe`, an id that comes again gets its latest placing.
    id: Option<String>,
    size: f64,
    lane: Option<String>,
    /// No item rests on one of a lower rank. By default it is the size.
    rank: Option<f64>,
}

#[derive(Serialize, ToSchema)]
#[serde(untagged)]
pub enum Reply {
    Place(PlaceReply),
    Pass(PassReply),
    Reject(RejectReply),
}

/// The reply for an item that is placed anew.
#[derive(Serialize, ToSchema)]
#[serde(untagged)]
pub enum Decided {
    Place(PlaceReply),
    Pass(PassReply),
}

/// What a reply says of an item, whether or not it goes into a bin.
#[derive(Serialize, ToSchema)]
pub struct AnsweredItem {
    seq: u64,
    /// The seq that the item had before a correction.
    replaces: Option<u64>,
    id: Option<String>,
    piece: Option<u32>,
    pieces: Option<u32>,
    lane: Option<String>,
    size: f64,
    rank: Option<f64>,
    weight: Option<f64>,
    /// Other bins close before the item is placed, and its own afterwards.
    closed: Option<Vec<ClosedBinEntry>>,
    /// The id had been placed before, and this is that reply.
    duplicate: Option<bool>,
    /// First fit decided, because the heuristic failed.
    fallback: Option<bool>,
}

/// Where an item goes.
#[derive(Serialize, ToSchema)]
pub struct PlaceReply {
    #[schema(pattern = "^place$")]
    r#type: String,
    #[serde(flatten)]
    item: AnsweredItem,
    position: Option<String>,
    bears: Option<f64>,
    bin: u64,
    /// From 1 at the bottom.
    level: u32,
    /// How many items to lift out first, and put back on top.
    lifted: Option<u32>,
    load: f64,
    capacity: f64,
    bin_weight: Option<f64>,
    opened: bool,
}

/// With `problem.pass`, an item that goes into no bin.
#[derive(Serialize, ToSchema)]
pub struct PassReply {
    #[schema(pattern = "^pass$")]
    r#type: String,
    #[serde(flatten)]
    item: AnsweredItem,
}

#[derive(Serialize, ToSchema)]
pub struct ClosedBinEntry {
    bin: u64,
    position: Option<String>,
    reason: String,
}

/// An item that was not placed. Nothing has changed.
#[derive(Serialize, ToSchema)]
pub struct RejectReply {
    #[schema(pattern = "^reject$")]
    r#type: String,
    line: u64,
    id: Option<String>,
    code: String,
    reason: String,
}

/// An item that was taken out, and its bin without it.
#[derive(Serialize, ToSchema)]
pub struct RemoveEvent {
    #[schema(pattern = "^remove$")]
    r#type: String,
    #[schema(format = DateTime)]
    time: String,
    seq: u64,
    id: Option<String>,
    lane: Option<String>,
    size: f64,
    weight: Option<f64>,
    /// The item had passed, and so no field describes a bin.
    passed: Option<bool>,
    bin: Option<u64>,
    position: Option<String>,
    items: Option<u32>,
    load: Option<f64>,
    capacity: Option<f64>,
    bin_weight: Option<f64>,
    /// The item had closed the bin, which is open again.
    reopened: Option<bool>,
    /// It closes again at once, since `max_open` has had no room for it meanwhile.
    closes_again: Option<bool>,
}

#[derive(Serialize, ToSchema)]
pub struct CloseEvent {
    #[schema(pattern = "^close$")]
    r#type: String,
    #[schema(format = DateTime)]
    time: String,
    bin: u64,
    position: Option<String>,
    lane: Option<String>,
    reason: String,
    items: u32,
    load: f64,
    capacity: f64,
}

#[derive(Serialize, ToSchema)]
pub struct ShiftEvent {
    #[schema(pattern = "^shift$")]
    r#type: String,
    #[schema(format = DateTime)]
    time: String,
    shift: u64,
    #[serde(flatten)]
    problem: ProblemText,
}
