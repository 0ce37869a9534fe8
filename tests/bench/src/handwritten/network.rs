//! `tests/specs/network.lola`, written by hand as the yardstick for the generated monitor.
//! It needs only `core`. Nothing looks ahead, so the end of a trace brings no more verdicts.

const SERVER: i32 = 213_451;

/// The messages, by trigger index.
pub const MESSAGES: [&str; 3] = ["Many connections.", "High workload.", "More closed than opened."];

/// The streams that can overflow, in the order of [`Verdict::faults`].
pub const FAULT_STREAMS: [&str; 3] = ["receiver", "opened", "closed"];

/// The spec's inputs.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Packet {
    /// The sender's address.
    pub src: i32,
    /// The receiver's address.
    pub dst: i32,
    /// The size of the payload.
    pub length: i32,
    /// The FIN flag.
    pub fin: bool,
    /// The PSH flag.
    pub push: bool,
    /// The SYN flag.
    pub syn: bool,
}

/// The outputs, alarms and faults of one position.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Verdict {
    /// The position of all that follows.
    pub position: u64,
    /// The place in the current window of packets.
    pub count: i32,
    /// The pressure on the server in this window.
    pub receiver: i32,
    /// The payload, unless it was pushed to the server.
    pub received: i32,
    /// The steps since the window was full.
    pub workload: i32,
    /// Connections opened so far.
    pub opened: i32,
    /// Connections closed so far.
    pub closed: i32,
    /// Whether each trigger fired, by index.
    pub alarms: [bool; 3],
    /// Whether each of [`FAULT_STREAMS`] saturated.
    pub faults: [bool; 3],
}

impl Verdict {
    /// Whether there is no alarm and no fault.
    #[inline]
    pub fn is_quiet(&self) -> bool {
        let [a, b, c] = self.alarms;
        let [d, e, f] = self.faults;
        !(a | b | c | d | e | f)
    }
}

/// The values that the next step reads, which start as the spec's defaults.
#[derive(Clone, Debug, Default)]
pub struct Monitor {
    count: i32,
    receiver: i32,
    receiver_before: i32,
    workload: i32,
    opened: i32,
    closed: i32,
    steps: u64,
}

impl Monitor {
    /// A monitor at the start of a trace.
    pub const fn new() -> Monitor {
        Monitor { count: 0, receiver: 0, receiver_before: 0, workload: 0, opened: 0, closed: 0, steps: 0 }
    }

    /// Takes a packet and judges it.
    #[inline]
    pub fn step(&mut self, packet: Packet) -> Verdict {
        let to_server = packet.dst == SERVER;
        // `count` stays within 0 to 202 and `workload` within 0 to 2, so neither needs a check.
        let count = if self.count > 201 { 0 } else { self.count + 1 };
        let full = count > 200;
        let workload = if full { self.workload + 1 } else { 0 };
        let (raised, receiver_fault) = increase(self.receiver_before, 2);
        let unchanged = if full { 0 } else { self.receiver };
        let receiver = core::hint::select_unpredictable(to_server, raised, unchanged);
        let received = if to_server & packet.push { 0 } else { packet.length };
        let (opened, opened_fault) = increase(self.opened, i32::from(to_server & packet.syn));
        let (closed, closed_fault) = increase(self.closed, i32::from(to_server & packet.fin));

        let position = self.steps;
        let steps = position.wrapping_add(1);
        *self = Monitor { count, receiver, receiver_before: self.receiver, workload, opened, closed, steps };
        Verdict {
            position,
            count,
            receiver,
            received,
            workload,
            opened,
            closed,
            alarms: [receiver > 50, workload > 25, opened < closed],
            faults: [to_server & receiver_fault, opened_fault, closed_fault],
        }
    }
}

/// Adds an amount that is not negative, and tells whether the sum saturated.
#[inline]
fn increase(value: i32, amount: i32) -> (i32, bool) {
    match value.checked_add(amount) {
        Some(sum) => (sum, false),
        None => (i32::MAX, true),
    }
}
