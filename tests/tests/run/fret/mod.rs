//! `cargo lola import fret`.

mod command;
mod formula;
mod projects;
mod templates;

use formula::{Evaluation, Formulas, NodeId};
use lola_build::internal::eval::{Finding, Machine, Run};
use lola_build::internal::fret::{self, Import, Project, Selection};
use lola_build::internal::ir::{Type, Value};
use lola_build::internal::plan::Analysis;
use lola_build::internal::threads::with_deep_stack;
use lola_tests::random::Rng;
use serde_json::{Value as Json, json};
use std::collections::{BTreeSet, HashMap};

/// By input, its values. A truth value is 0 or 1.
type Trace = HashMap<String, Vec<f64>>;

/// A project's spec, which compiles without a warning.
struct Imported {
    import: Import,
    analysis: Analysis,
}

impl Imported {
    fn new(project: &Json, selection: &Selection) -> Self {
        let project = Project::parse("project.json", &project.to_string()).unwrap();
        let import = with_deep_stack(|| fret::import(&project, selection)).unwrap();
        let analysis = lola_tests::analyse(&import.spec).unwrap();
        assert!(
            import.arrived == 0 || analysis.warnings.is_empty(),
            "{:?}\n{}",
            analysis.warnings,
            import.spec
        );
        assert!(!analysis.spec.is_timed);
        Self { import, analysis }
    }

    /// The requirements get the ids `R0`, `R1` and so on.
    fn of_sentences(sentences: &[impl AsRef<str>], variables: Json) -> Self {
        let numbered = sentences.iter().enumerate();
        let requirements =
            numbered.map(|(number, text)| json!({"reqid": format!("R{number}"), "fulltext": text.as_ref()}));
        let project = json!({"requirements": Json::from_iter(requirements), "variables": variables});
        Self::new(&project, &Selection::default())
    }

    fn ids(&self) -> Vec<String> {
        self.analysis.spec.triggers().map(|(_, trigger)| trigger.label.id_at(trigger.index)).collect()
    }

    /// The inputs in order, each by the key of its name in FRET.
    fn inputs(&self) -> Vec<(String, Type)> {
        let spec = &self.analysis.spec;
        let original = |id| spec.descriptions.get(&id)?.lines().last()?.strip_prefix("In FRET: ");
        spec.inputs()
            .map(|(id, input)| (formula::key(original(id).unwrap_or(&input.name)), input.ty))
            .collect()
    }

    /// By id, the position of each requirement's first alarm.
    fn first_alarms(&self, trace: &Trace, length: usize) -> HashMap<String, u64> {
        let inputs = self.inputs();
        let mut machine = Machine::new(&self.analysis, &[], 0).unwrap();
        let mut occurrences = Vec::new();
        let columns: Vec<_> = inputs.iter().map(|(name, ty)| (&trace[name], *ty)).collect();
        for position in 0..length {
            machine.step(&Vec::from_iter(
                columns.iter().map(|(values, ty)| value_of(*ty, values[position]).word()),
            ));
            occurrences.extend_from_slice(machine.occurrences());
        }
        while machine.finishing_step() {
            occurrences.extend_from_slice(machine.occurrences());
        }
        let mut first = HashMap::new();
        for occurrence in occurrences {
            let Finding::Alarm(stream) = occurrence.finding else {
                panic!("a fault in\n{}", self.import.spec)
            };
            let trigger = self.analysis.spec.trigger_of(stream).unwrap();
            first.entry(trigger.label.id_at(trigger.index)).or_insert(occurrence.position);
        }
        first
    }

    /// Each input keeps its value for a while. A trace has few numbers, so that they are often equal.
    fn random_trace(&self, rng: &mut Rng, numbers: &[f64], length: usize) -> Trace {
        let near = |rng: &mut Rng| {
            rng.choice(numbers).unwrap_or(&0.0) * [1.0, 1.0, -1.0][rng.usize(..3)]
                + [0.0, 0.0, 1.0, -1.0][rng.usize(..4)]
        };
        let pool: Vec<f64> =
            (0..rng.usize(1..6)).map(|_| if rng.u8(..4) == 0 { 0.0 } else { near(rng) }).collect();
        let column = |(name, ty): (String, Type)| {
            let steps_per_change = rng.usize(1..=length.div_ceil(2));
            let mut values: Vec<f64> = Vec::new();
            for _ in 0..length {
                let number = pool[rng.usize(..pool.len())];
                let fresh = match ty {
                    Type::Bool => f64::from(rng.bool()),
                    Type::Int(int) => number.round().clamp(int.least() as f64, int.greatest() as f64),
                    Type::Float32 => f64::from(number as f32),
                    Type::Float64 => number,
                };
                values.push(
                    values.last().copied().filter(|_| rng.usize(..steps_per_change) > 0).unwrap_or(fresh),
                );
            }
            (name, values)
        };
        self.inputs().into_iter().map(column).collect()
    }

    /// Checks on a random trace for each seed that each first alarm is where its formula first turns false.
    /// Returns for each formula all that was seen: a position, or `None` for a trace without an alarm.
    fn compare(
        &self,
        formulas: &Formulas,
        by_id: &[(String, NodeId)],
        traces: impl Iterator<Item = (u64, usize)>,
    ) -> Vec<BTreeSet<Option<u64>>> {
        let numbers = formulas.numbers();
        let mut seen = vec![BTreeSet::new(); by_id.len()];
        for (seed, length) in traces {
            let trace = self.random_trace(&mut Rng::with_seed(seed), &numbers, length);
            let alarms = self.first_alarms(&trace, length);
            let mut evaluation = Evaluation::new(formulas, &trace, length);
            for ((id, formula), seen) in by_id.iter().zip(&mut seen) {
                let expected = evaluation.first_false(*formula);
                assert_eq!(alarms.get(id).copied(), expected, "{id}, seed {seed}: {trace:?}");
                seen.insert(expected);
            }
        }
        seen
    }
}

fn value_of(ty: Type, number: f64) -> Value {
    match ty {
        Type::Bool => Value::Bool(number != 0.0),
        Type::Int(int) => Value::Int(int, number as i128),
        Type::Float32 => Value::Float32(number as f32),
        Type::Float64 => Value::Float64(number),
    }
}
