//! On timed specs and windows, `run` reports what the reference and compiled monitors do.

use crate::agreement::without_repeats;
use crate::{Folder, Outcome};
use lola_tests::harness::{Build, Monitors};
use lola_tests::model::{Role, Stream};
use lola_tests::random::{self, Rng, sweep};
use lola_tests::timed::{self, Call, Verdict};
use lola_tests::{Spec, Type, Value, reference, timed_sample_specs};
use serde_json::Value as Json;

/// Takes a cell for each field.
fn value<'a>(ty: Type, cells: &mut impl Iterator<Item = &'a str>) -> Option<Value> {
    if let Some(fields) = ty.parts().filter(|fields| !fields.is_empty()) {
        let fields: Vec<_> = fields.into_iter().map(|field| value(field, cells)).collect();
        assert!(fields.iter().all(|field| field.is_some() == fields[0].is_some()), "{fields:?}");
        return fields.into_iter().collect::<Option<Vec<_>>>().map(|fields| ty.assemble(fields));
    }
    let text = cells.next().filter(|cell| !cell.is_empty())?;
    Some(match ty {
        Type::Bool => Value::Bool(text.parse().unwrap()),
        Type::Float32 => Value::Float32(text.parse().unwrap()),
        Type::Float64 => Value::Float64(text.parse().unwrap()),
        Type::Int(_) | Type::UInt(_) => Value::Int(text.parse().unwrap()),
        Type::Enum(declared) => declared.with_name(text).unwrap_or_else(|| panic!("{text} is no {ty}")),
        Type::Tuple(_) | Type::Array(..) | Type::Struct(_) => Value::tuple([]),
    })
}

/// The same for an output with parameters, whose cells each list all instances.
fn listed<'a>(output: &Stream, cells: &mut impl Iterator<Item = &'a str>) -> Vec<(Vec<Value>, Value)> {
    let items =
        |cell: &'a str| Vec::from_iter(cell.split_terminator(';').map(|item| item.split_once('=').unwrap()));
    let fields = Vec::from_iter(cells.take(output.ty.columns("").len()).map(items));
    let instances = fields[0].iter().enumerate().map(|(at, (key, _))| {
        let parts = &mut key.split('/');
        let key = output.parameters.iter().map(|&ty| value(ty, parts).unwrap());
        (key.collect(), value(output.ty, &mut fields.iter().map(|field| field[at].1)).unwrap())
    });
    instances.collect()
}

/// The key of an alarm of the trigger with this number, from the flat list that JSON has for it.
fn key(spec: &Spec, number: usize, list: &Json) -> Vec<Value> {
    let trigger = spec.streams.iter().find(|stream| stream.name == format!("trigger#{number}")).unwrap();
    let text = |item: &Json| item.as_str().map_or_else(|| item.to_string(), str::to_owned);
    let texts = Vec::from_iter(list.as_array().into_iter().flatten().map(text));
    let mut cells = texts.iter().map(String::as_str);
    let key = trigger.parameters.iter().map(|&ty| value(ty, &mut cells).unwrap()).collect();
    assert_eq!(cells.next(), None, "{list}");
    key
}

