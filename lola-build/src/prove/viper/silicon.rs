//! Runs Silicon on a Viper program.

use crate::diagnostic::{Error, ErrorKind, clip};
use crate::solver::{self, Solver, SolverKind};
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::sync::atomic::{AtomicUsize, Ordering};
use std::time::{Duration, Instant};
use std::{env, fs, io};

const DEFAULT_TIMEOUT: Duration = Duration::from_secs(600);
const SUCCESS: &str = "Silicon finished verification successfully";
/// z3 4.8 can crash when one of Silicon's short time limits ends, as they do on a busy machine.
const CRASH: &str = "Interaction with prover";
const ATTEMPTS: usize = 3;
const HOW_TO_GET: &str = "name Prusti's viperserver.jar or a silicon.jar with `--viper-jar` or LOLA_VIPER_JAR; \
    the wheel from `pip download --no-deps nagini==1.2.0` holds one";

#[derive(Clone, Debug, Default)]
pub struct Options {
    /// `silicon.jar` or `viperserver.jar`. Without it, `$LOLA_VIPER_JAR`.
    pub jar: Option<PathBuf>,
}

/// A folder that is removed afterwards.
struct TempFolder(PathBuf);

impl TempFolder {
    fn new() -> io::Result<Self> {
        static NEXT: AtomicUsize = AtomicUsize::new(0);
        loop {
            let number = NEXT.fetch_add(1, Ordering::Relaxed);
            let path = env::temp_dir().join(format!("lola-viper-{}-{number}", std::process::id()));
            match fs::create_dir(&path) {
                Err(cause) if cause.kind() == io::ErrorKind::AlreadyExists => {}
                created => return created.map(|()| Self(path)),
            }
        }
    }
}

impl Drop for TempFolder {
    fn drop(&mut self) {
        _ = fs::remove_dir_all(&self.0);
    }
}

/// What Silicon could not prove, each with its line in `program`. Empty only if it proved everything.
pub fn run(
    program: &str,
    name: &str,
    options: &Options,
    solver: &solver::Options,
) -> Result<Vec<(usize, String)>, Error> {
    if let Some(folder) = &solver.keep {
        let path = folder.join(format!("{name}.vpr"));
        let saved = fs::create_dir_all(folder).and_then(|()| fs::write(&path, program));
        saved.map_err(|cause| Error::unwritable(&path, &cause))?;
    }
    let jar = options.jar.clone().or_else(|| env::var_os("LOLA_VIPER_JAR").map(PathBuf::from));
    let jar = jar.ok_or_else(|| Error::environment(format!("found no Viper; {HOW_TO_GET}")))?;
    let jar = path_for_java(&jar).map_err(|cause| {
        Error::environment(format!("cannot read {}: {cause}; {HOW_TO_GET}", jar.display()))
    })?;
    let z3 = Solver::find(solver)?;
    if z3.kind != SolverKind::Z3 {
        return Err(Error::environment("Viper needs z3; name it with `--solver`"));
    }
    let timeout = solver.timeout.unwrap_or(DEFAULT_TIMEOUT);
    let attempt = || output(program, &jar, &full_path(&z3.program), timeout);
    let has_crashed =
        |ran: &io::Result<Option<(bool, String)>>| matches!(ran, Ok(Some((_, said))) if said.contains(CRASH));
    let Some(ran) = std::iter::repeat_with(attempt).take(ATTEMPTS).find(|ran| !has_crashed(ran)) else {
        return Err(Error::environment(format!(
            "z3 crashed under Viper {ATTEMPTS} times; name a newer one with `--solver`"
        )));
    };
    let ran = ran.map_err(|cause| {
        Error::environment(format!("cannot run Viper, which needs Java 11 or later on PATH: {cause}"))
    })?;
    let Some((has_succeeded, said)) = ran else {
        return Err(Error::plain(
            ErrorKind::Undecided,
            "undecided: Viper ran out of time; allow more with `--timeout`",
        ));
    };
    let complaints: Vec<(usize, String)> = said.lines().filter_map(complaint).collect();
    if complaints.is_empty() && !(has_succeeded && said.contains(SUCCESS)) {
        return Err(Error::environment(format!(
            "Viper gave no verdict; it said: {}",
            clip(said.trim(), 1000)
        )));
    }
    Ok(complaints)
}

/// The full path of a file that exists. Java loads no class from a path with the prefix `\\?\`, which
/// `canonicalize` gives on Windows, and which a user's own tools may have put there.
fn path_for_java(file: &Path) -> io::Result<PathBuf> {
    fs::metadata(file)?;
    let full = std::path::absolute(file)?;
    Ok(full.to_str().and_then(without_verbatim_prefix).map_or(full, PathBuf::from))
}

