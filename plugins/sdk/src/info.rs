//! What a heuristic says of itself.

use crate::{Goal, Limit, Order, Problem};

/// A heuristic's name, and what it can be set on.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Info {
    /// The name in configs and logs.
    pub name: &'static str,
    /// One line for `stowd plugins`.
    pub summary: &'static str,
    /// The problems it handles.
    pub supports: Support,
    /// The parameters it takes.
    pub params: &'static [Param],
    /// The limits that it obeys.
    pub limits: &'static [Limit],
}

impl Info {
    /// A heuristic for every goal and order, with no parameters and no limits.
    pub const fn new(name: &'static str, summary: &'static str) -> Self {
        Self { name, summary, supports: Support::ALL, params: &[], limits: &[] }
    }

    /// Narrows the problems it handles.
    pub const fn supports(self, supports: Support) -> Self {
        Self { supports, ..self }
    }

    /// Declares its parameters. The host refuses any other.
    pub const fn params(self, params: &'static [Param]) -> Self {
        Self { params, ..self }
    }

    /// Declares the limits that it obeys; the host refuses it on a problem with any other. A
    /// heuristic that finds open bins through the indexes or [`Problem::accepts`], and sizes new
    /// ones by [`Problem::new_bin`], obeys [`Limit::ALL`].
    pub const fn limits(self, limits: &'static [Limit]) -> Self {
        Self { limits, ..self }
    }
}

/// One entry of `heuristic.params`.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Param {
    /// Its key.
    pub name: &'static str,
    /// Its value when the user sets none.
    pub default: &'static str,
    /// One line for `stowd plugins`.
    pub help: &'static str,
}

impl Param {
    /// Declares a parameter.
    pub const fn new(name: &'static str, default: &'static str, help: &'static str) -> Self {
        Self { name, default, help }
    }
}

/// A set of problems: pairs of goal and order, with one bin size or with several too.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(transparent)]
pub struct Support(u32);

impl Support {
    const SEVERAL_SIZES: u32 = 1 << 16;
    /// The orders of the first header, whose bits are `goal * 3 + order`.
    const FIRST_ORDERS: u32 = 3;

    /// Packing, under every order.
    pub const PACK: Self = Self(0b000_111 | Self::SEVERAL_SIZES);
    /// Covering, under every order.
    pub const COVER: Self = Self(0b111_000 | Self::SEVERAL_SIZES);
    /// Every problem.
    pub const ALL: Self = Self::PACK.and(Self::COVER);

    /// One goal under one order.
    pub const fn only(goal: Goal, order: Order) -> Self {
        Self(Self::bit(goal, order) | Self::SEVERAL_SIZES)
    }

    /// These problems and those too.
    pub const fn and(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }

    /// The same goals and orders, with a single bin size only.
    pub const fn one_size(self) -> Self {
        Self(self.0 & !Self::SEVERAL_SIZES)
    }

    /// Whether this goal is handled under this order.
    pub const fn has(self, goal: Goal, order: Order) -> bool {
        self.0 & Self::bit(goal, order) != 0
    }

    /// Whether several bin sizes are handled.
    pub const fn has_several_sizes(self) -> bool {
        self.0 & Self::SEVERAL_SIZES != 0
    }

    /// Whether the problem is in the set.
    pub fn contains(self, problem: &Problem) -> bool {
        self.has(problem.goal(), problem.order()) && (self.has_several_sizes() || problem.bins().len() == 1)
    }

    /// Without the bits that the first header left unused, which a plugin of its time may have set.
    pub(crate) const fn of_first_header(self) -> Self {
        Self(self.0 & Self::ALL.0)
    }

    const fn bit(goal: Goal, order: Order) -> u32 {
        Self::bit_of(goal as u32, order as u32)
    }

    /// `STOWD_SUPPORTS` of the header. Orders 3 to 7 have a pair of bits each, from 6 to 15.
    const fn bit_of(goal: u32, order: u32) -> u32 {
        1 << if order < Self::FIRST_ORDERS { goal * Self::FIRST_ORDERS + order } else { order * 2 + goal }
    }
}

const _: () = assert!(Goal::ALL.len() == 2 && Order::ALL.len() <= 8, "`Support` has no bits for more");

#[cfg(test)]
mod tests {
    use super::Support;

    #[test]
    fn two_goals_under_eight_orders_each_have_a_bit_of_their_own() {
        let mut bits: Vec<_> = (0..16).map(|mode| Support::bit_of(mode / 8, mode % 8)).collect();
        assert_eq!((&bits[..3], &bits[8..11]), (&[1, 2, 4][..], &[8, 16, 32][..]));
        bits.sort_unstable();
        assert_eq!(bits, (0..16).map(|bit| 1 << bit).collect::<Vec<_>>());
    }
}
