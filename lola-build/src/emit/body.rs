//! A formula as the body of a function.
//!
//! A node that is used once stays inside the expression that uses it. The others get a variable, in
//! the innermost block that sees all their uses.

use super::names::ident;
use super::operation::{self, RustExpr};
use crate::ir::{BinaryOp, Type, UnaryOp};
use crate::lower::{Formulas, NodeId, NodeOp, Outcome};
use proc_macro2::{Ident, TokenStream, TokenTree};
use quote::quote;
use std::collections::BTreeMap;

/// A deeper expression is cut by a variable, for the reader's sake and for rustc's stack.
const MOST_DEPTH: usize = 10;
/// In a longer body variables are reused: each `let` nests a scope, and thousands overflow rustc's stack.
const MOST_NODES_WITHOUT_REUSE: usize = 400;

/// Gives the code of the nodes that the body does not compute: reads, tests and shared values.
pub type Leaves<'a> = &'a dyn Fn(NodeId) -> Option<RustExpr>;

/// The statements and the final expression that compute `outcome`, as a `Checked` if `is_checked`.
pub fn body(formulas: &Formulas, outcome: Outcome, is_checked: bool, leaves: Leaves) -> TokenStream {
    body_with(formulas, outcome, is_checked, leaves, operation::unary, operation::binary)
}

/// Writes an operation on one operand, given the types of that and of the result.
pub type Unary = fn(UnaryOp, RustExpr, Type, Type) -> RustExpr;

/// Writes an operation on two operands, given the type of the result.
pub type Binary = fn(BinaryOp, RustExpr, RustExpr, Type) -> RustExpr;

/// As [`body`], with another spelling of those operations.
pub fn body_with(
    formulas: &Formulas,
    outcome: Outcome,
    is_checked: bool,
    leaves: Leaves,
    unary: Unary,
    binary: Binary,
) -> TokenStream {
    let blocks = vec![RustBlock::default()];
    let mut writer = BodyWriter {
        formulas,
        unary,
        binary,
        nodes: BTreeMap::new(),
        blocks,
        variables: Vec::new(),
        reuses: false,
    };
    let order = writer.place(outcome, is_checked, leaves);
    writer.reuses = order.len() > MOST_NODES_WITHOUT_REUSE;
    order.into_iter().rev().for_each(|id| writer.write(id));
    writer.finish_block(0, outcome, is_checked, &mut Footprint::default())
}

#[derive(Default)]
struct NodeState {
    uses: usize,
    block: usize,
    /// For a branch: the block of its first arm. The second one's follows.
    arms: usize,
    code: Option<(RustExpr, Footprint)>,
}

/// How deep an expression is nested, and the variables that it reads.
#[derive(Clone, Default)]
struct Footprint {
    depth: usize,
    variables: Vec<usize>,
}

#[derive(Default)]
struct RustBlock {
    parent: usize,
    statements: TokenStream,
    /// Variables of enclosing blocks that the statements read.
    borrowed: Vec<usize>,
    /// Variables that are no longer read, and so can take another value.
    spare: Vec<usize>,
}

struct Variable {
    block: usize,
    /// Its type, and whether it is a `Checked` of that.
    ty: (Type, bool),
    reads_left: usize,
}

struct BodyWriter<'a> {
    formulas: &'a Formulas,
    unary: Unary,
    binary: Binary,
    nodes: BTreeMap<NodeId, NodeState>,
    blocks: Vec<RustBlock>,
    variables: Vec<Variable>,
    reuses: bool,
}

fn variable_name(number: usize) -> Ident {
    ident(&format!("t{number}"))
}

