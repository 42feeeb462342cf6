//! First fit (Manyem, sections 2.3 and 3.2).

use stowd_sdk::{Bin, Choice, Closing, FirstFitIndex, Goal, Guarantee, Heuristic, Info, Item, Limit, Setup};

pub struct FirstFit {
    setup: Setup,
    bins: FirstFitIndex,
}

impl Heuristic for FirstFit {
    const INFO: Info =
        Info::new("first-fit", "The oldest open bin that takes the item, or a new one").limits(Limit::ALL);

    fn new(setup: &Setup) -> Result<Self, String> {
        Ok(Self { setup: setup.clone(), bins: FirstFitIndex::new(setup) })
    }

    fn decide(&mut self, item: Item, _: &mut Closing) -> Choice {
        Choice::open_or_new(self.bins.first(item), self.setup.problem.new_bin(item))
    }

    fn opened(&mut self, bin: &Bin) {
        self.bins.insert(bin);
    }

    fn changed(&mut self, bin: &Bin) {
        self.bins.update(bin);
    }

    fn closed(&mut self, bin: &Bin) {
        self.bins.remove(bin);
    }

    fn guarantee(&self) -> Option<Guarantee> {
        let Setup { problem, max_open, ranked, .. } = &self.setup;
        // With `max_lift` 0 the problem is that of `stack`. Nothing is proven under any other limit.
        if problem.has_limits() && (problem.max_lift() != Some(0) || problem.limits_in_force().count() > 1) {
            return None;
        }
        let classic = problem.bins().len() == 1 && max_open.is_none();
        match (problem.goal(), self.setup.is_stacked()) {
            // Dósa, Tuza and Ye.
            (Goal::Pack, true) if classic && !ranked => Some(Guarantee::new(2.0 + 1.0 / 6.0, 0.0)),
            // Dósa and Sgall.
            (Goal::Pack, false) if classic => Some(Guarantee::new(1.7, 0.0)),
            // Any two bins together hold more than one can.
            (Goal::Pack, false) if max_open.is_none() => Some(Guarantee::new(2.0, 1.0)),
            // One bin is open at a time, and a covered one holds less than two.
            (Goal::Cover, false) => Some(Guarantee::new(2.0, 1.0)),
            _ => None,
        }
    }
}
