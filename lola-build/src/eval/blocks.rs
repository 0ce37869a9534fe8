//! Runs a [`Machine`] on a block of rows at once, stream by stream, and then reports the steps one by one.

use super::column::{Stretch, is_columnar};
use super::finding::Finding;
use super::machine::Machine;
use crate::diagnostic::Error;
use crate::ir::{Digraph, StreamId, Word};
use crate::plan::Analysis;
use std::cmp::Reverse;

/// A block has at most so many rows, and about so many values of all streams.
const MOST_ROWS: u64 = 256;
const MOST_VALUES: u64 = 1 << 16;

/// Tasks, by their numbers, that need nothing from a later group.
enum TaskGroup {
    /// A stream that is evaluated at all positions of the block at once.
    Column(usize),
    /// Streams that go step by step: a cycle, or the readers of a window or of a future operator.
    Steps(Vec<usize>),
}

pub struct Blocks {
    machine: Machine,
    groups: Vec<TaskGroup>,
    /// The number of rows that are stored but not evaluated.
    queued: u64,
    /// The number of steps that are evaluated but not reported.
    unreported: u64,
    /// The findings of those steps, each after its step and its task. They are sorted so that `pop` gives the next.
    found: Vec<Reverse<(u64, usize, Finding)>>,
    /// These two are lent to each [`Stretch`].
    marks: Vec<bool>,
    spare: Vec<Vec<Word>>,
}

/// The strongly connected components of the streams, each after those that it reads.
fn groups(Analysis { spec, plan, .. }: &Analysis, machine: &Machine) -> Vec<TaskGroup> {
    let mut task_of = vec![None; spec.streams.len()];
    machine.tasks.iter().enumerate().for_each(|(number, task)| task_of[task.equation.id.0] = Some(number));
    let mut graph = Digraph::new(spec.streams.len());
    plan.edges.iter().for_each(|edge| graph.add_edge(edge.reader.0, edge.stream.0, ()));
    plan.folds.iter().for_each(|fold| graph.add_edge(fold.reader.0, fold.stream.0, ()));
    // The readers of one fold go in step, as it has only its latest summary.
    for (reader, &fold) in plan.reader_of.iter().zip(&plan.fold_of) {
        graph.add_edge(reader.0, plan.folds[fold].reader.0, ());
        graph.add_edge(plan.folds[fold].reader.0, reader.0, ());
    }
    let group = |nodes: Vec<usize>| {
        let mut tasks = Vec::from_iter(nodes.iter().filter_map(|&node| task_of[node]));
        tasks.sort_unstable();
        let &first = tasks.first()?;
        let is_column = !graph.is_cyclic(&nodes) && is_columnar(&machine.tasks[first].equation.term);
        Some(if is_column { TaskGroup::Column(first) } else { TaskGroup::Steps(tasks) })
    };
    graph.components().into_iter().filter_map(group).collect()
}

impl Blocks {
    /// The number of rows in a full block. The log may be that far ahead of the reported step.
    pub fn rows(analysis: &Analysis) -> u64 {
        (MOST_VALUES / (analysis.spec.streams.len() as u64 + 1)).clamp(1, MOST_ROWS)
    }

    /// As [`Machine::new`].
    pub fn new(analysis: &Analysis, watched: &[StreamId], margin: u64) -> Result<Self, Error> {
        let rows = Self::rows(analysis);
        let machine = Machine::with_spare_rows(analysis, watched, margin, rows)?;
        let groups = groups(analysis, &machine);
        let marks = vec![false; rows as usize];
        Ok(Self { machine, groups, queued: 0, unreported: 0, found: Vec::new(), marks, spare: Vec::new() })
    }

    /// The machine, as it is after the latest reported step.
    pub fn machine(&self) -> &Machine {
        &self.machine
    }

    /// The position of the next row.
    pub fn next_position(&self) -> u64 {
        self.machine.length + self.queued
    }

    /// Takes a row, and returns whether the block is now full. All evaluated steps must have been reported.
    #[inline]
    pub fn push(&mut self, inputs: impl Iterator<Item = Word>) -> bool {
        self.machine.store_inputs(self.next_position(), inputs);
        self.queued += 1;
        self.queued == self.marks.len() as u64
    }

    /// Reports the step of the next row, after evaluating the block if need be. `false` if there is no row.
    #[inline]
    pub fn step(&mut self) -> bool {
        if self.unreported == 0 {
            if self.queued == 0 {
                return false;
            }
            self.evaluate();
        }
        let Machine { steps, length, occurrences, tasks, .. } = &mut self.machine;
        occurrences.clear();
        while let Some(Reverse((_, task, finding))) = self.found.pop_if(|Reverse((step, ..))| step == steps) {
            tasks[task].record(finding, *steps, occurrences);
        }
        *steps += 1;
        *length += 1;
        self.unreported -= 1;
        true
    }

    /// As [`Machine::finishing_step`], after the last [`Self::step`].
    pub fn finishing_step(&mut self) -> bool {
        self.machine.finishing_step()
    }

    fn evaluate(&mut self) {
        let Self { machine, groups, found, marks, spare, .. } = self;
        let steps = machine.steps..machine.steps + self.queued;
        let mut evaluate_singly = |machine: &mut Machine, task: usize, step: u64| {
            machine.evaluate_task(task, step, steps.end, |_, finding| {
                found.push(Reverse((step, task, finding)))
            });
        };
        for group in groups.iter() {
            match group {
                TaskGroup::Steps(tasks) => {
                    for step in steps.clone() {
                        tasks.iter().for_each(|&task| evaluate_singly(machine, task, step));
                    }
                }
                &TaskGroup::Column(task) => {
                    let delay = machine.tasks[task].delay;
                    let equation = &machine.tasks[task].equation;
                    let alarming = equation.alarming;
                    let first = steps.start.saturating_sub(delay);
                    let marks = &mut marks[..(steps.end.saturating_sub(delay) - first) as usize];
                    marks.fill(false);
                    let values =
                        Stretch { histories: &machine.histories, first, marks, spare }.column(&equation.term);
                    machine.histories[equation.id.0].extend(first, &values);
                    for (position, (&word, &is_marked)) in (first..).zip(values.iter().zip(&*marks)) {
                        if is_marked | (alarming == Some(word)) {
                            evaluate_singly(machine, task, position + delay);
                        }
                    }
                    spare.push(values);
                }
            }
        }
        machine.faults.clear();
        found.sort_unstable();
        self.unreported = std::mem::take(&mut self.queued);
    }
}
