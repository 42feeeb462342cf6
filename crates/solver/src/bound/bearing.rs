//! The bins that `bears` forces.

use crate::pieces::Pieces;
use crate::rules::{Cost, Rules};

/// A bound for a whole list, by the better of two arguments.
pub(crate) fn by_bearing(rules: &Rules, pieces: &Pieces) -> Cost {
    by_weight(pieces).max(by_crushing(pieces)) as Cost * Cost::from(rules.cheapest())
}

/// Of the pieces that weigh and bear no more than some amount together, a bin holds that much weight
/// at most, since the lowest of them carries the others.
fn by_weight(pieces: &Pieces) -> u128 {
    let weighed = pieces.each().map(|(_, extras)| extras).filter(|extras| extras.weight > 0);
    let mut weak: Vec<(u64, u64)> = weighed
        .filter_map(|extras| Some((extras.bears.checked_add(extras.weight)?, extras.weight)))
        .collect();
    weak.sort_unstable();
    let mut total = 0_u128;
    let bins = |(amount, weight): (u64, u64)| {
        total += u128::from(weight);
        total.div_ceil(amount.into())
    };
    weak.into_iter().map(bins).fold(0, u128::max)
}

/// Pieces that all weigh more than some amount, and bear no more than it, need a bin each.
fn by_crushing(pieces: &Pieces) -> u128 {
    let fragile = pieces.each().map(|(_, extras)| extras).filter(|extras| extras.bears < extras.weight);
    let mut changes: Vec<(u64, i64)> =
        fragile.flat_map(|extras| [(extras.bears, 1), (extras.weight, -1)]).collect();
    changes.sort_unstable();
    let mut count = 0;
    let counts = changes.into_iter().map(|(_, change)| {
        count += change;
        count.unsigned_abs().into()
    });
    counts.fold(0, u128::max)
}