impl BodyWriter<'_> {
    /// Counts the uses of each node and finds its block. Returns the nodes to compute, last first.
    fn place(&mut self, outcome: Outcome, is_checked: bool, leaves: Leaves) -> Vec<NodeId> {
        self.use_outcome(outcome, is_checked, 0);
        let mut order = Vec::new();
        let mut next = self.nodes.last_key_value().map(|(id, _)| *id);
        while let Some(id) = next {
            let node = self.formulas[id];
            let leaf =
                if let NodeOp::Const(value) = node.op { Some(operation::literal(value)) } else { leaves(id) };
            let state = self.nodes.entry(id).or_default();
            let block = state.block;
            if let Some(code) = leaf {
                state.code = Some((code, Footprint::default()));
            } else if let NodeOp::Branch(condition, arms) = node.op {
                state.arms = self.blocks.len();
                order.push(id);
                self.use_node(condition, block);
                for arm in arms {
                    self.blocks.push(RustBlock { parent: block, ..RustBlock::default() });
                    self.use_outcome(arm, node.is_checked, self.blocks.len() - 1);
                }
            } else {
                order.push(id);
                node.operands().for_each(|operand| self.use_node(operand, block));
            }
            next = self.nodes.range(..id).next_back().map(|(id, _)| *id);
        }
        order
    }

    /// The checked node that `outcome` only takes apart and puts together again.
    fn whole(&self, outcome: Outcome) -> Option<NodeId> {
        match (self.formulas[outcome.value].op, self.formulas[outcome.fault].op) {
            (NodeOp::ValueOf(a), NodeOp::FaultOf(b)) if a == b => Some(a),
            _ => None,
        }
    }

    fn use_outcome(&mut self, outcome: Outcome, is_checked: bool, block: usize) {
        match self.whole(outcome) {
            _ if !is_checked => self.use_node(outcome.value, block),
            Some(whole) => self.use_node(whole, block),
            None => outcome.nodes().into_iter().for_each(|id| self.use_node(id, block)),
        }
    }

    fn use_node(&mut self, id: NodeId, mut block: usize) {
        // `t.value` is no longer than a variable, so each use of it is a use of `t`.
        if let NodeOp::ValueOf(checked) | NodeOp::FaultOf(checked) = self.formulas[id].op {
            return self.use_node(checked, block);
        }
        let state = self.nodes.entry(id).or_insert(NodeState { block, ..NodeState::default() });
        state.uses += 1;
        // A block's number is greater than its parent's.
        while state.block != block {
            let deeper = if state.block > block { &mut state.block } else { &mut block };
            *deeper = self.blocks[*deeper].parent;
        }
    }

    /// The code for one use of a node that is already written.
    fn take(&mut self, id: NodeId, footprint: &mut Footprint) -> RustExpr {
        let part = match self.formulas[id].op {
            NodeOp::ValueOf(checked) => Some((checked, quote!(.value))),
            NodeOp::FaultOf(checked) => Some((checked, quote!(.fault))),
            _ => None,
        };
        if let Some((checked, field)) = part {
            let mut tokens = self.take(checked, footprint).receiver();
            tokens.extend([field]);
            return RustExpr::tight(tokens);
        }
        let state = self.nodes.entry(id).or_default();
        state.uses = state.uses.saturating_sub(1);
        let written = if state.uses == 0 { state.code.take() } else { state.code.clone() };
        let (code, inner) =
            written.unwrap_or_else(|| (RustExpr::tight(TokenStream::new()), Footprint::default()));
        footprint.depth = footprint.depth.max(inner.depth + 1);
        footprint.variables.extend(inner.variables);
        code
    }

    fn write(&mut self, id: NodeId) {
        let node = self.formulas[id];
        let unary = self.unary;
        let binary = self.binary;
        let mut footprint = Footprint::default();
        let mut take = |id| self.take(id, &mut footprint);
        let code = match node.op {
            NodeOp::Unary(op, a) => unary(op, take(a), self.formulas[a].ty, node.ty),
            NodeOp::Binary(op, a, b) => binary(op, take(a), take(b), node.ty),
            NodeOp::Wrapping(op, a, b) => operation::wrapping(op, take(a), take(b), node.ty),
            NodeOp::Select(condition, then, otherwise) => operation::call(
                quote!(select),
                [condition, then, otherwise].map(|operand| take(operand).tokens),
            ),
            NodeOp::Branch(condition, arms) => {
                let condition = take(condition);
                let first = self.nodes[&id].arms;
                let [then, otherwise] = [0, 1]
                    .map(|arm| self.finish_block(first + arm, arms[arm], node.is_checked, &mut footprint));
                RustExpr::loose(quote!(if #condition { #then } else { #otherwise }))
            }
            NodeOp::Fallback(inner) => take(inner),
            // `place` takes the first two apart, and gives the others their code as leaves.
            NodeOp::ValueOf(_)
            | NodeOp::FaultOf(_)
            | NodeOp::Const(_)
            | NodeOp::Read { .. }
            | NodeOp::History { .. } => return,
            NodeOp::StepAtLeast(_) | NodeOp::ExtraBelow(_) | NodeOp::Exists(_) => return,
            NodeOp::RunsOut(_) | NodeOp::IsDeadline => return,
            NodeOp::IsFresh(_) | NodeOp::HasHad(..) | NodeOp::Time | NodeOp::IsDue(_) | NodeOp::Fold(..) => {
                return;
            }
            NodeOp::Ahead(..) | NodeOp::Local(_) | NodeOp::Scope(_) | NodeOp::Tunable(_) => return,
        };
        let is_inline = self.nodes[&id].uses == 1 && footprint.depth < MOST_DEPTH;
        let written = if is_inline { (code, footprint) } else { self.bind(id, code, footprint) };
        self.nodes.entry(id).or_default().code = Some(written);
    }

    /// Gives the node a variable, and returns the code that reads it.
    fn bind(&mut self, id: NodeId, code: RustExpr, footprint: Footprint) -> (RustExpr, Footprint) {
        let NodeState { uses, block, .. } = self.nodes[&id];
        let ty = (self.formulas[id].ty, self.formulas[id].is_checked);
        for number in footprint.variables {
            let variable = &mut self.variables[number];
            if variable.block != block {
                self.blocks[block].borrowed.push(number);
                continue;
            }
            variable.reads_left -= 1;
            if variable.reads_left == 0 && self.reuses {
                self.blocks[block].spare.push(number);
            }
        }
        let RustBlock { spare, statements, .. } = &mut self.blocks[block];
        let reused =
            spare.iter().rposition(|&number| self.variables[number].ty == ty).map(|at| spare.remove(at));
        let number = reused.unwrap_or(self.variables.len());
        let name = variable_name(number);
        statements.extend(match reused {
            Some(_) => quote!(#name = #code;),
            None if self.reuses => quote!(let mut #name = #code;),
            None => quote!(let #name = #code;),
        });
        match reused {
            Some(_) => self.variables[number].reads_left = uses,
            None => self.variables.push(Variable { block, ty, reads_left: uses }),
        }
        (RustExpr::tight(TokenTree::from(name).into()), Footprint { depth: 0, variables: vec![number] })
    }

    /// The contents of `block`, ending in `outcome`. Adds what it reads from outside to `usage`.
    fn finish_block(
        &mut self,
        block: usize,
        outcome: Outcome,
        is_checked: bool,
        footprint: &mut Footprint,
    ) -> TokenStream {
        let result = match self.whole(outcome) {
            _ if !is_checked => self.take(outcome.value, footprint).tokens,
            Some(whole) => self.take(whole, footprint).tokens,
            None => {
                let [value, fault] = outcome.nodes().map(|id| self.take(id, footprint));
                quote!(Checked { value: #value, fault: #fault })
            }
        };
        footprint.variables.append(&mut self.blocks[block].borrowed);
        footprint.variables.retain(|&number| self.variables[number].block != block);
        let mut contents = std::mem::take(&mut self.blocks[block].statements);
        contents.extend([result]);
        contents
    }
}
