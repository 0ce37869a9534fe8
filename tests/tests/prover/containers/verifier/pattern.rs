//! Patterns.

use super::executor::Executor;
use super::expression::{literal, member_name};
use super::place::{Place, Step};
use super::term::Term;
use super::value::Value;
use super::{Fallible, refuse};
use quote::ToTokens;
use syn::Pat;

fn is_rest(pattern: &Pat) -> bool {
    match pattern {
        Pat::Ident(binding) => binding.subpat.as_ref().is_some_and(|(_, inner)| is_rest(inner)),
        _ => matches!(pattern, Pat::Rest(_)),
    }
}

/// Whether a name in a pattern is that of a variant or a constant, and so binds nothing.
fn is_constant(name: &syn::Ident) -> bool {
    name.to_string().starts_with(char::is_uppercase)
}

impl Executor {
    /// Declares the variables of `pattern`, and gives the condition under which it matches what lies at `place`.
    /// Behind a reference, the variables are references too.
    pub fn bind(&mut self, pattern: &'static Pat, place: Place, is_borrowed: bool) -> Fallible<Term> {
        let value = self.memory.read(&place)?;
        match (pattern, value) {
            (Pat::Wild(_) | Pat::Rest(_), _) => Ok(true.into()),
            (Pat::Type(it), _) => self.bind(&it.pat, place, is_borrowed),
            (Pat::Guard(it), _) => {
                let matches = self.bind(&it.pat, place, is_borrowed)?;
                self.branch(matches, |this| this.evaluate(&it.guard), |_| Ok(Value::Bool(false.into())))?
                    .truth()
            }
            (Pat::Ident(it), value)
                if !is_constant(&it.ident)
                    && it.by_ref.is_none()
                    && (it.subpat.is_none() || is_rest(pattern)) =>
            {
                self.declare(it.ident.to_string(), if is_borrowed { Value::Reference(place) } else { value });
                Ok(true.into())
            }
            (_, Value::Reference(inner)) => self.bind(pattern, inner, true),
            (Pat::Lit(it), value) => value.equals(&literal(&it.lit)?),
            (
                Pat::Range(syn::PatRange { start: Some(start), end: Some(end), limits, .. }),
                Value::Integer(value, _),
            ) => {
                let is_inclusive = matches!(limits, syn::RangeLimits::Closed(_));
                let end = self.evaluate(end)?.integer()?.offset(is_inclusive.into());
                Ok(value.within(self.evaluate(start)?.integer()?, end))
            }
            (Pat::Tuple(it), _) if !it.elems.iter().any(is_rest) => {
                self.bind_in_order(&it.elems, &place, is_borrowed)
            }
            (Pat::Struct(it), Value::Struct(..)) => {
                it.fields.iter().try_fold(true.into(), |all: Term, field| {
                    let part = place.then(Step::Field(member_name(&field.member)));
                    Ok(all.and(self.bind(&field.pat, part, is_borrowed)?))
                })
            }
            (Pat::Slice(it), Value::Array(array)) => self.bind_slice(it, &place, array.len, is_borrowed),
            (_, Value::Enum(_, variants)) if !is_borrowed => {
                let (name, fields) = match pattern {
                    Pat::Ident(it) if it.ident == "None" => (&it.ident, None),
                    Pat::Path(it) if it.path.segments.len() == 2 => (self.variant_name(&it.path)?, None),
                    Pat::TupleStruct(it) if !it.elems.iter().any(is_rest) => {
                        (self.variant_name(&it.path)?, Some(&it.elems))
                    }
                    _ => return refuse(format!("the pattern `{}`", pattern.to_token_stream())),
                };
                let Some(variant) = variants.iter().find(|variant| *name == variant.name) else {
                    return Ok(false.into());
                };
                let copy = self.temporary(variant.fields.clone());
                Ok(variant.is_it.and(self.bind_in_order(fields.into_iter().flatten(), &copy, false)?))
            }
            _ => refuse(format!("the pattern `{}`", pattern.to_token_stream())),
        }
    }

    fn variant_name(&self, path: &'static syn::Path) -> Fallible<&'static syn::Ident> {
        match path.segments.last() {
            Some(last) if last.ident == "Some" || self.enum_of(path)?.is_some() => Ok(&last.ident),
            _ => refuse(format!("the pattern `{}`", path.to_token_stream())),
        }
    }

    fn bind_in_order(
        &mut self,
        patterns: impl IntoIterator<Item = &'static Pat>,
        tuple: &Place,
        is_borrowed: bool,
    ) -> Fallible<Term> {
        patterns.into_iter().enumerate().try_fold(true.into(), |all: Term, (number, pattern)| {
            Ok(all.and(self.bind(
                pattern,
                tuple.then(Step::Field(number.to_string().into())),
                is_borrowed,
            )?))
        })
    }

    fn bind_slice(
        &mut self,
        pattern: &'static syn::PatSlice,
        slice: &Place,
        len: Term,
        is_borrowed: bool,
    ) -> Fallible<Term> {
        let Some(rest) = pattern.elems.iter().position(is_rest) else {
            return refuse("a slice pattern without `..`");
        };
        let count = pattern.elems.len() as i128;
        let mut matches = Term::number(count - 1).at_most(len);
        for (number, element) in pattern.elems.iter().enumerate() {
            let from_start = Term::number(number as i128);
            let step = match number.cmp(&rest) {
                std::cmp::Ordering::Less => Step::Index(from_start),
                std::cmp::Ordering::Equal => Step::Slice(from_start, len.offset(1 - count)),
                std::cmp::Ordering::Greater => Step::Index(len.offset(number as i128 - count)),
            };
            matches = matches.and(self.bind(element, slice.then(step), is_borrowed)?);
        }
        Ok(matches)
    }
}
