//! The slight changes of a trigger that its tests should notice.
//!
//! | written | twins |
//! | --- | --- |
//! | `a > b` | `a >= b`, `a > b + 1` and `a != b`. For floats the 1 is a tolerance |
//! | `a == b` | `a <= b` and `a >= b` |
//! | a timer, a bound, a window or an offset | one that is longer by 1 ns or one step, and one that is shorter |
//! | `a + b`, `min(a, b)`, `abs(a)`, `rise(p)` | `a - b`, `max(a, b)`, `a`, `p`, and their like |
//! | `avg`, `min`, `exists` | another aggregation |
//! | `while s: p`, `upon s: p` | the other of the two |
//! | any other constant | one that is a little greater, or the other Bool |

use crate::desugar::{Access, Aggregate, Call, DeclarationId, Expr, ExprKind, Link, NodeId, Over, Read};
use crate::evidence::coverage::aim::{Replacement, Writer};
use crate::evidence::coverage::conditions::{operands, stuck_at, varies, written_span};
use crate::evidence::coverage::original::{Original, Subject};
use crate::ir::BinaryOp::{self, *};
use crate::ir::{Aggregation, TemporalOperator, UnaryOp};
use crate::resolve::BuiltIn;
use crate::syntax::Literal;
use std::collections::{BTreeSet, HashMap, HashSet};

/// Of the copies that sugar makes of one text, only so many get edges.
const MOST_COPIES: usize = 6;
/// A float that differs from a bound by this part of it, or by this much if the bound is small, counts as next to it.
pub const TOLERANCE: f64 = 2e-6;

/// An edge of a stream that several triggers read needs only one test.
pub type EdgeKey = (NodeId, usize);

pub struct Edge {
    pub key: EdgeKey,
    /// What a test that shows it is about.
    pub wording: String,
    pub replacement: Replacement,
}

/// A node's replacement, and the words that follow the node's text in the name of its test.
type Twin = (Expr, &'static str);

/// The edges of all that `subject` depends on. `conditions` are the nodes that its parts are about.
pub fn of(original: &Original, subject: Subject, conditions: &HashSet<NodeId>) -> Vec<Edge> {
    let mut finder = Finder { original, conditions, copies: HashMap::new(), edges: Vec::new() };
    let desugared = &original.desugared;
    let cone: BTreeSet<DeclarationId> = original.cone([subject.declaration]);
    for &id in cone.iter().filter(|&&id| desugared[id].kind.is_stream()).flat_map(|&id| &original.parts[id]) {
        for expr in desugared[id].clauses.iter().flat_map(|clause| clause.expressions()) {
            finder.visit(id, expr, false);
        }
    }
    finder.edges.extend(other_form(original, subject));
    finder.edges
}

/// For a requirement that is checked all the while, the one that is checked only where its scope begins, and vice versa.
fn other_form(original: &Original, subject: Subject) -> Option<Edge> {
    let parts = original.desugared[subject.declaration].requirement.as_ref()?;
    let violated = original.desugared[parts.is_violated].value()?;
    let write = Writer(violated.span);
    let (with, wording) = match (parts.scope, parts.cause) {
        (Some(_), None) => {
            let begins = write.not(write.before(parts.is_in_scope));
            (write.joined(violated.clone(), And, [begins]), "is checked after its scope has begun")
        }
        (_, Some(cause)) if parts.is_due == parts.is_asked => {
            let fails = [write.is_known(parts.required), write.not(write.name(parts.required))];
            let is_caused = [write.is_known(cause), write.name(cause)];
            let with = write.joined(write.name(parts.is_in_scope), And, is_caused.into_iter().chain(fails));
            (with, "is checked only where it is asked")
        }
        _ => return None,
    };
    let replacement = Replacement { declaration: parts.is_violated, node: violated.id, with };
    Some(Edge { key: (violated.id, usize::MAX), wording: wording.into(), replacement })
}

struct Finder<'f> {
    original: &'f Original<'f>,
    conditions: &'f HashSet<NodeId>,
    copies: HashMap<crate::diagnostic::Span, usize>,
    edges: Vec<Edge>,
}

