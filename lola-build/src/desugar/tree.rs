//! A spec without its sugar. It has no calls of its own functions, no methods and no unresolved names.
//!
//! The span of each node is that of the text it came from, and says through which calls it got here.

use super::access::Access;
use super::construct::{Construct, Step, WrittenType};
use crate::diagnostic::{Allowances, Span, limits};
use crate::ir::{BinaryOp, Label};
use crate::resolve::BuiltIn;
use crate::syntax::{Infix, Literal, Name, Pacing, PrefixOp};
use std::collections::{BTreeMap, HashMap};
use std::ops::Index;

/// An index of [`Desugared::declarations`].
pub type DeclarationId = usize;

/// Numbers each expression and link, so that later stages can keep facts about them in a table.
/// An expression has a greater number than all that it was made from.
pub type NodeId = usize;

#[derive(Debug, Default)]
pub struct Desugared {
    /// The written streams and constants, and then the hidden streams.
    pub declarations: Vec<Declaration>,
    /// How many [`NodeId`]s there are.
    pub nodes: usize,
    pub is_timed: bool,
    /// In a longer array, one element stands for all.
    pub longest_unrolled: usize,
    pub has_arrays: bool,
    /// The lifecycle of each stream with a `spawn`.
    pub lifecycles: BTreeMap<DeclarationId, Lifecycle>,
    /// For each stream with a `close` but no `spawn`, the hidden stream of that `close`.
    pub closes_without_spawn: HashMap<DeclarationId, DeclarationId>,
    pub restated_types: Vec<RestatedType>,
    /// The structs, by their names.
    pub structs: BTreeMap<String, WrittenType>,
    /// For each value of which sugar has made copies that must have one type, its written type.
    pub shared: Vec<Option<WrittenType>>,
    /// The streams and constants whose length or value decided what some sugar became. Each is here by its name, with
    /// the integer that it was taken to be.
    pub consulted: HashMap<String, Option<i128>>,
    /// By the input's name, the text of its `#[from="…"]`.
    pub origins: HashMap<String, String>,
    pub allowances: Allowances,
}

/// The `spawn`, the key and the `close` of a stream, which make and end its instances. Each part is a hidden stream.
#[derive(Debug)]
pub struct Lifecycle {
    pub parameters: Vec<Name>,
    pub spawn: DeclarationId,
    /// A stream for each parameter.
    pub key: Vec<DeclarationId>,
    /// The key is written as one value, which must be a tuple with a field for each parameter.
    pub is_spread: bool,
    pub close: Option<DeclarationId>,
    pub capacity: u64,
}

/// A type that a `where` writes on a parameter, which must be the type that the stream gives it.
#[derive(Debug)]
pub struct RestatedType {
    pub stream: DeclarationId,
    pub parameter: usize,
    pub type_name: WrittenType,
}

#[derive(Clone, Debug)]
pub struct Declaration {
    pub kind: DeclarationKind,
    /// Triggers and assumptions have no name. That of a hidden stream is like `#3`.
    pub name: Option<Name>,
    pub type_name: Option<WrittenType>,
    /// An input has no clause, and a definition without `eval` has one.
    pub clauses: Vec<Clause>,
    pub written_as: WrittenAs,
    /// It is written with `signal` or `require`. `check` finds the outputs and triggers that are signals too.
    pub is_written_signal: bool,
    /// Its clauses are written with `eval`, so it is no signal.
    pub has_eval: bool,
    /// It is a trigger on the opposite of what an `assert` claims.
    pub is_assertion: bool,
    pub requirement: Option<RequirementParts>,
    pub label: Label,
    /// The `///` comment before it.
    pub description: Option<String>,
    /// The arguments of a formatted message, each the name of a hidden stream.
    pub arguments: Vec<Expr>,
    pub span: Span,
}

/// The hidden streams of a requirement. [`crate::ir::Requirement`] says what its state means.
#[derive(Clone, Debug)]
pub struct RequirementParts {
    /// The streams of the conditions after `while`, `upon`, `until` and the colon.
    pub scope: Option<DeclarationId>,
    pub cause: Option<DeclarationId>,
    pub end: Option<DeclarationId>,
    pub required: DeclarationId,
    pub is_in_scope: DeclarationId,
    pub is_asked: Option<DeclarationId>,
    pub is_pending: Option<DeclarationId>,
    /// Without `within`: whether the required condition must hold now.
    pub is_due: Option<DeclarationId>,
    pub is_violated: DeclarationId,
    pub is_known: DeclarationId,
}

