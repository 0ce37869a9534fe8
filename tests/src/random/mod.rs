//! Seeded random specs and traces. A spec is grown as a typed tree and then printed, so that the
//! reference's answer owes nothing to the compiler's parser or inference.

mod calls;
mod clause;
mod expression;
mod idiom;
mod instance;
mod print;
mod spelling;
mod sugar;
mod temporal;
mod timed;
mod trace;
mod tuple;
mod window;

pub use calls::{calls, log};
pub use fastrand::Rng;
pub use instance::{instance_spec, instance_tuple_spec};
pub use temporal::temporal_spec;
pub use timed::{mispaced_spec, timed_spec, timed_spec_of_shape, timed_temporal_spec};
pub use trace::{calm_trace, feeds, slow_trace, trace, value};
pub use tuple::{timed_tuple_spec, tuple_spec};
pub use window::windowed_spec;

use crate::model::{Expr, Role, Spec, Stream};
use crate::{Type, Value, reference};
use std::ops::Range;

/// What a random spec may hold.
#[derive(Clone, Debug)]
pub struct Shape {
    pub inputs: usize,
    pub outputs: usize,
    /// Triggers and assumptions.
    pub triggers: usize,
    /// Levels of operators in an expression, roughly.
    pub depth: u32,
    /// The number types. Bool is always there.
    pub types: Vec<Type>,
    /// The greatest offset into the past, and into the future. Cycles can ask for more of the past.
    pub past: i64,
    pub future: i64,
    /// Whether a stream may depend on itself.
    pub cycles: bool,
    /// Whether `**`, `%` on floats and the functions of libm occur.
    pub math: bool,
    /// Whether the spec is to be mostly quiet on the calm stretches of [`calm_trace`].
    pub calm: bool,
}

impl Shape {
    pub fn random(rng: &mut Rng) -> Self {
        let mut types = Type::all();
        types.retain(|&ty| ty != Type::Bool);
        rng.shuffle(&mut types);
        // With few types, most streams can read each other.
        types.truncate(pick(rng, &[1, 2, 2, 3, 4]));
        Self {
            inputs: pick(rng, &[0, 1, 1, 2, 2, 2, 3, 3, 3, 4, 4, 5]),
            outputs: rng.usize(1..=7),
            triggers: rng.usize(0..=3),
            depth: rng.u32(1..=4),
            types,
            past: pick(rng, &[0, 1, 2, 3, 3, 5, 12, 40, 90]),
            future: pick(rng, &[0, 0, 1, 1, 2, 3, 12, 30]),
            cycles: rng.u8(..3) > 0,
            math: rng.bool(),
            calm: rng.bool(),
        }
    }
}

/// A valid spec of a random shape. The same seed gives the same spec.
pub fn spec(seed: u64) -> Spec {
    let mut rng = Rng::with_seed(seed);
    let shape = Shape::random(&mut rng);
    spec_of_shape(&mut rng, &shape)
}

pub fn spec_of_shape(rng: &mut Rng, shape: &Shape) -> Spec {
    Grower::new(rng.fork(), shape).grow(rng)
}

/// `range`, or other seeds if `LOLA_SEED=N` is set, or `N` of them with `LOLA_SPECS=N`.
pub fn seeds(range: Range<u64>) -> Range<u64> {
    let setting = |name| std::env::var(name).ok().map(|number| number.parse::<u64>().expect("a number"));
    let start = setting("LOLA_SEED").unwrap_or(0) * 10_000 + range.start;
    start..start + setting("LOLA_SPECS").unwrap_or(range.end - range.start)
}

/// The size of a random sweep: `quick`, or `long` if `LOLA_LONG` is set, as `tests/all --long` does.
pub fn sweep<T>(quick: T, long: T) -> T {
    if std::env::var_os("LOLA_LONG").is_some_and(|value| !value.is_empty()) { long } else { quick }
}

fn pick<T: Copy>(rng: &mut Rng, choices: &[T]) -> T {
    choices[rng.usize(..choices.len())]
}

/// Names that Rust or the generated code has another use for, and that Lola allows.
const AWKWARD_NAMES: [&str; 24] = [
    "self",
    "Self",
    "type",
    "fn",
    "gen",
    "step",
    "now",
    "memory",
    "inputs",
    "verdict",
    "extra",
    "min",
    "int",
    "select",
    "Some",
    "None",
    "int8",
    "shared_0",
    "trigger_0",
    "s0_1",
    "s1_ring",
    "iffy",
    "order",
    "_",
];

struct Grower<'a> {
    rng: Rng,
    shape: &'a Shape,
    spec: Spec,
    /// Every access goes to a lower (time, rank), so every cycle has a negative weight.
    times: Vec<i64>,
    ranks: Vec<usize>,
    /// The stream being defined, or none for a constant.
    reader: Option<usize>,
    /// Expressions grown so far, to be repeated.
    grown: Vec<Expr>,
    /// Only where windows may occur.
    windows: Option<window::Windows>,
    /// Only in a timed spec.
    timing: Option<timed::Timing>,
    /// Only where temporal operators and functions may occur.
    operands: Option<temporal::Operands>,
    /// Only where instances and formatted messages may occur.
    families: Option<instance::Families>,
}

