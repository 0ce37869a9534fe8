//! lola-core's windows, chosen at run time. Being the same code, they give a monitor's very bits.

use crate::ir::{Aggregation, Reading, Type, Word};
use crate::plan::{Fold, Shape};
use lola_core::window::{
    Average, Count, Counted, Exists, Forall, Integral, Last, Max, Medians, Min, Pane, Periodic, Staggered,
    Sum, Variance,
};

/// A window, with what it gave when it was last pushed or closed.
pub struct Window {
    container: Box<dyn Container>,
    readings: Readings,
}

#[derive(Clone, Copy, Default)]
struct Readings {
    value: Word,
    has_values: bool,
    excess: Word,
}

trait Container: Send + Sync {
    /// `Some` for a window over a number of values.
    fn add(&mut self, value: Word, nanos: u64, is_in_tail: bool) -> Option<Readings>;
    /// `Some` for a window over time.
    fn close(&mut self) -> Option<Readings>;
    fn of_no_values(&self) -> Readings;
    fn copy(&self) -> Box<dyn Container>;
}

impl Clone for Window {
    fn clone(&self) -> Self {
        Self { container: self.container.copy(), readings: self.readings }
    }
}

/// The types that panes hold here. Every integer is widened to 64 bits, which only a sum can tell.
trait Held: Copy + Send + Sync + 'static {
    fn of(word: Word) -> Self;
    fn word(self) -> Word;
}

macro_rules! held {
    ($($ty:ty: $of:expr, $word:expr;)*) => {$(
        impl Held for $ty {
            fn of(word: Word) -> Self { $of(word) }
            fn word(self) -> Word { $word(self) }
        }
    )*};
}
held! {
    bool: |word| word != 0, Word::from;
    u64: std::convert::identity, std::convert::identity;
    i64: |word| word as i64, |value| value as Word;
    f32: |word| f32::from_bits(word as u32), |value: f32| value.to_bits().into();
    f64: f64::from_bits, f64::to_bits;
}

fn plain(value: impl Held) -> Readings {
    optional(value, true)
}

fn optional(value: impl Held, has_values: bool) -> Readings {
    Readings { value: value.word(), has_values, excess: 0 }
}

impl Window {
    pub fn new(fold: &Fold) -> Self {
        Self::of(fold.aggregation, fold.ty, Some(fold.shape))
    }

    /// One over all the values that it is given, as an aggregation over instances is.
    pub fn unbounded(aggregation: Aggregation, ty: Type) -> Self {
        Self::of(aggregation, ty, None)
    }

    fn of(aggregation: Aggregation, ty: Type, shape: Option<Shape>) -> Self {
        macro_rules! floats {
            ($pane:ident, $read:expr) => {
                if ty == Type::Float32 {
                    folding::<$pane<f32>>(shape, ty, $read)
                } else {
                    folding::<$pane<f64>>(shape, ty, $read)
                }
            };
        }
        macro_rules! numbers {
            ($pane:ident, $read:expr) => {
                match ty.as_int() {
                    Some(int) if int.is_signed() => folding::<$pane<i64>>(shape, ty, $read),
                    Some(_) => folding::<$pane<u64>>(shape, ty, $read),
                    None => floats!($pane, $read),
                }
            };
        }
        let container = match (aggregation, ty) {
            (Aggregation::Count, _) => folding::<Count<u64>>(shape, ty, |pane, _| plain(pane.value())),
            (Aggregation::Sum, Type::Int(int)) if int.is_signed() => {
                folding::<Sum<i64>>(shape, ty, |pane, ty| sum(pane.total(), ty))
            }
            (Aggregation::Sum, Type::Int(_)) => {
                folding::<Sum<u64>>(shape, ty, |pane, ty| sum(pane.total(), ty))
            }
            (Aggregation::Sum, _) => floats!(Sum, |pane, _| plain(pane.value())),
            (Aggregation::Average, _) => {
                numbers!(Average, |pane, _| optional(pane.value(), pane.has_values()))
            }
            (Aggregation::Min, _) => numbers!(Min, |pane, _| optional(pane.value(), pane.has_values())),
            (Aggregation::Max, _) => numbers!(Max, |pane, _| optional(pane.value(), pane.has_values())),
            (Aggregation::Last, _) => {
                folding::<Last<u64>>(shape, ty, |pane, _| optional(pane.value(), pane.has_values()))
            }
            (Aggregation::Exists, _) => folding::<Exists>(shape, ty, |pane, _| plain(pane.value())),
            (Aggregation::Forall, _) => folding::<Forall>(shape, ty, |pane, _| plain(pane.value())),
            (Aggregation::Integral, _) => floats!(Integral, |pane, _| plain(pane.value())),
            (Aggregation::Variance, _) => {
                floats!(Variance, |pane, _| optional(pane.value(), pane.has_values()))
            }
            (Aggregation::Median, Type::Int(int)) if int.is_signed() => medians::<i64>(shape),
            (Aggregation::Median, Type::Float32) => medians::<f32>(shape),
            (Aggregation::Median, Type::Float64) => medians::<f64>(shape),
            (Aggregation::Median, _) => medians::<u64>(shape),
        };
        Self { readings: container.of_no_values(), container }
    }

