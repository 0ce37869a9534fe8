//! Monitors written by hand, and the loops that read their verdicts.

pub mod altimeter;
pub mod network;
#[cfg(test)]
mod tests;

use crate::events::Events;
use crate::subject;

/// The generated `Inputs` as the hand-written monitor's.
#[inline(always)]
pub fn packet(inputs: subject::network::Inputs) -> network::Packet {
    let subject::network::Inputs { src, dst, length, fin, push, syn } = inputs;
    network::Packet { src, dst, length, fin, push, syn }
}

#[inline(always)]
fn raised<const N: usize>(flags: [bool; N], mut report: impl FnMut(usize)) {
    for (index, flag) in flags.into_iter().enumerate() {
        if flag {
            report(index);
        }
    }
}

#[inline(always)]
pub fn record_altimeter(verdict: &Option<altimeter::Verdict>, events: &mut Events) {
    if let Some(verdict) = verdict.filter(|verdict| !verdict.is_quiet()) {
        raised(verdict.alarms(), |trigger| events.alarm(verdict.position, trigger));
    }
}

#[inline(always)]
pub fn record_network(verdict: &network::Verdict, events: &mut Events) {
    if !verdict.is_quiet() {
        raised(verdict.alarms, |trigger| events.alarm(verdict.position, trigger));
        raised(verdict.faults, |stream| events.fault(verdict.position, network::FAULT_STREAMS[stream]));
    }
}