/// Checks the alarms and faults of `run` against `expected`, and returns that with the times and values of `run`.
pub fn replay(spec: &Spec, calls: &[Call], expected: &[Verdict]) -> Vec<Verdict> {
    let log = timed::csv(spec, calls);
    let (folder, context) = (Folder::new(&spec.text, &log), format!("\n{}\n{log}", spec.text));
    let run = |format| folder.run(&["--timed", "--time", "@1", "--start", "0", "--format", format]);

    let (outcome, mut alarms, mut faults) = (run("jsonl"), Vec::new(), Vec::new());
    for line in outcome.stdout.lines() {
        let object: Json = serde_json::from_str(line).unwrap();
        let time = object["at"].as_u64().unwrap();
        if let Some(stream) = object["stream"].as_str() {
            faults.push((time, stream.to_owned()));
            continue;
        }
        let number = object["trigger"].as_u64().unwrap() as usize;
        let key = reference::timed::key_text(&key(spec, number, &object["key"]));
        alarms.push((time, (number, key + object["message"].as_str().unwrap())));
    }
    assert_eq!(outcome.status, Some(i32::from(!outcome.stdout.is_empty())), "{}{context}", outcome.stderr);
    let wanted = expected.iter().flat_map(|each| each.alarms.iter().map(|alarm| (each.time, alarm.clone())));
    assert_eq!(alarms, Vec::from_iter(wanted), "{context}");
    let wanted = expected.iter().flat_map(|each| each.faults.iter().map(|name| (each.time, name.clone())));
    assert_eq!(without_repeats(spec, faults), without_repeats(spec, wanted.collect()), "{context}");

    let table = run("csv").stdout;
    assert_eq!(table.lines().count(), expected.len() + 1, "{context}");
    let verdicts = table.lines().skip(1).zip(expected).map(|(row, expected)| {
        let mut cells = row.split(',');
        let time = cells.next().unwrap();
        let (whole, fraction) = time.split_once('.').unwrap_or((time, ""));
        let (mut outputs, mut instances) = (Vec::new(), Vec::new());
        for output in spec.streams.iter().filter(|stream| stream.role == Role::Output) {
            match output.is_shown() {
                true => outputs.push(value(output.ty, &mut cells)),
                false => instances.push(listed(output, &mut cells)),
            }
        }
        Verdict {
            time: format!("{whole}{fraction:0<9}").parse().unwrap(),
            outputs,
            instances,
            ..expected.clone()
        }
    });
    verdicts.collect()
}

#[track_caller]
pub fn assert_same(found: &[Verdict], expected: &[Verdict], spec: &Spec) {
    assert_eq!(found.len(), expected.len(), "{}", spec.text);
    found.iter().zip(expected).for_each(|(found, expected)| assert_eq!(found, expected, "{}", spec.text));
}

#[test]
fn run_agrees_with_the_reference_and_bit_for_bit_with_compiled_monitors() {
    let samples = timed_sample_specs().into_iter().map(|(_, spec)| spec);
    let specs: Vec<Spec> = samples.chain(random::seeds(0..sweep(30, 200)).map(random::timed_spec)).collect();
    let monitors = Monitors::build("run-timed", &specs, Build::default());
    let (mut floats, mut alarms, mut late) = (0, 0, 0);
    for (index, spec) in specs.iter().enumerate() {
        let rng = &mut Rng::with_seed(index as u64);
        for events in [0, 3, 20, 200] {
            monitors.check_calls(index, &random::calls(rng, spec, events));
        }
        for events in [index % 6, 100] {
            let calls = random::log(rng, spec, events);
            let reference = reference::timed::replies(spec, &calls);
            let expected: Vec<Verdict> = reference.verdicts().cloned().collect();
            let mut found = replay(spec, &calls, &expected);
            let compiled = monitors.drive(index, &calls).into_iter().flat_map(|reply| reply.verdicts);
            assert_same(&found, &Vec::from_iter(compiled), spec);
            reference.regroup(&mut found);
            assert_same(&found, &expected, spec);
            for verdict in &found {
                floats += verdict
                    .outputs
                    .iter()
                    .filter(|value| matches!(value, Some(Value::Float32(_) | Value::Float64(_))))
                    .count();
                alarms += verdict.alarms.len();
                late += verdict.faults.iter().filter(|fault| *fault == "time").count();
            }
        }
        if cfg!(target_pointer_width = "64") {
            let explained =
                Outcome::of(&mut Folder::new(&spec.text, "").lola(&["explain", "--timed", "spec.lola"]))
                    .stdout;
            let size = format!("monitor: {} bytes", monitors.size(index));
            assert!(explained.contains(&size), "no {size:?} in\n{explained}\n{}", spec.text);
        }
    }
    println!("{floats} floats, {alarms} alarms, {late} late events");
    assert!(floats.min(alarms).min(late) > sweep(75, 500));
}

#[test]
fn run_agrees_with_the_reference_on_temporal_operators_and_functions() {
    for seed in random::seeds(0..sweep(20, 100)) {
        let spec = random::timed_temporal_spec(seed);
        let calls = random::log(&mut Rng::with_seed(seed), &spec, 60);
        let reference = reference::timed::replies(&spec, &calls);
        let expected: Vec<Verdict> = reference.verdicts().cloned().collect();
        let mut found = replay(&spec, &calls, &expected);
        reference.regroup(&mut found);
        assert_same(&found, &expected, &spec);
    }
}
