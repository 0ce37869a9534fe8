//! Types, values and single operations as Rust.

use super::names::ident;
use crate::ir::BinaryOp::*;
use crate::ir::{BinaryOp, Type, UnaryOp, Value};
use proc_macro2::{Ident, Literal, TokenStream};
use quote::{ToTokens, quote};

/// A Rust expression, with what is needed to use it as an operand.
#[derive(Clone)]
pub struct Code {
    pub tokens: TokenStream,
    pub form: Form,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Form {
    /// It binds tighter than every operator.
    Tight,
    Prefixed,
    Infix(BinaryOp),
    Loose,
}

impl Code {
    pub fn tight(tokens: TokenStream) -> Self {
        Self { tokens, form: Form::Tight }
    }

    pub fn loose(tokens: TokenStream) -> Self {
        Self { tokens, form: Form::Loose }
    }

    /// The code before a `.`.
    pub fn receiver(self) -> TokenStream {
        let tokens = self.tokens;
        if self.form == Form::Tight { tokens } else { quote!((#tokens)) }
    }

    fn operand(self) -> TokenStream {
        if self.form == Form::Prefixed { self.tokens } else { self.receiver() }
    }

    /// Every integer type converts to `i128` without loss, so lola-core needs one cast for them all.
    fn widened(self) -> TokenStream {
        let operand = self.operand();
        quote!(#operand as i128)
    }
}

impl ToTokens for Code {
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

pub fn zero(ty: Type) -> Code {
    literal(Value::zero(ty))
}

pub fn literal(value: Value) -> Code {
    let ty = rust_type(value.ty());
    let float = match value {
        Value::Bool(value) => return Code::tight(quote!(#value)),
        Value::Int(_, value) => value as f64,
        Value::Float32(value) => value.into(),
        Value::Float64(value) => value,
    };
    match format!("{}_{ty}", value.to_string().trim_start_matches('-')).parse::<Literal>() {
        Ok(digits) if float.is_sign_negative() => Code { tokens: quote!(-#digits), form: Form::Prefixed },
        Ok(digits) => Code::tight(quote!(#digits)),
        Err(_) if float.is_nan() => Code::tight(quote!(#ty::NAN)),
        Err(_) if float > 0.0 => Code::tight(quote!(#ty::INFINITY)),
        Err(_) => Code::tight(quote!(#ty::NEG_INFINITY)),
    }
}

fn call(ty: Type, function: &str, arguments: TokenStream) -> Code {
    let (module, function) = (core_module(ty), ident(function));
    Code::tight(quote!(#module::#function(#arguments)))
}

pub fn unary(op: UnaryOp, a: Code, from: Type, to: Type) -> Code {
    let prefixed = |sign: TokenStream, a: Code| {
        let a = a.receiver();
        Code { tokens: quote!(#sign #a), form: Form::Prefixed }
    };
    match op {
        UnaryOp::Neg if to.is_float() => prefixed(quote!(-), a),
        UnaryOp::Not | UnaryOp::BitNot => prefixed(quote!(!), a),
        UnaryOp::FromBool => {
            let (a, to) = (a.operand(), rust_type(to));
            Code::loose(quote!(#a as #to))
        }
        UnaryOp::Neg => call(to, "neg", a.tokens),
        UnaryOp::Abs => call(to, "abs", a.tokens),
        UnaryOp::IsNan => call(from, "is_nan", a.tokens),
        UnaryOp::Math(function) => call(to, function.symbol(), a.tokens),
        UnaryOp::Cast if from.is_float() => call(to, &format!("from_{}", from.rust_name()), a.tokens),
        UnaryOp::Cast => call(to, "from_int", a.widened()),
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
        Implies | Or | And | BitOr | BitXor | BitAnd | Eq | Ne | Lt | Le | Gt | Ge => return None,
    })
}

/// `ty` is the type of the result. `And` and `Or` evaluate both sides.
pub fn binary(op: BinaryOp, a: Code, b: Code, ty: Type) -> Code {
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
        Add | Sub | Mul | Div | Rem | Shl | Shr | Pow | Min | Max => {
            let b = if matches!(op, Shl | Shr) { b.widened() } else { b.tokens };
            return call(ty, function_name(op).unwrap_or_default(), quote!(#a, #b));
        }
    };
    let continues = a.form == Form::Infix(op) && !op.is_comparison();
    let (a, b) = (if continues { a.tokens } else { a.operand() }, b.operand());
    Code { tokens: quote!(#a #sign #b), form: Form::Infix(op) }
}

pub fn wrapping(op: BinaryOp, a: Code, b: Code, ty: Type) -> Code {
    call(ty, &format!("wrapping_{}", function_name(op).unwrap_or_default()), quote!(#a, #b))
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
