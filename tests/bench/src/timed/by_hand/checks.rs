//! What a monitor written by hand provides for its spec.

/// What one instant found.
#[derive(Debug)]
pub struct Verdict<O> {
    pub nanos: u64,
    #[cfg_attr(not(test), allow(dead_code))]
    pub outputs: O,
    /// A bit for each trigger.
    pub alarms: u32,
    /// A bit for each of [`Checks::FAULT_STREAMS`].
    pub faults: u32,
}

/// The part of a monitor that depends on its spec.
pub trait Checks {
    type Event;
    type Outputs;
    /// The shortest period, which divides the others.
    const TICK: u64;
    /// The streams that can fault, and then `time`.
    const FAULT_STREAMS: &[&str];
    const START: Self;

    fn event(&mut self, nanos: u64, event: &Self::Event) -> Verdict<Self::Outputs>;
    /// The first tick is at 0. It only closes the panes of that instant, and its verdict is dropped.
    fn tick(&mut self, nanos: u64) -> Verdict<Self::Outputs>;
}

/// The bit with this number if `flag` holds.
#[inline(always)]
pub fn bit(number: u32, flag: bool) -> u32 {
    u32::from(flag) << number
}
