//! Reads a file that says what a log's messages mean: a DBC file or a MAVLink dialect.

use crate::error::{Problem, Result};
use encoding_rs::Encoding;
use std::fs::File;
use std::io::Read;
use std::path::Path;

const MOST_BYTES: u64 = 32 << 20;

/// The text of a file that `option` names. It is UTF-8, UTF-16 with a byte-order mark, or else Windows-1252.
pub fn read(path: &Path, option: &str) -> Result<String> {
    let name = path.display();
    let remedy = format!("check the path that `{option}` gives");
    let mut bytes = Vec::new();
    File::open(path)
        .and_then(|file| file.take(MOST_BYTES + 1).read_to_end(&mut bytes))
        .map_err(|cause| Problem::new(format!("cannot read {name}: {cause}"), &remedy))?;
    if bytes.len() as u64 > MOST_BYTES {
        return Err(Problem::new(format!("{name} is past the limit of 32 MiB"), remedy));
    }
    Ok(match Encoding::for_bom(&bytes) {
        Some((encoding, _)) => encoding.decode_with_bom_removal(&bytes).0.into_owned(),
        None => crate::csv::decode(&bytes).into_owned(),
    })
}
