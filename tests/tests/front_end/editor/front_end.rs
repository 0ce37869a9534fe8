//! What an editor needs of the front end: the tree of a broken text, the definition of each name, and unsaved files.

use lola_build::internal::diagnostic::{ReadError, Source, Span};
use lola_build::internal::plan::{Analysis, Options};
use lola_build::internal::resolve;
use lola_build::internal::syntax::{self, DeclarationKind, Disk, ExprKind, Files, Name};
use std::path::{Path, PathBuf};

#[test]
fn the_tree_has_the_text_as_it_was_written() {
    let text =
        "// first\ninput a: Int8 /* second */\noutput broken := a +\noutput b := (delta(a, or: 0)) // third";
    let mut source = Source::new("spec.lola", text);
    let mut errors = Vec::new();
    let tree = syntax::parse(&mut source, &Disk, &mut errors);
    assert_eq!(errors.len(), 1);
    let comments: Vec<&str> = tree.comments.iter().map(|&comment| source.slice(comment)).collect();
    assert_eq!(comments, ["// first", "/* second */", "// third"]);

    let [_, broken, last] = &tree.declarations[..] else { panic!("{tree:#?}") };
    assert!(matches!(broken.kind, DeclarationKind::Broken(_)));
    assert_eq!(source.slice(broken.span), "output broken := a +");
    let DeclarationKind::Stream(stream) = &last.kind else { panic!("{last:#?}") };
    let Some(ExprKind::Parentheses(inner)) = stream.clauses[0].value.as_ref().map(|value| &value.kind) else {
        panic!("{stream:#?}")
    };
    assert!(matches!(&inner.kind, ExprKind::Call(call) if call.name.text == "delta"));
}

/// In each text, the name after `^` must stand for the definition after `$`, or for none if there is no `$`.
#[test]
fn each_name_leads_to_its_definition() {
    let texts = [
        "trigger ^a input $a: Bool",
        "input a: Bool function f($a) := ^a",
        "input $a: Bool function f(b) := ^a",
        "input f: Bool function $f(a) := ^f[-1, a]",
        "input f: Bool function $f(a) := a trigger ^f(f)",
        "include \"std\" function $latch(a) := a trigger ^latch(true)",
        "input id: Int8 output s($id) spawn with id eval with ^id",
        "input $id: Int8 output s(id) spawn with ^id eval with id",
        "input a: Int8 output s($id) spawn when ^id > 0 with a eval with id",
        "input a: Int8 output s($id) spawn with a eval with id output m mirrors s when ^id > 0",
        "input a: Int8 output $s(id) spawn with a eval with id trigger ^s(1).hold(or: 0) > a",
        "input a: Int8 output s(id) spawn with a eval with id function f($s) := ^s(1).hold(or: 0)",
        "input id: Int8 trigger s.aggregate(over_instances: all(where: $id => ^id > 0), using: exists)",
        "input $a: Bool trigger @^a true",
        "output broken := +\ninput $a: Bool trigger ^a",
        "input sum: Int8 output s := sum.aggregate(over_discrete: 2, using: ^sum)",
        "constant min := 1 output s := ^min(min, 2)",
        "trigger ^unknown",
        "input $a: Bool test \"t\" { at 0: ^a = true }",
        "constant $c := 1 test \"t\" { every 1 from 0 to ^c }",
        "parameter $p: [Int8; 1] := [1] test \"t\" { set ^p[0] = 2 }",
        "enum E { $V } test \"t\" { at 0: a = ^E::V }",
        "input a: Bool trigger $a: a test \"t\" { expect ^a at 0 }",
        "input a: Bool require $a: a test \"t\" { only ^a }",
        "input $a: Bool trigger a: a test \"t\" { expect ^a == true at 0 }",
        "input $a: Bool trigger a test \"t\" { expect ^a at 0 }",
        "output $o := 1 test \"t\" { at at at\nexpect fault ^o at 0 }",
        "input a: Int8 output $s(id) spawn with a eval with id test \"t\" { expect ^s(1) == 1 at 0s }",
    ];
    for marked in texts {
        let place = |mark: char| marked.find(mark).map(|at| marked[..at].replace(['^', '$'], "").len());
        let mut source = Source::new("spec.lola", &marked.replace(['^', '$'], ""));
        let tree = syntax::parse(&mut source, &Disk, &mut Vec::new());
        let names = resolve::resolve(&tree, &source, &mut Vec::new());
        let start = place('^').unwrap();
        let used = Name { text: String::new(), span: Span::new(start, start) };
        assert_eq!(
            names.of(&used).map(|definition| names[definition].name.span.start),
            place('$'),
            "{marked}"
        );
    }
}

struct Unsaved;

impl Files for Unsaved {
    fn read(&self, path: &Path) -> Result<Source, ReadError> {
        assert_eq!(path, Path::new("specs/limits.lola"));
        Ok(Source::new("specs/limits.lola", "constant limit := 7"))
    }

    fn identity(&self, path: &Path) -> PathBuf {
        path.to_owned()
    }
}

#[test]
fn an_included_file_need_not_be_saved() {
    let source = Source::new("specs/spec.lola", "include \"limits.lola\" input a: Int8 trigger a > limit");
    assert!(Analysis::with_files(source.clone(), &Unsaved, Options::default()).is_ok());
    assert!(Analysis::of_source(source, Options::default()).is_err());
}
