//! Finds the leaves of a table to which no sound page points, by looking at every page.
//!
//! SQLite may put an interior page after all its children, so even a file that is only cut off needs this.

use super::database::{Database, PageSet};
use super::number_at;
use super::page::Leaf;
use std::io;

/// The leaves that look like those of one table, each by its first row's id and its page. The least id comes last.
pub struct Salvage(Vec<(i64, u32)>);

impl Salvage {
    /// `is_wanted` tells a leaf of the table from those of others.
    pub fn new(database: &mut Database, is_wanted: impl Fn(&Leaf) -> bool) -> io::Result<Self> {
        let free = free_pages(database)?;
        let mut leaf = Leaf::default();
        let mut leaves = Vec::new();
        for number in database.pages().filter(|&number| !free.contains(number)) {
            let is_leaf = database.page(number)?.and_then(|page| leaf.parse(page, number)).is_some();
            if is_leaf && is_wanted(&leaf) {
                leaves.extend(leaf.rowids().map(|[first, _]| (first, number)));
            }
        }
        leaves.sort_unstable_by(|one, other| other.cmp(one));
        Ok(Self(leaves))
    }

    /// Reads into `leaf` the next one whose rows all lie between two ids, and returns whether there is one.
    /// From call to call, neither id may go back.
    pub fn next(
        &mut self,
        database: &mut Database,
        leaf: &mut Leaf,
        after: Option<i64>,
        before: i64,
    ) -> io::Result<bool> {
        while let Some((first, number)) = self.0.pop_if(|(first, _)| *first < before) {
            let is_read = after < Some(first)
                && database.page(number)?.and_then(|page| leaf.parse(page, number)).is_some();
            if is_read && leaf.rowids().is_some_and(|[_, last]| last < before) {
                return Ok(true);
            }
        }
        Ok(false)
    }
}

/// The pages that are no longer in use. They may still hold rows that were deleted.
fn free_pages(database: &mut Database) -> io::Result<PageSet> {
    let mut free = PageSet::default();
    let mut trunk = database.page(1)?.and_then(|header| number_at::<4>(header, 32)).unwrap_or(0);
    while free.insert(trunk)
        && let Some(page) = database.page(trunk)?
    {
        let count = number_at::<4>(page, 4).unwrap_or(0) as usize;
        for &number in page[8..].as_chunks().0.iter().take(count) {
            free.insert(u32::from_be_bytes(number));
        }
        trunk = number_at::<4>(page, 0).unwrap_or(0);
    }
    Ok(free)
}
