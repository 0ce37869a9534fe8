//! A spec as it was written.

use super::compound::{Arm, Enum, Generator, Let, Range, Repeat, Struct, StructValue, is_function_of_array};
use super::operator::{Infix, PrefixOp};
use super::quantity::Quantity;
use super::test::Test;
use crate::diagnostic::Span;
use crate::ir::{MathFunction, Period};

#[derive(Debug, Default)]
pub struct SyntaxTree {
    /// The declarations of the spec's own file, and then those of each included file.
    pub declarations: Vec<Declaration>,
    /// The tests of the spec's own file, and then those of each included file.
    pub tests: Vec<Test>,
    /// Every comment, in the order of the text.
    pub comments: Vec<Span>,
    /// False if reading stopped early, at a limit or at a file that cannot be included.
    pub is_complete: bool,
}

#[derive(Debug)]
pub struct Declaration {
    /// The `///` lines before it, without those marks.
    pub description: Option<String>,
    pub annotations: Vec<Annotation>,
    pub kind: DeclarationKind,
    /// From the keyword to the end.
    pub span: Span,
    /// From the first annotation to the end.
    pub annotated_span: Span,
    /// It has an array, as a type or as a value.
    pub has_array: bool,
}

#[derive(Debug)]
pub enum DeclarationKind {
    Inputs(Vec<InputGroup>),
    Stream(Stream),
    Function(Function),
    Struct(Struct),
    Enum(Enum),
    Repeat(Repeat),
    Include(Text),
    Import(Name),
    /// RTLola's `type Name { field: Type }`, whose fields nothing reads.
    Record(Name),
    /// Annotations such as `#![allow="…"]`, which need no declaration after them.
    OnlyAnnotations,
    /// A declaration with a syntax error, and the words that it may have been meant to declare.
    Broken(Vec<String>),
}

/// One key of a `#[key="value", …]`.
#[derive(Debug)]
pub struct Annotation {
    pub key: Name,
    pub value: Option<Text>,
    /// The value is a number without quotes, which only `code` takes.
    pub is_bare: bool,
    /// It is written `#![…]`.
    pub is_for_file: bool,
}

/// Inputs that share a type, as in `a, b: Int8`.
#[derive(Debug)]
pub struct InputGroup {
    pub names: Vec<Name>,
    /// RTLola lets an input have parameters, which mean nothing.
    pub parameters: Option<Span>,
    pub type_name: TypeName,
    /// The type ends in `?`.
    pub is_optional: bool,
}

