//! Spec text through the compiler's front end, and from there to the reference's model.

use crate::model::{Binary, Expr, Role, Spec, Stream, Unary};
use crate::{Type, Value, workspace_dir};
use lola_build::analysis::Analysis;
use lola_build::source::Source;
use lola_build::syntax::BinaryOp;
use lola_build::{Error, check, emit::Options, limits};

/// Analyses `text` as the file `spec.lola`.
pub fn analyse(text: &str) -> Result<Analysis, Error> {
    limits::with_deep_stack(|| Analysis::of_source(Source::new("spec.lola", text), limits::STATE_BYTES))
}

/// The monitor for `text`, as Rust.
pub fn emit(text: &str, options: Options) -> Result<String, Error> {
    let analysis = analyse(text)?;
    limits::with_deep_stack(move || lola_build::emit::emit(&analysis, options))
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
        let streams = limits::with_deep_stack(move || Ok(analysis.spec.streams.iter().map(stream).collect()));
        Self { text: text.to_owned(), streams: streams.expect("a thread"), constants: Vec::new() }
    }
}

fn stream(checked: &check::Stream) -> Stream {
    let role = match &checked.role {
        check::Role::Input => Role::Input,
        check::Role::Output => Role::Output,
        check::Role::Trigger(trigger) => {
            Role::Trigger { message: trigger.message.clone(), is_assumption: trigger.is_assumption }
        }
    };
    Stream { name: checked.name.clone(), ty: checked.ty.into(), role, expr: checked.expr.as_ref().map(expr) }
}

fn expr(checked: &check::Expr) -> Expr {
    let ty = checked.ty.into();
    match &checked.kind {
        check::ExprKind::Literal(value) => Expr::literal(ty, (*value).into()),
        check::ExprKind::Access(access) => {
            Expr::access(ty, access.stream.0, access.offset, access.default.as_deref().map(expr))
        }
        check::ExprKind::Unary(op, operand) => Expr::unary(ty, unary(*op), expr(operand)),
        check::ExprKind::Chain(first, links) => links
            .iter()
            .fold(expr(first), |left, link| Expr::binary(binary(link.op), left, expr(&link.operand))),
        check::ExprKind::If(parts) => Expr::choice(expr(&parts[0]), expr(&parts[1]), expr(&parts[2])),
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

fn unary(op: check::UnaryOp) -> Unary {
    use check::UnaryOp;
    same_variant!(op, UnaryOp to Unary: Neg Not BitNot Abs FromBool Cast IsNan,
        UnaryOp::Math(function) => Unary::Math(function.name()))
}

fn binary(op: BinaryOp) -> Binary {
    same_variant!(op, BinaryOp to Binary:
        Implies Or And BitOr BitXor BitAnd Eq Ne Lt Le Gt Ge Shl Shr Add Sub Mul Div Rem Pow Min Max)
}

impl From<check::Type> for Type {
    fn from(checked: check::Type) -> Self {
        Self::all().into_iter().find(|ty| ty.to_string() == checked.name()).expect("a known type")
    }
}

impl From<check::Value> for Value {
    fn from(checked: check::Value) -> Self {
        match checked {
            check::Value::Bool(value) => Self::Bool(value),
            check::Value::Int(_, value) => Self::Int(value),
            check::Value::Float32(value) => Self::Float32(value),
            check::Value::Float64(value) => Self::Float64(value),
        }
    }
}
