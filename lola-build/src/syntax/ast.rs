//! A spec as it was written.

use super::PrefixOp;
use crate::diagnostic::{Allowances, Diagnostic, Span};
use crate::ir::{Aggregation, BinaryOp, Period};
use std::collections::{BTreeMap, HashMap, HashSet};

#[derive(Debug, Default)]
pub struct Ast {
    pub declarations: Vec<Declaration>,
    pub functions: Vec<Function>,
    /// How many [`NodeId`]s were given out.
    pub nodes: usize,
    /// These may be names that failed to be declared, so their uses are not reported as well.
    pub names_in_broken_declarations: HashSet<String>,
    /// Whether it uses anything that only a timed spec has.
    pub is_timed: bool,
    pub warnings: Vec<Diagnostic>,
    pub allowances: Allowances,
    /// The inputs whose type ends in `?`, and the plain names that are given a default, as only those may be.
    pub optional_inputs: HashSet<String>,
    pub defaulted_names: Vec<Name>,
    /// By the input's name, the text of its `#[from="…"]`.
    pub origins: HashMap<String, String>,
    /// By declaration, what `check` has made of its [`Life`].
    pub tables: BTreeMap<usize, Table>,
    /// By declaration, the one that `check` has made of its [`Declaration::ending`].
    pub endings: HashMap<usize, usize>,
    /// The types that a `where` writes on parameters, each with its stream's declaration and the parameter's number.
    pub restated_types: Vec<(usize, usize, TypeName)>,
}

/// A [`Life`] whose parts have become the declarations with these numbers.
#[derive(Debug)]
pub struct Table {
    pub parameters: Vec<Name>,
    pub spawn: usize,
    pub key: Vec<usize>,
    pub is_spread: bool,
    pub close: Option<usize>,
    pub capacity: u64,
}

impl Ast {
    /// The written declaration that `index` is a part of, and whether that part lies outside its instances.
    pub fn root(&self, index: usize) -> (usize, bool) {
        match self.declarations[index].kind {
            DeclarationKind::Hidden(owner) => self.root(owner.declaration),
            DeclarationKind::Spawn(owner) => (owner, true),
            DeclarationKind::Close(owner) => (owner, false),
            DeclarationKind::Helper(owner) => self.root(owner),
            _ => (index, false),
        }
    }

    /// The written declaration in each of whose instances `index` is evaluated.
    pub fn home(&self, index: usize) -> Option<usize> {
        let (root, is_outside) = self.root(index);
        (!is_outside && self.tables.contains_key(&root)).then_some(root)
    }
}

/// Numbers each expression and link, so that later stages can keep facts about them in a table.
pub type NodeId = usize;

#[derive(Clone, Debug)]
pub struct Name {
    pub text: String,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub enum TypeName {
    Plain(Name),
    Tuple(Vec<TypeName>, Span),
}

impl TypeName {
    pub fn span(&self) -> Span {
        let (Self::Plain(Name { span, .. }) | Self::Tuple(_, span)) = self;
        *span
    }
}

#[derive(Debug)]
pub struct Declaration {
    pub kind: DeclarationKind,
    /// Triggers and assumptions have none.
    pub name: Option<Name>,
    pub type_name: Option<TypeName>,
    /// Inputs have none, and a definition without `eval` is one.
    pub clauses: Vec<Clause>,
    /// Only with a `spawn` clause.
    pub life: Option<Box<Life>>,
    /// A `close` without a `spawn`, after which the stream is gone for good.
    pub ending: Option<Clause>,
    pub flavour: Flavour,
    /// Those of a formatted message.
    pub arguments: Vec<Expr>,
    pub span: Span,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Flavour {
    #[default]
    Plain,
    /// Its value is a stream whose instances and filter it shares.
    Mirror,
    /// It is the trigger for one of several messages. Its clauses but the last only keep it from firing.
    Alternative,
}

/// What makes and ends the instances of a stream.
#[derive(Clone, Debug)]
pub struct Life {
    pub parameters: Vec<Parameter>,
    /// Its value is in `key`, with an expression for each parameter.
    pub spawn: Clause,
    pub key: Vec<Expr>,
    /// Those are the fields of one value, which must have no others.
    pub is_spread: bool,
    pub close: Option<Clause>,
    pub capacity: u64,
}

#[derive(Clone, Debug)]
pub struct Parameter {
    pub name: Name,
    pub type_name: Option<TypeName>,
}

#[derive(Clone, Debug, Default)]
pub struct Clause {
    pub pacing: Option<Pacing>,
    /// What follows `when`, or a trigger's condition.
    pub filter: Option<Expr>,
    /// Only triggers have none.
    pub value: Option<Expr>,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub enum Pacing {
    /// In `eval` and `close` it is local if the stream has a `spawn`.
    Period(Period),
    Global(Period),
    Local(Period, Span),
    /// Names and `true`, joined by `&&` and `||`.
    Events(Expr),
}

impl Declaration {
    pub fn new(kind: DeclarationKind, name: Option<Name>, type_name: Option<TypeName>, span: Span) -> Self {
        Self {
            kind,
            name,
            type_name,
            clauses: Vec::new(),
            life: None,
            ending: None,
            flavour: Flavour::Plain,
            arguments: Vec::new(),
            span,
        }
    }

