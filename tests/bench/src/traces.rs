//! The inputs: seeded random traces, or logs in their place.

use crate::cell::Cell;
use crate::generate::carrier;
use crate::subject::{Subject, altimeter, flight_phase, imu, network, wide, window_1000};
use anyhow::{Context, Result, anyhow, ensure};
use fastrand::Rng;
use std::path::{Path, PathBuf};

/// An event of the wide spec costs thousands of times as much as the others', so its trace is shorter.
const WIDE_SHORTENING: usize = 200;
const SERVER: i32 = 213_451;

/// The share of packets for the server at which alarms are rare.
pub const QUIET_SERVER: f64 = 0.06;
/// The share at which most steps have an alarm.
pub const FLOODED_SERVER: f64 = 0.5;

/// The names that `--log` takes.
pub const NAMES: [&str; 6] = ["altimeter", "network", "flight_phase", "imu", "window_1000", "wide"];

pub struct Traces {
    pub events: usize,
    /// A spec's name and a CSV file.
    pub logs: Vec<(String, PathBuf)>,
}

impl Traces {
    pub fn log<S: Subject>(&self) -> Option<&Path> {
        self.logs.iter().rfind(|(name, _)| name == S::NAME).map(|(_, path)| path.as_path())
    }

    fn trace<S: Subject>(
        &self,
        events: usize,
        mut event: impl FnMut(usize, &mut Rng) -> S,
    ) -> Result<Vec<S>> {
        if let Some(path) = self.log::<S>() {
            return read(path).with_context(|| format!("cannot use {} for {}", path.display(), S::NAME));
        }
        let mut rng = Rng::with_seed(1);
        Ok((0..events).map(|position| event(position, &mut rng)).collect())
    }

    /// Independent samples, of which one in eleven is outside the corridor.
    pub fn altimeter(&self) -> Result<Vec<altimeter::Inputs>> {
        self.trace(self.events, |_, rng| altimeter::Inputs { altitude: rng.i32(170..=610) })
    }

    /// Independent packets, of which the share `to_server` goes to the server.
    pub fn network(&self, to_server: f64) -> Result<Vec<network::Inputs>> {
        self.trace(self.events, |_, rng| network::Inputs {
            src: rng.i32(0..1_000_000),
            dst: if rng.f64() < to_server { SERVER } else { rng.i32(0..SERVER) },
            length: rng.i32(0..1500),
            fin: rng.f64() < 0.25,
            push: rng.bool(),
            syn: rng.f64() < 0.3,
        })
    }

    /// A sample each second: a shorter gap would divide by zero, which the other tools do not survive.
    pub fn flight_phase(&self) -> Result<Vec<flight_phase::Inputs>> {
        self.trace(self.events, |position, rng| {
            let [velo_x, velo_y] = [(); 2].map(|()| 20 + i32::from(rng.f64() < 0.05));
            let gust = if rng.f64() < 0.001 { 25 } else { 0 };
            flight_phase::Inputs {
                time_s: position as i32 + 1,
                time_micros: rng.i32(0..1_000_000),
                velo_x,
                velo_y,
                velo_r_x: velo_x + rng.i32(-4..=4) + gust,
                velo_r_y: velo_y + rng.i32(-4..=4),
            }
        })
    }

    /// A noisy unit at rest, with rare drop-outs and shocks, and a hard turn now and then.
    pub fn imu(&self) -> Result<Vec<imu::Inputs>> {
        let mut timestamp = 0;
        self.trace(self.events, |position, rng| {
            timestamp += if rng.f64() < 0.0005 { 20_000 } else { rng.u64(3900..4100) };
            let (turn, load) = if position % 5000 >= 4900 { (2.5, 3.0) } else { (0.0, 0.0) };
            let shock = if rng.f64() < 0.0005 { 5.0 } else { 0.0 };
            let mut noise = || (rng.f32() - 0.5) * 0.4;
            imu::Inputs {
                timestamp,
                gyro_x: noise(),
                gyro_y: noise(),
                gyro_z: noise() + turn,
                accel_x: noise(),
                accel_y: noise(),
                accel_z: noise() - 9.81 - load - shock,
            }
        })
    }

