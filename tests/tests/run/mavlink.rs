//! MAVLink telemetry logs: packets of both versions, the vehicle among other senders, dialects and damage.

use crate::native::values;
use crate::{Folder, Outcome, run};

type Address = [u8; 2];
const VEHICLE: Address = [1, 1];
const GROUND: Address = [255, 190];

/// A message's id and the seed of its checksum, as pymavlink has them.
#[derive(Clone, Copy)]
struct Kind(u32, u8);
const HEARTBEAT: Kind = Kind(0, 50);
const PARAM_VALUE: Kind = Kind(22, 220);
const ATTITUDE: Kind = Kind(30, 39);
const MISSION_ACK: Kind = Kind(47, 153);

pub const DIALECT: &str = r#"<?xml version="1.0"?>
<mavlink>
  <include>common.xml</include>
  <messages>
    <!-- <message id="1" name="OLD"/> -->
    <message id="60000" name="TANK">
      <description>Level &amp; flow</description>
      <field type="uint8_t" name="valve">Which.</field>
      <field type="char[4]" name="fuel"/>
      <field type="int16_t[2]" name="levels"/>
      <extensions/>
      <field type="float" name="flow"/>
    </message>
  </messages>
</mavlink>"#;

#[derive(Default)]
pub struct Tlog {
    pub bytes: Vec<u8>,
    /// Where each record ends. They are a tenth of a second apart.
    pub ends: Vec<usize>,
}

fn checksum(bytes: &[u8]) -> u16 {
    bytes.iter().fold(0xffff, |sum: u16, byte| {
        let mixed = byte ^ sum as u8;
        let mixed = u16::from(mixed ^ (mixed << 4));
        (sum >> 8) ^ (mixed << 8) ^ (mixed << 3) ^ (mixed >> 4)
    })
}

impl Tlog {
    fn add_packet(&mut self, header: &[u8], payload: &[u8], seed: u8, signature: &[u8]) {
        let micros = 1_700_000_000_000_000 + 100_000 * self.ends.len() as u64;
        let sum = checksum(&[&header[1..], payload, &[seed]].concat());
        self.bytes
            .extend([&micros.to_be_bytes()[..], header, payload, &sum.to_le_bytes(), signature].concat());
        self.ends.push(self.bytes.len());
    }

    fn add_version_1(&mut self, [system, component]: Address, Kind(id, seed): Kind, payload: &[u8]) {
        self.add_packet(&[0xfe, payload.len() as u8, 0, system, component, id as u8], payload, seed, &[]);
    }

    fn add_version_2(
        &mut self,
        [system, component]: Address,
        Kind(id, seed): Kind,
        payload: &[u8],
        signature: &[u8],
    ) {
        let [low, middle, high, _] = id.to_le_bytes();
        let header = [
            0xfd,
            payload.len() as u8,
            u8::from(!signature.is_empty()),
            0,
            0,
            system,
            component,
            low,
            middle,
            high,
        ];
        self.add_packet(&header, payload, seed, signature);
    }

    fn add(&mut self, sender: Address, kind: Kind, payload: &[u8]) {
        self.add_version_2(sender, kind, payload, &[]);
    }

    fn add_vehicle_heartbeat(&mut self, sender: Address, mode: u8) {
        self.add(sender, HEARTBEAT, &[mode, 0, 0, 0, 2, 3, 0, 4, 3]);
    }

    fn add_ground_heartbeat(&mut self, sender: Address) {
        self.add(sender, HEARTBEAT, &[99, 0, 0, 0, 6, 8, 0, 0, 3]);
    }

    fn add_roll(&mut self, sender: Address, roll: f32) {
        self.add(sender, ATTITUDE, &[[1, 0, 0, 0], roll.to_le_bytes()].concat());
    }
}

/// Two heartbeats, and then a packet for each roll from 0 on.
pub fn flight(rolls: u8) -> Tlog {
    let mut log = Tlog::default();
    log.add_ground_heartbeat(GROUND);
    log.add_vehicle_heartbeat(VEHICLE, 5);
    (0..rolls).for_each(|roll| log.add_roll(VEHICLE, roll.into()));
    log
}

/// Runs a spec that prints the input from `source`, and returns the values too.
pub fn read(folder: &Folder, ty: &str, source: &str, options: &[&str]) -> (Vec<String>, Outcome) {
    folder.write("spec.lola", format!("#[from={source:?}] input v: {ty} output o := v"));
    let outcome = folder.run(&[&["--timed", "--format", "csv"], options].concat());
    let values = outcome.stdout.lines().skip(1).map(|row| row.rsplit(',').next().unwrap().to_owned());
    (values.collect(), outcome)
}

