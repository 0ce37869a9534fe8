//! pyulog, pymavlink and rosbags read from the tests' logs what `cargo lola` does.

use crate::Folder;
use crate::writers::{self, Packing};
use lola_tests::{cargo_lola, succeed, workspace_dir};
use std::process::Command;

/// The bags that rosbags writes. Each name says how.
const BAGS: [&str; 10] = [
    "mcap-storage",
    "mcap-file",
    "mcap-message",
    "sqlite",
    "sqlite-file",
    "sqlite-message",
    "humble",
    "ros1.bag",
    "ros1-lz4.bag",
    "ros1-bz2.bag",
];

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
    script.current_dir(folder.0.path()).arg("-B").arg(workspace_dir().join("tests/tests/run/readers.py"));
    script.arg(cargo_lola().get_program()).args(logs.map(|(name, _)| name)).args(BAGS);
    let report = String::from_utf8(succeed(&mut script).stdout).unwrap();
    println!("{report}");
    assert_eq!(report.matches("fields agree").count(), 5 + BAGS.len());
}
