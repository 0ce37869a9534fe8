//! lola-core's windows, chosen at run time. Being the same code, they give a monitor's very bits.

use crate::ir::{Aggregation, Reading, Type, Word};
use crate::plan::{Fold, Shape};
use lola_core::window::{
    Average, Count, Counted, Exists, Forall, Integral, Last, Max, Medians, Min, Pane, Periodic, Staggered,
    Sum, Variance,
};

/// A window of any aggregation, type and shape, with its latest readings.
pub struct Aggregator {
    window: Box<dyn AnyWindow>,
    readings: Readings,
}

/// A word for each [`Reading`].
#[derive(Clone, Copy, Default)]
struct Readings {
    value: Word,
    has_values: bool,
    excess: Word,
}

/// One of lola-core's windows, with its types erased.
trait AnyWindow: Send + Sync {
    /// Adds a value. Only a window over a number of values has new readings after that.
    fn add(&mut self, value: Word, nanos: u64, is_in_tail: bool) -> Option<Readings>;
    /// Ends a period. Only a window over time has new readings after that.
    fn close(&mut self) -> Option<Readings>;
    fn empty_readings(&self) -> Readings;
    fn boxed_clone(&self) -> Box<dyn AnyWindow>;
}

impl Clone for Aggregator {
    fn clone(&self) -> Self {
        Self { window: self.window.boxed_clone(), readings: self.readings }
    }
}

/// The types that panes hold here. Every integer is widened to 64 bits, which matters only to a [`sum`].
trait PaneValue: Copy + Send + Sync + 'static {
    fn of(word: Word) -> Self;
    fn word(self) -> Word;
}

macro_rules! pane_values {
    ($($ty:ty: $of:expr, $word:expr;)*) => {$(
        impl PaneValue for $ty {
            fn of(word: Word) -> Self { $of(word) }
            fn word(self) -> Word { $word(self) }
        }
    )*};
}
pane_values! {
    bool: |word| word != 0, Word::from;
    u64: std::convert::identity, std::convert::identity;
    i64: |word| word as i64, |value| value as Word;
    f32: |word| f32::from_bits(word as u32), |value: f32| value.to_bits().into();
    f64: f64::from_bits, f64::to_bits;
}

fn plain(value: impl PaneValue) -> Readings {
    optional(value, true)
}

fn optional(value: impl PaneValue, has_values: bool) -> Readings {
    Readings { value: value.word(), has_values, excess: 0 }
}

impl Aggregator {
    pub fn new(fold: &Fold) -> Self {
        Self::of(fold.aggregation, fold.ty, Some(fold.shape))
    }

    /// An aggregator that forgets no value, for an aggregation over instances.
    pub fn unbounded(aggregation: Aggregation, ty: Type) -> Self {
        Self::of(aggregation, ty, None)
    }

    fn of(aggregation: Aggregation, ty: Type, shape: Option<Shape>) -> Self {
        macro_rules! floats {
            ($pane:ident, $read:expr) => {
                if ty == Type::Float32 {
                    pane_window::<$pane<f32>>(shape, ty, $read)
                } else {
                    pane_window::<$pane<f64>>(shape, ty, $read)
                }
            };
        }
        macro_rules! numbers {
            ($pane:ident, $read:expr) => {
                match ty.as_int() {
                    Some(int) if int.is_signed() => pane_window::<$pane<i64>>(shape, ty, $read),
                    Some(_) => pane_window::<$pane<u64>>(shape, ty, $read),
                    None => floats!($pane, $read),
                }
            };
        }
        let window = match (aggregation, ty) {
            (Aggregation::Count, _) => pane_window::<Count<u64>>(shape, ty, |pane, _| plain(pane.value())),
            (Aggregation::Sum, Type::Int(int)) if int.is_signed() => {
                pane_window::<Sum<i64>>(shape, ty, |pane, ty| sum(pane.total(), ty))
            }
            (Aggregation::Sum, Type::Int(_)) => {
                pane_window::<Sum<u64>>(shape, ty, |pane, ty| sum(pane.total(), ty))
            }
            (Aggregation::Sum, _) => floats!(Sum, |pane, _| plain(pane.value())),
            (Aggregation::Average, _) => {
                numbers!(Average, |pane, _| optional(pane.value(), pane.has_values()))
            }
            (Aggregation::Min, _) => numbers!(Min, |pane, _| optional(pane.value(), pane.has_values())),
            (Aggregation::Max, _) => numbers!(Max, |pane, _| optional(pane.value(), pane.has_values())),
            (Aggregation::Last, _) => {
                pane_window::<Last<u64>>(shape, ty, |pane, _| optional(pane.value(), pane.has_values()))
            }
            (Aggregation::Exists, _) => pane_window::<Exists>(shape, ty, |pane, _| plain(pane.value())),
            (Aggregation::Forall, _) => pane_window::<Forall>(shape, ty, |pane, _| plain(pane.value())),
            (Aggregation::Integral, _) => floats!(Integral, |pane, _| plain(pane.value())),
            (Aggregation::Variance, _) => {
                floats!(Variance, |pane, _| optional(pane.value(), pane.has_values()))
            }
            (Aggregation::Median, Type::Int(int)) if int.is_signed() => medians::<i64>(shape),
            (Aggregation::Median, Type::Float32) => medians::<f32>(shape),
            (Aggregation::Median, Type::Float64) => medians::<f64>(shape),
            (Aggregation::Median, _) => medians::<u64>(shape),
        };
        Self { readings: window.empty_readings(), window }
    }

