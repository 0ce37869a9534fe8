//! The methods of a stream: offsets, `hold` and its like, and windows.

use super::{Access, Built, Expr, ExprKind, Name, Reach, Variant, Which, Window};
use crate::diagnostic::{Diagnostic, Span, Suggester, limits, quoted};
use crate::ir::{Aggregation, MathFunction};

/// An argument of a call, with its label if it has one.
pub type Argument = (Option<Name>, Expr);

const USAGES: [(&str, &str); 8] = [
    ("offset", "`.offset(by: k, or: default)`"),
    ("defaults", "`.defaults(to: default)`"),
    ("prev", "`.prev(or: default)`"),
    ("last", "`.last(or: default)`"),
    ("hold", "`.hold(or: default)`"),
    ("get", "`.get(or: default)`"),
    ("is_fresh", "`.is_fresh()`"),
    (
        "aggregate",
        "`.aggregate(over: 1s, using: sum)`, or `over_exactly`, `over_discrete`, `over_exactly_discrete` or `over_instances`",
    ),
];

/// `s.sum(2s)` is `s.aggregate(over: 2s, using: sum)`.
const SHORT_WINDOWS: [&str; 10] =
    ["count", "min", "max", "sum", "avg", "integral", "var", "cov", "sd", "med"];

/// `x.sqrt()` is `sqrt(x)`.
pub fn is_function(method: &str) -> bool {
    matches!(method, "abs" | "cast" | "widen" | "round")
        || MathFunction::ALL.iter().any(|function| function.symbol() == method)
}

/// What follows an expression in square brackets or after a dot. Without an access it only gives a default.
#[derive(Default)]
pub struct Suffix {
    pub access: Option<Access>,
    pub amount: Option<Box<Expr>>,
    pub default: Option<Box<Expr>>,
    pub which: Which,
}

impl Suffix {
    /// `access` holds a stand-in for its offset or size, which `check` replaces unless `amount` is a literal.
    pub fn sized(access: Access, amount: Expr, default: Option<Expr>) -> Built<Self> {
        let default = default.map(Box::new);
        Ok(match amount.kind {
            ExprKind::Integer(_) | ExprKind::Duration(_) | ExprKind::Float(_) | ExprKind::Bool(_) => {
                Self { access: Some(with_amount(access, &amount)?), default, ..Self::default() }
            }
            _ => Self { access: Some(access), amount: Some(Box::new(amount)), default, ..Self::default() },
        })
    }
}

/// `access` with the offset or size that `literal` gives.
pub fn with_amount(access: Access, literal: &Expr) -> Built<Access> {
    Ok(match access {
        Access::Offset(_) => Access::Offset(offset(literal)?),
        Access::Window(window @ Window { reach: Reach::Nanos(_), .. }) => {
            Access::Window(Window { reach: Reach::Nanos(duration(literal)?), ..window })
        }
        Access::Window(window) => Access::Window(Window { reach: Reach::Values(count(literal)?), ..window }),
        Access::Hold | Access::Get | Access::IsFresh => access,
    })
}

