//! What the drone does about each alarm and fault.

use crate::drone::{Alarm, Fault, Trigger, Verdict};
use crate::flight::SAMPLES_PER_SECOND;
use core::fmt;

/// Something that the monitor found.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub enum Finding {
    /// A trigger fired, or an assumption failed.
    Alarm(Alarm),
    /// The spec's own arithmetic overflowed.
    Fault(Fault),
}

/// An order for the flight controller.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub enum Response {
    /// Gain height.
    Climb,
    /// Lose height.
    Descend,
    /// Stop climbing or sinking.
    LevelOff,
    /// Take the altitude from satellites, not from the altimeter.
    UseGps,
    /// End the survey.
    ReturnHome,
}

impl Finding {
    /// The alarms of a verdict, then its faults.
    pub fn all_in(verdict: &Verdict) -> impl Iterator<Item = Finding> + use<> {
        verdict.alarms().map(Finding::Alarm).chain(verdict.faults().map(Finding::Fault))
    }

    /// A trigger that is added to the spec stops the build until it has a response here.
    pub fn response(self) -> Response {
        match self {
            Finding::Alarm(alarm) => match alarm.trigger {
                Trigger::BelowTheCorridor => Response::Climb,
                Trigger::AboveTheCorridor => Response::Descend,
                Trigger::ClimbingTooFast | Trigger::SinkingTooFast => Response::LevelOff,
                Trigger::AltimeterLost | Trigger::ImplausibleAltitude => Response::UseGps,
                Trigger::BatteryLow => Response::ReturnHome,
            },
            Finding::Fault(_) => Response::ReturnHome,
        }
    }
}

/// A line of the flight log: the time, what was found, and the response.
impl fmt::Display for Finding {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (position, kind, what) = match self {
            Finding::Alarm(alarm) => (alarm.position, "alarm", alarm.message),
            Finding::Fault(fault) => (fault.position, "fault", fault.stream),
        };
        let tenths = position * 10 / u64::from(SAMPLES_PER_SECOND);
        write!(f, "{:3}.{} s  {kind}: {what:21} -> {:?}", tenths / 10, tenths % 10, self.response())
    }
}
