//! Reads a stored shift back.

use std::collections::HashMap;
use std::path::Path;

use anyhow::{Context, Result, ensure};
use rusqlite::OptionalExtension;
use stowd_core::{Decision, PastEvent, Position, Positions, Reason, Seating, Shift};
use stowd_model::{BinId, Order};

use super::notes::{MaxLiftNote, MaxOpenNote, NoteKind, PositionsNote};
use super::row;
use super::steady_clock::SteadyClock;
use super::{Database, StoredShift};
use crate::print::clock::Time;

/// How many items of earlier shifts are read for a heuristic to learn from, over all lanes.
const EARLIER_ITEMS: i64 = 32_768;

/// Something that happened between two items.
struct BetweenItems {
    after_seq: u64,
    event: Happening,
    time: Time,
}

enum Happening {
    Plain(PastEvent<'static>),
    /// Owns what its event borrows.
    Positions(Option<Positions>, Seating),
}

impl Database {
    /// A snapshot of the file, which a daemon may be using, and its shift with this number or its latest.
    pub fn snapshot_of_shift(path: &Path, number: Option<u64>) -> Result<(Self, StoredShift)> {
        let database = Self::snapshot(path)?;
        let shift = database.shift(number)?.with_context(|| match number {
            Some(number) => format!("it holds no shift {number}"),
            None => "it holds no shift".into(),
        })?;
        Ok((database, shift))
    }

    /// The shift with this number, or the latest.
    pub fn shift(&self, number: Option<u64>) -> Result<Option<StoredShift>> {
        if self.format == 0 {
            return Ok(None);
        }
        let mut query = self
            .sql
            .prepare("SELECT * FROM shifts WHERE shift = coalesce(?, (SELECT max(shift) FROM shifts))")?;
        let mut rows = query.query([number.map(|number| number as i64)])?;
        rows.next()?.map(StoredShift::read).transpose()
    }

