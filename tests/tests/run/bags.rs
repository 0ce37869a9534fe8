//! ROS 2 bags: what else an MCAP file may hold, message definitions, compression, and the files of a folder.

use crate::native::values;
use crate::writers::{self, Log, Packing, counted, zstd};
use crate::{Folder, Outcome, run};

const SPEC: &str = r#"#[from="imu.z"] input z: Int8 output o := z"#;

/// A file of the messages 0 to 2, with a record between the first two.
fn with_record(opcode: u8, body: &[u8]) -> Vec<u8> {
    let flight = writers::mcap(0..3, Packing::Loose);
    let mut log = Log::default();
    log.bytes.extend(&flight.bytes[..flight.ends[9]]);
    log.add_mcap(opcode, &[body]);
    log.bytes.extend(&flight.bytes[flight.ends[9]..flight.ends[13]]);
    log.end_mcap();
    log.bytes
}

fn attachment(name: &str, data: &[u8]) -> Vec<u8> {
    [
        &[0; 16],
        &counted(name)[..],
        &counted("application/x-mcap"),
        &(data.len() as u64).to_le_bytes(),
        data,
        &[0; 4],
    ]
    .concat()
}

/// A file with the topic `/tank` of the type `demo/msg/Tank`.
fn with_messages(definition: &str, messages: &[&[u8]]) -> Vec<u8> {
    let mut log = Log::default();
    log.bytes.extend(b"\x89MCAP0\r\n");
    log.add_mcap(1, &[&counted("ros2"), &counted("tests")]);
    log.add_mcap(3, &[&[1, 0], &counted("demo/msg/Tank"), &counted("ros2msg"), &counted(definition)]);
    log.add_mcap(4, &[&[1, 0, 1, 0], &counted("/tank"), &counted("cdr"), &counted("")]);
    for (nanos, message) in (1_u64..).zip(messages) {
        log.add_mcap(5, &[&[1, 0, 0, 0, 0, 0], &nanos.to_le_bytes(), &[0; 8], message]);
    }
    log.end_mcap();
    log.bytes
}

fn run_bag(folder: &Folder) -> Outcome {
    Outcome::of(&mut folder.lola(&["run", "spec.lola", "bag", "--format", "csv"]))
}

#[test]
fn records_inside_an_attachment_are_not_the_logs_own() {
    for packing in [Packing::Loose, Packing::Chunks("")] {
        let inner = writers::mcap(50..90, packing).bytes;
        for name in ["inner.mcap".to_owned(), "long/".repeat(200)] {
            assert_eq!(values(&with_record(9, &attachment(&name, &inner)), "Int8", "imu.z"), ["0", "1", "2"]);
        }
        let whole = with_record(9, &attachment("inner.mcap", &inner));
        let cut = run(SPEC, &whole[..whole.len() - 1000], &["--format", "csv"]);
        cut.assert_fails_with(&["cut off"]);
        assert_eq!(cut.stdout, "position,o\n0,0\n");
    }
}

#[test]
fn a_record_of_an_unknown_kind_may_hold_anything() {
    let inner = writers::mcap(50..60, Packing::Loose).bytes;
    for opcode in [0x10, 0x80, 0xff] {
        for body in [&[][..], &[0], &inner] {
            assert_eq!(values(&with_record(opcode, body), "Int8", "imu.z"), ["0", "1", "2"]);
        }
    }
}

#[test]
fn a_chunk_may_have_more_fields_and_private_records() {
    let mut records = Log::default();
    records.add_mcap(0x80, &[]);
    let flight = writers::mcap(3..9, Packing::Loose);
    records.bytes.extend(&flight.bytes[flight.ends[6]..flight.ends[15]]);
    let extended = [&writers::chunk([0, 0], &records.bytes, "")[..], &[1, 2, 3]].concat();
    assert_eq!(values(&with_record(6, &extended), "Int8", "imu.z"), ["0", "1", "2", "3", "4", "5", "6"]);
}

#[test]
fn a_byte_has_no_sign() {
    let log = with_messages("byte level\nbyte[2] pair", &[&[0, 1, 0, 0, 200, 1, 255]]);
    assert_eq!(values(&log, "Int32", "level"), ["200"]);
    assert_eq!(values(&log, "Float32", "pair[1]"), ["255.0"]);
    run("input level: Int8", &log, &[]).assert_fails_with(&["is 200", "as UInt8"]);
}

#[test]
fn an_optional_field_is_written_like_any_other() {
    let definition =
        "@optional uint8 first\n@optional # a comment\nuint8 second\n@optional uint8 LIMIT=3\nuint8 level";
    let log = with_messages(definition, &[&[0, 1, 0, 0, 1, 2, 3]]);
    assert_eq!([values(&log, "UInt8", "second"), values(&log, "UInt8", "level")], [["2"], ["3"]]);
}

