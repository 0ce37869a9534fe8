//! The part of the interface that has the spec's structs and enums.

use super::expected::ExpectedInterface;
use super::naming::NamedType;
use crate::ir::{EnumType, ExposedType, Grouping, Tree, Type};
use crate::prove::rust::spelling;
use proc_macro2::{Ident, Literal, TokenStream};
use quote::{ToTokens, quote};

/// The longest array that has a `Default`.
const LONGEST_WITH_DEFAULT: usize = 32;

impl ExpectedInterface<'_> {
    /// `ty` in Rust, with `module` before each struct and enum.
    pub fn type_in(&self, module: &TokenStream, ty: &Tree<Type>) -> TokenStream {
        let declared = |name: &str| {
            let ident = spelling(&self.types[name].name);
            quote!(#module #ident)
        };
        match ty {
            Tree::Leaf(ty) => spelling(ty.rust_name()).into_token_stream(),
            Tree::Unit(_) => quote!(()),
            Tree::Enum(_, enumeration) => declared(&enumeration.name),
            Tree::Group(Grouping::Struct(structure), _) => declared(&structure.name),
            Tree::Group(Grouping::Array, elements) => {
                let element = self.type_in(module, &elements[0]);
                let length = Literal::usize_unsuffixed(elements.len());
                quote!([#element; #length])
            }
            Tree::Group(Grouping::Swept(length), element) => {
                let element = self.type_in(module, &element[0]);
                let length = Literal::usize_suffixed(*length);
                quote!([#element; #length])
            }
            Tree::Group(Grouping::Tuple, parts) => {
                let comma = (parts.len() == 1).then(|| quote!(,));
                let parts = parts.iter().map(|part| self.type_in(module, part));
                quote!((#(#parts),* #comma))
            }
        }
    }

    /// The exports that follow `others`: the module, and each type whose name is still free.
    pub fn exported_types(&self, others: &TokenStream) -> Option<TokenStream> {
        let others = others.to_string().replace("surface", "lola_monitor types").replace('*', "Sample");
        let is_free = |name: &&String| !others.split([' ', ',', ':', '{', '}']).any(|word| word == *name);
        let names = self.types.values().map(|ty| &ty.name).filter(is_free).map(|name| spelling(name));
        (!self.types.is_empty()).then(|| quote!(types::{self, #(#names,)*},))
    }

    pub fn types_module(&self) -> Option<TokenStream> {
        let definitions = self.types.values().map(|NamedType { ty, name, members }| {
            let name = spelling(name);
            let members = members.iter().map(|member| spelling(member));
            match ty {
                ExposedType::Struct(_, types) => {
                    let default = derived_default(types);
                    let is_exact = !types.iter().flat_map(Tree::leaves).any(Type::is_float);
                    let exact = is_exact.then(|| quote!(Eq, Hash));
                    let types = types.iter().map(|ty| self.type_in(&quote!(), ty));
                    quote! {
                        #[derive(Clone, Copy, Debug, #default PartialEq, #exact)]
                        pub struct #name { #(pub #members: #types,)* }
                    }
                }
                ExposedType::Enum(declared) => {
                    let number_type = number_type(declared);
                    let numbers = declared.variants.iter().map(|each| Literal::i128_unsuffixed(each.number));
                    quote! {
                        #[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
                        #[repr(#number_type)]
                        pub enum #name { #[default] #(#members = #numbers,)* }
                    }
                }
            }
        });
        (!self.types.is_empty()).then(|| quote!(pub mod types { #(#definitions)* }))
    }

    /// What `mod surface` has for the types.
    pub fn traits_of_types(&self) -> TokenStream {
        let each = self.types.values().map(|named| {
            let name = spelling(&named.name);
            let members: Vec<Ident> = named.members.iter().map(|member| spelling(member)).collect();
            match &named.ty {
                ExposedType::Struct(_, types) => {
                    let default = written_default(&quote!(types::#name), &members, types);
                    quote!(#default ::lola_core::impl_defmt_for_struct!(#name; #(#members)*);)
                }
                ExposedType::Enum(declared) => {
                    let traits = traits_of_enum(named, declared, &members);
                    quote!(#traits ::lola_core::impl_defmt_for_enum!(#name; #(#members)*);)
                }
            }
        });
        each.collect()
    }
}

fn number_type(declared: &EnumType) -> Ident {
    spelling(Type::Int(declared.number_type).rust_name())
}

/// An enum's `From`, `TryFrom` and `Display`. They rest on its conversion, which `obligation` proves right for every number.
fn traits_of_enum(named: &NamedType, declared: &EnumType, variants: &[Ident]) -> TokenStream {
    let name = spelling(&named.name);
    let path = quote!(types::#name);
    let conversion = spelling(&named.conversion());
    let number = number_type(declared);
    let written = &declared.name;
    let from_number = match declared.is_open {
        true => quote! {
            impl From<#number> for #path {
                fn from(number: #number) -> #path { #conversion(number) }
            }
        },
        false => quote! {
            impl ::core::convert::TryFrom<#number> for #path {
                type Error = ::lola_core::NoVariant<#number>;
                fn try_from(number: #number) -> Result<#path, ::lola_core::NoVariant<#number>> {
                    if #conversion(number) as #number == number {
                        Ok(#conversion(number))
                    } else {
                        Err(::lola_core::NoVariant { name: #written, number })
                    }
                }
            }
        },
    };
    let names = declared.variants.iter().map(|variant| &variant.name);
    quote! {
        #from_number
        impl From<#path> for #number {
            fn from(variant: #path) -> #number { variant as #number }
        }
        impl ::core::fmt::Display for #path {
            fn fmt(&self, f: &mut ::core::fmt::Formatter<'_>) -> ::core::fmt::Result {
                f.pad(match self { #(#path::#variants => #names,)* })
            }
        }
    }
}

fn has_default(ty: &Tree<Type>) -> bool {
    match ty {
        Tree::Group(array @ (Grouping::Array | Grouping::Swept(_)), elements) => {
            array.length(elements) <= LONGEST_WITH_DEFAULT && has_default(&elements[0])
        }
        Tree::Group(Grouping::Tuple, parts) => parts.iter().all(has_default),
        _ => true,
    }
}

/// `Default,` if a struct with fields of these types is to derive that.
pub fn derived_default(types: &[Tree<Type>]) -> Option<TokenStream> {
    types.iter().all(has_default).then(|| quote!(Default,))
}

/// The `impl Default` of the struct `path`, if it cannot derive that.
pub fn written_default(path: &TokenStream, fields: &[Ident], types: &[Tree<Type>]) -> Option<TokenStream> {
    let values = types.iter().map(default_value);
    derived_default(types).is_none().then(|| {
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
            let length = Literal::usize_unsuffixed(array.length(elements));
            quote!([#element; #length])
        }
        Tree::Group(Grouping::Tuple, parts) => {
            let parts = parts.iter().map(default_value);
            quote!((#(#parts,)*))
        }
        _ => quote!(Default::default()),
    }
}
