//! Runs monitors in turn on one trace, checks that they agree, and takes medians.

use crate::events::Events;
use anyhow::{Context, Result, bail};
use std::hint::black_box;
use std::time::{Duration, Instant};

/// In each round a monitor repeats the trace for this long, so that most passes find warm caches.
const TURN: Duration = Duration::from_millis(30);
/// A turn goes on for this long to get a few passes, so that one interruption does not decide its median.
const LONGEST_TURN: Duration = Duration::from_millis(150);
const FEWEST_PASSES: usize = 3;
/// A monitor that has run this long in all takes no more turns after `FEWEST_ROUNDS`.
const PATIENCE: Duration = Duration::from_secs(3);
const FEWEST_ROUNDS: usize = 3;

type Pass<'a> = Box<dyn FnMut(&mut Events) -> Result<Duration> + 'a>;

/// One way of monitoring a trace.
pub struct Entrant<'a> {
    pub name: &'static str,
    pass: Pass<'a>,
    /// For a tool without future offsets and faults: each trigger's delay. It reports an alarm at
    /// its step instead of its position, and none after the last input.
    delays: Option<Vec<u64>>,
}

impl<'a> Entrant<'a> {
    /// A function that monitors a whole trace.
    pub fn new<T>(name: &'static str, trace: &'a [T], run: fn(&[T], &mut Events)) -> Self {
        Self::self_timed(name, move |events| {
            let start = Instant::now();
            black_box(run)(black_box(trace), events);
            Ok(start.elapsed())
        })
    }

    /// An entrant that returns the time of each pass, so that it can leave out its setup.
    pub fn self_timed(name: &'static str, pass: impl FnMut(&mut Events) -> Result<Duration> + 'a) -> Self {
        Self { name, pass: Box::new(pass), delays: None }
    }

    pub fn without_future(self, delays: Vec<u64>) -> Self {
        Self { delays: Some(delays), ..self }
    }

    fn run(&mut self, events: &mut Events) -> Result<Duration> {
        events.clear();
        (self.pass)(events).with_context(|| format!("{} failed", self.name))
    }

    fn check(&self, found: &Events, expected: &Events, length: u64) -> Result<()> {
        let mut alarms = found.alarms.clone();
        let mut expected_alarms = expected.alarms.clone();
        if let Some(delays) = &self.delays {
            let delay = |trigger: u64| delays[trigger as usize];
            expected_alarms.retain(|&(position, trigger)| position + delay(trigger) < length);
            let placed = |&(step, trigger): &(u64, u64)| Some((step.checked_sub(delay(trigger))?, trigger));
            alarms = alarms.iter().filter_map(placed).collect();
            alarms.sort_unstable();
            expected_alarms.sort_unstable();
        } else {
            same("fault (position, stream)", &found.faults, &expected.faults)?;
        }
        same("alarm (position, trigger)", &alarms, &expected_alarms)
    }
}

fn same<T: PartialEq + std::fmt::Debug>(what: &str, found: &[T], expected: &[T]) -> Result<()> {
    let Some(at) = (0..found.len().max(expected.len())).find(|&at| found.get(at) != expected.get(at)) else {
        return Ok(());
    };
    let [found, expected] =
        [found, expected].map(|list| list.get(at).map_or("nothing".to_owned(), |event| format!("{event:?}")));
    bail!("the first {what} that differs is {found} instead of {expected}")
}

pub struct Results {
    /// Each entrant's name and median nanoseconds an event.
    pub times: Vec<(&'static str, f64)>,
    pub alarms: usize,
}

impl Results {
    /// The best time of the entrants with this name.
    pub fn time(&self, name: &str) -> Option<f64> {
        self.times.iter().filter(|(entrant, _)| *entrant == name).map(|(_, time)| *time).reduce(f64::min)
    }

