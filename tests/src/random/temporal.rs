//! Grows temporal operators, `<->`, offsets on expressions, functions and their calls.

use super::grower::Grower;
use super::seed::{Rng, pick};
use super::shape::Shape;
use super::state::Operands;
use crate::Type;
use crate::model::{Binary, Bounds, Expr, Function, Kind, Role, Spec, Temporal};

/// The words of this part of the language, and the names that the printer gives to functions and parameters.
const AWKWARD_NAMES: [&str; 12] =
    ["once", "always", "since", "until", "rise", "function", "include", "std", "p0", "p1", "n0", "f0"];
/// The lengths around which a history or a counter changes its form.
const EDGES: [usize; 6] = [4, 8, 16, 32, 64, 255];

pub(super) fn shape(rng: &mut Rng) -> Shape {
    let shape = Shape::random(rng);
    Shape {
        inputs: shape.inputs.clamp(2, 4),
        outputs: shape.outputs.min(rng.usize(2..=4)),
        triggers: shape.triggers.min(2),
        depth: rng.u32(2..=3),
        math: false,
        calm: rng.u8(..3) == 0,
        ..shape
    }
}

/// A valid spec that is not timed. Many of its streams are Bools.
pub fn temporal_spec(seed: u64) -> Spec {
    let rng = &mut Rng::with_seed(seed);
    let shape = shape(rng);
    let mut grower = Grower::new(rng.fork(), &shape);
    grower.allow_operands(rng);
    grower.grow(rng)
}

