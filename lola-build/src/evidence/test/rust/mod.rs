//! `NAME_tests.rs`: a spec's tests as `#[test]`s of its compiled monitor.
//!
//! The file needs nothing around it, so it can be included anywhere in a crate, also in one without `std`:
//!
//! ```text
//! #[cfg(test)]
//! mod drone_tests {
//!     #[test] fn a_short_spike_is_tolerated() { /* its script and its values (case.rs) */ }
//!     mod lola {
//!         mod monitor { include!("drone.rs"); }
//!         /* the monitor as a `Player` (player.rs), and the modules of `portable` */
//!     }
//! }
//! ```

mod case;
mod player;
mod value;

use super::portable::SOURCES;
use crate::diagnostic::{Source, printable};
use crate::emit::GENERATED_MARK;
use crate::emit::names::Names;
use crate::ir::{Spec, Test};
use crate::plan::{Compilable, Plan};
use std::collections::HashSet;

/// What a module needs of `std`'s prelude, which a `no_std` crate lacks.
const PRELUDE: &str = "extern crate std;\nuse std::{borrow::ToOwned, format, string::String, string::ToString, vec, vec::Vec};\n";

/// The crate's own lints are not for this code.
const ALLOWED: &str = "\
#[allow(warnings, unused, unused_results, unused_qualifications, unused_extern_crates, unreachable_pub)]
#[allow(rust_2018_idioms, nonstandard_style, trivial_casts, trivial_numeric_casts, single_use_lifetimes)]
#[allow(clippy::all, clippy::pedantic, clippy::nursery, clippy::restriction)]
";

const MOST_NAME_CHARS: usize = 100;

/// What the parts of the file are written from.
struct Context<'a> {
    /// With loops, the spec before it was split, in which each stream still reads what its text does.
    spec: &'a Spec,
    plan: &'a Plan,
    source: &'a Source,
    tests: &'a [Test],
    names: Names,
}

/// Whether `text` is a file of tests that some version has written.
pub fn is_file_of_tests(text: &[u8]) -> bool {
    let first_line = String::from_utf8_lossy(text.split(|&byte| byte == b'\n').next().unwrap_or_default());
    first_line
        .strip_prefix(GENERATED_MARK)
        .and_then(|rest| rest.split_once(": "))
        .is_some_and(|(_, what)| what.starts_with("the tests of "))
}

/// The file for the monitor that lies beside it in `monitor_file`.
pub fn file(compilable: &Compilable, monitor_file: &str) -> String {
    let analysis = compilable.outermost();
    let source = &analysis.source;
    let spec_name = printable(source.file_name());
    let contents = if analysis.tests.is_empty() {
        case::ignored("has_no_tests", &format!("{spec_name} has no `test` block"))
    } else {
        let spec = match compilable {
            Compilable::Unrolled(analysis) => &analysis.spec,
            Compilable::Looped(looped) => &looped.unsplit,
        };
        let cx = Context {
            spec,
            plan: &analysis.plan,
            source,
            tests: &analysis.tests,
            names: Names::new(analysis),
        };
        cx.contents(monitor_file)
    };
    let version = env!("CARGO_PKG_VERSION");
    let module = identifier(&format!("{}_tests", source.stem()));
    format!(
        "{GENERATED_MARK} {version}: the tests of `{spec_name}`. Do not edit.\n\
         #[cfg(test)]\n{ALLOWED}mod {module} {{\n{contents}}}\n"
    )
}

impl Context<'_> {
    fn contents(&self, monitor_file: &str) -> String {
        let mut taken = HashSet::new();
        let mut text = String::new();
        for test in self.tests {
            let wanted = identifier(&test.name);
            let numbered = (2..).map(|number| format!("{wanted}_{number}"));
            let name = [wanted.clone()].into_iter().chain(numbered).find(|name| taken.insert(name.clone()));
            text += &self.case(test, &name.unwrap_or_default());
        }
        text += &format!("mod lola {{\n{PRELUDE}pub mod monitor {{ include!({monitor_file:?}); }}\n");
        text += &self.player();
        for (name, code) in SOURCES {
            text += &format!("pub mod {name} {{\n{code}{PRELUDE}}}\n");
        }
        text + "}\n"
    }
}

/// The ASCII words of `text` in snake case. It has an underscore, and so is no keyword.
fn identifier(text: &str) -> String {
    let words = text.split(|c: char| !c.is_ascii_alphanumeric()).filter(|word| !word.is_empty());
    let mut name = Vec::from_iter(words).join("_").to_ascii_lowercase();
    name.truncate(MOST_NAME_CHARS);
    let is_fit = name.contains('_') && !name.starts_with(|c: char| c.is_ascii_digit());
    if is_fit { name } else { format!("test_{name}") }
}
