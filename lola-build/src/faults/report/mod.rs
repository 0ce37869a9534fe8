//! Puts findings into words.

mod advice;
mod assertion;
mod copies;
mod guard;
mod naming;
mod nan;
mod summary;
mod table;
mod tunable;

use super::findings::{Answer, Consistency, Findings, Firing, OperationFinding, Truth, Witness};
use super::guess::Earliest;
use super::model::{Site, SiteOrigin, SpecModel};
use super::replay::Replay;
use super::smt::Obstacle;
use crate::diagnostic::{Diagnostic, MOST_SHOWN, Severity, Source, Span, counted};
use crate::ir::{BinaryOp, DURATION_UNITS, Fault, Op, Spec, StreamId, UnaryOp};
use crate::plan::{Analysis, Mission};
use copies::WithCopies;
use lola_core::Time;
use naming::{MOST_NAMED, describe, list};

struct Reporter<'a> {
    model: SpecModel<'a>,
    source: &'a Source,
    mission: Mission,
}

impl Findings {
    /// Errors for what is certain, then warnings for what is undecided, and then notes on NaN.
    pub fn diagnostics(&self, analysis: &Analysis) -> Vec<Diagnostic> {
        let reporter =
            Reporter { model: SpecModel::new(analysis), source: &analysis.source, mission: self.mission };
        let mut diagnostics = Vec::from_iter(reporter.assumptions(&self.assumptions));
        let spec = &analysis.spec;
        let mut undecided = Vec::new();
        for copies in self.operations_with_copies(spec) {
            let operation = copies.first;
            match &operation.answer {
                Answer::Impossible => {}
                // Past those that are shown, a replay each would be wasted.
                Answer::Reachable(_) if diagnostics.len() >= MOST_SHOWN => {
                    diagnostics.push(Diagnostic::error(operation.site.operation.whole.1, "this can fault"));
                }
                Answer::Reachable(witness) => {
                    diagnostics.push(copies.named_in(reporter.reachable(operation, witness), spec))
                }
                &Answer::Undecided { depth, obstacle, earliest } => {
                    undecided.push(
                        copies.named_in(reporter.undecided(operation, depth, obstacle, earliest), spec),
                    );
                }
            }
        }
        for copies in copies::joined(spec, self.triggers.iter().copied(), |&(id, firing)| (id, firing)) {
            let (id, firing) = copies.first;
            diagnostics.extend(reporter.trigger(id, firing).map(|error| copies.named_in(error, spec)));
        }
        for copies in self.assertions_with_copies(spec) {
            let (id, truth) = copies.first;
            let Some(diagnostic) = reporter.assertion(*id, truth) else { continue };
            let kind = if diagnostic.is_error() { &mut diagnostics } else { &mut undecided };
            kind.push(copies.named_in(diagnostic, spec));
        }
        diagnostics.extend(undecided);
        let silenced = copies::joined(spec, &self.silenced, |each| {
            (each.trigger, each.test.map(|test| test.comparison))
        });
        for copies in silenced {
            diagnostics.push(copies.named_in(nan::note(spec, &analysis.source, copies.first), spec));
        }
        diagnostics
    }

    /// The witnesses that get a diagnostic, each with its stream and its place. Of the copies that a `for` makes, that
    /// is the first.
    pub fn witnesses(&self, spec: &Spec) -> Vec<(StreamId, Span, &Witness)> {
        let of_faults = self.operations_with_copies(spec).into_iter().filter_map(|copies| {
            let OperationFinding { site, answer: Answer::Reachable(witness), .. } = copies.first else {
                return None;
            };
            Some((site.stream, site.operation.op_span, witness))
        });
        let of_assertions = self.assertions_with_copies(spec).into_iter().filter_map(|copies| {
            let (id, Truth::False(witness)) = copies.first else { return None };
            Some((*id, spec[*id].span, witness))
        });
        of_faults.chain(of_assertions).collect()
    }

    fn assertions_with_copies(&self, spec: &Spec) -> Vec<WithCopies<&(StreamId, Truth)>> {
        copies::joined(spec, &self.assertions, |(id, truth)| (*id, std::mem::discriminant(truth)))
    }

