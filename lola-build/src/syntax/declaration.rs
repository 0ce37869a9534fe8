//! Builds a declaration from the grammar's pairs.

use super::grammar::Rule;
use super::reader::PairReader;
use super::tree::{
    Annotation, Clause, ClauseKind, Declaration, DeclarationKind, Expr, ExprKind, Function, InputGroup,
    Keyword, Message, Stream, Text,
};
use crate::diagnostic::{Diagnosed, Diagnostic, Fix, Span};
use pest::iterators::{Pair, Pairs};

impl PairReader<'_> {
    pub fn declaration(&mut self, pairs: Pairs<Rule>) -> Diagnosed<Declaration> {
        let whole = self.piece.span;
        let kind = DeclarationKind::OnlyAnnotations;
        let mut declaration = Declaration {
            description: None,
            annotations: Vec::new(),
            kind,
            span: whole,
            annotated_span: whole,
            has_array: false,
        };
        for pair in pairs {
            match pair.as_rule() {
                Rule::EOI => {}
                Rule::annotation => declaration.annotations.extend(self.annotations(pair)?),
                _ => {
                    declaration.span.start = self.span(&pair).start;
                    declaration.kind = self.statement(pair)?;
                }
            }
        }
        Ok(Declaration { has_array: self.has_array, ..declaration })
    }

    fn annotations(&mut self, pair: Pair<Rule>) -> Diagnosed<Vec<Annotation>> {
        let is_for_file = pair.as_str().starts_with("#!");
        let mut annotations = Vec::new();
        let mut parts = pair.into_inner().peekable();
        while let Some(key) = parts.find(|part| part.as_rule() == Rule::name) {
            let key = self.name(&key);
            let quoted = parts.next_if(|part| part.as_rule() == Rule::message).map(|value| self.text(&value));
            let bare = parts.next_if(|part| part.as_rule() == Rule::bare_value);
            let bare = bare.map(|number| Text { value: number.as_str().into(), span: self.span(&number) });
            if let Some(number) = bare.as_ref().filter(|_| key.text != "code") {
                let error = Diagnostic::error(number.span, "only `code` takes a number without quotes");
                let error = error.fix(Fix::replace(number.span, format!("\"{}\"", number.value)));
                return error.help(format!("write `{}=\"{}\"`", key.text, number.value)).into();
            }
            annotations.push(Annotation {
                key,
                is_bare: bare.is_some(),
                value: quoted.or(bare),
                is_for_file,
            });
        }
        Ok(annotations)
    }

    fn statement(&mut self, pair: Pair<Rule>) -> Diagnosed<DeclarationKind> {
        Ok(match pair.as_rule() {
            Rule::input => {
                let groups = pair.into_inner().filter(|part| part.as_rule() == Rule::inputs);
                DeclarationKind::Inputs(groups.map(|group| self.inputs(group)).collect::<Diagnosed<_>>()?)
            }
            Rule::structure => DeclarationKind::Struct(self.structure(pair)?),
            Rule::enumeration => DeclarationKind::Enum(self.enumeration(pair)?),
            Rule::repeat => DeclarationKind::Repeat(self.repeat(pair)?),
            Rule::include => DeclarationKind::Include(self.text(&self.child(&pair, Rule::message)?)),
            Rule::import => DeclarationKind::Import(self.name(&self.child(&pair, Rule::name)?)),
            Rule::record => DeclarationKind::Record(self.name(&self.child(&pair, Rule::name)?)),
            Rule::function => {
                let mut parameters = self.children(&pair, Rule::name).map(|name| self.name(&name));
                let name = parameters.next().ok_or_else(|| self.incomplete())?;
                let parameters = parameters.collect();
                let body = self.expression(self.child(&pair, Rule::expression)?)?;
                DeclarationKind::Function(Function { name, parameters, body })
            }
            Rule::constant => DeclarationKind::Stream(self.stream(Keyword::Constant, pair)?),
            Rule::tunable => DeclarationKind::Stream(self.tunable(pair)?),
            Rule::output => DeclarationKind::Stream(self.stream(Keyword::Output, pair)?),
            Rule::signal => DeclarationKind::Stream(self.stream(Keyword::Signal, pair)?),
            Rule::require => DeclarationKind::Stream(self.requirement(pair)?),
            Rule::assert if pair.as_str().starts_with("assert!") => {
                let error = Diagnostic::error(
                    self.span(&pair),
                    "`assert!` would assert the opposite of what follows",
                );
                return error
                    .help("leave out the `!`, or write `assert !…` with a space if you mean \"not\"")
                    .into();
            }
            Rule::assert => DeclarationKind::Stream(self.stream(Keyword::Assert, pair)?),
            Rule::trigger => DeclarationKind::Stream(self.stream(Keyword::Trigger, pair)?),
            _ => DeclarationKind::Stream(self.stream(Keyword::Assume, pair)?),
        })
    }

    fn inputs(&mut self, pair: Pair<Rule>) -> Diagnosed<InputGroup> {
        Ok(InputGroup {
            names: self.children(&pair, Rule::name).map(|name| self.name(&name)).collect(),
            parameters: self.children(&pair, Rule::parameters).next().map(|list| self.span(&list)),
            is_optional: self.children(&pair, Rule::optional).next().is_some(),
            type_name: self.type_in(&pair)?.ok_or_else(|| self.incomplete())?,
        })
    }

    pub fn stream(&mut self, keyword: Keyword, pair: Pair<Rule>) -> Diagnosed<Stream> {
        let mut stream = Stream {
            keyword,
            name: None,
            alarm_name: None,
            parameters: Vec::new(),
            type_name: None,
            clauses: Vec::new(),
        };
        let mut short = None;
        for part in pair.into_inner() {
            let span = self.span(&part);
            match part.as_rule() {
                Rule::name => stream.name = Some(self.name(&part)),
                Rule::title => stream.alarm_name = Some(self.name(&part)),
                Rule::timing => stream.clauses.push(self.timing(part)?),
                Rule::parameters => stream.parameters = self.parameters(part)?,
                Rule::type_name | Rule::tuple_type | Rule::array_type => {
                    stream.type_name = Some(self.type_name(part)?)
                }
                Rule::clause => stream.clauses.push(self.clause(ClauseKind::Eval, part)?),
                Rule::mirror => stream.clauses.push(self.clause(ClauseKind::Mirrors, part)?),
                Rule::spawn => stream.clauses.push(self.clause(ClauseKind::Spawn, part)?),
                Rule::close => stream.clauses.push(self.clause(ClauseKind::Close, part)?),
                Rule::pacing | Rule::expression | Rule::message | Rule::method => {
                    let clause = short.get_or_insert_with(|| empty_clause(ClauseKind::Short, span));
                    if matches!(keyword, Keyword::Trigger | Keyword::Assert)
                        && part.as_rule() == Rule::expression
                    {
                        clause.filter = Some(self.expression(part)?);
                    } else {
                        self.fill(clause, part)?;
                    }
                }
                _ => {}
            }
        }
        stream.clauses.extend(short);
        Ok(stream)
    }

    fn clause(&mut self, kind: ClauseKind, pair: Pair<Rule>) -> Diagnosed<Clause> {
        let mut clause = empty_clause(kind, self.span(&pair));
        pair.into_inner().try_for_each(|part| self.fill(&mut clause, part))?;
        Ok(clause)
    }

    /// Puts one part of a clause in its place.
    fn fill(&mut self, clause: &mut Clause, part: Pair<Rule>) -> Diagnosed<()> {
        match part.as_rule() {
            Rule::pacing => clause.pacing = Some(self.pacing(part)?),
            Rule::filter => clause.filter = Some(self.expression(self.child(&part, Rule::expression)?)?),
            Rule::result => part.into_inner().try_for_each(|inner| self.fill(clause, inner))?,
            Rule::expression => clause.value = Some(self.expression(part)?),
            Rule::name => {
                clause.value = Some(Expr { kind: ExprKind::Name(self.name(&part)), span: self.span(&part) })
            }
            Rule::message => clause.message = Some(Message { text: self.text(&part), method: None }),
            Rule::method => {
                let message = clause.message.as_mut().ok_or_else(|| self.incomplete())?;
                message.method = Some(self.call(part)?);
            }
            _ => {}
        }
        Ok(())
    }
}

pub fn empty_clause(kind: ClauseKind, span: Span) -> Clause {
    Clause { kind, pacing: None, filter: None, value: None, message: None, span }
}
