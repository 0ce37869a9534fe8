//! Turns a spec and the command's options into what is asked of the log.

use lola_build::Error;
use lola_build::internal::diagnostic::{Suggester, quoted};
use lola_build::internal::ir::{IntType, Pacing, Spec, StreamId, Type};
use lola_log::{Mode, Options, Period, Query, Request};
use std::collections::HashMap;

/// The options that say how to read the log.
#[derive(clap::Args)]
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
        let mapped = self.mapped_origins(spec)?;
        for input in &self.hex {
            if input_type(spec, "--hex", input)?.as_int().is_none() {
                return Err(Error::environment(format!(
                    "`--hex` names {}, which is no integer",
                    quoted(input)
                )));
            }
        }
        let mut requests = Vec::new();
        for (id, input) in spec.written_inputs() {
            let request = Request::new(&input.name, log_type(input.ty));
            let tuple = spec.name(id);
            let request = match (mapped.get(input.name.as_str()), mapped.get(tuple), spec.origins.get(tuple))
            {
                (Some(origin), ..) => request.from(origin),
                (None, Some(origins), _) => request.from(&field_origin(spec, id, origins)?),
                (None, None, Some(origins)) => request.preferably_from(&field_origin(spec, id, origins)?),
                (None, None, None) => request,
            };
            requests.push(if self.hex.contains(&input.name) { request.hex() } else { request });
        }
        let mode = if spec.is_timed { Mode::Events { period: shortest_period(spec) } } else { Mode::Steps };
        let mut query = Query::new(requests, mode);
        let mut first = 0;
        for input in spec.whole_inputs() {
            let fields = input.streams().count();
            if fields > 1 {
                query = query.tuple(&input.name, first..first + fields);
            }
            first += fields;
        }
        Ok(query)
    }

    /// The origins that `--map` gives, by the name of an input or of a tuple.
    fn mapped_origins(&self, spec: &Spec) -> Result<HashMap<&str, &str>, Error> {
        let mut mapped = HashMap::new();
        for (input, origin) in &self.map {
            if !spec.written_inputs().any(|(id, _)| spec.name(id) == input) {
                input_type(spec, "--map", input)?;
            }
            if mapped.insert(input.as_str(), origin.as_str()).is_some() {
                return Err(Error::environment(format!("`--map` binds {} twice; keep one", quoted(input))));
            }
        }
        Ok(mapped)
    }
}

/// The type of the input that `option` names.
fn input_type(spec: &Spec, option: &str, name: &str) -> Result<Type, Error> {
    const MOST_LISTED: usize = 30;
    if let Some((_, input)) = spec.written_inputs().find(|(_, input)| input.name == name) {
        return Ok(input.ty);
    }
    let names = || spec.written_inputs().map(|(_, input)| input.name.as_str());
    let listed = names().take(MOST_LISTED).map(quoted).collect::<Vec<_>>().join(", ");
    let help = match (Suggester::default().closest(name, names()), names().count()) {
        (Some(closest), _) => format!("did you mean {}?", quoted(closest)),
        (None, 0) => "the inputs are none".to_owned(),
        (None, ..=MOST_LISTED) => format!("the inputs are {listed}"),
        (None, count) => format!("the inputs are {listed}, and {} more", count - MOST_LISTED),
    };
    Err(Error::environment(format!("`{option}` names {}, which is no input\n  help: {help}", quoted(name))))
}

/// The origin of one field of a tuple. `origins` has one for each field with commas between them, or what precedes `.0`.
fn field_origin(spec: &Spec, id: StreamId, origins: &str) -> Result<String, Error> {
    let tuple = spec.whole(id);
    let listed: Vec<&str> = origins.split(',').map(str::trim).collect();
    match tuple.streams().count() {
        fields if fields == 1 || listed.len() == 1 => Ok(tuple.fields.name_at(origins, &tuple.path(id))),
        fields if fields == listed.len() => Ok(listed[id.0 - tuple.head.0].to_owned()),
        fields => Err(Error::environment(format!(
            "{} has {fields} fields, but {} names {} sources\n  help: name one for each, from left to right",
            quoted(&tuple.name),
            quoted(origins),
            listed.len()
        ))),
    }
}

/// Of two periods of one length, the global one counts, since a local one ends with its instance.
fn shortest_period(spec: &Spec) -> Option<Period> {
    let periods = spec.streams.iter().filter_map(|stream| {
        let (periods, is_permanent) = match &stream.clock.as_ref()?.pacing {
            Pacing::Periods(periods) => (periods, true),
            Pacing::Local(periods) => (periods, false),
            Pacing::Events(_) => return None,
        };
        Some(Period { nanos: periods.iter().map(|period| period.whole_nanos()).min()?, is_permanent })
    });
    periods.min_by_key(|period| (period.nanos, !period.is_permanent))
}

/// The log's name for a type. Both crates put a value of it into a word in the same way.
pub fn log_type(ty: Type) -> lola_log::Type {
    lola_log::Type::Int(match ty {
        Type::Bool => return lola_log::Type::Bool,
        Type::Float32 => return lola_log::Type::Float32,
        Type::Float64 => return lola_log::Type::Float64,
        Type::Int(IntType::Int8) => lola_log::IntType::Int8,
        Type::Int(IntType::Int16) => lola_log::IntType::Int16,
        Type::Int(IntType::Int32) => lola_log::IntType::Int32,
        Type::Int(IntType::Int64) => lola_log::IntType::Int64,
        Type::Int(IntType::UInt8) => lola_log::IntType::UInt8,
        Type::Int(IntType::UInt16) => lola_log::IntType::UInt16,
        Type::Int(IntType::UInt32) => lola_log::IntType::UInt32,
        Type::Int(IntType::UInt64) => lola_log::IntType::UInt64,
    })
}
