//! Short hashes that are the same on every machine and in every release.

use lola_build::internal::syntax::sha256;
use std::fs;
use std::path::Path;
use std::time::UNIX_EPOCH;

pub fn number_of(bytes: &[u8]) -> u64 {
    let hash = sha256(bytes);
    u64::from_be_bytes(std::array::from_fn(|place| hash[place]))
}

/// 16 hexadecimal digits.
pub fn digest_of(bytes: &[u8]) -> String {
    format!("{:016x}", number_of(bytes))
}

/// A digest that changes when a log does, and that takes no reading of it.
pub fn state_of(log: &Path) -> String {
    let states = lola_log::files_behind(log).into_iter().map(|file| {
        let metadata = fs::metadata(&file).ok();
        let length = metadata.as_ref().map(fs::Metadata::len);
        let modified = metadata.as_ref().and_then(|metadata| metadata.modified().ok());
        let modified = modified.map(|time| time.duration_since(UNIX_EPOCH).map_err(|early| early.duration()));
        let changed = metadata.as_ref().map(time_of_change);
        format!("{} {length:?} {modified:?} {changed:?}\n", file.display())
    });
    digest_of(String::from_iter(states).as_bytes())
}

/// A copy can keep the time of modification, but not this one.
#[cfg(unix)]
fn time_of_change(metadata: &fs::Metadata) -> (i64, i64) {
    use std::os::unix::fs::MetadataExt;
    (metadata.ctime(), metadata.ctime_nsec())
}

#[cfg(not(unix))]
fn time_of_change(metadata: &fs::Metadata) -> Option<std::time::SystemTime> {
    metadata.created().ok()
}
