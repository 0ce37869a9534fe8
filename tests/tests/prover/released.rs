//! Files that earlier releases emitted. They must go on building against lola-core, and passing the audit.
//!
//! `tests/released/COMMIT` has the unedited output of that release's `cargo lola emit` for the specs in
//! `tests/released`. Never write those files anew.

use crate::{edited, on_all_cores, verify};
use lola_build::internal::plan::Analysis;
use lola_tests::{cargo_lola, succeed, workspace_dir};
use std::path::PathBuf;

/// One spec as one release compiled it, with a change that makes the code wrong.
struct Released {
    release: &'static str,
    spec: &'static str,
    mistake: [&'static str; 2],
}

const FILES: [Released; 11] = [
    Released { release: "0f4fb6e", spec: "altimeter", mistake: ["> 600_i32", "> 601_i32"] },
    Released { release: "0f4fb6e", spec: "rings", mistake: ["Ring<bool, 90", "Ring<bool, 89"] },
    Released {
        release: "0f4fb6e",
        spec: "cycle",
        mistake: ["now.total.value > 1000", "now.total.value > 1001"],
    },
    Released { release: "ba001b6", spec: "rings", mistake: ["Ring<bool, 90", "Ring<bool, 89"] },
    Released { release: "ba001b6", spec: "temporal", mistake: ["now.level > 9", "now.level > 8"] },
    Released { release: "ba001b6", spec: "timed", mistake: ["next_0: 100000000", "next_0: 100000001"] },
    Released { release: "ba001b6", spec: "windows", mistake: [".add(now.speed", ".add(0_i32"] },
    Released { release: "ba001b6", spec: "instances", mistake: ["Instance0, 4,", "Instance0, 5,"] },
    Released { release: "ba001b6", spec: "clashes", mistake: [".add(now.window_0", ".add(0_i8"] },
    Released { release: "ba001b6", spec: "messages", mistake: ["now.level > 9", "now.level > 8"] },
    Released { release: "ba001b6", spec: "parallel", mistake: ["float64::sin(", "float64::cos("] },
];

impl Released {
    fn spec_path(&self) -> PathBuf {
        workspace_dir().join(format!("tests/released/{}.lola", self.spec))
    }

    fn path(&self, profile: &str) -> PathBuf {
        workspace_dir().join(format!("tests/released/{}/{}.{profile}.rs.in", self.release, self.spec))
    }

    fn analysis(&self) -> Analysis {
        Analysis::of_file(&self.spec_path(), <_>::default()).unwrap()
    }

    fn ghost_text(&self) -> String {
        std::fs::read_to_string(self.path("ghost")).unwrap()
    }
}

#[test]
fn released_files_build_against_this_lola_core() {
    let scratch = crate::ghost::ghost_crate("prover-released", "parallel = [\"lola-core/parallel\"]");
    let mut modules = String::from("#![no_std]\n#![deny(warnings)]\n");
    for file in &FILES {
        let condition = if file.spec == "parallel" { "feature = \"parallel\"" } else { "all()" };
        for (profile, ghost) in [("shipped", "not(feature = \"ghost\")"), ("ghost", "feature = \"ghost\"")] {
            modules += &format!(
                "#[cfg(all({condition}, {ghost}))] pub mod {}_{} {{ include!({:?}); }}\n",
                file.spec,
                file.release,
                file.path(profile)
            );
        }
    }
    scratch.write("src/lib.rs", modules);
    for features in ["", "parallel", "ghost,parallel"] {
        succeed(scratch.cargo().args(["build", "--quiet", "--features", features]));
    }
}

#[test]
#[ignore = "needs z3; tests/all runs it"]
fn released_files_pass_the_audit() {
    on_all_cores(&FILES, |file| {
        // With this change no file is what today's compiler emits, however little that has moved on.
        let text = edited(&file.ghost_text(), "#[inline]", "");
        let proof =
            verify(&file.analysis(), Some(&text)).unwrap_or_else(|error| panic!("{}: {error}", file.spec));
        let unchecked = proof.unchecked.expect("a note on what is unchecked").to_string();
        assert!(unchecked.contains("from lola-build 0.1.0"), "{unchecked}");
        assert!(!unchecked.contains("`mod columns`"), "{unchecked}");
    });
}

#[test]
#[ignore = "needs z3; tests/all runs it"]
fn wrong_files_of_a_release_are_refused() {
    on_all_cores(&FILES, |file| {
        let [right, wrong] = file.mistake;
        let text = edited(&file.ghost_text(), right, wrong);
        let refusal = verify(&file.analysis(), Some(&text)).expect_err(file.spec).to_string();
        assert!(refusal.contains("given.rs is refused by the proof"), "{}: {refusal}", file.spec);
    });
}

#[test]
#[ignore = "needs z3; tests/all runs it"]
fn only_an_earlier_version_is_spared_the_comparison() {
    let file = &FILES[0];
    let refusal = |text: String| verify(&file.analysis(), Some(&text)).unwrap_err().to_string();
    for version in [env!("CARGO_PKG_VERSION"), "0.10.0", "9.0.0", "0.1", "", "0.1.0-x"] {
        let refusal = refusal(edited(&file.ghost_text(), "0.1.0", version));
        assert!(refusal.contains("refused by the comparison"), "{version}: {refusal}");
    }
    let refusal = refusal(edited(&file.ghost_text(), "@generated", ""));
    assert!(refusal.contains("needs its first line"), "{refusal}");
}

#[test]
#[ignore = "needs z3; tests/all runs it"]
fn the_command_says_what_is_left_unchecked() {
    let file = &FILES[0];
    let output =
        succeed(cargo_lola().arg("verify").arg(file.spec_path()).arg("--code").arg(file.path("ghost")));
    let said = String::from_utf8(output.stdout).unwrap();
    assert!(
        said.starts_with("proved ") && said.contains("proof alone, which leaves unchecked:\n  - "),
        "{said}"
    );
}
