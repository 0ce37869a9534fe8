//! A formula as the body of a function.
//!
//! A node that is used once stays inside the expression that uses it. The others get a variable, in
//! the innermost block that sees all their uses.

use super::operation::{self, Code};
use crate::ir::{Type, UnaryOp};
use crate::lower::{Formulas, NodeId, Op, Outcome};
use proc_macro2::{Ident, TokenStream};
use quote::{format_ident, quote};
use std::collections::BTreeMap;

/// A deeper expression is cut by a variable, for the reader's sake and for rustc's stack.
const MOST_DEPTH: usize = 10;
/// In a longer body variables are reused: each `let` nests a scope, and thousands overflow rustc's stack.
const MOST_NODES_WITHOUT_REUSE: usize = 400;

/// Gives the code of the nodes that the body does not compute: reads, tests and shared values.
pub type Leaves<'a> = &'a dyn Fn(NodeId) -> Option<Code>;

/// The statements and the final expression that compute `outcome`, as a `Checked` if `is_checked`.
pub fn body(formulas: &Formulas, outcome: Outcome, is_checked: bool, leaves: Leaves) -> TokenStream {
    body_with(formulas, outcome, is_checked, leaves, operation::unary)
}

/// Writes an operation on one operand, given the types of that and of the result.
pub type Unary = fn(UnaryOp, Code, Type, Type) -> Code;

/// As [`body`], with another spelling of those operations.
pub fn body_with(
    formulas: &Formulas,
    outcome: Outcome,
    is_checked: bool,
    leaves: Leaves,
    unary: Unary,
) -> TokenStream {
    let blocks = vec![Block::default()];
    let mut writer =
        Writer { formulas, unary, slots: BTreeMap::new(), blocks, variables: Vec::new(), reuses: false };
    let order = writer.place(outcome, is_checked, leaves);
    writer.reuses = order.len() > MOST_NODES_WITHOUT_REUSE;
    order.into_iter().rev().for_each(|id| writer.write(id));
    writer.finish_block(0, outcome, is_checked, &mut Usage::default())
}

#[derive(Default)]
struct Slot {
    uses: usize,
    block: usize,
    /// For a branch: the block of its first arm. The second one's follows.
    arms: usize,
    code: Option<(Code, Usage)>,
}

/// What an expression holds besides its text.
#[derive(Clone, Default)]
struct Usage {
    depth: usize,
    variables: Vec<usize>,
}

#[derive(Default)]
struct Block {
    parent: usize,
    statements: TokenStream,
    /// Variables of enclosing blocks that the statements read.
    borrowed: Vec<usize>,
    spare: Vec<usize>,
}

struct Variable {
    block: usize,
    ty: (Type, bool),
    reads_left: usize,
}

struct Writer<'a> {
    formulas: &'a Formulas,
    unary: Unary,
    slots: BTreeMap<NodeId, Slot>,
    blocks: Vec<Block>,
    variables: Vec<Variable>,
    reuses: bool,
}

fn variable_name(number: usize) -> Ident {
    format_ident!("t{number}")
}

