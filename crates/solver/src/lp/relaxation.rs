//! Column generation, with Wentges's smoothing of the duals.

use fastrand::Rng;

use super::cuts::{SLOTS, separate};
use super::master::Master;
use super::{Certificate, Model, Pattern, Pricer};
use crate::Budget;
use crate::rules::Cost;

/// How far duals are drawn from the master's to the best so far. They then swing less, and need
/// fewer rounds.
const PULL: f64 = 0.5;
/// The most columns from one round of pricing, for each bin size.
const COLUMNS: usize = 40;
/// The relaxation counts as solved when the master is within this share of the room between the
/// bound and the next possible cost. Branching prunes by that room, so most of it is worth finding.
const SETTLED_SHARE: f64 = 0.3;
/// The most cuts from one round of separation.
const CUTS: usize = 8;

/// What a relaxation starts from.
#[derive(Clone, Debug)]
pub(crate) struct Start {
    patterns: Vec<Pattern>,
    duals: Vec<f64>,
}

impl Start {
    /// Some legal bins, and prices in proportion to what a row takes of a bin.
    pub fn new(model: &Model, patterns: Vec<Pattern>) -> Self {
        Self { patterns, duals: model.shares().into_iter().chain([0.0; SLOTS + 1]).collect() }
    }
}

/// The relaxation for one demand, as far as it has been solved.
#[derive(Debug)]
pub(crate) struct Relaxation {
    demand: Vec<u64>,
    /// The fewest bins that hold it, or the most that it covers.
    bins: Option<u64>,
    /// The best bound so far, not yet rounded to a possible cost, and what proves it.
    proof: Option<(Cost, Certificate)>,
    /// Its duals become those of the proof.
    start: Start,
    /// Not built while the first duals may be enough.
    master: Option<Master>,
}

impl Relaxation {
    /// Some row is in demand. A start that comes from a limit on the bins needs one here too.
    pub fn new(demand: Vec<u64>, bins: Option<u64>, start: Start) -> Self {
        Self { demand, bins, proof: None, start, master: None }
    }

    /// The least cost that a solution can have, if anything is proven.
    pub fn bound(&self, model: &Model) -> Option<Cost> {
        self.proof.as_ref().map(|(bound, _)| model.round(*bound))
    }

    pub fn certificate(&self) -> Option<&Certificate> {
        self.proof.as_ref().map(|(_, certificate)| certificate)
    }

    /// The patterns of the fractional solution, each with how often it is used.
    pub fn fractions(&self) -> Vec<(Pattern, f64)> {
        self.master.as_ref().map_or_else(Vec::new, Master::fractions)
    }

    /// A start for a smaller demand.
    pub fn start(&self) -> Start {
        let patterns = self.master.as_ref().map_or_else(Vec::new, Master::best_patterns);
        Start { patterns, duals: self.start.duals.clone() }
    }

    /// Raises the bound until it is `enough` or can rise no further. `None` if the budget ends
    /// first; another call then goes on from there.
    pub fn solve(&mut self, pricer: &mut Pricer, enough: Cost, budget: &Budget) -> Option<()> {
        let sides = self.sides(&pricer.model);
        if self.master.is_none() {
            let found = self.price(pricer, self.start.duals.clone(), 1, budget)?;
            self.start.patterns.extend(found);
        }
        let mut pull = PULL;
        while self.bound(&pricer.model).is_none_or(|bound| bound < enough) {
            let master =
                self.master.get_or_insert_with(|| Master::new(&pricer.model, &sides, &self.start.patterns));
            master.solve(budget)?;
            let mut duals = master.duals();
            if self.is_settled(&pricer.model, &duals) {
                break;
            }
            duals.iter_mut().zip(&self.start.duals).for_each(|(dual, best)| *dual += pull * (best - *dual));
            let found = self.price(pricer, duals, COLUMNS, budget)?;
            if self.master.as_mut()?.offer(&pricer.model, found) {
                pull = PULL;
            } else if pull == 0.0 {
                break;
            } else {
                pull = 0.0;
            }
        }
        Some(())
    }

    /// Swaps idle cuts for some that the fractional solution breaks, and starts over with them.
    /// False if there are none, or no slot is free.
    ///
    /// Any other relaxation of the model is void afterwards.
    pub fn cut(&mut self, model: &mut Model, rng: &mut Rng, budget: &Budget) -> bool {
        let Some(master) = &self.master else { return false };
        let (rows, mut start) = (model.rows.len(), self.start());
        let duals = master.duals();
        let sides = self.sides(model);
        let mut idle: Vec<usize> = (0..SLOTS).filter(|slot| duals[rows + slot] > -1e-6).collect();
        rng.shuffle(&mut idle);
        idle.sort_by_key(|slot| sides[rows + slot] > 0);
        let sets = separate(&self.demand, &master.fractions(), rng, budget);
        if idle.is_empty() || sets.is_empty() {
            return false;
        }
        for (slot, set) in idle.into_iter().zip(sets).take(CUTS) {
            model.cuts.set(slot, &set);
            start.duals[rows + slot] = 0.0;
        }
        *self = Self::new(std::mem::take(&mut self.demand), self.bins, start);
        true
    }

    fn sides(&self, model: &Model) -> Vec<u64> {
        model.sides(&self.demand, self.bins.unwrap_or(0))
    }

    /// Whether more columns could change neither the rounded bound nor, by much, the room below it.
    fn is_settled(&self, model: &Model, duals: &[f64]) -> bool {
        let objective: f64 =
            duals.iter().zip(self.sides(model)).map(|(dual, copies)| dual * copies as f64).sum();
        self.proof.as_ref().is_some_and(|&(bound, _)| {
            objective - model.scaled(bound)
                <= SETTLED_SHARE * model.scaled(model.round(bound) - bound) + 1e-6 * objective.abs()
        })
    }

    fn price(
        &mut self,
        pricer: &mut Pricer,
        duals: Vec<f64>,
        wanted: usize,
        budget: &Budget,
    ) -> Option<Vec<Pattern>> {
        let (certificate, found) = pricer.price(&duals, &self.sides(&pricer.model), wanted, budget)?;
        if let Some(bound) = certificate.bound(&pricer.model.rules, &pricer.model.costs, certificate.total)
            && self.proof.as_ref().is_none_or(|&(best, _)| bound > best)
        {
            (self.proof, self.start.duals) = (Some((bound, certificate)), duals);
        }
        Some(found)
    }
}
