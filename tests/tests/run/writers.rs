//! One flight in each native format.
//!
//! In step k, at 1 s + k·10 ms, the IMU gives z = k. A second IMU gives -k. In every fourth step the GPS gives
//! the height 100 + k, for a time 15 ms earlier, so the files are only roughly in order.

use std::io::Write;
use std::ops::Range;

#[derive(Default)]
pub struct Log {
    pub bytes: Vec<u8>,
    /// The end of each record.
    pub ends: Vec<usize>,
}

impl Log {
    fn add(&mut self, parts: &[&[u8]]) {
        self.bytes.extend(parts.concat());
        self.ends.push(self.bytes.len());
    }

    pub fn add_ulog(&mut self, letter: u8, parts: &[&[u8]]) {
        let body = parts.concat();
        self.add(&[&(body.len() as u16).to_le_bytes(), &[letter], &body]);
    }

    pub fn add_dataflash(&mut self, id: u8, parts: &[&[u8]]) {
        self.add(&[&[0xa3, 0x95, id], &parts.concat()]);
    }

    pub fn add_fmt(&mut self, id: u8, length: u8, name: &str, letters: &str, columns: &str) {
        self.add_dataflash(0x80, &[&[id, length], &text(name, 4), &text(letters, 16), &text(columns, 64)]);
    }

    /// In a log that [`dataflash`] began.
    pub fn add_fmtu(&mut self, id: u8, units: &str) {
        self.add_dataflash(1, &[&micros(0).to_le_bytes(), &[id], &text(units, 16), &text("F--", 16)]);
    }

    /// Ends the data with its checksum, and the file without a summary.
    pub fn end_mcap(&mut self) {
        self.add_mcap(0x0f, &[&crc32fast::hash(&self.bytes).to_le_bytes()]);
        self.add_mcap(2, &[&[0; 20]]);
        self.add(&[b"\x89MCAP0\r\n"]);
    }

    pub fn add_mcap(&mut self, opcode: u8, parts: &[&[u8]]) {
        let body = parts.concat();
        self.add(&[&[opcode], &(body.len() as u64).to_le_bytes(), &body]);
    }
}

macro_rules! le {
    ($($number:expr),* $(,)?) => { &[$(&$number.to_le_bytes()[..]),*].concat() };
}

fn text(text: &str, length: usize) -> Vec<u8> {
    format!("{text:\0<length$}").into_bytes()
}

pub fn zstd(bytes: &[u8]) -> Vec<u8> {
    ruzstd::encoding::compress_to_vec(bytes, ruzstd::encoding::CompressionLevel::Fastest)
}

fn micros(step: u64) -> u64 {
    1_000_000 + 10_000 * step
}

fn gps_micros(step: u64) -> Option<u64> {
    step.is_multiple_of(4).then(|| micros(step) - 15_000)
}

pub fn ulog(steps: u64) -> Log {
    let mut log = Log::default();
    log.add(&[b"ULog\x01\x12\x35\x01", le![micros(0)]]);
    log.add_ulog(b'B', &[&[0; 40]]);
    log.add_ulog(b'I', &[b"\x10char[3] sys_namePX4"]);
    log.add_ulog(
        b'F',
        &[b"gps:int32_t height;uint64_t timestamp;point[2] fence;bool ok;uint8_t[3] _padding0;"],
    );
    log.add_ulog(b'F', &[b"point:double lat;int16_t[2] cm;int8_t tilt;uint8_t[3] _padding0;"]);
    log.add_ulog(b'F', &[b"imu:uint64_t timestamp;float[2] xy;float z;uint32_t count;int64_t wide;"]);
    log.add_ulog(b'F', &[b"baro:uint64_t timestamp;float pressure;"]);
    log.add_ulog(b'P', &[b"\x12float FW_L1_PERIOD", le![20_f32]]);
    for (id, (instance, name)) in (0_u16..).zip([(0, "imu"), (1, "imu"), (0, "gps"), (0, "baro")]) {
        log.add_ulog(b'A', &[&[instance], le![id], name.as_bytes()]);
    }
    for step in 0..steps {
        for (id, z) in [(0_u16, step as f32), (1, -(step as f32))] {
            let wide = i64::MIN + step as i64;
            log.add_ulog(b'D', &[le![id, micros(step), 0.1_f32, f32::NAN, z, u32::MAX - step as u32, wide]]);
        }
        if let Some(micros) = gps_micros(step) {
            let point = |lat: f64| [&le![lat, -3_i16, step as i16, -7_i8][..], &[9; 3]].concat();
            log.add_ulog(
                b'D',
                &[le![2_u16, 100 + step as i32, micros], &point(47.1), &point(-8.25), &[u8::from(step > 0)]],
            );
        }
        if step % 16 == 5 {
            log.add_ulog(b'L', &[b"6", le![micros(step)], b"Takeoff detected"]);
            log.add_ulog(b'S', &[&[0x2f, 0x73, 0x13, 0x20, 0x25, 0x0c, 0xbb, 0x12]]);
        }
    }
    log
}

