//! The pages of a table's tree. A leaf holds rows, and an interior page points to the pages below it.
//!
//! SQLite has no checksums. But a page's cells and gaps must fill it exactly, which little damage leaves true.

use super::database::HEADER_BYTES;
use super::number_at;
use super::record::varint;
use std::ops::Range;

const INTERIOR: u8 = 0x05;
const LEAF: u8 = 0x0d;

/// One row in a leaf.
pub struct Cell {
    pub rowid: i64,
    pub record_bytes: u64,
    /// Where the page has the record, or its start.
    local: Range<usize>,
    /// The page on which the record goes on.
    pub(super) overflow: u32,
}

impl Cell {
    /// Whether the leaf holds only the start of the record.
    pub fn overflows(&self) -> bool {
        self.record_bytes > self.local.len() as u64
    }
}

/// A leaf, with its rows in order. Reuse it, to save allocations.
#[derive(Default)]
pub struct Leaf {
    pub number: u32,
    bytes: Vec<u8>,
    pub cells: Vec<Cell>,
}

/// A page below an interior page.
pub struct Child {
    pub page: u32,
    /// No row in it or below it has a greater id.
    pub last_rowid: i64,
}

/// The part of a page that leaves and interior pages share.
struct Node<'a> {
    page: &'a [u8],
    header: &'a [u8],
    /// Two bytes for each cell, which say where it starts.
    pointers: &'a [u8],
}

impl<'a> Node<'a> {
    fn parse(page: &'a [u8], number: u32, kind: u8) -> Option<Self> {
        let start = if number == 1 { HEADER_BYTES } else { 0 };
        let (header, rest) = page.get(start..)?.split_at_checked(if kind == LEAF { 8 } else { 12 })?;
        let pointers = rest.get(..2 * number_at::<2>(header, 3)? as usize)?;
        (header[0] == kind).then_some(Self { page, header, pointers })
    }

    fn cell_starts(&self) -> impl Iterator<Item = usize> {
        self.pointers.as_chunks().0.iter().map(|&pointer| u16::from_be_bytes(pointer).into())
    }

    /// The number of bytes that the header leaves for cells.
    fn cell_bytes(&self) -> Option<usize> {
        let content_start = match number_at::<2>(self.header, 5)? {
            0 => 1 << 16,
            start => start as usize,
        };
        let mut free_bytes = usize::from(self.header[7]);
        let mut gap = number_at::<2>(self.header, 1)? as usize;
        while gap != 0 {
            free_bytes += number_at::<2>(self.page, gap + 2)? as usize;
            gap = Some(number_at::<2>(self.page, gap)? as usize).filter(|&next| next == 0 || next > gap)?;
        }
        self.page.len().checked_sub(content_start + free_bytes)
    }
}

/// The children of an interior page, in order. `None` if it is no such page, or is damaged.
pub fn children(page: &[u8], number: u32, last_rowid: i64) -> Option<Vec<Child>> {
    let node = Node::parse(page, number, INTERIOR)?;
    let mut children = Vec::new();
    let mut cell_bytes = 0;
    for start in node.cell_starts() {
        let (key, rest) = varint(page.get(start + 4..)?)?;
        children.push(Child { page: number_at::<4>(page, start)?, last_rowid: key as i64 });
        cell_bytes += page.len() - rest.len() - start;
    }
    children.push(Child { page: number_at::<4>(node.header, 8)?, last_rowid });
    (node.cell_bytes()? == cell_bytes).then_some(children)
}

/// The number of a record's bytes that stay in a leaf with so many `usable` bytes, by SQLite's rule.
#[inline]
fn local_bytes(record_bytes: u64, usable: u64) -> u64 {
    let most = usable - 35;
    if record_bytes <= most {
        return record_bytes;
    }
    let least = (usable - 12) * 32 / 255 - 23;
    let filling_last_page = least + (record_bytes - least) % (usable - 4);
    if filling_last_page <= most { filling_last_page } else { least }
}

impl Leaf {
    /// Becomes the leaf in `page`. `None` if that is no leaf of a table, or is damaged.
    pub(super) fn parse(&mut self, page: &[u8], number: u32) -> Option<()> {
        const LEAST_CELL_BYTES: usize = 4;
        let node = Node::parse(page, number, LEAF)?;
        let mut cell_bytes = 0;
        self.cells.clear();
        for start in node.cell_starts() {
            let (record_bytes, rest) = varint(page.get(start..)?)?;
            let (rowid, rest) = varint(rest)?;
            let local_start = page.len() - rest.len();
            let local = local_start..local_start + local_bytes(record_bytes, page.len() as u64) as usize;
            let mut end = local.end;
            let mut cell = Cell { rowid: rowid as i64, record_bytes, local, overflow: 0 };
            if cell.overflows() {
                cell.overflow = number_at::<4>(page, end)?;
                end += 4;
            }
            if end > page.len() || self.cells.last().is_some_and(|before| before.rowid >= cell.rowid) {
                return None;
            }
            cell_bytes += LEAST_CELL_BYTES.max(end - start);
            self.cells.push(cell);
        }
        self.number = number;
        page.clone_into(&mut self.bytes);
        (node.cell_bytes()? == cell_bytes).then_some(())
    }

    /// The ids of its first and its last row, unless it is empty.
    pub fn rowids(&self) -> Option<[i64; 2]> {
        Some([self.cells.first()?.rowid, self.cells.last()?.rowid])
    }

    /// The record of a cell, or as much of it as the leaf holds.
    #[inline]
    pub fn start_of(&self, cell: &Cell) -> &[u8] {
        &self.bytes[cell.local.clone()]
    }
}
