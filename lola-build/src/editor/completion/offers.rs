//! The completions for each kind of place.

use super::{Completion, CompletionKind};
use crate::editor::checked::CheckedSpec;
use crate::editor::index::{Symbol, SymbolKind, element_of};
use crate::editor::outline::{DECLARATIONS, OutlineItem};
use crate::editor::vocabulary::{self, Word};
use crate::ir::{Aggregation, Grouping, Tree, Type};
use crate::resolve::PI;
use crate::syntax::{Declaration, DeclarationKind, is_function_method, is_function_of_array};
use std::collections::HashSet;

pub struct Offers<'a> {
    spec: &'a CheckedSpec,
    /// In the order of the source.
    declarations: Vec<&'a Declaration>,
    found: Vec<Completion>,
}

impl<'a> Offers<'a> {
    pub fn new(spec: &'a CheckedSpec) -> Self {
        let mut declarations = spec.tree.all_declarations();
        declarations.sort_by_key(|declaration| declaration.span.start);
        Self { spec, declarations, found: Vec::new() }
    }

    /// Of several with one text, the first hides the others.
    pub fn finish(mut self) -> Vec<Completion> {
        let mut seen = HashSet::new();
        self.found.retain(|completion| seen.insert(completion.text.clone()));
        self.found
    }

