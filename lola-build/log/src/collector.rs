//! Collects the values that inputs ask for, while it is still open which field each input gets.
//!
//! A topic may first appear at a log's very end. So each field that could be meant gets a slot, values are
//! kept by slot, and the slots go to the inputs when all is read.

use crate::error::{Problem, Result};
use crate::name_search::NameSearch;
use crate::part;
use crate::query::Request;
use crate::sorter::{Sorted, Sorter, Tag};
use crate::stamps::{self, ByTopic, Moved, Recorder, Verdict};
use crate::value::Word;
use crate::wording::{listed, shown};
use std::collections::BTreeMap;

/// How well a field fits what is asked for, the best first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Fit {
    Exact,
    /// The name matches in another case, or by the last part of a nested name.
    Loose,
}

/// What stands for the field in the slot of a message's arrival.
pub const ARRIVAL: &str = "";

/// One field that an input may get.
pub struct Slot {
    pub input: usize,
    /// The number of the request that asked for the field. For an input with several sources, it is that of one of them.
    pub source: usize,
    pub topic: String,
    field: String,
    fit: Fit,
    /// The first value that the input's type does not hold.
    pub problem: Option<Box<Problem>>,
    /// What the user should know if the input gets this field, at most once for each [`Subject`].
    pub notes: BTreeMap<Subject, String>,
    /// For an enum and a CAN signal, whether no name has another number in the value table. It is found out at the first need.
    pub numbers_agree: Option<bool>,
    /// The number of values that the field has had.
    pub values: u64,
    pub name_search: NameSearch,
}

/// What a note on a slot is about.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Subject {
    /// The length of an array around the field, counted from the innermost.
    Length(usize),
    UnknownName,
    RepeatedName,
    /// A name in a value table that is read by its number.
    OtherName,
}

impl Slot {
    /// Why the input cannot be read from this field, if it cannot.
    fn take_problem(&mut self) -> Option<Box<Problem>> {
        self.problem.take().or_else(|| self.name_search.problem(&self.topic))
    }

    pub fn name(&self) -> String {
        match self.field.as_str() {
            ARRIVAL => format!("arrival({})", self.topic),
            field => format!("{}.{field}", self.topic),
        }
    }
}

pub struct Collector<'a> {
    pub requests: &'a [Request],
    pub slots: Vec<Slot>,
    /// For each input, the slots that fit best so far.
    candidates: Vec<Vec<usize>>,
    sorter: Sorter,
    pub events: u64,
    /// Takes the stamps of the native file that is being read.
    pub stamps: Recorder,
}

fn no_room(cause: std::io::Error) -> Box<Problem> {
    let folder = std::env::temp_dir();
    Problem::new(
        format!("cannot sort the events in {}: {cause}", folder.display()),
        "make room there, or name another folder in TMPDIR",
    )
}

impl<'a> Collector<'a> {
    pub fn new(requests: &'a [Request]) -> Self {
        let candidates = vec![Vec::new(); requests.len()];
        Self {
            requests,
            slots: Vec::new(),
            candidates,
            sorter: Sorter::default(),
            events: 0,
            stamps: Recorder::for_file(1),
        }
    }

    pub fn has_candidate(&self, input: usize) -> bool {
        !self.candidates[input].is_empty()
    }

