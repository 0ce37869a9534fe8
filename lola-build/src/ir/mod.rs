//! The typed spec, which `check` makes and every later stage reads, and what its expressions compute.

mod expr;
mod interval;
mod operation;
mod operator;
mod spec;
mod term;
mod types;
mod value;
mod word;

pub use expr::{Access, Expr, ExprKind, Link, OpId, Operation};
pub use interval::Interval;
pub use operation::{Cause, Fault, Op, Operator};
pub use operator::{BinaryOp, MathFunction, UnaryOp};
pub use spec::{Role, Spec, Stream, StreamId, Trigger};
pub use term::{Surroundings, Term};
pub use types::{IntType, Type};
pub use value::Value;
pub use word::Word;
