//! The signals at one instant. A value that is unknown is `None`.

use super::Instant;
use crate::model::{Binary, Bounds, Expr, Form, Kind, Read, Reduction, Temporal};
use crate::reference::expression::Streams;
use crate::reference::requirement::Parts;
use crate::reference::temporal;
use crate::reference::timer::Timer;
use crate::reference::untimed::duration;
use crate::{Type, Value};

const TRUE: Option<Value> = Some(Value::Bool(true));
const FALSE: Option<Value> = Some(Value::Bool(false));

impl Instant<'_, '_> {
    /// The value that a signal, or an operand in one, gets at this instant. An alarm has that of its arguments.
    pub(super) fn signal(&mut self, stream: usize) -> Option<Value> {
        if !self.is_evaluated(self.spec.owner(stream)) {
            return None;
        }
        let expr = self.spec.streams[stream].expr.as_ref().expect("a signal has an expression");
        let result = self.reading((stream, 0), stream, |this, fault| match &expr.kind {
            Kind::Held(parts) => this.held(stream, parts, fault),
            Kind::Silent(parts) => Some(this.silent(stream, parts)),
            Kind::Require { form, end, .. } => {
                let parts = Parts::of(expr, |part| this.known(part, fault));
                Some(this.requirement(stream, &parts, *form, end.as_deref()))
            }
            _ => this.known(expr, fault),
        });
        self.signals.states[stream].last_result = result;
        let arguments = &self.spec.streams[stream].arguments;
        if result != TRUE || arguments.is_empty() {
            return result;
        }
        Some(self.reading((stream, 0), stream, |this, fault| {
            Value::tuple(
                arguments.iter().map(|each| this.known(each, fault).unwrap_or_else(|| blank(each.ty))),
            )
        }))
    }

    fn is_evaluated(&mut self, signal: usize) -> bool {
        let state = &self.signals.states[signal];
        state.is_due
            || state.names.clone().into_iter().any(|named| match self.spec.streams[named].is_signal {
                true => self.is_evaluated(named),
                false => self.get(named).is_some(),
            })
    }

    fn duration(&self, length: &Expr) -> u64 {
        duration(self.spec, length, self.tunables)
    }

    fn held(&mut self, stream: usize, [operand, length]: &[Expr; 2], fault: &mut bool) -> Option<Value> {
        let value = self.known(operand, fault);
        let fresh = Timer::new(self.now(), self.duration(length));
        let timer = &mut self.signals.states[stream].timer;
        if value != TRUE {
            *timer = None;
            return value;
        }
        Some(Value::Bool(timer.get_or_insert(fresh).has_run_out))
    }

    fn silent(&mut self, stream: usize, [name, length]: &[Expr; 2]) -> Value {
        if self.get(name.stream().expect("a stream's name")).is_some() {
            // No deadline comes twice, so a timer that starts at one takes at least 1 ns.
            let length = self.duration(length).max(self.is_deadline.into());
            self.signals.states[stream].timer = Some(Timer::running(self.now(), length));
        }
        Value::Bool(self.signals.states[stream].timer.expect("it started at the time 0").has_run_out)
    }

    /// Whether a violation begins.
    fn requirement(&mut self, stream: usize, parts: &Parts, form: Form, end: Option<&Expr>) -> Value {
        let mut record = self.signals.states[stream].requirement;
        let begins = record.evaluate(parts, || {
            let length = self.duration(end.expect("a duration"));
            // The events of its last time count, and those may still come after an event.
            match form == Form::For && !self.is_deadline {
                true => Timer::running(self.now(), length),
                false => Timer::new(self.now(), length),
            }
        });
        self.signals.states[stream].requirement = record;
        Value::Bool(begins)
    }

    fn known(&mut self, expr: &Expr, fault: &mut bool) -> Option<Value> {
        let spec = self.spec;
        match &expr.kind {
            Kind::Access { stream, path, offset: 0, .. } => {
                let whole = self.latest(*stream)?;
                Some(self.part(spec, whole, path, fault))
            }
            Kind::Access { stream, path, offset, default, .. } => {
                let value = self.offset(*stream, *offset).map(|whole| self.part(spec, whole, path, fault));
                value.or_else(|| self.known(default.as_ref()?, fault))
            }
            Kind::Read { stream, path, how, default, .. } => {
                let whole = match how {
                    Read::IsFresh => return Some(self.value(spec, expr, fault)),
                    Read::Window(_) => {
                        let value = self.aggregate(spec, expr, fault).map(|estimate| estimate.exact());
                        return value.or_else(|| self.known(default.as_ref()?, fault));
                    }
                    Read::Hold => self.get(*stream).or_else(|| self.offset(*stream, -1)),
                    Read::Get => self.get(*stream),
                    Read::Delta => panic!("a signal has no offset on another stream"),
                };
                let value = whole.map(|whole| self.part(spec, whole, path, fault));
                value.or_else(|| self.known(default.as_ref()?, fault))
            }
            Kind::Binary(op @ (Binary::And | Binary::Or | Binary::Implies), operands) => {
                self.connective(*op, operands, fault)
            }
            Kind::Reduce(Reduction::Any, array) => decided_by(TRUE, &self.elements(array, fault)),
            Kind::Reduce(Reduction::All, array) => decided_by(FALSE, &self.elements(array, fault)),
            Kind::If(parts) => {
                let holds = self.known(&parts[0], fault)? == Value::Bool(true);
                self.known(&parts[if holds { 1 } else { 2 }], fault)
            }
            Kind::Match(subject, arms) => {
                let subject = self.known(subject, fault)?;
                let arm = arms.iter().find(|(patterns, _)| patterns.iter().any(|each| each.fits(subject)));
                self.known(&arm.expect("an arm for every value").1, fault)
            }
            Kind::Let(parts) => {
                self.known(&parts[0], fault);
                self.known(&parts[1], fault)
            }
            Kind::Temporal(op, bounds, operands) => self.past(*op, *bounds, operands),
            _ => self.strict(expr, fault),
        }
    }

