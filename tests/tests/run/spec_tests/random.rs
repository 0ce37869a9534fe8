//! Random tests of random specs are read back as they were printed, and the evaluator and the compiled monitor agree
//! on them.

use super::compiled::{Subject, assert_agreement};
use lola_build::internal::diagnostic::{Source, Span};
use lola_build::internal::evidence::test::{self, NoLogs};
use lola_build::internal::ir::{
    Assignment, Events, Expectation, Expected, ExprKind, Key, Pacing, Setting, Spec, StreamId, Test, Tree,
    Type, Value,
};
use lola_build::internal::plan::{Analysis, Options};
use lola_build::internal::threads::with_deep_stack;
use lola_tests::harness::Build;
use lola_tests::random::{self, GENERATORS, Rng, sweep};

const TESTS_OF_A_SPEC: usize = 3;
const SPECS_IN_A_PROGRAM: usize = 12;

struct Grower<'a> {
    rng: Rng,
    spec: &'a Spec,
    /// Most times are multiples of this, so that events fall on deadlines.
    tick: u64,
}

/// Half of the shortest period or timer of the spec.
fn tick(spec: &Spec) -> u64 {
    let mut lengths = Vec::new();
    for clock in spec.streams.iter().flat_map(|stream| &stream.clock) {
        if let Pacing::Periods(periods) | Pacing::Local(periods) = &clock.pacing {
            lengths.extend(periods.iter().map(|period| period.whole_nanos()));
        }
    }
    for setter in spec.timers.iter().flat_map(|timer| &spec[timer.setter].expr) {
        setter.walk(&mut |expr| {
            if let ExprKind::Literal(length @ Value::Int(_, 2..)) = expr.kind {
                lengths.push(length.word());
            }
        });
    }
    (lengths.into_iter().min().unwrap_or(200_000_000) / 2).clamp(1, 1 << 50)
}

impl Grower<'_> {
    fn pick<T: Clone>(&mut self, choices: &[T]) -> Option<T> {
        self.rng.choice(choices).cloned()
    }

    fn time(&mut self) -> u64 {
        if self.spec.is_timed {
            self.rng.u64(..40) * self.tick + self.rng.u64(..8) / 7
        } else {
            self.rng.u64(..20)
        }
    }

    fn scalar(&mut self, ty: Type) -> Value {
        let floats =
            [0.0, -0.0, 1.5, -2.25, 0.1, 7.0, 1e30, 1e-40, f64::NAN, f64::INFINITY, f64::NEG_INFINITY];
        let float = floats[self.rng.usize(..floats.len())];
        match ty {
            Type::Bool => Value::Bool(self.rng.bool()),
            Type::Int(int) => {
                let number =
                    if self.rng.u8(..6) == 0 { self.rng.i128(-1..=1) << 64 } else { self.rng.i128(-2..5) };
                Value::Int(int, number.clamp(int.least(), int.greatest()))
            }
            Type::Float32 => Value::Float32(float as f32),
            Type::Float64 => Value::Float64(float),
        }
    }

    fn value(&mut self, ty: &Tree<Type>) -> Tree<Value> {
        ty.map(|leaf, path| match ty.part_at(path) {
            Tree::Enum(_, declared) => Value::Int(
                declared.number_type,
                declared.variants[self.rng.usize(..declared.variants.len())].number,
            ),
            Tree::Unit(_) => Value::Bool(true),
            _ => self.scalar(leaf),
        })
    }

    /// A random part of the stream, and a value for it.
    fn part(&mut self, head: StreamId) -> (Vec<usize>, Tree<Value>) {
        let ty = self.spec.type_of(&self.spec.whole(head));
        let (_, mut path) = self.pick(&ty.paths()).unwrap();
        path.truncate(self.rng.usize(..=path.len()));
        let value = self.value(ty.part_at(&path));
        (path, value)
    }

    fn key(&mut self, stream: StreamId) -> Option<Key> {
        let spec = self.spec;
        let parameters = &spec[spec[stream].table?].key;
        let key = parameters.iter().map(|parameter| self.value(&parameter.map(|id, _| spec[id].ty)));
        Some(key.collect::<Key>()).filter(|key| !key.is_empty())
    }

    fn events(&mut self) -> Events {
        let mut assignments = Vec::new();
        for whole in self.spec.whole_inputs() {
            let (path, value) = self.part(whole.head);
            assignments.extend((self.rng.u8(..4) > 0).then_some(Assignment {
                input: whole.head,
                path,
                value,
            }));
        }
        let first = self.time();
        match self.time() {
            span if span > 0 && self.rng.u8(..4) == 0 => {
                Events { first, last: first + span, period: span / self.rng.u64(1..6) + 1, assignments }
            }
            _ => Events::at(first, assignments),
        }
    }

    fn settings(&mut self) -> Vec<Setting> {
        let spec = self.spec;
        let each = spec.whole_tunables.iter().enumerate().filter_map(|(parameter, whole)| {
            let value = self.value(&spec.type_of_tunable(whole));
            let range = spec[whole.fields.first_leaf()].range;
            let is_allowed =
                value.leaves().into_iter().all(|leaf| range.is_none_or(|range| range.holds(leaf)));
            let from = if self.rng.bool() { 0 } else { self.time() };
            is_allowed.then_some(Setting { parameter, path: Vec::new(), value, from })
        });
        each.collect()
    }

    /// An alarm or a fault of each trigger and each output.
    fn findings(&self) -> Vec<Expected> {
        let triggers = self.spec.triggers().map(|(id, _)| id);
        let outputs = self.spec.whole_outputs().into_iter().map(|whole| whole.head);
        let faults = triggers.clone().chain(outputs).map(|id| Expected::Fault(Some(id)));
        triggers.map(|trigger| Expected::Alarm { trigger, key: None }).chain(faults).collect()
    }

    fn guess(&mut self) -> Option<Expectation> {
        let from = self.time();
        let expected = match self.pick(&self.findings())? {
            Expected::Alarm { trigger, .. } if self.rng.bool() => {
                Expected::Alarm { trigger, key: self.key(trigger) }
            }
            finding if self.rng.bool() => finding,
            _ => {
                let stream = self.pick(&self.spec.whole_outputs())?.head;
                let (path, value) = self.part(stream);
                Expected::Value { stream, key: self.key(stream), path, value }
            }
        };
        let has_a_span = !matches!(expected, Expected::Value { .. }) && self.rng.bool();
        let to = if has_a_span { from + self.time() } else { from };
        Some(Expectation { expected, from, to, span: Span::default() })
    }

    /// A test that most likely fails. Its messages then show the values and the times that the monitor had.
    fn guessing_test(&mut self, name: String) -> Test {
        let events = (0..self.rng.usize(1..12)).map(|_| self.events()).collect();
        let expectations = (0..4).filter_map(|_| self.guess()).collect();
        let trigger = self.pick(&Vec::from_iter(self.spec.triggers().map(|(id, _)| id)));
        let only = trigger.filter(|_| self.rng.bool()).map(|trigger| vec![trigger]);
        Test { name, settings: self.settings(), events, expectations, only, ..Test::default() }
    }

    /// The same trace with the expectations that the evaluator meets.
    fn passing_test(&self, analysis: &Analysis, guessing: &Test) -> Test {
        let end = guessing.end();
        let failures = |expectations: &[Expectation]| {
            let trial = Test { expectations: expectations.to_vec(), until: Some(end), ..guessing.clone() };
            test::run(analysis, &trial, &mut NoLogs, &mut ()).unwrap().to_string()
        };
        let mut expectations: Vec<Expectation> = Vec::new();
        loop {
            let text = failures(&expectations);
            if text.is_empty() {
                break;
            }
            let is_reported = |expected: &Expected| match *expected {
                Expected::Alarm { trigger, .. } => {
                    text.contains(&format!("alarm `{}`", self.spec.name_in_faults(trigger)))
                }
                Expected::Fault(Some(stream)) => {
                    text.contains(&format!("fault in `{}`", self.spec.name_in_faults(stream)))
                }
                _ => false,
            };
            let reported = Vec::from_iter(self.findings().into_iter().filter(is_reported));
            assert!(!reported.is_empty() && !text.contains(": expected "), "{text}");
            expectations.extend(reported.into_iter().map(|expected| Expectation {
                expected,
                from: 0,
                to: end,
                span: Span::default(),
            }));
        }
        for guess in &guessing.expectations {
            expectations.push(guess.clone());
            if !failures(&expectations).is_empty() {
                expectations.pop();
            }
        }
        Test {
            name: format!("{}, mended", guessing.name),
            expectations,
            until: Some(end),
            ..guessing.clone()
        }
    }
}

