//! ROS's message definitions: a `.msg` text, and after lines of `=` those that it uses.

use super::definitions::{Definitions, Layout, Member};
use super::layout::Kind;
use super::message_files::MessageFiles;
use crate::value::{IntType, Type};
use crate::wording::{listed, shown};
use std::collections::{BTreeSet, HashSet, VecDeque};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Version {
    Ros1,
    Ros2,
}

const TIME: &str = "builtin_interfaces/Time";
const DURATION: &str = "builtin_interfaces/Duration";

/// A type's name, with the lines that declare its fields and constants.
type Section = (String, Vec<String>);

/// Refuses the messages of a ROS 2 topic in another `encoding` than CDR.
pub fn require_cdr(encoding: &str) -> Result<(), String> {
    match encoding {
        "cdr" => Ok(()),
        _ => Err(format!("has messages in {}, and only `cdr` can be read", shown(encoding))),
    }
}

/// The layout of the type `name` in a ROS 2 bag, which has a `schema` in some `encoding` for it, or none.
pub fn schema_layout(name: &str, encoding: &str, schema: &[u8], files: &mut MessageFiles) -> Layout {
    if encoding == "ros2msg" {
        return layout(name, &String::from_utf8_lossy(schema), Version::Ros2, files);
    }
    match files.text(&type_name(name))? {
        Some(text) => layout(name, &text, Version::Ros2, files),
        None if name.contains("/srv/") || name.contains("/action/") => {
            Err("belongs to a service or an action, and those cannot be read".to_owned())
        }
        None if schema.is_empty() => Err(lacking([name].into_iter())),
        None => Err(format!(
            "has a schema in {}, and only `ros2msg` can be read; give the `.msg` file of {} with `--msg`",
            shown(encoding),
            shown(name)
        )),
    }
}

fn lacking<'a>(names: impl Iterator<Item = &'a str>) -> String {
    format!("needs the definition of {}, which the bag lacks; give `.msg` files with `--msg`", listed(names))
}

/// The layout that `text` defines for the type `name`, which is like `sensor_msgs/msg/Imu`. `files` define what it does not.
pub fn layout(name: &str, text: &str, version: Version, files: &mut MessageFiles) -> Layout {
    let root = type_name(name);
    // A recorder that does not know a type may write an empty definition.
    let from_file = if text.trim().is_empty() { files.text(&root)? } else { None };
    let mut pending = VecDeque::from(sections(&root, from_file.as_deref().unwrap_or(text)));
    let mut defined: HashSet<String> = pending.iter().map(|(name, _)| name.clone()).collect();
    let mut missing = BTreeSet::new();
    let mut definitions = Definitions::default();
    while let Some((name, lines)) = pending.pop_front() {
        let members = members(&name, &lines, version, &defined)?;
        for used in members.iter().filter_map(|member| member.kind.as_ref().err()) {
            if defined.contains(used) || [TIME, DURATION].contains(&used.as_str()) {
                continue;
            }
            let Some(text) = files.text(used)? else {
                missing.insert(used.clone());
                continue;
            };
            let sections = sections(used, &text);
            defined.extend(sections.iter().map(|(name, _)| name.clone()));
            pending.extend(sections);
        }
        definitions.define(&name, members);
    }
    define_times(&mut definitions, version);
    let explain = |why| if missing.is_empty() { why } else { lacking(missing.iter().map(String::as_str)) };
    definitions.layout(&root).map_err(explain)
}

/// Defines the two types that ROS has built in. Those of ROS 1 get the names of ROS 2, so that one spec reads both.
fn define_times(definitions: &mut Definitions, version: Version) {
    use IntType::{Int32, UInt32};
    let types = match version {
        Version::Ros1 => [(TIME, UInt32, UInt32), (DURATION, Int32, Int32)],
        Version::Ros2 => [(TIME, Int32, UInt32), (DURATION, Int32, UInt32)],
    };
    for (name, seconds, nanos) in types {
        definitions.define(name, vec![plain("sec", Kind::int(seconds)), plain("nanosec", Kind::int(nanos))]);
    }
}

/// The fields that `lines` declare for the type `name`.
fn members(
    name: &str,
    lines: &[String],
    version: Version,
    defined: &HashSet<String>,
) -> Result<Vec<Member>, String> {
    let package = name.split('/').next().unwrap_or_default();
    let mut members = Vec::new();
    for line in lines {
        let unreadable = || format!("has the definition {}, which cannot be read", shown(line));
        members.extend(member(line, version, |ty| full_name(ty, package, defined)).ok_or_else(unreadable)?);
    }
    // ROS 2 writes an empty message as one byte, and ROS 1 as none.
    if members.is_empty() {
        let padding = if version == Version::Ros2 { Kind::int(IntType::UInt8) } else { Kind::Text(Some(0)) };
        members.push(plain("_padding", padding));
    }
    Ok(members)
}

fn type_name(written: &str) -> String {
    written.trim().replace("/msg/", "/")
}

fn plain(name: &str, kind: Kind) -> Member {
    Member { name: name.to_owned(), kind: Ok(kind), array: None }
}

/// The types that `text` defines, of which the first is `root`.
fn sections(root: &str, text: &str) -> Vec<Section> {
    let mut sections = Vec::new();
    let mut current = (root.to_owned(), Vec::new());
    for line in text.lines() {
        let line = line.split('#').next().unwrap_or_default().trim();
        // ROS 2 accepts this mark before a field or above it, and writes the field like any other.
        let line = line.strip_prefix("@optional").unwrap_or(line).trim_start();
        if let Some(name) = line.strip_prefix("MSG:") {
            sections.push(std::mem::replace(&mut current, (type_name(name), Vec::new())));
        } else if !line.is_empty() && !line.starts_with("==") {
            current.1.push(line.to_owned());
        }
    }
    sections.push(current);
    sections
}

/// The name of `ty` with its package, which by default is the one that uses it.
/// Failing that, some have the meaning that they had in ROS 1.
fn full_name(ty: &str, package: &str, defined: &HashSet<String>) -> String {
    let own = format!("{package}/{ty}");
    match ty {
        _ if ty.contains('/') => type_name(ty),
        "Header" if !defined.contains(&own) => "std_msgs/Header".to_owned(),
        "time" => TIME.to_owned(),
        "duration" => DURATION.to_owned(),
        _ => own,
    }
}

/// Parses one line of a definition. `Some(None)` is a constant, which takes no place in a message.
fn member(line: &str, version: Version, full_name: impl Fn(&str) -> String) -> Option<Option<Member>> {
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
        "byte" if version == Version::Ros1 => Ok(Kind::int(IntType::Int8)),
        "byte" | "char" => Ok(Kind::int(IntType::UInt8)),
        "wstring" => return None,
        "bool" => Ok(Kind::plain(Type::Bool)),
        "float32" => Ok(Kind::plain(Type::Float32)),
        "float64" => Ok(Kind::plain(Type::Float64)),
        ty => IntType::from_lowercase(ty).map(Kind::int).ok_or_else(|| full_name(ty)),
    };
    Some(Some(Member { name: name.to_owned(), kind, array }))
}
