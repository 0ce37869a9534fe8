//! Formats that people bring as logs and that cannot be read, each with its name and a remedy.
//!
//! A CSV file may have any title above its header. So a format is *certain* only by signs that no such file has.
//! Other signs make it *suspected*, which counts only if the file has no header with the wanted columns.

use crate::error::Problem;
use crate::native;
use encoding_rs::Encoding;
use serde::de::IgnoredAny;
use std::borrow::Cow;

#[derive(Clone, Copy)]
pub struct Foreign {
    what: &'static str,
    remedy: &'static str,
}

impl Foreign {
    const fn new(what: &'static str, remedy: &'static str) -> Self {
        Self { what, remedy }
    }

    pub fn problem(self) -> Box<Problem> {
        Problem::new(format!("this is {}, and cannot be read as it is", self.what), self.remedy)
    }
}

const EXPORT: &str = "export it as CSV";
const UNPACK: &str = "unpack it first";
const CONVERT_CAN: &str = "make it a Vector ASC log, as with python-can's `can_logconvert LOG LOG.asc`";
const NO_LOG: &str = "give the path of a log: CSV, PX4 ULog, ArduPilot DataFlash, a ROS bag, MAVLink or CAN";

const PART_OF_DATAFLASH_TEXT: Foreign =
    Foreign::new("a part of a DataFlash log as text", "give the whole log, with all its `FMT` lines");
const TEXT_LOG_IN_UTF_16: Foreign = Foreign::new("a DataFlash or CAN log in UTF-16", "save it as UTF-8");
const PEAK: Foreign = Foreign::new("a PEAK CAN trace", CONVERT_CAN);
const BLF: Foreign = Foreign::new("a Vector BLF log", CONVERT_CAN);
const PARQUET: Foreign = Foreign::new("a Parquet file", EXPORT);
const WEB_PAGE: Foreign = Foreign::new("a web page", NO_LOG);
const UTF_32: Foreign = Foreign::new("UTF-32", "save it as UTF-8");
const CAPTURE: Foreign = Foreign::new("a packet capture (pcap)", "export its fields as CSV with `tshark`");
const MDF: Foreign = Foreign::new("an ASAM MDF file", "export it as CSV, as with asammdf");
const WRITE_AHEAD_LOG: Foreign =
    Foreign::new("SQLite's write-ahead log", "give the `.db3` file beside it, which is read with it");
const OLD_BAG: Foreign = Foreign::new("a ROS 1 bag from before version 2.0", "convert it with `rosbag fix`");

/// How files start that are certainly no CSV.
const CERTAIN_STARTS: &[(&[u8], Foreign)] = &[
    (b"PK\x03\x04", Foreign::new("a workbook or a zip archive", "save or unpack it as CSV")),
    (b"\xd0\xcf\x11\xe0", Foreign::new("an Excel workbook", "save it as CSV")),
    (
        b"\x1f\x8b",
        Foreign::new("compressed with gzip", "unpack it on the way: `zcat LOG | cargo lola run SPEC -`"),
    ),
    (
        b"\xfd7zXZ",
        Foreign::new("compressed with xz", "unpack it on the way: `xzcat LOG | cargo lola run SPEC -`"),
    ),
    (
        b"\x04\x22\x4d\x18",
        Foreign::new("compressed with lz4", "unpack it on the way: `lz4cat LOG | cargo lola run SPEC -`"),
    ),
    (b"\x28\xb5\x2f\xfd", Foreign::new("compressed with zstd twice", UNPACK)),
    (b"7z\xbc\xaf\x27\x1c", Foreign::new("a 7z archive", UNPACK)),
    (b"Rar!\x1a\x07", Foreign::new("a RAR archive", UNPACK)),
    (b"\x37\x7f\x06\x82", WRITE_AHEAD_LOG),
    (b"\x37\x7f\x06\x83", WRITE_AHEAD_LOG),
    (b"#ROSBAG V1", OLD_BAG),
    (b"#ROSRECORD V1", OLD_BAG),
    (b"ULogEnc\x01", Foreign::new("an encrypted ULog", "decrypt it with the vehicle's key")),
    (b"PAR1\x15", PARQUET),
    (b"ARROW1\0\0", Foreign::new("an Arrow or Feather file", EXPORT)),
    (b"\x89HDF\r\n", Foreign::new("an HDF5 file", EXPORT)),
    (b"\x93NUMPY", Foreign::new("a NumPy array", EXPORT)),
    (b"WPILOG\0\x01", Foreign::new("a WPILib data log", EXPORT)),
    (b"LOGG\x90\0\0\0", BLF),
    (b"\xd4\xc3\xb2\xa1", CAPTURE),
    (b"\xa1\xb2\xc3\xd4", CAPTURE),
    (b"\x4d\x3c\xb2\xa1", CAPTURE),
    (b"\x89PNG\r\n", Foreign::new("a PNG image", NO_LOG)),
    (b"\xff\xfe\0\0", UTF_32),
    (b"\0\0\xfe\xff", UTF_32),
];

