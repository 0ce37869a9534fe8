//! The pages of a database, each from the write-ahead log if that has it, and else from the file.

use super::blocks::Blocks;
use super::number_at;
use super::page::{Cell, Leaf};
use super::wal::Wal;
use std::collections::HashMap;
use std::fs::File;
use std::io;

pub const HEADER_BYTES: usize = 100;
const LEAST_USABLE_BYTES: usize = 480;

/// A set of page numbers, which takes about a bit for each.
#[derive(Default)]
pub struct PageSet(HashMap<u32, u64>);

impl PageSet {
    /// Returns whether the page is new to the set.
    pub fn insert(&mut self, page: u32) -> bool {
        let bits = self.0.entry(page / 64).or_default();
        let before = *bits;
        *bits |= 1 << (page % 64);
        *bits != before
    }

    pub fn contains(&self, page: u32) -> bool {
        self.0.get(&(page / 64)).is_some_and(|bits| bits >> (page % 64) & 1 == 1)
    }
}

/// How a file's length contradicts its header.
pub enum Flaw {
    /// The file should have this many bytes.
    Cut(u64),
    /// From this offset on, it has the pages of a transaction that was never committed.
    Uncommitted(u64),
}

pub struct Database {
    blocks: Blocks,
    wal: Option<Wal>,
    page_bytes: usize,
    /// The bytes of a page before those that are reserved for extensions.
    usable_bytes: usize,
    /// Each page belongs in one place. Taking none twice ends every cycle, and bounds the work by the file's length.
    pub(super) taken: PageSet,
}

impl Database {
    /// `None` if the header is damaged, or the database's text is not UTF-8.
    pub fn open(file: File, wal: Option<File>) -> io::Result<Option<Self>> {
        let mut blocks = Blocks::new(file)?;
        let Some(header) = blocks.read(0, HEADER_BYTES)? else { return Ok(None) };
        let page_bytes = match number_at::<2>(header, 16) {
            Some(1) => 1 << 16,
            written => written.unwrap_or(0) as usize,
        };
        let usable_bytes = page_bytes.saturating_sub(header[20].into());
        // The encoding is 0 while the database has no table.
        let is_utf_8 = matches!(number_at::<4>(header, 56), Some(0 | 1));
        if !page_bytes.is_power_of_two() || usable_bytes < LEAST_USABLE_BYTES || !is_utf_8 {
            return Ok(None);
        }
        let wal = wal.map(|file| Wal::new(file, page_bytes)).transpose()?;
        Ok(Some(Self { blocks, wal, page_bytes, usable_bytes, taken: PageSet::default() }))
    }

    pub fn file_bytes(&self) -> u64 {
        self.blocks.file_bytes
    }

    /// Where a page lies in the file, or would if it were copied there.
    pub fn offset(&self, page: u32) -> u64 {
        u64::from(page.saturating_sub(1)) * self.page_bytes as u64
    }

    /// Whether the write-ahead log has committed pages.
    pub fn has_wal(&self) -> bool {
        self.wal.as_ref().is_some_and(|wal| !wal.offsets.is_empty())
    }

    /// What the write-ahead log has lost, in words that follow its name.
    pub fn wal_loss(&self) -> Option<&str> {
        self.wal.as_ref()?.loss.as_deref()
    }

    fn file_pages(&self) -> u32 {
        (self.file_bytes() / self.page_bytes as u64).try_into().unwrap_or(u32::MAX)
    }

    /// The numbers of all pages that there are.
    pub(super) fn pages(&self) -> impl Iterator<Item = u32> + use<> {
        let logged = self.wal.iter().flat_map(|wal| wal.offsets.keys().copied());
        let only_logged: Vec<u32> = logged.filter(|&page| page > self.file_pages()).collect();
        (1..=self.file_pages()).chain(only_logged)
    }

    /// The usable bytes of a page. `None` if there is no such page.
    pub(super) fn page(&mut self, number: u32) -> io::Result<Option<&[u8]>> {
        let offset = self.offset(number);
        let logged = self.wal.as_mut().and_then(|wal| Some((*wal.offsets.get(&number)?, wal)));
        let page = match logged {
            _ if number == 0 => None,
            Some((offset, wal)) => Some(wal.read(offset)?),
            None => self.blocks.read(offset, self.page_bytes)?,
        };
        Ok(page.map(|page| &page[..self.usable_bytes]))
    }

    /// Compares the file's length with its header. While a write-ahead log is being copied, the two may differ.
    pub fn flaw(&mut self) -> io::Result<Option<Flaw>> {
        if self.has_wal() {
            return Ok(None);
        }
        let header = self.blocks.read(0, HEADER_BYTES)?.unwrap_or_default();
        // The count of pages holds only if the same writer set both of these.
        let is_current = number_at::<4>(header, 24) == number_at::<4>(header, 92);
        let Some(pages @ 1..) = number_at::<4>(header, 28).filter(|_| is_current) else { return Ok(None) };
        let declared_bytes = u64::from(pages) * self.page_bytes as u64;
        if self.file_bytes() < declared_bytes {
            return Ok(Some(Flaw::Cut(declared_bytes)));
        }
        for before in pages..self.file_pages() {
            let is_padding = |page: &[u8]| page.iter().all(|&byte| byte == page[0]);
            if !self.page(before + 1)?.is_some_and(is_padding) {
                return Ok(Some(Flaw::Uncommitted(declared_bytes)));
            }
        }
        Ok(None)
    }

    /// Puts together a record that goes on in a chain of overflow pages. Returns whether the chain is whole.
    pub fn read_record(&mut self, leaf: &Leaf, cell: &Cell, record: &mut Vec<u8>) -> io::Result<bool> {
        record.clear();
        record.extend_from_slice(leaf.start_of(cell));
        let mut next = cell.overflow;
        while (record.len() as u64) < cell.record_bytes {
            let is_new = self.taken.insert(next);
            let Some(page) = self.page(next)?.filter(|_| is_new) else { return Ok(false) };
            let count = (cell.record_bytes - record.len() as u64).min(page.len() as u64 - 4);
            record.extend_from_slice(&page[4..][..count as usize]);
            next = number_at::<4>(page, 0).unwrap_or(0);
        }
        Ok(next == 0)
    }
}
