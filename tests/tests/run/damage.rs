//! A cut-off or damaged log gives all that can be read, and says what could not.

use crate::writers::{self, Packing};
use crate::{Folder, Outcome, run};
use lola_log::{IntType, Log, Mode, Next, Options, Period, Query, Request, Type};
use lola_tests::random::Rng;

const SPEC: &str = r#"#[from="imu.z"] input z: Float32  #[from="gps.height"] input height: Int32
    trigger @10Hz z.hold(or: 0.0) > cast(height.hold(or: 0))"#;
const DAY: u64 = 86_400_000_000_000;

/// The values of each event, and whether the log passed for clean. It runs in this process, which affords many logs.
fn read(folder: &Folder, bytes: &[u8]) -> (Vec<Vec<Option<u64>>>, bool) {
    let z = Request::new("z", Type::Float32).from("imu.z");
    let height = Request::new("height", Type::Int(IntType::Int32)).from("gps.height");
    let period = Some(Period { nanos: 100_000_000, is_permanent: true });
    let query = Query::new([z, height], Mode::Events { period });
    let options = Options::default();
    let paths = [folder.0.path().join("log.csv")];
    // Some file systems write a file out at once if it was overwritten.
    std::fs::remove_file(&paths[0]).unwrap();
    folder.write("log.csv", bytes);
    let Ok(mut log) = Log::open(&paths, &query, &options) else {
        return (Vec::new(), false);
    };
    let mut events = Vec::new();
    while let Ok(Next::Row) = log.read() {
        assert!(log.row().location.nanos < 4 * DAY, "its deadlines would take for ever");
        events.push(log.row().values.clone());
    }
    (events, log.damage().is_none())
}

#[test]
fn a_log_cut_anywhere_gives_its_start_and_only_mcap_is_damaged_by_that() {
    let (folder, mut rng) = (Folder::new("", ""), Rng::with_seed(1));
    for (name, log) in writers::all(30) {
        let (whole, is_clean) = read(&folder, &log.bytes);
        assert!(is_clean && whole.len() == 38, "{name}");
        let mut cuts: Vec<usize> =
            (0..150).map(|_| rng.usize(..log.bytes.len())).chain(log.ends.clone()).collect();
        cuts.sort();
        let mut before = 0;
        for cut in cuts.into_iter().filter(|&cut| cut < log.bytes.len()) {
            let (events, is_clean) = read(&folder, &log.bytes[..cut]);
            assert!(
                events.len() >= before && events.iter().all(|event| whole.contains(event)),
                "{name} at {cut}"
            );
            let has_end_mark = !["ulog", "dataflash"].contains(&name);
            assert!(events.is_empty() || is_clean != has_end_mark, "{name} at {cut}");
            before = events.len();
        }
        assert!(before >= 37, "{name}");
    }
}

#[test]
fn bytes_lost_or_added_cost_only_the_records_that_they_hit() {
    let (folder, mut rng) = (Folder::new("", ""), Rng::with_seed(2));
    for (name, log) in writers::all(60) {
        let whole = read(&folder, &log.bytes).0;
        let is_chunked = !["ulog", "dataflash", "loose"].contains(&name);
        // A lost first chunk takes the definitions with it, and the summary has them again.
        let range =
            if is_chunked { log.ends[1]..log.ends[22] } else { log.bytes.len() / 3..log.bytes.len() * 2 / 3 };
        for turn in 0..60 {
            let (mut bytes, at) = (log.bytes.clone(), rng.usize(range.clone()));
            match turn % 3 {
                0 if at >= log.ends[2] + 9 => drop(bytes.drain(at..at + rng.usize(1..10))),
                1 if at >= log.ends[2] => {
                    drop(bytes.splice(at..at, std::iter::repeat_with(|| rng.u8(..)).take(700)))
                }
                _ => bytes[at..at + 150].fill(0),
            }
            let (events, is_clean) = read(&folder, &bytes);
            // Zeros in an index, which is not read, lose nothing.
            let kept = whole.iter().filter(|event| events.contains(event)).count();
            assert!(
                (!is_clean || kept == whole.len()) && kept + if is_chunked { 26 } else { 7 } >= whole.len(),
                "{name}, turn {turn} at {at}: {kept}"
            );
        }
    }
}

#[test]
fn no_mutation_makes_a_reader_panic_or_hang() {
    let (folder, mut rng, mut noticed) = (Folder::new("", ""), Rng::with_seed(3), 0);
    let turns = std::env::var("LOLA_MUTATIONS").map_or(400, |turns| turns.parse().unwrap());
    for (_, log) in writers::all(24) {
        for turn in 0..turns {
            let mut bytes = log.bytes.clone();
            for _ in 0..rng.usize(1..5) {
                // Lengths and kinds are at the start of a record.
                let near_start = log.ends[rng.usize(..log.ends.len())] + rng.usize(..45);
                let at =
                    if rng.bool() { near_start } else { rng.usize(..log.bytes.len()) }.min(bytes.len() - 1);
                let end = bytes.len().min(at + rng.usize(1..9));
                match rng.u8(..6) {
                    0 => bytes[at] ^= 1 << rng.u8(..8),
                    1 => bytes[at] = rng.u8(..),
                    2 => bytes[at..end].fill([0, 0x7f, 0xff, b'9'][rng.usize(..4)]),
                    3 => bytes.extend_from_within(at..),
                    4 => drop(bytes.drain(at.max(1)..end)),
                    _ => bytes.truncate(at.max(bytes.len() / 2).max(1)),
                }
            }
            noticed += usize::from(!read(&folder, &bytes).1);
            if turn % 4 == 0 {
                _ = lola_log::list(&[folder.0.path().join("log.csv")]);
            }
        }
    }
    assert!(noticed > 4 * turns, "only {noticed} mutants were damaged");
}

