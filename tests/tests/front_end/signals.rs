//! Which declarations are signals, what they name, and what their rewrite keeps.

use lola_build::internal::plan::Compilable;
use lola_tests::{analyse, compilable};

const PRELUDE: &str = "#![allow=\"unused\"]\ninput a, b: Int8, p: Bool\n";

/// Each signal, as `name(the streams that it names) timers`.
fn signals(declarations: &str) -> Vec<String> {
    let spec = analyse(&format!("{PRELUDE}{declarations}")).unwrap_or_else(|error| panic!("{error}")).spec;
    let described = spec.signals.iter().map(|(&id, signal)| {
        let named = Vec::from_iter(signal.named.iter().map(|&named| spec.name(named)));
        format!("{}({}) {}", spec.name(id), named.join(", "), signal.timers.len())
    });
    described.collect()
}

#[test]
fn whatever_names_a_signal_or_uses_a_timer_is_a_signal() {
    let declarations = "function lasts(x) := held(x, 1s)
        output last := second || p
        output second := first.0 && a > 0
        output first := (lasts(p), silent(b, 1s))
        output sampled := first.0.hold(or: false)
        trigger rise(last)
        assume second \"{}\".format(b)";
    let expected = [
        "last(p, second) 0",
        "second(a, first) 0",
        "first(b, p) 2",
        "trigger#0(last) 0",
        "trigger#1(b, second) 0",
    ];
    assert_eq!(signals(declarations), expected);
}

#[test]
fn only_a_duration_makes_the_spec_timed() {
    let is_timed = |declarations: &str| analyse(&format!("{PRELUDE}{declarations}")).unwrap().spec.is_timed;
    assert!(!is_timed("signal s := held(a[1, 0] > a[-1, 0], 3)"));
    assert!(!is_timed("parameter steps: UInt8 := 3 require r upon p within steps: a > 0"));
    assert!(is_timed("constant wait := 2s signal s := held(p, wait) || held(p, 0)"));
    assert!(is_timed("parameter wait: UInt64 := 2s signal s := silent(p, wait)"));
}

#[test]
fn a_spec_may_have_its_own_held_and_silent() {
    let declarations = "function held(x, y) := x && y
        output silent(key) spawn with a eval @a with key
        trigger @p held(p, silent(1).hold(or: 0) > 0)";
    assert_eq!(signals(declarations), [""; 0]);
}

#[test]
fn a_signal_keeps_only_what_may_be_unknown() {
    let bytes = |declarations: &str| {
        let analysis = analyse(&format!("{PRELUDE}{declarations}")).unwrap();
        let histories = analysis.spec.iter().map(|(id, stream)| analysis.plan[id].history.bytes(stream.ty));
        histories.sum::<u64>()
    };
    // Whether the monitor has started, and whether `a` is silent.
    assert_eq!(bytes("signal s := silent(a, 1s)"), 2);
    // The latest value of a signal that is always known.
    assert_eq!(bytes("signal s := silent(a, 1s) signal t := !s"), 3);
    // The latest value of `a` and whether it has one, for all signals together.
    assert_eq!(bytes("signal s := silent(a, 1s) signal t := a > 0 signal u := a < 0"), 4);
}

#[test]
fn a_long_array_is_a_loop_unless_a_signal_reads_its_elements() {
    let has_loops = |declarations: &str| {
        let compilable = compilable(&format!("input cells: [UInt16; 100]\n{declarations}"), 64).unwrap();
        assert_eq!(compilable.outermost().spec.timers.len(), 1);
        matches!(compilable, Compilable::Looped(_))
    };
    assert!(has_loops("output low := any(c in cells: c < 3000) require full: !held(low, 1s)"));
    assert!(has_loops("require fed: !silent(cells, 1s)"));
    assert!(!has_loops("require full: !held(any(c in cells: c < 3000), 1s)"));
    assert!(!has_loops("require full: !held(cells[3] < 3000, 1s)"));
}
