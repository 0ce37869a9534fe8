//! The ways to write the clauses of a timed spec, its pacings, durations and windows.

use super::print::Printer;
use super::{Rng, pick, spelling};
use crate::model::{Clause, Expr, Kind, Over, Pacing, Period, Read, Role, Using, Window};

const SECOND: u128 = 1_000_000_000;
const DURATIONS: [(&str, u128); 8] = [
    ("ns", 1),
    ("us", 1000),
    ("μs", 1000),
    ("ms", 1_000_000),
    ("s", SECOND),
    ("min", 60 * SECOND),
    ("h", 3600 * SECOND),
    ("d", 86_400 * SECOND),
];
/// Each with the nanoseconds of one cycle.
const FREQUENCIES: [(&str, u128); 4] =
    [("mHz", 1000 * SECOND), ("Hz", SECOND), ("kHz", 1_000_000), ("MHz", 1000)];

/// `above / below` with its unit, if four decimals are enough.
fn decimal(above: u128, below: u128, unit: &str) -> Option<String> {
    let digits = format!("{}.{:04}", above / below, above % below * 10_000 / below);
    (above * 10_000)
        .is_multiple_of(below)
        .then(|| format!("{}{unit}", digits.trim_end_matches('0').trim_end_matches('.')))
}

pub fn duration(rng: &mut Rng, nanos: u128) -> String {
    let spellings: Vec<_> =
        DURATIONS.iter().filter_map(|(unit, length)| decimal(nanos, *length, unit)).collect();
    rng.choice(spellings).expect("whole nanoseconds")
}

pub fn period_spellings(Period { nanos, parts }: Period) -> Vec<String> {
    let durations = DURATIONS.iter().filter_map(|(unit, length)| decimal(nanos, parts * length, unit));
    durations
        .chain(FREQUENCIES.iter().filter_map(|(unit, cycle)| decimal(cycle * parts, nanos, unit)))
        .collect()
}

pub fn read(rng: &mut Rng, name: &str, how: Read, default: Option<String>) -> String {
    let (method, mut arguments) = match how {
        Read::Delta => {
            return format!("delta({name}, {}: {})", pick(rng, &["or", "dft"]), default.expect("a default"));
        }
        Read::Hold => ("hold", Vec::new()),
        Read::Get => ("get", Vec::new()),
        Read::IsFresh => ("is_fresh", Vec::new()),
        Read::Window(window) => ("aggregate", vec![window_arguments(rng, window)]),
    };
    match default {
        Some(default) if rng.bool() => {
            format!("{name}.{method}({}).defaults(to: {default})", arguments.concat())
        }
        _ => {
            arguments.extend(default.map(|default| format!("or: {default}")));
            format!("{name}.{method}({})", arguments.join(", "))
        }
    }
}

fn window_arguments(rng: &mut Rng, window: Window) -> String {
    let spellings: &[&str] = match window.using {
        Using::Count => &["count", "#"],
        Using::Sum => &["sum", "Σ"],
        Using::Average => &["avg", "average"],
        Using::Min => &["min"],
        Using::Max => &["max"],
        Using::Last => &["last"],
        Using::Exists => &["exists", "∃", "disjunction"],
        Using::Forall => &["forall", "∀", "conjunction"],
        Using::Integral => &["integral", "∫"],
        Using::Variance => &["variance", "var"],
        Using::Deviation => &["sd", "standard_deviation"],
        Using::Median => &["median", "med"],
    };
    let (exactly, using) = (if window.is_exact { "_exactly" } else { "" }, pick(rng, spellings));
    match window.over {
        Over::Values(count) => format!("over{exactly}_discrete: {count}, using: {using}"),
        Over::Nanos(nanos) => format!("over{exactly}: {}, using: {using}", duration(rng, nanos.into())),
    }
}

