//! A typed spec as the reference sees it.

use crate::{Type, Value};

/// One row for each position, with a value for each input in the order written.
pub type Trace = Vec<Vec<Value>>;

#[derive(Clone, Debug, Default)]
pub struct Spec {
    /// The spec as a `.lola` file.
    pub text: String,
    /// Inputs, outputs, triggers and assumptions, in the order written, and then any operands.
    pub streams: Vec<Stream>,
    pub constants: Vec<Expr>,
    pub functions: Vec<Function>,
    pub is_timed: bool,
}

#[derive(Clone, Debug)]
pub struct Function {
    pub parameters: Vec<Type>,
    pub body: Expr,
}

#[derive(Clone, Debug)]
pub struct Stream {
    /// `trigger#K` for a trigger or an assumption. An operand has its owner's.
    pub name: String,
    pub ty: Type,
    pub role: Role,
    /// Its definition in a spec that is not timed, and that of an operand.
    pub expr: Option<Expr>,
    /// Its definition in a timed spec.
    pub clauses: Vec<Clause>,
}

/// A trigger's condition is its filter, and its value is `true`.
#[derive(Clone, Debug)]
pub struct Clause {
    /// What is written after `@`.
    pub pacing: Option<Pacing>,
    pub filter: Option<Expr>,
    pub value: Expr,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Pacing {
    Period(Period),
    EveryEvent,
    /// By its place in [`Spec::streams`].
    Input(usize),
    Both(Box<[Pacing; 2]>),
    Either(Box<[Pacing; 2]>),
}

/// `nanos / parts` nanoseconds, in lowest terms.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Period {
    pub nanos: u128,
    pub parts: u128,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Role {
    Input,
    Output,
    Trigger {
        message: String,
        is_assumption: bool,
    },
    /// An expression that counts as a stream. See [`Spec::unfolded`].
    Operand(Place),
}

/// Where an expression is written.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Place {
    pub owner: usize,
    pub clause: usize,
    pub is_in_filter: bool,
}

#[derive(Clone, Debug)]
pub struct Expr {
    pub ty: Type,
    pub kind: Kind,
}

#[derive(Clone, Debug)]
pub enum Kind {
    Literal(Value),
    /// By its place in [`Spec::constants`].
    Constant(usize),
    Access {
        stream: usize,
        offset: i64,
        default: Option<Box<Expr>>,
    },
    Read {
        stream: usize,
        how: Read,
        default: Option<Box<Expr>>,
    },
    Now,
    Unary(Unary, Box<Expr>),
    Binary(Binary, Box<[Expr; 2]>),
    If(Box<[Expr; 3]>),
    Temporal(Temporal, Bounds, Vec<Expr>),
    /// An offset on what is no stream's name.
    Shifted {
        operand: Box<Expr>,
        offset: i64,
        default: Box<Expr>,
    },
    /// By its place in [`Spec::functions`], with its arguments.
    Call(usize, Vec<Expr>),
    Parameter(usize),
    /// A function's name in its own body.
    Own,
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
    /// Those that look back come first.
    pub const ALL: [Self; 8] = {
        use Temporal::*;
        [Once, Historically, Since, Rise, Fall, Eventually, Always, Until]
    };

    pub fn name(self) -> String {
        format!("{self:?}").to_lowercase()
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

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Over {
    Values(usize),
    Nanos(u64),
}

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
    /// One of [`MATH`].
    Math(&'static str),
}

pub const MATH: [&str; 11] =
    ["floor", "ceil", "sqrt", "exp", "ln", "sin", "cos", "tan", "arcsin", "arccos", "arctan"];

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
}

impl Binary {
    pub const COMPARISONS: [Self; 6] = [Self::Eq, Self::Ne, Self::Lt, Self::Le, Self::Gt, Self::Ge];
}

fn gcd(a: u128, b: u128) -> u128 {
    if b == 0 { a } else { gcd(b, a % b) }
}

pub(crate) fn lcm(a: u128, b: u128) -> u128 {
    a / gcd(a, b) * b
}

impl Period {
    pub fn new(nanos: u128, parts: u128) -> Self {
        Self { nanos: nanos / gcd(nanos, parts), parts: parts / gcd(nanos, parts) }
    }

    pub fn lcm(self, other: Self) -> Self {
        Self::new(lcm(self.nanos, other.nanos), gcd(self.parts, other.parts))
    }
}

impl Pacing {
    /// Whether it holds at an event with the inputs that `carries` accepts.
    pub fn holds(&self, carries: &impl Fn(usize) -> bool) -> bool {
        match self {
            Self::Period(_) => false,
            Self::EveryEvent => true,
            Self::Input(input) => carries(*input),
            Self::Both(parts) => parts.iter().all(|part| part.holds(carries)),
            Self::Either(parts) => parts.iter().any(|part| part.holds(carries)),
        }
    }

