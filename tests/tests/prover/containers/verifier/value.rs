//! The values of Rust, with a formula at each leaf.

use super::call::Callable;
use super::integer::IntegerType;
use super::place::Place;
use super::term::{Sort, Term};
use super::{Fallible, refuse};
use std::rc::Rc;

pub type Name = Rc<str>;

#[derive(Clone)]
pub enum Value {
    /// What a variable holds before it is assigned, and what code gives that is not reached.
    Unset,
    Bool(Term),
    Integer(Term, IntegerType),
    /// Its fields are in the order of their declaration. A tuple is a struct without a name.
    Struct(Name, Rc<[(Name, Value)]>),
    /// The variants that it may be.
    Enum(Name, Rc<[Variant]>),
    /// An array or a slice.
    Array(Array),
    /// An iterator, as the array of its items.
    Iterator(Array),
    /// An iterator after `filter_map`.
    Filtered(Array, Rc<Callable>),
    /// `start..end`, where an inclusive end has been moved on by one.
    Range(Option<Term>, Option<Term>, IntegerType),
    Reference(Place),
    Function(Rc<Callable>),
}

#[derive(Clone)]
pub struct Variant {
    pub name: Name,
    pub is_it: Term,
    pub fields: Value,
}

/// An array is a function of its index, so its length can be a variable.
#[derive(Clone)]
pub struct Array {
    pub len: Term,
    element: Rc<dyn Fn(Term) -> Fallible<Value>>,
}

impl Array {
    pub fn new(len: Term, element: impl Fn(Term) -> Fallible<Value> + 'static) -> Self {
        Self { len, element: Rc::new(element) }
    }

    pub fn at(&self, index: Term) -> Fallible<Value> {
        (self.element)(index)
    }

    pub fn slice(self, start: Term, len: Term) -> Self {
        Self::new(len, move |index| self.at(start.plus(index)))
    }
}

impl Value {
    pub fn unit() -> Self {
        Self::tuple([])
    }

    pub fn tuple(parts: impl IntoIterator<Item = Self>) -> Self {
        let fields = parts.into_iter().enumerate().map(|(number, part)| (number.to_string().into(), part));
        Self::Struct("".into(), fields.collect())
    }

    pub fn variant(of: &str, name: &str, fields: Vec<Self>) -> Self {
        Self::Enum(
            of.into(),
            [Variant { name: name.into(), is_it: true.into(), fields: Self::tuple(fields) }].into(),
        )
    }

    /// `condition.then_some(self)`.
    pub fn some_if(self, condition: Term) -> Fallible<Self> {
        Self::variant("Option", "Some", vec![self]).merged(condition, Self::variant("Option", "None", vec![]))
    }

    /// Whether an option is `Some`, and what it then holds.
    pub fn as_option(&self) -> Fallible<(Term, Self)> {
        match self {
            Self::Enum(name, variants) if &**name == "Option" => {
                match variants.iter().find(|variant| &*variant.name == "Some") {
                    Some(some) => Ok((some.is_it, some.fields.field("0")?)),
                    None => Ok((false.into(), Self::Unset)),
                }
            }
            _ => refuse("something else where an `Option` should be"),
        }
    }

    pub fn truth(&self) -> Fallible<Term> {
        if let Self::Bool(term) = self { Ok(*term) } else { refuse("something else where a Bool should be") }
    }

    pub fn integer(&self) -> Fallible<Term> {
        match self {
            Self::Integer(term, _) => Ok(*term),
            _ => refuse("something else where an integer should be"),
        }
    }

    pub fn array(self) -> Fallible<Array> {
        if let Self::Array(array) = self {
            Ok(array)
        } else {
            refuse("something else where a slice should be")
        }
    }

    pub fn field(&self, name: &str) -> Fallible<Self> {
        let fields = if let Self::Struct(_, fields) = self { &fields[..] } else { &[] };
        match fields.iter().find(|(own, _)| &**own == name) {
            Some((_, value)) => Ok(value.clone()),
            None => refuse(format!("the field `{name}` of this type")),
        }
    }

    /// This struct, with `change` applied to one field.
    pub fn with_field(self, name: &str, change: impl FnOnce(Self) -> Fallible<Self>) -> Fallible<Self> {
        let changed = change(self.field(name)?)?;
        self.map_fields(|own, value| Ok(if &**own == name { changed.clone() } else { value.clone() }))
    }

    fn map_fields(&self, map: impl Fn(&Name, &Self) -> Fallible<Self>) -> Fallible<Self> {
        let Self::Struct(name, fields) = self else { return refuse("the fields of this type") };
        let fields = fields.iter().map(|(field, value)| Ok((field.clone(), map(field, value)?)));
        Ok(Self::Struct(name.clone(), fields.collect::<Fallible<_>>()?))
    }