impl Printer<'_> {
    /// The declaration of a stream that has clauses. It may change the message in `role`.
    pub fn clauses(&mut self, index: usize, role: &mut Role) -> String {
        let annotation = if self.rng.u8(..12) == 0 { "#[priority=\"high\"]\n" } else { "" };
        let declaration = match role {
            Role::Trigger { message, is_assumption } => self.trigger(index, message, *is_assumption),
            _ => self.output(index),
        };
        format!("{annotation}{declaration}")
    }

    fn trigger(&mut self, index: usize, message: &mut String, is_assumption: bool) -> String {
        let clauses = &self.spec.streams[index].clauses;
        let quoted = spelling::message(message);
        if !is_assumption && (clauses.len() > 1 || self.rng.u8(..3) == 0) {
            let clauses: String = clauses.iter().map(|clause| self.eval(clause, &quoted)).collect();
            return format!("trigger{clauses}");
        }
        let (keyword, pacing) = (if is_assumption { "assume" } else { "trigger" }, self.at(&clauses[0]));
        let condition = match &clauses[0].filter {
            Some(filter) => self.filter(filter),
            None => self.expr(&clauses[0].value).text,
        };
        if self.rng.u8(..4) == 0 {
            message.clone_from(&condition);
            return format!("{keyword}{pacing} {condition}");
        }
        format!("{keyword}{pacing} {condition} {quoted}")
    }

    fn output(&mut self, index: usize) -> String {
        let stream = &self.spec.streams[index];
        let (name, first) = (&stream.name, &stream.clauses[0]);
        let values: Vec<_> = stream.clauses.iter().map(|clause| self.expr(&clause.value)).collect();
        let is_inferred = values.iter().any(|value| value.is_typed) && self.rng.bool();
        let ty = if is_inferred {
            String::new()
        } else {
            format!(": {}", spelling::type_name(self.rng, stream.ty))
        };
        match (&stream.clauses[..], &first.value.kind) {
            (
                [Clause { pacing: None, filter: Some(filter), .. }],
                Kind::Access { stream, default: None, .. },
            ) if values[0].is_typed => {
                format!(
                    "output {name} mirrors {} when {}",
                    self.spec.streams[*stream].name,
                    self.filter(filter)
                )
            }
            ([Clause { filter: None, .. }], _) if self.rng.u8(..4) > 0 => {
                format!("output {name}{ty}{} := {}", self.at(first), values[0].text)
            }
            (clauses, _) => {
                let clauses: String = clauses
                    .iter()
                    .zip(values)
                    .map(|(clause, value)| self.eval(clause, &value.text))
                    .collect();
                format!("output {name}{ty}{clauses}")
            }
        }
    }

    fn eval(&mut self, clause: &Clause, result: &str) -> String {
        let filter = clause.filter.as_ref().map(|filter| format!(" when {}", self.filter(filter)));
        format!(
            "{}eval{}{} with {result}",
            pick(self.rng, &[" ", "\n    "]),
            self.at(clause),
            filter.unwrap_or_default()
        )
    }

    fn filter(&mut self, filter: &Expr) -> String {
        let conjuncts = filter.conjuncts().into_iter().map(|conjunct| {
            let text = self.expr(conjunct).conjunct();
            self.conjuncts.entry(format!("{conjunct:?}")).or_insert(text).clone()
        });
        conjuncts.collect::<Vec<_>>().join(pick(self.rng, &[" && ", " and ", " ∧ ", " & "]))
    }

    fn at(&mut self, clause: &Clause) -> String {
        clause.pacing.as_ref().map(|pacing| format!(" @{}", self.pacing(pacing, false))).unwrap_or_default()
    }

    fn pacing(&mut self, pacing: &Pacing, is_in_both: bool) -> String {
        let (parts, spellings, is_both) = match pacing {
            Pacing::Period(period) => return self.rng.choice(period_spellings(*period)).expect("a spelling"),
            Pacing::EveryEvent => return "true".into(),
            Pacing::Input(input) => return self.spec.streams[*input].name.clone(),
            Pacing::Both(parts) => (parts, [" && ", " & ", " and ", " ∧ "], true),
            Pacing::Either(parts) => (parts, [" || ", " | ", " or ", " ∨ "], false),
        };
        let text = parts.each_ref().map(|part| self.pacing(part, is_both)).join(pick(self.rng, &spellings));
        if is_in_both && !is_both || self.rng.bool() { format!("({text})") } else { text }
    }
}
