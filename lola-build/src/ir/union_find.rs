//! Disjoint sets of numbers, for type inference and for grouping work.

/// A partition of the numbers from 0 into sets. Union by rank keeps each path to a representative short.
#[derive(Default)]
pub struct UnionFind {
    /// By element, one that is nearer to its representative. A representative is its own parent.
    parents: Vec<usize>,
    /// By representative, the height of its tree.
    ranks: Vec<u8>,
}

impl UnionFind {
    /// Adds the next number, as a set of its own, and returns it.
    pub fn new_set(&mut self) -> usize {
        let element = self.parents.len();
        self.parents.push(element);
        self.ranks.push(0);
        element
    }

    /// The representative of the set that holds `element`.
    pub fn find(&self, mut element: usize) -> usize {
        while self.parents[element] != element {
            element = self.parents[element];
        }
        element
    }

    /// Joins the sets of two elements, and returns whether they were apart.
    pub fn union(&mut self, first: usize, second: usize) -> bool {
        let first = self.find(first);
        let second = self.find(second);
        if first == second {
            return false;
        }
        if self.ranks[first] < self.ranks[second] {
            self.parents[first] = second;
        } else {
            self.parents[second] = first;
            self.ranks[first] = self.ranks[first].max(self.ranks[second] + 1);
        }
        true
    }
}
