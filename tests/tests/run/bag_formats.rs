//! ROS 2 bags in SQLite and ROS 1 bags: their versions, their files, and the `.msg` files of those without definitions.
//!
//! tests/logs/ros/write.py says what the bags hold.

use crate::native::values;
use crate::writers::zstd;
use crate::{Folder, Outcome, run};
use std::io::Write;
use std::path::Path;
use std::process::Stdio;

const SPEC: &str = r#"#[from="/tank.reading.triple"] input triple: UInt32 output step := triple / 3"#;
const TANK: &str = "# A level.\r\nuint32 step\rstring filling\r\nReading reading\r\n";
const READING: &str = "uint32 triple";

pub fn bag(name: &str) -> Vec<u8> {
    std::fs::read(Path::new(env!("CARGO_MANIFEST_DIR")).join("logs/ros").join(name)).unwrap()
}

/// A folder with [`SPEC`] and these files.
fn folder_of(files: &[(&str, &[u8])]) -> Folder {
    let folder = Folder::new(SPEC, "");
    files.iter().for_each(|(name, bytes)| folder.write(name, bytes));
    folder
}

fn replay(folder: &Folder, arguments: &[&str]) -> Outcome {
    Outcome::of(folder.lola(&["run", "spec.lola", "--format", "csv"]).args(arguments))
}

#[track_caller]
fn assert_steps(outcome: &Outcome, status: i32, steps: impl IntoIterator<Item = u32>) {
    let rows = outcome.stdout.lines().skip(1);
    let found = Vec::from_iter(rows.map(|row| row.rsplit(',').next().unwrap().parse::<u32>().unwrap()));
    assert_eq!((outcome.status, found), (Some(status), Vec::from_iter(steps)), "{}", outcome.stderr);
}

fn position_of(bytes: &[u8], part: &[u8]) -> usize {
    bytes.windows(part.len()).position(|window| window == part).unwrap()
}

#[test]
fn each_format_gives_all_its_messages_also_compressed_or_through_a_pipe() {
    for (name, count) in [("long.db3", 1000), ("plain.bag", 200), ("lz4.bag", 200), ("bz2.bag", 200)] {
        let bytes = bag(name);
        let folder = folder_of(&[(name, &bytes), ("packed", &zstd(&bytes))]);
        assert_steps(&replay(&folder, &[name]), 0, 0..count);
        assert_steps(&replay(&folder, &["packed"]), 0, 0..count);

        let mut command = folder.lola(&["fields", "-"]);
        let mut child = command.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
        child.stdin.take().unwrap().write_all(&bytes).unwrap();
        let listed = String::from_utf8(child.wait_with_output().unwrap().stdout).unwrap();
        assert!(listed.starts_with(&format!("/tank: {count} messages, 100 Hz\n")), "{listed}");
    }
}

#[test]
fn a_split_bag_is_read_whatever_became_of_one_file() {
    let folder = folder_of(&[
        ("bag/bag_0.db3.zstd", &zstd(&bag("dashing.db3"))),
        ("bag/bag_1.db3", &bag("foxy.db3")),
        ("bag/bag_1.db3-wal", b""),
        ("bag/bag_1.db3-shm", &[1; 100]),
        ("demo/Tank.msg", TANK.as_bytes()),
        ("demo/Reading.msg", READING.as_bytes()),
    ]);
    let replay = || replay(&folder, &["bag", "--msg", "demo"]);
    assert_steps(&replay(), 0, 0..6);
    assert!(replay().stderr.contains("it has no metadata.yaml"));

    folder.write("bag/converted.mcap", "");
    folder.write("bag/metadata.yaml", "relative_file_paths:\n- bag_0.db3.zstd\n- bag_1.db3\n- bag_2.db3\n");
    replay().assert_fails_with(&["`bag_2.db3`, which is missing"]);
    for ruin in [&b""[..], &[0; 4096], b"SQLite format 3\0"] {
        folder.write("bag/bag_2.db3", ruin);
        assert_steps(&replay(), 2, 0..6);
        replay().assert_fails_with(&["bag_2.db3", "skipped this"]);
    }
}

