//! Writes a shard's results so that a kill at any moment loses only the logs that were running.

use super::{Header, Record, ShardFile};
use crate::fleet::search::FoundLog;
use crate::paths;
use lola_build::Error;
use std::collections::HashSet;
use std::fs::{self, File};
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, OnceLock, PoisonError};

pub struct Journal {
    pub header: Header,
    folder: PathBuf,
    /// Such as `shard-2-of-3`.
    stem: String,
    file: OnceLock<Mutex<File>>,
}

impl Journal {
    /// It writes nothing until [`Self::begin`].
    pub fn new(folder: &Path, header: Header) -> Self {
        let stem = format!("shard-{}-of-{}", header.shard.number, header.shard.count);
        Self { header, folder: folder.to_owned(), stem, file: OnceLock::new() }
    }

    pub fn path(&self) -> PathBuf {
        self.folder.join(format!("{}.jsonl", self.stem))
    }

    pub fn findings_path(&self, id: &str) -> PathBuf {
        self.folder.join(format!("{}-findings", self.stem)).join(format!("{id}.jsonl"))
    }

    /// What an earlier run of this shard has left.
    pub fn earlier(&self) -> Result<Option<ShardFile>, Error> {
        if self.path().exists() { ShardFile::read(&self.path()) } else { Ok(None) }
    }

    /// Replaces the file in one step by the header and the records that are `kept`.
    pub fn begin<'a>(&self, kept: impl Iterator<Item = &'a Record>) -> Result<(), Error> {
        let draft = self.folder.join(format!(".{}.{}.draft", self.stem, std::process::id()));
        let write = || {
            let mut file = BufWriter::new(File::create(&draft)?);
            serde_json::to_writer(&mut file, &self.header)?;
            file.write_all(b"\n")?;
            for record in kept {
                file.write_all(&self.line_of(record)?)?;
            }
            let file = file.into_inner()?;
            file.sync_all()?;
            fs::rename(&draft, self.path()).map(|()| file)
        };
        let file = write().inspect_err(|_| _ = fs::remove_file(&draft));
        let file = file.map_err(|cause: io::Error| Error::unwritable(&self.path(), &cause))?;
        self.file.get_or_init(|| Mutex::new(file));
        Ok(())
    }

    pub fn append(&self, record: &Record) -> Result<(), Error> {
        let write = || {
            let line = self.line_of(record)?;
            let file = self.file.get().ok_or(io::ErrorKind::NotFound)?;
            file.lock().unwrap_or_else(PoisonError::into_inner).write_all(&line)
        };
        write().map_err(|cause| Error::unwritable(&self.path(), &cause))
    }

    /// Fails if the file lacks the result of one of `logs`, as it does when another run has replaced it.
    pub fn check_has(&self, logs: &[FoundLog]) -> Result<(), Error> {
        let path = self.path();
        let kept = self.earlier()?.filter(|file| file.header.difference_from(&self.header).is_none());
        let ids: HashSet<String> =
            kept.into_iter().flat_map(|file| file.records).map(|each| each.id).collect();
        if logs.iter().all(|log| ids.contains(&log.id())) {
            return Ok(());
        }
        Err(Error::environment(format!(
            "{} was replaced or removed during this run, whose results are not kept\n  \
             help: give each run that goes on at the same time its own `--shard` or `--results`",
            path.display()
        )))
    }

    fn line_of(&self, record: &Record) -> io::Result<Vec<u8>> {
        let mut record = record.clone();
        if let Some(plot) = &mut record.plot {
            plot.path = paths::relative(&plot.path, &self.folder);
        }
        let mut line = serde_json::to_vec(&record)?;
        line.push(b'\n');
        Ok(line)
    }
}
