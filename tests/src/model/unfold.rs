//! Rewrites a spec for the reference: each operand becomes a stream, and each call a copy of its function.
//! The temporal operators, timers and requirements stay, for the reference to take from their definitions.
//! A timer is an operand itself, which gives it a place for its state.

use super::expr::{Expr, Kind};
use super::spec::{Place, Role, Spec, Stream};
use crate::Type;
use std::borrow::Cow;

struct Unfolder<'a> {
    written: &'a Spec,
    streams: Vec<Stream>,
    place: Place,
}

/// What the names in a function's body stand for.
#[derive(Default)]
struct Frame {
    arguments: Vec<Expr>,
    own: Option<usize>,
}

impl Spec {
    /// Every access of [`Self::unfolded`] as (reader, offset, stream), those in defaults included.
    pub fn edges(&self) -> Vec<(usize, i64, usize)> {
        let mut edges = Vec::new();
        for (reader, stream) in self.unfolded().streams.iter().enumerate() {
            let accesses = stream.expr.iter().flat_map(Expr::accesses);
            edges.extend(accesses.map(|(offset, read)| (reader, offset, read)));
            for part in stream.expr.iter().flat_map(Expr::parts) {
                if let Kind::Temporal(op, bounds, operands) = &part.kind {
                    let streams = operands.iter().filter_map(Expr::stream);
                    edges.extend(streams.map(|read| (reader, op.offset(*bounds), read)));
                }
            }
        }
        edges
    }

    /// This spec without generators, local names, calls and offsets on expressions, and with the name of a
    /// stream for each operand.
    pub fn unfolded(&self) -> Cow<'_, Self> {
        if self.parts().any(Expr::needs_expansion) {
            let mut expanded = self.clone();
            expanded.streams.iter_mut().flat_map(Stream::exprs_mut).for_each(Expr::expand);
            expanded.functions.iter_mut().for_each(|function| function.body.expand());
            return Cow::Owned(expanded.unfolded().into_owned());
        }
        if !self.parts().any(Expr::has_operands) {
            return Cow::Borrowed(self);
        }
        let mut unfolder = Unfolder { written: self, streams: self.streams.clone(), place: Place::default() };
        for (owner, mut stream) in self.streams.iter().cloned().enumerate() {
            let place = match stream.role {
                Role::Operand(place) => place,
                _ => Place { owner, ..Place::default() },
            };
            let mut exprs =
                Vec::from_iter(stream.expr.iter_mut().chain(&mut stream.arguments).map(|expr| (expr, place)));
            for (clause, written) in stream.clauses.iter_mut().enumerate() {
                let in_filter = Place { owner, clause, is_in_filter: true };
                exprs.extend(written.filter.as_mut().map(|filter| (filter, in_filter)));
                exprs.push((&mut written.value, Place { is_in_filter: false, ..in_filter }));
            }
            for (expr, place) in exprs {
                unfolder.place = place;
                unfolder.unfold(expr, &Frame::default());
            }
            unfolder.streams[owner] = stream;
        }
        Cow::Owned(Self { streams: unfolder.streams, functions: Vec::new(), ..self.clone() })
    }
}

impl Unfolder<'_> {
    fn unfold(&mut self, expr: &mut Expr, frame: &Frame) {
        expr.children_mut().into_iter().for_each(|child| self.unfold(child, frame));
        let ty = expr.ty;
        match &mut expr.kind {
            Kind::Parameter(index) => *expr = frame.arguments[*index].clone(),
            Kind::Own => *expr = Expr::access(ty, frame.own.expect("a function that names itself"), 0, None),
            Kind::Temporal(_, _, operands) => operands.iter_mut().for_each(|operand| _ = self.name(operand)),
            Kind::Held(parts) => {
                self.name(&mut parts[0]);
                self.name(expr);
            }
            Kind::Silent(_) => _ = self.name(expr),
            Kind::Require { .. } => {
                let conditions = expr.children_mut().into_iter().filter(|part| part.ty == Type::Bool);
                conditions.for_each(|part| _ = self.name(part));
            }
            Kind::Shifted { operand, offset, default } => {
                *expr = Expr::access(ty, self.name(operand), *offset, Some((**default).clone()));
            }
            Kind::Call(function, arguments) => *expr = self.call(*function, std::mem::take(arguments)),
            _ => {}
        }
    }

    fn call(&mut self, function: usize, mut arguments: Vec<Expr>) -> Expr {
        let mut body = self.written.functions[function].body.clone();
        let mut own = None;
        for part in body.parts() {
            match &part.kind {
                Kind::Own if own.is_none() => own = Some(self.declare(body.ty, None)),
                Kind::Shifted { operand, .. } => {
                    if let Kind::Parameter(index) = operand.kind {
                        self.name(&mut arguments[index]);
                    }
                }
                _ => {}
            }
        }
        self.unfold(&mut body, &Frame { arguments, own });
        if let Some(own) = own {
            let name = Expr::access(body.ty, own, 0, None);
            self.streams[own].expr = Some(std::mem::replace(&mut body, name));
        }
        body
    }

    /// Puts the name of a stream with its values in the place of `expr`.
    fn name(&mut self, expr: &mut Expr) -> usize {
        let known = expr.stream().filter(|&stream| matches!(self.streams[stream].role, Role::Operand(_)));
        let stream = known.unwrap_or_else(|| self.declare(expr.ty, Some(expr.clone())));
        *expr = Expr::access(expr.ty, stream, 0, None);
        stream
    }

    fn declare(&mut self, ty: Type, expr: Option<Expr>) -> usize {
        let name = self.streams[self.place.owner].name_in_faults();
        let role = Role::Operand(self.place);
        self.streams.push(Stream { expr, ..Stream::new(name, ty, role) });
        self.streams.len() - 1
    }
}
