use monitors::service::{Inputs, Monitor, Trigger, Verdict};

fn main() {
    // Put your own source of events here.
    let requests = [(40, false), (250, false), (310, true), (90, true)];

    let mut monitor = Monitor::new();
    for (latency, failed) in requests {
        respond(monitor.step(Inputs { latency, failed }));
    }
    // The last positions were waiting for a future that will not come.
    monitor.finish().for_each(respond);
}

fn respond(verdict: Verdict) {
    for alarm in verdict.alarms() {
        match alarm.trigger {
            Trigger::TwoSlowRequests => println!("{alarm} Shedding load."),
            Trigger::TheRetryFailedToo => println!("{alarm} Failing over."),
        }
    }
    for fault in verdict.faults() {
        eprintln!("{fault}");
    }
}
