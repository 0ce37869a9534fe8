//! A bag in SQLite or of ROS 1 that is cut off or damaged gives all that can be read, and never passes for whole.

use crate::bag_formats::bag;
use crate::{Folder, run};
use lola_log::{IntType, Log, Mode, Next, Options, Query, Request, Type};
use lola_tests::random::{Rng, sweep};

const PAGE_BYTES: usize = 512;
const ROS1_BAGS: [&str; 3] = ["plain.bag", "lz4.bag", "bz2.bag"];

struct Reading {
    /// The values of each event.
    rows: Vec<Vec<Option<u64>>>,
    is_clean: bool,
}

/// Reads `sources` from a bag. It runs in this process, which affords many bags.
fn read_sources(folder: &Folder, bytes: &[u8], sources: &[&str]) -> Reading {
    let request = |source: &&str| Request::new(source, Type::Int(IntType::Int64)).from(source);
    let query = Query::new(sources.iter().map(request), Mode::Events { period: None });
    let options = Options::default();
    let paths = [folder.0.path().join("log.csv")];
    // Some file systems write a file out at once if it was overwritten.
    std::fs::remove_file(&paths[0]).unwrap();
    folder.write("log.csv", bytes);
    let mut reading = Reading { rows: Vec::new(), is_clean: false };
    if let Ok(mut log) = Log::open(&paths, &query, &options) {
        while let Ok(Next::Row) = log.read() {
            reading.rows.push(log.row().values.clone());
        }
        reading.is_clean = log.damage().is_none();
    }
    reading
}

/// The number of the messages of `/tank`, which must be right and in order, and whether the bag passed for whole.
#[track_caller]
fn count(folder: &Folder, bytes: &[u8]) -> (usize, bool) {
    let Reading { rows, is_clean } = read_sources(folder, bytes, &["tank.step", "tank.reading.triple"]);
    assert!(rows.iter().all(|row| row[0].map(|step| 3 * step) == row[1]));
    assert!(rows.is_sorted_by(|earlier, later| earlier[0] < later[0]));
    (rows.len(), is_clean)
}

#[test]
fn a_bag_that_is_cut_anywhere_gives_more_the_longer_it_is() {
    let folder = Folder::new("", "");
    let mut rng = Rng::with_seed(1);
    for name in ROS1_BAGS.into_iter().chain(["long.db3"]) {
        let bytes = bag(name);
        let (all, is_clean) = count(&folder, &bytes);
        assert!(is_clean, "{name}");
        let mut cuts = Vec::from_iter((0..sweep(40, 2000)).map(|_| rng.usize(..bytes.len())));
        cuts.push(bytes.len() - 1);
        cuts.sort();
        let mut before = 0;
        for cut in cuts {
            let (found, is_clean) = count(&folder, &bytes[..cut]);
            assert!(found >= before && !is_clean, "{name} at {cut}");
            // All but a file's first bytes, and what a chunk or a few pages hold, is in proportion.
            let share = all * cut.saturating_sub(5000) / bytes.len();
            assert!(found + 60 >= share, "{name} at {cut}: {found}");
            before = found;
        }
        assert!(before + 12 >= all, "{name}");
    }
}

#[test]
fn a_damaged_page_of_sqlite_costs_only_its_own_messages() {
    let folder = Folder::new("", "");
    let bytes = bag("long.db3");
    // The first pages hold the list of tables, the topics and the definitions. The root of the messages is among them.
    let pages = [2].into_iter().chain((8..bytes.len() / PAGE_BYTES).step_by(sweep(3, 1)));
    for page in pages {
        let mut damaged = bytes.clone();
        damaged[page * PAGE_BYTES..][..PAGE_BYTES].fill(0xff);
        let (found, is_clean) = count(&folder, &damaged);
        let is_interior = bytes[page * PAGE_BYTES] == 5;
        assert!(found >= if is_interior { 1000 } else { 986 }, "page {page}: {found}");
        assert!(!is_clean || (found == 1000 && !is_interior), "page {page}");
    }
}

