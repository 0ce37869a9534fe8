//! A stable filter of higher order, such as `y := x + 1.6 * y[-1, 0.0] - 0.7 * y[-2, 0.0]`, stays within its gain.
//!
//! Write the filter as `(1 - a) * y = u`, where `*` is convolution and `u` is all else, roundings too. For any `h`
//! with `h * (1 - a) = 1 + r`, it follows that `y = h * u - r * y`. So `|y| <= |h| |u| / (1 - |r|)`, where `|h|` is
//! the sum of the magnitudes. The start of the impulse response is such an `h`, and need not be exact.

use super::{Lemma, PartRanges, SubExpr, literal};
use crate::faults::claim::Claim;
use crate::faults::model::SpecModel;
use crate::faults::range;
use crate::ir::{Access, BinaryOp, ExprKind, Interval, StreamId, Type, UnaryOp};

const MOST_ORDER: usize = 16;
const MOST_VISITS: usize = 500;
/// The impulse response is followed for at most this many steps, or until it is below [`FADED`].
const MOST_STEPS: usize = 20_000;
const FADED: f64 = 1e-9;
/// Covers the roundings of this file's own sums.
const MARGIN: f64 = 1.0 + 1e-9;

/// A sum of the filter's earlier values times `factors`, which are indexed by age. To that comes a term of at most
/// `rest + feedback_error * bound`, where `bound` is the filter's greatest magnitude.
#[derive(Clone, Copy, Default)]
struct LinearForm {
    factors: [f64; MOST_ORDER + 1],
    rest: f64,
    feedback_error: f64,
}

struct LinearWalk<'a> {
    model: &'a SpecModel<'a>,
    parts: &'a PartRanges,
    filter: StreamId,
    premises: Vec<Claim>,
    /// Each intermediate result. The lemma holds only if all fit their types.
    results: Vec<(LinearForm, Type)>,
    visits: usize,
}

/// Bounds `filter` by its gain. `None` unless it is linear in its own past with constant factors, of at least second
/// order, and stable.
pub fn linear_filter(model: &SpecModel, parts: &PartRanges, filter: StreamId) -> Option<Lemma> {
    let ty = Some(model.spec[filter].ty).filter(|&ty| ty != Type::Bool)?;
    let mut walk = LinearWalk { model, parts, filter, premises: Vec::new(), results: Vec::new(), visits: 0 };
    let form = walk.form(filter, SubExpr::of(model.spec[filter].expr.as_ref()?), 0)?;
    let order = form.factors.iter().rposition(|&factor| factor != 0.0).filter(|&order| order > 1)?;
    let (gain, residue) = response(&form.factors[1..=order])?;
    let room = Some(1.0 - MARGIN * (residue + gain * form.feedback_error)).filter(|&room| room > 0.01)?;
    let bound = MARGIN * gain * form.rest / room;
    let fits = |(form, ty): &(LinearForm, Type)| {
        let [least, greatest] = range::ends(*ty, range::finite(*ty));
        MARGIN * (form.rest + form.weight() * bound) < greatest.min(-least)
    };
    let greatest = range::nearest_ordinal(ty, bound);
    let conclusions = vec![Claim::Within(filter, Interval::new(-greatest, greatest))];
    walk.results.iter().all(fits).then_some(Lemma { premises: walk.premises, conclusions })
}

/// `|h|` and `|r|`, for `factors` from the last value back.
fn response(factors: &[f64]) -> Option<(f64, f64)> {
    let weight: f64 = factors.iter().map(|factor| factor.abs()).sum();
    let mut latest = vec![0.0; factors.len()];
    let mut gain = 1.0;
    latest[0] = 1.0;
    let remains = |latest: &[f64]| latest.iter().map(|value| value.abs()).sum::<f64>();
    for _ in 0..MOST_STEPS {
        if remains(&latest) < FADED || gain > 1.0 / FADED {
            break;
        }
        let next: f64 = latest.iter().zip(factors).map(|(value, factor)| value * factor).sum();
        latest.rotate_right(1);
        latest[0] = next;
        gain += next.abs();
    }
    // What the last values would still feed back, and the roundings of each step.
    let residue = weight * (remains(&latest) + gain * (2 * MOST_ORDER) as f64 * f64::EPSILON) + FADED;
    residue.is_finite().then_some((gain, residue))
}

impl LinearForm {
    fn weight(&self) -> f64 {
        self.factors.iter().map(|factor| factor.abs()).sum::<f64>() + self.feedback_error
    }

    fn times(self, scale: f64) -> Self {
        let factors = self.factors.map(|factor| factor * scale);
        Self { factors, rest: self.rest * scale.abs(), feedback_error: self.feedback_error * scale.abs() }
    }

    fn plus(self, other: Self) -> Self {
        let factors = std::array::from_fn(|age| self.factors[age] + other.factors[age]);
        Self {
            factors,
            rest: self.rest + other.rest,
            feedback_error: self.feedback_error + other.feedback_error,
        }
    }
}

