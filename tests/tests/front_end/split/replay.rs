//! Runs an outer spec with its sweeps on one fixed trace, with the compiler's evaluator for each part.

use lola_build::internal::eval::{Finding, Instants, Machine, Run};
use lola_build::internal::ir::{Grouping, Operand, Spec, StreamId, Tree, Type, Value};
use lola_build::internal::plan::{Analysis, Loop};
use lola_tests::random::Rng;
use std::collections::{BTreeSet, HashMap};
use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher};

const STEPS: u64 = 40;
const NANOS_A_STEP: u64 = 700_000;

fn rng_for(step: u64, name: &str) -> Rng {
    Rng::with_seed(BuildHasherDefault::<DefaultHasher>::default().hash_one((step, name)))
}

/// The name that `field` has in the element `index`, where every element is written out.
fn name_in_element(spec: &Spec, field: StreamId, index: usize) -> String {
    let whole = spec.whole(field);
    let mut name = whole.name.clone();
    let mut tree = &whole.fields;
    for step in whole.path(field) {
        let Tree::Group(grouping, parts) = tree else { break };
        name += &grouping.step(if let Grouping::Swept(_) = grouping { index } else { step });
        tree = &parts[step];
    }
    name
}

/// A written input's value, unless the event lacks it.
fn input(spec: &Spec, step: u64, field: StreamId, index: usize) -> Option<Value> {
    if let Some(tunable) = spec.tunable_of(field) {
        return Some(spec[tunable].default);
    }
    let mut rng = rng_for(step, &name_in_element(spec, field, index));
    let value = match spec[field].ty {
        Type::Int(int) => {
            Value::Int(int, rng.choice([int.least(), -1, 0, 1, 1, 2, 2, 3, 3, int.greatest()])?)
        }
        _ => Value::Float32(rng.choice([f32::NAN, f32::NAN, -0.0, 0.0, 0.1, 1e9])?),
    };
    (!spec.is_timed || rng_for(step, spec.name(field)).u8(..8) > 0).then_some(value)
}

/// What the sweeps of one step give.
#[derive(Default)]
struct Swept {
    results: HashMap<StreamId, Value>,
    columns: HashMap<StreamId, Vec<Value>>,
}

fn sweep(
    spec: &Spec,
    step: u64,
    Loop { sweep, element }: &Loop,
    machines: &mut [Machine],
    swept: &mut Swept,
) {
    let mut groups = sweep.activation.iter().flat_map(|activation| activation.groups());
    if !groups.all(|group| group.iter().any(|&head| input(spec, step, head, 0).is_some())) {
        return;
    }
    let mut carried: Vec<Value> = sweep.carries.iter().map(|carry| carry.initial).collect();
    swept.results.extend(sweep.fault_flags.iter().map(|flag| (flag.result, Value::Bool(false))));
    for (index, machine) in machines.iter_mut().enumerate() {
        let operands =
            sweep.operands.iter().map(|&(stream, operand)| match (operand, element.spec[stream].ty) {
                (Operand::Index, Type::Int(int)) => Value::Int(int, index as i128),
                (Operand::Index, _) => Value::Float32(index as f32),
                (Operand::Input(field), _) => input(spec, step, field, index).unwrap(),
                (Operand::Result(added), _) => swept.results[&added],
                (Operand::Tunable(tunable), _) => spec[tunable].default,
                (Operand::Time, ty) => Value::of_word(ty, step * NANOS_A_STEP),
                (Operand::Carried(place), _) => carried[place],
            });
        machine.step(&Vec::from_iter(operands.map(Value::word)));
        let value = |output| machine.value(output, machine.length() - 1).unwrap();
        carried = sweep.carries.iter().map(|carry| value(carry.next)).collect();
        for column in &sweep.columns {
            swept.columns.entry(column.output).or_default().push(value(column.value));
        }
        for flag in &sweep.fault_flags {
            if machine.occurrences().iter().any(|each| each.finding.stream() == Some(flag.stream)) {
                swept.results.insert(flag.result, Value::Bool(true));
            }
        }
    }
    swept.results.extend(sweep.carries.iter().map(|carry| carry.result).zip(carried));
}

fn note_findings(spec: &Spec, run: &impl Run, seen: &mut BTreeSet<String>) {
    for each in run.occurrences() {
        let what = if let Finding::Alarm(_) = each.finding { "alarm" } else { "fault" };
        let stream = each.finding.stream().map_or("time", |stream| spec.name(spec.shown_as(stream)));
        seen.insert(format!("{}: {what} of {stream}", each.position));
    }
}

fn note_values(spec: &Spec, run: &impl Run, position: u64, swept: &Swept, seen: &mut BTreeSet<String>) {
    for (output, _) in spec.outputs() {
        let Some(value) = run.value(output, position) else { continue };
        for (index, value) in swept.columns.get(&output).unwrap_or(&vec![value]).iter().enumerate() {
            seen.insert(format!("{position}: {} is {value:?}", name_in_element(spec, output, index)));
        }
    }
}

/// A line for each value, alarm and fault.
pub fn observations(outer: &Analysis, loops: &[Loop]) -> BTreeSet<String> {
    let spec = &outer.spec;
    let elements =
        |each: &Loop| (0..each.sweep.length).map(|_| Machine::keeping_all(&each.element)).collect();
    let mut machines: Vec<Vec<Machine>> = loops.iter().map(elements).collect();
    let added: Vec<StreamId> = loops
        .iter()
        .flat_map(|each| {
            each.sweep
                .carries
                .iter()
                .map(|carry| carry.result)
                .chain(each.sweep.fault_flags.iter().map(|flag| flag.result))
        })
        .collect();
    let steps = (0..STEPS).map(|step| {
        let mut swept = Swept::default();
        loops
            .iter()
            .zip(&mut machines)
            .for_each(|(each, machines)| sweep(spec, step, each, machines, &mut swept));
        let value =
            |id| if added.contains(&id) { swept.results.get(&id).copied() } else { input(spec, step, id, 0) };
        (Vec::from_iter(spec.inputs().map(|(id, _)| value(id).map(Value::word))), swept)
    });
    let steps = Vec::from_iter(steps);
    let mut seen = BTreeSet::new();
    if let Some(mut run) = Instants::new(outer, &Vec::from_iter(spec.outputs().map(|(id, _)| id)), 1) {
        for (nanos, (inputs, swept)) in (0..).map(|step| step * NANOS_A_STEP).zip(&steps) {
            while run.catch_up_once(nanos) {
                note_findings(spec, &run, &mut seen);
            }
            run.event(nanos, false, inputs);
            note_findings(spec, &run, &mut seen);
            note_values(spec, &run, run.length() - 1, swept, &mut seen);
        }
        return seen;
    }
    let mut run = Machine::keeping_all(outer);
    for (inputs, _) in &steps {
        run.step(&Vec::from_iter(inputs.iter().map(|word| word.unwrap())));
        note_findings(spec, &run, &mut seen);
    }
    while run.finishing_step() {
        note_findings(spec, &run, &mut seen);
    }
    (0..).zip(&steps).for_each(|(position, (_, swept))| note_values(spec, &run, position, swept, &mut seen));
    seen
}