impl Writer<'_> {
    /// Counts the uses of each node and finds its block. Returns the nodes to compute, last first.
    fn place(&mut self, outcome: Outcome, is_checked: bool, leaves: Leaves) -> Vec<NodeId> {
        self.use_outcome(outcome, is_checked, 0);
        let mut order = Vec::new();
        let mut next = self.slots.last_key_value().map(|(id, _)| *id);
        while let Some(id) = next {
            let node = self.formulas[id];
            let leaf =
                if let Op::Const(value) = node.op { Some(operation::literal(value)) } else { leaves(id) };
            let slot = self.slots.entry(id).or_default();
            let block = slot.block;
            if let Some(code) = leaf {
                slot.code = Some((code, Usage::default()));
            } else if let Op::Branch(condition, arms) = node.op {
                slot.arms = self.blocks.len();
                order.push(id);
                self.use_node(condition, block);
                for arm in arms {
                    self.blocks.push(Block { parent: block, ..Block::default() });
                    self.use_outcome(arm, node.is_checked, self.blocks.len() - 1);
                }
            } else {
                order.push(id);
                node.operands().for_each(|operand| self.use_node(operand, block));
            }
            next = self.slots.range(..id).next_back().map(|(id, _)| *id);
        }
        order
    }

    /// The checked node that `outcome` only takes apart and puts together again.
    fn whole(&self, outcome: Outcome) -> Option<NodeId> {
        match (self.formulas[outcome.value].op, self.formulas[outcome.fault].op) {
            (Op::ValueOf(a), Op::FaultOf(b)) if a == b => Some(a),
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
        if let Op::ValueOf(checked) | Op::FaultOf(checked) = self.formulas[id].op {
            return self.use_node(checked, block);
        }
        let slot = self.slots.entry(id).or_insert(Slot { block, ..Slot::default() });
        slot.uses += 1;
        // A block's number is greater than its parent's.
        while slot.block != block {
            let deeper = if slot.block > block { &mut slot.block } else { &mut block };
            *deeper = self.blocks[*deeper].parent;
        }
    }

    /// The code for one use of a node that is already written.
    fn take(&mut self, id: NodeId, usage: &mut Usage) -> Code {
        let part = match self.formulas[id].op {
            Op::ValueOf(checked) => Some((checked, quote!(value))),
            Op::FaultOf(checked) => Some((checked, quote!(fault))),
            _ => None,
        };
        if let Some((checked, field)) = part {
            let checked = self.take(checked, usage).receiver();
            return Code::tight(quote!(#checked.#field));
        }
        let slot = self.slots.entry(id).or_default();
        slot.uses = slot.uses.saturating_sub(1);
        let written = if slot.uses == 0 { slot.code.take() } else { slot.code.clone() };
        let (code, inner) = written.unwrap_or_else(|| (Code::tight(TokenStream::new()), Usage::default()));
        usage.depth = usage.depth.max(inner.depth + 1);
        usage.variables.extend(inner.variables);
        code
    }

    fn write(&mut self, id: NodeId) {
        let (node, unary) = (self.formulas[id], self.unary);
        let mut usage = Usage::default();
        let mut take = |id| self.take(id, &mut usage);
        let code = match node.op {
            Op::Unary(op, a) => unary(op, take(a), self.formulas[a].ty, node.ty),
            Op::Binary(op, a, b) => operation::binary(op, take(a), take(b), node.ty),
            Op::Wrapping(op, a, b) => operation::wrapping(op, take(a), take(b), node.ty),
            Op::Select(condition, then, otherwise) => {
                let [condition, then, otherwise] = [condition, then, otherwise].map(take);
                Code::tight(quote!(select(#condition, #then, #otherwise)))
            }
            Op::Branch(condition, arms) => {
                let condition = take(condition);
                let first = self.slots[&id].arms;
                let [then, otherwise] =
                    [0, 1].map(|arm| self.finish_block(first + arm, arms[arm], node.is_checked, &mut usage));
                Code::loose(quote!(if #condition { #then } else { #otherwise }))
            }
            Op::Fallback(inner) => take(inner),
            // `place` takes the first two apart, and gives the others their code as leaves.
            Op::ValueOf(_) | Op::FaultOf(_) | Op::Const(_) | Op::Read { .. } | Op::History { .. } => return,
            Op::StepAtLeast(_) | Op::ExtraBelow(_) | Op::Exists(_) => return,
            Op::IsFresh(_) | Op::HasHad(..) | Op::Time | Op::IsDue(_) | Op::Fold(..) => return,
            Op::Ahead(..) | Op::Local(_) | Op::Scope(_) => return,
        };
        let Slot { uses, block, .. } = self.slots[&id];
        let is_inline = uses == 1 && usage.depth < MOST_DEPTH;
        let written = if is_inline {
            (code, usage)
        } else {
            self.bind(code, usage, block, (node.ty, node.is_checked), uses)
        };
        self.slots.entry(id).or_default().code = Some(written);
    }

    fn bind(
        &mut self,
        code: Code,
        usage: Usage,
        block: usize,
        ty: (Type, bool),
        uses: usize,
    ) -> (Code, Usage) {
        for number in usage.variables {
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
        let Block { spare, statements, .. } = &mut self.blocks[block];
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
        (Code::tight(quote!(#name)), Usage { depth: 0, variables: vec![number] })
    }

    /// The contents of `block`, ending in `outcome`. Adds what it reads from outside to `usage`.
    fn finish_block(
        &mut self,
        block: usize,
        outcome: Outcome,
        is_checked: bool,
        usage: &mut Usage,
    ) -> TokenStream {
        let result = match self.whole(outcome) {
            _ if !is_checked => self.take(outcome.value, usage).tokens,
            Some(whole) => self.take(whole, usage).tokens,
            None => {
                let [value, fault] = outcome.nodes().map(|id| self.take(id, usage));
                quote!(Checked { value: #value, fault: #fault })
            }
        };
        usage.variables.append(&mut self.blocks[block].borrowed);
        usage.variables.retain(|&number| self.variables[number].block != block);
        let mut contents = std::mem::take(&mut self.blocks[block].statements);
        contents.extend(result);
        contents
    }
}
