//! Joins a scanner's ids to a scale's sizes (`ids_from`). It does no I/O, and is handed the time.
//!
//! At most one scan waits, and the next size is its parcel's. There is no queue that could slip, so a missed
//! read costs one parcel:
//!
//! ```text
//! scanner   A       B     C               E
//! scale        5               7     2          9
//! outcome      A=5        B?   C=7   ?2         E=9      B? is id_without_size, ?2 is size_without_id
//! ```
//!
//! That rests on the order in which the lines came, but they come by two links and carry no time. So
//! readings are gathered until neither link has bytes unread, and are then settled together. Such a batch is
//! usually one line. If it has lines of both devices, as after the daemon was held up, their order is
//! unknown, and they are rejected rather than guessed at.

use std::time::{Duration, Instant};

use stowd_feed::{Event, Options, Parcel, Scan, Weighing};
use stowd_model::Rank;

use super::kept_parcel::KeptParcel;

pub const ID_WITHOUT_SIZE: &str = "id_without_size";
pub const SIZE_WITHOUT_ID: &str = "size_without_id";

/// How often the links are looked at, so that a longer pause shows that the daemon was held up.
const LOOK_EVERY: Duration = Duration::from_millis(100);
/// A scan and a size that came within this time are one parcel's.
const MAX_LAG: Duration = Duration::from_millis(500);
/// The most readings that are gathered from a device that never pauses.
const MAX_GATHERED: usize = 4096;

/// What one of the two devices has to tell.
pub enum Reading {
    Scan(KeptScan),
    Size(KeptParcel),
    /// A line that was rejected. From a scanner, that is a parcel with no id.
    Unreadable,
    /// The link was lost or has come back, so that lines may be missing.
    Gap,
}

pub struct KeptScan {
    line: u64,
    id: String,
    lane: Option<String>,
    rank: Option<Rank>,
    weighing: Option<Weighing>,
    quantity: Option<u32>,
}

impl Reading {
    /// `options` has the units that are in force.
    pub fn of(event: &Event<'_>, options: &Options) -> Option<Self> {
        match *event {
            Event::Scan(Scan { line, id, lane, rank, weighing, quantity }) => {
                let weighing = weighing.map(|it| Weighing { unit: it.unit.or(options.weight_unit), ..it });
                let (id, lane) = (id.into(), lane.map(Into::into));
                Some(Self::Scan(KeptScan { line, id, lane, rank, weighing, quantity }))
            }
            Event::Item(parcel) => Some(Self::Size(KeptParcel::new(&parcel, options))),
            Event::Reject(_) => Some(Self::Unreadable),
            _ => None,
        }
    }
}

impl KeptScan {
    /// Where both have a field, the scan's counts.
    fn join(self, KeptParcel { numbers, lane, .. }: KeptParcel) -> KeptParcel {
        let numbers = Parcel {
            rank: self.rank.or(numbers.rank),
            weighing: self.weighing.or(numbers.weighing),
            quantity: self.quantity.or(numbers.quantity),
            ..numbers
        };
        KeptParcel { numbers, id: Some(self.id), lane: self.lane.or(lane) }
    }
}

/// A scan or a size that is to be rejected.
pub struct Unpaired {
    pub device: String,
    pub line: u64,
    pub id: Option<String>,
    pub code: &'static str,
    pub reason: String,
}

/// What a batch came to. A second size would need a second scan, whose order is unknown.
#[derive(Default)]
pub struct Settled {
    pub unpaired: Vec<Unpaired>,
    pub paired: Option<KeptParcel>,
}

struct Waiting {
    scan: KeptScan,
    since: Instant,
    scanner_had_gap: bool,
    scale_had_gap: bool,
}

pub struct Pairing {
    scanner: String,
    scale: String,
    pub within: Duration,
    waiting: Option<Waiting>,
    /// The latest scan's id and time, if it has got its size. A scanner may read the label again as the
    /// parcel moves on.
    last_paired: Option<(String, Instant)>,
    /// Whether a scan was given up since the last size, so that its own may still be on the way.
    is_size_owed: bool,
    pub from_scanner: Vec<Reading>,
    pub from_scale: Vec<Reading>,
    /// The last time that neither link had bytes unread. What is gathered came after it.
    caught_up_at: Instant,
    next_look: Instant,
    settled: Settled,
}

impl Pairing {
    /// The two names are for messages.
    pub fn new(scanner: &str, scale: &str, within: Duration, now: Instant) -> Self {
        Self {
            scanner: scanner.into(),
            scale: scale.into(),
            within,
            waiting: None,
            last_paired: None,
            is_size_owed: false,
            from_scanner: Vec::new(),
            from_scale: Vec::new(),
            caught_up_at: now,
            next_look: now,
            settled: Settled::default(),
        }
    }

    pub fn waiting_id(&self) -> Option<&str> {
        self.waiting.as_ref().map(|waiting| waiting.scan.id.as_str())
    }

    /// When `settle` is next needed, if no reading comes.
    pub fn deadline(&self) -> Instant {
        self.next_look
    }

    pub fn is_due(&self, now: Instant) -> bool {
        self.gathered() > 0 || now >= self.next_look
    }

