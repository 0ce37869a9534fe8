//! Pieces of sentences.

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
