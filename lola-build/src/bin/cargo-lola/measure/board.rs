//! Builds the firmware, and runs it on QEMU's Cortex-M4 board.

use super::Args;
use super::log::{self, Counts};
use lola_build::Error;
use lola_build::internal::script::write_in;
use std::env;
use std::io::{self, BufReader};
use std::path::{self, Path, PathBuf};
use std::process::{Command, Stdio};

const TARGET: &str = "thumbv7em-none-eabihf";
const QEMU: &str = "qemu-system-arm";

const MEMORY: &str =
    "MEMORY { FLASH : ORIGIN = 0x00000000, LENGTH = 4M  RAM : ORIGIN = 0x20000000, LENGTH = 4M }\n";
const BUILD_SCRIPT: &str = r#"fn main() {
    println!("cargo::rustc-link-arg=-Tlink.x");
    println!("cargo::rustc-link-search={}", env!("CARGO_MANIFEST_DIR"));
}
"#;

/// Builds a crate with this `monitor` and this `main`, and returns its image.
pub fn build(args: &Args, monitor: &str, main: &str) -> Result<PathBuf, Error> {
    let [core, _] = args.origin.origin()?.dependencies()?;
    let manifest = format!(
        "[package]\nname = \"lola-measure\"\nedition = \"2024\"\n\n\
         [dependencies]\nlola-core = {{ {core} }}\ncortex-m-rt = \"0.7\"\ncortex-m-semihosting = \"0.5\"\n\
         cortex-m = {{ version = \"0.7\", features = [\"critical-section-single-core\"] }}\n\n[workspace]\n"
    );
    let files = [
        ("Cargo.toml", &*manifest),
        ("memory.x", MEMORY),
        ("build.rs", BUILD_SCRIPT),
        ("src/monitor.rs", monitor),
        ("src/main.rs", main),
    ];
    // A folder of its own, so that no file of the user's is replaced.
    let folder = args.build_dir.join("firmware");
    for (name, text) in files {
        write_in(&folder, name, text)?;
    }
    let cannot_start = |cause| Error::environment(format!("cannot start {}: {cause}", args.cargo.display()));
    let target_dir =
        env::var_os("CARGO_TARGET_DIR").map_or_else(|| args.build_dir.join("target"), PathBuf::from);
    let target_dir = path::absolute(target_dir).map_err(cannot_start)?;
    let mut cargo = Command::new(&args.cargo);
    cargo
        .args(["build", "--quiet", "--release", "--target", TARGET, "--manifest-path"])
        .arg(folder.join("Cargo.toml"));
    cargo.arg("--target-dir").arg(&target_dir);
    // The flags of the project around it are for another firmware. Most name `link.x`, which must not come twice.
    cargo.env("CARGO_ENCODED_RUSTFLAGS", "");
    if !cargo.status().map_err(cannot_start)?.success() {
        return Err(Error::environment(format!(
            "the firmware does not build; it needs `rustup target add {TARGET}`, and a monitor of less than 4 MiB"
        )));
    }
    Ok(target_dir.join(TARGET).join("release/lola-measure"))
}

pub struct Emulator {
    /// The options that make it log each instruction on its own. QEMU 8.1 renamed them.
    one_by_one: &'static [&'static str],
}

impl Emulator {
    pub fn find() -> Result<Self, Error> {
        let help = Command::new(QEMU).arg("-help").output().map_err(failure)?;
        let is_new = String::from_utf8_lossy(&help.stdout).contains("one-insn-per-tb");
        Ok(Self { one_by_one: if is_new { &["-accel", "tcg,one-insn-per-tb=on"] } else { &["-singlestep"] } })
    }

    /// The size of the monitor on the board, and what its calls took.
    /// It stops early, at the end of the first call after so many instructions.
    pub fn run(&self, image: &Path, most_instructions: u64) -> Result<(u64, Counts), Error> {
        let mut qemu = Command::new(QEMU);
        qemu.args(["-machine", "mps2-an386", "-display", "none", "-serial", "none", "-monitor", "none"]);
        qemu.args(["-semihosting-config", "enable=on,target=native", "-d", "exec,cpu,nochain"])
            .args(self.one_by_one);
        qemu.arg("-kernel").arg(image).stdin(Stdio::null()).stdout(Stdio::piped()).stderr(Stdio::piped());
        let mut child = qemu.spawn().map_err(failure)?;
        let log = child.stderr.take().map(BufReader::new);
        let counts =
            log.map_or(Ok(Counts::default()), |log| log::count(log, most_instructions)).map_err(failure)?;
        if counts.is_cut_short {
            child.kill().map_err(failure)?;
        }
        let output = child.wait_with_output().map_err(failure)?;
        match String::from_utf8_lossy(&output.stdout).trim().parse() {
            Ok(bytes) if counts.calls > 0 && (counts.is_cut_short || output.status.success()) => {
                Ok((bytes, counts))
            }
            _ => Err(Error::environment(format!(
                "the firmware did not run to its end ({}); the board has 4 MiB for the monitor and the stack",
                output.status
            ))),
        }
    }
}

fn failure(cause: io::Error) -> Error {
    Error::environment(format!(
        "cannot run {QEMU}: {cause}; on Debian and Ubuntu it is the package of that name"
    ))
}
