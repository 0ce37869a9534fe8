//! Every generated name that comes from the spec.
//!
//! Each stream has a stem that no other has. Its other names add a prefix that no fixed name starts
//! with, or a suffix after the last `_`, so they cannot collide either.

use super::type_names::{self, TypeName};
use crate::ir::{Binder, ExprKind, Extent, Role, Spec, StreamId, TableId, TunableId, written_duration};
use crate::lower::Phase;
use crate::plan::{Analysis, Fold};
use crate::syntax::start_of_one_line;
use proc_macro2::{Ident, Span};
use std::collections::{BTreeMap, HashMap, HashSet};

/// Names that Rust does not accept even as raw identifiers.
pub(super) const UNSPEAKABLE: [&str; 5] = ["self", "Self", "crate", "super", "_"];
const KEYWORDS: [&str; 48] = [
    "abstract", "as", "async", "await", "become", "box", "break", "const", "continue", "do", "dyn", "else",
    "enum", "extern", "false", "final", "fn", "for", "gen", "if", "impl", "in", "let", "loop", "macro",
    "match", "mod", "move", "mut", "override", "priv", "pub", "ref", "return", "static", "struct", "trait",
    "true", "try", "type", "typeof", "unsafe", "unsized", "use", "virtual", "where", "while", "yield",
];
pub(super) const MOST_VARIANT_WORDS: usize = 8;

/// A hidden stream is named after so many words of the text that it comes from.
const MOST_HIDDEN_WORDS: usize = 3;
const MOST_SEARCHED_CHARS: usize = 200;
const MOST_WORD_LENGTH: usize = 24;
const WINDOW_PREFIX: &str = "window_";

pub struct Names {
    stems: Vec<String>,
    fields: Vec<Ident>,
    publics: Vec<Ident>,
    folds: Vec<String>,
    table_owners: Vec<StreamId>,
    taken: HashSet<String>,
    variants: Vec<Ident>,
    tunables: Vec<Ident>,
    whole_tunables: Vec<Ident>,
    types: HashMap<String, TypeName>,
}

/// Names to use in place of today's, for reading a file that another release may have written.
#[derive(Default)]
pub struct GivenNames {
    pub hidden_streams: HashMap<StreamId, String>,
    /// By the fold's number in the plan.
    pub folds: HashMap<usize, String>,
}

/// Hands out each name once.
struct Namespace {
    taken: HashSet<String>,
    repeats: HashMap<String, usize>,
}

impl Namespace {
    /// `wanted`, with as many `_` after it as make it new.
    fn claim(&mut self, wanted: String) -> String {
        let name = free_name(wanted, &self.taken);
        self.taken.insert(name.clone());
        name
    }

    /// The same for a description that may fit many things. From the second on, they are numbered, in a way
    /// that does not look like an age in `Memory`.
    fn claim_numbered(&mut self, description: String) -> String {
        let count = self.repeats.entry(description.clone()).or_default();
        *count += 1;
        let wanted = if *count == 1 { description } else { format!("{description}_no{count}") };
        self.claim(wanted)
    }
}

pub(super) fn ident(name: &str) -> Ident {
    Ident::new(name, Span::call_site())
}

pub(super) fn free_name(mut wanted: String, taken: &HashSet<String>) -> String {
    while taken.contains(&wanted) {
        wanted.push('_');
    }
    wanted
}

/// `::` and `'` become `_`, and a letter outside ASCII its code point, as in `u3b1`.
pub(super) fn in_ascii(name: &str) -> String {
    let spelt = |c: char| match c {
        '\'' => "_".to_owned(),
        _ if c.is_ascii() => c.to_string(),
        _ => format!("u{:x}", u32::from(c)),
    };
    name.replace("::", "_").chars().map(spelt).collect()
}

/// What a hidden stream holds: its job in a table or a requirement, or else the first words of its text.
fn describe_hidden(Analysis { source, spec, .. }: &Analysis, id: StreamId, owner: StreamId) -> String {
    if let Some(table) = spec[owner].table.map(|table| &spec[table]) {
        if id == table.spawn {
            return "spawn".into();
        } else if Some(id) == table.close {
            return "close".into();
        } else if let Some((parameter, _)) = table.parameters.iter().find(|(_, key)| *key == id) {
            return format!("key_{}", first_words(parameter));
        }
    }
    if let Some(parts) = spec[owner].as_requirement() {
        let jobs = [
            (Some(parts.is_in_scope), "in_scope"),
            (parts.is_asked, "asked"),
            (Some(parts.is_violated), "violated"),
            (Some(parts.is_known), "known"),
        ];
        if let Some((_, job)) = jobs.into_iter().find(|(part, _)| *part == Some(id)) {
            return job.into();
        } else if spec[id].span == spec[owner].span {
            return "part".into();
        }
    }
    first_words(&start_of_one_line(source, spec[id].span, MOST_SEARCHED_CHARS))
}

