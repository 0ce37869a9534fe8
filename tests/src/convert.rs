//! Spec text through the compiler's front end, and from there to the reference's model.

use crate::model::{Binary, Expr, Role, Spec, Stream, Unary};
use crate::{Type, Value, workspace_dir};
use lola_build::Error;
use lola_build::internal::diagnostic::Source;
use lola_build::internal::emit::Options;
use lola_build::internal::ir::BinaryOp;
use lola_build::internal::plan::Analysis;
use lola_build::internal::{ir, threads};

/// Analyses `text` as the file `spec.lola`.
pub fn analyse(text: &str) -> Result<Analysis, Error> {
    threads::with_deep_stack(|| Analysis::of_source(Source::new("spec.lola", text), <_>::default()))
}

/// The monitor for `text`, as Rust.
pub fn emit(text: &str, options: Options) -> Result<String, Error> {
    let analysis = analyse(text)?;
    threads::with_deep_stack(move || lola_build::internal::emit::emit(&analysis, options))
}

/// The specs in tests/specs, each with its file's stem, sorted.
pub fn sample_specs() -> Vec<(String, Spec)> {
    let entries = std::fs::read_dir(workspace_dir().join("tests/specs")).expect("tests/specs");
    let mut paths: Vec<_> = entries.map(|entry| entry.expect("an entry").path()).collect();
    paths.retain(|path| path.extension().is_some_and(|extension| extension == "lola"));
    paths.sort();
    let specs = paths.iter().map(|path| {
        let name = path.file_stem().expect("a name").to_string_lossy().into_owned();
        (name, Spec::parse(Source::read(path).expect("a readable spec").text()))
    });
    specs.collect()
}

impl Spec {
    /// Trusts the compiler's parser and type inference, which random specs do not.
    ///
    /// # Panics
    /// If the spec has an error.
    pub fn parse(text: &str) -> Self {
        let analysis = analyse(text).expect("a valid spec");
        let streams =
            threads::with_deep_stack(move || Ok(analysis.spec.streams.iter().map(stream).collect()));
        Self { text: text.to_owned(), streams: streams.expect("a thread"), constants: Vec::new() }
    }
}

fn stream(checked: &ir::Stream) -> Stream {
    let role = match &checked.role {
        ir::Role::Input => Role::Input,
        ir::Role::Output => Role::Output,
        ir::Role::Trigger(trigger) => {
            Role::Trigger { message: trigger.message.clone(), is_assumption: trigger.is_assumption }
        }
    };
    Stream { name: checked.name.clone(), ty: checked.ty.into(), role, expr: checked.expr.as_ref().map(expr) }
}

fn expr(checked: &ir::Expr) -> Expr {
    let ty = checked.ty.into();
    match &checked.kind {
        ir::ExprKind::Literal(value) => Expr::literal(ty, (*value).into()),
        ir::ExprKind::Access(stream, ir::Access::Present { idle_default }) => {
            Expr::access(ty, stream.0, 0, idle_default.as_deref().map(expr))
        }
        ir::ExprKind::Access(stream, ir::Access::Offset { offset, default }) => {
            Expr::access(ty, stream.0, *offset, Some(expr(default)))
        }
        ir::ExprKind::Instant(_) | ir::ExprKind::Access(_, ir::Access::IsFresh | ir::Access::Window(..)) => {
            panic!("the reference takes no rewritten spec")
        }
        ir::ExprKind::Unary(op, operand) => Expr::unary(ty, unary(*op), expr(operand)),
        ir::ExprKind::Chain(first, links) => links
            .iter()
            .fold(expr(first), |left, link| Expr::binary(binary(link.op), left, expr(&link.operand))),
        ir::ExprKind::If(parts) => Expr::choice(expr(&parts[0]), expr(&parts[1]), expr(&parts[2])),
    }
}

macro_rules! same_variant {
    ($op:expr, $from:ident to $to:ident: $($variant:ident)* $(, $other:pat => $result:expr)?) => {
        match $op {
            $($from::$variant => $to::$variant,)*
            $($other => $result,)?
        }
    };
}

fn unary(op: ir::UnaryOp) -> Unary {
    use ir::UnaryOp;
    same_variant!(op, UnaryOp to Unary: Neg Not BitNot Abs FromBool Cast IsNan,
        UnaryOp::Math(function) => Unary::Math(function.symbol()))
}

fn binary(op: BinaryOp) -> Binary {
    same_variant!(op, BinaryOp to Binary:
        Implies Or And BitOr BitXor BitAnd Eq Ne Lt Le Gt Ge Shl Shr Add Sub Mul Div Rem Pow Min Max)
}

impl From<ir::Type> for Type {
    fn from(checked: ir::Type) -> Self {
        Self::all().into_iter().find(|ty| ty.to_string() == checked.name()).expect("a known type")
    }
}

impl From<ir::Value> for Value {
    fn from(checked: ir::Value) -> Self {
        match checked {
            ir::Value::Bool(value) => Self::Bool(value),
            ir::Value::Int(_, value) => Self::Int(value),
            ir::Value::Float32(value) => Self::Float32(value),
            ir::Value::Float64(value) => Self::Float64(value),
        }
    }
}
