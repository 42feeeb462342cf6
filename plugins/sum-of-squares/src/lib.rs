//! `sum-of-squares` as a shared library.

mod heuristic;

stowd_sdk::export!(heuristic::SumOfSquares);