pub fn dataflash(steps: u64) -> Log {
    let mut log = Log::default();
    let formats = [
        (0x80, 89, "FMT", "BBnNZ", "Type,Length,Name,Format,Columns"),
        (1, 44, "FMTU", "QBNN", "TimeUS,FmtType,UnitIds,MultIds"),
        (2, 16, "imu", "QBf", "TimeUS,I,z"),
        (3, 31, "gps", "QiLcCeE", "TimeUS,height,Lat,c,C,e,E"),
        (4, 107, "MISC", "QbhHIqdgMna", "TimeUS,b,h,H,I,q,d,g,M,n,a"),
    ];
    for (id, length, name, letters, columns) in formats {
        log.add_fmt(id, length, name, letters, columns);
    }
    log.add_fmtu(2, "s#-");
    for step in 0..steps {
        for (instance, z) in [(0_u8, step as f32), (1, -(step as f32))] {
            log.add(&[b"\xa3\x95\x02", le![micros(step), instance, z]]);
        }
        if let Some(micros) = gps_micros(step) {
            let (small, lat) = (step as i16, -353_632_621 + step as i32);
            log.add(&[
                b"\xa3\x95\x03",
                le![
                    micros,
                    100 + step as i32,
                    lat,
                    -1 - small,
                    65_535 - small as u16,
                    -7 - step as i32,
                    u32::MAX
                ],
            ]);
        }
        if step % 4 == 1 {
            let half = (step as u16).wrapping_mul(1777);
            let numbers: &Vec<u8> =
                le![micros(step), -5_i8, -6_i16, u16::MAX, u32::MAX, i64::MIN, 0.1_f64, half, 5_u8];
            log.add(&[b"\xa3\x95\x04", numbers, b"text", &Vec::from_iter(190..254)]);
        }
    }
    log
}

