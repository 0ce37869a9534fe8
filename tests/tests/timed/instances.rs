//! What the reference says of instances, stated by hand, and what the random specs with them hold.

use lola_tests::model::{
    Binary, Clause, Expr, Kind, Over, Pacing, Period, Purpose, Read, Role, Stream, Using, Window,
};
use lola_tests::random::{self, Rng};
use lola_tests::timed::{self, Call};
use lola_tests::{Spec, Type, Value, reference};

const INT: Type = Type::Int(8);
/// The inputs of each spec here.
const KEY: usize = 0;
const GONE: usize = 1;
/// The first stream after them.
const FIRST: usize = 2;

fn name(stream: usize) -> Expr {
    Expr::access(INT, stream, 0, None)
}

fn number(value: i128) -> Expr {
    Expr::literal(INT, Value::Int(value))
}

fn id() -> Expr {
    Expr { ty: INT, kind: Kind::Key(0) }
}

fn equal(left: Expr, right: Expr) -> Option<Expr> {
    Some(Expr::binary(Binary::Eq, left, right))
}

fn window(stream: usize, over: Over, using: Using) -> Expr {
    Expr::read(INT, stream, Read::Window(Window { over, is_exact: false, using }), Some(number(-1)))
}

fn spawn(key: Vec<Expr>) -> Clause {
    Clause {
        purpose: Purpose::Spawn,
        pacing: Some(Pacing::Input(KEY)),
        filter: None,
        value: Expr::tuple(key),
    }
}

fn eval(pacing: Option<Pacing>, filter: Option<Expr>, value: Expr) -> Clause {
    Clause { purpose: Purpose::Eval, pacing, filter, value }
}

fn close(filter: Option<Expr>) -> Clause {
    Clause { purpose: Purpose::Close, ..eval(None, filter, Expr::literal(Type::Bool, Value::Bool(true))) }
}

fn output(name: &str, clauses: Vec<Clause>) -> Stream {
    let spawn = clauses.iter().find(|clause| clause.purpose == Purpose::Spawn);
    let parameters = spawn.iter().flat_map(|spawn| spawn.value.children()).map(|part| part.ty).collect();
    Stream { clauses, parameters, ..Stream::new(name, INT, Role::Output) }
}

fn at_events(name: &str, value: Expr) -> Stream {
    output(name, vec![eval(Some(Pacing::EveryEvent), None, value)])
}

/// Counts the events of each key, until it is gone.
fn heard() -> Stream {
    let before = Expr::access(INT, FIRST, -1, Some(number(0))).at(vec![id()]);
    let counts = eval(None, equal(name(KEY), id()), Expr::binary(Binary::Add, before, number(1)));
    output("heard", vec![counts, spawn(vec![name(KEY)]), close(equal(name(GONE), id()))])
}

/// Each verdict that holds something, for events of a time, a key and a key that is gone, where 0 is none.
fn told(streams: Vec<Stream>, events: &[(u64, i128, i128)], end: u64) -> Vec<String> {
    let inputs = ["key", "gone"].map(|name| Stream::new(name, INT, Role::Input));
    let spec =
        Spec { streams: inputs.into_iter().chain(streams).collect(), is_timed: true, ..Spec::default() };
    let calls = events.iter().map(|&(time, key, gone)| {
        Call::Accept(time, [key, gone].map(|value| (value != 0).then_some(Value::Int(value))).into())
    });
    let expected = reference::timed::replies(&spec, &Vec::from_iter(calls.chain([Call::Advance(end)])));
    let lines = expected.verdicts().filter_map(|verdict| {
        let values = verdict.outputs.iter().flatten().map(|value| format!(" {value}"));
        let alarms = verdict.alarms.iter().map(|(_, text)| format!(" [{text}]"));
        let rest: String =
            values.chain(alarms).chain(verdict.faults.iter().map(|name| format!(" !{name}"))).collect();
        (!rest.is_empty()).then(|| format!("{}:{rest}", verdict.time))
    });
    lines.collect()
}

#[test]
fn an_instance_has_its_own_history_until_the_instant_after_its_close() {
    let of_seven = Expr::read(INT, FIRST, Read::Hold, Some(number(-1))).at(vec![number(7)]);
    let [all, fresh] = [Over::AllInstances, Over::FreshInstances].map(|over| window(FIRST, over, Using::Sum));
    let streams =
        vec![heard(), at_events("seven", of_seven), at_events("all", all), at_events("fresh", fresh)];
    let events = [(1, 3, 0), (2, 7, 0), (3, 7, 7), (4, 3, 0), (5, 7, 0)];
    assert_eq!(told(streams, &events, 9), ["1: -1 1 1", "2: 1 2 1", "3: 2 3 2", "4: -1 2 2", "5: 1 3 1"]);
}

#[test]
fn a_full_table_is_a_fault_even_at_the_instant_that_frees_a_place() {
    let streams = vec![
        Stream { capacity: Some(2), ..heard() },
        at_events("live", window(FIRST, Over::AllInstances, Using::Count)),
    ];
    let events = [(1, 1, 0), (2, 2, 0), (3, 1, 0), (4, 3, 1), (5, 3, 0)];
    assert_eq!(told(streams, &events, 9), ["1: 1", "2: 2", "3: 2", "4: 2 !heard", "5: 2"]);
    let events = Vec::from_iter((1..=17).map(|key| (key as u64, key, 0)));
    assert_eq!(told(vec![heard()], &events, 20), ["17: !heard"]);
}

