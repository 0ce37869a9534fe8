//! Grows the streams of a spec, and whole specs that are not timed.

use super::seed::{Rng, pick};
use super::shape::Shape;
use super::state::{Composites, Families, Operands, Signals, Timing, TriggerLoop, Windows};
use super::{print, trace};
use crate::model::{Expr, Role, Spec, Stream};
use crate::{Type, Value, reference};

/// A valid spec of a random shape. The same seed gives the same spec.
pub fn spec(seed: u64) -> Spec {
    let mut rng = Rng::with_seed(seed);
    let shape = Shape::random(&mut rng);
    spec_of_shape(&mut rng, &shape)
}

pub fn spec_of_shape(rng: &mut Rng, shape: &Shape) -> Spec {
    Grower::new(rng.fork(), shape).grow(rng)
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

/// A spec that is being generated. The other files of this folder add a method for each construct.
pub(super) struct Grower<'a> {
    pub rng: Rng,
    pub shape: &'a Shape,
    pub spec: Spec,
    /// By stream, a time and a rank. Every access goes to a lower (time, rank), so every cycle has a negative weight.
    pub times: Vec<i64>,
    pub ranks: Vec<usize>,
    /// The stream being defined, or none for a constant.
    pub reader: Option<usize>,
    /// Expressions grown so far, to be repeated.
    pub grown: Vec<Expr>,
    /// `None` unless windows may occur.
    pub windows: Option<Windows>,
    /// `None` unless the spec is timed.
    pub timing: Option<Timing>,
    /// `None` unless temporal operators and functions may occur.
    pub operands: Option<Operands>,
    /// `None` unless instances and formatted messages may occur.
    pub families: Option<Families>,
    /// `None` unless arrays, structs, enums and parameters may occur.
    pub composites: Option<Composites>,
    /// `None` unless signals, timers and requirements may occur.
    pub signals: Option<Signals>,
}

impl<'a> Grower<'a> {
    pub(super) fn new(mut rng: Rng, shape: &'a Shape) -> Self {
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
            composites: None,
            signals: None,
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

    /// Grows a spec that is not timed. `rng` chooses its spellings.
    pub(super) fn grow(mut self, rng: &mut Rng) -> Spec {
        self.grow_constants();
        (0..self.spec.streams.len()).for_each(|stream| self.define(stream));
        if self.shape.calm {
            self.calm_down();
        }
        self.finish(rng)
    }

    /// Prints the spec, and then writes out its `for`.
    pub(super) fn finish(mut self, rng: &mut Rng) -> Spec {
        let trigger_loop = self.composites.and_then(|composites| composites.trigger_loop);
        print::print(&mut self.spec, trigger_loop.as_ref(), rng);
        if let Some(TriggerLoop { body, indices }) = trigger_loop {
            self.spec.repeat_triggers(body, indices);
        }
        self.spec
    }

    /// Gives some of `names` to inputs and outputs, to about one in `rarity`.
    pub(super) fn rename(&mut self, rng: &mut Rng, names: &[&str], rarity: u8) {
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

    pub(super) fn start(&mut self, stream: usize) {
        self.reader = Some(stream);
        self.operands.iter_mut().for_each(Operands::refill);
    }

    pub(super) fn chance(&mut self, percent: u8) -> bool {
        self.rng.u8(..100) < percent
    }

    pub(super) fn number_type(&mut self) -> Type {
        pick(&mut self.rng, &self.shape.types)
    }

    pub(super) fn grow_constants(&mut self) {
        for _ in 0..self.rng.usize(0..=3) {
            let ty = if self.composites.is_some() { self.any_type() } else { self.number_type() };
            let depth = self.rng.u32(0..=2);
            let expr = self.expr(ty, depth);
            if reference::constant(&self.spec, &expr).is_some() {
                self.spec.constants.push(expr);
            }
        }
    }

    pub(super) fn define(&mut self, stream: usize) {
        let Stream { ty, ref role, .. } = self.spec.streams[stream];
        if *role != Role::Input {
            let may_recur = self.shape.cycles && *role == Role::Output;
            self.start(stream);
            let recurrence = (may_recur && self.chance(35)).then(|| self.recurrence(stream, ty));
            let expr = recurrence.or_else(|| self.requirement(stream));
            let expr = expr.unwrap_or_else(|| self.expr(ty, self.shape.depth));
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
    pub(super) fn latest_offset(&self, stream: usize) -> Option<i64> {
        let reader = self.reader?;
        let is_earlier = self.ranks[stream] < self.ranks[reader];
        if self.is_inexact(stream) {
            return None;
        }
        if self.is_in_signal() {
            let Stream { role, .. } = &self.spec.streams[stream];
            let has_name = matches!(role, Role::Input | Role::Output) && self.family(stream).is_none();
            return (has_name && (is_earlier || stream == reader)).then_some(if is_earlier { 0 } else { -1 });
        } else if self.timing.is_some() {
            return self.is_synchronous(stream).then_some(if is_earlier || self.closes_with(stream) {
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
