//! The code that ties one monitor to the driver in `driver.rs.in`.

use crate::model::{Role, Stream};
use crate::{Spec, Type};
use std::collections::HashSet;

/// The call of the driver's macro that wraps monitor number `index`.
pub fn subject(index: usize, spec: &Spec) -> String {
    let inputs = fields(spec, |stream| stream.role == Role::Input);
    let outputs = fields(spec, Stream::is_shown);
    let arguments = format!("spec_{index}, \"specs/{index}.rs\", [{inputs}], [{outputs}]");
    let items = items(spec);
    if spec.is_timed {
        let listed = fields(spec, |stream| stream.role == Role::Output && !stream.is_shown());
        format!("timed_subject!({arguments}, [{listed}], {{ {items} }});\n")
    } else {
        format!("subject!({arguments}, {{ {items} }});\n")
    }
}

/// The names that the generated API promises for the fields of the streams that are chosen.
fn fields(spec: &Spec, is_chosen: fn(&Stream) -> bool) -> String {
    let mut taken: HashSet<String> = spec.streams.iter().map(|stream| stream.name.clone()).collect();
    let names = spec.streams.iter().filter_map(|stream| {
        let mut name = stream.name.replace("::", "_").replace('#', "_");
        if name != stream.name || ["self", "Self", "crate", "super", "_"].contains(&name.as_str()) {
            while !taken.insert(name.clone()) {
                name.push('_');
            }
        }
        is_chosen(stream).then(|| format!("r#{name} "))
    });
    names.collect()
}

/// What lets the structs, enums, parameters and requirements of the monitor's API cross the wire.
fn items(spec: &Spec) -> String {
    let streams = spec.streams.iter().filter(|stream| matches!(stream.role, Role::Input | Role::Output));
    let types = streams.flat_map(|stream| stream.parameters.iter().copied().chain([stream.ty]));
    let types = types.chain(spec.tunables.iter().map(|tunable| tunable.ty));
    let in_api: HashSet<Type> = types.flat_map(Type::nested).collect();
    let declared = spec.declared.iter().filter(|ty| in_api.contains(ty)).map(|ty| match ty {
        Type::Struct(declared) => {
            format!("struct_words!({ty}: {});", raw_names(declared.fields.iter().map(|(name, _)| name)))
        }
        Type::Enum(declared) => {
            let number_type = declared.number_type.to_string().replace("UInt", "u").replace("Int", "i");
            let variants = declared.variants.iter().map(|each| format!("r#{} = {}", each.name, each.number));
            format!("enum_words!({ty}, {number_type}: {});", Vec::from_iter(variants).join(" "))
        }
        _ => panic!("{ty} needs no declaration"),
    });
    let parameters =
        format!("parameters!({});", raw_names(spec.tunables.iter().map(|tunable| &tunable.name)));
    let standing = format!("standing!({});", spec.requirements().next().is_some());
    declared.chain([parameters, standing]).collect()
}

fn raw_names<'a>(names: impl Iterator<Item = &'a String>) -> String {
    names.map(|name| format!("r#{name} ")).collect()
}
