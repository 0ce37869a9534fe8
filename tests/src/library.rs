//! Libraries that cargo has built already, for rustc to use directly. That spares a test a second build
//! of them, and a place in the queue for cargo's lock on the target folder.

use crate::scratch::succeed;
use serde_json::Value as Json;
use std::path::{Path, PathBuf};
use std::process::Command;

/// One build of a library crate.
#[derive(Clone, Debug)]
pub struct Library {
    /// With `_` for each `-`, as Rust code names it.
    pub name: String,
    pub features: Vec<String>,
    pub rlib: PathBuf,
}

impl Library {
    /// Runs `build`, which is a `cargo build`, and lists all libraries that it built or found fresh.
    pub fn all_of(build: &mut Command) -> Vec<Self> {
        let output = succeed(build.args(["--quiet", "--message-format", "json-render-diagnostics"]));
        let messages = serde_json::Deserializer::from_slice(&output.stdout).into_iter();
        messages.filter_map(|message| Self::in_message(&message.expect("a message of cargo"))).collect()
    }

    fn in_message(message: &Json) -> Option<Self> {
        let texts = |key: &str| serde_json::from_value::<Vec<String>>(message[key].clone()).ok();
        Some(Self {
            name: message["target"]["name"].as_str()?.to_owned(),
            features: texts("features")?,
            rlib: texts("filenames")?.into_iter().find(|file| file.ends_with(".rlib"))?.into(),
        })
    }

    /// The arguments with which rustc finds this library and its dependencies.
    pub fn rustc_arguments(&self) -> [String; 2] {
        let folder = self.rlib.parent().unwrap_or(Path::new("."));
        [
            format!("--extern={}={}", self.name, self.rlib.display()),
            format!("-Ldependency={}", folder.display()),
        ]
    }
}
