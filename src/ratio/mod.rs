//! When to solve, and what to log.

mod arrivals;
mod log_file;
mod recorder;
mod rotation;
mod worker;

pub use log_file::LogFile;
pub use recorder::Recorder;
pub use worker::FinishedJob;