    /// Noise with rare peaks.
    pub fn window(&self) -> Result<Vec<window_1000::Inputs>> {
        self.trace(self.events, |_, rng| {
            let peak = if rng.f64() < 0.0005 { 2500 } else { 0 };
            window_1000::Inputs { pressure: rng.i32(0..1000) + peak }
        })
    }

    /// Each channel's carrier at 1,000 samples a second, with noise and rare peaks.
    pub fn wide(&self) -> Result<Vec<wide::Inputs>> {
        self.trace(self.events.div_ceil(WIDE_SHORTENING), |position, rng| {
            let time = position as f64 / 1000.0;
            let struck = rng.usize(..wide::Trigger::ALL.len());
            wide::Inputs::from_cells(|column| {
                let Some(channel) = column.checked_sub(1) else { return Cell::Float(time) };
                let peak = if channel == struck && position % 200 == 50 { 20.0 } else { 0.0 };
                Cell::Float((carrier(channel) * time + 0.5).cos() + (rng.f64() - 0.5) * 0.1 + peak)
            })
        })
    }
}

/// Reads a CSV file whose header names the inputs, in any order.
fn read<S: Subject>(path: &Path) -> Result<Vec<S>> {
    let mut reader = csv::ReaderBuilder::new().trim(csv::Trim::All).from_path(path)?;
    let header = reader.headers()?;
    let place = |(name, _): &(&str, &str)| {
        header.iter().position(|column| column == *name).with_context(|| format!("it has no column `{name}`"))
    };
    let places = S::COLUMNS.iter().map(place).collect::<Result<Vec<usize>>>()?;
    let mut trace = Vec::new();
    for record in reader.records() {
        let record = record?;
        trace.push(S::parse(|column| &record[places[column]]).map_err(|column| {
            let line = record.position().map_or(0, csv::Position::line);
            anyhow!("line {line}: `{}` is no value for `{}`", &record[places[column]], S::COLUMNS[column].0)
        })?);
    }
    ensure!(!trace.is_empty(), "it has no events");
    Ok(trace)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::events::Events;

    fn read_text(text: &str) -> Result<Vec<network::Inputs>> {
        let file = tempfile::NamedTempFile::new()?;
        std::fs::write(&file, text)?;
        read(file.path())
    }

    #[test]
    fn a_log_is_read_by_column_name_and_a_bad_one_is_explained() -> Result<()> {
        let header = "note, syn,push,fin,length,dst,src\n";
        let expected = network::Inputs { src: 3, dst: 2, length: -1, fin: false, push: true, syn: true };
        assert_eq!(read_text(&format!("{header}x,1,true,0,-1,2,3\n"))?, [expected]);
        for (text, error) in [
            (format!("{header}x,1,true,0,-1,2.5,3\n"), "line 2: `2.5` is no value for `dst`"),
            (header.to_owned(), "it has no events"),
            ("src\n1\n".to_owned(), "it has no column `dst`"),
        ] {
            assert_eq!(read_text(&text).err().map(|error| error.to_string()).as_deref(), Some(error));
        }
        Ok(())
    }

    /// Without alarms, agreeing on them would show nothing.
    #[test]
    fn every_trace_raises_alarms_and_none_faults() -> Result<()> {
        fn check<S: Subject>(trace: &[S]) {
            let mut events = Events::default();
            S::step(trace, &mut events);
            assert!(!events.alarms.is_empty() && events.faults.is_empty(), "{}", S::NAME);
        }
        let traces = Traces { events: 20_000, logs: Vec::new() };
        check(&traces.altimeter()?);
        check(&traces.network(0.5)?);
        check(&traces.flight_phase()?);
        check(&traces.imu()?);
        check(&traces.window()?);
        check(&traces.wide()?);
        Ok(())
    }
}
