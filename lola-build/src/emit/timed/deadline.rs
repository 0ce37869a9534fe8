//! The deadlines that a `Timeline` holds, and their names.

use crate::ir::Period;
use crate::plan::Schedule;
use proc_macro2::{Ident, TokenStream};
use quote::format_ident;

/// The flag of `Instant` for the period with this number.
pub fn due(period: usize) -> Ident {
    format_ident!("due_{period}")
}

/// The number of periods with a deadline: those of the monitor's own clock, and one that stands for all local ones.
pub fn count(schedule: &Schedule) -> usize {
    schedule.periods.len() + usize::from(schedule.has_local_periods())
}

/// The longest other period that divides this one, and so is due whenever this one is.
pub fn greatest_divisor(schedule: &Schedule, period: usize) -> Option<usize> {
    (0..period).rev().find(|&shorter| divides(schedule, shorter, period))
}

fn divides(schedule: &Schedule, shorter: usize, longer: usize) -> bool {
    let [shorter, longer] = [shorter, longer].map(|number| schedule.periods[number].whole_nanos());
    schedule.relates_periods && !schedule.has_fractions() && longer.is_multiple_of(shorter)
}

/// Whether every deadline is one of the shortest period.
pub fn has_tick(schedule: &Schedule) -> bool {
    !schedule.has_local_periods() && (1..schedule.periods.len()).all(|period| divides(schedule, 0, period))
}

/// The fields of `Timeline` for the next deadline of a period, or without one for the earliest of all.
pub fn fields(schedule: &Schedule, period: Option<usize>) -> [Ident; 2] {
    match period.or((count(schedule) == 1).then_some(0)) {
        Some(period) => [format_ident!("next_{period}"), format_ident!("part_{period}")],
        None => [format_ident!("next"), format_ident!("part")],
    }
}

/// Each deadline that `Timeline` has, with its first value if it has one.
pub fn all(schedule: &Schedule) -> impl Iterator<Item = (Option<usize>, Option<Period>)> {
    let earliest = (count(schedule) > 1).then_some((None, schedule.periods.first().copied()));
    (0..count(schedule)).map(|number| (Some(number), schedule.periods.get(number).copied())).chain(earliest)
}

/// `tokens` if deadlines can fall between two nanoseconds.
pub fn fractional(schedule: &Schedule, tokens: TokenStream) -> TokenStream {
    if schedule.has_fractions() { tokens } else { TokenStream::new() }
}
