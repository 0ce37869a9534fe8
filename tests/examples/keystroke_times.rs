//! Types into specs of 1,000 streams, and prints how long `cargo lola lsp` takes from each keystroke to its diagnostics.
//!
//! Its argument is the `cargo-lola` to measure. It needs Linux, for the server's processor time.

use lola_tests::lsp::{Client, position, uri};
use serde_json::json;
use std::path::Path;
use std::process::Command;
use std::time::{Duration, Instant};
use std::{env, fs};

const STREAMS: usize = 1000;
const ROUNDS: usize = 5;
/// On the way it has syntax errors, unknown names and type errors, and at times no error.
const TYPED: &str = "trigger s998 > s7 + 10 && s999 < 5 \"Late.\"";

/// Each stream is an integer `if` over the present and the past of three others.
fn in_steps() -> Vec<String> {
    let stream = |n: usize| match n {
        0..10 => format!("input s{n}: Int32"),
        _ => format!(
            "output s{n} := if s{} > s{}[-1, 0] then s{} + {n} else s{}[-2, 0] / 2",
            n - 1,
            n - 10,
            n - 3,
            n - 1
        ),
    };
    (0..STREAMS).map(stream).collect()
}

/// Filters, windows, signals and requirements with timers, over structs and arrays.
fn timed() -> Vec<String> {
    let stream = |n: usize| match n % 8 {
        _ if n >= STREAMS - 2 => format!("output s{n} @s0 := s0 + {n}"),
        0 => format!("input s{n}: Int32"),
        1 => format!("input s{n}: Motor"),
        2 => format!("output s{n} := lowpass(max(s{}.amps), 0.1)", n - 1),
        3 => format!("output s{n} @10Hz := s{}.aggregate(over: 2s, using: avg).defaults(to: 0.0)", n - 1),
        4 => format!("signal s{n} := s{} > 20.0 && s{}.is_on", n - 1, n - 3),
        5 => format!("require s{n} upon s{} within 500ms: s{} < 3", n - 1, n - 5),
        6 => format!("trigger s{n}: held(s{}, 2s) \"Too much current.\"", n - 2),
        _ => format!("output s{n} @s0 := s{}.hold(or: 0) - s0[-1, 0]", n - 7),
    };
    let head = ["include \"std\"", "struct Motor { amps: [Float32; 3], is_on: Bool }"].map(String::from);
    head.into_iter().chain((0..STREAMS).map(stream)).collect()
}

/// The time that the server's threads have run.
fn processor_time(client: &Client) -> Duration {
    let threads = fs::read_dir(format!("/proc/{}/task", client.process_id())).unwrap();
    let statistics =
        threads.map(|thread| fs::read_to_string(thread.unwrap().path().join("schedstat")).unwrap());
    Duration::from_nanos(statistics.map(|text| text.split(' ').next().unwrap().parse::<u64>().unwrap()).sum())
}

fn await_diagnostics(client: &mut Client, version: usize) {
    while client.receive()["params"]["version"] != version {}
}

fn measure(program: &Path, name: &str, lines: &[String]) {
    let folder = tempfile::tempdir().unwrap();
    let spec = uri(&folder.path().join("spec.lola"));
    let mut client = Client::spawn(Command::new(program));
    client.initialize(folder.path(), json!({}));
    client.open(&spec, &(lines.join("\n") + "\n"));
    let at = |column| position(lines.len(), column);
    let mut waits = Vec::new();
    let mut work = Vec::new();
    let mut version = 0;
    for _ in 0..ROUNDS {
        for (column, character) in TYPED.chars().enumerate() {
            // The last keystroke is accounted for only once the server sleeps.
            std::thread::sleep(Duration::from_millis(2));
            let used = processor_time(&client);
            let start = Instant::now();
            version += 1;
            client.change(&spec, version, [at(column), at(column)], &character.to_string());
            await_diagnostics(&mut client, version);
            waits.push(start.elapsed());
            std::thread::sleep(Duration::from_millis(2));
            work.push(processor_time(&client) - used);
        }
        assert_eq!(client.diagnostics[&spec], json!([]), "the whole spec has no problem");
        version += 1;
        client.change(&spec, version, [at(0), at(TYPED.len())], "");
        await_diagnostics(&mut client, version);
    }
    println!("| {name} | {} | {} |", spread(waits), spread(work));
}

fn spread(mut times: Vec<Duration>) -> String {
    times.sort();
    let share =
        |percent: usize| format!("{:.1}", times[(times.len() - 1) * percent / 100].as_secs_f64() * 1e3);
    [50, 95, 100].map(share).join(" / ")
}

fn main() {
    let program = env::args_os().nth(1).expect("the path of an optimised cargo-lola");
    println!(
        "Milliseconds over {} keystrokes: the median, the 95th percentile and the most.\n",
        ROUNDS * TYPED.len()
    );
    println!(
        "| spec of 1,000 streams | until the diagnostics | the server's processor time |\n| --- | ---: | ---: |"
    );
    measure(Path::new(&program), "in steps", &in_steps());
    measure(Path::new(&program), "timed", &timed());
}
