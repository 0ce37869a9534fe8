//! The files of each template, as a new project gets them.

use lola_build::Error;
use std::collections::BTreeMap;

/// The text of each file in the repository's `templates`, by its path. A published crate can hold no other crate's
/// folder, so the test `the_bundle_holds_the_templates` writes this file.
const BUNDLE: &str = include_str!("templates.json");

/// The part of a template's README that is only for those who copy its folder.
const ADVICE_FOR_COPIES: &str = "\n## Until Lola is published";

#[derive(Clone, Copy, clap::ValueEnum)]
pub enum Template {
    /// A Rust program for the PC
    Pc,
    /// Bare firmware for a Cortex-M4F
    CortexM,
    /// A C program built with CMake, for the PC and a Cortex-M4F
    C,
    /// Firmware with RTIC
    Rtic,
    /// Firmware with Embassy
    Embassy,
}

/// What differs from one new project to the next.
pub struct Settings {
    pub name: String,
    /// What the manifest says of lola-core and of lola-build.
    pub dependencies: [String; 2],
    /// A folder above it has a workspace, which does not list it.
    pub is_below_workspace: bool,
}

impl Template {
    fn folder(self) -> &'static str {
        match self {
            Self::Pc => "pc/",
            Self::CortexM => "cortex-m/",
            Self::C => "c/",
            Self::Rtic => "rtic/",
            Self::Embassy => "embassy/",
        }
    }

    pub fn first_commands(self) -> &'static [&'static str] {
        match self {
            Self::Pc | Self::Rtic | Self::Embassy => &["cargo run"],
            Self::CortexM => &["rustup target add thumbv7em-none-eabihf", "cargo board"],
            Self::C => &["cmake -B build && cmake --build build --target run"],
        }
    }

    /// Each file's path and text.
    pub fn files(self, settings: &Settings) -> Result<Vec<(String, String)>, Error> {
        let bundle: BTreeMap<String, String> = serde_json::from_str(BUNDLE)
            .map_err(|cause| Error::environment(format!("the built-in templates are damaged: {cause}")))?;
        let files = bundle.into_iter().filter_map(|(path, text)| {
            let path = path.strip_prefix(self.folder())?;
            let text = match path {
                "Cargo.toml" | "monitor/Cargo.toml" => manifest(&text, settings),
                "README.md" => text.split(ADVICE_FOR_COPIES).next().unwrap_or_default().to_owned(),
                _ => text,
            };
            Some((path.to_owned(), text))
        });
        Ok(files.collect())
    }
}

fn manifest(template: &str, settings: &Settings) -> String {
    let [core, build] = &settings.dependencies;
    let mut manifest = String::new();
    let mut table = "";
    for line in template.lines() {
        if line.starts_with('[') {
            table = line;
        }
        manifest += &match line.split_once(" = ") {
            Some((key @ ("name" | "default-run"), _)) if table == "[package]" => {
                format!("{key} = \"{}\"", settings.name)
            }
            Some((key @ "lola-core", value)) => format!("{key} = {}", dependency(value, core)),
            Some((key @ "lola-build", value)) => format!("{key} = {}", dependency(value, build)),
            _ => line.to_owned(),
        };
        manifest.push('\n');
    }
    if settings.is_below_workspace && !template.contains("[workspace]") {
        manifest += "\n# Remove this to make the crate a member of the workspace above it.\n[workspace]\n";
    }
    manifest
}

/// `value` is `"0.1"` or `{ version = "0.1", … }`. The `origin` takes the place of its version.
fn dependency(value: &str, origin: &str) -> String {
    match value.split_once(", ") {
        Some((_version, rest)) => format!("{{ {origin}, {rest}"),
        None => format!("{{ {origin} }}"),
    }
}
