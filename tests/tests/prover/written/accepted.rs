//! The rewrites of right specs are proved, and a note names each construct that is not.

use super::compare;
use crate::{analyse, on_all_cores, patient};
use lola_build::internal::plan::{Analysis, Compilable, Looped};
use lola_build::internal::prove::{self, Backend};
use lola_build::internal::threads;
use lola_tests::random::{self, sweep};
use lola_tests::workspace_dir;

#[test]
#[ignore = "needs z3; tests/all runs it"]
fn the_sample_specs_are_proved_without_a_note() {
    let folders = ["", "api", "faults", "signals", "timed"];
    let entries = folders
        .iter()
        .flat_map(|folder| workspace_dir().join("tests/specs").join(folder).read_dir().unwrap());
    let mut paths = Vec::from_iter(entries.map(|entry| entry.unwrap().path()));
    paths.retain(|path| path.extension().is_some_and(|extension| extension == "lola"));
    let notes = on_all_cores(&paths, |path| {
        let analysis = threads::with_deep_stack(|| Analysis::of_file(path, <_>::default())).unwrap();
        compare(&analysis).unwrap_or_else(|error| panic!("{error}")).trusted
    });
    assert_eq!(notes.concat(), [""; 0]);
}

#[test]
#[ignore = "needs z3; tests/all runs it"]
fn a_divisor_whose_range_has_one_number_is_no_constant() {
    let text = "input r: Bool  output s: UInt8 eval when r with 3
        signal x := 255 / (r.aggregate(over_discrete: 6, using: count) >> 4) | s";
    compare(&analyse(text)).unwrap_or_else(|error| panic!("{error}"));
}

#[test]
#[ignore = "needs z3; tests/all runs it"]
fn no_random_spec_is_refused() {
    let specs =
        Vec::from_iter(random::GENERATORS.iter().flat_map(|grow| random::seeds(0..sweep(2, 100)).map(grow)));
    let goals = on_all_cores(&specs, |spec| {
        let analysis = spec.analyse().unwrap();
        let proved = threads::with_deep_stack(|| prove::written::prove(&analysis, &<_>::default()));
        proved.unwrap_or_else(|error| panic!("{}\n{error}", spec.text)).goals
    });
    assert!(goals.iter().sum::<usize>() > 10 * specs.len());
}

#[test]
#[ignore = "needs z3; tests/all runs it"]
fn a_note_names_each_construct_that_is_trusted() {
    let cases = [
        ("output d := round(f, 2)", "`round`"),
        ("output d := a ** b", "a power of integers with a computed exponent"),
        ("output d := sum([a, b, a, b, a])", "a sum or an average of more than four 64-bit integers"),
        ("output d := a.aggregate(over_discrete: 5, using: pctl20)", "a percentile ("),
        (
            "output d @a := e.aggregate(over_instances: all, using: median).defaults(to: 0)
            output e(k: Int64) spawn with a eval @a with k",
            "a median over instances",
        ),
        ("output d eval when a > 0 with prob(of: b > 0)", "`prob`"),
        ("output d eval with a close when b > 0", "a `close` without a `spawn`"),
    ];
    for (declaration, construct) in cases {
        let text = format!("input a, b: Int64, f: Float64\n{declaration}\noutput other := a + b");
        let rewrites = compare(&analyse(&text)).unwrap_or_else(|error| panic!("{error}"));
        let [note] = &rewrites.trusted[..] else { panic!("{declaration}: {:?}", rewrites.trusted) };
        assert!(note.starts_with(&format!("the rewrite of `d`, because of {construct}")), "{note}");
        assert!(note.contains("(spec.lola:2:") && rewrites.goals > 0, "{note}");
    }
}

#[test]
#[ignore = "needs z3; tests/all runs it"]
fn beside_a_loop_only_its_declarations_are_trusted() {
    let text = "input cells: [Int16; 100], limit: Int16
        output highest := max(cells)
        output margin := limit - highest
        trigger margin < 0 \"Over.\"";
    let verify = |compilable: &Compilable| {
        threads::with_deep_stack(|| {
            prove::verify_compilable(compilable, None, false, &Backend::Smt, &patient())
        })
    };
    let mut compilable = lola_tests::compilable(text, Looped::LONGEST_UNROLLED).unwrap();
    let note = "the rewrite of `highest`, because of an array that is a loop (spec.lola:2:9)";
    assert_eq!(verify(&compilable).unwrap().trusted, [note]);

    let Compilable::Looped(looped) = &mut compilable else { panic!("it has no loops") };
    looped.outer.tree = analyse(&text.replace("limit - highest", "highest - limit")).tree;
    assert!(verify(&compilable).unwrap_err().to_string().contains("rewrite of `margin` may change"));
}
