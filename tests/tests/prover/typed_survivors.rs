//! Changes each node of the hidden streams in turn. A mutant that is still proved must act as the spec itself does.

use crate::typed_mutation::{Change, Part, plant, replanned};
use crate::typed_spec::prove_typed;
use crate::{analyse, on_all_cores};
use lola_build::ErrorKind;
use lola_build::internal::eval::{Machine, Run, TimedMachine};
use lola_build::internal::ir::{TunableId, Type, Word};
use lola_build::internal::plan::Analysis;
use lola_tests::random::Rng;

/// The durations are a few nanoseconds, so that random events fall on and beside the ends of timers.
const SPECS: [&str; 28] = [
    "output o := since[2, 5](p, q)",
    "signal o := held(p, 3ns)",
    "output o := rise(p)",
    "output o := fall(p)",
    "output o := once(p)",
    "output o := historically[1, 3](p)",
    "output o := since(p, q)",
    "output o := eventually[1, 2](p)",
    "output o := always[0, 4](p)",
    "output o := until[2, 6](p, q)",
    "output o := since[0s, 3ns](p, q)",
    "output o @r := r output t @4ns := 1 signal s := since[1, 3](p, o)",
    "output o := held(p, 3)",
    "parameter n: UInt8 := 2 output o := held(p, n)",
    "signal o := held(p && q, 3ns) || r",
    "signal o := silent(p, 3ns) && q",
    "parameter d: UInt64 := 3ns signal o := held(p, d) || q",
    "parameter d: UInt64 := 3ns signal o := silent(p, d) signal u := q",
    "require a while p upon q: r",
    "require a while p upon q within 3: r",
    "require a while p upon q for 3: r",
    "require a upon p until q: r",
    "require a while p: q output t @4ns := 1",
    "require a while p upon q within 3ns: r",
    "require a while p upon q for 3ns: r",
    "require a upon p until q: r output t @4ns := 1",
    "parameter d: UInt64 := 3ns require a upon p within d: q",
    "parameter d: UInt64 := 3ns require a while p upon q for d: r",
];

const TRACES: u64 = 300;

/// A Bool, or a short length of a timer.
fn random_word(rng: &mut Rng, ty: Type, eighths_true: u8) -> Word {
    if ty == Type::Bool { (rng.u8(..8) < eighths_true).into() } else { rng.u64(..5) }
}

/// All that a user sees of a run on a random trace without time.
fn seen_in_steps(analysis: &Analysis, rng: &mut Rng) -> Vec<String> {
    let spec = &analysis.spec;
    let inputs = Vec::from_iter(spec.inputs().map(|(_, input)| (input.ty, rng.u8(1..8))));
    let mut machine = Machine::keeping_all(analysis);
    let mut seen = Vec::new();
    let length = rng.u64(1..30);
    for step in 0.. {
        if step < length {
            machine.step(&Vec::from_iter(inputs.iter().map(|&(ty, bias)| random_word(rng, ty, bias))));
        } else if !machine.finishing_step() {
            break;
        }
        seen.extend(machine.occurrences().iter().map(|it| format!("{} {:?}", it.position, it.finding)));
    }
    for id in spec.written().map(|(id, _)| id).chain(spec.shown_states()) {
        let values = Vec::from_iter((0..length).map(|position| machine.value(id, position)));
        seen.push(format!("{values:?} after {}", analysis.plan[id].delay));
    }
    seen
}

fn seen_in_time(analysis: &Analysis, mut machine: TimedMachine, rng: &mut Rng) -> Vec<String> {
    let spec = &analysis.spec;
    let inputs = Vec::from_iter(spec.inputs().map(|(_, input)| (input.ty, rng.u8(1..8))));
    let mut seen = Vec::new();
    let mut look = |machine: &TimedMachine| {
        let shown = spec.written().map(|(id, _)| id).chain(spec.shown_states());
        let values = Vec::from_iter(shown.map(|id| machine.value(id)));
        seen.push(format!(
            "{} {:?} {values:?} {:?}",
            machine.time(),
            machine.findings(),
            machine.next_deadline()
        ));
    };
    let mut nanos = 0;
    for _ in 0..20 {
        for (number, tunable) in spec.tunables.iter().enumerate() {
            machine.set_tunable(TunableId(number), random_word(rng, tunable.default.ty(), 4));
        }
        nanos += rng.u64(..4);
        let is_after_deadlines = rng.u8(..4) == 0;
        while machine.catch_up_once(nanos) || (is_after_deadlines && machine.advance_once(nanos)) {
            look(&machine);
        }
        let event = inputs.iter().map(|&(ty, bias)| rng.bool().then(|| random_word(rng, ty, bias)));
        let event = Vec::from_iter(event);
        machine.event(nanos, &event);
        look(&machine);
    }
    seen
}

fn seen(analysis: &Analysis) -> Vec<Vec<String>> {
    let on_trace = |seed| {
        let rng = &mut Rng::with_seed(seed);
        match TimedMachine::new(analysis) {
            Some(machine) => seen_in_time(analysis, machine, rng),
            None => seen_in_steps(analysis, rng),
        }
    };
    (0..TRACES).map(on_trace).collect()
}

#[derive(Default)]
struct Tally {
    refuted: usize,
    harmless: usize,
    failures: Vec<String>,
}

fn try_mutants(declarations: &str) -> Tally {
    let text = format!("input p, q, r: Bool\n{declarations}");
    prove_typed(&analyse(&text)).unwrap();
    let right = seen(&analyse(&text));
    let mut tally = Tally::default();
    for part in [Part::Values, Part::Clocks, Part::FirstInstant, Part::Evaluations] {
        for change in Change::ALL {
            for place in 0.. {
                let mut analysis = analyse(&text);
                if !plant(&mut analysis.spec, part, change, place) {
                    break;
                }
                let Some(mutant) = replanned(analysis) else { continue };
                let what = format!("{change:?} at place {place} in {part:?} of `{declarations}`");
                match prove_typed(&mutant) {
                    Ok(_) if seen(&mutant) == right => tally.harmless += 1,
                    Ok(_) => tally.failures.push(format!("{what} is proved, and acts otherwise")),
                    Err(refusal) if refusal.kind() == ErrorKind::Finding => tally.refuted += 1,
                    Err(error) => tally.failures.push(format!("{what} has no answer: {error}")),
                }
            }
        }
    }
    tally
}

#[test]
#[ignore = "needs z3; tests/all --long runs it"]
fn every_mutant_is_refuted_or_harmless() {
    let tallies = on_all_cores(&SPECS, |declarations| try_mutants(declarations));
    let refuted: usize = tallies.iter().map(|tally| tally.refuted).sum();
    let harmless: usize = tallies.iter().map(|tally| tally.harmless).sum();
    let failures = Vec::from_iter(tallies.iter().flat_map(|tally| &tally.failures));
    println!("{refuted} mutants are refuted, and {harmless} are harmless");
    assert!(failures.is_empty(), "{failures:#?}");
    assert!(refuted > harmless);
}