fn first_words(text: &str) -> String {
    let words = text.split(|c: char| !c.is_ascii_alphanumeric() && c != '_');
    let words = words.filter(|word| word.starts_with(char::is_alphabetic)).take(MOST_HIDDEN_WORDS);
    let words: Vec<&str> = words.map(|word| &word[..word.len().min(MOST_WORD_LENGTH)]).collect();
    if words.is_empty() { "part".into() } else { words.join("_") }
}

/// As in `window_speed_max_2s`, where `stem` is that of the fold's stream.
fn describe_fold(spec: &Spec, fold: &Fold, stem: &str) -> String {
    let extent = match spec.windows[fold.window.0].extent {
        Extent::Values(count) => count.to_string(),
        Extent::Time { nanos, .. } => written_duration(nanos),
    };
    format!("{WINDOW_PREFIX}{stem}_{}_{extent}", fold.aggregation.symbol())
}

/// The name of a function about the fold that has this `field`.
pub fn fold_function(prefix: &str, field: &str) -> String {
    let label = field.strip_prefix(WINDOW_PREFIX).unwrap_or(field);
    // Version 0.1.0 numbered its folds, and added a `_` to the field alone where a stream had that name.
    let is_number = label.starts_with(|c: char| c.is_ascii_digit());
    format!("{prefix}_{}", if is_number { label.trim_end_matches('_') } else { label })
}

pub(super) fn field_ident(stem: &str) -> Ident {
    match KEYWORDS.binary_search(&stem) {
        Ok(_) => Ident::new_raw(stem, Span::call_site()),
        Err(_) => ident(stem),
    }
}

impl Names {
    pub fn new(analysis: &Analysis) -> Self {
        Self::with(analysis, &GivenNames::default())
    }

    /// Whatever is `given`, no two things get the same name.
    pub fn with(analysis: &Analysis, given: &GivenNames) -> Self {
        let spec = &analysis.spec;
        let taken = spec
            .iter()
            .filter(|(id, _)| spec.tunable_of(*id).is_none())
            .map(|(id, _)| spec.name(id).to_owned())
            .collect();
        let mut namespace = Namespace { taken, repeats: HashMap::new() };
        let mut stems = vec![String::new(); spec.streams.len()];
        let mut hidden = Vec::new();
        for (id, stream) in spec.iter() {
            let name = spec.name(id);
            stems[id.0] = match &stream.role {
                Role::Input if spec.tunable_of(id).is_some() => "tunable".into(),
                Role::Hidden { owner } if *owner != id => {
                    hidden.push((id, *owner));
                    "hidden".into()
                }
                Role::Trigger(trigger) => namespace.claim(format!("trigger_{}", trigger.index)),
                _ if spec.head(id) != id => stems[spec.head(id).0].clone(),
                _ if UNSPEAKABLE.contains(&name) => namespace.claim(format!("{name}_")),
                _ if name.contains([':', '\'']) || !name.is_ascii() => namespace.claim(in_ascii(name)),
                _ => name.to_owned(),
            };
        }
        // All further names come after those, so that they take none that the API promises.
        for (id, owner) in hidden {
            stems[id.0] = match given.hidden_streams.get(&id) {
                Some(name) => namespace.claim(name.clone()),
                None => namespace.claim_numbered(format!(
                    "{}_{}",
                    stems[owner.0],
                    describe_hidden(analysis, id, owner)
                )),
            };
        }
        let publics = stems.iter().map(|stem| field_ident(stem)).collect();
        for (id, stream) in spec.named() {
            if let Some((_, path)) = stream.name.split_once(['.', '[']) {
                let path = in_ascii(&path.replace(['.', '['], "_").replace(']', ""));
                stems[id.0] = namespace.claim(format!("{}_{path}", stems[id.0]));
            }
        }
        let mut tunables = Vec::new();
        for tunable in &spec.tunables {
            let name = in_ascii(&tunable.name).replace(['.', '['], "_").replace(']', "");
            let stem = namespace.claim(format!("parameter_{name}"));
            tunables.push(ident(&stem));
            if let Some(input) = tunable.input {
                stems[input.0] = stem;
            }
        }
        let folds =
            analysis.plan.folds.iter().enumerate().map(|(number, fold)| match given.folds.get(&number) {
                Some(name) => namespace.claim(name.clone()),
                None => namespace.claim_numbered(describe_fold(spec, fold, &stems[fold.stream.0])),
            });
        Self {
            folds: folds.collect(),
            fields: stems.iter().map(|stem| field_ident(stem)).collect(),
            publics,
            stems,
            table_owners: spec.tables.iter().map(|table| table.owner).collect(),
            taken: namespace.taken,
            variants: variants(spec),
            tunables,
            whole_tunables: fields_of_parameters(spec),
            types: type_names::of(&spec.exposed_types()),
        }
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

    /// The field of `Instant` that says whether the stream has a value.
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
        field_ident(&self.folds[number])
    }

    /// A function about the fold, such as `holds_speed_max_2s`.
    pub fn of_fold(&self, prefix: &str, number: usize) -> Ident {
        ident(&fold_function(prefix, &self.folds[number]))
    }

