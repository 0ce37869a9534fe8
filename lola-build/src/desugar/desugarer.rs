//! The state of desugaring: it numbers nodes, adds hidden streams, and keeps both within their limits.

use super::construct::TypeKind;
use super::order::Progress;
use super::outline::Outline;
use super::shape::Shape;
use super::survey::Survey;
use super::tree::{
    Clause, Declaration, DeclarationId, DeclarationKind, Desugared, Expr, ExprKind, Instances, NodeId, Owner,
    Reference,
};
use crate::diagnostic::{Diagnostic, Source, Span, Suggester, clip, limits};
use crate::resolve::{DefinitionId, Names};
use crate::syntax::{ClauseKind, Name};
use std::collections::{HashMap, HashSet};

/// Each turn of a `for` copies a description.
const MOST_DESCRIBED_CHARS: usize = 4000;

/// The spec has grown past a limit, which is reported. Any other error leaves a stand-in, and the work goes on.
pub struct PastLimit;

pub type Limited<T> = Result<T, PastLimit>;

pub struct Desugarer<'a> {
    pub output: Desugared,
    pub names: &'a Names<'a>,
    pub survey: &'a Survey<'a>,
    pub outlines: &'a [Outline<'a>],
    pub source: &'a mut Source,
    pub diagnostics: &'a mut Vec<Diagnostic>,
    pub suggester: Suggester,
    /// The declaration of each stream and constant, unless it was dropped for an error.
    pub declared: HashMap<DefinitionId, DeclarationId>,
    /// The functions that are called.
    pub called: HashSet<DefinitionId>,
    /// How far each written declaration is.
    pub progress: Vec<Progress>,
    pub shapes: HashMap<DeclarationId, Shape>,
    /// The value of each constant that was tried as a whole number.
    pub integers: HashMap<DeclarationId, Option<i128>>,
    /// The structs and the enums. One that is still being read is `None`.
    pub types: HashMap<DefinitionId, Option<TypeKind>>,
    /// The variable of each `for` around the current declaration, with its value.
    pub indices: Vec<(DefinitionId, i128)>,
    /// Where the current expression stands. It is `None` in a constant.
    pub owner: Option<Owner>,
    /// The filter of the current clause, once it is desugared.
    pub filter: Option<Expr>,
    /// Whether the current expression lies in the condition after a `where:`.
    pub is_in_where: bool,
    /// Whether it lies in the body of a generator that becomes a loop.
    pub is_in_sweep: bool,
    /// How many calls of functions, and other copies, lie around the current expression.
    pub copies: usize,
    /// The nodes that were made inside copies.
    added: usize,
    pub depth: usize,
}

