//! Items and clock readings as bytes, so that a backlog is small and can go into a file.
//!
//! A record is a byte of flags and then the numbers that these announce. A plain item takes 13 bytes.

use std::time::Duration;

use stowd_core::LaneId;
use stowd_model::{Item, Rank, Size, Weight};

const TICK: u8 = 1;
const RANKED: u8 = 2;
const WEIGHED: u8 = 4;
const BEARS: u8 = 8;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Record {
    Item(LaneId, Item),
    /// The time, for closing idle bins.
    Tick(Duration),
}

impl Record {
    #[inline]
    pub fn write(self, batch: &mut Vec<u8>) {
        match self {
            Self::Tick(now) => {
                batch.push(TICK);
                batch.extend(u64::try_from(now.as_nanos()).unwrap_or(u64::MAX).to_le_bytes());
            }
            Self::Item(lane, item) => {
                let start = batch.len();
                batch.push(0);
                batch.extend(lane.to_le_bytes());
                batch.extend(item.size.nanos().to_le_bytes());
                for (flag, is_set, nanos) in [
                    (RANKED, item.is_ranked(), item.rank.nanos()),
                    (WEIGHED, item.weight != Weight::ZERO, item.weight.nanos()),
                    (BEARS, item.bears != Weight::UNLIMITED, item.bears.nanos()),
                ] {
                    if is_set {
                        batch[start] |= flag;
                        batch.extend(nanos.to_le_bytes());
                    }
                }
            }
        }
    }

    /// Takes the first record off a batch.
    pub fn read(batch: &mut &[u8]) -> Option<Self> {
        let [flags] = take(batch)?;
        if flags == TICK {
            return Some(Self::Tick(Duration::from_nanos(u64::from_le_bytes(take(batch)?))));
        }
        let lane = LaneId::from_le_bytes(take(batch)?);
        let size = Size::from_nanos(u64::from_le_bytes(take(batch)?));
        let mut optional = |flag| if flags & flag == 0 { None } else { take(batch).map(u64::from_le_bytes) };
        let item = Item::with_rank(size, optional(RANKED).map(Rank::from_nanos))
            .weighing(optional(WEIGHED).map_or(Weight::ZERO, Weight::from_nanos))
            .bearing(optional(BEARS).map_or(Weight::UNLIMITED, Weight::from_nanos));
        Some(Self::Item(lane, item))
    }
}

fn take<const N: usize>(bytes: &mut &[u8]) -> Option<[u8; N]> {
    let (first, rest) = bytes.split_first_chunk()?;
    *bytes = rest;
    Some(*first)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn records_are_read_as_they_were_written() {
        let item = Item::new(Size::MAX);
        let records = [
            Record::Item(0, item),
            Record::Tick(Duration::new(1_800_000_000, 7)),
            Record::Item(7, item.bearing(Weight::ZERO)),
            Record::Item(LaneId::MAX, Item::ranked(Size::ONE, Rank::ZERO).weighing(Weight::ONE)),
            Record::Item(1, Item::ranked(Size::ONE, Rank::MAX).weighing(Weight::MAX).bearing(Weight::ONE)),
        ];
        let mut batch = Vec::new();
        records.iter().for_each(|record| record.write(&mut batch));
        let mut unread = &batch[..];
        assert_eq!(Vec::from_iter(std::iter::from_fn(|| Record::read(&mut unread))), records);
    }
}
