//! The tables of a database, and the rows of those that are small.

use super::database::Database;
use super::page::Leaf;
use super::record::{Datum, data};
use super::walk::{Visit, Walk};
use crate::error::{Result, unreadable};

/// No row of a small table is longer.
const MOST_ROW_BYTES: u64 = 16 << 20;
const MOST_COLUMNS: usize = 2000;

pub struct Table {
    pub root: u32,
    /// The names of its columns, in lower case.
    columns: Vec<String>,
}

impl Table {
    /// The positions of the columns with these names, if it has them all.
    pub fn columns<const N: usize>(&self, names: [&str; N]) -> Option<[usize; N]> {
        let positions = names.iter().map(|name| self.columns.iter().position(|own| own == name));
        positions.collect::<Option<Vec<usize>>>()?.try_into().ok()
    }
}

/// Hands `take` the id and the values of each row of the table at `root`. `take` returns `None` for a row that is malformed.
/// The result is the first page on which rows were lost.
pub fn rows(
    database: &mut Database,
    root: u32,
    mut take: impl FnMut(i64, &[Datum]) -> Result<Option<()>>,
) -> Result<Option<u32>> {
    let mut walk = Walk::new(root);
    let mut leaf = Leaf::default();
    let mut record = Vec::new();
    let mut lost = None;
    while let Some(visit) = walk.next(database, &mut leaf).map_err(unreadable)? {
        if let Visit::Lost(page) = visit {
            lost.get_or_insert(page);
            continue;
        }
        for cell in &leaf.cells {
            let is_whole = cell.record_bytes <= MOST_ROW_BYTES
                && database.read_record(&leaf, cell, &mut record).map_err(unreadable)?;
            if !is_whole || take(cell.rowid, &Vec::from_iter(data(&record).take(MOST_COLUMNS)))?.is_none() {
                lost.get_or_insert(leaf.number);
            }
        }
    }
    Ok(lost)
}

/// What the list of a database's tables says of those that are asked for.
pub struct Schema<const N: usize> {
    pub tables: [Option<Table>; N],
    /// Whether the database has any table at all.
    pub has_any: bool,
    /// The first page on which the list has lost rows.
    pub lost: Option<u32>,
}

/// Looks for the tables with these names.
pub fn schema<const N: usize>(database: &mut Database, names: [&str; N]) -> Result<Schema<N>> {
    let mut tables = [const { None }; N];
    let mut has_any = false;
    let lost = rows(database, 1, |_, row| {
        has_any = true;
        let [Datum::Text(kind), Datum::Text(name), _, root, statement] = *row else { return Ok(None) };
        let wanted = names.iter().position(|wanted| wanted.as_bytes().eq_ignore_ascii_case(name));
        Ok(match (wanted.filter(|_| kind == b"table"), root, statement) {
            (None, ..) => Some(()),
            (Some(index), Datum::Integer(root), Datum::Text(statement)) => {
                let columns = column_names(&String::from_utf8_lossy(statement));
                root.try_into().ok().map(|root| tables[index] = Some(Table { root, columns }))
            }
            _ => None,
        })
    })?;
    Ok(Schema { tables, has_any, lost })
}

/// The first word of each item in the parentheses of a `CREATE TABLE` statement.
fn column_names(statement: &str) -> Vec<String> {
    let statement: String =
        statement.lines().flat_map(|line| [line.split("--").next().unwrap_or(line), " "]).collect();
    let (_, items) = statement.split_once('(').unwrap_or_default();
    let mut depth = 0_i64;
    let items = items.split(|c| {
        depth += i64::from(c == '(') - i64::from(c == ')');
        c == ',' && depth == 0
    });
    let first_word = |item: &str| {
        let mut words = item.split(|c: char| !c.is_alphanumeric() && c != '_');
        words.find(|word| !word.is_empty()).unwrap_or_default().to_lowercase()
    };
    items.take(MOST_COLUMNS).map(first_word).collect()
}
