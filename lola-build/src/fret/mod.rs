//! Turns a project of NASA's FRET into the text of a spec.
//!
//! | file | job |
//! | --- | --- |
//! | `project` | reads the exported JSON |
//! | `token`, `expression`, `sentence` | parse FRETish, the language of requirements, and the Lustre of assignments |
//! | `component`, `infer`, `typing` | what each variable is, and the type of each expression |
//! | `translate`, `predicate`, `form` | expressions, FRET's temporal predicates and its templates, as Lola |
//! | `code`, `names`, `text` | Lola's brackets, its names, and the only ways in which a project's text enters a spec |
//! | `declarations`, `draft`, `print` | the translated parts, and their layout |

mod code;
mod component;
mod declarations;
mod draft;
mod expression;
mod form;
mod infer;
mod names;
mod predicate;
mod print;
mod project;
mod sentence;
mod text;
mod token;
mod translate;
mod typing;

use crate::diagnostic::{Error, Source, limits, printable};
use crate::format::format;
use crate::plan::{self, Analysis};
use draft::{Draft, Translated};
pub use project::{Project, Selection};

/// The spec for a project, and what its reader must know.
#[derive(Debug)]
pub struct Import {
    /// It compiles, and has the doubts and what is left out as comments.
    pub spec: String,
    /// The number of requirements in the spec.
    pub arrived: usize,
    pub left_out: Vec<LeftOut>,
    pub doubts: Vec<Doubt>,
}

/// A requirement that could not be translated.
#[derive(Debug)]
pub struct LeftOut {
    pub id: String,
    pub sentence: String,
    pub reason: String,
}

/// Something that the project leaves open, and what was made of it.
#[derive(Clone, Debug)]
pub struct Doubt {
    /// The ids of the requirements, or the names of the streams or components, that it is about.
    pub subjects: Vec<String>,
    pub text: String,
}

/// Translates the selected requirements. Call it inside [`crate::threads::with_deep_stack`].
pub fn import(project: &Project, selection: &Selection) -> Result<Import, Error> {
    let mut draft = Draft::new(project, selection)?;
    if compiler_error(&print::spec(&draft)).is_some() {
        // The compiler has the last word on its limits, on cycles and on faults in constants.
        draft.leave_out_where(objection_to);
    }
    let spec = print::spec(&draft);
    if let Some(error) = compiler_error(&spec) {
        return Err(Error::environment(format!(
            "the requirements of {} do not fit in one spec: {error}\nhelp: import one part at a time, with `--component NAME`",
            project.file_name
        )));
    }
    let spec = format(&spec).unwrap_or(spec);
    let doubts = draft.doubts();
    Ok(Import { spec, arrived: draft.requirements.len(), left_out: draft.left_out, doubts })
}

/// Why `requirement` does not compile even on its own.
fn objection_to(draft: &Draft, requirement: &Translated) -> Option<String> {
    let error = compiler_error(&print::alone(draft, requirement))?;
    Some(format!("its translation does not compile: {error}"))
}

/// The first line of the first error in `spec`.
fn compiler_error(spec: &str) -> Option<String> {
    if spec.len() > limits::TEXT_BYTES {
        return Some("the text is longer than a spec may be".to_owned());
    }
    let error = Analysis::of_source(Source::new("spec.lola", spec), plan::Options::default()).err()?;
    let rendered = error.render(false);
    let headline = rendered.lines().next().unwrap_or_default();
    Some(printable(headline.trim_start_matches("error: ")).into_owned())
}
