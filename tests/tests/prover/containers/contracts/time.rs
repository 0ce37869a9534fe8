//! The times that a table is given. `moment.rs` shows that they add and compare as exact times do.

/// How many parts a nanosecond has.
const PARTS: u64 = any();
/// `Timestamp::HORIZON` of the prover, which refuses other times, periods and parts than those below.
const HORIZON: Int = 1 << 63;

fn are_parts_allowed() -> bool {
    1 <= PARTS && PARTS <= HORIZON / 2
}

fn is_proper(moment: Moment) -> bool {
    moment.part < PARTS
}

fn is_time(moment: Moment) -> bool {
    is_proper(moment) && moment.nanos < HORIZON
}

fn is_period(length: Moment) -> bool {
    is_proper(length) && 1 <= length.nanos && length.nanos < HORIZON / 2
}

fn sum(moment: Moment, length: Moment) -> Moment {
    let nanos = moment.nanos + length.nanos;
    let part = moment.part + length.part;
    if part < PARTS { Moment { nanos, part } } else { Moment { nanos: nanos + 1, part: part - PARTS } }
}
