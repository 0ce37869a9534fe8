//! What reading one file found besides its messages: remarks, and above all what had to be skipped.

use crate::remarks::{Remark, Remarks};
use crate::time::Seconds;
use crate::wording::counted;

const MOST_LISTED: usize = 10;

pub struct Findings {
    pub remarks: Remarks,
    /// The first places of damage, and the number of the others.
    listed: Vec<String>,
    unlisted: u64,
    /// The start in the file of the compressed chunk that offsets now count in.
    pub chunk: Option<u64>,
    /// The time of the latest message.
    pub nanos: Option<i64>,
}

impl Findings {
    pub fn new(file: &str) -> Self {
        Self { remarks: Remarks::new(file), listed: Vec::new(), unlisted: 0, chunk: None, nanos: None }
    }

    #[cold]
    pub fn damage(&mut self, offset: u64, what: impl std::fmt::Display) {
        if self.listed.len() == MOST_LISTED {
            self.unlisted += 1;
            return;
        }
        self.listed.push(format!("{}: {what}", self.place(offset)));
    }

    /// The file, `offset` in it, and the time there.
    pub fn place(&self, offset: u64) -> String {
        let chunk = self.chunk.map(|start| format!(" of the chunk at byte {start}")).unwrap_or_default();
        let time = self
            .nanos
            .map(|nanos| format!(", after the time {} s", Seconds(nanos.into())))
            .unwrap_or_default();
        format!("{}, byte {offset}{chunk}{time}", self.remarks.file)
    }

    pub fn is_clean(&self) -> bool {
        self.listed.is_empty()
    }

    pub fn append_to(mut self, remarks: &mut Vec<Remark>, damage: &mut Vec<String>) {
        remarks.append(&mut self.remarks.ready);
        damage.append(&mut self.listed);
        damage.extend(
            (self.unlisted > 0).then(|| {
                format!("{}: damage in {}", self.remarks.file, counted(self.unlisted, "more place"))
            }),
        );
    }
}