impl Finder<'_> {
    /// If `expr` `is_bound` of a comparison, a timer or a window, the edges of that are enough for a constant.
    fn visit(&mut self, declaration: DeclarationId, expr: &Expr, is_bound: bool) {
        let original = self.original;
        let is_varying = varies(original, expr);
        // The nodes that the rewrite of a requirement adds have all its text.
        let is_written = expr.span != original.desugared[original.desugared.root(declaration)].span;
        let mut twins = match &expr.kind {
            _ if !is_varying && (is_bound || !is_written) => Vec::new(),
            _ if !is_varying => self.of_constant(expr),
            ExprKind::Chain(first, links) => self.of_chain(expr, first, links),
            ExprKind::Call(call) => self.of_call(expr, call),
            ExprKind::Read(read) if is_written => self.of_read(expr, read),
            _ => Vec::new(),
        };
        let is_comparison = matches!(&expr.kind, ExprKind::Chain(_, links) if links.iter().any(|link| link.op.is_comparison()));
        let is_bool_input =
            expr.reference().is_some_and(|used| original.desugared[used.target].clauses.is_empty())
                && original.is_bool(expr)
                && expr.access() != Access::IsFresh;
        if is_varying && (is_comparison || is_bool_input) && !self.conditions.contains(&expr.id) {
            let stuck = [(false, "is true"), (true, "is false")];
            twins.extend(stuck.map(|(value, words)| (stuck_at(declaration, expr, value).with, words)));
        }
        self.add(declaration, expr, twins);
        if is_varying {
            let has_bounds = match &expr.kind {
                ExprKind::Call(call) => matches!(call.function, BuiltIn::Timer(_) | BuiltIn::Temporal(_)),
                _ => is_comparison,
            };
            let amount = expr.as_read().and_then(|read| read.amount.as_ref()).map(|amount| amount.id);
            for operand in operands(expr) {
                self.visit(declaration, operand, has_bounds || amount == Some(operand.id));
            }
        }
    }

    fn add(&mut self, declaration: DeclarationId, expr: &Expr, twins: Vec<Twin>) {
        let copies = self.copies.entry(expr.span).or_default();
        *copies += usize::from(!twins.is_empty());
        if *copies > MOST_COPIES {
            return;
        }
        for (number, (with, words)) in twins.into_iter().enumerate() {
            let wording = format!("{} {words}", self.original.quotation(written_span(expr)));
            let replacement = Replacement { declaration, node: expr.id, with };
            self.edges.push(Edge { key: (expr.id, number), wording, replacement });
        }
    }

    fn of_constant(&self, expr: &Expr) -> Vec<Twin> {
        let write = Writer(expr.span);
        let other = match self.original.is_bool(expr) {
            true => Some(write.joined(expr.clone(), Eq, [write.bool(false)])),
            false => self.nudged(expr, Add),
        };
        Vec::from_iter(other.map(|other| (other, "matters")))
    }

    fn of_chain(&self, expr: &Expr, first: &Expr, links: &[Link]) -> Vec<Twin> {
        let changed = |index: usize, op: BinaryOp, operand: Option<Expr>| {
            let mut links = links.to_vec();
            let operand = operand.unwrap_or_else(|| links[index].operand.clone());
            links[index] = Link::new(links[index].id, op, links[index].op_span, operand);
            Expr { kind: ExprKind::Chain(Box::new(first.clone()), links), ..*expr }
        };
        let is_number =
            |expr: &Expr| self.original.scalar_type(expr.id).is_some() && !self.original.is_bool(expr);
        let mut twins = Vec::new();
        for (index, link) in links.iter().enumerate().filter(|(_, link)| is_number(&link.operand)) {
            let with_op = |op| changed(index, op, None);
            let with_bound =
                |direction| Some(changed(index, link.op, Some(self.nudged(&link.operand, direction)?)));
            // Whether equal sides count, the way from them to the other result, and what is as true beyond the bound.
            let (toggled, away, towards, wider) = match link.op {
                Gt => (Ge, Add, Sub, Ne),
                Ge => (Gt, Sub, Add, Eq),
                Lt => (Le, Sub, Add, Ne),
                Le => (Lt, Add, Sub, Eq),
                Eq | Ne => {
                    let [below, above] = if link.op == Eq { [Le, Ge] } else { [Gt, Lt] };
                    twins.extend([
                        (with_op(below), "has a lesser left side"),
                        (with_op(above), "has a greater left side"),
                    ]);
                    continue;
                }
                op => {
                    twins.extend(opposite(op).map(|other| (with_op(other), "matters")));
                    continue;
                }
            };
            let [just, other_just, clearly] = match link.op {
                Gt | Lt => ["is only just true", "is only just false", "is false off its bound"],
                _ => ["is only just false", "is only just true", "is true off its bound"],
            };
            twins.push((with_op(toggled), "is at its bound"));
            twins.extend(with_bound(away).map(|twin| (twin, just)));
            // Computed floats may never be equal.
            let is_float = self.original.scalar_type(first.id).is_some_and(|ty| ty.is_float());
            twins.extend(with_bound(towards).filter(|_| is_float).map(|twin| (twin, other_just)));
            twins.push((with_op(wider), clearly));
        }
        twins
    }

    fn of_call(&self, expr: &Expr, call: &Call) -> Vec<Twin> {
        use TemporalOperator::*;
        let changed = |change: &dyn Fn(&mut Call)| {
            let mut call = call.clone();
            change(&mut call);
            Expr { kind: ExprKind::Call(Box::new(call)), ..*expr }
        };
        let with_function = |function| (changed(&|call| call.function = function), "matters");
        let without_function = || (call.arguments[0].clone(), "matters");
        let mut twins = match call.function {
            BuiltIn::Binary(op) => Vec::from_iter(opposite(op).map(BuiltIn::Binary).map(with_function)),
            BuiltIn::Unary(UnaryOp::Abs | UnaryOp::Math(_)) => vec![without_function()],
            BuiltIn::Temporal(Once | Historically | Eventually | Always | Rise | Fall) => {
                vec![without_function()]
            }
            _ => Vec::new(),
        };
        for (direction, words) in LENGTHS {
            if let (BuiltIn::Timer(_), Some(length)) = (call.function, call.arguments.last()) {
                let last = call.arguments.len() - 1;
                twins.extend(
                    self.nudged(length, direction)
                        .map(|other| (changed(&|call| call.arguments[last] = other.clone()), words)),
                );
            }
            for (index, bound) in call.bounds.iter().enumerate() {
                twins.extend(
                    self.nudged(bound, direction)
                        .map(|other| (changed(&|call| call.bounds[index] = other.clone()), words)),
                );
            }
        }
        twins
    }

    fn of_read(&self, expr: &Expr, read: &Read) -> Vec<Twin> {
        let twins = LENGTHS.into_iter().filter_map(|(direction, words)| {
            let other = match &read.amount {
                Some(amount) => Read { amount: Some(self.nudged(amount, direction)?), ..read.clone() },
                None => Read {
                    access: nudged_access(read.access, if direction == Add { 1 } else { -1 })?,
                    ..read.clone()
                },
            };
            Some((Expr { kind: ExprKind::Read(Box::new(other)), ..*expr }, words))
        });
        let others = other_aggregations(read.access).map(|access| {
            (Expr { kind: ExprKind::Read(Box::new(Read { access, ..read.clone() })), ..*expr }, "matters")
        });
        twins.chain(others).collect()
    }

    /// The number `expr`, plus or minus the least amount that counts.
    fn nudged(&self, expr: &Expr, direction: BinaryOp) -> Option<Expr> {
        let write = Writer(expr.span);
        let literal = |literal| write.node(ExprKind::Literal(literal));
        if !self.original.scalar_type(expr.id)?.is_float() {
            return Some(write.joined(expr.clone(), direction, [literal(Literal::Integer(1))]));
        }
        let name = crate::syntax::Name { text: "abs".into(), span: expr.span };
        let function = BuiltIn::Unary(UnaryOp::Abs);
        let call = Call {
            function,
            name,
            type_names: Vec::new(),
            bounds: Vec::new(),
            arguments: vec![expr.clone()],
        };
        let magnitude = write.joined(
            write.node(ExprKind::Call(Box::new(call))),
            Add,
            [literal(Literal::Float("1.0".into()))],
        );
        let tolerance = write.joined(magnitude, Mul, [literal(Literal::Float(TOLERANCE.to_string()))]);
        Some(write.joined(expr.clone(), direction, [tolerance]))
    }
}

