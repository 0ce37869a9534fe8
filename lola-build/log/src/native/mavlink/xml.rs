//! Reads MAVLink dialects from their XML, with the files that they include.

use super::message::{Message, WrittenField};
use crate::error::{Problem, Result};
use crate::native::definition_file;
use crate::wording::shown;
use roxmltree::{Document, Node, ParsingOptions};
use std::collections::VecDeque;
use std::path::{Path, PathBuf};

/// These may be included without being there, since the built-in table has their messages.
const BUILT_IN: [&str; 4] = ["minimal.xml", "standard.xml", "common.xml", "ardupilotmega.xml"];
const MOST_FILES: usize = 100;
/// The dialect common has about 20,000 nodes.
const MOST_NODES: u32 = 1_000_000;
const MOST_ID: u32 = (1 << 24) - 1;

#[derive(Default)]
pub struct DialectFiles {
    pub paths: Vec<PathBuf>,
    /// Those of a file come before those of its includes.
    pub messages: Vec<Message>,
}

pub fn read(paths: &[PathBuf]) -> Result<DialectFiles> {
    let mut files = DialectFiles::default();
    let mut pending = VecDeque::from(paths.to_vec());
    while let Some(path) = pending.pop_front() {
        let canonical = path.canonicalize().unwrap_or_else(|_| path.clone());
        if files.paths.contains(&canonical) {
            continue;
        } else if files.paths.len() == MOST_FILES {
            return Err(wrong(&path, &format!("it is past the limit of {MOST_FILES} files")));
        }
        files.paths.push(canonical);
        let text = definition_file::read(&path, "--dialect")?;
        let options = ParsingOptions { nodes_limit: MOST_NODES, ..ParsingOptions::default() };
        let document = Document::parse_with_options(&text, options)
            .map_err(|cause| wrong(&path, &cause.to_string().replace(char::is_control, "?")))?;
        let root = document.root_element();
        if !root.has_tag_name("mavlink") {
            return Err(wrong(&path, "its outermost element is not `<mavlink>`"));
        }
        for include in children(root, "include") {
            pending.extend(included(&path, include)?);
        }
        for node in children(root, "messages").flat_map(|list| children(list, "message")) {
            let line = || document.text_pos_at(node.range().start).row;
            let message = message(node).map_err(|why| wrong(&path, &format!("on line {}, {why}", line())))?;
            files.messages.push(message);
        }
    }
    Ok(files)
}

fn wrong(path: &Path, why: &str) -> Box<Problem> {
    let cause = format!("cannot read the dialect {}: {why}", path.display());
    Problem::new(cause, "`--dialect` takes the XML file that `mavgen` takes")
}

fn children<'a, 'b>(parent: Node<'a, 'b>, tag: &'static str) -> impl Iterator<Item = Node<'a, 'b>> {
    parent.children().filter(move |child| child.has_tag_name(tag))
}

/// The path of an include, or `None` if the built-in table stands in for it.
fn included(includer: &Path, include: Node) -> Result<Option<PathBuf>> {
    let name = include.text().unwrap_or_default().trim();
    let path = includer.with_file_name(name);
    if path.is_file() {
        Ok(Some(path))
    } else if BUILT_IN.iter().any(|file| path.ends_with(file)) {
        Ok(None)
    } else {
        let cause = format!("the dialect {} includes {}, which is missing", includer.display(), shown(name));
        Err(Problem::new(cause, "put the file there; its path counts from the dialect's folder"))
    }
}

fn attribute<'a>(node: Node<'a, '_>, name: &str) -> Result<&'a str, String> {
    let value = node.attribute(name).map(str::trim).filter(|value| !value.is_empty());
    value.ok_or_else(|| format!("a `<{}>` has no `{name}`", node.tag_name().name()))
}

fn message(node: Node) -> Result<Message, String> {
    let name = attribute(node, "name")?;
    let of_message = |why: String| format!("the message {} {why}", shown(name));
    let id = attribute(node, "id")?.parse().ok().filter(|&id| id <= MOST_ID);
    let id = id.ok_or_else(|| of_message(format!("has an id that is no number from 0 to {MOST_ID}")))?;
    let mut fields = Vec::new();
    let mut is_extension = false;
    for child in node.children() {
        is_extension |= child.has_tag_name("extensions");
        if child.has_tag_name("field") {
            fields.push(WrittenField {
                ty: attribute(child, "type")?,
                name: attribute(child, "name")?,
                is_extension,
            });
        }
    }
    Message::new(id, name, &fields).map_err(of_message)
}
