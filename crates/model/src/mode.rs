//! A problem's goal and its stacking rule.

use std::fmt;
use std::str::FromStr;

use crate::ProblemError;

macro_rules! setting {
    ($(#[$doc:meta])* $name:ident { $($(#[$each:meta])* $variant:ident = $text:literal),+ }) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
        pub enum $name {
            $($(#[$each])* $variant),+
        }

        impl $name {
            /// Every value.
            pub const ALL: &[Self] = &[$(Self::$variant),+];

            /// The name in configs and logs.
            pub const fn name(self) -> &'static str {
                match self {
                    $(Self::$variant => $text),+
                }
            }
        }

        impl fmt::Display for $name {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                f.pad(self.name())
            }
        }

        /// Takes the name in any letter case.
        impl FromStr for $name {
            type Err = ProblemError;

            fn from_str(text: &str) -> Result<Self, ProblemError> {
                let found = Self::ALL.iter().find(|value| value.name().eq_ignore_ascii_case(text.trim()));
                found.copied().ok_or_else(|| {
                    ProblemError(format!("{text:?} is not one of {}", [$($text),+].join(", ")))
                })
            }
        }
    };
}

setting! {
    /// What counts as a good result.
    Goal {
        /// Never exceed a bin's size; use as little total bin size as possible.
        #[default]
        Pack = "pack",
        /// A bin counts once its load reaches its size; cover as much as possible.
        Cover = "cover"
    }
}

setting! {
    /// The stacking rule.
    Order {
        /// An item goes on top, and only on an item of equal or higher rank.
        #[default]
        Stack = "stack",
        /// Any bin with room; lower-ranked items are lifted out and put back above the item.
        Resort = "resort",
        /// No rule.
        Free = "free"
    }
}
