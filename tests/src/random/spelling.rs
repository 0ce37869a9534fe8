//! The ways to write an operator, a type, a literal, an access and a duration.

use super::seed::{Rng, pick};
use crate::model::{Binary, Over, Period, Read, Using, Window};
use crate::{Type, Value};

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
/// The units of frequency, each with the nanoseconds of one cycle.
const FREQUENCIES: [(&str, u128); 4] =
    [("mHz", 1000 * SECOND), ("Hz", SECOND), ("kHz", 1_000_000), ("MHz", 1000)];

/// A spelling of `op` on operands of type `ty`, and how tightly it binds.
pub fn operator(rng: &mut Rng, op: Binary, ty: Type) -> (&'static str, i8) {
    let on_bool_as_on_bits = ty == Type::Bool && rng.u8(..4) == 0;
    let (spellings, level): (&[&str], i8) = match op {
        Binary::Or if on_bool_as_on_bits => (&["|"], 3),
        Binary::Ne if on_bool_as_on_bits => (&["^"], 4),
        Binary::And if on_bool_as_on_bits => (&["&"], 5),
        Binary::Iff => (&["<->", "↔"], -1),
        Binary::Implies => (&["->", "→", "implies"], 0),
        Binary::Or => (&["||", "∨", "or"], 1),
        Binary::And => (&["&&", "∧", "and"], 2),
        Binary::BitOr => (&["|"], 3),
        Binary::BitXor => (&["^"], 4),
        Binary::BitAnd => (&["&"], 5),
        Binary::Eq => (&["==", "="], 6),
        Binary::Ne => (&["!=", "≠"], 6),
        Binary::Lt => (&["<"], 7),
        Binary::Le => (&["<=", "≤"], 7),
        Binary::Gt => (&[">"], 7),
        Binary::Ge => (&[">=", "≥"], 7),
        Binary::Shl => (&["<<"], 8),
        Binary::Shr => (&[">>"], 8),
        Binary::Add => (&["+"], 9),
        Binary::Sub => (&["-"], 9),
        Binary::Mul => (&["*"], 10),
        Binary::Div => (&["/"], 10),
        Binary::Rem => (&["%"], 10),
        Binary::Pow => (&["**"], 11),
        Binary::Min
        | Binary::Max
        | Binary::Atan2
        | Binary::Hypot
        | Binary::WrappingAdd
        | Binary::WrappingSub
        | Binary::AtLeast
        | Binary::AtMost => unreachable!("{op:?} is no infix operator"),
    };
    (pick(rng, spellings), level)
}

pub fn type_name(rng: &mut Rng, ty: Type) -> String {
    let name = ty.to_string();
    if rng.bool() { name.trim_end_matches("64").to_owned() } else { name }
}

pub fn literal(rng: &mut Rng, value: Value) -> String {
    match value {
        Value::Bool(true) => pick(rng, &["true", "true", "⊤"]).into(),
        Value::Bool(false) => pick(rng, &["false", "false", "⊥"]).into(),
        Value::Int(value) => {
            let sign = if value < 0 { "-" } else { "" };
            let size = value.abs();
            match rng.u8(..8) {
                0 => format!("{sign}0x{size:x}"),
                1 if size >= 1000 => format!("{sign}{}_{:03}", size / 1000, size % 1000),
                _ => value.to_string(),
            }
        }
        Value::Tuple(_) | Value::Array(_) | Value::Struct(..) => {
            value.written(&mut |scalar| literal(rng, scalar))
        }
        Value::Enum(declared, variant) => format!("{}::{}", declared.name, variant.name),
        Value::Float32(float) if rng.u8(..4) == 0 => format!("{float:e}"),
        Value::Float64(float) if rng.u8(..4) == 0 => format!("{float:e}"),
        _ => {
            let text = value.to_string();
            // An integer literal fits a float type too, but has no negative zero.
            let whole =
                text.strip_suffix(".0").filter(|whole| whole.len() < 7 && *whole != "-0" && rng.bool());
            whole.unwrap_or(&text).to_owned()
        }
    }
}

pub fn access(rng: &mut Rng, name: &str, offset: &str, default: &str) -> String {
    match rng.u8(..8) {
        0 => format!("{name}.offset(by: {offset}).defaults(to: {default})"),
        1 => format!("{name}.offset(by: {offset}, or: {default})"),
        2 => format!("{name}[{offset}].defaults(to: {default})"),
        3 if offset == "-1" => format!("{name}.prev(or: {default})"),
        4 if offset == "-1" => format!("{name}.last(or: {default})"),
        _ => format!("{name}[{offset}, {default}]"),
    }
}

pub fn message(text: &str) -> String {
    format!(
        "\"{}\"",
        text.replace('\\', "\\\\").replace('"', "\\\"").replace('\n', "\\n").replace('\t', "\\t")
    )
}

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

/// A spelling of `name.hold()`, a window or another such access. `choice` is the condition of an aggregation over instances.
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
    let exactly = if window.is_exact { "_exactly" } else { "" };
    let using = pick(rng, spellings);
    match window.over {
        Over::Values(count) => format!("over{exactly}_discrete: {count}, using: {using}"),
        Over::AllInstances => format!("over_instances: all{choice}, using: {using}"),
        Over::FreshInstances => format!("over_instances: fresh{choice}, using: {using}"),
        Over::Nanos(nanos) => format!("over{exactly}: {}, using: {using}", duration(rng, nanos.into())),
    }
}
