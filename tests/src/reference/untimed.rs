//! The meaning of a spec that is not timed.

use super::expression::Streams;
use super::requirement::{Parts, Record, Standing};
use super::timer::Timer;
use super::tunable;
use super::window::{Estimate, Samples};
use crate::Value;
use crate::model::{Expr, Form, Kind, Over, Role, Spec, Trace};

/// Everything that a spec means on a trace. Streams are indexed as in [`Spec::unfolded`].
#[derive(Debug)]
pub struct Evaluation {
    pub length: usize,
    pub delays: Vec<usize>,
    /// By stream, then by position. An assumption's value is its condition, as written.
    pub values: Vec<Vec<Value>>,
    pub faults: Vec<Vec<bool>>,
    /// By stream, the one that its faults name.
    pub owners: Vec<usize>,
    /// How far a value may be off, as the terms of a window of floats may be grouped in any way.
    slack: Vec<Vec<f64>>,
    /// By stream, a requirement's record after each position.
    records: Vec<Vec<Record>>,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Verdict {
    /// The verdict's number, counting those of `step` and then those of `finish`.
    pub number: usize,
    /// In the order written.
    pub outputs: Vec<Option<Value>>,
    pub alarms: Vec<Alarm>,
    pub faults: Vec<Fault>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Alarm {
    pub position: usize,
    pub trigger: usize,
    pub message: String,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Fault {
    pub position: usize,
    pub stream: String,
}

impl Verdict {
    pub fn is_quiet(&self) -> bool {
        self.alarms.is_empty() && self.faults.is_empty()
    }
}

/// The delay of each stream. All start at 0, and are raised until no access asks for more.
///
/// # Panics
/// On a cycle of positive weight.
pub fn delays(spec: &Spec) -> Vec<usize> {
    let edges = spec.edges();
    let spec = spec.unfolded();
    let mut delays = vec![0_i64; spec.streams.len()];
    for _ in 0..=spec.streams.len() {
        let before = delays.clone();
        for &(reader, offset, stream) in &edges {
            delays[reader] = delays[reader].max(offset + delays[stream]);
        }
        if delays == before {
            return delays.into_iter().map(|delay| delay as usize).collect();
        }
    }
    panic!("a cycle of positive weight in\n{}", spec.text)
}

pub fn evaluate(spec: &Spec, trace: &Trace) -> Evaluation {
    assert!(!spec.is_timed, "`reference::timed` evaluates timed specs");
    let spec = &*spec.unfolded();
    let mut known = vec![vec![None; trace.len()]; spec.streams.len()];
    let inputs = (0..spec.streams.len()).filter(|&stream| spec.streams[stream].role == Role::Input);
    for (column, stream) in inputs.enumerate() {
        known[stream] = trace.iter().map(|row| Some((row[column].into(), false))).collect();
    }
    let records = vec![Vec::new(); known.len()];
    let mut evaluator =
        Evaluator { spec, length: trace.len(), known, records, tunables: tunables(spec, trace) };
    // Early positions come first, so the recursion is as deep as the spec but not as the trace.
    let work = lola_build::internal::threads::with_deep_stack(|| {
        for position in 0..trace.len() {
            (0..spec.streams.len()).for_each(|stream| _ = evaluator.stream(stream, position));
        }
        Ok(())
    });
    work.expect("a thread for the reference");
    let known = || evaluator.known.iter().map(|stream| stream.iter().flatten());
    let values = known().map(|stream| stream.map(|(estimate, _)| estimate.value).collect()).collect();
    let slack = known().map(|stream| stream.map(|(estimate, _)| estimate.slack).collect()).collect();
    let faults = known().map(|stream| stream.map(|(_, fault)| *fault).collect()).collect();
    let owners = (0..spec.streams.len()).map(|stream| spec.owner(stream)).collect();
    let records = evaluator.records;
    Evaluation { length: trace.len(), delays: delays(spec), values, faults, owners, slack, records }
}

/// By position, the values of the spec's tunables.
fn tunables(spec: &Spec, trace: &Trace) -> Vec<Vec<Value>> {
    let inputs = spec.inputs().count();
    let mut values = spec.defaults();
    let in_force = trace.iter().map(|row| {
        if row.len() > inputs {
            tunable::set(spec, &mut values, &row[inputs..]);
        }
        values.clone()
    });
    in_force.collect()
}

/// The verdicts of `step` and then of `finish`.
pub fn verdicts(spec: &Spec, trace: &Trace) -> Vec<Verdict> {
    evaluate(spec, trace).verdicts(spec)
}

/// The value of an expression without accesses, unless it faults.
pub(crate) fn constant(spec: &Spec, expr: &Expr) -> Option<Value> {
    without_streams(spec, expr, &[])
}

/// The nanoseconds or steps of a timer's duration, while the parameters are `tunables`.
pub(super) fn duration(spec: &Spec, length: &Expr, tunables: &[Value]) -> u64 {
    without_streams(spec, length, tunables).expect("a duration that does not fault").integer() as u64
}

fn without_streams(spec: &Spec, expr: &Expr, tunables: &[Value]) -> Option<Value> {
    let tunables = vec![tunables.to_vec()];
    let evaluator = &mut Evaluator { spec, length: 0, known: Vec::new(), records: Vec::new(), tunables };
    let mut expr = expr.clone();
    expr.expand();
    let mut fault = false;
    let value = At { evaluator, position: 0 }.value(spec, &expr, &mut fault);
    (!fault).then_some(value)
}

impl Evaluation {
    pub fn verdicts(&self, spec: &Spec) -> Vec<Verdict> {
        let count = self.length + self.delays.iter().max().unwrap_or(&0);
        (0..count).map(|number| self.verdict(spec, number)).collect()
    }

    /// What `active()` and `waiting()` give after so many calls of `step`.
    pub fn standing(&self, spec: &Spec, steps: usize) -> Standing {
        Standing::of(spec.requirements().map(|(number, stream)| {
            let position = steps.checked_sub(self.delays[stream] + 1);
            (number, position.map_or_else(Record::default, |position| self.records[stream][position]))
        }))
    }

    /// The numbers of the requirements that are violated at `position`.
    pub fn violated(&self, spec: &Spec, position: usize) -> Vec<usize> {
        Standing::of(spec.requirements().map(|(number, stream)| (number, self.records[stream][position])))
            .active
    }

    /// Removes from `found` the differences that the language allows: how the terms of a window are grouped,
    /// and how the faults of operands are ordered or repeated. After this, compare it with `==`.
    pub fn regroup(&self, spec: &Spec, found: &mut Verdict) {
        if !found.faults.is_empty() && self.owners.iter().enumerate().any(|(stream, &owner)| stream != owner)
        {
            adopt(&mut found.faults, &self.verdict(spec, found.number).faults);
        }
        let outputs = (0..spec.streams.len()).filter(|&stream| spec.streams[stream].role == Role::Output);
        for (stream, output) in outputs.zip(&mut found.outputs) {
            let position = found.number.checked_sub(self.delays[stream]).filter(|&at| at < self.length);
            if let Some((at, output)) = position.zip(output.as_mut()) {
                let estimate = Estimate { value: self.values[stream][at], slack: self.slack[stream][at] };
                if estimate.admits(*output) {
                    *output = estimate.value;
                }
            }
        }
    }

    pub fn verdict(&self, spec: &Spec, number: usize) -> Verdict {
        let mut verdict = Verdict { number, ..Verdict::default() };
        let position = |stream: usize| number.checked_sub(self.delays[stream]).filter(|&at| at < self.length);
        let mut trigger = 0;
        for (index, stream) in spec.streams.iter().enumerate() {
            let value = position(index).map(|position| self.values[index][position]);
            match &stream.role {
                Role::Input | Role::Operand(_) => {}
                Role::Output => verdict.outputs.push(value),
                Role::Trigger { message, is_assumption } => {
                    if let Some(position) =
                        position(index).filter(|_| value == Some(Value::Bool(!is_assumption)))
                    {
                        verdict.alarms.push(Alarm { position, trigger, message: message.clone() });
                    }
                    trigger += 1;
                }
            }
        }
        for (index, &owner) in self.owners.iter().enumerate() {
            if let Some(position) = position(index).filter(|&position| self.faults[index][position]) {
                verdict.faults.push(Fault { position, stream: spec.streams[owner].name_in_faults() });
            }
        }
        verdict
    }
}

/// Makes `found` a copy of `expected` if both hold the same items.
pub(super) fn adopt<T: Clone + PartialEq>(found: &mut Vec<T>, expected: &[T]) {
    if found.iter().all(|item| expected.contains(item)) && expected.iter().all(|item| found.contains(item)) {
        *found = expected.to_vec();
    }
}

struct Evaluator<'a> {
    spec: &'a Spec,
    length: usize,
    /// By stream and position, the value and whether it faulted, once it is computed.
    known: Vec<Vec<Option<(Estimate, bool)>>>,
    /// By stream, a requirement's record after each position so far.
    records: Vec<Vec<Record>>,
    /// By position, the values of the tunables.
    tunables: Vec<Vec<Value>>,
}

impl Evaluator<'_> {
    fn stream(&mut self, stream: usize, position: usize) -> Estimate {
        if let Some((value, _)) = self.known[stream][position] {
            return value;
        }
        let spec = self.spec;
        let mut fault = false;
        let expr = spec.streams[stream].expr.as_ref().expect("inputs are known");
        let value = match &expr.kind {
            Kind::Held(parts) => Value::Bool(self.is_held(parts, position)).into(),
            // Every stream has a value at every position.
            Kind::Silent(_) => Value::Bool(false).into(),
            Kind::Require { form, .. } => Value::Bool(self.begins_violation(stream, *form, position)).into(),
            _ => At { evaluator: self, position }.estimate(spec, expr, &mut fault),
        };
        self.known[stream][position] = Some((value, fault));
        value
    }

    fn operand(&mut self, operand: &Expr, position: usize) -> Value {
        self.stream(operand.stream().expect("an unfolded operand"), position).exact()
    }

    fn is_held(&mut self, [operand, length]: &[Expr; 2], position: usize) -> bool {
        let unbroken = (0..=position).rev().take_while(|&at| self.operand(operand, at) == Value::Bool(true));
        let Some(start) = unbroken.last() else { return false };
        (position - start) as u64 >= duration(self.spec, length, &self.tunables[start])
    }

    /// Nothing reads a requirement, so its positions come in order.
    fn begins_violation(&mut self, stream: usize, form: Form, position: usize) -> bool {
        let spec = self.spec;
        let requirement = spec.streams[stream].expr.as_ref().expect("a requirement");
        let parts = Parts::of(requirement, |part| Some(self.operand(part, position)));
        let now = position as u64;
        // The last position of a `for` still counts.
        let has_run_out =
            |timer: Timer| if form == Form::For { now > timer.end() } else { now >= timer.end() };
        let up_to_date = |mut timer: Timer| {
            timer.has_run_out = has_run_out(timer);
            timer
        };
        let mut record = self.records[stream].last().copied().unwrap_or_default();
        record.timer = record.timer.map(up_to_date);
        let begins = record.evaluate(&parts, || {
            let length = requirement.duration().expect("a duration");
            up_to_date(Timer::running(now, duration(spec, length, &self.tunables[position])))
        });
        self.records[stream].push(record);
        begins
    }
}

/// The streams as one position sees them.
struct At<'a, 'b> {
    evaluator: &'a mut Evaluator<'b>,
    position: usize,
}

impl Streams for At<'_, '_> {
    fn track(&mut self, stream: usize, _: &[Value]) -> usize {
        stream
    }

    fn key(&self) -> &[Value] {
        &[]
    }

    fn offset(&mut self, stream: usize, offset: i64) -> Option<Value> {
        let there = usize::try_from(self.position as i64 + offset).ok()?;
        (there < self.evaluator.length).then(|| self.evaluator.stream(stream, there).exact())
    }

    fn get(&mut self, stream: usize) -> Option<Value> {
        self.offset(stream, 0)
    }

    fn within(&mut self, stream: usize, over: Over) -> Samples {
        let Over::Values(count) = over else { panic!("a window over time in a spec that is not timed") };
        let positions = (self.position + 1).saturating_sub(count)..=self.position;
        let values: Vec<Value> =
            positions.map(|there| self.evaluator.stream(stream, there).exact()).collect();
        Samples { is_full: values.len() == count, values, ..Samples::default() }
    }

    fn tunable(&self, index: usize) -> Value {
        self.evaluator.tunables[self.position][index]
    }

    fn now(&self) -> u64 {
        panic!("`now()` in a spec that is not timed")
    }

    fn time_of(&self, _: usize, _: usize) -> Option<u64> {
        panic!("bounds of time in a spec that is not timed")
    }
}
