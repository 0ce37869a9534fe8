//! The firmware around the measured monitor. `main.rs.in` is the part that no spec changes.

use lola_build::internal::emit::names::Names;
use lola_build::internal::ir::{Grouping, Tree, Type};
use lola_build::internal::plan::Compilable;

/// The text of `main.rs`.
pub fn source(compilable: &Compilable, instants: u32) -> String {
    let analysis = compilable.outermost();
    let spec = &analysis.spec;
    let names = Names::new(analysis);
    let fields = compilable.written_inputs().into_iter().map(|input| {
        let value = random_value(&names, &spec.type_of(&input));
        let value = if spec.is_timed { format!("random.carries().then(|| {value})") } else { value };
        format!("{}: {value},", names.public(input.head))
    });
    let fields: String = fields.collect();
    let own = match spec.is_timed {
        true => format!("timed!(|random| monitor::Event {{ {fields} }});"),
        false => format!("untimed!(|random| monitor::Inputs {{ {fields} }});"),
    };
    format!("{}\nconst CALLS: u32 = {instants};\n{own}\n", include_str!("main.rs.in"))
}

/// An expression that takes a value of `ty` from the variable `random`.
fn random_value(names: &Names, ty: &Tree<Type>) -> String {
    match ty {
        Tree::Leaf(Type::Bool) => "random.below(2) == 0".into(),
        Tree::Leaf(Type::Int(_)) => "random.integer() as _".into(),
        Tree::Leaf(Type::Float32 | Type::Float64) => "random.float() as _".into(),
        Tree::Unit(_) => "()".into(),
        Tree::Enum(_, declared) => {
            let name = names.of_type(&declared.name);
            let variants =
                name.members.iter().map(|variant| format!("monitor::types::{}::{variant},", name.ident));
            format!("[{}][random.below({}) as usize]", String::from_iter(variants), name.members.len())
        }
        Tree::Group(Grouping::Array | Grouping::Swept(_), elements) => {
            format!("core::array::from_fn(|_| {})", random_value(names, &elements[0]))
        }
        Tree::Group(Grouping::Tuple, parts) => {
            format!("({})", String::from_iter(parts.iter().map(|part| random_value(names, part) + ",")))
        }
        Tree::Group(Grouping::Struct(declared), parts) => {
            let name = names.of_type(&declared.name);
            let fields = name.members.iter().zip(parts.iter());
            let fields = fields.map(|(field, part)| format!("{field}: {},", random_value(names, part)));
            format!("monitor::types::{} {{ {} }}", name.ident, String::from_iter(fields))
        }
    }
}