pub fn method(name: &Name, mut arguments: Vec<Argument>) -> Built<Suffix> {
    let label = |(label, _): &Argument| label.as_ref().map(|label| label.text.clone()).unwrap_or_default();
    let default_label = if name.text == "defaults" { "to" } else { "or" };
    let default = arguments.pop_if(|last| label(last) == default_label).map(|(_, default)| default);
    arguments.sort_by_key(label);
    let labels: Vec<String> = arguments.iter().map(label).collect();
    let labels: Vec<&str> = labels.iter().map(String::as_str).collect();
    let access = match (name.text.as_str(), labels.as_slice()) {
        ("offset", ["by"]) => Access::Offset(-1),
        ("defaults", []) if default.is_some() => {
            return Ok(Suffix { default: default.map(Box::new), ..Suffix::default() });
        }
        ("prev" | "last", []) => Access::Offset(-1),
        ("hold", []) => Access::Hold,
        ("hold", ["for"]) => {
            let reach = Reach::Nanos(1);
            Access::Window(Window {
                aggregation: Aggregation::Last,
                variant: Variant::Plain,
                reach,
                is_exact: false,
            })
        }
        (short, [_]) if SHORT_WINDOWS.contains(&short) => {
            Access::Window(window(Reach::Nanos(1), false, short, name.span)?)
        }
        ("get", []) => Access::Get,
        ("is_fresh", []) if default.is_none() => Access::IsFresh,
        ("aggregate", ["over_instances", "using"]) => {
            let (is_fresh_only, which) = selection(arguments.remove(0).1)?;
            let window = window(
                Reach::Instances { is_fresh_only },
                false,
                using(&arguments[0].1),
                arguments[0].1.span,
            )?;
            return Ok(Suffix {
                access: Some(Access::Window(window)),
                amount: None,
                default: default.map(Box::new),
                which,
            });
        }
        (
            "aggregate",
            [over @ ("over" | "over_exactly" | "over_discrete" | "over_exactly_discrete"), "using"],
        ) => {
            let reach = if over.ends_with("discrete") { Reach::Values(1) } else { Reach::Nanos(1) };
            Access::Window(window(
                reach,
                over.contains("exactly"),
                using(&arguments[1].1),
                arguments[1].1.span,
            )?)
        }
        _ => return Err(Box::new(misuse(name))),
    };
    match arguments.into_iter().next() {
        Some((_, amount)) => Suffix::sized(access, amount, default),
        None => Ok(Suffix { access: Some(access), default: default.map(Box::new), ..Suffix::default() }),
    }
}

fn misuse(name: &Name) -> Diagnostic {
    if SHORT_WINDOWS.contains(&name.text.as_str()) {
        return Diagnostic::error(name.span, format!("wrong arguments for `{}`", name.text))
            .help(format!("as a method it is a window: write `.{}(2s)`", name.text));
    } else if matches!(name.text.as_str(), "matches" | "at") {
        return super::needs_a_heap(name.span, &format!("string method `{}`", name.text));
    }
    if let Some((_, usage)) = USAGES.iter().find(|(known, _)| *known == name.text) {
        return Diagnostic::error(name.span, format!("wrong arguments for `{}`", name.text))
            .help(format!("write {usage}"));
    }
    let known = USAGES.map(|(known, _)| known);
    let help = match Suggester::default().closest(&name.text, known) {
        Some(method) => format!("did you mean `{method}`?"),
        None => format!("the methods are `{}`; write a function as `f(x)`", known.join("`, `")),
    };
    Diagnostic::error(name.span, format!("there is no method {}", quoted(&name.text))).help(help)
}

fn offset(expr: &Expr) -> Built<i64> {
    let (message, help) = match expr.kind {
        ExprKind::Integer(offset) if offset.unsigned_abs() <= limits::OFFSET.unsigned_abs().into() => {
            return Ok(offset as i64);
        }
        ExprKind::Integer(_) => (
            "this offset is past the limit of 1,000,000 steps",
            "keep a running value instead, such as a sum or the steps since an event",
        ),
        ExprKind::Duration(0) => return Ok(0),
        ExprKind::Duration(_) => (
            "an offset in seconds is unsupported, as any number of values can lie within it",
            "sample the stream with a period, as in `output s @10Hz := x.hold(or: 0)`, and count that back: `s[-10, 0]`",
        ),
        _ => ("an offset must be a whole number", "`-1` is the previous step and `1` the next"),
    };
    Err(Box::new(Diagnostic::error(expr.span, message).help(help)))
}

fn duration(expr: &Expr) -> Built<u64> {
    let nanos =
        if let ExprKind::Duration(nanos @ 1..) = expr.kind { u64::try_from(nanos).ok() } else { None };
    nanos.ok_or_else(|| {
        let error = Diagnostic::error(expr.span, "a window lasts from 1 ns to 584 years, with its unit");
        Box::new(error.help("write `over: 2s`, or `over_discrete: 10` for the last ten values"))
    })
}

