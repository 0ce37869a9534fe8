//! The spec's structs and enums in the API: `mod types`, the way from a number to a variant, and the traits.

use super::layout::Piece;
use super::operation::{index, literal, rust_type};
use super::{Context, prose};
use crate::ir::{EnumType, EnumVariant, ExposedType, Grouping, StructType, Tree, Type, Value};
use proc_macro2::{Ident, Literal, TokenStream};
use quote::quote;

/// Rust has no `Default` for a longer array.
const MOST_DEFAULT_ELEMENTS: usize = 32;

/// `mod types`, and for each enum the function that gives the variant for a number.
pub fn pieces(cx: &Context) -> Vec<Piece> {
    if cx.types.is_empty() {
        return Vec::new();
    }
    let head = quote! {
        /// The structs and enums of the spec.
        #[allow(bindings_with_variant_name)]
        pub mod types
    };
    let definitions = cx.types.iter().map(|ty| {
        let doc = prose::doc(&format!("{} declares it.", prose::line(cx.source, ty.span())));
        let definition = match ty {
            ExposedType::Struct(declared, fields) => structure(cx, declared, fields),
            ExposedType::Enum(declared) => enumeration(cx, declared),
        };
        Piece::Items(quote!(#doc #definition))
    });
    let conversions = cx.types.iter().filter_map(ExposedType::as_enum).map(|each| conversion(cx, each));
    [Piece::Module(head, definitions.collect())].into_iter().chain(conversions.map(Piece::Items)).collect()
}

fn structure(cx: &Context, declared: &StructType, types: &[Tree<Type>]) -> TokenStream {
    let name = cx.names.of_type(&declared.name);
    let fields = name.members.iter().zip(types).map(|(field, ty)| {
        let doc = prose::doc(&format!("Of the type {}.", prose::code(&ty.to_string())));
        let ty = cx.names.type_from(&quote!(), ty);
        quote!(#doc pub #field: #ty,)
    });
    let default = derives_default(types).then(|| quote!(Default,));
    let has_floats = types.iter().flat_map(Tree::leaves).any(Type::is_float);
    let exact = (!has_floats).then(|| quote!(, Eq, Hash));
    let ident = &name.ident;
    quote! {
        #[derive(Clone, Copy, Debug, #default PartialEq #exact)]
        pub struct #ident { #(#fields)* }
    }
}

fn enumeration(cx: &Context, declared: &EnumType) -> TokenStream {
    let name = cx.names.of_type(&declared.name);
    let variants =
        name.members.iter().zip(&declared.variants).enumerate().map(|(place, (ident, variant))| {
            let is_rest = declared.is_open && variant == declared.fallback();
            let rest = if is_rest { ", and any that no variant has" } else { "" };
            let doc = prose::doc(&format!("The number {}{rest}.", variant.number));
            let default = (place == 0).then(|| quote!(#[default]));
            let number = Literal::i128_unsuffixed(variant.number);
            quote!(#doc #default #ident = #number,)
        });
    let number_type = rust_type(Type::Int(declared.number_type));
    let ident = &name.ident;
    quote! {
        #[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
        #[repr(#number_type)]
        pub enum #ident { #(#variants)* }
    }
}

/// Each variant with its path.
fn variants<'a>(cx: &Context, declared: &'a EnumType) -> Vec<(&'a EnumVariant, TokenStream)> {
    let name = cx.names.of_type(&declared.name);
    let ident = &name.ident;
    declared.variants.iter().zip(name.members.iter().map(|member| quote!(types::#ident::#member))).collect()
}

fn conversion(cx: &Context, declared: &EnumType) -> TokenStream {
    let mut arms = TokenStream::new();
    let mut last_arm = TokenStream::new();
    for (variant, path) in variants(cx, declared) {
        let number = literal(Value::Int(declared.number_type, variant.number));
        if variant == declared.fallback() {
            last_arm = quote!(_ => #path,);
        } else {
            arms.extend(quote!(#number => #path,));
        }
    }
    let name = cx.names.of_type(&declared.name);
    let function = name.conversion();
    let ident = &name.ident;
    let number_type = rust_type(Type::Int(declared.number_type));
    let pure = cx.pure();
    quote! {
        /// The variant that a stream's number stands for.
        #pure
        #[inline(always)]
        const fn #function(number: #number_type) -> types::#ident { match number { #arms #last_arm } }
    }
}

/// What `mod surface` has for each type.
pub fn traits(cx: &Context) -> Vec<TokenStream> {
    let each = cx.types.iter().map(|ty| {
        let name = cx.names.of_type(ty.name());
        let ident = &name.ident;
        let members = &name.members;
        match ty {
            ExposedType::Struct(_, types) => {
                let default = written_default(&quote!(types::#ident), members, types);
                quote!(#default ::lola_core::impl_defmt_for_struct!(#ident; #(#members)*);)
            }
            ExposedType::Enum(declared) => {
                let own = enum_traits(cx, declared);
                quote!(#own ::lola_core::impl_defmt_for_enum!(#ident; #(#members)*);)
            }
        }
    });
    each.collect()
}

fn enum_traits(cx: &Context, declared: &EnumType) -> TokenStream {
    let name = cx.names.of_type(&declared.name);
    let function = name.conversion();
    let ident = &name.ident;
    let number_type = rust_type(Type::Int(declared.number_type));
    let written = &declared.name;
    let from_number = match declared.is_open {
        true => quote! {
            impl From<#number_type> for types::#ident {
                #[inline]
                fn from(number: #number_type) -> types::#ident { #function(number) }
            }
        },
        false => quote! {
            impl ::core::convert::TryFrom<#number_type> for types::#ident {
                type Error = ::lola_core::NoVariant<#number_type>;
                #[inline]
                fn try_from(number: #number_type) -> Result<types::#ident, ::lola_core::NoVariant<#number_type>> {
                    if #function(number) as #number_type == number {
                        Ok(#function(number))
                    } else {
                        Err(::lola_core::NoVariant { name: #written, number })
                    }
                }
            }
        },
    };
    let (names, paths): (Vec<_>, Vec<_>) =
        variants(cx, declared).into_iter().map(|(variant, path)| (&variant.name, path)).unzip();
    quote! {
        #from_number
        #[allow(bindings_with_variant_name)]
        impl From<types::#ident> for #number_type {
            #[inline]
            fn from(variant: types::#ident) -> #number_type { variant as #number_type }
        }
        impl ::core::fmt::Display for types::#ident {
            fn fmt(&self, f: &mut ::core::fmt::Formatter<'_>) -> ::core::fmt::Result {
                f.pad(match self { #(#paths => #names,)* })
            }
        }
    }
}

/// Whether a struct with fields of these types can derive `Default`.
pub fn derives_default(types: &[Tree<Type>]) -> bool {
    types.iter().all(|ty| match ty {
        Tree::Group(array @ (Grouping::Array | Grouping::Swept(_)), elements) => {
            array.length(elements) <= MOST_DEFAULT_ELEMENTS && derives_default(&elements[..1])
        }
        Tree::Group(Grouping::Tuple, parts) => derives_default(parts),
        _ => true,
    })
}

/// `Default` for the struct `path`, if it cannot derive that.
pub fn written_default(path: &TokenStream, fields: &[Ident], types: &[Tree<Type>]) -> Option<TokenStream> {
    let values = types.iter().map(default_value);
    (!derives_default(types)).then(|| {
        quote! {
            impl Default for #path {
                fn default() -> #path { #path { #(#fields: #values,)* } }
            }
        }
    })
}

fn default_value(ty: &Tree<Type>) -> TokenStream {
    match ty {
        Tree::Group(array @ (Grouping::Array | Grouping::Swept(_)), elements) => {
            let element = default_value(&elements[0]);
            let length = index(array.length(elements));
            quote!([#element; #length])
        }
        Tree::Group(Grouping::Tuple, parts) => {
            let parts = parts.iter().map(default_value);
            quote!((#(#parts,)*))
        }
        _ => quote!(Default::default()),
    }
}
