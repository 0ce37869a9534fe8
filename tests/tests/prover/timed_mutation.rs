//! Small changes to the shipped parts of a timed monitor's ghost-profile file.

use crate::mutation::{self, line_with, nudged, replacements};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Kind {
    PeriodOffByOne,
    PaneDropped,
    WrongAggregation,
    TailMoved,
    DeadlineBeforeEvent,
    WrongComparison,
    HoldReadsOldValue,
    WrongOffset,
    WrongValue,
    ClockIgnored,
    WrongPeriod,
    StatementDropped,
    StatementDoubled,
    StatementsSwapped,
    WrongCall,
}

impl Kind {
    pub const COUNT: usize = Self::WrongCall as usize + 1;
}

pub type Mutant = mutation::Mutant<Kind>;

/// Every mutant of `text`.
pub fn mutants(text: &str) -> Vec<Mutant> {
    let lines: Vec<&str> = text.lines().collect();
    let [core, surface, ghost] =
        ["pub struct Event", "pub(super) mod surface", "mod ghost"].map(|start| line_with(&lines, start));
    let (mut mutants, mut is_in_ghost_statement) = (Vec::new(), false);
    for (at, line) in lines.iter().map(|line| line.trim()).enumerate().take(ghost).skip(core) {
        let is_ghost = is_in_ghost_statement || line.starts_with("assert!") || line.starts_with("self.ghost");
        is_in_ghost_statement = is_ghost && !line.ends_with(';');
        if is_ghost || line.starts_with("//") || line.starts_with('#') {
            continue;
        }
        let next = lines[at + 1].trim();
        let mut changes = if at > surface { of_surface(line) } else { of_core(line) };
        changes.retain(|(_, changed)| changed != line);
        let swapped = (is_effect(line) && is_effect(next) && (reads(next, line) || reads(line, next)))
            .then(|| (Kind::StatementsSwapped, format!("{next} {line}")));
        for (kind, changed) in changes.into_iter().chain(swapped) {
            let rest = at + 1 + usize::from(kind == Kind::StatementsSwapped);
            mutants.push(Mutant::new(kind, &lines, at..rest, &changed));
        }
    }
    mutants
}

/// Whether `line` is a whole statement that changes something.
fn is_effect(line: &str) -> bool {
    let starts = ["self.", "now.", "at.", "faults."].iter().any(|start| line.starts_with(start));
    starts && line.ends_with(';') && !line.starts_with("self.ghost")
}

/// Whether `line` mentions what the statement `writer` assigns to.
fn reads(line: &str, writer: &str) -> bool {
    writer.split_once(" = ").is_some_and(|(place, _)| line.contains(place))
}

fn swaps(line: &str, pairs: &[(&str, &str)]) -> Vec<String> {
    pairs.iter().flat_map(|(old, new)| replacements(line, old, new)).collect()
}

fn of_core(line: &str) -> Vec<(Kind, String)> {
    let mut changes = Vec::new();
    let mut add = |kind, changed: Vec<String>| changes.extend(changed.into_iter().map(|line| (kind, line)));
    if ["next", "part", "earliest", "PARTS"].iter().any(|word| line.contains(word)) {
        add(
            Kind::PeriodOffByOne,
            [nudged(line, ", ", ")"), nudged(line, ": ", ","), nudged(line, "u64 = ", ";")].concat(),
        );
    }
    if line.contains("window::") && !line.contains("new()") && !line.contains("EMPTY") {
        add(Kind::PaneDropped, [nudged(line, "; ", "]"), nudged(line, ", ", ">")].concat());
        add(Kind::WrongAggregation, vec![line.replace("Max", "Min"), line.replace("Sum", "Average")]);
    }
    add(Kind::TailMoved, [nudged(line, "left < ", ""), nudged(line, "left == ", "")].concat());
    add(Kind::TailMoved, swaps(line, &[("self.timeline.is_in_tail", "!self.timeline.is_in_tail")]));
    add(Kind::TailMoved, swaps(line, &[(", at.time)", ", 0)"), (", at.time,", ", self.timeline.last,")]));
    let comparisons =
        swaps(line, &[(" < ", " <= "), (" <= ", " < "), (" > ", " >= "), (" >= ", " > "), (" == ", " != ")]);
    let is_order = line.ends_with("< time") || line.contains("arrival(time)");
    add(if is_order { Kind::DeadlineBeforeEvent } else { Kind::WrongComparison }, comparisons);
    add(
        Kind::DeadlineBeforeEvent,
        swaps(line, &[("self.arrival(time)", "time"), ("self.earliest)", "self.last)")]),
    );
    add(Kind::WrongComparison, swaps(line, &[("::max(", "::min("), ("::min(", "::max("), (" && ", " || ")]));
    if line.contains("memory.") {
        add(
            Kind::WrongOffset,
            [swaps(line, &[("_2", "_1")]), nudged(line, "_len >= ", ""), nudged(line, ".get(", ")")].concat(),
        );
    }
    add(Kind::WrongOffset, [nudged(line, "_len < ", ""), nudged(line, "Ring<i8, ", ">")].concat());
    add(Kind::WrongValue, [nudged(line, " ", "_i8"), nudged(line, "unwrap_or(", "_i8")].concat());
    add(
        Kind::WrongValue,
        swaps(line, &[("event.a", "event.b"), ("now.a", "0_i8"), (".value()", ".excess()")]),
    );
    if line.starts_with("at.has_high,") || line.contains("select(at.has_high,") {
        add(Kind::HoldReadsOldValue, swaps(line, &[("at.has_high", "false"), ("at.has_high", "at.has_b")]));
    }
    add(
        Kind::ClockIgnored,
        swaps(line, &[("if at.", "if true | at."), ("= clock_", "= true | clock_"), (" & ", " | ")]),
    );
    add(
        Kind::WrongPeriod,
        swaps(line, &[("at.due_0", "!at.due_0"), ("at.due_1", "at.due_0"), ("self.next_1", "self.next_0")]),
    );
    if is_effect(line) {
        add(Kind::StatementDropped, vec![String::new()]);
        if line.contains("windows.") || line.contains("pass_") || line.contains(".store(") {
            add(Kind::StatementDoubled, vec![format!("{line} {line}")]);
        }
    }
    changes
}

fn of_surface(line: &str) -> Vec<(Kind, String)> {
    let early =
        swaps(line, &[("is_due_before(", "is_due_by("), ("self.catch_up_once(", "self.advance_once(")]);
    let others = [
        ("is_due_by(", "is_due_before("),
        ("self.advance_once(", "self.catch_up_once("),
        ("while let", "if let"),
        ("report(&verdict);", ""),
        ("time.as_nanos()", "time.as_micros()"),
        ("from_nanos(", "from_micros("),
        ("self.timeline.wake()", "self.timeline.last"),
        ("(\"time\"", "(\"late\""),
    ];
    let early = early.into_iter().map(|line| (Kind::DeadlineBeforeEvent, line));
    early.chain(swaps(line, &others).into_iter().map(|line| (Kind::WrongCall, line))).collect()
}
