//! Alarms that carry values: the key of an instance, and the arguments of a formatted message.

use crate::instance::List;
use crate::{Time, timed};
use core::fmt;

macro_rules! values {
    ($($variant:ident $ty:ident $template:literal)*) => {
        /// A value of one of Lola's types.
        #[derive(Clone, Copy, Debug, PartialEq)]
        #[allow(missing_docs)]
        pub enum Value { $($variant($ty),)* }

        $(impl From<$ty> for Value {
            #[inline(always)]
            fn from(value: $ty) -> Self {
                Self::$variant(value)
            }
        })*

        impl fmt::Display for Value {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                match self { $(Self::$variant(value) => value.fmt(f),)* }
            }
        }

        #[cfg(feature = "defmt")]
        impl defmt::Format for Value {
            fn format(&self, f: defmt::Formatter<'_>) {
                match *self { $(Self::$variant(value) => defmt::write!(f, $template, value),)* }
            }
        }
    };
}
values! {
    Bool bool "{=bool}" Int8 i8 "{=i8}" Int16 i16 "{=i16}" Int32 i32 "{=i32}" Int64 i64 "{=i64}"
    UInt8 u8 "{=u8}" UInt16 u16 "{=u16}" UInt32 u32 "{=u32}" UInt64 u64 "{=u64}"
    Float32 f32 "{=f32}" Float64 f64 "{=f64}"
}

/// A message cut at each `{}` and `{{}}`: the text before it, and how it is written. The last piece has none.
pub fn pieces(message: &str) -> impl Iterator<Item = (&str, Option<&'static str>)> {
    let mut rest = Some(message);
    core::iter::from_fn(move || {
        let text = rest.take()?;
        let Some((before, after)) = text.split_once("{}") else { return Some((text, None)) };
        let doubled = before.strip_suffix('{').zip(after.strip_prefix('}'));
        rest = Some(doubled.map_or(after, |(_, after)| after));
        Some(doubled.map_or((before, Some("{}")), |(before, _)| (before, Some("{{}}"))))
    })
}

/// A message with its arguments in place. A `{}` without one stays as it is.
#[derive(Clone, Copy, Debug)]
pub struct Text<'a> {
    /// The message as it stands in the spec.
    pub message: &'a str,
    /// The arguments, in order.
    pub arguments: &'a [Value],
}

impl fmt::Display for Text<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        pieces(self.message).enumerate().try_for_each(|(index, (text, gap))| {
            match gap.and(self.arguments.get(index)) {
                Some(argument) => write!(f, "{text}{argument}"),
                None => write!(f, "{text}{}", gap.unwrap_or_default()),
            }
        })
    }
}

#[cfg(feature = "defmt")]
impl defmt::Format for Text<'_> {
    fn format(&self, f: defmt::Formatter<'_>) {
        for (index, (text, gap)) in pieces(self.message).enumerate() {
            match gap.and(self.arguments.get(index)) {
                Some(argument) => defmt::write!(f, "{=str}{}", text, argument),
                None => defmt::write!(f, "{=str}{=str}", text, gap.unwrap_or_default()),
            }
        }
    }
}

/// The alarm of a timed monitor in which some trigger has parameters or a formatted message.
///
/// `KEY` and `ARGUMENTS` are the most values that any of its triggers has.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Alarm<T, const KEY: usize, const ARGUMENTS: usize> {
    /// The time of the instant that raised it.
    pub time: Time,
    /// Which trigger or assumption it is.
    pub trigger: T,
    /// Its message in the spec. [`Self::text`] has the arguments in it.
    pub message: &'static str,
    /// The parameters of the instance that raised it.
    pub key: List<Value, KEY>,
    /// What `format` was given.
    pub arguments: List<Value, ARGUMENTS>,
}

impl<T, const KEY: usize, const ARGUMENTS: usize> Alarm<T, KEY, ARGUMENTS> {
    /// `alarm` with these values.
    #[inline]
    pub fn new(
        timed::Alarm { time, trigger, message }: timed::Alarm<T>,
        key: &[Value],
        arguments: &[Value],
    ) -> Self {
        Self { time, trigger, message, key: list(key), arguments: list(arguments) }
    }

    /// The formatted message.
    pub fn text(&self) -> Text<'_> {
        Text { message: self.message, arguments: &self.arguments }
    }
}

#[inline(always)]
fn list<const N: usize>(values: &[Value]) -> List<Value, N> {
    let mut list = List::new(Value::Bool(false));
    values.iter().for_each(|value| list.push(*value));
    list
}

impl<T, const KEY: usize, const ARGUMENTS: usize> fmt::Display for Alarm<T, KEY, ARGUMENTS> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "alarm at {}", self.time)?;
        for (index, value) in self.key.iter().enumerate() {
            write!(f, "{} {value}", if index == 0 { " for" } else { "," })?;
        }
        write!(f, ": {}", self.text())
    }
}

#[cfg(feature = "defmt")]
impl<T: defmt::Format, const KEY: usize, const ARGUMENTS: usize> defmt::Format for Alarm<T, KEY, ARGUMENTS> {
    fn format(&self, f: defmt::Formatter<'_>) {
        let Self { time, trigger, key, .. } = self;
        defmt::write!(
            f,
            "Alarm {{ time: {}, trigger: {}, key: {}, message: {} }}",
            time,
            trigger,
            key,
            self.text()
        );
    }
}

/// For each of `raised`, the items that `nth` gives for 0, 1 and so on, until it gives `None`.
#[inline(always)]
pub fn each<R: Copy, A>(
    mut raised: impl Iterator<Item = R> + Clone,
    nth: impl Fn(R, usize) -> Option<A> + Clone,
) -> impl Iterator<Item = A> + Clone {
    let mut current = raised.next();
    let mut index = 0_usize;
    core::iter::from_fn(move || {
        loop {
            let found = nth(current?, index);
            if found.is_some() {
                index = index.wrapping_add(1);
                return found;
            }
            current = raised.next();
            index = 0;
        }
    })
}

#[cfg(test)]
mod tests {
    extern crate std;
    use super::*;
    use std::string::ToString;

    #[test]
    fn each_gap_takes_the_next_argument() {
        let arguments = [Value::Int8(-3), Value::Float32(0.1), Value::Bool(true)];
        let text = |message| Text { message, arguments: &arguments }.to_string();
        assert_eq!(text("{} {{}} {{} {} {{}} }{"), "-3 0.1 {true {} {{}} }{");
        assert_eq!(text("none"), "none");

        let raised = timed::Alarm { time: Time::from_millis(1500), trigger: (), message: "a is {}" };
        let alarm = Alarm::<(), 3, 1>::new(raised, &[7_u16.into(), false.into()], &arguments[..1]);
        assert_eq!(alarm.to_string(), "alarm at 1.5 s for 7, false: a is -3");
    }
}