    /// The latest items of the shifts before this one, oldest first, as far back as they had its problem.
    pub fn earlier_items(&self, stored: &StoredShift, mut see: impl FnMut(&Decision<'_>)) -> Result<()> {
        let Shift { number, problem, unit, weight_unit, first, .. } = &stored.shift;
        let end = first.seq as i64;
        let mut start = end;
        let mut query = self.sql.prepare("SELECT * FROM shifts WHERE shift < ? ORDER BY shift DESC")?;
        for earlier in query.query_and_then([*number as i64], StoredShift::read)? {
            let earlier = earlier?.shift;
            if end - start >= EARLIER_ITEMS || !earlier.can_go_on(problem, *unit, *weight_unit) {
                break;
            }
            start = earlier.first.seq as i64;
        }
        let mut query = self.sql.prepare(&select_items(&format!("{} ORDER BY seq", self.not_removed())))?;
        let mut rows = query.query([start.max(end - EARLIER_ITEMS), end])?;
        while let Some(row) = rows.next()? {
            see(&row::read(row)?.0);
        }
        Ok(())
    }

    /// The shift's items, with its closings, removals and changes of limits in their places among them.
    /// Its heuristics come last, since the file does not say between which items they took over.
    pub fn past_events(
        &self,
        stored: &StoredShift,
        mut see: impl FnMut(PastEvent<'_>, Time) -> Result<()>,
    ) -> Result<()> {
        let mut between = self.between_items(stored)?.into_iter().peekable();
        let mut query = self.sql.prepare(&select_items("ORDER BY seq"))?;
        let mut rows = query.query(stored.seq_range())?;
        for seq in stored.shift.first.seq.. {
            while let Some(next) = between.next_if(|next| next.after_seq < seq) {
                match &next.event {
                    Happening::Plain(event) => see(*event, next.time)?,
                    Happening::Positions(positions, seating) => {
                        see(PastEvent::PositionsChanged(positions.as_ref(), seating), next.time)?
                    }
                }
            }
            let Some(row) = rows.next()? else { break };
            let (decision, time) = row::read(row).with_context(|| format!("item {seq}"))?;
            see(PastEvent::Placed(&decision), time)?;
        }
        ensure!(between.next().is_none(), "the latest items are missing");
        self.notes(stored, NoteKind::Heuristic, |name, time| see(PastEvent::HeuristicChanged(name), time))
    }

    /// Whether an item of the shift has been removed or corrected.
    pub fn has_removals(&self, stored: &StoredShift) -> Result<bool> {
        const ANY: &str = "SELECT 1 FROM removals WHERE seq >= ? AND seq < ?";
        Ok(self.format >= 2 && self.sql.prepare(ANY)?.exists(stored.seq_range())?)
    }

    /// The number of the shift in which this bin was opened, if it ever was.
    pub fn shift_of_bin(&self, bin: BinId) -> Result<Option<u64>> {
        let bin = i64::try_from(bin.get()).unwrap_or(i64::MAX);
        let number: Option<i64> =
            self.sql
                .query_row("SELECT max(shift) FROM shifts WHERE first_bin <= ?", [bin], |row| row.get(0))?;
        Ok(number.map(|number| number as u64))
    }

    /// The position that each of the shift's bins had last, as in the view `bins`.
    pub fn positions_of_bins(&self, stored: &StoredShift) -> Result<HashMap<BinId, Position>> {
        if self.format < 3 {
            return Ok(HashMap::new());
        }
        let mut query = self.sql.prepare(
            "SELECT bin, coalesce(seatings.position, max(items.position)) AS last FROM items LEFT JOIN seatings USING (bin)
             WHERE seq >= ? AND seq < ? GROUP BY bin HAVING last IS NOT NULL",
        )?;
        let rows = query.query_map(stored.seq_range(), |row| {
            Ok((BinId::new(row.get::<_, i64>(0)? as u64), row.get(1)?))
        })?;
        Ok(rows.collect::<Result<_, _>>()?)
    }

    /// The shift's items bin by bin, each from the bottom up, with `level` as it ends up.
    pub fn load_list(
        &self,
        stored: &StoredShift,
        mut see: impl FnMut(&Decision<'_>, Time) -> Result<()>,
    ) -> Result<()> {
        let resorted = stored.shift.problem.order() == Order::Resort;
        let by_rank = if resorted { "coalesce(rank, size) DESC," } else { "" };
        let still_there = self.not_removed();
        let mut query = self
            .sql
            .prepare(&select_items(&format!("AND bin > 0 {still_there} ORDER BY bin, {by_rank} seq")))?;
        let mut rows = query.query(stored.seq_range())?;
        let mut below = (BinId::new(0), 0);
        while let Some(row) = rows.next()? {
            let (mut item, time) = row::read(row)?;
            item.level = if below.0 == item.bin { below.1 + 1 } else { 1 };
            below = (item.bin, item.level);
            see(&item, time)?;
        }
        Ok(())
    }

    /// The steady clock, going on from the file's latest reading of it.
    pub(super) fn steady_clock(&self, now: Time) -> Result<SteadyClock> {
        let reading = "SELECT body, time_ms FROM events WHERE kind = ? ORDER BY shift DESC LIMIT 1";
        let reading: Option<(String, i64)> =
            self.sql.query_row(reading, [NoteKind::Clock.name()], |row| row.try_into()).optional()?;
        if let Some((body, time)) = reading {
            return Ok(SteadyClock::resume(serde_json::from_str(&body)?, Time(time as u64), now));
        }
        let latest = "SELECT max(time) FROM (
            SELECT started_ms AS time FROM shifts WHERE shift = (SELECT max(shift) FROM shifts)
            UNION ALL SELECT time_ms FROM items WHERE seq = (SELECT max(seq) FROM items))";
        let latest: Option<i64> = self.sql.query_row(latest, [], |row| row.get(0))?;
        Ok(SteadyClock::start(latest.map_or(now, |time| Time(time as u64)), now))
    }

    /// A further condition on a row of `items`.
    fn not_removed(&self) -> &'static str {
        if self.format < 2 { "" } else { row::NOT_REMOVED }
    }

    fn between_items(&self, stored: &StoredShift) -> Result<Vec<BetweenItems>> {
        let mut query =
            self.sql.prepare("SELECT after_seq, bin, reason, time_ms FROM closings WHERE shift = ?")?;
        let closings = query.query_and_then([stored.shift.number as i64], |row| {
            let number = |column| row.get::<_, i64>(column).map(|number| number as u64);
            let reason =
                Reason::named(row.get_ref(2)?.as_str()?).context("a closing has an unknown reason")?;
            let event = Happening::Plain(PastEvent::Closed(BinId::new(number(1)?), reason));
            Ok(BetweenItems { after_seq: number(0)?, event, time: Time(number(3)?) })
        })?;
        // Between the same two items, a bin loses an item before it closes, and closes before its position goes.
        let mut all = self.removals(stored)?;
        all.extend(closings.collect::<Result<Vec<_>>>()?);
        self.notes(stored, NoteKind::MaxLift, |body, time| {
            let MaxLiftNote { after_seq, max_lift } = serde_json::from_str(body)?;
            all.push(BetweenItems {
                after_seq,
                event: Happening::Plain(PastEvent::MaxLiftChanged(max_lift)),
                time,
            });
            Ok(())
        })?;
        self.notes(stored, NoteKind::MaxOpen, |body, time| {
            let MaxOpenNote { after_seq, max_open } = serde_json::from_str(body)?;
            all.push(BetweenItems {
                after_seq,
                event: Happening::Plain(PastEvent::MaxOpenChanged(max_open)),
                time,
            });
            Ok(())
        })?;
        self.notes(stored, NoteKind::Positions, |body, time| {
            let PositionsNote { after_seq, positions, seating } = serde_json::from_str(body)?;
            let positions = positions.map(Positions::named).transpose().map_err(anyhow::Error::msg)?;
            let seating: Seating =
                seating.into_iter().map(|(bin, position)| (BinId::new(bin), position)).collect();
            // A bin that got its position here and closed before the next item did so afterwards.
            let closes_seated_bin = |other: &mut BetweenItems| match other.event {
                Happening::Plain(PastEvent::Closed(bin, _)) => {
                    other.after_seq == after_seq && seating.iter().any(|it| it.0 == bin)
                }
                _ => false,
            };
            let later = Vec::from_iter(all.extract_if(.., closes_seated_bin));
            all.push(BetweenItems { after_seq, event: Happening::Positions(positions, seating), time });
            all.extend(later);
            Ok(())
        })?;
        all.sort_by_key(|each| each.after_seq);
        Ok(all)
    }

    /// Latest item first: between the same two items, the one that opens its bin again goes before the others.
    fn removals(&self, stored: &StoredShift) -> Result<Vec<BetweenItems>> {
        if self.format < 2 {
            return Ok(Vec::new());
        }
        let mut query = self.sql.prepare(
            "SELECT after_seq, seq, time_ms FROM removals WHERE seq >= ? AND seq < ? ORDER BY seq DESC",
        )?;
        let removals = query.query_and_then(stored.seq_range(), |row| {
            let number = |column| row.get::<_, i64>(column).map(|number| number as u64);
            Ok(BetweenItems {
                after_seq: number(0)?,
                event: Happening::Plain(PastEvent::Removed(number(1)?)),
                time: Time(number(2)?),
            })
        })?;
        removals.collect()
    }

    /// The bodies of the shift's notes of one kind, oldest first.
    pub(super) fn notes(
        &self,
        stored: &StoredShift,
        kind: NoteKind,
        mut see: impl FnMut(&str, Time) -> Result<()>,
    ) -> Result<()> {
        let mut query = self
            .sql
            .prepare("SELECT body, time_ms FROM events WHERE shift = ? AND kind = ? ORDER BY rowid")?;
        let mut rows = query.query((stored.shift.number as i64, kind.name()))?;
        while let Some(row) = rows.next()? {
            see(row.get_ref(0)?.as_str()?, Time(row.get::<_, i64>(1)? as u64))?;
        }
        Ok(())
    }
}

/// Selects a range of `seq`, with the columns that the file's format has.
fn select_items(rest: &str) -> String {
    format!("SELECT * FROM items WHERE seq >= ? AND seq < ? {rest}")
}
