//! Running cargo and `cargo lola`, and crates made for one test under `target/scratch`.

use std::path::{Path, PathBuf};
use std::process::{Command, Output};
use std::sync::LazyLock;
use std::{env, fs};

pub fn workspace_dir() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR")).parent().expect("the crate lies in the workspace")
}

/// The folder that the running test was built in: it lies in `TARGET/PROFILE/deps`.
pub fn target_dir() -> PathBuf {
    let test = env::current_exe().expect("the test's path");
    test.ancestors().nth(3).expect("a test under a target folder").to_owned()
}

/// Cargo in the workspace's folder, building into the workspace's target folder.
pub fn cargo() -> Command {
    let mut command = Command::new(env!("CARGO"));
    command
        .current_dir(workspace_dir())
        .env("CARGO_TARGET_DIR", target_dir())
        .env("CARGO_TERM_COLOR", "never");
    command
}

/// Runs `command`, and panics with what it printed unless it succeeds.
pub fn succeed(command: &mut Command) -> Output {
    let output = command.output().unwrap_or_else(|cause| panic!("cannot run {command:?}: {cause}"));
    let stdout = String::from_utf8_lossy(&output.stdout);
    let stderr = String::from_utf8_lossy(&output.stderr);
    assert!(output.status.success(), "{command:?} ended with {}\n{stdout}\n{stderr}", output.status);
    output
}

fn program(name: &str) -> PathBuf {
    target_dir().join("debug").join(format!("{name}{}", env::consts::EXE_SUFFIX))
}

/// The `cargo-lola` binary, ready for a subcommand. The first call builds it.
pub fn cargo_lola() -> Command {
    static BINARY: LazyLock<PathBuf> = LazyLock::new(|| {
        // With a test among the targets, the dependencies have the features that they were built with.
        succeed(cargo().args(["build", "--quiet", "--bin", "cargo-lola", "--test", "stages"]));
        program("cargo-lola")
    });
    Command::new(&*BINARY)
}

/// A crate or a workspace outside the project's own. It has the project's lock file, and all such crates share
/// one build of each dependency in the project's target folder. It stays after the test, to be looked at.
pub struct Scratch {
    pub dir: PathBuf,
}

impl Scratch {
    /// An empty folder, but for the lock file. No two tests may use one `name`.
    pub fn new(name: &str) -> Self {
        let scratch = Self { dir: target_dir().join("scratch").join(name) };
        if scratch.dir.exists() {
            fs::remove_dir_all(&scratch.dir).expect("an old scratch crate can be removed");
        }
        scratch.write("Cargo.lock", fs::read(workspace_dir().join("Cargo.lock")).expect("Cargo.lock"));
        scratch
    }

    pub fn write(&self, path: &str, contents: impl AsRef<[u8]>) {
        let path = self.dir.join(path);
        fs::create_dir_all(path.parent().expect("a folder")).expect("a scratch folder");
        fs::write(path, contents).expect("a scratch file");
    }

    /// Writes the root `Cargo.toml`. `{root}` in `tables` stands for the project's folder.
    pub fn manifest(&self, tables: &str) {
        let root = workspace_dir().display().to_string().replace('\\', "/");
        let workspace = if tables.contains("[workspace]") { "" } else { "[workspace]\n" };
        // With the project's own profile, cargo finds the dependencies that it has built for the project.
        let profile = "[profile.dev]\ndebug = false\n";
        self.write("Cargo.toml", format!("{}\n{workspace}\n{profile}", tables.replace("{root}", &root)));
    }

    pub fn cargo(&self) -> Command {
        let mut command = cargo();
        command.current_dir(&self.dir);
        command
    }

    /// A binary that `cargo build` has built.
    pub fn binary(&self, name: &str) -> Command {
        Command::new(program(name))
    }
}