    fn operations_with_copies(&self, spec: &Spec) -> Vec<WithCopies<&OperationFinding>> {
        copies::joined(spec, &self.operations, |finding| {
            let answer = std::mem::discriminant(&finding.answer);
            (finding.site.stream, (finding.site.as_written(), answer))
        })
    }
}

impl Reporter<'_> {
    fn assumptions(&self, consistency: &Consistency) -> Option<Diagnostic> {
        let spec = self.model.spec;
        let (diagnostic, among) = match consistency {
            Consistency::NoAssumptions | Consistency::NotChecked | Consistency::Hold { .. } => return None,
            Consistency::Contradict { most_steps, among } | Consistency::Limit { most_steps, among } => {
                let span = spec[*among.last()?].span;
                let subject = if among.len() == 1 {
                    "this assumption cannot hold"
                } else {
                    "these assumptions contradict each other"
                };
                let is_limit = matches!(consistency, Consistency::Limit { .. });
                let severity = if is_limit { Severity::Warning } else { Severity::Error };
                let error = match most_steps {
                    0 if spec.is_timed => Diagnostic::error(span, "this assumption can hold at none of its instants")
                        .note("it is never evaluated on a trace that meets all assumptions, so nothing else was checked: a proof would leave those instants out")
                        .help("it must hold wherever it is evaluated, together with the others, also where an access takes its default"),
                    0 => Diagnostic::error(span, subject)
                        .note("no trace meets the assumptions, so nothing else was checked: every proof would be empty")
                        .help("an assumption must hold at every position, also where an offset takes its default"),
                    _ => Diagnostic::new(severity, span, format!("{subject} on a trace of more than {}", steps(*most_steps)))
                        .note("what is called impossible here says nothing about a longer trace")
                        .help("to bound a counter, stop it with `min` or reset it; an `assume` on it only ends the trace"),
                };
                (error, among)
            }
            Consistency::Undecided { steps: found } => {
                let span = spec[*self.model.assumptions.last()?].span;
                let found = match found {
                    _ if spec.is_timed => {
                        "found no trace that meets them and evaluates each again and again".to_owned()
                    }
                    0 => "found no trace that meets them".to_owned(),
                    _ => format!("the longest trace found that meets them has {}", steps(*found as u128)),
                };
                let warning =
                    Diagnostic::warning(span, "undecided: the assumptions may contradict each other")
                        .note(format!("{found}, so what is called impossible here may be an empty promise"))
                        .help("simplify the assumptions, or raise the time limits");
                (warning, &self.model.assumptions)
            }
        };
        let others = among.iter().rev().skip(1).take(MOST_NAMED);
        Some(others.fold(diagnostic, |all, &id| all.also(spec[id].span, "")))
    }

    fn reachable(&self, operation: &OperationFinding, witness: &Witness) -> Diagnostic {
        let site = self.site(operation);
        let spec = self.model.spec;
        let run = Replay::of(&self.model, &witness.trace);
        let Some((_, fault)) = self.model.site_at(site.operation.id).and_then(|id| run.faults.get(&id))
        else {
            return Diagnostic::error(site.operation.whole.1, "this can fault");
        };
        let place = place(witness);
        let operands = self.model.operand_reads(site).collect();
        let subject = table::Subject { stream: site.stream, operands, mark: "fault" };
        let table = table::table(&self.model, &subject, &run, witness);
        let error = Diagnostic::error(
            site.operation.whole.1,
            format!("{} can {}", describe(spec, site.stream), what_goes_wrong(spec, site, Some(fault))),
        )
        .label(match (site.origin, spec.guards.get(&site.operation.id)) {
            (_, Some(guard)) => guard::label(guard, fault, &place),
            (SiteOrigin::Reduction(ty), _) => format!("this does not fit {ty} at {place}"),
            (SiteOrigin::Spawn(_), _) => {
                format!("no room for a new key at {place}, with a capacity of {}", fault.result)
            }
            _ => format!("{} at {place}, which yields {}", self.computation(site, fault), fault.result),
        })
        .note(self.trace_note(witness, &table));
        if !operation.causes.is_empty() {
            return self.blame(error, operation);
        }
        let error = match witness.upstream_faults.as_slice() {
            [] => error,
            others => {
                error.note(format!("on this trace there is also a fault in {}", list(spec, others, "and")))
            }
        };
        advice::advice(&self.model, self.source, site, fault).into_iter().fold(error, Diagnostic::help)
    }

    fn trace_note(&self, witness: &Witness, table: &str) -> String {
        let length = match witness.time {
            Some(_) => counted(witness.trace.events(self.model.spec), "event"),
            None => steps(witness.trace.steps as u128),
        };
        let found = if witness.is_shortest { "" } else { " found" };
        format!("the shortest trace{found} has {length}:\n{table}")
    }

    /// The label for what is undecided, where `outcome` holds of the traces of up to `depth` steps.
    fn no_proof(&self, depth: usize, outcome: &str) -> String {
        match depth {
            0 => "no proof, and no trace found".to_owned(),
            _ if self.model.spec.is_timed => {
                format!("no proof, and {outcome} in the first {}", counted(depth as u128, "instant"))
            }
            _ => format!("no proof, and {outcome} on any trace of up to {}", steps(depth as u128)),
        }
    }

    /// The site of `operation`, with the stream that it really stands in, which may be hidden.
    fn site<'s>(&'s self, operation: &'s OperationFinding) -> &'s Site {
        self.model.site_at(operation.site.operation.id).map_or(&operation.site, |id| self.model.site(id))
    }

    fn blame(&self, diagnostic: Diagnostic, operation: &OperationFinding) -> Diagnostic {
        let causes = list(self.model.spec, &operation.causes, "or");
        diagnostic.help(format!("it faults only where {causes} does too; mend that first"))
    }

    /// The operation with the values that it had.
    fn computation(&self, site: &Site, fault: &Fault) -> String {
        let [a, b] = fault.operands;
        let is_aggregate = matches!(site.origin, SiteOrigin::Window(_) | SiteOrigin::Gather);
        match site.operation.operator.op {
            Op::Unary(_) if is_aggregate => format!("a count of {a}"),
            Op::Binary(_) if is_aggregate => format!("a sum beyond {a}"),
            Op::Binary(op) => format!("{a} {} {b}", op.symbol()),
            Op::Unary(UnaryOp::Neg) => format!("-({a})"),
            Op::Unary(UnaryOp::Abs) => format!("abs({a})"),
            Op::Unary(_) => format!("cast({a})"),
        }
    }

    fn undecided(
        &self,
        operation: &OperationFinding,
        depth: usize,
        obstacle: Option<Obstacle>,
        earliest: Option<Earliest>,
    ) -> Diagnostic {
        let site = self.site(operation);
        let message = format!(
            "undecided: {} may {}",
            describe(self.model.spec, site.stream),
            what_goes_wrong(self.model.spec, site, None)
        );
        let mut warning =
            Diagnostic::warning(site.operation.whole.1, message).label(self.no_proof(depth, "no fault"));
        if let Some(obstacle) = obstacle {
            warning = warning.note(obstacle_note(self.model.spec, obstacle));
        }
        if let Some(earliest) = earliest {
            warning = warning.note(self.earliest_note(earliest.safe_for));
        }
        if !operation.causes.is_empty() {
            return self.blame(warning, operation);
        }
        let Some(earliest) = earliest else {
            return warning.help(advice::for_undecided(&self.model, site));
        };
        advice::for_growth(&self.model, self.source, site, earliest, self.mission)
            .into_iter()
            .fold(warning, Diagnostic::help)
    }

    /// The note on when a fault could first happen, given that it cannot within `safe`.
    fn earliest_note(&self, safe: Mission) -> String {
        let mission = if self.mission.is_endless() {
            String::new()
        } else {
            format!("; the mission is {}", self.mission)
        };
        let Some(count) = safe.steps else {
            let (unit, length) =
                DURATION_UNITS.into_iter().find(|&(_, length)| length <= safe.end()).unwrap_or(("ns", 1));
            let earliest = Time::from_nanos(safe.end().saturating_add(1));
            let rough = safe.end() as f64 / length as f64;
            return format!(
                "it is proved that the earliest time at which it could happen is {earliest}, after about {rough:.1} {unit}{mission}"
            );
        };
        let rough = if count < 1 << 20 {
            String::new()
        } else {
            format!(", after about 2^{} steps", (count as f64).log2().round())
        };
        let counting = if self.model.spec.is_timed { " (each event and each deadline is one)" } else { "" };
        format!(
            "it is proved that the earliest step at which it could happen is step {}{rough}{counting}{mission}",
            u128::from(count) + 1
        )
    }

    fn trigger(&self, id: StreamId, firing: Firing) -> Option<Diagnostic> {
        let stream = &self.model.spec[id];
        let is_timed = self.model.spec.is_timed;
        let is_requirement = stream.is_requirement();
        let (verdict, label) = match firing {
            Firing::Never if is_requirement => ("can never be violated", "no trace raises its alarm"),
            Firing::Always if is_requirement => ("is always violated", "violated wherever it is evaluated"),
            Firing::Never if stream.table.is_some() => ("can never fire", "in no instance"),
            Firing::Never if is_timed => ("can never fire", "false wherever it is evaluated"),
            Firing::Always if is_timed => ("always fires", "true wherever it is evaluated"),
            Firing::Never => ("can never fire", "false at every position"),
            Firing::Always => ("always fires", "true at every position"),
            Firing::Sometimes | Firing::Undecided => return None,
        };
        let subject = naming::subject(self.model.spec, id);
        let proviso = proviso(self.model.spec);
        let condition = stream.expr.as_ref().filter(|_| stream.table.is_none() && !is_requirement);
        let span = condition.map_or(stream.span, |expr| expr.span);
        Some(Diagnostic::error(span, format!("{subject} {verdict}{proviso}")).label(label))
    }
}

