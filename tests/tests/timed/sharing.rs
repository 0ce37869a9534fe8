//! Streams that ask for the same window share its panes.

use lola_tests::Spec;
use lola_tests::harness::{Build, Monitors};
use lola_tests::random::{self, Rng};

#[test]
fn a_second_reader_of_a_window_takes_no_panes() {
    let first = "input x: Int32, y: Float64
        output a @10Hz := x.aggregate(over: 100s, using: max, or: 0)
        output b @10Hz := y.aggregate(over: 100s, using: variance, or: 0)
        output c := x.aggregate(over_discrete: 1000, using: sum)\n";
    // Each with whether it needs panes of its own.
    let seconds = [
        ("", false),
        ("trigger @100ms x.aggregate(over: 100000ms, using: max).defaults(to: 7) > 3", false),
        ("output d @1Hz := x.aggregate(over_exactly: 100s, using: max, or: 1)", false),
        ("output d @10Hz := y.aggregate(over: 100s, using: sd, or: 0)", false),
        ("output d eval when y > 3 with x.aggregate(over_discrete: 1000, using: Σ)", false),
        ("output d @10Hz := x.aggregate(over: 100s, using: min, or: 0)", true),
        ("output d @10Hz := x.aggregate(over: 99s, using: max, or: 0)", true),
        ("output d @7Hz := x.aggregate(over: 100s, using: max, or: 0)", true),
    ];
    let specs = seconds.map(|(second, _)| Spec::parse(&format!("{first}{second}")));
    let monitors = Monitors::build("timed-sharing", &specs, Build::default());
    for (index, (second, has_own)) in seconds.into_iter().enumerate() {
        let more = monitors.size(index) - monitors.size(0);
        assert!(if has_own { more > 2000 } else { more < 64 }, "{more} bytes more for {second}");
        monitors.check_calls(index, &random::calls(&mut Rng::with_seed(0), &specs[index], 30));
    }
}

/// The limit on state and `explain` go by the plan.
#[test]
fn the_plan_knows_the_size_of_a_monitor() {
    let specs: Vec<Spec> =
        (0..6).flat_map(|seed| [random::timed_spec(seed), random::windowed_spec(seed)]).collect();
    let monitors = Monitors::build("timed-sizes", &specs, Build::default());
    for (index, spec) in specs.iter().enumerate() {
        let analysis = spec.analyse().unwrap();
        assert_eq!(monitors.size(index) as u64, analysis.plan.monitor_bytes(&analysis.spec), "{}", spec.text);
    }
}
