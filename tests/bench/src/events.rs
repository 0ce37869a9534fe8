//! What every monitor's results are reduced to, in the same way.

/// The alarms and faults of one pass over a trace.
#[derive(Debug, Default)]
pub struct Events {
    /// Position and trigger index.
    pub alarms: Vec<(u64, u64)>,
    /// Position and stream.
    pub faults: Vec<(u64, &'static str)>,
}

impl Events {
    #[inline(always)]
    pub fn alarm(&mut self, position: u64, trigger: usize) {
        self.alarms.push((position, trigger as u64));
    }

    #[inline(always)]
    pub fn fault(&mut self, position: u64, stream: &'static str) {
        self.faults.push((position, stream));
    }

    /// Keeps the memory, so that later passes do not allocate.
    pub fn clear(&mut self) {
        self.alarms.clear();
        self.faults.clear();
    }
}