    /// What a stream's plain name stands for.
    fn latest(&mut self, stream: usize) -> Option<Value> {
        let present = self.get(stream);
        if self.spec.streams[self.spec.owner(stream)].is_signal {
            return self.signals.states[stream].last_result;
        }
        present.or_else(|| self.offset(stream, -1))
    }

    /// An operation that needs all its operands. Each of those is evaluated, even if another is unknown.
    fn strict(&mut self, expr: &Expr, fault: &mut bool) -> Option<Value> {
        let values = Vec::from_iter(expr.children().into_iter().map(|child| self.known(child, fault)));
        let mut on_literals = expr.clone();
        for (child, value) in on_literals.children_mut().into_iter().zip(values) {
            *child = Expr::literal(child.ty, value?);
        }
        Some(self.value(self.spec, &on_literals, fault))
    }

    fn connective(&mut self, op: Binary, [left, right]: &[Expr; 2], fault: &mut bool) -> Option<Value> {
        let decisive = if op == Binary::And { FALSE } else { TRUE };
        let left = self.known(left, fault);
        let left = if op == Binary::Implies { left.map(negated) } else { left };
        if left == decisive { left } else { decided_by(decisive, &[left, self.known(right, fault)]) }
    }

    /// The elements of an array. Where they are written out, each is known or unknown by itself.
    fn elements(&mut self, array: &Expr, fault: &mut bool) -> Vec<Option<Value>> {
        match &array.kind {
            Kind::Array(elements) => elements.iter().map(|element| self.known(element, fault)).collect(),
            Kind::Let(parts) => {
                self.known(&parts[0], fault);
                self.elements(&parts[1], fault)
            }
            _ => match self.known(array, fault).and_then(Value::parts) {
                Some(elements) => elements.iter().copied().map(Some).collect(),
                None => vec![None],
            },
        }
    }

    /// A past operator, over the evaluations at which all its operands are known.
    fn past(&mut self, op: Temporal, bounds: Bounds, operands: &[Expr]) -> Option<Value> {
        let [p, q] = [operands.first(), operands.last()]
            .map(|operand| operand.and_then(Expr::stream).expect("an unfolded operand"));
        let mut newest_first = vec![(self.now(), [self.get(p)?, self.get(q)?])];
        let others = &self.tracks[q].history;
        for (moment, first) in self.tracks[p].history.iter().rev() {
            if let Ok(found) = others.binary_search_by_key(&moment.number, |(other, _)| other.number) {
                let time = (moment.time / self.pacings.parts) as u64;
                newest_first.push((time, [first.exact(), others[found].1.exact()]));
            }
        }
        let age = |back: usize| Some(self.now() - newest_first.get(back)?.0);
        let at = |operand: usize, back: usize| Some(newest_first.get(back)?.1[operand]);
        Some(Value::Bool(temporal::holds_on(op, temporal::distances(bounds, age), at)))
    }
}

/// What a message shows for an argument that is unknown.
fn blank(ty: Type) -> Value {
    match (ty, ty.parts()) {
        (_, Some(parts)) => ty.assemble(parts.into_iter().map(blank)),
        (Type::Float32, _) => Value::Float32(f32::NAN),
        (Type::Float64, _) => Value::Float64(f64::NAN),
        (Type::Enum(declared), _) => {
            let mut variants = declared.values();
            if declared.is_open { variants.last() } else { variants.next() }.expect("a variant")
        }
        _ => ty.nearest(0),
    }
}

fn negated(value: Value) -> Value {
    Value::Bool(value == Value::Bool(false))
}

/// The disjunction of `values` if `decisive` is true, or else their conjunction.
fn decided_by(decisive: Option<Value>, values: &[Option<Value>]) -> Option<Value> {
    if values.contains(&decisive) {
        decisive
    } else if values.contains(&None) {
        None
    } else {
        decisive.map(negated)
    }
}
