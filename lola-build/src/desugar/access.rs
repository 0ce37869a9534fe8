//! The ways to read a stream.

use crate::ir::Aggregation;

/// Which of a stream's values an expression reads.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Access {
    Offset(i64),
    Hold,
    Get,
    IsFresh,
    Window(Aggregate),
}

/// An aggregation as the spec asks for it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Aggregate {
    pub aggregation: Aggregation,
    pub variant: Variant,
    pub over: Over,
    /// The window has no value until it is full.
    pub is_exact: bool,
}

/// The typed spec lacks some aggregations. This says how `check` computes one of those from [`Aggregate::aggregation`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Variant {
    Plain,
    /// The root of the variance.
    Deviation,
    /// A quarter of the difference of two variances.
    Covariance,
    /// The average of Bools as 1 and 0.
    TrueRatio,
    /// Like the median, but at this percentage.
    Percentile(u8),
}

/// What an aggregation is taken over.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Over {
    Values(u64),
    Nanos(u64),
    /// The latest value of each instance, or only the values of this instant.
    Instances {
        is_fresh_only: bool,
    },
}

impl Access {
    /// Whether the stream must have a value whenever the reader is evaluated.
    pub fn is_synchronous(self) -> bool {
        match self {
            Self::Offset(_) => true,
            Self::Window(window) => matches!(window.over, Over::Values(_)),
            Self::Hold | Self::Get | Self::IsFresh => false,
        }
    }

    /// Says in words where this access finds no value, and so needs a default. Gives `None` if it always finds one.
    pub fn gap(self) -> Option<&'static str> {
        match self {
            Self::Offset(0) | Self::IsFresh => None,
            Self::Offset(..0) => Some("before the trace starts"),
            Self::Offset(1..) => Some("after the trace ends"),
            Self::Hold => Some("until the stream has had one"),
            Self::Get => Some("where the stream has none"),
            Self::Window(window @ Aggregate { over: Over::Instances { .. }, .. }) => {
                window.may_be_empty().then_some("while no instance has one")
            }
            Self::Window(window) if window.is_exact => Some("until the window is full"),
            Self::Window(window) => window.may_be_empty().then_some("while the window is empty"),
        }
    }
}

impl Aggregate {
    pub fn name(self) -> &'static str {
        match self.variant {
            Variant::Plain => self.aggregation.symbol(),
            Variant::Deviation => "sd",
            Variant::Covariance => "cov",
            Variant::TrueRatio => "true_ratio",
            Variant::Percentile(_) => "pctl",
        }
    }

    /// Whether the window can lack the values that its aggregation needs. A discrete window always has the present one.
    pub fn may_be_empty(self) -> bool {
        self.aggregation.needs_values() && !matches!(self.over, Over::Values(_))
    }
}