#[test]
fn a_write_ahead_log_counts_as_far_as_it_is_committed() {
    let wal = bag("killed.db3-wal");
    let folder = folder_of(&[("killed.db3", &bag("killed.db3"))]);
    let with_wal = |wal: &[u8]| {
        folder.write("killed.db3-wal", wal);
        replay(&folder, &["killed.db3"])
    };
    assert_steps(&with_wal(&wal), 0, 0..60);
    assert!(with_wal(&wal).stderr.contains("killed.db3-wal is read too"));
    assert_steps(&with_wal(b""), 0, 0..40);

    // The log ends in frames from before it was begun anew, which have another salt.
    let frames: Vec<&[u8]> = wal[32..].chunks(24 + 512).collect();
    let own_frames = frames.iter().filter(|frame| frame[8..16] == wal[16..24]).count();
    assert!(own_frames < frames.len());
    let end = 32 + own_frames * (24 + 512);
    assert_steps(&with_wal(&wal[..end - 1]), 2, 0..50);
    for (at, steps) in [(0, 40), (40, 40), (100, 40), (end - 1, 50), (end - 512 - 16, 50)] {
        let mut damaged = wal.clone();
        damaged[at] ^= 1;
        assert_steps(&with_wal(&damaged), 2, 0..steps);
        with_wal(&damaged).assert_fails_with(&["its write-ahead log killed.db3-wal", "messages are lost"]);
    }
}

#[test]
fn what_a_killed_recorder_wrote_without_committing_is_read() {
    let outcome = run(SPEC, bag("uncommitted.db3"), &["--format", "csv"]);
    outcome.assert_fails_with(&["the recorder stopped while it wrote"]);
    assert!(outcome.stdout.lines().count() > 250, "{outcome:#?}");
}

#[test]
fn deleted_messages_stay_deleted_when_pages_are_searched() {
    let mut bytes = bag("trimmed.db3");
    let kept = || (0..50).chain(150..200);
    assert_steps(&run(SPEC, &bytes, &["--format", "csv"]), 0, kept());
    // The third page is the root of the messages.
    bytes[1024..1536].fill(0);
    assert_steps(&run(SPEC, &bytes, &["--format", "csv"]), 2, kept());
}

#[test]
fn another_database_is_named() {
    run(SPEC, bag("other.db3"), &[]).assert_fails_with(&["SQLite database without the tables"]);
}

#[test]
fn a_ros1_bag_that_was_never_closed_is_read_to_its_end() {
    for name in ["plain.bag", "lz4.bag", "bz2.bag"] {
        // A recorder fills in the index's place and a chunk's two lengths when it ends them.
        let mut bytes = bag(name);
        let index = position_of(&bytes, b"index_pos=") + 10;
        bytes[index..index + 8].fill(0);
        let last_size = bytes.windows(5).rposition(|window| window == b"size=").unwrap() + 5;
        let packed_bytes = u32::from_le_bytes(bytes[last_size + 4..][..4].try_into().unwrap());
        bytes[last_size..last_size + 8].fill(0);
        bytes.truncate(last_size + 8 + packed_bytes as usize);
        let outcome = replay(&folder_of(&[("run/run.bag.active", &bytes)]), &["run"]);
        assert_steps(&outcome, 2, 0..200);
        outcome.assert_fails_with(&["it has no index"]);
    }
}

#[test]
fn a_ros1_bag_may_have_zeros_before_its_index_but_no_encryption() {
    let bytes = bag("plain.bag");
    let place = position_of(&bytes, b"index_pos=") + 10;
    let index = u64::from_le_bytes(bytes[place..][..8].try_into().unwrap()) as usize;
    let mut padded = [&bytes[..index], &[0; 49], &bytes[index..]].concat();
    padded[place..place + 8].copy_from_slice(&(index as u64 + 49).to_le_bytes());
    assert_steps(&run(SPEC, padded, &["--format", "csv"]), 0, 0..200);

    let mut encrypted = bytes;
    encrypted[place - 10..place + 8].copy_from_slice(b"encryptor=AesCbc12");
    run(SPEC, encrypted, &[]).assert_fails_with(&["rosbag decrypt"]);
}

