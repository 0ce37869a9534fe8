//! Turns a spec and the command's options into what is asked of the log.

use super::naming::KnownNames;
use super::request::RequestBuilder;
use lola_build::Error;
use lola_build::internal::diagnostic::quoted;
use lola_build::internal::ir::{Pacing, Spec, StreamId};
use lola_log::{Mode, Options, Period, Query};
use std::collections::{HashMap, HashSet};

/// The options that say how to read the log.
#[derive(clap::Args, Clone, Default)]
#[command(next_help_heading = "Reading the log")]
pub struct LogArgs {
    /// Read INPUT from `topic.field`, from a column of another name, or with `@3` from the third; may be repeated
    #[arg(long, value_name = "INPUT=SOURCE", value_parser = input_and_origin)]
    map: Vec<(String, String)>,
    /// Read this input's cells as hexadecimal, also without `0x`; may be repeated
    #[arg(long, value_name = "INPUT", value_delimiter = ',')]
    hex: Vec<String>,
    #[command(flatten)]
    pub options: Options,
}

fn input_and_origin(text: &str) -> Result<(String, String), &'static str> {
    let parts =
        text.split_once('=').map(|(input, origin)| (input.trim().to_owned(), origin.trim().to_owned()));
    parts
        .filter(|(input, origin)| !input.is_empty() && !origin.is_empty())
        .ok_or("expected INPUT=COLUMN, such as altitude='alt [m]' or z=vehicle_local_position.z")
}

impl LogArgs {
    /// Asks for each input of `spec`, in its order.
    pub fn query(&self, spec: &Spec) -> Result<Query, Error> {
        let inputs = spec.whole_inputs();
        let mut builder = RequestBuilder {
            spec,
            mapped: self.mapped_origins(spec)?,
            hex: self.hex_inputs(spec)?,
            enumerations: HashMap::new(),
            requests: Vec::new(),
        };
        for input in &inputs {
            builder.add_input(input)?;
        }
        let mode = if spec.is_timed { Mode::Events { period: shortest_period(spec) } } else { Mode::Steps };
        let mut query = Query::new(builder.requests, mode);
        let mut first = 0;
        for input in inputs {
            let fields = input.streams().count();
            if fields > 1 {
                query = query.tuple(&input.name, first..first + fields);
            }
            first += fields;
        }
        Ok(query)
    }

    /// The origins that `--map` gives, by the name of an input or of a part of one.
    fn mapped_origins(&self, spec: &Spec) -> Result<HashMap<&str, &str>, Error> {
        let mut mapped = HashMap::new();
        for (input, origin) in &self.map {
            inputs_named(spec, "--map", input)?;
            if mapped.insert(input.as_str(), origin.as_str()).is_some() {
                return Err(Error::environment(format!("`--map` binds {} twice; keep one", quoted(input))));
            }
        }
        Ok(mapped)
    }

    /// The integers among what `--hex` names.
    fn hex_inputs(&self, spec: &Spec) -> Result<HashSet<StreamId>, Error> {
        let mut all = HashSet::new();
        for name in &self.hex {
            let mut integers = inputs_named(spec, "--hex", name)?;
            integers.retain(|&id| spec[id].ty.as_int().is_some());
            if integers.is_empty() {
                return Err(Error::environment(format!(
                    "`--hex` names {}, which is no integer",
                    quoted(name)
                )));
            }
            all.extend(integers);
        }
        Ok(all)
    }
}

/// The streams of the input that `option` names, or of that part of one.
fn inputs_named(spec: &Spec, option: &str, name: &str) -> Result<Vec<StreamId>, Error> {
    let named =
        Vec::from_iter(spec.written_inputs().filter(|(_, input)| input.is_part_of(name)).map(|(id, _)| id));
    if !named.is_empty() {
        return Ok(named);
    }
    let wholes = spec.whole_inputs();
    let known = KnownNames {
        kind: "input",
        wholes: wholes.iter().map(|input| input.name.as_str()).collect(),
        parts: spec.written_inputs().map(|(_, input)| input.name.as_str()).collect(),
        help_if_none: "the inputs are none",
    };
    Err(known.refusal(option, name))
}

/// Of two periods of one length, the global one counts, since a local one ends with its instance.
fn shortest_period(spec: &Spec) -> Option<Period> {
    let periods = spec.streams.iter().filter_map(|stream| {
        let (periods, is_permanent) = match &stream.clock.as_ref()?.pacing {
            Pacing::Periods(periods) => (periods, true),
            Pacing::Local(periods) => (periods, false),
            Pacing::Events(_) | Pacing::Signal => return None,
        };
        Some(Period { nanos: periods.iter().map(|period| period.whole_nanos()).min()?, is_permanent })
    });
    // A timer is work between events too, but a gap of any length may hold just one of its deadlines.
    let timer = (!spec.timers.is_empty()).then_some(Period { nanos: u64::MAX, is_permanent: false });
    periods.chain(timer).min_by_key(|period| (period.nanos, !period.is_permanent))
}
