//! Expressions without effects.

use super::container::changes_container;

use super::table::{MOMENT, PLACE_TYPE};
use super::window::NOTHING;
use super::writer::{ViperExpr, ViperType, ViperWriter};
use crate::ir::{IntType, Type, UnaryOp, Value};
use crate::prove::rust::{
    Block, Callee, ConstItem, Constructor, ENUM_NUMBER, Expr, ExprKind, Fallible, Function, InstanceTy,
    Lvalue, Quantified, Statement, Ty, reject, table_of_variable,
};

impl<'a> ViperWriter<'a> {
    /// Translates an expression. `expected` gives a type to `None` and to the constructors of containers.
    pub fn expr(&mut self, expr: &Expr, expected: Option<&ViperType>) -> Fallible<ViperExpr> {
        let line = expr.line;
        match &expr.kind {
            ExprKind::Literal(value) => self.literal(*value),
            ExprKind::Number(number) => {
                Ok(ViperExpr { text: number.to_string(), ty: ViperType::Integer, known: None })
            }
            ExprKind::Wide(number) => Ok(ViperExpr::new(number.to_string(), Ty::Wide)),
            ExprKind::CheckedZero(ty) => {
                self.record(ViperType::Of(Ty::Checked(*ty)), &["0".into(), "false".into()], line)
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
                    (ExprKind::As(_, to), None) => match self.field(&operand, ENUM_NUMBER, line)? {
                        number if number.scalar_type() == Some(*to) => Ok(number),
                        _ => reject(line, "a cast of an enum to another type than its number's"),
                    },
                    _ => reject(line, "this operator or cast on this type"),
                }
            }
            ExprKind::Binary(op, operands) => {
                let a = self.expr(&operands[0], None)?;
                let b = self.expr(&operands[1], None)?;
                self.native(*op, &a, &b, line)
            }
            ExprKind::If(condition, branches) => {
                let condition = self.expr(condition, None)?;
                let then = self.pure_block(&branches[0], expected, line)?;
                let otherwise = self.pure_block(&branches[1], expected, line)?;
                let text = format!("({} ? {} : {})", condition.text, then.text, otherwise.text);
                Ok(choice(text, &condition, then, otherwise))
            }
            ExprKind::IfSome(variable, option, branches) => self.if_some(variable, option, branches, line),
            ExprKind::Call(callee, arguments) => self.call(callee, arguments, expected, line),
            ExprKind::Method(name, arguments) => {
                let arguments = self.each(arguments)?;
                match self.method_of(&arguments[0], name, line)? {
                    Some(function) => self.pure_call(function, &arguments, line),
                    None if changes_container(name) => reject(line, "an effect inside an expression"),
                    None => self.container_method(name, &arguments, line),
                }
            }
            ExprKind::Struct(name, fields) => self.construct(name, fields, line),
            ExprKind::Variant(path, variant) => {
                let number = self.literal(self.program.variant(path, variant, line)?)?;
                self.record(ViperType::Of(Ty::Struct(path.clone())), &[number.text], line)
            }
            ExprKind::Array(elements) => self.array(elements, line),
            ExprKind::Tuple(parts) => {
                let (texts, shapes): (Vec<_>, Vec<_>) =
                    self.each(parts)?.into_iter().map(|part| (part.text, part.ty)).unzip();
                let types = shapes
                    .into_iter()
                    .map(|shape| if let ViperType::Of(ty) = shape { Some(ty) } else { None });
                let Some(ty) = types.collect::<Option<_>>().and_then(Ty::tuple) else {
                    return reject(line, "a tuple of these types");
                };
                self.record(ViperType::Of(ty), &texts, line)
            }
            ExprKind::Old(earlier) => {
                let Some(at_entry) = self.at_entry.clone() else {
                    return reject(line, "`old` outside `ensures`");
                };
                let present = std::mem::replace(&mut self.scope, at_entry);
                let value = self.expr(earlier, expected);
                self.scope = present;
                value
            }
            ExprKind::Block(block) => self.pure_block(block, expected, line),
            ExprKind::Quantified(quantified) => self.quantified(quantified, line),
            ExprKind::Join(tasks) => {
                let a = self.expr(&tasks[0], None)?;
                let b = self.expr(&tasks[1], None)?;
                self.record(ViperType::Pair(Box::new([a.ty, b.ty])), &[a.text, b.text], line)
            }
        }
    }

    fn quantified(&mut self, quantified: &Quantified, line: usize) -> Fallible<ViperExpr> {
        let outer = self.scope.len();
        let mut declarations = Vec::new();
        let mut triggers = Vec::new();
        let mut ranges = Vec::new();
        for (name, ty) in &quantified.variables {
            let variable =
                self.bind(name, &ViperExpr::new(String::new(), self.program.bound_type(ty).clone()));
            let sort = self.sort(&variable.ty, line)?;
            let tables = self.program.structs.get("Tables").into_iter().flat_map(|tables| &tables.fields);
            let trigger =
                match tables.into_iter().find(|(field, _)| Some(field.as_str()) == table_of_variable(name)) {
                    Some((_, Ty::Instance(InstanceTy::Table(table)))) => self.keys(table, line)?.1,
                    _ => self.trigger(&sort, &sort)?,
                };
            declarations.push(format!("{}: {sort}", variable.text));
            triggers.push(format!("{trigger}({})", variable.text));
            ranges.push(self.well_typed(&variable, line)?);
        }
        let condition = self.expr(&quantified.condition, None)?.text;
        self.scope.truncate(outer);
        let (quantifier, operator) =
            if quantified.is_universal { ("forall", "==>") } else { ("exists", "&&") };
        let guard = [triggers.clone(), ranges].concat().join(" && ");
        let declarations = declarations.join(", ");
        let triggers = triggers.join(", ");
        let text =
            format!("({quantifier} {declarations} :: {{ {triggers} }} {guard} {operator} {condition})");
        Ok(ViperExpr::new(text, Ty::Scalar(Type::Bool)))
    }

    fn array(&mut self, written: &[Expr], line: usize) -> Fallible<ViperExpr> {
        let elements = self.each(written)?;
        let element = match elements.first().map(|first| &first.ty) {
            None => Ty::Scalar(Type::Bool),
            Some(ViperType::Of(ty)) if ty.is_value() => ty.clone(),
            Some(_) => return reject(line, "an array of this type"),
        };
        let texts: Vec<String> = elements.into_iter().map(|element| element.text).collect();
        self.record(ViperType::Of(Ty::array(element, texts.len())), &texts, line)
    }

    fn if_some(
        &mut self,
        variable: &str,
        option: &Expr,
        [then, otherwise]: &[Block; 2],
        line: usize,
    ) -> Fallible<ViperExpr> {
        let option = self.expr(option, None)?;
        let ViperType::Of(Ty::Option(ty)) = &option.ty else { return reject(line, "`if let` on this type") };
        let sort = self.sort(&option.ty, line)?;
        let value = ViperExpr::new(format!("({}).{sort}$value", option.text), (**ty).clone());
        self.scope.push((variable.to_owned(), value));
        let then = self.pure_block(then, None, line)?;
        self.scope.pop();
        let otherwise = self.pure_block(otherwise, Some(&then.ty), line)?;
        let is_some = ViperExpr::new(format!("{} != {sort}$none()", option.text), Ty::Scalar(Type::Bool));
        let text = format!("({} ? {} : {})", is_some.text, then.text, otherwise.text);
        Ok(choice(text, &is_some, then, otherwise))
    }

    pub fn each(&mut self, exprs: &[Expr]) -> Fallible<Vec<ViperExpr>> {
        exprs.iter().map(|expr| self.expr(expr, None)).collect()
    }

    pub fn named(&mut self, name: &str, line: usize) -> Fallible<ViperExpr> {
        match (self.scope.iter().rfind(|(variable, _)| variable == name), self.program.constants.get(name)) {
            (Some((_, value)), None) => Ok(value.clone()),
            (None, Some(&ConstItem::Counter(constant))) => {
                self.literal(Value::Int(IntType::UInt64, constant.into()))
            }
            (None, Some(ConstItem::Wide(constant))) => Ok(ViperExpr::new(constant.to_string(), Ty::Wide)),
            _ => reject(line, format!("the name `{name}`")),
        }
    }

    /// Gives a Rust variable a Viper name that nothing else has.
    pub fn bind(&mut self, name: &str, value: &ViperExpr) -> ViperExpr {
        self.variables += 1;
        let variable = ViperExpr { text: format!("v{}${name}", self.variables), ..value.clone() };
        self.scope.push((name.to_owned(), variable.clone()));
        variable
    }

    /// A block as nested `let`s. It may assign only to its own variables, each time under a new name.
    pub fn pure_block(
        &mut self,
        block: &Block,
        expected: Option<&ViperType>,
        line: usize,
    ) -> Fallible<ViperExpr> {
        let outer = self.scope.len();
        let mut bindings = String::new();
        for statement in &block.statements {
            bindings += &match statement {
                Statement::Let { name, value, .. } => {
                    let value = self.expr(value, None)?;
                    self.binding(name, &value)
                }
                Statement::Expr(Expr { kind: ExprKind::If(condition, branches), .. }) => {
                    self.conditional_assignments(condition, branches, outer)?
                }
                _ => self.pure_assignment(statement, None, outer, line)?,
            };
        }
        let Some(result) = &block.result else { return reject(line, "an expression without a value") };
        let result = self.expr(result, expected)?;
        self.scope.truncate(outer);
        Ok(ViperExpr { text: format!("({bindings}{})", result.text), ..result })
    }

    fn binding(&mut self, name: &str, value: &ViperExpr) -> String {
        format!("let {} == ({}) in ", self.bind(name, value).text, value.text)
    }

    /// The `let`s for an `if` whose branches only assign.
    fn conditional_assignments(
        &mut self,
        condition: &Expr,
        branches: &[Block; 2],
        outer: usize,
    ) -> Fallible<String> {
        let line = condition.line;
        // It names the variables as they are now, so the assignments do not change it.
        let holds = self.expr(condition, None)?.text;
        let mut bindings = String::new();
        for (guard, branch) in [format!("({holds})"), format!("!({holds})")].iter().zip(branches) {
            if branch.result.is_some() {
                return reject(line, "an effect inside an expression");
            }
            for statement in &branch.statements {
                bindings += &self.pure_assignment(statement, Some(guard), outer, line)?;
            }
        }
        Ok(bindings)
    }

    /// The `let` for an assignment that happens where `guard` holds. Its variable must not be among the `outer` ones.
    fn pure_assignment(
        &mut self,
        statement: &Statement,
        guard: Option<&str>,
        outer: usize,
        line: usize,
    ) -> Fallible<String> {
        let is_own = |variable: &str| self.scope[outer..].iter().any(|(name, _)| name == variable);
        let (place, value) = match statement {
            Statement::Assign(place, value) if is_own(&place.variable) => (place, value),
            _ => return reject(line, "an effect inside an expression"),
        };
        let value = self.expr(value, None)?;
        let whole = self.named(&place.variable, line)?;
        let mut text = self.updated(&whole, &route(place), &value.text, line)?;
        if let Some(guard) = guard {
            text = format!("{guard} ? {text} : {}", whole.text);
        }
        Ok(self.binding(&place.variable, &ViperExpr { text, ty: whole.ty, known: None }))
    }

    /// The method that is called, or `None` if the receiver is not one of the file's structs.
    pub fn method_of(&self, receiver: &ViperExpr, name: &str, line: usize) -> Fallible<Option<&'a Function>> {
        let ViperType::Of(Ty::Struct(owner)) = &receiver.ty else { return Ok(None) };
        self.program.function(&format!("{owner}::{name}"), line).map(Some)
    }

    fn pure_call(
        &mut self,
        function: &Function,
        arguments: &[ViperExpr],
        line: usize,
    ) -> Fallible<ViperExpr> {
        if !function.is_pure {
            return reject(
                line,
                format!("a call of `{}`, which is not pure, inside an expression", function.path),
            );
        }
        if let Some(stream) = self.name_map.of_function(function) {
            self.stream.get_or_insert(stream);
            self.evaluated_at
                .extend(function.owner.is_none().then(|| ((self.function.clone(), stream), function.line)));
        }
        Ok(ViperExpr::new(invocation(function, arguments), function.result.clone()))
    }

    fn call(
        &mut self,
        callee: &Callee,
        written: &[Expr],
        expected: Option<&ViperType>,
        line: usize,
    ) -> Fallible<ViperExpr> {
        if let (Callee::Same, [a, b]) = (callee, written) {
            let a = self.expr(a, None)?;
            let b = self.expr(b, Some(&a.ty))?;
            return Ok(ViperExpr::new(format!("({} == {})", a.text, b.text), Ty::Scalar(Type::Bool)));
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
            (Callee::NewFaultSet, [], Some(set @ ViperType::Of(Ty::FaultSet(count)))) => {
                return self.record(set.clone(), &vec!["false".into(); *count], line);
            }
            (Callee::NewWindow, [], Some(window @ ViperType::Of(Ty::Window(_)))) => {
                return self.record(window.clone(), &[NOTHING.into(), "0".into()], line);
            }
            (Callee::NewSamples, [], Some(ViperType::Of(ty @ Ty::Samples(_))))
            | (Callee::EmptyPane, [], Some(ViperType::Of(ty @ Ty::Pane(_)))) => {
                return Ok(ViperExpr::new(NOTHING.into(), ty.clone()));
            }
            (
                Callee::Instance(Constructor::List),
                [_],
                Some(list @ ViperType::Of(Ty::Instance(InstanceTy::List(..)))),
            ) => {
                let text = format!("{}$new()", self.sort(list, line)?);
                return Ok(ViperExpr { text, ty: list.clone(), known: None });
            }
            (
                Callee::Instance(Constructor::Table),
                _,
                Some(ViperType::Of(Ty::Instance(InstanceTy::Table(table)))),
            ) => {
                return self.new_table(table, &arguments, line);
            }
            (Callee::Instance(Constructor::Moment), [nanos, part], _) => {
                return self.record(ViperType::Of(MOMENT), &[nanos.text.clone(), part.text.clone()], line);
            }
            (Callee::Instance(Constructor::Never), [], _) => {
                return self.record(ViperType::Of(MOMENT), &[u64::MAX.to_string(), "0".into()], line);
            }
            (Callee::Instance(Constructor::Nowhere), [], _) => ("none", PLACE_TYPE),
            (Callee::Some, [ViperExpr { ty: ViperType::Of(ty), .. }], _) if ty.is_value() => {
                ("some", Ty::Option(Box::new(ty.clone())))
            }
            (Callee::None, [], Some(ViperType::Of(ty @ Ty::Option(_)))) => ("none", ty.clone()),
            (Callee::NewRing, [_], Some(ViperType::Of(ty @ Ty::Ring(..))))
            | (Callee::NewTrace, [], Some(ViperType::Of(ty @ Ty::Trace(_)))) => ("new", ty.clone()),
            _ => return reject(line, "a call with these arguments"),
        };
        let sort = self.sort(&ViperType::Of(ty.clone()), line)?;
        let argument = arguments.first().map_or("", |only| &only.text);
        Ok(ViperExpr::new(format!("{sort}${constructor}({argument})"), ty))
    }

    fn construct(&mut self, name: &str, written: &[(String, Expr)], line: usize) -> Fallible<ViperExpr> {
        let value_field = written.iter().find(|(field, _)| name == "Checked" && field == "value");
        let known_value = value_field.map(|(_, value)| self.expr(value, None)).transpose()?;
        let checked_type = known_value.as_ref().and_then(ViperExpr::scalar_type);
        let ty = ViperType::Of(checked_type.map_or_else(|| Ty::Struct(name.into()), Ty::Checked));
        let fields = self.fields(&ty, line)?.into_iter().map(|(field, shape)| {
            match (&known_value, written.iter().find(|(given, _)| *given == field)) {
                (Some(value), _) if field == "value" => Ok(value.text.clone()),
                (_, Some((_, value))) => Ok(self.expr(value, Some(&shape))?.text),
                _ => reject(line, format!("this `{name} {{ .. }}`")),
            }
        });
        let fields = fields.collect::<Fallible<Vec<_>>>()?;
        Ok(ViperExpr { known: known_value.and_then(|value| value.known), ..self.record(ty, &fields, line)? })
    }
}

/// The fields that lead from the variable of `place` to what is assigned. An element of an array is a field here.
pub fn route(place: &Lvalue) -> Vec<String> {
    place.fields.iter().cloned().chain(place.index.map(|index| index.to_string())).collect()
}

pub fn viper_name(function: &Function) -> String {
    format!("fn${}", function.path.replace("::", "$"))
}

pub fn invocation(function: &Function, arguments: &[ViperExpr]) -> String {
    let arguments: Vec<&str> = arguments.iter().map(|argument| argument.text.as_str()).collect();
    format!("{}({})", viper_name(function), arguments.join(", "))
}

fn choice(text: String, condition: &ViperExpr, then: ViperExpr, otherwise: ViperExpr) -> ViperExpr {
    let known = match condition.known_value() {
        Some(Value::Bool(true)) => then.known,
        Some(_) => otherwise.known,
        None => then.known.filter(|_| then.known_value() == otherwise.known_value()),
    };
    ViperExpr { text, ty: if then.ty == ViperType::Integer { otherwise.ty } else { then.ty }, known }
}