#[test]
fn the_error_says_what_was_skipped_and_where() {
    let mut log = writers::ulog(30);
    let (at, end) = (log.ends[20], log.ends[22]);
    log.bytes[at..end].fill(0xff);
    log.bytes.pop();
    let folder = Folder::new("#[from=\"imu.z\"] input z: Float32 trigger z == 29.0 \"Last.\"", &log.bytes);
    let outcome = folder.run(&[]);
    outcome.assert_fails_with(&[
        &format!("byte {at}, after the time 1.03 s: skipped {} bytes", end - at),
        "ends inside its last message",
    ]);
    assert!(
        outcome.events()[0].ends_with("(time 1.29): Last.") && outcome.stdout.contains("1 alarm"),
        "{outcome:#?}"
    );
    let listed = Outcome::of(&mut folder.lola(&["fields", "log.csv"]));
    assert!(listed.status == Some(2) && listed.stdout.contains("imu[1].z"), "{listed:#?}");

    let mut bag = writers::mcap(0..30, Packing::Chunks(""));
    bag.bytes[bag.ends[6] - 1] ^= 1;
    run(SPEC, bag.bytes, &[]).assert_fails_with(&["times 1.085 s to 1.19 s, as its checksum is wrong"]);
    let mut loose = writers::mcap(0..30, Packing::Loose);
    loose.bytes[loose.ends[20] - 1] ^= 1;
    run(SPEC, loose.bytes, &[]).assert_fails_with(&["checksum of all before this is wrong"]);
}

#[test]
fn a_chunk_that_is_cut_off_gives_its_start() {
    for compression in ["", "zstd", "lz4"] {
        let (events, is_clean) = read(&Folder::new("", ""), &writers::mcap_cut_in_chunk(2500, compression));
        assert!(!is_clean && (1500..3000).contains(&events.len()), "{compression}: {}", events.len());
    }
}

#[test]
fn ulog_may_have_appended_data_and_unknown_records_but_no_unknown_flags() {
    let mut log = writers::ulog(8);
    let rest = log.bytes.split_off(log.ends[20]);
    log.add_ulog(b'X', &[b"from a later version"]);
    log.add_ulog(b'O', &[&30_u16.to_le_bytes()]);
    let offset = log.bytes.len() as u64 + 10;
    let outcome = run(SPEC, [&log.bytes[..], &rest].concat(), &[]);
    assert!(
        outcome.status == Some(0)
            && outcome.stderr.contains("unknown kind")
            && outcome.stderr.contains("lost 30 ms"),
        "{outcome:#?}"
    );

    log.bytes.extend([&rest[..10], &rest].concat());
    log.bytes[27] = 1;
    log.bytes[35..43].copy_from_slice(&offset.to_le_bytes());
    assert_eq!(read(&Folder::new("", ""), &log.bytes).0.len(), 10);
    log.bytes[27] = 2;
    run(SPEC, &log.bytes, &[]).assert_fails_with(&["flags"]);
}

#[test]
fn definitions_cannot_blow_up() {
    let mut log = writers::ulog(1);
    log.add_ulog(b'F', &[b"t0:uint8_t[4000000000] x;"]);
    for level in 1..40 {
        let inner = format!("t{}", level - 1);
        log.add_ulog(b'F', &[format!("t{level}:{inner}[40] a;{inner} b;").as_bytes()]);
    }
    log.add_ulog(b'F', &[b"ring:ring inner;"]);
    for (id, name) in (10..).zip(["t30", "t39", "ring"]) {
        log.add_ulog(b'A', &[&[0, id, 0], name.as_bytes()]);
    }
    let outcome = run("input missing: Int8", log.bytes, &[]);
    outcome.assert_fails_with(&["no field `missing`", "nest past the limit of 32", "holds itself"]);
}

#[test]
fn a_time_far_from_the_others_costs_no_years_of_deadlines() {
    let mut log = writers::ulog(30);
    log.add_ulog(b'D', &[&[0, 0], &(1_u64 << 50).to_le_bytes(), &[0; 24]]);
    let outcome = run(SPEC, &log.bytes, &["--keep-stamps"]);
    outcome.assert_fails_with(&["skipped 1 message whose time is days from the others"]);
    assert!(outcome.stdout.starts_with("38 events and 3 deadlines"), "{}", outcome.stdout);
    let late = run(SPEC, &log.bytes, &["--keep-stamps", "--start", "1125899906"]);
    assert!(late.status == Some(0) && late.stdout.starts_with("1 event and 8 deadlines"), "{late:#?}");
}
