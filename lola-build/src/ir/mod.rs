//! The typed spec, which `check` makes and every later stage reads, and what its expressions compute.

mod clock;
mod declared;
mod digraph;
mod exposed;
mod expr;
mod guard;
mod instance;
mod interval;
mod operation;
mod operator;
mod period;
mod spec;
mod term;
mod tree;
mod tunable;
mod types;
mod union_find;
mod value;
mod whole;
mod window;
mod word;
mod wording;

pub use clock::{Activation, Clock, Instant, InstantKind, Pacing};
pub use declared::{EnumType, EnumVariant, Shown, StructType};
pub use digraph::Digraph;
pub use exposed::ExposedType;
pub use expr::{Access, Expr, ExprKind, Link, OpId, Operation};
pub use guard::{Guard, Guards};
pub use instance::{Binder, Local, Scope, Table, TableId};
pub use interval::Interval;
pub use operation::{Cause, Fault, GuardedValue, Op, Operator};
pub use operator::{BinaryOp, MathFunction, UnaryOp};
pub use period::{DURATION_UNITS, Period, written_duration};
pub use spec::{Role, Spec, Stream, StreamId, Trigger};
pub use term::{Applied, Leaf, Strategy, Surroundings, Term};
pub use tree::{Grouping, Tree};
pub use tunable::{Tunable, TunableId, ValueRange, WholeTunable};
pub use types::{IntType, Type};
pub use union_find::UnionFind;
pub use value::Value;
pub use whole::Whole;
pub use window::{Aggregation, Extent, Reading, Window, WindowClock, WindowId};
pub use word::{Shortcut, Word};
pub use wording::{AlarmWording, Enums};

pub(crate) use operator::spelled;
