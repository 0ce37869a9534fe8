//! Checks that each access of a timed spec suits the pacings of its reader and of its stream.

use super::conjunct::Shapes;
use super::filter::Filter;
use super::life::parameters_in;
use super::{Pace, Pacings, accesses, any_of, is_own_key, is_synchronous, too_many_groups};
use crate::check::uses::Uses;
use crate::desugar::{
    Access, Aggregate, Clause, ClausePart, DeclarationKind, Desugared, Expr, Lifecycle, Owner, Reach,
    WrittenAs,
};
use crate::diagnostic::{Diagnostic, Lint, clip, counted, quoted};
use crate::ir::{Pacing, StreamId};
use std::collections::BTreeMap;
use std::mem::discriminant;

struct Verifier<'a> {
    desugared: &'a Desugared,
    pacings: &'a Pacings,
    /// As [`Pacings::of_clauses`].
    filters: &'a [Vec<Filter>],
    shapes: &'a Shapes<'a>,
    names: BTreeMap<StreamId, &'a str>,
}

/// The clause in which an access stands.
#[derive(Clone, Copy)]
struct Reader<'a> {
    kind: &'a DeclarationKind,
    /// The declaration in whose instances it is evaluated.
    home: Option<usize>,
    /// The written declaration in whose `eval` or `close` it stands.
    root: Option<usize>,
    is_mirror: bool,
    clause: &'a Clause,
    pace: &'a Pace,
    filter: &'a Filter,
    /// For an operand in a filter, the declaration with that filter.
    filtered: Option<usize>,
}

pub fn verify(
    desugared: &Desugared,
    uses: &Uses,
    (pacings, shapes, filters): (&Pacings, &Shapes, &[Vec<Filter>]),
    diagnostics: &mut Vec<Diagnostic>,
) {
    let streams =
        desugared.declarations.iter().enumerate().filter(|(index, _)| uses.stream(*index).is_some());
    let names = streams
        .clone()
        .filter_map(|(index, stream)| Some((uses.stream(index)?, stream.name.as_ref()?.text.as_str())))
        .collect();
    let verifier = Verifier { desugared, pacings, filters, shapes, names };
    for (index, declaration) in streams {
        diagnostics.extend(verifier.clauses(index));
        let root = Some(desugared.root(index)).filter(|_| !desugared.is_in_spawn(index));
        let is_mirror = declaration.written_as == WrittenAs::Mirror;
        let facts = pacings.of_clauses[index].iter().zip(&verifier.filters[index]);
        for (clause, (pace, filter)) in declaration.clauses.iter().zip(facts) {
            let reader = match declaration.owner() {
                // A part of a filter is evaluated whether or not that holds.
                Some(Owner { declaration, clause, part }) => Reader {
                    kind: &desugared.declarations[declaration].kind,
                    home: desugared.home(index),
                    root,
                    is_mirror,
                    clause: &desugared.declarations[declaration].clauses[clause],
                    pace,
                    filter: if part == ClausePart::Filter {
                        filter
                    } else {
                        &verifier.filters[declaration][clause]
                    },
                    filtered: (part == ClausePart::Filter).then_some(declaration),
                },
                None => Reader {
                    kind: &declaration.kind,
                    home: desugared.home(index),
                    root,
                    is_mirror,
                    clause,
                    pace,
                    filter,
                    filtered: None,
                },
            };
            diagnostics.extend(accesses(uses, clause).into_iter().filter_map(|(expr, target)| {
                verifier.access(reader, expr, target).or_else(|| verifier.capacity(reader, expr, target))
            }));
        }
    }
}

