//! The types that cross between C and Rust, and how they lie in memory.

use super::Interface;
use super::constants::{Constant, Constants};
use super::naming::snake_case;
use crate::emit::names::{field_ident, ident, unraw};
use crate::emit::operation::{index, rust_type};
use crate::ir::{EnumType, ExposedType, Grouping, IntType, Tree, Type};
use crate::plan::Size;
use proc_macro2::{Ident, TokenStream};
use quote::{ToTokens, quote};
use std::collections::HashMap;

/// A type of the header.
#[derive(Clone)]
pub enum CType {
    Scalar(Type),
    Enum(String, IntType),
    Record(String, Size),
    Array(Box<CType>, usize),
}

/// A struct of the header. The glue has a `#[repr(C)]` struct of the same name.
pub struct Record {
    pub name: String,
    pub doc: String,
    pub fields: Vec<Field>,
}

pub struct Field {
    pub name: String,
    pub doc: String,
    pub ty: CType,
    /// C may have left it without a value.
    pub is_optional: bool,
}

/// A member of a struct of the monitor's API, and so of its record.
pub struct Member {
    pub ident: Ident,
    pub doc: String,
    pub ty: Tree<Type>,
}

#[derive(Default)]
pub struct Types {
    /// Each comes after those that it contains.
    pub records: Vec<Record>,
    /// The glue's `impl Crossing` for each struct, tuple and enum.
    pub crossings: Vec<TokenStream>,
    /// The names of the spec's structs and enums.
    declared: HashMap<String, String>,
    /// The structs, tuples and enums that are described already, by how the spec writes them.
    known: HashMap<String, CType>,
}

fn scalar_name(ty: Type) -> String {
    match ty {
        Type::Bool => "bool".into(),
        Type::Int(_) => format!("{}_t", ty.name().to_ascii_lowercase()),
        Type::Float32 => "float".into(),
        Type::Float64 => "double".into(),
    }
}

impl CType {
    /// The declaration of `name`, as in `uint16_t cells[12]`.
    pub fn declare(&self, name: &str) -> String {
        match self {
            Self::Scalar(ty) => format!("{} {name}", scalar_name(*ty)),
            Self::Enum(own, _) | Self::Record(own, _) => format!("{own} {name}"),
            Self::Array(element, length) => element.declare(&format!("{name}[{length}]")),
        }
    }

