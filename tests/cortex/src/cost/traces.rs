//! The inputs on which instructions are counted.

use super::handwritten_network::Packet;
use crate::boundary::Random;

/// Inside the corridor, but for a short dip and a short peak.
pub fn altitude(position: u32, random: &mut Random) -> i32 {
    let level = match position {
        300..306 => 100,
        700..706 => 650,
        _ => 380,
    };
    level + random.below(40) as i32
}

pub fn altimeter(position: u32, random: &mut Random) -> crate::altimeter::Inputs {
    crate::altimeter::Inputs { altitude: altitude(position, random) }
}

/// One packet in ten is for the server, and a burst near the end of one window raises alarms.
pub fn packet(position: u32, random: &mut Random) -> Packet {
    let to_server = random.below(10) == 0 || (570..600).contains(&position);
    let flags = random.below(16);
    Packet {
        src: random.below(1 << 20) as i32,
        dst: if to_server { 213_451 } else { 7 },
        length: random.below(1_500) as i32,
        fin: flags == 0,
        push: flags >= 8,
        syn: (1..5).contains(&flags) || position < 50,
    }
}

pub fn network(position: u32, random: &mut Random) -> crate::network::Inputs {
    let Packet { src, dst, length, fin, push, syn } = packet(position, random);
    crate::network::Inputs { src, dst, length, fin, push, syn }
}

/// A sample a second. The spec's integer `frequency` is then 1, so every step raises an alarm.
pub fn flight_phase(position: u32, random: &mut Random) -> crate::flight_phase::Inputs {
    let mut speed = || 20 + random.below(4) as i32;
    crate::flight_phase::Inputs {
        time_s: position as i32 + 1,
        time_micros: 250_000,
        velo_x: speed(),
        velo_y: speed(),
        velo_r_x: speed(),
        velo_r_y: speed(),
    }
}
