//! What only a user of the library can ask for. The formats are tested through `cargo lola run`.

use lola_log::{Error, IntType, Log, Mode, Next, Options, Query, Request, Type, Value};

const BYTE: Type = Type::Int(IntType::Int8);
const EVENTS: Mode = Mode::Events { period: None };

/// The value of the first input in each row of a CSV file.
fn first_values(csv: &str, query: &Query, options: &Options) -> Result<Vec<Option<Value>>, Error> {
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, csv).unwrap();
    let mut log = Log::open(&[&file], query, options)?;
    let mut values = Vec::new();
    while log.read()? == Next::Row {
        assert_eq!(log.value(log.row().values.len()), None);
        values.push(log.value(0));
    }
    Ok(values)
}

#[test]
fn values_have_the_type_that_was_asked_for() {
    let query = Query::new([Request::new("x", BYTE)], EVENTS);
    let values = first_values("time,x\n0,-128\n1,\n", &query, &Options::default());
    assert_eq!(values.unwrap(), [Some(Value::Int(IntType::Int8, -128)), None]);

    let error = first_values("time,x\n0,128\n", &query, &Options::default()).unwrap_err();
    assert!(error.to_string().contains("line 2, column `x`: `128` is out of range for Int8"), "{error}");
}

#[test]
fn only_a_preferred_origin_gives_way_to_the_name() {
    let read = |request| first_values("x\n1\n", &Query::new([request], Mode::Steps), &Options::default());
    let request = Request::new("x", Type::Bool);
    assert_eq!(read(request.clone().preferably_from("gps.fix")).unwrap(), [Some(Value::Bool(true))]);
    assert!(read(request.from("gps.fix")).unwrap_err().to_string().contains("no column `gps.fix`"));
}

#[test]
fn wrong_arguments_are_errors() {
    let query = Query::new([Request::new("x", BYTE)], EVENTS);
    let message = |query, options| first_values("time,x\n0,1\n", query, options).unwrap_err().to_string();
    let plain = Options::default();

    let with_point = Options { delimiter: Some(b'.'), ..Options::default() };
    assert_eq!(message(&query, &with_point), "`.` cannot stand between cells");
    let with_tuple = query.clone().tuple("pair", 0..2);
    assert_eq!(message(&with_tuple, &plain), "the tuple `pair` has inputs that the query lacks");
    let without_paths = Log::open(&[""; 0], &query, &plain).err().unwrap();
    assert_eq!(without_paths.to_string(), "no file is given as the log");
}

#[test]
fn a_path_is_told_by_its_first_bytes_or_by_the_names_in_it() {
    use lola_log::PathKind::{Bag, Companion, Folder, Log, Text, Unreadable};
    let mcap: &[u8] = b"\x89MCAP0\r\n";
    let files: [(&str, &[u8], _); 12] = [
        ("closed/metadata.yaml", b"rosbag2_bagfile_information:\n", Companion),
        ("closed/any.mcap", mcap, Log),
        ("killed/killed_0.mcap", mcap, Log),
        ("killed/killed_1.mcap", b"", Unreadable),
        ("renamed/rosbag2_2024_05_01-10_00_00_0.mcap", mcap, Log),
        ("flights/flight_0.mcap", mcap, Log),
        ("flights/flight_1.mcap", mcap, Log),
        ("flights/metadata.yaml", b"pilot: none\n", Companion),
        ("other/flight.db3-wal", b"", Companion),
        ("other/no_extension", b"ULog\x01\x12\x35\x01", Log),
        ("other/rows.csv", b"time,x\n0,1\n", Text),
        ("other/plot.png", b"\x89PNG\r\n", Unreadable),
    ];
    let root = tempfile::tempdir().unwrap();
    for (name, bytes, kind) in files {
        let path = root.path().join(name);
        std::fs::create_dir_all(path.parent().unwrap()).unwrap();
        std::fs::write(&path, bytes).unwrap();
        assert_eq!(lola_log::identify(&path), kind, "{name}");
    }
    let kinds = ["closed", "killed", "renamed", "flights", "other", "missing"]
        .map(|name| lola_log::identify(&root.path().join(name)));
    assert_eq!(kinds, [Bag, Bag, Bag, Folder, Folder, Unreadable]);
}