#[test]
fn a_local_clock_and_its_windows_start_at_the_spawn() {
    let timer = |pacing| {
        let gone_lately = eval(Some(pacing), None, window(GONE, Over::Nanos(25), Using::Sum));
        vec![output("timer", vec![gone_lately, spawn(Vec::new()), close(equal(name(GONE), number(9)))])]
    };
    let events = [(3, 0, 1), (3, 1, 2), (8, 1, 4), (35, 0, 9)];
    assert_eq!(told(timer(Pacing::Local(Period::new(10, 1))), &events, 99), ["13: 6", "23: 6", "33: 0"]);
    assert_eq!(told(timer(Pacing::Period(Period::new(10, 1))), &events, 99), ["10: 7", "20: 7", "30: 4"]);
}

#[test]
fn a_close_that_reads_its_own_stream_has_that_streams_instants() {
    let next = Expr::binary(Binary::Add, Expr::access(INT, FIRST, -1, Some(number(0))), number(1));
    let ticks = eval(Some(Pacing::Local(Period::new(10, 3))), None, next);
    let streams = vec![output("ticks", vec![ticks, spawn(Vec::new()), close(equal(name(FIRST), number(3)))])];
    assert_eq!(told(streams, &[(1, 1, 0), (11, 1, 0), (20, 1, 0)], 24), ["4: 1", "7: 2", "11: 3", "23: 1"]);
}

#[test]
fn alarms_come_from_the_oldest_instance_first_with_their_arguments() {
    let half = Expr::literal(Type::Float32, Value::Float32(0.5));
    let fires = eval(Some(Pacing::Input(GONE)), None, Expr::tuple(vec![name(GONE), half]));
    let role = Role::Trigger { message: "{} and {{}}".into(), is_assumption: false };
    let trigger = Stream { role, ty: Type::Bool, ..output("trigger#0", vec![fires, spawn(vec![name(KEY)])]) };
    let events = [(1, 5, 0), (2, -3, 9)];
    assert_eq!(told(vec![trigger], &events, 9), ["2: [for 5: 9 and 0.5] [for -3: 9 and 0.5]"]);
}

#[test]
fn a_tuple_has_a_column_for_each_field() {
    let ty = Type::tuple([INT, Type::tuple([Type::Bool, Type::Float32])]);
    let spec = Spec { streams: vec![Stream::new("t", ty, Role::Input)], ..Spec::default() };
    assert_eq!(spec.csv(&vec![vec![ty.nearest(2)]]), "t.0,t.1.0,t.1.1\n2,true,2.0\n");
    let calls = [Call::Accept(0, vec![None]), Call::Accept(0, vec![Some(ty.nearest(0))])];
    assert_eq!(timed::csv(&spec, &calls), "time,t.0,t.1.0,t.1.1\n0.000000000,,,\n0.000000000,0,false,0.0\n");
}

/// The reference panics if a synchronous access finds no value.
#[test]
fn the_random_specs_hold_every_construct_and_bring_it_to_life() {
    let specs: Vec<Spec> = (0..200).map(random::instance_spec).collect();
    let words = [
        "spawn with",
        "spawn @",
        "close when",
        "close @Local(",
        "close @Global(",
        "eval @Local(",
        "eval @Global(",
        "#[capacity",
        "trigger(id0",
        ", id1: ",
        "(id0)",
        "all(where: ",
        "fresh(where: ",
        "(v0).hold(",
        "with 3 / ",
        "over_instances: all",
        "over_instances: fresh",
        "(id0).hold(",
        "(id0).aggregate(over: ",
        "(1).hold(",
        "id0 == ",
        ".format(",
        "{{}}",
        "function",
        "once",
    ];
    for word in words {
        let count = specs.iter().filter(|spec| spec.text.contains(word)).count();
        assert!(count >= 3, "{count} specs have {word}");
    }
    let (mut with_keys, mut with_full_tables, mut with_local_deadlines) = (0, 0, 0);
    for (seed, spec) in (0..).zip(&specs) {
        let calls = random::calls(&mut Rng::with_seed(seed), spec, 40);
        let verdicts =
            |spec: &Spec| Vec::from_iter(reference::timed::replies(spec, &calls).verdicts().cloned());
        let (found, mut roomy) = (verdicts(spec), spec.clone());
        roomy.streams.iter_mut().for_each(|stream| stream.capacity = Some(1000));
        let is_global = |time: u64| {
            let is_due = |period: &Period| {
                (u128::from(time) * period.parts).next_multiple_of(period.nanos) / period.parts == time.into()
            };
            spec.periods().iter().any(is_due)
                || calls.iter().any(|call| matches!(call, Call::Accept(at, _) if at.abs_diff(time) < 2))
        };
        with_keys +=
            usize::from(found.iter().flat_map(|each| &each.alarms).any(|(_, text)| text.starts_with("for ")));
        with_full_tables += usize::from(found != verdicts(&roomy));
        with_local_deadlines += usize::from(found.iter().any(|verdict| !is_global(verdict.time)));
    }
    let counts = [with_keys, with_full_tables, with_local_deadlines];
    assert!(counts.iter().all(|&count| count >= 30), "{counts:?}");
}

#[test]
fn the_random_specs_with_tuples_have_them_in_inputs_and_outputs() {
    let is_tuple = |stream: &Stream| matches!(stream.ty, Type::Tuple(_));
    let specs = (0..25).map(random::tuple_spec);
    let specs =
        Vec::from_iter(specs.filter(|spec| spec.inputs().any(is_tuple) && spec.outputs().any(is_tuple)));
    assert!(specs.len() >= 8, "{}", specs.len());
    assert!(specs.iter().any(|spec| spec.text.contains(".1.0") || spec.text.contains(".1.1")));
    for spec in specs {
        let verdicts = reference::verdicts(&spec, &random::trace(&mut Rng::with_seed(0), &spec, 5));
        assert!(
            verdicts
                .iter()
                .flat_map(|each| &each.outputs)
                .any(|value| matches!(value, Some(Value::Tuple(_))))
        );
    }
}
