//! A typed expression.

use crate::{Type, Value};

#[derive(Clone, Debug, PartialEq)]
pub struct Expr {
    pub ty: Type,
    pub kind: Kind,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Kind {
    Literal(Value),
    /// A constant, by its index in the spec's `constants`.
    Constant(usize),
    /// A stream's name, with or without an offset.
    Access {
        stream: usize,
        /// A value for each of the stream's parameters.
        key: Vec<Expr>,
        /// The constant positions that lead to the part of the stream that is read. It is empty for the whole.
        path: Vec<Expr>,
        offset: i64,
        default: Option<Box<Expr>>,
    },
    /// Any other access to a stream: `hold`, `get`, `is_fresh`, `delta` or a window.
    Read {
        stream: usize,
        /// As for an access. In an aggregation over instances, it holds the condition after `where:` if there is one.
        key: Vec<Expr>,
        path: Vec<Expr>,
        how: Read,
        default: Option<Box<Expr>>,
    },
    Now,
    Unary(Unary, Box<Expr>),
    Binary(Binary, Box<[Expr; 2]>),
    If(Box<[Expr; 3]>),
    /// The value, and its lower and upper bound.
    Clamp(Box<[Expr; 3]>),
    Temporal(Temporal, Bounds, Vec<Expr>),
    /// An offset on an expression that is not a stream's name.
    Shifted {
        operand: Box<Expr>,
        offset: i64,
        default: Box<Expr>,
    },
    /// A call of the function with this index in the spec's `functions`, and its arguments.
    Call(usize, Vec<Expr>),
    Parameter(usize),
    /// A function's name in its own body.
    Own,
    /// A parameter of the stream in which it stands.
    Key(usize),
    /// A parameter of the instance that a `where:` tests.
    Visited(usize),
    Tuple(Vec<Expr>),
    /// A field of a tuple or a struct.
    Field(Box<Expr>, usize),
    /// The fields of a struct, in the order of its declaration.
    Struct(Vec<Expr>),
    Array(Vec<Expr>),
    /// `[e; n]`.
    Repeat(Box<Expr>),
    /// An array and an index.
    Index(Box<[Expr; 2]>),
    /// `len` of the stream with this index. It does not read the stream.
    Length(usize),
    Reduce(Reduction, Box<Expr>),
    /// The generator `[for i in start..end: body]`. Its type has its length.
    OverRange {
        start: i128,
        body: Box<Expr>,
    },
    /// The generator `[for c in array: body]`.
    OverElements(Box<[Expr; 2]>),
    /// The block `{ let name = value; body }`.
    Let(Box<[Expr; 2]>),
    /// The name of a `let` or an element. The `let`s and generators around it are numbered from the outermost.
    Local(usize),
    /// The index of the generator with this number. For one over elements, it stands only first in a path.
    Counter(usize),
    /// The index of a `for` over triggers, with the value that it has in this trigger.
    LoopIndex(i128),
    /// The subject, and the patterns and the value of each arm.
    Match(Box<Expr>, Vec<(Vec<Pattern>, Expr)>),
    /// `x in [a, b]`, as `x`, `a` and `b`.
    InList(Vec<Expr>),
    /// `x in low..high` or `x in low..=high`, as `x`, `low` and `high`.
    InRange {
        operands: Box<[Expr; 3]>,
        is_inclusive: bool,
    },
    /// What a `parameter` declares, by its index in the spec's `tunables`.
    Tunable(usize),
    /// `held(p, D)`.
    Held(Box<[Expr; 2]>),
    /// `silent(s, D)`, where `s` is a stream's plain name.
    Silent(Box<[Expr; 2]>),
    /// The whole of `require NAME while scope upon cause within end: condition`. It is true where a violation begins.
    Require {
        form: Form,
        scope: Option<Box<Expr>>,
        cause: Option<Box<Expr>>,
        /// What follows `within`, `for` or `until`.
        end: Option<Box<Expr>>,
        condition: Box<Expr>,
    },
}

/// When a requirement demands its condition.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Form {
    /// Without `upon`.
    Always,
    /// With `upon` alone.
    Immediately,
    Within,
    For,
    Until,
}

