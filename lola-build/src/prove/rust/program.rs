//! The part of Rust that a monitor's core and its contracts are written in.
//!
//! A shared reference is its value here: Rust forbids changing a value while it is borrowed, and no
//! type of this language has interior mutability. The only `&mut` is a method's receiver, which `scope`
//! lets stand only before a `.`.

use super::{Fallible, reject};
use crate::ir::{Aggregation, BinaryOp, IntType, Reading, Type, UnaryOp, Value};
use std::collections::{BTreeMap, HashMap};

#[derive(Debug, Default)]
pub struct Program {
    /// By name, and those of `mod types` by their [`declared_path`].
    pub structs: HashMap<String, Struct>,
    pub constants: HashMap<String, ConstItem>,
    /// The names of tuples, which only a quantifier may use.
    pub aliases: HashMap<String, Ty>,
    /// By `name`, or `Type::name` for those of an `impl`.
    pub functions: BTreeMap<String, Function>,
    /// Whether it is the shipped code, which has no ghost memory and may have instances.
    pub is_shipped: bool,
    /// Whether that code has contracts all the same, which speak of its own state.
    pub has_instance_contracts: bool,
}

impl Program {
    /// The number of the variant that `line` names.
    pub fn variant(&self, path: &str, variant: &str, line: usize) -> Fallible<Value> {
        let number = self.structs.get(path).and_then(|declared| declared.variants.get(variant));
        number.map_or_else(|| reject(line, format!("the variant `{path}::{variant}`")), |number| Ok(*number))
    }

    /// The type of a quantifier's variable that is written as `ty`.
    pub fn bound_type<'a>(&'a self, ty: &'a Ty) -> &'a Ty {
        if let Ty::Struct(name) = ty { self.aliases.get(name).unwrap_or(ty) } else { ty }
    }

    /// The function that a call on `line` names.
    pub fn function(&self, path: &str, line: usize) -> Fallible<&Function> {
        self.functions
            .get(path)
            .map_or_else(|| reject(line, format!("a call of `{path}`, which the file does not define")), Ok)
    }
}

#[derive(Clone, Copy, Debug)]
pub enum ConstItem {
    /// A `u64`.
    Counter(u64),
    Wide(i128),
}

/// A struct, or an enum, which is known as a struct with the one field [`ENUM_NUMBER`].
#[derive(Debug, Default)]
pub struct Struct {
    pub fields: Vec<(String, Ty)>,
    pub places: HashMap<String, usize>,
    /// The number of each variant of an enum.
    pub variants: HashMap<String, Value>,
}

/// No field of Rust can have this name. Of an unknown enum it may hold any number, which covers all variants.
pub const ENUM_NUMBER: &str = "$number";

const DECLARED_PREFIX: &str = "types::";

/// The path of a struct or an enum of the spec.
pub fn declared_path(name: &str) -> String {
    format!("{DECLARED_PREFIX}{name}")
}

pub fn is_declared(path: &str) -> bool {
    path.starts_with(DECLARED_PREFIX)
}

impl Struct {
    pub fn with_fields(fields: Vec<(String, Ty)>) -> Self {
        let places = fields.iter().enumerate().map(|(place, (name, _))| (name.clone(), place)).collect();
        Self { fields, places, variants: HashMap::new() }
    }

