//! Bugs that are planted in the source of each container. Each must leave a goal unproved.

use super::subjects::{ARRAY, BITS, EVENTUALLY, MOMENT, Subject, TABLE, TALLY, U8, U64, UNTIL, WINDOWS};
use super::verifier::{Failure, Origin};
use super::verify;
use crate::on_all_cores;
use lola_tests::random::sweep;

/// The proof that must fail, a text that occurs once in the code, and what it becomes.
type Bug = (&'static str, &'static str, &'static str);

/// Plants each of `bugs`, or only the first `quick` unless `LOLA_LONG` is set.
fn assert_refused(subject: &Subject, quick: usize, bugs: &[Bug]) {
    let missed = on_all_cores(&bugs[..sweep(quick, bugs.len())], |&(proof, old, new)| {
        let mut sources = subject.sources();
        let mut count = 0;
        for source in sources.iter_mut().filter(|source| source.origin == Origin::Code) {
            count += source.text.matches(old).count();
            source.text = source.text.replace(old, new);
        }
        assert_eq!(count, 1, "the code must have `{old}` once");
        match verify(&sources, proof, "planted").map(|_| "proved") {
            Err(Failure::NotProved(_)) => None,
            other => Some(format!("`{new}` for `{old}`: {other:?}")),
        }
    });
    let missed = Vec::from_iter(missed.into_iter().flatten());
    assert!(missed.is_empty(), "{missed:#?}");
}

#[test]
#[ignore = "needs z3; tests/all runs it"]
fn bugs_in_rings_are_refused() {
    assert_refused(
        &ARRAY,
        2,
        &[
            ("push", "if end < N { end } else { 0 }", "if end <= N { end } else { 0 }"),
            // No test of a small ring could find this one.
            ("push", "self.end = slot + 1;", "self.end = (slot + 1) as u16 as usize;"),
            ("get", "N - age.min(N)", "N - age"),
            ("push", "self.end = slot + 1;", "self.end = slot;"),
            ("extend", "slot + first.len()", "first.len()"),
            ("extend", "copy(&mut self.values, wrapped);", ""),
            ("copy_to", "copy(wrapped, &self.values);", "copy(wrapped, &self.values[1..]);"),
        ],
    );
    assert_refused(
        &U8,
        0,
        &[
            ("push", "N <= Self::BITS as usize", "N <= Self::BITS as usize + 1"),
            ("new", "bits\");\n                0", "bits\");\n                1"),
            ("get", "(age.wrapping_sub(1) % N)", "age.wrapping_sub(1)"),
            ("extend", "values.len().saturating_sub(N)", "values.len().saturating_sub(N - 1)"),
            ("copy_to", "(1..=age).rev()", "(1..age).rev()"),
        ],
    );
    assert_refused(&U64, 0, &[("push", "*self << 1 | Self::from(value)", "*self << 2 | Self::from(value)")]);
    assert_refused(
        &BITS,
        1,
        &[
            ("push", "(WORDS + 2) * BITS_PER_WORD", "(WORDS + 3) * BITS_PER_WORD"),
            ("new", "words: [0; WORDS]", "words: [1; WORDS]"),
            ("push", "if newer < fresh {", "if newer <= fresh {"),
            ("push", "newer >= fresh.wrapping_add", "newer > fresh.wrapping_add"),
            ("push", "self.register >> u32::BITS << u32::BITS | u64::from(oldest)", "u64::from(oldest)"),
            ("push", "bit.min(bit.wrapping_sub(Self::SLOTS))", "bit"),
            ("push", "WORDS < 1 << 26", "WORDS < 1 << 27"),
        ],
    );
    assert_refused(
        &EVENTUALLY,
        0,
        &[
            ("new", "left: 0,", "left: 1,"),
            ("holds_and_push", "self.left > 0", "self.left > 1"),
            ("holds_and_push", "self.left.saturating_sub(1)", "self.left.wrapping_sub(1)"),
            ("holds_and_push", "N <= u32::MAX as usize", "N <= usize::MAX"),
        ],
    );
    assert_refused(
        &UNTIL,
        0,
        &[
            ("holds_and_push", "flip_if(is_goal, farther)", "flip_if(is_goal, self.reach)"),
            ("holds_and_push", "farther.min(N as u32)", "farther"),
            ("holds_and_push", "*word ^= ", "*word |= "),
            ("holds_and_push", "1_u64.checked_shl(bit).unwrap_or(0)", "1_u64.wrapping_shl(bit)"),
        ],
    );
}

#[test]
#[ignore = "needs z3; tests/all runs it"]
fn bugs_in_windows_are_refused() {
    assert_refused(
        &WINDOWS,
        2,
        &[
            ("brief_close", "all = later.then(all);", "all = all.then(later);"),
            ("periodic_add", "slots.len() / 2 * 2", "slots.len()"),
            ("counted_push", "slots.len() - 1 - next", "slots.len() - 1 - cursor"),
            ("counted_push", "if is_odd { cursor } else { next }", "cursor"),
            ("counted_push", "oldest.then(whole).then(newest)", "whole.then(oldest).then(newest)"),
            ("counted_push", "self.newest = P::EMPTY;", ""),
            ("counted_push", "self.cursor = next;", "self.cursor = next % 1_000_000;"),
            ("periodic_close", "if *cursor < ring.len()", "if *cursor <= ring.len()"),
            ("periodic_close", "get_mut(1..)", "get_mut(0..)"),
            ("periodic_add", "self.whole = *slot;", ""),
            (
                "periodic_add",
                "self.open = self.open.with(value, nanos);",
                "self.open = self.open.with(value, 0);",
            ),
            ("brief_add", "*first = first.then(P::of(value, nanos));", "*first = P::of(value, nanos);"),
            ("staggered_add", "*tail = tail.then(pane);", "*tail = pane.then(*tail);"),
            ("staggered_close", "head.then(tail)", "tail.then(head)"),
            ("staggered_close", "self.tail = P::EMPTY;", ""),
            ("new", "cursor: 0, whole", "cursor: 1, whole"),
        ],
    );
    assert_refused(&TALLY, 0, &[("push", ".min(N), PhantomData", ", PhantomData")]);
}

#[test]
#[ignore = "needs z3; tests/all runs it"]
fn bugs_in_tables_are_refused() {
    assert_refused(
        &TABLE,
        2,
        &[
            ("new", "N <= MOST_INSTANCES", "N <= usize::MAX"),
            ("only", ".filter(|entry| entry.key != key)", ".filter(|entry| entry.key == key)"),
            ("spawn", "N <= MOST_INSTANCES", "N <= MOST_INSTANCES + 1"),
            ("spawn", "* 2 * N as u64", "* 3 * N as u64"),
            ("spawn", "self.free = closed.chained;", ""),
            ("spawn", "free == NONE && self.entries.is_full()", "self.entries.is_full()"),
            ("spawn", "self.link(None, slot, self.by_age.previous);", "self.link(None, slot, NONE);"),
            ("spawn", "clock.deadline = now.after(*period, self.parts);", "clock.deadline = *period;"),
            ("close", "entry.chained = later;", "entry.chained = NONE;"),
            ("close", "self.free = slot;", ""),
            ("close", "self.links(clock, next).previous = previous;", ""),
            ("close", "(0..CLOCKS).for_each(|clock| self.unlink", "(1..CLOCKS).for_each(|clock| self.unlink"),
            ("all_instances", "slot: self.by_age.next", "slot: self.by_age.previous"),
            (
                "due",
                "self.if_due(own.links.next, clock, own.deadline)",
                "Place { slot: own.links.next, ..place }",
            ),
            ("readings", "clock.deadline < now.after", "clock.deadline <= now.after"),
            ("deadline_or", "earliest.min(first.deadline)", "first.deadline"),
            ("pass", "previous = younger.links.previous;", "break;"),
            ("pass", "previous = slot;\n                if let", "if let"),
            ("pass", "own.deadline = deadline;", ""),
        ],
    );
    assert_refused(
        &MOMENT,
        0,
        &[
            ("arithmetic", "if part < parts", "if part <= parts"),
            ("arithmetic", "self.nanos.saturating_add", "self.nanos.wrapping_add"),
            ("constructors", "new(u64::MAX, 0)", "new(u64::MAX, 1)"),
        ],
    );
}
