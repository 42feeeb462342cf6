//! How many bins compete for the same items.
//!
//! Two bins with the same room want the same items, so one of them must wait. Bins that would settle for
//! a near fit also compete, in part, with those whose room is near theirs. Counting both spreads the
//! rooms out, as the sum-of-squares heuristic does by counting the first.

use super::waste_table::HoldingCost;

/// How far apart two rooms compete, in largest bins, times the root of the chance of ending.
const REACH: f32 = 0.8;
/// In largest bins; it makes a position's price comparable with a chance of ending.
const TYPICAL_CLOSING_LOSS: f32 = 0.5;
/// What a bin in the next cell counts for. It falls off linearly from there.
const NEIGHBOUR: f32 = 0.4;

/// For each cell of room, the bins that have it or one near it.
#[derive(Default)]
pub struct Crowding {
    by_cell: Vec<f32>,
    /// What a bin counts for at each distance in cells.
    by_distance: Vec<f32>,
}

impl Crowding {
    /// Starts over with no bin.
    pub fn reset(&mut self, cells: usize, holding_cost: HoldingCost) {
        // A bin weighs the waste of a loose fit against the wait for a closer one, which is inversely as
        // long. So the fit that it settles for is as loose as the root of the cost of waiting.
        let impatience = holding_cost.end_chance + holding_cost.position_price / TYPICAL_CLOSING_LOSS;
        let reach = REACH * cells as f32 * impatience.sqrt();
        self.by_cell.clear();
        self.by_cell.resize(cells + 1, 0.0);
        self.by_distance.clear();
        self.by_distance.reserve(cells + 1);
        self.by_distance.push(1.0);
        let near = (1..=cells).map(|distance| NEIGHBOUR * (1.0 - distance as f32 / reach));
        self.by_distance.extend(near.take_while(|&share| share > 0.0));
    }

    pub fn add(&mut self, cell: usize) {
        self.count(cell, 1.0);
    }

    pub fn remove(&mut self, cell: usize) {
        self.count(cell, -1.0);
    }

    /// The competitors of a bin in this cell. `counted_at` is where the bin itself was added, if it was.
    #[inline]
    pub fn competitors(&self, cell: usize, counted_at: Option<usize>) -> f32 {
        let itself = counted_at.and_then(|own| self.by_distance.get(own.abs_diff(cell)));
        self.by_cell[cell] - itself.unwrap_or(&0.0)
    }

    fn count(&mut self, cell: usize, bins: f32) {
        let Some((below, from_cell)) = self.by_cell.split_at_mut_checked(cell) else { return };
        let add = |(count, share): (&mut f32, &f32)| *count += bins * share;
        from_cell.iter_mut().zip(&self.by_distance).for_each(add);
        below.iter_mut().rev().zip(self.by_distance.iter().skip(1)).for_each(add);
    }
}
