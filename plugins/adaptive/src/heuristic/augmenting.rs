//! A maximum [matching](super::matching) of bins that are compared by several ranks each.
//!
//! This is Kuhn's algorithm. Each of the baseline's bins takes a spare real bin that dominates it, or
//! else one whose present partner can move on to another, and so on along a path.

use std::ops::Range;

use stowd_sdk::Rank;

use super::lifting::Stack;

/// The lowest ranks of one side's bins, which are numbered as they are added.
#[derive(Default)]
pub struct Side {
    ranks: Vec<Rank>,
    of_bin: Vec<Range<usize>>,
}

impl Side {
    /// Does nothing if no item may be lifted.
    #[inline]
    pub fn add(&mut self, stack: &Stack, max_lift: usize) {
        if max_lift > 0 {
            let start = self.ranks.len();
            self.ranks.extend(stack.lowest_ranks(max_lift));
            self.of_bin.push(start..self.ranks.len());
        }
    }

    fn ranks(&self, bin: usize) -> &[Rank] {
        &self.ranks[self.of_bin[bin].clone()]
    }
}

#[derive(Default)]
pub struct AugmentingPaths {
    pub baseline: Side,
    pub real: Side,
    /// For each real bin, its match, and whether a search has passed it since the last success.
    partners: Vec<Option<usize>>,
    visited: Vec<bool>,
}

impl AugmentingPaths {
    pub fn clear(&mut self) {
        for side in [&mut self.baseline, &mut self.real] {
            side.ranks.clear();
            side.of_bin.clear();
        }
    }

    /// Pairs of a real bin and one of the baseline's. `fits` says whether such a pair's loads will do.
    pub fn maximum_matching(
        &mut self,
        fits: impl Fn(usize, usize) -> bool,
    ) -> impl Iterator<Item = (usize, usize)> {
        self.partners.clear();
        self.partners.resize(self.real.of_bin.len(), None);
        self.visited.clear();
        self.visited.resize(self.real.of_bin.len(), false);
        for of_baseline in 0..self.baseline.of_bin.len() {
            // Where one search failed the next would too, unless the matching has changed.
            if self.find_partner(of_baseline, &fits) {
                self.visited.fill(false);
            }
        }
        self.partners.iter().enumerate().filter_map(|(real, &partner)| Some((real, partner?)))
    }

    fn find_partner(&mut self, of_baseline: usize, fits: &impl Fn(usize, usize) -> bool) -> bool {
        let dominates = |paths: &Self, real: usize| {
            let (own, other) = (paths.real.ranks(real), paths.baseline.ranks(of_baseline));
            // A place that has no item yet is as good as any rank.
            own.len() <= other.len() && own.iter().zip(other).all(|(own, other)| own >= other)
        };
        let fitting = (0..self.partners.len()).filter(|&real| fits(real, of_baseline));
        let spare = fitting.clone().find(|&real| self.partners[real].is_none() && dominates(self, real));
        let found = spare.or_else(|| {
            fitting.clone().find(|&real| {
                if self.visited[real] || !dominates(self, real) {
                    return false;
                }
                self.visited[real] = true;
                self.partners[real].is_some_and(|partner| self.find_partner(partner, fits))
            })
        });
        found.inspect(|&real| self.partners[real] = Some(of_baseline)).is_some()
    }
}