    pub fn for_enum(number_type: Type, variants: HashMap<String, Value>) -> Self {
        Self { variants, ..Self::with_fields(vec![(ENUM_NUMBER.into(), Ty::Scalar(number_type))]) }
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Ty {
    Scalar(Type),
    /// `i128`.
    Wide,
    /// `lola_core::Checked`, with the fields `value` and `fault`.
    Checked(Type),
    /// An `Option` of what a stream can have.
    Option(Box<Ty>),
    /// A tuple of such values. `()` is `Unit`.
    Tuple(Vec<Ty>),
    /// An array of such values, other than `bool`.
    Array(Box<Ty>, usize),
    /// `[bool; N]`.
    Flags(usize),
    /// A `FaultSet`, with the number of its slots.
    FaultSet(usize),
    Ring(Type, u64),
    Trace(Box<Ty>),
    Pane(Pane),
    Window(Container),
    Samples(Pane),
    Instance(InstanceTy),
    Struct(String),
    Unit,
}

impl Ty {
    /// Whether a stream can have it.
    pub fn is_value(&self) -> bool {
        match self {
            Self::Scalar(_) | Self::Tuple(_) | Self::Array(..) | Self::Flags(_) | Self::Unit => true,
            Self::Struct(path) => is_declared(path),
            _ => false,
        }
    }

    pub fn array(element: Self, length: usize) -> Self {
        match element {
            Self::Scalar(Type::Bool) => Self::Flags(length),
            _ => Self::Array(Box::new(element), length),
        }
    }

    pub fn tuple(parts: Vec<Self>) -> Option<Self> {
        match parts.is_empty() {
            true => Some(Self::Unit),
            false => parts.iter().all(Self::is_value).then_some(Self::Tuple(parts)),
        }
    }
}

/// The type of a window's aggregate, such as `window::Sum<i32>`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Pane {
    pub aggregation: Aggregation,
    /// The type of the stream.
    pub ty: Type,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Container {
    pub pane: Pane,
    pub pane_end: PaneEnd,
    /// The number of whole panes that it covers.
    pub panes: u64,
}

/// What ends a pane.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum PaneEnd {
    /// Each `push`.
    Values,
    /// Each `close`. With a tail, the window also covers that of the pane before its whole ones.
    Periods { has_tail: bool },
}

impl Pane {
    pub fn type_of(self, reading: Reading) -> Type {
        match (reading, self.aggregation) {
            (Reading::HasValues, _) => Type::Bool,
            (Reading::Value, Aggregation::Count) => Type::Int(IntType::UInt64),
            (Reading::Value | Reading::Excess, _) => self.ty,
        }
    }
}

impl Container {
    pub fn has_tail(self) -> bool {
        self.pane_end == PaneEnd::Periods { has_tail: true }
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum InstanceTy {
    /// A `List`, with the type of its items and its capacity.
    List(Box<Ty>, u64),
    Moment,
    Place,
    Table(TableTy),
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct TableTy {
    pub key: Vec<Type>,
    /// The struct of an instance.
    pub instance: String,
    pub capacity: u64,
    pub clocks: u64,
}

#[derive(Debug)]
pub struct Function {
    /// Its key in [`Program::functions`].
    pub path: String,
    /// The type of its `impl`.
    pub owner: Option<String>,
    pub name: String,
    pub line: usize,
    pub is_pure: bool,
    /// Whether it takes `&mut self`.
    pub mutates_self: bool,
    /// A receiver is the first, named `self`.
    pub parameters: Vec<(String, Ty)>,
    pub result: Ty,
    pub requires: Vec<Expr>,
    pub ensures: Vec<Expr>,
    pub body: Block,
}

#[derive(Debug, Default)]
pub struct Block {
    pub statements: Vec<Statement>,
    pub result: Option<Box<Expr>>,
}

#[derive(Debug)]
pub enum Statement {
    Let {
        name: String,
        is_mutable: bool,
        ty: Option<Ty>,
        value: Expr,
    },
    Assign(Lvalue, Expr),
    Expr(Expr),
    Assert(Expr),
    /// The invariants are the `body_invariant!`s that open the body.
    While {
        condition: Expr,
        invariants: Vec<Expr>,
        body: Block,
    },
}

/// A variable, or a field of a field of one.
#[derive(Debug)]
pub struct Lvalue {
    pub variable: String,
    pub fields: Vec<String>,
    /// If a `.get_mut(..)` is among the fields: how many come before it, and the variable that is its argument.
    pub instance: Option<(usize, String)>,
    /// The `[index]` at its end, if it has one.
    pub index: Option<usize>,
}

impl Lvalue {
    pub fn is_variable(&self, name: &str) -> bool {
        self.variable == name && self.fields.is_empty() && self.instance.is_none() && self.index.is_none()
    }
}

#[derive(Debug)]
pub struct Expr {
    pub kind: ExprKind,
    pub line: usize,
}

#[derive(Debug)]
pub enum ExprKind {
    Literal(Value),
    /// An integer literal without a suffix.
    Number(u64),
    /// A literal `i128`, which is not negative.
    Wide(i128),
    /// `int32::ZERO` and its like.
    CheckedZero(Type),
    /// A variable or a constant.
    Name(String),
    /// A field of a struct or a tuple.
    Field(Box<Expr>, String),
    Index(Box<Expr>, usize),
    Not(Box<Expr>),
    Negate(Box<Expr>),
    /// Rust's own operator. `And` and `Or` are `&&` and `||`.
    Binary(BinaryOp, Box<[Expr; 2]>),
    /// `as i128`.
    Widen(Box<Expr>),
    /// `as` to a Lola type.
    As(Box<Expr>, Type),
    /// Without `else`, the second block is empty.
    If(Box<Expr>, Box<[Block; 2]>),
    /// `if let Some(variable) = option`.
    IfSome(String, Box<Expr>, Box<[Block; 2]>),
    Call(Callee, Vec<Expr>),
    /// The receiver is the first argument.
    Method(String, Vec<Expr>),
    /// A struct literal, or `Checked { .. }`.
    Struct(String, Vec<(String, Expr)>),
    /// The path of an enum, and one of its variants.
    Variant(String, String),
    Array(Vec<Expr>),
    Tuple(Vec<Expr>),
    Block(Block),
    Old(Box<Expr>),
    /// `parallel::join` of two closures: a pair of their bodies' values.
    Join(Box<[Expr; 2]>),
    Quantified(Box<Quantified>),
}

/// Prusti's `forall` or `exists`.
#[derive(Debug)]
pub struct Quantified {
    pub is_universal: bool,
    pub variables: Vec<(String, Ty)>,
    pub condition: Expr,
}

/// The field of `Tables` whose keys a variable such as `key_of_seen` ranges over. It only guides the search for a proof.
pub fn table_of_variable(name: &str) -> Option<&str> {
    name.split_once("_of_").map(|(_, table)| table)
}

#[derive(Clone, Debug)]
pub enum Callee {
    /// A key of [`Program::functions`].
    Function(String),
    Core(Core),
    Select,
    Same,
    Some,
    None,
    NewFaultSet,
    NewRing,
    NewTrace,
    NewSamples,
    NewWindow,
    /// `window::Sum::EMPTY` and its like.
    EmptyPane,
    Instance(Constructor),
}

#[derive(Clone, Copy, Debug)]
pub enum Constructor {
    List,
    Moment,
    Never,
    Nowhere,
    /// Its arguments are the new instance, the parts of a nanosecond, and then each period.
    Table,
}

/// A function of lola-core's arithmetic.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Core {
    /// A unary operation, with the type of its module and that of its operand, which is `None` for `from_int`.
    Unary(UnaryOp, Type, Option<Type>),
    Binary(BinaryOp, Type),
    Wrapping(BinaryOp, Type),
}

impl Expr {
    pub fn as_place(&self) -> Option<Lvalue> {
        let extended = |base: &Expr| base.as_place().filter(|place| place.index.is_none());
        match &self.kind {
            ExprKind::Name(variable) => {
                Some(Lvalue { variable: variable.clone(), fields: Vec::new(), instance: None, index: None })
            }
            ExprKind::Field(base, field) => extended(base).map(|mut place| {
                place.fields.push(field.clone());
                place
            }),
            ExprKind::Index(base, index) => Some(Lvalue { index: Some(*index), ..extended(base)? }),
            ExprKind::Method(name, arguments) if name == "get_mut" => {
                let [table, Expr { kind: ExprKind::Name(visited), .. }] = arguments.as_slice() else {
                    return None;
                };
                let table = extended(table).filter(|table| table.instance.is_none())?;
                Some(Lvalue { instance: Some((table.fields.len(), visited.clone())), ..table })
            }
            _ => None,
        }
    }
}
