//! The hand-written monitors give the generated ones' outputs and messages too, not only their alarms.

use super::{altimeter, network, packet};
use crate::subject;
use crate::traces::Traces;
use anyhow::Result;

const TRACES: Traces = Traces { events: 5000, logs: Vec::new() };

#[test]
fn the_altimeters_agree_on_short_and_long_traces() -> Result<()> {
    assert_eq!(altimeter::MESSAGES, subject::altimeter::Trigger::ALL.map(|trigger| trigger.message()));
    let low = [subject::altimeter::Inputs { altitude: 150 }; 3];
    for trace in [&low[..0], &low[..1], &low[..2], &low, &TRACES.altimeter()?] {
        let mut ours = subject::altimeter::Monitor::new();
        let mut theirs = altimeter::Monitor::new();
        let mut pairs: Vec<_> =
            trace.iter().map(|inputs| (ours.step(*inputs), theirs.step(inputs.altitude))).collect();
        pairs.extend(ours.finish().zip([theirs.finish()]));
        assert_eq!(pairs.len(), trace.len() + 1);
        for (ours, theirs) in pairs {
            let outputs = ours.outputs.tooLow.zip(ours.outputs.tooHigh);
            assert_eq!(outputs, theirs.map(|verdict| (verdict.too_low, verdict.too_high)));
        }
    }
    Ok(())
}

#[test]
fn the_network_monitors_agree_on_every_output() -> Result<()> {
    assert_eq!(network::MESSAGES, subject::network::Trigger::ALL.map(|trigger| trigger.message()));
    let mut ours = subject::network::Monitor::new();
    let mut theirs = network::Monitor::new();
    for inputs in TRACES.network(0.5)? {
        let a = ours.step(inputs).outputs;
        let b = theirs.step(packet(inputs));
        assert_eq!(
            [a.count, a.receiver, a.received, a.workload, a.opened, a.closed],
            [b.count, b.receiver, b.received, b.workload, b.opened, b.closed].map(Some)
        );
    }
    Ok(())
}
