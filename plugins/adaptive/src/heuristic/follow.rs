//! The cautious move when covering: do in the real bins what the baseline does in its own.
//!
//! First fit's own rule would not do: from other open bins it takes another course, and can end
//! many bins away.
//!
//! **The invariant.** This move never raises the [risk](super::risk). By the baseline's chosen bin:
//!
//! - It is matched. The item goes into its match, which either still dominates it, or is covered
//!   first and so pays for leaving it unmatched.
//! - It is new. The item goes into a spare or new bin of the largest size, which then dominates it.
//!   Where items may be lifted it must be a new one, since a spare bin's other ranks would count too.
//! - It is unmatched. Its potential is counted already, so any spare or new bin will do.

use stowd_sdk::{Bin, Item, Setup};

use super::baseline::Baseline;
use super::bins::{Bins, Move};
use super::lifting::max_lift;
use super::matching::{Matching, is_unlikely_to_cover};
use super::rating::RatedBin;
use super::waste_table::WasteTable;

/// The match of the baseline's bin, or else the table's pick of the spare bins and a new one.
pub fn follow(
    setup: &Setup,
    table: &WasteTable,
    bins: &Bins,
    baseline: &Baseline,
    matching: &mut Matching,
    item: Item,
) -> Move {
    let shortlist = bins.shortlist();
    // A bin that the baseline has yet to open needs no match, and nor does one that the risk leaves out.
    let is_short = bins.are_short_of_positions(setup);
    let needs_match = |bin: &Bin| bin.items > 0 && !(is_short && is_unlikely_to_cover(setup, table, bin));
    let real = shortlist.iter().map(|rated| bins.stack(rated.bin));
    matching.compute(setup, table, baseline.bins(), real, needs_match);
    if let Some(index) = matching.match_of(baseline.chosen_index()) {
        return Move::to(shortlist[index].bin);
    }

    let new = Bin::empty(setup.problem.largest());
    let baseline_opens_bin = baseline.chosen().bin.items == 0;
    let can_stand_for_new = |bin: &Bin| bin.capacity == new.capacity && max_lift(&setup.problem) == 0;
    let waste_after = |rated: &RatedBin| table.rate_with(rated, item, table.mix.grid.row(item.rank)).waste;
    let spare =
        shortlist.iter().enumerate().filter(|&(index, _)| matching.is_spare(index)).map(|(_, rated)| rated);
    let cheapest_spare = spare
        .clone()
        .filter(|rated| setup.problem.accepts(&rated.bin, item))
        .filter(|rated| !baseline_opens_bin || can_stand_for_new(&rated.bin))
        .map(|rated| (rated.bin, waste_after(rated) - rated.rating.waste))
        .min_by(|a, b| a.1.total_cmp(&b.1));

    // The baseline has as few positions, and its chosen bin is unmatched, so at the limit a real bin
    // is spare, and evicting it undoes no match.
    let to_evict = spare
        .min_by(|a, b| a.rating.closing_loss.total_cmp(&b.rating.closing_loss))
        .filter(|_| bins.are_at_limit(setup));
    let eviction_loss = to_evict.map_or(0.0, |rated| rated.rating.closing_loss);
    match cheapest_spare {
        Some((bin, cost)) if cost <= waste_after(&table.rate(bins.stack(new))) + eviction_loss => {
            Move::to(bin)
        }
        _ => Move { bin: new, evict: to_evict.map(|rated| rated.bin.slot) },
    }
}