#[test]
fn payloads_of_both_versions_are_filled_up_with_zeros() {
    let mut log = Tlog::default();
    log.add(VEHICLE, MISSION_ACK, &[1, 2, 3, 4]);
    log.add_version_1(VEHICLE, MISSION_ACK, &[1, 2, 5]);
    log.add(VEHICLE, MISSION_ACK, &[1]);
    log.add_version_2(VEHICLE, MISSION_ACK, &[1, 2, 6, 7], &[0xfd; 13]);
    log.add(VEHICLE, MISSION_ACK, &[&[1, 2, 8, 9][..], &[0xaa; 251]].concat());
    assert_eq!(values(&log.bytes, "UInt8", "MISSION_ACK.type"), ["3", "5", "0", "6", "8"]);
    assert_eq!(values(&log.bytes, "UInt8", "MISSION_ACK.mission_type"), ["4", "0", "0", "7", "9"]);
}

#[test]
fn a_source_without_a_sender_is_the_vehicles() {
    let mut log = Tlog::default();
    log.add_roll([7, 154], 9.0);
    log.add_roll([7, 1], 1.0);
    log.add_ground_heartbeat([1, 1]);
    log.add_vehicle_heartbeat([7, 1], 5);
    log.add_ground_heartbeat([7, 1]);
    for source in ["ATTITUDE.roll", "ATTITUDE[7:1].roll", "roll", "AHRS2.roll | ATTITUDE.roll"] {
        assert_eq!(values(&log.bytes, "Float32", source), ["1.0"], "{source}");
    }
    assert_eq!(values(&log.bytes, "Float32", "ATTITUDE[7:154].roll"), ["9.0"]);
    assert_eq!(values(&log.bytes, "UInt32", "HEARTBEAT.custom_mode"), ["5"]);
    assert_eq!(values(&log.bytes, "UInt32", "HEARTBEAT[1:1].custom_mode"), ["99"]);
    assert_eq!(values(&log.bytes, "Bool", "arrival(HEARTBEAT[7:1])"), ["true"]);
}

#[test]
fn a_ground_stations_heartbeat_does_not_quiet_the_vehicles_watchdog() {
    let spec = r#"#[from="arrival(HEARTBEAT)"] input beat: Bool  require alive: !silent(beat, 1s) "Lost.""#;
    for has_spoken in [true, false] {
        let mut log = Tlog::default();
        if has_spoken {
            log.add_vehicle_heartbeat(VEHICLE, 5);
        }
        (0..30).for_each(|_| log.add_ground_heartbeat(GROUND));
        let outcome = run(spec, &log.bytes, &[]);
        assert_eq!(
            (outcome.status, outcome.stdout.matches("violation from").count()),
            (Some(1), 1),
            "{outcome:#?}"
        );
    }
}

#[test]
fn another_sender_stands_in_with_a_warning() {
    let mut log = flight(0);
    log.add_roll([1, 154], 9.0);
    let folder = Folder::new("", &log.bytes);
    let (rolls, outcome) = read(&folder, "Float32", "ATTITUDE.roll", &[]);
    assert_eq!(rolls, ["9.0"]);
    assert!(
        outcome.stderr.contains("warning: log.csv: the input `v` is `ATTITUDE[1:154].roll`"),
        "{outcome:#?}"
    );
    assert!(!read(&folder, "Float32", "ATTITUDE[1:154].roll", &[]).1.stderr.contains("warning"));
}

#[test]
fn one_of_several_vehicles_must_be_chosen() {
    // The second vehicle comes after the part that is read ahead.
    let mut log = flight(1);
    (0..4000).for_each(|_| log.add(GROUND, MISSION_ACK, &[1; 255]));
    log.add_vehicle_heartbeat([2, 1], 6);
    log.add_roll([2, 1], 2.0);
    log.add([2, 1], MISSION_ACK, &[1]);
    let folder = Folder::new("", &log.bytes);
    read(&folder, "Float32", "ATTITUDE.roll", &[])
        .1
        .assert_fails_with(&["vehicles: `1:1`, `2:1`", "--vehicle"]);
    assert_eq!(read(&folder, "Float32", "ATTITUDE[1:1].roll", &[]).0, ["0.0"]);
    assert_eq!(read(&folder, "Float32", "ATTITUDE.roll", &["--vehicle", "2"]).0, ["2.0"]);
    read(&folder, "Float32", "roll", &["--vehicle", "3"])
        .1
        .assert_fails_with(&["not among its senders: `1:1`, `2:1`"]);
}

