//! The fields of a topic that a request may mean.

use super::field::Field;
use super::layout::Struct;
use super::sender::Claim;
use super::topic::{BoundArray, Topic};
use crate::collector::Fit;
use crate::query::{Request, qualified};
use crate::source::with_points;
use std::collections::{BTreeSet, HashMap};
use std::rc::Rc;

/// For each name of a nested member, what precedes it wherever it occurs, as `pose.position.` does `x`.
pub type Nestings = HashMap<String, BTreeSet<String>>;

pub fn nestings(layout: &Struct) -> Nestings {
    let mut nestings = Nestings::new();
    for field in layout.fields() {
        for (point, _) in field.name.match_indices('.') {
            let (outer, inner) = field.name.split_at(point + 1);
            nestings.entry(first_name(inner).to_owned()).or_default().insert(outer.to_owned());
        }
    }
    nestings
}

fn first_name(text: &str) -> &str {
    text.split(['.', '[']).next().unwrap_or(text)
}

/// The number that `text` names, or the text for an enum or in an element that is picked by name.
fn find_for(request: &Request, layout: &Rc<Struct>, text: &str) -> Option<Field> {
    let is_readable = |field: &Field| request.enumeration.is_some() || field.is_by_name;
    Field::find(layout, text).or_else(|| Field::find_text(layout, text).filter(is_readable))
}

/// What follows the name of `topic` in `origin`, for each way to read it so.
pub fn fields_in<'a>(origin: &'a str, topic: &Topic) -> impl Iterator<Item = &'a str> {
    let is_named = |&(name, instance, _): &(&str, u32, &str)| {
        name == topic.name.trim_start_matches('/') && instance == topic.instance
    };
    qualified(origin).filter(is_named).map(|(.., field)| field)
}

/// The fields that `request` may mean. A topic without messages counts only if it is named.
pub fn matches(
    request: &Request,
    topic: &Topic,
    layout: &Rc<Struct>,
    nestings: &Nestings,
    is_silent: bool,
) -> Vec<(Field, Fit)> {
    let find = |text: &str| {
        let field = find_for(request, layout, text)?;
        let fit = if field.name == text { Fit::Exact } else { Fit::Loose };
        (fit == Fit::Exact || !request.is_case_sensitive).then_some((field, fit))
    };
    let origin = with_points(&request.origin);
    let origin = request.part.flattened(&origin).unwrap_or(origin);
    let named = fields_in(&origin, topic).find_map(find);
    let named = named.or_else(|| find(origin.strip_prefix(&topic.name_with_sender()?)?.strip_prefix('.')?));
    let claim = topic.sender.as_ref().map(|sender| &sender.claim);
    if named.is_some() || claim == Some(&Claim::Never) || is_silent {
        return named.into_iter().collect();
    }
    if let Some((field, _)) = topic.field_without_key(&origin).and_then(find) {
        return vec![(field, Fit::Loose)];
    }
    if let Some((field, fit)) = find(&origin) {
        return vec![(field, if matches!(claim, Some(Claim::Substitute(_))) { Fit::Loose } else { fit })];
    }
    let outers = nestings.get(first_name(&origin)).into_iter().flatten();
    let nested = outers.filter_map(|outer| find_for(request, layout, &format!("{outer}{origin}")));
    nested.filter(|field| field.name.ends_with(&origin)).map(|field| (field, Fit::Loose)).collect()
}

/// The log's arrays for those of which `request` is the first value, given that it reads `field`.
pub fn arrays_begun(
    request: &Request,
    layout: &Rc<Struct>,
    field: &Field,
    slot: u32,
) -> impl Iterator<Item = BoundArray> {
    let brackets = field.name.rmatch_indices('[').take(request.part.arrays_begun().count());
    brackets.enumerate().filter_map(move |(level, (bracket, _))| {
        Some(BoundArray { field: Field::find_array(layout, &field.name[..bracket])?, slot, level })
    })
}