/// The words that limit a finding to the traces that the spec assumes.
fn proviso(spec: &Spec) -> &'static str {
    let has_assumptions = spec.triggers().any(|(_, trigger)| trigger.is_assumption);
    if has_assumptions { " while the assumptions hold" } else { "" }
}

fn obstacle_note(spec: &Spec, obstacle: Obstacle) -> &'static str {
    match obstacle {
        Obstacle::QuestionTimedOut => {
            "the solver ran out of time; see `--timeout` or `Config::solver_timeout`"
        }
        Obstacle::RunTimedOut => {
            "the whole run was out of time; see `--time-limit` or `Config::solver_timeout`"
        }
        Obstacle::SolverGaveUp => "the solver answered `unknown`",
        Obstacle::SolverFailed => "the solver failed",
        Obstacle::Inexact if !spec.tables.is_empty() => {
            "the solver's trace did not replay: it follows one instance of each stream, and knows only ranges for the others"
        }
        Obstacle::Inexact => {
            "the solver's trace did not replay: it knows only a range for `sin`, `exp`, `**`, long windows and their like, and sees only part of a very large spec"
        }
    }
}

/// Where in its trace a witness has what it shows.
fn place(witness: &Witness) -> String {
    witness
        .time
        .map_or_else(|| format!("position {}", witness.position), |nanos| Time::from_nanos(nanos).to_string())
}

