//! Where a crate that `cargo lola` writes gets lola-core and lola-build from.

use lola_build::Error;
use std::fmt;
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

    pub fn origin(&self) -> Result<Origin, Error> {
        match self.lola.as_deref() {
            None => Ok(installed_from_git().or_else(built_in_checkout).unwrap_or(Origin::CratesIo)),
            Some("crates-io") => Ok(Origin::CratesIo),
            Some(url) if url.contains("://") => Ok(Origin::Git { url: url.to_owned(), commit: None }),
            Some(folder) => {
                let checkout = path::absolute(folder).ok().filter(|folder| is_checkout(folder));
                checkout.map(Origin::Checkout).ok_or_else(|| {
                    Error::environment(format!(
                        "`--lola {folder}` is no URL, and no folder with lola-core and lola-build in it\n  \
                         help: cargo takes a git URL as `https://HOST/PATH` or `ssh://git@HOST/PATH`"
                    ))
                })
            }
        }
    }
}

pub enum Origin {
    Checkout(PathBuf),
    Git { url: String, commit: Option<String> },
    CratesIo,
}

impl Origin {
    /// What a manifest says of lola-core and of lola-build, as in `version = "0.1.1", path = "…"`.
    pub fn dependencies(&self) -> Result<[String; 2], Error> {
        let [core, build] = CRATES.map(|name| self.dependency(name));
        Ok([core?, build?])
    }

    fn dependency(&self, name: &str) -> Result<String, Error> {
        let version = format!("version = \"{}\"", env!("CARGO_PKG_VERSION"));
        Ok(match self {
            Self::Checkout(folder) => format!("{version}, path = {}", toml_string(&folder.join(name))?),
            Self::Git { url, commit } => {
                let rev = commit.as_ref().map(|commit| format!(", rev = \"{commit}\"")).unwrap_or_default();
                format!("{version}, git = {}{rev}", toml_string(Path::new(url))?)
            }
            Self::CratesIo => version,
        })
    }
}

impl fmt::Display for Origin {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Checkout(folder) => write!(f, "{}", folder.display()),
            Self::Git { url, .. } => f.write_str(url),
            Self::CratesIo => f.write_str("crates.io"),
        }
    }
}

/// The checkout that this program was built in, if that is still there.
fn built_in_checkout() -> Option<Origin> {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).parent()?;
    is_checkout(folder).then(|| Origin::Checkout(folder.to_owned()))
}

/// The URL and the commit, if `cargo install --git` installed this program. It lists them in the folder above `bin`.
fn installed_from_git() -> Option<Origin> {
    let program = std::env::current_exe().ok()?;
    let list = std::fs::read(program.parent()?.parent()?.join(".crates2.json")).ok()?;
    let list: serde_json::Value = serde_json::from_slice(&list).ok()?;
    // Each key is like `lola-build 0.1.1 (git+URL?branch=main#COMMIT)`.
    let start = concat!(env!("CARGO_PKG_NAME"), " ", env!("CARGO_PKG_VERSION"), " (git+");
    let source = list.get("installs")?.as_object()?.keys().find_map(|key| key.strip_prefix(start))?;
    let (location, commit) = source.strip_suffix(')')?.rsplit_once('#')?;
    let url = location.split('?').next()?;
    Some(Origin::Git { url: url.to_owned(), commit: Some(commit.to_owned()) })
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
