//! The items in a lane's open bins, kept so that one can be taken out again.
//!
//! Items are placed often and removed seldom, so placing only appends a row, and removing reads them
//! all. A row is a few variable-length integers, about 10 bytes for a plain item.
//!
//! Nothing is erased when a bin closes. An open bin with n items owns the last n rows that name its
//! slot, and any earlier such row is of a bin that has gone. Those rows are dropped once they are half
//! of all.

use integer_encoding::VarInt;
use stowd_model::{Item, Rank, Size, Slot, Weight};
use stowd_sdk::PerSlot;

use super::bins::OpenBins;

/// Fewer rows of closed bins are not worth a pass.
const FEWEST_TO_DROP: usize = 256;
/// The low bits of a row's slot say whether a rank and weights follow its size.
const RANKED: u64 = 1;
const WEIGHED: u64 = 2;
const FLAG_BITS: u32 = 2;
/// Six integers of at most 10 bytes.
const LONGEST_ROW: usize = 60;

#[derive(Clone, Copy)]
struct Row {
    seq: u64,
    slot: Slot,
    item: Item,
}

impl Row {
    /// Gives the length. The `seq` is written as the step from that of the row before.
    fn write(&self, previous_seq: u64, out: &mut [u8; LONGEST_ROW]) -> usize {
        let Item { size, rank, weight, bears, .. } = self.item;
        let (is_ranked, is_weighed) = (self.item.is_ranked(), self.item != Item::ranked(size, rank));
        let mut length = 0;
        let mut put = |number: u64| length += number.encode_var(&mut out[length..]);
        put(self.seq - previous_seq);
        put((self.slot.index() as u64) << FLAG_BITS
            | (u64::from(is_ranked) * RANKED)
            | (u64::from(is_weighed) * WEIGHED));
        put(size.nanos());
        if is_ranked {
            put(rank.nanos());
        }
        if is_weighed {
            put(weight.nanos());
            put(bears.nanos());
        }
        length
    }
}

/// A place between two rows.
#[derive(Clone, Copy, Default)]
struct Cursor {
    offset: usize,
    previous_seq: u64,
}

impl Cursor {
    /// `None` at the end.
    fn read(&mut self, bytes: &[u8]) -> Option<Row> {
        let mut take = || {
            let (number, length) = u64::decode_var(&bytes[self.offset..])?;
            self.offset += length;
            Some(number)
        };
        let (seq, slot, size) = (self.previous_seq + take()?, take()?, Size::from_nanos(take()?));
        let rank = if slot & RANKED != 0 { Some(Rank::from_nanos(take()?)) } else { None };
        let mut item = Item::with_rank(size, rank);
        if slot & WEIGHED != 0 {
            (item.weight, item.bears) = (Weight::from_nanos(take()?), Weight::from_nanos(take()?));
        }
        self.previous_seq = seq;
        Some(Row { seq, slot: Slot::new((slot >> FLAG_BITS) as u32), item })
    }
}

#[derive(Default)]
pub(super) struct Journal {
    /// The rows, in order of `seq`.
    bytes: Vec<u8>,
    last_seq: u64,
    rows: usize,
    rows_of_closed_bins: usize,
    /// All zero between passes, and kept for its memory.
    rows_left: PerSlot<u64>,
}

impl Journal {
    /// `bins` has the item in its bin already.
    pub fn add(&mut self, seq: u64, slot: Slot, item: Item, bins: &OpenBins) {
        let mut row = [0; LONGEST_ROW];
        let length = Row { seq, slot, item }.write(self.last_seq, &mut row);
        self.bytes.extend_from_slice(&row[..length]);
        (self.last_seq, self.rows) = (seq, self.rows + 1);
        if self.rows_of_closed_bins >= FEWEST_TO_DROP.max(self.rows / 2) {
            self.drop_closed_bins(bins);
        }
    }

    /// A bin with so many items has closed.
    pub fn closed(&mut self, items: u32) {
        self.rows_of_closed_bins += items as usize;
    }

    /// Takes out an item that is in an open bin. Gives it with its slot and with the bin's other
    /// items, oldest first.
    pub fn remove(&mut self, seq: u64, bins: &OpenBins) -> Option<(Slot, Item, Vec<Item>)> {
        let wanted = rows(&self.bytes).find(|row| row.seq >= seq).filter(|row| row.seq == seq)?;
        let held = bins.get(wanted.slot)?.items as usize;
        let of_slot: Vec<_> = rows(&self.bytes).filter(|row| row.slot == wanted.slot).collect();
        let of_bin = &of_slot[of_slot.len().saturating_sub(held)..];
        if of_bin.first()?.seq > seq {
            return None;
        }
        self.retain(|row| row.seq != seq);
        Some((
            wanted.slot,
            wanted.item,
            of_bin.iter().filter(|row| row.seq != seq).map(|row| row.item).collect(),
        ))
    }

    fn drop_closed_bins(&mut self, bins: &OpenBins) {
        // For each slot, how many later rows name it.
        let mut rows_left = std::mem::take(&mut self.rows_left);
        rows(&self.bytes).for_each(|row| rows_left[row.slot] += 1);
        self.retain(|row| {
            rows_left[row.slot] -= 1;
            bins.get(row.slot).is_some_and(|bin| rows_left[row.slot] < u64::from(bin.items))
        });
        (self.rows_left, self.rows_of_closed_bins) = (rows_left, 0);
    }

    /// Works in place. A step in `seq` that spans dropped rows grows by less than they took.
    fn retain(&mut self, mut keep: impl FnMut(&Row) -> bool) {
        let (mut from, mut to, mut bytes) = (Cursor::default(), Cursor::default(), [0; LONGEST_ROW]);
        self.rows = 0;
        while let Some(row) = from.read(&self.bytes) {
            if keep(&row) {
                let length = row.write(to.previous_seq, &mut bytes);
                self.bytes[to.offset..][..length].copy_from_slice(&bytes[..length]);
                to = Cursor { offset: to.offset + length, previous_seq: row.seq };
                self.rows += 1;
            }
        }
        self.bytes.truncate(to.offset);
        self.last_seq = to.previous_seq;
    }
}

fn rows(bytes: &[u8]) -> impl Iterator<Item = Row> {
    let mut cursor = Cursor::default();
    std::iter::from_fn(move || cursor.read(bytes))
}
