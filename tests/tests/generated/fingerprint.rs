//! `SPEC_HASH` as a user's program meets it.

use crate::{GHOST, SHIPPED};
use lola_tests::harness::{Build, program_of, programs};
use lola_tests::{Scratch, analyse, emit, succeed};
use std::process::Command;

/// Each has the names that the constant and its module have.
const SPECS: [&str; 3] = [
    "struct SPEC_HASH { a: Int8 }\nenum fingerprint { On }\ninput p: SPEC_HASH, q: fingerprint\ntrigger p.a > 0",
    "input SPEC_HASH, fingerprint: Int8\ntrigger @1Hz SPEC_HASH.hold(or: 0) > fingerprint.hold(or: 0)",
    "input cells: [Int8; 100]\noutput SPEC_HASH := max(cells)",
];

#[test]
fn every_kind_of_monitor_has_it_and_no_name_clashes_with_it() {
    let expected = SPECS.map(|spec| analyse(spec).unwrap().fingerprint().to_string() + "\n").concat();
    for (name, options) in [("spec-hash-shipped", SHIPPED), ("spec-hash-ghost", GHOST)] {
        let scratch = Scratch::new(name);
        for (number, spec) in SPECS.iter().enumerate() {
            let path = scratch.dir.join("spec.lola");
            std::fs::write(&path, spec).unwrap();
            lola_build::Config::new().ghost(options.ghost).out_dir(&scratch.dir).compile(path).unwrap();
            std::fs::rename(scratch.dir.join("spec.rs"), scratch.dir.join(format!("{number}.rs"))).unwrap();
        }
        scratch.write("plain.rs", emit("input x: Bool", options).unwrap());
        scratch.write(
            "user.rs",
            r#"mod steps { include!("0.rs"); }
            mod timed { include!("1.rs"); }
            mod looped { include!("2.rs"); }
            mod own { include!("plain.rs"); pub const SPEC_HASH: u8 = 7; }
            fn main() {
                assert_eq!(own::SPEC_HASH as i8, steps::SPEC_HASH { a: 7 }.a);
                std::println!("{}\n{}\n{}", steps::SPEC_HASH, timed::SPEC_HASH, looped::SPEC_HASH);
            }"#,
        );
        let source = scratch.dir.join("user.rs");
        programs(name, std::slice::from_ref(&source), Build { ghost: options.ghost, ..Build::default() });
        let program = String::from_utf8_lossy(&std::fs::read(program_of(&source)).unwrap()).into_owned();
        let unused = analyse("input x: Bool").unwrap().fingerprint().to_string();
        assert!(program.contains(&expected[..64]) && !program.contains(&unused));
        assert_eq!(
            String::from_utf8_lossy(&succeed(&mut Command::new(program_of(&source))).stdout),
            expected
        );
    }
}
