//! A format that cannot be read is named, and a CSV file is read whatever stands above its header.

use crate::writers;
use crate::{Folder, Outcome};
use lola_tests::random::Rng;

const SPEC: &str = "input Alt: Float32 output o := Alt";

#[test]
fn a_format_that_cannot_be_read_is_named() {
    let mut rng = Rng::with_seed(1);
    let noise: Vec<u8> = std::iter::repeat_with(|| rng.u8(..)).take(3000).collect();
    let floats: Vec<u8> = (0..500).flat_map(|step| f64::from(step).to_le_bytes()).collect();
    let utf_16 = |text: &str| format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect();
    let binary = |start: &[u8]| [start, &noise].concat();
    let logs: Vec<(Vec<u8>, &str)> = vec![
        (b"1\nArduCopter V3.1\nFMT, 9, 7, GPS, f, Spd\nGPS, 2\n".into(), "DataFlash log as text"),
        (utf_16("(1436509052.249713) vcan0 044#2A366C2BBA\n"), "CAN log in UTF-16"),
        (binary(b"LOGG\x90\0\0\0"), "Vector BLF"),
        (b";$FILEVERSION=2.1\n;$COLUMNS=N,O,T\n".into(), "PEAK"),
        (binary(b"\x37\x7f\x06\x82"), "write-ahead log"),
        (binary(b"#ROSBAG V1.2\n"), "ROS 1"),
        (binary(b"MDF     4.10    "), "MDF"),
        (binary(b"PAR1\x15"), "Parquet"),
        (binary(b"BZh91AY"), "bzip2"),
        (binary(b"ULogEnc\x01"), "encrypted"),
        ([b"PK\x03\x04", &writers::dataflash(3).bytes[..]].concat(), "zip"),
        ([&[b'a'; 10][..], &[0; 247], b"ustar", &[0; 250], b"\nAlt\n1\n"].concat(), "tar"),
        (writers::zstd(&binary(b"PAR1\x15")), "Parquet"),
        (b"{\"time\": 0, \"Alt\": 1}\n{\"time\": 1, \"Alt\": 2}\n".into(), "JSON"),
        (format!("[\n{}{{}}]", "  {\"Alt\": 1},\n".repeat(9000)).into(), "JSON"),
        (b"<?xml version=\"1.0\"?>\n<gpx/>\n".into(), "XML"),
        (b"rosbag2_bagfile_information:\n  version: 9\n".into(), "bag's folder"),
        (b"version https://git-lfs.github.com/spec/v1\nsize 5\n".into(), "Git LFS"),
        (noise.clone(), "binary data"),
        (floats, "binary data"),
        (vec![0; 4096], "binary data"),
    ];
    for (log, name) in logs {
        let folder = Folder::new(SPEC, log);
        folder.write("other.csv", "time,Alt\n0,1\n");
        for arguments in [
            &["fields", "log.csv"][..],
            &["run", "spec.lola", "log.csv"],
            &["run", "spec.lola", "other.csv", "log.csv"],
        ] {
            Outcome::of(&mut folder.lola(arguments)).assert_fails_with(&["log.csv: this is", name]);
        }
    }
}

#[test]
fn a_title_that_looks_like_another_format_does_no_harm() {
    let titles: [&[u8]; 9] = [
        b"{\"device\": \"bench\"}\n",
        b"<?xml version=\"1.0\"?>\n",
        b"\x01\x02\0\x9c\x03 boot\n",
        b"MDF     export\n",
        b"LOGGER 3\n",
        b"date Sat Sep 30\nbase hex  timestamps absolute\n",
        b"FMT, 9, 7, GPS, f, Spd\n",
        b"(1.5) can0 123#00\n",
        b"\n\r\r\n",
    ];
    for title in titles {
        let folder = Folder::new(SPEC, [title, b"time,Alt\n0,1.5\n1,2.5\n2,2.5\n3,2.5\n"].concat());
        let outcome = folder.run(&["--format", "csv"]);
        assert!(outcome.stdout.starts_with("position,o\n0,1.5\n1,2.5\n"), "{outcome:#?}");
        let listed = Outcome::of(&mut folder.lola(&["fields", "log.csv"]));
        assert!(listed.stdout.contains("Float64  Alt"), "{listed:#?}");
    }
}
