//! Lays a draft out as a spec. The project's own text goes through `text`.

use super::declarations::{Declaration, Definition};
use super::draft::{Draft, Translated};
use super::text::{comment, literal};
use crate::diagnostic::counted;
use std::collections::BTreeMap;
use std::path::Path;

const WIDTH: usize = 110;
const INDENT: &str = "    ";

/// The whole spec, with an empty line between its paragraphs.
pub fn spec(draft: &Draft) -> String {
    let mut paragraphs = vec![header(draft)];
    paragraphs.extend(draft.left_out.iter().map(|each| {
        let text = format!("Not translated: {}: {}.\n{}", each.id, each.reason, each.sentence);
        comment("//", text.trim_end())
    }));
    paragraphs.extend(declarations(&draft.used_declarations()));
    let components = draft
        .requirements
        .chunk_by(|one, next| one.component == next.component && one.source.project == next.source.project);
    for members in components {
        let component = &members[0].component;
        paragraphs.push(match members[0].source.project.as_str() {
            "" => comment("//", &format!("Component {component}")),
            project => comment("//", &format!("Component {component} of the project {project}")),
        });
        paragraphs.extend(members.iter().map(requirement));
    }
    paragraphs.join("\n")
}

/// A spec of one requirement.
pub fn alone(draft: &Draft, translated: &Translated) -> String {
    declarations(&draft.declarations.reached_by([&translated.needs])).concat() + &requirement(translated)
}

fn header(draft: &Draft) -> String {
    let file_name = Path::new(draft.file_name).file_name().unwrap_or_default().to_string_lossy();
    let count = counted(draft.requirements.len(), "requirement");
    let mut text =
        comment("//", &format!("{count} from the FRET project in {file_name}. Time counts in steps."));
    for doubt in draft.general_doubts.iter().chain(&draft.unused_variables()) {
        text += &checks(&[format!("{}: {}", doubt.subjects.join(", "), doubt.text)]);
    }
    text
}

fn checks(doubts: &[String]) -> String {
    doubts.iter().map(|doubt| comment("//", &filled(&format!("Check: {doubt}"), WIDTH - 3))).collect()
}

/// Inputs, constants and outputs. Those of a kind that have the same doubts form a paragraph.
fn declarations(all: &[&Declaration]) -> Vec<String> {
    let mut paragraphs: BTreeMap<(u8, &[String]), String> = BTreeMap::new();
    for declaration in all {
        let Declaration { name, ty, .. } = declaration;
        let (order, line) = match &declaration.definition {
            Definition::Input => (0, format!("input {name}: {ty}")),
            Definition::Constant(code) => (1, wrapped(&format!("constant {name}: {ty} := {code}"))),
            Definition::Output(code) => (2, wrapped(&format!("output {name}: {ty} := {code}"))),
            Definition::Failed(_) => unreachable!("a requirement that needs a failed definition is left out"),
        };
        let doubts = declaration.needs.doubts.as_slice();
        let paragraph = paragraphs.entry((order, doubts)).or_insert_with(|| checks(doubts));
        *paragraph += &format!("{}{line}\n", preamble(declaration));
    }
    paragraphs.into_values().collect()
}

/// A stream's description, and the project's name for it if that is not its own.
fn preamble(declaration: &Declaration) -> String {
    let mut text = documentation(&[("", &declaration.description)]);
    if let Some(original) = declaration.original.as_ref().filter(|original| **original != declaration.name) {
        text += &comment("///", &format!("In FRET: {original}"));
        // Other characters would mean more than a name in a source.
        let is_source = original.starts_with(char::is_alphabetic)
            && original.chars().all(|c| c.is_alphanumeric() || "_.% -/".contains(c));
        if is_source && matches!(declaration.definition, Definition::Input) {
            text += &format!("#[from={}]\n", literal(original));
        }
    }
    text
}

/// The `///` lines for the fields that are not empty, each after its label.
fn documentation(fields: &[(&str, &str)]) -> String {
    let given = fields.iter().filter(|(_, text)| !text.is_empty());
    given.map(|(label, text)| comment("///", &format!("{label}{text}"))).collect()
}

fn requirement(translated: &Translated) -> String {
    let Translated { source, id, name, form, needs, .. } = translated;
    let description = documentation(&[
        ("", &source.rationale),
        ("Comments: ", &source.comments),
        ("Parent: ", &source.parent),
        ("Status: ", &source.status),
    ]);
    let head: String = form.clauses.iter().map(|clause| format!(" {clause}")).collect();
    let head = format!("require {name}{head}:");
    let mut code = format!("{head} {}", form.claim);
    if code.len() > WIDTH {
        code = format!("{}\n{}", wrapped(&head), wrapped(&format!("{INDENT}{}", form.claim)));
    }
    let message = match source.sentence.as_str() {
        "" => String::new(),
        sentence => format!("{INDENT}{}\n", literal(sentence)),
    };
    format!("{}{description}#[id={}]\n{code}\n{message}", checks(&needs.doubts), literal(id))
}

/// `prose` with a line break in place of each space at which a line would grow past `width`.
fn filled(prose: &str, width: usize) -> String {
    let mut lines: Vec<String> = Vec::new();
    for word in prose.split(' ') {
        match lines.last_mut() {
            Some(line) if line.len() + 1 + word.len() <= width => *line += &format!(" {word}"),
            _ => lines.push(word.to_owned()),
        }
    }
    lines.join("\n")
}

/// `code`, which holds no message, in lines that fit. Each ends at the loosest place in its second half.
fn wrapped(code: &str) -> String {
    let mut text = String::new();
    let mut rest = code;
    let mut room = WIDTH;
    while rest.len() > room
        && let Some(space) = best_break(rest, room)
    {
        text += &format!("{}\n{INDENT}", &rest[..space]);
        rest = &rest[space + 1..];
        room = WIDTH - INDENT.len();
    }
    text + rest
}

/// The space before an operator or a clause, or after a comma, at which to end the first line of `code`.
fn best_break(code: &str, room: usize) -> Option<usize> {
    const LOOSEST_FIRST: [&str; 14] = [
        "upon ", "within ", "until ", "else ", "then ", "<-> ", "-> ", "|| ", "&& ", "== ", "+ ", "- ", "* ",
        "/ ",
    ];
    let mut depth = 0;
    let mut candidates = Vec::new();
    for (at, c) in code.char_indices().take_while(|(at, _)| *at <= room) {
        depth += i32::from(matches!(c, '(' | '[')) - i32::from(matches!(c, ')' | ']'));
        if c == ' ' && at >= room / 2 {
            let operator = LOOSEST_FIRST.iter().position(|word| code[at + 1..].starts_with(word));
            let tightness = operator.or(code[..at].ends_with(',').then_some(0));
            candidates.extend(tightness.map(|tightness| (depth, tightness, std::cmp::Reverse(at))));
        }
    }
    candidates.into_iter().min().map(|(_, _, at)| at.0)
}