/// An output, a signal or an alarm of any kind. A constant is written like an output, and so it is one of these too.
#[derive(Debug)]
pub struct Stream {
    pub keyword: Keyword,
    /// The name by which expressions read it. Nothing reads an alarm, so that has none.
    pub name: Option<Name>,
    /// The name of a requirement or a trigger, for the API and for reports.
    pub alarm_name: Option<Name>,
    pub parameters: Vec<Parameter>,
    pub type_name: Option<TypeName>,
    pub clauses: Vec<Clause>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Keyword {
    Constant,
    /// A `parameter`. Its clauses are its default, and then the two ends of its range if it has one.
    Tunable {
        excludes_end: bool,
    },
    Output,
    Signal,
    Trigger,
    Assume,
    Assert,
    /// A requirement. Its last clause has the required condition, after one for each [`Timing`].
    Require,
}

#[derive(Debug)]
pub struct Clause {
    pub kind: ClauseKind,
    pub pacing: Option<Pacing<Expr>>,
    /// What follows `when` or the word of a [`Timing`], or the condition of a trigger or an assertion.
    pub filter: Option<Expr>,
    /// What follows `with`, `:=` or `mirrors`, or the condition that is assumed or required.
    pub value: Option<Expr>,
    pub message: Option<Message>,
    pub span: Span,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ClauseKind {
    /// The one clause of a declaration without `eval`, such as `@1Hz := value`.
    Short,
    Eval,
    Mirrors,
    Spawn,
    Close,
    Timing(Timing),
}

/// The clauses of a requirement, which say when its condition must hold.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Timing {
    While,
    Upon,
    Within,
    For,
    Until,
}

/// What follows an `@`.
#[derive(Clone, Debug)]
pub enum Pacing<Inputs> {
    /// In the `eval` and the `close` of a stream with a `spawn` this period is local, and elsewhere global.
    Period(Period),
    Global(Period),
    Local(Period, Span),
    /// Names and `true`, joined by `&&` and `||`.
    Events(Inputs),
}

#[derive(Debug)]
pub struct Message {
    pub text: Text,
    /// The `.format(…)` after the text.
    pub method: Option<Call>,
}

/// Text in quotes, with its escapes replaced.
#[derive(Debug)]
pub struct Text {
    pub value: String,
    pub span: Span,
}

#[derive(Debug)]
pub struct Function {
    pub name: Name,
    pub parameters: Vec<Name>,
    pub body: Expr,
}

#[derive(Clone, Debug)]
pub struct Name {
    pub text: String,
    pub span: Span,
}

#[derive(Debug)]
pub struct Parameter {
    pub name: Name,
    pub type_name: Option<TypeName>,
}

#[derive(Debug)]
pub enum TypeName {
    Plain(Name),
    Tuple(Vec<TypeName>, Span),
    /// The type of the elements, and the length.
    Array(Box<TypeName>, Box<Expr>, Span),
}

#[derive(Debug)]
pub struct Expr {
    pub kind: ExprKind,
    pub span: Span,
}

#[derive(Debug)]
pub enum ExprKind {
    Literal(Literal),
    /// A number such as `10Hz`, which an expression has only as the length of a window.
    Frequency(Quantity),
    Name(Name),
    Parentheses(Box<Expr>),
    Tuple(Vec<Expr>),
    /// A leading `+`, which changes nothing.
    Plus(Box<Expr>),
    Prefix(PrefixOp, Box<Expr>),
    /// Operators applied from left to right. It is a list, so that a long sum is not a deep tree.
    Chain(Box<Expr>, Vec<Link>),
    /// `value in domain`.
    Membership(Box<[Expr; 2]>),
    Range(Box<Range>),
    /// `[a, b]`, with at least one element.
    Array(Vec<Expr>),
    /// `[element; length]`.
    Repeated(Box<[Expr; 2]>),
    Generator(Box<Generator>),
    Struct(Box<StructValue>),
    Block(Vec<Let>, Box<Expr>),
    /// The subject, and at least one arm.
    Match(Box<Expr>, Vec<Arm>),
    /// The condition and the two branches.
    If(Box<[Expr; 3]>),
    Call(Box<Call>),
    Suffixed(Box<Expr>, Vec<Suffix>),
    /// The `id => condition` after `where:`.
    Lambda(Vec<Parameter>, Box<Expr>),
}

/// A number has its sign in it.
#[derive(Clone, Debug)]
pub enum Literal {
    Bool(bool),
    /// A value too large for every type is clamped.
    Integer(i128),
    /// The digits, so that they are rounded only once, to their own type.
    Float(String),
    /// Nanoseconds.
    Duration(i128),
}

/// One operator of a chain and its right operand.
#[derive(Debug)]
pub struct Link {
    pub op: Infix,
    pub op_span: Span,
    pub operand: Expr,
}

/// `name<Type>(arguments)` or `name[bounds](arguments)`: a function, a temporal operator, an instance or a method.
#[derive(Debug)]
pub struct Call {
    pub name: Name,
    pub type_names: Vec<Name>,
    pub bounds: Vec<Expr>,
    pub arguments: Vec<Argument>,
}

#[derive(Debug)]
pub struct Argument {
    pub label: Option<Name>,
    pub value: Expr,
}

#[derive(Debug)]
pub struct Suffix {
    pub kind: SuffixKind,
    pub span: Span,
}

#[derive(Debug)]
pub enum SuffixKind {
    /// `[index]`, `[offset]` or `[offset, default]`.
    Brackets(Expr, Option<Expr>),
    /// `.0`.
    Field(usize),
    /// `.x`.
    Member(Name),
    Method(Call),
}

impl SyntaxTree {
    /// Every declaration, with those inside each `for`.
    pub fn all_declarations(&self) -> Vec<&Declaration> {
        let mut all = Vec::new();
        let mut pending = Vec::from_iter(self.declarations.iter().rev());
        while let Some(declaration) = pending.pop() {
            all.push(declaration);
            if let DeclarationKind::Repeat(repeat) = &declaration.kind {
                pending.extend(repeat.body.iter().rev());
            }
        }
        all
    }
}

impl Declaration {
    pub fn is_assertion(&self) -> bool {
        matches!(self.kind, DeclarationKind::Stream(Stream { keyword: Keyword::Assert, .. }))
    }
}

impl Keyword {
    /// Whether it declares a trigger, an assumption, an assertion or a requirement.
    pub fn is_alarm(self) -> bool {
        matches!(self, Self::Trigger | Self::Assume | Self::Assert | Self::Require)
    }
}

impl Stream {
    pub fn clauses_of(&self, kind: ClauseKind) -> impl Iterator<Item = &Clause> {
        self.clauses.iter().filter(move |clause| clause.kind == kind)
    }
}

impl Clause {
    /// The place of the condition of an alarm's clause.
    pub fn condition_span(&self) -> Span {
        self.filter.as_ref().or(self.value.as_ref()).map_or(self.span, |expr| expr.span)
    }