#[test]
fn the_time_may_come_from_a_field() {
    let folder = Folder::new("", flight(1).bytes);
    for time in ["time_boot_ms", "ATTITUDE=time_boot_ms", "ATTITUDE[1:1]=time_boot_ms"] {
        let (_, outcome) = read(
            &folder,
            "Float32",
            "roll",
            &["--time", time, "--log-clock", "--keep-stamps", "--span", "inputs"],
        );
        assert_eq!(outcome.stdout, "time,o\n0.001,0.0\n", "{outcome:#?}");
    }
}

#[test]
fn a_parameter_is_read_as_its_autopilot_encodes_it() {
    let spec = r#"#[from="parameters.LIMIT"] parameter limit: Int32 := 0
        input roll: Float32  output o @roll := limit"#;
    for (autopilot, value) in [(3, 120_f32.to_le_bytes()), (12, 120_i32.to_le_bytes())] {
        let mut log = Tlog::default();
        log.add(VEHICLE, HEARTBEAT, &[0, 0, 0, 0, 2, autopilot]);
        log.add([1, 154], PARAM_VALUE, &[&[9; 8][..], b"LIMIT"].concat());
        log.add(VEHICLE, PARAM_VALUE, &[&value[..], &[0; 4], b"LIMIT", &[0; 11], &[6]].concat());
        log.add_roll(VEHICLE, 0.0);
        let outcome = run(spec, &log.bytes, &["--format", "csv"]);
        assert!(outcome.stdout.ends_with(",120\n"), "{outcome:#?}");
    }
}

/// A flight with a message of [`DIALECT`].
pub fn flight_with_tank() -> Tlog {
    let [low, high] = checksum(b"TANK int16_t levels \x02uint8_t valve char fuel \x04").to_le_bytes();
    let mut log = flight(2);
    log.add(
        VEHICLE,
        Kind(60_000, low ^ high),
        &[&[1, 0, 0xfe, 0xff, 3][..], b"JETA", &1.5_f32.to_le_bytes()].concat(),
    );
    log
}

#[test]
fn another_dialect_is_read_from_its_xml() {
    let folder = Folder::new("", flight_with_tank().bytes);
    folder.write(
        "xml/top.xml",
        "<mavlink><include>more/tank.xml</include><include>top.xml</include></mavlink>",
    );
    folder.write("xml/more/tank.xml", DIALECT);
    let dialect = ["--dialect", "xml/top.xml"];
    assert_eq!(read(&folder, "Int16", "TANK.levels[1]", &dialect).0, ["-2"]);
    assert_eq!(read(&folder, "Float32", "TANK.flow", &dialect).0, ["1.5"]);
    assert_eq!(read(&folder, "Float32", "ATTITUDE.roll", &dialect).0, ["0.0", "1.0"]);
    let listed = Outcome::of(folder.lola(&["fields", "log.csv"]).args(dialect));
    assert!(listed.stdout.contains("text     TANK.fuel"), "{listed:#?}");

    read(&folder, "Float32", "TANK.flow", &[]).1.assert_fails_with(&["no field `TANK.flow`", "--dialect"]);
    let (_, outcome) = read(&folder, "Float32", "ATTITUDE.roll", &[]);
    assert!(outcome.status == Some(0) && outcome.stderr.contains("unknown ids: `60000`"), "{outcome:#?}");
}

#[test]
fn a_dialect_that_cannot_be_read_is_an_error() {
    let folder = Folder::new("", flight(1).bytes);
    for (from, to, cause) in [
        ("common.xml", "other.xml", "includes `other.xml`, which is missing"),
        ("uint8_t", "bool", "on line 6, the message `TANK` has a field of the unknown type `bool`"),
        ("char[4]", "char[250]", "has 259 bytes"),
        ("60000", "16777216", "an id that is no number"),
        ("</messages>", "", "cannot read the dialect tank.xml"),
    ] {
        folder.write("tank.xml", DIALECT.replace(from, to));
        read(&folder, "Float32", "roll", &["--dialect", "tank.xml"]).1.assert_fails_with(&[cause]);
    }
}

#[test]
fn another_definition_of_a_known_id_is_not_decoded() {
    let mut log = flight(1);
    log.add(VEHICLE, Kind(MISSION_ACK.0, 7), &[1, 2, 3]);
    let (_, outcome) = read(&Folder::new("", &log.bytes), "Float32", "roll", &[]);
    assert_eq!(outcome.status, Some(0));
    assert!(
        outcome.stderr.contains("1 packet with the id of `MISSION_ACK` and the checksum of another"),
        "{outcome:#?}"
    );
}

