//! Builds the [`Index`] of a spec, which may have errors.

use super::inferred::{Candidates, Inferred};
use super::typer::{self, Typer};
use super::{Index, Occurrence, Symbol, SymbolId, SymbolKind, walk};
use crate::check;
use crate::desugar::{self, Assertions};
use crate::diagnostic::{Source, Span};
use crate::ir::{Grouping, Tree};
use crate::plan::Options;
use crate::resolve::{self, DefinitionId, DefinitionKind, Names};
use crate::syntax::{
    DeclarationKind, Expr, ExprKind, Name, Stream, StructValue, Subject, SuffixKind, SyntaxTree, TypeName,
    tokens,
};
use std::collections::{HashMap, HashSet};

struct Builder<'t> {
    index: Index,
    source: &'t Source,
    names: &'t Names<'t>,
    typer: Typer<'t>,
    /// By name, the fields of all structs.
    fields: HashMap<&'t str, Vec<SymbolId>>,
    /// The start of each name that is both a field and its value.
    shorthands: HashSet<usize>,
}

impl Index {
    /// Unless the spec `is_valid`, this also builds the stand-in for its typed spec.
    pub fn new(tree: &SyntaxTree, source: &Source, options: Options, is_valid: bool) -> Self {
        // The errors are known already.
        let ignored = &mut Vec::new();
        let source = &mut source.clone();
        let names = resolve::resolve(tree, source, ignored);
        let desugared =
            desugar::desugar(tree, &names, Assertions::Last, options.is_timed, usize::MAX, source, ignored);
        let desugared = desugared.unwrap_or_default();
        let inferred = Inferred::new(&desugared, &check::types(&desugared, source));
        let stand_in =
            (!is_valid && desugared.is_timed).then(|| check::check(&desugared, source, ignored)).flatten();

        let expressions = walk::expressions(tree);
        let mut builder = Builder {
            index: Self {
                is_timed: desugared.is_timed,
                stand_in: stand_in.unwrap_or_default(),
                ..Self::default()
            },
            source,
            names: &names,
            typer: Typer::new(&names, &inferred, &expressions),
            fields: HashMap::new(),
            shorthands: HashSet::new(),
        };
        names.definitions().for_each(|(id, _)| builder.definition(id));
        for declaration in tree.all_declarations() {
            if let DeclarationKind::Stream(stream) = &declaration.kind {
                builder.stream(stream);
            }
        }
        expressions.iter().for_each(|expr| builder.expression(expr));
        names.uses().for_each(|(start, id)| builder.resolved_use(start, id));
        let lines = tree.tests.iter().flat_map(|test| &test.lines);
        lines.flat_map(|line| line.kind.subjects()).for_each(|subject| builder.copy_of_alarm(subject));
        builder.finish()
    }
}

impl<'t> Builder<'t> {
    fn id_of(&self, definition: DefinitionId) -> SymbolId {
        SymbolId(self.names[definition].name.span.start)
    }

    fn declare(&mut self, name: &Name, kind: SymbolKind, owner: Option<SymbolId>) -> &mut Symbol {
        let symbol =
            Symbol { name: name.text.clone(), kind, span: name.span, owner, ty: None, omitted_type_at: None };
        let id = SymbolId(name.span.start);
        self.occurs(name.span, id);
        self.index.symbols.entry(id).or_insert(symbol)
    }

    fn occurs(&mut self, span: Span, symbol: SymbolId) {
        self.index.occurrences.push(Occurrence {
            span,
            symbol,
            is_shorthand: self.shorthands.contains(&span.start),
        });
    }

    fn definition(&mut self, id: DefinitionId) {
        let definition = &self.names[id];
        let mut owner = None;
        let kind = match definition.kind {
            DefinitionKind::Input { .. } => SymbolKind::Input,
            DefinitionKind::Constant => SymbolKind::Constant,
            DefinitionKind::Tunable => SymbolKind::Tunable,
            DefinitionKind::Output(_) => SymbolKind::Output,
            DefinitionKind::Alarm => SymbolKind::Alarm,
            DefinitionKind::Function(_) => SymbolKind::Function,
            DefinitionKind::Parameter | DefinitionKind::Local => SymbolKind::Local,
            DefinitionKind::Struct(written) => {
                for field in written.members.iter().flat_map(|members| &members.names) {
                    self.declare(field, SymbolKind::Field, Some(self.id_of(id)));
                    self.fields.entry(&field.text).or_default().push(SymbolId(field.span.start));
                }
                SymbolKind::Struct
            }
            DefinitionKind::Enum(_) => SymbolKind::Enum,
            DefinitionKind::Variant { of, .. } => {
                owner = Some(self.id_of(of));
                SymbolKind::Variant
            }
        };
        let ty = self.typer.shown(id);
        self.declare(definition.name, kind, owner).ty = ty;
    }

