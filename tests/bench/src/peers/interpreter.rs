//! The RTLola interpreter as a library, fed from memory and asked only for triggers.

use crate::cell::Cell;
use crate::events::Events;
use crate::race::Entrant;
use crate::timed::{TimedEvent, Trace, of_sender};
use anyhow::{Result, anyhow};
use rtlola_interpreter::config::OfflineMode;
use rtlola_interpreter::input::VectorFactory;
use rtlola_interpreter::monitor::TriggerMessages;
use rtlola_interpreter::rtlola_frontend::{ParserConfig, RtLolaMir, parse};
use rtlola_interpreter::time::RelativeNanos;
use rtlola_interpreter::{ConfigBuilder, Monitor, Value};
use std::convert::Infallible;
use std::time::Instant;

type Source = VectorFactory<Infallible, Vec<Value>>;
type Interpreter = Monitor<Source, OfflineMode<RelativeNanos>, TriggerMessages, RelativeNanos>;

/// A spec as the interpreter wants it.
struct Parsed {
    ir: RtLolaMir,
    trigger_of_output: Vec<usize>,
}

impl Parsed {
    fn new(name: &str, spec: &str) -> Result<Self> {
        // Its instances are on the heap, and it refuses a capacity.
        let spec = spec.split_inclusive('\n').filter(|line| !line.starts_with("#[capacity")).collect();
        let ir = parse(&ParserConfig::for_string(spec))
            .map_err(|error| anyhow!("RTLola refuses {name}: {error:?}"))?;
        let mut trigger_of_output = vec![0; ir.outputs.len()];
        for (index, trigger) in ir.triggers.iter().enumerate() {
            trigger_of_output[trigger.output_reference.out_ix()] = index;
        }
        Ok(Self { ir, trigger_of_output })
    }

    fn start(&self) -> Result<Interpreter> {
        ConfigBuilder::new()
            .with_ir(self.ir.clone())
            .offline::<RelativeNanos>()
            .with_event_factory::<Source>()
            .with_verdict::<TriggerMessages>()
            .output_time::<RelativeNanos>()
            .monitor_with_data(self.ir.inputs.len())
            .map_err(|error| anyhow!("{error}"))
    }

    fn record(&self, position: u64, verdict: &TriggerMessages, events: &mut Events) {
        for (output, key, _) in verdict {
            let trigger = self.trigger_of_output[*output];
            match key.as_deref() {
                Some(&[Value::Unsigned(sender)]) => events.alarm(position, of_sender(trigger, sender)),
                _ => events.alarm(position, trigger),
            }
        }
    }
}

#[cfg(feature = "untimed")]
pub fn entrant<'a, S: crate::subject::Subject>(spec: &str, trace: &'a [S]) -> Result<Entrant<'a>> {
    let parsed = Parsed::new(S::NAME, spec)?;
    Ok(Entrant::self_timed(super::names::INTERPRETER, move |events| {
        let mut monitor = parsed.start()?;
        let start = Instant::now();
        for (step, inputs) in (0..).zip(trace) {
            let verdicts = monitor
                .accept_event(inputs.cells().map(value).collect(), step)
                .map_err(|error| anyhow!("{error}"))?;
            parsed.record(step, &verdicts.event, events);
        }
        Ok(start.elapsed())
    }))
}

pub fn timed_entrant<E: TimedEvent>(trace: &Trace<E>) -> Result<Entrant<'_>> {
    let parsed = Parsed::new(E::NAME, E::SPEC)?;
    Ok(Entrant::self_timed(super::names::INTERPRETER, move |events| {
        let mut monitor = parsed.start()?;
        let start = Instant::now();
        for &(nanos, event) in trace {
            let values = event.cells().map(|cell| cell.map_or(Value::None, value)).collect();
            let verdicts = monitor.accept_event(values, nanos).map_err(|error| anyhow!("{error}"))?;
            verdicts.timed.iter().for_each(|(deadline, verdict)| parsed.record(*deadline, verdict, events));
            parsed.record(nanos, &verdicts.event, events);
        }
        let elapsed = start.elapsed();
        // It orders an instant's alarms by layer.
        events.alarms.sort_unstable();
        Ok(elapsed)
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
