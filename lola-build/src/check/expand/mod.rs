//! Replaces each call of the spec's own functions by a copy of the body, and makes a hidden stream of
//! everything that has a past or a future but no name.
//!
//! ```text
//! function lowpass(x, gain) := gain * x + (1.0 - gain) * lowpass[-1, x]
//! trigger once[0, 3](lowpass(a + b, 0.5) > 1.0)
//! ```
//!
//! becomes
//!
//! ```text
//! output #0 := 0.5 * (a + b) + (1.0 - 0.5) * #0[-1, a + b]
//! output #1 := #0 > 1.0
//! output #2 := once[0, 3](#1)
//! trigger #2
//! ```

mod call;
mod instance;
mod library;
mod rtlola;

use super::operation::Function;
use crate::diagnostic::{Diagnostic, Source, Span, limits};
use crate::syntax::{
    Access, Ast, Clause, Declaration, DeclarationKind, Expr, ExprKind, Life, Link, Name, Owner, Pacing,
    Place, Table, TypeName, Which,
};
use call::{Binding, Frame};
use library::Library;
use std::collections::{BTreeMap, HashMap, HashSet};

struct Expander<'a> {
    library: Library<'a>,
    source: &'a mut Source,
    diagnostics: &'a mut Vec<Diagnostic>,
    is_timed: bool,
    streams: HashSet<&'a str>,
    /// The streams with a `spawn`, each with its declaration's number.
    spawning: HashMap<&'a str, (usize, &'a Life)>,
    /// The number of the first hidden declaration.
    written: usize,
    is_in_where: bool,
    restated_types: Vec<(usize, usize, TypeName)>,
    constants: HashSet<&'a str>,
    /// The filter of the current clause, once it is expanded.
    filter: Option<Expr>,
    /// Where the current expression stands. `None` in a constant.
    owner: Option<Owner>,
    hidden: Vec<Declaration>,
    nodes: usize,
    /// The nodes that calls have added, the calls that are being expanded, and the depth of the tree.
    added: usize,
    calls: usize,
    depth: usize,
}

/// An error is reported, and the expression is lost.
struct Failed;

/// `None` if it gave up, as the spec is past a limit.
pub fn expand(
    mut ast: Ast,
    is_timed: bool,
    source: &mut Source,
    diagnostics: &mut Vec<Diagnostic>,
) -> Option<Ast> {
    let (functions, written) = (std::mem::take(&mut ast.functions), std::mem::take(&mut ast.declarations));
    let streams = written.iter().filter(|each| each.kind != DeclarationKind::Constant);
    let mut expander = Expander {
        library: Library::new(&functions, source, diagnostics),
        source,
        diagnostics,
        is_timed,
        streams: streams.filter_map(|each| Some(each.name.as_ref()?.text.as_str())).collect(),
        spawning: (written.iter().enumerate())
            .filter_map(|(index, each)| {
                Some((each.name.as_ref()?.text.as_str(), (index, each.life.as_deref()?)))
            })
            .collect(),
        written: written.len(),
        is_in_where: false,
        restated_types: Vec::new(),
        constants: (written.iter().filter(|each| each.kind == DeclarationKind::Constant))
            .filter_map(|each| Some(each.name.as_ref()?.text.as_str()))
            .collect(),
        filter: None,
        owner: None,
        hidden: Vec::new(),
        nodes: 0,
        added: 0,
        calls: 0,
        depth: 0,
    };
    for (index, declaration) in written.iter().enumerate() {
        ast.declarations.push(expander.declaration(declaration, index, &mut ast.tables).ok()?);
        if let Some(ending) = &declaration.ending {
            ast.endings.insert(
                index,
                expander.moment(DeclarationKind::Close(index), ending, &Frame::default()).ok()?,
            );
        }
    }
    // A file without streams is a library, and an error may have taken a call with it.
    if !expander.streams.is_empty() && !expander.diagnostics.iter().any(Diagnostic::is_error) {
        expander.diagnostics.extend(expander.library.unused(expander.source));
    }
    ast.declarations.append(&mut expander.hidden);
    (ast.nodes, ast.restated_types) = (expander.nodes, expander.restated_types);
    ast.functions = functions;
    Some(ast)
}