    fn plain<'w>(&mut self, kind: CompletionKind, words: impl IntoIterator<Item = &'w str>) {
        let completion = |word: &str| Completion { text: word.into(), kind, detail: None, description: None };
        self.found.extend(words.into_iter().map(completion));
    }

    fn built_in<'w>(&mut self, kind: CompletionKind, words: impl IntoIterator<Item = &'w Word>) {
        self.found.extend(words.into_iter().map(|word| Completion {
            text: word.name().into(),
            kind,
            detail: Some(word.usage.into()),
            description: Some(word.meaning.into()),
        }));
    }

    fn symbol(&mut self, text: &str, symbol: &Symbol) {
        let earlier =
            self.declarations.partition_point(|declaration| declaration.span.start <= symbol.span.start);
        let declaration = self.declarations[..earlier].last().filter(|_| symbol.owner.is_none());
        let detail = match declaration.map(|declaration| &declaration.kind) {
            Some(DeclarationKind::Function(function)) => {
                let parameters = Vec::from_iter(function.parameters.iter().map(|name| name.text.as_str()));
                Some(format!("{}({})", symbol.name, parameters.join(", ")))
            }
            _ => symbol.ty.as_ref().map(Tree::to_string),
        };
        let description = declaration.and_then(|declaration| declaration.description.clone());
        self.found.push(Completion {
            text: text.into(),
            kind: CompletionKind::Declared(symbol.kind),
            detail,
            description,
        });
    }

    pub fn symbols(&mut self, kind: SymbolKind) {
        self.spec.index().of_kind(kind).for_each(|(_, symbol)| self.symbol(&symbol.name, symbol));
    }

    pub fn locals<'w>(&mut self, names: impl Iterator<Item = &'w str>) {
        self.plain(CompletionKind::Declared(SymbolKind::Local), names);
    }

    /// The streams, constants and variants, and the structs, with whose names their values start.
    pub fn values(&mut self) {
        let index = self.spec.index();
        for symbol in index.symbols.values() {
            match (symbol.kind, symbol.owner) {
                (SymbolKind::Variant, Some(owner)) => {
                    self.symbol(&format!("{}::{}", index.symbol(owner).name, symbol.name), symbol)
                }
                (kind, _) if kind.is_global_value() || kind == SymbolKind::Struct => {
                    self.symbol(&symbol.name, symbol)
                }
                _ => {}
            }
        }
        self.plain(CompletionKind::Declared(SymbolKind::Constant), [PI.0]);
    }

    /// What the declarations with a syntax error declare, such as the one that is being typed.
    pub fn unparsed(&mut self, items: Vec<OutlineItem>) {
        for item in
            items.iter().filter(|item| item.kind.is_global_value() || item.kind == SymbolKind::Function)
        {
            self.plain(CompletionKind::Declared(item.kind), [item.name.as_str()]);
        }
    }

    pub fn functions(&mut self) {
        self.symbols(SymbolKind::Function);
        self.built_in(CompletionKind::Function, vocabulary::FUNCTIONS);
    }

    /// What follows `owner::`: the variants of an enum, or the rest of names such as `gps::fix`.
    pub fn after_path(&mut self, owner: &str) {
        let index = self.spec.index();
        for variant in index.named(SymbolKind::Enum, owner).into_iter().flat_map(|owner| index.members(owner))
        {
            self.symbol(&variant.name, variant);
        }
        for symbol in index.symbols.values().filter(|symbol| symbol.kind.is_global_value()) {
            if let Some(rest) = symbol.name.strip_prefix(owner).and_then(|rest| rest.strip_prefix("::")) {
                self.symbol(rest, symbol);
            }
        }
    }

    pub fn fields(&mut self, owner: &str) {
        let index = self.spec.index();
        for field in index.named(SymbolKind::Struct, owner).into_iter().flat_map(|owner| index.members(owner))
        {
            self.symbol(&field.name, field);
        }
    }

    /// What follows a dot. After a value of unknown type, that is every field and method.
    pub fn members(&mut self, receiver: Option<&Tree<Type>>) {
        match receiver {
            Some(Tree::Group(grouping @ (Grouping::Struct(_) | Grouping::Tuple), parts)) => {
                self.found.extend(parts.iter().enumerate().map(|(position, ty)| Completion {
                    text: grouping.step(position).replace('.', ""),
                    kind: CompletionKind::Declared(SymbolKind::Field),
                    detail: Some(ty.to_string()),
                    description: None,
                }));
            }
            Some(_) => {}
            None => self.symbols(SymbolKind::Field),
        }
        self.built_in(CompletionKind::Method, vocabulary::METHODS);
        let may_be_array = receiver.is_none_or(|ty| element_of(ty).is_some());
        let may_be_number = may_be_array || matches!(receiver, Some(Tree::Leaf(ty)) if *ty != Type::Bool);
        let applies = |word: &&Word| {
            (may_be_array && is_function_of_array(word.name()))
                || (may_be_number && is_function_method(word.name()))
        };
        self.built_in(CompletionKind::Method, vocabulary::FUNCTIONS.iter().filter(applies));
    }

    pub fn types(&mut self) {
        self.symbols(SymbolKind::Struct);
        self.symbols(SymbolKind::Enum);
        self.plain(CompletionKind::Type, Type::ALL.map(Type::name));
    }

    /// What an `expect` can name.
    pub fn subjects(&mut self) {
        for kind in [SymbolKind::Alarm, SymbolKind::Output, SymbolKind::Input] {
            self.symbols(kind);
        }
        self.keywords(&["fault"]);
    }

    pub fn aggregations(&mut self) {
        self.plain(CompletionKind::Keyword, Aggregation::ALL.iter().map(|aggregation| aggregation.symbol()));
        self.keywords(vocabulary::FURTHER_AGGREGATIONS);
    }

    pub fn annotations(&mut self) {
        self.keywords(vocabulary::ANNOTATIONS);
    }

    pub fn declarations(&mut self) {
        self.plain(CompletionKind::Keyword, DECLARATIONS.iter().map(|&(keyword, _)| keyword));
        self.keywords(&["test"]);
    }

    /// The words that may stand in a declaration that starts with `keyword`.
    pub fn keywords_in(&mut self, keyword: &str) {
        self.keywords(vocabulary::EXPRESSION_KEYWORDS);
        match keyword {
            "output" | "trigger" => self.keywords(vocabulary::CLAUSE_KEYWORDS),
            "test" => self.keywords(&["at", "from", "to"]),
            "require" => self.keywords(vocabulary::TIMING_KEYWORDS),
            _ => {}
        }
    }

    pub fn keywords(&mut self, words: &[&str]) {
        self.plain(CompletionKind::Keyword, words.iter().copied());
    }
}
