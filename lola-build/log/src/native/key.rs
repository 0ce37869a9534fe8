//! The name that picks an element of an array, as `elbow` does in `position[elbow]`.
//!
//! An element either holds its name, as a transform does, or has it at its own position in another array, as a joint does.

use super::field::{Malformed, value_of};
use super::layout::{Kind, Scalar, Struct};
use super::message_cursor::{MessageCursor, Step};
use crate::value::Type;
use std::fmt;

/// The members in which an element usually holds its name, the likeliest first.
const USUAL_NAMES: [&str; 3] = ["name", "key", "child_frame_id"];
/// The arrays that usually name the elements of others, the likeliest first.
const USUAL_LISTS: [&str; 3] = ["name", "names", "joint_names"];

pub struct Key {
    /// The way from the message to the array that holds the names.
    list: Vec<Step>,
    length: Option<u32>,
    element: Kind,
    /// The way from an element of that array to its name.
    inner: Vec<Step>,
    notation: Notation,
    pub wanted: String,
    wanted_number: Option<i128>,
}

/// How a message writes a name.
#[derive(Clone, Copy)]
enum Notation {
    Text(Option<u32>),
    Integer(Type),
}

impl Notation {
    fn of(kind: &Kind) -> Option<Self> {
        match *kind {
            Kind::Text(length @ (None | Some(1..))) => Some(Self::Text(length)),
            Kind::Scalar(Scalar::Plain(ty @ Type::Int(_))) => Some(Self::Integer(ty)),
            _ => None,
        }
    }
}

/// The name of one element in a message.
#[derive(Clone, Copy)]
pub enum Name<'m> {
    Text(&'m [u8]),
    Number(Option<i128>),
}

impl fmt::Display for Name<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Text(bytes) => String::from_utf8_lossy(bytes).fmt(f),
            Self::Number(number) => number.unwrap_or_default().fmt(f),
        }
    }
}

/// A struct on the way to an array, with the number of steps that lead to it.
pub type Enclosing<'a> = (&'a Struct, usize);

impl Key {
    /// The key that `selector`, which is what stands in the brackets, gives the `array` at the end of `path`.
    /// `enclosing` are the structs on that path, the outermost first.
    pub fn new(selector: &str, array: &Kind, path: &[Step], enclosing: &[Enclosing]) -> Option<Self> {
        let (member, wanted) = member_and_name(selector)?;
        let Kind::Array(element, _) = array else { return None };
        let own_name = match member {
            Some(member) => find_name(element, member),
            None => USUAL_NAMES.iter().find_map(|member| find_name(element, member)),
        };
        let (list, names, (inner, notation)) = match own_name {
            Some(name) => (path.to_vec(), array, name),
            None => enclosing.iter().rev().find_map(|&(outer, depth)| {
                let (position, notation) = find_list(outer, member)?;
                let list = [&path[..depth], &[Step::At(position as u32)]].concat();
                Some((list, &outer.members[position].1, (Vec::new(), notation)))
            })?,
        };
        let Kind::Array(element, length) = names else { return None };
        Some(Self {
            list,
            length: *length,
            element: Kind::clone(element),
            inner,
            notation,
            wanted: wanted.to_owned(),
            wanted_number: wanted.parse().ok(),
        })
    }

    /// ROS 1 often writes a frame with a leading `/`, which does not change what it means.
    pub fn fits(&self, name: Name) -> bool {
        match name {
            Name::Text(text) => {
                let wanted = self.wanted.strip_prefix('/').unwrap_or(&self.wanted);
                text.strip_prefix(b"/").unwrap_or(text) == wanted.as_bytes()
            }
            Name::Number(number) => number == self.wanted_number,
        }
    }

    /// The position of the first element that has the name. `cursor` is at the start of a message of the kind `root`.
    #[inline(never)]
    pub fn position(&self, cursor: MessageCursor, root: &Kind) -> Result<Option<u32>, Malformed> {
        for (position, name) in (0..).zip(self.names(cursor, root)?) {
            if self.fits(name?) {
                return Ok(Some(position));
            }
        }
        Ok(None)
    }

    /// The name of each element, up to the first that is malformed.
    pub fn names<'m>(
        &self,
        mut cursor: MessageCursor<'m>,
        root: &Kind,
    ) -> Result<impl Iterator<Item = Result<Name<'m>, Malformed>>, Malformed> {
        let count = if cursor.seek(root, &self.list)? { cursor.length(self.length)? } else { 0 };
        Ok((0..count).map(move |position| {
            // The last element is never skipped, as ULog leaves out the padding at the end of a message.
            cursor.skip(&self.element, position.min(1))?;
            let mut inside = cursor;
            inside.seek(&self.element, &self.inner)?;
            Ok(match self.notation {
                Notation::Text(length) => Name::Text(inside.text(length)?),
                Notation::Integer(ty) => Name::Number(value_of(ty, inside.number(ty.bytes())?).whole()),
            })
        }))
    }
}

/// The two parts of `child_frame_id=base`, of which the first is optional. The name may be in quotes.
fn member_and_name(selector: &str) -> Option<(Option<&str>, &str)> {
    let is_member = |text: &str| text.trim().chars().all(|c| c.is_alphanumeric() || "_.".contains(c));
    let (member, name) = match selector.split_once('=') {
        Some((member, name)) if is_member(member) => (Some(member.trim()), name.trim()),
        _ => (None, selector.trim()),
    };
    let unquoted = ['\'', '"'].into_iter().find_map(|quote| name.strip_prefix(quote)?.strip_suffix(quote));
    (!name.is_empty()).then(|| (member, unquoted.unwrap_or(name)))
}

/// The way from `element` to the name in its `member`, which is like `header.frame_id`.
fn find_name(element: &Kind, member: &str) -> Option<(Vec<Step>, Notation)> {
    let mut kind = element;
    let mut path = Vec::new();
    for part in member.split('.') {
        let Kind::Struct(outer) = kind else { return None };
        let position = outer.position(part)?;
        path.push(Step::At(position as u32));
        kind = &outer.members[position].1;
    }
    Some((path, Notation::of(kind)?))
}

/// The position in `outer` of the array of names: `member`, or else a usual one, or the only one like `link_names`.
fn find_list(outer: &Struct, member: Option<&str>) -> Option<(usize, Notation)> {
    let list = |position: usize| match &outer.members[position].1 {
        Kind::Array(element, _) => Some((position, Notation::of(element)?)),
        _ => None,
    };
    if let Some(member) = member {
        return list(outer.position(member)?);
    }
    USUAL_LISTS.iter().find_map(|member| list(outer.position(member)?)).or_else(|| {
        let positions = 0..outer.members.len();
        let mut lists = positions.filter(|&at| outer.members[at].0.ends_with("_names")).filter_map(list);
        lists.next().filter(|_| lists.next().is_none())
    })
}
