//! The functions of lola-core's clock, which turns a counter's readings into a timed monitor's time.

use super::Interface;
use super::function::Passed;
use quote::quote;

/// The 64-bit words of a clock, on any target.
pub const CLOCK_WORDS: usize = size_of::<lola_core::AnyClock>() / size_of::<u64>();

impl Interface<'_> {
    pub(super) fn add_clock(&mut self) {
        if !self.spec.is_timed {
            return;
        }
        let pointer = format!("{} *", self.globals.fixed("clock"));
        let unchanged = self.handle("clock", &quote!(AnyClock)).named("clock");
        let uint64 = |name| Passed::uint64().named(name);
        self.add(
            "clock_init",
            "Starts a clock for a counter that counts up and wraps, and whose reading `start` is time 0.\n\
             It has 16 to 64 `bits` and a rate of at least 1, or else they are out of range.",
            &[
                Passed::new(&pointer, quote!(Out<AnyClock>)).named("clock"),
                Passed::uint32().named("bits"),
                uint64("ticks_per_second"),
                uint64("start"),
            ],
            self.status(),
            quote! {
                let Some(clock) = clock else { return NULL_POINTER };
                let Some(started) = AnyClock::new(bits, ticks_per_second, start) else { return OUT_OF_RANGE };
                clock.write(started);
                OK
            },
        );
        self.add(
            "clock_time",
            "The nanoseconds of `reading`, across any number of wraps. The clock must see a reading in each half of the range.",
            &[Passed::new(&pointer, quote!(Option<&mut AnyClock>)).named("clock"), uint64("reading")],
            Passed::uint64(),
            quote!(clock.map_or(0, |clock| clock.time(reading).as_nanos())),
        );
        self.add(
            "clock_reading_at",
            "The first reading at or after `nanos`, to set a timer to. It is at most a quarter of the range ahead.",
            &[unchanged.clone(), uint64("nanos")],
            Passed::uint64(),
            quote!(clock.map_or(0, |clock| clock.reading_at(Time::from_nanos(nanos)))),
        );
        self.add(
            "clock_has_reached",
            "Whether a counter that shows `reading` is at `target` or past it, also across a wrap.",
            &[unchanged, uint64("reading"), uint64("target")],
            Passed::boolean(),
            quote!(clock.is_none_or(|clock| clock.has_reached(reading, target))),
        );
    }
}
