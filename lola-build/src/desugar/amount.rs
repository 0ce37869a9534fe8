//! The offset or the size in an access, once it is known as a literal.

use super::access::{Access, Aggregate, Over};
use crate::diagnostic::{Diagnosed, Diagnostic, Span, limits};
use crate::syntax::Literal;

/// `access` with the offset or the size that `amount` gives.
pub fn with_amount(access: Access, amount: &Literal, span: Span) -> Diagnosed<Access> {
    Ok(match access {
        Access::Offset(_) => Access::Offset(offset(amount, span)?),
        Access::Window(window @ Aggregate { over: Over::Nanos(_), .. }) => {
            Access::Window(Aggregate { over: Over::Nanos(duration(amount, span)?), ..window })
        }
        Access::Window(window) => {
            Access::Window(Aggregate { over: Over::Values(count(amount, span)?), ..window })
        }
        Access::Hold | Access::Get | Access::IsFresh => access,
    })
}

fn offset(amount: &Literal, span: Span) -> Diagnosed<i64> {
    match *amount {
        Literal::Integer(offset) if offset.unsigned_abs() <= limits::OFFSET.unsigned_abs().into() => Ok(offset as i64),
        Literal::Integer(_) => Diagnostic::error(span, "this offset is past the limit of 1,000,000 steps")
            .help("keep a running value instead, such as a sum or the steps since an event")
            .into(),
        Literal::Duration(0) => Ok(0),
        Literal::Duration(_) => Diagnostic::error(span, "an offset in seconds is unsupported, as any number of values can lie within it")
            .help("sample the stream with a period, as in `output s @10Hz := x.hold(or: 0)`, and count that back: `s[-10, 0]`")
            .into(),
        Literal::Bool(_) | Literal::Float(_) => Diagnostic::error(span, "an offset must be a whole number")
            .help("`-1` is the previous step and `1` the next")
            .into(),
    }
}

fn duration(amount: &Literal, span: Span) -> Diagnosed<u64> {
    match *amount {
        Literal::Duration(nanos) if (1..=u64::MAX.into()).contains(&nanos) => Ok(nanos as u64),
        _ => Diagnostic::error(span, "a window lasts from 1 ns to 584 years, with its unit")
            .help("write `over: 2s`, or `over_discrete: 10` for the last ten values")
            .into(),
    }
}

fn count(amount: &Literal, span: Span) -> Diagnosed<u64> {
    match *amount {
        Literal::Integer(count) if (1..=limits::OFFSET.into()).contains(&count) => Ok(count as u64),
        _ => Diagnostic::error(span, "a discrete window has from 1 to the limit of 1,000,000 values")
            .help("write `over_discrete: 10`, or `over: 2s` for a duration")
            .into(),
    }
}
