//! The relaxation over the patterns found so far, for one demand.

use super::simplex::{Simplex, TOLERANCE};
use super::{Model, Pattern};
use crate::Budget;

/// A simplex over only the rows that are in demand.
#[derive(Debug)]
pub(super) struct Master {
    simplex: Simplex<Pattern>,
    /// The simplex's row for each right-hand side that is not zero.
    places: Vec<Option<u32>>,
}

impl Master {
    /// Some row is in demand. The patterns are cut down to what is there.
    pub fn new(model: &Model, sides: &[u64], patterns: &[Pattern]) -> Self {
        let demand = &sides[..model.rows.len()];
        let live = || (0..sides.len()).filter(|&row| sides[row] > 0);
        // The first basis when packing: each row in a bin of its own, and empty bins to make up the number.
        let alone = |row| match row {
            _ if row == model.bin_count_row() => {
                Some((Vec::new(), model.scaled(model.rules.cheapest().into())))
            }
            _ => (row < demand.len()).then(|| (vec![(row, 1)], model.scaled(model.cost(&[(row, 1)])))),
        };
        let simplex =
            Simplex::new(live().map(|row| (sides[row], model.rules.packs.then(|| alone(row)).flatten())));
        let mut this = Self { simplex, places: vec![None; sides.len()] };
        live().zip(0..).for_each(|(row, place)| this.places[row] = Some(place));
        let mut patterns: Vec<Pattern> =
            patterns.iter().filter_map(|pattern| model.within(pattern, demand)).collect();
        patterns.sort_unstable();
        patterns.dedup();
        patterns.into_iter().for_each(|pattern| this.add(model, pattern));
        this
    }

    pub fn solve(&mut self, budget: &Budget) -> Option<()> {
        self.simplex.solve(budget)
    }

    /// For each right-hand side, in bins of the dearest kind.
    pub fn duals(&self) -> Vec<f64> {
        self.places
            .iter()
            .map(|place| place.map_or(0.0, |place| self.simplex.duals()[place as usize]))
            .collect()
    }

    /// Adds those of the patterns that would lower the cost; false if none would.
    pub fn offer(&mut self, model: &Model, mut patterns: Vec<Pattern>) -> bool {
        let duals = self.duals();
        patterns.retain(|pattern| {
            let gain: f64 = model.entries(pattern).map(|(row, copies)| duals[row] * copies as f64).sum();
            gain > model.scaled(model.cost(pattern)) + 10.0 * TOLERANCE
        });
        let wanted = !patterns.is_empty();
        patterns.into_iter().for_each(|pattern| self.add(model, pattern));
        wanted
    }

    fn add(&mut self, model: &Model, pattern: Pattern) {
        let entries = model
            .entries(&pattern)
            .filter_map(|(row, copies)| Some((self.places[row]?, copies as f32)))
            .collect();
        let cost = model.scaled(model.cost(&pattern));
        self.simplex.add(pattern, entries, cost);
    }

    /// The patterns in use, each with how often.
    pub fn fractions(&self) -> Vec<(Pattern, f64)> {
        let used = self.simplex.solution().filter(|&(pattern, value)| !pattern.is_empty() && value > 1e-3);
        used.map(|(pattern, value)| (pattern.clone(), value)).collect()
    }

    /// The patterns most worth starting from with a smaller demand.
    pub fn best_patterns(&self) -> Vec<Pattern> {
        let mut added: Vec<_> = self.simplex.added().collect();
        added.sort_by(|one, other| one.1.total_cmp(&other.1));
        added.into_iter().take(3 * self.simplex.duals().len()).map(|(pattern, _)| pattern.clone()).collect()
    }
}
