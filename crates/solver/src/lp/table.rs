//! The dynamic program behind pricing: the most that a part-filled bin can still gain.

use num_integer::Integer;

use super::Model;
use crate::Budget;

/// What the gains of all rows may add up to, either way, before rounding.
pub(crate) const MAX_GAIN: i32 = 1 << 27;
/// The gain of a bin that cannot be covered. Real gains stay within half of it.
pub(crate) const NEVER: i32 = -8 * MAX_GAIN;
/// The most entries in one table.
const MAX_ENTRIES: usize = 1 << 21;

/// Best gains by last row and room left, over a grid of loads.
///
/// Sizes are rounded to the grid in the bin's favour, so an entry is never too low. It is exact
/// when the grid is as fine as the sizes.
#[derive(Debug)]
pub(super) struct Table {
    /// What each row takes of the resource that the table is for, and the most room that it is asked about.
    sizes: Vec<u64>,
    room: u64,
    /// The size of a grid step.
    unit: u64,
    /// The grid step at which nothing is rounded.
    finest: u64,
    width: usize,
    /// The rows in use, rising.
    pub live: Vec<usize>,
    /// One line for each live row, for what may go on top of it, then one for an empty bin.
    above: Vec<i32>,
    /// The same, where the row itself may be taken too.
    from: Vec<i32>,
}

impl Table {
    /// A size may be zero only when packing.
    pub fn new(sizes: Vec<u64>, room: u64, steps: u64) -> Self {
        let finest = sizes.iter().fold(0, |unit: u64, size| unit.gcd(size)).max(1);
        let unit = if room / finest <= 2 * steps { finest } else { room.div_ceil(steps) };
        Self { sizes, room, unit, finest, width: 0, live: Vec::new(), above: Vec::new(), from: Vec::new() }
    }

    /// Halves the grid step, as far as memory allows and the sizes call for.
    pub fn refine(&mut self) {
        let unit = if self.unit < 3 * self.finest { self.finest } else { self.unit / 2 };
        if self.room / unit < (MAX_ENTRIES / (self.sizes.len() + 1)) as u64 {
            self.unit = unit;
        }
    }

    pub fn room(&self) -> u64 {
        self.room
    }

    #[inline]
    pub fn size(&self, row: usize) -> u64 {
        self.sizes[row]
    }

    pub fn entries(&self) -> usize {
        self.above.len()
    }

    /// The most that can be gained in `room` on top of the live row `last`, or in an empty bin.
    #[inline]
    pub fn best(&self, model: &Model, last: Option<usize>, room: u64) -> i32 {
        self.above[last.unwrap_or(self.live.len()) * self.width + model.copies(self.unit, room) as usize]
    }

    /// Fills the table for the given rows; `None` if the budget ends first.
    pub fn fill(&mut self, model: &Model, gains: &[i32], stock: &[u64], budget: &Budget) -> Option<()> {
        self.live.clear();
        self.live.extend((0..stock.len()).filter(|&row| stock[row] > 0));
        let count = self.live.len();
        let width = model.copies(self.unit, self.room) as usize + 1;
        self.width = width;
        self.above.resize((count + 1) * width, 0);
        self.from.resize(count * width, 0);
        let mut spare = vec![0; width];
        for at in (0..count).rev().chain([count]) {
            if at % 64 == 63 && budget.is_spent() {
                return None;
            }
            let line = &mut self.above[at * width..][..width];
            line.fill(if model.rules.packs { 0 } else { NEVER });
            line[0] = 0;
            let (first, top) = self.live.get(at).map_or((0, u64::MAX), |&row| (at + 1, model.rows[row].rank));
            // A row that may rest on one merged already is part of that one's line.
            let mut lowest = 0;
            for next in first..count {
                let rank = model.rows[self.live[next]].rank;
                if (lowest..=top).contains(&rank) {
                    raise(line, &self.from[next * width..][..width], 0);
                    lowest = rank + 1;
                }
            }
            let Some(&row) = self.live.get(at) else { break };
            let from = &mut self.from[at * width..][..width];
            from.copy_from_slice(line);
            let size = self.sizes[row];
            let mut left = stock[row].min(model.copies(model.rows[row].size, model.rooms[0]));
            // Batches of 1, 2, 4, ... copies make up every number of them.
            let mut batch = 1;
            while left > 0 {
                let copies = left.min(batch);
                let steps = model.copies(self.unit, size.saturating_mul(copies)).min(width as u64) as usize;
                let gain = (i64::from(gains[row]) * copies as i64) as i32;
                spare.copy_from_slice(from);
                raise(&mut from[steps..], &spare, gain);
                if !model.rules.packs {
                    from[..steps].iter_mut().for_each(|entry| *entry = gain.max(*entry));
                }
                (left, batch) = (left - copies, 2 * batch);
            }
        }
        Some(())
    }
}

#[inline]
fn raise(line: &mut [i32], other: &[i32], gain: i32) {
    line.iter_mut().zip(other).for_each(|(entry, other)| *entry = (other + gain).max(*entry));
}
