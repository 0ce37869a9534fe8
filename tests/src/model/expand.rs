//! Writes out each generator as an array, and puts each local name's value in its place. Every element then
//! has its own copy of what the generator holds, and so its own past.
//!
//! `[for c in cells: rise(c)]` becomes `{ let _ = cells; [rise(cells[0]), rise(cells[1])] }`. A `let` stays,
//! since its value is evaluated whether or not it is used.

use super::expr::{Expr, Kind};

/// What the name that a `let` or a generator binds stands for.
struct Bound {
    /// `None` in a generator over a range.
    value: Option<Expr>,
    counter: i128,
}

impl Expr {
    /// Whether it is a generator or a local name.
    pub(super) fn needs_expansion(&self) -> bool {
        matches!(self.kind, Kind::OverRange { .. } | Kind::OverElements(_) | Kind::Local(_))
    }

    /// Removes all generators and local names.
    pub(crate) fn expand(&mut self) {
        expand(self, &mut Vec::new());
    }
}

fn expand(expr: &mut Expr, scope: &mut Vec<Bound>) {
    let ty = expr.ty;
    let length = ty.parts().map_or(0, |parts| parts.len() as i128);
    match &mut expr.kind {
        Kind::Local(level) => *expr = scope[*level].value.clone().expect("a name for a value"),
        Kind::Counter(level) => *expr = Expr::literal(ty, ty.nearest(scope[*level].counter)),
        Kind::Let(parts) => {
            expand(&mut parts[0], scope);
            parts[1] = copy(&parts[1], Bound { value: Some(parts[0].clone()), counter: 0 }, scope);
        }
        Kind::OverRange { start, body } => {
            let counters = *start..*start + length;
            let elements = counters.map(|counter| copy(body, Bound { value: None, counter }, scope));
            expr.kind = Kind::Array(elements.collect());
        }
        Kind::OverElements(parts) => {
            let [source, body] = &mut **parts;
            expand(source, scope);
            let elements = (0..length).map(|counter| {
                let element = element(source, counter as usize);
                copy(body, Bound { value: Some(element), counter }, scope)
            });
            let array = Expr { ty, kind: Kind::Array(elements.collect()) };
            *expr = Expr::block(source.clone(), array);
        }
        _ => expr.children_mut().into_iter().for_each(|child| expand(child, scope)),
    }
}

/// An element of `array`. One that is written out stands by itself, and so may be known where the others are not.
fn element(array: &Expr, position: usize) -> Expr {
    match &array.kind {
        Kind::Array(elements) => elements[position].clone(),
        _ => array.clone().field(position),
    }
}

/// An expanded copy of `body`, in which the innermost name stands for `bound`.
fn copy(body: &Expr, bound: Bound, scope: &mut Vec<Bound>) -> Expr {
    let mut copy = body.clone();
    scope.push(bound);
    expand(&mut copy, scope);
    scope.pop();
    copy
}
