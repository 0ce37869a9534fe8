//! Finds what stands left of `=` or `==`: a stream, an instance or a parameter, or a part of one.

use super::Checker;
use super::subject::unknown;
use crate::diagnostic::{Diagnosed, Diagnostic, quoted};
use crate::ir::{Expected, Grouping, Key, StreamId, Tree, Type};
use crate::syntax::{Assignment, Expr, ExprKind, Name, Suffix, SuffixKind};

/// The part at `path` of a stream or a parameter, and the type of that part.
pub struct Target<Whole> {
    pub whole: Whole,
    pub key: Option<Key>,
    pub path: Vec<usize>,
    pub ty: Tree<Type>,
}

/// The name, the key and the steps of `name(key).field[index]`.
fn parts(target: &Expr) -> Diagnosed<(&Name, Vec<&Expr>, &[Suffix])> {
    let (first, suffixes) = match &target.kind {
        ExprKind::Suffixed(first, suffixes) => (&**first, &suffixes[..]),
        _ => (target, &[][..]),
    };
    match &first.kind {
        ExprKind::Name(name) => Ok((name, Vec::new(), suffixes)),
        ExprKind::Call(call) => Ok((&call.name, call.expressions().collect(), suffixes)),
        _ => Diagnostic::error(first.span, "a name must stand here").into(),
    }
}

impl Checker<'_> {
    pub fn expected_value(&self, comparison: &Assignment) -> Diagnosed<Expected> {
        let Target { whole, key, path, ty } = self.stream_target(&comparison.target)?;
        Ok(Expected::Value { stream: whole, key, path, value: self.value(&comparison.value, &ty)? })
    }

    /// Its `whole` is the head of the stream.
    pub fn stream_target(&self, target: &Expr) -> Diagnosed<Target<StreamId>> {
        let (name, key, suffixes) = parts(target)?;
        let Some(&head) = self.known.streams.get(name.text.as_str()) else {
            if self.parameter_named(&name.text).is_some() {
                let error = Diagnostic::error(name.span, format!("{} is a parameter", quoted(&name.text)));
                return error.help(format!("write `set {0} = …`, or `set {0} = … from T`", name.text)).into();
            }
            return unknown(name.span, &name.text, "input or output", self.known.streams.keys().copied())
                .into();
        };
        let key = Some(self.key(head, key.into_iter(), name.span)?).filter(|key| !key.is_empty());
        let (path, ty) = self.path(&self.spec.type_of(&self.spec.whole(head)), suffixes)?;
        Ok(Target { whole: head, key, path, ty })
    }

    /// Its `whole` is the place among the spec's parameters.
    pub fn parameter_target(&self, target: &Expr) -> Diagnosed<Target<usize>> {
        let (name, key, suffixes) = parts(target)?;
        let parameters = &self.spec.whole_tunables;
        let Some(place) = self.parameter_named(&name.text) else {
            let known = parameters.iter().map(|parameter| parameter.name.as_str());
            return unknown(name.span, &name.text, "parameter", known).into();
        };
        if let Some(first) = key.first() {
            return Diagnostic::error(first.span, "a parameter has no instances").into();
        }
        let (path, ty) = self.path(&self.spec.type_of_tunable(&parameters[place]), suffixes)?;
        Ok(Target { whole: place, key: None, path, ty })
    }

    fn parameter_named(&self, name: &str) -> Option<usize> {
        self.spec.whole_tunables.iter().position(|parameter| parameter.name == name)
    }

    /// Where `suffixes` lead in a value of the type `whole`, and the type there.
    pub fn path(&self, whole: &Tree<Type>, suffixes: &[Suffix]) -> Diagnosed<(Vec<usize>, Tree<Type>)> {
        let mut path = Vec::new();
        let mut ty = whole;
        for suffix in suffixes {
            let step = match (&suffix.kind, ty) {
                (SuffixKind::Field(place), Tree::Group(Grouping::Tuple, _)) => Some(*place),
                (SuffixKind::Member(name), Tree::Group(Grouping::Struct(declared), _)) => {
                    declared.position(&name.text)
                }
                (SuffixKind::Brackets(index, None), Tree::Group(Grouping::Array | Grouping::Swept(_), _)) => {
                    usize::try_from(self.whole_number(index)?).ok()
                }
                _ => None,
            };
            let Some(step) = step.filter(|&step| step < ty.length()) else {
                let written = quoted(self.source.slice(suffix.span).trim_end());
                return Diagnostic::error(
                    suffix.span,
                    format!("a value of the type {ty} has no part {written}"),
                )
                .into();
            };
            path.push(step);
            ty = ty.part_at(&[step]);
        }
        Ok((path, ty.clone()))
    }
}
