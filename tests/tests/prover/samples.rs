//! A proof covers `Sample` and `accept_sample`.

use crate::{analyse, edited, ghost_code, prove_alone};

#[test]
fn a_sample_must_reach_accept_as_its_own_input() {
    let analysis = analyse("input left, right: UInt8  require apart: !held(left == right, 1s)");
    let code = ghost_code(&analysis);
    for (old, new, item) in [
        ("event.left = Some(value)", "event.right = Some(value)", "impl From<Sample> for Event"),
        ("event.left = Some(value)", "event.left = None", "impl From<Sample> for Event"),
        ("Left(u8)", "Left(u16)", "Sample"),
        (
            "self.accept(time, Event::from(sample), report)",
            "self.advance(time, report)",
            "Monitor::accept_sample",
        ),
        ("Event::from(sample)", "Event::default()", "Monitor::accept_sample"),
    ] {
        let refusal = prove_alone(&analysis, &edited(&code, old, new)).expect_err(new).to_string();
        assert!(refusal.contains(&format!("{item}`")), "{new}: {refusal}");
    }
}
