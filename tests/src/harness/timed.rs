//! Drives compiled timed monitors. The other end is in `timed.rs.in`.

use super::monitors::{Monitors, SPECS_IN_A_PROGRAM};
use super::wire::{Reader, words_of};
use crate::timed::{Call, Reply, Verdict};
use crate::{Spec, reference};

impl Monitors<'_> {
    /// What the timed monitor number `index` replies to each of `calls`.
    pub fn drive(&self, index: usize, calls: &[Call]) -> Vec<Reply> {
        let request = request(index % SPECS_IN_A_PROGRAM, calls);
        let bytes = self.ask(index, &request, || self.save_calls(index, calls));
        let mut reader = Reader(&bytes);
        let _size = reader.word();
        calls.iter().map(|_| reply(&self.specs[index], &mut reader)).collect()
    }

    /// Where the monitor's replies first differ from the reference's, if they do.
    pub fn difference(&self, index: usize, calls: &[Call]) -> Option<String> {
        self.compare(index, calls).1
    }

    /// Panics unless the monitor agrees with the reference. Returns the reference's replies.
    pub fn check_calls(&self, index: usize, calls: &[Call]) -> Vec<Reply> {
        match self.compare(index, calls) {
            (replies, None) => replies,
            (_, Some(difference)) => panic!("{}\n{difference}", self.save_calls(index, calls)),
        }
    }

    fn compare(&self, index: usize, calls: &[Call]) -> (Vec<Reply>, Option<String>) {
        let expected = reference::timed::replies(&self.specs[index], calls);
        let mut found = self.drive(index, calls);
        expected.regroup(found.iter_mut().flat_map(|reply| &mut reply.verdicts));
        let difference = (0..calls.len()).find(|&at| expected.replies[at] != found[at]).map(|at| {
            let expected = &expected.replies[at];
            let found = &found[at];
            let same = expected.verdicts.iter().zip(&found.verdicts).take_while(|(a, b)| a == b).count();
            let [expected, found] = [expected, found]
                .map(|reply| (reply.verdicts.get(same), reply.next_deadline, &reply.standing));
            format!("call {at}, {:?}:\nexpected {expected:?}\n   found {found:?}", calls[at])
        });
        (expected.replies, difference)
    }

    /// Saves the calls of a failure beside its spec, and describes both.
    fn save_calls(&self, index: usize, calls: &[Call]) -> String {
        let lines: String = calls.iter().map(|call| format!("{call:?}\n")).collect();
        self.scratch.write(&format!("specs/{index}.calls"), lines);
        let text: String = self.specs[index].text.chars().take(4000).collect();
        format!("{}/specs/{index}.{{lola,rs,calls}}:\n{text}", self.scratch.dir.display())
    }
}

fn request(subject: usize, calls: &[Call]) -> Vec<u8> {
    let mut words = vec![subject as u64];
    for call in calls {
        match call {
            Call::Accept(time, event) => {
                words.extend([0, *time]);
                for value in event {
                    words.push(value.is_some().into());
                    words.extend(value.iter().copied().flat_map(words_of));
                }
            }
            Call::Advance(time) => words.extend([1, *time]),
            Call::CatchUpOnce(time) => words.extend([2, *time]),
            Call::AdvanceOnce(time) => words.extend([3, *time]),
            Call::SetParameters(time, values) => {
                words.extend([4, *time]);
                words.extend(values.iter().copied().flat_map(words_of));
            }
        }
    }
    words.into_iter().flat_map(u64::to_le_bytes).collect()
}

fn reply(spec: &Spec, reader: &mut Reader) -> Reply {
    let mut verdicts = Vec::new();
    while reader.word() != 0 {
        let reference::Verdict { number: time, outputs, alarms, faults } = reader.verdict(spec);
        let mut times =
            alarms.iter().map(|alarm| alarm.position).chain(faults.iter().map(|fault| fault.position));
        assert!(times.all(|each| each == time), "an alarm or a fault has another time in\n{}", spec.text);
        let instances = spec.listed().map(|output| {
            let instance = |reader: &mut Reader| {
                (output.parameters.iter().map(|&ty| reader.value(ty)).collect(), reader.value(output.ty))
            };
            (0..reader.word()).map(|_| instance(reader)).collect()
        });
        verdicts.push(Verdict {
            time: time as u64,
            outputs,
            instances: instances.collect(),
            alarms: alarms.into_iter().map(|alarm| (alarm.trigger, alarm.message)).collect(),
            faults: faults.into_iter().map(|fault| fault.stream).collect(),
        });
    }
    Reply {
        verdicts,
        next_deadline: (reader.word() != 0).then(|| reader.word()),
        standing: reader.standing(),
    }
}
