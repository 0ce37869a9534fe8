//! What the figures were measured on.

use crate::process::output;
use std::process::Command;

/// A Markdown list of the processor and the tools.
pub fn describe() -> String {
    let cpuinfo = std::fs::read_to_string("/proc/cpuinfo").unwrap_or_default();
    let field = |name: &str| {
        cpuinfo
            .lines()
            .filter_map(|line| line.split_once(':'))
            .find(|(key, _)| key.trim() == name)
            .map(|(_, value)| value.trim())
    };
    let model = field("model name").unwrap_or("an unknown processor");
    let family = field("cpu family").map(|family| format!(" (family {family})")).unwrap_or_default();
    let cores = std::thread::available_parallelism().map_or(1, usize::from);
    let arch = std::env::consts::ARCH;
    let os = std::env::consts::OS;
    let tools: Vec<String> = ["rustc", "gcc", "z3"].into_iter().filter_map(version).collect();
    format!("- {model}{family}, {cores} cores, {arch} {os}\n- {}\n", tools.join("; "))
}

fn version(program: &str) -> Option<String> {
    let text = String::from_utf8(output(Command::new(program).arg("--version")).ok()?).ok()?;
    let number = text
        .split_whitespace()
        .find(|word| word.contains('.') && word.chars().all(|c| c == '.' || c.is_ascii_digit()))?;
    Some(format!("{program} {number}"))
}
