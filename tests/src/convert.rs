//! Spec text through the compiler's front end, and from there to the reference's model.

use crate::model::{Binary, Expr, Role, Spec, Stream, Unary};
use crate::{Type, Value, workspace_dir};
use lola_build::Error;
use lola_build::internal::diagnostic::Source;
use lola_build::internal::emit::Options;
use lola_build::internal::ir::BinaryOp;
use lola_build::internal::plan::{self, Analysis, Compilable};
use lola_build::internal::syntax::Disk;
use lola_build::internal::{ir, threads};

/// Analyses `text` as the file `spec.lola`.
pub fn analyse(text: &str) -> Result<Analysis, Error> {
    analyse_as(text, false)
}

pub fn analyse_as(text: &str, is_timed: bool) -> Result<Analysis, Error> {
    let options = plan::Options { is_timed, ..<_>::default() };
    threads::with_deep_stack(|| Analysis::of_source(Source::new("spec.lola", text), options))
}

/// The monitor for `text`, as Rust.
pub fn emit(text: &str, options: Options) -> Result<String, Error> {
    let analysis = analyse(text)?;
    threads::with_deep_stack(move || lola_build::internal::emit::emit(&analysis, options))
}

/// Analyses `text` with loops over the arrays that are longer than `longest_unrolled`, if it can have them.
pub fn compilable(text: &str, longest_unrolled: usize) -> Result<Compilable, Error> {
    let source = Source::new("spec.lola", text);
    threads::with_deep_stack(|| Compilable::with_files(source, &Disk, <_>::default(), longest_unrolled))
}

pub fn emit_compilable(compilable: &Compilable, options: Options) -> Result<String, Error> {
    threads::with_deep_stack(|| lola_build::internal::emit::emit_compilable(compilable, options))
}

/// The specs in tests/specs, each with its file's stem, sorted.
pub fn sample_specs() -> Vec<(String, Spec)> {
    specs_in("tests/specs", Spec::parse)
}

/// The same for tests/specs/timed. `plain` and `discrete` are timed only by the option.
pub fn timed_sample_specs() -> Vec<(String, Spec)> {
    specs_in("tests/specs/timed", Spec::parse_timed)
}

/// The same for tests/specs/instances.
pub fn instance_sample_specs() -> Vec<(String, Spec)> {
    specs_in("tests/specs/instances", Spec::parse)
}

fn specs_in(folder: &str, parse: fn(&str) -> Spec) -> Vec<(String, Spec)> {
    let entries = std::fs::read_dir(workspace_dir().join(folder)).expect("a folder of specs");
    let mut paths: Vec<_> = entries.map(|entry| entry.expect("an entry").path()).collect();
    paths.retain(|path| path.extension().is_some_and(|extension| extension == "lola"));
    paths.sort();
    let specs = paths.iter().map(|path| {
        let name = path.file_stem().expect("a name").to_string_lossy().into_owned();
        (name, parse(Source::read(path).expect("a readable spec").text()))
    });
    specs.collect()
}

impl Spec {
    /// Reads a spec through the compiler's parser and type inference, which random specs do without.
    ///
    /// # Panics
    /// If the spec has an error.
    pub fn parse(text: &str) -> Self {
        let analysis = analyse(text).expect("a valid spec");
        let has_hidden = analysis.spec.streams.iter().any(|stream| stream.owner().is_some());
        if analysis.plan.schedule.is_some()
            || !analysis.spec.windows.is_empty()
            || has_hidden
            || !analysis.spec.tuples.is_empty()
            || !analysis.spec.tunables.is_empty()
        {
            return crate::written::spec(text, analysis.plan.schedule.is_some());
        }
        let streams =
            threads::with_deep_stack(move || Ok(analysis.spec.streams.iter().map(stream).collect()));
        Self { text: text.to_owned(), streams: streams.expect("a thread"), ..Self::default() }
    }

    /// As [`Self::parse`] with `Config::timed(true)`.
    pub fn parse_timed(text: &str) -> Self {
        analyse_as(text, true).expect("a valid spec");
        crate::written::spec(text, true)
    }

    /// The compiler's view of it, which is timed if this is.
    pub fn analyse(&self) -> Result<Analysis, Error> {
        analyse_as(&self.text, self.is_timed)
    }

    /// Its monitor, as Rust.
    pub fn emit(&self, options: Options) -> Result<String, Error> {
        let analysis = self.analyse()?;
        threads::with_deep_stack(move || lola_build::internal::emit::emit(&analysis, options))
    }
}

fn stream(checked: &ir::Stream) -> Stream {
    let role = match &checked.role {
        ir::Role::Input => Role::Input,
        ir::Role::Output => Role::Output,
        ir::Role::Hidden { .. } => panic!("the reference takes no rewritten spec"),
        ir::Role::Trigger(trigger) => {
            Role::Trigger { message: trigger.message.clone(), is_assumption: trigger.is_assumption }
        }
    };
    Stream { expr: checked.expr.as_ref().map(expr), ..Stream::new(&checked.name, checked.ty.into(), role) }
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
        ir::ExprKind::Instant(_)
        | ir::ExprKind::Local(_)
        | ir::ExprKind::Scope(_)
        | ir::ExprKind::Access(_, ir::Access::IsFresh | ir::Access::Ahead(_) | ir::Access::Window(..)) => {
            panic!("the reference takes no rewritten spec")
        }
        ir::ExprKind::Unary(op, operand) => unary(ty, *op, expr(operand)),
        ir::ExprKind::Chain(first, links) => links
            .iter()
            .fold(expr(first), |left, link| Expr::binary(binary(link.op), left, expr(&link.operand))),
        ir::ExprKind::If(parts) => Expr::choice(expr(&parts[0]), expr(&parts[1]), expr(&parts[2])),
    }
}

macro_rules! same_variant {
    ($op:expr, $from:ident to $to:ident: $($variant:ident)* $(, $other:pat => $result:expr)*) => {
        match $op {
            $($from::$variant => $to::$variant,)*
            $($other => $result,)*
        }
    };
}

/// `op` on `operand`, with a result of type `ty`.
pub(crate) fn unary(ty: Type, op: ir::UnaryOp, operand: Expr) -> Expr {
    use ir::UnaryOp;
    let op = same_variant!(op, UnaryOp to Unary: Neg Not BitNot Abs FromBool Cast IsNan,
        UnaryOp::CountOnes => Unary::CountOnes(operand.ty.bits()),
        UnaryOp::Math(function) => Unary::Math(function.symbol()));
    Expr::unary(ty, op, operand)
}

pub(crate) fn binary(op: BinaryOp) -> Binary {
    same_variant!(op, BinaryOp to Binary:
        Implies Or And BitOr BitXor BitAnd Eq Ne Lt Le Gt Ge Shl Shr Add Sub Mul Div Rem Pow Min Max
        Atan2 Hypot AtLeast AtMost WrappingAdd WrappingSub)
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