impl Verifier<'_> {
    fn shown(&self, pacing: &Pacing) -> String {
        format!("`{}`", clip(&pacing.written(|id: StreamId| self.names[&id]), 100))
    }

    fn clauses(&self, index: usize) -> Option<Diagnostic> {
        let (declaration, paces) = (&self.desugared.declarations[index], &self.pacings.of_clauses[index]);
        let pacings: Vec<Pacing> = paces.iter().map(Pace::pacing).collect::<Option<_>>()?;
        let Some(odd) = pacings.iter().position(|pacing| discriminant(pacing) != discriminant(&pacings[0]))
        else {
            return any_of(paces).is_none().then(|| Diagnostic::error(declaration.span, too_many_groups()));
        };
        let error = Diagnostic::error(
            declaration.clauses[odd].span,
            match pacings[odd].is_periodic() == pacings[0].is_periodic() {
                true => "a stream cannot mix clauses for local and for global periods",
                false => "a stream cannot mix clauses for events and for periods",
            },
        )
        .label(format!("this is paced {}", self.shown(&pacings[odd])))
        .also(declaration.clauses[0].span, format!("this is paced {}", self.shown(&pacings[0])));
        Some(error.help("make two streams, and let one read the other with `.hold(or: …)`"))
    }

    fn access(&self, reader: Reader, expr: &Expr, target: usize) -> Option<Diagnostic> {
        let name = &expr.reference()?.name.text;
        let access = expr.as_read().map_or(Access::Offset(0), |read| read.access);
        let (own, theirs) = (reader.pace.pacing()?, self.pacings.of_stream(target)?);
        let table = self.desugared.lifecycles.get(&target);
        let key = if table.is_some_and(|table| !table.key.is_empty()) { "(…)" } else { "" };
        let hold = format!("read its latest value with `{}{key}.hold(or: …)`", clip(name, 60));
        if let Some(error) =
            table.and_then(|table| self.instance(reader, expr, access, (name, target, table)))
        {
            return Some(if access.is_synchronous() { error.help(hold) } else { error });
        }
        let ending = self.desugared.endings.get(&target).filter(|_| access.is_synchronous());
        if let Some(&close) = ending
            && !reader.root.is_some_and(|root| {
                self.desugared.endings.get(&root).is_some_and(|&own| self.entails(close, own))
            })
        {
            let error = Diagnostic::error(
                expr.span,
                format!("{} may be closed when this is evaluated", quoted(name)),
            );
            let error =
                error.also(self.desugared.declarations[close].span, "the reader does not close with this");
            let own = reader.root.and_then(|root| self.desugared.endings.get(&root)).copied();
            let error = self.missed_close(close, own).into_iter().fold(error, Diagnostic::note);
            return Some(error.help(hold));
        }
        let is_mirrored =
            reader.is_mirror && reader.clause.value.as_ref().is_some_and(|value| value.id == expr.id);
        let is_in_close = matches!(reader.kind, DeclarationKind::Close(_));
        let (message, help) = match access {
            Access::Window(window) if matches!(window.reach, Reach::Nanos(_)) && !own.is_periodic() => (
                "a window over time needs a reader with a period".to_owned(),
                "pace the reader as in `@10Hz`, or take a number of values with `over_discrete`".to_owned(),
            ),
            Access::Get
            | Access::IsFresh
            | Access::Window(Aggregate { reach: Reach::Instances { is_fresh_only: true }, .. })
                if own.is_periodic() != theirs.is_periodic() =>
            {
                let all = "take the latest value of each instance with `over_instances: all`";
                let help = if matches!(access, Access::Window(_)) { all.to_owned() } else { hold };
                (format!("{} never has a value at the instants of this stream", quoted(name)), help)
            }
            // A filter may read its own stream's past, in its operands too.
            _ if !access.is_synchronous() || reader.filtered == Some(target) => return None,
            // It then applies only where the instance has a value.
            _ if is_in_close
                && (table.is_some() || ending.is_some())
                && own.is_periodic() == theirs.is_periodic() =>
            {
                return None;
            }
            _ if !self.covers(reader.pace, target, |_| true) => {
                (format!("{} may have no value when this is evaluated", quoted(name)), hold)
            }
            _ if !is_mirrored && !self.follows(reader.pace, reader.filter, target) => {
                let missing =
                    self.filters[target].iter().find_map(|filter| filter.missing(reader.filter, &[]))?;
                let error = Diagnostic::error(
                    expr.span,
                    format!("{} has a filter that this stream lacks", quoted(name)),
                );
                let error = error
                    .label("it may have no value here")
                    .also(missing, "it has a value only where this holds");
                let repeat = match reader.kind {
                    _ if reader.filtered.is_some() => {
                        "this operand is evaluated whether or not the rest holds, so "
                    }
                    DeclarationKind::Trigger { is_assumption: true, .. } => "",
                    DeclarationKind::Trigger { .. } => "join that condition to the trigger's with `&&`, or ",
                    _ => "repeat that condition after `when`, or ",
                };
                return Some(error.help(format!("{repeat}{hold}")));
            }
            _ => return None,
        };
        let how = if reader.clause.pacing.is_some() { "" } else { ", as inferred from what it reads" };
        let error = Diagnostic::error(expr.span, message).label(format!(
            "{} is paced {}",
            quoted(name),
            self.shown(&theirs)
        ));
        Some(error.note(format!("the reader is paced {}{how}", self.shown(&own))).help(help))
    }

    /// What is wrong with the instance that an access names.
    fn instance(
        &self,
        reader: Reader,
        expr: &Expr,
        access: Access,
        (name, target, table): (&str, usize, &Lifecycle),
    ) -> Option<Diagnostic> {
        let own = reader.home.and_then(|home| self.desugared.lifecycles.get(&home));
        let key = parameters_in(expr).filter(|_| own.is_some());
        let has_own_key = key.is_some() && (reader.home != Some(target) || is_own_key(expr, table.key.len()));
        let is_over_time = matches!(access, Access::Window(Aggregate { reach: Reach::Nanos(_), .. }));
        if is_over_time && matches!(reader.pace, Pace::Local(_)) && !has_own_key && !table.key.is_empty() {
            let error =
                Diagnostic::error(expr.span, "from a local clock, a window takes only the reader's own key");
            return Some(
                error.help("the window starts at the reader's spawn; with `@Global(…)` it may take any key"),
            );
        } else if !access.is_synchronous() {
            return None;
        }
        let error = Diagnostic::error(
            expr.span,
            format!("{} may have no such instance when this is evaluated", quoted(name)),
        );
        let spawn = self.desugared.declarations[table.spawn].span;
        let Some((home, own)) = reader.home.zip(own) else {
            return Some(error.also(spawn, "it has only the instances that this makes"));
        };
        let ([ours, theirs], is_local) =
            ([home, target].map(|index| self.shapes.key(index)), |pace: &Pace| {
                matches!(pace, Pace::Local(_))
            });
        // Local clocks agree only if the two instances come and go together.
        let needs_twin = is_local(reader.pace)
            || table.close.is_some_and(|close| self.pacings.of_clauses[close].iter().any(is_local));
        let is_twin = || self.outlives(own, table) && ours.iter().all(|parameter| theirs.contains(parameter));
        let is_alike = self.pacings.lives.get(&home) == self.pacings.lives.get(&target);
        if !is_alike && (!self.outlives(table, own) || (needs_twin && !is_twin())) {
            let error = error.also(spawn, "its `spawn` or its `close` differs from the reader's");
            let missed = table.close.and_then(|close| self.missed_close(close, own.close));
            return Some(missed.into_iter().fold(error, Diagnostic::note));
        }
        let is_spawned_alike =
            key.is_some_and(|key| key.iter().map(|&index| ours.get(index)).eq(theirs.iter().map(Some)));
        (!has_own_key || !is_spawned_alike).then(|| error.label("this is not the reader's own key"))
    }

    /// The note for a reader whose `close` is not even evaluated at each instant of `theirs`, whatever its condition.
    fn missed_close(&self, theirs: usize, own: Option<usize>) -> Option<String> {
        let own = own.filter(|&own| {
            !self.pacings.of_clauses[theirs].iter().all(|pace| self.covers(pace, own, |_| true))
        })?;
        let [theirs, own] = [theirs, own].map(|close| Some(self.shown(&self.pacings.of_stream(close)?)));
        Some(format!("that `close` is paced {}, but the reader's is evaluated only {}", theirs?, own?))
    }

    /// Whether `long` spawns whenever `short` does, and closes only with it.
    fn outlives(&self, long: &Lifecycle, short: &Lifecycle) -> bool {
        self.entails(short.spawn, long.spawn)
            && long.close.is_none_or(|close| short.close.is_some_and(|own| self.entails(close, own)))
    }

    /// Whether the `spawn` or `close` that is the declaration `then` applies wherever `given` does.
    fn entails(&self, given: usize, then: usize) -> bool {
        let mut clauses = self.pacings.of_clauses[given].iter().zip(&self.filters[given]);
        given == then || clauses.all(|(pace, filter)| self.follows(pace, filter, then))
    }

    /// Whether some clause of `target` applies wherever `pace` and `known` hold.
    fn follows(&self, pace: &Pace, known: &Filter, target: usize) -> bool {
        known.suffices(|case| self.covers(pace, target, |filter| filter.missing(known, case).is_none()))
    }

    /// The warning for a synchronous access between two tables of which one can be full before the other.
    fn capacity(&self, reader: Reader, expr: &Expr, target: usize) -> Option<Diagnostic> {
        let [own, theirs] = [reader.home?, target].map(|index| self.desugared.lifecycles.get(&index));
        let (own, theirs) = (own?.capacity, theirs?.capacity);
        let name = quoted(&self.desugared.declarations[target].name.as_ref()?.text);
        (own != theirs && !self.shapes.key(target).is_empty() && is_synchronous(expr)).then(|| {
            let message =
                format!("{name} has room for {}, but this stream for {own}", counted(theirs, "instance"));
            Lint::UnevenCapacity
                .warning(expr.span, message)
                .label("once a table is full, this instance may be missing")
                .note("the clause then does not apply, and an offset in `eval` takes its default")
                .help(format!("give both `#[capacity=\"{}\"]`", own.max(theirs)))
        })
    }

    /// Whether, at each instant of `pace`, some clause of `target` is due whose filter is accepted.
    fn covers(&self, pace: &Pace, target: usize, accepts: impl Fn(&Filter) -> bool) -> bool {
        let clauses = self.pacings.of_clauses[target].iter().zip(&self.filters[target]);
        match (pace, any_of(clauses.filter(|(_, filter)| accepts(filter)).map(|(pace, _)| pace))) {
            (Pace::Events(own), Some(Pacing::Events(theirs))) => own.implies(&theirs),
            (Pace::Period(own), Some(Pacing::Periods(theirs)))
            | (Pace::Local(own), Some(Pacing::Local(theirs))) => {
                theirs.iter().any(|&period| own.is_multiple_of(period))
            }
            _ => false,
        }
    }
}
