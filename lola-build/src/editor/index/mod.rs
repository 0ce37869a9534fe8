//! Every symbol of a spec, and every place that names one. To what `resolve` finds it adds the fields and the types.

mod builder;
mod inferred;
mod typer;
mod walk;

pub use typer::{element_of, field_of};

use super::checked::holds;
use crate::diagnostic::Span;
use crate::ir::{Spec, Tree, Type};
use crate::syntax::ExprKind;
use std::collections::BTreeMap;
use std::mem::Discriminant;

/// The byte at which a symbol's name starts where it is declared.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct SymbolId(pub usize);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum SymbolKind {
    Input,
    /// An output or a signal.
    Output,
    Constant,
    /// What a `parameter` declares.
    Tunable,
    /// A trigger, a requirement, an assumption or an assertion.
    Alarm,
    Function,
    /// A parameter of a function or of an instance, the name after `let`, or the variable of a generator or a `for`.
    Local,
    Struct,
    Field,
    Enum,
    Variant,
    /// Only an outline has these.
    Include,
    Loop,
    Test,
}

pub struct Symbol {
    pub name: String,
    pub kind: SymbolKind,
    /// Its name where it is declared.
    pub span: Span,
    /// The struct of a field, or the enum of a variant.
    pub owner: Option<SymbolId>,
    /// The type of a value, if it has just one and that is known.
    pub ty: Option<Tree<Type>>,
    /// Where its type could be written, if that is left out.
    pub omitted_type_at: Option<usize>,
}

#[derive(Clone, Copy)]
pub struct Occurrence {
    pub span: Span,
    pub symbol: SymbolId,
    /// It is the `x` of `Point { x, y }`, which names both a field and a value.
    pub is_shorthand: bool,
}

#[derive(Default)]
pub struct Index {
    pub symbols: BTreeMap<SymbolId, Symbol>,
    /// In the order of the text, with the declarations among them. At one place a field comes before a value.
    pub occurrences: Vec<Occurrence>,
    /// Each `.name` that may be a field of several structs, as the type before it is unknown.
    pub undecided_fields: Vec<Span>,
    /// The kind of each expression. A rename must leave them as they are.
    pub forms: Vec<Discriminant<ExprKind>>,
    pub is_timed: bool,
    /// For a spec with errors, what `check` makes of it all the same.
    pub stand_in: Spec,
}

impl Index {
    pub fn symbol(&self, id: SymbolId) -> &Symbol {
        &self.symbols[&id]
    }

    /// The name under a cursor.
    pub fn occurrence_at(&self, offset: usize) -> Option<Occurrence> {
        let earlier = self.occurrences.partition_point(|occurrence| occurrence.span.start <= offset);
        self.occurrences[..earlier].last().copied().filter(|occurrence| holds(occurrence.span, offset))
    }

    pub fn of_kind(&self, kind: SymbolKind) -> impl Iterator<Item = (SymbolId, &Symbol)> {
        self.symbols.iter().filter(move |(_, symbol)| symbol.kind == kind).map(|(&id, symbol)| (id, symbol))
    }

    pub fn named(&self, kind: SymbolKind, name: &str) -> Option<SymbolId> {
        self.of_kind(kind).find(|(_, symbol)| symbol.name == name).map(|(id, _)| id)
    }

    /// The fields of a struct, or the variants of an enum.
    pub fn members(&self, owner: SymbolId) -> impl Iterator<Item = &Symbol> {
        self.symbols.values().filter(move |symbol| symbol.owner == Some(owner))
    }
}

impl SymbolKind {
    /// Whether its name is a value in every expression of the spec.
    pub fn is_global_value(self) -> bool {
        matches!(self, Self::Input | Self::Output | Self::Constant | Self::Tunable)
    }
}
