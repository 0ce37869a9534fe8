//! The methods of a stream. Each is an [`Access`], with what else its arguments say.
//!
//! | written | means |
//! | --- | --- |
//! | `s.offset(by: k, or: d)` | `s[k, d]` |
//! | `s.prev(or: d)`, `s.last(or: d)` | `s[-1, d]` |
//! | `s.sum(2s)` and its like | `s.aggregate(over: 2s, using: sum)` |
//! | `s.hold(for: 2s)` | `s.aggregate(over: 2s, using: last)` |
//! | `over: 10Hz` | `over: 100ms` |

use super::access::{Access, Aggregate, Over};
use super::aggregation;
use super::amount::with_amount;
use crate::diagnostic::{Diagnosed, Diagnostic, closest, quoted};
use crate::resolve::instead_of_function;
use crate::syntax::{Argument, Call, Expr, ExprKind, Literal, Name, needs_a_heap};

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

const SHORT_WINDOWS: [&str; 10] =
    ["count", "min", "max", "sum", "avg", "integral", "var", "cov", "sd", "med"];

/// What stands for a window's size until that is known.
const SOME_TIME: Over = Over::Nanos(1);
const SOME_VALUES: Over = Over::Values(1);

pub enum Method<'w> {
    Reads(WrittenAccess<'w>),
    /// `.defaults(to: d)`, which gives a default to an access before it.
    Defaults(&'w Expr),
}

/// An access with the expressions that belong to it, as they are written.
#[derive(Clone, Copy)]
pub struct WrittenAccess<'w> {
    pub access: Access,
    /// The offset or the window's size, where it is no literal.
    pub amount: Option<&'w Expr>,
    pub default: Option<&'w Expr>,
    /// The lambda after `where:`.
    pub condition: Option<&'w Expr>,
    /// How many of the steps to the part that is read stand after the access, as in `t[-1].0`.
    pub later_steps: usize,
}

impl<'w> WrittenAccess<'w> {
    pub fn new(access: Access, default: Option<&'w Expr>) -> Self {
        Self { access, amount: None, default, condition: None, later_steps: 0 }
    }

    /// The same with an offset or a size. `check` evaluates one that is no literal.
    pub fn sized(self, amount: &'w Expr) -> Diagnosed<Self> {
        Ok(match &amount.unwrapped().kind {
            ExprKind::Literal(literal) => {
                Self { access: with_amount(self.access, literal, amount.span)?, ..self }
            }
            _ => Self { amount: Some(amount), ..self },
        })
    }
}

pub fn method(call: &Call) -> Diagnosed<Method<'_>> {
    let name = &call.name;
    if !call.type_names.is_empty() && name.text != "matches" {
        return Diagnostic::error(name.span, format!("{} takes no type", quoted(&name.text)))
            .help("remove the `<…>`")
            .into();
    }
    let mut arguments: Vec<&Argument> = call.arguments.iter().collect();
    let default_label = if name.text == "defaults" { "to" } else { "or" };
    let default = arguments.pop_if(|last| last.label() == default_label).map(|default| &default.value);
    arguments.sort_by_key(|argument| argument.label());
    let labels: Vec<&str> = arguments.iter().map(|argument| argument.label()).collect();
    let using = |over| {
        let word = &arguments[1].value;
        aggregation::named(word.as_name().map_or("", |word| &word.text), over, word.span)
    };
    let exactly = |window| Access::Window(Aggregate { is_exact: true, ..window });
    let access = match (name.text.as_str(), &labels[..], default) {
        ("defaults", [], Some(default)) => return Ok(Method::Defaults(default)),
        ("offset", ["by"], _) | ("prev" | "last", [], _) => Access::Offset(-1),
        ("hold", [], _) => Access::Hold,
        ("get", [], _) => Access::Get,
        ("is_fresh", [], None) => Access::IsFresh,
        ("hold", ["for"], _) => Access::Window(aggregation::named("last", SOME_TIME, name.span)?),
        (short, [_], _) if SHORT_WINDOWS.contains(&short) => {
            Access::Window(aggregation::named(short, SOME_TIME, name.span)?)
        }
        ("aggregate", ["over", "using"], _) => Access::Window(using(SOME_TIME)?),
        ("aggregate", ["over_discrete", "using"], _) => Access::Window(using(SOME_VALUES)?),
        ("aggregate", ["over_exactly", "using"], _) => exactly(using(SOME_TIME)?),
        ("aggregate", ["over_exactly_discrete", "using"], _) => exactly(using(SOME_VALUES)?),
        ("aggregate", ["over_instances", "using"], _) => {
            let (over, condition) = instances(&arguments[0].value)?;
            let written = WrittenAccess::new(Access::Window(using(over)?), default);
            return Ok(Method::Reads(WrittenAccess { condition, ..written }));
        }
        _ => return misuse(name).into(),
    };
    let written = WrittenAccess::new(access, default);
    let Some(amount) = arguments.first() else { return Ok(Method::Reads(written)) };
    Ok(Method::Reads(match &amount.value.kind {
        ExprKind::Frequency(frequency) if matches!(amount.label(), "over" | "over_exactly") => {
            let period = Literal::Duration(frequency.nanos()?);
            WrittenAccess { access: with_amount(access, &period, amount.value.span)?, ..written }
        }
        _ => written.sized(&amount.value)?,
    }))
}

