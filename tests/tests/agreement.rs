//! Really compiled monitors agree with the reference on every value, alarm and fault, and on the
//! verdict that it comes in. `LOLA_SEED=N` tries other random specs.

use lola_build::internal::emit::Options;
use lola_tests::harness::{Build, Feed, Monitors};
use lola_tests::model::{Kind, MATH};
use lola_tests::random::{self, Rng, Shape, sweep};
use lola_tests::{Spec, Type, reference, sample_specs};
use std::collections::HashSet;
use std::ops::Range;

/// Several blocks of `scan`.
const LONG: usize = 1500;
/// The ghost profile compares whole histories in every step.
const LONG_FOR_GHOST: usize = 200;

fn random_specs(seeds: Range<u64>) -> Vec<Spec> {
    random::seeds(seeds).map(random_spec).collect()
}

/// Few types are floats, yet half of the functions are theirs, so some specs are all about them.
fn random_spec(seed: u64) -> Spec {
    let rng = &mut Rng::with_seed(seed);
    let shape = Shape::random(rng);
    let floats = Shape { types: vec![Type::Float32, Type::Float64], math: true, depth: 3, ..shape.clone() };
    random::spec_of_shape(rng, if seed.is_multiple_of(8) { &floats } else { &shape })
}

/// One output for each operation on the type.
fn every_operation(ty: Type) -> Spec {
    let mut exprs = Vec::new();
    let mut operators = vec!["+", "-", "*", "/", "%", "==", "!=", "<", "<=", ">", ">="];
    if ty.is_float() {
        operators.push("**");
        exprs.extend(MATH.iter().chain(&["is_nan", "is_finite"]).map(|function| format!("{function}(a)")));
        exprs.extend(["atan2(a, b)", "hypot(a, b)"].map(String::from));
    } else {
        operators.extend(["&", "|", "^", "<<", ">>"]);
        exprs.extend(["~a", "a << count", "a >> count"].map(String::from));
        exprs.extend(
            ["wrapping_add(a, b)", "wrapping_sub(a, b)", "count_ones(a)", "count_ones(a) + count"]
                .map(String::from),
        );
    }
    exprs.extend(operators.iter().map(|op| format!("a {op} b")));
    exprs.extend(
        ["abs(a)", "min(a, b)", "max(a, b)", "clamp(a, 1, 100)", "clamp(a, b, b[-1, 7])"].map(String::from),
    );
    exprs.extend((!matches!(ty, Type::UInt(_))).then(|| "-a".into()));
    exprs.extend(Type::all().iter().filter(|&&to| to != Type::Bool).map(|to| format!("cast<{to}>(a)")));
    let outputs: String =
        exprs.iter().enumerate().map(|(at, expr)| format!("output o{at} := {expr}\n")).collect();
    Spec::parse(&format!("input a, b: {ty}, count: Int8\n{outputs}"))
}

/// What the traces made of the specs, so that no test passes by checking nothing.
#[derive(Debug, Default)]
struct Seen {
    verdicts: usize,
    alarms: usize,
    faults: usize,
    /// Specs with a long quiet stretch, which `scan` can take as blocks.
    calm_specs: usize,
}