impl Form {
    pub const ALL: [Self; 5] = [Self::Always, Self::Immediately, Self::Within, Self::For, Self::Until];
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Pattern {
    Value(Value),
    /// The integers from the first to the second, both included.
    Range(i128, i128),
    Any,
}

impl Pattern {
    pub fn fits(self, subject: Value) -> bool {
        match self {
            Self::Value(value) => value == subject,
            Self::Range(low, high) => (low..=high).contains(&subject.integer()),
            Self::Any => true,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Reduction {
    Min,
    Max,
    Sum,
    Average,
    Any,
    All,
    Count,
    ArgMin,
    ArgMax,
}

impl Reduction {
    pub const ALL: [Self; 9] = {
        use Reduction::*;
        [Min, Max, Sum, Average, Any, All, Count, ArgMin, ArgMax]
    };

    pub fn name(self) -> &'static str {
        match self {
            Self::Min => "min",
            Self::Max => "max",
            Self::Sum => "sum",
            Self::Average => "avg",
            Self::Any => "any",
            Self::All => "all",
            Self::Count => "count",
            Self::ArgMin => "argmin",
            Self::ArgMax => "argmax",
        }
    }

    /// Whether its result is a count or a position, which may have any integer type.
    pub fn counts(self) -> bool {
        matches!(self, Self::Count | Self::ArgMin | Self::ArgMax)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Temporal {
    Once,
    Historically,
    Since,
    Rise,
    Fall,
    Eventually,
    Always,
    Until,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Bounds {
    None,
    Steps(usize, usize),
    /// `[0s, D]`.
    Nanos(u64),
}

impl Temporal {
    /// Every operator. The five that look back come first.
    pub const ALL: [Self; 8] = {
        use Temporal::*;
        [Once, Historically, Since, Rise, Fall, Eventually, Always, Until]
    };

    pub fn name(self) -> String {
        let name = match self {
            Self::Once => "once",
            Self::Historically => "historically",
            Self::Since => "since",
            Self::Rise => "rise",
            Self::Fall => "fall",
            Self::Eventually => "eventually",
            Self::Always => "always",
            Self::Until => "until",
        };
        name.to_owned()
    }

    pub fn looks_ahead(self) -> bool {
        matches!(self, Self::Eventually | Self::Always | Self::Until)
    }

    /// The offset at which it reads its operands, for delays and cycles.
    pub fn offset(self, bounds: Bounds) -> i64 {
        match bounds {
            Bounds::Steps(_, upper) if self.looks_ahead() => upper as i64,
            _ => 0,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Read {
    Hold,
    Get,
    IsFresh,
    Delta,
    Window(Window),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Window {
    pub over: Over,
    /// It has no value until it is full.
    pub is_exact: bool,
    pub using: Using,
}

/// The values that a window takes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Over {
    Values(usize),
    Nanos(u64),
    /// The latest value of each instance.
    AllInstances,
    /// The values that instances have at this instant.
    FreshInstances,
}

/// The aggregation of a window.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Using {
    Count,
    Sum,
    Average,
    Min,
    Max,
    Last,
    Exists,
    Forall,
    Integral,
    Variance,
    Deviation,
    Median,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Unary {
    Neg,
    Not,
    BitNot,
    Abs,
    FromBool,
    Cast,
    IsNan,
    IsFinite,
    /// With the number of bits in its operand's type.
    CountOnes(u32),
    /// One of [`MATH`].
    Math(&'static str),
}

pub const MATH: [&str; 15] = [
    "floor", "ceil", "sqrt", "exp", "ln", "sin", "cos", "tan", "arcsin", "arccos", "arctan", "log2", "log10",
    "radians", "degrees",
];

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Binary {
    /// `<->`.
    Iff,
    Implies,
    Or,
    And,
    BitOr,
    BitXor,
    BitAnd,
    Eq,
    Ne,
    Lt,
    Le,
    Gt,
    Ge,
    Shl,
    Shr,
    Add,
    Sub,
    Mul,
    Div,
    Rem,
    Pow,
    Min,
    Max,
    Atan2,
    Hypot,
    WrappingAdd,
    WrappingSub,
    /// The halves into which the compiler splits a `clamp` of floats. No spec can write them.
    AtLeast,
    AtMost,
}

impl Binary {
    /// Its name, if it is written as a function.
    pub fn function_name(self) -> Option<&'static str> {
        Some(match self {
            Self::Min => "min",
            Self::Max => "max",
            Self::Atan2 => "atan2",
            Self::Hypot => "hypot",
            Self::WrappingAdd => "wrapping_add",
            Self::WrappingSub => "wrapping_sub",
            _ => return None,
        })
    }

    pub const COMPARISONS: [Self; 6] = [Self::Eq, Self::Ne, Self::Lt, Self::Le, Self::Gt, Self::Ge];
}

macro_rules! children {
    ($kind:expr, $iter:ident, $inner:ident) => {
        match $kind {
            Kind::Literal(_) | Kind::Constant(_) | Kind::Now => Vec::new(),
            Kind::Parameter(_) | Kind::Own | Kind::Key(_) | Kind::Visited(_) => Vec::new(),
            Kind::Length(_) | Kind::Local(_) | Kind::Counter(_) | Kind::LoopIndex(_) | Kind::Tunable(_) => {
                Vec::new()
            }
            Kind::Access { key, path, default, .. } | Kind::Read { key, path, default, .. } => {
                let default = default.$iter().map(|default| default.$inner());
                key.$iter().chain(path).chain(default).collect()
            }
            Kind::Unary(_, operand) | Kind::Field(operand, _) | Kind::Repeat(operand) => vec![operand],
            Kind::Reduce(_, operand) | Kind::OverRange { body: operand, .. } => vec![operand],
            Kind::Index(operands) | Kind::OverElements(operands) | Kind::Let(operands) => {
                operands.$iter().collect()
            }
            Kind::Struct(operands) | Kind::Array(operands) | Kind::InList(operands) => {
                operands.$iter().collect()
            }
            Kind::Match(subject, arms) => {
                [subject.$inner()].into_iter().chain(arms.$iter().map(|(_, value)| value)).collect()
            }
            Kind::Shifted { operand, default, .. } => vec![operand, default],
            Kind::Binary(_, operands) | Kind::Held(operands) | Kind::Silent(operands) => {
                operands.$iter().collect()
            }
            Kind::Require { scope, cause, end, condition, .. } => {
                let parts = scope.$iter().chain(cause).chain(end).chain([condition]);
                parts.map(|part| part.$inner()).collect()
            }
            Kind::If(operands) | Kind::Clamp(operands) | Kind::InRange { operands, .. } => {
                operands.$iter().collect()
            }
            Kind::Temporal(_, _, operands) | Kind::Call(_, operands) | Kind::Tuple(operands) => {
                operands.$iter().collect()
            }
        }
    };
}

impl Expr {
    pub fn literal(ty: Type, value: Value) -> Self {
        Self { ty, kind: Kind::Literal(value) }
    }

    pub fn access(ty: Type, stream: usize, offset: i64, default: Option<Self>) -> Self {
        Self {
            ty,
            kind: Kind::Access {
                stream,
                key: Vec::new(),
                path: Vec::new(),
                offset,
                default: default.map(Box::new),
            },
        }
    }

    pub fn read(ty: Type, stream: usize, how: Read, default: Option<Self>) -> Self {
        Self {
            ty,
            kind: Kind::Read {
                stream,
                key: Vec::new(),
                path: Vec::new(),
                how,
                default: default.map(Box::new),
            },
        }
    }

    pub fn unary(ty: Type, op: Unary, operand: Self) -> Self {
        Self { ty, kind: Kind::Unary(op, Box::new(operand)) }
    }

    pub fn binary(op: Binary, left: Self, right: Self) -> Self {
        let ty = match right.ty {
            _ if Binary::COMPARISONS.contains(&op) => Type::Bool,
            Type::Array(..) => right.ty,
            _ => left.ty,
        };
        Self { ty, kind: Kind::Binary(op, Box::new([left, right])) }
    }

    pub fn choice(condition: Self, then: Self, otherwise: Self) -> Self {
        Self { ty: then.ty, kind: Kind::If(Box::new([condition, then, otherwise])) }
    }

    pub fn clamp(value: Self, low: Self, high: Self) -> Self {
        Self { ty: value.ty, kind: Kind::Clamp(Box::new([value, low, high])) }
    }

    pub fn tuple(fields: Vec<Self>) -> Self {
        Self { ty: Type::tuple(fields.iter().map(|field| field.ty)), kind: Kind::Tuple(fields) }
    }

    /// The tuple, struct or array of the type `ty` that has these parts.
    pub fn assembled(ty: Type, parts: Vec<Self>) -> Self {
        match ty {
            Type::Array(..) => Self { ty, kind: Kind::Array(parts) },
            Type::Struct(_) => Self { ty, kind: Kind::Struct(parts) },
            _ => Self::tuple(parts),
        }
    }

    /// The field or the element at `position`.
    pub fn field(self, position: usize) -> Self {
        if let Type::Array(..) = self.ty {
            return self.index(Self::position(position));
        }
        let fields = self.ty.parts().expect("a value with fields");
        Self { ty: fields[position], kind: Kind::Field(Box::new(self), position) }
    }

    /// A constant index, or a step of a path.
    pub fn position(position: usize) -> Self {
        Self::literal(Type::Int(64), Value::Int(position as i128))
    }

    pub fn index(self, index: Self) -> Self {
        let Type::Array(&element, _) = self.ty else { panic!("{} has no elements", self.ty) };
        Self { ty: element, kind: Kind::Index(Box::new([self, index])) }
    }

    pub fn block(value: Self, body: Self) -> Self {
        Self { ty: body.ty, kind: Kind::Let(Box::new([value, body])) }
    }

    /// This access, to the part of its stream that `steps` lead to.
    pub fn of_part(mut self, steps: Vec<Self>) -> Self {
        let (Kind::Access { path, .. } | Kind::Read { path, .. }) = &mut self.kind else {
            panic!("no access")
        };
        *path = steps;
        self
    }

    /// This access, to the instance with that key.
    pub fn at(mut self, values: Vec<Self>) -> Self {
        let (Kind::Access { key, .. } | Kind::Read { key, .. }) = &mut self.kind else { panic!("no access") };
        *key = values;
        self
    }

    /// The stream whose plain name it is.
    pub fn stream(&self) -> Option<usize> {
        match &self.kind {
            Kind::Access { stream, path, offset: 0, default: None, .. } if path.is_empty() => Some(*stream),
            _ => None,
        }
    }

    /// This expression and all inside it.
    pub fn parts(&self) -> Vec<&Self> {
        let mut parts = vec![self];
        let mut next = 0;
        while let Some(&part) = parts.get(next) {
            parts.extend(part.children());
            next += 1;
        }
        parts
    }

    pub fn children(&self) -> Vec<&Self> {
        children!(&self.kind, iter, as_ref)
    }

    pub fn children_mut(&mut self) -> Vec<&mut Self> {
        children!(&mut self.kind, iter_mut, as_mut)
    }

    /// Whether it is a temporal operator, an offset on an expression, a call, a timer or a requirement.
    pub fn has_operands(&self) -> bool {
        matches!(self.kind, Kind::Temporal(..) | Kind::Shifted { .. } | Kind::Call(..) | Kind::Require { .. })
            || self.is_timer()
    }

    /// The duration of a `held`, a `silent`, a `within` or a `for`.
    pub fn duration(&self) -> Option<&Self> {
        match &self.kind {
            Kind::Held(parts) | Kind::Silent(parts) => Some(&parts[1]),
            Kind::Require { form: Form::Within | Form::For, end, .. } => end.as_deref(),
            _ => None,
        }
    }

    pub fn is_timer(&self) -> bool {
        self.duration().is_some()
    }

    pub fn reads_tunable(&self) -> bool {
        self.parts().iter().any(|part| matches!(part.kind, Kind::Tunable(_)))
    }

    /// The operands of its outermost `&&`s, in order.
    pub fn conjuncts(&self) -> Vec<&Self> {
        match &self.kind {
            Kind::Binary(Binary::And, operands) => operands.iter().flat_map(Self::conjuncts).collect(),
            _ => vec![self],
        }
    }

    /// Every synchronous access as (offset, stream). A discrete window and `delta` have the offset 0.
    pub fn accesses(&self) -> impl Iterator<Item = (i64, usize)> {
        self.parts().into_iter().filter_map(|part| match part.kind {
            Kind::Access { stream, offset, .. } => Some((offset, stream)),
            Kind::Read {
                stream,
                how: Read::Delta | Read::Window(Window { over: Over::Values(_), .. }),
                ..
            } => Some((0, stream)),
            _ => None,
        })
    }
}
