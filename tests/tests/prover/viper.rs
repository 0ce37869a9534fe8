//! The second prover.

use crate::{code, edited, ghost_code, patient, sample, spec_path, tasks};
use lola_build::internal::plan::Analysis;
use lola_build::internal::prove::{self, Backend, Proof, viper};
use lola_build::internal::threads;
use lola_build::{Error, ErrorKind};
use lola_tests::cargo_lola;

/// Without the comparison to the emitted text, so that only Viper can refuse a wrong body.
pub fn prove(analysis: &Analysis, text: &str) -> Result<Proof, Error> {
    let backend = Backend::Viper(viper::Options::default());
    threads::with_deep_stack(|| prove::prove_alone(analysis, &code(text), &backend, &patient()))
}

fn assert_proved(analysis: &Analysis) {
    assert_eq!(prove(analysis, &ghost_code(analysis)).unwrap().prover, "Viper's Silicon");
}

#[test]
#[ignore = "needs Java, z3 and LOLA_VIPER_JAR; tests/all runs it"]
fn it_proves_the_papers_specs() {
    let all = ["altimeter", "network", "flight_phase"];
    all[..lola_tests::random::sweep(1, all.len())].iter().for_each(|name| assert_proved(&sample(name)));
}

#[test]
#[ignore = "needs Java, z3 and LOLA_VIPER_JAR; tests/all runs it"]
fn it_proves_the_built_in_functions_and_tells_them_apart() {
    let analysis = sample("heading");
    assert_proved(&analysis);
    let wrong = edited(&ghost_code(&analysis), "uint8::modular_sub(now.", "uint8::modular_add(now.");
    assert_eq!(prove(&analysis, &wrong).unwrap_err().kind(), ErrorKind::Finding);
}

/// What the paper's specs lack: a ring, floats, bits and folded constants.
const OTHERS: &str = "input x: Int8, y: Float32
    output far := x[-9, 1] & 7 << 1
    output wave := sin(y[-1, 2.0]) + sqrt(4.0) * cast<Float32>(far >> 1)";

#[test]
#[ignore = "needs Java, z3 and LOLA_VIPER_JAR; tests/all runs it"]
fn it_refutes_just_the_wrong_stream() {
    let analysis = crate::analyse(OTHERS);
    assert_proved(&analysis);
    let refusal =
        prove(&analysis, &edited(&ghost_code(&analysis), "x_ring.get(9)", "x_ring.get(8)")).unwrap_err();
    let said = refusal.to_string();
    assert!(
        refusal.kind() == ErrorKind::Finding
            && said.contains("`far` in the loop: Viper says")
            && !said.contains("`wave`"),
        "{said}"
    );
}

#[test]
#[ignore = "needs Java, z3 and LOLA_VIPER_JAR; tests/all runs it"]
fn it_proves_a_future_operator_and_refutes_one_that_misses_the_newest_value() {
    let analysis = crate::analyse("input p: Bool trigger eventually[0, 50](p)");
    assert_proved(&analysis);
    let wrong = edited(&ghost_code(&analysis), ".holds(now.trigger_0_eventually_p_no2)", ".holds(false)");
    assert_eq!(prove(&analysis, &wrong).unwrap_err().kind(), ErrorKind::Finding);
}

#[test]
#[ignore = "needs Java, z3 and LOLA_VIPER_JAR; tests/all runs it"]
fn it_follows_a_task_through_its_layers() {
    let (analysis, text) = tasks::two_channels();
    let said = prove(&analysis, &tasks::out_of_order(&text)).unwrap_err().to_string();
    assert!(said.contains("`right_count` in the loop: Viper says") && !said.contains("`left"), "{said}");
}

#[test]
#[ignore = "needs Java, z3 and LOLA_VIPER_JAR; tests/all runs it"]
fn it_proves_timed_monitors_and_refutes_a_wrong_window() {
    assert_proved(&sample("timed/watchdog"));
    let analysis = crate::analyse(
        "input x: Int8
         output few := x.aggregate(over_discrete: 3, using: sum) + x[-6, 1]
         output peak @3Hz := x.aggregate(over: 500ms, using: max).defaults(to: 0)",
    );
    assert_proved(&analysis);
    let wrong = edited(&ghost_code(&analysis), "left < 166666666", "left < 166666665");
    let refusal = prove(&analysis, &wrong).unwrap_err();
    assert!(
        refusal.kind() == ErrorKind::Finding && refusal.to_string().contains("an event: Viper says"),
        "{refusal}"
    );
}

#[test]
fn a_missing_jar_says_how_to_get_one() {
    let mut command = cargo_lola();
    let output = command
        .args(["verify", "--with", "viper"])
        .arg(spec_path("altimeter"))
        .env_remove("LOLA_VIPER_JAR")
        .output()
        .unwrap();
    let said = String::from_utf8(output.stderr).unwrap();
    assert!(output.status.code() == Some(2) && said.contains("--viper-jar"), "{said}");
}

#[test]
#[cfg(unix)]
#[ignore = "needs z3; tests/all runs it"]
fn a_crash_of_its_solver_is_tried_again_and_never_counts_as_a_proof() {
    use std::os::unix::fs::PermissionsExt;
    for (crashes, status) in [(2, 0), (3, 2)] {
        let scratch = lola_tests::Scratch::new("prover-viper-crash");
        let java = format!(
            "#!/bin/sh
            echo >>\"$0.runs\"
            if [ $(wc -l <\"$0.runs\") -le {crashes} ]; then echo '[0] Interaction with prover (instance 01) failed'; fi
            echo Silicon finished verification successfully"
        );
        scratch.write("java", java);
        let (java, path) = (scratch.dir.join("java"), std::env::var("PATH").unwrap());
        std::fs::set_permissions(&java, std::fs::Permissions::from_mode(0o755)).unwrap();
        let mut command = cargo_lola();
        command.args(["verify", "--with", "viper", "--viper-jar"]).arg(&java).arg(spec_path("altimeter"));
        let output = command.env("PATH", format!("{}:{path}", scratch.dir.display())).output().unwrap();
        let said = String::from_utf8_lossy(&output.stderr);
        assert_eq!(
            (output.status.code(), said.contains("z3 crashed")),
            (Some(status), status == 2),
            "{said}"
        );
    }
}
