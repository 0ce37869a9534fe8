//! The RTLola interpreter as a library, fed from memory and asked only for triggers.

use crate::race::Entrant;
use crate::subject::{Cell, Subject};
use anyhow::{Result, anyhow};
use rtlola_interpreter::config::OfflineMode;
use rtlola_interpreter::input::VectorFactory;
use rtlola_interpreter::monitor::TriggerMessages;
use rtlola_interpreter::rtlola_frontend::{ParserConfig, parse};
use rtlola_interpreter::time::RelativeNanos;
use rtlola_interpreter::{ConfigBuilder, Monitor, Value};
use std::convert::Infallible;
use std::time::Instant;

type Source = VectorFactory<Infallible, Vec<Value>>;

pub fn entrant<'a, S: Subject>(spec: &str, trace: &'a [S]) -> Result<Entrant<'a>> {
    let ir = parse(&ParserConfig::for_string(spec.to_owned()))
        .map_err(|error| anyhow!("RTLola refuses {}: {error:?}", S::NAME))?;
    let mut trigger_of_output = vec![0; ir.outputs.len()];
    for (index, trigger) in ir.triggers.iter().enumerate() {
        trigger_of_output[trigger.output_reference.out_ix()] = index;
    }
    Ok(Entrant::self_timed(super::INTERPRETER, move |events| {
        let mut monitor: Monitor<Source, OfflineMode<RelativeNanos>, TriggerMessages, RelativeNanos> =
            ConfigBuilder::new()
                .with_ir(ir.clone())
                .offline::<RelativeNanos>()
                .with_event_factory::<Source>()
                .with_verdict::<TriggerMessages>()
                .output_time::<RelativeNanos>()
                .monitor_with_data(S::COLUMNS.len())
                .map_err(|error| anyhow!("{error}"))?;
        let start = Instant::now();
        for (step, inputs) in (0..).zip(trace) {
            let verdicts = monitor
                .accept_event(inputs.cells().map(value).collect(), step)
                .map_err(|error| anyhow!("{error}"))?;
            verdicts.event.iter().for_each(|(output, ..)| events.alarm(step, trigger_of_output[*output]));
        }
        Ok(start.elapsed())
    }))
}

fn value(cell: Cell) -> Value {
    match cell {
        Cell::Bool(value) => value.into(),
        Cell::Signed(value) => value.into(),
        Cell::Unsigned(value) => value.into(),
        // The interpreter has no NaN, and takes this for an input that is absent.
        Cell::Float(value) => value.try_into().unwrap_or(Value::None),
    }
}
