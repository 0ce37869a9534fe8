//! Value numbering: two expressions get one number if they differ at most in spelling and in idle parentheses.
//!
//! Two filters that each say `once(p)` have a hidden stream each, so the numbering looks through those streams too.

use super::clause::ClausePacing;
use super::conjunct::Subformula;
use crate::desugar::{
    Access, ClausePart, Construct, DeclarationId, DeclarationKind, Desugared, Expr, ExprKind, Step, TypeKind,
    WrittenType,
};
use crate::ir::BinaryOp;
use crate::resolve::BuiltIn;
use crate::syntax::{Literal, PrefixOp};
use std::collections::HashMap;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct ValueNumber(usize);

/// For each stream with a `spawn`, the numbers of the expressions that its parameters are spawned with.
pub type KeyNumbers = HashMap<DeclarationId, Vec<ValueNumber>>;

pub struct ValueNumbering<'a> {
    desugared: &'a Desugared,
    numbers: HashMap<Vec<Symbol<'a>>, ValueNumber>,
    /// For each hidden stream in a filter, the first one with the same values.
    representatives: HashMap<DeclarationId, DeclarationId>,
    /// The hidden stream whose value is being numbered.
    current: Option<DeclarationId>,
    pub keys: KeyNumbers,
}

/// One symbol of an expression in postfix order. Each says how many operands it has.
#[derive(PartialEq, Eq, Hash)]
enum Symbol<'a> {
    Bool(bool),
    Integer(i128),
    Float(&'a str),
    Name(StreamIdentity),
    Read { stream: StreamIdentity, fields: Vec<StepIdentity<'a>>, access: Access, operands: [usize; 3] },
    OwnParameter(Option<ValueNumber>),
    VisitedParameter(usize),
    Tuple(usize),
    Field(StepIdentity<'a>),
    Construct(&'a Construct, usize),
    Typed { ty: TypeIdentity<'a>, depth: usize },
    Prefix(PrefixOp),
    Binary(BinaryOp),
    If,
    Call { function: BuiltIn, types: Vec<&'a str>, bounds: usize, arguments: usize },
    Broken,
    HasValue(DeclarationId),
}

/// A step, whether it was written or comes from sugar.
#[derive(PartialEq, Eq, Hash)]
enum StepIdentity<'a> {
    Position(usize),
    Member(&'a str),
}

impl<'a> StepIdentity<'a> {
    fn of(step: &'a Step) -> Self {
        match step {
            Step::Position(index) | Step::Element(index) | Step::Each { index, .. } => Self::Position(*index),
            Step::Member(name) => Self::Member(name),
        }
    }
}

/// A written type, wherever it is written.
#[derive(PartialEq, Eq, Hash)]
enum TypeIdentity<'a> {
    Named(&'a str),
    Tuple(Vec<TypeIdentity<'a>>),
    Array(Box<TypeIdentity<'a>>, usize),
    Broken,
}

impl<'a> TypeIdentity<'a> {
    fn of(written: &'a WrittenType) -> Self {
        match &written.kind {
            TypeKind::BuiltIn(name) => Self::Named(&name.text),
            TypeKind::Struct(declared, _) => Self::Named(&declared.name),
            TypeKind::Enum(declared) => Self::Named(&declared.name),
            TypeKind::Tuple(parts) => Self::Tuple(parts.iter().map(Self::of).collect()),
            TypeKind::Array(element, length) => Self::Array(Box::new(Self::of(element)), *length),
            TypeKind::Broken => Self::Broken,
        }
    }
}

#[derive(PartialEq, Eq, Hash)]
enum StreamIdentity {
    Declaration(DeclarationId),
    /// A hidden stream that is not numbered yet, by its distance from the one that reads it.
    /// A function that reads its own past has such a stream, and the distance is the same in each call.
    Relative(isize),
}

impl<'a> ValueNumbering<'a> {
    pub fn new(desugared: &'a Desugared, pacings: &[Vec<ClausePacing>]) -> Self {
        let mut numbering = Self {
            desugared,
            numbers: HashMap::new(),
            representatives: HashMap::new(),
            current: None,
            keys: HashMap::new(),
        };
        for (&stream, lifecycle) in &desugared.lifecycles {
            let values = lifecycle.key.iter().filter_map(|&key| desugared[key].value());
            let key = values.map(|value| numbering.number(Subformula::whole(value))).collect();
            numbering.keys.insert(stream, key);
        }
        numbering.merge_hidden_streams(pacings);
        numbering
    }

    /// Finds the hidden streams of filters that have the same expression at the same instants.
    fn merge_hidden_streams(&mut self, pacings: &[Vec<ClausePacing>]) {
        let desugared = self.desugared;
        let hidden = desugared.declarations.iter().enumerate().filter_map(|(id, declaration)| {
            let is_in_filter = match declaration.kind {
                DeclarationKind::Hidden(owner) => owner.part == ClausePart::Filter,
                // A helper in a value has its clause's filter, so one without a filter may be in a filter.
                DeclarationKind::Helper(_) => {
                    declaration.clauses.iter().all(|clause| clause.filter.is_none())
                }
                _ => false,
            };
            (is_in_filter && pacings[id] != [ClausePacing::Broken]).then_some((id, declaration.value()?))
        });
        let mut hidden = Vec::from_iter(hidden);
        // An expression has a greater id than all inside it, so this puts the inner streams first.
        hidden.sort_by_key(|(_, value)| value.id);
        let mut firsts = HashMap::new();
        for (id, value) in hidden {
            self.current = Some(id);
            let is_in_instance = desugared.table_owner(id).is_some();
            let definition = (self.number(Subformula::whole(value)), &pacings[id], is_in_instance);
            self.representatives.insert(id, *firsts.entry(definition).or_insert(id));
        }
        self.current = None;
    }

    pub fn number(&mut self, formula: Subformula<'a>) -> ValueNumber {
        let mut symbols = Vec::new();
        self.write(formula, &mut symbols);
        self.intern(symbols)
    }

    /// The number of the condition that `stream` has a value.
    pub fn has_value(&mut self, stream: DeclarationId) -> ValueNumber {
        self.intern(vec![Symbol::HasValue(stream)])
    }

    fn intern(&mut self, symbols: Vec<Symbol<'a>>) -> ValueNumber {
        let next = ValueNumber(self.numbers.len());
        *self.numbers.entry(symbols).or_insert(next)
    }

    fn write(&self, formula: Subformula<'a>, symbols: &mut Vec<Symbol<'a>>) {
        if let ExprKind::Chain(first, links) = &formula.first.kind {
            self.write(Subformula { first, links }, symbols);
        } else if let ExprKind::Construct(Construct::Shared { value, depth }, operands) = &formula.first.kind
        {
            self.write(Subformula::whole(&operands[0]), symbols);
            let written = self.desugared.shared[*value].as_ref();
            symbols.extend(written.map(|ty| Symbol::Typed { ty: TypeIdentity::of(ty), depth: *depth }));
        } else {
            if !matches!(formula.first.kind, ExprKind::Broken(_)) {
                formula.first.for_each_part(|part| self.write(Subformula::whole(part), symbols));
            }
            symbols.push(self.symbol(formula.first));
        }
        for link in formula.links {
            self.write(Subformula::whole(&link.operand), symbols);
            symbols.push(Symbol::Binary(link.op));
        }
    }

    /// The outermost symbol of an expression that is no chain.
    fn symbol(&self, expr: &'a Expr) -> Symbol<'a> {
        match &expr.kind {
            ExprKind::Literal(Literal::Bool(value)) => Symbol::Bool(*value),
            ExprKind::Literal(Literal::Integer(value) | Literal::Duration(value)) => Symbol::Integer(*value),
            ExprKind::Literal(Literal::Float(digits)) if digits.contains(['e', 'E']) => Symbol::Float(digits),
            ExprKind::Literal(Literal::Float(digits)) => Symbol::Float(digits.trim_end_matches('0')),
            ExprKind::Name(reference) => Symbol::Name(self.identity(reference.target)),
            ExprKind::Read(read) => Symbol::Read {
                stream: self.identity(read.stream.target),
                fields: read.fields.iter().map(StepIdentity::of).collect(),
                access: read.access,
                operands: [
                    expr.instance_operands().len(),
                    read.amount.iter().len(),
                    read.default.iter().len(),
                ],
            },
            ExprKind::Parameter { index, is_visited: true, .. } => Symbol::VisitedParameter(*index),
            ExprKind::Parameter { of, index, .. } => {
                Symbol::OwnParameter(self.keys.get(of).and_then(|key| key.get(*index)).copied())
            }
            ExprKind::Tuple(parts) => Symbol::Tuple(parts.len()),
            ExprKind::Field(_, step) => Symbol::Field(StepIdentity::of(step)),
            ExprKind::Construct(construct, operands) => Symbol::Construct(construct, operands.len()),
            ExprKind::Prefix(op, _) => Symbol::Prefix(*op),
            ExprKind::If(_) => Symbol::If,
            ExprKind::Call(call) => Symbol::Call {
                function: call.function,
                types: call.type_names.iter().map(|name| name.text.as_str()).collect(),
                bounds: call.bounds.len(),
                arguments: call.arguments.len(),
            },
            ExprKind::Broken(_) | ExprKind::Chain(..) => Symbol::Broken,
        }
    }

    fn identity(&self, stream: DeclarationId) -> StreamIdentity {
        match (self.representatives.get(&stream), self.current) {
            (Some(&first), _) => StreamIdentity::Declaration(first),
            (None, Some(reader)) if self.desugared[stream].parent().is_some() => {
                StreamIdentity::Relative(stream as isize - reader as isize)
            }
            (None, _) => StreamIdentity::Declaration(stream),
        }
    }
}