    pub fn owner(&self) -> Option<Owner> {
        if let DeclarationKind::Hidden(owner) = self.kind { Some(owner) } else { None }
    }
}

impl Clause {
    /// Its filter and its value.
    pub fn expressions(&self) -> impl Iterator<Item = &Expr> {
        self.filter.iter().chain(&self.value)
    }
}

#[derive(Debug)]
pub struct Function {
    pub name: Name,
    pub parameters: Vec<Name>,
    pub body: Expr,
}

/// The clause that a hidden stream was taken out of.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Owner {
    pub declaration: usize,
    pub clause: usize,
    pub place: Place,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Place {
    Filter,
    Value,
    /// Among the arguments of a formatted message.
    Message,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum DeclarationKind {
    Input,
    Constant,
    Output,
    /// An output that `check` has added.
    Hidden(Owner),
    /// Outputs that `check` makes of those clauses of a declaration. They have a value where the clause applies.
    Spawn(usize),
    Close(usize),
    /// An output that `check` has added to that declaration. Unlike a hidden one, it has a pacing of its own.
    Helper(usize),
    Trigger {
        message: String,
        is_assumption: bool,
    },
}

#[derive(Clone, Debug)]
pub struct Expr {
    pub id: NodeId,
    pub kind: ExprKind,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub enum ExprKind {
    Bool(bool),
    /// With its sign. A value too large for every type is clamped.
    Integer(i128),
    /// Kept as text, so that it is rounded only once, to its own type.
    Float(String),
    Name(Name),
    /// In nanoseconds, with its sign.
    Duration(i128),
    Access {
        stream: Name,
        /// The path to the field that it reads of a tuple.
        fields: Vec<usize>,
        access: Access,
        default: Option<Box<Expr>>,
        /// The offset or the window's size, where it is no literal. `access` then holds a stand-in for it.
        amount: Option<Box<Expr>>,
        which: Which,
    },
    /// That of a declaration: of the reader's own instance, or of the one that a `where` tests. `check` makes it of a name.
    Parameter {
        of: usize,
        index: usize,
        is_visited: bool,
    },
    Tuple(Vec<Expr>),
    Field(Box<Expr>, usize),
    /// Only after `where:`.
    Lambda(Vec<Parameter>, Box<Expr>),
    /// An offset on what is not a name, until `check` gives it one.
    Shifted {
        operand: Box<Expr>,
        offset: i64,
        default: Option<Box<Expr>>,
        amount: Option<Box<Expr>>,
    },
    /// An error in it is reported.
    Broken,
    Prefix(PrefixOp, Box<Expr>),
    /// Operators applied from left to right. A list, so that a long sum is not a deep tree.
    Chain(Box<Expr>, Vec<Link>),
    If(Box<[Expr; 3]>),
    Call {
        function: Name,
        type_names: Vec<Name>,
        /// Those of a temporal operator.
        bounds: Vec<Expr>,
        arguments: Vec<Expr>,
    },
}

/// Which instances of its stream an access means.
#[derive(Clone, Debug, Default)]
pub enum Which {
    #[default]
    Unsaid,
    Key(Vec<Expr>),
    /// Of an aggregation over instances. `check` replaces the lambda by its body.
    Where(Box<Expr>),
}

impl Which {
    pub fn expressions(&self) -> &[Expr] {
        match self {
            Self::Unsaid => &[],
            Self::Key(key) => key,
            Self::Where(condition) => std::slice::from_ref(condition),
        }
    }
}

#[derive(Clone, Copy, Debug)]
pub enum Access {
    Offset(i64),
    Hold,
    Get,
    IsFresh,
    Window(Window),
}

#[derive(Clone, Copy, Debug)]
pub struct Window {
    pub aggregation: Aggregation,
    pub variant: Variant,
    pub reach: Reach,
    /// It has no value until it is full.
    pub is_exact: bool,
}

/// The aggregations that `check` makes of another.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Variant {
    Plain,
    /// These two of the variance.
    Deviation,
    Covariance,
    /// Of the average.
    TrueRatio,
    /// Of the median.
    Percentile(u8),
}

#[derive(Clone, Copy, Debug)]
pub enum Reach {
    Values(u64),
    Nanos(u64),
    /// The latest value of each, or only those of this instant.
    Instances {
        is_fresh_only: bool,
    },
}

impl Access {
    /// Whether the stream must have a value whenever the reader is evaluated.
    pub fn is_synchronous(self) -> bool {
        match self {
            Self::Offset(_) => true,
            Self::Window(window) => matches!(window.reach, Reach::Values(_)),
            Self::Hold | Self::Get | Self::IsFresh => false,
        }
    }

    /// When it finds no value, if it ever does not.
    pub fn gap(self) -> Option<&'static str> {
        match self {
            Self::Offset(0) | Self::IsFresh => None,
            Self::Offset(..0) => Some("before the trace starts"),
            Self::Offset(1..) => Some("after the trace ends"),
            Self::Hold => Some("until the stream has had one"),
            Self::Get => Some("where the stream has none"),
            Self::Window(window @ Window { reach: Reach::Instances { .. }, .. }) => {
                window.may_be_empty().then_some("while no instance has one")
            }
            Self::Window(window) if window.is_exact => Some("until the window is full"),
            Self::Window(window) => window.may_be_empty().then_some("while the window is empty"),
        }
    }
}

impl Window {
    pub fn name(self) -> &'static str {
        match self.variant {
            Variant::Plain => self.aggregation.symbol(),
            Variant::Deviation => "sd",
            Variant::Covariance => "cov",
            Variant::TrueRatio => "true_ratio",
            Variant::Percentile(_) => "pctl",
        }
    }

