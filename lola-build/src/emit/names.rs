//! Every generated name that comes from the spec.
//!
//! Each stream has a stem that no other has. Its other names add a prefix that no fixed name starts
//! with, or a suffix after the last `_`, so they cannot collide either.

use crate::ir::{ExprKind, Role, Spec, StreamId};
use crate::lower::Phase;
use proc_macro2::{Ident, Span};
use std::collections::HashSet;

/// Names that Rust does not accept even as raw identifiers.
const UNSPEAKABLE: [&str; 5] = ["self", "Self", "crate", "super", "_"];
const KEYWORDS: [&str; 48] = [
    "abstract", "as", "async", "await", "become", "box", "break", "const", "continue", "do", "dyn", "else",
    "enum", "extern", "false", "final", "fn", "for", "gen", "if", "impl", "in", "let", "loop", "macro",
    "match", "mod", "move", "mut", "override", "priv", "pub", "ref", "return", "static", "struct", "trait",
    "true", "try", "type", "typeof", "unsafe", "unsized", "use", "virtual", "where", "while", "yield",
];
const MOST_VARIANT_WORDS: usize = 8;

pub struct Names {
    stems: Vec<String>,
    fields: Vec<Ident>,
    publics: Vec<Ident>,
    taken: HashSet<String>,
    variants: Vec<Ident>,
}

pub(super) fn ident(name: &str) -> Ident {
    Ident::new(name, Span::call_site())
}

fn free_name(mut wanted: String, taken: &HashSet<String>) -> String {
    while taken.contains(&wanted) {
        wanted.push('_');
    }
    wanted
}

/// `::` and `'` become `_`, and a letter outside ASCII its code point, as in `u3b1`.
fn in_ascii(name: &str) -> String {
    let spelt = |c: char| match c {
        '\'' => "_".to_owned(),
        _ if c.is_ascii() => c.to_string(),
        _ => format!("u{:x}", u32::from(c)),
    };
    name.replace("::", "_").chars().map(spelt).collect()
}

impl Names {
    pub fn new(spec: &Spec) -> Self {
        let mut taken: HashSet<String> = spec.iter().map(|(id, _)| spec.name(id).to_owned()).collect();
        let mut stem = |wanted: String| {
            let name = free_name(wanted, &taken);
            taken.insert(name.clone());
            name
        };
        let mut stems: Vec<String> = Vec::new();
        for (id, stream) in spec.iter() {
            let (name, head) = (spec.name(id), spec.head(id));
            stems.push(match &stream.role {
                Role::Hidden { owner } if *owner != id => stem(format!("part_{}", id.0)),
                Role::Trigger(trigger) => stem(format!("trigger_{}", trigger.index)),
                _ if head != id => stems[head.0].clone(),
                _ if UNSPEAKABLE.contains(&name) => stem(format!("{name}_")),
                _ if name.contains([':', '\'']) || !name.is_ascii() => stem(in_ascii(name)),
                _ => name.to_owned(),
            });
        }
        let field = |stem: &String| match KEYWORDS.binary_search(&stem.as_str()) {
            Ok(_) => Ident::new_raw(stem, Span::call_site()),
            Err(_) => ident(stem),
        };
        let publics = stems.iter().map(field).collect();
        // These come last, so that they take no name that the API promises.
        for (id, stream) in spec.named() {
            if let Some((_, path)) = stream.name.split_once('.') {
                stems[id.0] = stem(format!("{}_{}", stems[id.0], path.replace('.', "_")));
            }
        }
        Self { fields: stems.iter().map(field).collect(), publics, stems, taken, variants: variants(spec) }
    }

    pub fn stem(&self, id: StreamId) -> &str {
        &self.stems[id.0]
    }

    /// The field in `Inputs`, `Event` or `Outputs` of the stream or of its tuple, and its constant in `delay`.
    pub fn public(&self, id: StreamId) -> &Ident {
        &self.publics[id.0]
    }

    /// The stream's field in `Now` and `Ghost`.
    pub fn field(&self, id: StreamId) -> &Ident {
        &self.fields[id.0]
    }

