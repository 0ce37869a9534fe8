//! The times that a table is given. `moment.rs` shows that they add and compare as exact times do.

/// How many parts a nanosecond has.
const PARTS: u64 = any();

/// The prover refuses other parts and periods than these.
fn are_parts_allowed() -> bool {
    1 <= PARTS && PARTS <= 1 << 62
}

fn is_period(length: Moment) -> bool {
    is_proper(length) && length.nanos > 0
}

fn is_proper(moment: Moment) -> bool {
    moment.part < PARTS
}

/// Whether it is before the end of time.
fn comes(moment: Moment) -> bool {
    moment.nanos < u64::MAX
}

/// What the code keeps of an exact time.
fn saturated(moment: Moment) -> Moment {
    Moment { nanos: moment.nanos.min(u64::MAX), ..moment }
}

/// The exact sum, whose nanoseconds may not fit 64 bits.
fn sum(moment: Moment, length: Moment) -> Moment {
    let nanos = moment.nanos + length.nanos;
    let part = moment.part + length.part;
    if part < PARTS { Moment { nanos, part } } else { Moment { nanos: nanos + 1, part: part - PARTS } }
}
