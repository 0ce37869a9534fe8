//! The random specs that mix signals, timers and requirements with the rest of the language are proved.

use crate::proofs::assert_all_proved;
use lola_tests::random::{self, sweep};

#[test]
#[ignore = "needs z3; tests/all runs it"]
fn random_specs() {
    let seeds = random::seeds(0..sweep(2, 300));
    assert_all_proved(&Vec::from_iter(seeds.map(|seed| random::signal_spec(seed).text)));
}
