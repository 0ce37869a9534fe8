//! The statements that change a table, and the loops over its instances.
//!
//! A variable is one value in Viper, so a loop that assigns one field of it would forget all others. Its invariants
//! therefore also say that whatever the body does not assign stays as it was. Viper proves that like the rest.

use super::expression::route;
use super::table::TableChange;
use super::writer::{ViperExpr, ViperType, ViperWriter};
use crate::ir::Type;
use crate::prove::rust::{Block, Expr, Fallible, InstanceTy, Lvalue, TableTy, Ty, reject};

/// A Viper variable, and the fields that lead to a part of it. A map stands for each of its values.
pub type Assigned = (String, Vec<String>);

impl ViperWriter<'_> {
    /// `while place.exists() { .. }`. It ends because fewer and fewer instances are left.
    pub fn visit(&mut self, place: &Expr, invariants: &[Expr], body: &Block) -> Fallible<()> {
        let line = place.line;
        let place = self.expr(place, None)?.text;
        let variables: Vec<ViperExpr> = self.scope.iter().map(|(_, variable)| variable.clone()).collect();
        let start = self.lines.len();
        let first_assignment = self.assigned.len();
        self.line(format!("  while (Place$exists({place}))"), line);
        self.clauses("  invariant", invariants)?;
        self.line(format!("    decreases Place$left({place}) {{"), line);
        self.block(body, None)?;
        self.line("  }".into(), line);

        let mut the_loop = self.lines.split_off(start);
        let rest = the_loop.split_off(1);
        let assigned = self.assigned[first_assignment..].to_vec();
        let mut conditions = Vec::new();
        for variable in variables {
            let routes = assigned.iter().filter(|(name, _)| *name == variable.text);
            let routes = Vec::from_iter(routes.map(|(_, route)| route.as_slice()));
            if !routes.is_empty() {
                let at_start = self.temporary(variable.ty.clone(), Some(&variable.text), line)?;
                conditions.push(self.well_typed(&variable, line)?);
                conditions.extend(self.unassigned(&variable, &at_start, &routes, line)?);
            }
        }
        self.lines.extend(the_loop);
        conditions.into_iter().for_each(|condition| self.line(format!("    invariant {condition}"), line));
        self.lines.extend(rest);
        Ok(())
    }

    /// The conditions that `now` and `earlier` differ only in the parts that `routes` lead to.
    fn unassigned(
        &mut self,
        now: &ViperExpr,
        earlier: &ViperExpr,
        routes: &[&[String]],
        line: usize,
    ) -> Fallible<Vec<String>> {
        if routes.is_empty() {
            return Ok(vec![format!("{} == {}", now.text, earlier.text)]);
        }
        if routes.iter().any(|route| route.is_empty()) {
            return Ok(Vec::new());
        }
        if let ViperType::Map(table, value) = &now.ty {
            let (key, trigger) = self.keys(table, line)?;
            let sort = self.sort(&now.ty, line)?;
            let [now, earlier] = [now, earlier]
                .map(|map| ViperExpr::new(format!("{sort}$get({}, k)", map.text), value.clone()));
            let each = self.unassigned(&now, &earlier, routes, line)?;
            let all = each.iter().fold("true".to_owned(), |all, part| format!("{all} && {part}"));
            return Ok(vec![format!("forall k: {key} :: {{ {trigger}(k) }} {trigger}(k) ==> {all}")]);
        }
        let mut conditions = Vec::new();
        for (field, _) in self.fields(&now.ty, line)? {
            let inner =
                Vec::from_iter(routes.iter().filter(|route| route[0] == field).map(|route| &route[1..]));
            let now = self.field(now, &field, line)?;
            let earlier = self.field(earlier, &field, line)?;
            conditions.extend(self.unassigned(&now, &earlier, &inner, line)?);
        }
        Ok(conditions)
    }

    pub fn within(&mut self, whole: &ViperExpr, route: &[String], line: usize) -> Fallible<ViperExpr> {
        route.iter().try_fold(whole.clone(), |whole, field| self.field(&whole, field, line))
    }

    /// Assigns `value` to `place`, which lies in the instance at `cursor` of the table after `depth` fields.
    pub fn assign_in_instance(
        &mut self,
        place: &Lvalue,
        (depth, cursor): &(usize, String),
        value: &str,
        line: usize,
    ) -> Fallible<()> {
        let route = route(place);
        let (to_table, in_instance) = route.split_at(*depth);
        let variable = self.named(&place.variable, line)?;
        let table = self.within(&variable, to_table, line)?;
        let ViperType::Of(Ty::Instance(InstanceTy::Table(TableTy { instance, .. }))) = &table.ty else {
            return reject(line, "`get_mut` on this type");
        };
        let sort = self.sort(&table.ty, line)?;
        let cursor = self.named(cursor, line)?.text;
        self.line(format!("  assert {sort}$is_at({}, {cursor})", table.text), line);
        let key = format!("{sort}$key_at({cursor})");
        let earlier = self.read(&table, "rows", &key, line)?;
        let earlier = self.temporary(ViperType::Of(Ty::Struct(instance.clone())), Some(&earlier), line)?;
        let later = self.updated(&earlier, in_instance, value, line)?;
        let rows = self.written(&table, "rows", &key, &later, line)?;
        let to_rows = [to_table, &["rows".into()]].concat();
        let updated = self.updated(&variable, &to_rows, &rows, line)?;
        self.line(format!("  {} := {updated}", variable.text), line);
        self.assigned.push((variable.text, [&to_rows, in_instance].concat()));
        Ok(())
    }

    /// Calls a method that changes the table at `place`, and returns its result.
    pub fn change_table(
        &mut self,
        name: &str,
        table: &TableTy,
        place: &Lvalue,
        arguments: &[ViperExpr],
        line: usize,
    ) -> Fallible<ViperExpr> {
        let earlier = self.temporary(arguments[0].ty.clone(), Some(&arguments[0].text), line)?;
        let arguments = [std::slice::from_ref(&earlier), &arguments[1..]].concat();
        let TableChange { needs, happens, fields, result } =
            self.table_change(name, table, &arguments, line)?;
        self.line(format!("  assert {needs}"), line);
        let later = table.fields().into_iter().map(|(field, _)| {
            let unchanged = self.field(&earlier, &field, line)?.text;
            let changed = fields.iter().find(|(changed, _)| *changed == field);
            Ok(changed.map_or_else(
                || unchanged.clone(),
                |(_, value)| format!("({happens} ? {value} : {unchanged})"),
            ))
        });
        let later = later.collect::<Fallible<Vec<_>>>()?;
        let later = self.record(earlier.ty.clone(), &later, line)?;
        let variable = self.named(&place.variable, line)?;
        let updated = self.updated(&variable, &route(place), &later.text, line)?;
        self.line(format!("  {} := {updated}", variable.text), line);
        let routes = fields.into_iter().map(|(field, _)| [route(place), vec![field]].concat());
        self.assigned.extend(routes.map(|route| (variable.text.clone(), route)));
        match result {
            Some(result) => Ok(ViperExpr::new(format!("({result})"), Ty::Scalar(Type::Bool))),
            None => self.record(ViperType::Of(Ty::Unit), &[], line),
        }
    }
}
