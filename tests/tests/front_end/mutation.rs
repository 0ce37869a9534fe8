//! Damaged specs give errors or monitors, never a panic. `LOLA_SEED=N` tries other damage.

use lola_build::ErrorKind;
use lola_build::internal::diagnostic;
use lola_build::internal::emit::Options;
use lola_tests::random::{self, Rng, sweep};
use lola_tests::{Spec, analyse, emit, instance_sample_specs, sample_specs, timed_sample_specs};

const SCRAPS: &str = "input output constant trigger assume import if then else not or true ( ) [ ] < > , . : := \" \\ \
    /* */ // # #[ @ - + ** -> << & | == ¬ ⊤ ä 🚁 \n \r \t \0 \u{85} \u{2028} \u{feff} \u{202e} \u{301} 0 -1 0.5 1e999 0x \
    1000000 -9223372036854775808 340282366920938463463374607431768211456 Int8 UInt64 Float32 Bool cast cast< min< \
    ite( int( .offset(by: .defaults(to: .prev(or: [1,0] [-1, _ self";
const TIMED_SCRAPS: &str = "@ @( @true eval when with mirrors :: #[a=\"b\"] #![a] # Σ ∫ ( ) , || && now() delta( .hold() \
    .hold(or: .get(or: .is_fresh() .aggregate(over: over_exactly over_discrete using: median integral count 0s 1ns 0.1ns \
    3Hz 0Hz 1GHz 1e-30Hz 1.000000007Hz 1e38s 584a 18446744073709551615ns -1s μs 1000000 Global( \"\" \n";

const TEMPORAL_SCRAPS: &str = "function include \"std\" once since until always rise once( eventually[0,3]( [ ] ( ) , := \
    <-> [0,0] [2,1] [0s,1s] [-1,0] [1,0] [-k0, 1000000 -1 f0 f0( f1( p0 n0 k0 latch( .hold(or: @1Hz when constant true 0.5 \n";

const INSTANCE_SCRAPS: &str = "spawn close eval when with trigger( (id) (id0) (id0,id1) () id id0 v0 => where: all fresh all(where: \
    over_instances: #[capacity=\"2\"] #[capacity=\"65535\"] @Local(1Hz) @Global(3Hz) @1s @true .format( .format() {} \"{}\" \
    .hold(or: [-1,0] once( delta( ( ) , : Bool Float32 constant function 0 \n";

/// Cuts `text` into runs of letters and digits, and single other characters.
fn pieces(text: &str) -> Vec<String> {
    let chars: Vec<char> = text.chars().collect();
    chars.chunk_by(|a, b| a.is_alphanumeric() && b.is_alphanumeric()).map(String::from_iter).collect()
}

fn mutate(rng: &mut Rng, text: &str, scraps: &str) -> String {
    let scraps: Vec<&str> = scraps.split(' ').collect();
    let mut pieces = pieces(text);
    for _ in 0..rng.usize(1..=3) {
        let (at, other) = (rng.usize(..pieces.len()), rng.usize(..pieces.len()));
        let scrap = scraps[rng.usize(..scraps.len())].to_owned();
        // A word for a word of its kind tends to parse, and so reaches the later stages.
        let kind =
            |piece: &str| piece.chars().next().map(|c| (c.is_numeric(), c.is_lowercase(), c.is_uppercase()));
        let kin: Vec<&String> = pieces.iter().filter(|piece| kind(piece) == kind(&pieces[at])).collect();
        match rng.u8(..12) {
            0 => pieces[at].clear(),
            1 => pieces.swap(at, other),
            2 => pieces.truncate(at + 1),
            3 => pieces.insert(at, pieces[other..].iter().take(12).cloned().collect()),
            4 => pieces[at] = pieces[at].repeat(rng.usize(2..400)),
            5 => pieces[at] = scrap,
            6 => pieces.insert(at, scrap),
            _ => pieces[at] = kin[rng.usize(..kin.len())].clone(),
        }
    }
    pieces.concat()
}

