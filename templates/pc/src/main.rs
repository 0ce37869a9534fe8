use monitors::service::{Inputs, Monitor, Trigger, Verdict};

fn main() {
    // Put your own source of events here.
    let requests = [(40, false), (250, false), (310, true), (90, true)];

    let mut monitor = Monitor::new();
    for (latency, failed) in requests {
        respond(monitor.step(Inputs { latency, failed }));
    }
    // If the spec looks ahead, as `failed[1, false]` would, its last positions are judged here.
    monitor.finish().for_each(respond);
}

fn respond(verdict: Verdict) {
    for alarm in verdict.alarms() {
        match alarm.trigger {
            Trigger::Recovers => println!("{alarm} Shedding load."),
            Trigger::RetryWorks => println!("{alarm} Failing over."),
        }
    }
    for fault in verdict.faults() {
        eprintln!("{fault}");
    }
}
