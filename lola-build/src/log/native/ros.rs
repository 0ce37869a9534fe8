//! ROS 2's message definitions: a `.msg` text, and after lines of `=` those that it uses.

use super::definitions::{Definitions, Layout, Member};
use super::layout::{Kind, Scalar};
use crate::ir::{IntType, Type};
use crate::log::problem::shown;

/// `name` is like `sensor_msgs/msg/Imu`.
pub fn layout(name: &str, text: &str) -> Layout {
    let (mut definitions, root) = (Definitions::default(), name.replace("/msg/", "/"));
    let (mut current, mut members) = (root.clone(), Vec::new());
    for line in text.lines().map(|line| line.split('#').next().unwrap_or_default().trim()).chain(["MSG:"]) {
        if let Some(next) = line.strip_prefix("MSG:") {
            // An empty message is written as one byte.
            let filler = members.is_empty().then(|| Member {
                name: "_padding".to_owned(),
                kind: Ok(Kind::int(IntType::UInt8)),
                array: None,
            });
            definitions.define(&current, members.drain(..).chain(filler).collect());
            current = next.trim().replace("/msg/", "/");
        } else if !line.is_empty() && !line.starts_with("==") {
            let package = current.split('/').next().unwrap_or_default();
            members.extend(
                member(line, package)
                    .ok_or_else(|| format!("has the definition {}, which cannot be read", shown(line)))?,
            );
        }
    }
    for name in ["builtin_interfaces/Time", "builtin_interfaces/Duration"] {
        definitions.define(
            name,
            ["int32 sec", "uint32 nanosec"].into_iter().filter_map(|line| member(line, "")?).collect(),
        );
    }
    definitions.layout(&root)
}

/// `Some(None)` for a constant, which takes no place in a message.
fn member(line: &str, package: &str) -> Option<Option<Member>> {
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
        "byte" => Ok(Kind::Scalar(Scalar::Octet)),
        "char" => Ok(Kind::int(IntType::UInt8)),
        "wstring" => return None,
        "Header" => Err("std_msgs/Header".to_owned()),
        ty if ty.contains('/') => Err(ty.replace("/msg/", "/")),
        ty => {
            let plain = Type::ALL.into_iter().find(|own| own.name().to_lowercase() == ty);
            plain.map(|ty| Kind::Scalar(Scalar::Plain(ty))).ok_or_else(|| format!("{package}/{ty}"))
        }
    };
    Some(Some(Member { name: name.to_owned(), kind, array }))
}