    fn stream(&mut self, stream: &Stream) {
        for parameter in stream.parameters.iter().filter(|parameter| parameter.type_name.is_none()) {
            self.omits_its_type(&parameter.name, parameter.name.span.end);
        }
        let Some(name) = stream.name.as_ref().filter(|_| stream.type_name.is_none()) else { return };
        let parenthesis = stream.parameters.last().and_then(|last| {
            let end = last.type_name.as_ref().map_or(last.name.span, TypeName::span).end;
            tokens(self.source, Span::new(end, self.source.text().len())).next()
        });
        self.omits_its_type(name, parenthesis.map_or(name.span, |token| token.span).end);
    }

    fn omits_its_type(&mut self, name: &Name, offset: usize) {
        if let Some(symbol) = self.index.symbols.get_mut(&SymbolId(name.span.start)) {
            symbol.omitted_type_at = Some(offset);
        }
    }

    fn expression(&mut self, expr: &Expr) {
        self.index.forms.push(std::mem::discriminant(&expr.kind));
        match &expr.kind {
            ExprKind::Struct(value) => self.struct_value(value),
            ExprKind::Block(lets, _) => {
                for each in lets.iter().filter(|each| each.type_name.is_none()) {
                    self.omits_its_type(&each.name, each.name.span.end);
                }
            }
            ExprKind::Suffixed(first, suffixes) => {
                let mut before = self.typer.of_expression(first);
                for suffix in suffixes {
                    if let SuffixKind::Member(name) = &suffix.kind {
                        self.member(name, &before);
                    }
                    before = typer::after(&before, suffix);
                }
            }
            _ => {}
        }
    }

    /// The fields called `name` whose structs are `wanted`.
    fn fields_named(&self, name: &Name, wanted: impl Fn(SymbolId) -> bool) -> Vec<SymbolId> {
        let all = self.fields.get(name.text.as_str()).into_iter().flatten().copied();
        all.filter(|&field| self.index.symbol(field).owner.is_some_and(&wanted)).collect()
    }

    fn struct_value(&mut self, value: &StructValue) {
        let owner = self.names.of(&value.name).map(|id| self.id_of(id));
        for (name, given) in &value.fields {
            if name.span == given.span {
                self.shorthands.insert(name.span.start);
            }
            for field in self.fields_named(name, |each| Some(each) == owner) {
                self.occurs(name.span, field);
            }
        }
    }

    /// The `.name` after a value with one of the types `before`.
    fn member(&mut self, name: &Name, before: &Candidates) {
        let structs = Vec::from_iter(before.iter().filter_map(|ty| match ty {
            Tree::Group(Grouping::Struct(declared), _) => Some(declared.name.as_str()),
            _ => None,
        }));
        let is_possible =
            |owner| structs.is_empty() || structs.contains(&self.index.symbol(owner).name.as_str());
        let fields = self.fields_named(name, is_possible);
        if structs.is_empty() && fields.len() > 1 {
            self.index.undecided_fields.push(name.span);
        } else {
            fields.into_iter().for_each(|field| self.occurs(name.span, field));
        }
    }

    fn resolved_use(&mut self, mut start: usize, id: DefinitionId) {
        let symbol = self.id_of(id);
        if start == symbol.0 {
            return;
        }
        let definition = &self.names[id];
        // The one word `Mode::Hold` names both an enum and a variant.
        if let DefinitionKind::Variant { of, .. } = definition.kind {
            let end = start + self.names[of].name.text.len();
            self.occurs(Span::new(start, end), self.id_of(of));
            start = end + "::".len();
        }
        self.occurs(Span::new(start, start + definition.name.text.len()), symbol);
    }

    /// A test names the copies that a `for` makes of the alarm `cell` as `cell_0` and `cell_1`.
    fn copy_of_alarm(&mut self, subject: &Subject) {
        let written = &subject.name;
        if subject.is_quoted || self.names.at(written.span).is_some() {
            return;
        }
        let mut shorter = std::iter::successors(without_index(&written.value), |name| without_index(name));
        if let Some(alarm) = shorter.find_map(|name| self.index.named(SymbolKind::Alarm, name)) {
            let end = written.span.start + self.index.symbol(alarm).name.len();
            self.occurs(Span::new(written.span.start, end), alarm);
        }
    }

    fn finish(self) -> Index {
        let mut index = self.index;
        let is_value = |occurrence: &Occurrence| index.symbols[&occurrence.symbol].kind != SymbolKind::Field;
        index
            .occurrences
            .sort_by_key(|occurrence| (occurrence.span.start, is_value(occurrence), occurrence.symbol));
        index
    }
}

/// `cell` for `cell_3` and for `cell_minus_3`.
fn without_index(name: &str) -> Option<&str> {
    let (rest, _) = name.rsplit_once('_').filter(|(_, index)| index.parse::<u128>().is_ok())?;
    Some(rest.strip_suffix("_minus").unwrap_or(rest))
}
