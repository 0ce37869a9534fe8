//! Reads `--set NAME=VALUE`.

use super::naming::{KnownNames, MOST_LISTED, part};
use lola_build::Error;
use lola_build::internal::diagnostic::{Span, counted, quoted};
use lola_build::internal::ir::{EnumType, Spec, Tree, Tunable, TunableId, Type, Value};
use lola_build::internal::syntax::quantity;
use std::collections::BTreeMap;

pub fn name_and_value(text: &str) -> Result<(String, String), &'static str> {
    let parts = text.split_once('=').map(|(name, value)| (name.trim().to_owned(), value.trim().to_owned()));
    parts
        .filter(|(name, value)| !name.is_empty() && !value.is_empty())
        .ok_or("expected NAME=VALUE, such as limit=4100")
}

/// The value of each tunable that `settings` name.
pub fn values(spec: &Spec, settings: &[(String, String)]) -> Result<BTreeMap<TunableId, Value>, Error> {
    let mut values = BTreeMap::new();
    for (name, text) in settings {
        let fields = named(spec, name).ok_or_else(|| unknown(spec, name))?;
        let paths = fields.paths();
        let texts = split(name, text, fields)?;
        for ((id, path), text) in paths.into_iter().zip(texts) {
            let variants = fields.at(&path).and_then(Tree::as_enum);
            let value = checked(&spec[id], variants.map(|declared| &**declared), text)?;
            if values.insert(id, value).is_some() {
                let name = quoted(&spec[id].name);
                return Err(Error::environment(format!("`--set` gives {name} two values; keep one")));
            }
        }
    }
    Ok(values)
}

/// The parameter of this name, or a part of one such as `gains[2]`.
fn named<'a>(spec: &'a Spec, name: &str) -> Option<&'a Tree<TunableId>> {
    spec.whole_tunables.iter().find_map(|whole| part(&whole.fields, name.strip_prefix(&whole.name)?))
}

fn unknown(spec: &Spec, name: &str) -> Error {
    let known = KnownNames {
        kind: "parameter",
        wholes: spec.whole_tunables.iter().map(|whole| whole.name.as_str()).collect(),
        parts: spec.tunables.iter().map(|tunable| tunable.name.as_str()).collect(),
        help_if_none: "the spec has none; declare one as in `parameter limit: Int32 := 10`",
    };
    known.refusal("--set", name)
}

/// The text for each of `fields`, from a value such as `7`, `[1, 2]` or `(3, true)`.
fn split<'a>(name: &str, text: &'a str, fields: &Tree<TunableId>) -> Result<Vec<&'a str>, Error> {
    if fields.leaf().is_some() {
        return Ok(vec![text]);
    }
    let is_around_value = |c: char| c.is_whitespace() || "[]()".contains(c);
    let texts = Vec::from_iter(text.split(',').map(|part| part.trim_matches(is_around_value)));
    let paths = fields.paths();
    if texts.len() == paths.len() && !text.contains('{') {
        return Ok(texts);
    }
    Err(Error::environment(format!(
        "`--set` has {} for {}, which takes a list of {}\n  help: list them with commas, or set one, as in `--set {}=VALUE`",
        quoted(text),
        quoted(name),
        counted(paths.len(), "value"),
        fields.name_at(name, &paths[0].1)
    )))
}

/// The value that `text` stands for, if `tunable` can have it.
fn checked(tunable: &Tunable, variants: Option<&EnumType>, text: &str) -> Result<Value, Error> {
    let refusal = |problem: String| {
        Error::environment(format!(
            "`--set` has {} for {}, which {problem}",
            quoted(text),
            quoted(&tunable.name)
        ))
    };
    let value = match variants {
        Some(declared) => variant(declared, text).ok_or_else(|| {
            let names = declared.variants.iter().take(MOST_LISTED).map(|variant| quoted(&variant.name));
            let names = Vec::from_iter(names).join(", ");
            refusal(format!("is no variant of {}\n  help: its variants are {names}", quoted(&declared.name)))
        })?,
        None => {
            scalar(tunable.ty(), text).ok_or_else(|| refusal(format!("takes {}", described(tunable.ty()))))?
        }
    };
    match tunable.range.filter(|range| !range.holds(value)) {
        Some(range) => Err(refusal(format!("is outside its range {range}"))),
        None => Ok(value),
    }
}

fn variant(declared: &EnumType, text: &str) -> Option<Value> {
    let name = text.strip_prefix(&declared.name).and_then(|rest| rest.strip_prefix("::")).unwrap_or(text);
    let named = declared.variants.iter().find(|variant| variant.name == name);
    let variant = named.or_else(|| declared.with_number(integer(text)?))?;
    Some(Value::Int(declared.number_type, variant.number))
}

fn integer(text: &str) -> Option<i128> {
    let digits = text.replace('_', "");
    digits.strip_prefix("0x").map_or_else(|| digits.parse().ok(), |hex| i128::from_str_radix(hex, 16).ok())
}

/// The nanoseconds of a duration that is written as in a spec.
fn duration(text: &str) -> Option<i128> {
    let length = quantity(text, Span::default()).ok()?.filter(|length| !length.is_frequency)?;
    length.nanos().ok()
}

fn scalar(ty: Type, text: &str) -> Option<Value> {
    // A number that is too large for its type would be read as infinity.
    let is_as_written = |is_finite: bool| is_finite || !text.contains(|c: char| c.is_ascii_digit());
    let digits = text.replace('_', "");
    match ty {
        Type::Bool => text.parse().ok().map(Value::Bool),
        Type::Int(int) => {
            let number = integer(text).or_else(|| duration(text))?;
            int.holds(number).then_some(Value::Int(int, number))
        }
        Type::Float32 => {
            digits.parse().ok().filter(|x: &f32| is_as_written(x.is_finite())).map(Value::Float32)
        }
        Type::Float64 => {
            digits.parse().ok().filter(|x: &f64| is_as_written(x.is_finite())).map(Value::Float64)
        }
    }
}

fn described(ty: Type) -> String {
    match ty {
        Type::Bool => "`true` or `false`".to_owned(),
        Type::Int(int) => format!("a whole number from {} to {}", int.least(), int.greatest()),
        Type::Float32 | Type::Float64 => format!("a number that {ty} holds"),
    }
}
