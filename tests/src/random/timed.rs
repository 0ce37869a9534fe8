//! Grows timed specs. Every pacing is chosen first, and each clause then reads only what its own allows.

use super::composite::Part;
use super::grower::Grower;
use super::seed::{Rng, pick};
use super::shape::Shape;
use super::state::{Families, Timing};
use super::{print, spelling, temporal};
use crate::model::{Binary, Clause, Expr, Kind, Pacing, Period, Purpose, Read, Role, Spec};
use crate::{Type, Value};

const SECOND: u128 = 1_000_000_000;
/// Periods are these fractions of the spec's unit.
const FRACTIONS: [(u128, u128); 11] =
    [(1, 1), (1, 1), (2, 1), (3, 1), (1, 2), (3, 2), (1, 3), (2, 3), (1, 4), (1, 6), (1, 7)];
/// Names that the code of a timed monitor has another use for, or that look like its keywords.
const AWKWARD_NAMES: [&str; 12] = [
    "at", "window", "window_0", "has_s0", "s1_len", "Instant", "event", "hold", "delta", "gps::fix",
    "gps_fix", "a::b::c",
];

/// The optional parts of the language that a timed spec may have.
#[derive(Clone, Copy, Default)]
pub(super) struct Extras {
    pub operands: bool,
    pub instances: bool,
    pub tuples: bool,
    pub composites: bool,
    /// About how many of the outputs are signals. `None` also leaves out timers and requirements.
    pub percent_signals: Option<u8>,
}

/// A valid spec of a random shape that is timed by its text. No input is named `time`.
pub fn timed_spec(seed: u64) -> Spec {
    let rng = &mut Rng::with_seed(seed);
    let mut shape = Shape::random(rng);
    shape.outputs += 1;
    shape.depth = shape.depth.min(rng.u32(1..=3));
    if seed.is_multiple_of(6) {
        shape.types = vec![pick(rng, &[Type::Float32, Type::Float64])];
    }
    grow(rng, &shape, Extras::default())
}

/// [`timed_spec`] with one pacing changed or left out, or one conjunct of a filter dropped. It may be invalid.
pub fn mispaced_spec(seed: u64) -> Spec {
    let mut spec = timed_spec(seed);
    let rng = &mut Rng::with_seed(!seed);
    let mut clauses: Vec<&mut Clause> =
        spec.streams.iter_mut().flat_map(|stream| &mut stream.clauses).collect();
    rng.shuffle(&mut clauses);
    let other = clauses[clauses.len() - 1].pacing.clone().filter(|_| rng.bool());
    match clauses[0].filter.as_ref().map(|filter| &filter.kind) {
        Some(Kind::Binary(Binary::And, parts)) => clauses[0].filter = Some(parts[rng.usize(..2)].clone()),
        _ => clauses[0].pacing = other,
    }
    print::print(&mut spec, None, rng);
    spec
}

/// As [`timed_spec`], with functions and the operators that look back.
pub fn timed_temporal_spec(seed: u64) -> Spec {
    let rng = &mut Rng::with_seed(seed);
    let shape = temporal::shape(rng);
    grow(rng, &shape, Extras { operands: true, ..Extras::default() })
}

/// Grows a timed spec. It ignores `future`, `cycles` and `calm` of the shape.
pub(super) fn grow(rng: &mut Rng, shape: &Shape, extras: Extras) -> Spec {
    let shape = Shape { future: 0, ..shape.clone() };
    let mut grower = Grower::new(rng.fork(), &shape);
    grower.spec.is_timed = true;
    if extras.operands {
        grower.allow_operands(rng);
    }
    if extras.instances {
        grower.families = Some(Families::default());
    }
    if extras.tuples {
        grower.allow_tuples(40);
    }
    if extras.composites {
        grower.allow_composites(rng);
    }
    if let Some(percent) = extras.percent_signals {
        grower.allow_signals(rng, percent);
    }
    grower.grow_constants();
    grower.allow_windows();
    grower.rename(rng, &AWKWARD_NAMES, 8);
    let mut order: Vec<usize> = (0..grower.spec.streams.len()).collect();
    order.sort_by_key(|&stream| grower.ranks[stream]);
    let unit =
        pick(rng, &[SECOND, SECOND, SECOND, SECOND / 10, 1_000_000, 1000, 10, 100 * SECOND, 86_400 * SECOND]);
    let plans = vec![Vec::new(); order.len()];
    grower.timing = Some(Timing {
        unit,
        plans,
        pacing: Pacing::EveryEvent,
        conjuncts: Vec::new(),
        is_in_filter: false,
        purpose: Purpose::Eval,
    });
    let percent_periodic = pick(rng, &[0, 30, 50, 50, 70, 70, 90]);
    order.iter().for_each(|&stream| grower.plan(stream, percent_periodic));
    order.iter().skip(shape.inputs).for_each(|&stream| grower.grow_clauses(stream));
    grower.finish(rng)
}