    /// The name under which its methods are listed.
    pub fn type_name(&self) -> Name {
        match self {
            Self::Bool(_) => "bool".into(),
            Self::Integer(_, ty) => ty.name().into(),
            Self::Struct(name, _) | Self::Enum(name, _) => name.clone(),
            Self::Array(_) => "Slice".into(),
            _ => "".into(),
        }
    }

    /// `if condition { self } else { other }`.
    pub fn merged(self, condition: Term, other: Self) -> Fallible<Self> {
        Ok(match (self, other) {
            (Self::Unset, only) | (only, Self::Unset) => only,
            (Self::Integer(then, ty), Self::Integer(otherwise, other_ty)) => {
                Self::Integer(condition.choose(then, otherwise), ty.common(other_ty))
            }
            (then, _) if condition.known_truth() == Some(true) => then,
            (_, otherwise) if condition.known_truth() == Some(false) => otherwise,
            (Self::Bool(then), Self::Bool(otherwise)) => Self::Bool(condition.choose(then, otherwise)),
            (then @ Self::Struct(..), otherwise) if then.type_name() == otherwise.type_name() => {
                then.map_fields(|name, value| value.clone().merged(condition, otherwise.field(name)?))?
            }
            (Self::Enum(name, then), Self::Enum(other_name, otherwise)) if name == other_name => {
                Self::Enum(name, merged_variants(condition, &then, &otherwise)?)
            }
            (Self::Array(then), Self::Array(otherwise)) => {
                let len = condition.choose(then.len, otherwise.len);
                Self::Array(Array::new(len, move |index| {
                    then.at(index)?.merged(condition, otherwise.at(index)?)
                }))
            }
            (Self::Reference(then), Self::Reference(otherwise)) => {
                Self::Reference(Place::Either(condition, Rc::new([then, otherwise])))
            }
            _ => return refuse("a choice between values of these types"),
        })
    }

    /// Any value of the same type. Each leaf is a function of the `indices` of the arrays around it.
    pub fn unknown_like(&self, name: &str, indices: &[Term]) -> Fallible<Self> {
        Ok(match self.clone() {
            Self::Bool(_) => Self::Bool(Term::apply(name, Sort::Bool, indices)),
            Self::Integer(_, ty) => Self::Integer(Term::apply(name, ty.sort()?, indices), ty),
            Self::Struct(..) => {
                self.map_fields(|field, value| value.unknown_like(&format!("{name}.{field}"), indices))?
            }
            Self::Array(array) => {
                let name = name.to_owned();
                let outer = indices.to_vec();
                let like = array.at(Term::number(0))?;
                Self::Array(Array::new(array.len, move |index| {
                    like.unknown_like(&name, &[&outer, &[index][..]].concat())
                }))
            }
            _ => return refuse("an unknown value of this type"),
        })
    }

    /// Whether all leaves are equal, as a derived `PartialEq` has it.
    pub fn equals(&self, other: &Self) -> Fallible<Term> {
        match (self, other) {
            (Self::Bool(left), Self::Bool(right)) => Ok(left.equals(*right)),
            (Self::Integer(left, ty), Self::Integer(right, other)) => {
                Ok(ty.common(*other).equal(*left, *right))
            }
            (Self::Struct(name, fields), Self::Struct(other_name, _)) if name == other_name => {
                fields.iter().try_fold(true.into(), |all: Term, (name, value)| {
                    Ok(all.and(value.equals(&other.field(name)?)?))
                })
            }
            _ => refuse("`==` on these types"),
        }
    }

    /// Whether it is less, as a derived `PartialOrd` has it.
    pub fn below(&self, other: &Self) -> Fallible<Term> {
        match (self, other) {
            (Self::Integer(left, _), Self::Integer(right, _)) => Ok(left.below(*right)),
            (Self::Struct(name, fields), Self::Struct(other_name, _)) if name == other_name => {
                fields.iter().rev().try_fold(false.into(), |later: Term, (name, value)| {
                    let other = other.field(name)?;
                    Ok(value.below(&other)?.or(value.equals(&other)?.and(later)))
                })
            }
            _ => refuse("`<` on these types"),
        }
    }
}

fn merged_variants(condition: Term, then: &[Variant], otherwise: &[Variant]) -> Fallible<Rc<[Variant]>> {
    let mut names = Vec::from_iter(then.iter().chain(otherwise).map(|variant| variant.name.clone()));
    names.sort();
    names.dedup();
    let merged = names.into_iter().map(|name| {
        let [then, otherwise] = [then, otherwise].map(|variants| {
            let missing = Variant { name: name.clone(), is_it: false.into(), fields: Value::Unset };
            variants.iter().find(|variant| variant.name == name).cloned().unwrap_or(missing)
        });
        let fields = then.fields.merged(condition, otherwise.fields)?;
        Ok(Variant { name, is_it: condition.choose(then.is_it, otherwise.is_it), fields })
    });
    merged.collect()
}
