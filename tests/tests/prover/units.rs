//! The typed spec holds a `()` as `true`. Keys and filters read that value, so the proof must fix it.

use crate::instances::unbroken;
use crate::{analyse, edited, prove_alone};
use lola_build::ErrorKind;

const KEY: &str = r#"input u: (), a: Int32
    output seen(k: ()) spawn @u with u eval @a with a
    trigger @a seen.aggregate(over_instances: all, using: count) > 0 "Seen.""#;
const FIELD_OF_KEY: &str = "input t: (UInt8, ()), a: Int32
    output seen(k) spawn @t with t eval @a with a";
const MESSAGE: &str =
    r#"input u: (), a: Int32 output v @u := u trigger @u a.hold(or: 0) > 0 "{}".format(a.hold(or: 0))"#;
const WITH_CONTRACTS: &str = "input u: () output v @u := u output n @u := n.last(or: 0) + 1";

#[test]
#[ignore = "needs z3; tests/all runs it"]
fn the_proof_alone_refuses_another_value_for_a_unit_input() {
    let cases = [
        (KEY, "now.u = event.u.is_some();", "now.u = false;"),
        (KEY, "now.u = event.u.is_some();", "now.u = event.u.is_some() & event.a.is_some();"),
        (FIELD_OF_KEY, "now.t_1 = event.t.is_some();", "now.t_1 = false;"),
        (MESSAGE, "now.u = event.u.is_some();", "now.u = false;"),
        (WITH_CONTRACTS, "now.u = event.u.is_some();", "now.u = false;"),
    ];
    for (spec, old, new) in cases {
        let analysis = analyse(spec);
        let code = unbroken(spec);
        prove_alone(&analysis, &code).unwrap();
        let outcome = prove_alone(&analysis, &edited(&code, old, new));
        let refusal = outcome.err().unwrap_or_else(|| panic!("proved: {new} for {spec}"));
        assert_eq!(refusal.kind(), ErrorKind::Finding, "{new}: {refusal}");
    }
}

/// The code and its contracts are wrong in the same way, so only the prover's own statement of the spec can tell.
#[test]
#[ignore = "needs z3; tests/all runs it"]
fn a_contract_must_promise_the_value_of_a_unit_input() {
    let code = edited(&unbroken(WITH_CONTRACTS), "now.u = event.u.is_some();", "now.u = false;");
    let code = edited(&code, "self.present_u(), event.u.is_some()", "self.present_u(), false");
    let refusal = prove_alone(&analyse(WITH_CONTRACTS), &code).unwrap_err();
    assert!(refusal.to_string().contains("does not promise"), "{refusal}");
}
