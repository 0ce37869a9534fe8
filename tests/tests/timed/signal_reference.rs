//! The reference gives the answers in tests/specs/signals, which were computed independently of it. Each spec is
//! built here as a tree, since the compiler's front end rewrites requirements.

use lola_tests::model::{
    Binary, Bounds, Clause, Expr, Form, Kind, Over, Pacing, Period, Purpose, Read, Role, Stream, Temporal,
    Unary, Using, Window,
};
use lola_tests::timed::Call;
use lola_tests::{Spec, Type, Value, reference, workspace_dir};
use serde_json::Value as Json;

struct Builder(Spec);

impl Builder {
    fn new() -> Self {
        Self(Spec { is_timed: true, ..Spec::default() })
    }

    /// Gives the stream's plain name.
    fn add(&mut self, stream: Stream) -> Expr {
        let name = Expr::access(stream.ty, self.0.streams.len(), 0, None);
        self.0.streams.push(stream);
        name
    }

    fn input(&mut self, name: &str, ty: Type) -> Expr {
        self.add(Stream::new(name, ty, Role::Input))
    }

    fn signal(&mut self, name: &str, expr: Expr) -> Expr {
        let stream = Stream::new(name, expr.ty, Role::Output);
        self.add(Stream { expr: Some(expr), is_signal: true, ..stream })
    }

    fn periodic(&mut self, stream: Stream, hertz: u128, value: Expr) -> Expr {
        let pacing = Some(Pacing::Period(Period::new(1_000_000_000, hertz)));
        let clause = Clause { purpose: Purpose::Eval, pacing, filter: None, value };
        self.add(Stream { clauses: vec![clause], ..stream })
    }

    /// `parts` are what follows `while`, `upon`, and `within`, `for` or `until`.
    fn require(&mut self, form: Form, parts: [Option<&Expr>; 3], condition: Expr) {
        let [scope, cause, end] = parts.map(|part| part.cloned().map(Box::new));
        let kind = Kind::Require { form, scope, cause, end, condition: Box::new(condition) };
        self.add(Stream { expr: Some(condition_of(kind)), is_signal: true, ..trigger() });
    }
}

fn trigger() -> Stream {
    Stream::new("trigger", Type::Bool, Role::Trigger { message: String::new(), is_assumption: false })
}

fn condition_of(kind: Kind) -> Expr {
    Expr { ty: Type::Bool, kind }
}

fn number(ty: Type, value: i128) -> Expr {
    Expr::literal(ty, ty.nearest(value))
}

fn millis(count: i128) -> Expr {
    number(Type::UInt(64), count * 1_000_000)
}

fn with(left: &Expr, op: Binary, right: i128) -> Expr {
    Expr::binary(op, left.clone(), number(left.ty, right))
}

fn not(operand: Expr) -> Expr {
    Expr::unary(Type::Bool, Unary::Not, operand)
}

fn held(operand: Expr, length: i128) -> Expr {
    condition_of(Kind::Held(Box::new([operand, millis(length)])))
}

fn past(op: Temporal, operand: Expr) -> Expr {
    condition_of(Kind::Temporal(op, Bounds::None, vec![operand]))
}

fn value(ty: Type, json: &Json) -> Value {
    match ty {
        Type::Bool => Value::Bool(json.as_bool().unwrap()),
        Type::Float32 => Value::Float32(json.as_str().unwrap().parse().unwrap()),
        _ => Value::Int(json.as_i64().unwrap().into()),
    }
}

fn values<'a>(streams: impl Iterator<Item = &'a Stream>, object: &Json) -> Vec<Option<Value>> {
    streams.map(|stream| Some(value(stream.ty, object.get(&stream.name)?))).collect()
}

fn items(list: &Json) -> &[Json] {
    list.as_array().unwrap()
}

