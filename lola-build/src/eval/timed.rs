//! An interpreter for timed specs. It goes through the same instants as the compiled monitor.

use super::window::Window;
use super::{History, Kind};
use crate::ir::{Fault, Instant, Leaf, Role, StreamId, Surroundings, Term, Type, Value, Word};
use crate::plan::{Analysis, Fold, Schedule, Shape};
use std::sync::Arc;

struct Task {
    id: StreamId,
    /// Whose fault it is: a tuple has one for all its fields.
    head: StreamId,
    clock: Term,
    term: Term,
    /// For a trigger or an assumption, the value that raises its alarm.
    alarming: Option<Word>,
    /// The windows over time that it is the first to read, each with the number of its period.
    closes: Vec<(usize, usize)>,
}

/// The number of a fold's period, and the length of its tail.
type Tail = (usize, u128);

/// What does not change during a run. Times are exact here: they count the schedule's parts of a nanosecond.
struct Program {
    inputs: Vec<StreamId>,
    at_events: Vec<Task>,
    at_deadlines: Vec<Task>,
    types: Vec<Type>,
    /// For each stream, the folds over it.
    feeds: Vec<Vec<(usize, Option<Tail>)>>,
    fold_of: Vec<usize>,
    schedule: Schedule,
    periods: Vec<u128>,
}

#[derive(Clone)]
pub struct TimedMachine {
    program: Arc<Program>,
    /// Each stream's values before the latest instant, and their number.
    histories: Vec<(History<Word>, u64)>,
    present: Vec<Option<Word>>,
    /// The streams that have a present value.
    fresh: Vec<StreamId>,
    windows: Vec<Window>,
    /// The exact next deadline of each period, and the earliest of them. The latest instant's are among them while it is evaluated.
    deadlines: Vec<u128>,
    next: Option<u128>,
    exact_time: u128,
    nanos: u64,
    is_deadline: bool,
    is_late: bool,
    findings: Vec<Kind>,
    faults: Vec<Fault>,
}

impl Program {
    fn new(Analysis { spec, plan, .. }: &Analysis, schedule: &Schedule) -> Self {
        let tasks = |is_periodic: bool| {
            let tasks = plan.order().filter(|&id| spec[id].is_periodic() == is_periodic).filter_map(|id| {
                let closes = plan
                    .folds_read_first_by(id)
                    .filter_map(|(number, fold)| Some((number, schedule.number(fold.shape.period()?))));
                Some(Task {
                    id,
                    head: spec.head(id),
                    clock: Term::new(&spec[id].clock.as_ref()?.condition),
                    term: Term::new(spec[id].expr.as_ref()?),
                    alarming: if let Role::Trigger(trigger) = &spec[id].role {
                        Some(Word::from(!trigger.is_assumption))
                    } else {
                        None
                    },
                    closes: closes.collect(),
                })
            });
            tasks.collect()
        };
        let mut feeds = vec![Vec::new(); spec.streams.len()];
        for (number, &Fold { stream, shape, .. }) in plan.folds.iter().enumerate() {
            let tail = if let Shape::Staggered(_, period, tail) = shape {
                Some((schedule.number(period), tail.in_parts(schedule.parts)))
            } else {
                None
            };
            feeds[stream.0].push((number, tail));
        }
        Self {
            inputs: spec.inputs().map(|(id, _)| id).collect(),
            at_events: tasks(false),
            at_deadlines: tasks(true),
            types: spec.streams.iter().map(|stream| stream.ty).collect(),
            feeds,
            fold_of: plan.fold_of.clone(),
            schedule: schedule.clone(),
            periods: schedule.periods.iter().map(|period| period.in_parts(schedule.parts)).collect(),
        }
    }

    fn exact(&self, nanos: u64) -> u128 {
        u128::from(nanos) * u128::from(self.schedule.parts)
    }

    /// The earliest of `deadlines`, unless it is never reached.
    fn earliest(&self, deadlines: &[u128]) -> Option<u128> {
        deadlines.iter().copied().min().filter(|&next| next < self.exact(u64::MAX))
    }
}

impl TimedMachine {
    /// `None` for a spec that is not timed.
    pub fn new(analysis: &Analysis) -> Option<Self> {
        let Analysis { spec, plan, .. } = analysis;
        let program = Program::new(analysis, plan.schedule.as_ref()?);
        Some(Self {
            histories: spec.iter().map(|(id, _)| (History::new(plan[id].history.depth()), 0)).collect(),
            present: vec![None; spec.streams.len()],
            fresh: Vec::new(),
            windows: plan.folds.iter().map(Window::new).collect(),
            deadlines: program.periods.clone(),
            next: program.earliest(&program.periods),
            exact_time: 0,
            nanos: 0,
            is_deadline: false,
            is_late: false,
            findings: Vec::new(),
            faults: Vec::new(),
            program: Arc::new(program),
        })
    }

    /// The first time at which [`Self::advance_once`] has something to do.
    pub fn next_deadline(&self) -> Option<u64> {
        self.next.map(|next| next.div_ceil(self.program.schedule.parts.into()) as u64)
    }

    /// Takes the next deadline, if it is no later than `nanos`.
    pub fn advance_once(&mut self, nanos: u64) -> bool {
        self.deadline_before(self.program.exact(nanos) + 1)
    }