impl<'a> Grower<'a> {
    fn new(mut rng: Rng, shape: &'a Shape) -> Self {
        let mut roles = vec![Role::Input; shape.inputs];
        roles.extend(vec![Role::Output; shape.outputs]);
        roles.extend((0..shape.triggers).map(|index| Role::Trigger {
            message: format!(
                "{} {index}",
                pick(&mut rng, &["Too low.", "a \"b\" \\ c", "Höhe\n\t{}", "// */"])
            ),
            is_assumption: rng.u8(..4) == 0,
        }));
        let mut ranks: Vec<usize> = (0..roles.len()).collect();
        rng.shuffle(&mut ranks);
        let roles: Vec<Role> = ranks.iter().map(|&rank| roles[rank].clone()).collect();
        let times =
            roles.iter().map(|_| rng.i64(0..=shape.future.min(shape.past)) * rng.i64(0..=1)).collect();
        let mut names = AWKWARD_NAMES.to_vec();
        rng.shuffle(&mut names);
        let mut grower = Self {
            rng,
            shape,
            spec: Spec::default(),
            times,
            ranks,
            reader: None,
            grown: Vec::new(),
            windows: None,
            timing: None,
            operands: None,
            families: None,
        };
        let mut triggers = 0;
        for (index, role) in roles.into_iter().enumerate() {
            let (name, ty) = if let Role::Trigger { .. } = role {
                triggers += 1;
                (format!("trigger#{}", triggers - 1), Type::Bool)
            } else {
                let awkward = names.pop_if(|_| grower.chance(12));
                let ty = if grower.chance(20) { Type::Bool } else { grower.number_type() };
                (awkward.map_or_else(|| format!("s{index}"), str::to_owned), ty)
            };
            grower.spec.streams.push(Stream::new(name, ty, role));
        }
        grower
    }

    /// A spec that is not timed. `rng` chooses its spellings.
    fn grow(mut self, rng: &mut Rng) -> Spec {
        self.grow_constants();
        (0..self.spec.streams.len()).for_each(|stream| self.define(stream));
        if self.shape.calm {
            self.calm_down();
        }
        print::print(&mut self.spec, rng);
        self.spec
    }

    /// Gives some of `names` to inputs and outputs, to about one in `rarity`.
    fn rename(&mut self, rng: &mut Rng, names: &[&str], rarity: u8) {
        let mut names = names.to_vec();
        rng.shuffle(&mut names);
        for stream in
            self.spec.streams.iter_mut().filter(|stream| !matches!(stream.role, Role::Trigger { .. }))
        {
            names
                .pop_if(|_| rng.u8(..rarity) == 0)
                .into_iter()
                .for_each(|name| name.clone_into(&mut stream.name));
        }
    }

    fn start(&mut self, stream: usize) {
        self.reader = Some(stream);
        self.operands.iter_mut().for_each(temporal::Operands::refill);
    }

    fn chance(&mut self, percent: u8) -> bool {
        self.rng.u8(..100) < percent
    }

    fn number_type(&mut self) -> Type {
        pick(&mut self.rng, &self.shape.types)
    }

    fn grow_constants(&mut self) {
        for _ in 0..self.rng.usize(0..=3) {
            let (ty, depth) = (self.number_type(), self.rng.u32(0..=2));
            let expr = self.expr(ty, depth);
            if reference::constant(&self.spec, &expr).is_some() {
                self.spec.constants.push(expr);
            }
        }
    }

    fn define(&mut self, stream: usize) {
        let Stream { ty, ref role, .. } = self.spec.streams[stream];
        if *role != Role::Input {
            let may_recur = self.shape.cycles && *role == Role::Output;
            self.start(stream);
            let recurrence = (may_recur && self.chance(35)).then(|| self.recurrence(stream, ty));
            let expr = recurrence.unwrap_or_else(|| self.expr(ty, self.shape.depth));
            self.spec.streams[stream].expr = Some(expr);
        }
    }

    /// Defines anew each stream that raises an alarm or faults in the middle of a calm trace.
    fn calm_down(&mut self) {
        let length = 40 + 2 * (self.shape.past + self.shape.future) as usize;
        let trace = (0..length).map(|_| trace::calm_row(&mut self.rng, &self.spec)).collect();
        for _ in 0..12 {
            let evaluation = reference::evaluate(&self.spec, &trace);
            let middle = length / 2 - 15..length / 2 + 15;
            let is_noisy = |&stream: &usize| {
                let alarm = match self.spec.streams[stream].role {
                    Role::Trigger { is_assumption, .. } => Some(Value::Bool(!is_assumption)),
                    _ => None,
                };
                let owned =
                    evaluation.faults.iter().zip(&evaluation.owners).filter(|(_, owner)| **owner == stream);
                owned.into_iter().any(|(faults, _)| faults[middle.clone()].contains(&true))
                    || evaluation.values[stream][middle.clone()].iter().any(|&value| Some(value) == alarm)
            };
            let noisy: Vec<usize> = (0..self.spec.streams.len()).filter(is_noisy).collect();
            if noisy.is_empty() {
                break;
            }
            noisy.into_iter().for_each(|stream| self.define(stream));
        }
    }

    /// The greatest offset at which the current stream may read `stream`, if it may at all.
    fn latest_offset(&self, stream: usize) -> Option<i64> {
        let reader = self.reader?;
        let is_earlier = self.ranks[stream] < self.ranks[reader];
        if self.is_inexact(stream) {
            return None;
        }
        if self.timing.is_some() {
            return self.is_in_step(stream).then_some(if is_earlier || self.closes_with(stream) {
                0
            } else {
                -1
            });
        }
        match self.spec.streams[stream].role {
            Role::Trigger { .. } | Role::Operand(_) => None,
            Role::Input => Some(self.shape.future),
            Role::Output if self.shape.cycles && self.spec.streams[reader].role == Role::Output => {
                Some(self.times[reader] - self.times[stream] - i64::from(!is_earlier) - self.shift())
            }
            Role::Output => is_earlier.then_some(self.shape.future),
        }
    }
}
