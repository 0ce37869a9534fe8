//! The labels of triggers and the state of requirements, in compiled monitors. The checks are in `requirements.rs.in`.

use crate::SHIPPED;
use lola_tests::emit;
use lola_tests::harness::{Build, run_program};

const STEPS: &str = r#"input armed, lost, home: Bool
    trigger !armed && home "Returns"
    /// See [`nothing`], <b>, https://example.org and `x[0]`.
    #[id="RC-1", severity="critical", code=17]
    require returns while armed upon lost within 2: home
    #[severity="info"]
    require looks_ahead: armed[2, true]"#;

/// `scan` takes this one in columns.
const COLUMNS: &str = "input x: Int16 require low: x < 500 require high: x > -500";

const TIMED: &str = "input motor, battery: Int8
    require cool: motor < 5 && battery < 5
    require has_motor: !silent(motor, 1s)";

const INSTANCES: &str = "input id: UInt8
    output seen(k) spawn with id eval when id == k with true
    output peers @id := seen.aggregate(over_instances: all, using: count)
    require few: peers < 2";

const LOOPED: &str = "input cells: [Int16; 100] require charged: min(cells) > 0";

#[test]
fn monitors_tell_their_labels_and_the_state_of_their_requirements() {
    assert!(emit(COLUMNS, SHIPPED).unwrap().contains("mod columns"));
    let specs = [
        ("steps", STEPS),
        ("columns", COLUMNS),
        ("timed", TIMED),
        ("instances", INSTANCES),
        ("looped", LOOPED),
    ];
    run_program("requirements", &specs, include_str!("requirements.rs.in"), Build::default());
}

#[test]
fn a_description_stays_plain_text() {
    let lines = [
        ("```", r"\`\`\`"),
        ("~~~rust", r"\~\~\~rust"),
        ("    panic!()", "panic!()"),
        ("[link] <b> `a[0]` *x* a_b", r"\[link\] \<b\> `a[0]` \*x\* a\_b"),
        ("- item", r"\- item"),
        ("12. item", r"12\. item"),
        ("see http://a.b", r"see http\://a.b"),
        ("one ` tick\u{202e}s\tend", r"one \` tick s end"),
    ];
    for (written, shown) in lines {
        let code =
            emit(&format!("/// First.\n///\n/// {written}\ninput p: Bool trigger p"), SHIPPED).unwrap();
        assert!(
            code.lines().any(|line| line.trim().strip_prefix("/// ") == Some(shown)),
            "{written}\n{code}"
        );
    }
}
