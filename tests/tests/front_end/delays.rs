//! The planner against the textbook algorithms, on random dependency graphs.

use lola_build::internal::ir::StreamId;
use lola_tests::analyse;
use lola_tests::random::{Rng, sweep};

/// (reader, offset, stream)
type Edge = (usize, i64, usize);

/// The weight of the heaviest path between each two streams, by Floyd and Warshall.
fn heaviest_paths(count: usize, edges: &[Edge]) -> Vec<Vec<Option<i64>>> {
    let mut paths = vec![vec![None; count]; count];
    for &(reader, offset, stream) in edges {
        paths[reader][stream] = paths[reader][stream].max(Some(offset));
    }
    for via in 0..count {
        for from in 0..count {
            for to in 0..count {
                let through =
                    paths[from][via].zip(paths[via][to]).map(|(a, b): (i64, i64)| a.saturating_add(b));
                paths[from][to] = paths[from][to].max(through);
            }
        }
    }
    paths
}

fn random_graph(rng: &mut Rng) -> (usize, Vec<Edge>) {
    let count = rng.usize(1..=14);
    // Shifting each stream in time makes large offsets without changing the weight of any cycle.
    let shifts: Vec<i64> = (0..count).map(|_| rng.i64(0..20)).collect();
    let greatest = rng.i64(-1..=2);
    let edges = (0..rng.usize(..=3 * count)).map(|_| {
        let (reader, stream) = (rng.usize(..count), rng.usize(..count));
        (reader, rng.i64(-3..=greatest) + shifts[reader] - shifts[stream], stream)
    });
    (count, edges.collect())
}

fn text(count: usize, edges: &[Edge]) -> String {
    let output = |index: usize| {
        let own = edges.iter().filter(|edge| edge.0 == index);
        let terms: String = own.map(|(_, offset, stream)| format!(" + s{stream}[{offset}, 0]")).collect();
        format!("output s{index} := 0{terms}\n")
    };
    (0..count).map(output).collect()
}

/// Checks that each `the cycle is s1 → s2[k] → s1[k], and its offsets sum to w` is true and is an error.
fn assert_cycles_are_real(report: &str, edges: &[Edge]) {
    assert!(report.contains("the cycle is s"), "{report}");
    for note in report.lines().filter_map(|line| line.split_once("the cycle is s")) {
        let (path, weight) = note.1.split_once(", and its offsets sum to ").unwrap();
        let mut steps = path.split(" → s");
        let first: usize = steps.next().unwrap().parse().unwrap();
        let (last, sum) = steps.fold((first, 0), |(reader, sum), step| {
            let (stream, offset) = step.trim_end_matches(']').split_once('[').unwrap();
            let edge = (reader, offset.parse().unwrap(), stream.parse().unwrap());
            assert!(edges.contains(&edge), "{report}");
            (edge.2, sum + edge.1)
        });
        assert!(last == first && sum >= 0 && sum.to_string() == weight, "{report}");
    }
}

#[test]
fn delays_layers_memory_and_cycles_are_right() {
    let rng = &mut Rng::with_seed(1);
    let mut accepted = 0_u32;
    let mut refused = 0;
    for _ in 0..sweep(400, 2000) {
        let (count, edges) = random_graph(rng);
        let (text, paths) = (text(count, &edges), heaviest_paths(count, &edges));
        if (0..count).any(|stream| paths[stream][stream] >= Some(0)) {
            assert_cycles_are_real(&analyse(&text).expect_err(&text).to_string(), &edges);
            refused += 1;
            continue;
        }
        accepted += 1;
        let plan = analyse(&text).expect(&text).plan;
        let delays: Vec<i64> =
            paths.iter().map(|from| from.iter().flatten().fold(0, |a, &b| a.max(b))).collect();
        let age = |&(reader, offset, stream): &Edge| delays[reader] - offset - delays[stream];
        for (stream, &delay) in delays.iter().enumerate() {
            let memory = edges.iter().filter(|edge| edge.2 == stream).map(age).max().unwrap_or(0);
            let planned = plan[StreamId(stream)];
            assert_eq!(
                (planned.delay as i64, planned.history.depth() as i64),
                (delay, memory),
                "s{stream} in\n{text}"
            );
        }
        for edge in edges.iter().filter(|edge| age(edge) == 0) {
            assert!(plan[StreamId(edge.0)].layer > plan[StreamId(edge.2)].layer, "{edge:?} in\n{text}");
        }
        assert_eq!(Some(&(plan.postfix_len as i64)), delays.iter().max(), "{text}");
    }
    assert!(accepted.min(refused) > sweep(100, 500), "{accepted} accepted and {refused} refused");
}
