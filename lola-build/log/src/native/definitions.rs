//! Message types that name each other, as ULog and ROS define them.

use super::layout::{Kind, Struct};
use crate::wording::shown;
use std::collections::HashMap;
use std::rc::Rc;

const MOST_DEPTH: u32 = 32;
const MOST_NAME_BYTES: usize = 255;

/// The layout of a message, or what is wrong with it in words that follow the topic's name.
pub type Layout = Result<Rc<Struct>, String>;

pub struct Member {
    pub name: String,
    /// Its kind, or the name of the definition that gives it.
    pub kind: Result<Kind, String>,
    /// For an array its length, unless that varies.
    pub array: Option<Option<u32>>,
}

#[derive(Default)]
pub struct Definitions {
    written: HashMap<String, Vec<Member>>,
    resolved: HashMap<String, Layout>,
}

impl Definitions {
    /// The first definition of a name counts.
    pub fn define(&mut self, name: &str, members: Vec<Member>) {
        self.written.entry(name.to_owned()).or_insert(members);
    }

    pub fn has(&self, name: &str) -> bool {
        self.written.contains_key(name) || self.resolved.get(name).is_some_and(Result::is_ok)
    }

    pub fn layout(&mut self, name: &str) -> Layout {
        self.resolve(name, 0)
    }

    fn resolve(&mut self, name: &str, depth: u32) -> Layout {
        let too_deep = || format!("has types that nest past the limit of {MOST_DEPTH}");
        if let Some(known) = self.resolved.get(name) {
            return known.clone();
        } else if depth > MOST_DEPTH {
            return Err(too_deep());
        }
        // Taking it out also ends a cycle.
        let members = self
            .written
            .remove(name)
            .ok_or_else(|| format!("has the type {}, which is unknown or holds itself", shown(name)))?;
        let is_empty = members.is_empty();
        let members = members.into_iter().map(|member| {
            let kind = member.kind.or_else(|inner| self.resolve(&inner, depth + 1).map(Kind::Struct))?;
            match member.array {
                _ if member.name.len() > MOST_NAME_BYTES => {
                    Err(format!("has a name past the limit of {MOST_NAME_BYTES} bytes"))
                }
                None => Ok((member.name, kind)),
                Some(Some(0)) => Err(format!("has the array {} without elements", shown(&member.name))),
                Some(length) => Ok((member.name, Kind::Array(Box::new(kind), length))),
            }
        });
        let layout = match members.collect::<Result<_, _>>().map(Struct::new) {
            _ if is_empty => Err(format!("has the type {} without fields", shown(name))),
            Ok(layout) if layout.depth > MOST_DEPTH => Err(too_deep()),
            layout => layout,
        };
        self.resolved.insert(name.to_owned(), layout.clone());
        layout
    }
}