    /// A struct or a field that each table has one of, such as `Instance_seen`.
    pub fn of_table(&self, prefix: &str, table: TableId) -> Ident {
        self.prefixed(prefix, self.table_owners[table.0])
    }

    /// The function for the scope with this number, such as `lookup_seen_0`.
    pub fn scope(&self, binder: Binder, number: usize) -> Ident {
        let stem = self.stem(binder.stream());
        ident(&match binder {
            Binder::Lookup(_) => format!("lookup_{stem}_{number}"),
            Binder::Gather { aggregation, .. } => {
                format!("aggregate_{stem}_{}_{number}", aggregation.symbol())
            }
        })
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

    /// The fields of a timed `Ghost` with the stream's values, and with how many it had before each instant.
    pub fn traces(&self, id: StreamId) -> [Ident; 2] {
        ["values", "counts"].map(|prefix| self.prefixed(prefix, id))
    }

    pub fn prefixed(&self, prefix: &str, id: StreamId) -> Ident {
        ident(&format!("{prefix}_{}", self.stem(id)))
    }

    /// The field of `Now` for a shared call of `function`, and the function that computes it.
    pub fn shared(&self, function: &str, number: usize) -> Ident {
        ident(&free_name(format!("shared_{function}_{number}"), &self.taken))
    }

    /// The tunable's field in `Tuning`, and with time also in `Instant` and `Ghost`.
    pub fn tunable(&self, id: TunableId) -> &Ident {
        &self.tunables[id.0]
    }

    /// The fields of `Parameters`.
    pub fn whole_tunables(&self) -> &[Ident] {
        &self.whole_tunables
    }

    /// The names of the struct or enum that the spec calls `name`, which the API must have.
    pub fn of_type(&self, name: &str) -> &TypeName {
        &self.types[name]
    }

    pub fn variant(&self, trigger_index: usize) -> &Ident {
        &self.variants[trigger_index]
    }
}

/// Names each field of `Parameters` by the rules for a field of `Inputs`.
fn fields_of_parameters(spec: &Spec) -> Vec<Ident> {
    let written: Vec<&str> = spec.whole_tunables.iter().map(|whole| whole.name.as_str()).collect();
    type_names::in_rust(&written, &[]).iter().map(|name| field_ident(name)).collect()
}

/// The name that `ident` stands for, without any `r#`.
pub(super) fn unraw(ident: &Ident) -> String {
    ident.to_string().trim_start_matches("r#").to_owned()
}

/// Names each variant of `Sample` after its field of `Event`, in camel case.
pub(super) fn sample_variants(fields: &[&Ident]) -> Vec<Ident> {
    let mut namespace = Namespace { taken: HashSet::from(["Self".to_owned()]), repeats: HashMap::new() };
    let variants = fields.iter().map(|field| {
        let field = unraw(field);
        let words = field.split('_').filter(|word| !word.is_empty());
        let name: String = words.map(|word| word[..1].to_ascii_uppercase() + &word[1..]).collect();
        let starts_with_letter = name.starts_with(|c: char| c.is_ascii_alphabetic());
        ident(&namespace.claim(if starts_with_letter { name } else { format!("Input{name}") }))
    });
    variants.collect()
}

/// Names each trigger after its name, else its message, else the stream that is its condition, else its number.
/// Those with a name choose first.
fn variants(spec: &Spec) -> Vec<Ident> {
    let mut taken = HashSet::from(["Self", "ALL"].map(String::from));
    let mut triggers: Vec<_> = spec.triggers().collect();
    triggers.sort_by_key(|(_, trigger)| trigger.label.name.is_none());
    let variants = triggers.into_iter().map(|(id, trigger)| {
        let condition = match spec[id].expr.as_ref().map(|expr| &expr.kind) {
            Some(ExprKind::Access(stream, _)) => spec[*stream].name.as_str(),
            _ => "",
        };
        let of_text = |text| camel_case(text, MOST_VARIANT_WORDS);
        let of_name = trigger.label.name.as_ref().and_then(|name| camel_case(name, usize::MAX));
        let mut name = of_name
            .or_else(|| of_text(&trigger.title))
            .or_else(|| of_text(condition))
            .unwrap_or_else(|| format!("Trigger{}", trigger.index));
        if taken.contains(&name) {
            name = free_name(format!("{name}{}", trigger.index), &taken);
        }
        taken.insert(name.clone());
        (trigger.index, ident(&name))
    });
    variants.collect::<BTreeMap<_, _>>().into_values().collect()
}

fn camel_case(text: &str, most_words: usize) -> Option<String> {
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
    let words = words.filter(|word| !word.is_empty()).take(most_words);
    let name: String = words.map(|word| word[..1].to_ascii_uppercase() + &word[1..]).collect();
    let starts_with_digit = name.chars().next()?.is_ascii_digit();
    Some(if starts_with_digit { format!("Trigger{name}") } else { name })
}