impl<'a> Desugarer<'a> {
    pub fn new(
        mut output: Desugared,
        outlines: &'a [Outline<'a>],
        survey: &'a Survey<'a>,
        source: &'a mut Source,
        diagnostics: &'a mut Vec<Diagnostic>,
    ) -> Self {
        let names = survey.names;
        let mut declared = HashMap::new();
        for outline in outlines {
            declared.extend(outline.name.and_then(|name| Some((names.of(name)?, output.declarations.len()))));
            output.declarations.push(Declaration {
                written_as: outline.written_as,
                has_eval: outline.clauses.iter().any(|clause| clause.kind == ClauseKind::Eval),
                is_written_signal: outline.is_written_signal,
                is_assertion: outline.is_assertion,
                label: outline.label.clone(),
                description: outline.description.map(|text| clip(text, MOST_DESCRIBED_CHARS).to_string()),
                ..Declaration::new(outline.kind.clone(), outline.name.cloned(), outline.span)
            });
        }
        Self {
            output,
            names,
            survey,
            outlines,
            source,
            diagnostics,
            suggester: Suggester::default(),
            declared,
            called: HashSet::new(),
            progress: vec![Progress::Waiting; outlines.len()],
            shapes: HashMap::new(),
            integers: HashMap::new(),
            types: HashMap::new(),
            indices: Vec::new(),
            owner: None,
            filter: None,
            is_in_where: false,
            is_in_sweep: false,
            copies: 0,
            added: 0,
            depth: 0,
        }
    }

    pub fn id(&mut self) -> NodeId {
        self.added += usize::from(self.copies > 0);
        self.output.nodes += 1;
        self.output.nodes - 1
    }

    pub fn node(&mut self, kind: ExprKind, span: Span) -> Expr {
        Expr { id: self.id(), kind, span }
    }

    /// Reports `error`, and gives what stands for the expression in later stages.
    pub fn stand_in(&mut self, error: Diagnostic) -> ExprKind {
        self.diagnostics.push(error);
        ExprKind::Broken(Vec::new())
    }

    /// Does `work` one level deeper in the tree, at `span`.
    pub fn nested<T>(&mut self, span: Span, work: impl FnOnce(&mut Self) -> Limited<T>) -> Limited<T> {
        if self.added > limits::EXPANSION {
            return Err(self.past_limit(span, "500,000 operators and operands"));
        } else if self.copies > 0 && (self.depth > limits::EXPANDED_DEPTH || self.copies > limits::NESTING) {
            use limits::{EXPANDED_DEPTH, NESTING};
            let limit = format!("{NESTING} nested calls, or of {EXPANDED_DEPTH} levels of operators");
            return Err(self.past_limit(span, &limit));
        }
        self.depth += 1;
        let result = work(self);
        self.depth -= 1;
        result
    }

    /// Does `work` that repeats written text, so that its nodes count toward the limit on expansion.
    pub fn copying<T>(&mut self, work: impl FnOnce(&mut Self) -> Limited<T>) -> Limited<T> {
        self.copies += 1;
        let result = work(self);
        self.copies -= 1;
        result
    }

    /// Gives each node of `expr` a new number. A clone needs that, and so does what an `ExprWriter` has made.
    pub fn numbered(&mut self, mut expr: Expr) -> Limited<Expr> {
        self.renumber(&mut expr)?;
        Ok(expr)
    }

    fn renumber(&mut self, expr: &mut Expr) -> Limited<()> {
        if self.is_in_where
            && let Some(Instances::Where(condition)) = expr.as_read().map(|read| &read.instances)
        {
            expr.kind = self.stand_in(nested_where(condition.span));
        }
        self.nested(expr.span, |this| expr.parts_mut().into_iter().try_for_each(|part| this.renumber(part)))?;
        if let ExprKind::Chain(_, links) = &mut expr.kind {
            links.iter_mut().for_each(|link| link.id = self.id());
        }
        expr.id = self.id();
        Ok(())
    }

    pub fn past_limit(&mut self, span: Span, limit: &str) -> PastLimit {
        let message = format!("this expands past the limit of {limit}");
        let help = "each call, `let` and element is a copy of its text; make what is used twice an output of its own";
        self.diagnostics
            .push(Diagnostic::error(self.source.outermost_call(span), message).help(help).about_size());
        PastLimit
    }

    /// The present value of the variable of a `for`.
    pub fn index(&self, variable: DefinitionId) -> Option<i128> {
        self.indices.iter().find(|(bound, _)| *bound == variable).map(|&(_, value)| value)
    }

    pub fn is_written(&self, declaration: DeclarationId) -> bool {
        declaration < self.outlines.len()
    }

    /// The name of a stream with the values of `expr`, as an expression.
    pub fn name_of_stream(&mut self, expr: Expr) -> Limited<Expr> {
        let span = expr.span;
        let kind = self.as_stream(expr)?.map_or(ExprKind::Broken(Vec::new()), ExprKind::Name);
        Ok(self.node(kind, span))
    }

    /// A stream with the values of `expr`. In a timed spec it must have the owner's instants, so no written stream will do.
    pub fn as_stream(&mut self, expr: Expr) -> Limited<Option<Reference>> {
        if let ExprKind::Name(stream) = &expr.kind {
            let is_constant = !self.output[stream.target].kind.is_stream();
            if !self.is_written(stream.target) || !(self.output.is_timed || is_constant) {
                return Ok(Some(stream.clone()));
            }
        }
        self.hide(expr)
    }

    /// A new hidden stream with the values of `expr`. Gives `None` after an error.
    pub fn hide(&mut self, expr: Expr) -> Limited<Option<Reference>> {
        let stream = self.declare_part(DeclarationKind::Hidden, expr.span)?;
        if let Some(stream) = &stream {
            self.define(stream, expr);
        }
        Ok(stream)
    }

    /// Adds a stream that is a part of the current clause, and is still to be defined. Gives `None` after an error.
    pub fn declare_part(
        &mut self,
        kind: fn(Owner) -> DeclarationKind,
        span: Span,
    ) -> Limited<Option<Reference>> {
        let place = self.source.outermost_call(span);
        let error = match self.owner {
            None => Diagnostic::error(place, "a constant has no past and no future")
                .help("declare it with `output` instead"),
            Some(_) if self.is_in_where => {
                Diagnostic::error(place, "a condition on instances has no past of its own")
                    .help("make this an output with the same parameters, and read that with `.hold(or: …)`")
            }
            Some(owner) => return self.declare(kind(owner), span).map(Some),
        };
        self.diagnostics.push(error);
        Ok(None)
    }

    /// Adds a stream that the user has not written, and that is still to be defined.
    pub fn declare(&mut self, kind: DeclarationKind, span: Span) -> Limited<Reference> {
        let target = self.output.declarations.len();
        let number = target - self.outlines.len();
        let (limit, in_words) = self.output.stream_limit();
        if number >= limit {
            return Err(self.past_limit(span, in_words));
        }
        let name = Name { text: format!("#{number}"), span };
        self.output.declarations.push(Declaration::new(kind, Some(name.clone()), span));
        Ok(Reference { target, name })
    }

    pub fn define(&mut self, hidden: &Reference, value: Expr) {
        let clause = Clause { pacing: None, filter: None, span: value.span, value: Some(value) };
        self.output.declarations[hidden.target].clauses.push(clause);
    }
}

pub fn nested_where(span: Span) -> Diagnostic {
    Diagnostic::error(span, "a condition on instances cannot hold another")
}
