//! Runs a [`Machine`] on many rows at once, stream by stream, and then tells of them step by step.

use super::column::{Block, Column};
use super::machine::{Task, note};
use super::{Event, Kind, Machine, Progress};
use crate::diagnostic::Error;
use crate::ir::{Digraph, StreamId, Value, Word};
use crate::plan::Analysis;
use std::cmp::Reverse;

/// A block has at most so many rows, and about so many values of all streams.
const MOST_ROWS: u64 = 256;
const MOST_VALUES: u64 = 1 << 16;

/// Streams that need no later group, by the numbers of their tasks.
enum Group {
    Column(usize, Column),
    /// A cycle, or the readers of a window or of a future operator.
    Steps(Vec<usize>),
}

pub struct Blocks {
    machine: Machine,
    groups: Vec<Group>,
    /// The rows that the machine has but has not evaluated, and the steps that it has but has not told of.
    queued: u64,
    untold: u64,
    /// What those steps found, with the step and the task. The first is last.
    found: Vec<Reverse<(u64, usize, Kind)>>,
    marks: Vec<bool>,
    spare: Vec<Vec<Word>>,
}

fn groups(Analysis { spec, plan, .. }: &Analysis, machine: &Machine) -> Vec<Group> {
    let mut task_of = vec![None; spec.streams.len()];
    machine.tasks.iter().enumerate().for_each(|(number, task)| task_of[task.id.0] = Some(number));
    // The readers of one fold go in step, as it has only its latest summary.
    let shares =
        plan.reader_of.iter().zip(&plan.fold_of).map(|(&reader, &fold)| (reader, plan.folds[fold].reader));
    let fed = plan.folds.iter().map(|fold| (fold.reader, fold.stream));
    let reads = plan.edges.iter().map(|edge| (edge.reader, edge.stream));
    let edges = reads.chain(fed).chain(shares.flat_map(|(own, first)| [(own, first), (first, own)]));
    let mut graph = Digraph::new(spec.streams.len());
    edges.for_each(|(reader, stream)| graph.add_edge(reader.0, stream.0, ()));
    let each = graph.components().into_iter().map(|nodes| {
        let mut tasks = Vec::from_iter(nodes.iter().filter_map(|&node| task_of[node]));
        tasks.sort_unstable();
        let column = match (&nodes[..], &tasks[..]) {
            (&[only], &[task]) if !graph.is_cyclic(&nodes) => {
                spec.streams[only].expr.as_ref().and_then(Column::new).map(|column| (task, column))
            }
            _ => None,
        };
        column.map_or(Group::Steps(tasks), |(task, column)| Group::Column(task, column))
    });
    each.filter(|group| !matches!(group, Group::Steps(tasks) if tasks.is_empty())).collect()
}

impl Blocks {
    /// By how many rows the log may be ahead of the step that is told of.
    pub fn rows(analysis: &Analysis) -> u64 {
        (MOST_VALUES / (analysis.spec.streams.len() as u64 + 1)).clamp(1, MOST_ROWS)
    }

    /// As [`Machine::new`].
    pub fn new(analysis: &Analysis, kept: &[StreamId], margin: u64) -> Result<Self, Error> {
        let rows = Self::rows(analysis);
        let machine = Machine::with_room(analysis, kept, margin, rows)?;
        let (groups, marks) = (groups(analysis, &machine), vec![false; rows as usize]);
        Ok(Self { machine, groups, queued: 0, untold: 0, found: Vec::new(), marks, spare: Vec::new() })
    }

    /// The position of the next row.
    pub fn next_position(&self) -> u64 {
        self.machine.length + self.queued
    }

    /// Takes a row, after all steps have been told of. `true` if the block is now full.
    #[inline]
    pub fn push(&mut self, inputs: impl Iterator<Item = Word>) -> bool {
        self.machine.put(self.next_position(), inputs);
        self.queued += 1;
        self.queued == self.marks.len() as u64
    }

    /// Goes to the step of the next row, and evaluates the block if that is its first. `false` if there is no row.
    #[inline]
    pub fn step(&mut self) -> bool {
        if self.untold == 0 {
            if self.queued == 0 {
                return false;
            }
            self.evaluate();
        }
        let Machine { steps, length, events, tasks, .. } = &mut self.machine;
        events.clear();
        while let Some(Reverse((_, task, kind))) = self.found.pop_if(|Reverse((step, ..))| step == steps) {
            note(events, &tasks[task], *steps, kind);
        }
        (*steps, *length, self.untold) = (*steps + 1, *length + 1, self.untold - 1);
        true
    }

    /// As [`Machine::finishing_step`], after the last [`Self::step`].
    pub fn finishing_step(&mut self) -> bool {
        self.machine.finishing_step()
    }

    fn evaluate(&mut self) {
        let Self { machine, groups, found, marks, spare, .. } = self;
        let steps = machine.steps..machine.steps + self.queued;
        let mut exactly = |machine: &mut Machine, task: usize, step: u64| {
            machine.evaluate_task(task, step, steps.end, |_, kind| found.push(Reverse((step, task, kind))));
        };
        for group in groups.iter() {
            match group {
                Group::Steps(tasks) => {
                    steps
                        .clone()
                        .for_each(|step| tasks.iter().for_each(|&task| exactly(machine, task, step)));
                }
                &Group::Column(task, ref column) => {
                    let Task { id, delay, alarming, .. } = machine.tasks[task];
                    let [first, end] = [steps.start, steps.end].map(|step| step.saturating_sub(delay));
                    let marks = &mut marks[..(end - first) as usize];
                    marks.fill(false);
                    let values =
                        column.values(&mut Block { histories: &machine.histories, first, marks, spare });
                    machine.histories[id.0].extend(first, &values);
                    for (position, (&word, &is_marked)) in (first..).zip(values.iter().zip(&*marks)) {
                        if is_marked | (alarming == Some(word)) {
                            exactly(machine, task, position + delay);
                        }
                    }
                    spare.push(values);
                }
            }
        }
        machine.faults.clear();
        found.sort_unstable();
        self.untold = std::mem::take(&mut self.queued);
    }
}

impl Progress for Blocks {
    fn events(&self) -> &[Event] {
        self.machine.events()
    }

    fn could_find(&self, _: Kind) -> bool {
        true
    }

    fn length(&self) -> u64 {
        self.machine.length()
    }

    fn settled(&self) -> u64 {
        self.machine.settled()
    }

    fn value(&self, id: StreamId, position: u64) -> Option<Value> {
        self.machine.value(id, position)
    }
}
