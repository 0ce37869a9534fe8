//! What the types that are written down add: the type of a literal, the order of fields, and unknown values.

use super::executor::Executor;
use super::expression::member_name;
use super::integer::IntegerType;
use super::program::Definition;
use super::syntax::type_name;
use super::term::{Term, fresh_name};
use super::value::{Array, Name, Value};
use super::{Fallible, refuse};
use quote::ToTokens;
use syn::punctuated::Punctuated;
use syn::{Expr, Token, Type};

fn field_name(number: usize, field: &syn::Field) -> Name {
    field.ident.as_ref().map_or_else(|| number.to_string(), ToString::to_string).into()
}

fn first_argument(ty: &Type) -> Option<&Type> {
    let Type::Path(path) = ty else { return None };
    let syn::PathArguments::AngleBracketed(given) = &path.path.segments.last()?.arguments else {
        return None;
    };
    if let syn::GenericArgument::Type(first) = given.args.first()? { Some(first) } else { None }
}

fn derived_traits(item: &syn::ItemStruct) -> Vec<syn::Path> {
    let derives = item.attrs.iter().filter(|attribute| attribute.path().is_ident("derive"));
    let lists =
        derives.flat_map(|derive| derive.parse_args_with(Punctuated::<_, Token![,]>::parse_terminated));
    lists.flatten().collect()
}

impl Executor {
    /// The type that `Self`, an alias or a type parameter stands for.
    pub fn resolved(&self, name: &str) -> Fallible<String> {
        match self.program.find(name)? {
            _ if name == "Self" => Ok(self.frame.home.owner.to_string()),
            Some((Definition::Alias(ty), _)) => {
                type_name(ty).map_or(Ok(name.to_owned()), |name| self.resolved(&name))
            }
            _ => Ok(name.to_owned()),
        }
    }

    pub fn integer_type(&self, ty: &Type) -> Fallible<Option<IntegerType>> {
        Ok(type_name(ty)
            .map(|name| self.resolved(&name))
            .transpose()?
            .and_then(|name| IntegerType::named(&name)))
    }

    /// Whether a comparison of `value` is the one that Rust derives. An `impl` could stand in a file that no proof reads.
    pub fn derives(&self, value: &Value, trait_name: &str) -> Fallible<bool> {
        let (Value::Struct(name, fields), false) = (value, self.is_in_contract()) else { return Ok(true) };
        if let Some((Definition::Struct(item), _)) = self.program.find(name)?
            && !derived_traits(item).iter().any(|derived| derived.is_ident(trait_name))
        {
            return Ok(false);
        }
        fields.iter().try_fold(true, |all, (_, field)| Ok(all && self.derives(field, trait_name)?))
    }

    /// The value of an expression whose type is written down. In a contract, `any()` is any value of that type.
    pub fn evaluate_as(&mut self, expression: &'static Expr, ty: &'static Type) -> Fallible<Value> {
        if let Expr::Call(call) = expression
            && matches!(&*call.func, Expr::Path(function) if function.path.is_ident("any"))
            && self.is_in_contract()
        {
            self.require_running("`any`")?;
            return self.unknown(ty);
        }
        let value = self.evaluate(expression)?;
        self.typed(value, ty)
    }

    pub fn unknown(&mut self, ty: &'static Type) -> Fallible<Value> {
        self.example(ty)?.unknown_like(&fresh_name(&type_name(ty).unwrap_or_default()), &[])
    }

