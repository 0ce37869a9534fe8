//! Infers types over the whole spec.

mod tuple;

use super::advice::{self, Mismatch, Side, User};
use super::operation::Signature;
use super::types::TypeSet;
use super::unify::{Variable, Variables};
use super::uses::Uses;
use crate::desugar::{
    Access, Clause, Declaration, DeclarationKind, Desugared, Expr, ExprKind, Instances, Lifecycle, Variant,
};
use crate::desugar::{Call, RestatedType};
use crate::diagnostic::{Diagnostic, Span, quoted};
use crate::ir::{Aggregation, BinaryOp, Tree, Type, UnaryOp};
use crate::resolve::BuiltIn;
use crate::syntax::{Infix, Literal};
use crate::syntax::{Name, TypeName};
use std::collections::HashMap;

/// `None` stands where an error was reported.
pub struct Types {
    pub of_declaration: Vec<Option<Tree<Type>>>,
    pub of_node: Vec<Option<Tree<Type>>>,
    /// Whether each declaration's expression has a type error.
    pub has_error: Vec<bool>,
}

/// An expression's type so far, and its place. It has no variable after an error, which keeps that
/// error from causing others.
#[derive(Clone, Copy)]
struct Typed {
    variable: Option<Variable>,
    span: Span,
    /// If it names a declaration that had no type of its own: the earlier use that gave it one.
    settled_at: Option<Span>,
}

impl Typed {
    fn new(variable: Option<Variable>, span: Span) -> Self {
        Self { variable, span, settled_at: None }
    }
}

struct Inference<'a> {
    uses: &'a Uses<'a>,
    variables: Variables,
    of_declaration: Vec<Option<Variable>>,
    of_node: Vec<Option<Variable>>,
    /// The uses, in the current declaration, of declarations whose type was still open.
    open_uses: Vec<(usize, Span)>,
    /// See [`Typed::settled_at`].
    settled_at: Vec<Option<Span>>,
    /// Each place that makes a tuple or takes a field of one.
    tuples: Vec<(Variable, Span)>,
    /// If the next expression takes a parameter out of a tuple, the number of parameters.
    spread: Option<usize>,
    diagnostics: &'a mut Vec<Diagnostic>,
}

pub fn infer(desugared: &Desugared, uses: &Uses, diagnostics: &mut Vec<Diagnostic>) -> Types {
    let mut inference = Inference {
        uses,
        variables: Variables::new(),
        of_declaration: Vec::new(),
        of_node: vec![None; desugared.nodes],
        open_uses: Vec::new(),
        settled_at: vec![None; desugared.declarations.len()],
        tuples: Vec::new(),
        spread: None,
        diagnostics,
    };
    for declaration in &desugared.declarations {
        let variable = match &declaration.type_name {
            Some(written) => inference.written_type(written),
            None => Some(inference.variables.fresh(TypeSet::ANY)),
        };
        inference.of_declaration.push(variable);
    }
    let keys = desugared.lifecycles.values().flat_map(|table| table.key.iter().map(move |&key| (key, table)));
    let keys: HashMap<usize, &Lifecycle> = keys.collect();
    let mut has_error = vec![false; desugared.declarations.len()];
    // Definitions come before their uses, so that a conflict is blamed on the use.
    for &index in &uses.order {
        let reported = inference.diagnostics.len();
        inference.spread = keys.get(&index).filter(|table| table.is_spread).map(|table| table.key.len());
        inference.declaration(&desugared.declarations[index], index);
        if keys.contains_key(&index) {
            let key = Typed::new(inference.of_declaration[index], desugared.declarations[index].span);
            inference.require(key, TypeSet::KEYS, User::Place("the key of an instance"));
        }
        has_error[index] = inference.diagnostics[reported..].iter().any(Diagnostic::is_error);
    }
    for RestatedType { stream: of, parameter: index, type_name: written } in &desugared.restated_types {
        let Some(&key) = desugared.lifecycles.get(of).and_then(|table| table.key.get(*index)) else {
            continue;
        };
        let parameter =
            Typed::new(inference.of_declaration[key], desugared.lifecycles[of].parameters[*index].span);
        let restated = Typed::new(inference.written_type(written), written.span());
        inference.same(parameter, restated, Mismatch::Restated);
    }
    let mut settled = inference.variables.settled();
    inference
        .diagnostics
        .extend(inference.tuples.iter().find_map(|&(each, span)| tuple::refusal(settled(each).err()?, span)));
    let [of_declaration, of_node] = [&inference.of_declaration, &inference.of_node]
        .map(|variables| variables.iter().map(|each| settled((*each)?).ok()).collect());
    let types = Types { of_declaration, of_node, has_error };
    inference
        .diagnostics
        .extend(desugared.lifecycles.values().filter_map(|table| tuple::wrong_key(desugared, table, &types)));
    types
}

