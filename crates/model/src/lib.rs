//! Sizes, items, bins and the rules that the engine, the solver and every heuristic share.
#![warn(missing_docs)]

mod bin;
mod decimal;
mod item;
mod item_list;
mod limits;
mod mode;
mod problem;
mod rule;
mod size;
mod trial_bin;

pub use bin::{Bin, BinId, Slot};
pub use decimal::NumberError;
pub use item::Item;
pub use item_list::ItemList;
pub use limits::{BinType, Limit, Limits};
pub use mode::{Goal, Order};
pub use problem::{Problem, ProblemError};
pub use rule::Headroom;
pub use size::{Cost, Rank, Size, Weight};
pub use trial_bin::TrialBin;
