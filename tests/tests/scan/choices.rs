//! Which form `scan` and the layers take, as the generated text shows.

use crate::{COLUMNS, PARALLEL, SHARED_COLUMNS, SHARED_LAYER, WIDE_COLUMNS, emit, sample};
use lola_build::internal::emit::Options;
use lola_tests::random::blocks;

fn surface(code: &str) -> &str {
    let surface = &code[code.find("mod surface").expect("a surface")..];
    &surface[..surface.find("\n    }\n").expect("its end")]
}

#[test]
fn light_specs_are_the_same_with_parallel() {
    for text in ["altimeter", "network", "flight_phase", "imu"].map(sample) {
        assert_eq!(emit(&text, PARALLEL), emit(&text, Options::default()));
    }
}

#[test]
fn nothing_is_shared_without_parallel() {
    let code = emit(&blocks::heavy(64), Options::default());
    assert!(![SHARED_COLUMNS, SHARED_LAYER, "require_parallel"].iter().any(|part| code.contains(part)));
}

#[test]
fn both_profiles_have_one_surface() {
    for (text, parallel) in [(sample("altimeter"), false), (blocks::heavy(64), true)] {
        let [shipped, ghost] = [false, true].map(|ghost| emit(&text, Options { ghost, parallel }));
        assert!(surface(&shipped).contains(COLUMNS));
        assert_eq!(surface(&shipped), surface(&ghost));
    }
}

#[test]
fn a_test_at_several_offsets_is_computed_once() {
    let code = emit(&sample("altimeter"), Options::default());
    let passes = &code[code.find("fn pass_0").expect("a pass")..];
    assert_eq!(
        passes.matches("< 200").count() - passes.matches("] < 200").count(),
        2,
        "in a comment and in code"
    );
}

#[test]
fn large_and_hopeless_specs_get_the_plain_loop() {
    let many: String = (0..300).map(|k| format!("trigger x[-1, 0] > {k}\n")).collect();
    let long: Vec<String> = (0..2000).map(|k| format!("(x ^ {k})")).collect();
    let taps: Vec<String> = (1..100).map(|k| format!("x[-{k}000, 0]")).collect();
    let [long, taps] = [long, taps].map(|terms| format!("trigger {} > 0", terms.join(" + ")));
    for rest in [&many, &long, &taps, "trigger 1000 / x % x > 3"] {
        assert!(!emit(&format!("input x: Int32\n{rest}"), Options::default()).contains(COLUMNS), "{rest}");
    }
}

#[test]
fn a_spec_that_is_all_cycles_gets_the_plain_loop() {
    assert!(!emit(&sample("network"), Options::default()).contains(COLUMNS));
}

#[test]
fn products_get_columns_for_wide_vectors_only() {
    assert!(emit("input x, y: Int32\ntrigger x * y / 100 > 9", Options::default()).contains(WIDE_COLUMNS));
}

#[test]
fn roots_beside_a_cycle_get_no_columns_on_the_default_target() {
    assert!(emit(&sample("imu"), Options::default()).contains(WIDE_COLUMNS));
}

#[test]
fn code_does_not_grow_with_offsets() {
    let lines = |offset: u32| {
        let code = emit(&format!("input x: Int32\ntrigger x > x[-{offset}, 0]"), Options::default());
        assert!(code.contains(COLUMNS));
        code.lines().count()
    };
    assert!(lines(1_000_000) <= lines(1000) + 4);
}
