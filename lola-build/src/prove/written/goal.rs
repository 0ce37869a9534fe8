//! What must hold for the typed spec to say the same as the statement of one written stream.

use super::core::Core;
use super::expand::{Equation, Statement, Target};
use super::graph::{Access, Graph, Kind, NodeId};
use super::logic::{Outcome, Term, Terms};
use super::meaning::{Meaning, Reader};
use super::pacing::Pacings;
use super::{Obstacle, Stated};
use crate::ir::{PatternKind, Reach, Role, Spec, StreamId, TableId, TemporalOperator};
use crate::plan::Plan;
use std::collections::{BTreeSet, HashMap};

pub struct Goal {
    /// What differs if it does not hold.
    pub what: String,
    /// The table in each of whose instances it must hold.
    pub table: Option<TableId>,
    pub holds: Term,
}

pub struct Comparison<'a> {
    pub spec: &'a Spec,
    pub plan: &'a Plan,
    pub graph: &'a Graph,
    pub pacings: Pacings<'a>,
    pub core: Core<'a>,
}

impl Comparison<'_> {
    /// `parts` are the streams of the typed spec whose faults are those of the written stream.
    pub fn goals(
        &mut self,
        terms: &mut Terms,
        statement: &Statement,
        parts: &[StreamId],
    ) -> Stated<Vec<Goal>> {
        let spec = self.spec;
        let id = statement.id;
        self.check_signal(statement)?;
        self.check_delays(statement)?;
        let dues = statement.clauses.iter().map(|clause| self.pacings.is_due(terms, statement, clause));
        let reader = Reader { dues: dues.collect::<Stated<_>>()?, is_signal: spec.signals.contains_key(&id) };
        let roots = statement
            .equations
            .iter()
            .flat_map(|each| [vec![each.instants, each.value.whole()], each.value.leaves()]);
        let roots = roots.flatten().chain(statement.length.map(|(_, written)| written)).collect();
        let Meaning { outcomes, runs_out, .. } = Meaning::of(spec, self.graph, terms, &reader, roots)?;
        let mut goals = Vec::new();
        let mut same = |terms: &mut Terms, what: &str, table, [written, core]: [Term; 2]| {
            goals.push(Goal { what: what.to_owned(), table, holds: terms.equal(written, core) })
        };
        if spec.is_timed && !reader.is_signal && !matches!(spec[id].role, Role::Trigger(_)) {
            let evals = statement.clauses.iter().zip(&reader.dues).filter(|(clause, _)| clause.is_eval);
            let pacings = [terms.any(evals.map(|(_, &is_due)| is_due)), self.pacings.of_core(terms, id)];
            same(terms, "its pacing", spec[id].table, pacings);
        }
        let mut written_faults = Faults::NONE;
        for equation in &statement.equations {
            let instants = outcomes[&equation.instants];
            let whole = outcomes[&equation.value.whole()];
            let is_reached = terms.and(instants.is_known, instants.value);
            let fault = fault_of(terms, Outcome { value: is_reached, ..instants }, whole);
            written_faults.add(terms, equation.table, fault);
            let clock = terms.and(is_reached, whole.is_known);
            let values = Vec::from_iter(equation.value.leaves().iter().map(|leaf| outcomes[leaf].value));
            for (what, sides) in self.sides(terms, id, equation, clock, &values) {
                same(terms, &what, equation.table, sides);
            }
        }
        let mut core_faults = Faults::NONE;
        let mut timers = Term::FALSE;
        for &part in parts {
            let defined = self.core.definition(terms, part);
            let fault = fault_of(terms, defined.clock, defined.value);
            core_faults.add(terms, spec[part].table, fault);
            timers = terms.or(timers, defined.runs_out);
        }
        same(terms, "where it faults", None, [written_faults.outside_tables, core_faults.outside_tables]);
        same(terms, "where it faults", spec[id].table, [written_faults.in_instance, core_faults.in_instance]);
        same(terms, "which timers it has", None, [runs_out, timers]);
        if let Some((core, written)) = statement.length {
            let lengths = [outcomes[&written].value, self.core.length(terms, core)];
            same(terms, "its duration", None, lengths);
        }
        Ok(goals)
    }

    /// The pairs of terms that must be equal, for the equation with this `clock` and these `values`.
    fn sides(
        &mut self,
        terms: &mut Terms,
        id: StreamId,
        equation: &Equation,
        clock: Term,
        values: &[Term],
    ) -> Vec<(String, [Term; 2])> {
        let spec = self.spec;
        let (head, what) = match equation.target {
            Target::Output(head) => (head, "it"),
            Target::Call(head) => (head, "a function that reads its own past"),
            Target::Stream(head, what) => (head, what),
            Target::Unnamed => return Vec::new(),
            Target::Alarm => {
                let defined = self.core.definition(terms, id);
                let is_assumption = matches!(&spec[id].role, Role::Trigger(trigger) if trigger.is_assumption);
                let fires = if is_assumption { terms.not(defined.value.value) } else { defined.value.value };
                let sides = [terms.and(clock, values[0]), terms.and(defined.clock.value, fires)];
                return vec![("where it raises its alarm".to_owned(), sides)];
            }
        };
        let head_clock = self.core.definition(terms, head).clock.value;
        let mut sides = vec![(format!("where {what} has a value"), [clock, head_clock])];
        for (field, &written) in spec.whole(head).fields.leaves().into_iter().zip(values) {
            let defined = self.core.definition(terms, field);
            let name = if head == id { format!("`{}`", spec[field].name) } else { what.to_owned() };
            if field != head {
                let clocks = [self.core.clock(terms, head), defined.clock.value];
                sides.push((format!("where {name} has a value"), clocks));
            }
            let is_same = terms.equal(written, defined.value.value);
            let is_unit = terms.named(spec, field, None).values == Term::TRUE;
            sides.push((
                format!("the value of {name}"),
                [terms.implies(clock, if is_unit { Term::TRUE } else { is_same }), Term::TRUE],
            ));
        }
        sides
    }

    /// Fails unless the typed spec is right about whether the stream is a signal, and about the streams that it names.
    fn check_signal(&self, statement: &Statement) -> Stated<()> {
        let spec = self.spec;
        let roots = Vec::from_iter(statement.clauses.iter().flat_map(|clause| clause.roots.clone()));
        let mut reads = self.graph.reads(&roots, true);
        reads.retain(|&(_, read, _)| spec[read].owner().is_none() && spec.head(read) != statement.id);
        let names_a_signal = reads.iter().any(|&(access, read, _)| {
            access == Access::Present && spec.signals.contains_key(&spec.head(read))
        });
        let nodes = self.graph.reachable(roots, |node| &self.graph[node].operands);
        let has_timer = nodes.into_iter().any(|node| matches!(self.graph[node].kind, Kind::Timer { .. }));
        let is_signal = spec.is_timed && statement.is_signal.unwrap_or(names_a_signal || has_timer);
        let named = BTreeSet::from_iter(reads.iter().map(|&(_, read, _)| spec.head(read)));
        match spec.signals.get(&statement.id) {
            signal if signal.is_some() != is_signal => Err(Obstacle::Mismatch("whether it is a signal")),
            Some(signal) if named != signal.named.iter().copied().collect() => {
                Err(Obstacle::Mismatch("where it is evaluated"))
            }
            _ => Ok(()),
        }
    }

    /// Fails unless each value arrives as late as the written accesses say. Each cycle looks back, so that has one solution.
    fn check_delays(&self, statement: &Statement) -> Stated<()> {
        use TemporalOperator::{Always, Eventually, Until};
        let Self { spec, plan, graph, .. } = *self;
        let roots =
            statement.equations.iter().flat_map(|equation| [equation.instants, equation.value.whole()]);
        let mut delays: HashMap<NodeId, i64> = HashMap::new();
        for node in graph.reachable(roots.filter(|_| !spec.is_timed), |node| &graph[node].operands) {
            let operands = &graph[node].operands;
            let latest =
                |operands: &[NodeId]| operands.iter().map(|operand| delays[operand]).max().unwrap_or(0);
            let delay = match graph[node].kind {
                Kind::Named(stream) => plan[stream].delay as i64,
                Kind::Unnamed(_) => latest(&operands[1..]),
                Kind::Read(Access::Offset(offset)) => (latest(operands) + offset).max(0),
                Kind::Temporal(Eventually | Always | Until, Reach::Steps(_, upper)) => {
                    latest(operands) + upper as i64
                }
                _ => latest(operands),
            };
            delays.insert(node, delay);
        }
        for equation in statement.equations.iter().filter(|_| !spec.is_timed) {
            let streams = match equation.target {
                Target::Output(head) | Target::Call(head) | Target::Stream(head, _) => {
                    spec.whole(head).fields.leaves()
                }
                Target::Alarm => vec![statement.id],
                Target::Unnamed => Vec::new(),
            };
            let delay = delays[&equation.instants].max(delays[&equation.value.whole()]);
            if streams.into_iter().any(|stream| plan[stream].delay as i64 != delay) {
                return Err(Obstacle::Mismatch("its delay"));
            }
        }
        Ok(())
    }

    /// For each written stream, the streams of the typed spec whose faults are its own. `prove::pattern` takes the rest.
    pub fn parts(&self) -> HashMap<StreamId, Vec<StreamId>> {
        let spec = self.spec;
        let mut left_out = BTreeSet::from_iter(spec.signals.values().map(|signal| signal.evaluated));
        for pattern in &spec.patterns {
            let is_call = !matches!(pattern.kind, PatternKind::Requirement { .. });
            let inner = crate::prove::pattern::inner_streams(spec, pattern).into_iter();
            left_out.extend(inner.filter(|&stream| !is_call || stream != pattern.result));
        }
        let mut parts: HashMap<StreamId, Vec<StreamId>> = HashMap::new();
        for (id, _) in spec.iter().filter(|(id, _)| !left_out.contains(id)) {
            parts.entry(spec.shown_as(id)).or_default().push(id);
        }
        parts
    }
}

/// Where one side of the comparison has a fault.
struct Faults {
    outside_tables: Term,
    in_instance: Term,
}

impl Faults {
    const NONE: Self = Self { outside_tables: Term::FALSE, in_instance: Term::FALSE };

    fn add(&mut self, terms: &mut Terms, table: Option<TableId>, fault: Term) {
        let so_far = if table.is_some() { &mut self.in_instance } else { &mut self.outside_tables };
        *so_far = terms.or(*so_far, fault);
    }
}

/// The fault of a stream: one in its clock, or one in its value where the clock holds.
fn fault_of(terms: &mut Terms, clock: Outcome, value: Outcome) -> Term {
    let in_value = terms.and(clock.value, value.fault);
    terms.or(clock.fault, in_value)
}
