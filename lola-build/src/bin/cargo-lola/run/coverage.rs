//! `--coverage`: a meter gets the same rows as the spec.

use super::console::Console;
use super::report::Format;
use super::tuning::Tuning;
use lola_build::internal::evidence::coverage::{Coverage, Meter, Probes};
use lola_build::internal::ir::TunableId;

/// A meter whose parameters start as those of the run do.
pub fn meter<'p>(probes: &'p Probes, tuning: &Tuning) -> Meter<'p> {
    let mut meter = probes.meter();
    for (index, &value) in tuning.values.iter().enumerate() {
        meter.set_tunable(0, TunableId(index), value);
    }
    meter
}

/// A log that broke off has no `end_nanos`.
pub fn end(meter: Meter, end_nanos: Option<u64>) -> Coverage {
    match end_nanos {
        Some(nanos) => meter.finish(nanos),
        None => meter.break_off(),
    }
}

/// It goes where the summary goes.
pub fn print(coverage: &Coverage, format: Option<Format>, console: &mut Console) {
    match format {
        _ if console.is_captured() => {}
        Some(Format::Text) => {
            console.buffer += &format!("\n{coverage}");
            console.flush();
        }
        _ => console.eprint(&format!("\n{coverage}")),
    }
}
