//! The totals that the costs of bins can add up to. With several kinds they are sparse at first, and a
//! bound may be moved on to the next one.

use crate::rules::{Cost, Rules};

/// How many of the least totals are listed.
const LISTED: usize = 4096;

#[derive(Clone, Debug)]
pub(super) struct Attainable {
    /// Rising from zero, with none missing.
    totals: Vec<Cost>,
}

impl Attainable {
    /// Lists the totals of about as many of the dearest bins as `bins`.
    pub fn new(rules: &Rules, costs: &[u64], bins: usize) -> Self {
        let end = if rules.step == rules.cheapest().into() {
            0
        } else {
            Cost::from(rules.dearest()) * bins as Cost
        };
        // For each cost, the first total to which adding it gives a new one.
        let (mut totals, mut bases) = (vec![0], vec![0; costs.len()]);
        while totals.len() < LISTED
            && let Some(next) =
                costs.iter().zip(&bases).map(|(&cost, &base)| totals[base] + Cost::from(cost)).min()
            && next <= end
        {
            for (&cost, base) in costs.iter().zip(&mut bases) {
                *base += usize::from(totals[*base] + Cost::from(cost) == next);
            }
            totals.push(next);
        }
        Self { totals }
    }

    /// The least cost that a solution can have, given that it has at least `bound`.
    pub fn round(&self, rules: &Rules, bound: Cost) -> Cost {
        let total = rules.signed(bound);
        match self.totals.binary_search(&total) {
            Err(above) if (1..self.totals.len()).contains(&above) => {
                rules.signed(self.totals[above - usize::from(!rules.packs)])
            }
            _ => rules.round(bound),
        }
    }
}

#[cfg(test)]
mod tests {
    use stowd_model::{Goal, Order, Problem, Size};

    use super::*;

    #[test]
    fn moves_a_bound_to_the_next_sum_of_bin_sizes() {
        let rounded = |goal, bounds: [Cost; 4]| {
            let rules = Rules::new(&Problem::new(goal, Order::Free, [10, 7].map(Size::from_nanos)).unwrap());
            bounds.map(|bound| Attainable::new(&rules, &rules.costs, 3).round(&rules, bound))
        };
        assert_eq!(rounded(Goal::Pack, [1, 11, 17, 32]), [7, 14, 17, 32]);
        assert_eq!(rounded(Goal::Cover, [-6, -13, -17, -32]), [0, -10, -17, -32]);
    }
}