fn check(name: &str, specs: &[Spec], build: Build) -> Seen {
    let monitors = Monitors::build(name, specs, build);
    let long = if build.ghost { LONG_FOR_GHOST } else { LONG };
    let mut seen = Seen::default();
    for (index, spec) in specs.iter().enumerate() {
        let rng = &mut Rng::with_seed(index as u64);
        let delay = reference::delays(spec).into_iter().max().unwrap_or(0);
        let reach = spec.edges().iter().map(|edge| edge.1.unsigned_abs() as usize).max().unwrap_or(0);
        // On the short ones, a position lacks both its past and its future.
        let mut lengths =
            vec![0, 1, 2, 3, delay, delay + 1, rng.usize(..=reach), reach + delay + 1, 2 * reach + 60];
        lengths.sort_unstable();
        lengths.dedup();
        lengths.retain(|&length| !build.ghost || length <= long);
        let mut traces: Vec<_> = lengths.into_iter().map(|length| random::trace(rng, spec, length)).collect();
        traces.push(random::calm_trace(rng, spec, long));
        let mut is_calm = false;
        for trace in &traces {
            let length = trace.len();
            let mut ways = vec![vec![Feed::Step(length)]];
            if length > reach + delay {
                ways.push(random::feeds(rng, length));
            }
            if length == long {
                ways.extend([vec![Feed::Scan(length)], random::feeds(rng, length)]);
            }
            let verdicts = monitors.check(index, trace, &ways);
            seen.verdicts += verdicts.len();
            seen.alarms += verdicts.iter().map(|verdict| verdict.alarms.len()).sum::<usize>();
            seen.faults += verdicts.iter().map(|verdict| verdict.faults.len()).sum::<usize>();
            is_calm |= verdicts.split(|verdict| !verdict.is_quiet()).any(|quiet| quiet.len() > long / 4);
        }
        seen.calm_specs += usize::from(is_calm);
        if !build.ghost && !build.parallel {
            let (size, bound) = (monitors.size(index), size_bound(spec));
            assert!(size <= bound, "the monitor takes {size} bytes, not {bound}, for\n{}", spec.text);
        }
    }
    println!("{name}: {} specs, {seen:?}", specs.len());
    assert!(seen.alarms > sweep(100, 1000) && seen.faults > 100 && seen.calm_specs > 0, "{seen:?}");
    seen
}

/// The values that the semantics needs, a step counter, an index for each deep history, and padding
/// to the counter's alignment.
fn size_bound(spec: &Spec) -> usize {
    const SHALLOW: usize = 4;
    // Only the sample `tuples` has any. Its past values take 12 bytes for `fix`, 3 each for `n` and `single`, and
    // 2 each for `beat` and `running`. It has four counts, and the last of two values for each field of `fix`.
    if spec.streams.iter().any(|stream| matches!(stream.ty, Type::Tuple(_))) {
        return (8 + 22_usize).next_multiple_of(8) + 4 * 8 + (16 + 40 + 16);
    }
    let delays = reference::delays(spec);
    let mut kept = vec![0; spec.streams.len()];
    for (reader, offset, stream) in spec.edges() {
        kept[stream] = kept[stream].max((delays[reader] as i64 - offset) as usize - delays[stream]);
    }
    let histories = spec.streams.iter().zip(kept).map(|(stream, count)| {
        let bytes = count * stream.ty.bits() as usize / 8;
        if count > SHALLOW { bytes.next_multiple_of(8) + 8 } else { bytes }
    });
    (8 + histories.sum::<usize>()).next_multiple_of(8)
}

/// `spec` and enough calls of libm, on one of its outputs, for a step to be shared among threads.
fn with_heavy_layer(spec: &Spec) -> Option<Spec> {
    let source = &spec.outputs().find(|output| output.ty != Type::Bool)?.name;
    let layer = (0..60).map(|at| {
        let x = format!("cast<Float64>({source}[-{}, 1]) + {at}", at % 2 * 7 + 40);
        format!("output heavy_{at} := cos(sin(arctan(cos(sin(arctan(sin(cos({x})))))))) + heavy_{at}[-1, 0.5] / 2\n")
    });
    Some(Spec::parse(&format!(
        "{}{}trigger heavy_0 + heavy_59 > 3.999",
        spec.text,
        layer.collect::<String>()
    )))
}

/// How many of the specs' monitors hold `code`.
fn count_with(specs: &[Spec], parallel: bool, code: &str) -> usize {
    let options = Options { parallel, ..Options::default() };
    specs.iter().filter(|spec| lola_tests::emit(&spec.text, options).unwrap().contains(code)).count()
}

fn samples() -> Vec<Spec> {
    let specs: Vec<Spec> = sample_specs().into_iter().map(|(_, spec)| spec).collect();
    assert!(specs.len() >= 26);
    specs
}

