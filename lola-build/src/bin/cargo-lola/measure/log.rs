//! Reads QEMU's log, which has a line for each instruction and then the registers before it.

use std::io::{self, BufRead};

/// The function of the firmware whose calls are measured. It calls the monitor, and is then returned to.
const MEASURING_FUNCTION: &str = "lola_measured";

/// What the measured calls took.
#[derive(Debug, Default, PartialEq, Eq)]
pub struct Counts {
    pub calls: u64,
    /// The instructions of the longest call, and of all.
    pub longest: u64,
    pub total: u64,
    /// In bytes.
    pub deepest_stack: u64,
    /// The log went on.
    pub is_cut_short: bool,
}

/// Where an instruction lies.
#[derive(Clone, Copy)]
enum Stage {
    Outside,
    /// In the measuring function, before its call.
    Entering,
    /// In that call. `top` is the stack pointer at its start.
    Measured {
        instructions: u64,
        top: Option<u64>,
    },
    /// In the measuring function, after its call.
    Leaving,
}

/// It stops at the end of the first call after `most_instructions`, measured or not.
pub fn count(log: impl BufRead, most_instructions: u64) -> io::Result<Counts> {
    let mut counts = Counts::default();
    let mut stage = Stage::Outside;
    let mut instructions = 0;
    for line in log.lines() {
        let line = line?;
        if line.starts_with("Trace") {
            stage = counts.after_instruction(stage, line.contains(MEASURING_FUNCTION));
            instructions += 1;
            if instructions > most_instructions && matches!(stage, Stage::Leaving) {
                return Ok(Counts { is_cut_short: true, ..counts });
            }
        } else if let (Stage::Measured { top, .. }, Some(pointer)) = (&mut stage, stack_pointer(&line)) {
            counts.deepest_stack =
                counts.deepest_stack.max(top.get_or_insert(pointer).saturating_sub(pointer));
        }
    }
    Ok(counts)
}

impl Counts {
    fn after_instruction(&mut self, stage: Stage, is_measuring: bool) -> Stage {
        match (stage, is_measuring) {
            (Stage::Outside | Stage::Leaving, false) => Stage::Outside,
            (Stage::Outside | Stage::Entering, true) => Stage::Entering,
            (Stage::Entering, false) => Stage::Measured { instructions: 1, top: None },
            (Stage::Measured { instructions, top }, false) => {
                Stage::Measured { instructions: instructions + 1, top }
            }
            (Stage::Measured { instructions, .. }, true) => {
                self.calls += 1;
                self.longest = self.longest.max(instructions);
                self.total += instructions;
                Stage::Leaving
            }
            (Stage::Leaving, true) => Stage::Leaving,
        }
    }
}

fn stack_pointer(line: &str) -> Option<u64> {
    let (_, rest) = line.split_once("R13=")?;
    u64::from_str_radix(rest.get(..8)?, 16).ok()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_what_the_measuring_function_calls_is_counted() {
        let run = [
            ("main", 0x100),
            ("lola_measured", 0x100),
            ("closure", 0xf8),
            ("step", 0xd0),
            ("closure", 0xf0),
            ("lola_measured", 0xf8),
            ("random", 0x10),
            ("lola_measured", 0x100),
            ("closure", 0xf8),
            ("lola_measured", 0xf8),
        ];
        let log = run.map(|(symbol, pointer)| {
            format!("Trace 0: [0] {symbol}\nR12=00000000 R13={pointer:08x} R14=0\n")
        });
        let expected = Counts { calls: 2, longest: 3, total: 4, deepest_stack: 0x28, is_cut_short: false };
        assert_eq!(count(log.concat().as_bytes(), u64::MAX).unwrap(), expected);
        let first_call = Counts { calls: 1, total: 3, is_cut_short: true, ..expected };
        assert_eq!(count(log.concat().as_bytes(), 2).unwrap(), first_call);
    }
}
