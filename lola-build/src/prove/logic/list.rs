//! Where an item stands in a list that a loop over instances has filled.

use super::keyed::Substitution;
use super::term::{InstanceFold, Join, Sort, Term, TermKind, Uninterpreted};
use super::terms::Terms;
use crate::ir::Type;

impl Terms {
    /// Whether `list` has the item with these `parts`, and a number that is greater for a later item.
    /// Of a list whose items do not start with the key of their instance, nothing is known.
    pub fn place_in_list(&mut self, list: Term, parts: &[Term]) -> (Term, Term) {
        let known = match self[list].kind {
            _ if list == Term::ZERO => Some((Term::FALSE, Term::ZERO)),
            TermKind::Ite(condition, then, otherwise) => {
                let [then, otherwise] = [then, otherwise].map(|list| self.place_in_list(list, parts));
                Some((self.ite(condition, then.0, otherwise.0), self.ite(condition, then.1, otherwise.1)))
            }
            TermKind::Fold(number) => self.place_in_fold(&self.keyed.folds[number].clone(), parts),
            _ => None,
        };
        known.unwrap_or_else(|| {
            (
                self.variable("is_listed", Sort::Of(Type::Bool), None),
                self.variable("place", Sort::Integer, None),
            )
        })
    }

    fn place_in_fold(&mut self, fold: &InstanceFold, parts: &[Term]) -> Option<(Term, Term)> {
        let own = self.unpacked(fold.item)?;
        if fold.join != Join::List || own.len() != parts.len() || !own.starts_with(&fold.key) {
            return None;
        }
        let mut at_key = Substitution::new(&fold.key, parts);
        let mut is_listed = self.substitute(fold.condition, &mut at_key);
        for (own, &part) in own.into_iter().zip(parts) {
            let own = self.substitute(own, &mut at_key);
            let is_same = self.equal(own, part);
            is_listed = self.and(is_listed, is_same);
        }
        Some((is_listed, self.substitute(fold.rank, &mut at_key)))
    }

    /// The parts that [`Self::packed`] made `item` of.
    fn unpacked(&self, item: Term) -> Option<Vec<Term>> {
        match self[item].kind {
            _ if item == Term::ZERO => Some(Vec::new()),
            TermKind::Call(Uninterpreted::Then(_), [all, part, ..]) => {
                Some([self.unpacked(all)?, vec![part]].concat())
            }
            _ => None,
        }
    }
}
