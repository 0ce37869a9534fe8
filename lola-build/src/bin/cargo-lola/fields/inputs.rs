//! `--inputs`: declarations that read a topic, with each array and struct in one piece.

use super::shape::{self, Node, Shape};
use lola_build::internal::diagnostic::{limits, printable};
use lola_build::internal::ir::Type;
use lola_build::internal::syntax::is_keyword;
use lola_log::TopicInfo;
use std::collections::{HashMap, HashSet};
use std::fmt::Write;

/// A larger value is offered by its listed parts. Such an array is an image or a buffer more often than not.
const MOST_IN_ONE_INPUT: usize = limits::ELEMENTS;
/// Inputs are offered whole until they hold this many Bools and numbers, each of which a timed spec has two streams for.
const MOST_IN_ALL: usize = 5_000;
const MOST_DEPTH: usize = 6;

/// What has been declared so far, over all topics.
#[derive(Default)]
pub struct Declarations {
    names: HashSet<String>,
    /// The name of each struct, by the name that it would have liked and its shape.
    structs: HashMap<(String, Shape), String>,
    size: usize,
    /// The declarations of the current topic.
    new_structs: String,
    new_inputs: String,
}

impl Declarations {
    /// `prefix` is what a source has before the name of a field.
    pub fn of_topic(&mut self, topic: &TopicInfo, prefix: &str) -> String {
        let numbers = Vec::from_iter(topic.fields.iter().flatten().filter(|field| field.ty.is_some()));
        shape::nodes(&numbers, 0, 0).iter().for_each(|node| self.offer(node, prefix));
        std::mem::take(&mut self.new_structs) + &std::mem::take(&mut self.new_inputs)
    }

    fn offer(&mut self, node: &Node, prefix: &str) {
        let origin = format!("{prefix}{}", node.name);
        // In the source of an array or a struct, a comma would separate the sources of its parts.
        let fits = |shape: &Shape| {
            shape.size() <= MOST_IN_ONE_INPUT.min(MOST_IN_ALL.saturating_sub(self.size))
                && shape.fields() <= limits::NESTED_FIELDS
                && shape.depth() <= MOST_DEPTH
                && !origin.contains(',')
        };
        if let Some(shape) = node.shape().filter(fits) {
            return self.input(&origin, node.name, &shape);
        }
        if let Some(ty) = node.field.and_then(|field| field.ty) {
            self.input(&origin, node.name, &Shape::Value(ty));
        }
        node.parts.iter().for_each(|part| self.offer(part, prefix));
    }

    fn input(&mut self, origin: &str, field: &str, shape: &Shape) {
        let mut name = Vec::from_iter(words(origin)).join("_");
        if !name.starts_with(|c: char| c.is_ascii_alphabetic()) {
            name.insert_str(0, "field_");
        }
        while is_keyword(&name) || !self.names.insert(name.clone()) {
            name.push('_');
        }
        let member = field.rsplit('.').next().and_then(|member| member.split('[').next()).unwrap_or(field);
        let ty = self.written_type(member, shape);
        self.size += shape.size();
        let origin = printable(origin).replace('\\', r"\\").replace('"', "\\\"");
        _ = writeln!(self.new_inputs, "#[from=\"{origin}\"] input {name}: {ty}");
    }

    /// The type as a spec writes it. A struct is named after the `member` that has it, and declared if it is new.
    fn written_type(&mut self, member: &str, shape: &Shape) -> String {
        let fields = match shape {
            Shape::Value(ty) => return ty.to_string(),
            Shape::Array(element, length) => {
                return format!("[{}; {length}]", self.written_type(member, element));
            }
            Shape::Struct(fields) => fields,
        };
        let key = (type_name(member), shape.clone());
        if let Some(name) = self.structs.get(&key) {
            return name.clone();
        }
        let fields = fields.iter().map(|(name, field)| format!("{name}: {}", self.written_type(name, field)));
        let fields = Vec::from_iter(fields).join(", ");
        let mut name = key.0.clone();
        for copy in 2.. {
            if !is_built_in_type(&name) && self.names.insert(name.clone()) {
                break;
            }
            name = format!("{}{copy}", key.0);
        }
        _ = writeln!(self.new_structs, "struct {name} {{ {fields} }}");
        self.structs.insert(key, name.clone());
        name
    }
}

fn words(text: &str) -> impl Iterator<Item = &str> {
    text.split(|c: char| !c.is_ascii_alphanumeric()).filter(|word| !word.is_empty())
}

/// `AngularVelocity` for `angular_velocity`.
fn type_name(member: &str) -> String {
    let name: String = words(member).map(|word| word[..1].to_ascii_uppercase() + &word[1..]).collect();
    if name.starts_with(|c: char| c.is_ascii_alphabetic()) { name } else { format!("Field{name}") }
}

fn is_built_in_type(name: &str) -> bool {
    Type::from_name(name).is_some() || matches!(name, "String" | "Bytes")
}
