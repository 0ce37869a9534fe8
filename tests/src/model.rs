//! A typed spec as the reference sees it.

use crate::{Type, Value};

/// One row for each position, with a value for each input in the order written.
pub type Trace = Vec<Vec<Value>>;

#[derive(Clone, Debug, Default)]
pub struct Spec {
    /// The spec as a `.lola` file.
    pub text: String,
    /// Inputs, outputs, triggers and assumptions, in the order written.
    pub streams: Vec<Stream>,
    pub constants: Vec<Expr>,
}

#[derive(Clone, Debug)]
pub struct Stream {
    /// `trigger#K` for a trigger or an assumption.
    pub name: String,
    pub ty: Type,
    pub role: Role,
    pub expr: Option<Expr>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Role {
    Input,
    Output,
    Trigger { message: String, is_assumption: bool },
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
    Unary(Unary, Box<Expr>),
    Binary(Binary, Box<[Expr; 2]>),
    If(Box<[Expr; 3]>),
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

impl Spec {
    pub fn inputs(&self) -> impl Iterator<Item = &Stream> {
        self.streams.iter().filter(|stream| stream.role == Role::Input)
    }

    pub fn outputs(&self) -> impl Iterator<Item = &Stream> {
        self.streams.iter().filter(|stream| stream.role == Role::Output)
    }

    /// Every access as (reader, offset, stream), those in defaults included.
    pub fn edges(&self) -> Vec<(usize, i64, usize)> {
        let mut edges = Vec::new();
        for (reader, stream) in self.streams.iter().enumerate() {
            let accesses = stream.expr.iter().flat_map(Expr::accesses);
            edges.extend(accesses.map(|(offset, read)| (reader, offset, read)));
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

impl Expr {
    pub fn literal(ty: Type, value: Value) -> Self {
        Self { ty, kind: Kind::Literal(value) }
    }

    pub fn access(ty: Type, stream: usize, offset: i64, default: Option<Self>) -> Self {
        Self { ty, kind: Kind::Access { stream, offset, default: default.map(Box::new) } }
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

    /// This expression and all inside it.
    pub fn parts(&self) -> Vec<&Self> {
        let mut parts = vec![self];
        let mut next = 0;
        while let Some(&part) = parts.get(next) {
            match &part.kind {
                Kind::Literal(_) | Kind::Constant(_) => {}
                Kind::Access { default, .. } => parts.extend(default.as_deref()),
                Kind::Unary(_, operand) => parts.push(operand),
                Kind::Binary(_, operands) => parts.extend(operands.iter()),
                Kind::If(operands) => parts.extend(operands.iter()),
            }
            next += 1;
        }
        parts
    }

    /// Every access as (offset, stream).
    pub fn accesses(&self) -> impl Iterator<Item = (i64, usize)> {
        self.parts().into_iter().filter_map(|part| match part.kind {
            Kind::Access { stream, offset, .. } => Some((offset, stream)),
            _ => None,
        })
    }
}
