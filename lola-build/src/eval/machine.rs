//! An interpreter that steps as the compiled monitor does, so that trying a spec needs no build.

use super::aggregator::Aggregator;
use super::equation::{FaultHeads, StreamEquation};
use super::finding::{Finding, Occurrence};
use super::ring::RingBuffer;
use super::run::{Run, StreamSet};
use crate::diagnostic::Error;
use crate::ir::{Fault, Leaf, StreamId, Surroundings, Term, Type, Value, Word};
use crate::plan::Analysis;
use lola_core::ahead::Outlook;
use std::sync::Arc;

/// The most values that may wait for the rest of their row, besides the monitor's own state.
const MOST_WAITING_VALUES: u64 = 1 << 26;

/// What a step does for one stream.
pub(super) struct StepTask {
    pub equation: StreamEquation,
    pub delay: u64,
    /// The folds that the stream is the first to read, each with the stream that it is over.
    folds_to_feed: Vec<(usize, StreamId)>,
}

#[derive(Clone)]
pub struct Machine {
    inputs: Vec<StreamId>,
    pub(super) tasks: Arc<[StepTask]>,
    pub(super) histories: Vec<RingBuffer<Word>>,
    /// By fold.
    windows: Vec<Aggregator>,
    fold_of: Arc<[usize]>,
    /// By stream, where the search of a future operator over it goes on. No earlier value decides.
    undecided: Vec<u64>,
    types_and_delays: Vec<(Type, u64)>,
    greatest_delay: u64,
    pub(super) steps: u64,
    /// The number of steps that had inputs.
    pub(super) length: u64,
    pub(super) occurrences: Vec<Occurrence>,
    pub(super) faults: Vec<(u64, Fault)>,
}

impl Machine {
    /// A machine for a spec that is not timed. The values of the `watched` streams stay readable until their
    /// position is settled, and for `margin` more steps.
    pub fn new(analysis: &Analysis, watched: &[StreamId], margin: u64) -> Result<Self, Error> {
        Self::with_spare_rows(analysis, watched, margin, 0)
    }

    /// As [`Self::new`], but each stream can be evaluated `rows` steps ahead without losing a value.
    pub(super) fn with_spare_rows(
        analysis: &Analysis,
        watched: &[StreamId],
        margin: u64,
        rows: u64,
    ) -> Result<Self, Error> {
        let Analysis { spec, plan, .. } = analysis;
        let mut depths: Vec<u64> = spec.iter().map(|(id, _)| plan[id].history.depth()).collect();
        let monitor_values: u64 = depths.iter().sum();
        for &id in watched {
            depths[id.0] = depths[id.0].max(plan.postfix_len - plan[id].delay + margin);
        }
        if depths.iter().sum::<u64>() - monitor_values > MOST_WAITING_VALUES {
            return Err(Error::environment(format!(
                "rows of this spec are complete only after {} steps, which is past the limit of \
                 {MOST_WAITING_VALUES} waiting values\n  help: leave out `--format csv` and `--plot`, or use smaller offsets",
                plan.postfix_len
            )));
        }
        Ok(Self::with_depths(analysis, depths.into_iter().map(|depth| depth + rows).collect()))
    }

    /// A machine in which every value stays readable.
    pub fn keeping_all(analysis: &Analysis) -> Self {
        Self::with_depths(analysis, vec![u64::MAX - 1; analysis.spec.streams.len()])
    }

    fn with_depths(Analysis { spec, plan, .. }: &Analysis, depths: Vec<u64>) -> Self {
        let heads = FaultHeads::new(spec, plan);
        let tasks = plan.order().filter_map(|id| {
            let folds = plan.folds_read_first_by(id).map(|(number, fold)| (number, fold.stream));
            let equation = StreamEquation::new(spec, &heads, id)?;
            Some(StepTask { equation, delay: plan[id].delay, folds_to_feed: folds.collect() })
        });
        Self {
            inputs: spec.inputs().map(|(id, _)| id).collect(),
            tasks: tasks.collect(),
            histories: depths.into_iter().map(|depth| RingBuffer::new(depth + 1)).collect(),
            undecided: vec![0; spec.streams.len()],
            windows: plan.folds.iter().map(Aggregator::new).collect(),
            fold_of: plan.fold_of.as_slice().into(),
            types_and_delays: spec.iter().map(|(id, stream)| (stream.ty, plan[id].delay)).collect(),
            greatest_delay: plan.postfix_len,
            steps: 0,
            length: 0,
            occurrences: Vec::new(),
            faults: Vec::new(),
        }
    }

    /// Takes a value for each input, in the order of the spec.
    pub fn step(&mut self, inputs: &[Word]) {
        self.store_inputs(self.length, inputs.iter().copied());
        self.length += 1;
        self.evaluate();
    }

    #[inline]
    pub(super) fn store_inputs(&mut self, position: u64, inputs: impl Iterator<Item = Word>) {
        for (id, word) in self.inputs.iter().zip(inputs) {
            *self.histories[id.0].next(position) = word;
        }
    }

    /// Takes the next step after the end of the log in which a stream is due. `false` if there is none.
    pub fn finishing_step(&mut self) -> bool {
        let unfinished = self.tasks.iter().filter(|task| task.delay + self.length > self.steps);
        let Some(step) = unfinished.map(|task| task.delay.max(self.steps)).min() else { return false };
        self.steps = step;
        self.evaluate();
        true
    }

