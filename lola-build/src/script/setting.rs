//! The options that a manifest can set, for a whole package or for one of its specs.

use super::config::Config;
use super::metadata::Json;
use crate::plan::Mission;

const KEYS: &str =
    "`verify`, `deny-faults`, `deny-warnings`, `mission`, `parallel`, `timed`, `c`, `max-state-bytes`";

/// One key of the manifest with its value. Each stands for the method of [`Config`] with that name.
#[derive(Clone, Copy)]
pub enum Setting {
    Verify(bool),
    DenyFaults(bool),
    DenyWarnings(bool),
    Mission(Mission),
    Parallel(bool),
    Timed(bool),
    C(bool),
    MaxStateBytes(u64),
}

impl Setting {
    /// The settings in `table`. Every key but `other_key`, which the caller reads, must be one.
    pub fn all_in(table: Json, other_key: &str) -> Result<Vec<Self>, String> {
        let mut settings = Vec::new();
        let mut names = Vec::new();
        for (key, value) in table.to_object().map_err(|_| "it must be a table")? {
            let key = key.to_unquoted_string_str().map_err(|cause| cause.to_string())?;
            if key == other_key {
                continue;
            }
            let name = key.replace('_', "-");
            if names.contains(&name) {
                return Err(format!("`{name}` is set twice, with `-` and with `_`"));
            }
            settings.push(Self::read(&name, value).map_err(|cause| format!("`{key}`: {cause}"))?);
            names.push(name);
        }
        Ok(settings)
    }

    fn read(name: &str, value: Json) -> Result<Self, String> {
        let text = value.as_raw_str();
        let boolean = || text.parse().map_err(|_| format!("expected a boolean, found `{text}`"));
        let bytes = || text.parse().map_err(|_| format!("expected a whole number of bytes, found `{text}`"));
        Ok(match name {
            "verify" => Self::Verify(boolean()?),
            "deny-faults" => Self::DenyFaults(boolean()?),
            "deny-warnings" => Self::DenyWarnings(boolean()?),
            "mission" => Self::Mission(mission(value)?),
            "parallel" => Self::Parallel(boolean()?),
            "timed" => Self::Timed(boolean()?),
            "c" => Self::C(boolean()?),
            "max-state-bytes" => Self::MaxStateBytes(bytes()?),
            _ => return Err(format!("unknown key, expected one of {KEYS}")),
        })
    }

    pub fn apply(self, config: Config) -> Config {
        match self {
            Self::Verify(is_on) => config.verify(is_on),
            Self::DenyFaults(is_on) => config.deny_faults(is_on),
            Self::DenyWarnings(is_on) => config.deny_warnings(is_on),
            Self::Mission(mission) => config.mission(mission),
            Self::Parallel(is_on) => config.parallel(is_on),
            Self::Timed(is_on) => config.timed(is_on),
            Self::C(is_on) => config.c(is_on),
            Self::MaxStateBytes(bytes) => config.max_state_bytes(bytes),
        }
    }
}

/// Reads a mission: a number of steps, a text such as `"2h"`, or a list of both.
fn mission(value: Json) -> Result<Mission, String> {
    let mut limits: Vec<Json> = value.to_array().map_or(Vec::new(), Vec::from_iter);
    if limits.is_empty() {
        limits.push(value);
    }
    let mut mission = Mission::default();
    for limit in limits {
        let text = limit.to_unquoted_string_str().unwrap_or(limit.as_raw_str().into());
        mission = mission.with(text.parse()?);
    }
    Ok(mission)
}