fn count(expr: &Expr) -> Built<u64> {
    match expr.kind {
        ExprKind::Integer(count) if (1..=limits::OFFSET.into()).contains(&count) => Ok(count as u64),
        _ => {
            let error =
                Diagnostic::error(expr.span, "a discrete window has from 1 to the limit of 1,000,000 values");
            Err(Box::new(error.help("write `over_discrete: 10`, or `over: 2s` for a duration")))
        }
    }
}

/// `all` or `fresh`, with or without `(where: key => condition)`.
fn selection(written: Expr) -> Built<(bool, Which)> {
    let (name, which) = match written.kind {
        ExprKind::Name(name) => (name.text, Which::Unsaid),
        ExprKind::Call { function, mut arguments, .. } => match (arguments.pop(), arguments.is_empty()) {
            (Some(lambda @ Expr { kind: ExprKind::Lambda(..), .. }), true) => {
                (function.text, Which::Where(Box::new(lambda)))
            }
            _ => Default::default(),
        },
        _ => Default::default(),
    };
    match name.as_str() {
        "all" | "All" => Ok((false, which)),
        "fresh" | "Fresh" => Ok((true, which)),
        _ => {
            let error = Diagnostic::error(written.span, "there is no such choice of instances");
            Err(Box::new(error.help("write `all`, `fresh`, or a choice such as `all(where: id => id > 3)`")))
        }
    }
}

fn using(written: &Expr) -> &str {
    if let ExprKind::Name(name) = &written.kind { &name.text } else { "" }
}

fn window(reach: Reach, is_exact: bool, written: &str, span: Span) -> Built<Window> {
    let percent = written.strip_prefix("pctl").and_then(|digits| digits.parse().ok());
    let variant = match (written, percent) {
        ("sd" | "standard_deviation" | "σ", _) => Variant::Deviation,
        ("cov" | "covariance", _) => Variant::Covariance,
        ("true_ratio" | "trueRatio" | "ratio", _) => Variant::TrueRatio,
        (_, Some(percent @ (0..=49 | 51..=100))) => Variant::Percentile(percent),
        _ => Variant::Plain,
    };
    let plain = match written {
        _ if matches!(variant, Variant::Deviation | Variant::Covariance) => "variance",
        _ if variant == Variant::TrueRatio => "avg",
        _ if matches!(percent, Some(..=100)) => "median",
        "#" => "count",
        "Σ" => "sum",
        "average" => "avg",
        "∃" | "∨" | "disjunction" => "exists",
        "∀" | "∧" | "conjunction" => "forall",
        "∫" => "integral",
        "var" | "σ²" => "variance",
        "med" | "µ" => "median",
        other => other,
    };
    let error = match Aggregation::ALL.iter().find(|known| known.symbol() == plain) {
        Some(Aggregation::Median) if matches!(reach, Reach::Nanos(_)) => {
            let what = if percent.is_some() { "percentile" } else { "median" };
            Diagnostic::error(
                span,
                format!("a {what} over time is unsupported, as it must keep any number of values"),
            )
            .help("take it over a number of values, as in `over_discrete: 9`")
        }
        Some(Aggregation::Integral) if matches!(reach, Reach::Instances { .. }) => {
            Diagnostic::error(span, "there is no `integral` over instances").help("an integral is over time")
        }
        Some(&aggregation) => return Ok(Window { aggregation, variant, reach, is_exact }),
        None if written.starts_with("pctl") => {
            Diagnostic::error(span, "there is no such percentile").help("they go from `pctl0` to `pctl100`")
        }
        None => {
            let known = || {
                Aggregation::ALL.iter().map(|known| known.symbol()).chain([
                    "sd",
                    "cov",
                    "true_ratio",
                    "pctl90",
                ])
            };
            let help =
                match Suggester::default().closest(written, known()).or((written == "mean").then_some("avg"))
                {
                    Some(meant) => format!("did you mean `{meant}`?"),
                    None => format!("the aggregations are {}", known().collect::<Vec<_>>().join(", ")),
                };
            Diagnostic::error(span, "there is no such aggregation").help(help)
        }
    };
    Err(Box::new(error))
}
