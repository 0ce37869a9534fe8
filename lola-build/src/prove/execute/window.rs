//! The methods of windows, their panes and `Samples`, as their contracts in lola-core describe them.

use super::symbol::U64;
use super::{Executor, Symbol};
use crate::ir::Type;
use crate::prove::logic::{Sample, Term};
use crate::prove::rust::{Container, Fallible, PaneEnd, reading, reject, reject_method};

/// A method's result, and its receiver afterwards if it changes.
type MethodResult = (Symbol, Option<Symbol>);

impl Executor<'_> {
    pub(super) fn window_method(
        &mut self,
        name: &str,
        arguments: &[Symbol],
        line: usize,
    ) -> Fallible<MethodResult> {
        use Symbol::{Number, Pane, Samples, Window};
        let result = match (name, arguments) {
            ("mirrors", &[Window(given, closed, Some(container)), Samples(samples, pane), ref count])
                if pane == Some(container.pane) =>
            {
                let count = self.scalar(count, U64, line)?;
                let both = [self.terms.equal(given, samples), self.terms.equal(closed, count)];
                Symbol::bool(self.terms.all(both))
            }
            (_, &[Window(given, closed, Some(container)), ref rest @ ..]) => {
                return self.container_method(name, given, closed, container, rest, line);
            }
            ("with", &[Pane(summary, Some(pane)), ref value, ref nanos]) => {
                let sample = [self.scalar(value, pane.ty, line)?, self.scalar(nanos, U64, line)?];
                let item = self.terms.packed(&sample);
                Pane(self.terms.followed_by(summary, item), Some(pane))
            }
            (_, &[Pane(summary, Some(pane))]) => {
                let Some(reading) = reading(name) else { return reject_method(name, line) };
                Symbol::of(self.terms.read(pane, summary, reading), pane.type_of(reading))
            }
            ("is_empty", &[Samples(samples, _)]) => Symbol::bool(self.terms.equal(samples, Term::NO_SAMPLES)),
            ("push_if", &[Samples(samples, Some(pane)), ref rest @ ..]) => {
                let longer = self.appended(samples, pane.ty, rest, line)?;
                return Ok((Symbol::Unit, Some(Samples(longer, Some(pane)))));
            }
            ("follows", &[Samples(later, Some(pane)), Samples(earlier, other), ref rest @ ..])
                if other == Some(pane) =>
            {
                let expected = self.appended(earlier, pane.ty, rest, line)?;
                Symbol::bool(self.terms.equal(later, expected))
            }
            ("over", &[Samples(samples, Some(pane)), ref end, Number(panes), ref has_tail]) => {
                let end = self.scalar(end, U64, line)?;
                let has_tail = self.scalar(has_tail, Type::Bool, line)?;
                let panes = self.terms.known_int(panes).and_then(|panes| u64::try_from(panes).ok());
                let (Some(panes), Term::TRUE | Term::FALSE) = (panes, has_tail) else {
                    return reject(line, "a window whose length is not a literal");
                };
                Pane(self.terms.over(pane, samples, end, panes, has_tail == Term::TRUE), Some(pane))
            }
            _ => return reject_method(name, line),
        };
        Ok((result, None))
    }

    /// `samples` after a `push_if` with `arguments`.
    fn appended(&mut self, samples: Term, ty: Type, arguments: &[Symbol], line: usize) -> Fallible<Term> {
        let [condition, value, nanos, pane, is_in_tail] = arguments else {
            return reject_method("push_if", line);
        };
        let condition = self.scalar(condition, Type::Bool, line)?;
        let sample = Sample {
            value: self.scalar(value, ty, line)?,
            nanos: self.scalar(nanos, U64, line)?,
            pane: self.scalar(pane, U64, line)?,
            is_in_tail: self.scalar(is_in_tail, Type::Bool, line)?,
        };
        Ok(self.terms.append_if(condition, samples, ty, sample))
    }

    /// A method that changes a container.
    fn container_method(
        &mut self,
        name: &str,
        mut samples: Term,
        mut closed: Term,
        container: Container,
        arguments: &[Symbol],
        line: usize,
    ) -> Fallible<MethodResult> {
        let ty = container.pane.ty;
        let open = self.terms.offset(closed, 1);
        let (given, is_in_tail) = match (name, container.pane_end, arguments) {
            ("push", PaneEnd::Values, [value, nanos])
            | ("add", PaneEnd::Periods { has_tail: false }, [value, nanos]) => {
                (Some((value, nanos)), Term::FALSE)
            }
            ("add", PaneEnd::Periods { has_tail: true }, [value, nanos, is_in_tail]) => {
                (Some((value, nanos)), self.scalar(is_in_tail, Type::Bool, line)?)
            }
            ("close", PaneEnd::Periods { .. }, []) => (None, Term::FALSE),
            _ => return reject_method(name, line),
        };
        if let Some((value, nanos)) = given {
            let value = self.scalar(value, ty, line)?;
            let nanos = self.scalar(nanos, U64, line)?;
            let terms = &mut self.terms;
            let is_at_start = if name == "add" { terms.equal(nanos, Term::ZERO) } else { Term::FALSE };
            // The time 0 is pane 0. After a `close` it is no pane that a `Samples` can have.
            let first = terms.subtract(Term::ZERO, closed);
            let pane = terms.ite(is_at_start, first, open);
            let is_in_tail =
                if container.has_tail() { terms.or(is_at_start, is_in_tail) } else { is_in_tail };
            samples = terms.append_if(Term::TRUE, samples, ty, Sample { value, nanos, pane, is_in_tail });
        }
        let mut result = Symbol::Unit;
        if name != "add" {
            closed = open;
            let summary =
                self.terms.over(container.pane, samples, closed, container.panes, container.has_tail());
            result = Symbol::Pane(summary, Some(container.pane));
        }
        Ok((result, Some(Symbol::Window(samples, closed, Some(container)))))
    }
}
