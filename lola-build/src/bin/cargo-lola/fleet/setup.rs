//! All that decides a log's verdicts, apart from the log.

use super::digest::digest_of;
use crate::given::Given;
use crate::run::ReplayArgs;
use lola_build::Error;
use lola_build::internal::plan::Analysis;
use serde::{Deserialize, Serialize};
use std::path::Path;

/// It has no whole paths, so it is equal on machines that mount the files elsewhere.
#[derive(Clone, PartialEq, Serialize, Deserialize)]
pub struct Setup {
    pub fingerprint: String,
    /// The release of `cargo lola`.
    pub tool: String,
    pub options: Vec<String>,
    /// A digest of the files behind `--msg`, `--dbc` and `--dialect`.
    pub definitions: String,
}

impl Setup {
    pub fn new(analysis: &Analysis, replay: &Given<ReplayArgs>) -> Result<Self, Error> {
        let reading = &replay.args.log_args.options;
        let mut definitions = String::new();
        for file in reading.definition_files() {
            let bytes = std::fs::read(&file)
                .map_err(|cause| Error::environment(format!("cannot read {}: {cause}", file.display())))?;
            definitions += &format!("{} {}\n", name_of(&file), digest_of(&bytes));
        }
        let paths =
            reading.msg.iter().chain(&reading.dialect).chain(reading.dbc.iter().map(|file| &file.path));
        let shortened = |option: &String| {
            let names_file = ["--msg ", "--dbc ", "--dialect "].iter().any(|name| option.starts_with(name));
            let each =
                paths.clone().filter_map(|path| Some((option.strip_suffix(path.to_str()?)?, name_of(path))));
            let longest = each.filter(|_| names_file).min_by_key(|(start, _)| start.len());
            longest.map_or(option.clone(), |(start, name)| format!("{start}{name}"))
        };
        Ok(Self {
            fingerprint: analysis.fingerprint().to_string(),
            tool: env!("CARGO_PKG_VERSION").to_owned(),
            options: replay.options.iter().map(shortened).collect(),
            definitions: digest_of(definitions.as_bytes()),
        })
    }

    /// In what it differs from `wanted`, as in `another spec`.
    pub fn difference_from(&self, wanted: &Self) -> Option<String> {
        let shown = |options: &[String]| {
            if options.is_empty() { "none".to_owned() } else { format!("`{}`", options.join(" ")) }
        };
        if self.fingerprint != wanted.fingerprint {
            Some(format!(
                "another spec (fingerprint {:.12}, not {:.12})",
                self.fingerprint, wanted.fingerprint
            ))
        } else if self.tool != wanted.tool {
            Some(format!("another release of `cargo lola` ({}, not {})", self.tool, wanted.tool))
        } else if self.options != wanted.options {
            Some(format!("other options ({}, not {})", shown(&self.options), shown(&wanted.options)))
        } else {
            (self.definitions != wanted.definitions).then(|| "other definitions of messages".to_owned())
        }
    }
}

fn name_of(path: &Path) -> String {
    path.file_name().unwrap_or(path.as_os_str()).to_string_lossy().into_owned()
}
