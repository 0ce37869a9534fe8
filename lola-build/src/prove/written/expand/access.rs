//! Suffixes: fields, indices, offsets, the methods that read a stream, and the defaults that follow them.

use super::call::as_name;
use super::{Expander, OTHER_SHAPE, unstated};
use crate::diagnostic::Span;
use crate::ir::{Aggregation, BinaryOp, Clock, Grouping, Pacing, TableId, Type, Window, WindowClock};
use crate::prove::written::graph::{Access, Graph, Kind, NodeId, Using, Value};
use crate::prove::written::logic::{Over, Symbol};
use crate::prove::written::{Obstacle, Stated, core};
use crate::resolve::{DefinitionId, DefinitionKind};
use crate::syntax::{Call, Expr, ExprKind, Name, Suffix, SuffixKind};

/// An expression that a suffix can still reach into.
pub enum Operand {
    Value(Value),
    /// A name or a part of one. For a parameter of a function it also has that parameter, and the same part of its argument.
    Name(Value, Option<(DefinitionId, Value)>),
    /// An access to the stream with this name, which awaits its default. Over instances it has their condition.
    Open(Value, Access, Option<NodeId>),
    If(NodeId, Box<[Operand; 2]>),
}

impl Operand {
    /// A value of its shape.
    fn shape(&self) -> &Value {
        match self {
            Self::Value(value) | Self::Name(value, _) | Self::Open(value, ..) => value,
            Self::If(_, branches) => branches[0].shape(),
        }
    }

    fn is_open(&self) -> bool {
        match self {
            Self::Value(_) | Self::Name(..) => false,
            Self::Open(..) => true,
            Self::If(_, branches) => branches.iter().any(Self::is_open),
        }
    }
}

/// Whether `.defaults` comes next in `suffixes`, fields aside. `at_end` says whether it follows them.
fn default_follows(suffixes: &[Suffix], at_end: bool) -> bool {
    let next =
        suffixes.iter().find(|suffix| !matches!(suffix.kind, SuffixKind::Field(_) | SuffixKind::Member(_)));
    next.map_or(at_end, |next| matches!(&next.kind, SuffixKind::Method(call) if call.name.text == "defaults"))
}

fn labelled<'a>(call: &'a Call, label: &str) -> Option<&'a Expr> {
    call.arguments.iter().find(|argument| argument.label() == label).map(|argument| &argument.value)
}