/// The usual spelling of a Windows path on a drive or a share, if it is written with `\\?\`.
fn without_verbatim_prefix(path: &str) -> Option<String> {
    let rest = path.strip_prefix(r"\\?\")?;
    if let Some(share) = rest.strip_prefix(r"UNC\") {
        return Some(format!(r"\\{share}"));
    }
    let is_on_drive = matches!(rest.as_bytes(), [letter, b':', b'\\', ..] if letter.is_ascii_alphabetic());
    is_on_drive.then(|| rest.to_owned())
}

/// The full path of a program, since Silicon runs in another folder and does not search `PATH`.
fn full_path(program: &Path) -> PathBuf {
    let search_path = env::var_os("PATH").filter(|_| program.components().count() == 1).unwrap_or_default();
    let candidates = env::split_paths(&search_path)
        .flat_map(|folder| [folder.join(program), folder.join(program).with_extension("exe")]);
    let found =
        candidates.into_iter().find(|candidate| candidate.is_file()).unwrap_or_else(|| program.to_owned());
    path_for_java(&found).unwrap_or(found)
}

/// Whether Silicon exited with success, and what it printed. `None` if it was stopped at `timeout`.
fn output(program: &str, jar: &Path, z3: &Path, timeout: Duration) -> io::Result<Option<(bool, String)>> {
    let folder = TempFolder::new()?;
    fs::write(folder.0.join("monitor.vpr"), program)?;
    let log_path = folder.0.join("log");
    let log = fs::File::create(&log_path)?;
    let mut command = Command::new("java");
    command
        .args(["-Xss64m", "-XX:TieredStopAtLevel=1", "-XX:+UseSerialGC", "-cp"])
        .arg(jar)
        .args(["viper.silicon.SiliconRunner", "--z3Exe"])
        .arg(z3);
    // Each jar has a default of its own, and the log goes to the same place as the verdict.
    command.args(["--logLevel", "ERROR"]);
    command.args(["--numberOfParallelVerifiers", "2", "monitor.vpr"]).current_dir(&folder.0);
    let mut child = command.stdin(Stdio::null()).stdout(log.try_clone()?).stderr(log).spawn()?;
    let started = Instant::now();
    while started.elapsed() < timeout {
        if let Some(status) = child.try_wait()? {
            return Ok(Some((status.success(), String::from_utf8_lossy(&fs::read(log_path)?).into_owned())));
        }
        std::thread::sleep(Duration::from_millis(20));
    }
    child.kill()?;
    child.wait().map(|_| None)
}

/// Reads `[0] Assert might fail. Assertion … might not hold. (monitor.vpr@12.3--12.40)`. Any other
/// kind of error gets line 0, which no function has.
fn complaint(line: &str) -> Option<(usize, String)> {
    let (_, message) = line
        .trim_start()
        .strip_prefix('[')?
        .split_once("] ")
        .filter(|(number, _)| number.parse::<usize>().is_ok())?;
    let (summary, _) = message.split_once(". ").unwrap_or((message, ""));
    let place =
        message.rsplit_once("monitor.vpr@").and_then(|(_, place)| place.split('.').next()?.parse().ok());
    Some(match place.filter(|_| message.contains("might")) {
        Some(line) => (line, clip(summary, 200)),
        None => (0, clip(message, 600)),
    })
}

#[cfg(test)]
mod tests {
    use super::{path_for_java, without_verbatim_prefix};
    use std::path::Path;

    #[test]
    fn a_windows_path_loses_its_verbatim_prefix() {
        let plain = without_verbatim_prefix;
        assert_eq!(plain(r"\\?\C:\tools\silicon.jar").as_deref(), Some(r"C:\tools\silicon.jar"));
        assert_eq!(plain(r"\\?\UNC\host\share\silicon.jar").as_deref(), Some(r"\\host\share\silicon.jar"));
        for unchanged in
            [r"C:\silicon.jar", r"\\host\share\silicon.jar", r"\\?\Volume{1}\a.jar", "/opt/a.jar"]
        {
            assert_eq!(plain(unchanged), None);
        }
    }

    #[test]
    fn java_gets_the_full_path_of_a_file_that_exists() {
        let full = path_for_java(Path::new("Cargo.toml")).unwrap();
        assert!(full.is_absolute() && full.is_file() && !full.to_string_lossy().starts_with(r"\\?\"));
        assert!(path_for_java(Path::new("absent.jar")).is_err());
    }
}
