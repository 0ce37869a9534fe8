//! The random specs are worth testing with, and the reference is strict.

use crate::seeds;
use lola_tests::model::{Kind, Over, Read};
use lola_tests::random::{self, Rng, sweep};
use lola_tests::timed::{self, Call};
use lola_tests::{Spec, Value, reference};
use std::collections::HashSet;

#[test]
fn the_specs_of_the_long_sweep_hold_every_construct_and_spelling() {
    let specs: Vec<Spec> = (0..200).map(random::timed_spec).collect();
    let mut windows = HashSet::new();
    for part in specs.iter().flat_map(Spec::parts) {
        if let Kind::Read { how: Read::Window(window), .. } = part.kind {
            windows.insert((window.using, matches!(window.over, Over::Nanos(_))));
        }
    }
    assert_eq!(windows.len(), 2 * 12 - 1, "all but a median over time: {windows:?}");
    let text: String = specs.iter().map(|spec| spec.text.as_str()).collect();
    let words = "mHz kHz MHz ns us μs ms min @true mirrors :: #[ now() .hold( .get( .is_fresh( delta( dft: over: \
                 over_exactly: over_discrete: over_exactly_discrete: Σ ∃ ∀ ∫ #) assume";
    words.split_whitespace().for_each(|word| assert!(text.contains(word), "no {word}"));
    let streams = || specs.iter().flat_map(|spec| &spec.streams);
    let clauses = || streams().flat_map(|stream| &stream.clauses);
    let counts = [
        streams().filter(|stream| stream.clauses.len() > 1).count(),
        clauses().filter(|clause| clause.pacing.is_none()).count(),
        clauses().filter(|clause| clause.filter.is_some()).count(),
        specs.iter().filter(|spec| spec.periods().iter().any(|period| period.parts > 1)).count(),
    ];
    assert!(counts.iter().all(|&count| count >= 30), "{counts:?}");
}

/// Cheap, since nothing is compiled.
#[test]
fn the_front_end_reads_random_specs_as_they_were_meant() {
    let plain = seeds(200..sweep(240, 400)).map(|seed| (seed, random::timed_spec(seed)));
    for (seed, meant) in
        plain.chain(seeds(200..sweep(220, 300)).map(|seed| (seed, random::instance_spec(seed))))
    {
        let read = Spec::parse(&meant.text);
        let types =
            |spec: &Spec| Vec::from_iter(spec.streams[..meant.streams.len()].iter().map(|each| each.ty));
        assert_eq!(types(&read), types(&meant), "{}", meant.text);
        let calls = random::calls(&mut Rng::with_seed(seed), &meant, 10);
        let [mut found, expected] = [&read, &meant].map(|spec| reference::timed::replies(spec, &calls));
        expected.regroup(found.replies.iter_mut().flat_map(|reply| &mut reply.verdicts));
        assert!(found.replies == expected.replies, "{}", meant.text);
    }
}

#[test]
fn only_rounding_is_forgiven_in_a_window_of_floats() {
    let is_forgiven = |using: &str, values: [f64; 3], found: f64| {
        let spec = Spec::parse(&format!(
            "input x: Float64 output y @1Hz := x.aggregate(over: 1s, using: {using}, or: 0)"
        ));
        let events =
            (1..).zip(values).map(|(at, x)| Call::Accept(at * 250_000_000, vec![Some(Value::Float64(x))]));
        let expected = reference::timed::replies(
            &spec,
            &events.chain([Call::Advance(1_000_000_000)]).collect::<Vec<_>>(),
        );
        let mut verdicts: Vec<_> = expected.verdicts().cloned().collect();
        verdicts[3].outputs[0] = Some(Value::Float64(found));
        expected.regroup(&mut verdicts);
        expected.verdicts().eq(&verdicts)
    };
    assert!(is_forgiven("sum", [0.1, 0.2, 0.3], 0.6) && !is_forgiven("sum", [0.1, 0.2, 0.3], 0.6 + 1e-13));
    assert!(!is_forgiven("sum", [1.0, 2.0, 3.0], 6.0_f64.next_up()));
    assert!(!is_forgiven("sum", [0.1, 0.2, 0.3], f64::NAN) && !is_forgiven("sum", [-0.0; 3], -0.0));
    assert!(
        is_forgiven("integral", [1.0, 3.0, 1.0], 1.0)
            && !is_forgiven("integral", [1.0, 3.0, 1.0], 1.000_000_001)
    );
    let far = [1e8 + 1.0, 1e8 + 2.0, 1e8 + 3.0];
    assert!(is_forgiven("variance", far, 0.666_666_67) && !is_forgiven("variance", far, 0.667));
}

#[test]
fn a_log_has_exact_times_and_empty_cells() {
    let spec = Spec::parse_timed("input a: Int8, b: Bool");
    let calls = [
        Call::Accept(7, vec![None, Some(Value::Bool(true))]),
        Call::Advance(9),
        Call::Accept(u64::MAX, vec![Some(Value::Int(-1)), None]),
    ];
    assert_eq!(timed::csv(&spec, &calls), "time,a,b\n0.000000007,,true\n18446744073.709551615,-1,\n");
}