impl<'a> Expander<'a, '_> {
    pub fn operand(&mut self, written: &'a Expr, has_default: bool) -> Stated<Operand> {
        match &written.unwrapped().kind {
            ExprKind::Name(name) => {
                let value = self.name(name)?;
                let parameter = self
                    .names
                    .of(name)
                    .filter(|&id| matches!(self.names[id].kind, DefinitionKind::Parameter));
                let argument = parameter.and_then(|id| self.context.bindings.get(&id)?.argument.clone());
                Ok(Operand::Name(value.clone(), parameter.zip(argument.or(Some(value)))))
            }
            ExprKind::Call(call) if self.is_instance(&call.name) => {
                Ok(Operand::Name(self.plain(written)?, None))
            }
            ExprKind::If(parts) => {
                let condition = self.scalar(&parts[0])?;
                let branches = [self.operand(&parts[1], has_default)?, self.operand(&parts[2], has_default)?];
                Ok(Operand::If(condition, Box::new(branches)))
            }
            ExprKind::Suffixed(first, suffixes) => {
                let mut operand = self.operand(first, default_follows(suffixes, has_default))?;
                for (place, suffix) in suffixes.iter().enumerate() {
                    let has_default = default_follows(&suffixes[place + 1..], has_default);
                    operand = self.suffix(operand, &suffix.kind, has_default, first.span.to(suffix.span))?;
                }
                Ok(operand)
            }
            _ => self.plain(written).map(Operand::Value),
        }
    }

    fn is_instance(&self, name: &Name) -> bool {
        self.names.of(name).is_some_and(|id| !matches!(self.names[id].kind, DefinitionKind::Function(_)))
    }

    /// The name of the instance of `stream` with this key.
    pub fn instance(&mut self, stream: &Name, key: &[Value]) -> Stated<Value> {
        let value = self.name(stream)?;
        let named = |leaf| {
            if let Kind::Named(id) = self.graph[self.graph.stream_of(leaf)?].kind { Some(id) } else { None }
        };
        let Some(fields) = value.leaves().into_iter().map(named).collect::<Option<Vec<_>>>() else {
            return unstated(stream.span);
        };
        let table = self.spec[fields[0]].table.ok_or(OTHER_SHAPE)?;
        let types = self.spec[table].parameters.iter().map(|&(_, part)| self.spec[part].ty);
        let key = key
            .iter()
            .flat_map(Value::leaves)
            .zip(types)
            .map(|(part, ty)| self.graph.add(Kind::Typed(ty), &[part]));
        let key = Vec::from_iter(key);
        let mut fields = fields.into_iter();
        Ok(as_name(&self.graph.map(&value, &mut |graph, leaf| {
            let Some(field) = fields.next() else { return leaf };
            let stream = graph.add(Kind::Named(field), &key);
            graph.add(Kind::Read(Access::Present), &[stream])
        })))
    }

    fn suffix(
        &mut self,
        operand: Operand,
        suffix: &'a SuffixKind,
        has_default: bool,
        span: Span,
    ) -> Stated<Operand> {
        match (suffix, operand.shape()) {
            (SuffixKind::Field(position), _) => self.part_of(operand, *position),
            (SuffixKind::Member(name), Value::Group(Grouping::Struct(declared), ..)) => {
                let position =
                    declared.fields.iter().position(|field| *field == name.text).ok_or(OTHER_SHAPE)?;
                self.part_of(operand, position)
            }
            (SuffixKind::Member(_), _) => unstated(span),
            (SuffixKind::Brackets(index, None), Value::Group(Grouping::Array, ..))
                if operand.is_open() || !has_default =>
            {
                let index = self.scalar(index)?;
                if let Some(position) = self.exact(index).and_then(|index| usize::try_from(index).ok()) {
                    return self.part_of(operand, position);
                }
                let array = self.closed(operand, None)?;
                self.element_at(&array, index).map(Operand::Value)
            }
            (SuffixKind::Brackets(offset, default), _) => {
                let offset = self.offset(offset)?;
                self.access(operand, offset, None, default.as_ref())
            }
            (SuffixKind::Method(call), _) if call.is_function_method() => {
                let receiver = self.closed(operand, None)?;
                self.call(call, Some(receiver), span).map(Operand::Value)
            }
            (SuffixKind::Method(call), _) => self.method(operand, call, span),
        }
    }

    fn part_of(&mut self, operand: Operand, position: usize) -> Stated<Operand> {
        Ok(match operand {
            Operand::Value(value) => Operand::Value(self.part(&value, position)?),
            Operand::Name(value, None) => Operand::Name(self.part(&value, position)?, None),
            Operand::Name(value, Some((parameter, argument))) => Operand::Name(
                self.part(&value, position)?,
                Some((parameter, self.part(&argument, position)?)),
            ),
            Operand::Open(stream, access, condition) => {
                Operand::Open(self.part(&stream, position)?, access, condition)
            }
            Operand::If(condition, branches) => {
                let [then, otherwise] = *branches;
                Operand::If(
                    condition,
                    Box::new([self.part_of(then, position)?, self.part_of(otherwise, position)?]),
                )
            }
        })
    }

    fn offset(&mut self, written: &'a Expr) -> Stated<Access> {
        match i64::try_from(self.integer(written)?) {
            Ok(0) => Ok(Access::Present),
            Ok(offset) => Ok(Access::Offset(offset)),
            Err(_) => unstated(written.span),
        }
    }

    /// `delta(s, or: d)` is `s - s[-1, d]`.
    pub fn delta(&mut self, stream: &'a Expr, default: &'a Expr) -> Stated<Value> {
        let present = self.expr(stream)?;
        let stream = self.operand(stream, false)?;
        let earlier = self.access(stream, Access::Offset(-1), None, Some(default))?;
        let earlier = self.closed(earlier, None)?;
        self.by_element(&[present, earlier], &|graph, sides| graph.add(Kind::Binary(BinaryOp::Sub), sides))
    }

    fn method(&mut self, operand: Operand, call: &'a Call, span: Span) -> Stated<Operand> {
        let mut condition = None;
        let name = call.name.text.as_str();
        let amount =
            call.arguments.iter().find(|argument| !matches!(argument.label(), "or" | "to" | "using"));
        let access = match (name, amount.map(|amount| (amount.label(), &amount.value))) {
            ("defaults", None) if operand.is_open() => {
                return self.closed(operand, labelled(call, "to")).map(Operand::Value);
            }
            ("defaults", None) => return self.access(operand, Access::Present, None, labelled(call, "to")),
            ("offset", Some((_, offset))) => self.offset(offset)?,
            ("prev" | "last", None) => Access::Offset(-1),
            ("hold", None) => Access::Hold,
            ("get", None) => Access::Get,
            ("is_fresh", None) => Access::IsFresh,
            (_, Some((label, amount))) => {
                let label = if name == "aggregate" { label } else { "over" };
                let over = match label {
                    "over_instances" => {
                        let (over, chosen) = self.instances(operand.shape(), amount)?;
                        condition = Some(chosen);
                        over
                    }
                    "over_discrete" | "over_exactly_discrete" => Over::Values(self.size(amount)?),
                    _ => Over::Nanos { nanos: self.size(amount)?, is_local: false },
                };
                let word = labelled(call, "using").and_then(Expr::as_name).map_or(name, |word| &word.text);
                Access::Window {
                    using: using(word, over, span)?,
                    over,
                    is_exact: label.starts_with("over_exactly"),
                }
            }
            _ => return unstated(span),
        };
        self.access(operand, access, condition, labelled(call, "or"))
    }

    fn size(&mut self, written: &'a Expr) -> Stated<u64> {
        let size = if let ExprKind::Frequency(frequency) = &written.kind {
            frequency.nanos().ok()
        } else {
            Some(self.integer(written)?)
        };
        size.and_then(|size| u64::try_from(size).ok()).map_or_else(|| unstated(written.span), Ok)
    }

    /// Reads `all` or `fresh`, and the condition after `where:` on the instances of `stream`.
    fn instances(&mut self, stream: &Value, written: &'a Expr) -> Stated<(Over, NodeId)> {
        let (word, lambda) = match &written.unwrapped().kind {
            ExprKind::Name(word) => (word, None),
            ExprKind::Call(call) => (&call.name, call.arguments.first()),
            _ => return unstated(written.span),
        };
        let over = Over::Instances { is_fresh_only: word.text.eq_ignore_ascii_case("fresh") };
        let Some(ExprKind::Lambda(parameters, body)) = lambda.map(|lambda| &lambda.value.kind) else {
            return Ok((over, self.graph.truth(true)));
        };
        let stream = self.graph.stream_of(stream.whole()).map(|stream| &self.graph[stream].kind);
        let Some(&Kind::Named(id)) = stream else { return unstated(written.span) };
        self.bind_key(parameters, self.spec[id].table.ok_or(OTHER_SHAPE)?, &Symbol::Visited)?;
        let condition = self.scalar(body)?;
        Ok((over, self.graph.add(Kind::Typed(Type::Bool), &[condition])))
    }

    /// Reads `operand` as a stream. Anything but the name of one is an unnamed stream.
    fn access(
        &mut self,
        operand: Operand,
        access: Access,
        condition: Option<NodeId>,
        default: Option<&'a Expr>,
    ) -> Stated<Operand> {
        let is_stream = |this: &Self, value: &Value| this.graph.stream_of(value.whole()).is_some();
        let stream = match operand {
            Operand::Name(_, Some((_, argument))) if !access.is_synchronous() => argument,
            // `[0]` alone makes no stream of a parameter.
            Operand::Name(value, Some((parameter, _))) if access != Access::Present || default.is_some() => {
                self.with_past.insert(parameter);
                if is_stream(self, &value) { value } else { self.unnamed(&value)? }
            }
            Operand::Name(value, _) if is_stream(self, &value) => value,
            other => self.closed(other, None).and_then(|value| self.unnamed(&value))?,
        };
        let open = Operand::Open(stream, access, condition);
        if default.is_none() && access != Access::IsFresh {
            Ok(open)
        } else {
            self.closed(open, default).map(Operand::Value)
        }
    }

    /// The value of `operand`, where each access that awaits a default has `default`.
    pub fn closed(&mut self, operand: Operand, default: Option<&'a Expr>) -> Stated<Value> {
        match operand {
            Operand::Value(value) | Operand::Name(value, _) => Ok(value),
            Operand::If(condition, branches) => {
                let [then, otherwise] = *branches;
                let then = self.closed(then, default)?;
                let otherwise = self.closed(otherwise, default)?;
                self.choice(condition, &then, &otherwise)
            }
            Operand::Open(stream, access, condition) => {
                let read = self.read(&stream, access, condition)?;
                let Some(default) = default else { return Ok(read) };
                let default = self.expr(default)?;
                let kind = if access == Access::Present { Kind::Like } else { Kind::Default };
                self.graph
                    .zip(&read, &default, &|graph, read, default| graph.add(kind.clone(), &[read, default]))
                    .ok_or(OTHER_SHAPE)
            }
        }
    }

    fn read(&mut self, name: &Value, mut access: Access, mut condition: Option<NodeId>) -> Stated<Value> {
        let streams =
            name.leaves().into_iter().map(|leaf| self.graph.stream_of(leaf)).collect::<Option<Vec<_>>>();
        let mut streams = streams.ok_or(OTHER_SHAPE)?;
        if let Access::Window { over: Over::Nanos { is_local, .. }, .. } = &mut access
            && let Some(table) = self.table_of_local_clock()
        {
            *is_local = true;
            condition = Some(self.localise(&mut streams, table)?);
        }
        let together = match access {
            Access::IsFresh | Access::Window { using: Using::Plain(Aggregation::Count), .. } => {
                streams.get(..1)
            }
            Access::Window { using: Using::Covariance, .. } => Some(streams.get(..2).ok_or(OTHER_SHAPE)?),
            _ => None,
        };
        let read = |graph: &mut Graph, streams: &[NodeId]| {
            graph.add(Kind::Read(access), &[streams, condition.as_slice()].concat())
        };
        if let Some(together) = together {
            return Ok(Value::Scalar(read(&mut self.graph, together)));
        }
        let mut each = streams.chunks(1);
        Ok(self.graph.map(name, &mut |graph, _| read(graph, each.next().unwrap_or_default())))
    }

    /// The table of the current clause, if that has a local period. Its pacing is checked with its clock.
    fn table_of_local_clock(&self) -> Option<TableId> {
        let clause = self.context.clause()?;
        let reader = if clause.is_eval { self.context.owner } else { self.spec[clause.table?].close };
        clause.table.filter(|_| {
            reader.is_some_and(|reader| {
                matches!(self.spec[reader].clock, Some(Clock { pacing: Pacing::Local(_), .. }))
            })
        })
    }

    /// A window from a local clock holds only the values since the reader's spawn. So each of `streams` from outside
    /// the reader's table becomes an unnamed stream in it. Gives where their instance is closed, and takes its values along.
    fn localise(&mut self, streams: &mut [NodeId], table: TableId) -> Stated<NodeId> {
        let mut is_cleared = self.graph.truth(false);
        for stream in streams {
            let Kind::Named(id) = self.graph[*stream].kind else { return Err(OTHER_SHAPE) };
            match self.spec[id].table {
                Some(theirs) if theirs == table => continue,
                Some(theirs) => {
                    self.context.doubt =
                        Some("a window from a local clock over an instance of another table");
                    if let Some(close) = self.spec[theirs].close
                        && !self.closes_with_the_reader(*stream, theirs, table)
                    {
                        let close = self.graph.add(Kind::Named(close), &self.graph[*stream].operands.clone());
                        is_cleared = self.graph.add(Kind::Read(Access::IsFresh), &[close]);
                    }
                }
                None => {}
            }
            let [is_fresh, value] =
                [Access::IsFresh, Access::Get].map(|access| self.graph.add(Kind::Read(access), &[*stream]));
            *stream = self.graph.add(Kind::Unnamed(Some(table)), &[is_fresh, is_fresh, value]);
        }
        Ok(is_cleared)
    }

    /// Whether the reader's instance in `own` is closed whenever that of `stream` in `theirs` is. Its window then needs
    /// no clearing. Where the compiler clears it all the same, so does the statement.
    fn closes_with_the_reader(&mut self, stream: NodeId, theirs: TableId, own: TableId) -> bool {
        let spec = self.spec;
        let is_cleared = |window: &Window| {
            matches!(window.clock, WindowClock::Local { cleared_by: Some(_) })
                && spec[window.stream].table == Some(own)
        };
        let key = self.graph[stream].operands.iter().map(|&part| match self.graph.bare(part).kind {
            Kind::Term(term, _) => Some(term),
            _ => None,
        });
        key.eq(self.terms.parameters(spec, Some(own)).into_iter().map(Some))
            && !spec.windows.iter().any(is_cleared)
            && core::close_alike(spec, self.terms, own, theirs)
    }
}

/// The aggregation that `word` names.
fn using(word: &str, over: Over, span: Span) -> Stated<Using> {
    Ok(Using::Plain(match word {
        "count" | "#" => Aggregation::Count,
        "sum" | "Σ" => Aggregation::Sum,
        "avg" | "average" => Aggregation::Average,
        "min" => Aggregation::Min,
        "max" => Aggregation::Max,
        "last" | "hold" => Aggregation::Last,
        "exists" | "∃" | "∨" | "disjunction" => Aggregation::Exists,
        "forall" | "∀" | "∧" | "conjunction" => Aggregation::Forall,
        "integral" | "∫" => Aggregation::Integral,
        "variance" | "var" | "σ²" => Aggregation::Variance,
        "median" | "med" | "µ" | "pctl50" => match over {
            Over::Values(_) => Aggregation::Median,
            _ => return Err(Obstacle::Trusted("a median over instances", Some(span))),
        },
        "sd" | "standard_deviation" | "σ" => return Ok(Using::Deviation),
        "cov" | "covariance" => return Ok(Using::Covariance),
        "true_ratio" | "trueRatio" | "ratio" => return Ok(Using::TrueRatio),
        _ => return Err(Obstacle::Trusted("a percentile", Some(span))),
    }))
}