impl Grower<'_> {
    fn timing(&self) -> &Timing {
        self.timing.as_ref().expect("a timed spec")
    }

    fn timing_mut(&mut self) -> &mut Timing {
        self.timing.as_mut().expect("a timed spec")
    }

    fn plan(&mut self, stream: usize, percent_periodic: u8) {
        if self.spec.streams[stream].is_signal {
            return;
        }
        let is_periodic = self.chance(percent_periodic);
        let several = if self.chance(20) { self.rng.usize(2..=3) } else { 1 };
        let mut plan = match self.spec.streams[stream].role {
            Role::Input => vec![(Pacing::Input(stream), false)],
            Role::Operand(_) => unreachable!("operands are grown inside their owners"),
            Role::Output => (0..several)
                .map(|_| (self.pacing(is_periodic), self.chance(if several > 1 { 55 } else { 30 })))
                .collect(),
            Role::Trigger { is_assumption: true, .. } => vec![(self.pacing(is_periodic), false)],
            Role::Trigger { .. } => (0..several).map(|_| (self.pacing(is_periodic), true)).collect(),
        };
        if let Some(spawn) = self.plan_family(stream) {
            let is_local = self.chance(70);
            for (pacing, is_filtered) in &mut plan {
                match pacing.period() {
                    Some(period) if is_local => *pacing = Pacing::Local(period),
                    None if spawn.period().is_none() && self.chance(60) => {
                        *pacing = spawn.clone();
                        *is_filtered = true;
                    }
                    _ => {}
                }
            }
        }
        self.timing_mut().plans[stream] = plan;
    }

    /// A random pacing. It is often that of earlier streams, so that a clause can read them.
    pub(super) fn pacing(&mut self, is_periodic: bool) -> Pacing {
        let earlier = self.timing().plans.iter().flatten();
        let earlier =
            earlier.map(|(pacing, _)| pacing.period().map_or_else(|| pacing.clone(), Pacing::Period));
        let earlier: Vec<Pacing> =
            earlier.filter(|pacing| pacing.period().is_some() == is_periodic).collect();
        let mut any = || self.rng.choice(&earlier).cloned();
        match (any().zip(any()), self.rng.u8(..10)) {
            (Some((first, _)), 0..4) => first,
            (Some((first, second)), 4..6) => both(first, second),
            (Some(parts), 6..9) if !is_periodic => Pacing::Either(Box::new(parts.into())),
            _ if !is_periodic => Pacing::EveryEvent,
            _ => loop {
                let (above, below) = pick(&mut self.rng, &FRACTIONS);
                let period = Period::new(self.timing().unit * above, below);
                if !spelling::period_spellings(period).is_empty() {
                    break Pacing::Period(period);
                }
            },
        }
    }

    /// Whether `other` holds at every instant at which `pacing` does.
    fn implies(&self, pacing: &Pacing, other: &Pacing) -> bool {
        match (pacing.period(), other.period()) {
            (Some(own), Some(theirs)) => own.lcm(theirs) == own && pacing.is_local() == other.is_local(),
            (None, None) => (0..1_u32 << self.shape.inputs).all(|inputs| {
                let carries = |input: usize| inputs >> self.ranks[input] & 1 == 1;
                !pacing.holds(&carries) || other.holds(&carries)
            }),
            _ => false,
        }
    }

    /// The conjuncts of a stream that has one clause, if that is grown and paced whenever the reader is.
    fn repeatable(&self, stream: usize) -> Option<Vec<&Expr>> {
        let [(pacing, _)] = &self.timing().plans[stream][..] else { return None };
        let clause = self.spec.streams[stream].clauses.first()?;
        // An operand has the instants of its own stream, so a copy of it can have other values.
        let filter =
            clause.filter.as_ref().filter(|filter| !filter.parts().into_iter().any(Expr::has_operands));
        filter
            .filter(|_| self.is_alive(stream) && self.implies(&self.timing().pacing, pacing))
            .map(Expr::conjuncts)
    }

    /// Whether `stream` has a value whenever the clause that is being grown is evaluated.
    pub(super) fn is_synchronous(&self, stream: usize) -> bool {
        let Timing { plans, pacing, conjuncts, .. } = self.timing();
        let is_repeated = |part: &&Expr| conjuncts.contains(part);
        if self.closes_with(stream) {
            return self.spec.streams[stream].role == Role::Output && self.shares_instants(stream);
        }
        !matches!(self.spec.streams[stream].role, Role::Trigger { .. })
            && self.is_alive(stream)
            && (self.reader == Some(stream)
                || plans[stream]
                    .iter()
                    .any(|(other, is_filtered)| !is_filtered && self.implies(pacing, other))
                || self.repeatable(stream).is_some_and(|parts| parts.iter().all(is_repeated)))
    }

    /// Whether `stream` has an instance for the reader's key whenever the clause that is being grown is evaluated.
    fn is_alive(&self, stream: usize) -> bool {
        let own =
            self.reader.filter(|_| self.purpose() == Purpose::Eval).and_then(|reader| self.family(reader));
        self.family(stream).is_none_or(|family| own == Some(family))
    }

    pub(super) fn purpose(&self) -> Purpose {
        self.timing().purpose
    }

    pub(super) fn is_local(&self) -> bool {
        self.timing().pacing.is_local()
    }

    pub(super) fn is_earlier(&self, stream: usize) -> bool {
        self.reader.is_some_and(|reader| self.ranks[stream] < self.ranks[reader])
    }

    pub(super) fn shares_instants(&self, stream: usize) -> bool {
        self.is_in_signal()
            || self.spec.streams[stream].is_signal
            || self.timing().plans[stream][0].0.period().is_some() == self.timing().pacing.period().is_some()
    }

    pub(super) fn may_hold(&self, stream: usize) -> bool {
        self.is_earlier(stream) || !self.shares_instants(stream) && self.family(stream).is_none()
    }

    /// A length for a window over time, if the clause that is being grown may have one.
    pub(super) fn window_nanos(&mut self) -> Option<u64> {
        let Timing { unit, ref pacing, .. } = *self.timing.as_ref()?;
        let period = pacing.period()?;
        let periods =
            period.nanos * pick(&mut self.rng, &[1, 1, 2, 3, 4, 5, 6, 7, 12, 21, 40]) / period.parts;
        let nanos = match self.rng.u8(..10) {
            0..4 => periods,
            4 => periods + self.rng.u128(0..=2) - 1,
            5 | 6 => unit * self.rng.u128(1..=4),
            7 => unit * self.rng.u128(1..=5) / 10,
            _ => unit * self.rng.u128(1..=60) / 10,
        };
        Some(nanos.max(1) as u64)
    }

    /// `hold`, `get`, `is_fresh` or the time.
    pub(super) fn asynchronous(&mut self, ty: Type, depth: u32) -> Option<Expr> {
        let unit = self.timing.as_ref()?.unit as i128;
        let now = Expr { ty: Type::UInt(64), kind: Kind::Now };
        let how = match self.rng.u8(..12) {
            0 => return Some(now),
            1 => {
                let length = Expr::literal(now.ty, Value::Int(unit * self.rng.i128(1..=40) / 10));
                return Some(Expr::binary(
                    pick(&mut self.rng, &[Binary::Rem, Binary::Div, Binary::Ge]),
                    now,
                    length,
                ));
            }
            2 | 3 => Read::IsFresh,
            4..6 => Read::Get,
            _ => Read::Hold,
        };
        let stream = self.source(ty, |grower, stream| match how {
            Read::Hold => grower.may_hold(stream),
            _ => grower.is_earlier(stream) && grower.shares_instants(stream),
        })?;
        let Part { path, ty: own, .. } = self.part(stream, ty);
        let read = match how {
            Read::IsFresh => Expr::read(Type::Bool, stream, how, None),
            _ => Expr::read(own, stream, how, Some(self.default(own, depth.saturating_sub(1)))),
        };
        Some(read.of_part(path))
    }

    /// Grows an operand with `grow`. Inside a filter it may not rely on the conjuncts before it, since an
    /// operand is evaluated even where they fail.
    pub(super) fn unfiltered<T>(&mut self, grow: impl FnOnce(&mut Self) -> T) -> T {
        let timing = self.timing.as_mut().filter(|timing| timing.is_in_filter);
        let conjuncts = timing.map(|timing| std::mem::take(&mut timing.conjuncts));
        let grown = grow(self);
        conjuncts.into_iter().for_each(|conjuncts| self.timing_mut().conjuncts = conjuncts);
        grown
    }

    /// A bound of time, often the distance between two deadlines.
    pub(super) fn bound_nanos(&mut self) -> Option<u64> {
        let unit = self.timing.as_ref()?.unit as u64;
        Some(self.window_nanos().unwrap_or_else(|| unit * self.rng.u64(0..=12) / 4))
    }

    fn grow_clauses(&mut self, stream: usize) {
        self.start(stream);
        if self.spec.streams[stream].is_signal {
            return self.grow_signal(stream);
        }
        let mut clauses = Vec::new();
        for (pacing, is_filtered) in self.timing().plans[stream].clone() {
            clauses
                .push(self.clause(Purpose::Eval, pacing, is_filtered, |grower| grower.clause_value(stream)));
        }
        clauses.extend(self.spawn_and_close(stream, &clauses));
        self.spec.streams[stream].clauses = clauses;
    }

    pub(super) fn begin_clause(&mut self, purpose: Purpose, pacing: Pacing) {
        self.grown.clear();
        let timing = self.timing_mut();
        timing.purpose = purpose;
        timing.pacing = pacing;
        timing.conjuncts = Vec::new();
    }

    pub(super) fn clause(
        &mut self,
        purpose: Purpose,
        pacing: Pacing,
        is_filtered: bool,
        value: impl FnOnce(&mut Self) -> Expr,
    ) -> Clause {
        self.begin_clause(purpose, pacing.clone());
        self.timing_mut().is_in_filter = true;
        let filter = is_filtered.then(|| self.filter()).flatten();
        self.timing_mut().is_in_filter = false;
        let mut clause = Clause { purpose, pacing: None, filter, value: value(self) };
        clause.filter.iter_mut().chain([&mut clause.value]).for_each(|expr| self.add_keys(expr));
        // The first stream says its pacing, so that the text is timed.
        let is_first = self.reader.is_some_and(|reader| self.ranks[reader] == self.shape.inputs);
        let is_needed = is_first && purpose == Purpose::Eval || self.must_say_pacing(&clause);
        if is_needed || !self.is_inferred(&clause, &pacing) || self.chance(15) {
            clause.pacing = Some(pacing);
        }
        clause
    }

    /// A random filter. It often repeats that of another stream, and may then read that stream.
    fn filter(&mut self) -> Option<Expr> {
        let repeated = self.source(Type::Bool, |grower, stream| grower.repeatable(stream).is_some());
        let repeated = repeated.and_then(|stream| self.repeatable(stream));
        let mut conjuncts: Vec<Expr> = repeated.into_iter().flatten().cloned().collect();
        if conjuncts.is_empty() {
            conjuncts = self.key_conjuncts();
        }
        for _ in 0..if conjuncts.is_empty() { pick(&mut self.rng, &[1, 1, 2]) } else { self.rng.u8(0..=1) } {
            self.timing_mut().conjuncts.clone_from(&conjuncts);
            let depth = self.rng.u32(0..=2);
            conjuncts.extend(self.expr(Type::Bool, depth).conjuncts().into_iter().cloned());
        }
        self.timing_mut().conjuncts.clone_from(&conjuncts);
        if self.chance(40) {
            self.rng.shuffle(&mut conjuncts);
        }
        conjuncts.into_iter().reduce(|left, right| Expr::binary(Binary::And, left, right))
    }

    fn clause_value(&mut self, stream: usize) -> Expr {
        let ty = self.spec.streams[stream].ty;
        if let Some(value) = self.restricted_float(stream) {
            return value;
        }
        match self.spec.streams[stream].role.clone() {
            Role::Trigger { is_assumption: false, .. } => {
                let arguments = (self.timing().plans[stream].len() == 1).then(|| self.arguments(stream));
                arguments.flatten().unwrap_or(Expr::literal(ty, Value::Bool(true)))
            }
            Role::Output if self.chance(15) => self.recurrence(stream, ty),
            _ if self.chance(30) => self.leaf(ty, 1),
            _ => self.expr(ty, self.shape.depth),
        }
    }

    /// Whether the earlier streams that `clause` reads give it the pacing that was planned.
    fn is_inferred(&self, clause: &Clause, planned: &Pacing) -> bool {
        let read = clause.synchronous().into_iter().filter(|&stream| self.is_earlier(stream));
        let plans: Vec<_> = read.map(|stream| &self.timing().plans[stream]).collect();
        let inferred = plans.iter().filter_map(|plan| Some(plan.first()?.0.clone())).reduce(both);
        let has_several = clause.synchronous().iter().any(|&stream| self.timing().plans[stream].len() > 1);
        !has_several && self.implies(&inferred.unwrap_or(Pacing::EveryEvent), planned)
    }
}

/// The pacing that holds where `first` and `second` both do.
pub(super) fn both(first: Pacing, second: Pacing) -> Pacing {
    match first.period().zip(second.period()) {
        Some((own, other)) if first.is_local() => Pacing::Local(own.lcm(other)),
        Some((own, other)) => Pacing::Period(own.lcm(other)),
        None => Pacing::Both(Box::new([first, second])),
    }
}