/// Reads `all` or `fresh`, with or without `(where: key => condition)`.
fn instances(written: &Expr) -> Diagnosed<(Over, Option<&Expr>)> {
    let (word, condition) = match &written.unwrapped().kind {
        ExprKind::Name(word) => (word.text.as_str(), None),
        ExprKind::Call(call) => {
            refuse_labels(call)?;
            match &call.arguments[..] {
                [only] if matches!(only.value.kind, ExprKind::Lambda(..)) => {
                    (call.name.text.as_str(), Some(&only.value))
                }
                _ => ("", None),
            }
        }
        _ => ("", None),
    };
    match word {
        "all" | "All" => Ok((Over::Instances { is_fresh_only: false }, condition)),
        "fresh" | "Fresh" => Ok((Over::Instances { is_fresh_only: true }, condition)),
        _ => Diagnostic::error(written.span, "there is no such choice of instances")
            .help("write `all`, `fresh`, or a choice such as `all(where: id => id > 3)`")
            .into(),
    }
}

/// The only label that the arguments of a function may have is `where:`, before a lambda.
pub fn refuse_labels(call: &Call) -> Diagnosed<()> {
    call.arguments.iter().try_for_each(|Argument { label, value }| match label {
        Some(label) if label.text != "where" => {
            Diagnostic::error(label.span, "the arguments of a function have no labels").into()
        }
        Some(_) if !matches!(value.kind, ExprKind::Lambda(..)) => {
            Diagnostic::error(value.span, "a condition on instances first names their parameters")
                .help("write `where: id => id > 3`, or `where: (a, b) => a < b`")
                .into()
        }
        _ => Ok(()),
    })
}

fn misuse(name: &Name) -> Diagnostic {
    let text = name.text.as_str();
    let wrong_arguments = Diagnostic::error(name.span, format!("wrong arguments for `{text}`"));
    if SHORT_WINDOWS.contains(&text) {
        return wrong_arguments.help(format!("as a method it is a window: write `.{text}(2s)`"));
    } else if let Some(help) = for_method_of_collection(text) {
        return Diagnostic::error(name.span, format!("there is no method {}", quoted(text))).help(help);
    } else if matches!(text, "matches" | "at") {
        return needs_a_heap(name.span, &format!("string method `{text}`"));
    } else if let Some((_, usage)) = USAGES.iter().find(|(known, _)| *known == text) {
        return wrong_arguments.help(format!("write {usage}"));
    }
    let known = USAGES.map(|(known, _)| known);
    let list = || format!("the methods are `{}`; write a function as `f(x)`", known.join("`, `"));
    let error = Diagnostic::error(name.span, format!("there is no method {}", quoted(text)));
    match instead_of_function(text) {
        Some(help) => error.help(help),
        None => error.did_you_mean_or(text, closest(text, known), list),
    }
}

/// Our form for a method that Rust, C++ or Python has on collections.
fn for_method_of_collection(name: &str) -> Option<&'static str> {
    Some(match name {
        "iter" | "into_iter" | "map" | "filter" | "fold" | "zip" | "enumerate" | "any" | "all" => {
            "write a generator: `any(c in cells: c < 3000)`, or `[for c in cells: c * 2]`"
        }
        "contains" | "includes" => "write `x in [a, b]` or `x in 0..4`",
        "size" | "length" => "the length of an array is `len(a)`",
        "mean" => "the mean of an array is `avg(a)`",
        "first" => "the first element of an array is `a[0]`",
        _ => return None,
    })
}
