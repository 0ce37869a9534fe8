//! The topics of a bag in SQLite, and the definitions of their types.

use crate::error::Result;
use crate::native::catalog::Catalog;
use crate::native::definitions::Layout;
use crate::native::field::Encoding;
use crate::native::findings::Findings;
use crate::native::ros;
use crate::native::sqlite::{self, Database, Datum, Table};
use crate::native::topic::TopicId;
use std::collections::{BTreeMap, HashMap};

const MOST_NAME_BYTES: usize = 1000;

/// The topic of each id that messages refer to.
pub type Topics = BTreeMap<i64, TopicId>;

pub struct TopicTable {
    root: u32,
    /// The positions of its id, its name, its type and the encoding of its messages.
    columns: [usize; 4],
}

fn text<'a>(row: &[Datum<'a>], column: usize) -> Option<&'a [u8]> {
    match *row.get(column)? {
        Datum::Text(bytes) | Datum::Blob(bytes) => Some(bytes),
        Datum::Null | Datum::Integer(_) | Datum::Float => None,
    }
}

fn name<'a>(row: &[Datum<'a>], column: usize) -> Option<&'a str> {
    str::from_utf8(text(row, column)?).ok().filter(|name| name.len() <= MOST_NAME_BYTES)
}

impl TopicTable {
    /// `None` if the table lacks a column.
    pub fn new(table: Table) -> Option<Self> {
        Some(Self {
            root: table.root,
            columns: table.columns(["id", "name", "type", "serialization_format"])?,
        })
    }

    pub fn read(
        &self,
        database: &mut Database,
        definitions: Option<Table>,
        catalog: &mut Catalog,
        findings: &mut Findings,
    ) -> Result<Topics> {
        let mut layouts = match definitions {
            Some(table) => read_definitions(database, &table, catalog, findings)?,
            None => HashMap::new(),
        };
        let mut topics = Topics::new();
        let [id_column, name_columns @ ..] = self.columns;
        let lost = sqlite::rows(database, self.root, |rowid, row| {
            let [Some(topic), Some(ty), Some(encoding)] = name_columns.map(|column| name(row, column)) else {
                return Ok(None);
            };
            catalog.count_definition(size_of::<(i64, TopicId)>() + ty.len())?;
            let layout = ros::require_cdr(encoding).and_then(|()| {
                let from_files = || ros::schema_layout(ty, "", b"", &mut catalog.message_files);
                layouts.entry(ty.to_owned()).or_insert_with(from_files).clone()
            });
            let id = if let Some(&Datum::Integer(id)) = row.get(id_column) { id } else { rowid };
            topics.insert(id, catalog.topic(topic, 0, layout, Encoding::Cdr)?);
            Ok(Some(()))
        })?;
        if let Some(page) = lost {
            findings.damage(database.offset(page), "lost some of the table of topics");
        }
        Ok(topics)
    }
}

/// The layout of each type that the bag defines.
fn read_definitions(
    database: &mut Database,
    table: &Table,
    catalog: &mut Catalog,
    findings: &mut Findings,
) -> Result<HashMap<String, Layout>> {
    let mut layouts = HashMap::new();
    let columns = table.columns(["topic_type", "encoding", "encoded_message_definition"]);
    let lost = sqlite::rows(database, table.root, |_, row| {
        let parts = columns.and_then(|[ty, encoding, definition]| {
            Some((name(row, ty)?, name(row, encoding)?, text(row, definition)?))
        });
        let Some((ty, encoding, definition)) = parts else { return Ok(None) };
        catalog.count_definition(size_of::<(String, Layout)>() + ty.len() + definition.len())?;
        let layout = || ros::schema_layout(ty, encoding, definition, &mut catalog.message_files);
        layouts.entry(ty.to_owned()).or_insert_with(layout);
        Ok(Some(()))
    })?;
    if let Some(page) = lost {
        findings.damage(database.offset(page), "lost some of the table of definitions");
    }
    Ok(layouts)
}
