//! Finds the arrays and the structs among a topic's fields, which a listing names one number at a time.

use lola_build::internal::syntax::is_keyword;
use lola_log::{FieldInfo, IntType, Length, Type};
use std::collections::HashMap;

/// The type of a value that one input can hold.
#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Shape {
    Value(Type),
    Array(Box<Shape>, usize),
    Struct(Vec<(String, Shape)>),
}

/// A field, or a name with which several start.
pub struct Node<'a> {
    /// All of the name up to here, such as `pose.q` or `pose.q[0]`.
    pub name: &'a str,
    /// What it adds to the name of the node around it, such as `.q` or `[0]`.
    step: &'a str,
    /// The field of exactly this name.
    pub field: Option<&'a FieldInfo>,
    pub parts: Vec<Node<'a>>,
    /// For an array, its length, unless that is the number of its parts.
    length: Option<Length>,
}

impl Shape {
    /// The number of Bools and numbers in it.
    pub fn size(&self) -> usize {
        match self {
            Self::Value(_) => 1,
            Self::Array(element, length) => element.size().saturating_mul(*length),
            Self::Struct(fields) => {
                fields.iter().map(|(_, field)| field.size()).fold(0, usize::saturating_add)
            }
        }
    }

    /// The number of fields as the compiler's limit counts them: an array is one, and its element.
    pub fn fields(&self) -> usize {
        match self {
            Self::Value(_) => 0,
            Self::Array(element, _) => 1 + element.fields(),
            Self::Struct(fields) => fields.iter().map(|(_, field)| 1 + field.fields()).sum(),
        }
    }

    /// How many arrays and structs lie inside each other.
    pub fn depth(&self) -> usize {
        match self {
            Self::Value(_) => 0,
            Self::Array(element, _) => 1 + element.depth(),
            Self::Struct(fields) => 1 + fields.iter().map(|(_, field)| field.depth()).max().unwrap_or(0),
        }
    }

    /// The shape that holds the values of both. A CSV column of floats looks like integers if it has only zeros.
    fn join(self, other: Self) -> Option<Self> {
        const INTEGER: Type = Type::Int(IntType::Int64);
        match (self, other) {
            (Self::Value(INTEGER), Self::Value(Type::Float64))
            | (Self::Value(Type::Float64), Self::Value(INTEGER)) => Some(Self::Value(Type::Float64)),
            (Self::Array(a, length), Self::Array(b, other_length)) if length == other_length => {
                Some(Self::Array(Box::new(a.join(*b)?), length))
            }
            (Self::Struct(a), Self::Struct(b)) if a.len() == b.len() => {
                let fields = a.into_iter().zip(b);
                let joined = fields.map(|((name, a), (other, b))| {
                    a.join(b).filter(|_| name == other).map(|both| (name, both))
                });
                joined.collect::<Option<_>>().map(Self::Struct)
            }
            (a, b) => (a == b).then_some(a),
        }
    }
}

/// No name is cut into more steps, as a CSV header may have any number of points.
const MOST_STEPS: usize = 64;

/// The nodes for the names of `fields` that go on after their first `start` bytes, in the order of the log.
pub fn nodes<'a>(fields: &[&'a FieldInfo], start: usize, depth: usize) -> Vec<Node<'a>> {
    let mut groups: Vec<(&str, Vec<&FieldInfo>)> = Vec::new();
    let mut known = HashMap::new();
    for &field in fields.iter().filter(|field| field.name.len() > start) {
        let mut ends = field.name[start..].match_indices(['.', '[']).map(|(at, _)| start + at);
        let end = ends.find(|&end| end > start && depth < MOST_STEPS).unwrap_or(field.name.len());
        let name = &field.name[..end];
        let number = *known.entry(name).or_insert(groups.len());
        if number == groups.len() {
            groups.push((name, Vec::new()));
        }
        groups[number].1.push(field);
    }
    let node = |(name, fields): (&'a str, Vec<&'a FieldInfo>)| {
        let rest = &fields[0].name[name.len()..];
        let length = fields[0].lengths.iter().rev().nth(rest.matches('[').count().wrapping_sub(1));
        Node {
            name,
            step: &name[start..],
            field: fields.iter().copied().find(|field| field.name == name),
            parts: nodes(&fields, name.len(), depth + 1),
            length: length.copied().filter(|_| rest.starts_with('[')),
        }
    };
    groups.into_iter().map(node).collect()
}

impl Node<'_> {
    /// The type of an input that reads all of it, if there is one.
    ///
    /// An input arrives whole. So its parts must have values in the same rows, and none may be a sequence, which can be empty.
    pub fn shape(&self) -> Option<Shape> {
        let mut gaps = Vec::new();
        self.collect_gaps(&mut gaps);
        gaps.dedup();
        self.shape_within(true).filter(|_| gaps.len() == 1)
    }

    fn collect_gaps(&self, gaps: &mut Vec<u64>) {
        gaps.extend(self.field.map(|field| field.gaps));
        self.parts.iter().for_each(|part| part.collect_gaps(gaps));
    }

    fn shape_within(&self, may_vary: bool) -> Option<Shape> {
        if let Some(field) = self.field {
            return field.ty.filter(|_| self.parts.is_empty()).map(Shape::Value);
        }
        if self.parts.iter().enumerate().all(|(index, part)| part.step == format!("[{index}]")) {
            let length = match self.length {
                None => self.parts.len(),
                Some(Length::Fixed(length)) => length as usize,
                Some(Length::Varying { shortest }) => shortest.filter(|_| may_vary)? as usize,
            };
            let mut elements = self.parts.iter().map(|part| part.shape_within(false));
            let first = elements.next()??;
            let element = elements.try_fold(first, |all, element| all.join(element?))?;
            return Some(Shape::Array(Box::new(element), length));
        }
        let fields = self.parts.iter().map(|part| {
            let name = part.step.strip_prefix('.').filter(|name| is_field_name(name))?;
            Some((name.to_owned(), part.shape_within(false)?))
        });
        fields.collect::<Option<_>>().map(Shape::Struct)
    }
}

fn is_field_name(name: &str) -> bool {
    name.starts_with(|c: char| c.is_ascii_alphabetic())
        && name.chars().all(|c| c.is_ascii_alphanumeric() || c == '_')
        && !is_keyword(name)
}
