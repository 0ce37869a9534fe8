//! Lays a spec out in one style. Only white space changes, and the author chooses where a declaration breaks its lines.
//!
//! ```text
//! input a,b :Int8 // two      input a, b: Int8  // two
//! output c:=a[ -1,0 ]     →   output c := a[-1, 0]
//! +b                              + b
//! ```

mod indent;
mod layout;
mod page;
mod reading;

use crate::diagnostic::Diagnostic;
use reading::Reading;
use std::fmt;

/// Why a text was left as it is.
#[derive(Debug)]
pub enum Unformatted {
    /// The places are those of `Source::new(_, text)`.
    SyntaxErrors(Vec<Diagnostic>),
    /// The formatted text would be read differently.
    WouldChange,
}

impl fmt::Display for Unformatted {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::SyntaxErrors(_) => "it has a syntax error",
            Self::WouldChange => "the new layout would change what it says; please report this",
        })
    }
}

/// Formats the text of one file, and reads none that it includes. Each line keeps its kind of line end.
pub fn format(text: &str) -> Result<String, Unformatted> {
    let before = Reading::of(text).map_err(Unformatted::SyntaxErrors)?;
    let formatted = layout::lay_out(&before, page::Page::like(text));
    let after = Reading::of(&formatted);
    match after.is_ok_and(|after| after.says_the_same_as(&before)) {
        true => Ok(formatted),
        false => Err(Unformatted::WouldChange),
    }
}
