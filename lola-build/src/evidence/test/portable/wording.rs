//! Times, subjects and values as a failure shows them.

use super::history::{Recent, Stretch};
use super::script::{Kind, Script, Subject};

const SECOND: u64 = 1_000_000_000;
const MOST_SHOWN_CHARS: usize = 120;

/// A duration as a spec may write it, such as `2s`, `2.000000001s` or `150ms`.
pub fn duration(nanos: u64) -> String {
    let units = [("s", SECOND), ("ms", 1_000_000), ("us", 1_000), ("ns", 1)];
    let (unit, length) = units.iter().copied().find(|&(_, length)| nanos >= length).unwrap_or(units[0]);
    let decimals = format!("{:0width$}", nanos % length, width = length.ilog10() as usize);
    let number = format!("{}.{decimals}", nanos / length);
    format!("{}{unit}", number.trim_end_matches('0').trim_end_matches('.'))
}

/// A time as a test writes it.
pub fn time(time: u64, is_timed: bool) -> String {
    if is_timed { duration(time) } else { time.to_string() }
}

/// `at 2s`, or `from 1s to 2s`.
pub fn times(first: u64, last: u64, is_timed: bool) -> String {
    if first == last {
        format!("at {}", time(first, is_timed))
    } else {
        format!("from {} to {}", time(first, is_timed), time(last, is_timed))
    }
}

/// How far `actual` lies outside a span, such as `1ns later` or `2 steps earlier`.
pub fn offset(actual: u64, from: u64, to: u64, script: &Script) -> String {
    let (distance, side) = if actual < from { (from - actual, "earlier") } else { (actual - to, "later") };
    match distance {
        _ if script.is_timed => format!("{} {side}", duration(distance)),
        1 => format!("1 step {side}"),
        _ => format!("{distance} steps {side}"),
    }
}

pub fn subject(Subject { kind, name, key }: &Subject) -> String {
    let instance = if key.is_empty() { String::new() } else { format!(" for {key}") };
    match kind {
        Kind::Alarm => format!("the alarm `{name}`{instance}"),
        Kind::Fault => format!("a fault in `{name}`"),
        Kind::Value => format!("`{name}`"),
    }
}

pub fn recent(probe: &str, recent: &Recent, script: &Script) -> String {
    let stretch =
        |each: &Stretch| format!("{} {}", shown(&each.value), times(each.first, each.last, script.is_timed));
    let stretches: Vec<String> = recent.stretches.iter().map(stretch).collect();
    match (stretches.is_empty(), recent.has_earlier) {
        (true, _) => format!("{probe}: no value so far"),
        (false, true) => format!("{probe}: …, {}", stretches.join(", ")),
        (false, false) => format!("{probe}: {}", stretches.join(", ")),
    }
}

/// The start of `text`, on one line and with nothing that steers a terminal.
pub fn shown(text: &str) -> String {
    let printable = |c: char| match c {
        '"' | '\'' | '\\' => c.to_string(),
        _ => c.escape_debug().to_string(),
    };
    let start: String = text.chars().take(MOST_SHOWN_CHARS).map(printable).collect();
    if text.chars().nth(MOST_SHOWN_CHARS).is_some() { start + "…" } else { start }
}

/// The Bools, numbers and names in the text of a value. As in a spec, `-0.0` equals `0.0`.
pub fn words(value: &str) -> impl Iterator<Item = &str> {
    let words =
        value.split(|c: char| c.is_whitespace() || ",()[]{}".contains(c)).filter(|word| !word.is_empty());
    words.map(|word| if word == "-0.0" { "0.0" } else { word })
}

/// For values that are too long to be shown, a clause that says where they first differ.
pub fn first_difference(expected: &str, actual: &str) -> String {
    let mut pairs = words(expected).zip(words(actual)).filter(|(word, _)| !word.ends_with(':')).enumerate();
    match pairs.find(|(_, (expected, actual))| expected != actual) {
        Some((place, (wanted, found))) if expected.len().max(actual.len()) > MOST_SHOWN_CHARS => {
            format!("; its part {place} is {found} in place of {wanted}")
        }
        _ => String::new(),
    }
}
