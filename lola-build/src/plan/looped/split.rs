//! Takes the spec with one element apart into the sweeps and the outer spec.
//!
//! The outer spec keeps every stream in its place. One that differs between elements becomes a zero, which faults where
//! a sweep says that an element did. The result of an accumulation becomes the value of an added input.

use super::copy::{Copier, Target};
use super::element::{ElementSpec, plain_name};
use super::kinds::{self, Kind, values_read};
use crate::diagnostic::Span;
use crate::ir::{
    Access, Activation, Carry, Clock, Column, Expr, ExprKind, FaultFlag, Instant, Pacing, Role, Spec, Stream,
    StreamId, Sweep, Type, Window,
};
use crate::plan::Plan;
use std::collections::{HashMap, HashSet};

pub struct Splitter<'a> {
    pub spec: &'a Spec,
    pub plan: &'a Plan,
    pub kinds: Vec<Kind>,
    /// The added input for each result, and the flag for each stream of an element that may fault.
    pub added: HashMap<StreamId, StreamId>,
    added_inputs: Vec<Stream>,
}

/// What is asked of the elements.
#[derive(Clone, Copy)]
enum Request {
    /// The accumulation at this place.
    Accumulation(usize),
    /// Whether this stream faults, and if it is a field of an output, its values.
    Stream(StreamId),
}

/// The requests that one sweep can serve. Those of a later round need the results of an earlier one.
#[derive(PartialEq)]
struct Occasion {
    round: usize,
    length: usize,
    activation: Option<Activation>,
}

/// The outer spec's expressions, and each sweep with the spec of its element.
pub struct Split {
    streams: Vec<Stream>,
    windows: Vec<Window>,
    pub sweeps: Vec<(Sweep, Spec)>,
}

impl Split {
    /// Gives `None` if some part of `spec` can be no loop.
    pub fn of(spec: &Spec, plan: &Plan) -> Option<Self> {
        let kinds = kinds::of_streams(spec)?;
        let mut splitter = Splitter { spec, plan, kinds, added: HashMap::new(), added_inputs: Vec::new() };
        let requests = splitter.requests()?;
        let mut occasions: Vec<(Occasion, Vec<Request>)> = Vec::new();
        let mut rounds = HashMap::new();
        for request in requests {
            let occasion = splitter.occasion(request, &mut rounds)?;
            match occasions.iter_mut().find(|(known, _)| *known == occasion) {
                Some((_, requests)) => requests.push(request),
                None => occasions.push((occasion, vec![request])),
            }
        }
        occasions.sort_by_key(|(occasion, _)| occasion.round);
        let sweeps = occasions.into_iter().map(|(occasion, requests)| splitter.sweep(occasion, &requests));
        let sweeps = sweeps.collect::<Option<_>>()?;
        let mut copier = Copier::new(spec);
        let mut streams: Vec<Stream> =
            spec.iter().map(|(id, _)| splitter.outer_stream(id, &mut copier)).collect::<Option<_>>()?;
        streams.append(&mut splitter.added_inputs);
        Some(Self { streams, windows: copier.windows, sweeps })
    }

    /// Makes the outer spec of the one that was split. Also gives what the proof of the rewrites needs of that one.
    pub fn outer(&mut self, whole: Spec) -> (Spec, Spec) {
        let unsplit = Spec {
            streams: whole.streams,
            windows: whole.windows,
            patterns: whole.patterns,
            timers: whole.timers.clone(),
            signals: whole.signals.clone(),
            tuples: whole.tuples.clone(),
            tunables: whole.tunables.clone(),
            whole_tunables: whole.whole_tunables.clone(),
            constant_types: whole.constant_types.clone(),
            is_timed: whole.is_timed,
            ..Spec::default()
        };
        let streams = std::mem::take(&mut self.streams);
        let outer = Spec {
            patterns: Vec::new(),
            streams,
            windows: std::mem::take(&mut self.windows),
            element_marks: Default::default(),
            guards: Default::default(),
            ..whole
        };
        (outer, unsplit)
    }
}

