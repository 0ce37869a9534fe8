//! Finds the streams that no input reaches, such as counters. Conditions on them are predictable.

use crate::ir::{Expr, ExprKind, Spec};
use crate::plan::Plan;

pub struct Predictable {
    is_predictable: Vec<bool>,
}

impl Predictable {
    pub fn find(spec: &Spec, plan: &Plan) -> Self {
        let mut readers = plan.readers();
        let mut is_predictable = vec![true; spec.streams.len()];
        let mut reached: Vec<_> = spec.inputs().map(|(id, _)| id).collect();
        while let Some(id) = reached.pop() {
            is_predictable[id.0] = false;
            reached.append(&mut readers[id.0]);
        }
        Self { is_predictable }
    }

    /// Whether `condition` reads such streams only.
    pub fn holds_for(&self, condition: &Expr) -> bool {
        let mut is_predictable = true;
        condition.walk(&mut |expr| {
            if let ExprKind::Access(stream, _) = &expr.kind {
                is_predictable &= self.is_predictable[stream.0];
            }
        });
        is_predictable
    }
}
