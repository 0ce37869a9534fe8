//! What the spec and the options ask of a log: for each input, where to look.

use super::Options;
use super::problem::listed;
use crate::diagnostic::{Error, Suggester, quoted};
use crate::ir::{Spec, StreamId, Type, field_name};
use std::collections::HashMap;

/// One `--map INPUT=COLUMN`.
#[derive(Clone)]
pub struct Mapping {
    input: String,
    column: String,
}

impl Mapping {
    pub fn parse(text: &str) -> Result<Self, String> {
        match text.split_once('=').map(|(input, column)| (input.trim(), column.trim())) {
            Some((input, column)) if !input.is_empty() && !column.is_empty() => {
                Ok(Self { input: input.to_owned(), column: column.to_owned() })
            }
            _ => {
                Err("expected INPUT=COLUMN, such as altitude='alt [m]' or z=vehicle_local_position.z"
                    .to_owned())
            }
        }
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Basis {
    Name,
    Annotation,
    Option,
}

pub struct Request {
    pub input: String,
    pub ty: Type,
    /// A column, a field or `topic.field`.
    pub origin: String,
    pub basis: Basis,
    pub is_hex: bool,
    /// Another input's name differs only in case, so case must tell them apart.
    pub is_case_sensitive: bool,
}

/// One for each input, in the spec's order.
pub fn requests(spec: &Spec, options: &Options) -> Result<Vec<Request>, Error> {
    let inputs = || spec.inputs().map(|(_, stream)| stream.name.as_str());
    let type_of = |option: &str, input: &str| {
        spec.inputs().find(|(_, stream)| stream.name == input).map(|(_, stream)| stream.ty).ok_or_else(|| {
            let help = match Suggester::default().closest(input, inputs()) {
                Some(name) => format!("did you mean {}?", quoted(name)),
                None => format!("the inputs are {}", listed(inputs())),
            };
            Error::environment(format!(
                "`{option}` names {}, which is no input\n  help: {help}",
                quoted(input)
            ))
        })
    };
    let mut mapped = HashMap::new();
    for Mapping { input, column } in &options.map {
        if !spec.inputs().any(|(id, _)| spec.name(id) == input) {
            type_of("--map", input)?;
        }
        if mapped.insert(input.as_str(), column).is_some() {
            return Err(Error::environment(format!("`--map` binds {} twice; keep one", quoted(input))));
        }
    }
    for input in &options.hex {
        if type_of("--hex", input)?.as_int().is_none() {
            return Err(Error::environment(format!("`--hex` names {}, which is no integer", quoted(input))));
        }
    }
    let mut spellings: HashMap<String, usize> = HashMap::new();
    inputs().for_each(|name| *spellings.entry(name.to_lowercase()).or_default() += 1);
    let requests = spec.inputs().map(|(id, stream)| {
        let (input, whole) = (&stream.name, spec.name(id));
        let (origin, basis) = match (mapped.get(input.as_str()), mapped.get(whole), spec.origins.get(whole)) {
            (Some(&origin), ..) => (origin.clone(), Basis::Option),
            (None, Some(all), _) => (of_field(spec, id, all)?, Basis::Option),
            (None, None, Some(all)) => (of_field(spec, id, all)?, Basis::Annotation),
            (None, None, None) => (input.clone(), Basis::Name),
        };
        Ok(Request {
            input: input.clone(),
            ty: stream.ty,
            origin,
            basis,
            is_hex: options.hex.contains(input),
            is_case_sensitive: basis == Basis::Name && spellings[&input.to_lowercase()] > 1,
        })
    });
    requests.collect()
}

/// The origin of an input, given that of its tuple: one for each field with commas between them, or what precedes `.0`.
fn of_field(spec: &Spec, id: StreamId, all: &str) -> Result<String, Error> {
    let (whole, listed) = (spec.whole(id), all.split(',').map(str::trim).collect::<Vec<_>>());
    match whole.streams().count() {
        fields if fields == 1 || listed.len() == 1 => Ok(field_name(all, &whole.path(id))),
        fields if fields == listed.len() => Ok(listed[id.0 - whole.head.0].to_owned()),
        fields => Err(Error::environment(format!(
            "{} has {fields} fields, but {} names {} sources\n  help: name one for each, from left to right",
            quoted(&whole.name),
            quoted(all),
            listed.len()
        ))),
    }
}

/// Each way to read `origin` as a topic, its instance and a field, since a file's name may hold points too.
pub fn qualified(origin: &str) -> impl Iterator<Item = (&str, u32, &str)> {
    origin.match_indices('.').map(|(point, _)| {
        let (topic, instance) = indexed(&origin[..point]).unwrap_or((&origin[..point], 0));
        (topic.trim_start_matches('/'), instance, &origin[point + 1..])
    })
}

/// The two parts of `name[3]`.
pub fn indexed(text: &str) -> Option<(&str, u32)> {
    let (name, index) = text.strip_suffix(']')?.rsplit_once('[')?;
    Some((name, index.parse().ok()?))
}