impl Splitter<'_> {
    /// All requests. It adds the inputs for their answers, and gives `None` if an element would have to wait.
    fn requests(&mut self) -> Option<Vec<Request>> {
        let spec = self.spec;
        let accumulations = &spec.element_marks.accumulations;
        let accumulated: HashSet<StreamId> = accumulations.iter().map(|each| each.next).collect();
        let mut requests = Vec::from_iter((0..accumulations.len()).map(Request::Accumulation));
        for (id, stream) in spec.iter() {
            match self.kinds[id.0] {
                Kind::Common => {}
                _ if self.plan[id].delay > 0 => return None,
                Kind::Result(_) => self.add_input(id, stream.ty),
                Kind::OfElement(_) if !accumulated.contains(&id) => {
                    let can_fault = stream.expr.as_ref().is_some_and(Expr::may_fault);
                    if can_fault {
                        self.add_input(id, Type::Bool);
                    }
                    requests
                        .extend((can_fault || stream.role == Role::Output).then_some(Request::Stream(id)));
                }
                Kind::OfElement(_) | Kind::Index(_) | Kind::Carried(_) => {}
            }
        }
        Some(requests)
    }

    fn add_input(&mut self, answered: StreamId, ty: Type) {
        let id = StreamId(self.spec.streams.len() + self.added_inputs.len());
        let mut name = format!("{}_swept_{}", plain_name(&self.spec[answered].name), self.added_inputs.len());
        while self.spec.iter().any(|(other, _)| self.spec.name(other) == name) {
            name.push('_');
        }
        let span = self.spec[answered].span;
        self.added_inputs.push(Stream {
            name,
            role: Role::Input,
            ty,
            expr: None,
            clock: None,
            table: None,
            span,
        });
        self.added.insert(answered, id);
    }

    fn stream_of(&self, request: Request) -> StreamId {
        match request {
            Request::Accumulation(place) => self.spec.element_marks.accumulations[place].next,
            Request::Stream(stream) => stream,
        }
    }

    fn occasion(&self, request: Request, rounds: &mut HashMap<StreamId, Option<usize>>) -> Option<Occasion> {
        let stream = self.stream_of(request);
        let Kind::OfElement(length) = self.kinds[stream.0] else { return None };
        let activation = match self.spec[stream].clock.as_ref().map(|clock| &clock.pacing) {
            None => None,
            Some(Pacing::Events(activation)) => Some(activation.clone()),
            Some(Pacing::Periods(_) | Pacing::Local(_) | Pacing::Signal) => return None,
        };
        Some(Occasion { round: self.round(stream, rounds)?, length, activation })
    }

    /// How many sweeps must run, one after another, before an element can compute `stream`.
    /// Gives `None` if it needs its own result, which `rounds` has as `None` meanwhile.
    fn round(&self, stream: StreamId, rounds: &mut HashMap<StreamId, Option<usize>>) -> Option<usize> {
        if let Some(&known) = rounds.get(&stream) {
            return known;
        }
        rounds.insert(stream, None);
        let mut round = 0;
        let mut seen = HashSet::from([stream]);
        let mut pending = vec![stream];
        while let Some(read) = pending.pop() {
            if let Kind::Result(place) = self.kinds[read.0] {
                round = round.max(1 + self.round(self.stream_of(Request::Accumulation(place)), rounds)?);
            } else if let Some(expr) = &self.spec[read].expr {
                values_read(expr, &mut |further| pending.extend(seen.insert(further).then_some(further)));
            }
        }
        rounds.insert(stream, Some(round));
        Some(round)
    }

    fn sweep(
        &self,
        Occasion { length, activation, .. }: Occasion,
        requests: &[Request],
    ) -> Option<(Sweep, Spec)> {
        let place_of =
            |request: &Request| if let Request::Accumulation(place) = request { Some(*place) } else { None };
        let places: Vec<usize> = requests.iter().filter_map(place_of).collect();
        let mut element = ElementSpec::new(self, activation.as_ref(), &places);
        let mut carries = Vec::new();
        let mut columns = Vec::new();
        let mut fault_flags = Vec::new();
        for &request in requests {
            let value = element.output(self.stream_of(request))?;
            let flagged = match request {
                Request::Accumulation(place) => {
                    let accumulation = &self.spec.element_marks.accumulations[place];
                    carries.push(Carry {
                        initial: accumulation.initial,
                        next: value,
                        result: self.added[&accumulation.result],
                    });
                    accumulation.has_faulted
                }
                Request::Stream(stream) => {
                    columns.extend(
                        (self.spec[stream].role == Role::Output).then_some(Column { value, output: stream }),
                    );
                    Some(stream)
                }
            };
            let flag = flagged.and_then(|flagged| self.added.get(&flagged));
            fault_flags.extend(flag.map(|&result| FaultFlag { stream: value, result }));
        }
        let (spec, operands) = element.finish()?;
        Some((Sweep { length, activation, operands, carries, columns, fault_flags }, spec))
    }

    fn outer_stream(&self, id: StreamId, copier: &mut Copier) -> Option<Stream> {
        let Stream { ref name, ref role, ty, ref expr, ref clock, table, span } = self.spec[id];
        let clock = match clock {
            Some(clock) => Some(Clock {
                pacing: clock.pacing.clone(),
                condition: copier.copy(&clock.condition, id, &mut Unchanged)?,
            }),
            None => None,
        };
        let expr = match (expr, self.kinds[id.0], self.added.get(&id)) {
            (None, ..) => None,
            (Some(expr), Kind::Common, _) => Some(copier.copy(expr, id, &mut Unchanged)?),
            (_, Kind::Result(_), Some(&result)) => Some(copier.input(result, ty, span)),
            (_, _, Some(&flag)) => Some(copier.zero_with_fault(flag, ty, span)),
            (_, _, None) => Some(copier.zero(ty, span)),
        };
        Some(Stream { name: name.clone(), role: role.clone(), ty, expr, clock, table, span })
    }
}

/// The outer spec reads every stream as the whole one does.
struct Unchanged;

impl Target for Unchanged {
    fn stream(&mut self, stream: StreamId, _: &Access) -> Option<StreamId> {
        Some(stream)
    }

    fn instant(&mut self, instant: Instant, _: Type, _: Span) -> Option<ExprKind> {
        Some(ExprKind::Instant(instant))
    }

    fn is_sure(&self, _: &Expr) -> bool {
        false
    }
}
