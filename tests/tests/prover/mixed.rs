//! The random specs that mix arrays, structs, enums and parameters with the rest of the language are proved.

use crate::proofs::assert_all_proved;
use lola_tests::random::{self, sweep};

#[test]
#[ignore = "needs z3; tests/all runs it"]
fn random_specs() {
    assert_all_proved(&Vec::from_iter(
        random::seeds(0..sweep(12, 300)).map(|seed| random::mixed_spec(seed).text),
    ));
}

/// Each cast to an enum copies its operand. A test here that hangs has failed.
#[test]
#[ignore = "needs z3; tests/all runs it"]
fn many_copies_of_an_aggregation_over_instances_stay_quick() {
    let text = "enum Mode { Hold, Error, Return = 6 } input k: UInt8
        output flags(id) spawn with k eval @k with [id > k, true]
        output mode(id) spawn with k eval @k with cast<Mode>(cast<UInt16>(cast<Mode>(
            count(flags.aggregate(over_instances: all, using: last, or: [true, false])))))";
    assert_all_proved(&[text.to_owned()]);
}
