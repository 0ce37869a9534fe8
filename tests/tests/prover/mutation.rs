//! Small changes to the text of a ghost-profile file.

use std::ops::Range;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Kind {
    IndexOffByOne,
    WrongConstant,
    WrongComparison,
    WrongOperation,
    CheckDropped,
    LayersSwapped,
    StoreDropped,
    BoundaryMoved,
    FaultNotReported,
    WrongTable,
    ContractWeakened,
    Trusted,
}

impl Kind {
    pub const COUNT: usize = Self::Trusted as usize + 1;
}

pub struct Mutant<K = Kind> {
    pub kind: K,
    /// The changed line, before and after.
    pub change: String,
    pub text: String,
}

impl<K> Mutant<K> {
    /// With `changed` in place of the `lines` in `range`.
    pub fn new(kind: K, lines: &[&str], range: Range<usize>, changed: &str) -> Self {
        let change = format!("line {}: `{}` to `{changed}`", range.start + 1, lines[range.start].trim());
        Self {
            kind,
            change,
            text: [&lines[..range.start], &[changed], &lines[range.end..]].concat().join("\n"),
        }
    }
}

/// The number of the first line that starts so.
pub fn line_with(lines: &[&str], start: &str) -> usize {
    lines.iter().position(|line| line.trim().starts_with(start)).unwrap()
}

/// Every mutant of `text`.
pub fn mutants(text: &str) -> Vec<Mutant> {
    let lines: Vec<&str> = text.lines().collect();
    let [core, surface, ghost] = ["pub const POSTFIX_LEN", "pub(super) mod surface", "mod ghost"]
        .map(|start| line_with(&lines, start));
    let mut mutants = swapped_layers(&lines);
    for (at, line) in lines.iter().map(|line| line.trim()).enumerate().skip(core) {
        let is_contract = ["#[requires", "#[ensures", "#[pure", "assert!", "body_invariant!"]
            .iter()
            .any(|start| line.starts_with(start));
        let changes = match at {
            _ if line.starts_with("//") => Vec::new(),
            _ if is_contract || at > ghost => of_contract(line),
            _ if at > surface => of_table(line),
            _ => of_code(line),
        };
        mutants.extend(changes.iter().map(|(kind, changed)| Mutant::new(*kind, &lines, at..at + 1, changed)));
    }
    mutants
}

/// `line` with each single occurrence of `old` replaced.
pub fn replacements<'a>(line: &'a str, old: &'a str, new: &'a str) -> impl Iterator<Item = String> + 'a {
    line.match_indices(old).map(move |(at, _)| format!("{}{new}{}", &line[..at], &line[at + old.len()..]))
}

/// `line` with each single number between `before` and `after` made one greater, and one less.
pub fn nudged(line: &str, before: &str, after: &str) -> Vec<String> {
    let mut changed = Vec::new();
    for start in line.match_indices(before).map(|(at, _)| at + before.len()) {
        let end = start + line[start..].find(|c: char| !c.is_ascii_digit()).unwrap_or(line.len() - start);
        if let (Ok(number), true) = (line[start..end].parse::<u64>(), line[end..].starts_with(after)) {
            let neighbours = [number.checked_add(1), number.checked_sub(1)].into_iter().flatten();
            changed.extend(neighbours.map(|other| format!("{}{other}{}", &line[..start], &line[end..])));
        }
    }
    changed
}

fn of_code(line: &str) -> Vec<(Kind, String)> {
    let mut changes = Vec::new();
    let mut add = |kind, changed: Vec<String>| changes.extend(changed.into_iter().map(|line| (kind, line)));
    let swap = |pairs: &[(&str, &str)]| {
        pairs.iter().flat_map(|(old, new)| replacements(line, old, new)).collect::<Vec<_>>()
    };
    if line.contains("memory.") || line.contains("= self.") {
        add(Kind::IndexOffByOne, swap(&[("_2", "_1"), ("_3", "_2"), ("_4", "_3")]));
    }
    add(Kind::IndexOffByOne, [nudged(line, ".get(", ")"), nudged(line, "Ring<i32, ", ">")].concat());
    add(
        Kind::WrongConstant,
        [nudged(line, " ", "_i"), nudged(line, "-", "_i"), nudged(line, " ", ".0_f")].concat(),
    );
    add(Kind::WrongComparison, swap(&[(" < ", " <= "), (" > ", " >= "), (" >= ", " > "), (" == ", " != ")]));
    add(
        Kind::WrongOperation,
        swap(&[
            ("::add(", "::sub("),
            ("::mul(", "::add("),
            ("::max(", "::min("),
            (" & ", " | "),
            (" * ", " + "),
        ]),
    );
    if let Some(sum) = line.strip_prefix("int32::add(") {
        add(
            Kind::CheckDropped,
            vec![format!("Checked {{ value: int32::wrapping_add({sum}, fault: false }}")],
        );
    }
    if line.ends_with(';')
        && (line.starts_with("self.") || line.starts_with("now."))
        && (line.contains(" = ") || line.contains('('))
    {
        add(Kind::StoreDropped, vec![String::new()]);
    }
    add(
        Kind::BoundaryMoved,
        [nudged(line, ": u64 = ", ";"), nudged(line, "step >= ", ""), nudged(line, "extra < ", "")].concat(),
    );
    add(Kind::FaultNotReported, swap(&[(".fault", ".fault & false")]));
    if line.starts_with("faults.note") {
        add(Kind::FaultNotReported, [nudged(line, "(", ","), vec![String::new()]].concat());
    }
    if line.starts_with("fn ") || line.starts_with("pub fn ") {
        add(Kind::Trusted, vec![format!("#[trusted] {line}")]);
    }
    changes
}

fn of_contract(line: &str) -> Vec<(Kind, String)> {
    let is_whole = line.matches('(').count() == line.matches(')').count();
    let changed = match line {
        _ if !is_whole => return Vec::new(),
        _ if line.starts_with("#[requires") => "#[requires(false)]".into(),
        _ if ["#[ensures", "assert!", "body_invariant!", "&& "]
            .iter()
            .any(|start| line.starts_with(start)) =>
        {
            String::new()
        }
        _ if line.starts_with("same(") => format!("true || {line}"),
        _ => return Vec::new(),
    };
    vec![(Kind::ContractWeakened, changed)]
}

fn of_table(line: &str) -> Vec<(Kind, String)> {
    let mut changed = Vec::new();
    if line.starts_with("(Trigger::") || line.starts_with("(\"") {
        changed = [nudged(line, "\", ", ")"), replacements(line, "\",", "x\",").collect()].concat();
    }
    changed.into_iter().map(|line| (Kind::WrongTable, line)).collect()
}

fn swapped_layers(lines: &[&str]) -> Vec<Mutant> {
    let is_layer = |at: usize| lines[at].trim().starts_with("// Layer");
    let borders: Vec<usize> =
        (0..lines.len()).filter(|&at| is_layer(at) || lines[at].contains("self.memory.store(")).collect();
    let pairs = borders.windows(3).filter(|three| is_layer(three[0]) && is_layer(three[1]));
    let swap = |three: &[usize]| {
        let text =
            [&lines[..three[0]], &lines[three[1]..three[2]], &lines[three[0]..three[1]], &lines[three[2]..]]
                .concat()
                .join("\n");
        Mutant { kind: Kind::LayersSwapped, change: format!("the layers from line {}", three[0] + 1), text }
    };
    pairs.map(swap).collect()
}
