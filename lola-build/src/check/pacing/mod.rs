//! The pacing of each clause of a timed spec: as written, or inferred from what it reads synchronously.

mod conjunct;
mod filter;
mod life;
mod verify;

pub use conjunct::conjuncts;
pub use life::{Instance, is_own_key};

use super::uses::Uses;
use crate::desugar::{Clause, ClausePart, DeclarationKind, Desugared, Expr, ExprKind, Owner, Reference};
use crate::diagnostic::{Diagnostic, Span, quoted};
use crate::ir::{Activation, BinaryOp, Pacing, Period};
use crate::syntax;
use std::collections::{HashMap, VecDeque};

/// The pacing of one clause.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Pace {
    Events(Activation),
    Period(Period),
    /// It counts from the spawn of each instance.
    Local(Period),
    /// An error is reported.
    Broken,
}

pub struct Pacings {
    /// By declaration and clause. An input has one, and a constant none.
    pub of_clauses: Vec<Vec<Pace>>,
    /// For each declaration with a `spawn`, a number that it shares with those that spawn and close alike.
    pub lives: HashMap<usize, usize>,
    /// The declarations whose instances a part of a clause reads synchronously, though they may have no value there.
    pub uncertain: HashMap<Owner, Vec<Instance>>,
}

impl Pace {
    pub fn is_periodic(&self) -> bool {
        matches!(self, Self::Period(_) | Self::Local(_))
    }

    pub fn pacing(&self) -> Option<Pacing> {
        match self {
            Self::Events(activation) => Some(Pacing::Events(activation.clone())),
            Self::Period(period) => Some(Pacing::Periods([*period].into())),
            Self::Local(period) => Some(Pacing::Local([*period].into())),
            Self::Broken => None,
        }
    }
}

impl Pacings {
    /// The instants of any of a stream's clauses. `None` after an error.
    pub fn of_stream(&self, declaration: usize) -> Option<Pacing> {
        any_of(&self.of_clauses[declaration])
    }

    pub fn is_periodic(&self, declaration: usize) -> bool {
        self.of_clauses[declaration].first().is_some_and(Pace::is_periodic)
    }
}

fn any_of<'a>(paces: impl IntoIterator<Item = &'a Pace>) -> Option<Pacing> {
    let mut paces = paces.into_iter();
    let first = paces.next()?.pacing()?;
    paces.try_fold(first, |all, pace| match (all, pace) {
        (Pacing::Events(all), Pace::Events(more)) => all.or(more).map(Pacing::Events),
        (Pacing::Periods(all), Pace::Period(more)) => Some(Pacing::Periods(&all | &[*more].into())),
        (Pacing::Local(all), Pace::Local(more)) => Some(Pacing::Local(&all | &[*more].into())),
        _ => None,
    })
}

/// Each access in `clause` to a stream that is not hidden, with that stream's declaration.
pub fn accesses<'a>(uses: &Uses, clause: &'a Clause) -> Vec<(&'a Expr, usize)> {
    let mut all = Vec::new();
    for expr in clause.expressions() {
        expr.walk(&mut |inner| {
            all.extend(
                uses.target(inner)
                    .filter(|&target| uses.is_written_stream(target))
                    .map(|target| (inner, target)),
            )
        });
    }
    all
}

pub fn is_synchronous(expr: &Expr) -> bool {
    expr.as_read().is_none_or(|read| read.access.is_synchronous())
}

pub fn infer(desugared: &Desugared, uses: &Uses, diagnostics: &mut Vec<Diagnostic>) -> Pacings {
    // `None` while nothing is known, which ends as every event.
    let mut paces: Vec<Vec<Option<Pace>>> = Vec::new();
    let mut readers = vec![Vec::new(); desugared.declarations.len()];
    for (index, declaration) in desugared.declarations.iter().enumerate() {
        paces.push(match (&declaration.kind, uses.stream(index)) {
            (_, None) => Vec::new(),
            (DeclarationKind::Input, Some(id)) => vec![Some(Pace::Events(Activation::of(id)))],
            _ => declaration
                .clauses
                .iter()
                .map(|clause| {
                    Some(written(
                        desugared,
                        uses,
                        clause.pacing.as_ref()?,
                        desugared.home(index).is_some(),
                        diagnostics,
                    ))
                })
                .collect(),
        });
        for (own, clause) in declaration.clauses.iter().enumerate().filter(|_| uses.stream(index).is_some()) {
            // A hidden stream has its owner's pacing, and what it reads counts for that.
            let (index, number) =
                declaration.owner().map_or((index, own), |owner| (owner.declaration, owner.clause));
            if desugared.declarations[index].clauses[number].pacing.is_some() {
                continue;
            }
            let read = accesses(uses, clause).into_iter().filter(|(expr, _)| is_synchronous(expr));
            read.for_each(|(expr, target)| readers[target].push((index, number, expr.span)));
            // What an unknown name would have paced is unknown too.
            if clause.expressions().any(|expr| uses.has_errors(expr)) {
                paces[index][number] = Some(Pace::Broken);
            }
        }
    }
    let mut queue: VecDeque<usize> = uses.order.iter().copied().collect();
    let mut is_queued = vec![true; paces.len()];
    while let Some(index) = queue.pop_front() {
        is_queued[index] = false;
        let Some(offered) = offered(&paces[index]) else { continue };
        for &(reader, number, span) in &readers[index] {
            let narrowed = Some(both(paces[reader][number].as_ref(), &offered, span, diagnostics));
            if narrowed != paces[reader][number] {
                paces[reader][number] = narrowed;
                queue.extend(Some(reader).filter(|_| !std::mem::replace(&mut is_queued[reader], true)));
            }
        }
    }
    for (index, declaration) in desugared.declarations.iter().enumerate() {
        if let Some(owner) = declaration.owner() {
            paces[index] = vec![paces[owner.declaration][owner.clause].clone()];
        }
    }
    let every_event = || Pace::Events(Activation::default());
    let settle = |clauses: Vec<Option<Pace>>| {
        clauses.into_iter().map(|pace| pace.unwrap_or_else(every_event)).collect()
    };
    let of_clauses: Vec<Vec<Pace>> = paces.into_iter().map(settle).collect();
    let mut pacings = Pacings { lives: HashMap::new(), uncertain: HashMap::new(), of_clauses };
    let shapes = conjunct::Shapes::new(desugared, &pacings);
    let filters = filter::filters(desugared, uses, &shapes);
    pacings.lives = life::numbers(desugared, &pacings, &shapes);
    pacings.uncertain = life::uncertain(desugared, uses, &pacings.lives);
    for &(mirror, target) in &filters.narrowed_mirrors {
        let key = (0..shapes.key(target).len()).collect();
        let before_filter = Owner { declaration: mirror, clause: 0, part: ClausePart::Filter };
        pacings.uncertain.entry(before_filter).or_default().push(Instance { declaration: target, key });
    }
    verify::verify(desugared, uses, (&pacings, &shapes, &filters.of_clauses), diagnostics);
    pacings
}

