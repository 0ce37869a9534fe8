//! Grows `parameter` declarations and their uses, and changes their values during a trace.

use super::grower::Grower;
use super::seed::{Rng, pick};
use super::trace::value;
use crate::model::{Expr, Kind, Spec, Tunable};
use crate::timed::Call;
use crate::{Type, Value};

impl Grower<'_> {
    pub(super) fn declare_tunables(&mut self) {
        for index in 0..pick(&mut self.rng, &[0, 1, 2, 2, 3]) {
            let ty = if self.chance(60) { self.number_type() } else { self.any_type() };
            let low = self.rng.i128(-4..=3);
            let high = low + pick(&mut self.rng, &[0, 2, 5, 100, 1 << 20]);
            let range = (ty.is_number() && self.chance(65)).then(|| (ty.nearest(low), ty.nearest(high)));
            let default = ty.nearest(self.rng.i128(low..=high.min(9)));
            let name = format!("limit{index}");
            self.spec.tunables.push(Tunable { name, ty, range, default, is_duration: false });
        }
    }

    /// At times a parameter, but not in a constant. It may have another type than `ty`.
    pub(super) fn tunable(&mut self, ty: Type) -> Option<Expr> {
        let is_in_function = self.operands.as_ref().is_some_and(|operands| operands.frame.is_some());
        let index = self.rng.choice(0..self.spec.tunables.len())?;
        let own = self.spec.tunables[index].ty;
        let is_taken =
            (self.reader.is_some() || is_in_function) && self.chance(if own == ty { 35 } else { 14 });
        is_taken.then_some(Expr { ty: own, kind: Kind::Tunable(index) })
    }
}

/// A value for each parameter that its range admits. It is often at an end of that range.
pub fn settings(rng: &mut Rng, spec: &Spec) -> Vec<Value> {
    let setting = |tunable: &Tunable| match tunable.range {
        None => value(rng, tunable.ty),
        Some((low, high)) if tunable.is_duration => {
            let quarters = high.integer() * rng.i128(0..=4) / 4;
            Value::Int(quarters.max(low.integer()))
        }
        Some((low, high)) => {
            let [least, greatest] = [low, high].map(whole_number);
            let near = tunable.ty.nearest(rng.i128(least..=greatest.min(least + 9)));
            pick(rng, &[low, high, near, near])
        }
    };
    spec.tunables.iter().map(setting).collect()
}

fn whole_number(bound: Value) -> i128 {
    match bound {
        Value::Float32(float) => float as i128,
        Value::Float64(float) => float as i128,
        _ => bound.integer(),
    }
}

/// As [`settings`], but at times with one value that may be outside its range.
pub fn careless_settings(rng: &mut Rng, spec: &Spec) -> Vec<Value> {
    let mut values = settings(rng, spec);
    if let Some(index) = rng.choice(0..values.len()).filter(|_| rng.u8(..3) == 0) {
        let Tunable { ty, range, .. } = spec.tunables[index];
        let beside = range.map(|(low, high)| pick(rng, &[whole_number(low) - 1, whole_number(high) + 1]));
        values[index] =
            beside.filter(|_| rng.bool()).map_or_else(|| value(rng, ty), |number| ty.nearest(number));
    }
    values
}

/// [`settings`] or [`careless_settings`].
type Settings = fn(&mut Rng, &Spec) -> Vec<Value>;

/// About one row or event in so many comes after a change of the parameters.
const RARITY: usize = 8;

/// Has `set_parameters` called before some rows of `trace`.
pub fn change_parameters(rng: &mut Rng, spec: &Spec, trace: &mut [Vec<Value>], settings: Settings) {
    for row in trace {
        if rng.usize(..RARITY) == 0 {
            row.extend(settings(rng, spec));
        }
    }
}

/// The same before some events. They carry a value, since a log's row that has only parameters is no event.
pub fn change_parameters_between(rng: &mut Rng, spec: &Spec, calls: &mut Vec<Call>, settings: Settings) {
    for position in (0..calls.len()).rev().filter(|_| !spec.tunables.is_empty()) {
        if let Call::Accept(time, ref event) = calls[position]
            && event.iter().any(Option::is_some)
            && rng.usize(..RARITY) == 0
        {
            calls.insert(position, Call::SetParameters(time, settings(rng, spec)));
        }
    }
}
