//! `specs/windows.lola`.

use super::checks::{Checks, Verdict, bit};
use super::clock::{Divider, Recently};
use super::sliding::{Blocks, Pane, Ring, Total};
use crate::timed::windows::{Event, Outputs};
use std::mem::replace;

const NO_OUTPUTS: Outputs = Outputs {
    is_rough: None,
    is_flowing: None,
    samples: None,
    mean: None,
    lowest: None,
    highest: None,
    was_rough: None,
    spread: None,
    drift: None,
    volume: None,
    least_flow: None,
    most_flow: None,
    surge: None,
    kept_flowing: None,
};

/// All that the fast checks ask of the vibration.
#[derive(Clone, Copy)]
struct Summary {
    total: Total,
    lowest: f64,
    highest: f64,
}

impl Pane for Summary {
    const EMPTY: Self = Self { total: Total::EMPTY, lowest: f64::NAN, highest: f64::NAN };

    #[inline(always)]
    fn join(self, later: Self) -> Self {
        let lowest = self.lowest.min(later.lowest);
        let highest = self.highest.max(later.highest);
        Self { total: self.total.join(later.total), lowest, highest }
    }
}

/// Welford's update for a value, and Chan's for a pane.
#[derive(Clone, Copy)]
struct Moments {
    count: f64,
    mean: f64,
    squares: f64,
}

impl Moments {
    #[inline(always)]
    fn add(&mut self, value: f64) {
        let distance = value - self.mean;
        self.count += 1.0;
        // The division does not wait for the value.
        self.mean += distance * (1.0 / self.count);
        self.squares += distance * (value - self.mean);
    }
}

impl Pane for Moments {
    const EMPTY: Self = Self { count: 0.0, mean: 0.0, squares: 0.0 };

    #[inline(always)]
    fn join(self, later: Self) -> Self {
        if later.count == 0.0 {
            return self;
        }
        let count = self.count + later.count;
        let distance = later.mean - self.mean;
        let shift = distance * (later.count / count);
        let squares = self.squares + later.squares + distance * shift * self.count;
        Self { count, mean: self.mean + shift, squares }
    }
}

/// The least and the greatest value, which are in the wrong order without any.
#[derive(Clone, Copy)]
struct Span(i32, i32);

impl Pane for Span {
    const EMPTY: Self = Self(i32::MAX, i32::MIN);

    #[inline(always)]
    fn join(self, later: Self) -> Self {
        Self(self.0.min(later.0), self.1.max(later.1))
    }
}

pub struct Pump {
    half_tenth: Divider<5>,
    tenth: Divider<2>,
    summary: Summary,
    summaries: Blocks<Summary, 50>,
    rough: Recently<200_000_000>,
    moments: Moments,
    spreads: Blocks<Moments, 50>,
    drift: f64,
    drifts: Blocks<f64, 300>,
    /// All flow so far, and as much as it was every 100 ms and every 50 ms. Differences are exact.
    flow: i64,
    volumes: Ring<i64, 600>,
    surges: Ring<i64, 5>,
    span: Span,
    spans: Blocks<Span, 150>,
    dry: Recently<2_000_000_000>,
}

/// The nearest `i32`, and whether it differs.
#[inline(always)]
fn narrow(sum: i64) -> (i32, bool) {
    i32::try_from(sum).map_or((if sum < 0 { i32::MIN } else { i32::MAX }, true), |sum| (sum, false))
}

impl Checks for Pump {
    type Event = Event;
    type Outputs = Outputs;
    const TICK: u64 = 10_000_000;
    const FAULT_STREAMS: &[&str] = &["volume", "surge", "time"];
    const START: Self = Self {
        half_tenth: Divider::START,
        tenth: Divider::START,
        summary: Summary::EMPTY,
        summaries: Blocks::EMPTY,
        rough: Recently::NEVER,
        moments: Moments::EMPTY,
        spreads: Blocks::EMPTY,
        drift: 0.0,
        drifts: Blocks::EMPTY,
        flow: 0,
        volumes: Ring::of(0),
        surges: Ring::of(0),
        span: Span::EMPTY,
        spans: Blocks::EMPTY,
        dry: Recently::NEVER,
    };

    #[inline(always)]
    fn event(&mut self, nanos: u64, event: &Event) -> Verdict<Outputs> {
        let mut outputs = NO_OUTPUTS;
        if let Some(value) = event.vibration {
            let total = Total { sum: value, count: 1 };
            self.summary = self.summary.join(Summary { total, lowest: value, highest: value });
            self.moments.add(value);
            outputs.is_rough = Some(value > 4.0);
            if value > 4.0 {
                self.rough.note(nanos);
            }
        }
        if let Some(flow) = event.flow {
            self.flow = self.flow.wrapping_add(flow.into());
            self.span = self.span.join(Span(flow, flow));
            outputs.is_flowing = Some(flow > 0);
            if flow <= 0 {
                self.dry.note(nanos);
            }
        }
        Verdict { nanos, outputs, alarms: 0, faults: 0 }
    }

    #[inline(always)]
    fn tick(&mut self, nanos: u64) -> Verdict<Outputs> {
        let pane = replace(&mut self.summary, Summary::EMPTY);
        self.drift += pane.total.sum;
        let Summary { total, lowest, highest } = self.summaries.push(pane);
        let (lowest, highest) = if total.count == 0 { (0.0, 0.0) } else { (lowest, highest) };
        let mean = total.mean();
        let was_rough = self.rough.holds_at(nanos);
        let outputs = Outputs {
            samples: Some(total.count),
            mean: Some(mean),
            lowest: Some(lowest),
            highest: Some(highest),
            was_rough: Some(was_rough),
            ..NO_OUTPUTS
        };
        let is_knocking = was_rough && highest - lowest > 6.0;
        let alarms = bit(0, total.count < 900) | bit(1, mean.abs() > 0.1) | bit(2, is_knocking);
        let mut verdict = Verdict { nanos, outputs, alarms, faults: 0 };
        if self.half_tenth.is_due() {
            let surge = self.flow.wrapping_sub(self.surges.push(self.flow));
            if self.tenth.is_due() {
                self.check_slowly(surge, &mut verdict);
            }
        }
        verdict
    }
}

impl Pump {
    #[inline(always)]
    fn check_slowly(&mut self, surge: i64, verdict: &mut Verdict<Outputs>) {
        let moments = self.spreads.push(replace(&mut self.moments, Moments::EMPTY));
        let spread = if moments.count == 0.0 { 0.0 } else { moments.squares / moments.count };
        let drift = self.drifts.push(replace(&mut self.drift, 0.0));
        let (volume, volume_fault) = narrow(self.flow.wrapping_sub(self.volumes.push(self.flow)));
        let (surge, surge_fault) = narrow(surge);
        let Span(least, most) = self.spans.push(replace(&mut self.span, Span::EMPTY));
        let (least, most) = if least > most { (0, 0) } else { (least, most) };
        let ran_dry = self.dry.holds_at(verdict.nanos);
        verdict.outputs = Outputs {
            spread: Some(spread),
            drift: Some(drift),
            volume: Some(volume),
            least_flow: Some(least),
            most_flow: Some(most),
            surge: Some(surge),
            kept_flowing: Some(!ran_dry),
            ..verdict.outputs
        };
        verdict.alarms |= bit(3, spread > 0.36)
            | bit(4, drift > 400.0)
            | bit(5, volume > 3_010_000)
            | bit(6, least < 100 && most > 900)
            | bit(7, surge > 15_000)
            | bit(8, ran_dry);
        verdict.faults = bit(0, volume_fault) | bit(1, surge_fault);
    }
}