/// How binary files start whose first bytes could also be text.
const SUSPECT_STARTS: &[(&[u8], Foreign)] = &[
    (b"MDF     ", MDF),
    (b"UnFinMF ", MDF),
    (b"\n\r\r\n", CAPTURE),
    (b"LOGG", BLF),
    (b"PAR1", PARQUET),
    (
        b"BZh",
        Foreign::new("compressed with bzip2", "unpack it on the way: `bzcat LOG | cargo lola run SPEC -`"),
    ),
    (b"MATLAB ", Foreign::new("a MATLAB file", EXPORT)),
    (b"H Product:Blackbox", Foreign::new("a Blackbox log", "make it CSV with `blackbox_decode`")),
    (b"TDSm", Foreign::new("a TDMS file", EXPORT)),
    (b"%PDF-", Foreign::new("a PDF document", NO_LOG)),
    (b"\xb5\x62", Foreign::new("a u-blox UBX log", EXPORT)),
    (
        b"\xa3\x95",
        Foreign::new("a DataFlash log that has lost its definitions", "copy the log from the vehicle again"),
    ),
];

/// How text in other formats starts.
const TEXT_STARTS: &[(&[u8], Foreign)] = &[
    (b";$FILEVERSION=", PEAK),
    (b";##########", PEAK),
    (
        b"rosbag2_bagfile_information:",
        Foreign::new("the description of a ROS 2 bag", "give the bag's folder"),
    ),
    (b"version https://git-lfs", Foreign::new("a Git LFS pointer", "fetch the log with `git lfs pull`")),
    (b"<?xml", Foreign::new("XML", EXPORT)),
    (b"<!DOCTYPE", WEB_PAGE),
    (b"<!doctype", WEB_PAGE),
    (b"<html", WEB_PAGE),
];

/// The format of a file with this start, if that cannot be CSV.
pub fn certain(start: &[u8]) -> Option<Foreign> {
    const TAR_MAGIC_OFFSET: usize = 257;
    let is_tar = start.get(TAR_MAGIC_OFFSET - 1..).is_some_and(|rest| rest.starts_with(b"\0ustar"));
    by_start(CERTAIN_STARTS, start)
        .or_else(|| is_tar.then_some(Foreign::new("a tar archive", UNPACK)))
        .or_else(|| is_text_log_in_utf_16(start).then_some(TEXT_LOG_IN_UTF_16))
}

