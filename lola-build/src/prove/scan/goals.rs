//! Compares one step of the columns with one run of `loop_step`.
//!
//! The run starts from any state that `loop_step` allows. By the induction, a column that memory keeps has at each
//! earlier step what that state's memory has. Any other column has its own formula's value for that step.
//!
//! Only blocks without a noted fault matter, so each definition's fault is taken to be false. That comes after the goals
//! of the definitions before it, since its formula rests on them.

use super::filter::{
    Access, ComputedPast, Contents, DefinitionId, Filter, Formula, History, Source, Storage,
};
use crate::ir::{BinaryOp, StreamId, Type};
use crate::prove::execute::{Executor, Replay, Scalar, Symbol, U64};
use crate::prove::input::ProofInput;
use crate::prove::logic::Term;
use crate::prove::rust::{Block, Expr, ExprKind, Fallible, Function, Program, reject};
use std::collections::{HashMap, HashSet};

const OTHER_VALUE: &str = "a pass may compute another value than `step`";
const OTHER_PAST: &str = "a column may start a block with other values than its pass would have given it";
const OTHER_MEMORY: &str = "`skip` may leave another state than `step`";
const MISSED_ALARM: &str = "a step with an alarm may be skipped";
const MISSED_FAULT: &str = "a step with a fault may be skipped";

/// Adds the goals of `scan` to the executor's.
pub fn collect<'a>(input: &'a ProofInput, filter: &'a Filter, executor: &mut Executor<'a>) -> Fallible<()> {
    let line = filter.line;
    let run = executor.replay(loop_step(&input.program, line)?)?;
    let memory = executor.field(run.before("self", line)?, "memory", line)?;
    let mut comparison = Comparison {
        input,
        filter,
        executor,
        run,
        memory,
        histories: filter.histories.iter().map(|history| (&history.source, history)).collect(),
        present: Vec::new(),
        earlier: HashMap::new(),
        unfolding: HashSet::new(),
    };
    for past in &filter.computed_pasts {
        comparison.computed_past(past)?;
    }
    for id in 0..filter.definitions.len() {
        comparison.define(id)?;
    }
    for history in &filter.histories {
        comparison.history(history)?;
    }
    comparison.rest_of_state()?;
    comparison.quiet_unless_marked()
}

/// The function that `step` hands its inputs to from step `LOOP_START` on, which is when the driver may use columns.
fn loop_step(program: &Program, line: usize) -> Fallible<&Function> {
    fn only_result(block: &Block) -> Option<&ExprKind> {
        block.result.as_ref().filter(|_| block.statements.is_empty()).map(|result| &result.kind)
    }
    let is_name = |expr: &Expr, wanted: &str| matches!(&expr.kind, ExprKind::Name(name) if name == wanted);
    let is_in_prefix = |condition: &Expr| {
        let ExprKind::Binary(BinaryOp::Lt, sides) = &condition.kind else { return false };
        let ExprKind::Field(owner, field) = &sides[0].kind else { return false };
        is_name(owner, "self") && field == "steps" && is_name(&sides[1], "LOOP_START")
    };
    let step = program.function("Monitor::step", line)?;
    let in_loop = match only_result(&step.body) {
        Some(ExprKind::If(condition, branches)) if is_in_prefix(condition) => only_result(&branches[1]),
        always => always,
    };
    match in_loop {
        Some(ExprKind::Method(name, arguments))
            if name == "loop_step"
                && matches!(arguments.as_slice(), [monitor, inputs] if is_name(monitor, "self") && is_name(inputs, "inputs")) =>
        {
            program.function("Monitor::loop_step", line)
        }
        _ => reject(step.line, "a `step` that does not leave every step from `LOOP_START` on to `loop_step`"),
    }
}

/// Which arithmetic an earlier value was computed with.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Arithmetic {
    /// That of its pass, in which an operation that faults may give any value.
    OfPass,
    /// That of `step`, as all values from before a block are. It is one case of the other.
    Saturating,
}

struct Comparison<'a, 'e> {
    input: &'a ProofInput<'a>,
    filter: &'a Filter,
    executor: &'e mut Executor<'a>,
    run: Replay,
    /// The memory before the step.
    memory: Symbol,
    histories: HashMap<&'a Source, &'a History>,
    /// The value at this step of each definition so far.
    present: Vec<Scalar>,
    /// The values of definitions at earlier steps, by age.
    earlier: HashMap<(DefinitionId, u64, Arithmetic), Scalar>,
    /// The definitions whose earlier values are being worked out.
    unfolding: HashSet<DefinitionId>,
}

