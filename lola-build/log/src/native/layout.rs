//! The shape of a topic's messages, the same for every format.

use super::can::Signal;
use crate::topic::{FieldInfo, Length};
use crate::value::{IntType, Type};
use std::hash::{DefaultHasher, Hash, Hasher};
use std::rc::Rc;

/// A list of fields shows only the first element of a longer array.
const MOST_LISTED_ELEMENTS: u32 = 40;
const MOST_LISTED_FIELDS: usize = 2000;

#[derive(Clone, Copy, Hash)]
pub enum Scalar {
    Plain(Type),
    Half,
    /// An integer that is read divided by this.
    Scaled(IntType, u32),
}

impl Scalar {
    pub fn bytes(self) -> usize {
        match self {
            Self::Plain(ty) => ty.bytes(),
            Self::Half => 2,
            Self::Scaled(int, _) => int.bits() as usize / 8,
        }
    }

    /// The type that holds its values.
    pub fn ty(self) -> Type {
        match self {
            Self::Plain(ty) => ty,
            Self::Half => Type::Float32,
            Self::Scaled(..) => Type::Float64,
        }
    }
}

/// The type of a member. Where a length is `None`, each message has its own.
#[derive(Clone, Hash)]
pub enum Kind {
    Scalar(Scalar),
    Text(Option<u32>),
    Struct(Rc<Struct>),
    /// A CAN signal, which knows its own place in a frame.
    Signal(Rc<Signal>),
    Array(Box<Kind>, Option<u32>),
}

impl Kind {
    pub fn plain(ty: Type) -> Self {
        Self::Scalar(Scalar::Plain(ty))
    }

    pub fn int(int: IntType) -> Self {
        Self::plain(Type::Int(int))
    }

    /// Its size in a format without alignment, in which every length is fixed.
    pub fn packed_bytes(&self) -> u64 {
        match self {
            Self::Scalar(scalar) => scalar.bytes() as u64,
            Self::Text(length) => length.unwrap_or(0).into(),
            Self::Struct(inner) => inner.packed_bytes,
            Self::Signal(_) => 0,
            Self::Array(element, length) => element.packed_bytes().saturating_mul(length.unwrap_or(0).into()),
        }
    }

    /// Whether it takes the same number of bytes in every message of a format without alignment.
    #[inline]
    pub fn has_fixed_length(&self) -> bool {
        match self {
            Self::Scalar(_) | Self::Signal(_) => true,
            Self::Text(length) => length.is_some(),
            Self::Struct(inner) => inner.has_fixed_length,
            Self::Array(element, length) => length.is_some() && element.has_fixed_length(),
        }
    }

    fn depth(&self) -> u32 {
        match self {
            Self::Scalar(_) | Self::Text(_) | Self::Signal(_) => 0,
            Self::Struct(inner) => inner.depth,
            Self::Array(element, _) => element.depth(),
        }
    }

    /// `lengths` are those of the arrays around it.
    fn list(&self, name: String, remark: &str, lengths: &[Length], fields: &mut Vec<FieldInfo>) {
        let info = |name, ty, remark: &str| FieldInfo {
            name,
            ty,
            remark: remark.to_owned(),
            lengths: lengths.to_vec(),
            gaps: 0,
        };
        let with = |fixed: Option<u32>| {
            [lengths, &[fixed.map_or(Length::Varying { shortest: None }, Length::Fixed)]].concat()
        };
        match self {
            _ if fields.len() >= MOST_LISTED_FIELDS => {}
            Self::Scalar(scalar) => fields.push(info(name, Some(scalar.ty()), remark)),
            Self::Signal(signal) => fields.push(info(name, Some(signal.ty()), &signal.remark())),
            Self::Text(_) => fields.push(info(name, None, "")),
            Self::Struct(inner) => inner.list(&format!("{name}."), remark, lengths, fields),
            Self::Array(element, Some(length @ ..=MOST_LISTED_ELEMENTS)) => {
                let lengths = with(Some(*length));
                (0..*length)
                    .for_each(|index| element.list(format!("{name}[{index}]"), remark, &lengths, fields));
            }
            Self::Array(element, length) => {
                let lengths = with(*length);
                let length = length.map_or("any number of".to_owned(), |length| length.to_string());
                element.list(format!("{name}[0]"), &format!("of {length} elements"), &lengths, fields);
            }
        }
    }
}

/// A message or a nested part of one.
///
/// Its size, depth and hash are worked out once, since a walk over shared types can take exponential time.
pub struct Struct {
    pub members: Vec<(String, Kind)>,
    pub packed_bytes: u64,
    has_fixed_length: bool,
    pub depth: u32,
    pub fingerprint: u64,
}

impl Hash for Struct {
    fn hash<H: Hasher>(&self, hasher: &mut H) {
        self.fingerprint.hash(hasher);
    }
}

pub fn is_padding(name: &str) -> bool {
    name.starts_with("_padding")
}

impl Struct {
    pub fn new(members: Vec<(String, Kind)>) -> Rc<Self> {
        let mut hasher = DefaultHasher::new();
        let kinds = || members.iter().map(|(_, kind)| kind);
        members.hash(&mut hasher);
        let packed_bytes = kinds().map(Kind::packed_bytes).fold(0, u64::saturating_add);
        let depth = 1 + kinds().map(Kind::depth).max().unwrap_or(0);
        let has_fixed_length = kinds().all(Kind::has_fixed_length);
        Rc::new(Self { members, packed_bytes, has_fixed_length, depth, fingerprint: hasher.finish() })
    }

    /// The position of the member `name`. Failing that, one counts that is in another case, or that ROS 1 calls so.
    pub fn position(&self, name: &str) -> Option<usize> {
        let names = || self.members.iter().map(|(own, _)| own.as_str());
        let is_alike = |own: &str| {
            own.eq_ignore_ascii_case(name) || matches!((own, name), ("sec", "secs") | ("nanosec", "nsecs"))
        };
        names().position(|own| own == name).or_else(|| names().position(is_alike))
    }

    fn list(&self, prefix: &str, remark: &str, lengths: &[Length], fields: &mut Vec<FieldInfo>) {
        self.members
            .iter()
            .for_each(|(name, kind)| kind.list(format!("{prefix}{name}"), remark, lengths, fields));
    }

    pub fn fields(&self) -> Vec<FieldInfo> {
        let mut fields = Vec::new();
        self.list("", "", &[], &mut fields);
        fields.retain(|field| !field.name.split('.').any(is_padding));
        fields
    }
}
