//! What the drone does about each alarm and fault of its sensors.

use core::fmt;
use example_firmware::response::Response;
use example_firmware::sensors::{Alarm, Fault, Trigger, Verdict};

#[derive(Clone, Copy, Debug)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub enum Finding {
    Alarm(Alarm),
    /// The spec's own arithmetic overflowed, or an event came late.
    Fault(Fault),
}

impl Finding {
    pub fn all_in(verdict: &Verdict) -> impl Iterator<Item = Finding> + use<> {
        verdict.alarms().map(Finding::Alarm).chain(verdict.faults().map(Finding::Fault))
    }

    pub fn response(self) -> Response {
        match self {
            Finding::Alarm(alarm) => match alarm.trigger {
                Trigger::BelowCeiling => Response::Descend,
                Trigger::HasFix => Response::LevelOff,
                Trigger::HasAltitude => Response::UseGps,
                Trigger::GyroKeepsUp | Trigger::RunsSmoothly => Response::ReturnHome,
            },
            Finding::Fault(_) => Response::ReturnHome,
        }
    }
}

impl fmt::Display for Finding {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (millis, kind, what) = match self {
            Finding::Alarm(alarm) => (alarm.time.as_millis(), "alarm", alarm.message),
            Finding::Fault(fault) => (fault.time.as_millis(), "fault", fault.stream),
        };
        write!(f, "{:2}.{:03} s  {kind}: {what:22} -> {:?}", millis / 1000, millis % 1000, self.response())
    }
}
