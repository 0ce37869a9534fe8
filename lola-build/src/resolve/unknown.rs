//! What to say of a name without a definition, and of a definition without a use.

use super::built_in::{BuiltIn, PI};
use super::habit;
use super::names::{DefinitionKind, Names};
use crate::diagnostic::{Diagnostic, Fix, Lint, Source, Suggester, quoted};
use crate::ir::Type;
use crate::syntax::{Name, Reduction, is_in_standard_library};

impl Names<'_> {
    /// The error for a name that is no stream and no constant. There is none if a broken declaration may have meant it.
    pub fn unknown_value(&self, name: &Name, suggester: &mut Suggester) -> Option<Diagnostic> {
        let enum_name = name.text.rsplit_once("::").map_or("", |(enum_name, _)| enum_name);
        if self.broken.contains(name.text.as_str()) || self.broken.contains(enum_name) {
            return None;
        } else if let Some(error) = self.misused_type(name) {
            return Some(error);
        }
        let is_global = |kind| {
            matches!(
                kind,
                DefinitionKind::Input { .. }
                    | DefinitionKind::Constant
                    | DefinitionKind::Tunable
                    | DefinitionKind::Output(_)
            )
        };
        let globals = self.definitions.iter().filter(|each| is_global(each.kind));
        let known = globals.map(|each| each.name.text.as_str()).chain(["true", "false"]);
        let is_known = |rest: &&str| self.global(rest).is_some() || matches!(*rest, "true" | "false");
        let negated = name.text.strip_prefix("not").filter(is_known).map(|rest| format!("not {rest}"));
        let message = format!("there is no stream or constant {}", quoted(&name.text));
        let error = Diagnostic::error(name.span, message);
        if let Some(help) = habit::instead_of_value(&name.text) {
            return Some(error.help(help));
        }
        let help = match negated.as_deref().or_else(|| suggester.closest(&name.text, known)) {
            _ if self.alarms.contains_key(name.text.as_str()) => {
                "it names an alarm, which nothing can read; make its condition a `signal`, and name that"
                    .into()
            }
            Some(meant) => return Some(error.did_you_mean(&name.text, meant)),
            None if BuiltIn::named(&name.text).is_some() => format!("it is a function: `{}(…)`", name.text),
            None => "declare it with `input`, `output` or `constant`".into(),
        };
        Some(error.help(help))
    }

    /// The same for a name that is called, but is no function and no stream with instances.
    pub fn unknown_function(&self, name: &Name, suggester: &mut Suggester) -> Option<Diagnostic> {
        let text = name.text.as_str();
        if self.broken.contains(text) {
            return None;
        } else if let Some(error) = self.misused_type(name) {
            return Some(error);
        } else if self.global(text).is_some() {
            let error = Diagnostic::error(name.span, format!("{} has no parameters", quoted(text)));
            return Some(error.help("write an offset as `x[-1, 0]`"));
        }
        let mut built_in: Vec<&str> = BuiltIn::all().map(|(known, _)| known).collect();
        built_in.push("len");
        let reductions = Reduction::ALL.iter().map(|reduction| reduction.symbol());
        built_in.extend(reductions.filter(|name| BuiltIn::named(name).is_none()));
        let defined = self.definitions.iter().filter(|each| matches!(each.kind, DefinitionKind::Function(_)));
        let known = defined.map(|each| each.name.text.as_str()).chain(built_in.iter().copied());
        let error = Diagnostic::error(name.span, format!("there is no function {}", quoted(text)));
        if let Some(help) = habit::instead_of_function(text) {
            return Some(error.help(help));
        }
        Some(match suggester.closest(text, known) {
            _ if Type::from_name(text).is_some_and(|ty| ty != Type::Bool) => {
                error.help(format!("convert with `cast<{text}>(…)`")).respell(text, &format!("cast<{text}>"))
            }
            _ if is_in_standard_library(text) => {
                error.help("it comes with `include \"std\"`").fix(Fix::IncludeStandardLibrary)
            }
            _ if text == PI.0 => error.help("it is a constant: write `PI` alone"),
            _ if text == "range" => error.help("a range is written `0..4`"),
            _ if text == "mean" => error.did_you_mean(text, "avg"),
            _ if matches!(text, "enumerate" | "zip") => {
                error.help("go over the indices: `i in 0..len(a): a[i] < b[i]`")
            }
            meant => {
                error.did_you_mean_or(text, meant, || format!("the functions are {}", built_in.join(", ")))
            }
        })
    }
}

/// The warning for an input, a constant or a function that nothing uses, unless that is on purpose.
///
/// An included file may offer more constants and functions than one spec needs. But its inputs and parameters
/// become fields that the program sees.
pub fn unused(what: &str, name: &Name, source: &Source) -> Option<Diagnostic> {
    let is_in_the_api = matches!(what, "input" | "parameter");
    let is_on_purpose = name.text.starts_with('_') || (source.is_included(name.span) && !is_in_the_api);
    (!is_on_purpose).then(|| {
        Lint::Unused
            .warning(name.span, format!("the {what} {} is never used", quoted(&name.text)))
            .help("remove it, or start its name with `_`")
            .respell(&name.text, &format!("_{}", name.text))
    })
}