    pub fn add(&mut self, value: Word, nanos: u64, is_in_tail: bool) {
        self.readings = self.window.add(value, nanos, is_in_tail).unwrap_or(self.readings);
    }

    pub fn close(&mut self) {
        self.readings = self.window.close().unwrap_or(self.readings);
    }

    pub fn read(&self, reading: Reading) -> Word {
        match reading {
            Reading::Value => self.readings.value,
            Reading::HasValues => self.readings.has_values.into(),
            Reading::Excess => self.readings.excess,
        }
    }
}

/// The readings of an integer sum, which saturates at the bounds of `ty`.
fn sum(total: i128, ty: Type) -> Readings {
    let value = ty.as_int().map_or(total, |int| total.clamp(int.least(), int.greatest()));
    Readings { value: value as Word, has_values: true, excess: (total - value).signum() as Word }
}

#[derive(Clone)]
struct PaneWindow<P> {
    panes: PaneLayout<P>,
    read: fn(P, Type) -> Readings,
    ty: Type,
}

#[derive(Clone)]
enum PaneLayout<P> {
    Unbounded(P),
    Counted(Counted<P, Vec<P>>),
    Periodic(Periodic<P, Vec<P>>),
    Staggered(Staggered<P, Vec<P>>),
}

fn pane_window<P: Pane<Value: PaneValue> + Send + Sync + 'static>(
    shape: Option<Shape>,
    ty: Type,
    read: fn(P, Type) -> Readings,
) -> Box<dyn AnyWindow> {
    let empty = |slots: u64| vec![P::EMPTY; slots as usize];
    let panes = match shape {
        None => PaneLayout::Unbounded(P::EMPTY),
        Some(Shape::Counted(slots) | Shape::Tally(slots) | Shape::Medians(slots)) => {
            PaneLayout::Counted(Counted::within(empty(slots)))
        }
        Some(Shape::Periodic(slots, _)) => PaneLayout::Periodic(Periodic::within(empty(slots))),
        Some(Shape::Staggered(slots, ..)) => {
            PaneLayout::Staggered(Staggered::within(empty(slots), empty(slots)))
        }
    };
    Box::new(PaneWindow { panes, read, ty })
}

impl<P: Pane<Value: PaneValue> + Send + Sync + 'static> AnyWindow for PaneWindow<P> {
    fn add(&mut self, value: Word, nanos: u64, is_in_tail: bool) -> Option<Readings> {
        match &mut self.panes {
            PaneLayout::Unbounded(pane) => {
                *pane = pane.with(PaneValue::of(value), nanos);
                return Some((self.read)(*pane, self.ty));
            }
            PaneLayout::Counted(panes) => {
                return Some((self.read)(panes.push(PaneValue::of(value), nanos), self.ty));
            }
            PaneLayout::Periodic(panes) => panes.add(PaneValue::of(value), nanos),
            PaneLayout::Staggered(panes) => panes.add(PaneValue::of(value), nanos, is_in_tail),
        }
        None
    }

    fn close(&mut self) -> Option<Readings> {
        let pane = match &mut self.panes {
            PaneLayout::Unbounded(_) | PaneLayout::Counted(_) => return None,
            PaneLayout::Periodic(panes) => panes.close(),
            PaneLayout::Staggered(panes) => panes.close(),
        };
        Some((self.read)(pane, self.ty))
    }

    fn empty_readings(&self) -> Readings {
        (self.read)(P::EMPTY, self.ty)
    }

    fn boxed_clone(&self) -> Box<dyn AnyWindow> {
        Box::new(self.clone())
    }
}

fn medians<T: PaneValue + lola_core::window::Number>(shape: Option<Shape>) -> Box<dyn AnyWindow> {
    let slots = vec![T::ZERO; shape.map_or(1, Shape::panes) as usize];
    Box::new(Medians::within(slots.clone(), slots))
}

impl<T: PaneValue + lola_core::window::Number> AnyWindow for Medians<Vec<T>> {
    fn add(&mut self, value: Word, nanos: u64, _: bool) -> Option<Readings> {
        Some(plain(self.push(<T as PaneValue>::of(value), nanos).value()))
    }

    fn close(&mut self) -> Option<Readings> {
        None
    }

    fn empty_readings(&self) -> Readings {
        Readings::default()
    }

    fn boxed_clone(&self) -> Box<dyn AnyWindow> {
        Box::new(self.clone())
    }
}