impl LinearWalk<'_> {
    fn reads_the_filter(&self, part: SubExpr) -> bool {
        let mut reads = false;
        for expr in std::iter::once(part.first).chain(part.links.iter().map(|link| &link.operand)) {
            expr.walk(&mut |inner| {
                if let ExprKind::Access(read, _) = inner.kind {
                    reads |= self.model.in_one_group(read, self.filter);
                }
            });
        }
        reads
    }

    /// The form of a part that does not read the filter. Its guessed range becomes a premise.
    fn other(&mut self, stream: StreamId, part: SubExpr) -> Option<LinearForm> {
        let ty = part.links.last().map_or(part.first.ty, |link| link.ty);
        let interval =
            self.parts.get(&part.id()).copied().filter(|&interval| range::finite(ty).covers(interval))?;
        self.premises.push(Claim::PartWithin { stream, id: part.id(), interval });
        Some(LinearForm { rest: range::ends(ty, interval.magnitude())[1], ..LinearForm::default() })
    }

    /// `form` after its rounding to `ty`. If that is an integer, less than `cut` was cut off.
    fn rounded(&mut self, form: LinearForm, ty: Type, cut: f64) -> LinearForm {
        // Twice the error of a rounding, so that the rounding of the factors here is in it too.
        let share = 2.0 * range::precision(ty).0;
        let floor = if ty.is_float() { f32::MIN_POSITIVE.into() } else { cut };
        let form = LinearForm {
            rest: form.rest * (1.0 + share) + floor,
            feedback_error: form.feedback_error + share * form.weight(),
            ..form
        };
        self.results.push((form, ty));
        form
    }

    /// The value that `part` of `stream` had `age` steps ago.
    fn form(&mut self, stream: StreamId, part: SubExpr, age: usize) -> Option<LinearForm> {
        self.visits += 1;
        if self.visits > MOST_VISITS || !self.model.clocks.have_the_same_instants(stream, self.filter) {
            return None;
        } else if !self.reads_the_filter(part) {
            return self.other(stream, part);
        }
        if let Some((left, link, right)) = part.split() {
            let number = |part: SubExpr| {
                Some(range::approximate(literal(part.links.is_empty().then_some(part.first)?)?))
            };
            let (form, cut) = match (link.op, number(left), number(right)) {
                (BinaryOp::Add, ..) => {
                    (self.form(stream, left, age)?.plus(self.form(stream, right, age)?), 0.0)
                }
                (BinaryOp::Sub, ..) => {
                    (self.form(stream, left, age)?.plus(self.form(stream, right, age)?.times(-1.0)), 0.0)
                }
                (BinaryOp::Mul, Some(factor), _) => (self.form(stream, right, age)?.times(factor), 0.0),
                (BinaryOp::Mul, _, Some(factor)) => (self.form(stream, left, age)?.times(factor), 0.0),
                (BinaryOp::Div, _, Some(divisor)) if divisor != 0.0 => {
                    (self.form(stream, left, age)?.times(1.0 / divisor), 1.0)
                }
                (BinaryOp::Shr, _, Some(count))
                    if (0.0..link.ty.as_int()?.bits().into()).contains(&count) =>
                {
                    (self.form(stream, left, age)?.times(0.5_f64.powi(count as i32)), 1.0)
                }
                _ => return None,
            };
            return Some(self.rounded(form, link.ty, cut));
        }
        let definition = |read: StreamId| self.model.spec[read].expr.as_ref().map(SubExpr::of);
        match &part.first.kind {
            ExprKind::Unary(op @ (UnaryOp::Neg | UnaryOp::Cast), operand) => {
                let sign = if *op == UnaryOp::Neg { -1.0 } else { 1.0 };
                let form = self.form(stream, SubExpr::of(operand), age)?.times(sign);
                Some(self.rounded(form, part.first.ty, if operand.ty.is_float() { 1.0 } else { 0.0 }))
            }
            ExprKind::Access(read, Access::Present { .. }) if *read == self.filter => own_value(age),
            ExprKind::Access(read, Access::Present { .. }) => self.form(*read, definition(*read)?, age),
            // Before the trace the filter's values count as 0, so there the default is all that is left.
            ExprKind::Access(read, Access::Offset { offset: offset @ ..0, default }) => {
                let age = age.checked_add(usize::try_from(-offset).ok()?)?;
                let found = if *read == self.filter {
                    own_value(age)?
                } else {
                    self.form(*read, definition(*read)?, age)?
                };
                Some(LinearForm {
                    rest: found.rest.max(self.other(stream, SubExpr::of(default))?.rest),
                    ..found
                })
            }
            _ => None,
        }
    }
}

fn own_value(age: usize) -> Option<LinearForm> {
    let mut form = LinearForm::default();
    *form.factors.get_mut(age).filter(|_| age > 0)? = 1.0;
    Some(form)
}