/// What goes wrong, as a verb. Without a `fault` at hand, it names all that can.
fn what_goes_wrong(spec: &Spec, site: &Site, fault: Option<&Fault>) -> String {
    if let Some(guard) = spec.guards.get(&site.operation.id) {
        return guard::what_goes_wrong(guard);
    }
    if let SiteOrigin::Reduction(ty) = site.origin {
        return format!("overflow {ty}");
    }
    let ty = site.operation.operator.result;
    let by_zero = fault.map(|fault| fault.operands[1].as_int() == Some(0));
    match (site.operation.operator.op, by_zero) {
        _ if matches!(site.origin, SiteOrigin::Spawn(_)) => "run out of instances".into(),
        (Op::Binary(BinaryOp::Div), None) if site.ty.is_signed() => {
            format!("divide by zero or overflow {ty}")
        }
        (Op::Binary(BinaryOp::Div | BinaryOp::Rem), None | Some(true)) => "divide by zero".into(),
        (Op::Binary(BinaryOp::Shl | BinaryOp::Shr), _) => {
            format!("shift by a count outside 0 to {}", site.ty.bits() - 1)
        }
        (Op::Unary(UnaryOp::Cast), _) if site.origin == SiteOrigin::Written => {
            format!("cast a value that {ty} does not hold")
        }
        _ => format!("overflow {ty}"),
    }
}

fn steps(count: u128) -> String {
    counted(count, "step")
}