    /// The same type in the glue. A Bool is a byte there, since C's may hold any.
    pub fn in_glue(&self) -> TokenStream {
        match self {
            Self::Scalar(Type::Bool) => quote!(u8),
            Self::Scalar(ty) => rust_type(*ty).into_token_stream(),
            Self::Enum(_, number_type) => rust_type(Type::Int(*number_type)).into_token_stream(),
            Self::Record(name, _) => ident(name).into_token_stream(),
            Self::Array(element, length) => {
                let element = element.in_glue();
                let length = index(*length);
                quote!([#element; #length])
            }
        }
    }

    fn size(&self) -> Size {
        match self {
            Self::Scalar(ty) => Size::of(*ty),
            Self::Enum(_, number_type) => Size::of(Type::Int(*number_type)),
            Self::Record(_, size) => *size,
            Self::Array(element, length) => element.size().times(*length as u64),
        }
    }
}

impl Field {
    pub fn new(name: &str, doc: &str, ty: CType) -> Self {
        Self { name: name.into(), doc: doc.into(), ty, is_optional: false }
    }

    pub fn ident(&self) -> Ident {
        field_ident(&self.name)
    }
}

impl Record {
    /// The offset of each field, and the size of the whole.
    pub fn layout(&self) -> (Vec<u64>, Size) {
        let mut offsets = Vec::new();
        let mut whole = Size { bytes: 0, alignment: 1 };
        for field in &self.fields {
            let size = field.ty.size();
            let offset = whole.bytes.next_multiple_of(size.alignment);
            offsets.push(offset);
            whole = Size { bytes: offset + size.bytes, alignment: whole.alignment.max(size.alignment) };
        }
        (offsets, Size::together([whole]))
    }
}

impl Interface<'_> {
    /// Names the spec's structs and enums before all else that comes from the spec, and describes them.
    pub(super) fn add_declared_types(&mut self) {
        let exposed = self.spec.exposed_types();
        for ty in &exposed {
            let name = self.globals.claim(&snake_case(ty.name()));
            self.types.declared.insert(ty.name().to_owned(), name);
        }
        for ty in exposed {
            self.c_type(&match ty {
                ExposedType::Struct(declared, fields) => {
                    Tree::Group(Grouping::Struct(declared), fields.into())
                }
                ExposedType::Enum(declared) => Tree::Enum(Type::Int(declared.number_type), declared),
            });
        }
    }

    /// The header's type for `ty`. It is added to the header when it is first asked for.
    pub(super) fn c_type(&mut self, ty: &Tree<Type>) -> CType {
        let written = ty.to_string();
        if let Some(known) = self.types.known.get(&written) {
            return known.clone();
        }
        let described = match ty {
            Tree::Leaf(scalar) => return CType::Scalar(*scalar),
            // C has no type without a size.
            Tree::Unit(_) => return CType::Scalar(Type::Int(IntType::UInt8)),
            Tree::Group(array @ (Grouping::Array | Grouping::Swept(_)), elements) => {
                return CType::Array(Box::new(self.c_type(&elements[0])), array.length(elements));
            }
            Tree::Enum(_, declared) => self.add_enum(declared),
            Tree::Group(Grouping::Tuple, parts) => self.add_tuple(ty, parts),
            Tree::Group(Grouping::Struct(declared), parts) => {
                let idents = &self.rust_names.of_type(&declared.name).members;
                let members = idents.iter().zip(parts.iter()).map(|(ident, ty)| Member {
                    ident: ident.clone(),
                    doc: String::new(),
                    ty: ty.clone(),
                });
                let name = self.types.declared[&declared.name].clone();
                let doc = self.described_at(None, declared.span);
                self.add_struct(name, &doc, &self.api_type(ty), &Vec::from_iter(members))
            }
        };
        self.types.known.insert(written, described.clone());
        described
    }

    /// `ty` in the monitor's API.
    pub(super) fn api_type(&self, ty: &Tree<Type>) -> TokenStream {
        self.rust_names.type_from(&quote!(api::types::), ty)
    }

    pub(super) fn add_record(&mut self, name: String, doc: &str, mut fields: Vec<Field>) -> CType {
        if fields.is_empty() {
            fields.push(Field::new("unused", "C has no empty struct.", CType::Scalar(Type::Bool)));
        }
        let record = Record { name: name.clone(), doc: doc.into(), fields };
        let (_, size) = record.layout();
        self.types.records.push(record);
        CType::Record(name, size)
    }

    /// The fields for `members`, in a record that has the fields `beside` too.
    pub(super) fn fields(&mut self, members: &[Member], beside: &[&str]) -> Vec<Field> {
        let types: Vec<CType> = members.iter().map(|member| self.c_type(&member.ty)).collect();
        let in_rust: Vec<String> = members.iter().map(|member| unraw(&member.ident)).collect();
        let names = self.globals.fields(&in_rust, beside);
        let each = members.iter().zip(names).zip(types);
        each.map(|((member, name), ty)| Field::new(&name, &member.doc, ty)).collect()
    }

    /// Adds the record `name` for the struct `in_api`.
    pub(super) fn add_struct(
        &mut self,
        name: String,
        doc: &str,
        in_api: &TokenStream,
        members: &[Member],
    ) -> CType {
        let fields = self.fields(members, &[]);
        let in_record: Vec<Ident> = fields.iter().map(Field::ident).collect();
        let parts: Vec<TokenStream> = members.iter().map(|member| member.ident.to_token_stream()).collect();
        let from_c = quote!(Self { #(#parts: Crossing::from_c(&value.#in_record),)* });
        let types = members.iter().map(|member| self.api_type(&member.ty)).collect();
        self.types.crossings.push(crossing(
            &name,
            in_api,
            Parts { in_record, in_api: parts, types },
            &from_c,
        ));
        self.add_record(name, doc, fields)
    }

    fn add_tuple(&mut self, ty: &Tree<Type>, parts: &[Tree<Type>]) -> CType {
        let each = parts.iter().enumerate();
        let fields: Vec<Field> =
            each.map(|(place, part)| Field::new(&format!("_{place}"), "", self.c_type(part))).collect();
        let in_record: Vec<Ident> = fields.iter().map(Field::ident).collect();
        let from_c = quote!((#(Crossing::from_c(&value.#in_record),)*));
        let in_api = (0..parts.len()).map(|place| index(place).into_token_stream()).collect();
        let types = parts.iter().map(|part| self.api_type(part)).collect();
        let name = self.globals.claim(&name_of_shape(ty));
        self.types.crossings.push(crossing(
            &name,
            &self.api_type(ty),
            Parts { in_record, in_api, types },
            &from_c,
        ));
        self.add_record(name, &format!("The tuple {ty}."), fields)
    }

    fn add_enum(&mut self, declared: &EnumType) -> CType {
        let name = self.types.declared[&declared.name].clone();
        let members = declared.variants.iter().map(|variant| Constant {
            doc: match declared.is_open && variant == declared.fallback() {
                true => "Any number that no variant has stands for this one.".into(),
                false => String::new(),
            },
            name: self.globals.claim_constant(&format!(
                "{}_{}",
                snake_case(&declared.name),
                snake_case(&variant.name)
            )),
            value: variant.number,
        });
        let members = members.collect();
        let number_type = Type::Int(declared.number_type);
        let typedef = Some((scalar_name(number_type), name.clone()));
        self.constants.push(Constants { doc: self.described_at(None, declared.span), typedef, members });

        let in_api = &self.rust_names.of_type(&declared.name).ident;
        let number_type = rust_type(number_type);
        self.types.crossings.push(quote! {
            impl Crossing for api::types::#in_api {
                type C = #number_type;
                #[inline(always)]
                fn is_valid(value: &#number_type) -> bool { <Self as TryFrom<#number_type>>::try_from(*value).is_ok() }
                #[inline(always)]
                fn from_c(value: &#number_type) -> Self { <Self as TryFrom<#number_type>>::try_from(*value).unwrap_or_default() }
                #[inline(always)]
                fn to_c(&self) -> #number_type { *self as #number_type }
            }
        });
        CType::Enum(name, declared.number_type)
    }
}

/// The parts of a struct or a tuple.
struct Parts {
    /// Their fields in the record.
    in_record: Vec<Ident>,
    /// Their fields or places in the monitor's API.
    in_api: Vec<TokenStream>,
    /// Their types in that API.
    types: Vec<TokenStream>,
}

/// The `impl Crossing` for the API's type `whole`, whose record is `name`. The expression `from_c` makes a `whole` of
/// the record in the variable `value`.
fn crossing(
    name: &str,
    whole: &TokenStream,
    Parts { in_record, in_api, types }: Parts,
    from_c: &TokenStream,
) -> TokenStream {
    let record = ident(name);
    let filler = in_record.is_empty().then(|| quote!(unused: 0));
    quote! {
        impl Crossing for #whole {
            type C = #record;
            #[inline(always)]
            fn is_valid(value: &#record) -> bool {
                #(if !<#types as Crossing>::is_valid(&value.#in_record) { return false; })*
                true
            }
            #[inline(always)]
            fn from_c(value: &#record) -> Self { #from_c }
            #[inline(always)]
            fn to_c(&self) -> #record { #record { #(#in_record: self.#in_api.to_c(),)* #filler } }
        }
    }
}

/// A name for a type that has none, such as `tuple_uint8_bool`.
fn name_of_shape(ty: &Tree<Type>) -> String {
    match ty {
        Tree::Leaf(scalar) => scalar.name().to_ascii_lowercase(),
        Tree::Unit(_) => "unit".into(),
        Tree::Enum(..) | Tree::Group(Grouping::Struct(_), _) => snake_case(&ty.to_string()),
        Tree::Group(Grouping::Tuple, parts) => {
            format!("tuple_{}", Vec::from_iter(parts.iter().map(name_of_shape)).join("_"))
        }
        Tree::Group(array, elements) => format!("{}x{}", name_of_shape(&elements[0]), array.length(elements)),
    }
}
