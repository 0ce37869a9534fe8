//! What docs/c.md promises of wrong calls, and the parts of the interface that the common driver does not use.
//! The checks are in `guards.c`.

use lola_tests::harness::c;
use lola_tests::{Scratch, succeed};
use std::process::Command;

const TIMED: &str = r#"enum Mode: UInt8 { Ground, Hold = 4 }
    enum Link: Int8 { Down = -1, Up, Other = _ }
    struct State { modes: [Mode; 2], armed: Bool }
    parameter limit: Int16 in 0..=100 := 50
    parameter home: Mode := Mode::Hold
    input mode: Mode, link: Link, state: State, peer: UInt16, level: Float32
    output is_other @link := link == Link::Other
    output is_armed @state := state.armed == true
    output total @1Hz := peer.aggregate(over: 2s, using: sum)
    #[id="FIX-1", severity="critical", code=17]
    require has_mode: !silent(mode, 500ms) "No mode."
    require at_home: mode == home || limit == 0
    trigger(k) spawn with peer eval @(peer && level) when peer == k with "{} is at {}, {}.".format(k, level, level > 1.0)"#;

const STEPS: &str = r#"enum Gear { Up, Down }
    input gear: Gear, cells: [Int16; 100]
    output lowest := min(cells)
    output doubled := [for cell in cells: 2 * cell]
    trigger gear[1, Gear::Up] == Gear::Down "Down soon.""#;

#[test]
#[ignore = "needs gcc; tests/all runs it"]
fn wrong_calls_are_harmless_and_the_rest_of_the_interface_works() {
    let scratch = Scratch::new("c-guards");
    let header = c::export(&scratch, "drone", TIMED, false);
    assert!(header.contains("__aligned__(16)"), "the sum no longer tests a monitor's alignment");
    c::export(&scratch, "steps", STEPS, false);
    scratch.write("guards.c", include_str!("guards.c"));
    let program = c::program(&scratch, &scratch.dir.join("guards.c"), &["drone".into(), "steps".into()]);
    assert_eq!(succeed(&mut Command::new(program)).stdout, b"done\n");
}
