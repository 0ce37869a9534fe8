//! Types the `test` blocks against the finished spec, which they therefore cannot change.

mod constant;
mod line;
mod reach;
mod subject;
mod target;
mod vacuity;
mod value;

#[cfg(feature = "faults")]
pub use {
    reach::EventKinds,
    vacuity::{could_fail, could_fail_on},
};

use crate::diagnostic::{Diagnostic, Source, quoted};
use crate::ir::{Spec, Test};
use crate::syntax::{self, SyntaxTree};
use std::collections::HashMap;

/// What the parts of a test are typed against.
struct Checker<'a> {
    spec: &'a Spec,
    source: &'a Source,
    known: subject::Known<'a>,
}

/// The tests without an error. There are none if the rest of the spec has one, since `spec` then holds stand-ins.
pub fn tests(
    tree: &SyntaxTree,
    spec: &Spec,
    source: &Source,
    diagnostics: &mut Vec<Diagnostic>,
) -> Vec<Test> {
    let lies_in_a_test = |error: &Diagnostic| {
        let place = error.primary.span.start;
        tree.tests.iter().any(|test| (test.span.start..test.span.end).contains(&place))
    };
    let is_sound =
        || tree.is_complete && diagnostics.iter().filter(|each| each.is_error()).all(lies_in_a_test);
    if tree.tests.is_empty() || !is_sound() {
        return Vec::new();
    }
    refuse_bad_names(&tree.tests, source, diagnostics);
    let checker = Checker { spec, source, known: subject::Known::new(spec) };
    tree.tests.iter().filter_map(|written| checker.test(written, diagnostics)).collect()
}

fn refuse_bad_names(tests: &[syntax::Test], source: &Source, errors: &mut Vec<Diagnostic>) {
    let mut first_with = HashMap::new();
    for syntax::Test { name, .. } in tests.iter().filter(|test| source.slice(test.name.span).starts_with('"'))
    {
        if name.value.trim().is_empty() {
            errors.push(Diagnostic::error(name.span, "a test needs a name").help("say what it shows"));
        } else if let Some(first) = first_with.insert(&name.value, name.span) {
            let error = Diagnostic::error(name.span, format!("two tests are named {}", quoted(&name.value)));
            errors.push(error.label("again here").also(first, "first here").help("rename one of them"));
        }
    }
}

impl Checker<'_> {
    fn test(&self, written: &syntax::Test, errors: &mut Vec<Diagnostic>) -> Option<Test> {
        let earlier_errors = errors.len();
        let mut builder = line::TestBuilder::new(self, written);
        errors.extend(written.lines.iter().filter_map(|line| builder.add(line).err()).map(|error| *error));
        if written.is_broken || errors.len() > earlier_errors {
            return None;
        }
        let checked = builder.finish().and_then(|test| {
            vacuity::refuse(self.spec, &test, written)?;
            Ok(test)
        });
        checked.map_err(|error| errors.push(*error)).ok()
    }
}
