//! Expressions without effects.

use super::container::changes_container;
use super::function::viper_name;
use super::window::NOTHING;
use super::{Shape, Translator, Typed};
use crate::ir::{IntType, Type, UnaryOp, Value};
use crate::prove::rust::{Block, Callee, Constant, Expr, ExprKind, Function, Read, Statement, Ty, unclear};

impl<'a> Translator<'a> {
    /// `expected` gives a type to `None` and to the constructors of containers.
    pub fn expr(&mut self, expr: &Expr, expected: Option<&Shape>) -> Read<Typed> {
        let line = expr.line;
        match &expr.kind {
            ExprKind::Literal(value) => self.literal(*value),
            ExprKind::Number(number) => {
                Ok(Typed { text: number.to_string(), ty: Shape::Integer, known: None })
            }
            ExprKind::Wide(number) => Ok(Typed::new(number.to_string(), Ty::Wide)),
            ExprKind::CheckedZero(ty) => {
                self.record(Shape::Of(Ty::Checked(*ty)), &["0".into(), "false".into()], line)
            }
            ExprKind::Name(name) => self.named(name, line),
            ExprKind::Field(base, field) => {
                self.expr(base, None).and_then(|base| self.field(&base, field, line))
            }
            ExprKind::Index(base, index) => {
                self.expr(base, None).and_then(|base| self.field(&base, &index.to_string(), line))
            }
            ExprKind::Not(operand)
            | ExprKind::Negate(operand)
            | ExprKind::Widen(operand)
            | ExprKind::As(operand, _) => {
                let operand = self.expr(operand, None)?;
                match (&expr.kind, operand.scalar_type()) {
                    (ExprKind::Not(_), Some(Type::Bool)) => {
                        self.unary(UnaryOp::Not, &operand, Type::Bool, line)
                    }
                    (ExprKind::Not(_), Some(ty @ Type::Int(_))) => {
                        self.unary(UnaryOp::BitNot, &operand, ty, line)
                    }
                    (ExprKind::Negate(_), Some(ty)) if ty.is_float() => {
                        self.unary(UnaryOp::Neg, &operand, ty, line)
                    }
                    (ExprKind::Widen(_), Some(Type::Int(_))) => self.widened(operand, line),
                    (ExprKind::As(_, to @ Type::Int(_)), Some(Type::Bool)) => {
                        self.unary(UnaryOp::FromBool, &operand, *to, line)
                    }
                    _ => unclear(line, "this operator or cast on this type"),
                }
            }
            ExprKind::Binary(op, operands) => {
                let (a, b) = (self.expr(&operands[0], None)?, self.expr(&operands[1], None)?);
                self.native(*op, &a, &b, line)
            }
            ExprKind::If(condition, branches) => {
                let condition = self.expr(condition, None)?;
                let (then, otherwise) = (
                    self.pure_block(&branches[0], expected, line)?,
                    self.pure_block(&branches[1], expected, line)?,
                );
                Ok(choice(
                    format!("({} ? {} : {})", condition.text, then.text, otherwise.text),
                    &condition,
                    then,
                    otherwise,
                ))
            }
            ExprKind::Call(callee, arguments) => self.call(callee, arguments, expected, line),
            ExprKind::Method(name, arguments) => {
                let arguments = self.each(arguments)?;
                match self.method_of(&arguments[0], name, line)? {
                    Some(function) => self.pure_call(function, &arguments, line),
                    None if changes_container(name) => unclear(line, "an effect inside an expression"),
                    None => self.container_method(name, &arguments, line),
                }
            }
            ExprKind::Struct(name, fields) => self.construct(name, fields, line),
            ExprKind::Flags(flags) => {
                let flags: Vec<String> = self.each(flags)?.into_iter().map(|flag| flag.text).collect();
                self.record(Shape::Of(Ty::Flags(flags.len())), &flags, line)
            }
            ExprKind::Tuple(parts) => {
                let (texts, shapes): (Vec<_>, Vec<_>) =
                    self.each(parts)?.into_iter().map(|part| (part.text, part.ty)).unzip();
                let types =
                    shapes.into_iter().map(|shape| if let Shape::Of(ty) = shape { Some(ty) } else { None });
                let Some(ty) = types.collect::<Option<_>>().and_then(Ty::tuple) else {
                    return unclear(line, "a tuple of these types");
                };
                self.record(Shape::Of(ty), &texts, line)
            }
            ExprKind::Old(earlier) => {
                let Some(at_entry) = self.at_entry.clone() else {
                    return unclear(line, "`old` outside `ensures`");
                };
                let present = std::mem::replace(&mut self.scope, at_entry);
                let value = self.expr(earlier, expected);
                self.scope = present;
                value
            }
            ExprKind::Block(_) => unclear(line, "a block as a value"),
            ExprKind::Join(tasks) => {
                let (a, b) = (self.expr(&tasks[0], None)?, self.expr(&tasks[1], None)?);
                self.record(Shape::Pair(Box::new([a.ty, b.ty])), &[a.text, b.text], line)
            }
        }
    }

