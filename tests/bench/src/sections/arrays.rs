//! Monitors of arrays of 4,096 elements against loops written by hand.

use crate::events::Events;
use crate::race::{Entrant, race};
use crate::setup::{Report, Setup};
use crate::table::{Table, measured};
use anyhow::{Result, ensure};
use std::hint::black_box;

const LENGTH: usize = 4096;
/// So few that the trace stays in the caches, and the memory's speed does not hide the monitor's.
const STEPS: usize = 32;

/// A generated monitor, and a function that takes it through a trace. Its outputs count as read after each step.
macro_rules! generated {
    ($name:ident) => {
        mod $name {
            include!(concat!(env!("OUT_DIR"), "/", stringify!($name), ".rs"));

            pub fn run(trace: &[Inputs], events: &mut crate::events::Events) {
                let mut monitor = Monitor::new();
                for inputs in trace {
                    let verdict = monitor.step(*inputs);
                    std::hint::black_box(&verdict.outputs);
                    verdict.alarms().for_each(|alarm| events.alarm(alarm.position, alarm.trigger as usize));
                    verdict.faults().for_each(|fault| events.fault(fault.position, fault.stream));
                }
            }
        }
    };
}
generated!(pixels);
generated!(strain);

fn pixels_by_hand(trace: &[pixels::Inputs], events: &mut Events) {
    let mut previous = [0.0_f32; LENGTH];
    // For how many more frames a pixel must be bright to count as saturated.
    let mut frames_left = [0_u8; LENGTH];
    for (position, inputs) in (0..).zip(trace) {
        let mut jumps = 0_u16;
        let mut saturated = 0_u16;
        for ((&pixel, previous), left) in inputs.pixels.iter().zip(&mut previous).zip(&mut frames_left) {
            jumps += u16::from((pixel - *previous).abs() > 0.9);
            *previous = pixel;
            *left = if pixel > 0.5 { left.saturating_sub(1) } else { 10 };
            saturated += u16::from(*left == 0);
        }
        black_box(&(jumps, saturated));
        if f32::from(jumps) > 0.011 * LENGTH as f32 {
            events.alarm(position, 0);
        }
        if saturated > 5 {
            events.alarm(position, 1);
        }
    }
}

fn strain_by_hand(trace: &[strain::Inputs], events: &mut Events) {
    let mut previous = [0_i32; LENGTH];
    // A bit for each of the last steps, which says whether the gauge fell in it.
    let mut falls = [0_u8; LENGTH];
    let mut changes = [0_i32; LENGTH];
    for (position, inputs) in (0..).zip(trace) {
        let mut swings = false;
        let mut overflows = false;
        for index in 0..LENGTH {
            let gauge = inputs.gauges[index];
            let change = gauge.saturating_sub(previous[index]);
            overflows |= change != gauge.wrapping_sub(previous[index]);
            swings |= (change > 1900) & (falls[index] & 0b11111 != 0);
            falls[index] = falls[index] << 1 | u8::from(change < -1900);
            previous[index] = gauge;
            changes[index] = change;
        }
        black_box(&changes);
        if swings {
            events.alarm(position, 0);
        }
        if overflows {
            events.fault(position, "change");
        }
    }
}

type Run<T> = fn(&[T], &mut Events);

fn row<T>(
    table: &mut Table,
    setup: &Setup,
    name: &str,
    trace: &[T],
    [ours, by_hand]: [Run<T>; 2],
) -> Result<()> {
    let entrants = vec![Entrant::new("ours", trace, ours), Entrant::new("by hand", trace, by_hand)];
    let results = race(entrants, trace.len(), setup.rounds)?;
    ensure!(results.alarms > 0, "{name} raises no alarm, so the comparison shows nothing");
    let figures = [results.time("ours"), results.time("by hand"), results.ratio("ours", "by hand")];
    table.row(name, figures.map(measured));
    Ok(())
}

pub fn run(setup: &Setup) -> Result<Report> {
    let mut rng = fastrand::Rng::with_seed(0);
    let mut table = Table::new("arrays", &["spec", "`step`", "by hand", "ratio"]);
    let frames =
        Vec::from_iter((0..STEPS).map(|_| pixels::Inputs { pixels: [(); LENGTH].map(|()| rng.f32()) }));
    row(&mut table, setup, "pixels", &frames, [pixels::run, pixels_by_hand])?;
    let readings = (0..STEPS).map(|_| strain::Inputs { gauges: [(); LENGTH].map(|()| rng.i32(-1000..1000)) });
    row(&mut table, setup, "strain", &Vec::from_iter(readings), [strain::run, strain_by_hand])?;
    Ok(Report { tables: vec![table], chart: None })
}