#[test]
fn a_type_without_a_package_is_of_the_package_that_uses_it() {
    let standard = "\n===\nMSG: std_msgs/Header\nuint8[3] three";
    let other = "\n===\nMSG: other/Part\nHeader header";
    let own = "\n===\nMSG: demo/msg/Header\nuint8 one";
    let message: &[u8] = &[0, 1, 0, 0, 1, 2, 3, 4, 5, 6, 7];
    let level = |types: &[&str]| {
        let definition = format!("Header header\nother/Part part\nuint8 level{}", types.concat());
        values(&with_messages(&definition, &[message]), "UInt8", "level")
    };
    assert_eq!(level(&[standard, other, own]), ["5"]);
    assert_eq!(level(&[standard, other]), ["7"]);
}

#[test]
fn messages_that_their_definition_does_not_describe_are_named() {
    let spec = "input level: UInt8 output o := level";
    let long = [&[0, 1, 0, 0][..], &[1; 20]].concat();
    let warning = |definition| run(spec, with_messages(definition, &[&long]), &[]).stderr;
    assert!(warning("uint8 level\nuint32 rest").contains("longer than its definition"));
    assert!(warning("uint8 level\nuint32[5] rest").contains("does not fit its definition"));
    assert!(!warning("uint8 level\nuint8[16] rest").contains("definition"));
    run(spec, with_messages("uint8 level", &[&[0, 7, 0, 0, 1]]), &[]).assert_fails_with(&["extended CDR"]);
}

#[test]
fn each_message_may_be_compressed() {
    let [first, second] = [7, 8].map(|level| zstd(&[0, 1, 0, 0, level]));
    assert_eq!(values(&with_messages("uint8 level", &[&first, &second]), "UInt8", "level"), ["7", "8"]);
    run("input level: UInt8", with_messages("uint8 level", &[&first, &second[..7]]), &[])
        .assert_fails_with(&["cannot be unpacked"]);
}

#[test]
fn a_whole_file_may_be_compressed() {
    for (name, log) in writers::all(3) {
        let (first, second) = log.bytes.split_at(100);
        let skippable_frame = b"\x50\x2a\x4d\x18\x01\0\0\0x";
        let packed = [&zstd(first)[..], skippable_frame, &zstd(second)].concat();
        assert_eq!(values(&packed, "Int8", "imu.z"), ["0", "1", "2"], "{name}");
    }
    assert_eq!(
        run("input z: Int8 output o := z", zstd(b"z\n4\n"), &["--format", "csv"]).stdout,
        "position,o\n0,4\n"
    );
}

#[test]
fn a_compressed_file_that_is_cut_off_is_damaged_whatever_it_holds() {
    let packed = [zstd(&writers::ulog(3).bytes), zstd(b"more")[..8].to_vec()].concat();
    let outcome = run(SPEC, packed, &["--format", "csv"]);
    outcome.assert_fails_with(&["zstd compression is cut off"]);
    assert_eq!(outcome.stdout, "position,o\n0,0\n1,1\n2,2\n");
    let packed = [zstd(b"z\n4\n5"), zstd(b"6\n")[..8].to_vec()].concat();
    run("input z: Int8", packed, &[]).assert_fails_with(&["zstd compression is cut off"]);
}

#[test]
fn a_bag_is_the_files_that_it_lists_each_once() {
    const ROWS: &str = "position,o\n0,0\n1,1\n2,2\n";
    let first = writers::mcap(0..2, Packing::Loose).bytes;
    let folder = Folder::new(SPEC, "");
    folder.write("bag/part_0.mcap", &first);
    folder.write("bag/part_0.mcap.zstd", zstd(&first));
    folder.write("bag/part_1.mcap.zstd", zstd(&writers::mcap(2..3, Packing::Loose).bytes));
    folder.write("bag/._part_0.mcap", [0, 5, 0x16, 7]);
    assert_eq!(run_bag(&folder).stdout, ROWS);

    folder.write("bag/copy.mcap", &first);
    let lists = [
        "\n    - part_0.mcap.zstd\n    - part_1.mcap.zstd\n  files:\n    - path: copy.mcap\n",
        "\r\n  - \"bag/part_0.mcap\" # the first\r\n  - 'bag/part_1.mcap'\r\n",
        " [part_0.mcap.zstd, part_1.mcap.zstd]\n",
    ];
    for list in lists {
        folder.write("bag/metadata.yaml", format!("info:\n  relative_file_paths:{list}"));
        let outcome = run_bag(&folder);
        assert_eq!((outcome.status, &*outcome.stdout), (Some(0), ROWS), "{outcome:#?}");
        assert!(
            outcome.stderr.contains("1 file that metadata.yaml does not list: `copy.mcap`"),
            "{outcome:#?}"
        );
    }
    folder.write("bag/metadata.yaml", "relative_file_paths:\n- part_0.mcap.zstd\n- part_2.mcap.zstd\n");
    run_bag(&folder).assert_fails_with(&["`part_2.mcap.zstd`, which is missing"]);
}