/// What a stream with these clauses asks of its synchronous readers.
fn offered(clauses: &[Option<Pace>]) -> Option<Pace> {
    clauses.iter().flatten().next()?;
    match any_of(clauses.iter().flatten()) {
        Some(Pacing::Periods(periods)) => {
            periods.into_iter().reduce(|a, b| a.lcm(b).unwrap_or(a)).map(Pace::Period)
        }
        Some(Pacing::Local(periods)) => {
            periods.into_iter().reduce(|a, b| a.lcm(b).unwrap_or(a)).map(Pace::Local)
        }
        Some(Pacing::Events(activation)) => (!clauses.contains(&None)).then_some(Pace::Events(activation)),
        None => Some(Pace::Broken),
    }
}

/// The instants of both. Of events and a period it keeps the first, and `verify` blames the other access.
fn both(known: Option<&Pace>, offered: &Pace, span: Span, diagnostics: &mut Vec<Diagnostic>) -> Pace {
    let (joined, message) = match (known, offered) {
        (None, _) | (_, Pace::Broken) => return offered.clone(),
        (Some(Pace::Events(own)), Pace::Events(other)) => {
            (own.clone().and(other).map(Pace::Events), too_many_groups())
        }
        (Some(Pace::Period(own)), Pace::Period(other)) | (Some(Pace::Local(own)), Pace::Local(other)) => (
            own.lcm(*other).map(if let Pace::Local(_) = offered { Pace::Local } else { Pace::Period }),
            format!("the periods {own} and {other} never meet within 584 years"),
        ),
        (Some(own), _) => return own.clone(),
    };
    joined.unwrap_or_else(|| {
        diagnostics.push(
            Diagnostic::error(span, message)
                .help("give the stream a pacing with `@`, and read this with `.hold(or: …)`"),
        );
        Pace::Broken
    })
}

fn too_many_groups() -> String {
    format!("this pacing is past the limit of {} conditions on an event", Activation::MOST_GROUPS)
}

fn written(
    desugared: &Desugared,
    uses: &Uses,
    pacing: &syntax::Pacing<Expr>,
    is_in_instance: bool,
    diagnostics: &mut Vec<Diagnostic>,
) -> Pace {
    match pacing {
        syntax::Pacing::Period(period) | syntax::Pacing::Local(period, _) if is_in_instance => {
            Pace::Local(*period)
        }
        syntax::Pacing::Period(period) | syntax::Pacing::Global(period) => Pace::Period(*period),
        syntax::Pacing::Local(_, span) => {
            let error =
                Diagnostic::error(*span, "a local period counts from a spawn, and there is none before this");
            diagnostics.push(error.help(
                "it stands in the `eval` or `close` of a stream with a `spawn`; here leave out `Local`",
            ));
            Pace::Broken
        }
        syntax::Pacing::Events(inputs) => {
            activation(desugared, uses, inputs, diagnostics).map_or(Pace::Broken, Pace::Events)
        }
    }
}

fn activation(
    desugared: &Desugared,
    uses: &Uses,
    inputs: &Expr,
    diagnostics: &mut Vec<Diagnostic>,
) -> Option<Activation> {
    match &inputs.kind {
        ExprKind::Broken(_) => None,
        ExprKind::Name(Reference { name, .. }) => {
            let target = uses.target(inputs)?;
            if desugared.declarations[target].kind == DeclarationKind::Input {
                return uses.stream(target).map(Activation::of);
            }
            let error = Diagnostic::error(
                name.span,
                format!("a pacing names inputs, but {} is no input", quoted(&name.text)),
            );
            diagnostics.push(error.help(
                "name the inputs that it comes from, or leave out the `@` and read it by its plain name",
            ));
            None
        }
        ExprKind::Chain(first, links) => {
            links.iter().try_fold(activation(desugared, uses, first, diagnostics)?, |all, link| {
                let more = activation(desugared, uses, &link.operand, diagnostics)?;
                let joined = if link.op == BinaryOp::And { all.and(&more) } else { all.or(&more) };
                diagnostics
                    .extend(joined.is_none().then(|| Diagnostic::error(inputs.span, too_many_groups())));
                joined
            })
        }
        _ => Some(Activation::default()),
    }
}
