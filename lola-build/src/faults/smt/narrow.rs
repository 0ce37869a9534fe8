//! Gives times few bits where only their order matters, which makes a series of questions about timers many times quicker.
//!
//! The constants keep their order, and have room for other values between them. No proof rests on the result.

use super::script::words;
use std::collections::{BTreeMap, BTreeSet, HashSet};

const WIDE_SORT: &str = "(_ BitVec 64)";
const ORDER_OPERATORS: [&str; 7] = ["ite", "=", "distinct", "bvule", "bvult", "bvuge", "bvugt"];
/// The most distance between two constants.
const ROOM: u64 = 32;

/// The number in a word such as `bv1000`.
fn constant(word: &str) -> Option<u64> {
    word.strip_prefix("bv")?.parse().ok()
}

/// Whether `line` at most compares its terms without a sign, or chooses among them.
fn needs_only_order(line: &str) -> bool {
    let is_name = |word: &str| word.strip_prefix('t').is_some_and(|number| number.parse::<usize>().is_ok());
    line.starts_with("(declare-const")
        || words(line).all(|word| {
            is_name(word)
                || constant(word).is_some()
                || ["assert", "_", "64"].contains(&word)
                || ORDER_OPERATORS.contains(&word)
        })
}

/// The terms of 64 bits on which no arithmetic is done, nor on any that they meet.
fn ordinal_terms(text: &str) -> HashSet<&str> {
    let declarations =
        text.lines().filter(|line| line.starts_with("(declare-const") && line.contains(WIDE_SORT));
    let wide: HashSet<&str> = declarations.filter_map(|line| words(line).nth(1)).collect();
    let lines = text
        .lines()
        .map(|line| (needs_only_order(line), Vec::from_iter(words(line).filter(|word| wide.contains(word)))));
    let lines = Vec::from_iter(lines.filter(|(_, terms)| !terms.is_empty()));
    let mut ordinal = wide.clone();
    loop {
        let count = ordinal.len();
        for (is_order, terms) in &lines {
            if !is_order || terms.iter().any(|term| !ordinal.contains(term)) {
                terms.iter().for_each(|term| _ = ordinal.remove(term));
            }
        }
        if ordinal.len() == count {
            return ordinal;
        }
    }
}

/// The text of a script, with fewer bits for its ordinal terms. Only its Bools may be used afterwards.
pub fn narrowed(text: &str) -> String {
    let ordinal = ordinal_terms(text);
    let is_narrowed = |line: &str| words(line).any(|word| ordinal.contains(word));
    let mut constants = BTreeSet::from([0, u64::MAX]);
    constants.extend(text.lines().filter(|line| is_narrowed(line)).flat_map(words).filter_map(constant));
    let mut ranks = BTreeMap::new();
    let mut previous = 0;
    let mut rank = 0;
    for number in constants {
        rank += ROOM.min(number - previous);
        ranks.insert(number, rank);
        previous = number;
    }
    let bits = u64::BITS - rank.leading_zeros();
    ranks.insert(u64::MAX, (1 << bits) - 1);
    let lines = text.lines().map(|line| {
        if !is_narrowed(line) {
            return format!("{line}\n");
        }
        let declared = line.replace(WIDE_SORT, &format!("(_ BitVec {bits})")) + "\n";
        words(line).filter_map(constant).fold(declared, |line, number| {
            line.replace(&format!("(_ bv{number} 64)"), &format!("(_ bv{} {bits})", ranks[&number]))
        })
    });
    lines.collect()
}