    /// Some value of the type `ty`.
    fn example(&mut self, ty: &'static Type) -> Fallible<Value> {
        let array = |len, element: Value| Value::Array(Array::new(len, move |_| Ok(element.clone())));
        if let Type::Array(it) = ty {
            return Ok(array(self.evaluate(&it.len)?.integer()?, self.example(&it.elem)?));
        }
        let name = type_name(ty).unwrap_or_default();
        match (name.as_str(), self.program.find(&name)?, first_argument(ty)) {
            ("bool", ..) => Ok(Value::Bool(false.into())),
            ("PhantomData", ..) => Ok(Value::unit()),
            // A contract's function of all integers, of which nothing asks the length.
            ("Map", _, Some(element)) => Ok(array(Term::number(0), self.example(element)?)),
            ("Vec", _, Some(element)) => {
                let items = array(self.capacity_of_vec(ty)?, self.example(element)?);
                let len = Value::Integer(Term::number(0), IntegerType::Size);
                Ok(Value::Struct("Vec".into(), [("items".into(), items), ("len".into(), len)].into()))
            }
            (_, Some((Definition::Alias(other), _)), _) => self.example(other),
            (_, Some((Definition::Struct(item), _)), _) => {
                let fields = item.fields.iter().enumerate();
                let fields =
                    fields.map(|(number, field)| Ok((field_name(number, field), self.example(&field.ty)?)));
                Ok(Value::Struct(name.into(), fields.collect::<Fallible<_>>()?))
            }
            _ => match IntegerType::named(&name) {
                Some(ty) => Ok(Value::Integer(Term::number(0), ty)),
                None => refuse(format!("an unknown value of the type `{}`", ty.to_token_stream())),
            },
        }
    }

    /// The `N` of `heapless::Vec<T, N>`.
    fn capacity_of_vec(&mut self, ty: &'static Type) -> Fallible<Term> {
        if let Type::Path(path) = ty
            && let Some(syn::PathArguments::AngleBracketed(given)) =
                path.path.segments.last().map(|it| &it.arguments)
            && let Some(syn::GenericArgument::Type(Type::Path(capacity))) = given.args.get(1)
        {
            return self.named(&capacity.path)?.integer();
        }
        refuse("a vector without a capacity")
    }

    /// `value`, where its type is written down as `ty`.
    pub fn typed(&mut self, value: Value, ty: &'static Type) -> Fallible<Value> {
        match (value, ty) {
            (Value::Integer(term, own), _) => match self.integer_type(ty)? {
                Some(written) if written != own => {
                    if written != IntegerType::Exact {
                        self.check(written.contains(term)?, "a number may not fit its type");
                    }
                    Ok(Value::Integer(term, written))
                }
                _ => Ok(Value::Integer(term, own)),
            },
            (Value::Array(array), Type::Array(it)) => {
                let len = self.evaluate(&it.len)?.integer()?;
                self.check(array.len.equals(len), "an array may have another length than its type");
                let Some(ty) = self.integer_type(&it.elem)? else { return Ok(Value::Array(array)) };
                Ok(Value::Array(Array::new(len, move |index| {
                    Ok(Value::Integer(array.at(index)?.integer()?, ty))
                })))
            }
            // Only here does it turn out what an empty vector could hold.
            (Value::Struct(name, _), _) if &*name == "NewVec" => self.example(ty),
            (value, _) => Ok(value),
        }
    }

    pub fn struct_literal(&mut self, literal: &'static syn::ExprStruct) -> Fallible<Value> {
        let given =
            literal.fields.iter().map(|field| Ok((member_name(&field.member), self.evaluate(&field.expr)?)));
        let given = given.collect::<Fallible<Vec<_>>>()?;
        let rest = literal.rest.as_ref().map_or(Ok(Value::unit()), |rest| self.evaluate(rest))?;
        let Some(name) = literal.path.get_ident() else { return refuse("a struct with this path") };
        self.construct(&name.to_string(), |field| match given.iter().find(|(own, _)| **own == *field) {
            Some((_, value)) => Ok(value.clone()),
            None => rest.field(field),
        })
    }

    /// The struct of this name, with what `given` has for each field.
    pub fn construct(&mut self, name: &str, given: impl Fn(&str) -> Fallible<Value>) -> Fallible<Value> {
        let name = self.resolved(name)?;
        let Some((Definition::Struct(item), _)) = self.program.find(&name)? else {
            return refuse(format!("the struct `{name}`"));
        };
        let fields = item.fields.iter().enumerate().map(|(number, field)| {
            let name = field_name(number, field);
            let value = self.typed(given(&name)?, &field.ty)?;
            Ok((name, value))
        });
        Ok(Value::Struct(name.into(), fields.collect::<Fallible<_>>()?))
    }
}