    /// How many times as long `name` takes as `base`.
    pub fn ratio(&self, name: &str, base: &str) -> Option<f64> {
        Some(self.time(name)? / self.time(base)?)
    }
}

/// Times entrants that must all report what the first one does, on a trace of `length` events.
pub fn race(entrants: Vec<Entrant>, length: usize, rounds: usize) -> Result<Results> {
    races([entrants], length, rounds).map(|[results]| results)
}

/// As [`race`] for several traces, whose entrants all take turns.
pub fn races<const N: usize>(
    mut races: [Vec<Entrant>; N],
    length: usize,
    rounds: usize,
) -> Result<[Results; N]> {
    let mut references = Vec::new();
    for entrants in &mut races {
        let mut expected = Events::default();
        entrants[0].run(&mut expected)?;
        references.push((entrants[0].name, expected));
    }
    let race_of: Vec<usize> = (0..N).flat_map(|race| std::iter::repeat_n(race, races[race].len())).collect();
    let mut entrants: Vec<Entrant> = races.into_iter().flatten().collect();
    let times = time(&mut entrants, length, rounds, &mut Events::default(), |number, entrant, found| {
        let (reference, expected) = &references[race_of[number]];
        let faults = expected.faults.len();
        entrant.check(found, expected, length as u64).with_context(|| {
            format!("{} disagrees with {reference}, which reports {faults} faults", entrant.name)
        })
    })?;
    Ok(std::array::from_fn(|race| Results {
        times: times.iter().zip(&race_of).filter(|(_, own)| **own == race).map(|(time, _)| *time).collect(),
        alarms: references[race].1.alarms.len(),
    }))
}

/// Times entrants that monitor different specs.
pub fn compare(mut entrants: Vec<Entrant>, length: usize, rounds: usize) -> Result<Results> {
    let mut events = Events::default();
    let times = time(&mut entrants, length, rounds, &mut events, |_, _, _| Ok(()))?;
    Ok(Results { times, alarms: events.alarms.len() })
}

fn time(
    entrants: &mut [Entrant],
    length: usize,
    rounds: usize,
    events: &mut Events,
    check: impl Fn(usize, &Entrant, &Events) -> Result<()>,
) -> Result<Vec<(&'static str, f64)>> {
    let mut records = vec![(Vec::new(), Duration::ZERO); entrants.len()];
    for round in 0..rounds {
        for (number, (entrant, (turns, spent))) in entrants.iter_mut().zip(&mut records).enumerate() {
            if round >= FEWEST_ROUNDS && *spent > PATIENCE {
                continue;
            }
            let start = Instant::now();
            let mut passes = Vec::new();
            while start.elapsed() < if passes.len() < FEWEST_PASSES { LONGEST_TURN } else { TURN }
                || passes.is_empty()
            {
                passes.push(entrant.run(events)?.as_secs_f64() * 1e9 / length as f64);
            }
            *spent += start.elapsed();
            turns.push(median(passes));
            check(number, entrant, events)?;
        }
    }
    Ok(entrants.iter().zip(records).map(|(entrant, (turns, _))| (entrant.name, median(turns))).collect())
}

/// The middle of at least one value.
pub fn median(mut values: Vec<f64>) -> f64 {
    values.sort_by(f64::total_cmp);
    (values[(values.len() - 1) / 2] + values[values.len() / 2]) / 2.0
}

#[cfg(test)]
mod tests {
    use super::*;

    fn raising(name: &'static str, alarms: &'static [(u64, u64)]) -> Entrant<'static> {
        Entrant::new(name, alarms, |alarms, events| events.alarms.extend(alarms))
    }

    fn refusal(other: Entrant) -> Option<String> {
        let result = race(vec![raising("ours", &[(3, 0), (9, 0)]), other], 10, 1);
        result.err().map(|error| error.root_cause().to_string())
    }

    #[test]
    fn a_missing_alarm_or_an_extra_fault_stops_the_race() {
        assert_eq!(refusal(raising("same", &[(3, 0), (9, 0)])), None);
        let missing = refusal(raising("short", &[(3, 0)]));
        assert!(missing.is_some_and(|text| text.ends_with("nothing instead of (9, 0)")));
        let faulty = refusal(Entrant::new("faulty", &[()], |_, events| events.fault(1, "sum")));
        assert!(faulty.is_some_and(|text| text.ends_with("(1, \"sum\") instead of nothing")));
    }

    #[test]
    fn a_tool_without_future_offsets_reports_by_step_and_not_past_the_ends() {
        assert_eq!(refusal(raising("late", &[(0, 0), (4, 0)]).without_future(vec![1])), None);
        assert!(refusal(raising("early", &[(3, 0)]).without_future(vec![1])).is_some());
    }
}