impl Grower<'_> {
    pub(super) fn allow_operands(&mut self, rng: &mut Rng) {
        let reach = pick(rng, &[2, 4, 4, 6, 10, 20, 40, 40, 70, 300]);
        self.operands = Some(Operands { reach, budget: 0, shift: 0, frame: None });
        self.rename(rng, &AWKWARD_NAMES, 4);
        for stream in &mut self.spec.streams {
            if rng.u8(..if stream.role == Role::Input { 3 } else { 2 }) == 0 {
                stream.ty = Type::Bool;
            }
        }
    }

    fn operands(&mut self) -> &mut Operands {
        self.operands.as_mut().expect("a spec with operands")
    }

    pub(super) fn shift(&self) -> i64 {
        self.operands.as_ref().map_or(0, |operands| operands.shift)
    }

    /// At times a timer, a temporal operator, `<->`, an offset on an expression or a call.
    pub(super) fn with_operands(&mut self, ty: Type, depth: u32) -> Option<Expr> {
        self.operands.as_ref().filter(|operands| operands.budget > 0 && depth > 0)?;
        if ty == Type::Bool && self.may_have_timer() && self.chance(25) {
            self.operands().budget -= 1;
            return Some(self.timer(depth - 1));
        }
        let kind = self.rng.u8(..20);
        if kind >= if ty == Type::Bool { 16 } else { 6 } {
            return None;
        }
        self.operands().budget -= 1;
        Some(match kind {
            0..4 => self.call(ty, depth - 1),
            4 | 5 => self.shifted(ty, depth - 1),
            6 | 7 => Expr::binary(Binary::Iff, self.expr(ty, depth - 1), self.expr_or_leaf(ty, depth - 1)),
            _ => self.temporal(depth),
        })
    }

    /// An expression that is read `shift` positions ahead.
    fn operand(&mut self, ty: Type, depth: u32, shift: i64) -> Expr {
        // In a timed spec an operand has its owner's instants, so it may not read the owner's present value.
        let shift = if self.timing.is_some() { 0 } else { shift };
        self.operands().shift += shift;
        let operand = self.unfiltered(|grower| grower.expr_or_leaf(ty, depth));
        self.operands().shift -= shift;
        operand
    }

    fn bound(&mut self, greatest: usize) -> usize {
        let edges: Vec<usize> = EDGES.into_iter().filter(|&edge| edge < greatest).collect();
        match self.rng.choice(edges).filter(|_| self.chance(40)) {
            Some(edge) => edge + self.rng.usize(0..=2) - 1,
            None if self.chance(30) => self.rng.usize(..=greatest.min(3)),
            None => self.rng.usize(..=greatest),
        }
    }

    fn temporal(&mut self, depth: u32) -> Expr {
        let ops = if self.timing.is_some() { &Temporal::ALL[..5] } else { &Temporal::ALL };
        let op = pick(&mut self.rng, ops);
        let reach = self.operands().reach;
        let upper = self.bound(reach);
        let lower = if self.rng.bool() { upper - self.bound(upper) } else { 0 };
        let bounds = match self.bound_nanos() {
            _ if matches!(op, Temporal::Rise | Temporal::Fall) => Bounds::None,
            _ if !op.looks_ahead() && self.chance(15) => Bounds::None,
            Some(nanos) if self.rng.bool() => Bounds::Nanos(nanos),
            _ => Bounds::Steps(lower, upper),
        };
        let count = if matches!(op, Temporal::Since | Temporal::Until) { 2 } else { 1 };
        let operands =
            (0..count).map(|_| self.operand(Type::Bool, depth.min(2), op.offset(bounds))).collect();
        Expr { ty: Type::Bool, kind: Kind::Temporal(op, bounds, operands) }
    }

    /// A random offset other than 0.
    fn offset(&mut self) -> i64 {
        let reach = self.operands().reach;
        let distance = self.bound(reach).max(1) as i64;
        if self.timing.is_none() && self.chance(30) { distance } else { -distance }
    }

    fn shift_by(&mut self, operand: Expr, offset: i64, depth: u32) -> Expr {
        let ty = operand.ty;
        let default = Box::new(self.default(operand.ty, depth));
        Expr { ty, kind: Kind::Shifted { operand: Box::new(operand), offset, default } }
    }

    fn shifted(&mut self, ty: Type, depth: u32) -> Expr {
        let offset = self.offset();
        let operand = self.operand(ty, depth.max(1), offset);
        // Parentheses around a name change nothing.
        let is_name = operand.stream().is_some() || matches!(operand.kind, Kind::Constant(_) | Kind::Key(_));
        if is_name || self.composites.is_some() && self.is_place(&operand) {
            return Expr::choice(
                self.leaf(Type::Bool, 0),
                self.literal_or_constant(ty),
                self.literal_or_constant(ty),
            );
        }
        self.shift_by(operand, offset, depth)
    }

    /// Inside a function: a parameter, perhaps at an offset, or an earlier result. It may have another type than `ty`.
    pub(super) fn parameter(&mut self, ty: Type, depth: u32) -> Option<Expr> {
        let (parameters, own) = self.operands.as_ref()?.frame.clone()?;
        if let Some(own) = own.filter(|_| self.chance(35)) {
            let offset = (-pick(&mut self.rng, &[1, 1, 1, 2, 7])).min(-1 - self.shift());
            return Some(self.shift_by(Expr { ty: own, kind: Kind::Own }, offset, depth.min(1)));
        }
        let fitting = (0..parameters.len()).filter(|&at| parameters[at] == ty || !parameters.contains(&ty));
        let index = self.rng.choice(fitting.collect::<Vec<_>>())?;
        let parameter = Expr { ty: parameters[index], kind: Kind::Parameter(index) };
        let offset = self.offset();
        Some(if self.chance(30) { self.shift_by(parameter, offset, depth.min(1)) } else { parameter })
    }

    /// A call, often of a function that is called elsewhere too.
    fn call(&mut self, ty: Type, depth: u32) -> Expr {
        let functions = &self.spec.functions;
        let fits = |body: &Expr| body.ty == ty && (self.may_have_timer() || !self.has_timer(body));
        let fitting: Vec<usize> = (0..functions.len()).filter(|&at| fits(&functions[at].body)).collect();
        let index = self.rng.choice(fitting).filter(|_| self.chance(70)).unwrap_or_else(|| self.function(ty));
        let Function { parameters, body } = self.spec.functions[index].clone();
        let shift = self.lookahead(&body);
        let arguments = parameters.into_iter().enumerate().map(|(at, ty)| {
            let is_used =
                body.parts().iter().any(|part| matches!(part.kind, Kind::Parameter(used) if used == at));
            // What is not used is no part of the stream, but `is_inferred` would count it.
            if is_used { self.operand(ty, depth.min(1), shift) } else { self.literal_or_constant(ty) }
        });
        Expr { ty, kind: Kind::Call(index, arguments.collect()) }
    }

    /// Adds a function with results of the type `ty`.
    fn function(&mut self, ty: Type) -> usize {
        let mut parameters = vec![ty, self.number_type(), Type::Bool];
        if self.composites.is_some() {
            parameters.push(self.composite_type());
        }
        self.rng.shuffle(&mut parameters);
        parameters.truncate(pick(&mut self.rng, &[0, 1, 1, 1, 2, 2, 2, 3]));
        let frame = Some((parameters.clone(), self.rng.bool().then_some(ty)));
        let Operands { reach, budget, .. } = *self.operands();
        let outer = self.operands.replace(Operands { reach, budget: budget.min(1), shift: 0, frame });
        let reader = self.reader.take();
        let grown = std::mem::take(&mut self.grown);
        let scope = self.composites.as_mut().map(|composites| std::mem::take(&mut composites.scope));
        let body = self.expr(ty, 2);
        scope.into_iter().for_each(|scope| self.composites().scope = scope);
        self.operands = outer;
        self.reader = reader;
        self.grown = grown;
        self.spec.functions.push(Function { parameters, body });
        self.spec.functions.len() - 1
    }

    /// A bound on how far ahead `expr` reads what is inside it.
    fn lookahead(&self, expr: &Expr) -> i64 {
        let own = match &expr.kind {
            Kind::Temporal(op, bounds, _) => op.offset(*bounds),
            Kind::Shifted { offset, .. } => *offset.max(&0),
            Kind::Call(function, _) => self.lookahead(&self.spec.functions[*function].body),
            _ => 0,
        };
        own + expr.children().into_iter().map(|child| self.lookahead(child)).max().unwrap_or(0)
    }
}
