//! Finds a type for each variable to which the project gives none.
//!
//! A variable is a Bool or a number by the majority of its own uses, so that one wrong requirement spoils no other. If all
//! its uses are sides of `=`, it follows what it is compared with. A number is a `Float64`, unless it meets only integers.

use super::component::INTEGER;
use super::expression::{Arithmetic, Expr, takes_integers};
use crate::ir::{Type, UnionFind};
use std::collections::{BTreeMap, HashMap};

/// What the place of an expression demands.
#[derive(Clone, Copy)]
enum Demand {
    Bool,
    Number,
    Either,
}

/// What speaks for each type.
#[derive(Clone, Copy, Default)]
struct Evidence {
    as_bool: usize,
    as_number: usize,
    meets_integer: bool,
    meets_float: bool,
}

impl Evidence {
    fn count(&mut self, demand: Demand) {
        match demand {
            Demand::Bool => self.as_bool += 1,
            Demand::Number => self.as_number += 1,
            Demand::Either => {}
        }
    }

    fn add(&mut self, other: Self) {
        self.as_bool += other.as_bool;
        self.as_number += other.as_number;
        self.meets_integer |= other.meets_integer;
        self.meets_float |= other.meets_float;
    }
}

pub struct Inference {
    declared: HashMap<String, Type>,
    /// Joins the variables that meet in a comparison or a definition into groups.
    groups: UnionFind,
    /// By element of `groups`. A variable's element has its own uses.
    evidence: Vec<Evidence>,
    elements: BTreeMap<String, usize>,
}

impl Inference {
    pub fn new(declared: HashMap<String, Type>) -> Self {
        Self { declared, groups: UnionFind::default(), evidence: Vec::new(), elements: BTreeMap::new() }
    }

    pub fn condition(&mut self, expr: &Expr) {
        let group = self.new_group();
        self.visit(expr, Demand::Bool, group);
    }

    pub fn definition(&mut self, name: &str, expr: Option<&Expr>) {
        let group = self.new_group();
        self.variable(name, Demand::Either, group);
        if let Some(expr) = expr {
            self.visit(expr, Demand::Either, group);
        }
    }

    /// The type of each variable that was seen.
    pub fn types(self) -> HashMap<String, Type> {
        let mut of_groups = vec![Evidence::default(); self.evidence.len()];
        for (element, &evidence) in self.evidence.iter().enumerate() {
            of_groups[self.groups.find(element)].add(evidence);
        }
        let type_of = |name: &str, element: usize| {
            let own = self.evidence[element];
            let group = of_groups[self.groups.find(element)];
            let uses = if own.as_bool + own.as_number > 0 { own } else { group };
            match self.declared.get(name) {
                Some(&declared) => declared,
                None if uses.as_bool > 0 && uses.as_bool >= uses.as_number => Type::Bool,
                None if group.meets_integer && !group.meets_float => INTEGER,
                None => Type::Float64,
            }
        };
        self.elements.iter().map(|(name, &element)| (name.clone(), type_of(name, element))).collect()
    }

    fn new_group(&mut self) -> usize {
        self.evidence.push(Evidence::default());
        self.groups.new_set()
    }

    fn variable(&mut self, name: &str, demand: Demand, group: usize) {
        let element = self.elements.get(name).copied().unwrap_or_else(|| self.new_group());
        self.elements.insert(name.to_owned(), element);
        match self.declared.get(name) {
            Some(Type::Bool) => self.evidence[group].count(Demand::Bool),
            Some(number) => {
                self.evidence[group].count(Demand::Number);
                self.evidence[group].meets_float |= number.is_float();
                self.evidence[group].meets_integer |= !number.is_float();
            }
            None => {
                self.evidence[element].count(demand);
                self.groups.union(element, group);
            }
        }
    }

    fn visit(&mut self, expr: &Expr, demand: Demand, group: usize) {
        match expr {
            Expr::Variable(name) => self.variable(name, demand, group),
            Expr::External { function, call } => {
                if let Some(&result) = self.declared.get(function) {
                    self.declared.insert(call.clone(), result);
                }
                self.variable(call, demand, group);
            }
            Expr::Bool(_)
            | Expr::FirstStep
            | Expr::Not(_)
            | Expr::Logic(..)
            | Expr::Window { .. }
            | Expr::AtPrevious { .. } => {
                self.evidence[group].count(Demand::Bool);
                expr.operands().into_iter().for_each(|operand| self.condition(operand));
            }
            Expr::Compare(comparison, left, right) => {
                self.evidence[group].count(Demand::Bool);
                let sides = self.new_group();
                let demand = if comparison.is_equality() { Demand::Either } else { Demand::Number };
                self.visit(left, demand, sides);
                self.visit(right, demand, sides);
            }
            Expr::Whole(_) | Expr::Real(_) | Expr::Negate(_) | Expr::Arithmetic(..) | Expr::Math(..) => {
                let evidence = &mut self.evidence[group];
                evidence.count(Demand::Number);
                evidence.meets_integer |= matches!(expr, Expr::Arithmetic(Arithmetic::Modulo, ..));
                evidence.meets_float |= matches!(expr, Expr::Real(_));
                evidence.meets_float |= matches!(expr, Expr::Math(function, _) if !takes_integers(function));
                expr.operands().into_iter().for_each(|operand| self.visit(operand, Demand::Number, group));
            }
            Expr::If { condition, then, otherwise } => {
                self.condition(condition);
                self.visit(then, demand, group);
                self.visit(otherwise, demand, group);
            }
            Expr::Previous(_) | Expr::Initially { .. } => {
                expr.operands().into_iter().for_each(|operand| self.visit(operand, demand, group));
            }
        }
    }
}
