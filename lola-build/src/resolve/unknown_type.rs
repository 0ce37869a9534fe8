//! What to say of a name that is meant as a struct, an enum or a variant, but is none.

use super::names::{DefinitionKind, Names};
use crate::diagnostic::{Diagnostic, clip, closest, quoted};
use crate::syntax::{Enum, Name};

impl Names<'_> {
    /// Whether a struct or an enum with a syntax error may have been meant to have this name.
    pub fn is_broken_type(&self, name: &Name) -> bool {
        self.broken.contains(name.text.as_str())
            && ["struct", "enum"].iter().any(|word| self.broken.contains(word))
    }

    /// Whether a name with `::` in it is a variant, or a misspelt one.
    pub fn may_be_variant(&self, name: &str) -> bool {
        let enum_name = name.rsplit_once("::").map_or("", |(enum_name, _)| enum_name);
        self.global(name).is_none() && (self.types.contains_key(enum_name) || self.broken.contains(enum_name))
    }

    /// The names of the spec's structs and enums, in the order written.
    pub fn type_names(&self) -> impl Iterator<Item = &str> {
        let is_type = |kind| matches!(kind, DefinitionKind::Struct(_) | DefinitionKind::Enum(_));
        self.definitions.iter().filter(move |each| is_type(each.kind)).map(|each| each.name.text.as_str())
    }

    /// The error for an unknown name in an expression, if it is that of a type or resembles a variant.
    pub(super) fn misused_type(&self, name: &Name) -> Option<Diagnostic> {
        let (type_name, variant) = name.text.rsplit_once("::").unwrap_or((&name.text, ""));
        let refusal = |message: String, help: String| Some(Diagnostic::error(name.span, message).help(help));
        match self.types.get(type_name).map(|&id| self[id].kind) {
            Some(DefinitionKind::Enum(written)) if variant.is_empty() => refusal(
                format!("{} is an enum, and no value", quoted(type_name)),
                format!(
                    "name a variant, as in `{type_name}::{}`, or convert a number with `cast<{type_name}>(…)`",
                    written.variants[0].name.text
                ),
            ),
            Some(DefinitionKind::Enum(_)) if matches!(variant, "from" | "try_from") => refusal(
                format!("{} has no function {}", quoted(type_name), quoted(variant)),
                format!("convert a number with `cast<{type_name}>(…)`"),
            ),
            Some(DefinitionKind::Enum(written)) => {
                let message = format!("{} has no variant {}", quoted(type_name), quoted(variant));
                let list = || format!("it has {}", clip(&Vec::from_iter(variants(written)).join(", "), 200));
                let meant = closest(variant, variants(written));
                Some(Diagnostic::error(name.span, message).did_you_mean_or(variant, meant, list))
            }
            Some(DefinitionKind::Struct(written)) => refusal(
                format!("{} is a struct, and no value", quoted(type_name)),
                format!("name its fields, as in `{type_name} {{ {}: … }}`", written.members[0].names[0].text),
            ),
            _ => {
                let wanted = if variant.is_empty() { type_name } else { variant };
                let owner = self.definitions.iter().find_map(|each| match each.kind {
                    DefinitionKind::Variant { of, .. } if each.name.text == wanted => Some(self[of].name),
                    _ => None,
                })?;
                let message = format!("there is no stream, constant or variant {}", quoted(&name.text));
                let meant = format!("{}::{wanted}", owner.text);
                Some(Diagnostic::error(name.span, message).did_you_mean(&name.text, &meant))
            }
        }
    }
}

fn variants(written: &Enum) -> impl Iterator<Item = &str> {
    written.variants.iter().map(|variant| variant.name.text.as_str())
}
