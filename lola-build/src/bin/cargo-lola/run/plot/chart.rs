//! Which streams each chart of the plot shows.

use crate::run::naming;
use lola_build::Error;
use lola_build::internal::diagnostic::{Suggester, quoted};
use lola_build::internal::ir::{EnumType, Grouping, Spec, StreamId, Tree, Value, Whole};
use std::sync::Arc;

/// An array with more Bools, numbers and enums has one chart for all its elements.
const MOST_APART: usize = 16;

pub struct Chart {
    /// Such as `speed`, `cells[3]` or `points[..].x`.
    pub name: String,
    /// At least one, and all of one type.
    pub streams: Vec<StreamId>,
    pub declared: Option<Arc<EnumType>>,
    pub spread: Option<Spread>,
}

/// What a chart shows the least and the greatest of, if it has several values at once.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Spread {
    Instances,
    Elements,
}

impl Chart {
    /// Where a value lies on the chart. The variants of an enum are evenly spaced, in the order written.
    pub fn height(&self, value: Value) -> f64 {
        let variants = self.declared.as_ref().map(|declared| &declared.variants);
        let place = variants.and_then(|all| all.iter().position(|variant| variant.number == value.bits()));
        place.map_or_else(|| as_float(value), |place| place as f64)
    }
}

fn as_float(value: Value) -> f64 {
    match value {
        Value::Bool(value) => u8::from(value).into(),
        Value::Int(_, value) => {
            i64::try_from(value).map_or_else(|_| value as u64 as f64, |value| value as f64)
        }
        Value::Float32(value) => value.into(),
        Value::Float64(value) => value,
    }
}

/// The charts of the streams that `names` has, which may be parts of others. With no names, those of all inputs and outputs.
pub fn choose(spec: &Spec, names: &[String]) -> Result<Vec<Chart>, Error> {
    let wholes = spec.whole_named();
    if names.is_empty() {
        return Ok(wholes.iter().flat_map(|whole| charts(spec, &whole.name, &whole.fields)).collect());
    }
    let mut chosen = Vec::new();
    for name in names.iter().map(|name| name.trim()) {
        let Some(part) = wholes.iter().find_map(|whole| part_named(whole, name)) else {
            let parts = spec.named().map(|(_, stream)| stream.name.as_str());
            let closest =
                Suggester::default().closest(name, wholes.iter().map(|whole| &*whole.name).chain(parts));
            let help = closest.map(|known| format!("\n  help: did you mean {}?", quoted(known)));
            let problem = format!("`--plot-streams` names {}, which is no input or output", quoted(name));
            return Err(Error::environment(problem + &help.unwrap_or_default()));
        };
        chosen.extend(charts(spec, name, part));
    }
    Ok(chosen)
}

fn part_named<'a>(whole: &'a Whole, name: &str) -> Option<&'a Tree<StreamId>> {
    naming::part(&whole.fields, name.strip_prefix(&whole.name)?)
}

fn charts(spec: &Spec, name: &str, part: &Tree<StreamId>) -> Vec<Chart> {
    let Tree::Group(grouping, parts) = part else {
        let streams = part.leaves();
        let spread = (!spec.parameters(streams[0]).is_empty()).then_some(Spread::Instances);
        return vec![Chart { name: name.to_owned(), streams, declared: part.as_enum().cloned(), spread }];
    };
    if *grouping != Grouping::Array || parts.len() == 1 || part.leaves().len() <= MOST_APART {
        let of_part = |(position, inner)| charts(spec, &format!("{name}{}", grouping.step(position)), inner);
        return parts.iter().enumerate().flat_map(of_part).collect();
    }
    let name = format!("{name}[..]");
    let mut shared = charts(spec, &name, &parts[0]);
    for element in &parts[1..] {
        for (chart, own) in shared.iter_mut().zip(charts(spec, &name, element)) {
            chart.streams.extend(own.streams);
            chart.spread.get_or_insert(Spread::Elements);
        }
    }
    shared
}
