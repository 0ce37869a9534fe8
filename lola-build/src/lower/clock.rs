//! Finds the streams that no input reaches, such as counters. Conditions on them are predictable.

use crate::check::{Expr, ExprKind, Spec};
use crate::plan::Plan;

pub struct Clocks {
    is_clock: Vec<bool>,
}

impl Clocks {
    pub fn find(spec: &Spec, plan: &Plan) -> Self {
        let mut readers = plan.readers();
        let mut is_clock = vec![true; spec.streams.len()];
        let mut reached: Vec<_> = spec.inputs().map(|(id, _)| id).collect();
        while let Some(id) = reached.pop() {
            is_clock[id.0] = false;
            reached.append(&mut readers[id.0]);
        }
        Self { is_clock }
    }

    /// Whether `condition` reads clocks only.
    pub fn decide(&self, condition: &Expr) -> bool {
        let mut only_clocks = true;
        condition.walk(&mut |expr| {
            if let ExprKind::Access(access) = &expr.kind {
                only_clocks &= self.is_clock[access.stream.0];
            }
        });
        only_clocks
    }
}
