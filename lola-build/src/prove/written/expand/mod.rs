//! Reads the written spec into a [`Graph`], and gives a [`Statement`] for each of its streams.
//!
//! A call, a generator or a `let` binds names to values. A tuple, an array or a struct is a node for each of its fields.

mod access;
mod array;
mod awaited;
mod call;
mod clause;
mod declaration;
mod expression;
mod lifecycle;
mod long;
mod message;
mod probability;
mod requirement;
mod types;

use super::graph::{Graph, NodeId, Value};
use super::logic::Terms;
use super::{Obstacle, Stated, Subject};
use crate::diagnostic::{Source, Span};
use crate::ir::{Spec, StreamId, TableId, TimerLength, Tree, Type};
use crate::resolve::{DefinitionId, Names};
use crate::syntax::{self, Declaration, Pacing};
use std::collections::{HashMap, HashSet};

pub use declaration::expand;

/// What the text says of one output or trigger.
pub struct Statement<'a> {
    pub subject: Subject,
    /// Its stream in the typed spec, or for a tuple its head.
    pub id: StreamId,
    /// Whether its keyword or its clauses decide that it is a signal, or that it is none.
    pub is_signal: Option<bool>,
    pub clauses: Vec<Clause<'a>>,
    pub equations: Vec<Equation>,
    /// The duration of a requirement, in the typed spec and as it is written.
    pub length: Option<(&'a TimerLength, NodeId)>,
    /// A construct of which the statement may say more than can be proved. Where it is not, that construct is trusted.
    pub doubt: Option<&'static str>,
}

/// An `eval`, a `spawn` or a `close`.
pub struct Clause<'a> {
    pub pacing: Option<&'a Pacing<syntax::Expr>>,
    pub is_eval: bool,
    pub span: Span,
    pub table: Option<TableId>,
    /// All that it evaluates.
    pub roots: Vec<NodeId>,
}

/// A stream has `value` at those of the `instants` at which that is known. Its faults are the statement's.
pub struct Equation {
    pub target: Target,
    pub table: Option<TableId>,
    pub is_in_eval: bool,
    pub instants: NodeId,
    pub value: Value,
}

#[derive(Clone, Copy)]
pub enum Target {
    Output(StreamId),
    /// A hidden stream of the typed spec, and what messages call it.
    Stream(StreamId, &'static str),
    /// The stream with the results of a function that names itself, or with the counts of a `prob`.
    Call(StreamId),
    /// The statement's alarm, which is raised where the value is true.
    Alarm,
    Unnamed,
}

/// The result of [`expand`].
pub struct Expansion<'a> {
    pub graph: Graph,
    pub statements: Vec<Statement<'a>>,
    pub obstacles: Vec<(Subject, Obstacle)>,
}

/// A local name.
#[derive(Clone)]
struct Binding {
    value: Value,
    /// Where `value` is an unnamed stream with the values of an argument, that argument.
    argument: Option<Value>,
}

/// A place in the text without the parentheses around it, and the same for each call that led there.
type Place = Vec<[usize; 2]>;

struct Expander<'a, 't> {
    source: &'a Source,
    names: &'a Names<'a>,
    spec: &'a Spec,
    longest_unrolled: Option<usize>,
    terms: &'t mut Terms,
    graph: Graph,
    /// The declaration of each output, constant and parameter.
    declarations: HashMap<DefinitionId, (&'a Declaration, &'a syntax::Stream)>,
    /// By name, the head of each input and output.
    heads: HashMap<&'a str, StreamId>,
    /// By owner and place, the hidden streams in their order. These are only hints.
    hidden: HashMap<(StreamId, Place), Vec<StreamId>>,
    types: HashMap<DefinitionId, Tree<Type>>,
    globals: HashMap<DefinitionId, Stated<Value>>,
    /// The constants that were written with a unit of time.
    durations: HashSet<NodeId>,
    /// The parameters of functions whose past is read.
    with_past: HashSet<DefinitionId>,
    open_constants: usize,
    context: Context<'a>,
}

/// The state of reading one statement.
#[derive(Default)]
struct Context<'a> {
    owner: Option<StreamId>,
    bindings: HashMap<DefinitionId, Binding>,
    calls: Vec<Span>,
    /// How many of the hidden streams at each place are taken.
    taken: HashMap<Place, usize>,
    /// The instants of an unnamed stream at the current place.
    instants: Option<NodeId>,
    clauses: Vec<Clause<'a>>,
    current_clause: usize,
    /// The current place is evaluated only where the filter of its clause holds.
    is_after_filter: bool,
    equations: Vec<Equation>,
    length: Option<(&'a TimerLength, NodeId)>,
    doubt: Option<&'static str>,
    has_loop: bool,
    /// An `eval` needs the present value of an instance in a table of its own capacity.
    reads_a_twin: bool,
}

impl<'a> Context<'a> {
    fn clause(&self) -> Option<&Clause<'a>> {
        self.clauses.get(self.current_clause)
    }

    fn clause_mut(&mut self) -> Stated<&mut Clause<'a>> {
        self.clauses.get_mut(self.current_clause).ok_or(OTHER_SHAPE)
    }
}

/// For text that the compiler has accepted, and of which nothing is stated here.
fn unstated<T>(span: Span) -> Stated<T> {
    Err(Obstacle::Trusted("an expression of which nothing is stated", Some(span)))
}

const OTHER_SHAPE: Obstacle = Obstacle::Mismatch("the shape of a value");

fn place(source: &Source, spans: impl Iterator<Item = Span>) -> Place {
    let trimmed = |span: Span| {
        let text = source.slice(span);
        let start = span.end - text.trim_start_matches(|c: char| c.is_whitespace() || "(+".contains(c)).len();
        [start, span.start + text.trim_end_matches(|c: char| c.is_whitespace() || c == ')').len()]
    };
    spans.map(trimmed).collect()
}