impl Inference<'_> {
    fn declaration(&mut self, declaration: &Declaration, index: usize) {
        declaration.clauses.iter().for_each(|clause| self.clause(declaration, index, clause));
        for (used, span) in std::mem::take(&mut self.open_uses) {
            if used != index && !self.is_open(used) {
                self.settled_at[used].get_or_insert(span);
            }
        }
    }

    fn clause(&mut self, declaration: &Declaration, index: usize, clause: &Clause) {
        let place = match declaration.kind {
            DeclarationKind::Trigger { is_assumption: true, .. } => Some("an assumption"),
            DeclarationKind::Trigger { .. } => Some("a trigger"),
            _ => None,
        };
        if let Some(filter) = &clause.filter {
            let found = self.expr(filter);
            self.require(found, TypeSet::BOOL, User::Place(place.unwrap_or("a filter")));
        }
        let found = match &clause.value {
            Some(value) => self.expr(value),
            None => Typed::new(self.fresh(TypeSet::BOOL), clause.span),
        };
        if let Some(place) = place {
            self.require(found, TypeSet::BOOL, User::Place(place));
        }
        let span = declaration
            .type_name
            .as_ref()
            .map(TypeName::span)
            .or(declaration.name.as_ref().map(|name| name.span));
        let declared = Typed::new(self.of_declaration[index], span.unwrap_or(found.span));
        self.same(
            declared,
            found,
            if declaration.type_name.is_some() { Mismatch::Declared } else { Mismatch::Used },
        );
    }

    /// What an access to `stream` gives.
    fn accessed(&mut self, stream: Typed, access: Access) -> Typed {
        let result = match access {
            Access::Offset(_) | Access::Hold | Access::Get => return stream,
            Access::IsFresh => TypeSet::BOOL,
            Access::Window(window) => {
                let (signature, user) =
                    (Signature::of_aggregation(window.aggregation), User::Operation(window.name()));
                match window.variant {
                    Variant::Covariance => return self.pair_of_floats(stream),
                    Variant::TrueRatio => {
                        self.require(stream, TypeSet::BOOL, user);
                        return Typed::new(self.fresh(TypeSet::FLOATS), stream.span);
                    }
                    Variant::Plain
                        if matches!(window.aggregation, Aggregation::Min | Aggregation::Max)
                            && self.is_bool(stream) =>
                    {
                        return stream;
                    }
                    Variant::Plain | Variant::Deviation | Variant::Percentile(_) => {}
                }
                let stream = self.require(stream, signature.first, user);
                if window.aggregation == Aggregation::Integral {
                    return Typed::new(stream.variable.map(|values| self.float_like(values)), stream.span);
                }
                let Some(result) = signature.result else { return stream };
                result
            }
        };
        let variable = self.variables.fresh(result);
        if result == TypeSet::INTEGERS {
            self.variables.counts(variable);
        }
        Typed::new(Some(variable), stream.span)
    }

    /// A float, which `other` is too if it can be.
    fn float_like(&mut self, other: Variable) -> Variable {
        let float = self.variables.fresh(TypeSet::FLOATS);
        self.variables.prefer(float, other);
        float
    }

    fn is_bool(&self, typed: Typed) -> bool {
        typed.variable.is_some_and(|variable| self.variables.set(variable) == TypeSet::BOOL)
    }

    fn is_open(&self, declaration: usize) -> bool {
        self.of_declaration[declaration]
            .map(|variable| self.variables.set(variable))
            .is_some_and(|set| set.single().is_none() && set != TypeSet::TUPLE)
    }

    /// The declaration that `expr` refers to by `name`.
    fn used(&mut self, expr: &Expr, name: &Name) -> Typed {
        let Some(target) = self.uses.target(expr) else { return Typed::new(None, name.span) };
        if self.is_open(target) {
            self.open_uses.push((target, name.span));
        }
        Typed { variable: self.of_declaration[target], span: name.span, settled_at: self.settled_at[target] }
    }

    /// Reports `error`, and where each of the `culprits` got its type if that was somewhere else.
    fn blame(&mut self, mut error: Diagnostic, culprits: &[Typed]) -> Option<Variable> {
        for culprit in culprits {
            if let Some((variable, span)) = culprit.variable.zip(culprit.settled_at) {
                let ty = self.variables.describe(variable);
                error = error.also(span, format!("it has no declared type, and this use made it {ty}"));
            }
        }
        self.fail(error)
    }

    fn fresh(&mut self, set: TypeSet) -> Option<Variable> {
        Some(self.variables.fresh(set))
    }

    fn fail(&mut self, error: Diagnostic) -> Option<Variable> {
        self.diagnostics.push(error);
        None
    }

    fn named_type(&mut self, name: &Name) -> Typed {
        let stand_in = advice::stand_in_type(name).map(|(ty, warning)| {
            self.diagnostics.push(warning);
            ty
        });
        let variable = match Type::from_name(&name.text).or(stand_in) {
            Some(ty) => self.fresh(TypeSet::only(ty)),
            None => self.fail(advice::unknown_type(name)),
        };
        Typed::new(variable, name.span)
    }

    /// `user` needs `operand` to be in `allowed`.
    fn require(&mut self, operand: Typed, allowed: TypeSet, user: User) -> Typed {
        let Some(variable) = operand.variable.filter(|&variable| !self.variables.narrow(variable, allowed))
        else {
            return operand;
        };
        let error = advice::wrong_kind(operand.span, user, allowed, self.variables.set(variable));
        self.variables.doubt(variable);
        Typed::new(self.blame(error, &[operand]), operand.span)
    }

    /// `found` must have the type of `expected`.
    fn same(&mut self, expected: Typed, found: Typed, mismatch: Mismatch) -> Option<Variable> {
        let both = expected.variable.zip(found.variable);
        if both.is_some_and(|(a, b)| self.variables.unify(a, b)) {
            return expected.variable;
        }
        expected.variable.into_iter().chain(found.variable).for_each(|each| self.variables.doubt(each));
        let (a, b) = both?;
        let side = |variable, span| Side {
            span,
            set: self.variables.set(variable),
            text: self.variables.describe(variable),
        };
        self.blame(mismatch.error(side(a, expected.span), side(b, found.span)), &[expected, found])
    }

    fn expr(&mut self, expr: &Expr) -> Typed {
        let mut settled_at = None;
        let variable = match &expr.kind {
            ExprKind::Literal(Literal::Bool(_)) => self.fresh(TypeSet::BOOL),
            ExprKind::Literal(Literal::Integer(_)) => self.fresh(TypeSet::NUMBERS),
            ExprKind::Literal(Literal::Float(_)) => self.fresh(TypeSet::FLOATS),
            ExprKind::Literal(Literal::Duration(_)) => self.fresh(TypeSet::UINT64),
            ExprKind::Broken(parts) => {
                for part in parts {
                    self.expr(part).variable.into_iter().for_each(|variable| self.variables.doubt(variable));
                }
                None
            }
            ExprKind::Tuple(parts) => {
                let fields = parts.iter().map(|part| self.expr(part).variable).collect();
                self.tuple(fields, expr.span)
            }
            ExprKind::Field(tuple, step) => {
                let (spread, tuple) = (self.spread.take(), self.expr(tuple));
                let tuple = spread.map_or(tuple, |parameters| self.spread(tuple, parameters));
                self.field(tuple, *step).variable
            }
            ExprKind::Parameter { .. } => self.uses.target(expr).and_then(|key| self.of_declaration[key]),
            ExprKind::Name(reference) => {
                let used = self.used(expr, &reference.name);
                settled_at = used.settled_at;
                used.variable
            }
            ExprKind::Read(read) => {
                let whole = self.used(expr, &read.stream.name);
                let field = read.fields.iter().fold(whole, |tuple, &step| self.field(tuple, step));
                self.instances(expr, &read.instances);
                read.amount.iter().for_each(|amount| self.amount(amount));
                let value = self.accessed(field, read.access);
                if let Some(default) = &read.default {
                    let default = self.expr(default);
                    self.same(value, default, Mismatch::Default);
                }
                settled_at = value.settled_at;
                value.variable
            }
            ExprKind::Prefix(op, operand) => {
                let operand = self.expr(operand);
                self.unary((*op).into(), operand, op.symbol())
            }
            ExprKind::Chain(first, links) => {
                let mut left = self.expr(first);
                for link in links {
                    let right = self.expr(&link.operand);
                    let variable = match link.written {
                        Infix::Equivalence => self.of_bools(&[left, right], "<->"),
                        Infix::Binary(op) => self.binary(op, left, right),
                    };
                    self.of_node[link.id] = variable;
                    left = Typed::new(variable, left.span.to(right.span));
                }
                left.variable
            }
            ExprKind::If(parts) => {
                let [condition, then, otherwise] = parts.each_ref().map(|part| self.expr(part));
                self.choice(condition, then, otherwise)
            }
            ExprKind::Call(call) => self.call(call),
        };
        self.of_node[expr.id] = variable;
        Typed { variable, span: expr.span, settled_at }
    }

    fn instances(&mut self, access: &Expr, which: &Instances) {
        let (uses, mut place) = (self.uses, 0..);
        for written in which.expressions() {
            let found = self.expr(written);
            match (which, place.next().and_then(|place| uses.key_of(access).get(place))) {
                (Instances::Where(_), _) => {
                    _ = self.require(found, TypeSet::BOOL, User::Place("a condition"))
                }
                (_, Some(&key)) => {
                    _ = self.same(Typed::new(self.of_declaration[key], access.span), found, Mismatch::Key)
                }
                (_, None) => {}
            }
        }
    }

    /// An offset, a bound or a window's size.
    fn amount(&mut self, amount: &Expr) {
        let found = self.expr(amount.without_signs().1);
        self.require(found, TypeSet::INTEGERS, User::Place("an offset, a bound or the size of a window"));
    }

    fn of_bools(&mut self, operands: &[Typed], symbol: &str) -> Option<Variable> {
        operands
            .iter()
            .for_each(|&operand| _ = self.require(operand, TypeSet::BOOL, User::Operation(symbol)));
        self.fresh(TypeSet::BOOL)
    }

    fn unary(&mut self, op: UnaryOp, operand: Typed, symbol: &str) -> Option<Variable> {
        let signature = Signature::of_unary(op);
        let operand = self.require(operand, signature.first, User::Operation(symbol));
        signature.result.map_or(operand.variable, |result| self.fresh(result))
    }

    fn binary(&mut self, op: BinaryOp, left: Typed, right: Typed) -> Option<Variable> {
        let (signature, user) = (Signature::of_binary(op), User::Operation(op.symbol()));
        let left = self.require(left, signature.first, user);
        let right = self.require(right, signature.second.unwrap_or(signature.first), user);
        let operands = match signature.second {
            Some(_) => left.variable,
            None => self.same(left, right, Mismatch::Operands(op)),
        };
        if let (BinaryOp::Pow, Some(operands)) = (op, operands) {
            self.float_like(operands);
        }
        signature.result.map_or(operands, |result| self.fresh(result))
    }

    fn choice(&mut self, condition: Typed, then: Typed, otherwise: Typed) -> Option<Variable> {
        self.require(condition, TypeSet::BOOL, User::Place("a condition"));
        self.same(then, otherwise, Mismatch::Branches)
    }

    fn call(&mut self, call: &Call) -> Option<Variable> {
        let &Call { function, ref name, ref type_names, ref bounds, ref arguments } = call;
        bounds.iter().for_each(|bound| self.amount(bound));
        let arguments: Vec<Typed> = arguments.iter().map(|argument| self.expr(argument)).collect();
        let types: Vec<Typed> = type_names.iter().map(|name| self.named_type(name)).collect();
        let user = quoted(&name.text);
        let mismatch = Mismatch::Argument;
        match (function, types.as_slice(), arguments.as_slice()) {
            (BuiltIn::Now, [], []) => self.fresh(TypeSet::UINT64),
            (BuiltIn::Temporal(_), [], operands) if operands.len() == function.arity() => {
                self.of_bools(operands, &name.text)
            }
            (BuiltIn::Ite, [], &[condition, then, otherwise]) => self.choice(condition, then, otherwise),
            (BuiltIn::Unary(op), [], &[operand]) => self.unary(op, operand, &name.text),
            (BuiltIn::Unary(UnaryOp::Cast), [from @ .., to], &[operand]) => {
                let operand = self.require(operand, TypeSet::NUMBERS, User::Operation("cast"));
                from.iter().for_each(|&from| _ = self.same(from, operand, mismatch));
                self.require(*to, TypeSet::NUMBERS, User::CastTarget).variable
            }
            (BuiltIn::Unary(op @ (UnaryOp::Abs | UnaryOp::IsNan | UnaryOp::Math(_))), &[ty], &[operand]) => {
                let variable = self.same(ty, operand, mismatch);
                self.unary(op, Typed { variable, ..operand }, &name.text)
            }
            (BuiltIn::Binary(op), [] | [_], &[left, right]) => {
                let variable = types.first().map_or(left.variable, |&ty| self.same(ty, left, mismatch));
                self.binary(op, Typed { variable, ..left }, right)
            }
            _ if arguments.len() == function.arity() => self
                .fail(Diagnostic::error(name.span, format!("{user} takes no type")).help("remove the `<…>`")),
            _ => {
                let takes =
                    ["no argument", "one argument", "two arguments", "three arguments"][function.arity()];
                self.fail(Diagnostic::error(
                    name.span,
                    format!("{user} takes {takes}, but is given {}", arguments.len()),
                ))
            }
        }
    }
}