/// The answers leave out each verdict that has nothing in it.
fn assert_answers(name: &str, Builder(spec): Builder) {
    let text = std::fs::read_to_string(workspace_dir().join(format!("tests/specs/signals/{name}.json")));
    let case: Json = serde_json::from_str(&text.unwrap()).unwrap();
    let mut verdicts = 0;
    for run in items(&case["runs"]) {
        let accept =
            |event: &Json| Call::Accept(event[0].as_u64().unwrap(), values(spec.inputs(), &event[1]));
        let mut calls = Vec::from_iter(items(&run["events"]).iter().map(accept));
        calls.push(Call::Advance(run["end"].as_u64().unwrap()));
        let replies = reference::timed::replies(&spec, &calls);
        let found = replies.verdicts().map(|verdict| {
            let numbers = Vec::from_iter(verdict.alarms.iter().map(|(number, _)| *number as u64));
            (verdict.time, verdict.outputs.clone(), numbers, verdict.faults.clone())
        });
        let found = found.filter(|(_, outputs, numbers, faults)| {
            outputs.iter().flatten().count() + numbers.len() + faults.len() > 0
        });
        let expected = Vec::from_iter(items(&run["verdicts"]).iter().map(|verdict| {
            let numbers = Vec::from_iter(items(&verdict[2]).iter().map(|number| number.as_u64().unwrap()));
            let faults =
                Vec::from_iter(items(&verdict[3]).iter().map(|name| name.as_str().unwrap().to_owned()));
            (verdict[0].as_u64().unwrap(), values(spec.outputs(), &verdict[1]), numbers, faults)
        }));
        verdicts += expected.len();
        assert_eq!(Vec::from_iter(found), expected, "{calls:?}");
    }
    assert!(verdicts > 0);
}

#[test]
fn patterns() {
    let mut spec = Builder::new();
    let [armed, lost, home] = ["armed", "lost", "home"].map(|name| spec.input(name, Type::Bool));
    let mode = spec.input("mode", Type::UInt(8));
    spec.require(Form::Always, [Some(&armed), None, None], with(&mode, Binary::Ne, 7));
    spec.require(Form::Immediately, [None, Some(&lost), None], armed.clone());
    spec.require(Form::Within, [Some(&armed), Some(&lost), Some(&millis(200))], with(&mode, Binary::Ge, 4));
    spec.require(Form::For, [Some(&armed), Some(&lost), Some(&millis(350))], with(&mode, Binary::Ge, 2));
    spec.require(Form::Until, [None, Some(&lost), Some(&home)], with(&mode, Binary::Ge, 2));
    assert_answers("patterns", spec);
}

#[test]
fn timers() {
    let mut spec = Builder::new();
    let is_high = with(&spec.input("current", Type::Float32), Binary::Gt, 3);
    let fix = spec.input("fix", Type::UInt(8));
    spec.require(Form::Always, [None; 3], not(held(is_high.clone(), 200)));
    spec.require(Form::Always, [None; 3], not(condition_of(Kind::Silent(Box::new([fix, millis(500)])))));
    let was_high = past(Temporal::Once, is_high.clone());
    spec.signal("lately", Expr::binary(Binary::And, was_high, not(held(not(is_high), 350))));
    assert_answers("timers", spec);
}

#[test]
fn two_sensors() {
    let mut spec = Builder::new();
    let [motor, battery] = ["motor", "battery"].map(|name| spec.input(name, Type::Float32));
    let both = |join, op| Expr::binary(join, with(&motor, op, 5), with(&battery, op, 6));
    let hot = spec.signal("hot", both(Binary::Or, Binary::Gt));
    spec.signal("warmer", Expr::choice(hot, motor.clone(), battery.clone()));
    spec.require(Form::Always, [None; 3], both(Binary::And, Binary::Le));
    assert_answers("two_sensors", spec);
}

#[test]
fn with_periods() {
    let mut spec = Builder::new();
    let volts = spec.input("volts", Type::Int(16));
    let armed = spec.input("armed", Type::Bool);
    let window = Window { over: Over::Nanos(1_000_000_000), is_exact: false, using: Using::Average };
    let average = Expr::read(volts.ty, 0, Read::Window(window), Some(number(volts.ty, 7)));
    let mean = spec.periodic(Stream::new("mean", volts.ty, Role::Output), 3, average);
    let low = spec.signal("low", held(Expr::binary(Binary::And, armed, with(&mean, Binary::Lt, 4)), 1000));
    let byte = Type::UInt(8);
    let before = Expr::access(byte, spec.0.streams.len(), -1, Some(number(byte, 0)));
    let rises = Expr::unary(byte, Unary::FromBool, past(Temporal::Rise, low.clone()));
    spec.signal("episodes", Expr::binary(Binary::Add, with(&before, Binary::Min, 99), rises));
    spec.signal("share", Expr::binary(Binary::Div, number(volts.ty, 100), volts.clone()));
    spec.require(
        Form::Within,
        [None, Some(&low), Some(&millis(1000))],
        held(with(&volts, Binary::Gt, 3), 100),
    );
    let was_low = Expr::read(Type::Bool, low.stream().unwrap(), Read::Hold, Some(number(Type::Bool, 0)));
    spec.periodic(trigger(), 2, was_low);
    assert_answers("with_periods", spec);
}
