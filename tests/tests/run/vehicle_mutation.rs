//! No change to a MAVLink, DataFlash text or CAN log, to a dialect or to a DBC file makes its reader panic or hang.

use crate::{can, dataflash_text, mavlink};
use lola_log::{DbcFile, Enumeration, IntType, Log, Mode, Next, Options, Query, Request, Type};
use lola_tests::random::{Rng, seeds, sweep};
use std::fs;
use std::path::Path;
use std::sync::Arc;
use tempfile::TempDir;

/// Words that lie at the limits of what a reader takes.
const EDGES: [&str; 16] = [
    "0",
    "-1",
    "64",
    "65",
    "255",
    "65535",
    "4294967295",
    "18446744073709551615",
    "1e308",
    "9223372036.854775807",
    "1e19",
    "",
    "m0M",
    "M",
    "é",
    "[255]",
];

fn mutate(original: &[u8], rng: &mut Rng) -> Vec<u8> {
    let mut bytes = original.to_vec();
    for _ in 0..rng.usize(1..5) {
        let start = rng.usize(..=bytes.len());
        let end = (start + rng.usize(..40)).min(bytes.len());
        let other = rng.usize(..original.len());
        let word_end = start + bytes[start..].iter().take_while(|byte| byte.is_ascii_alphanumeric()).count();
        let (range, new): (_, Vec<u8>) = match rng.u8(..12) {
            0 => (start..bytes.len(), vec![0; rng.usize(..2) * 300]),
            1 => (start..end, Vec::new()),
            2 => (start..end, (start..end).map(|_| rng.u8(..)).collect()),
            3 => (start..start, original[other..].iter().copied().take(rng.usize(..200)).collect()),
            4..7 => (start..end.min(start + 1), vec![original[other]]),
            7 => (start..end.min(start + 1), vec![rng.u8(..)]),
            _ => (start..word_end, EDGES[rng.usize(..EDGES.len())].into()),
        };
        bytes.splice(range, new);
    }
    bytes
}

/// The values that a run gets from `source`, and whether the reader reported anything. `None` if the log is refused.
fn read(path: &Path, request: Request, options: &Options) -> Option<(Vec<f64>, bool)> {
    let query = Query::new([request], Mode::Events { period: None });
    let mut log = Log::open(&[path], &query, options).ok()?;
    let mut values = Vec::new();
    while log.read().ok()? == Next::Row {
        values.extend(log.value(0).map(|value| value.to_f64()));
    }
    Some((values, log.has_remarks() || log.damage().is_some()))
}

fn number(source: &str) -> Request {
    Request::new("v", Type::Float64).from(source)
}

/// Reads mutations of `original` as the file `name`. Some must still be read, and some must be refused.
fn check_mutations(original: &[u8], name: &str, log: &[u8], requests: &[Request]) {
    let folder = TempDir::new().unwrap();
    let path = |name: &str| folder.path().join(name);
    for (name, bytes) in [("log", log), ("dbc", can::CAR), ("xml", mavlink::DIALECT.as_bytes())] {
        fs::write(path(name), bytes).unwrap();
    }
    let options = Options {
        dbc: vec![DbcFile { bus: None, path: path("dbc") }],
        dialect: vec![path("xml")],
        ..Options::default()
    };
    let mut outcomes = [0, 0];
    for seed in seeds(0..sweep(30, 3000)) {
        let mut rng = Rng::with_seed(seed);
        fs::write(path(name), mutate(original, &mut rng)).unwrap();
        let request = requests[rng.usize(..requests.len())].clone();
        let result = std::panic::catch_unwind(|| {
            let is_listed =
                lola_log::list_with(&[path("log")], &options).is_ok_and(|listing| listing.damage.is_none());
            read(&path("log"), request, &options).is_some() && is_listed
        });
        outcomes[usize::from(result.unwrap_or_else(|_| panic!("seed {seed} of {name}")))] += 1;
    }
    assert!(outcomes.iter().all(|&count| count > 0), "{name}: {outcomes:?} are refused and read");
}

#[test]
fn logs_of_text() {
    let text = dataflash_text::TEXT.as_bytes();
    check_mutations(text, "log", text, &["GPS[1].Lat", "MODE.Mode"].map(number));
    for forms in [&can::FORMS[..1], &can::FORMS[1..4], &can::FORMS[4..]] {
        let log = forms.join("\n");
        check_mutations(log.as_bytes(), "log", b"", &["Engine.speed", "Wide.distance"].map(number));
    }
}

#[test]
fn dbc_files() {
    let frames = [
        "100#FFFFFFFFFFFFFFFF",
        "300#0209FFFF",
        "00000200#FFFFFFFF7F7FFFFF",
        &format!("18FEF1FE##0{}", "FF".repeat(64)),
    ];
    let log: String = frames.iter().map(|frame| format!("(1.0) can0 {frame}\n")).collect();
    let gear = Arc::new(Enumeration::new("Gear", [("Drive".to_owned(), 0), ("Other".to_owned(), 1)]).open());
    let mut requests =
        ["speed", "coolant", "torque", "fault", "pitch", "unaligned", "reversed"].map(number).to_vec();
    requests.push(Request::new("gear", Type::Int(IntType::UInt8)).of_enum(gear));
    check_mutations(can::CAR, "dbc", log.as_bytes(), &requests);
}

#[test]
fn dialects() {
    let log = mavlink::flight_with_tank().bytes;
    check_mutations(mavlink::DIALECT.as_bytes(), "xml", &log, &["TANK.flow", "TANK.levels[1]"].map(number));
}

/// The checksums allow a stronger claim: a tlog gives no wrong value, and loses none in silence unless it lost whole packets.
#[test]
fn telemetry_logs() {
    const ROLLS: u8 = 30;
    let flight = mavlink::flight(ROLLS);
    let packet_bytes = flight.ends[3] - flight.ends[2];
    let folder = TempDir::new().unwrap();
    let path = folder.path().join("log");
    let mut reported = 0;
    for seed in seeds(0..sweep(40, 3000)) {
        let bytes = mutate(&flight.bytes, &mut Rng::with_seed(seed));
        fs::write(&path, &bytes).unwrap();
        let Some((rolls, has_report)) = read(&path, number("ATTITUDE.roll"), &Options::default()) else {
            continue;
        };
        assert!(
            rolls.iter().all(|&roll| (0..ROLLS).any(|written| f64::from(written) == roll)),
            "seed {seed}: {rolls:?}"
        );
        let packets = (bytes.len() + packet_bytes - 1).saturating_sub(flight.ends[1]) / packet_bytes;
        assert!(
            has_report || rolls.len() + 1 >= packets,
            "seed {seed}: {} of {packets} packets",
            rolls.len()
        );
        reported += usize::from(has_report);
    }
    assert!(reported > 0);
}