#[test]
fn damage_costs_only_the_packets_that_it_touches() {
    let Tlog { mut bytes, ends } = flight(6);
    bytes[ends[2] + 20] ^= 1;
    bytes.drain(ends[4] + 12..ends[4] + 17);
    bytes.splice(..0, *b"noise");
    let (rolls, outcome) = read(&Folder::new("", bytes), "Float32", "roll", &[]);
    assert_eq!(rolls, ["0.0", "2.0", "4.0", "5.0"]);
    outcome.assert_fails_with(&[
        "byte 0: skipped 5 bytes",
        "1700000000.2 s: skipped a packet with a wrong checksum, which says that it is `ATTITUDE` from 1:1",
        "skipped 23 bytes of damaged packets",
    ]);
}

#[test]
fn a_log_may_stop_anywhere() {
    let Tlog { bytes, ends } = flight(2);
    for length in (ends[2] + 1..ends[3] - 1).step_by(3) {
        for padding in [0, 600] {
            let folder = Folder::new("", [&bytes[..length], &vec![0; padding]].concat());
            let (rolls, outcome) = read(&folder, "Float32", "roll", &[]);
            assert_eq!((rolls, outcome.status), (vec!["0.0".to_owned()], Some(0)), "{outcome:#?}");
            assert!(outcome.stderr.contains("the log ends in"), "{outcome:#?}");
        }
    }
}

/// Vehicle 1 and vehicle 2, of which only the second has a gimbal that sends its roll.
fn two_vehicles() -> Tlog {
    let mut log = flight(0);
    log.add_vehicle_heartbeat([2, 1], 6);
    log.add_roll([2, 154], 9.0);
    log
}

#[test]
fn no_component_of_another_vehicle_stands_in() {
    let folder = Folder::new("", two_vehicles().bytes);
    assert_eq!(read(&folder, "Float32", "ATTITUDE.roll", &["--vehicle", "2"]).0, ["9.0"]);
    read(&folder, "Float32", "ATTITUDE.roll", &["--vehicle", "1"])
        .1
        .assert_fails_with(&["no input has a value"]);
}

#[test]
fn a_sender_in_a_later_source_does_not_choose_the_vehicle_of_the_first() {
    let folder = Folder::new("", two_vehicles().bytes);
    let (_, outcome) = read(&folder, "UInt32", "HEARTBEAT.custom_mode | HEARTBEAT[1:1].type", &[]);
    outcome.assert_fails_with(&["vehicles: `1:1`, `2:1`"]);
}

#[test]
fn the_parameters_of_several_vehicles_need_a_choice() {
    let spec = r#"#[from="parameters.LIMIT"] parameter limit: Float32 := 0.0
        #[from="ATTITUDE[2:154].roll"] input roll: Float32  output o @roll := limit"#;
    let mut log = two_vehicles();
    for system in [1, 2] {
        log.add(
            [system, 1],
            PARAM_VALUE,
            &[&f32::from(system).to_le_bytes()[..], &[0; 4], b"LIMIT"].concat(),
        );
    }
    run(spec, &log.bytes, &[]).assert_fails_with(&["the parameters could be those of any", "--vehicle"]);
    let outcome = run(spec, &log.bytes, &["--vehicle", "2", "--format", "csv"]);
    assert!(outcome.stdout.ends_with(",2.0\n"), "{outcome:#?}");
}

#[test]
fn a_time_for_one_topic_must_be_on_the_clock_of_the_others() {
    let mut log = Tlog::default();
    for count in 1..20_u32 {
        log.add_vehicle_heartbeat(VEHICLE, 5);
        log.add_ground_heartbeat(GROUND);
        log.add(VEHICLE, ATTITUDE, &(300 * count).to_le_bytes());
    }
    let folder = Folder::new("", log.bytes);
    let (_, outcome) = read(&folder, "Float32", "roll", &["--time", "ATTITUDE=time_boot_ms"]);
    outcome.assert_fails_with(&["`time_boot_ms` of `ATTITUDE`", "another clock", "a plain `--time FIELD`"]);
    assert_eq!(read(&folder, "Float32", "roll", &["--time", "time_boot_ms"]).0.len(), 19);
}

#[test]
fn a_time_that_is_no_date_gets_a_warning() {
    let Tlog { mut bytes, ends } = flight(3);
    bytes[ends[2]] = 0xff;
    let (rolls, outcome) = read(&Folder::new("", bytes), "Float32", "roll", &[]);
    assert_eq!(rolls, ["0.0", "1.0", "2.0"]);
    assert!(outcome.stderr.contains("the time of 1 packet is damaged"), "{outcome:#?}");
}
