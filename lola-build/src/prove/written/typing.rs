//! The type of each node. Those of streams and constants are given, and the rest follows from the rules of the language.

use super::graph::{Access, Function, Graph, Kind, NodeId, Using};
use crate::ir::{Aggregation, BinaryOp, IntType, Spec, Type, UnaryOp, UnionFind};
use crate::syntax::Literal;
use std::collections::{BTreeSet, HashMap};

/// A bit for each of [`Type::ALL`].
type TypeSet = u16;

const BOOL: TypeSet = 0b1;
const INTEGERS: TypeSet = 0b1_1111_1110;
const FLOATS: TypeSet = 0b110_0000_0000;
const NUMBERS: TypeSet = INTEGERS | FLOATS;
const SIGNED: TypeSet = 0b1_1110 | FLOATS;
const ANY: TypeSet = BOOL | NUMBERS;
const COUNT: Type = Type::Int(IntType::UInt64);

fn only(ty: Type) -> TypeSet {
    1 << ty.index()
}

#[derive(Default)]
struct Typing {
    variables: HashMap<NodeId, usize>,
    classes: UnionFind,
    /// By the representative of a class.
    sets: Vec<TypeSet>,
}

/// The types of `nodes`, which hold all their operands. `None` if no types fit.
pub fn types(spec: &Spec, graph: &Graph, nodes: &BTreeSet<NodeId>) -> Option<HashMap<NodeId, Type>> {
    let mut typing = Typing::default();
    for &node in nodes {
        typing.variables.insert(node, typing.classes.new_set());
        typing.sets.push(ANY);
        typing.constrain(spec, &graph[node].kind, node, &graph[node].operands)?;
    }
    // If nothing decides, a power is a float, an integral has the type of its values, and a count is a UInt64.
    for &node in nodes {
        _ = match graph[node].kind {
            Kind::Binary(BinaryOp::Pow) => typing.narrow(node, FLOATS),
            Kind::Read(Access::Window { using: Using::Plain(Aggregation::Integral), .. }) => {
                typing.unify(node, graph[node].operands[0])
            }
            _ => None,
        };
    }
    for &node in nodes {
        if let Kind::Place(_)
        | Kind::Function(Function::Count)
        | Kind::Read(Access::Window { using: Using::Plain(Aggregation::Count), .. }) = graph[node].kind
        {
            typing.narrow(node, only(COUNT));
        }
    }
    let mut candidates = vec![Type::Int(IntType::Int64), Type::Float64];
    candidates.extend(Type::ALL);
    let chosen =
        |node| candidates.iter().copied().find(|&ty| typing.sets[typing.class(node)] & only(ty) != 0);
    nodes.iter().map(|&node| Some((node, chosen(node)?))).collect()
}

impl Typing {
    fn class(&self, node: NodeId) -> usize {
        self.classes.find(self.variables[&node])
    }

    /// Changes nothing if that would leave no type. So it is with `unify`.
    fn narrow(&mut self, node: NodeId, allowed: TypeSet) -> Option<()> {
        let class = self.class(node);
        self.sets[class] = Some(self.sets[class] & allowed).filter(|&left| left != 0)?;
        Some(())
    }

    fn unify(&mut self, a: NodeId, b: NodeId) -> Option<()> {
        self.narrow(a, self.sets[self.class(b)])?;
        self.narrow(b, self.sets[self.class(a)])?;
        self.classes.union(self.class(a), self.class(b));
        Some(())
    }

    /// The first operand is among `allowed`, and the `alike` have its type. So has the node, unless it has a `result`.
    fn rule(
        &mut self,
        node: NodeId,
        alike: &[NodeId],
        allowed: TypeSet,
        result: Option<TypeSet>,
    ) -> Option<()> {
        for &operand in alike {
            self.narrow(operand, allowed)?;
            self.unify(operand, alike[0])?;
        }
        match result {
            Some(result) => self.narrow(node, result),
            None => self.unify(node, alike[0]),
        }
    }