#[derive(Clone, Copy)]
pub enum Packing {
    Loose,
    /// Of ten steps each, with this compression.
    Chunks(&'static str),
}

const IMU: &str = "std_msgs/Header header\nuint8 KIND=3 # a constant\nstring<=9 note \"a=b\"\nfloat64[] extra\nfloat32 z\n\
    ================================================================================\n\
    MSG: std_msgs/Header\nbuiltin_interfaces/Time stamp\nstring frame_id\n\
    ================================================================================\n\
    MSG: builtin_interfaces/Time\nint32 sec\nuint32 nanosec\n";
const GPS: &str = "byte status\nPoint[<=4] fence\nint32 height\n\
    ================================================================================\n\
    MSG: demo/Point\nfloat64 lat\n";

pub fn counted(bytes: impl AsRef<[u8]>) -> Vec<u8> {
    [le![bytes.as_ref().len() as u32], bytes.as_ref()].concat()
}

/// Each part is aligned to its first number.
fn cdr(parts: &[(usize, &[u8])]) -> Vec<u8> {
    let body = parts.iter().fold(Vec::new(), |mut body, (alignment, part)| {
        body.resize(body.len().next_multiple_of(*alignment), 0);
        [&body, *part].concat()
    });
    [&[0, 1, 0, 0], &body[..]].concat()
}

fn add_definitions(log: &mut Log) {
    for (id, name, text) in [(1_u16, "demo/msg/Imu", IMU), (2, "demo/msg/Gps", GPS)] {
        log.add_mcap(3, &[le![id], &counted(name), &counted("ros2msg"), &counted(text)]);
    }
    let metadata = counted([counted("offered_qos_profiles"), counted("")].concat());
    for (id, schema, topic) in [(1_u16, 1_u16, "/imu"), (2, 1, "/spare/imu"), (3, 2, "/gps")] {
        log.add_mcap(4, &[le![id, schema], &counted(topic), &counted("cdr"), &metadata]);
    }
}

fn add_messages(log: &mut Log, step: u64) {
    let mut add = |channel: u16, micros: u64, data: Vec<u8>| {
        log.add_mcap(5, &[le![channel, 0_u32, 1000 * micros, 0_u64], &data])
    };
    for (channel, z) in [(1, step as f32), (2, -(step as f32))] {
        let (frame, extra) = (
            counted("base\0".split_at(step as usize % 5).1),
            2.5_f64.to_le_bytes().repeat(step as usize % 3),
        );
        let (stamp, length): (&Vec<u8>, &Vec<u8>) = (le![7_i32, 1000 * step as u32], le![step as u32 % 3]);
        let alignment = if extra.is_empty() { 1 } else { 8 };
        add(
            channel,
            micros(step),
            cdr(&[
                (4, stamp),
                (4, &frame),
                (4, &counted("\0")),
                (4, length),
                (alignment, &extra),
                (4, le![z]),
            ]),
        );
    }
    if let Some(micros) = gps_micros(step) {
        add(
            3,
            micros,
            cdr(&[(1, &[200]), (4, le![2_u32]), (8, le![47.1_f64, -8.25_f64]), (4, le![100 + step as i32])]),
        );
    }
}

pub fn mcap(steps: Range<u64>, packing: Packing) -> Log {
    let mut log = Log::default();
    log.add(&[b"\x89MCAP0\r\n"]);
    log.add_mcap(1, &[&counted("ros2"), &counted("tests")]);
    let mut chunk_indexes = Vec::new();
    for first in steps.clone().step_by(10) {
        let (mut inner, last) = (Log::default(), steps.end.min(first + 10) - 1);
        let target = if matches!(packing, Packing::Loose) { &mut log } else { &mut inner };
        if first == steps.start {
            add_definitions(target);
        }
        (first..=last).for_each(|step| add_messages(target, step));
        if let Packing::Chunks(compression) = packing {
            let times = [micros(first) - 15_000, micros(last)].map(|micros| 1000 * micros);
            chunk_indexes.push(add_indexed_chunk(&mut log, times, &inner, compression));
        }
    }
    log.add_mcap(0x0f, &[le![crc32fast::hash(&log.bytes)]]);
    let summary = log.bytes.len() as u64;
    add_definitions(&mut log);
    chunk_indexes.iter().for_each(|index| log.add_mcap(8, &[index]));
    let (imu, gps) = (steps.clone().count() as u64, steps.clone().filter_map(gps_micros).count() as u64);
    let counts = counted(le![1_u16, imu, 2_u16, imu, 3_u16, gps]);
    log.add_mcap(
        0x0b,
        &[le![2 * imu + gps, 2_u16, 3_u32, 0_u32, 0_u32, 0_u32, 0_u64, 1000 * micros(steps.end)], &counts],
    );
    log.add(&[&[2], le![20_u64, summary, 0_u64, 0_u32], b"\x89MCAP0\r\n"]);
    log
}

/// Adds the chunk and an index of each channel's messages, and returns the chunk's entry for the summary.
fn add_indexed_chunk(log: &mut Log, times: [u64; 2], records: &Log, compression: &str) -> Vec<u8> {
    let (start, body) = (log.bytes.len() as u64, chunk(times, &records.bytes, compression));
    log.add_mcap(6, &[&body]);
    let (end, mut offsets) = (log.bytes.len() as u64, Vec::new());
    for channel in 1..=3_u16 {
        let starts = std::iter::once(0).chain(records.ends.iter().copied());
        let own = starts
            .filter(|&at| records.bytes.get(at) == Some(&5) && u16::from(records.bytes[at + 9]) == channel);
        let entries: Vec<u8> = own
            .flat_map(|at| [&records.bytes[at + 15..at + 23], &(at as u64).to_le_bytes()].concat())
            .collect();
        offsets.extend(le![channel, log.bytes.len() as u64]);
        log.add_mcap(7, &[le![channel], &counted(entries)]);
    }
    let sizes: &Vec<u8> = le![(body.len() - 40 - compression.len()) as u64, records.bytes.len() as u64];
    let indexes: &Vec<u8> = le![log.bytes.len() as u64 - end];
    [le![times[0], times[1], start, end - start], &counted(offsets), indexes, &counted(compression), sizes]
        .map(Vec::as_slice)
        .concat()
}

pub fn chunk([first, last]: [u64; 2], records: &[u8], compression: &str) -> Vec<u8> {
    let packed = match compression {
        "zstd" => zstd(records),
        "lz4" => {
            let mut encoder = lz4_flex::frame::FrameEncoder::new(Vec::new());
            records.chunks(4096).for_each(|part| encoder.write_all(part).unwrap());
            encoder.finish().unwrap()
        }
        _ => records.to_vec(),
    };
    let header: &Vec<u8> = le![first, last, records.len() as u64, crc32fast::hash(records)];
    [header, &counted(compression), le![packed.len() as u64], &packed].map(Vec::as_slice).concat()
}

/// An MCAP file that ends in the middle of one large chunk.
pub fn mcap_cut_in_chunk(steps: u64, compression: &str) -> Vec<u8> {
    let (mut log, mut inner) = (mcap(0..0, Packing::Loose), Log::default());
    log.bytes.truncate(log.ends[1]);
    add_definitions(&mut inner);
    (0..steps).for_each(|step| add_messages(&mut inner, step));
    log.add_mcap(6, &[&chunk([0, 1], &inner.bytes, compression)]);
    log.bytes.truncate(log.bytes.len() * 9 / 10);
    log.bytes
}

/// The flight in every format, with a name for messages.
pub fn all(steps: u64) -> Vec<(&'static str, Log)> {
    let chunked = [("plain", ""), ("zstd", "zstd"), ("lz4", "lz4")]
        .map(|(name, how)| (name, mcap(0..steps, Packing::Chunks(how))));
    [("ulog", ulog(steps)), ("dataflash", dataflash(steps)), ("loose", mcap(0..steps, Packing::Loose))]
        .into_iter()
        .chain(chunked)
        .collect()
}