#[test]
fn a_wrong_count_of_rows_in_a_page_is_seen() {
    let mut bytes = bag("long.db3");
    let leaf = (20..).map(|page| page * PAGE_BYTES).find(|&start| bytes[start] == 13).unwrap();
    let rows = bytes[leaf + 4];
    bytes[leaf + 4] -= 1;
    let outcome = run("input step: UInt32", bytes, &[]);
    outcome.assert_fails_with(&[&format!("byte {leaf}, after the time"), &format!("lost {rows} messages")]);
}

#[test]
fn bytes_lost_or_added_in_a_ros1_bag_cost_only_their_chunk() {
    const BAG_HEADER_END: usize = 4117;
    let folder = Folder::new("", "");
    let mut rng = Rng::with_seed(2);
    for name in ROS1_BAGS {
        let whole = bag(name);
        for turn in 0..sweep(30, 600) {
            let mut bytes = whole.clone();
            let at = rng.usize(BAG_HEADER_END..whole.len() - 1500);
            let count = rng.usize(1..100);
            // The index is found by its offset, so only damage that keeps the length may hit the first connection.
            match turn % 3 {
                0 if at > 6000 => drop(bytes.drain(at..at + count)),
                1 if at > 6000 => {
                    drop(bytes.splice(at..at, std::iter::repeat_with(|| rng.u8(..)).take(count)))
                }
                _ if name == "plain.bag" && at < 4600 => continue,
                _ => bytes[at..at + count].fill(0),
            }
            let Reading { rows, is_clean } = read_sources(&folder, &bytes, &["tank.step"]);
            let most_lost = if name == "plain.bag" { 4 } else { 60 };
            assert!(rows.len() + most_lost >= 200 && (rows.len() == 200 || !is_clean), "{name}, turn {turn}");
        }
    }
}

fn mutate(bytes: &mut Vec<u8>, rng: &mut Rng) {
    // A page starts with its counts and pointers.
    let near_start = rng.usize(..=bytes.len() / PAGE_BYTES) * PAGE_BYTES + rng.usize(..24);
    let at = if rng.bool() { near_start } else { rng.usize(..bytes.len()) }.min(bytes.len() - 1);
    let end = bytes.len().min(at + rng.usize(1..9));
    match rng.u8(..8) {
        0 | 1 => bytes[at] ^= 1 << rng.u8(..8),
        2 | 3 => bytes[at] = rng.u8(..),
        4 => bytes[at..end].fill([0, 0x7f, 0xff, b'9'][rng.usize(..4)]),
        5 => {
            let target = rng.usize(..=at);
            bytes.copy_within(at..end, target);
        }
        6 => drop(bytes.drain(at.max(1)..end)),
        _ => bytes.truncate(at.max(bytes.len() / 2).max(1)),
    }
}

#[test]
fn no_mutation_makes_a_reader_panic_or_hang() {
    const TANK: &[&str] = &["tank.reading.triple"];
    const ROBOT: &[&str] =
        &["position[elbow]", "tf.transforms[base].transform.translation.x", "status[ns::cpu].level"];
    let mut rng = Rng::with_seed(3);
    let turns = std::env::var("LOLA_MUTATIONS").map_or(sweep(100, 3000), |turns| turns.parse().unwrap());
    for name in ROS1_BAGS.into_iter().chain(["robot.bag", "robot.db3", "trimmed.db3", "killed.db3"]) {
        let folder = Folder::new("", "");
        let mut files = vec![bag(name)];
        files.extend((name == "killed.db3").then(|| bag("killed.db3-wal")));
        let mut noticed = 0;
        for turn in 0..turns {
            let mut files = files.clone();
            for _ in 0..rng.usize(1..5) {
                let file = rng.usize(..files.len());
                mutate(&mut files[file], &mut rng);
            }
            files[1..].iter().for_each(|wal| folder.write("log.csv-wal", wal));
            let sources = if name.starts_with("robot") { ROBOT } else { TANK };
            noticed += usize::from(!read_sources(&folder, &files[0], sources).is_clean);
            if turn % 4 == 0 {
                _ = lola_log::list(&[folder.0.path().join("log.csv")]);
            }
        }
        assert!(3 * noticed > turns, "only {noticed} mutants of {name} were damaged");
    }
}
