//! What comes down the conveyor.

use crate::{Rank, Size, Weight};

/// An item, as far as the rules care.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[repr(C)]
#[non_exhaustive]
pub struct Item {
    /// What it adds to a bin's load.
    pub size: Size,
    /// What orders it in a stack.
    pub rank: Rank,
    /// What it weighs; zero if it was not weighed.
    pub weight: Weight,
    /// The most weight that may rest on it, or [`Weight::UNLIMITED`].
    pub bears: Weight,
}

impl Item {
    /// An item that is ranked by its size.
    #[inline]
    pub fn new(size: Size) -> Self {
        Self::ranked(size, size.into())
    }

    /// An item with a rank of its own.
    #[inline]
    pub fn ranked(size: Size, rank: Rank) -> Self {
        Self { size, rank, weight: Weight::ZERO, bears: Weight::UNLIMITED }
    }

    /// An item as a feed gives it: with no rank, it is ranked by its size.
    #[inline]
    pub fn with_rank(size: Size, rank: Option<Rank>) -> Self {
        Self::ranked(size, rank.unwrap_or(size.into()))
    }

    /// The same item with this weight.
    #[inline]
    pub fn weighing(self, weight: Weight) -> Self {
        Self { weight, ..self }
    }

    /// The same item, on which at most this weight may rest.
    #[inline]
    pub fn bearing(self, bears: Weight) -> Self {
        Self { bears, ..self }
    }

    /// Whether the rank differs from the size.
    #[inline]
    pub fn is_ranked(self) -> bool {
        self.rank != self.size.into()
    }
}
