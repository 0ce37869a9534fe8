#![cfg_attr(target_os = "none", no_std, no_main)]

#[cfg(target_os = "none")]
mod board;

/// On the PC the same samples go through the same monitor, without waiting.
#[cfg(not(target_os = "none"))]
fn main() {
    use lola_core::Time;
    use monitors::sensors::{Monitor, Verdict};
    use monitors::simulation::{END, sample_at};

    let respond = |verdict: &Verdict| _ = monitors::respond(verdict, |line| println!("{line}"));
    let mut monitor = Monitor::new();
    for millis in 0..END {
        if let Some(sample) = sample_at(millis) {
            monitor.accept_sample(Time::from_millis(millis), sample, respond);
        }
    }
    monitor.advance(Time::from_millis(2 * END), respond);
}
