//! Who sent a topic's messages, where several may send the same kind: a MAVLink component, or a CAN bus.

use crate::error::{Problem, Result};
use crate::remarks::Remarks;
use crate::wording::shown;
use std::rc::Rc;

pub struct Sender {
    /// What a source writes between brackets to name it, such as `255:190` or `can0`.
    pub key: String,
    pub claim: Claim,
}

/// Whether a source without brackets means this sender.
#[derive(Clone, PartialEq, Eq)]
pub enum Claim {
    /// It does, as for the vehicle in a telemetry log.
    Owner,
    /// It would, but the log has other vehicles too. This lists them all.
    Contested(Rc<str>),
    /// It does if no other sends such messages, as for a bus.
    Peer,
    /// As [`Self::Peer`], but with a warning, as it is not the expected sender that this describes.
    Substitute(String),
    /// It never does, as for a ground station's heartbeat.
    Never,
}

impl Sender {
    /// Says what is wrong with reading `input` from this sender's `field`, for a source that names no sender.
    pub fn check_unnamed(&self, input: &str, field: &str, remarks: &mut Remarks) -> Result<()> {
        let input = shown(input);
        match &self.claim {
            Claim::Contested(vehicles) => {
                let cause = format!("the input {input} could be of any of the log's vehicles: {vehicles}");
                return Err(Problem::new(cause, "choose one with `--vehicle SYSTEM`, or name the sender in brackets"));
            }
            Claim::Substitute(expected) => remarks.warn(format!(
                "the input {input} is {}, since {expected} sends no such message; name that source if it is meant",
                shown(field)
            )),
            Claim::Owner | Claim::Peer | Claim::Never => {}
        }
        Ok(())
    }
}
