//! Reads a file at any offset, in blocks. Pages are small, and those of one table mostly lie close together.

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom};

/// Every page size divides this, so no page lies in two blocks.
const BLOCK_BYTES: u64 = 64 << 10;
const KEPT_BLOCKS: usize = 8;

pub struct Blocks {
    file: File,
    pub file_bytes: u64,
    /// The latest blocks, each with its number. That number decides a block's place here.
    kept: [(Option<u64>, Vec<u8>); KEPT_BLOCKS],
}

impl Blocks {
    pub fn new(file: File) -> io::Result<Self> {
        Ok(Self { file_bytes: file.metadata()?.len(), file, kept: Default::default() })
    }

    /// The `count` bytes at `offset`, which lie in one block. `None` if the file ends before.
    pub fn read(&mut self, offset: u64, count: usize) -> io::Result<Option<&[u8]>> {
        if offset + count as u64 > self.file_bytes {
            return Ok(None);
        }
        let number = offset / BLOCK_BYTES;
        let (known, block) = &mut self.kept[number as usize % KEPT_BLOCKS];
        if *known != Some(number) {
            let start = number * BLOCK_BYTES;
            *known = None;
            block.resize(BLOCK_BYTES.min(self.file_bytes - start) as usize, 0);
            self.file.seek(SeekFrom::Start(start))?;
            self.file.read_exact(block)?;
            *known = Some(number);
        }
        Ok(block[(offset % BLOCK_BYTES) as usize..].get(..count))
    }
}
