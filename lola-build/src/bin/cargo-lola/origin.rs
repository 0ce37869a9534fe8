//! Where a crate that `cargo lola` writes gets lola-core and lola-build from.

use lola_build::Error;
use std::path::{self, Path, PathBuf};

const CRATES: [&str; 2] = ["lola-core", "lola-build"];

#[derive(clap::Args)]
pub struct OriginArgs {
    /// Where the new crate finds Lola: a checkout, a git URL, or `crates-io` [default: where this program came from]
    #[arg(long, value_name = "WHERE")]
    lola: Option<String>,
}

impl OriginArgs {
    pub fn is_given(&self) -> bool {
        self.lola.is_some()
    }

    /// What a manifest says of lola-core and of lola-build, as in `version = "0.1.1", path = "…"`.
    pub fn dependencies(&self) -> Result<[String; 2], Error> {
        let version = format!("version = \"{}\"", env!("CARGO_PKG_VERSION"));
        if let (None, Some((url, commit))) = (&self.lola, installed_from_git()) {
            let url = toml_string(Path::new(&url))?;
            return Ok(CRATES.map(|_| format!("{version}, git = {url}, rev = \"{commit}\"")));
        }
        let built_from = Path::new(env!("CARGO_MANIFEST_DIR")).parent().filter(|folder| is_checkout(folder));
        let checkout: PathBuf = match (self.lola.as_deref(), built_from) {
            (Some("crates-io"), _) | (None, None) => return Ok(CRATES.map(|_| version.clone())),
            (Some(url), _) if url.contains("://") => {
                let url = toml_string(Path::new(url))?;
                return Ok(CRATES.map(|_| format!("{version}, git = {url}")));
            }
            (Some(folder), _) => {
                path::absolute(folder).ok().filter(|folder| is_checkout(folder)).ok_or_else(|| {
                    Error::environment(format!(
                        "`--lola {folder}` is no URL, and no folder with lola-core and lola-build in it"
                    ))
                })?
            }
            (None, Some(folder)) => folder.to_owned(),
        };
        let [core, build] = CRATES.map(|name| toml_string(&checkout.join(name)));
        Ok([core?, build?].map(|folder| format!("{version}, path = {folder}")))
    }
}

/// The URL and the commit, if `cargo install --git` installed this program. It lists them in the folder above `bin`.
fn installed_from_git() -> Option<(String, String)> {
    let program = std::env::current_exe().ok()?;
    let list = std::fs::read(program.parent()?.parent()?.join(".crates2.json")).ok()?;
    let list: serde_json::Value = serde_json::from_slice(&list).ok()?;
    // Each key is like `lola-build 0.1.1 (git+URL?branch=main#COMMIT)`.
    let start = concat!(env!("CARGO_PKG_NAME"), " ", env!("CARGO_PKG_VERSION"), " (git+");
    let source = list.get("installs")?.as_object()?.keys().find_map(|key| key.strip_prefix(start))?;
    let (location, commit) = source.strip_suffix(')')?.rsplit_once('#')?;
    let url = location.split('?').next()?;
    Some((url.to_owned(), commit.to_owned()))
}

fn is_checkout(folder: &Path) -> bool {
    CRATES.iter().all(|name| folder.join(name).join("Cargo.toml").is_file())
}

/// `path` as a string of TOML, which has all the escapes that JSON writes.
pub fn toml_string(path: &Path) -> Result<String, Error> {
    let text = path.to_str().ok_or_else(|| {
        Error::environment(format!("a Cargo.toml cannot name {}, which is not valid UTF-8", path.display()))
    })?;
    Ok(serde_json::Value::from(text.replace(path::MAIN_SEPARATOR, "/")).to_string())
}