impl RequirementParts {
    /// Whether `id` is the stream of a condition that the user wrote.
    pub fn has_condition(&self, id: DeclarationId) -> bool {
        [self.scope, self.cause, self.end, Some(self.required)].contains(&Some(id))
    }

    pub fn streams_mut(&mut self) -> impl Iterator<Item = &mut DeclarationId> {
        let Self {
            scope,
            cause,
            end,
            required,
            is_in_scope,
            is_asked,
            is_pending,
            is_due,
            is_violated,
            is_known,
        } = self;
        let optional = [scope, cause, end, is_asked, is_pending, is_due].into_iter().flatten();
        optional.chain([required, is_in_scope, is_violated, is_known])
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum DeclarationKind {
    Input,
    Constant,
    /// A `parameter`. Its clauses are its default, and then the two ends of its range if it has one.
    Tunable {
        excludes_end: bool,
    },
    Output,
    Trigger {
        message: String,
        is_assumption: bool,
    },
    /// A part of a clause that has become a stream, with the instants of that clause.
    Hidden(Owner),
    /// The `spawn` of that declaration, as a stream that has a value where the clause applies.
    Spawn(DeclarationId),
    /// The `close` of that declaration, likewise.
    Close(DeclarationId),
    /// A stream that sugar has added to that declaration. Unlike [`Self::Hidden`], it has a pacing of its own.
    Helper(DeclarationId),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum WrittenAs {
    Itself,
    /// It is written with `mirrors`: its value is a stream whose instances and filter it shares.
    Mirror,
    /// It is the trigger for one of several messages. All its clauses but the last only keep it from firing.
    Alternative,
}

/// One clause of a declaration, counted from 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct ClauseId {
    pub declaration: DeclarationId,
    pub number: usize,
}

/// A part of a clause, such as the one that a hidden stream was taken out of.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Owner {
    pub clause: ClauseId,
    pub part: ClausePart,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum ClausePart {
    Filter,
    Value,
    /// The arguments of a formatted message.
    Message,
}

#[derive(Clone, Debug)]
pub struct Clause {
    pub pacing: Option<Pacing<Expr>>,
    /// What follows `when`, or a trigger's condition.
    pub filter: Option<Expr>,
    /// Only a trigger has no value.
    pub value: Option<Expr>,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub struct Expr {
    pub id: NodeId,
    pub kind: ExprKind,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub enum ExprKind {
    Literal(Literal),
    /// A constant, or the present value of a stream.
    Name(Reference),
    Read(Box<Read>),
    /// A parameter of the reader's own instance, or if `is_visited` of the instance that a `where` tests.
    Parameter {
        of: DeclarationId,
        index: usize,
        is_visited: bool,
    },
    Tuple(Vec<Expr>),
    Field(Box<Expr>, Step),
    Construct(Construct, Vec<Expr>),
    Prefix(PrefixOp, Box<Expr>),
    /// Operators applied from left to right.
    Chain(Box<Expr>, Vec<Link>),
    If(Box<[Expr; 3]>),
    Call(Box<Call>),
    /// A stand-in for what has an error. The parts that were sound are kept, as they may have errors of their own.
    Broken(Vec<Expr>),
}

/// A use of a stream or a constant.
#[derive(Clone, Debug)]
pub struct Reference {
    pub target: DeclarationId,
    pub name: Name,
}

/// An offset, `hold` or its like, or an aggregation.
#[derive(Clone, Debug)]
pub struct Read {
    pub stream: Reference,
    /// The path to the part that is read of a tuple, a struct or an array.
    pub fields: Vec<Step>,
    pub access: Access,
    /// The offset or the window's size, where it is no literal. `access` then holds a stand-in for it.
    pub amount: Option<Expr>,
    pub default: Option<Expr>,
    pub instances: Instances,
}

/// Which instances of its stream a [`Read`] means.
#[derive(Clone, Debug)]
pub enum Instances {
    /// The stream has no parameters, or an aggregation takes all instances.
    Unnamed,
    Key(Vec<Expr>),
    /// An aggregation takes those for which this holds.
    Where(Expr),
}

/// Each operand of a temporal operator is the name of a stream, and the operator is all of a hidden stream's value.
#[derive(Clone, Debug)]
pub struct Call {
    pub function: BuiltIn,
    pub name: Name,
    pub type_names: Vec<Name>,
    pub bounds: Vec<Expr>,
    pub arguments: Vec<Expr>,
}

/// One operator of a chain and its right operand.
#[derive(Clone, Debug)]
pub struct Link {
    pub id: NodeId,
    pub op: BinaryOp,
    /// The operator that `op` came from. Messages name this one.
    pub written: Infix,
    /// It is an `&&` or an `||` that comes from an `in`, and so is unknown in a signal where either side is.
    pub needs_both_sides: bool,
    pub op_span: Span,
    pub operand: Expr,
}

impl Desugared {
    /// How many streams the spec may have once it is rewritten, and that number in the words of an error.
    pub fn stream_limit(&self) -> (usize, &'static str) {
        if self.has_arrays {
            (limits::STREAMS_WITH_ARRAYS, "100,000 streams")
        } else {
            (limits::STREAMS, "20,000 streams")
        }
    }

    /// The written declaration that a declaration is a part of, or that it is.
    pub fn root(&self, id: DeclarationId) -> DeclarationId {
        self[id].parent().map_or(id, |parent| self.root(parent))
    }

    /// Whether a declaration is a `spawn` or a part of one, and so lies outside the instances that it makes.
    pub fn is_in_spawn(&self, id: DeclarationId) -> bool {
        matches!(self[id].kind, DeclarationKind::Spawn(_))
            || self[id].parent().is_some_and(|parent| self.is_in_spawn(parent))
    }

    /// The written stream in each of whose instances a declaration is evaluated, if there is one.
    pub fn table_owner(&self, id: DeclarationId) -> Option<DeclarationId> {
        Some(self.root(id)).filter(|root| self.lifecycles.contains_key(root) && !self.is_in_spawn(id))
    }

    /// Whether a written stream has a `spawn` or a `close`, and so need not be alive.
    pub fn has_spawn_or_close(&self, stream: DeclarationId) -> bool {
        self.lifecycles.contains_key(&stream) || self.closes_without_spawn.contains_key(&stream)
    }

    /// The hidden streams with the parameters of `stream`.
    pub fn key(&self, stream: DeclarationId) -> &[DeclarationId] {
        self.lifecycles.get(&stream).map_or(&[], |lifecycle| &lifecycle.key)
    }

    /// The first name in `expr` that stands for a tunable.
    pub fn tunable_in<'e>(&self, expr: &'e Expr) -> Option<&'e Name> {
        let mut found = None;
        expr.walk(&mut |inner| {
            let is_tunable =
                |used: &&Reference| matches!(self[used.target].kind, DeclarationKind::Tunable { .. });
            found = found.or(inner.reference().filter(is_tunable));
        });
        found.map(|used| &used.name)
    }

    pub fn clauses(&self) -> impl Iterator<Item = ClauseId> {
        (0..self.declarations.len()).flat_map(|declaration| self.clauses_of(declaration))
    }

    pub fn clauses_of(&self, declaration: DeclarationId) -> impl Iterator<Item = ClauseId> + use<> {
        (0..self[declaration].clauses.len()).map(move |number| ClauseId { declaration, number })
    }

    /// The clause in which the user wrote the text of `clause`. It is another one for a hidden stream.
    pub fn written_clause(&self, clause: ClauseId) -> ClauseId {
        self[clause.declaration].owner().map_or(clause, |owner| owner.clause)
    }
}

impl Index<DeclarationId> for Desugared {
    type Output = Declaration;

    fn index(&self, id: DeclarationId) -> &Declaration {
        &self.declarations[id]
    }
}

impl Index<ClauseId> for Desugared {
    type Output = Clause;

    fn index(&self, id: ClauseId) -> &Clause {
        &self[id.declaration].clauses[id.number]
    }
}

impl DeclarationKind {
    /// A constant and a tunable are no streams: they have no instants and no past, and are defined by constants.
    pub fn is_stream(&self) -> bool {
        !matches!(self, Self::Constant | Self::Tunable { .. })
    }
}

impl ClauseId {
    pub fn first_of(declaration: DeclarationId) -> Self {
        Self { declaration, number: 0 }
    }
}

impl Declaration {
    /// A declaration whose clauses are still to come.
    pub fn new(kind: DeclarationKind, name: Option<Name>, span: Span) -> Self {
        Self {
            kind,
            name,
            type_name: None,
            clauses: Vec::new(),
            written_as: WrittenAs::Itself,
            is_written_signal: false,
            has_eval: false,
            is_assertion: false,
            requirement: None,
            label: Label::default(),
            description: None,
            arguments: Vec::new(),
            span,
        }
    }

    /// The part of a clause that a hidden stream was taken out of.
    pub fn owner(&self) -> Option<Owner> {
        if let DeclarationKind::Hidden(owner) = self.kind { Some(owner) } else { None }
    }

    /// The declaration for which this one was added. Those that the user wrote have none.
    pub fn parent(&self) -> Option<DeclarationId> {
        use DeclarationKind::*;
        match self.kind {
            Hidden(owner) => Some(owner.clause.declaration),
            Spawn(parent) | Close(parent) | Helper(parent) => Some(parent),
            Input | Constant | Tunable { .. } | Output | Trigger { .. } => None,
        }
    }

    /// Whether this is a stream that is no part of another's clause.
    pub fn is_independent_stream(&self) -> bool {
        use DeclarationKind::*;
        matches!(self.kind, Input | Output | Trigger { .. } | Helper(_))
    }

    /// The value of the first clause, which is the only one of a constant, a mirror and a hidden stream.
    pub fn value(&self) -> Option<&Expr> {
        self.clauses.first()?.value.as_ref()
    }
}

impl Clause {
    /// The filter and the value.
    pub fn expressions(&self) -> impl Iterator<Item = &Expr> {
        self.filter.iter().chain(&self.value)
    }
}

impl Reference {
    /// Another use of the same declaration, at `span`.
    pub fn at(&self, span: Span) -> Self {
        Self { target: self.target, name: Name { text: self.name.text.clone(), span } }
    }
}

impl Read {
    /// A read of the whole of a stream without instances, which has no default.
    pub fn new(stream: Reference, access: Access) -> Self {
        Self {
            stream,
            fields: Vec::new(),
            access,
            amount: None,
            default: None,
            instances: Instances::Unnamed,
        }
    }
}

impl Link {
    pub fn new(id: NodeId, op: BinaryOp, op_span: Span, operand: Expr) -> Self {
        Self { id, op, written: Infix::Binary(op), needs_both_sides: false, op_span, operand }
    }
}

impl ExprKind {
    /// The present value of the instance of `stream` with this key.
    pub(super) fn instance(stream: Reference, key: Vec<Expr>) -> Self {
        Self::Read(Box::new(Read { instances: Instances::Key(key), ..Read::new(stream, Access::Offset(0)) }))
    }
}

impl Instances {
    pub fn expressions(&self) -> &[Expr] {
        match self {
            Self::Unnamed => &[],
            Self::Key(key) => key,
            Self::Where(condition) => std::slice::from_ref(condition),
        }
    }
}

impl Expr {
    /// The stream or the constant that this expression names or reads.
    pub fn reference(&self) -> Option<&Reference> {
        match &self.kind {
            ExprKind::Name(reference) => Some(reference),
            ExprKind::Read(read) => Some(&read.stream),
            _ => None,
        }
    }

    pub fn as_read(&self) -> Option<&Read> {
        if let ExprKind::Read(read) = &self.kind { Some(read) } else { None }
    }

    /// 1 or -1, and what follows the minus signs. In an offset they are no operations, so an unsigned constant can take them.
    pub fn without_signs(&self) -> (i128, &Self) {
        let ExprKind::Prefix(PrefixOp::Neg, operand) = &self.kind else { return (1, self) };
        let (sign, magnitude) = operand.without_signs();
        (-sign, magnitude)
    }

    /// How this expression reads its [`Self::reference`]. A plain name is the offset 0.
    pub fn access(&self) -> Access {
        self.as_read().map_or(Access::Offset(0), |read| read.access)
    }

    /// The key or the condition by which this expression chooses instances.
    pub fn instance_operands(&self) -> &[Expr] {
        self.as_read().map_or(&[], |read| read.instances.expressions())
    }

    /// What stands before the steps in `t.0[1].x`, and those steps.
    pub fn without_steps(&self) -> (&Self, Vec<Step>) {
        match &self.kind {
            ExprKind::Field(whole, step) => {
                let (start, mut steps) = whole.without_steps();
                steps.push(step.clone());
                (start, steps)
            }
            ExprKind::Construct(Construct::Shared { .. }, operands) => operands[0].without_steps(),
            _ => (self, Vec::new()),
        }
    }

    /// Whether it only names values, and computes nothing.
    pub fn cannot_fault(&self) -> bool {
        use Construct::{Array, Shared, Struct, Swept, SweptIndex, Variant};
        match &self.kind {
            ExprKind::Literal(_) | ExprKind::Name(_) | ExprKind::Parameter { .. } => true,
            ExprKind::Field(whole, _) => whole.cannot_fault(),
            ExprKind::Tuple(parts)
            | ExprKind::Construct(
                Array | Swept(_) | SweptIndex(_) | Struct(_) | Variant(..) | Shared { .. },
                parts,
            ) => parts.iter().all(Self::cannot_fault),
            _ => false,
        }
    }

    /// Whether `test` holds for this expression or for any inside it.
    pub fn any(&self, test: impl Fn(&Expr) -> bool) -> bool {
        let mut found = false;
        self.walk(&mut |inner| found |= test(inner));
        found
    }

    /// Calls `visit` on this expression and on all inside it.
    pub fn walk<'a>(&'a self, visit: &mut dyn FnMut(&'a Expr)) {
        visit(self);
        self.for_each_part(|part| part.walk(visit));
    }

    /// Calls `visit` on each expression directly inside this one.
    pub fn for_each_part<'a>(&'a self, mut visit: impl FnMut(&'a Expr)) {
        match &self.kind {
            ExprKind::Literal(_) | ExprKind::Name(_) | ExprKind::Parameter { .. } => {}
            ExprKind::Read(read) => {
                read.instances.expressions().iter().chain(&read.amount).chain(&read.default).for_each(visit)
            }
            ExprKind::Tuple(parts) | ExprKind::Construct(_, parts) | ExprKind::Broken(parts) => {
                parts.iter().for_each(visit)
            }
            ExprKind::Field(inner, _) | ExprKind::Prefix(_, inner) => visit(inner),
            ExprKind::Chain(first, links) => {
                [&**first].into_iter().chain(links.iter().map(|link| &link.operand)).for_each(visit)
            }
            ExprKind::If(parts) => parts.iter().for_each(visit),
            ExprKind::Call(call) => call.bounds.iter().chain(&call.arguments).for_each(visit),
        }
    }

    /// The expressions directly inside this one.
    pub fn parts_mut(&mut self) -> Vec<&mut Expr> {
        match &mut self.kind {
            ExprKind::Literal(_) | ExprKind::Name(_) | ExprKind::Parameter { .. } => Vec::new(),
            ExprKind::Read(read) => {
                let instances = match &mut read.instances {
                    Instances::Unnamed => &mut [],
                    Instances::Key(key) => &mut key[..],
                    Instances::Where(condition) => std::slice::from_mut(condition),
                };
                instances.iter_mut().chain(&mut read.amount).chain(&mut read.default).collect()
            }
            ExprKind::Tuple(parts) | ExprKind::Construct(_, parts) | ExprKind::Broken(parts) => {
                parts.iter_mut().collect()
            }
            ExprKind::Field(inner, _) | ExprKind::Prefix(_, inner) => vec![inner],
            ExprKind::Chain(first, links) => {
                [&mut **first].into_iter().chain(links.iter_mut().map(|link| &mut link.operand)).collect()
            }
            ExprKind::If(parts) => parts.iter_mut().collect(),
            ExprKind::Call(call) => call.bounds.iter_mut().chain(&mut call.arguments).collect(),
        }
    }
}
