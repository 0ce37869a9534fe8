//! The words after `using:`.

use super::access::{Aggregate, Over, Variant};
use crate::diagnostic::{Diagnosed, Diagnostic, Span, closest};
use crate::ir::Aggregation;

/// The aggregation called `word`. Its window need not be full to have a value.
pub fn named(word: &str, over: Over, span: Span) -> Diagnosed<Aggregate> {
    let (aggregation, variant) = meaning(word).ok_or_else(|| unknown(word, span))?;
    match (aggregation, over) {
        (Aggregation::Median, Over::Nanos(_)) => {
            let what = if word.starts_with("pctl") { "percentile" } else { "median" };
            let message = format!("a {what} over time is unsupported, as it must keep any number of values");
            Diagnostic::error(span, message)
                .help("take it over a number of values, as in `over_discrete: 9`")
                .into()
        }
        (Aggregation::Integral, Over::Instances { .. }) => {
            Diagnostic::error(span, "there is no `integral` over instances")
                .help("an integral is over time")
                .into()
        }
        _ => Ok(Aggregate { aggregation, variant, over, is_exact: false }),
    }
}

fn meaning(word: &str) -> Option<(Aggregation, Variant)> {
    let plain = match (word, word.strip_prefix("pctl").and_then(|digits| digits.parse().ok())) {
        ("sd" | "standard_deviation" | "σ", _) => return Some((Aggregation::Variance, Variant::Deviation)),
        ("cov" | "covariance", _) => return Some((Aggregation::Variance, Variant::Covariance)),
        ("true_ratio" | "trueRatio" | "ratio", _) => return Some((Aggregation::Average, Variant::TrueRatio)),
        ("med" | "µ", _) | (_, Some(50)) => Aggregation::Median,
        (_, Some(percent @ ..=100)) => return Some((Aggregation::Median, Variant::Percentile(percent))),
        ("#", _) => Aggregation::Count,
        ("Σ", _) => Aggregation::Sum,
        ("average", _) => Aggregation::Average,
        ("∃" | "∨" | "disjunction", _) => Aggregation::Exists,
        ("∀" | "∧" | "conjunction", _) => Aggregation::Forall,
        ("∫", _) => Aggregation::Integral,
        ("var" | "σ²", _) => Aggregation::Variance,
        _ => *Aggregation::ALL.iter().find(|known| known.symbol() == word)?,
    };
    Some((plain, Variant::Plain))
}

fn unknown(word: &str, span: Span) -> Diagnostic {
    if word.starts_with("pctl") {
        return Diagnostic::error(span, "there is no such percentile")
            .help("they go from `pctl0` to `pctl100`");
    }
    let mut known: Vec<&str> = Aggregation::ALL.iter().map(|known| known.symbol()).collect();
    known.extend(["sd", "cov", "true_ratio", "pctl90"]);
    let meant = closest(word, known.clone()).or((word == "mean").then_some("avg"));
    let list = || format!("the aggregations are {}", known.join(", "));
    Diagnostic::error(span, "there is no such aggregation").did_you_mean_or(word, meant, list)
}
