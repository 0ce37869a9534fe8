//! The test's end of the words that go to and from `driver.rs.in`.

use super::feed::Feed;
use crate::reference::{Alarm, Fault, Standing, Verdict};
use crate::{Spec, Trace, Type, Value};

/// The words before a run of rows or a change of the parameters.
const STEP: u64 = 0;
const SCAN: u64 = 1;
const SET_PARAMETERS: u64 = 2;
/// In a reply, the word before what `active` and `waiting` say. A verdict has its number there.
const STANDING: u64 = u64::MAX;

/// A change of the parameters cuts a feed in two. `inputs` is the number of the spec's inputs.
pub fn request(subject: usize, inputs: usize, trace: &Trace, feeds: &[Feed]) -> Vec<u8> {
    let mut words = vec![subject as u64];
    let mut rest = &trace[..];
    for feed in feeds {
        let method = if let Feed::Scan(_) = feed { SCAN } else { STEP };
        let rows = rest.split_off(..feed.length()).expect("a row for each step");
        if rows.is_empty() {
            words.extend([method, 0]);
        }
        for run in rows.chunk_by(|_, next| next.len() == inputs) {
            if run[0].len() > inputs {
                words.push(SET_PARAMETERS);
                words.extend(run[0][inputs..].iter().copied().flat_map(words_of));
            }
            words.extend([method, run.len() as u64]);
            words.extend(run.iter().flat_map(|row| &row[..inputs]).copied().flat_map(words_of));
        }
    }
    words.into_iter().flat_map(u64::to_le_bytes).collect()
}

pub fn words_of(value: Value) -> Vec<u64> {
    vec![match value {
        Value::Bool(value) => value.into(),
        Value::Int(value) => value as u64,
        Value::Float32(value) => value.to_bits().into(),
        Value::Float64(value) => value.to_bits(),
        Value::Enum(_, variant) => variant.number as u64,
        Value::Tuple(parts) | Value::Array(parts) | Value::Struct(_, parts) => {
            return parts.iter().copied().flat_map(words_of).collect();
        }
    }]
}

/// What a monitor that is not timed has reported.
pub struct Report {
    /// `size_of::<Monitor>()`.
    pub size: usize,
    pub verdicts: Vec<Verdict>,
    /// If it has requirements: after each `step` and `scan`, the number of steps so far and how they stand.
    pub standings: Vec<(usize, Standing)>,
}

pub fn reply(spec: &Spec, bytes: &[u8]) -> Report {
    let mut reader = Reader(bytes);
    let mut report = Report { size: reader.word() as usize, verdicts: Vec::new(), standings: Vec::new() };
    while !reader.0.is_empty() {
        if reader.0.starts_with(&STANDING.to_le_bytes()) {
            reader.word();
            report.standings.push((reader.word() as usize, reader.standing()));
        } else {
            report.verdicts.push(reader.verdict(spec));
        }
    }
    report
}

pub struct Reader<'a>(pub &'a [u8]);

impl Reader<'_> {
    fn bytes(&mut self, count: usize) -> &[u8] {
        self.0.split_off(..count).expect("a whole reply")
    }

    pub fn word(&mut self) -> u64 {
        u64::from_le_bytes(self.bytes(8).try_into().expect("eight bytes"))
    }

    pub fn value(&mut self, ty: Type) -> Value {
        match ty {
            Type::Bool => Value::Bool(self.word() != 0),
            Type::Int(_) => Value::Int((self.word() as i64).into()),
            Type::UInt(_) => Value::Int(self.word().into()),
            Type::Float32 => Value::Float32(f32::from_bits(self.word() as u32)),
            Type::Float64 => Value::Float64(f64::from_bits(self.word())),
            Type::Enum(declared) => declared
                .with_number(self.value(declared.number_type).integer())
                .expect("the number of a variant"),
            Type::Tuple(_) | Type::Array(..) | Type::Struct(_) => {
                ty.assemble(ty.parts().into_iter().flatten().map(|part| self.value(part)))
            }
        }
    }

    pub fn standing(&mut self) -> Standing {
        let mut list = || Vec::from_iter((0..self.word()).map(|_| self.word() as usize));
        Standing { active: list(), waiting: list() }
    }

    pub fn verdict(&mut self, spec: &Spec) -> Verdict {
        let number = self.word() as usize;
        let is_quiet = self.word() != 0;
        let outputs =
            spec.outputs().map(|output| (self.word() != 0).then(|| self.value(output.ty))).collect();
        let mut verdict = Verdict { number, outputs, ..Verdict::default() };
        while let kind @ 1.. = self.word() as usize {
            let position = self.word() as usize;
            let length = self.word() as usize;
            let text = String::from_utf8_lossy(self.bytes(length)).into_owned();
            match kind.checked_sub(2) {
                Some(trigger) => verdict.alarms.push(Alarm { position, trigger, message: text }),
                None => verdict.faults.push(Fault { position, stream: text }),
            }
        }
        assert_eq!(is_quiet, verdict.is_quiet(), "`is_quiet` is wrong in {verdict:?} of\n{}", spec.text);
        verdict
    }
}