impl<'a> Comparison<'a, '_> {
    /// The value of a formula at the step `age` steps ago.
    fn evaluate(&mut self, formula: &'a Formula, age: u64, arithmetic: Arithmetic) -> Fallible<Symbol> {
        let mut variables = Vec::new();
        for (name, Access { source, age: further }) in &formula.accesses {
            variables.push((name.as_str(), self.value(source, age + further, arithmetic, formula.line)?));
        }
        let wraps = formula.wraps && arithmetic == Arithmetic::OfPass;
        self.executor.formula(&formula.expr, variables, wraps)
    }

    /// The value and the noted fault of a definition at the step `age` steps ago.
    fn outcome(&mut self, id: DefinitionId, age: u64, arithmetic: Arithmetic) -> Fallible<(Scalar, Term)> {
        let definition = &self.filter.definitions[id];
        let column_type = definition.column.map(|column| self.filter.columns[column].ty);
        let fits = |value: Scalar| column_type.is_none_or(|ty| ty == value.ty);
        match (self.evaluate(&definition.formula, age, arithmetic)?, definition.notes_fault) {
            (Symbol::Scalar(value), false) if fits(value) => Ok((value, Term::FALSE)),
            (Symbol::Checked(value, fault), true) if fits(value) => Ok((value, fault)),
            _ => reject(definition.formula.line, "a value of another type than its place needs"),
        }
    }

    fn value(&mut self, source: &Source, age: u64, arithmetic: Arithmetic, line: usize) -> Fallible<Symbol> {
        if let (Some(history), 1..) = (self.histories.get(source), age) {
            return self.remembered(&history.storage, age, line);
        }
        match source {
            Source::Tunable(field) => {
                let tuning = self.executor.field(self.run.before("self", line)?, "tuning", line)?;
                self.executor.field(&tuning, field, line)
            }
            Source::Input(field) if age == 0 => {
                self.executor.field(self.run.before("inputs", line)?, field, line)
            }
            Source::Input(_) => reject(line, "an earlier input that memory does not keep"),
            &Source::Column(column) => match &self.filter.columns[column].contents {
                Some(Contents::Written(id)) => self.value(&Source::Definition(*id), age, arithmetic, line),
                Some(Contents::Foreseen { ring, age: far }) => {
                    self.remembered(&Storage::Ring(ring.clone()), far + age, line)
                }
                None => reject(line, "a column that nothing writes"),
            },
            &Source::Definition(id) => match self.filter.definitions[id].column.map(Source::Column) {
                Some(column) if age > 0 && self.histories.contains_key(&column) => {
                    self.value(&column, age, arithmetic, line)
                }
                _ => self.defined(id, age, arithmetic, line).map(Symbol::Scalar),
            },
        }
    }

    /// The value of a definition that memory does not have.
    fn defined(
        &mut self,
        id: DefinitionId,
        age: u64,
        arithmetic: Arithmetic,
        line: usize,
    ) -> Fallible<Scalar> {
        let known = if age == 0 { self.present.get(id) } else { self.earlier.get(&(id, age, arithmetic)) };
        if let Some(value) = known {
            return Ok(*value);
        }
        if age == 0 || !self.unfolding.insert(id) {
            return reject(line, "a column that depends on itself, and that memory does not keep");
        }
        let (value, _) = self.outcome(id, age, arithmetic)?;
        self.unfolding.remove(&id);
        self.earlier.insert((id, age, arithmetic), value);
        Ok(value)
    }

    /// What memory has at `age`, which is at least 1.
    fn remembered(&mut self, storage: &Storage, age: u64, line: usize) -> Fallible<Symbol> {
        match storage {
            Storage::Fields(fields) if age <= fields.len() as u64 => {
                return self.executor.field(&self.memory, &fields[age as usize - 1], line);
            }
            Storage::Fields(_) => {}
            Storage::Ring(ring) => {
                if let Symbol::Ring(ring, Some(depth)) = self.executor.field(&self.memory, ring, line)?
                    && age <= depth
                {
                    let age = self.executor.terms.int(age);
                    return Ok(Symbol::of(self.executor.terms.element(ring.term, age), ring.ty));
                }
            }
        }
        reject(line, "a value from further back than memory reaches")
    }

    /// Requires that a column's values from before the block are those of its definition at those steps.
    fn computed_past(&mut self, ComputedPast { column, formula }: &'a ComputedPast) -> Fallible<()> {
        for age in 1..=self.filter.columns[*column].past {
            let given = self.evaluate(formula, age, Arithmetic::Saturating)?;
            let defined = self.value(&Source::Column(*column), age, Arithmetic::Saturating, formula.line)?;
            let is_same = self.executor.same(&given, &defined, formula.line)?;
            self.executor.prove(is_same, OTHER_PAST, formula.line);
        }
        Ok(())
    }

    /// Evaluates a definition at this step. If it is named after a stream, it must have that stream's value, which then
    /// stands for it. So each question is about one stream, and a wrong name can only make the proof fail.
    fn define(&mut self, id: DefinitionId) -> Fallible<()> {
        let (value, fault) = self.outcome(id, 0, Arithmetic::OfPass)?;
        let definition = &self.filter.definitions[id];
        let is_faultless = self.executor.terms.not(fault);
        let Some((stream, in_step, fault_in_step)) = self.namesake(&definition.name, value.ty) else {
            self.executor.assume(is_faultless);
            self.present.push(value);
            return Ok(());
        };
        self.executor.about(stream, |executor| {
            executor.assume(is_faultless);
            // Most formulas are the very terms of `step`, which needs no solver.
            if executor.terms.abbreviates(fault_in_step, fault) {
                let is_faultless_in_step = executor.terms.not(fault_in_step);
                executor.assume(is_faultless_in_step);
            }
            if !executor.terms.abbreviates(in_step.term, value.term) {
                executor.prove_equal(value.term, in_step.term, OTHER_VALUE, definition.formula.line);
            }
        });
        self.present.push(in_step);
        Ok(())
    }

    /// The stream `x` for a variable `now_x`, with the value and the fault that `step` gives it.
    fn namesake(&self, variable: &str, ty: Type) -> Option<(StreamId, Scalar, Term)> {
        let field = variable.strip_prefix("now_")?;
        let stream = self.input.name_map.of_field("Now", field)?;
        match self.executor.field(self.run.after("now", 0).ok()?, field, 0).ok()? {
            Symbol::Scalar(value) if value.ty == ty => Some((stream, value, Term::FALSE)),
            Symbol::Checked(value, fault) if value.ty == ty => Some((stream, value, fault)),
            _ => None,
        }
    }

    /// Requires that `step` makes each value of a history a step older, and adds the one that its source has.
    fn history(&mut self, History { source, storage, line }: &History) -> Fallible<()> {
        let line = *line;
        let later = self.executor.field(self.run.after("self", line)?, "memory", line)?;
        let mut newer = self.value(source, 0, Arithmetic::OfPass, line)?;
        match storage {
            Storage::Fields(fields) => {
                for field in fields {
                    let stored = self.executor.field(&later, field, line)?;
                    let is_same = self.executor.same(&stored, &newer, line)?;
                    self.executor.prove(is_same, OTHER_MEMORY, line);
                    newer = self.executor.field(&self.memory, field, line)?;
                }
            }
            Storage::Ring(ring) => {
                let rings = [
                    &self.executor.field(&later, ring, line)?,
                    &self.executor.field(&self.memory, ring, line)?,
                ];
                if *rings[0] != self.executor.pushed(rings[1], &newer, line)? {
                    let follows = self.executor.follows(rings, Term::TRUE, &newer, line)?;
                    let follows = self.executor.scalar(&follows, Type::Bool, line)?;
                    self.executor.prove(follows, OTHER_MEMORY, line);
                }
            }
        }
        Ok(())
    }

    /// Requires that `step` counts itself, as `skip` does, and changes nothing else but memory.
    fn rest_of_state(&mut self) -> Fallible<()> {
        let line = self.filter.line;
        for (field, _) in self.input.program.structs.get("Monitor").iter().flat_map(|monitor| &monitor.fields)
        {
            let before = self.executor.field(self.run.before("self", line)?, field, line)?;
            let after = self.executor.field(self.run.after("self", line)?, field, line)?;
            match field.as_str() {
                // The shipped code has no ghost memory, and with it the driver only steps.
                "memory" | "ghost" => {}
                "steps" => {
                    let before = self.executor.scalar(&before, U64, line)?;
                    let after = self.executor.scalar(&after, U64, line)?;
                    let next = self.executor.terms.offset(before, 1);
                    self.executor.prove_equal(after, next, OTHER_MEMORY, line);
                }
                "tuning" => {
                    for (before, after) in before.leaves().into_iter().zip(after.leaves()) {
                        self.executor.prove_equal(after, before, OTHER_MEMORY, line);
                    }
                }
                _ if before == after => {}
                _ => return reject(line, format!("a `scan` that leaves `{field}` behind")),
            }
        }
        Ok(())
    }

    fn quiet_unless_marked(&mut self) -> Fallible<()> {
        let line = self.filter.line;
        let mut is_marked = Term::FALSE;
        let mut tested = HashSet::new();
        for formula in &self.filter.marks {
            let marks = self.evaluate(formula, 0, Arithmetic::OfPass)?;
            let marks = self.executor.scalar(&marks, Type::Bool, formula.line)?;
            tested.extend(self.executor.terms.disjuncts(marks));
            is_marked = self.executor.terms.or(is_marked, marks);
        }
        let (Symbol::Flags(alarms), Symbol::FaultSet(faults)) = (
            self.executor.field(&self.run.result, "alarms", line)?,
            self.executor.field(&self.run.result, "faults", line)?,
        ) else {
            return reject(line, "a `mod columns` beside this kind of verdict");
        };
        for ((trigger, _), &alarm) in self.input.analysis.spec.triggers().zip(alarms.iter()) {
            if !tested.contains(&alarm) {
                let is_found = self.executor.terms.implies(alarm, is_marked);
                self.executor.about(trigger, |executor| executor.prove(is_found, MISSED_ALARM, line));
            }
        }
        for &fault in faults.iter() {
            let is_faultless = self.executor.terms.not(fault);
            self.executor.prove(is_faultless, MISSED_FAULT, line);
        }
        Ok(())
    }
}
