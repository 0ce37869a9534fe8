//! The instants at which one clause is evaluated.

use crate::ir::{Activation, Pacing, Period};

/// The pacing of one clause. That of a whole stream is a [`Pacing`], which may have several periods.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum ClausePacing {
    Events(Activation),
    Period(Period),
    /// A period that counts from the spawn of each instance.
    Local(Period),
    /// The evaluations of a signal, which its parts share.
    Signal,
    /// A stand-in after an error.
    Broken,
}

impl ClausePacing {
    pub fn is_periodic(&self) -> bool {
        matches!(self, Self::Period(_) | Self::Local(_))
    }

    pub fn is_local(&self) -> bool {
        matches!(self, Self::Local(_))
    }

    /// The pacing of a stream with only this clause. Gives `None` after an error.
    pub fn alone(&self) -> Option<Pacing> {
        match self {
            Self::Events(activation) => Some(Pacing::Events(activation.clone())),
            Self::Period(period) => Some(Pacing::Periods([*period].into())),
            Self::Local(period) => Some(Pacing::Local([*period].into())),
            Self::Signal => Some(Pacing::Signal),
            Self::Broken => None,
        }
    }
}

/// The instants of any of `clauses`. Gives `None` if there is no clause, or if they are broken or cannot be joined.
pub fn any_of<'a>(clauses: impl IntoIterator<Item = &'a ClausePacing>) -> Option<Pacing> {
    let mut pacings = clauses.into_iter().map(ClausePacing::alone);
    let first = pacings.next()??;
    pacings.try_fold(first, |all, next| match (all, next?) {
        (Pacing::Events(all), Pacing::Events(more)) => all.or(&more).map(Pacing::Events),
        (Pacing::Periods(all), Pacing::Periods(more)) => Some(Pacing::Periods(&all | &more)),
        (Pacing::Local(all), Pacing::Local(more)) => Some(Pacing::Local(&all | &more)),
        _ => None,
    })
}

pub fn too_many_groups() -> String {
    format!("this pacing is past the limit of {} conditions on an event", Activation::MOST_GROUPS)
}
