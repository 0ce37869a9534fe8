//! Rust's types in Viper. A struct is an immutable value, and an integer an `Int` within its type's range.

use super::table::PLACE;
use super::writer::{ViperExpr, ViperType, ViperWriter};
use crate::ir::{IntType, Type};
use crate::prove::rust::{Fallible, InstanceTy, Ty, reject};

pub fn in_range(value: &str, ty: IntType) -> String {
    format!("({} <= {value} && {value} <= {})", ty.least(), ty.greatest())
}

impl ViperWriter<'_> {
    pub fn scalar_sort(&mut self, ty: Type) -> Fallible<String> {
        match ty {
            Type::Bool => Ok("Bool".into()),
            Type::Int(_) => Ok("Int".into()),
            _ => self.declared(format!("Lola{ty}"), |_, name| Ok(format!("domain {name} {{}}"))),
        }
    }

    pub fn sort(&mut self, shape: &ViperType, line: usize) -> Fallible<String> {
        let name = match shape {
            ViperType::Integer | ViperType::Of(Ty::Wide | Ty::Pane(_) | Ty::Samples(_)) => {
                return Ok("Int".into());
            }
            ViperType::Of(Ty::Window(_)) => "Window$".into(),
            ViperType::Of(Ty::Scalar(ty)) => return self.scalar_sort(*ty),
            ViperType::Of(Ty::Ring(ty, _)) => return self.ring_sort(*ty),
            ViperType::Of(Ty::Trace(element)) => return self.trace_sort(element, line),
            ViperType::Of(Ty::Option(ty)) => {
                let value = self.sort(&ViperType::Of((**ty).clone()), line)?;
                let declaration =
                    |name: &str| format!("adt {name} {{ {name}$none() {name}$some({name}$value: {value}) }}");
                return self.declared(format!("Option${value}"), |_, name| Ok(declaration(name)));
            }
            ViperType::Of(Ty::Checked(ty)) => format!("Checked${}", self.scalar_sort(*ty)?),
            ViperType::Of(Ty::Flags(count) | Ty::FaultSet(count)) => format!("Flags${count}"),
            ViperType::Of(Ty::Struct(name)) => format!("Struct${}", name.replace("::", "$")),
            ViperType::Of(Ty::Unit) => "Unit$".into(),
            ViperType::Of(Ty::Instance(InstanceTy::List(item, _))) => return self.list_sort(item, line),
            ViperType::Of(Ty::Instance(InstanceTy::Place)) => {
                return self.declared("Place".into(), |_, _| Ok(PLACE.into()));
            }
            ViperType::Of(Ty::Instance(InstanceTy::Moment)) => "Moment".into(),
            ViperType::Of(Ty::Instance(InstanceTy::Table(table))) => format!("Table${}", table.instance),
            ViperType::Map(table, value) => return self.map_sort(table, value, line),
            ViperType::Of(Ty::Tuple(parts)) => {
                let sorts = parts.iter().map(|part| self.sort(&ViperType::Of(part.clone()), line));
                format!("Tuple{}${}", parts.len(), sorts.collect::<Fallible<Vec<_>>>()?.join("$"))
            }
            ViperType::Of(Ty::Array(element, length)) => {
                format!("Array{length}${}", self.sort(&ViperType::Of((**element).clone()), line)?)
            }
            ViperType::Pair(parts) => {
                format!("Pair${}${}", self.sort(&parts[0], line)?, self.sort(&parts[1], line)?)
            }
        };
        self.declared(name, |writer, name| {
            let fields = writer.fields(shape, line)?.into_iter();
            let fields =
                fields.map(|(field, shape)| Ok(format!("{name}${field}: {}", writer.sort(&shape, line)?)));
            let fields = fields.collect::<Fallible<Vec<_>>>()?.join(", ");
            let functions = match shape {
                ViperType::Of(Ty::Instance(InstanceTy::Moment)) => writer.moment_functions(),
                ViperType::Of(Ty::Instance(InstanceTy::Table(table))) => {
                    writer.table_functions(table, name, line)?
                }
                _ => String::new(),
            };
            Ok(format!("adt {name} {{ new${name}({fields}) }}\n{functions}"))
        })
    }

    /// The fields of a type that is a record in Viper.
    pub fn fields(&self, shape: &ViperType, line: usize) -> Fallible<Vec<(String, ViperType)>> {
        let scalar = |ty| ViperType::Of(Ty::Scalar(ty));
        Ok(match shape {
            ViperType::Of(Ty::Checked(ty)) => {
                vec![("value".into(), scalar(*ty)), ("fault".into(), scalar(Type::Bool))]
            }
            ViperType::Of(Ty::Flags(count) | Ty::FaultSet(count)) => {
                (0..*count).map(|at| (at.to_string(), scalar(Type::Bool))).collect()
            }
            ViperType::Of(Ty::Struct(name)) if self.program.structs.contains_key(name) => {
                self.program.structs[name]
                    .fields
                    .iter()
                    .map(|(field, ty)| (field.clone(), ViperType::Of(ty.clone())))
                    .collect()
            }
            ViperType::Of(Ty::Window(_)) => {
                ["samples", "closed"].map(|field| (field.into(), ViperType::Integer)).into()
            }
            ViperType::Of(Ty::Instance(InstanceTy::Moment)) => {
                ["nanos", "part"].map(|field| (field.into(), scalar(Type::Int(IntType::UInt64)))).into()
            }
            ViperType::Of(Ty::Instance(InstanceTy::Table(table))) => table.fields(),
            ViperType::Of(Ty::Unit) => Vec::new(),
            ViperType::Of(Ty::Tuple(parts)) => parts
                .iter()
                .enumerate()
                .map(|(at, part)| (at.to_string(), ViperType::Of(part.clone())))
                .collect(),
            ViperType::Of(Ty::Array(element, length)) => {
                (0..*length).map(|at| (at.to_string(), ViperType::Of((**element).clone()))).collect()
            }
            ViperType::Pair(parts) => {
                parts.iter().enumerate().map(|(at, part)| (at.to_string(), part.clone())).collect()
            }
            _ => return reject(line, "a field of a value that has none"),
        })
    }

    pub fn record(&mut self, ty: ViperType, fields: &[String], line: usize) -> Fallible<ViperExpr> {
        Ok(ViperExpr {
            text: format!("new${}({})", self.sort(&ty, line)?, fields.join(", ")),
            ty,
            known: None,
        })
    }

    pub fn field(&mut self, base: &ViperExpr, field: &str, line: usize) -> Fallible<ViperExpr> {
        let Some((_, ty)) = self.fields(&base.ty, line)?.into_iter().find(|(name, _)| name == field) else {
            return reject(line, format!("the field `{field}` of a value that has none"));
        };
        let text = format!("({}).{}${field}", base.text, self.sort(&base.ty, line)?);
        Ok(ViperExpr { text, ty, known: base.known.filter(|_| field == "value") })
    }

    /// `base` with `value` at the end of `route`.
    pub fn updated(
        &mut self,
        base: &ViperExpr,
        route: &[String],
        value: &str,
        line: usize,
    ) -> Fallible<String> {
        let Some((first, rest)) = route.split_first() else { return Ok(value.into()) };
        let fields = self.fields(&base.ty, line)?.into_iter().map(|(name, _)| {
            let field = self.field(base, &name, line)?;
            if name == *first { self.updated(&field, rest, value, line) } else { Ok(field.text) }
        });
        let fields = fields.collect::<Fallible<Vec<_>>>()?;
        Ok(self.record(base.ty.clone(), &fields, line)?.text)
    }

    /// The condition that every integer in `value` lies in its type's range.
    pub fn well_typed(&mut self, value: &ViperExpr, line: usize) -> Fallible<String> {
        let text = &value.text;
        Ok(match &value.ty {
            ViperType::Of(Ty::Scalar(Type::Int(ty))) => in_range(text, *ty),
            ViperType::Of(Ty::Option(ty)) => {
                let sort = self.sort(&value.ty, line)?;
                match self
                    .well_typed(&ViperExpr::new(format!("({text}).{sort}$value"), (**ty).clone()), line)?
                {
                    holds if holds == "true" => holds,
                    holds => format!("({text} != {sort}$none() ==> {holds})"),
                }
            }
            // Tuples or arrays of different integer types have one sort, and so cannot share a function.
            ViperType::Of(Ty::Tuple(_) | Ty::Array(..)) => {
                let each = self.fields(&value.ty, line)?.into_iter().map(|(at, _)| {
                    let part = self.field(value, &at, line)?;
                    self.well_typed(&part, line)
                });
                format!("({})", each.collect::<Fallible<Vec<_>>>()?.join(" && "))
            }
            ViperType::Of(Ty::Ring(ty @ Type::Int(int), _)) => {
                let element = format!("{}$get({text}, age)", self.ring_sort(*ty)?);
                format!("(forall age: Int :: {{ {element} }} 1 <= age ==> {})", in_range(&element, *int))
            }
            ViperType::Of(Ty::Instance(InstanceTy::Table(table))) => self.is_table(table, value, line)?,
            ViperType::Of(Ty::Struct(_) | Ty::Checked(_) | Ty::Instance(InstanceTy::Moment)) => {
                let sort = self.sort(&value.ty, line)?;
                let name = if let ViperType::Of(Ty::Checked(ty)) = value.ty {
                    format!("typed$Checked${ty}")
                } else {
                    format!("typed${sort}")
                };
                let function = self.declared(name, |writer, name| {
                    let whole = ViperExpr { text: "whole".into(), ..value.clone() };
                    let parts = writer.fields(&whole.ty, line)?.into_iter().map(|(field, _)| {
                        let part = writer.field(&whole, &field, line)?;
                        writer.well_typed(&part, line)
                    });
                    let parts =
                        parts.collect::<Fallible<Vec<_>>>()?.into_iter().filter(|part| part != "true");
                    let body = parts.fold("true".to_owned(), |all, part| format!("{all} && {part}"));
                    Ok(format!("function {name}(whole: {sort}): Bool decreases {{ {body} }}"))
                })?;
                format!("{function}({text})")
            }
            _ => "true".into(),
        })
    }
}