    pub fn each(&mut self, exprs: &[Expr]) -> Read<Vec<Typed>> {
        exprs.iter().map(|expr| self.expr(expr, None)).collect()
    }

    pub fn named(&mut self, name: &str, line: usize) -> Read<Typed> {
        match (self.scope.iter().rfind(|(variable, _)| variable == name), self.program.constants.get(name)) {
            (Some((_, value)), None) => Ok(value.clone()),
            (None, Some(&Constant::Counter(constant))) => {
                self.literal(Value::Int(IntType::UInt64, constant.into()))
            }
            (None, Some(Constant::Wide(constant))) => Ok(Typed::new(constant.to_string(), Ty::Wide)),
            _ => unclear(line, format!("the name `{name}`")),
        }
    }

    /// Gives a Rust variable a Viper name that nothing else has.
    pub fn bind(&mut self, name: &str, value: &Typed) -> Typed {
        self.variables += 1;
        let variable = Typed { text: format!("v{}${name}", self.variables), ..value.clone() };
        self.scope.push((name.to_owned(), variable.clone()));
        variable
    }

    /// A block as nested `let`s. It may assign only to its own variables, each time under a new name.
    pub fn pure_block(&mut self, block: &Block, expected: Option<&Shape>, line: usize) -> Read<Typed> {
        let outer = self.scope.len();
        let mut bindings = String::new();
        for statement in &block.statements {
            let (name, route, value) = match statement {
                Statement::Let { name, value, .. } => (name, &[][..], value),
                Statement::Assign(place, value)
                    if self.scope[outer..].iter().any(|(name, _)| *name == place.variable) =>
                {
                    (&place.variable, place.fields.as_slice(), value)
                }
                _ => return unclear(line, "an effect inside an expression"),
            };
            let mut value = self.expr(value, None)?;
            if !route.is_empty() {
                let whole = self.named(name, line)?;
                value = Typed {
                    text: self.updated(&whole, route, &value.text, line)?,
                    ty: whole.ty,
                    known: None,
                };
            }
            bindings += &format!("let {} == ({}) in ", self.bind(name, &value).text, value.text);
        }
        let Some(result) = &block.result else { return unclear(line, "an expression without a value") };
        let result = self.expr(result, expected)?;
        self.scope.truncate(outer);
        Ok(Typed { text: format!("({bindings}{})", result.text), ..result })
    }

