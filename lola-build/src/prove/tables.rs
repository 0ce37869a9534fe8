//! Checks the data in `mod surface` that gives a verdict's flags their meaning, and the public delays.

use super::rust::{Program, Read, Ty, harmless, line_of, monitor_items, name_of, submodule, unclear};
use crate::analysis::Analysis;
use crate::check::{Role, StreamId};
use crate::emit::names::Names;
use std::collections::HashMap;
use syn::{Expr, Item, Lit};

pub struct Tables {
    /// For each stream, the fault flag that `Verdict::faults` reports under its name.
    pub fault_slots: Vec<Option<usize>>,
}

/// A cell of a table.
#[derive(PartialEq)]
enum Cell {
    Variant(String),
    Text(String),
    Number(u64),
}

pub fn check(file: &syn::File, program: &Program, analysis: &Analysis, names: &Names) -> Read<Tables> {
    let Analysis { spec, plan, .. } = analysis;
    let surface = submodule(monitor_items(file)?, "surface")?;
    let wrong = |line, what: &str| unclear(line, format!("{what} that the spec does not give"));
    let greatest_delay = spec.iter().map(|(id, _)| plan[id].delay).max().unwrap_or(0);
    if program.constants.get("POSTFIX_LEN") != Some(&greatest_delay) || plan.postfix_len != greatest_delay {
        return wrong(1, "a `POSTFIX_LEN`");
    }
    if !program.functions.contains_key("drive") {
        return unclear(1, "a file without the driver loop");
    }
    let delays = constants(submodule(surface, "delay")?);
    for (id, _) in spec.iter().filter(|(_, stream)| !matches!(stream.role, Role::Trigger(_))) {
        let delay = delays.get(names.stem(id));
        if delay.map(|&value| cell(value)).transpose()? != Some(Cell::Number(plan[id].delay)) {
            return wrong(delay.map_or(1, line_of), "a delay");
        }
    }

    let variants = surface.iter().find_map(|item| {
        if let Item::Enum(found) = item { Some(found).filter(|found| found.ident == "Trigger") } else { None }
    });
    let variants = variants
        .into_iter()
        .flat_map(|found| &found.variants)
        .filter(|variant| variant.discriminant.is_none());
    let expected = spec.triggers().zip(variants).map(|((id, trigger), variant)| {
        vec![
            Cell::Variant(name_of(&variant.ident)),
            Cell::Text(trigger.message.clone()),
            Cell::Number(plan[id].delay),
        ]
    });
    let (line, triggers) = table(surface, "TRIGGERS")?;
    if triggers.len() != spec.triggers().count() || !triggers.iter().eq(&expected.collect::<Vec<_>>()) {
        return wrong(line, "a trigger, message or delay");
    }

    let by_name: HashMap<&str, StreamId> = spec
        .iter()
        .filter(|(_, stream)| stream.expr.is_some())
        .map(|(id, stream)| (stream.name.as_str(), id))
        .collect();
    let mut fault_slots = vec![None; spec.streams.len()];
    let (line, sources) = table(surface, "FAULT_SOURCES")?;
    for (slot, source) in sources.iter().enumerate() {
        let id = match source.as_slice() {
            [Cell::Text(name), Cell::Number(delay)] => {
                by_name.get(name.as_str()).filter(|&&id| plan[id].delay == *delay)
            }
            _ => None,
        };
        if id.is_none_or(|id| fault_slots[id.0].replace(slot).is_some()) {
            return wrong(line, "a source of faults");
        }
    }

    let flags = |field: &str| {
        program
            .structs
            .get("Verdict")
            .and_then(|verdict| Some(&verdict.fields[*verdict.places.get(field)?].1))
    };
    if flags("alarms") != Some(&Ty::Flags(triggers.len()))
        || flags("faults") != Some(&Ty::FaultSet(sources.len()))
    {
        return wrong(line, "a number of flags in `Verdict`");
    }
    Ok(Tables { fault_slots })
}

fn constants(items: &[Item]) -> HashMap<String, &Expr> {
    let constants =
        items.iter().filter_map(|item| if let Item::Const(constant) = item { Some(constant) } else { None });
    // One that an attribute could remove is as good as missing.
    let constants = constants.filter(|constant| harmless(&constant.attrs).is_ok());
    constants.map(|constant| (name_of(&constant.ident), &*constant.expr)).collect()
}

/// The line and the rows of a constant array of tuples.
fn table(surface: &[Item], name: &str) -> Read<(usize, Vec<Vec<Cell>>)> {
    let Some(Expr::Array(array)) = constants(surface).remove(name) else {
        return unclear(1, format!("a file without the table `{name}`"));
    };
    let rows = array.elems.iter().map(|row| match row {
        Expr::Tuple(cells) => cells.elems.iter().map(cell).collect(),
        _ => unclear(line_of(row), "this row of a table"),
    });
    Ok((array.bracket_token.span.open().start().line, rows.collect::<Read<_>>()?))
}

fn cell(written: &Expr) -> Read<Cell> {
    match written {
        Expr::Lit(syn::ExprLit { lit: Lit::Str(text), .. }) => Ok(Cell::Text(text.value())),
        Expr::Lit(syn::ExprLit { lit: Lit::Int(number), .. }) => Ok(Cell::Number(number.base10_parse()?)),
        Expr::Path(syn::ExprPath { path, .. })
            if path.segments.len() == 2 && path.segments[0].ident == "Trigger" =>
        {
            Ok(Cell::Variant(name_of(&path.segments[1].ident)))
        }
        _ => unclear(line_of(written), "this cell of a table"),
    }
}