    /// The field of `Memory` with the stream's value from `age` steps ago.
    pub fn older(&self, id: StreamId, age: u64) -> Ident {
        ident(&format!("{}_{age}", self.stem(id)))
    }

    pub fn ring(&self, id: StreamId) -> Ident {
        ident(&format!("{}_ring", self.stem(id)))
    }

    /// The function that evaluates the stream in `phase`, if that phase has its own.
    pub fn evaluation(&self, id: StreamId, phase: Phase) -> Ident {
        self.prefixed(if phase == Phase::Loop { "eval" } else { phase.name() }, id)
    }

    /// The function that says whether the stream gets a value at an instant.
    pub fn clock(&self, id: StreamId) -> Ident {
        self.prefixed("clock", id)
    }

    /// The field of `Instant` with the answer.
    pub fn has(&self, id: StreamId) -> Ident {
        self.prefixed("has", id)
    }

    /// For a stream of a table, the function that finds the instances to evaluate, and that field of `Instant`.
    pub fn visit(&self, id: StreamId) -> Ident {
        self.prefixed("visit", id)
    }

    /// The field of `Memory` that counts the stream's values.
    pub fn tally(&self, id: StreamId) -> Ident {
        ident(&format!("{}_len", self.stem(id)))
    }

    /// The fold's field in `Windows`, and that of its result in `Now`.
    pub fn fold(&self, number: usize) -> Ident {
        ident(&free_name(format!("window_{number}"), &self.taken))
    }

    /// The ghost function that states the stream's expression.
    pub fn definition(&self, id: StreamId) -> Ident {
        self.prefixed("spec", id)
    }

    /// The ghost function that says a verdict is right about the stream.
    pub fn reports(&self, id: StreamId) -> Ident {
        self.prefixed("reports", id)
    }

    /// The ghost function that says memory is right about the stream.
    pub fn keeps(&self, id: StreamId) -> Ident {
        self.prefixed("keeps", id)
    }

    pub fn prefixed(&self, prefix: &str, id: StreamId) -> Ident {
        ident(&format!("{prefix}_{}", self.stem(id)))
    }

    /// The field of `Now` for a shared value, and the function that computes it.
    pub fn shared(&self, number: usize) -> Ident {
        ident(&free_name(format!("shared_{number}"), &self.taken))
    }

    pub fn variant(&self, trigger_index: usize) -> &Ident {
        &self.variants[trigger_index]
    }
}

/// Names each trigger after its message, else after the stream that is its condition, else after its number.
fn variants(spec: &Spec) -> Vec<Ident> {
    let mut taken = HashSet::from(["Self", "ALL"].map(String::from));
    let variants = spec.triggers().map(|(id, trigger)| {
        let condition = match spec[id].expr.as_ref().map(|expr| &expr.kind) {
            Some(ExprKind::Access(stream, _)) => spec[*stream].name.as_str(),
            _ => "",
        };
        let mut name = camel_case(&trigger.message)
            .or_else(|| camel_case(condition))
            .unwrap_or_else(|| format!("Trigger{}", trigger.index));
        if taken.contains(&name) {
            name = free_name(format!("{name}{}", trigger.index), &taken);
        }
        taken.insert(name.clone());
        ident(&name)
    });
    variants.collect()
}

fn camel_case(text: &str) -> Option<String> {
    let mut plain = String::new();
    for c in text.chars().take(200) {
        match c {
            '\'' | '’' => {}
            'ä' | 'Ä' => plain.push_str("ae"),
            'ö' | 'Ö' => plain.push_str("oe"),
            'ü' | 'Ü' => plain.push_str("ue"),
            'ß' => plain.push_str("ss"),
            _ => plain.push(c),
        }
    }
    let words =
        plain.split(|c: char| !c.is_alphanumeric()).map(|word| word.replace(|c: char| !c.is_ascii(), ""));
    let words = words.filter(|word| !word.is_empty()).take(MOST_VARIANT_WORDS);
    let name: String = words.map(|word| word[..1].to_ascii_uppercase() + &word[1..]).collect();
    let starts_with_digit = name.chars().next()?.is_ascii_digit();
    Some(if starts_with_digit { format!("Trigger{name}") } else { name })
}
