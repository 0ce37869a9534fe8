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
        offset: i64,
        default: Option<Box<Expr>>,
    },
    /// Any other access to a stream: `hold`, `get`, `is_fresh`, `delta` or a window.
    Read {
        stream: usize,
        /// As for an access. In an aggregation over instances, it holds the condition after `where:` if there is one.
        key: Vec<Expr>,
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
    Field(Box<Expr>, usize),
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
            Kind::Access { key, default, .. } | Kind::Read { key, default, .. } => match default {
                Some(default) => key.$iter().chain([default.$inner()]).collect(),
                None => key.$iter().collect(),
            },
            Kind::Unary(_, operand) | Kind::Field(operand, _) => vec![operand],
            Kind::Shifted { operand, default, .. } => vec![operand, default],
            Kind::Binary(_, operands) => operands.$iter().collect(),
            Kind::If(operands) | Kind::Clamp(operands) => operands.$iter().collect(),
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
        Self { ty, kind: Kind::Access { stream, key: Vec::new(), offset, default: default.map(Box::new) } }
    }

    pub fn read(ty: Type, stream: usize, how: Read, default: Option<Self>) -> Self {
        Self { ty, kind: Kind::Read { stream, key: Vec::new(), how, default: default.map(Box::new) } }
    }

    pub fn unary(ty: Type, op: Unary, operand: Self) -> Self {
        Self { ty, kind: Kind::Unary(op, Box::new(operand)) }
    }

    pub fn binary(op: Binary, left: Self, right: Self) -> Self {
        let ty = if Binary::COMPARISONS.contains(&op) { Type::Bool } else { left.ty };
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

    pub fn field(self, index: usize) -> Self {
        let Type::Tuple(fields) = self.ty else { panic!("{} has no fields", self.ty) };
        Self { ty: fields[index], kind: Kind::Field(Box::new(self), index) }
    }

    /// This access, to the instance with that key.
    pub fn at(mut self, values: Vec<Self>) -> Self {
        let (Kind::Access { key, .. } | Kind::Read { key, .. }) = &mut self.kind else { panic!("no access") };
        *key = values;
        self
    }

    /// The stream whose plain name it is.
    pub fn stream(&self) -> Option<usize> {
        if let Kind::Access { stream, offset: 0, default: None, .. } = self.kind {
            Some(stream)
        } else {
            None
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

    /// Whether it is a temporal operator, an offset on an expression or a call.
    pub fn has_operands(&self) -> bool {
        matches!(self.kind, Kind::Temporal(..) | Kind::Shifted { .. } | Kind::Call(..))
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
