//! The exact quantities: size, rank, weight and cost.

use std::fmt;
use std::ops::{Add, Sub};
use std::str::FromStr;

use crate::decimal::{self, NumberError};

macro_rules! quantity {
    ($(#[$doc:meta])* $name:ident) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
        #[repr(transparent)]
        pub struct $name(u64);

        impl $name {
            /// Nothing.
            pub const ZERO: Self = Self(0);
            /// One of the user's units.
            pub const ONE: Self = Self(decimal::UNIT);
            /// The most that an item or a bin can have, 10^9 units.
            pub const MAX: Self = Self(decimal::MAX);

            /// From billionths of the user's unit.
            #[inline]
            pub const fn from_nanos(nanos: u64) -> Self {
                Self(nanos)
            }

            /// In billionths of the user's unit.
            #[inline]
            pub const fn nanos(self) -> u64 {
                self.0
            }

            /// The nearest float, for display and estimates only.
            #[inline]
            pub fn to_f64(self) -> f64 {
                self.0 as f64 / decimal::UNIT as f64
            }
        }

        impl fmt::Display for $name {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                decimal::format(self.0, f)
            }
        }

        impl fmt::Debug for $name {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                decimal::format(self.0, f)
            }
        }
    };
}

quantity! {
    /// How much of a bin an item fills; also a bin's capacity and load. Exact to nine decimals.
    Size
}

quantity! {
    /// What the stacking rule compares: an item rests only on one of equal or higher rank.
    Rank
}

quantity! {
    /// What an item weighs, and what a bin or an item can carry. Exact to nine decimals.
    Weight
}

quantity! {
    /// What a bin adds to the value. Exact to nine decimals.
    Cost
}

impl Weight {
    /// As a limit, none at all. It is above every weight, and no weight reduces it.
    pub const UNLIMITED: Self = Self(u64::MAX);

    /// This limit, if it is one.
    #[inline]
    pub fn limit(self) -> Option<Self> {
        (self != Self::UNLIMITED).then_some(self)
    }
}

impl FromStr for Weight {
    type Err = NumberError;

    fn from_str(text: &str) -> Result<Self, NumberError> {
        decimal::parse(text).map(Self)
    }
}

impl FromStr for Cost {
    type Err = NumberError;

    fn from_str(text: &str) -> Result<Self, NumberError> {
        text.parse().map(|size: Size| Self(size.0))
    }
}

impl FromStr for Size {
    type Err = NumberError;

    fn from_str(text: &str) -> Result<Self, NumberError> {
        match decimal::parse(text)? {
            0 => Err(NumberError::Zero),
            nanos => Ok(Self(nanos)),
        }
    }
}

impl FromStr for Rank {
    type Err = NumberError;

    fn from_str(text: &str) -> Result<Self, NumberError> {
        decimal::parse(text).map(Self)
    }
}

impl From<Size> for Rank {
    #[inline]
    fn from(size: Size) -> Self {
        Self(size.0)
    }
}

/// Saturates, far above any legal load.
impl Add for Size {
    type Output = Self;

    #[inline]
    fn add(self, other: Self) -> Self {
        Self(self.0.saturating_add(other.0))
    }
}

/// Saturates at zero.
impl Sub for Size {
    type Output = Self;

    #[inline]
    fn sub(self, other: Self) -> Self {
        Self(self.0.saturating_sub(other.0))
    }
}

/// Saturates, at 18 times [`Weight::MAX`].
impl Add for Weight {
    type Output = Self;

    #[inline]
    fn add(self, other: Self) -> Self {
        Self(self.0.saturating_add(other.0))
    }
}

/// Saturates at zero, and leaves [`Weight::UNLIMITED`] as it is.
impl Sub for Weight {
    type Output = Self;

    #[inline]
    fn sub(self, other: Self) -> Self {
        if self == Self::UNLIMITED { self } else { Self(self.0.saturating_sub(other.0)) }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn decimals_add_up_exactly() {
        let size = |text: &str| text.parse::<Size>().unwrap();
        assert_eq!(size("0.7") + size("0.2") + size("0.1"), Size::ONE);
    }

    #[test]
    fn prints_the_shortest_form() {
        for text in ["1", "100", "0.000000001", "12.05", "1000000000"] {
            assert_eq!(text.parse::<Size>().unwrap().to_string(), text);
        }
        assert_eq!(Size::ZERO.to_string(), "0");
    }

    #[test]
    fn a_rank_may_be_zero_and_a_size_may_not() {
        assert_eq!("0".parse(), Ok(Rank::ZERO));
        assert_eq!("0".parse::<Size>(), Err(NumberError::Zero));
    }
}
