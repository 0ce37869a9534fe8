//! Visits the leaves of a table in order of their rows.

use super::database::Database;
use super::page::{Child, Leaf, children};
use std::io;

/// SQLite itself takes a deeper tree for damage.
const MOST_DEPTH: usize = 20;

pub enum Visit {
    /// The next leaf, which has rows.
    Leaf,
    /// The page of this number is missing or damaged, so the walk passes over all below it.
    Lost(u32),
}

pub struct Walk {
    /// For each level from the root down, the pages that are still to be visited.
    levels: Vec<std::vec::IntoIter<Child>>,
    /// The id of the last row so far.
    pub last_rowid: Option<i64>,
}

impl Walk {
    pub fn new(root: u32) -> Self {
        let root = Child { page: root, last_rowid: i64::MAX };
        Self { levels: vec![vec![root].into_iter()], last_rowid: None }
    }

    /// Reads the next leaf into `leaf`. `None` at the end of the table.
    pub fn next(&mut self, database: &mut Database, leaf: &mut Leaf) -> io::Result<Option<Visit>> {
        while let Some(level) = self.levels.last_mut() {
            let Some(child) = level.next() else {
                self.levels.pop();
                continue;
            };
            let lost = Ok(Some(Visit::Lost(child.page)));
            let is_new = database.taken.insert(child.page) && self.levels.len() <= MOST_DEPTH;
            let Some(page) = database.page(child.page)?.filter(|_| is_new) else { return lost };
            if let Some(below) = children(page, child.page, child.last_rowid) {
                self.levels.push(below.into_iter());
                continue;
            }
            return match leaf.parse(page, child.page).map(|()| leaf.rowids()) {
                Some(Some([first, last])) if self.last_rowid < Some(first) && last <= child.last_rowid => {
                    self.last_rowid = Some(last);
                    Ok(Some(Visit::Leaf))
                }
                // Only the root may be empty.
                Some(None) if self.levels.len() == 1 => Ok(None),
                _ => lost,
            };
        }
        Ok(None)
    }
}
