//! Which file gets which errors and warnings.

use super::{Snippet, assert_marks, insertion};
use lola_build::internal::editor::Position;
use std::path::Path;

#[test]
fn each_problem_is_shown_in_its_own_file() {
    let cases = [
        "input a: Bool /* 🚁 */ trigger a && «b»",
        "input «a»: Bool",
        "include \"p.lola\" input a: Bool\n//- p.lola\n$trigger a",
        "include \"p.lola\" trigger «b»\n//- p.lola\ninclude \"q.lola\"\n//- q.lola\n$trigger «a»",
        "include \"p.lola\"\n//- p.lola\ntrigger «a»",
        "include \"p.lola\" input a: Bool\n//- p.lola\n$trigger «a» && «b»\n//- other.lola\ninclude \"p.lola\"",
        "include \"p.lola\" trigger «f(true)»\n//- p.lola\nfunction f(x) := «x» + 1 > 0",
        "include \"std\" trigger «latch(1.5, true)»",
        "include \"p.lola\"\n//- p.lola\ninclude «\"spec.lola\"»",
        "trigger true\n//- other.lola\ntrigger unrelated",
    ];
    assert_marks(&cases, |snippet| {
        let problems = snippet.workspace.problems().into_iter();
        problems
            .flat_map(|(path, all)| all.into_iter().map(move |problem| (path.clone(), problem.range)))
            .collect()
    });
}

#[test]
fn an_unsaved_edit_of_a_part_reaches_the_spec_that_includes_it() {
    let mut snippet = Snippet::new("include \"p.lola\" trigger a\n//- p.lola\n$input a: Bool");
    let of_spec = |snippet: &Snippet| snippet.workspace.problems().remove(Path::new("spec.lola")).unwrap();
    assert_eq!(of_spec(&snippet), []);
    snippet.workspace.edit(&snippet.path, &insertion(Position { line: 0, column: 7 }, "rmed"));
    assert!(of_spec(&snippet)[0].message.starts_with("there is no stream or constant `a`\nhelp: "));
}

#[test]
fn a_file_is_a_part_from_the_keystroke_that_includes_it() {
    let mut snippet = Snippet::new("input a: Bool\n//- p.lola\n$trigger a");
    assert_eq!(snippet.workspace.problems()[&snippet.path].len(), 1);
    snippet.workspace.open(Path::new("spec.lola"), "input a: Bool".into());
    snippet.workspace.edit(Path::new("spec.lola"), &insertion(Position::default(), "include \"p.lola\"\n"));
    assert_eq!(snippet.workspace.problems()[&snippet.path], []);
}

#[test]
#[ignore = "slow"]
fn long_arrays_that_fit_only_as_loops_are_no_error() {
    let outputs = String::from_iter((0..30).map(|number| format!("output b{number} := a + {number}\n")));
    let text = format!("input a: [Int8; 4096]\n{outputs}");
    assert!(lola_tests::analyse(&text).is_err());
    let snippet = Snippet::new(&text);
    assert_eq!(snippet.workspace.problems()[&snippet.path], []);
}