    /// `is_caught_up` says that neither link has bytes unread.
    pub fn settle(&mut self, now: Instant, is_caught_up: bool) -> Settled {
        self.next_look = now + LOOK_EVERY;
        let is_late = now > self.caught_up_at + MAX_LAG;
        if !is_caught_up && !is_late && self.gathered() < MAX_GATHERED {
            return Settled::default();
        }
        self.last_paired.take_if(|(_, since)| now > *since + self.within);
        let sizes = self.from_scale.iter().filter(|reading| matches!(reading, Reading::Size(_))).count();
        let parcels = self.newly_scanned();
        let is_order_known = match (parcels, sizes) {
            _ if !is_caught_up => false,
            (_, 0) | (0, 1) => true,
            // The scale's link may have stalled, and the first of these be an earlier parcel's.
            (0, _) => !self.is_size_owed,
            (1, 1) => self.waiting.is_none() && !is_late,
            _ => false,
        };
        self.expire(now);
        self.take_scans(if is_late { self.caught_up_at } else { now });
        self.expire(now);
        if is_order_known {
            self.take_sizes();
        } else {
            let why =
                format!("the lines of {} and {} came at once, in an unknown order", self.scanner, self.scale);
            // The last scan may well be ahead of its size. If it is not, the next scan takes its place.
            if parcels == 0 || is_late || !is_caught_up {
                self.give_up(&why);
            }
            self.reject_sizes(&why);
        }
        if is_caught_up {
            self.caught_up_at = now;
        }
        std::mem::take(&mut self.settled)
    }

    /// Rejects whatever is not paired yet.
    pub fn end(mut self, why: &str) -> Vec<Unpaired> {
        self.take_scans(self.caught_up_at);
        self.give_up(why);
        self.reject_sizes(why);
        self.settled.unpaired
    }

    fn gathered(&self) -> usize {
        self.from_scanner.len() + self.from_scale.len()
    }

    /// The id whose repeats are no new parcel.
    fn current_id(&self) -> Option<&str> {
        self.waiting_id().or(self.last_paired.as_ref().map(|(id, _)| id.as_str()))
    }

    /// How many more parcels have passed the scanner, by what is gathered.
    fn newly_scanned(&self) -> usize {
        let (mut last, mut parcels) = (self.current_id(), 0);
        for reading in &self.from_scanner {
            match reading {
                Reading::Scan(scan) if last != Some(&scan.id) => {
                    (last, parcels) = (Some(scan.id.as_str()), parcels + 1)
                }
                Reading::Unreadable => (last, parcels) = (None, parcels + 1),
                _ => {}
            }
        }
        parcels
    }

    fn expire(&mut self, now: Instant) {
        if self.waiting.as_ref().is_some_and(|waiting| now > waiting.since + self.within) {
            self.give_up(&format!("{} sent none within {:?}", self.scale, self.within));
        }
    }

    fn take_scans(&mut self, since: Instant) {
        for reading in std::mem::take(&mut self.from_scanner) {
            match reading {
                Reading::Scan(scan) if self.current_id() == Some(&scan.id) => {}
                Reading::Scan(scan) => {
                    self.last_paired = None;
                    self.give_up(&format!("{:?} was scanned before {} sent one", scan.id, self.scale));
                    self.waiting =
                        Some(Waiting { scan, since, scanner_had_gap: false, scale_had_gap: false });
                }
                Reading::Unreadable => {
                    self.last_paired = None;
                    self.give_up(&format!("an unreadable scan came before {} sent one", self.scale))
                }
                Reading::Gap => self.waiting.iter_mut().for_each(|waiting| waiting.scanner_had_gap = true),
                Reading::Size(_) => {}
            }
        }
    }

    fn take_sizes(&mut self) {
        for reading in std::mem::take(&mut self.from_scale) {
            match reading {
                Reading::Size(size) => {
                    // One gap may hide this parcel's size, and the other the next parcel's scan.
                    if self.waiting.as_ref().is_some_and(|it| it.scanner_had_gap && it.scale_had_gap) {
                        self.give_up("both links were lost while it waited");
                    }
                    self.is_size_owed = false;
                    match self.waiting.take() {
                        Some(Waiting { scan, since, .. }) => {
                            self.last_paired = Some((scan.id.clone(), since));
                            self.settled.paired = Some(scan.join(size));
                        }
                        None => self.reject_size(size, &format!("no scan from {} was waiting", self.scanner)),
                    }
                }
                Reading::Gap => self.waiting.iter_mut().for_each(|waiting| waiting.scale_had_gap = true),
                // A scale says that it is in motion, and then gives the weight.
                Reading::Unreadable | Reading::Scan(_) => {}
            }
        }
    }

    fn give_up(&mut self, why: &str) {
        let Some(Waiting { scan: KeptScan { line, id, .. }, .. }) = self.waiting.take() else { return };
        self.is_size_owed = true;
        let (device, reason) =
            (self.scanner.clone(), format!("{id:?} has no size: {why}; send it through again"));
        self.settled.unpaired.push(Unpaired { device, line, id: Some(id), code: ID_WITHOUT_SIZE, reason });
    }

    fn reject_sizes(&mut self, why: &str) {
        for reading in std::mem::take(&mut self.from_scale) {
            if let Reading::Size(size) = reading {
                self.is_size_owed = false;
                self.reject_size(size, why);
            }
        }
    }

    fn reject_size(&mut self, KeptParcel { numbers, id, .. }: KeptParcel, why: &str) {
        let unit = numbers.unit.map(|unit| format!(" {unit}")).unwrap_or_default();
        let reason =
            format!("the size {}{unit} has no id: {why}; send the parcel through again", numbers.size);
        let (device, line) = (self.scale.clone(), numbers.line);
        self.settled.unpaired.push(Unpaired { device, line, id, code: SIZE_WITHOUT_ID, reason });
    }
}

#[cfg(test)]
mod tests;
