//! The items in a lane's open bins, kept so that one can be taken out again.
//!
//! Items are placed often and removed seldom, so placing only appends a row, and removing reads them
//! all. A row has its numbers without their leading zero bytes, about 10 bytes for a plain item.
//!
//! Nothing is erased when a bin closes. An open bin with n items owns the last n rows that name its
//! slot, and any earlier such row is of a bin that has gone. Those rows are dropped once they are half
//! of all.

use stowd_model::{Item, Rank, Size, Slot, Weight};
use stowd_sdk::PerSlot;

use super::bins::OpenBins;

/// Fewer rows of closed bins are not worth a pass.
const FEWEST_TO_DROP: usize = 256;
/// A row starts with two bytes, which hold the lengths of its step in `seq`, its slot and its size,
/// and then these flags, in four bits each. A rank and weights follow in full.
const HEADER: usize = 2;
const RANKED: usize = 1 << 12;
const WEIGHED: usize = 1 << 13;
const WORD: usize = size_of::<u64>();
const LONGEST_ROW: usize = HEADER + 6 * WORD;

#[derive(Clone, Copy)]
struct Row {
    seq: u64,
    slot: Slot,
    item: Item,
}

impl Row {
    /// Gives the length. `out` has room for the longest row.
    #[inline(always)]
    fn write(&self, previous_seq: u64, out: &mut [u8]) -> usize {
        let Item { size, rank, weight, bears, .. } = self.item;
        let (mut header, mut end) = (0, HEADER);
        let mut put = |number: u64, length: usize| {
            out[end..][..WORD].copy_from_slice(&number.to_le_bytes());
            end += length;
        };
        for (shift, number) in
            [(0, self.seq - previous_seq - 1), (4, self.slot.index() as u64), (8, size.nanos())]
        {
            let length = WORD - number.leading_zeros() as usize / 8;
            header |= length << shift;
            put(number, length);
        }
        if self.item.is_ranked() {
            header |= RANKED;
            put(rank.nanos(), WORD);
        }
        if self.item != Item::ranked(size, rank) {
            header |= WEIGHED;
            put(weight.nanos(), WORD);
            put(bears.nanos(), WORD);
        }
        out[..HEADER].copy_from_slice(&(header as u16).to_le_bytes());
        end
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
        if self.offset == bytes.len() {
            return None;
        }
        let mut take = |length: usize| {
            self.offset += length;
            bytes[self.offset - length..self.offset]
                .iter()
                .rfold(0, |number, &byte| number << 8 | u64::from(byte))
        };
        let header = take(HEADER) as usize;
        let [step, slot, size] = [0, 4, 8].map(|shift| take(header >> shift & 0xf));
        let rank = (header & RANKED != 0).then(|| Rank::from_nanos(take(WORD)));
        let mut item = Item::with_rank(Size::from_nanos(size), rank);
        if header & WEIGHED != 0 {
            (item.weight, item.bears) = (Weight::from_nanos(take(WORD)), Weight::from_nanos(take(WORD)));
        }
        self.previous_seq += step + 1;
        Some(Row { seq: self.previous_seq, slot: Slot::new(slot as u32), item })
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
    #[inline(always)]
    pub fn add(&mut self, seq: u64, slot: Slot, item: Item, bins: &OpenBins) {
        let start = self.bytes.len();
        self.bytes.extend_from_slice(&[0; LONGEST_ROW]);
        let length = Row { seq, slot, item }.write(self.last_seq, &mut self.bytes[start..][..LONGEST_ROW]);
        self.bytes.truncate(start + length);
        (self.last_seq, self.rows) = (seq, self.rows + 1);
        if self.rows_of_closed_bins >= FEWEST_TO_DROP.max(self.rows / 2) {
            self.drop_closed_bins(bins);
        }
    }

    /// A bin with so many items has closed.
    #[inline]
    pub fn closed(&mut self, items: u32) {
        self.rows_of_closed_bins += items as usize;
    }

    /// Takes out an item that is in an open bin. Gives it with its slot and with the bin's other
    /// items, oldest first.
    pub fn remove(&mut self, seq: u64, bins: &OpenBins) -> Option<(Slot, Item, Vec<Item>)> {
        let wanted = rows(&self.bytes).find(|row| row.seq >= seq).filter(|row| row.seq == seq)?;
        let held = bins.items(wanted.slot) as usize;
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

    #[cold]
    fn drop_closed_bins(&mut self, bins: &OpenBins) {
        // For each slot, how many later rows name it.
        let mut rows_left = std::mem::take(&mut self.rows_left);
        rows(&self.bytes).for_each(|row| rows_left[row.slot] += 1);
        self.retain(|row| {
            rows_left[row.slot] -= 1;
            rows_left[row.slot] < u64::from(bins.items(row.slot))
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
