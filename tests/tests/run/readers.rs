//! pyulog, pymavlink and rosbags read from the tests' logs what `cargo lola` does.

use crate::Folder;
use crate::writers::{self, Packing};
use lola_tests::{cargo_lola, succeed, workspace_dir};
use std::process::Command;

#[test]
#[ignore = "needs pyulog, pymavlink and rosbags; tests/all runs it"]
fn each_formats_own_reader_gives_the_same_numbers() {
    let folder = Folder::new("", "");
    let logs = [
        ("flight.ulg", writers::ulog(40)),
        ("flight.bin", writers::dataflash(40)),
        ("plain.mcap", writers::mcap(0..40, Packing::Chunks(""))),
        ("zstd.mcap", writers::mcap(0..40, Packing::Chunks("zstd"))),
        ("lz4.mcap", writers::mcap(0..40, Packing::Chunks("lz4"))),
    ];
    logs.iter().for_each(|(name, log)| folder.write(name, &log.bytes));
    let mut script = Command::new("python3");
    script.current_dir(folder.0.path()).arg(workspace_dir().join("tests/tests/run/readers.py"));
    script.arg(cargo_lola().get_program()).args(logs.map(|(name, _)| name)).arg("bag-of-rosbags");
    let report = String::from_utf8(succeed(&mut script).stdout).unwrap();
    println!("{report}");
    assert_eq!(report.matches("fields agree").count(), 6);
}