#[test]
fn a_time_has_the_same_names_in_both_versions() {
    for name in ["robot.bag", "robot.db3"] {
        for field in ["sec", "secs"] {
            let source = format!("joint_states.header.stamp.{field}");
            assert_eq!(values(&bag(name), "Int32", &source), ["50", "51", "52", "53"]);
        }
        let spec = r#"#[from="joint_states.position[0]"] input x: Float64 output o := x"#;
        let outcome = run(spec, bag(name), &["--timed", "--time", "header.stamp", "--format", "csv"]);
        assert_eq!(outcome.stdout, "time,o\n0,1.0\n1,20.0\n2,30.0\n3,4.0\n");
    }
}

#[test]
fn a_missing_definition_is_named() {
    let folder = folder_of(&[("old.db3", &bag("dashing.db3")), ("share/demo/msg/Tank.msg", TANK.as_bytes())]);
    replay(&folder, &["old.db3"])
        .assert_fails_with(&["`/tank` needs the definition of `demo/msg/Tank`", "--msg"]);
    replay(&folder, &["old.db3", "--map", "triple=triple"]).assert_fails_with(&["`demo/msg/Tank`"]);
    folder.write("share/other/msg/Reading.msg", READING);
    replay(&folder, &["old.db3", "--msg", "share"]).assert_fails_with(&["definition of `demo/Reading`"]);
    replay(&folder, &["old.db3", "--msg", "shore"])
        .assert_fails_with(&["shore: cannot read what `--msg` names"]);
    replay(&folder, &["old.db3", "--msg", "spec.lola"]).assert_fails_with(&["does not end in `.msg`"]);

    folder.write("share/demo/msg/Reading.msg", READING);
    assert_steps(&replay(&folder, &["old.db3", "--msg", "share"]), 0, 0..3);
    let listed = Outcome::of(&mut folder.lola(&["fields", "old.db3", "--msg", "share"]));
    assert!(listed.stdout.contains("UInt32   /tank.reading.triple"), "{listed:#?}");
}

#[test]
fn messages_without_a_definition_do_not_give_way_to_others() {
    let folder = folder_of(&[("old.db3", &bag("dashing.db3")), ("robot.db3", &bag("robot.db3"))]);
    folder.write("new.db3", bag("trimmed.db3"));
    replay(&folder, &["new.db3", "old.db3", "--allow-overlap"]).assert_fails_with(&["needs the definition"]);
    let either = "triple=/tank.step | /tf.transforms[0].header.stamp.sec";
    replay(&folder, &["robot.db3", "old.db3", "--map", either]).assert_fails_with(&["needs the definition"]);
}

#[test]
fn a_msg_file_is_found_by_its_package() {
    let folder = folder_of(&[
        ("old.db3", &bag("dashing.db3")),
        ("src/demo-main/package.xml", b"<package>\n  <name>demo</name>\n</package>"),
        ("src/demo-main/msg/Tank.msg", format!("\u{feff}{TANK}").as_bytes()),
        ("src/demo-main/msg/versioned/Reading.msg", READING.as_bytes()),
        ("src/install/demo/msg/Reading.msg", b"uint32   triple # the same"),
        ("loose/Tank.msg", TANK.as_bytes()),
        ("loose/Reading.msg", READING.as_bytes()),
    ]);
    let with = |paths: &[&str]| {
        replay(&folder, &Vec::from_iter(paths.iter().flat_map(|path| ["--msg", path]).chain(["old.db3"])))
    };
    assert_steps(&with(&["src"]), 0, 0..3);
    for paths in [&["loose"][..], &["loose/Tank.msg", "loose/Reading.msg"]] {
        assert_steps(&with(paths), 0, 0..3);
        assert!(with(paths).stderr.contains("the type `demo/Reading` is taken from loose"));
    }
    folder.write("src/install/demo/msg/Reading.msg", "uint32[5] more\nuint32 triple");
    with(&["src"]).assert_fails_with(&["`demo/Reading`", "define differently"]);
    assert_steps(&with(&["src/demo-main", "src"]), 0, 0..3);
    with(&["src/install", "src"]).assert_fails_with(&["does not fit its definition"]);
}
