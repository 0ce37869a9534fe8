//! JUnit XML, which CI services show as a list of tests.

use lola_build::Error;
use std::fmt::{self, Display, Formatter};
use std::fs;
use std::io::Read;
use std::path::Path;
use std::time::Duration;

pub struct Suite {
    pub name: String,
    pub cases: Vec<Case>,
}

pub struct Case {
    pub name: String,
    /// The file and the line where it is written.
    pub place: Option<(String, usize)>,
    pub duration: Duration,
    pub result: CaseResult,
    /// Its `system-out`, unless that is empty.
    pub output: String,
}

/// The first line of a text becomes the `message`.
pub enum CaseResult {
    Passed,
    Failed(String),
    /// It could not be run.
    Error(String),
    Skipped(String),
}

/// Fails before a long run and not after it, and keeps a slip of the hand from overwriting a log or the spec.
pub fn prepare(path: &Path) -> Result<(), Error> {
    let is_junit = || {
        let mut start = Vec::new();
        let read = fs::File::open(path).and_then(|file| file.take(1024).read_to_end(&mut start));
        read.is_ok_and(|count| count == 0 || String::from_utf8_lossy(&start).contains("<testsuite"))
    };
    if path.is_dir() || (path.is_file() && !is_junit()) {
        return Err(Error::environment(format!(
            "`--junit` would overwrite {}, which is no JUnit file",
            path.display()
        )));
    }
    let clear = || {
        fs::create_dir_all(path.parent().unwrap_or(path))?;
        if path.symlink_metadata().is_ok_and(|file| !file.is_file()) {
            return Ok(());
        }
        // A run that is killed, or whose spec is bad, must not leave the results of an earlier one.
        fs::write(path, "").and_then(|()| fs::remove_file(path))
    };
    clear().map_err(|cause| Error::unwritable(path, &cause))
}

pub fn write(path: &Path, suites: &[Suite]) -> Result<(), Error> {
    let folder = path.parent().unwrap_or(Path::new(""));
    fs::create_dir_all(folder)
        .and_then(|()| fs::write(path, Document(suites).to_string()))
        .map_err(|cause| Error::unwritable(path, &cause))
}

struct Document<'a>(&'a [Suite]);

impl Display for Document<'_> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        writeln!(f, r#"<?xml version="1.0" encoding="UTF-8"?>"#)?;
        writeln!(f, "<testsuites {}>", totals(self.0.iter().flat_map(|suite| &suite.cases)))?;
        for suite in self.0 {
            let name = Escaped(&suite.name);
            let skipped =
                suite.cases.iter().filter(|case| matches!(case.result, CaseResult::Skipped(_))).count();
            writeln!(f, r#"  <testsuite name="{name}" {} skipped="{skipped}">"#, totals(suite.cases.iter()))?;
            suite.cases.iter().try_for_each(|case| write_case(f, case, &suite.name))?;
            writeln!(f, "  </testsuite>")?;
        }
        writeln!(f, "</testsuites>")
    }
}

fn totals<'a>(cases: impl Iterator<Item = &'a Case> + Clone) -> String {
    let tests = cases.clone().count();
    let failures = cases.clone().filter(|case| matches!(case.result, CaseResult::Failed(_))).count();
    let errors = cases.clone().filter(|case| matches!(case.result, CaseResult::Error(_))).count();
    let seconds = cases.map(|case| case.duration).sum::<Duration>().as_secs_f64();
    format!(r#"tests="{tests}" failures="{failures}" errors="{errors}" time="{seconds:.3}""#)
}

fn write_case(f: &mut Formatter<'_>, case: &Case, suite: &str) -> fmt::Result {
    write!(f, r#"    <testcase name="{}" classname="{}""#, Escaped(&case.name), Escaped(suite))?;
    if let Some((file, line)) = &case.place {
        write!(f, r#" file="{}" line="{line}""#, Escaped(file))?;
    }
    writeln!(f, r#" time="{:.3}">"#, case.duration.as_secs_f64())?;
    let element = match &case.result {
        CaseResult::Passed => None,
        CaseResult::Failed(text) => Some(("failure", text)),
        CaseResult::Error(text) => Some(("error", text)),
        CaseResult::Skipped(text) => Some(("skipped", text)),
    };
    if let Some((tag, text)) = element {
        let message = Escaped(text.lines().next().unwrap_or_default());
        writeln!(f, r#"      <{tag} message="{message}">{}</{tag}>"#, escaped_lines(text))?;
    }
    if !case.output.is_empty() {
        writeln!(f, "      <system-out>{}</system-out>", escaped_lines(&case.output))?;
    }
    writeln!(f, "    </testcase>")
}

/// Outside an attribute, a line end can stay as it is.
fn escaped_lines(text: &str) -> String {
    Vec::from_iter(text.split('\n').map(|line| Escaped(line).to_string())).join("\n")
}

/// Text that stays text, also in an attribute.
struct Escaped<'a>(&'a str);

impl Display for Escaped<'_> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        self.0.chars().try_for_each(|c| match c {
            '&' => f.write_str("&amp;"),
            '<' => f.write_str("&lt;"),
            '>' => f.write_str("&gt;"),
            '"' => f.write_str("&quot;"),
            '\t' | '\n' | '\r' => write!(f, "&#{};", u32::from(c)),
            // XML 1.0 has no way to write most of these, not even by their numbers.
            _ if c.is_control() || matches!(c, '\u{fffe}' | '\u{ffff}') => {
                write!(f, "{}", c.escape_unicode())
            }
            _ => write!(f, "{c}"),
        })
    }
}