    /// `None` if the receiver is not one of the file's structs.
    pub fn method_of(&self, receiver: &Typed, name: &str, line: usize) -> Read<Option<&'a Function>> {
        let Shape::Of(Ty::Struct(owner)) = &receiver.ty else { return Ok(None) };
        self.program.function(&format!("{owner}::{name}"), line).map(Some)
    }

    fn pure_call(&mut self, function: &Function, arguments: &[Typed], line: usize) -> Read<Typed> {
        if !function.is_pure {
            return unclear(
                line,
                format!("a call of `{}`, which is not pure, inside an expression", function.path),
            );
        }
        if let Some(stream) = self.subjects.of_function(function) {
            self.stream.get_or_insert(stream);
            self.evaluated_at
                .extend(function.owner.is_none().then(|| ((self.function.clone(), stream), function.line)));
        }
        Ok(Typed::new(invocation(function, arguments), function.result.clone()))
    }

    fn call(
        &mut self,
        callee: &Callee,
        written: &[Expr],
        expected: Option<&Shape>,
        line: usize,
    ) -> Read<Typed> {
        if let (Callee::Same, [a, b]) = (callee, written) {
            let a = self.expr(a, None)?;
            let b = self.expr(b, Some(&a.ty))?;
            return Ok(Typed::new(format!("({} == {})", a.text, b.text), Ty::Scalar(Type::Bool)));
        }
        let arguments = self.each(written)?;
        let (constructor, ty) = match (callee, arguments.as_slice(), expected) {
            (Callee::Function(path), ..) => {
                return self.pure_call(self.program.function(path, line)?, &arguments, line);
            }
            (Callee::Core(core), ..) => return self.core_call(*core, &arguments, line),
            (Callee::Select, [condition, then, otherwise], _) => {
                let sort = self.sort(&then.ty, line)?;
                let declaration = |name: &str| {
                    format!(
                        "function {name}(c: Bool, a: {sort}, b: {sort}): {sort} decreases {{ c ? a : b }}"
                    )
                };
                let name = self.declared(format!("select${sort}"), |_, name| Ok(declaration(name)))?;
                let text = format!("{name}({}, {}, {})", condition.text, then.text, otherwise.text);
                return Ok(choice(text, condition, then.clone(), otherwise.clone()));
            }
            (Callee::NewFaultSet, [], Some(set @ Shape::Of(Ty::FaultSet(count)))) => {
                return self.record(set.clone(), &vec!["false".into(); *count], line);
            }
            (Callee::NewWindow, [], Some(window @ Shape::Of(Ty::Window(_)))) => {
                return self.record(window.clone(), &[NOTHING.into(), "0".into()], line);
            }
            (Callee::NewSamples, [], Some(Shape::Of(ty @ Ty::Samples(_))))
            | (Callee::EmptyPane, [], Some(Shape::Of(ty @ Ty::Pane(_)))) => {
                return Ok(Typed::new(NOTHING.into(), ty.clone()));
            }
            (Callee::Some, [Typed { ty: Shape::Of(ty), .. }], _) if ty.is_value() => {
                ("some", Ty::Option(Box::new(ty.clone())))
            }
            (Callee::None, [], Some(Shape::Of(ty @ Ty::Option(_)))) => ("none", ty.clone()),
            (Callee::NewRing, [_], Some(Shape::Of(ty @ Ty::Ring(..))))
            | (Callee::NewTrace, [], Some(Shape::Of(ty @ Ty::Trace(_)))) => ("new", ty.clone()),
            _ => return unclear(line, "a call with these arguments"),
        };
        let sort = self.sort(&Shape::Of(ty.clone()), line)?;
        Ok(Typed::new(
            format!("{sort}${constructor}({})", arguments.first().map_or("", |only| &only.text)),
            ty,
        ))
    }

    fn construct(&mut self, name: &str, written: &[(String, Expr)], line: usize) -> Read<Typed> {
        let known_value = written
            .iter()
            .find(|(field, _)| name == "Checked" && field == "value")
            .map(|(_, value)| self.expr(value, None))
            .transpose()?;
        let ty = Shape::Of(
            known_value
                .as_ref()
                .and_then(Typed::scalar_type)
                .map_or_else(|| Ty::Struct(name.into()), Ty::Checked),
        );
        let fields = self.fields(&ty, line)?.into_iter().map(|(field, shape)| {
            match (&known_value, written.iter().find(|(given, _)| *given == field)) {
                (Some(value), _) if field == "value" => Ok(value.text.clone()),
                (_, Some((_, value))) => Ok(self.expr(value, Some(&shape))?.text),
                _ => unclear(line, format!("this `{name} {{ .. }}`")),
            }
        });
        let fields = fields.collect::<Read<Vec<_>>>()?;
        Ok(Typed { known: known_value.and_then(|value| value.known), ..self.record(ty, &fields, line)? })
    }
}

pub fn invocation(function: &Function, arguments: &[Typed]) -> String {
    let arguments: Vec<&str> = arguments.iter().map(|argument| argument.text.as_str()).collect();
    format!("{}({})", viper_name(function), arguments.join(", "))
}

fn choice(text: String, condition: &Typed, then: Typed, otherwise: Typed) -> Typed {
    let known = match condition.known_value() {
        Some(Value::Bool(true)) => then.known,
        Some(_) => otherwise.known,
        None => then.known.filter(|_| then.known_value() == otherwise.known_value()),
    };
    Typed { text, ty: if then.ty == Shape::Integer { otherwise.ty } else { then.ty }, known }
}
