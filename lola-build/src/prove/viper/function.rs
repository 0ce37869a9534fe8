//! A pure function becomes a Viper function, and any other a method that returns its changed receiver.

use super::container::changes_container;
use super::expression::{invocation, route, viper_name};
use super::writer::{ViperExpr, ViperType, ViperWriter};
use crate::ir::BinaryOp;
use crate::prove::rust::{
    Block, Callee, Expr, ExprKind, Fallible, Function, InstanceTy, Lvalue, Statement, Ty, is_declared, reject,
};

impl ViperWriter<'_> {
    pub fn function(&mut self, function: &Function) -> Fallible<()> {
        let line = function.line;
        self.function = function.path.clone();
        self.scope.clear();
        let parameters: Vec<ViperExpr> = function
            .parameters
            .iter()
            .map(|(name, ty)| self.bind(name, &ViperExpr::new(String::new(), ty.clone())))
            .collect();
        let result = ViperExpr::new(
            if function.is_pure { "result" } else { "returned" }.into(),
            function.result.clone(),
        );
        let changed = parameters
            .first()
            .filter(|_| function.mutates_self)
            .map(|receiver| ViperExpr { text: "changed".into(), ..receiver.clone() });
        let outputs: Vec<ViperExpr> = [result.clone()].into_iter().chain(changed.clone()).collect();

        let name = viper_name(function);
        let list = self.parameter_list(&parameters, line)?;
        let head = match function.is_pure {
            true => format!("function {name}({list}): {}", self.sort(&result.ty, line)?),
            false => format!("method {name}({list}) returns ({})", self.parameter_list(&outputs, line)?),
        };
        self.line(head, line);
        // A pure function is its body, so only its counters need a range.
        let counts = |parameter: &ViperExpr| match &parameter.ty {
            ViperType::Of(Ty::Struct(name)) => name == "Timeline",
            _ => parameter.scalar_type().is_some(),
        };
        // An enum's conversion is also called on values of ghost memory, whose range is not known.
        let is_conversion = matches!(&function.result, Ty::Struct(path) if is_declared(path));
        // Beside instances, no pure function has a sum that could overflow.
        let needs_ranges = !is_conversion && !self.program.is_shipped;
        let ranged =
            parameters.iter().filter(|parameter| !function.is_pure || (counts(parameter) && needs_ranges));
        self.types("requires", ranged, line)?;
        self.clauses("requires", &function.requires)?;

        let at_entry = self.scope.clone();
        self.scope.extend(changed.map(|changed| ("self".to_owned(), changed)));
        let in_body = self.scope.clone();
        self.scope.push(("result".into(), result.clone()));
        self.at_entry = Some(at_entry);
        self.types("ensures", outputs.iter().filter(|_| !function.is_pure), line)?;
        self.clauses("ensures", &function.ensures)?;
        self.scope = in_body;
        self.line("  decreases".into(), line);

        if function.is_pure {
            let body = self.pure_block(&function.body, Some(&result.ty), line)?;
            self.stream = self.name_map.of_function(function);
            self.line(format!("{{ {} }}", body.text), line);
            return Ok(());
        }
        let opening =
            if function.mutates_self { format!("{{ changed := {}", parameters[0].text) } else { "{".into() };
        self.line(opening, line);
        self.block(&function.body, Some(&result))?;
        self.line("}".into(), line);
        Ok(())
    }

    fn parameter_list(&mut self, parameters: &[ViperExpr], line: usize) -> Fallible<String> {
        let each = parameters
            .iter()
            .map(|parameter| Ok(format!("{}: {}", parameter.text, self.sort(&parameter.ty, line)?)));
        Ok(each.collect::<Fallible<Vec<_>>>()?.join(", "))
    }

    fn types<'t>(
        &mut self,
        keyword: &str,
        values: impl Iterator<Item = &'t ViperExpr>,
        line: usize,
    ) -> Fallible<()> {
        for value in values {
            let condition = self.well_typed(value, line)?;
            self.line(format!("  {keyword} {condition}"), line);
        }
        Ok(())
    }

    pub fn clauses(&mut self, keyword: &str, conditions: &[Expr]) -> Fallible<()> {
        for condition in conditions {
            let text = self.expr(condition, None)?.text;
            self.line(format!("  {keyword} {text}"), condition.line);
        }
        Ok(())
    }

    /// Writes a block's statements, and assigns its value to `target`.
    pub fn block(&mut self, block: &Block, target: Option<&ViperExpr>) -> Fallible<()> {
        let outer = self.scope.len();
        block.statements.iter().try_for_each(|statement| self.statement(statement))?;
        block.result.iter().try_for_each(|result| self.effect(result, target))?;
        self.scope.truncate(outer);
        Ok(())
    }

    fn statement(&mut self, statement: &Statement) -> Fallible<()> {
        match statement {
            Statement::Let { name, ty, value, .. } => {
                let computed = self.value(value, ty.clone().map(ViperType::Of).as_ref())?;
                let sort = self.sort(&computed.ty, value.line)?;
                let variable = self.bind(name, &ViperExpr { known: None, ..computed.clone() });
                self.line(format!("  var {}: {sort} := {}", variable.text, computed.text), value.line);
            }
            Statement::Assign(place, value) => {
                let variable = self.named(&place.variable, value.line)?;
                let target = place
                    .instance
                    .is_none()
                    .then(|| self.within(&variable, &route(place), value.line))
                    .transpose()?;
                let computed = self.value(value, target.as_ref().map(|target| &target.ty))?;
                self.assign(place, &computed.text, value.line)?;
            }
            Statement::Expr(expr) => self.effect(expr, None)?,
            Statement::Assert(assertion) => self.clauses("assert", std::slice::from_ref(assertion))?,
            Statement::While { condition, invariants, body } => {
                let line = condition.line;
                if let ExprKind::Method(name, arguments) = &condition.kind
                    && name == "exists"
                {
                    return self.visit(&arguments[0], invariants, body);
                }
                let ExprKind::Binary(BinaryOp::Lt, ends) = &condition.kind else {
                    return reject(line, "a loop whose condition is not `a < b`");
                };
                let a = self.expr(&ends[0], None)?.text;
                let b = self.expr(&ends[1], None)?.text;
                self.line(format!("  while ({a} < {b})"), line);
                let variables: Vec<ViperExpr> =
                    self.scope.iter().map(|(_, variable)| variable.clone()).collect();
                self.types("  invariant", variables.iter(), line)?;
                self.clauses("  invariant", invariants)?;
                self.line(format!("    decreases {b} - {a} {{"), line);
                self.block(body, None)?;
                self.line("  }".into(), line);
            }
        }
        Ok(())
    }

    fn assign(&mut self, place: &Lvalue, value: &str, line: usize) -> Fallible<()> {
        if let Some(instance) = &place.instance {
            return self.assign_in_instance(place, instance, value, line);
        }
        let variable = self.named(&place.variable, line)?;
        let updated = self.updated(&variable, &route(place), value, line)?;
        self.line(format!("  {} := {updated}", variable.text), line);
        self.assigned.push((variable.text, route(place)));
        Ok(())
    }

    /// An expression that is a whole statement or ends a block.
    fn effect(&mut self, expr: &Expr, target: Option<&ViperExpr>) -> Fallible<()> {
        if let ExprKind::If(condition, branches) = &expr.kind {
            let condition = self.expr(condition, None)?.text;
            for (opening, branch) in
                [format!("  if ({condition}) {{"), "  } else {".into()].into_iter().zip(branches.iter())
            {
                self.line(opening, expr.line);
                self.block(branch, target)?;
            }
            self.line("  }".into(), expr.line);
            return Ok(());
        }
        let value = self.value(expr, target.map(|target| &target.ty))?;
        match target {
            Some(target) => self.line(format!("  {} := {}", target.text, value.text), expr.line),
            None => _ = self.temporary(value.ty, Some(&value.text), expr.line)?,
        }
        Ok(())
    }

    pub fn temporary(&mut self, ty: ViperType, value: Option<&str>, line: usize) -> Fallible<ViperExpr> {
        self.variables += 1;
        let text = format!("t{}", self.variables);
        let sort = self.sort(&ty, line)?;
        let initialiser = value.map_or(String::new(), |value| format!(" := {value}"));
        self.line(format!("  var {text}: {sort}{initialiser}"), line);
        Ok(ViperExpr { text, ty, known: None })
    }

    /// An expression that may be a call with effects, which are written out first.
    fn value(&mut self, expr: &Expr, expected: Option<&ViperType>) -> Fallible<ViperExpr> {
        let line = expr.line;
        let (function, written) = match &expr.kind {
            ExprKind::Call(Callee::Function(path), written) => (self.program.function(path, line)?, written),
            ExprKind::Method(name, written) => {
                let arguments = self.each(written)?;
                match (self.method_of(&arguments[0], name, line)?, written[0].as_place()) {
                    (Some(function), _) => (function, written),
                    (None, Some(place)) if changes_container(name) => {
                        let (changed, result) = match arguments[0].ty {
                            ViperType::Of(Ty::Instance(InstanceTy::Table(ref table))) => {
                                return self.change_table(name, table, &place, &arguments, line);
                            }
                            ViperType::Of(Ty::Window(container)) => {
                                self.changed_window(name, container, &arguments, line)?
                            }
                            _ => (self.container_method(name, &arguments, line)?, None),
                        };
                        // The result speaks of the container as it is before the assignment.
                        let result = result
                            .map(|result| self.temporary(result.ty, Some(&result.text), line))
                            .transpose()?;
                        self.assign(&place, &changed.text, line)?;
                        // A set of flags changes only in the one that is noted.
                        if let (ViperType::Of(Ty::FaultSet(_)), Some((_, route))) =
                            (&changed.ty, self.assigned.last_mut())
                        {
                            route.push(arguments[1].text.clone());
                        }
                        return result.map_or_else(|| self.record(ViperType::Of(Ty::Unit), &[], line), Ok);
                    }
                    (None, _) => return self.expr(expr, expected),
                }
            }
            _ => return self.expr(expr, expected),
        };
        if function.is_pure {
            return self.expr(expr, expected);
        }
        let arguments = self.each(written)?;
        let call = invocation(function, &arguments);
        let result = self.temporary(ViperType::Of(function.result.clone()), None, line)?;
        if !function.mutates_self {
            self.line(format!("  {} := {call}", result.text), line);
            return Ok(result);
        }
        let Some((place, receiver)) = written.first().and_then(Expr::as_place).zip(arguments.first()) else {
            return reject(line, "a change of a temporary value");
        };
        let changed = self.temporary(receiver.ty.clone(), None, line)?;
        self.line(format!("  {}, {} := {call}", result.text, changed.text), line);
        self.assign(&place, &changed.text, line)?;
        Ok(result)
    }
}
