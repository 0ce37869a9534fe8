//! A spec's two traces, from the comment after each input: `// calm 400, random 0..1000`, or `random 30%`.

use crate::cell::Cell;
use crate::events::Events;
use crate::subject::Subject;
use anyhow::{Context, Result, ensure};
use fastrand::Rng;

/// So many steps before each alarm of the random trace are copied into the calm one.
const LEAD: usize = 32;

struct Signal {
    calm: f64,
    random: Random,
}

enum Random {
    Between(f64, f64),
    Percent(f64),
}

impl Signal {
    fn parse(line: &str) -> Option<Self> {
        let (calm, random) = line.split_once("// calm ")?.1.split_once(", random ")?;
        let random = match random.split_once("..") {
            Some((least, most)) => Random::Between(least.parse().ok()?, most.parse().ok()?),
            None => Random::Percent(random.strip_suffix('%')?.parse().ok()?),
        };
        Some(Self { calm: calm.parse().ok()?, random })
    }

    fn draw(&self, is_float: bool, rng: &mut Rng) -> Cell {
        match self.random {
            Random::Between(least, most) if is_float => Cell::Float(least + (most - least) * rng.f64()),
            Random::Between(least, most) => Cell::Signed(rng.i64(least as i64..=most as i64)),
            Random::Percent(percent) => Cell::Bool(rng.f64() * 100.0 < percent),
        }
    }
}

/// The random trace has independent samples. The calm one is constant, but for what leads to the same alarms.
pub fn calm_and_random<S: Subject>(spec: &str, events: usize) -> Result<[Vec<S>; 2]> {
    let signal =
        |line| Signal::parse(line).with_context(|| format!("`{line}` lacks `// calm C, random A..B`"));
    let signals =
        spec.lines().filter(|line| line.starts_with("input ")).map(signal).collect::<Result<Vec<_>>>()?;
    ensure!(signals.len() == S::COLUMNS.len(), "each input needs a line of its own");
    let mut rng = Rng::with_seed(1);
    let is_float = |column: usize| matches!(S::COLUMNS[column].1, "float" | "double");
    let random: Vec<S> = (0..events)
        .map(|_| S::from_cells(|column| signals[column].draw(is_float(column), &mut rng)))
        .collect();

    let mut found = Events::default();
    S::step(&random, &mut found);
    ensure!(found.faults.is_empty(), "the random trace causes a fault, which the other tools do not report");
    let mut calm = vec![S::from_cells(|column| Cell::Float(signals[column].calm)); events];
    let delays = S::delays();
    for (position, trigger) in found.alarms {
        let end = events.min((position + delays[trigger as usize]) as usize + 1);
        let lead = end.saturating_sub(LEAD)..end;
        calm[lead.clone()].copy_from_slice(&random[lead]);
    }
    Ok([calm, random])
}
