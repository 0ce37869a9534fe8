//! Executes statements.

use super::symbol::{Scalar, U64};
use super::{Executor, LocalVariable, Symbol};
use crate::ir::{BinaryOp, StreamId, Type};
use crate::prove::logic::Term;
use crate::prove::rust::{Block, Expr, ExprKind, Fallible, Lvalue, Statement, Ty, reject};
use std::rc::Rc;

/// The condition under which an assignment happens, and the value that it assigns.
type GuardedValue = (Term, Symbol);

impl<'a> Executor<'a> {
    pub(super) fn block(&mut self, block: &'a Block) -> Fallible<Symbol> {
        let outer = self.frame.locals.len();
        self.statements(block)?;
        let result = block.result.as_ref().map_or(Ok(Symbol::Unit), |result| self.evaluate(result));
        self.frame.locals.truncate(outer);
        result
    }

    pub(super) fn statements(&mut self, block: &'a Block) -> Fallible<()> {
        block.statements.iter().try_for_each(|statement| self.statement(statement))
    }

    pub(super) fn declare(&mut self, name: &str, value: Symbol, is_mutable: bool) {
        self.frame.locals.push(LocalVariable {
            name: name.to_owned(),
            value,
            is_mutable,
            depth: self.path.len(),
        });
    }

    pub(super) fn statement(&mut self, statement: &'a Statement) -> Fallible<()> {
        match statement {
            Statement::Let { name, is_mutable, ty, value } => {
                let symbol = match (self.evaluate(value)?, ty) {
                    (symbol, Some(ty)) => self.fitted(symbol, ty, value.line)?,
                    (Symbol::Number(_), None) => {
                        return reject(value.line, "a variable whose type its later use decides");
                    }
                    (symbol, None) => symbol,
                };
                self.declare(name, symbol, *is_mutable);
            }
            Statement::Assign(place, value) => {
                let symbol = self.evaluate(value)?;
                self.assign(place, symbol, value.line)?;
            }
            Statement::Expr(expr) => _ = self.evaluate(expr)?,
            // Behind a gate a value mentions other streams too, so its term does not tell whose range it is.
            Statement::Assert(assertion) => {
                match self.compared_stream(assertion).filter(|_| self.name_map.has_gates) {
                    Some(stream) => self.about(stream, |executor| executor.assertion(assertion))?,
                    None => self.assertion(assertion)?,
                }
            }
            // Such a loop is summed up without its invariants, which only Viper checks.
            Statement::While { condition, body, .. } if self.program.is_shipped => match &condition.kind {
                ExprKind::Method(name, arguments) if name == "exists" => match arguments.as_slice() {
                    [Expr { kind: ExprKind::Name(place), line }] => self.visit(place, body, *line)?,
                    _ => return reject(condition.line, "a loop whose place is no variable"),
                },
                _ => return reject(condition.line, "a loop that is not over instances"),
            },
            Statement::While { condition, invariants, body } => self.repeat(condition, invariants, body)?,
        }
        Ok(())
    }

    fn assertion(&mut self, assertion: &'a Expr) -> Fallible<()> {
        let holds = self.purely(|executor| executor.condition(assertion))?;
        self.prove(holds, "an assertion may fail", assertion.line);
        // Later goals need the asserted ranges. The other assertions would only be more to read.
        if matches!(assertion.kind, ExprKind::Binary(..)) && self.frame.frozen.is_none() {
            self.assume(holds);
        }
        Ok(())
    }

    /// The stream whose new value a condition such as `now.x <= 9` compares.
    fn compared_stream(&self, condition: &Expr) -> Option<StreamId> {
        if let ExprKind::Binary(_, sides) = &condition.kind {
            return sides.iter().find_map(|side| self.compared_stream(side));
        }
        let place = condition.as_place().filter(|place| place.variable == "now")?;
        self.name_map.of_field("Now", place.fields.first()?)
    }

    pub(super) fn may_change(&self, slot: usize) -> bool {
        self.frame.locals[slot].is_mutable && self.frame.frozen.is_none_or(|frozen| slot >= frozen)
    }

    /// Gives `place` a value wherever the current path is taken.
    pub(super) fn assign(&mut self, place: &Lvalue, value: Symbol, line: usize) -> Fallible<()> {
        let found = self.frame.locals.iter().rposition(|local| local.name == place.variable);
        let Some(slot) = found.filter(|&slot| self.may_change(slot)) else {
            return reject(line, format!("a change of `{}`, which must not change here", place.variable));
        };
        self.changes += usize::from(self.frame.frozen.is_none());
        let since = self.frame.locals[slot].depth.max(self.frame.certain);
        let guard = match since {
            0 => self.path(),
            _ => self.terms.all(self.path[since..].iter().map(|(condition, _)| *condition)),
        };
        let visited = place.instance.as_ref().map(|(_, name)| self.named(name, line)).transpose()?;
        let mut whole = std::mem::replace(&mut self.frame.locals[slot].value, Symbol::Unit);
        let done = self.assign_within(&mut whole, place, visited, 0, (guard, value), line);
        self.frame.locals[slot].value = whole;
        done
    }

