//! The description of a function, and the kinds of parameter and result that functions share.
//!
//! What a user calls is an inline function of the header, which calls a *symbol* of the library. The header makes the
//! tests for null that lie on the path of every instant, since a C compiler can usually leave them out.

use super::Interface;
use super::types::CType;
use proc_macro2::TokenStream;
use quote::quote;

/// A function of the header.
pub struct Function {
    pub name: String,
    /// A function without a comment is not declared for users. Only the header's other functions call it.
    pub doc: Option<String>,
    pub parameters: Vec<Parameter>,
    pub result: Passed,
    pub body: Body,
}

pub enum Body {
    /// The statements of its symbol, in Rust.
    Glue(TokenStream),
    /// An expression in C. It has no symbol.
    Header(String),
}

/// The type of a result or a plain parameter, on each side.
#[derive(Clone)]
pub struct Passed {
    pub in_header: String,
    pub in_glue: TokenStream,
    /// What a function with this result returns if the header does not call its symbol.
    pub when_skipped: String,
}

#[derive(Clone)]
pub struct Parameter {
    pub name: &'static str,
    /// As the header has it, with the name.
    pub declaration: String,
    /// The condition on it under which the header does not call the symbol.
    pub skips_if: Option<String>,
    /// What the header gives the symbol for it.
    pub argument: String,
    pub in_glue: TokenStream,
}

impl Function {
    /// The parameters in the order of the symbol, where the time changes places with the parameter after it. An ARM passes
    /// 64 bits in an even pair of registers, so a time right after the monitor would leave one register empty.
    pub fn symbol_parameters(&self) -> Vec<&Parameter> {
        let mut parameters: Vec<&Parameter> = self.parameters.iter().collect();
        if matches!(parameters[..], [_, second, _, ..] if second.name == "nanos") {
            parameters.swap(1, 2);
        }
        parameters
    }
}

impl Passed {
    pub fn new(in_header: &str, in_glue: TokenStream) -> Self {
        Self { in_header: in_header.to_owned(), in_glue, when_skipped: "0".into() }
    }

    pub fn void() -> Self {
        Self { when_skipped: String::new(), ..Self::new("void", quote!(())) }
    }

    pub fn boolean() -> Self {
        Self { when_skipped: "false".into(), ..Self::new("bool", quote!(bool)) }
    }

    pub fn uint32() -> Self {
        Self::new("uint32_t", quote!(u32))
    }

    /// A time, a position or a counter's reading.
    pub fn uint64() -> Self {
        Self::new("uint64_t", quote!(u64))
    }

    pub fn size() -> Self {
        Self::new("size_t", quote!(usize))
    }

    /// The declaration of `name` with this type.
    pub fn declare(&self, name: &str) -> String {
        let gap = if self.in_header.ends_with('*') { "" } else { " " };
        format!("{}{gap}{name}", self.in_header)
    }

    pub fn named(self, name: &'static str) -> Parameter {
        Parameter::new(name, self.declare(name), self.in_glue)
    }
}

impl Parameter {
    pub fn new(name: &'static str, declaration: String, in_glue: TokenStream) -> Self {
        Self { name, declaration, skips_if: None, argument: name.into(), in_glue }
    }

    /// The same pointer, with which the symbol is not called if it is null.
    pub fn required(self) -> Self {
        Self { skips_if: Some(format!("!{}", self.name)), ..self }
    }

    /// A pointer to a `ty` that the function reads. An array is passed as C does that.
    pub fn read(name: &'static str, ty: &CType) -> Self {
        let declaration = match ty {
            // Before C23, an array of arrays does not convert to a constant one.
            CType::Array(element, _) if matches!(**element, CType::Array(..)) => ty.declare(name),
            CType::Array(..) => format!("const {}", ty.declare(name)),
            _ => format!("const {}", ty.declare(&format!("*{name}"))),
        };
        let in_glue = ty.in_glue();
        Self::new(name, declaration, quote!(&#in_glue)).required()
    }

    /// A pointer to a `ty` that the function writes, unless it is null.
    pub fn written(name: &'static str, ty: &CType) -> Self {
        let pointer = if let CType::Array(..) = ty { "" } else { "*" };
        let in_glue = ty.in_glue();
        Self::new(name, ty.declare(&format!("{pointer}{name}")), quote!(Out<#in_glue>))
    }

    /// Where a text is written, as by `snprintf`.
    pub fn buffer() -> [Self; 2] {
        [Passed::new("char *", quote!(*mut u8)).named("buffer"), Passed::size().named("size")]
    }

    /// The pointer that a callback gets beside its item.
    pub fn context() -> Self {
        Passed::new("void *", quote!(*mut c_void)).named("context")
    }
}

impl Interface<'_> {
    /// Adds one of the functions that every header of this kind has.
    pub(super) fn add(
        &mut self,
        name: &str,
        doc: &str,
        parameters: &[Parameter],
        result: Passed,
        body: TokenStream,
    ) {
        self.add_named(self.globals.fixed(name), doc, parameters, result, Body::Glue(body));
    }

    pub(super) fn add_named(
        &mut self,
        name: String,
        doc: &str,
        parameters: &[Parameter],
        result: Passed,
        body: Body,
    ) {
        self.functions.push(Function {
            name,
            doc: Some(doc.into()),
            parameters: parameters.to_vec(),
            result,
            body,
        });
    }

    /// A pointer to the type `name`, whose inside C does not see. It may be null.
    pub(super) fn handle(&self, name: &str, in_glue: &TokenStream) -> Passed {
        Passed::new(&format!("const {} *", self.globals.fixed(name)), quote!(Option<&#in_glue>))
    }

    /// The monitor, for a function that changes it.
    pub(super) fn monitor(&self) -> Parameter {
        Passed::new(&format!("{} *", self.globals.fixed("monitor")), quote!(&Slot))
            .named("monitor")
            .required()
    }

    pub(super) fn unchanged_monitor(&self) -> Parameter {
        self.handle("monitor", &quote!(Slot)).named("monitor")
    }

    pub(super) fn verdict(&self) -> Parameter {
        Passed::new(&format!("const {} *", self.globals.fixed("verdict")), quote!(&Lent))
            .named("verdict")
            .required()
    }

    /// The verdict, for a function that finds nothing in a quiet one. The header then does not call the symbol.
    pub(super) fn verdict_unless_quiet(&self) -> Parameter {
        Parameter { skips_if: Some(format!("{}(verdict)", self.globals.fixed("is_quiet"))), ..self.verdict() }
    }

    pub(super) fn status(&self) -> Passed {
        Passed {
            when_skipped: self.globals.fixed("NULL_POINTER"),
            ..Passed::new(&self.globals.fixed("status"), quote!(Status))
        }
    }

    pub(super) fn trigger(&self) -> Passed {
        Passed::new(&self.globals.fixed("trigger"), quote!(u32))
    }
}