    /// Whether it can lack the values that its aggregation needs. A discrete window always has the present one.
    pub fn may_be_empty(self) -> bool {
        self.aggregation.needs_values() && !matches!(self.reach, Reach::Values(_))
    }
}

/// One operator of a chain and its right operand.
#[derive(Clone, Debug)]
pub struct Link {
    pub id: NodeId,
    pub op: BinaryOp,
    /// The same as `op`, but where a chain of `->` has become one of `&&`.
    pub written: BinaryOp,
    /// It is `<->`.
    pub is_equivalence: bool,
    pub op_span: Span,
    pub operand: Expr,
}

impl Expr {
    /// 1 or -1, and what follows the minus signs. In an offset they are no operations, so an unsigned constant can take them.
    pub fn without_signs(&self) -> (i128, &Self) {
        let ExprKind::Prefix(PrefixOp::Neg, operand) = &self.kind else { return (1, self) };
        let (sign, magnitude) = operand.without_signs();
        (-sign, magnitude)
    }

    /// What stands before the fields in `t.0.1`, and the path to the last of them.
    pub fn without_fields(&self) -> (&Self, Vec<usize>) {
        let ExprKind::Field(tuple, step) = &self.kind else { return (self, Vec::new()) };
        let (whole, mut path) = tuple.without_fields();
        path.push(*step);
        (whole, path)
    }

    /// Calls `visit` on this expression and on all inside it.
    pub fn walk<'a>(&'a self, visit: &mut impl FnMut(&'a Expr)) {
        visit(self);
        match &self.kind {
            ExprKind::Bool(_) | ExprKind::Integer(_) | ExprKind::Float(_) => {}
            ExprKind::Duration(_) | ExprKind::Name(_) | ExprKind::Parameter { .. } | ExprKind::Broken => {}
            ExprKind::Access { default, amount, which, .. } => {
                which.expressions().iter().for_each(|inner| inner.walk(visit));
                amount.iter().chain(default).for_each(|inner| inner.walk(visit))
            }
            ExprKind::Tuple(parts) => parts.iter().for_each(|inner| inner.walk(visit)),
            ExprKind::Shifted { operand, default, amount, .. } => {
                [operand].into_iter().chain(amount).chain(default).for_each(|inner| inner.walk(visit));
            }
            ExprKind::Prefix(_, inner) | ExprKind::Lambda(_, inner) | ExprKind::Field(inner, _) => {
                inner.walk(visit)
            }
            ExprKind::Chain(first, links) => {
                first.walk(visit);
                links.iter().for_each(|link| link.operand.walk(visit));
            }
            ExprKind::If(parts) => parts.iter().for_each(|inner| inner.walk(visit)),
            ExprKind::Call { bounds, arguments, .. } => {
                bounds.iter().chain(arguments).for_each(|inner| inner.walk(visit))
            }
        }
    }
}