fn without_places(mut test: Test) -> Test {
    test.span = Span::default();
    test.expectations.iter_mut().for_each(|expectation| expectation.span = Span::default());
    test
}

/// The spec of this seed, with tests.
fn subject(seed: u64) -> Subject {
    let (mut text, is_timed) = match GENERATORS.get(seed as usize % (GENERATORS.len() + 1)) {
        Some(grow) => (grow(seed).text, grow(seed).is_timed),
        None => (random::full_spec(seed), true),
    };
    let analyse = |text: &str| {
        Analysis::of_source(Source::new("spec.lola", text), Options { is_timed, ..Options::default() })
    };
    let analysis = analyse(&text).unwrap();
    let mut grower = Grower { rng: Rng::with_seed(seed), spec: &analysis.spec, tick: tick(&analysis.spec) };
    let mut tests = Vec::new();
    for number in 0..TESTS_OF_A_SPEC {
        let guessing = grower.guessing_test(format!("{seed}.{number}"));
        tests.extend([grower.passing_test(&analysis, &guessing), guessing]);
    }
    tests.retain(|test| !test.expectations.is_empty());
    tests.iter().for_each(|each| text += &format!("\n{}", test::written(&analysis.spec, each)));
    let read_back = analyse(&text).unwrap_or_else(|error| panic!("{error}\n{text}")).tests;
    // A NaN may change its sign.
    assert_eq!(
        format!("{:?}", Vec::from_iter(read_back.into_iter().map(without_places))),
        format!("{tests:?}")
    );
    Subject { name: format!("seed{seed}"), text, is_timed }
}

#[test]
#[ignore = "slow; tests/all runs it"]
fn the_evaluator_and_the_compiled_monitor_agree_on_random_tests() {
    let subjects =
        with_deep_stack(|| Ok(Vec::from_iter(random::seeds(0..sweep(12, 240)).map(subject)))).unwrap();
    let mut passed = 0;
    let mut failed = 0;
    for (number, batch) in subjects.chunks(SPECS_IN_A_PROGRAM).enumerate() {
        let build = Build { ghost: number % 5 == 4, ..Build::default() };
        let agreement = assert_agreement("spec-tests-random", batch, build);
        passed += agreement.passed;
        failed += agreement.failed;
    }
    println!("{} specs: {passed} tests passed in both ways, and {failed} failed alike", subjects.len());
    assert!(passed.min(failed) >= subjects.len());
}
