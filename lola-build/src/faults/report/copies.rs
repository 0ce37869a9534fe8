//! Lets one diagnostic speak for all the triggers that a `for` has made of one declaration.

use super::list;
use crate::diagnostic::{Diagnostic, Span, counted};
use crate::ir::{Role, Spec, StreamId};
use std::collections::HashMap;
use std::hash::Hash;

/// The first of some findings that say the same of copies of one declaration.
pub struct WithCopies<T> {
    pub first: T,
    pub others: Vec<StreamId>,
}

impl<T> WithCopies<T> {
    /// `diagnostic`, with a note that names the others if there are any.
    pub fn named_in(&self, diagnostic: Diagnostic, spec: &Spec) -> Diagnostic {
        if self.others.is_empty() {
            return diagnostic;
        }
        let more = counted(self.others.len(), "more repetition");
        diagnostic.note(format!("the same goes for {more} of the `for`: {}", list(spec, &self.others, "and")))
    }
}

/// Joins the findings whose streams are copies, and of which `about` gives the same key.
pub fn joined<T, K: Hash + Eq>(
    spec: &Spec,
    findings: impl IntoIterator<Item = T>,
    about: impl Fn(&T) -> (StreamId, K),
) -> Vec<WithCopies<T>> {
    let mut all: Vec<WithCopies<T>> = Vec::new();
    let mut known: HashMap<(Span, K), (usize, StreamId)> = HashMap::new();
    for finding in findings {
        let (stream, key) = about(&finding);
        let (index, first) = *known.entry((spec[stream].span, key)).or_insert((all.len(), stream));
        if stream != first && matches!(spec[stream].role, Role::Trigger(_)) {
            all[index].others.push(stream);
        } else {
            all.push(WithCopies { first: finding, others: Vec::new() });
        }
    }
    all
}
