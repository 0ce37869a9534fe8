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
