//! Really compiled monitors agree with the reference, which takes each operator from its definition.

use lola_tests::harness::{Build, Feed, Monitors};
use lola_tests::model::{Binary, Bounds, Expr, Kind, Temporal};
use lola_tests::random::{self, Rng, seeds, sweep};
use lola_tests::{Spec, Type, reference};
use std::collections::HashSet;

/// The greatest offset or bound.
fn reach(spec: &Spec) -> usize {
    let distances = spec.parts().map(|part| match part.kind {
        Kind::Temporal(_, Bounds::Steps(_, upper), _) => upper,
        Kind::Access { offset, .. } | Kind::Shifted { offset, .. } => offset.unsigned_abs() as usize,
        _ => 0,
    });
    distances.max().unwrap_or(0)
}

fn check(name: &str, specs: &[Spec], build: Build) {
    let monitors = Monitors::build(name, specs, build);
    let (mut alarms, mut faults_of_operands) = (0, 0);
    for (index, spec) in specs.iter().enumerate() {
        let rng = &mut Rng::with_seed(index as u64);
        let (reach, delay) = (reach(spec), reference::delays(spec).into_iter().max().unwrap_or(0));
        // The ghost profile compares whole histories in every step.
        let long = if build.ghost { 100 } else { delay + 3 * reach + 300 };
        let short = [0, 1, 2, 3, rng.usize(..=reach), delay, delay + 1].map(|length| length.min(long));
        for length in short {
            monitors.check(index, &random::trace(rng, spec, length), &[vec![Feed::Step(length)]]);
        }
        let slow = random::slow_trace(rng, spec, long, 2 * reach + 2);
        let evaluation = reference::evaluate(spec, &slow);
        faults_of_operands +=
            usize::from(evaluation.faults[spec.streams.len()..].iter().any(|faults| faults.contains(&true)));
        for trace in [slow, random::calm_trace(rng, spec, long)] {
            let ways = [vec![Feed::Step(long)], vec![Feed::Scan(long)], random::feeds(rng, long)];
            alarms +=
                usize::from(monitors.check(index, &trace, &ways).iter().any(|each| !each.alarms.is_empty()));
        }
    }
    println!("{name}: {alarms} traces with alarms, {faults_of_operands} with faults of operands");
    assert!(alarms > specs.len() / 2 && faults_of_operands > specs.len() / 12);
}

#[test]
fn random_specs_agree() {
    check(
        "temporal-shipped",
        &Vec::from_iter(seeds(0..sweep(40, 300)).map(random::temporal_spec)),
        Build::default(),
    );
}

#[test]
fn random_specs_agree_and_keep_their_contracts_in_the_ghost_profile() {
    let specs = Vec::from_iter(seeds(212..sweep(220, 237)).map(random::temporal_spec));
    check("temporal-ghost", &specs, Build { ghost: true, ..Build::default() });
}

#[test]
fn the_specs_of_the_long_sweep_hold_every_construct() {
    let specs: Vec<Spec> = (0..300).map(random::temporal_spec).collect();
    let mut forms = HashSet::new();
    for part in specs.iter().flat_map(Spec::parts) {
        if let Kind::Temporal(op, Bounds::Steps(lower, upper), _) = part.kind {
            forms.insert((op, [8, 32].map(|edge| upper - lower > edge)));
        }
    }
    assert_eq!(forms.len(), 6 * 3, "{forms:?}");
    let is_temporal = |part: &&Expr| matches!(part.kind, Kind::Temporal(..));
    let count = |test: &dyn Fn(&Expr) -> bool| specs.iter().filter(|spec| spec.parts().any(test)).count();
    let counts = [
        count(&|part| is_temporal(&part) && part.parts().into_iter().filter(is_temporal).count() > 1),
        count(&|part| matches!(part.kind, Kind::Temporal(Temporal::Since, Bounds::None, _))),
        count(&|part| matches!(part.kind, Kind::Temporal(Temporal::Rise | Temporal::Fall, ..))),
        count(&|part| matches!(part.kind, Kind::Binary(Binary::Iff, _))),
        count(&|part| matches!(part.kind, Kind::Shifted { offset: 1.., .. })),
        count(&|part| matches!(part.kind, Kind::Own)),
        count(&|part| part.ty == Type::Bool && matches!(part.kind, Kind::Access { offset: ..-32, .. })),
    ];
    assert!(counts.iter().all(|&count| count >= 5), "{counts:?}");
    let text: String = specs.iter().map(|spec| spec.text.as_str()).collect();
    for word in ["↔", "[-k", "[-n0", "(by: -k", ", n0](", "[k", ").prev(", "output always", "function:"] {
        assert!(text.contains(word), "no {word}");
    }
}

/// Cheap, since nothing is compiled.
#[test]
fn the_front_end_reads_random_specs_as_they_were_meant() {
    let rng = &mut Rng::with_seed(0);
    for meant in seeds(300..sweep(340, 500))
        .flat_map(|seed| [random::temporal_spec(seed), random::timed_temporal_spec(seed)])
    {
        let read = Spec::parse(&meant.text);
        let is_same = if meant.is_timed {
            let calls = random::calls(rng, &meant, 10);
            let (expected, mut found) =
                (reference::timed::replies(&meant, &calls), reference::timed::replies(&read, &calls));
            expected.regroup(found.replies.iter_mut().flat_map(|reply| &mut reply.verdicts));
            found.replies == expected.replies
        } else {
            let trace = random::trace(rng, &meant, 30);
            let (expected, mut found) =
                (reference::evaluate(&meant, &trace), reference::verdicts(&read, &trace));
            found.iter_mut().for_each(|verdict| expected.regroup(&meant, verdict));
            found == expected.verdicts(&meant)
        };
        assert!(is_same, "{}", meant.text);
    }
}
