//! DataFlash as text gives what the binary form gives.

use crate::mavlink::read;
use crate::native::values;
use crate::writers::Log;
use crate::{Folder, Outcome, run};

pub const TEXT: &str = "FMT, 128, 89, FMT, BBnNZ, Type,Length,Name,Format,Columns\r
FMT, 1, 44, FMTU, QBNN, TimeUS,FmtType,UnitIds,MultIds\r
FMT, 2, 22, GPS, QBLcf, TimeUS,I,Lat,HDop,Spd\r
FMT, 3, 13, MODE, QMB, TimeUS,Mode,ModeNum\r
FMT, 4, 31, PARM, QNf, TimeUS,Name,Value\r
GPS, 1000000, 1, -35.3632621, 1.21, 0.1\r
FMTU, 0, 2, s#---, F----\r
PARM, 1000000, LIMIT, 0.3\r
MODE, 1100000, Alt Hold, 2\r
GPS, 1200000, 0, 47.0000001, -0.07, NaN\r
GPS, 1300000, 1, 0, 327.67, -1.5E-07\r
";

fn binary() -> Vec<u8> {
    let mut log = Log::default();
    log.add_fmt(128, 89, "FMT", "BBnNZ", "Type,Length,Name,Format,Columns");
    log.add_fmt(1, 44, "FMTU", "QBNN", "TimeUS,FmtType,UnitIds,MultIds");
    log.add_fmt(2, 22, "GPS", "QBLcf", "TimeUS,I,Lat,HDop,Spd");
    log.add_fmt(3, 13, "MODE", "QMB", "TimeUS,Mode,ModeNum");
    log.add_fmt(4, 31, "PARM", "QNf", "TimeUS,Name,Value");
    let add_gps = |log: &mut Log, micros: u64, instance: u8, latitude: i32, dilution: i16, speed: f32| {
        log.add_dataflash(
            2,
            &[
                &micros.to_le_bytes(),
                &[instance],
                &latitude.to_le_bytes(),
                &dilution.to_le_bytes(),
                &speed.to_le_bytes(),
            ],
        );
    };
    add_gps(&mut log, 1_000_000, 1, -353_632_621, 121, 0.1);
    log.add_fmtu(2, "s#---");
    log.add_dataflash(4, &[&1_000_000_u64.to_le_bytes(), b"LIMIT", &[0; 11], &0.3_f32.to_le_bytes()]);
    log.add_dataflash(3, &[&1_100_000_u64.to_le_bytes(), &[2, 2]]);
    add_gps(&mut log, 1_200_000, 0, 470_000_001, -7, f32::NAN);
    add_gps(&mut log, 1_300_000, 1, 0, i16::MAX, -1.5e-7);
    log.bytes
}

#[test]
fn text_has_the_topics_and_values_of_the_binary_form() {
    let spec = r#"#[from="parameters.LIMIT"] parameter limit: Float64 := 0.0
        #[from="GPS[1].Lat, GPS[1].HDop, GPS[1].Spd"] input second: [Float64; 3]
        #[from="GPS.Lat, GPS.HDop, GPS.Spd"] input first: [Float64; 3]  input Mode: UInt8
        output a := first  output b := second  output m := Mode  output l @Mode := limit"#;
    let results = |log: &[u8]| {
        let folder = Folder::new(spec, log);
        let outcome = folder.run(&["--format", "csv", "--log-clock"]);
        assert_eq!((outcome.status, outcome.stdout.lines().count()), (Some(0), 5), "{outcome:#?}");
        (
            outcome.stdout,
            Outcome::of(&mut folder.lola(&["fields", "log.csv", "--topic", "FMT,GPS,MODE,PARM"])).stdout,
        )
    };
    let expected = results(&binary());
    assert_eq!(results(TEXT.as_bytes()), expected);
    assert_eq!(results(TEXT.replace(", ", ",").replace('\r', "").as_bytes()), expected);
}

#[test]
fn an_old_log_has_a_title_and_only_the_names_of_modes() {
    let log = "1\n\nArduCopter V3.1\nFree RAM: 1044\nFMT, 128, 89, FMT, BBnNZ, Type,Length,Name,Format\n\
        FMT, 3, 6, MODE, Mh, Mode,ThrCrs\nFMT, 9, 9, ATT, Ic, TimeMS,Roll\nATT, 10, 1.50\nMODE, ALT_HOLD, 400\nMODE, Loiter, 410\n";
    assert_eq!(values(log.as_bytes(), "UInt8", "MODE.Mode"), ["2", "5"]);
}

#[test]
fn texts_may_hold_commas_and_arrays_are_in_brackets() {
    let samples: Vec<String> = (-16..16).map(|sample: i16| sample.to_string()).collect();
    let log = format!(
        "{TEXT}FMT, 5, 75, MSG, QZ, TimeUS,Message\nFMT, 6, 75, ISBD, Qa, TimeUS,x\nFMT, 7, 83, FILE, NZ, FileName,Data\n\
        MSG, 1300000, Armed, ready\nMSG, 1300000,\nFILE, threads, first\nsecond line\nISBD, 1400000, [{}]\n",
        samples.join(" ")
    );
    assert_eq!(values(log.as_bytes(), "Int16", "ISBD.x[31]"), ["15"]);
    assert_eq!(values(log.as_bytes(), "UInt64", "MSG.TimeUS").len(), 2);
}

#[test]
fn a_line_that_does_not_fit_its_type_is_skipped() {
    for line in [
        "GPS, 1400000, 1, 5, 1",
        "GPS, 1400000, 1, 5, 1, 1, 1",
        "GPS, 1400000, 256, 5, 1, 1",
        "GPS, 1400000, 1, 5x, 1, 1",
        "GP, 1",
    ] {
        let folder = Folder::new("", format!("{TEXT}{line}\nGPS, 1500000, 1, 2, 1, 1\n"));
        let (latitudes, outcome) = read(&folder, "Float64", "GPS[1].Lat", &[]);
        assert_eq!(latitudes, ["-35.3632621", "0.0", "2.0"], "{line}");
        outcome.assert_fails_with(&["skipped line 12", line]);
    }
}

#[test]
fn a_later_instance_is_parsed_as_far_as_its_inputs_need() {
    let log = format!("{TEXT}GPS, 1400000, 2, 1, 2, 3\nGPS, 1500000, 1, 4, 5, 6\nGPS, 1600000, 2, 7, 8, 9\n");
    assert_eq!(values(log.as_bytes(), "Float32", "GPS[2].Spd"), ["3.0", "9.0"]);
    let (_, outcome) = read(
        &Folder::new("", log),
        "UInt8",
        "GPS[2].I",
        &["--time", "Spd", "--keep-stamps", "--span", "inputs"],
    );
    assert_eq!(outcome.stdout, "time,o\n0,2\n6,2\n");
}

#[test]
fn a_last_line_without_its_end_is_left_out() {
    let outcome = run(
        r#"#[from="GPS[1].Spd"] input v: Float32 trigger v < -1.0 "Cut.""#,
        TEXT.replace("E-07\r\n", ""),
        &[],
    );
    assert_eq!(outcome.status, Some(0), "{outcome:#?}");
    assert!(outcome.stderr.contains("ends inside its last message"), "{outcome:#?}");
}
