//! Finds which values are arrays, and how long, since that decides what their sugar becomes.
//!
//! This is no check of types. Wherever sugar relies on a length, it leaves a step that `check` holds to that length.

use super::access::Access;
use super::construct::{Construct, Step, TypeKind, WrittenType};
use super::desugarer::{Desugarer, Limited};
use super::suffix::gives_a_value_of_its_stream;
use super::tree::{DeclarationId, Expr, ExprKind, Read};
use crate::ir::StructType;
use crate::resolve::BuiltIn;
use std::rc::Rc;
use std::sync::Arc;

#[derive(Clone)]
pub enum Shape {
    /// A Bool, a number or an enum.
    Single,
    Tuple(Rc<[Shape]>),
    Struct(Arc<StructType>, Rc<[Shape]>),
    Array(Rc<Shape>, usize),
    /// It has an error.
    Broken,
    /// It has no written type, and its definition is still being read.
    Unknown,
}

impl Shape {
    fn of_type(written: &WrittenType) -> Self {
        match &written.kind {
            TypeKind::BuiltIn(_) | TypeKind::Enum(_) => Self::Single,
            TypeKind::Tuple(parts) => Self::Tuple(parts.iter().map(Self::of_type).collect()),
            TypeKind::Struct(declared, parts) => {
                Self::Struct(declared.clone(), parts.iter().map(Self::of_type).collect())
            }
            TypeKind::Array(element, length) => Self::Array(Rc::new(Self::of_type(element)), *length),
            TypeKind::Broken => Self::Broken,
        }
    }

    /// The length, if it is an array.
    pub fn length(&self) -> Option<usize> {
        if let Self::Array(_, length) = self { Some(*length) } else { None }
    }

    /// How many arrays deep its numbers lie.
    pub fn rank(&self) -> usize {
        if let Self::Array(element, _) = self { 1 + element.rank() } else { 0 }
    }

    fn is_known(&self) -> bool {
        !matches!(self, Self::Unknown)
    }

    fn part(&self, step: &Step) -> Self {
        let part = match (self, step) {
            (Self::Unknown, _) => Some(self),
            (Self::Tuple(parts), Step::Position(position)) => parts.get(*position),
            (Self::Struct(declared, parts), Step::Member(name)) => {
                declared.position(name).and_then(|position| parts.get(position))
            }
            (Self::Array(element, _), Step::Element(_) | Step::Each { .. }) => Some(&**element),
            _ => None,
        };
        part.cloned().unwrap_or(Self::Broken)
    }
}

impl Desugarer<'_> {
    pub fn shape(&mut self, expr: &Expr) -> Limited<Shape> {
        Ok(match &expr.kind {
            ExprKind::Broken(_) => Shape::Broken,
            _ if !self.survey.has_arrays => Shape::Single,
            ExprKind::Literal(_) | ExprKind::Prefix(..) | ExprKind::Chain(..) => Shape::Single,
            ExprKind::Name(reference) => self.shape_of_declaration(reference.target)?,
            ExprKind::Read(read) => self.shape_of_read(read)?,
            &ExprKind::Parameter { of, index, .. } => self.shape_of_parameter(of, index)?,
            ExprKind::Tuple(parts) => Shape::Tuple(self.shapes(parts)?),
            ExprKind::Field(whole, step) => self.shape(whole)?.part(step),
            ExprKind::If(parts) => self.first_known_shape(&parts[1..])?,
            ExprKind::Call(call) if call.function == BuiltIn::Ite => {
                self.first_known_shape(call.arguments.get(1..).unwrap_or_default())?
            }
            ExprKind::Call(_) => Shape::Single,
            ExprKind::Construct(construct, operands) => match construct {
                Construct::Array => Shape::Array(Rc::new(self.first_known_shape(operands)?), operands.len()),
                Construct::Swept(length) => Shape::Array(Rc::new(self.shape(&operands[0])?), *length),
                Construct::SweptReduce(..) | Construct::SweptIndex(_) => Shape::Single,
                Construct::Struct(declared) => Shape::Struct(declared.clone(), self.shapes(operands)?),
                Construct::Index => self.shape(&operands[0])?.part(&Step::Element(0)),
                Construct::After | Construct::Shared { .. } => self.shape(&operands[operands.len() - 1])?,
                Construct::Variant(..)
                | Construct::ToEnum(_)
                | Construct::Reduce(_)
                | Construct::Covered(_)
                | Construct::IsKnown => Shape::Single,
            },
        })
    }

    fn shapes(&mut self, exprs: &[Expr]) -> Limited<Rc<[Shape]>> {
        exprs.iter().map(|expr| self.shape(expr)).collect()
    }

    fn first_known_shape(&mut self, alternatives: &[Expr]) -> Limited<Shape> {
        for alternative in alternatives {
            let shape = self.shape(alternative)?;
            if shape.is_known() {
                return Ok(shape);
            }
        }
        Ok(Shape::Unknown)
    }

    /// The default is asked first, since a stream may read its own past.
    fn shape_of_read(&mut self, read: &Read) -> Limited<Shape> {
        if !gives_a_value_of_its_stream(read.access) {
            return Ok(Shape::Single);
        }
        let has_written_type =
            self.outlines.get(read.stream.target).is_some_and(|outline| outline.type_name.is_some());
        let default =
            read.default.as_slice().iter().filter(|_| !has_written_type && read.access != Access::Offset(0));
        for default in default {
            let shape = self.shape(default)?;
            if shape.is_known() {
                return Ok(shape);
            }
        }
        let whole = self.shape_of_declaration(read.stream.target)?;
        Ok(read.fields.iter().fold(whole, |shape, step| shape.part(step)))
    }

    fn shape_of_declaration(&mut self, id: DeclarationId) -> Limited<Shape> {
        if let Some(known) = self.shapes.get(&id) {
            return Ok(known.clone());
        }
        // A stream that is defined by its own present value finds this, and `plan` reports it.
        self.shapes.insert(id, Shape::Unknown);
        let shape = match self.declared_type_of(id)? {
            Some(written) => Shape::of_type(&written),
            None => {
                self.require_declaration(id)?;
                let values: Vec<Expr> =
                    self.output[id].clauses.iter().filter_map(|clause| clause.value.clone()).collect();
                self.first_known_shape(&values)?
            }
        };
        // One that is still being read may be known later.
        if shape.is_known() || self.is_finished(id) {
            self.shapes.insert(id, shape.clone());
        } else {
            self.shapes.remove(&id);
        }
        Ok(shape)
    }

    /// That of its written type, or of the stream that it is spawned with.
    fn shape_of_parameter(&mut self, of: DeclarationId, index: usize) -> Limited<Shape> {
        let Some(spawn) = &self.outlines[of].lifecycle.spawn else { return Ok(Shape::Unknown) };
        let written = spawn.parameters[index].type_name.as_ref();
        if let Some(written) = self.optional_type(written, &Default::default())? {
            return Ok(Shape::of_type(&written));
        }
        let stream = spawn.key[index].as_name().and_then(|name| self.declared.get(&self.names.of(name)?));
        stream.copied().map_or(Ok(Shape::Unknown), |stream| self.shape_of_declaration(stream))
    }
}
