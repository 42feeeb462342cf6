//! Checks what the feed reader promises for any bytes.
//!
//! An input is a byte that picks the settings, one that picks the format, one that picks the chunk
//! length and the settings of a device, and the feed.
#![no_main]

use std::sync::LazyLock;
use std::time::Instant;

use stowd_feed::{
    Decimal, End, Event, MAX_ID, MAX_LANE, MAX_QUANTITY, Options, Pattern, Reader, Receipt, Unit,
};
use stowd_model::{Rank, Size};

/// `auto` has the most to go wrong, so it gets the most inputs.
#[rustfmt::skip]
const FORMATS: [&str; 18] = [
    "auto", "auto", "auto", "pattern", "plain", "csv", "jsonl", "bpplib", "gs1", "mt-sics", "toledo", "a-and-d",
    "cas", "sbi", "ohaus", "rice-lake", "sma", "nci",
];
static PATTERN: LazyLock<Pattern> = LazyLock::new(|| {
    r"^(?<skip>!)?(?<id>[^ ]*) (?<size>[^a-z?x]+)(?<unit>[a-z]*)(?<unstable>\?)?(x(?<quantity>.*))?"
        .parse()
        .unwrap()
});

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    if let [settings, format, chunk, feed @ ..] = input {
        let read = |length, answer| read([*settings, *format, *chunk], feed, length, answer);
        assert_eq!(read(usize::MAX, Receipt::Taken), read(usize::from(chunk % 16) + 1, Receipt::Pause));
    }
});

fn options(bits: u8, format_bits: u8, device_bits: u8) -> Options {
    let name = |bit: u8, name: &str| (bits & bit != 0).then(|| name.to_owned());
    let format = FORMATS[usize::from(format_bits & 15 | device_bits & 16) % FORMATS.len()];
    Options {
        format: format.parse().unwrap_or_default(),
        pattern: (format == "pattern").then(|| PATTERN.clone()),
        continuous: format_bits & 16 != 0,
        // The config refuses a scanner in any other format.
        is_scanner: bits & 15 == 15 && ["pattern", "plain", "jsonl", "gs1"].contains(&format),
        line_end: (device_bits & 32 != 0).then(|| "=;".parse().unwrap()),
        min_size: (device_bits & 64 != 0).then_some(Size::ONE),
        feed_unit: (device_bits & 128 != 0).then_some(Unit::Kilogram),
        size_column: name(1, if format_bits & 32 == 0 { "weight" } else { "a.0.weight" }),
        rank_column: name(2, "height"),
        id_column: name(2, "sku"),
        lane_column: None,
        weight_column: (format_bits & 128 != 0).then(|| "weight".into()),
        bears_column: (format_bits & 192 == 192).then(|| "bears".into()),
        weight_unit: None,
        quantity_column: (format_bits & 64 != 0).then(|| "qty".into()),
        decimal: [None, None, Some(Decimal::Point), Some(Decimal::Comma)][usize::from(bits >> 2 & 3)],
        unit: [None, Some(Unit::Gram), Some(Unit::Inch), None][usize::from(bits >> 4 & 3)],
    }
}

/// The events of the feed, whose settings may change half-way.
fn read([settings, format, device]: [u8; 3], feed: &[u8], chunk: usize, answer: Receipt) -> Vec<String> {
    let is_file = settings & 128 == 0;
    // The elements of an array may share a line.
    let may_share_lines = is_file && feed.contains(&b'[');
    let (mut events, mut answered) = (Vec::new(), 0);
    let mut sink = |event: Event<'_>| {
        check(event, &mut answered);
        answered -= u64::from(may_share_lines && matches!(event, Event::Item(_) | Event::Reject(_)));
        events.push(format!("{event:?}"));
        answer
    };
    let early = options(settings, format, device);
    let mut reader = if is_file { Reader::for_file } else { Reader::new }(early.clone());
    let (first, second) = feed.split_at(feed.len() / 2);
    first.chunks(chunk).for_each(|bytes| reader.push(bytes, &mut sink));
    while reader.is_paused() {
        reader.push(&[], &mut sink);
    }
    // The feed falls silent half-way.
    let now = Instant::now();
    if let Some(deadline) = reader.tick(now, &mut sink) {
        reader.tick(deadline, &mut sink);
    }
    if settings & 64 != 0 {
        let late = options(!settings, if format & 128 == 0 { format } else { !format }, device);
        // A device that becomes a scanner or stops being one, or a scanner with another format, gets a new reader.
        if !early.is_scanner && !late.is_scanner {
            reader.set_options(late);
        } else if early.is_scanner && format & 128 == 0 {
            reader.set_options(Options { is_scanner: true, ..late });
        }
    }
    second.chunks(chunk).for_each(|bytes| reader.push(bytes, &mut sink));
    loop {
        reader.finish(if is_file { End::Complete } else { End::Dropped }, &mut sink);
        if !reader.is_paused() {
            break;
        }
    }
    events.push(format!("{:?}", reader.describe()));
    events
}

/// `answered` is the last line that got an item or a reject.
fn check(event: Event<'_>, answered: &mut u64) {
    let within = |text: Option<&str>, limit| text.is_none_or(|text| (1..=limit).contains(&text.len()));
    let loggable =
        |text: &str| text.len() < 40_000 && !text.contains(|c: char| c.is_control() || c == '\u{2028}');
    let line = match event {
        Event::Item(parcel) => {
            assert!(parcel.size > Size::ZERO && parcel.size <= Size::MAX && parcel.rank <= Some(Rank::MAX));
            assert!(within(parcel.id, MAX_ID) && within(parcel.lane, MAX_LANE));
            assert!(parcel.quantity.is_none_or(|quantity| (1..=MAX_QUANTITY).contains(&quantity)));
            parcel.line
        }
        Event::Reject(reject) => {
            assert!(within(reject.id, MAX_ID) && loggable(reject.reason));
            reject.line
        }
        Event::Note(text) | Event::Warning(text) | Event::Unusable(text) => return assert!(loggable(text)),
        Event::Scan(scan) => return assert!(!scan.id.is_empty()),
        Event::BinSize(size) => return assert!(size > Size::ZERO && size <= Size::MAX),
    };
    assert!(line > std::mem::replace(answered, line), "line {line} is answered twice or out of order");
}