    fn evaluate(&mut self) {
        let step = self.steps;
        let mut occurrences = std::mem::take(&mut self.occurrences);
        occurrences.clear();
        self.faults.clear();
        for task in 0..self.tasks.len() {
            self.evaluate_task(task, step, self.length, |task, finding| {
                task.record(finding, step, &mut occurrences)
            });
        }
        self.occurrences = occurrences;
        self.steps += 1;
    }

    /// Does what a task has to do in `step`, if the trace has `length` rows so far.
    #[inline(always)]
    pub(super) fn evaluate_task(
        &mut self,
        task: usize,
        step: u64,
        length: u64,
        mut found: impl FnMut(&StepTask, Finding),
    ) {
        let Self { tasks, histories, windows, fold_of, faults, .. } = self;
        let task = &tasks[task];
        let equation = &task.equation;
        let earlier_faults = faults.len();
        let position = step.wrapping_sub(task.delay);
        if position >= length {
            return;
        }
        for &(fold, stream) in &task.folds_to_feed {
            windows[fold].add(*histories[stream.0].get(position), 0, false);
        }
        let mut view = PositionView { histories, windows, fold_of, position, length, faults };
        let word = match equation.term {
            Term::Leaf(Leaf::Ahead(stream, bound)) => view
                .look_ahead(stream, self.types_and_delays[stream.0].0, bound, &mut self.undecided[stream.0])
                .into(),
            _ => equation.term.value(&mut view),
        };
        if let Some((_, first)) = faults.get(earlier_faults) {
            found(task, Finding::Fault(equation.head, first.cause(&equation.guards)));
        }
        if equation.alarming == Some(word) {
            found(task, Finding::Alarm(equation.id));
        }
        *histories[equation.id.0].next(position) = word;
    }

    /// Every operation that faulted in the latest step, with its position.
    pub fn faults(&self) -> &[(u64, Fault)] {
        &self.faults
    }
}

impl Run for Machine {
    fn occurrences(&self) -> &[Occurrence] {
        &self.occurrences
    }

    fn new_values(&self, streams: &StreamSet, mut visit: impl FnMut(StreamId, u64, Word)) {
        for &id in &streams.members {
            let (_, delay) = self.types_and_delays[id.0];
            if let Some(position) =
                self.steps.checked_sub(delay + 1).filter(|&position| position < self.length)
            {
                visit(id, position, *self.histories[id.0].get(position));
            }
        }
    }

    fn length(&self) -> u64 {
        self.length
    }

    fn settled(&self) -> u64 {
        self.steps.saturating_sub(self.greatest_delay).min(self.length)
    }

    fn value(&self, id: StreamId, position: u64) -> Option<Value> {
        let (ty, delay) = self.types_and_delays[id.0];
        (position < self.length && position + delay < self.steps)
            .then(|| Value::of_word(ty, *self.histories[id.0].get(position)))
    }
}

impl StepTask {
    /// Adds what the task has found in `step` to the `occurrences` of that step.
    pub fn record(&self, finding: Finding, step: u64, occurrences: &mut Vec<Occurrence>) {
        if !self.equation.is_head_reported(occurrences.iter().map(|earlier| earlier.finding)) {
            let position = step - self.delay;
            occurrences.push(Occurrence { position, previous: position.wrapping_sub(1), finding });
        }
    }
}

/// The streams as seen from one position.
struct PositionView<'a> {
    histories: &'a [RingBuffer<Word>],
    windows: &'a [Aggregator],
    fold_of: &'a [usize],
    position: u64,
    /// The rows so far. Before the trace's end, delays keep every access below it.
    length: u64,
    faults: &'a mut Vec<(u64, Fault)>,
}

impl PositionView<'_> {
    /// The value of a [`Leaf::Ahead`]. The search goes on from `undecided`, so all of a trace takes linear time.
    fn look_ahead(&self, stream: StreamId, ty: Type, bound: u64, undecided: &mut u64) -> bool {
        let decides = |position: u64| match *self.histories[stream.0].get(position) {
            word if ty == Type::Bool => (word != 0).decides(),
            word => (word as u8).decides(),
        };
        let end = self.length.min(self.position + bound + 1);
        let first = (self.position.max(*undecided)..end).find(|&position| decides(position).is_some());
        *undecided = first.unwrap_or(end);
        first.and_then(decides) == Some(true)
    }
}

impl Surroundings for PositionView<'_> {
    #[inline(always)]
    fn present(&self, stream: StreamId) -> Word {
        *self.histories[stream.0].get(self.position)
    }

    #[inline(always)]
    fn at(&self, stream: StreamId, offset: i64) -> Option<Word> {
        let position = self.position.checked_add_signed(offset).filter(|&position| position < self.length)?;
        Some(*self.histories[stream.0].get(position))
    }

    fn leaf(&self, leaf: Leaf) -> Word {
        match leaf {
            Leaf::Window(window, reading) => self.windows[self.fold_of[window.0]].read(reading),
            Leaf::Ahead(..) => unreachable!("it is always a whole expression"),
            Leaf::IsFresh(_) | Leaf::Instant(_) | Leaf::Local(_) => {
                unreachable!("a timed spec has a machine of its own")
            }
        }
    }

    fn report(&mut self, fault: Fault) {
        self.faults.push((self.position, fault));
    }
}
