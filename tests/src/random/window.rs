//! Grows windows and `delta`, such that only outputs that nothing reads depend on how floats are grouped.

use super::composite::Part;
use super::grower::Grower;
use super::seed::{Rng, pick};
use super::shape::Shape;
use super::state::{FloatValues, Windows};
use crate::Type;
use crate::model::{Binary, Expr, Over, Read, Role, Spec, Unary, Using, Window};

/// A valid spec that is not timed, with discrete windows and `delta` among its offsets.
pub fn windowed_spec(seed: u64) -> Spec {
    let rng = &mut Rng::with_seed(seed);
    let shape = Shape::random(rng);
    let shape = Shape { inputs: shape.inputs.max(1), depth: shape.depth.min(3), ..shape };
    Grower::new(rng.fork(), &shape).grow_with_windows(rng)
}

impl Grower<'_> {
    /// As [`Self::grow`], with windows. It ignores `calm` of the shape.
    pub(super) fn grow_with_windows(mut self, rng: &mut Rng) -> Spec {
        self.grow_constants();
        self.allow_windows();
        for stream in 0..self.spec.streams.len() {
            self.start(stream);
            match self.restricted_float(stream) {
                Some(value) => self.spec.streams[stream].expr = Some(value),
                None => self.define(stream),
            }
        }
        self.finish(rng)
    }

    pub(super) fn allow_windows(&mut self) {
        // Without time, the specs with signals go through `run` as text, which is compared exactly.
        let may_restrict = self.signals.is_none() || self.spec.is_timed;
        let values = self.spec.streams.iter().map(|stream| match stream.role {
            Role::Output if stream.ty.is_float() && !stream.is_signal && may_restrict => pick(
                &mut self.rng,
                &[FloatValues::Any, FloatValues::Quarters, FloatValues::Inexact, FloatValues::Inexact],
            ),
            _ => FloatValues::Any,
        });
        self.windows = Some(Windows { values: values.collect(), grown: Vec::new() });
    }

    fn values(&self, stream: usize) -> FloatValues {
        self.windows.as_ref().map_or(FloatValues::Any, |windows| windows.values[stream])
    }

    pub(super) fn is_inexact(&self, stream: usize) -> bool {
        self.values(stream) == FloatValues::Inexact
    }

    /// The definition of a float stream whose values are restricted, or `None` for any other stream.
    pub(super) fn restricted_float(&mut self, stream: usize) -> Option<Expr> {
        let ty = self.spec.streams[stream].ty;
        match self.values(stream) {
            FloatValues::Any => None,
            FloatValues::Quarters => {
                let whole = Expr::unary(ty, Unary::Cast, self.expr(Type::Int(8), 1));
                Some(Expr::binary(Binary::Div, whole, Expr::literal(ty, ty.nearest(4))))
            }
            FloatValues::Inexact => {
                let mut usings = vec![Using::Sum, Using::Average, Using::Variance, Using::Deviation];
                usings.extend(self.timing.iter().flat_map(|_| [Using::Integral; 2]));
                let using = pick(&mut self.rng, &usings);
                let found = (0..20).find_map(|_| {
                    let over_instances =
                        (using != Using::Integral).then(|| self.instances_to_aggregate(ty)).flatten();
                    over_instances
                        .or_else(|| self.extent(ty))
                        .filter(|&(read, _)| self.spec.streams[read].ty == ty)
                });
                let window = found.map(|(read, over)| self.window(self.whole(read), over, using, ty, 0));
                Some(window.unwrap_or_else(|| self.leaf(ty, 0)))
            }
        }
    }

    /// One of the streams that `may_read` accepts, mostly of the type `ty`.
    pub(super) fn source(&mut self, ty: Type, may_read: impl Fn(&Self, usize) -> bool) -> Option<usize> {
        let streams = &self.spec.streams;
        let is_readable = |&stream: &usize| {
            !matches!(streams[stream].role, Role::Trigger { .. })
                && !self.is_inexact(stream)
                && (!self.is_in_signal() || self.family(stream).is_none())
                && may_read(self, stream)
        };
        let mut readable: Vec<usize> = (0..streams.len()).filter(is_readable).collect();
        if readable.iter().any(|&stream| self.holds(stream, ty)) && self.rng.u8(..4) > 0 {
            readable.retain(|&stream| self.holds(stream, ty));
        }
        self.rng.choice(readable)
    }

    pub(super) fn has_present(&self, stream: usize) -> bool {
        self.latest_offset(stream).is_some_and(|latest| latest >= 0)
    }

    /// A stream, and how much of it a window takes.
    fn extent(&mut self, ty: Type) -> Option<(usize, Over)> {
        if let Some(nanos) = self.window_nanos().filter(|_| self.chance(80)) {
            return Some((self.source(ty, Self::may_take_sliding_window)?, Over::Nanos(nanos)));
        }
        let count = pick(&mut self.rng, &[1, 2, 2, 3, 3, 4, 5, 6, 7, 8, 9, 16, 33, 130]);
        let may_read = |grower: &Self, stream| {
            grower.has_present(stream) || grower.is_signal_outside(stream) && grower.is_earlier(stream)
        };
        Some((self.source(ty, may_read)?, Over::Values(count)))
    }

    /// At times an access that is no offset. It may have another type than `ty`.
    pub(super) fn read(&mut self, ty: Type, depth: u32) -> Option<Expr> {
        self.windows.as_ref().and(self.reader)?;
        // A signal mostly has plain names, and never a `delta`.
        match if self.is_in_signal() { self.rng.u8(1..60) } else { self.rng.u8(..20) } {
            0 => {
                let stream = self.source(ty, |grower, stream| {
                    let own = grower.spec.streams[stream].ty;
                    grower.has_present(stream)
                        && (own.is_number() || own.has_parts() && grower.composites.is_some())
                })?;
                let Part { path, ty: own, .. } = self.part(stream, ty);
                own.is_number().then(|| {
                    Expr::read(own, stream, Read::Delta, Some(self.default(own, depth))).of_part(path)
                })
            }
            1 | 2 => {
                let (stream, window) = *self.rng.choice(&self.windows.as_ref()?.grown)?;
                let may_read = match window.over {
                    Over::Values(_) => self.has_present(stream),
                    Over::AllInstances | Over::FreshInstances => false,
                    Over::Nanos(_) => self.window_nanos().is_some() && self.may_take_sliding_window(stream),
                };
                may_read.then(|| self.window(self.whole(stream), window.over, window.using, ty, depth))
            }
            3..8 => {
                let (stream, over) = self.extent(ty)?;
                let part = self.part(stream, ty);
                let using = self.exact_aggregation(&part, over);
                if part.path.is_empty() {
                    self.windows.as_mut()?.grown.push((stream, Window { over, is_exact: false, using }));
                }
                Some(self.window(part, over, using, ty, depth))
            }
            8..13 => self.asynchronous(ty, depth),
            _ => None,
        }
    }

    pub(super) fn exact_aggregation(&mut self, part: &Part, over: Over) -> Using {
        let Part { stream, ty, .. } = *part;
        let mut usings = vec![Using::Count, Using::Last];
        if ty == Type::Bool {
            usings.extend([Using::Exists, Using::Forall].repeat(2));
        } else if ty.is_number() {
            usings.extend([Using::Min, Using::Max]);
            usings.extend(matches!(over, Over::Values(_)).then_some(Using::Median));
        }
        if ty.is_integer() || self.values(stream) == FloatValues::Quarters {
            usings.extend([Using::Sum, Using::Sum, Using::Average]);
        }
        pick(&mut self.rng, &usings)
    }

    /// An aggregation of `part`. If it is a count, it has the type `wanted` where that is an integer type.
    pub(super) fn window(&mut self, part: Part, over: Over, using: Using, wanted: Type, depth: u32) -> Expr {
        let Part { stream, path, ty: own } = part;
        let ty = match using {
            Using::Count if wanted.is_integer() => wanted,
            Using::Count => Type::UInt(64),
            _ => own,
        };
        let is_exact = matches!(over, Over::Values(_) | Over::Nanos(_)) && self.chance(25);
        let is_total =
            matches!(using, Using::Count | Using::Sum | Using::Exists | Using::Forall | Using::Integral);
        let default = (is_exact || !is_total).then(|| self.default(ty, depth.saturating_sub(1)));
        let condition = matches!(over, Over::AllInstances | Over::FreshInstances)
            .then(|| self.instance_condition(stream));
        Expr::read(ty, stream, Read::Window(Window { over, is_exact, using }), default)
            .of_part(path)
            .at(Vec::from_iter(condition.flatten()))
    }
}