/// Whether `text` is a valid spec.
fn survives(text: &str, options: Options) -> bool {
    match analyse(text) {
        Ok(analysis) => {
            diagnostic::render(&analysis.source, &analysis.warnings, true);
            let is_plain = !analysis.spec.is_timed && analysis.spec.windows.is_empty();
            emit(text, Options { ghost: options.ghost && is_plain, ..options })
                .is_ok_and(|code| code.contains("pub struct Monitor"))
                || panic!("no monitor")
        }
        Err(error) => {
            let report = error.to_string();
            assert!(error.kind() == ErrorKind::Finding && report.contains("spec.lola:"), "{report}");
            false
        }
    }
}

fn seeded() -> Rng {
    Rng::with_seed(std::env::var("LOLA_SEED").map_or(0, |seed| seed.parse().unwrap()))
}

#[test]
fn no_mutant_makes_the_compiler_panic() {
    let rng = &mut seeded();
    let specs =
        sample_specs().into_iter().map(|(_, spec)| spec).chain((0..60).map(|_| random::spec(rng.u64(..))));
    let specs = specs.collect();
    let cases = [include_str!("cases/syntax.txt"), include_str!("cases/meaning.txt")].concat();
    assert_mutants_survive(rng, specs, &cases, SCRAPS, sweep(800, 4000));
}

#[test]
fn no_timed_mutant_makes_the_compiler_panic() {
    let rng = &mut seeded();
    let random = (0..40).flat_map(|_| [random::timed_spec(rng.u64(..)), random::windowed_spec(rng.u64(..))]);
    let specs = timed_sample_specs().into_iter().map(|(_, spec)| spec).chain(random).collect();
    assert_mutants_survive(rng, specs, include_str!("cases/timed.txt"), TIMED_SCRAPS, sweep(500, 2500));
}

#[test]
fn no_mutant_with_operators_and_functions_makes_the_compiler_panic() {
    let rng = &mut seeded();
    let specs =
        (0..20).flat_map(|_| [random::temporal_spec(rng.u64(..)), random::timed_temporal_spec(rng.u64(..))]);
    let specs = specs.collect();
    assert_mutants_survive(rng, specs, include_str!("cases/temporal.txt"), TEMPORAL_SCRAPS, sweep(300, 1500));
}

#[test]
fn no_mutant_with_instances_makes_the_compiler_panic() {
    let rng = &mut seeded();
    let random = (0..40).map(|_| random::instance_spec(rng.u64(..)));
    let specs = instance_sample_specs().into_iter().map(|(_, spec)| spec).chain(random).collect();
    assert_mutants_survive(
        rng,
        specs,
        include_str!("cases/instances.txt"),
        INSTANCE_SCRAPS,
        sweep(300, 1500),
    );
}

#[test]
fn no_mutant_with_arrays_structs_and_enums_makes_the_compiler_panic() {
    let rng = &mut seeded();
    let specs = (0..30).map(|_| random::mixed_spec(rng.u64(..))).collect();
    let scraps = "[ ] { } .. ..= ; : , => _ | . in for let match struct enum len sum argmin cells Mode::Hold [0] [i] .x 0 70 4096 -1";
    assert_mutants_survive(rng, specs, include_str!("cases/types.txt"), scraps, sweep(300, 3000));
}

fn assert_mutants_survive(rng: &mut Rng, specs: Vec<Spec>, cases: &str, scraps: &str, mutants: usize) {
    let mut originals: Vec<String> =
        specs.into_iter().map(|spec| spec.text).filter(|text| text.len() < 1500).collect();
    originals.extend(cases.split("\n=== ").map(|case| case.split_once('\n').unwrap().1.to_owned()));
    let mut valid = 0;
    for _ in 0..mutants {
        let original = rng.usize(..originals.len());
        let text = mutate(rng, &originals[original], scraps);
        let options = Options { ghost: rng.u8(..4) == 0, parallel: rng.u8(..4) == 0 };
        let outcome = std::panic::catch_unwind(|| survives(&text, options));
        valid += usize::from(outcome.unwrap_or_else(|_| panic!("the mutant is {text:?}")));
    }
    assert!(valid > mutants / 50 && valid < mutants / 2, "{valid} mutants are valid");
}
