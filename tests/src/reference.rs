//! The meaning of a spec, as naively as it can be put: the whole trace is at hand, and each value is
//! computed when something asks for it. It shares no code with the compiler or with lola-core.

use crate::model::{Binary, Expr, Kind, Role, Spec, Trace};
use crate::{Value, arithmetic};

/// Everything that a spec means on a trace. Streams are indexed as in [`Spec::streams`].
#[derive(Debug)]
pub struct Evaluation {
    pub length: usize,
    pub delays: Vec<usize>,
    /// By stream, then by position. An assumption's value is its condition, as written.
    pub values: Vec<Vec<Value>>,
    pub faults: Vec<Vec<bool>>,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Verdict {
    /// Counting the verdicts of `step` and then those of `finish`.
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

/// Raises delays until every edge is content.
///
/// # Panics
/// On a cycle of positive weight.
pub fn delays(spec: &Spec) -> Vec<usize> {
    let edges = spec.edges();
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
    let mut known = vec![vec![None; trace.len()]; spec.streams.len()];
    let inputs = (0..spec.streams.len()).filter(|&stream| spec.streams[stream].role == Role::Input);
    for (column, stream) in inputs.enumerate() {
        known[stream] = trace.iter().map(|row| Some((row[column], false))).collect();
    }
    let mut evaluator = Evaluator { spec, length: trace.len(), known };
    // Early positions come first, so the recursion is as deep as the spec but not as the trace.
    let work = lola_build::internal::threads::with_deep_stack(|| {
        for position in 0..trace.len() {
            (0..spec.streams.len()).for_each(|stream| _ = evaluator.stream(stream, position));
        }
        Ok(())
    });
    work.expect("a thread for the reference");
    let (values, faults) =
        evaluator.known.iter().map(|stream| stream.iter().flatten().copied().unzip()).unzip();
    Evaluation { length: trace.len(), delays: delays(spec), values, faults }
}

/// The verdicts of `step` and then of `finish`.
pub fn verdicts(spec: &Spec, trace: &Trace) -> Vec<Verdict> {
    let evaluation = evaluate(spec, trace);
    let count = trace.len() + evaluation.delays.iter().max().unwrap_or(&0);
    (0..count).map(|number| evaluation.verdict(spec, number)).collect()
}

/// Whether an expression without accesses faults.
pub(crate) fn constant_faults(spec: &Spec, expr: &Expr) -> bool {
    let mut fault = false;
    Evaluator { spec, length: 0, known: Vec::new() }.expr(expr, 0, &mut fault);
    fault
}

impl Evaluation {
    pub fn verdict(&self, spec: &Spec, number: usize) -> Verdict {
        let mut verdict = Verdict { number, ..Verdict::default() };
        let mut trigger = 0;
        for (index, stream) in spec.streams.iter().enumerate() {
            let position = number.checked_sub(self.delays[index]).filter(|&position| position < self.length);
            let value = position.map(|position| self.values[index][position]);
            match &stream.role {
                Role::Input => {}
                Role::Output => verdict.outputs.push(value),
                Role::Trigger { message, is_assumption } => {
                    if let Some(position) = position.filter(|_| value == Some(Value::Bool(!is_assumption))) {
                        verdict.alarms.push(Alarm { position, trigger, message: message.clone() });
                    }
                    trigger += 1;
                }
            }
            if let Some(position) = position.filter(|&position| self.faults[index][position]) {
                verdict.faults.push(Fault { position, stream: stream.name.clone() });
            }
        }
        verdict
    }
}

struct Evaluator<'a> {
    spec: &'a Spec,
    length: usize,
    known: Vec<Vec<Option<(Value, bool)>>>,
}

impl Evaluator<'_> {
    fn stream(&mut self, stream: usize, position: usize) -> Value {
        if let Some((value, _)) = self.known[stream][position] {
            return value;
        }
        let expr = self.spec.streams[stream].expr.as_ref().expect("inputs are known");
        let mut fault = false;
        let value = self.expr(expr, position, &mut fault);
        self.known[stream][position] = Some((value, fault));
        value
    }

    fn expr(&mut self, expr: &Expr, position: usize, fault: &mut bool) -> Value {
        let (value, faults) = match &expr.kind {
            Kind::Literal(value) => return *value,
            Kind::Constant(index) => return self.expr(&self.spec.constants[*index], position, fault),
            Kind::Access { stream, offset, default } => {
                return match usize::try_from(position as i64 + offset) {
                    Ok(there) if there < self.length => self.stream(*stream, there),
                    _ => self.expr(default.as_ref().expect("an offset has a default"), position, fault),
                };
            }
            Kind::If(parts) => {
                let holds = self.expr(&parts[0], position, fault) == Value::Bool(true);
                return self.expr(&parts[if holds { 1 } else { 2 }], position, fault);
            }
            Kind::Unary(op, operand) => arithmetic::unary(*op, self.expr(operand, position, fault), expr.ty),
            Kind::Binary(op, operands) => match (op, self.expr(&operands[0], position, fault)) {
                (Binary::And, Value::Bool(false)) => return Value::Bool(false),
                (Binary::Or, Value::Bool(true)) | (Binary::Implies, Value::Bool(false)) => {
                    return Value::Bool(true);
                }
                (Binary::And | Binary::Or | Binary::Implies, _) => {
                    return self.expr(&operands[1], position, fault);
                }
                (_, left) => arithmetic::binary(*op, left, self.expr(&operands[1], position, fault), expr.ty),
            },
        };
        *fault |= faults;
        value
    }
}
