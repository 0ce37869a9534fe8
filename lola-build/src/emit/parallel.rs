//! Divides work among threads by its estimated cost, for the stages of a step and for `scan`.

use crate::lower::{Formulas, NodeId};
use proc_macro2::TokenStream;
use std::collections::BTreeSet;

/// Each level of joins copies its results, so more tasks would cost machines with few cores.
const MOST_TASKS: usize = 16;

/// Rough processor cycles of a node without its operands.
pub fn own_cost(formulas: &Formulas, id: NodeId) -> u64 {
    let node = formulas[id];
    let operands: u64 = node.operands().map(|operand| u64::from(formulas[operand].cost)).sum();
    // A cost that has reached its limit says nothing about the node itself.
    if node.cost == u32::MAX { 1 } else { u64::from(node.cost).saturating_sub(operands) }
}

/// The nodes that `roots` need, down to and with those that are leaves.
pub fn reached(
    formulas: &Formulas,
    roots: impl IntoIterator<Item = NodeId>,
    is_leaf: impl Fn(NodeId) -> bool,
) -> BTreeSet<NodeId> {
    let mut pending = Vec::from_iter(roots);
    let mut reached = BTreeSet::new();
    while let Some(id) = pending.pop() {
        if reached.insert(id) && !is_leaf(id) {
            pending.extend(formulas[id].operands());
        }
    }
    reached
}

/// Work that is halved for as long as both halves pay for a thread.
pub enum Split<'a, T> {
    Task(&'a [T]),
    Join(Box<[Split<'a, T>; 2]>),
}

impl<'a, T> Split<'a, T> {
    /// Divides `items` into tasks of neighbours. Each costs at least `least`, unless it is the only one.
    pub fn new(items: &'a [T], cost: &impl Fn(&T) -> u64, least: u64) -> Self {
        Self::at_most(MOST_TASKS, items, cost, least)
    }

    fn at_most(tasks: usize, items: &'a [T], cost: &impl Fn(&T) -> u64, least: u64) -> Self {
        let total: u64 = items.iter().map(cost).sum();
        let lighter_halves = items.iter().scan(0, |before, item| {
            *before += cost(item);
            Some((*before).min(total - *before))
        });
        match lighter_halves.enumerate().max_by_key(|(_, lighter)| *lighter) {
            Some((last, lighter)) if tasks > 1 && lighter >= least => {
                let halves = <[_; 2]>::from(items.split_at(last + 1));
                Self::Join(Box::new(halves.map(|half| Self::at_most(tasks / 2, half, cost, least))))
            }
            _ => Self::Task(items),
        }
    }

    pub fn is_shared(&self) -> bool {
        matches!(self, Self::Join(_))
    }

    /// Each task with its path: 0 for the first half of a join, and 1 for the second.
    pub fn tasks(&self) -> Vec<(Vec<usize>, &'a [T])> {
        match self {
            Self::Task(items) => vec![(Vec::new(), items)],
            Self::Join(halves) => {
                let tasks = halves.iter().enumerate().flat_map(|(side, half)| {
                    half.tasks().into_iter().map(move |(path, items)| ([vec![side], path].concat(), items))
                });
                tasks.collect()
            }
        }
    }

    /// The expression that runs all tasks: nested calls of `join` with two closures each.
    pub fn call(&self, join: &TokenStream, task: &mut impl FnMut(&[T]) -> TokenStream) -> TokenStream {
        match self {
            Self::Task(items) => task(items),
            Self::Join(halves) => {
                let [a, b] = halves.each_ref().map(|half| half.call(join, task));
                quote::quote!(#join(|| #a, || #b))
            }
        }
    }
}
