//! The way from one place in the file system to another.

use std::path::{Component, Path, PathBuf};

/// `path` as seen from `folder`. It is absolute if the two share no root.
pub fn relative(path: &Path, folder: &Path) -> PathBuf {
    let real = |path: &Path| path.canonicalize().or_else(|_| std::path::absolute(path)).unwrap_or_default();
    let path = real(path);
    let folder = real(&folder.join("."));
    let shared = path.components().zip(folder.components()).take_while(|(own, other)| own == other).count();
    if shared == 0 {
        return path;
    }
    let upwards = folder.components().skip(shared).map(|_| Component::ParentDir);
    upwards.chain(path.components().skip(shared)).collect()
}