    /// Takes the next deadline, if it comes before an event with the time `nanos`.
    pub fn catch_up_once(&mut self, nanos: u64) -> bool {
        self.deadline_before(self.program.exact(self.arrival(nanos)))
    }

    /// Takes an event, with an entry for each input in the order of the spec. [`Self::catch_up_once`] must have nothing left to do.
    pub fn event(&mut self, nanos: u64, inputs: &[Option<Word>]) {
        let (program, arrival, is_late) =
            (Arc::clone(&self.program), self.arrival(nanos), nanos < self.nanos);
        self.begin(program.exact(arrival), arrival, false);
        self.is_late = is_late;
        for (&id, &word) in program.inputs.iter().zip(inputs) {
            word.into_iter().for_each(|word| self.give(&program, id, word));
        }
        self.evaluate(&program, &program.at_events);
    }

    fn arrival(&self, nanos: u64) -> u64 {
        nanos.max(self.nanos + u64::from(self.is_deadline))
    }

    fn deadline_before(&mut self, end: u128) -> bool {
        let Some(time) = self.next.filter(|&next| next < end) else { return false };
        let program = Arc::clone(&self.program);
        self.begin(time, (time / u128::from(program.schedule.parts)) as u64, true);
        self.evaluate(&program, &program.at_deadlines);
        let due = self.deadlines.iter_mut().zip(&program.periods).filter(|(deadline, _)| **deadline == time);
        due.for_each(|(deadline, period)| *deadline += period);
        self.next = program.earliest(&self.deadlines);
        true
    }

    fn begin(&mut self, exact_time: u128, nanos: u64, is_deadline: bool) {
        for id in self.fresh.drain(..) {
            let (history, count) = &mut self.histories[id.0];
            *history.next(*count) = self.present[id.0].take().unwrap_or_default();
            *count += 1;
        }
        self.findings.clear();
        self.faults.clear();
        (self.exact_time, self.nanos, self.is_deadline, self.is_late) =
            (exact_time, nanos, is_deadline, false);
    }

    fn give(&mut self, program: &Program, id: StreamId, word: Word) {
        self.present[id.0] = Some(word);
        self.fresh.push(id);
        for &(fold, tail) in &program.feeds[id.0] {
            let is_in_tail =
                tail.is_some_and(|(period, tail)| self.deadlines[period] < self.exact_time + tail);
            self.windows[fold].add(word, self.nanos, is_in_tail);
        }
    }

    fn evaluate(&mut self, program: &Program, tasks: &[Task]) {
        for task in tasks {
            let due = task.closes.iter().filter(|(_, period)| self.deadlines[*period] == self.exact_time);
            due.for_each(|(fold, _)| self.windows[*fold].close());
            let earlier_faults = self.faults.len();
            let word = (task.clock.value(self) != 0).then(|| task.term.value(self));
            if let Some(first) = self.faults.get(earlier_faults)
                && (task.head == task.id || self.findings.iter().all(|kind| kind.stream() != Some(task.head)))
            {
                self.findings.push(Kind::Fault(task.head, first.cause()));
            }
            if let Some(word) = word {
                self.findings.extend((task.alarming == Some(word)).then_some(Kind::Alarm(task.id)));
                self.give(program, task.id, word);
            }
        }
    }

    /// The time of the latest instant, rounded down. All below is about that instant too.
    pub fn time(&self) -> u64 {
        self.nanos
    }

    pub fn is_deadline(&self) -> bool {
        self.is_deadline
    }

    /// Whether it is an event with the fault `time`.
    pub fn is_late(&self) -> bool {
        self.is_late
    }

    /// The alarms and the faults of streams, in the order of evaluation.
    pub fn findings(&self) -> &[Kind] {
        &self.findings
    }

    /// Every operation that faulted.
    pub fn faults(&self) -> &[Fault] {
        &self.faults
    }

    /// The streams that have a value.
    pub fn fresh(&self) -> &[StreamId] {
        &self.fresh
    }

    pub fn value(&self, id: StreamId) -> Option<Value> {
        self.present[id.0].map(|word| Value::of_word(self.program.types[id.0], word))
    }
}

impl Surroundings for TimedMachine {
    fn present(&self, stream: StreamId) -> Word {
        self.present[stream.0].unwrap_or_default()
    }

    fn at(&self, stream: StreamId, offset: i64) -> Option<Word> {
        let (history, count) = &self.histories[stream.0];
        Some(*history.get(count.checked_add_signed(offset)?))
    }

    fn leaf(&self, leaf: Leaf) -> Word {
        match leaf {
            Leaf::IsFresh(stream) => self.present[stream.0].is_some().into(),
            Leaf::Window(window, reading) => self.windows[self.program.fold_of[window.0]].read(reading),
            Leaf::Ahead(..) => unreachable!("a timed spec cannot look ahead"),
            Leaf::Local(_) => unreachable!("`run` refuses instances"),
            Leaf::Instant(Instant::Time) => self.nanos,
            Leaf::Instant(Instant::IsDue(period)) => {
                (self.deadlines[self.program.schedule.number(period)] == self.exact_time).into()
            }
        }
    }

    fn report(&mut self, fault: Fault) {
        self.faults.push(fault);
    }
}
