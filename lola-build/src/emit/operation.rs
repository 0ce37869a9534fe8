//! Types, values and single operations as Rust.

use super::names::ident;
use crate::ir::BinaryOp::*;
use crate::ir::{BinaryOp, Type, UnaryOp, Value};
use proc_macro2::{Delimiter, Group, Ident, Literal, Punct, Spacing, TokenStream};
use quote::{ToTokens, TokenStreamExt, quote};

/// A Rust expression, with what is needed to use it as an operand.
#[derive(Clone)]
pub struct RustExpr {
    pub tokens: TokenStream,
    pub precedence: Precedence,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Precedence {
    /// It binds tighter than every operator.
    Tight,
    Prefixed,
    Infix(BinaryOp),
    Loose,
}

impl RustExpr {
    pub fn tight(tokens: TokenStream) -> Self {
        Self { tokens, precedence: Precedence::Tight }
    }

    pub fn loose(tokens: TokenStream) -> Self {
        Self { tokens, precedence: Precedence::Loose }
    }

    /// The code before a `.`.
    pub fn receiver(self) -> TokenStream {
        let tokens = self.tokens;
        if self.precedence == Precedence::Tight { tokens } else { quote!((#tokens)) }
    }

    fn operand(self) -> TokenStream {
        if self.precedence == Precedence::Prefixed { self.tokens } else { self.receiver() }
    }

    /// Every integer type converts to `i128` without loss, so lola-core needs one cast for them all.
    fn widened(self) -> TokenStream {
        let operand = self.operand();
        quote!(#operand as i128)
    }
}

impl ToTokens for RustExpr {
    fn to_tokens(&self, tokens: &mut TokenStream) {
        self.tokens.to_tokens(tokens);
    }
}

pub fn rust_type(ty: Type) -> Ident {
    ident(ty.rust_name())
}

pub fn result_type(ty: Type, is_checked: bool) -> TokenStream {
    let ty = rust_type(ty);
    if is_checked { quote!(Checked<#ty>) } else { quote!(#ty) }
}

/// The module of lola-core that has the arithmetic of `ty`.
pub fn core_module(ty: Type) -> Ident {
    ident(&ty.name().to_ascii_lowercase())
}

/// A count or an index, whose type its place decides.
pub fn number(value: u64) -> Literal {
    Literal::u64_unsuffixed(value)
}

/// The same for a `usize`.
pub fn index(value: usize) -> Literal {
    Literal::usize_unsuffixed(value)
}

pub fn zero(ty: Type) -> RustExpr {
    literal(Value::zero(ty))
}

pub fn literal(value: Value) -> RustExpr {
    let float = match value {
        Value::Bool(value) => return RustExpr::tight(quote!(#value)),
        Value::Int(_, value) => value as f64,
        Value::Float32(value) => value.into(),
        Value::Float64(value) => value,
    };
    let ty = rust_type(value.ty());
    match format!("{}_{ty}", value.to_string().trim_start_matches('-')).parse::<Literal>() {
        Ok(digits) if float.is_sign_negative() => {
            RustExpr { tokens: quote!(-#digits), precedence: Precedence::Prefixed }
        }
        Ok(digits) => RustExpr::tight(quote!(#digits)),
        Err(_) if float.is_nan() => RustExpr::tight(quote!(#ty::NAN)),
        Err(_) if float > 0.0 => RustExpr::tight(quote!(#ty::INFINITY)),
        Err(_) => RustExpr::tight(quote!(#ty::NEG_INFINITY)),
    }
}

/// The call of `function`. Unlike `quote!`, it moves the arguments' tokens and does not copy them.
pub fn call(mut function: TokenStream, arguments: impl IntoIterator<Item = TokenStream>) -> RustExpr {
    let mut arguments = arguments.into_iter();
    let mut list = arguments.next().unwrap_or_default();
    for argument in arguments {
        list.append(Punct::new(',', Spacing::Alone));
        list.extend([argument]);
    }
    function.append(Group::new(Delimiter::Parenthesis, list));
    RustExpr::tight(function)
}

/// The call of a function in lola-core's module for `ty`.
fn core_call<const N: usize>(ty: Type, function: &str, arguments: [TokenStream; N]) -> RustExpr {
    let module = core_module(ty);
    let function = ident(function);
    call(quote!(#module::#function), arguments)
}

pub fn unary(op: UnaryOp, a: RustExpr, from: Type, to: Type) -> RustExpr {
    let prefixed = |sign: TokenStream, a: RustExpr| {
        let a = a.receiver();
        RustExpr { tokens: quote!(#sign #a), precedence: Precedence::Prefixed }
    };
    match op {
        UnaryOp::Neg if to.is_float() => prefixed(quote!(-), a),
        UnaryOp::Not | UnaryOp::BitNot => prefixed(quote!(!), a),
        UnaryOp::FromBool => {
            let a = a.operand();
            let to = rust_type(to);
            RustExpr::loose(quote!(#a as #to))
        }
        UnaryOp::Neg => core_call(to, "neg", [a.tokens]),
        UnaryOp::Abs => core_call(to, "abs", [a.tokens]),
        UnaryOp::IsNan => core_call(from, "is_nan", [a.tokens]),
        UnaryOp::CountOnes => core_call(from, "count_ones", [a.tokens]),
        UnaryOp::Math(function) => core_call(to, function.symbol(), [a.tokens]),
        UnaryOp::Cast if from.is_float() => core_call(to, &format!("from_{}", from.rust_name()), [a.tokens]),
        UnaryOp::Cast => core_call(to, "from_int", [a.widened()]),
    }
}

/// The name in lola-core of the function for `op`, if it has one for some type.
pub fn function_name(op: BinaryOp) -> Option<&'static str> {
    Some(match op {
        Add => "add",
        Sub => "sub",
        Mul => "mul",
        Div => "div",
        Rem => "rem",
        Shl => "shl",
        Shr => "shr",
        Pow => "pow",
        Min => "min",
        Max => "max",
        Atan2 => "atan2",
        Hypot => "hypot",
        AtLeast => "at_least",
        AtMost => "at_most",
        WrappingAdd => "modular_add",
        WrappingSub => "modular_sub",
        Implies | Or | And | BitOr | BitXor | BitAnd | Eq | Ne | Lt | Le | Gt | Ge => return None,
    })
}

/// `ty` is the type of the result. `And` and `Or` evaluate both sides.
pub fn binary(op: BinaryOp, a: RustExpr, b: RustExpr, ty: Type) -> RustExpr {
    let sign = match op {
        Add if ty.is_float() => quote!(+),
        Sub if ty.is_float() => quote!(-),
        Mul if ty.is_float() => quote!(*),
        Div if ty.is_float() => quote!(/),
        And | BitAnd => quote!(&),
        Or | BitOr => quote!(|),
        BitXor => quote!(^),
        Eq => quote!(==),
        Ne => quote!(!=),
        Lt => quote!(<),
        // `a -> b` fails only for `true -> false`.
        Le | Implies => quote!(<=),
        Gt => quote!(>),
        Ge => quote!(>=),
        Add | Sub | Mul | Div | Rem | Shl | Shr | Pow | Min | Max | Atan2 | Hypot | AtLeast | AtMost
        | WrappingAdd | WrappingSub => {
            let b = if matches!(op, Shl | Shr) { b.widened() } else { b.tokens };
            return core_call(ty, function_name(op).unwrap_or_default(), [a.tokens, b]);
        }
    };
    let continues = a.precedence == Precedence::Infix(op) && !op.is_comparison();
    let a = if continues { a.tokens } else { a.operand() };
    let b = b.operand();
    RustExpr { tokens: quote!(#a #sign #b), precedence: Precedence::Infix(op) }
}

/// As [`binary`], for the body of a loop, which a jump on overflow would keep from being vectorised.
pub fn binary_without_jump(op: BinaryOp, a: RustExpr, b: RustExpr, ty: Type) -> RustExpr {
    match op {
        Add if !ty.is_float() => core_call(ty, "add_without_jump", [a.tokens, b.tokens]),
        Sub if !ty.is_float() => core_call(ty, "sub_without_jump", [a.tokens, b.tokens]),
        _ => binary(op, a, b, ty),
    }
}

pub fn wrapping(op: BinaryOp, a: RustExpr, b: RustExpr, ty: Type) -> RustExpr {
    core_call(ty, &format!("wrapping_{}", function_name(op).unwrap_or_default()), [a.tokens, b.tokens])
}

/// All of `conditions`, nested only logarithmically deep.
pub fn conjunction(conditions: &[TokenStream]) -> TokenStream {
    const MOST_IN_A_ROW: usize = 32;
    if conditions.len() > MOST_IN_A_ROW {
        let groups = conditions.chunks(MOST_IN_A_ROW).map(|group| quote!((#(#group)&&*)));
        return conjunction(&groups.collect::<Vec<_>>());
    }
    if conditions.is_empty() { quote!(true) } else { quote!(#(#conditions)&&*) }
}
