//! ROS 2's message definitions: a `.msg` text, and after lines of `=` those that it uses.

use super::definitions::{Definitions, Layout, Member};
use super::layout::Kind;
use crate::value::{IntType, Type};
use crate::wording::shown;

/// Definitions that ROS 2 has built in, and that a schema may leave out.
const BUILT_IN: [&str; 2] = ["builtin_interfaces/Time", "builtin_interfaces/Duration"];

/// The layout that `text` defines for the type `name`, which is like `sensor_msgs/msg/Imu`.
pub fn layout(name: &str, text: &str) -> Layout {
    let root = type_name(name);
    let sections = sections(&root, text);
    let is_defined = |name: &str| sections.iter().any(|(own, _)| own == name);
    let mut definitions = Definitions::default();
    for (name, lines) in &sections {
        let package = name.split('/').next().unwrap_or_default();
        let mut members = Vec::new();
        for line in lines {
            let unreadable = || format!("has the definition {}, which cannot be read", shown(line));
            members.extend(member(line, |ty| full_name(ty, package, is_defined)).ok_or_else(unreadable)?);
        }
        // An empty message is written as one byte.
        if members.is_empty() {
            members.push(number("_padding", IntType::UInt8));
        }
        definitions.define(name, members);
    }
    for name in BUILT_IN {
        definitions.define(name, vec![number("sec", IntType::Int32), number("nanosec", IntType::UInt32)]);
    }
    definitions.layout(&root)
}

fn type_name(written: &str) -> String {
    written.trim().replace("/msg/", "/")
}

fn number(name: &str, int: IntType) -> Member {
    Member { name: name.to_owned(), kind: Ok(Kind::int(int)), array: None }
}

/// Each type's name, with the lines that declare its fields and constants.
fn sections<'a>(root: &str, text: &'a str) -> Vec<(String, Vec<&'a str>)> {
    let mut sections = Vec::new();
    let mut current = (root.to_owned(), Vec::new());
    for line in text.lines() {
        let line = line.split('#').next().unwrap_or_default().trim();
        // ROS 2 accepts this mark before a field or above it, and writes the field like any other.
        let line = line.strip_prefix("@optional").unwrap_or(line).trim_start();
        if let Some(name) = line.strip_prefix("MSG:") {
            sections.push(std::mem::replace(&mut current, (type_name(name), Vec::new())));
        } else if !line.is_empty() && !line.starts_with("==") {
            current.1.push(line);
        }
    }
    sections.push(current);
    sections
}

/// The name of `ty` with its package, which by default is the one that uses it.
/// Failing that, some have the meaning that they had in ROS 1.
fn full_name(ty: &str, package: &str, is_defined: impl Fn(&str) -> bool) -> String {
    let own = format!("{package}/{ty}");
    match ty {
        _ if ty.contains('/') => type_name(ty),
        "Header" if !is_defined(&own) => "std_msgs/Header".to_owned(),
        "time" => "builtin_interfaces/Time".to_owned(),
        "duration" => "builtin_interfaces/Duration".to_owned(),
        _ => own,
    }
}

/// Parses one line of a definition. `Some(None)` is a constant, which takes no place in a message.
fn member(line: &str, full_name: impl Fn(&str) -> String) -> Option<Option<Member>> {
    let (ty, rest) = line.split_once(char::is_whitespace)?;
    let rest = rest.trim_start();
    let (name, after) =
        rest.split_at(rest.find(|c: char| !c.is_alphanumeric() && c != '_').unwrap_or(rest.len()));
    if after.trim_start().starts_with('=') {
        return Some(None);
    }
    let (ty, array) = match ty.strip_suffix(']').and_then(|ty| ty.split_once('[')) {
        None => (ty, None),
        Some((ty, bound)) if bound.is_empty() || bound.starts_with("<=") => (ty, Some(None)),
        Some((ty, length)) => (ty, Some(Some(length.parse().ok()?))),
    };
    let kind = match ty.split("<=").next()? {
        "string" => Ok(Kind::Text(None)),
        "byte" | "char" => Ok(Kind::int(IntType::UInt8)),
        "wstring" => return None,
        "bool" => Ok(Kind::plain(Type::Bool)),
        "float32" => Ok(Kind::plain(Type::Float32)),
        "float64" => Ok(Kind::plain(Type::Float64)),
        ty => IntType::from_lowercase(ty).map(Kind::int).ok_or_else(|| full_name(ty)),
    };
    Some(Some(Member { name: name.to_owned(), kind, array }))
}
