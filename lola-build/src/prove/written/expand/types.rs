//! Written types, constants and parameters.

use super::long::LONG_ARRAY;
use super::{Expander, OTHER_SHAPE, unstated};
use crate::ir::{EnumType, EnumVariant, Grouping, IntType, StructType, Tree, Type, UnaryOp};
use crate::prove::folding;
use crate::prove::written::graph::{Kind, NodeId, Value};
use crate::prove::written::logic::Term;
use crate::prove::written::meaning::{Meaning, Reader};
use crate::prove::written::{Obstacle, Stated};
use crate::resolve::{DefinitionId, DefinitionKind};
use crate::syntax::{self, Expr, Literal, Name, TypeName, VariantNumber};
use std::sync::Arc;

/// How many constants may wait for each other, which the stack must hold.
const MOST_OPEN_CONSTANTS: usize = 1000;

impl<'a> Expander<'a, '_> {
    pub fn written_type(&mut self, written: &'a TypeName) -> Stated<Tree<Type>> {
        Ok(match written {
            TypeName::Plain(name) => self.named_type(name)?,
            TypeName::Tuple(parts, _) if parts.is_empty() => Tree::Unit(Type::Bool),
            TypeName::Tuple(parts, _) => Tree::Group(
                Grouping::Tuple,
                parts.iter().map(|part| self.written_type(part)).collect::<Stated<_>>()?,
            ),
            TypeName::Array(element, length, _) => {
                let element = self.written_type(element)?;
                let length = self.length(length)?;
                match self.is_loop(length) {
                    true => Tree::Group(Grouping::Swept(length), [element].into()),
                    false => Tree::Group(Grouping::Array, vec![element; length].into()),
                }
            }
        })
    }

    pub fn named_type(&mut self, name: &Name) -> Stated<Tree<Type>> {
        // RTLola has some types that stand for ours.
        let own_name = match name.text.as_str() {
            "Int128" | "Int256" => "Int64",
            "UInt128" | "UInt256" => "UInt64",
            "Float16" => "Float32",
            other => other,
        };
        match (self.names.of(name), Type::from_name(own_name)) {
            (Some(definition), _) => self.declared_type(definition),
            (None, Some(ty)) => Ok(Tree::Leaf(ty)),
            (None, None) => unstated(name.span),
        }
    }

    pub fn declared_type(&mut self, definition: DefinitionId) -> Stated<Tree<Type>> {
        if let Some(known) = self.types.get(&definition) {
            return Ok(known.clone());
        }
        let Name { text, span } = self.names[definition].name.clone();
        let ty = match self.names[definition].kind {
            DefinitionKind::Struct(written) => {
                let members = written
                    .members
                    .iter()
                    .flat_map(|group| group.names.iter().map(|name| (name, &group.type_name)));
                let fields = members.clone().map(|(name, _)| name.text.clone()).collect();
                let types = members.map(|(_, ty)| self.written_type(ty)).collect::<Stated<_>>()?;
                Tree::Group(Grouping::Struct(Arc::new(StructType { name: text, fields, span })), types)
            }
            DefinitionKind::Enum(written) => {
                let declared = self.enum_type(written)?;
                Tree::Enum(Type::Int(declared.number_type), Arc::new(declared))
            }
            _ => return unstated(span),
        };
        self.types.insert(definition, ty.clone());
        Ok(ty)
    }

    fn enum_type(&mut self, written: &'a syntax::Enum) -> Stated<EnumType> {
        let Name { text: name, span } = written.name.clone();
        let named = written.number_type.as_ref().and_then(|name| Type::from_name(&name.text)?.as_int());
        let int = named.unwrap_or(IntType::UInt8);
        let mut variants: Vec<EnumVariant> = Vec::new();
        for variant in &written.variants {
            let next = variants.last().map_or(0, |last| last.number + 1);
            let is_free = |number: &i128| variants.iter().all(|variant| variant.number != *number);
            let number = match &variant.number {
                VariantNumber::Next => next,
                VariantNumber::Written(number) => self.integer(number)?,
                VariantNumber::AnyOther => {
                    (next..=int.greatest()).chain(int.least()..next).find(is_free).unwrap_or(next)
                }
            };
            variants.push(EnumVariant { name: variant.name.text.clone(), number });
        }
        let is_open =
            written.variants.iter().any(|variant| matches!(variant.number, VariantNumber::AnyOther));
        Ok(EnumType { name, number_type: int, variants, is_open, span })
    }

    /// Fails unless the compiler's type `ty` is the one that is `written`, if one is.
    pub fn check_type(&mut self, written: Option<&'a TypeName>, ty: &Tree<Type>) -> Stated<()> {
        let written = written.map(|written| self.written_type(written)).transpose()?;
        if written.is_none_or(|written| written == *ty) {
            Ok(())
        } else {
            Err(Obstacle::Mismatch("its type"))
        }
    }

    /// A value with the shape of `tree`.
    pub fn of_tree<T: Copy>(
        &mut self,
        tree: &Tree<T>,
        leaf: &mut dyn FnMut(&mut Self, T) -> NodeId,
    ) -> Value {
        match tree {
            Tree::Leaf(each) | Tree::Unit(each) | Tree::Enum(each, _) => Value::Scalar(leaf(self, *each)),
            // The fields of a stream or a constant have no faults of their own, and are known together.
            Tree::Group(grouping, parts) => {
                let parts = Vec::from_iter(parts.iter().map(|part| self.of_tree(part, leaf)));
                let whole = parts[0].whole();
                Value::Group(grouping.clone(), parts.into(), whole)
            }
        }
    }

    pub fn typed(&mut self, value: &Value, ty: &Tree<Type>) -> Stated<Value> {
        if ty.has_swept() {
            return Err(LONG_ARRAY);
        }
        let pattern = self.of_tree(ty, &mut |this, ty| {
            let zero = this.terms.whole(0, ty);
            this.graph.add(Kind::Term(zero, ty), &[])
        });
        self.like(value, &pattern)
    }

    /// `value`, which has the type of `other`.
    pub fn like(&mut self, value: &Value, other: &Value) -> Stated<Value> {
        let typed =
            self.graph.zip(value, other, &|graph, a, b| graph.add(Kind::Like, &[a, b])).ok_or(OTHER_SHAPE)?;
        Ok(self.graph.retyped(value, typed))
    }

    /// The value of a constant, or the default of a parameter, in the type `ty`.
    pub fn constant(&mut self, written: &'a syntax::Stream, ty: &Tree<Type>) -> Stated<Value> {
        let Some(definition) = written.clauses.first().and_then(|clause| clause.value.as_ref()) else {
            return Err(OTHER_SHAPE);
        };
        self.check_type(written.type_name.as_ref(), ty)?;
        self.evaluated(definition, ty)
    }

    /// The value of the constant expression `definition`, in the type `ty`.
    pub fn evaluated(&mut self, definition: &'a Expr, ty: &Tree<Type>) -> Stated<Value> {
        if self.open_constants > MOST_OPEN_CONSTANTS {
            return Err(Obstacle::Trusted("a long chain of constants", Some(definition.span)));
        }
        let outer = std::mem::take(&mut self.context);
        self.open_constants += 1;
        let value = self.expr(definition);
        self.open_constants -= 1;
        self.context = outer;
        let value = self.typed(&value?, ty)?;
        let mut folded = self.folded(&value)?.into_iter();
        let constant = self.of_tree(ty, &mut |this, ty| {
            this.graph.add(Kind::Term(folded.next().unwrap_or(Term::FALSE), ty), &[])
        });
        if self.has_duration(value.whole()) {
            self.durations.extend(constant.leaves());
        }
        Ok(constant)
    }

    /// The constant that each leaf of `value` comes to.
    fn folded(&mut self, value: &Value) -> Stated<Vec<Term>> {
        let leaves = value.leaves();
        let reader = Reader::default();
        let meaning = Meaning::of(self.spec, &self.graph, self.terms, &reader, leaves.clone())?;
        let constant = |leaf| {
            let outcome = meaning.outcomes[leaf];
            let is_constant = meaning.terms.as_constant(outcome.value, meaning.types[leaf]).is_some();
            (is_constant && outcome.fault == Term::FALSE).then_some(outcome.value)
        };
        leaves
            .iter()
            .map(constant)
            .collect::<Option<_>>()
            .ok_or(Obstacle::Mismatch("the value of a constant"))
    }

    pub fn has_duration(&self, node: NodeId) -> bool {
        let is_duration = |node| {
            matches!(self.graph[node].kind, Kind::Literal(Literal::Duration(_)))
                || self.durations.contains(&node)
        };
        self.graph.reachable([node], |node| &self.graph[node].operands).into_iter().any(is_duration)
    }

    /// The value of a length, a range, an index or their like, which is computed exactly and in no type.
    pub fn exact(&self, node: NodeId) -> Option<i128> {
        let node = self.graph.bare(node);
        let operand = |place: usize| self.exact(node.operands[place]);
        match node.kind {
            Kind::Literal(Literal::Integer(number) | Literal::Duration(number)) => Some(number),
            Kind::Term(term, Type::Int(_)) => self.terms.as_number(term),
            Kind::Unary(UnaryOp::Neg) => operand(0)?.checked_neg(),
            Kind::Unary(UnaryOp::Abs) => operand(0)?.checked_abs(),
            Kind::Binary(op) => folding::exact(op, operand(0)?, operand(1)?),
            _ => None,
        }
    }

    /// The whole number that `node` must be. An offset or a bound may be any constant, and so may need its types.
    pub fn amount(&mut self, node: NodeId) -> Stated<Option<i128>> {
        let (sign, size) = match self.graph.bare(node) {
            _ if self.exact(node).is_some() => return Ok(self.exact(node)),
            negated if matches!(negated.kind, Kind::Unary(UnaryOp::Neg)) => (-1, negated.operands[0]),
            _ => (1, node),
        };
        let is_integer = self.graph.add(Kind::Within([0, 0]), &[size]);
        let size = self.graph.add(Kind::Beside, &[size, is_integer]);
        let size = self.folded(&Value::Scalar(size))?[0];
        Ok(self.terms.as_number(size).map(|size| sign * size))
    }

    pub fn integer(&mut self, written: &'a Expr) -> Stated<i128> {
        let node = self.scalar(written)?;
        self.amount(node)?.map_or_else(|| unstated(written.span), Ok)
    }

    pub fn length(&mut self, written: &'a Expr) -> Stated<usize> {
        match u16::try_from(self.integer(written)?) {
            Ok(length @ 1..) => Ok(length.into()),
            _ => unstated(written.span),
        }
    }
}
