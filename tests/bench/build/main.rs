//! Compiles each spec of the benchmark, with this project's compiler and with `rtlola2rust`.

mod copilot;
mod direct;
#[path = "../src/generate.rs"]
mod generate;
mod monitor;
mod shapes;
mod temporal;

use anyhow::{Context, Result, ensure};
use lola_build::Config;
use monitor::{compile, write_if_new};
use std::path::{Path, PathBuf};
use std::process::Command;
use std::{env, fs};

const FILES: [&str; 4] = ["altimeter", "network", "flight_phase", "imu"];
/// The timed specs, which every tool reads from the same file.
const TIMED: [&str; 3] = ["watchdog", "drone", "windows"];
/// The specs with instances. Of the other tools, only the interpreter gets these.
const INSTANCES: [&str; 3] = ["senders", "timers", "silences"];

fn main() -> Result<()> {
    let out = PathBuf::from(env::var("OUT_DIR")?);
    let timed = TIMED.into_iter().chain(INSTANCES);
    let mut specs = Vec::from_iter(timed.map(|name| (name.to_owned(), format!("specs/{name}.lola").into())));
    if cfg!(feature = "untimed") {
        specs.extend(untimed_specs(&out)?);
    }
    if cfg!(feature = "arrays") {
        lola_build::compile("specs/pixels.lola")?;
        lola_build::compile("specs/strain.lola")?;
    }
    if cfg!(feature = "requirements") {
        requirements(&out)?;
    }
    if cfg!(feature = "shapes") {
        shapes::build(&out)?;
    }
    if cfg!(feature = "temporal") {
        temporal::build(&out)?;
    }

    for (name, path) in &specs {
        compile(name, path, &out)?;
        if ["altimeter", "wide"].contains(&name.as_str()) {
            Config::new().parallel(true).out_dir(out.join("parallel")).compile(path)?;
        }
        let is_ours_alone = ["window_100", "window_100000"].iter().chain(&INSTANCES).any(|each| each == name);
        if cfg!(feature = "rtlola") && !is_ours_alone {
            let translated = PathBuf::from(format!("peers/{name}.lola"));
            let spec = if FILES.contains(&name.as_str()) { &translated } else { path };
            rtlola2rust(spec, &out.join("rtlola").join(name))?;
        }
    }
    Ok(())
}

/// Compiles the spec of requirements alone and among others, and its twin that polls.
fn requirements(out: &Path) -> Result<()> {
    let path = Path::new("specs/requirements.lola");
    compile("requirements", path, out)?;
    for inputs in [10, 200] {
        let wider = out.join(format!("among_{inputs}_inputs.lola"));
        write_if_new(&wider, &generate::with_other_requirements(&fs::read_to_string(path)?, inputs))?;
        lola_build::compile(&wider)?;
    }
    if cfg!(feature = "rtlola") {
        rtlola2rust(Path::new("peers/requirements.lola"), &out.join("rtlola/requirements"))?;
    }
    Ok(())
}

/// The names and paths of the specs that are not timed. The generated ones are written to `out`.
fn untimed_specs(out: &Path) -> Result<Vec<(String, PathBuf)>> {
    println!("cargo::rerun-if-env-changed=WIDE_CHANNELS");
    let channels = env::var("WIDE_CHANNELS").map_or(Ok(100), |text| text.parse());
    let wide = generate::wide(channels.context("WIDE_CHANNELS must be a number")?);

    let mut specs = FILES.map(|name| (name.to_owned(), format!("../specs/{name}.lola").into())).to_vec();
    let windows = [100, 1000, 100_000].map(|length| (format!("window_{length}"), generate::window(length)));
    for (name, text) in windows.into_iter().chain([("wide".to_owned(), wide)]) {
        let path = out.join(format!("{name}.lola"));
        write_if_new(&path, &text)?;
        specs.push((name, path));
    }
    Ok(specs)
}

fn rtlola2rust(spec: &Path, folder: &Path) -> Result<()> {
    println!("cargo::rerun-if-changed={}", spec.display());
    let text = fs::read_to_string(spec)?;
    let copy = folder.join("spec.lola");
    // It takes minutes on the wide spec, and this script runs again whenever the compiler changes.
    if fs::read_to_string(&copy).is_ok_and(|compiled| compiled == text) {
        return Ok(());
    }
    fs::create_dir_all(folder)?;
    let mut command = Command::new("rtlola2rust");
    command
        .args(["--optimize", "--overwrite", "--verbosity", "trigger", "--output-dir"])
        .arg(folder)
        .arg(spec);
    let status = command.status().context("cannot start rtlola2rust; tests/bench/run installs it")?;
    ensure!(status.success(), "rtlola2rust failed on {}", spec.display());
    if text.contains("Float32") && !text.contains("Float64") {
        let code = folder.join("main.rs");
        fs::write(&code, narrow_literals(&fs::read_to_string(&code)?))?;
    }
    Ok(fs::write(copy, text)?)
}

/// rtlola2rust 0.1.0 gives `Float32` literals the suffix `f64`, and its code then does not compile.
fn narrow_literals(code: &str) -> String {
    ('0'..='9')
        .fold(code.to_owned(), |code, digit| code.replace(&format!("{digit}f64"), &format!("{digit}f32")))
}
