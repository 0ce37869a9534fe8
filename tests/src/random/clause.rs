//! The ways to write the clauses of a timed spec, its pacings, durations and windows.

use super::print::Printer;
use super::{Rng, pick, spelling};
use crate::model::{Clause, Expr, Kind, Over, Pacing, Period, Purpose, Read, Role, Stream, Using, Window};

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

/// `choice` is the condition of an aggregation over instances.
pub fn read(rng: &mut Rng, name: &str, how: Read, choice: &str, default: Option<String>) -> String {
    let (method, mut arguments) = match how {
        Read::Delta => {
            return format!("delta({name}, {}: {})", pick(rng, &["or", "dft"]), default.expect("a default"));
        }
        Read::Hold => ("hold", Vec::new()),
        Read::Get => ("get", Vec::new()),
        Read::IsFresh => ("is_fresh", Vec::new()),
        Read::Window(window) => ("aggregate", vec![window_arguments(rng, window, choice)]),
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

fn window_arguments(rng: &mut Rng, window: Window, choice: &str) -> String {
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
        Over::AllInstances => format!("over_instances: all{choice}, using: {using}"),
        Over::FreshInstances => format!("over_instances: fresh{choice}, using: {using}"),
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
        let capacity = self.spec.streams[index].capacity.map(|count| format!("#[capacity=\"{count}\"]\n"));
        format!("{annotation}{}{declaration}", capacity.unwrap_or_default())
    }

    fn trigger(&mut self, index: usize, message: &mut String, is_assumption: bool) -> String {
        let stream = &self.spec.streams[index];
        let (clauses, mut quoted) = (&stream.clauses, spelling::message(message));
        let arguments =
            if let Kind::Tuple(arguments) = &clauses[0].value.kind { &arguments[..] } else { &[] };
        if !arguments.is_empty() {
            let arguments = Vec::from_iter(arguments.iter().map(|argument| self.typed(argument).text));
            quoted += &format!(".format({})", arguments.join(", "));
        }
        if !is_assumption && (clauses.len() > 1 || !arguments.is_empty() || self.rng.u8(..3) == 0) {
            let results = std::iter::repeat(quoted);
            return format!("trigger{}{}", self.parameters(stream), self.in_clauses(stream, results));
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
        let values: Vec<_> =
            stream.clauses_for(Purpose::Eval).map(|(_, clause)| self.expr(&clause.value)).collect();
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
            _ => {
                let results = values.into_iter().map(|value| value.text);
                format!("output {name}{}{ty}{}", self.parameters(stream), self.in_clauses(stream, results))
            }
        }
    }

    fn parameters(&mut self, stream: &Stream) -> String {
        let parameters = stream.parameters.iter().enumerate();
        let parameters = parameters.map(|(at, &ty)| match self.rng.u8(..4) {
            0 => format!("id{at}"),
            _ => format!("id{at}: {}", spelling::type_name(self.rng, ty)),
        });
        let text = Vec::from_iter(parameters).join(", ");
        if text.is_empty() { text } else { format!("({text})") }
    }

    /// `results` has what follows the `with` of each `eval`.
    fn in_clauses(&mut self, stream: &Stream, results: impl Iterator<Item = String>) -> String {
        let mut text = self.life(stream, Purpose::Spawn);
        for ((_, clause), result) in stream.clauses_for(Purpose::Eval).zip(results) {
            text += &format!("{} with {result}", self.head(clause, stream.is_spawned()));
        }
        text + &self.life(stream, Purpose::Close)
    }

    /// Its `spawn` or its `close`, in the same words for all streams that share it.
    fn life(&mut self, stream: &Stream, purpose: Purpose) -> String {
        let Some((_, clause)) = stream.clauses_for(purpose).next() else { return String::new() };
        let key = match &clause.value.kind {
            Kind::Tuple(parts) if parts.len() == 1 => format!(" with {}", self.expr(&parts[0]).text),
            Kind::Tuple(parts) if parts.len() > 1 => format!(" with {}", self.list(parts)),
            _ => String::new(),
        };
        let text = self.head(clause, purpose == Purpose::Close) + &key;
        self.conjuncts.entry(format!("{clause:?}")).or_insert(text).clone()
    }

    /// A clause up to its `with`. In an instance, a bare period is a local one.
    fn head(&mut self, clause: &Clause, is_in_instance: bool) -> String {
        let filter = clause.filter.as_ref().map(|filter| format!(" when {}", self.filter(filter)));
        let (space, at) = (pick(self.rng, &[" ", "\n    "]), self.at(clause));
        let at = match clause.pacing {
            Some(Pacing::Period(_)) if is_in_instance => format!(" @Global({})", &at[2..]),
            Some(Pacing::Local(_)) if self.rng.bool() => format!(" @Local({})", &at[2..]),
            _ => at,
        };
        let keyword = format!("{:?}", clause.purpose).to_lowercase();
        format!("{space}{keyword}{at}{}", filter.unwrap_or_default())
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
            Pacing::Period(period) | Pacing::Local(period) => {
                return self.rng.choice(period_spellings(*period)).expect("a spelling");
            }
            Pacing::EveryEvent => return "true".into(),
            Pacing::Input(input) => return self.spec.streams[*input].name.clone(),
            Pacing::Both(parts) => (parts, [" && ", " & ", " and ", " ∧ "], true),
            Pacing::Either(parts) => (parts, [" || ", " | ", " or ", " ∨ "], false),
        };
        let text = parts.each_ref().map(|part| self.pacing(part, is_both)).join(pick(self.rng, &spellings));
        if is_in_both && !is_both || self.rng.bool() { format!("({text})") } else { text }
    }
}
