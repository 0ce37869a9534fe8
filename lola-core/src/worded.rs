//! Alarms whose values hold an enum, or whose key holds a struct or an array.
//!
//! Such an alarm has the numbers that one of [`crate::detail`] has, and also knows how to print them.

use crate::detail::{self, Value, pieces};
use crate::instance::List;
use crate::{Time, timed};
use core::fmt;

/// The number and the name of each variant of an enum.
pub type Variants = &'static [(i128, &'static str)];

/// How the alarms of one trigger show their values.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Wording {
    /// The key with a `{}` for each of its values, such as `Point { x: {}, y: {} }`.
    pub key: &'static str,
    /// For each value of the key, the variants of its enum. A value without any is shown as it is.
    pub key_variants: &'static [Variants],
    /// The same for each argument.
    pub argument_variants: &'static [Variants],
}

impl Wording {
    /// That of a trigger without a key and without arguments.
    pub const NONE: Self = Self { key: "", key_variants: &[], argument_variants: &[] };
}

/// A message or a key with its values in place. A `{}` without one stays as it is.
#[derive(Clone, Copy, Debug)]
pub struct Text<'a> {
    template: &'a str,
    values: &'a [Value],
    variants: &'a [Variants],
}

/// A piece of a [`Text`].
enum Part<'a> {
    Words(&'a str),
    Value(Value),
}

impl Text<'_> {
    fn parts(&self) -> impl Iterator<Item = Part<'_>> {
        pieces(self.template).enumerate().flat_map(|(index, (words, gap))| {
            let filling = match gap.and(self.values.get(index)) {
                Some(&value) => self.variant(index, value).map_or(Part::Value(value), Part::Words),
                None => Part::Words(gap.unwrap_or_default()),
            };
            [Part::Words(words), filling]
        })
    }

    /// The name of `value`, if the value with this index is an enum.
    fn variant(&self, index: usize, value: Value) -> Option<&'static str> {
        let number = integer(value)?;
        self.variants.get(index)?.iter().find(|(own, _)| *own == number).map(|(_, name)| *name)
    }
}

fn integer(value: Value) -> Option<i128> {
    Some(match value {
        Value::Int8(number) => number.into(),
        Value::Int16(number) => number.into(),
        Value::Int32(number) => number.into(),
        Value::Int64(number) => number.into(),
        Value::UInt8(number) => number.into(),
        Value::UInt16(number) => number.into(),
        Value::UInt32(number) => number.into(),
        Value::UInt64(number) => number.into(),
        Value::Bool(_) | Value::Float32(_) | Value::Float64(_) => return None,
    })
}

impl fmt::Display for Text<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.parts().try_for_each(|part| match part {
            Part::Words(words) => f.write_str(words),
            Part::Value(value) => write!(f, "{value}"),
        })
    }
}

#[cfg(feature = "defmt")]
impl defmt::Format for Text<'_> {
    fn format(&self, f: defmt::Formatter<'_>) {
        for part in self.parts() {
            match part {
                Part::Words(words) => defmt::write!(f, "{=str}", words),
                Part::Value(value) => defmt::write!(f, "{}", value),
            }
        }
    }
}

/// The alarm of a timed monitor in which some trigger needs a [`Wording`].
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
    /// The Bools and numbers in the parameters of the instance that raised it. An enum is its number.
    pub key: List<Value, KEY>,
    /// The same of what `format` was given.
    pub arguments: List<Value, ARGUMENTS>,
    wording: &'static Wording,
}

impl<T, const KEY: usize, const ARGUMENTS: usize> Alarm<T, KEY, ARGUMENTS> {
    /// `alarm` with these values.
    #[inline]
    pub fn new(
        alarm: timed::Alarm<T>,
        key: &[Value],
        arguments: &[Value],
        wording: &'static Wording,
    ) -> Self {
        let detail::Alarm { time, trigger, message, key, arguments } =
            detail::Alarm::new(alarm, key, arguments);
        Self { time, trigger, message, key, arguments, wording }
    }

    /// The formatted message.
    pub fn text(&self) -> Text<'_> {
        Text { template: self.message, values: &self.arguments, variants: self.wording.argument_variants }
    }

    /// The key as it is printed. It is empty if there is none.
    pub fn key_text(&self) -> Text<'_> {
        Text { template: self.wording.key, values: &self.key, variants: self.wording.key_variants }
    }
}

impl<T, const KEY: usize, const ARGUMENTS: usize> fmt::Display for Alarm<T, KEY, ARGUMENTS> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let before_key = if self.key.is_empty() { "" } else { " for " };
        write!(f, "alarm at {}{before_key}{}: {}", self.time, self.key_text(), self.text())
    }
}

#[cfg(feature = "defmt")]
impl<T: defmt::Format, const KEY: usize, const ARGUMENTS: usize> defmt::Format for Alarm<T, KEY, ARGUMENTS> {
    fn format(&self, f: defmt::Formatter<'_>) {
        defmt::write!(
            f,
            "Alarm {{ time: {}, trigger: {}, key: [{}], message: {} }}",
            self.time,
            self.trigger,
            self.key_text(),
            self.text()
        );
    }
}

#[cfg(test)]
mod tests {
    extern crate std;
    use super::*;
    use std::string::ToString;

    #[test]
    fn only_an_enum_is_shown_by_name() {
        const MODE: Variants = &[(-1, "Back"), (4, "Hold")];
        const WORDING: Wording =
            Wording { key: "[{}, {}]", key_variants: &[MODE, MODE], argument_variants: &[&[], MODE] };
        let raised = timed::Alarm { time: Time::from_millis(1500), trigger: (), message: "{} {{}} {}" };
        let values = [Value::Int8(4), Value::Int8(-1)];
        let alarm = Alarm::<(), 2, 2>::new(raised, &values, &values, &WORDING);
        assert_eq!(alarm.to_string(), "alarm at 1.5 s for [Hold, Back]: 4 Back {}");

        let plain = Alarm::<(), 2, 2>::new(raised, &[], &[], &Wording::NONE);
        assert_eq!(plain.to_string(), "alarm at 1.5 s: {} {{}} {}");
    }
}
