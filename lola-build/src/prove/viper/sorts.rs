//! Rust's types in Viper. A struct is an immutable value, and an integer an `Int` within its type's range.

use super::{Shape, Translator, Typed};
use crate::ir::{IntType, Type};
use crate::prove::rust::{Read, Ty, unclear};

pub fn in_range(value: &str, ty: IntType) -> String {
    format!("({} <= {value} && {value} <= {})", ty.least(), ty.greatest())
}

impl Translator<'_> {
    pub fn scalar_sort(&mut self, ty: Type) -> Read<String> {
        match ty {
            Type::Bool => Ok("Bool".into()),
            Type::Int(_) => Ok("Int".into()),
            _ => self.declared(format!("Lola{ty}"), |_, name| Ok(format!("domain {name} {{}}"))),
        }
    }

    pub fn sort(&mut self, shape: &Shape, line: usize) -> Read<String> {
        let name = match shape {
            Shape::Integer | Shape::Of(Ty::Wide | Ty::Pane(_) | Ty::Samples(_)) => return Ok("Int".into()),
            Shape::Of(Ty::Window(_)) => "Window$".into(),
            Shape::Of(Ty::Scalar(ty)) => return self.scalar_sort(*ty),
            Shape::Of(Ty::Ring(ty, _)) => return self.ring_sort(*ty),
            Shape::Of(Ty::Trace(element)) => return self.trace_sort(element, line),
            Shape::Of(Ty::Option(ty)) => {
                let value = self.sort(&Shape::Of((**ty).clone()), line)?;
                let declaration =
                    |name: &str| format!("adt {name} {{ {name}$none() {name}$some({name}$value: {value}) }}");
                return self.declared(format!("Option${value}"), |_, name| Ok(declaration(name)));
            }
            Shape::Of(Ty::Checked(ty)) => format!("Checked${}", self.scalar_sort(*ty)?),
            Shape::Of(Ty::Flags(count) | Ty::FaultSet(count)) => format!("Flags${count}"),
            Shape::Of(Ty::Struct(name)) => format!("Struct${name}"),
            Shape::Of(Ty::Unit) => "Unit$".into(),
            Shape::Of(Ty::Instance(_)) => return unclear(line, "a type of instances"),
            Shape::Of(Ty::Tuple(parts)) => {
                let sorts = parts.iter().map(|part| self.sort(&Shape::Of(part.clone()), line));
                format!("Tuple{}${}", parts.len(), sorts.collect::<Read<Vec<_>>>()?.join("$"))
            }
            Shape::Pair(parts) => {
                format!("Pair${}${}", self.sort(&parts[0], line)?, self.sort(&parts[1], line)?)
            }
        };
        self.declared(name, |translator, name| {
            let fields = translator.fields(shape, line)?.into_iter();
            let fields = fields
                .map(|(field, shape)| Ok(format!("{name}${field}: {}", translator.sort(&shape, line)?)));
            Ok(format!("adt {name} {{ new${name}({}) }}", fields.collect::<Read<Vec<_>>>()?.join(", ")))
        })
    }

    /// The fields of a type that is a record in Viper.
    pub fn fields(&self, shape: &Shape, line: usize) -> Read<Vec<(String, Shape)>> {
        let scalar = |ty| Shape::Of(Ty::Scalar(ty));
        Ok(match shape {
            Shape::Of(Ty::Checked(ty)) => {
                vec![("value".into(), scalar(*ty)), ("fault".into(), scalar(Type::Bool))]
            }
            Shape::Of(Ty::Flags(count) | Ty::FaultSet(count)) => {
                (0..*count).map(|at| (at.to_string(), scalar(Type::Bool))).collect()
            }
            Shape::Of(Ty::Struct(name)) if self.program.structs.contains_key(name) => self.program.structs
                [name]
                .fields
                .iter()
                .map(|(field, ty)| (field.clone(), Shape::Of(ty.clone())))
                .collect(),
            Shape::Of(Ty::Window(_)) => {
                ["samples", "closed"].map(|field| (field.into(), Shape::Integer)).into()
            }
            Shape::Of(Ty::Unit) => Vec::new(),
            Shape::Of(Ty::Tuple(parts)) => {
                parts.iter().enumerate().map(|(at, part)| (at.to_string(), Shape::Of(part.clone()))).collect()
            }
            Shape::Pair(parts) => {
                parts.iter().enumerate().map(|(at, part)| (at.to_string(), part.clone())).collect()
            }
            _ => return unclear(line, "a field of a value that has none"),
        })
    }

    pub fn record(&mut self, ty: Shape, fields: &[String], line: usize) -> Read<Typed> {
        Ok(Typed { text: format!("new${}({})", self.sort(&ty, line)?, fields.join(", ")), ty, known: None })
    }

    pub fn field(&mut self, base: &Typed, field: &str, line: usize) -> Read<Typed> {
        let Some((_, ty)) = self.fields(&base.ty, line)?.into_iter().find(|(name, _)| name == field) else {
            return unclear(line, format!("the field `{field}` of a value that has none"));
        };
        let text = format!("({}).{}${field}", base.text, self.sort(&base.ty, line)?);
        Ok(Typed { text, ty, known: base.known.filter(|_| field == "value") })
    }

    /// `base` with `value` at the end of `route`.
    pub fn updated(&mut self, base: &Typed, route: &[String], value: &str, line: usize) -> Read<String> {
        let Some((first, rest)) = route.split_first() else { return Ok(value.into()) };
        let fields = self.fields(&base.ty, line)?.into_iter().map(|(name, _)| {
            let field = self.field(base, &name, line)?;
            if name == *first { self.updated(&field, rest, value, line) } else { Ok(field.text) }
        });
        let fields = fields.collect::<Read<Vec<_>>>()?;
        Ok(self.record(base.ty.clone(), &fields, line)?.text)
    }

    /// That every integer in working memory, an input or a counter lies in its type's range.
    pub fn well_typed(&mut self, value: &Typed, line: usize) -> Read<String> {
        let text = &value.text;
        Ok(match &value.ty {
            Shape::Of(Ty::Scalar(Type::Int(ty))) => in_range(text, *ty),
            Shape::Of(Ty::Option(ty)) => {
                let sort = self.sort(&value.ty, line)?;
                match self.well_typed(&Typed::new(format!("({text}).{sort}$value"), (**ty).clone()), line)? {
                    holds if holds == "true" => holds,
                    holds => format!("({text} != {sort}$none() ==> {holds})"),
                }
            }
            // Tuples of different integer types have one sort, and so cannot share a function.
            Shape::Of(Ty::Tuple(parts)) => {
                let each = (0..parts.len()).map(|at| {
                    let part = self.field(value, &at.to_string(), line)?;
                    self.well_typed(&part, line)
                });
                format!("({})", each.collect::<Read<Vec<_>>>()?.join(" && "))
            }
            Shape::Of(Ty::Ring(ty @ Type::Int(int), _)) => {
                let element = format!("{}$get({text}, age)", self.ring_sort(*ty)?);
                format!("(forall age: Int :: {{ {element} }} 1 <= age ==> {})", in_range(&element, *int))
            }
            Shape::Of(Ty::Struct(_) | Ty::Checked(_)) => {
                let sort = self.sort(&value.ty, line)?;
                let name = if let Shape::Of(Ty::Checked(ty)) = value.ty {
                    format!("typed$Checked${ty}")
                } else {
                    format!("typed${sort}")
                };
                let function = self.declared(name, |translator, name| {
                    let whole = Typed { text: "whole".into(), ..value.clone() };
                    let parts = translator.fields(&whole.ty, line)?.into_iter().map(|(field, _)| {
                        let part = translator.field(&whole, &field, line)?;
                        translator.well_typed(&part, line)
                    });
                    let parts = parts.collect::<Read<Vec<_>>>()?.into_iter().filter(|part| part != "true");
                    let body = parts.fold("true".to_owned(), |all, part| format!("{all} && {part}"));
                    Ok(format!("function {name}(whole: {sort}): Bool decreases {{ {body} }}"))
                })?;
                format!("{function}({text})")
            }
            _ => "true".into(),
        })
    }
}
