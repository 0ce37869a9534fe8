//! The names that docs/build-script.md promises. They are worked out here a second time on purpose.

use crate::ir::{ExposedType, ExprKind, Spec};
use crate::prove::rust::declared_path;
use proc_macro2::Ident;
use std::collections::{BTreeMap, HashSet};
use syn::ext::IdentExt;

const MOST_WORDS: usize = 8;
const MOST_CHARACTERS: usize = 200;
const PRIMITIVES: &str = "bool char str f16 f32 f64 f128 i8 i16 i32 i64 i128 isize u8 u16 u32 u64 u128 usize";

/// By stream, the field of that input or output or of its tuple, and its constant in `delay`, without any `r#`.
pub fn fields(spec: &Spec) -> Vec<String> {
    let streams = spec.iter().filter(|(id, _)| spec.tunable_of(*id).is_none());
    let mut taken: HashSet<String> = streams.map(|(id, _)| spec.name(id).to_owned()).collect();
    let mut fields = vec![String::new(); spec.streams.len()];
    for whole in spec.whole_named() {
        let name = in_rust(&whole.name, false, &mut taken);
        whole.streams().for_each(|id| fields[id.0] = name.clone());
    }
    fields
}

/// The fields of `Parameters`, without any `r#`.
pub fn parameters(spec: &Spec) -> Vec<String> {
    let mut taken = spec.whole_tunables.iter().map(|whole| whole.name.clone()).collect();
    spec.whole_tunables.iter().map(|whole| in_rust(&whole.name, false, &mut taken)).collect()
}

/// `written`, unless Rust cannot have that name or it `must_change`. `taken` has the names beside it, and itself.
fn in_rust(written: &str, must_change: bool, taken: &mut HashSet<String>) -> String {
    let mut name = String::new();
    for c in written.replace("::", "_").replace('\'', "_").chars() {
        if c.is_ascii() { name.push(c) } else { name += &format!("u{:x}", c as u32) }
    }
    if must_change || name != written || matches!(&*name, "self" | "Self" | "crate" | "super" | "_") {
        while !taken.insert(name.clone()) {
            name.push('_');
        }
    }
    name
}

/// A struct or an enum with its names in Rust, without any `r#`.
pub struct NamedType {
    pub ty: ExposedType,
    pub name: String,
    /// Its fields or its variants.
    pub members: Vec<String>,
}

/// By their names in the spec.
pub type NamedTypes = BTreeMap<String, NamedType>;

impl NamedType {
    pub fn path(&self) -> String {
        declared_path(&self.name)
    }

    /// For an enum, the function that gives the variant for a number.
    pub fn conversion(&self) -> String {
        format!("variant_{}", self.name)
    }
}

pub fn types(spec: &Spec) -> NamedTypes {
    let types = spec.exposed_types();
    let primitives: HashSet<String> = PRIMITIVES.split(' ').map(str::to_owned).collect();
    let mut taken = primitives.clone();
    taken.extend(types.iter().map(|ty| ty.name().to_owned()));
    let each = types.into_iter().map(|ty| {
        let name = in_rust(ty.name(), primitives.contains(ty.name()), &mut taken);
        let mut beside = ty.members().into_iter().map(str::to_owned).collect();
        let members = ty.members().iter().map(|member| in_rust(member, false, &mut beside)).collect();
        (ty.name().to_owned(), NamedType { ty, name, members })
    });
    each.collect()
}

/// The variants of `Sample`, for these fields of `Event`.
pub fn samples(fields: &[Ident]) -> Vec<String> {
    let mut taken = HashSet::from(["Self".to_owned()]);
    let variants = fields.iter().map(|field| {
        let mut name = String::new();
        let mut starts_word = true;
        for c in field.unraw().to_string().chars() {
            if c != '_' {
                name.push(if starts_word { c.to_ascii_uppercase() } else { c });
            }
            starts_word = c == '_';
        }
        if name.chars().next().is_none_or(|first| first.is_ascii_digit()) {
            name.insert_str(0, "Input");
        }
        while !taken.insert(name.clone()) {
            name.push('_');
        }
        name
    });
    variants.collect()
}

/// The variants of `Trigger`, in order.
pub fn variants(spec: &Spec) -> Vec<String> {
    let mut taken = HashSet::from(["Self".to_owned(), "ALL".to_owned()]);
    let (named, unnamed): (Vec<_>, Vec<_>) =
        spec.triggers().partition(|(_, trigger)| trigger.label.name.is_some());
    let mut variants = vec![String::new(); named.len() + unnamed.len()];
    for (id, trigger) in named.into_iter().chain(unnamed) {
        let mut name = camel_case(trigger.label.name.as_deref().unwrap_or_default(), usize::MAX);
        if name.is_empty() {
            name = camel_case(&trigger.title, MOST_WORDS);
        }
        if let ("", Some(ExprKind::Access(stream, _))) =
            (&*name, spec[id].expr.as_ref().map(|expr| &expr.kind))
        {
            name = camel_case(&spec[*stream].name, MOST_WORDS);
        }
        if name.is_empty() {
            name = trigger.index.to_string();
        }
        if name.starts_with(|c: char| c.is_ascii_digit()) {
            name.insert_str(0, "Trigger");
        }
        if taken.contains(&name) {
            name += &trigger.index.to_string();
        }
        while !taken.insert(name.clone()) {
            name.push('_');
        }
        variants[trigger.index] = name;
    }
    variants
}

fn camel_case(text: &str, most_words: usize) -> String {
    let mut name = String::new();
    let mut words = 0;
    let mut is_in_word = false;
    for c in text.chars().take(MOST_CHARACTERS) {
        let mut buffer = [0; 4];
        let letters = match c {
            'ä' | 'Ä' => "ae",
            'ö' | 'Ö' => "oe",
            'ü' | 'Ü' => "ue",
            'ß' => "ss",
            _ if c.is_ascii_alphanumeric() => c.encode_utf8(&mut buffer),
            _ => {
                is_in_word &= c.is_alphanumeric() || matches!(c, '\'' | '’');
                continue;
            }
        };
        if is_in_word {
            name += letters;
        } else if words < most_words {
            name += &(letters[..1].to_ascii_uppercase() + &letters[1..]);
            words += 1;
            is_in_word = true;
        }
    }
    name
}
