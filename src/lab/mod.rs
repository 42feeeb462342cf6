//! Offline work: whole feeds, generated lists, comparisons and experiments.

mod compare;
mod experiment;
mod generate;
mod recorded;
mod stored;

pub use compare::{Comparison, Trial};
pub use experiment::Experiment;
pub use generate::{ListKind, Shape};
pub use recorded::{Extent, Recorded};
pub use stored::StoredFeed;