const LENGTHS: [(BinaryOp, &str); 2] =
    [(Add, "is no longer than written"), (Sub, "is no shorter than written")];

fn opposite(op: BinaryOp) -> Option<BinaryOp> {
    let pairs = [
        (Add, Sub),
        (Mul, Div),
        (Min, Max),
        (Shl, Shr),
        (BitAnd, BitOr),
        (BitXor, BitOr),
        (Rem, Div),
        (Pow, Mul),
    ];
    pairs.into_iter().find_map(|(one, other)| (op == one).then_some(other).or((op == other).then_some(one)))
}

fn other_aggregations(access: Access) -> impl Iterator<Item = Access> {
    use Aggregation::{Average, Exists, Forall, Last, Max, Median, Min, Sum};
    let window = if let Access::Window(window) = access { Some(window) } else { None };
    window.into_iter().flat_map(|window| {
        let others: &[Aggregation] = match window.aggregation {
            Average | Median | Last => &[Min, Max],
            Min => &[Max, Last],
            Max => &[Min, Last],
            Sum => &[Last],
            Exists => &[Forall],
            Forall => &[Exists],
            _ => &[],
        };
        others.iter().map(move |&aggregation| Access::Window(Aggregate { aggregation, ..window }))
    })
}

/// An offset or a window that reaches `further`, if there is one.
fn nudged_access(access: Access, further: i64) -> Option<Access> {
    match access {
        Access::Offset(0) | Access::Hold | Access::Get | Access::IsFresh => None,
        Access::Offset(offset) => Some(Access::Offset(offset + offset.signum() * further)),
        Access::Window(mut window) => {
            let (Over::Values(length) | Over::Nanos(length)) = &mut window.over else { return None };
            *length = length.checked_add_signed(further).filter(|&length| length > 0)?;
            Some(Access::Window(window))
        }
    }
}
