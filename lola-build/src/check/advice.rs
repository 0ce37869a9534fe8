//! The wording of type errors, and what to do about them.

use super::types::TypeSet;
use crate::desugar::Declaration;
use crate::diagnostic::{Diagnostic, Fix, Lint, Span, closest, counted, quoted};
use crate::ir::{BinaryOp, IntType, Type};
use crate::syntax::{Name, needs_a_heap};

const FOR_EACH_ELEMENT: &str = "test each element, as in `any(c in cells: c > 4200)` or `all(c in cells: …)`";

/// What needs an expression to have a certain kind of type.
#[derive(Clone, Copy)]
pub enum NeededBy<'a> {
    /// An operator or a function, by its spelling.
    Operation(&'a str),
    /// A place in a declaration, such as "a trigger".
    Place(&'a str),
    CastTarget,
}

pub fn wrong_kind(described: DescribedType, needed_by: NeededBy, allowed: TypeSet) -> Diagnostic {
    let DescribedType { span, set: found, text } = described;
    let (subject, symbol) = match needed_by {
        NeededBy::Operation(symbol) => (quoted(symbol), symbol),
        NeededBy::Place(place) => (place.to_owned(), ""),
        NeededBy::CastTarget => {
            return Diagnostic::error(span, "nothing can be cast to Bool").help("compare instead: `x != 0`");
        }
    };
    let help = match (symbol, allowed, found) {
        ("min" | "max", _, TypeSet::TUPLE) => "they do not order tuples; take one field, as in `t.0`".into(),
        (_, _, TypeSet::TUPLE) => "take one of its fields, as in `t.0`".into(),
        (_, _, TypeSet::STRUCT) => "take one of its fields, as in `v.x`".into(),
        (_, TypeSet::BOOL, TypeSet::ARRAY) => FOR_EACH_ELEMENT.into(),
        (_, _, TypeSet::ARRAY) => "take one element, as in `a[0]`, or go over them: `[for c in a: …]`".into(),
        (_, _, TypeSet::ENUM) => {
            "an enum has `==`, `!=`, `in` and `match`; `cast<Int32>(…)` gives its number".into()
        }
        (_, TypeSet::DISCRETE, _) => "test a float with `if x in 0.0..1.5 then … else …`".into(),
        ("any" | "all" | "count", ..) => format!("say what to test: `{symbol}(c in cells: c != 0)`"),
        ("sum", _, TypeSet::BOOL) => "`count` counts what is true".into(),
        ("", TypeSet::KEYS, _) => "floats that look equal need not be; round it with `cast<Int64>(…)`".into(),
        ("!", ..) => "compare it to get a Bool, as in `x == 0`; `~` flips the bits of an integer".into(),
        ("int", ..) => "`int` turns a Bool into 1 or 0; `cast<Int64>(…)` converts a number".into(),
        ("~", _, TypeSet::BOOL) => "`!` negates a Bool".into(),
        ("^", ..) => "`^` is exclusive or; a power is `a ** b`".into(),
        (_, TypeSet::BOOL, _) => "compare it to get a Bool, as in `x != 0`".into(),
        (_, TypeSet::FLOATS, TypeSet::BOOL) => "choose a number for it: `if b then 1.0 else 0.0`".into(),
        (_, _, TypeSet::BOOL) => "`int(b)` is 1 or 0 for a Bool".into(),
        _ => format!(
            "convert it with `cast<{}>(…)`",
            allowed.meet(TypeSet::NUMBERS).unwrap_or(allowed).choice()
        ),
    };
    let found = if found == TypeSet::TUPLE { found.to_string() } else { text };
    Diagnostic::error(span, format!("{subject} needs {allowed}, but this is {found}")).help(help)
}

/// Why two expressions must have one type.
#[derive(Clone, Copy)]
pub enum Mismatch {
    Operands(BinaryOp),
    Branches,
    Elements,
    /// A field of a struct, and its value.
    Field,
    Default,
    Declared,
    Used,
    Argument,
    /// A bound of a `clamp`, and the value that it bounds.
    Bound,
    Key,
    /// A `where` gives a parameter a type.
    Restated,
}

/// One of two expressions that differ in type, with its type as a set and in words.
pub struct DescribedType {
    pub span: Span,
    pub set: TypeSet,
    pub text: String,
}

impl Mismatch {
    pub fn error(self, expected: DescribedType, found: DescribedType) -> Diagnostic {
        let a = &expected.text;
        let b = &found.text;
        let message = match self {
            Self::Operands(op) => format!("the operands of `{}` differ in type: {a} and {b}", op.symbol()),
            Self::Branches => format!("the branches differ in type: {a} and {b}"),
            Self::Elements => format!("the elements differ in type: {a} and {b}"),
            Self::Field => format!("the field is {a}, but this is {b}"),
            Self::Default => format!("the stream is {a}, but its default is {b}"),
            Self::Declared => format!("the declared type is {a}, but the definition is {b}"),
            Self::Used => format!("this stream is used as {a}, but its definition is {b}"),
            Self::Bound => format!("the value is {a}, but this bound of `clamp` is {b}"),
            Self::Key => format!("the parameter is {a}, but this is {b}"),
            Self::Restated => format!("the parameter is {a}, but this condition says {b}"),
            Self::Argument => format!("the named type is {a}, but the argument is {b}"),
        };
        let a = expected.set;
        let b = found.set;
        let mut fix = None;
        let cast = |span, to: TypeSet| Some(Fix::Wrap { span, function: format!("cast<{}>", to.choice()) });
        let help = match self {
            Self::Restated => "leave the type out here, as the stream decides it".into(),
            _ if a == TypeSet::ARRAY && b == a => {
                "two arrays need the same length, and elements of one type".into()
            }
            _ if a == TypeSet::STRUCT && b == a => {
                "two structs differ even if their fields agree, and a struct has only its own fields".into()
            }
            _ if a == TypeSet::ENUM || b == TypeSet::ENUM => {
                let name = if a == TypeSet::ENUM { &expected.text } else { &found.text };
                format!("name a variant, as in `{name}::…`; `cast<{name}>(n)` and `cast<Int32>(…)` convert")
            }
            Self::Operands(op) if op.is_comparison() && (a == TypeSet::ARRAY || b == TypeSet::ARRAY) => {
                FOR_EACH_ELEMENT.into()
            }
            Self::Default if a == TypeSet::ARRAY => {
                "this default stands in for the whole array, as in `a[-1, [0; 3]]`; an element is `a[0]`, and its past `a[0][-1, 0]`".into()
            }
            _ if a == TypeSet::ARRAY || b == TypeSet::ARRAY => {
                "`a[0]` is an element of an array, and `[a, b]` or `[0; 3]` makes one".into()
            }
            _ if a == TypeSet::STRUCT || b == TypeSet::STRUCT => {
                "`v.x` is a field of a struct, and `Vec3 { x: a, y: b, z: c }` makes one".into()
            }
            _ if a == b => "two tuples need the same number of fields, and the same type in each".into(),
            _ if a == TypeSet::TUPLE || b == TypeSet::TUPLE => {
                "`t.0` is a field of a tuple, and `(a, b)` makes one".into()
            }
            Self::Operands(BinaryOp::Lt | BinaryOp::Le | BinaryOp::Gt | BinaryOp::Ge)
                if a == TypeSet::BOOL =>
            {
                "comparisons do not chain: write a range as `a < x && x < b`".into()
            }
            Self::Operands(op @ (BinaryOp::BitAnd | BinaryOp::BitOr | BinaryOp::BitXor))
                if b == TypeSet::BOOL =>
            {
                format!("a comparison binds tighter than `{0}`; write `(a {0} b) == c`", op.symbol())
            }
            _ if a == TypeSet::BOOL || b == TypeSet::BOOL => {
                "a Bool is not a number: `x != 0` and `int(b)` convert".into()
            }
            Self::Operands(_) | Self::Branches | Self::Elements => {
                let (to, from) = if width(b) > width(a) { (b, a) } else { (a, b) };
                fix = cast(if from == a { expected.span } else { found.span }, to);
                let from = from.single().map_or("other side", Type::name);
                format!("nothing converts by itself; put `cast<{}>(…)` around the {from}", to.choice())
            }
            _ => {
                fix = cast(found.span, a);
                format!("nothing converts by itself; write `cast<{}>(…)`", a.choice())
            }
        };
        Diagnostic::error(found.span, message)
            .label(found.text)
            .also(expected.span, expected.text)
            .help(help)
            .fix(fix)
    }
}

/// Orders types so that a cast to the greater one loses the least.
fn width(set: TypeSet) -> (bool, u64, bool) {
    let ty = set.choice();
    (ty.is_float(), ty.bytes(), ty.as_int().is_some_and(|int| int.is_signed()))
}

/// The type that stands for one which RTLola names but does not compute in, such as `Int128`. It warns of that.
pub fn stand_in_type(name: &Name, warnings: &mut Vec<Diagnostic>) -> Option<Type> {
    let ty = match name.text.as_str() {
        "Float16" => Type::Float32,
        "Int128" | "Int256" => Type::Int(IntType::Int64),
        "UInt128" | "UInt256" => Type::Int(IntType::UInt64),
        _ => return None,
    };
    let warning =
        Lint::SubstitutedType.warning(name.span, format!("{} is taken as {ty}", quoted(&name.text)));
    warnings.push(warning.note("RTLola's interpreter has no such values either"));
    Some(ty)
}

pub fn unknown_type(name: &Name) -> Diagnostic {
    if matches!(name.text.as_str(), "String" | "Bytes") {
        return needs_a_heap(name.span, &format!("string type `{}`", name.text));
    }
    if name.text.trim_start_matches('U').starts_with("Fixed") {
        let message = "fixed-point types are unsupported, as they are unfinished in RTLola too";
        return Diagnostic::error(name.span, message)
            .help("use a float, or an integer that counts a smaller unit");
    }
    let elsewhere = match name.text.to_ascii_lowercase().trim_end_matches("_t") {
        "double" | "real" => Some("Float64"),
        "boolean" => Some("Bool"),
        "integer" => Some("Int64"),
        word => Type::ALL.into_iter().find(|ty| ty.rust_name() == word).map(Type::name),
    };
    let known = Type::ALL.map(Type::name).into_iter().chain(["Int", "UInt", "Float"]);
    let meant = elsewhere.or_else(|| closest(&name.text, known));
    let list = "the types are Bool, Int8 to Int64, UInt8 to UInt64, Float32 and Float64, and those that `struct` and `enum` declare";
    Diagnostic::error(name.span, format!("there is no type {}", quoted(&name.text))).did_you_mean_or(
        &name.text,
        meant,
        || list.into(),
    )
}

/// The error for a call of a built-in function that fits none of its signatures.
pub fn wrong_arguments(function: &Name, arity: usize, given: usize) -> Diagnostic {
    let shown = quoted(&function.text);
    if given == arity {
        return Diagnostic::error(function.span, format!("{shown} takes no type")).help("remove the `<…>`");
    }
    let takes = ["no argument", "one argument", "two arguments", "three arguments"][arity];
    Diagnostic::error(function.span, format!("{shown} takes {takes}, but is given {given}"))
}

/// A warning if a formatted message has more or fewer `{}` than arguments.
pub fn unmatched_gaps(message: &str, trigger: &Declaration) -> Option<Diagnostic> {
    let first = trigger.arguments.first()?;
    let last = trigger.arguments.last()?;
    let gaps = lola_core::detail::pieces(message).count() - 1;
    let arguments = trigger.arguments.len();
    let text = format!("the message has {gaps} `{{}}`, but is given {}", counted(arguments, "argument"));
    (gaps != arguments).then(|| {
        Lint::MessageArguments
            .warning(first.span.to(last.span), text)
            .help("each `{}` takes the next argument, and has nothing between its braces")
    })
}

pub fn index_outside(index: i128, length: usize, span: Span) -> Diagnostic {
    Diagnostic::error(
        span,
        format!("the index {index} is outside this array of {}", counted(length, "element")),
    )
    .help(format!("its indices go from 0 to {}, also in a branch that is not taken", length - 1))
}