/// The format that a file with this start is likely to have, if that is not CSV.
pub fn suspected(start: &[u8]) -> Option<Foreign> {
    let text = text_of(start);
    let text = text.trim_start();
    if is_binary(start) {
        let known = by_start(SUSPECT_STARTS, start);
        Some(known.unwrap_or(Foreign::new("binary data of an unknown format", NO_LOG)))
    } else if is_json(text) {
        Some(Foreign::new("JSON", "make it CSV, as with `jq -r '[.time, .speed] | @csv'`"))
    } else if has_table(text) {
        None
    } else if let Some(foreign) = by_start(TEXT_STARTS, text.as_bytes()) {
        Some(foreign)
    } else {
        native::first_text_definitions(text.as_bytes()).next().map(|_| PART_OF_DATAFLASH_TEXT)
    }
}

/// Whether a line of several names has a row of as many cells below it, mostly numbers.
fn has_table(text: &str) -> bool {
    let is_header_and_row = |header: &str, row: &str, delimiter: char| {
        let numbers =
            |line: &str| line.split(delimiter).filter(|cell| cell.trim().parse::<f64>().is_ok()).count();
        let width = header.split(delimiter).count();
        width > 1
            && row.split(delimiter).count() == width
            && numbers(header) == 0
            && 2 * numbers(row) >= width
    };
    let mut pairs = text.lines().zip(text.lines().skip(1));
    pairs.any(|(header, row)| {
        [',', ';', '\t'].into_iter().any(|delimiter| is_header_and_row(header, row, delimiter))
    })
}

fn by_start(table: &[(&[u8], Foreign)], start: &[u8]) -> Option<Foreign> {
    table.iter().find(|(mark, _)| start.starts_with(mark)).map(|(_, foreign)| *foreign)
}

fn text_of(start: &[u8]) -> Cow<'_, str> {
    match Encoding::for_bom(start) {
        Some((encoding, _)) => encoding.decode_with_bom_removal(start).0,
        None => String::from_utf8_lossy(start),
    }
}

/// Whether a file is DataFlash as text or a CAN log, as a redirection in Windows PowerShell saves it.
fn is_text_log_in_utf_16(start: &[u8]) -> bool {
    matches!(start, [0xff, 0xfe, ..] | [0xfe, 0xff, ..])
        && native::format_without_magic(text_of(start).as_bytes()).is_some()
}

/// Whether `text` is JSON or JSON lines, up to where it is cut off. Arrays of numbers alone are cells of CSV.
fn is_json(text: &str) -> bool {
    let mut values = serde_json::Deserializer::from_str(text).into_iter::<IgnoredAny>();
    let has_object = text.trim_start_matches(|c: char| c == '[' || c.is_whitespace()).starts_with('{');
    has_object && values.find_map(Result::err).is_none_or(|error| error.is_eof())
}

/// Whether control characters are all over `start`. Text from a serial port may start with some, and end in padding.
fn is_binary(start: &[u8]) -> bool {
    let is_control = |byte: u8| byte < b' ' && !b"\t\n\r\x0c\x1b".contains(&byte);
    let Some(last) = start.iter().rposition(|&byte| !matches!(byte, 0 | 0xff)) else {
        return !start.is_empty();
    };
    let later_half = &start[last / 2..=last];
    let control_runs = later_half.chunk_by(|one, next| one == next).filter(|run| is_control(run[0])).count();
    let is_without_rows = !later_half.iter().any(|byte| b"\n\r".contains(byte));
    let is_full_of_controls = 100 * control_runs > later_half.len().max(100);
    (is_full_of_controls || (is_without_rows && start.contains(&0))) && !is_utf_16(start)
}

/// Whether `start` has a byte-order mark of UTF-16, or mostly characters of ASCII in two bytes each.
fn is_utf_16(start: &[u8]) -> bool {
    let is_ascii = |unit: &&[u8]| matches!(unit, [0, b'\t'..=b'~'] | [b'\t'..=b'~', 0]);
    let ascii_bytes = 2 * start.chunks(2).filter(is_ascii).count();
    matches!(start, [0xff, 0xfe, ..] | [0xfe, 0xff, ..]) || 10 * ascii_bytes > 9 * start.len()
}