#[test]
fn random_specs_agree() {
    let specs = random_specs(0..sweep(40, 200));
    let with_columns = count_with(&specs, false, "mod columns");
    println!("`scan` has columns for {with_columns} specs");
    let seen = check("agree-shipped", &specs, Build::default());
    assert!(with_columns >= specs.len() * 2 / 5, "only {with_columns} specs test block evaluation");
    assert!(seen.calm_specs >= specs.len() * 2 / 5, "{seen:?}");
}

#[test]
fn random_specs_agree_and_keep_their_contracts_in_the_ghost_profile() {
    check("agree-ghost", &random_specs(200..sweep(212, 250)), Build { ghost: true, ..Build::default() });
}

#[test]
fn random_specs_agree_when_optimised() {
    check(
        "agree-optimised",
        &random_specs(300..sweep(311, 325)),
        Build { optimised: true, ..Build::default() },
    );
}

#[test]
#[ignore = "slow; tests/all runs it"]
fn random_specs_agree_in_a_parallel_build() {
    let mut specs = random_specs(400..415);
    let heavy: Vec<Spec> = specs.iter().filter_map(with_heavy_layer).take(2).collect();
    assert_eq!(count_with(&heavy, true, "parallel::join("), 2);
    specs.extend(heavy);
    check("agree-parallel", &specs, Build { parallel: true, ..Build::default() });
}

#[test]
fn sample_specs_agree() {
    check("agree-samples", &samples(), Build::default());
}

#[test]
#[ignore = "slow; tests/all runs it"]
fn sample_specs_agree_in_the_ghost_profile() {
    check("agree-samples-ghost", &samples(), Build { ghost: true, ..Build::default() });
}

#[test]
fn every_operation_agrees_on_every_type() {
    let specs: Vec<Spec> =
        Type::all().into_iter().filter(|&ty| ty != Type::Bool).map(every_operation).collect();
    let monitors = Monitors::build("agree-operations", &specs, Build::default());
    let rng = &mut Rng::with_seed(0);
    for (index, spec) in specs.iter().enumerate() {
        monitors.check(index, &random::trace(rng, spec, LONG), &[vec![Feed::Step(LONG)]]);
    }
}

/// Cheap, since nothing is compiled, so it takes many more specs.
#[test]
fn the_front_end_reads_random_specs_as_they_were_meant() {
    for meant in random_specs(500..sweep(600, 1000)) {
        let read = Spec::parse(&meant.text);
        let types = |spec: &Spec| spec.streams.iter().map(|stream| stream.ty).collect::<Vec<_>>();
        assert_eq!(types(&read), types(&meant), "{}", meant.text);
        let trace = random::trace(&mut Rng::with_seed(0), &meant, 30);
        assert!(reference::verdicts(&read, &trace) == reference::verdicts(&meant, &trace), "{}", meant.text);
    }
}

#[test]
fn the_specs_of_the_long_sweep_hold_every_type_and_operation() {
    let specs: Vec<Spec> = (0..200).map(random_spec).collect();
    let streams = || specs.iter().flat_map(|spec| &spec.streams);
    let parts = || streams().flat_map(|stream| &stream.expr).flat_map(|expr| expr.parts());
    let (mut unary, mut binary) = (HashSet::new(), HashSet::new());
    for part in parts() {
        match part.kind {
            Kind::Unary(op, _) => _ = unary.insert(op),
            Kind::Binary(op, _) => _ = binary.insert(op),
            _ => {}
        }
    }
    // `count_ones` comes in four widths.
    assert_eq!(unary.len(), 8 + 4 + MATH.len(), "{unary:?}");
    assert!(parts().any(|part| matches!(part.kind, Kind::Clamp(_))));
    assert_eq!(binary.len(), 26, "{binary:?}");
    assert_eq!(streams().map(|stream| stream.ty).collect::<HashSet<_>>().len(), Type::all().len());
}