    /// The requests of the inputs. Until [`Self::settle_alternatives`], those of their alternatives count too.
    pub fn inputs(&self) -> &'a [Request] {
        &self.requests[..self.candidates.len()]
    }

    /// Gives each input with several sources the candidates of the first that the log has. Call it when all is read.
    ///
    /// The requests are those of [`Query::with_each_alternative`](crate::Query::with_each_alternative).
    pub fn settle_alternatives(&mut self) {
        let alternatives: usize = self.requests.iter().map(|request| request.alternatives.len()).sum();
        let inputs = &self.requests[..self.requests.len() - alternatives];
        let mut next_input = 0;
        let mut next_alternative = inputs.len();
        for fields in inputs.chunk_by(Request::shares_sources_with) {
            let count = fields[0].alternatives.len();
            let own = Vec::from_iter(next_input..next_input + fields.len());
            // For each source, the numbers of the requests that ask it for these fields.
            let others = (0..count).map(|source| {
                Vec::from_iter((0..fields.len()).map(|field| next_alternative + field * count + source))
            });
            let sources = std::iter::once(own.clone()).chain(others);
            let best = sources.min_by_key(|requests| self.shortcomings(requests)).unwrap_or_default();
            for (input, chosen) in own.into_iter().zip(best) {
                self.candidates.swap(input, chosen);
                self.candidates[input].iter().for_each(|&slot| self.slots[slot].input = input);
            }
            next_input += fields.len();
            next_alternative += fields.len() * count;
        }
        self.candidates.truncate(inputs.len());
    }

    /// How many of these requests the log does not answer, and whether it has no value for any.
    fn shortcomings(&self, requests: &[usize]) -> (usize, bool) {
        let unanswered = requests.iter().filter(|&&request| !self.has_candidate(request)).count();
        let mut slots = requests.iter().flat_map(|&request| &self.candidates[request]);
        // A value that does not fit is an error, and no reason to look elsewhere.
        let is_silent = slots.all(|&slot| self.slots[slot].values == 0 && self.slots[slot].problem.is_none());
        (unanswered, is_silent)
    }

    /// The error for `missing`, if it lies past the end of an array that the log has.
    pub fn shortfall(&self, missing: &Request) -> Option<Box<Problem>> {
        let found = self.inputs().iter().enumerate().filter(|(input, _)| self.has_candidate(*input));
        part::shortfall(missing, found.map(|(_, request)| request))
    }

    /// The slot for the field's values. `None` if they are of no use, as the input cannot get this field.
    pub fn offer(&mut self, input: usize, topic: &str, field: &str, fit: Fit) -> Option<u32> {
        let candidates = &mut self.candidates[input];
        match candidates.first().map(|&best| self.slots[best].fit) {
            Some(best) if best < fit => return None,
            Some(best) if best > fit => candidates.clear(),
            _ => {}
        }
        let known = candidates
            .iter()
            .find(|&&slot| self.slots[slot].topic == topic && self.slots[slot].field == field);
        let slot = known.copied().unwrap_or_else(|| {
            candidates.push(self.slots.len());
            self.slots.push(Slot {
                input,
                source: input,
                topic: topic.to_owned(),
                field: field.to_owned(),
                fit,
                problem: None,
                notes: BTreeMap::new(),
                numbers_agree: None,
                values: 0,
                name_search: NameSearch::default(),
            });
            self.slots.len() - 1
        });
        (candidates[0] == slot).then_some(slot as u32)
    }

    #[inline(always)]
    pub fn add(&mut self, nanos: i64, tag: Tag, values: &[(Word, u32)]) -> Result<()> {
        values
            .iter()
            .filter(|(_, slot)| slot & LACKING == 0)
            .for_each(|&(_, slot)| self.slots[slot as usize].values += 1);
        self.events += 1;
        self.sorter.add(nanos, tag, values).map_err(no_room)
    }

    /// Gives the events with bad stamps the times of their places.
    pub fn repair(&mut self, verdicts: &[&Verdict]) -> Result<ByTopic<Moved>> {
        let (sorter, moved) = stamps::repair(std::mem::take(&mut self.sorter), verdicts).map_err(no_room)?;
        self.sorter = sorter;
        Ok(moved)
    }

    /// The slot of each input, which must have a candidate.
    pub fn choose(&mut self) -> Result<Vec<usize>> {
        let chosen =
            self.requests.iter().zip(&self.candidates).map(|(request, candidates)| match candidates[..] {
                [only] => self.slots[only].take_problem().map_or(Ok(only), Err),
                _ => {
                    let names: Vec<String> = candidates.iter().map(|&slot| self.slots[slot].name()).collect();
                    let input = &request.input;
                    let first = names.first().map_or("", String::as_str);
                    Err(Problem::new(
                        format!(
                            "the input {} could be any of {}",
                            shown(input),
                            listed(names.iter().map(String::as_str))
                        ),
                        format!(
                            "choose one, as with {}, or with {} above the input",
                            request.map_option(first),
                            shown(&format!("#[from={:?}]", request.binding(first).1))
                        ),
                    ))
                }
            });
        chosen.collect()
    }

    pub fn into_events(self, chosen: &[usize]) -> Result<Events> {
        let mut inputs = vec![None; self.slots.len()];
        chosen.iter().for_each(|&slot| inputs[slot] = Some(self.slots[slot].input));
        Ok(Events { sorted: self.sorter.finish().map_err(no_room)?, inputs })
    }
}

/// The collected events in order of time.
pub struct Events {
    sorted: Sorted,
    /// For each slot, the input that got it.
    inputs: Vec<Option<usize>>,
}

/// This bit of a slot's number marks a value that its message lacks. Such a message is still an event.
pub const LACKING: u32 = 1 << 31;

impl Events {
    /// Sets `values` to those of the next event, and returns its time.
    #[inline]
    pub fn next(&mut self, values: &mut [Option<Word>]) -> Result<Option<i64>> {
        loop {
            values.fill(None);
            let mut is_read = false;
            let take = |word, slot: u32| {
                if let Some(input) = self.inputs[(slot & !LACKING) as usize] {
                    values[input] = (slot & LACKING == 0).then_some(word);
                    is_read = true;
                }
            };
            match self.sorted.next(take).map_err(no_room)? {
                Some(_) if !is_read => {}
                next => return Ok(next),
            }
        }
    }
}