    /// The filter, the value and the arguments of the message.
    pub fn expressions(&self) -> impl Iterator<Item = &Expr> {
        let methods = self.message.iter().flat_map(|message| &message.method);
        self.filter.iter().chain(&self.value).chain(methods.flat_map(Call::expressions))
    }
}

impl TypeName {
    pub fn span(&self) -> Span {
        let (Self::Plain(Name { span, .. }) | Self::Tuple(_, span) | Self::Array(.., span)) = self;
        *span
    }
}

impl Argument {
    /// The label's text, which is empty if there is no label.
    pub fn label(&self) -> &str {
        self.label.as_ref().map_or("", |label| &label.text)
    }
}

impl Call {
    /// The bounds and the arguments.
    pub fn expressions(&self) -> impl Iterator<Item = &Expr> {
        self.bounds.iter().chain(self.arguments.iter().map(|argument| &argument.value))
    }

    /// Whether, as a method, it means a function of its receiver. `cells.max()` does, and `x.max(2s)` is a window.
    pub fn is_function_method(&self) -> bool {
        let name = self.name.text.as_str();
        is_function_method(name) || (self.arguments.is_empty() && is_function_of_array(name))
    }

    pub fn has_labels(&self) -> bool {
        self.arguments.iter().any(|argument| argument.label.is_some())
    }
}

/// Whether `x.method()` means `method(x)`. Every other method reads a stream.
pub fn is_function_method(method: &str) -> bool {
    matches!(method, "abs" | "cast" | "widen" | "round")
        || matches!(method, "asin" | "acos" | "atan" | "atan2" | "hypot" | "radians" | "degrees")
        || matches!(method, "is_nan" | "is_finite" | "clamp" | "wrapping_add" | "wrapping_sub" | "count_ones")
        || MathFunction::ALL.iter().any(|function| function.symbol() == method)
}

impl Expr {
    /// The expression inside any parentheses around it.
    pub fn unwrapped(&self) -> &Self {
        match &self.kind {
            ExprKind::Parentheses(inner) | ExprKind::Plus(inner) => inner.unwrapped(),
            _ => self,
        }
    }

    pub fn as_name(&self) -> Option<&Name> {
        if let ExprKind::Name(name) = &self.unwrapped().kind { Some(name) } else { None }
    }

    /// The expressions directly inside this one, from left to right.
    pub fn parts(&self) -> Vec<&Self> {
        match &self.kind {
            ExprKind::Literal(_) | ExprKind::Frequency(_) | ExprKind::Name(_) => Vec::new(),
            ExprKind::Parentheses(inner)
            | ExprKind::Plus(inner)
            | ExprKind::Prefix(_, inner)
            | ExprKind::Lambda(_, inner) => vec![inner],
            ExprKind::Tuple(parts) | ExprKind::Array(parts) => parts.iter().collect(),
            ExprKind::Membership(sides) | ExprKind::Repeated(sides) => sides.iter().collect(),
            ExprKind::Range(range) => vec![&range.start, &range.end],
            ExprKind::Generator(generator) => vec![&generator.domain, &generator.body],
            ExprKind::Struct(value) => {
                value.fields.iter().map(|(_, field)| field).chain(&value.base).collect()
            }
            ExprKind::Block(lets, result) => lets.iter().map(|each| &each.value).chain([&**result]).collect(),
            ExprKind::Match(subject, arms) => {
                [&**subject].into_iter().chain(arms.iter().flat_map(Arm::parts)).collect()
            }
            ExprKind::If(parts) => parts.iter().collect(),
            ExprKind::Chain(first, links) => {
                [&**first].into_iter().chain(links.iter().map(|link| &link.operand)).collect()
            }
            ExprKind::Call(call) => call.expressions().collect(),
            ExprKind::Suffixed(first, suffixes) => {
                [&**first].into_iter().chain(suffixes.iter().flat_map(Suffix::parts)).collect()
            }
        }
    }
}

impl Suffix {
    pub fn parts(&self) -> Vec<&Expr> {
        match &self.kind {
            SuffixKind::Brackets(offset, default) => [offset].into_iter().chain(default).collect(),
            SuffixKind::Field(_) | SuffixKind::Member(_) => Vec::new(),
            SuffixKind::Method(call) => call.expressions().collect(),
        }
    }
}