    /// Assigns inside `target`, which the first `depth` fields of `place` lead to. `visited` is the argument of a
    /// `get_mut` that is still to come.
    fn assign_within(
        &mut self,
        target: &mut Symbol,
        place: &Lvalue,
        visited: Option<Symbol>,
        depth: usize,
        (guard, mut value): GuardedValue,
        line: usize,
    ) -> Fallible<()> {
        let is_at_table = visited.is_some() && place.instance.as_ref().is_some_and(|(at, _)| *at == depth);
        match (target, is_at_table, place.fields.get(depth), place.index) {
            (Symbol::Table(table), true, ..) => {
                let Some(Symbol::Place(cursor)) = visited else { return reject(line, "this `get_mut`") };
                let instance = &mut Self::visited(Rc::make_mut(table), &cursor, line)?.instance;
                self.assign_within(instance, place, None, depth, (guard, value), line)?;
            }
            (Symbol::Struct(name, fields), false, Some(field), _) => {
                let definition = &self.program.structs[&**name];
                let Some(&at) = definition.places.get(field) else {
                    return reject(line, format!("the field `{field}` of a value that has none"));
                };
                if depth + 1 == place.fields.len() && visited.is_none() && place.index.is_none() {
                    value = self.fitted(value, &definition.fields[at].1, line)?;
                    value = self.abbreviated(name, field, value);
                }
                let inner = &mut Rc::make_mut(fields)[at];
                self.assign_within(inner, place, visited, depth + 1, (guard, value), line)?;
            }
            (Symbol::Flags(flags), false, None, Some(index)) if index < flags.len() => {
                let value = self.scalar(&value, Type::Bool, line)?;
                let flag = self.terms.ite(guard, value, flags[index]);
                Rc::make_mut(flags)[index] = flag;
            }
            (target, false, None, None) => *target = self.merged(guard, value, target.clone(), line)?,
            _ => return reject(line, "an assignment to this field"),
        }
        Ok(())
    }

    /// Hides a stream's new value behind a name, so that the goals of its readers stay small.
    fn abbreviated(&mut self, structure: &str, field: &str, value: Symbol) -> Symbol {
        let (Some(stream), "Now" | "Instant") = (self.name_map.of_field(structure, field), structure) else {
            return value;
        };
        // A variable would hide that the value depends on the key of a loop, or that it contains a fold.
        if self.program.is_shipped {
            return value;
        }
        // Behind a gate a flag is often just `true`. Its readers must see that it holds wherever the gate is open.
        if matches!(value, Symbol::Scalar(Scalar { term: Term::TRUE, .. })) {
            return value;
        }
        let name = format!("now.{field}");
        let path = self.path();
        let mut hide = |ty, term| self.terms.abbreviation(&name, ty, stream, path, term);
        match value {
            Symbol::Scalar(Scalar { term, ty }) => Symbol::of(hide(ty, term), ty),
            Symbol::Checked(Scalar { term, ty }, fault) => {
                Symbol::Checked(Scalar { term: hide(ty, term), ty }, hide(Type::Bool, fault))
            }
            other => other,
        }
    }

    /// Does `work` on a copy of the variables, for the runs in which `condition` holds.
    pub(super) fn on_a_copy(
        &mut self,
        condition: Term,
        work: impl FnOnce(&mut Self) -> Fallible<()>,
    ) -> Fallible<()> {
        let outer = self.frame.clone();
        self.frame.certain = self.path.len() + 1;
        let result = self.given(condition, work);
        self.frame = outer;
        result
    }

    /// Runs a `while` loop by its invariants. They must hold before every test of the condition, the last one
    /// too, which is more than Prusti asks.
    fn repeat(&mut self, condition: &'a Expr, invariants: &'a [Expr], body: &'a Block) -> Fallible<()> {
        let line = condition.line;
        let ExprKind::Binary(BinaryOp::Lt, ends) = &condition.kind else {
            return reject(line, "a loop whose condition is not `a < b`");
        };
        if self.path.len() > self.frame.certain || self.frame.frozen.is_some() {
            return reject(line, "a loop inside a branch or a pure function");
        }
        self.prove_each(invariants, "a loop invariant may not hold on entry")?;
        for slot in 0..self.frame.locals.len() {
            let LocalVariable { name, value, is_mutable: true, .. } = self.frame.locals[slot].clone() else {
                continue;
            };
            let ty = match value {
                Symbol::Scalar(scalar) => Ty::Scalar(scalar.ty),
                Symbol::Struct(structure, _) => Ty::Struct(structure.to_string()),
                Symbol::Trace(_, None) => Ty::Trace(Box::new(Ty::Unit)),
                _ => return reject(line, format!("a loop that could change `{name}`")),
            };
            self.frame.locals[slot].value = self.unknown(&ty, &name, line)?;
        }
        self.assume_each(invariants)?;
        let distance = self.distance(ends)?;
        let goes_on = self.terms.less(Term::ZERO, distance);
        self.on_a_copy(goes_on, |executor| {
            executor.block(body)?;
            executor.prove_each(invariants, "a loop invariant may not be kept")?;
            let distance_after = executor.distance(ends)?;
            let shrinks = executor.terms.less(distance_after, distance);
            executor.prove(shrinks, "a loop may never end", line);
            Ok(())
        })?;
        let has_ended = self.terms.not(goes_on);
        self.assume(has_ended);
        Ok(())
    }

    /// `b - a` for the condition `a < b`.
    fn distance(&mut self, ends: &'a [Expr; 2]) -> Fallible<Term> {
        let [a, b] = ends.each_ref().map(|end| {
            let value = self.purely(|executor| executor.evaluate(end))?;
            if let Symbol::Wide(term) = value { Ok(term) } else { self.scalar(&value, U64, end.line) }
        });
        Ok(self.terms.subtract(b?, a?))
    }

    pub(super) fn prove_each(&mut self, conditions: &'a [Expr], failure: &'static str) -> Fallible<()> {
        conditions.iter().try_for_each(|condition| {
            self.purely(|executor| executor.condition(condition))
                .map(|holds| self.prove(holds, failure, condition.line))
        })
    }

    pub(super) fn assume_each(&mut self, conditions: &'a [Expr]) -> Fallible<()> {
        conditions.iter().try_for_each(|condition| {
            self.purely(|executor| executor.condition(condition)).map(|holds| self.assume(holds))
        })
    }
}