    fn constrain(&mut self, spec: &Spec, kind: &Kind, node: NodeId, all: &[NodeId]) -> Option<()> {
        use BinaryOp::*;
        let first = &all[..all.len().min(1)];
        let (alike, allowed, result) = match *kind {
            Kind::Literal(Literal::Bool(_)) | Kind::IsDue(_) => (all, ANY, Some(BOOL)),
            Kind::Literal(Literal::Integer(_)) => (all, ANY, Some(NUMBERS)),
            Kind::Literal(Literal::Float(_)) => (all, ANY, Some(FLOATS)),
            Kind::Literal(Literal::Duration(_)) => (all, ANY, Some(only(COUNT))),
            Kind::Place(_) => (all, ANY, Some(INTEGERS)),
            Kind::Term(_, ty) | Kind::Typed(ty) => (all, only(ty), Some(only(ty))),
            Kind::Like | Kind::Default => (all, ANY, None),
            Kind::Beside | Kind::Needing | Kind::After | Kind::OrBlank(_) => (first, ANY, None),
            Kind::Unary(op) => match op {
                UnaryOp::Neg => (all, SIGNED, None),
                UnaryOp::Not => (all, BOOL, None),
                UnaryOp::BitNot => (all, INTEGERS, None),
                UnaryOp::Abs => (all, NUMBERS, None),
                UnaryOp::FromBool => (all, BOOL, Some(INTEGERS)),
                UnaryOp::Cast => (all, NUMBERS, Some(NUMBERS)),
                UnaryOp::IsNan => (all, FLOATS, Some(BOOL)),
                UnaryOp::CountOnes => (all, INTEGERS, Some(INTEGERS)),
                UnaryOp::Math(_) => (all, FLOATS, None),
            },
            Kind::Binary(op) => match op {
                Implies | Or | And => (all, BOOL, None),
                BitOr | BitXor | BitAnd => (all, BOOL | INTEGERS, None),
                Eq | Ne | Lt | Le | Gt | Ge => (all, ANY, Some(BOOL)),
                Min | Max => (all, ANY, None),
                Add | Sub | Mul | Div | Rem | Pow => (all, NUMBERS, None),
                WrappingAdd | WrappingSub => (all, INTEGERS, None),
                Atan2 | Hypot | AtLeast | AtMost => (all, FLOATS, None),
                Shl | Shr => self.narrow(all[1], INTEGERS).map(|()| (first, INTEGERS, None))?,
            },
            Kind::Function(function) => match function {
                Function::Clamp | Function::Sum | Function::Average => (all, NUMBERS, None),
                Function::Radians | Function::Degrees => (all, FLOATS, None),
                Function::IsFinite => (all, FLOATS, Some(BOOL)),
                Function::Count => (all, BOOL, Some(INTEGERS)),
                Function::Any | Function::All => (all, BOOL, None),
                Function::GivesFirst(_) => (all, NUMBERS, Some(BOOL)),
            },
            Kind::If => self.narrow(all[0], BOOL).map(|()| (&all[1..], ANY, None))?,
            Kind::Within(_) => (all, INTEGERS, Some(BOOL)),
            Kind::Check | Kind::Holds => (first, BOOL, None),
            Kind::Variant(ref declared) => (all, INTEGERS, Some(only(Type::Int(declared.number_type)))),
            Kind::Named(id) => return self.narrow(node, only(spec[id].ty)),
            Kind::Unnamed(_) => (&all[2..], ANY, None),
            Kind::Read(Access::IsFresh) => (first, ANY, Some(BOOL)),
            Kind::Read(Access::Window { using, .. }) => match using {
                Using::Plain(Aggregation::Count) => (first, ANY, Some(INTEGERS)),
                Using::Plain(Aggregation::Integral) => (first, NUMBERS, Some(FLOATS)),
                Using::TrueRatio => (first, BOOL, Some(FLOATS)),
                Using::Plain(Aggregation::Variance) | Using::Deviation | Using::Covariance => {
                    (first, FLOATS, None)
                }
                Using::Plain(_) => (first, ANY, None),
            },
            Kind::Read(_) => (first, ANY, None),
            Kind::Temporal(..) => (all, BOOL, None),
            Kind::Timer { .. } => (&all[1..], INTEGERS, Some(BOOL)),
        };
        self.rule(node, alike, allowed, result)
    }
}