    pub fn add(&mut self, value: Word, nanos: u64, is_in_tail: bool) {
        self.readings = self.container.add(value, nanos, is_in_tail).unwrap_or(self.readings);
    }

    pub fn close(&mut self) {
        self.readings = self.container.close().unwrap_or(self.readings);
    }

    pub fn read(&self, reading: Reading) -> Word {
        match reading {
            Reading::Value => self.readings.value,
            Reading::HasValues => self.readings.has_values.into(),
            Reading::Excess => self.readings.excess,
        }
    }
}

fn sum(total: i128, ty: Type) -> Readings {
    let value = ty.as_int().map_or(total, |int| total.clamp(int.least(), int.greatest()));
    Readings { value: value as Word, has_values: true, excess: (total - value).signum() as Word }
}

#[derive(Clone)]
struct Folding<P> {
    panes: Panes<P>,
    read: fn(P, Type) -> Readings,
    ty: Type,
}

#[derive(Clone)]
enum Panes<P> {
    Unbounded(P),
    Counted(Counted<P, Vec<P>>),
    Periodic(Periodic<P, Vec<P>>),
    Staggered(Staggered<P, Vec<P>>),
}

fn folding<P: Pane<Value: Held> + Send + Sync + 'static>(
    shape: Option<Shape>,
    ty: Type,
    read: fn(P, Type) -> Readings,
) -> Box<dyn Container> {
    let empty = |slots: u64| vec![P::EMPTY; slots as usize];
    let panes = match shape {
        None => Panes::Unbounded(P::EMPTY),
        Some(Shape::Counted(slots) | Shape::Tally(slots) | Shape::Medians(slots)) => {
            Panes::Counted(Counted::within(empty(slots)))
        }
        Some(Shape::Periodic(slots, _)) => Panes::Periodic(Periodic::within(empty(slots))),
        Some(Shape::Staggered(slots, ..)) => Panes::Staggered(Staggered::within(empty(slots), empty(slots))),
    };
    Box::new(Folding { panes, read, ty })
}

impl<P: Pane<Value: Held> + Send + Sync + 'static> Container for Folding<P> {
    fn add(&mut self, value: Word, nanos: u64, is_in_tail: bool) -> Option<Readings> {
        match &mut self.panes {
            Panes::Unbounded(pane) => {
                *pane = pane.with(Held::of(value), nanos);
                return Some((self.read)(*pane, self.ty));
            }
            Panes::Counted(panes) => return Some((self.read)(panes.push(Held::of(value), nanos), self.ty)),
            Panes::Periodic(panes) => panes.add(Held::of(value), nanos),
            Panes::Staggered(panes) => panes.add(Held::of(value), nanos, is_in_tail),
        }
        None
    }

    fn close(&mut self) -> Option<Readings> {
        let pane = match &mut self.panes {
            Panes::Unbounded(_) | Panes::Counted(_) => return None,
            Panes::Periodic(panes) => panes.close(),
            Panes::Staggered(panes) => panes.close(),
        };
        Some((self.read)(pane, self.ty))
    }

    fn of_no_values(&self) -> Readings {
        (self.read)(P::EMPTY, self.ty)
    }

    fn copy(&self) -> Box<dyn Container> {
        Box::new(self.clone())
    }
}

fn medians<T: Held + lola_core::window::Number>(shape: Option<Shape>) -> Box<dyn Container> {
    let slots = vec![T::ZERO; shape.map_or(1, Shape::panes) as usize];
    Box::new(Medians::within(slots.clone(), slots))
}

impl<T: Held + lola_core::window::Number> Container for Medians<Vec<T>> {
    fn add(&mut self, value: Word, nanos: u64, _: bool) -> Option<Readings> {
        Some(plain(self.push(<T as Held>::of(value), nanos).value()))
    }

    fn close(&mut self) -> Option<Readings> {
        None
    }

    fn of_no_values(&self) -> Readings {
        Readings::default()
    }

    fn copy(&self) -> Box<dyn Container> {
        Box::new(self.clone())
    }
}
