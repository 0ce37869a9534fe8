//! Asks the log for each Bool, number and enum of an input.

use super::naming::Sources;
use lola_build::Error;
use lola_build::internal::ir::{EnumType, Grouping, IntType, Spec, StreamId, Tree, Type, Whole};
use lola_log::{Enumeration, Request};
use std::collections::{HashMap, HashSet};
use std::sync::Arc;

pub struct RequestBuilder<'a> {
    pub spec: &'a Spec,
    /// The origins that `--map` gives, by the name of an input or of a part of one.
    pub mapped: HashMap<&'a str, &'a str>,
    pub hex: HashSet<StreamId>,
    /// By name, the enums so far.
    pub enumerations: HashMap<String, Arc<Enumeration>>,
    pub requests: Vec<Request>,
}

/// Where an input or a part of one is in the log.
struct Origin<'a> {
    /// The name of that input or part.
    whole: String,
    /// With none, its name is its source.
    sources: Option<Sources<'a>>,
    first_stream: StreamId,
    /// It is from `--map`, and not from `#[from]`.
    is_required: bool,
}

impl<'a> Origin<'a> {
    fn new(
        whole: &str,
        part: &Tree<StreamId>,
        text: Option<&'a str>,
        is_required: bool,
    ) -> Result<Self, Error> {
        let sources = text.map(|text| Sources::new(whole, part, text)).transpose()?;
        Ok(Self { whole: whole.to_owned(), sources, first_stream: part.first_leaf(), is_required })
    }
}

impl<'a> RequestBuilder<'a> {
    pub fn add_input(&mut self, input: &Whole) -> Result<(), Error> {
        let written = self.spec.origins.get(&input.name).filter(|_| !self.mapped.contains_key(&*input.name));
        let origin = Origin::new(&input.name, &input.fields, written.map(String::as_str), false)?;
        self.add_part(&input.name, &input.fields, &origin, &[])
    }

    /// `lengths` are those of the arrays between the whole of `origin` and the part.
    fn add_part(
        &mut self,
        name: &str,
        part: &Tree<StreamId>,
        origin: &Origin,
        lengths: &[u32],
    ) -> Result<(), Error> {
        let mapped =
            self.mapped.get(name).map(|text| Origin::new(name, part, Some(text), true)).transpose()?;
        let (origin, lengths) = mapped.as_ref().map_or((origin, lengths), |own| (own, &[]));
        match part {
            Tree::Leaf(id) | Tree::Unit(id) | Tree::Enum(id, _) => {
                let request = self.request(name, *id, origin, lengths);
                let request = match part.as_enum() {
                    Some(declared) => request.of_enum(self.enumeration(declared)),
                    None => request,
                };
                self.requests.push(request);
            }
            Tree::Group(grouping, parts) => {
                let mut lengths = lengths.to_vec();
                lengths.extend((*grouping == Grouping::Array).then_some(parts.len() as u32));
                for (position, inner) in parts.iter().enumerate() {
                    self.add_part(&format!("{name}{}", grouping.step(position)), inner, origin, &lengths)?;
                }
            }
        }
        Ok(())
    }

    fn request(&self, name: &str, id: StreamId, origin: &Origin, lengths: &[u32]) -> Request {
        let request = Request::new(name, log_type(self.spec[id].ty));
        let request = if self.hex.contains(&id) { request.hex() } else { request };
        let Some(sources) = &origin.sources else { return request.part_of(&origin.whole, lengths) };
        let request = if sources.names_whole() { request.part_of(&origin.whole, lengths) } else { request };
        let source = sources.of_field(id.0 - origin.first_stream.0, &name[origin.whole.len()..]);
        if origin.is_required { request.from(&source) } else { request.preferably_from(&source) }
    }

    fn enumeration(&mut self, declared: &EnumType) -> Arc<Enumeration> {
        self.enumerations.entry(declared.name.clone()).or_insert_with(|| log_enum(declared)).clone()
    }
}

pub fn log_enum(declared: &EnumType) -> Arc<Enumeration> {
    let variants = declared.variants.iter().map(|variant| (variant.name.clone(), variant.number));
    let enumeration = Enumeration::new(&declared.name, variants);
    Arc::new(if declared.is_open { enumeration.open() } else { enumeration })
}

/// The log's name for a type. Both crates put a value of it into a word in the same way.
pub fn log_type(ty: Type) -> lola_log::Type {
    lola_log::Type::Int(match ty {
        Type::Bool => return lola_log::Type::Bool,
        Type::Float32 => return lola_log::Type::Float32,
        Type::Float64 => return lola_log::Type::Float64,
        Type::Int(IntType::Int8) => lola_log::IntType::Int8,
        Type::Int(IntType::Int16) => lola_log::IntType::Int16,
        Type::Int(IntType::Int32) => lola_log::IntType::Int32,
        Type::Int(IntType::Int64) => lola_log::IntType::Int64,
        Type::Int(IntType::UInt8) => lola_log::IntType::UInt8,
        Type::Int(IntType::UInt16) => lola_log::IntType::UInt16,
        Type::Int(IntType::UInt32) => lola_log::IntType::UInt32,
        Type::Int(IntType::UInt64) => lola_log::IntType::UInt64,
    })
}
