//! The shape of a value that may be a tuple, an array, a struct or an enum.

use super::{EnumType, StructType, Type};
use std::fmt;
use std::sync::Arc;

/// The shape of a value, with a `T` for each Bool, number or enum in it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Tree<T> {
    Leaf(T),
    /// The empty tuple. Its stream is a Bool whose value nothing reads.
    Unit(T),
    /// An enum. Its stream is an integer.
    Enum(T, Arc<EnumType>),
    /// At least one part. Those of an array all have one type.
    Group(Grouping, Arc<[Tree<T>]>),
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Grouping {
    Tuple,
    Array,
    /// A long array of this length, in a spec with [`Sweep`](super::Sweep)s. Its one part stands for every element.
    Swept(usize),
    Struct(Arc<StructType>),
}

impl Grouping {
    /// For an array with these `parts`, how many elements it has.
    pub fn length<T>(&self, parts: &[T]) -> usize {
        if let Self::Swept(length) = self { *length } else { parts.len() }
    }

    /// What follows a name to reach the part at `position`: `.0`, `[0]` or `.x`.
    pub fn step(&self, position: usize) -> String {
        match self {
            Self::Tuple => format!(".{position}"),
            Self::Array | Self::Swept(_) => format!("[{position}]"),
            Self::Struct(declared) => format!(".{}", declared.fields[position]),
        }
    }

    /// A value with these parts, as a spec writes it.
    pub fn written(&self, parts: &[String]) -> String {
        match self {
            Self::Tuple => format!("({})", parts.join(", ")),
            Self::Swept(length) => format!("[{}; {length}]", parts[0]),
            Self::Array => format!("[{}]", parts.join(", ")),
            Self::Struct(declared) => {
                let fields = declared.fields.iter().zip(parts).map(|(name, part)| format!("{name}: {part}"));
                format!("{} {{ {} }}", declared.name, Vec::from_iter(fields).join(", "))
            }
        }
    }
}

impl<T: Copy> Tree<T> {
    pub fn leaf(&self) -> Option<T> {
        match self {
            Self::Leaf(leaf) | Self::Unit(leaf) | Self::Enum(leaf, _) => Some(*leaf),
            Self::Group(..) => None,
        }
    }

    pub fn first_leaf(&self) -> T {
        match self {
            Self::Leaf(leaf) | Self::Unit(leaf) | Self::Enum(leaf, _) => *leaf,
            Self::Group(_, parts) => parts[0].first_leaf(),
        }
    }

    /// The parts of a tuple, an array or a struct. Anything else has none.
    pub fn parts(&self) -> &[Self] {
        if let Self::Group(_, parts) = self { parts } else { &[] }
    }

    /// How many parts it has, or for a long array how many elements.
    pub fn length(&self) -> usize {
        if let Self::Group(Grouping::Swept(length), _) = self { *length } else { self.parts().len() }
    }

    /// Whether it is a long array, or has one in it.
    pub fn has_swept(&self) -> bool {
        matches!(self, Self::Group(Grouping::Swept(_), _)) || self.parts().iter().any(Self::has_swept)
    }

    /// The length of the long array that `path` leads into, if it does.
    pub fn swept_length(&self, path: &[usize]) -> Option<usize> {
        let (&step, rest) = path.split_first()?;
        match self {
            Self::Group(Grouping::Swept(length), _) => Some(*length),
            _ => self.parts().get(step)?.swept_length(rest),
        }
    }

    pub fn as_enum(&self) -> Option<&Arc<EnumType>> {
        if let Self::Enum(_, declared) = self { Some(declared) } else { None }
    }

    /// Whether there is no array, struct or enum in it.
    pub fn has_only_tuples(&self) -> bool {
        match self {
            Self::Leaf(_) | Self::Unit(_) => true,
            Self::Group(Grouping::Tuple, parts) => parts.iter().all(Self::has_only_tuples),
            Self::Enum(..) | Self::Group(..) => false,
        }
    }

    pub fn at(&self, path: &[usize]) -> Option<&Self> {
        path.iter().try_fold(self, |tree, &step| tree.parts().get(step))
    }

    /// The name of what `path` leads to in `whole`, such as `leg.ends[1].x`.
    pub fn name_at(&self, whole: &str, path: &[usize]) -> String {
        let mut name = whole.to_owned();
        let mut tree = self;
        for &step in path {
            let Self::Group(grouping, parts) = tree else { break };
            name += &grouping.step(step);
            tree = &parts[step];
        }
        name
    }

    /// Builds a result from the leaves up. `leaf` gets them from left to right, each with its path.
    pub fn fold<R>(
        &self,
        leaf: &mut dyn FnMut(&Self, T, &[usize]) -> R,
        group: &dyn Fn(&Grouping, Vec<R>) -> R,
    ) -> R {
        self.fold_at(&mut Vec::new(), leaf, group)
    }

    fn fold_at<R>(
        &self,
        path: &mut Vec<usize>,
        leaf: &mut dyn FnMut(&Self, T, &[usize]) -> R,
        group: &dyn Fn(&Grouping, Vec<R>) -> R,
    ) -> R {
        match self {
            Self::Leaf(value) | Self::Unit(value) | Self::Enum(value, _) => leaf(self, *value, path),
            Self::Group(grouping, parts) => {
                let mut results = Vec::with_capacity(parts.len());
                for (step, part) in parts.iter().enumerate() {
                    path.push(step);
                    results.push(part.fold_at(path, leaf, group));
                    path.pop();
                }
                group(grouping, results)
            }
        }
    }

    pub fn map<U>(&self, mut leaf: impl FnMut(T, &[usize]) -> U) -> Tree<U> {
        let mut each = |tree: &Self, value, path: &[usize]| match tree {
            Self::Unit(_) => Tree::Unit(leaf(value, path)),
            Self::Enum(_, declared) => Tree::Enum(leaf(value, path), declared.clone()),
            Self::Leaf(_) | Self::Group(..) => Tree::Leaf(leaf(value, path)),
        };
        self.fold(&mut each, &|grouping, parts| Tree::Group(grouping.clone(), parts.into()))
    }

    /// The leaves from left to right, each with its path.
    pub fn paths(&self) -> Vec<(T, Vec<usize>)> {
        let mut all = Vec::new();
        self.fold(&mut |_, value, path| all.push((value, path.to_vec())), &|_, _| ());
        all
    }

    pub fn leaves(&self) -> Vec<T> {
        let mut all = Vec::new();
        self.fold(&mut |_, value, _| all.push(value), &|_, _| ());
        all
    }

    /// As a value is written, with `leaf` for each Bool, number and enum.
    pub fn written(&self, mut leaf: impl FnMut(T) -> String) -> String {
        let mut each = |tree: &Self, value, _: &[usize]| {
            if let Self::Unit(_) = tree { "()".into() } else { leaf(value) }
        };
        self.fold(&mut each, &|grouping, parts| grouping.written(&parts))
    }
}

/// The type as a spec writes it.
impl fmt::Display for Tree<Type> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&match self {
            Self::Leaf(ty) => ty.to_string(),
            Self::Unit(_) => "()".into(),
            Self::Enum(_, declared) => declared.name.clone(),
            Self::Group(Grouping::Struct(declared), _) => declared.name.clone(),
            Self::Group(array @ (Grouping::Array | Grouping::Swept(_)), parts) => {
                format!("[{}; {}]", parts[0], array.length(parts))
            }
            Self::Group(tuple, parts) => tuple.written(&Vec::from_iter(parts.iter().map(Self::to_string))),
        })
    }
}
