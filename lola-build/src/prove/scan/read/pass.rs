//! Reads a pass: one loop over the steps of a block, whose body defines values, stores them and marks the step.

use super::Reader;
use super::formula::{PassScope, Scope};
use super::pattern::{Sequence, holes, is, name, new_name, number, refuse, unknown_form};
use crate::prove::rust::Fallible;
use crate::prove::scan::filter::{Access, Contents, Definition, Source};
use proc_macro2::TokenStream;
use quote::quote;

const VARIABLE_PREFIXES: [&str; 3] = ["now_", "ago", "common"];

pub struct Function {
    pub name: TokenStream,
    pub parameters: Vec<TokenStream>,
    pub body: TokenStream,
}

/// The call of a loop of lola-core.
struct Loop {
    /// Whether it takes each step once and in order, and stops at a fault.
    is_sequential: bool,
    /// The marks that it fills from the results of its body.
    marks: Option<TokenStream>,
    body: TokenStream,
}

impl Loop {
    fn read(call: &TokenStream) -> Fallible<Self> {
        let plain = |method: TokenStream, is_sequential| {
            let [body] = holes(call, quote!(block.#method(|i, inputs| { $$body })))?;
            Some(Self { is_sequential, marks: None, body })
        };
        let marking = |method: TokenStream, is_sequential| {
            let [marks, body] = holes(call, quote!($marks.#method(block, |i, inputs| { $$body })))?;
            Some(Self { is_sequential, marks: Some(marks), body })
        };
        plain(quote!(until_fault), true)
            .or_else(|| plain(quote!(any), false))
            .or_else(|| plain(quote!(any_in_lanes), false))
            .or_else(|| marking(quote!(in_sequence), true))
            .or_else(|| marking(quote!(in_vectors), false))
            .map_or_else(|| unknown_form(call), Ok)
    }
}

impl Reader<'_> {
    /// Reads the pass that is called with `arguments`.
    pub(super) fn pass(&mut self, called: &TokenStream, arguments: &[TokenStream]) -> Fallible<()> {
        let Some(function) = self.uncalled.remove(&name(called)?) else {
            return refuse(called, "a call of a pass that does not exist or has run already");
        };
        if arguments.len() != function.parameters.len() {
            return refuse(called, "a call with this number of arguments");
        }
        let mut scope = PassScope::default();
        for (parameter, argument) in function.parameters.iter().zip(arguments) {
            self.parameter(parameter, argument, &mut scope)?;
        }
        let mut body = Sequence::of(function.body, &function.name);
        self.earlier_inputs(&mut body, &mut scope)?;
        let carried = self.carried_variables(&mut body, &mut scope)?;
        let [call] = body.end_with(quote!($$call))?;
        let each_step = Loop::read(&call)?;
        if !each_step.is_sequential && !carried.is_empty() {
            return refuse(&call, "a variable that is carried through a loop over vectors");
        }
        scope.is_sequential = each_step.is_sequential;
        self.step(Sequence::of(each_step.body, &call), each_step.marks, &mut scope)?;

        for (variable, Access { source, age }) in carried {
            if scope.variables.get(&name(&variable)?) != Some(&Access { source, age: age - 1 }) {
                return refuse(&variable, "a carried variable that does not move on by one step");
            }
        }
        match scope.own_columns.iter().all(|&id| self.filter.columns[id].contents.is_some()) {
            true => Ok(()),
            false => refuse(&function.name, "a pass that leaves one of its columns unwritten"),
        }
    }

    /// Each parameter must get the variable of `fill_with` that has its name, so a name means the same in both.
    fn parameter(
        &self,
        parameter: &TokenStream,
        argument: &TokenStream,
        scope: &mut PassScope,
    ) -> Fallible<()> {
        let given = name(argument)?;
        let is_right = match (given.as_str(), self.fields.get(&given)) {
            ("vectors", _) => is(parameter, quote!(_: impl Vectors)),
            ("block", _) => is(parameter, quote!(block: Block<'_>)),
            ("trace", _) => is(parameter, quote!(trace: &[Inputs])),
            ("tuning", _) => is(parameter, quote!(tuning: &Tuning)),
            (_, Some(field)) => {
                let ty = &field.ty;
                let is_written = is(parameter, quote!(#argument: &mut #ty));
                let is_filled = field.column.is_some_and(|id| self.filter.columns[id].contents.is_some());
                scope.own_columns.extend(field.column.filter(|_| is_written));
                if is_written { !is_filled } else { is_filled && is(parameter, quote!(#argument: &#ty)) }
            }
            _ => false,
        };
        scope.parameters.insert(given);
        if is_right {
            Ok(())
        } else {
            refuse(argument, "an argument that its pass must not get in this place")
        }
    }

    fn earlier_inputs(&self, body: &mut Sequence, scope: &mut PassScope) -> Fallible<()> {
        while let Some([slice, age]) =
            body.take(quote! { let Some($slice) = block.earlier(trace, $age) else { return true }; })
        {
            let age = number(&age)?;
            if !(1..=self.lookback).contains(&age) {
                return refuse(&slice, "inputs from further back than the trace has them");
            }
            scope.earlier_inputs.insert(new_name(&slice, &["inputs"])?, age);
        }
        Ok(())
    }

    /// The variables that spare a cycle the trip through its column, each with what it holds when a step starts.
    fn carried_variables(
        &self,
        body: &mut Sequence,
        scope: &mut PassScope,
    ) -> Fallible<Vec<(TokenStream, Access)>> {
        let mut carried = Vec::new();
        while let Some([variable, column, age]) =
            body.take(quote! { let mut $variable = $column.get(0, $age); })
        {
            let id = self.column(&column)?;
            let age = number(&age)?;
            if !scope.own_columns.contains(&id) || !(1..=self.filter.columns[id].past).contains(&age) {
                return refuse(&column, "a value that its column has not been given");
            }
            let access = Access { source: Source::Column(id), age };
            self.declare(&variable, access.clone(), scope)?;
            carried.push((variable, access));
        }
        Ok(carried)
    }

    fn declare(&self, variable: &TokenStream, value: Access, scope: &mut PassScope) -> Fallible<()> {
        let name = new_name(variable, &VARIABLE_PREFIXES)?;
        if self.fields.contains_key(&name) || scope.variables.insert(name, value).is_some() {
            return refuse(variable, "a variable that hides another");
        }
        Ok(())
    }

    /// Reads the body of the loop. `marks` get its result.
    fn step(
        &mut self,
        mut body: Sequence,
        marks: Option<TokenStream>,
        scope: &mut PassScope,
    ) -> Fallible<()> {
        if !scope.is_sequential {
            let [] = body.expect(quote! { use ::lola_core::block::wrapping::*; })?;
            let [] = body.expect(quote! { let mut fault = false; })?;
        }
        while let Some([variable, value]) = body.take(quote! { let $variable = $$value; }) {
            self.define(&variable, value, scope)?;
            if let Some([column]) = body.take(quote! { $column.set(i, #variable); }) {
                self.store(&column, &variable, scope)?;
            }
        }
        // The first release marks a step itself.
        if let Some([marks, alarm]) = body.take(quote! { $marks.set(i, ($$alarm) as u8); }) {
            self.mark(&marks, alarm, scope)?;
        }
        while let Some([older, newer]) = body.take(quote! { $older = $newer; }) {
            let value = scope.variables.get(&name(&newer)?).cloned();
            match (scope.variables.get_mut(&name(&older)?), value) {
                (Some(variable), Some(value)) => *variable = value,
                _ => return refuse(&older, "this assignment"),
            }
        }
        match (marks, scope.is_sequential) {
            (None, true) => body.end_with(quote!(Some(()))).map(|[]| ()),
            (None, false) => body.end_with(quote!(fault)).map(|[]| ()),
            (Some(marks), is_sequential) => {
                let result = if is_sequential { quote!(Some($$alarm)) } else { quote!((fault, $$alarm)) };
                let [alarm] = body.end_with(result)?;
                self.mark(&marks, alarm, scope)
            }
        }
    }

    fn define(&mut self, variable: &TokenStream, value: TokenStream, scope: &mut PassScope) -> Fallible<()> {
        let noting = if scope.is_sequential {
            quote!(faultless($$checked)?)
        } else {
            quote!(noting(&mut fault, $$checked))
        };
        let checked = holes(&value, noting).map(|[checked]| checked);
        let notes_fault = checked.is_some();
        let formula = self.formula(checked.unwrap_or(value), &Scope::Pass(scope))?;
        let source = Source::Definition(self.filter.definitions.len());
        self.filter.definitions.push(Definition {
            name: name(variable)?,
            formula,
            notes_fault,
            column: None,
        });
        self.declare(variable, Access { source, age: 0 }, scope)
    }

    /// Notes that `column` gets the values of the latest definition, which `variable` has.
    fn store(&mut self, column: &TokenStream, variable: &TokenStream, scope: &mut PassScope) -> Fallible<()> {
        let id = self.column(column)?;
        if !scope.own_columns.contains(&id) || self.filter.columns[id].contents.is_some() {
            return refuse(column, "a column that is written twice, or by a pass that only reads it");
        }
        let definition = self.filter.definitions.len() - 1;
        self.filter.definitions[definition].column = Some(id);
        self.filter.columns[id].contents = Some(Contents::Written(definition));
        scope.variables.insert(name(variable)?, Access { source: Source::Column(id), age: 0 });
        Ok(())
    }

    fn mark(&mut self, marks: &TokenStream, alarm: TokenStream, scope: &PassScope) -> Fallible<()> {
        let field = name(marks)?;
        let are_marks = self.fields.get(&field).is_some_and(|field| field.column.is_none());
        let formula = self.formula(alarm, &Scope::Pass(scope))?;
        if !are_marks || !scope.parameters.contains(&field) || self.marks.insert(field, formula).is_some() {
            return refuse(marks, "marks that are filled twice, or that the pass does not have");
        }
        Ok(())
    }
}