impl Expander<'_> {
    fn declaration(
        &mut self,
        written: &Declaration,
        index: usize,
        tables: &mut BTreeMap<usize, Table>,
    ) -> Result<Declaration, Failed> {
        let parameters = written.life.as_ref().map_or(&[][..], |life| &life.parameters);
        let frame = self.with_parameters(&Frame::default(), parameters, index, false)?;
        let (name, type_name) = (written.name.clone(), written.type_name.clone());
        let mut expanded = Declaration::new(written.kind.clone(), name, type_name, written.span);
        expanded.flavour = written.flavour;
        for (number, clause) in written.clauses.iter().enumerate() {
            let owner = Owner { declaration: index, clause: number, place: Place::Value };
            let owner = Some(owner).filter(|_| written.kind != DeclarationKind::Constant);
            expanded.clauses.push(self.clause(clause, owner, &frame)?);
        }
        // A monitor keeps an assumption's alarm and not its value, so the arguments ask a stream with the condition.
        if let (DeclarationKind::Trigger { is_assumption: true, .. }, [_, ..], [clause]) =
            (&written.kind, &written.arguments[..], &mut expanded.clauses[..])
        {
            clause.value = clause.value.take().map(|holds| self.named(holds)).transpose()?;
        }
        self.owner = self.owner.map(|owner| Owner { place: Place::Message, ..owner });
        for argument in &written.arguments {
            let value = self.expr(argument, &frame)?;
            let stream = self.part(value, None)?;
            expanded.arguments.extend(stream.map(|(_, name)| self.node(ExprKind::Name(name), argument.span)));
        }
        if let Some(life) = &written.life {
            tables.insert(index, self.life(life, index, &frame)?);
        }
        Ok(expanded)
    }

    fn clause(&mut self, clause: &Clause, owner: Option<Owner>, frame: &Frame) -> Result<Clause, Failed> {
        let pacing = match &clause.pacing {
            Some(Pacing::Events(inputs)) => Some(Pacing::Events(self.expr(inputs, &Frame::default())?)),
            Some(Pacing::Period(period)) => Some(Pacing::Period(*period)),
            Some(Pacing::Global(period)) => Some(Pacing::Global(*period)),
            Some(Pacing::Local(period, span)) => Some(Pacing::Local(*period, *span)),
            None => None,
        };
        self.owner = owner.map(|owner| Owner { place: Place::Filter, ..owner });
        self.filter = None;
        let filter = clause.filter.as_ref().map(|filter| self.expr(filter, frame)).transpose()?;
        (self.owner, self.filter) = (owner, filter.clone());
        let value = clause.value.as_ref().map(|value| self.expr(value, frame)).transpose()?;
        Ok(Clause { pacing, filter, value, span: clause.span })
    }

    fn id(&mut self) -> usize {
        self.nodes += 1;
        self.added += usize::from(self.calls > 0);
        self.nodes - 1
    }

    fn node(&mut self, kind: ExprKind, span: Span) -> Expr {
        Expr { id: self.id(), kind, span }
    }

    /// Reports `error`, and gives what stands for the expression in later stages.
    fn stand_in(&mut self, error: Diagnostic) -> ExprKind {
        self.diagnostics.push(error);
        ExprKind::Broken
    }

    fn past_limit(&mut self, span: Span, limit: String) -> Failed {
        let error = Diagnostic::error(
            self.source.outermost_call(span),
            format!("this expands past the limit of {limit}"),
        );
        self.diagnostics.push(
            error.help("each call is a copy of its function; make what is used twice an output of its own"),
        );
        Failed
    }

    fn expr(&mut self, written: &Expr, frame: &Frame) -> Result<Expr, Failed> {
        let span = frame.place(written.span);
        if self.added > limits::EXPANSION {
            return Err(self.past_limit(span, "500,000 operators and operands".into()));
        } else if self.calls > 0 && (self.depth > limits::EXPANDED_DEPTH || self.calls > limits::NESTING) {
            return Err(self.past_limit(
                span,
                format!(
                    "{} nested calls, or of {} levels of operators",
                    limits::NESTING,
                    limits::EXPANDED_DEPTH
                ),
            ));
        }
        self.depth += 1;
        let kind = self.kind(written, span, frame);
        self.depth -= 1;
        // The result keeps this span even if it is an argument or a body, so that all parts of a chain lie in one text.
        Ok(self.node(kind?, span))
    }

    fn boxed(&mut self, written: Option<&Expr>, frame: &Frame) -> Result<Option<Box<Expr>>, Failed> {
        written.map(|expr| self.expr(expr, frame).map(Box::new)).transpose()
    }

    fn all(&mut self, written: &[Expr], frame: &Frame) -> Result<Vec<Expr>, Failed> {
        written.iter().map(|expr| self.expr(expr, frame)).collect()
    }

    fn kind(&mut self, written: &Expr, span: Span, frame: &Frame) -> Result<ExprKind, Failed> {
        Ok(match &written.kind {
            ExprKind::Bool(value) => ExprKind::Bool(*value),
            ExprKind::Integer(value) => ExprKind::Integer(*value),
            ExprKind::Duration(nanos) => ExprKind::Duration(*nanos),
            ExprKind::Float(digits) => ExprKind::Float(digits.clone()),
            ExprKind::Broken => ExprKind::Broken,
            ExprKind::Name(name) => match frame.binding(name) {
                Some(Binding { stream: Some(stream), .. }) => {
                    ExprKind::Name(Name { text: stream.clone(), span })
                }
                Some(Binding { argument: Some(argument), .. }) => {
                    self.expr(argument, &Frame::default())?.kind
                }
                _ => ExprKind::Name(frame.name(name)),
            },
            &ExprKind::Parameter { of, index, is_visited } => ExprKind::Parameter { of, index, is_visited },
            ExprKind::Tuple(parts) => ExprKind::Tuple(self.all(parts, frame)?),
            ExprKind::Field(tuple, step) => ExprKind::Field(Box::new(self.expr(tuple, frame)?), *step),
            ExprKind::Lambda(..) => {
                let error = Diagnostic::error(
                    span,
                    "a condition on instances stands only in an aggregation over them",
                );
                self.stand_in(
                    error.help("write `s.aggregate(over_instances: all(where: id => …), using: count)`"),
                )
            }
            ExprKind::Access { stream, fields, access, default, amount, which } => {
                let (default, amount) =
                    (self.boxed(default.as_deref(), frame)?, self.boxed(amount.as_deref(), frame)?);
                match frame.stream(stream, *access) {
                    Ok(stream) => match self.which(which, &stream, frame)? {
                        Some(which) => ExprKind::Access {
                            stream,
                            fields: fields.clone(),
                            access: *access,
                            default,
                            amount,
                            which,
                        },
                        None => ExprKind::Broken,
                    },
                    Err(error) => self.stand_in(*error),
                }
            }
            ExprKind::Shifted { operand, offset, default, amount } => {
                let operand = self.expr(operand, frame)?;
                let (default, amount) =
                    (self.boxed(default.as_deref(), frame)?, self.boxed(amount.as_deref(), frame)?);
                let access = Access::Offset(*offset);
                let (whole, fields) = operand.without_fields();
                match &whole.kind {
                    ExprKind::Access {
                        stream,
                        access: Access::Offset(0),
                        default: None,
                        which: which @ Which::Key(_),
                        fields: outer,
                        ..
                    } => {
                        let (stream, fields) = (stream.clone(), [&outer[..], &fields].concat());
                        ExprKind::Access { stream, fields, access, default, amount, which: which.clone() }
                    }
                    _ => self.as_stream(operand)?.map_or(ExprKind::Broken, |stream| ExprKind::Access {
                        stream,
                        fields: Vec::new(),
                        access,
                        default,
                        amount,
                        which: Which::Unsaid,
                    }),
                }
            }
            ExprKind::Prefix(op, operand) => ExprKind::Prefix(*op, Box::new(self.expr(operand, frame)?)),
            ExprKind::Chain(first, links) => {
                let first = Box::new(self.expr(first, frame)?);
                let links = links.iter().map(|link| {
                    let operand = self.expr(&link.operand, frame)?;
                    Ok(Link { id: self.id(), op_span: frame.place(link.op_span), operand, ..*link })
                });
                ExprKind::Chain(first, links.collect::<Result<_, _>>()?)
            }
            ExprKind::If(parts) => {
                self.all(&parts[..], frame)?.try_into().map_or(ExprKind::Broken, ExprKind::If)
            }
            ExprKind::Call { function, type_names, bounds, arguments } => {
                let (function, bounds, arguments) =
                    (frame.name(function), self.all(bounds, frame)?, self.all(arguments, frame)?);
                let type_names: Vec<Name> = type_names.iter().map(|name| frame.name(name)).collect();
                match self.library.find(&function, self.source) {
                    _ if self.spawning.contains_key(function.text.as_str())
                        && type_names.is_empty()
                        && bounds.is_empty() =>
                    {
                        let (access, which) = (Access::Offset(0), Which::Key(arguments));
                        ExprKind::Access {
                            stream: function,
                            fields: Vec::new(),
                            access,
                            default: None,
                            amount: None,
                            which,
                        }
                    }
                    Some(callee) if type_names.is_empty() && bounds.is_empty() => {
                        self.call(callee, arguments, span)?
                    }
                    Some(_) => self.stand_in(Diagnostic::error(
                        function.span,
                        "a function of the spec takes no types and no bounds",
                    )),
                    None if matches!(Function::named(&function.text), Some(Function::Temporal(_))) => {
                        let operands = arguments
                            .into_iter()
                            .map(|argument| self.named(argument))
                            .collect::<Result<_, _>>()?;
                        let operator = self
                            .node(ExprKind::Call { function, type_names, bounds, arguments: operands }, span);
                        self.named(operator)?.kind
                    }
                    None if bounds.is_empty() => self.of_rtlola(function, type_names, arguments, span)?,
                    None => ExprKind::Call { function, type_names, bounds, arguments },
                }
            }
        })
    }

    /// The name of a stream with the values of `expr`, as an expression.
    fn named(&mut self, expr: Expr) -> Result<Expr, Failed> {
        let span = expr.span;
        let kind = self.as_stream(expr)?.map_or(ExprKind::Broken, ExprKind::Name);
        Ok(self.node(kind, span))
    }

    /// A stream with the values of `expr`. In a timed spec it has the owner's instants, so no written stream will do.
    fn as_stream(&mut self, expr: Expr) -> Result<Option<Name>, Failed> {
        if let ExprKind::Name(name) = &expr.kind
            && (name.text.starts_with('#') || (!self.is_timed && self.streams.contains(name.text.as_str())))
        {
            return Ok(Some(name.clone()));
        }
        Ok(self.part(expr, None)?.map(|(_, name)| name))
    }

    /// A new hidden stream with the values of `expr`: its number among them, and its name. `None` after an error.
    fn part(&mut self, expr: Expr, type_name: Option<TypeName>) -> Result<Option<(usize, Name)>, Failed> {
        let stream = self.declare(expr.span)?;
        if let Some((index, _)) = stream {
            self.hidden[index].type_name = type_name;
            self.define(index, expr);
        }
        Ok(stream)
    }

    /// Adds a hidden stream that is still to be defined. `None` after an error.
    fn declare(&mut self, span: Span) -> Result<Option<(usize, Name)>, Failed> {
        self.declare_as(DeclarationKind::Hidden, span)
    }

    fn declare_as(
        &mut self,
        kind: fn(Owner) -> DeclarationKind,
        span: Span,
    ) -> Result<Option<(usize, Name)>, Failed> {
        let Some(owner) = self.owner else {
            let error =
                Diagnostic::error(self.source.outermost_call(span), "a constant has no past and no future");
            self.diagnostics.push(error.help("declare it with `output` instead"));
            return Ok(None);
        };
        if self.is_in_where {
            let error = Diagnostic::error(
                self.source.outermost_call(span),
                "a condition on instances has no past of its own",
            );
            self.diagnostics.push(
                error.help("make this an output with the same parameters, and read that with `.hold(or: …)`"),
            );
            return Ok(None);
        }
        self.add(kind(owner), span).map(Some)
    }

    fn add(&mut self, kind: DeclarationKind, span: Span) -> Result<(usize, Name), Failed> {
        if self.hidden.len() >= limits::STREAMS {
            return Err(self.past_limit(span, "20,000 streams".into()));
        }
        let name = Name { text: format!("#{}", self.hidden.len()), span };
        self.hidden.push(Declaration::new(kind, Some(name.clone()), None, span));
        Ok((self.hidden.len() - 1, name))
    }

    fn define(&mut self, hidden: usize, value: Expr) {
        self.hidden[hidden].clauses.push(Clause {
            span: value.span,
            value: Some(value),
            ..Clause::default()
        });
    }
}