    pub fn period(&self) -> Option<Period> {
        if let Self::Period(period) = self { Some(*period) } else { None }
    }
}

impl Clause {
    /// The streams that must have a value whenever it is evaluated.
    pub fn synchronous(&self) -> Vec<usize> {
        let accesses = self.filter.iter().chain([&self.value]).flat_map(Expr::accesses);
        accesses.map(|(_, stream)| stream).collect()
    }
}

impl Spec {
    /// Every expression of every stream and function, and all inside them.
    pub fn parts(&self) -> impl Iterator<Item = &Expr> {
        let whole = self.streams.iter().flat_map(|stream| {
            let clauses = stream.clauses.iter();
            stream.expr.iter().chain(clauses.flat_map(|clause| clause.filter.iter().chain([&clause.value])))
        });
        whole.chain(self.functions.iter().map(|function| &function.body)).flat_map(Expr::parts)
    }

    /// The stream that is named when `stream` faults.
    pub fn owner(&self, stream: usize) -> usize {
        if let Role::Operand(place) = self.streams[stream].role { place.owner } else { stream }
    }

    /// The periods that are written. An inferred one is a multiple of these.
    pub fn periods(&self) -> Vec<Period> {
        let clauses = self.streams.iter().flat_map(|stream| &stream.clauses);
        clauses.filter_map(|clause| clause.pacing.as_ref()?.period()).collect()
    }

    pub fn inputs(&self) -> impl Iterator<Item = &Stream> {
        self.streams.iter().filter(|stream| stream.role == Role::Input)
    }

    pub fn outputs(&self) -> impl Iterator<Item = &Stream> {
        self.streams.iter().filter(|stream| stream.role == Role::Output)
    }

    /// Every access of [`Self::unfolded`] as (reader, offset, stream), those in defaults included.
    pub fn edges(&self) -> Vec<(usize, i64, usize)> {
        let mut edges = Vec::new();
        for (reader, stream) in self.unfolded().streams.iter().enumerate() {
            let accesses = stream.expr.iter().flat_map(Expr::accesses);
            edges.extend(accesses.map(|(offset, read)| (reader, offset, read)));
            for part in stream.expr.iter().flat_map(Expr::parts) {
                if let Kind::Temporal(op, bounds, operands) = &part.kind {
                    let streams = operands.iter().filter_map(Expr::stream);
                    edges.extend(streams.map(|read| (reader, op.offset(*bounds), read)));
                }
            }
        }
        edges
    }

    /// `trace` as CSV, with the names of the inputs as its header.
    pub fn csv(&self, trace: &Trace) -> String {
        let header = self.inputs().map(|input| input.name.clone()).collect::<Vec<_>>();
        let rows = trace.iter().map(|row| row.iter().map(Value::to_string).collect());
        std::iter::once(header).chain(rows).map(|cells| cells.join(",") + "\n").collect()
    }
}

macro_rules! children {
    ($kind:expr, $iter:ident) => {
        match $kind {
            Kind::Literal(_) | Kind::Constant(_) | Kind::Now | Kind::Parameter(_) | Kind::Own => Vec::new(),
            Kind::Access { default, .. } | Kind::Read { default, .. } => match default {
                Some(default) => vec![default],
                None => Vec::new(),
            },
            Kind::Unary(_, operand) => vec![operand],
            Kind::Shifted { operand, default, .. } => vec![operand, default],
            Kind::Binary(_, operands) => operands.$iter().collect(),
            Kind::If(operands) => operands.$iter().collect(),
            Kind::Temporal(_, _, operands) | Kind::Call(_, operands) => operands.$iter().collect(),
        }
    };
}

impl Expr {
    pub fn literal(ty: Type, value: Value) -> Self {
        Self { ty, kind: Kind::Literal(value) }
    }

    pub fn access(ty: Type, stream: usize, offset: i64, default: Option<Self>) -> Self {
        Self { ty, kind: Kind::Access { stream, offset, default: default.map(Box::new) } }
    }

    pub fn read(ty: Type, stream: usize, how: Read, default: Option<Self>) -> Self {
        Self { ty, kind: Kind::Read { stream, how, default: default.map(Box::new) } }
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

    /// The stream whose plain name it is.
    pub fn stream(&self) -> Option<usize> {
        if let Kind::Access { stream, offset: 0, default: None } = self.kind { Some(stream) } else { None }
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
        children!(&self.kind, iter)
    }

    pub fn children_mut(&mut self) -> Vec<&mut Self> {
        children!(&mut self.kind, iter_mut)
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
