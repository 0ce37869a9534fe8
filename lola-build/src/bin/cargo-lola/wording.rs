//! Pieces of sentences.

use lola_build::Error;

/// A sentence names no more things.
const MOST_LISTED: usize = 12;

/// Such as `a, b and c`, if the `conjunction` is "and".
pub fn listed(items: &[String], conjunction: &str) -> String {
    match items {
        [] => String::new(),
        [only] => only.clone(),
        _ if items.len() > MOST_LISTED + 1 => {
            format!("{} {conjunction} {} more", items[..MOST_LISTED].join(", "), items.len() - MOST_LISTED)
        }
        [others @ .., last] => format!("{} {conjunction} {last}", others.join(", ")),
    }
}

/// An error as part of a result, without the `error: ` before it.
pub fn message(error: &Error) -> String {
    let text = error.to_string();
    text.strip_prefix("error: ").unwrap_or(&text).to_owned()
}
