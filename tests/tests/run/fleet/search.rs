//! Which files are logs, and which shard gets each.

use super::{SPEC, heats, small_fleet, text};
use crate::sketch::{Format, WATCHDOG, sound_flight};
use crate::{Folder, writers};
use std::collections::BTreeSet;

#[test]
fn a_log_is_known_by_its_content_or_by_its_name_and_the_rest_is_listed() {
    let folder = Folder::new(WATCHDOG, "");
    let flight = sound_flight();
    let (first, second) = flight.split_at(100);
    let metadata = "rosbag2_bagfile_information:\n  relative_file_paths:\n    - a_0.mcap\n    - a_1.mcap\n";
    folder.write("logs/bag/metadata.yaml", metadata);
    Format::Mcap.write(&folder, "logs/bag/a_0.mcap", first);
    Format::Mcap.write(&folder, "logs/bag/a_1.mcap", second);
    Format::Ulog(0).write(&folder, "logs/bag/autopilot.ulg", &flight);
    Format::Mcap.write(&folder, "logs/loose/one.mcap", &flight);
    Format::Mcap.write(&folder, "logs/loose/two.mcap", &flight);
    Format::DataFlash.write(&folder, "logs/without_extension", &flight);
    folder.write("logs/packed.csv.zst", writers::zstd(b"time,x\n0,1\n1,1\n"));
    folder.write("logs/EMPTY.ULG", "");
    folder.write("logs/zeros.bin", [0; 500]);
    folder.write("logs/refused.ulg.gz", b"\x1f\x8b\x08\0\0\0");
    folder.write("logs/README.md", "# Flights\n");
    folder.write("logs/console.log", "Started.\n");
    folder.write("logs/.snapshot/old.csv", "time,x\n0,1\n");
    let outcome = folder.each_as_json(&["logs", "logs/loose", "./logs/loose/one.mcap", "logs/bag/"]);
    let expected = [
        "logs/EMPTY.ULG error",
        "logs/bag passed",
        "logs/bag/autopilot.ulg passed",
        "logs/loose/one.mcap passed",
        "logs/loose/two.mcap passed",
        "logs/packed.csv.zst passed",
        "logs/refused.ulg.gz error",
        "logs/without_extension passed",
        "logs/zeros.bin error",
    ];
    assert_eq!(outcome.results(), expected);
    outcome.assert_says("logs/.snapshot, logs/README.md and logs/console.log");
}

#[test]
fn no_log_at_all_is_an_error() {
    let folder = Folder::new(SPEC, "");
    folder.write("logs/flight.txt", heats(&[10]));
    folder.each(&["logs"]).assert_fails_with(&["there is no log in logs", "flight.txt"]);
    folder
        .each(&["gone", "--shard", "2/3"])
        .assert_fails_with(&["there is no log in gone", "cannot read gone"]);
    assert_eq!(folder.each_as_json(&["logs/flight.txt"]).results(), ["logs/flight.txt passed"]);
}

#[test]
fn every_shard_reports_a_missing_path() {
    for shard in ["1/2", "2/2"] {
        let outcome = small_fleet().each_as_json(&["logs/a_fine.csv", "unmounted", "--shard", shard]);
        assert!(outcome.results().contains(&"unmounted error".to_owned()), "{outcome:#?}");
        assert_eq!(outcome.status, Some(2));
    }
}

#[cfg(unix)]
#[test]
fn links_are_followed_but_not_in_a_circle() {
    use std::os::unix::fs::symlink;
    let folder = Folder::new(SPEC, heats(&[10]));
    folder.write("logs/day/a.csv", heats(&[10]));
    let links =
        [("..", "logs/day/up"), ("day", "logs/latest"), ("../log.csv", "logs/b.csv"), ("gone", "logs/lost")];
    links.iter().for_each(|(target, link)| symlink(target, folder.path(link)).unwrap());
    assert_eq!(
        folder.each_as_json(&["logs"]).results(),
        ["logs/b.csv passed", "logs/day/a.csv passed", "logs/lost error"]
    );
}

/// The numbers of the vehicles whose logs each of three shards takes.
fn shares(folder: &Folder, path: &str) -> [BTreeSet<u32>; 3] {
    ["1/3", "2/3", "3/3"].map(|shard| {
        let closing = folder.each_as_json(&[path, "--shard", shard]).closing_lines();
        closing.iter().map(|line| text(&line["log"]).rsplit('/').nth(1).unwrap().parse().unwrap()).collect()
    })
}

#[test]
fn a_share_stays_when_logs_are_mounted_elsewhere_or_added() {
    let folder = Folder::new(SPEC, "");
    (0..9).for_each(|vehicle| folder.write(&format!("logs/{vehicle}/log.csv"), heats(&[10])));
    (0..20).for_each(|vehicle| folder.write(&format!("mnt/flights/{vehicle}/log.csv"), heats(&[10])));
    let few = shares(&folder, "logs");
    // These are the first 8 bytes of the SHA-256 of `0/log.csv` and so on, modulo 3.
    assert_eq!(few, [vec![4, 6, 7], vec![0, 3], vec![1, 2, 5, 8]].map(BTreeSet::from_iter));
    let many = shares(&folder, folder.path("mnt/flights/").to_str().unwrap());
    assert!(few.iter().zip(&many).all(|(few, many)| few.is_subset(many)), "{many:?}");
    assert_eq!(many.iter().map(BTreeSet::len).sum::<usize>(), 20);
}

#[test]
fn a_folder_for_output_hides_no_log() {
    let folder = small_fleet();
    let plain = folder.each_as_json(&["logs"]).results();
    for option in ["--results", "--plot"] {
        let folder = small_fleet();
        folder.each_as_json(&["logs", option, "logs/day"]);
        let again = folder.each_as_json(&["logs", option, "logs/day"]);
        assert_eq!(again.results(), plain);
        assert!(!again.stderr.contains("left out"), "{again:#?}");
    }
}
