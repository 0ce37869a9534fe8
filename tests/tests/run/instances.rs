//! Instances and formatted messages: in compiled monitors, in `run` and in `explain`.

use crate::plot::{HOSTILE, plot};
use crate::timed_agreement::{assert_same, replay};
use crate::{Folder, Outcome, log_of, run};
use lola_tests::harness::{Build, Monitors};
use lola_tests::random::{self, Rng, sweep};
use lola_tests::timed::Verdict;
use lola_tests::{Spec, Value, instance_sample_specs};
use serde_json::json;

/// Holds the compiled monitors against the reference and against `run`, and returns their verdicts.
fn agreed(name: &str, specs: &[Spec]) -> Vec<Verdict> {
    let (monitors, mut all) = (Monitors::build(name, specs, Build::default()), Vec::new());
    for (index, spec) in specs.iter().enumerate() {
        let rng = &mut Rng::with_seed(index as u64);
        monitors.check_calls(index, &random::calls(rng, spec, 30));
        let calls = random::log(rng, spec, 30);
        let compiled: Vec<Verdict> =
            monitors.drive(index, &calls).into_iter().flat_map(|reply| reply.verdicts).collect();
        assert_same(&replay(spec, &calls, &compiled), &compiled, spec);
        all.extend(compiled);
        if cfg!(target_pointer_width = "64") {
            let analysis = spec.analyse().unwrap();
            assert_eq!(
                analysis.plan.monitor_bytes(&analysis.spec),
                monitors.size(index) as u64,
                "{}",
                spec.text
            );
        }
    }
    all
}

#[test]
fn compiled_monitors_agree_with_the_reference_and_bit_for_bit_with_run() {
    let samples = instance_sample_specs().into_iter().map(|(_, spec)| spec);
    let specs: Vec<Spec> =
        samples.chain(random::seeds(0..sweep(12, 200)).map(random::instance_spec)).collect();
    let (mut values, mut alarms, mut faults) = (0, 0, 0);
    for verdict in agreed("instances", &specs) {
        values += verdict.instances.iter().filter(|list| list.len() > 1).count();
        alarms += verdict.alarms.iter().filter(|(_, text)| text.starts_with("for ")).count();
        faults += verdict.faults.iter().filter(|name| *name != "time").count();
    }
    println!("{values} values in several instances, {alarms} alarms of instances, {faults} faults");
    assert!(values.min(alarms).min(faults) > sweep(30, 500));
}

#[test]
fn tuples_in_keys_and_in_values_agree_too() {
    let sample =
        instance_sample_specs().into_iter().filter(|(name, _)| name == "tuples").map(|(_, spec)| spec);
    let specs: Vec<Spec> =
        sample.chain(random::seeds(0..sweep(6, 20)).map(random::instance_tuple_spec)).collect();
    let verdicts = agreed("instance_tuples", &specs);
    let instances = || verdicts.iter().flat_map(|verdict| &verdict.instances).flatten();
    let is_tuple = |value: &Value| matches!(value, Value::Tuple(_));
    let keys = instances().filter(|(key, _)| key.iter().any(is_tuple)).count();
    let values = instances().filter(|(_, value)| is_tuple(value)).count();
    println!("{keys} keys and {values} values of instances are tuples");
    assert!(keys.min(values) > sweep(6, 20));
}

pub const SPEEDS: &str = r#"input sender: UInt8, speed: Float32, leaves: Bool
    #[capacity="2"]
    output seen(id) spawn with sender eval @true with seen(id)[-1, 0] + int(sender.get(or: 0) == id)
        close when leaves && sender == id
    trigger(id) spawn with sender eval when speed > 9.0 && sender == id with "Too fast." close when leaves && sender == id
    trigger speed != speed || speed > 20.0 "{} from {{}}".format(speed, sender)"#;

pub const LOG: &str = "time,sender,speed,leaves\n0,7,10,\n0.1,3,1,\n0.2,7,11,\n0.3,9,30.5,\n0.4,7,12,true\n\
                       0.5,7,30.5,\n0.6,7,nan,\n";

#[test]
fn each_instance_has_ranges_of_its_own_and_no_argument_is_lost() {
    let outcome = run(SPEEDS, LOG, &[]);
    let expected = [
        "alarm at 0 s to 0.4 s for 7 (3 times, lines 2-6): Too fast.",
        "alarm at 0.3 s for 9 (line 5): Too fast.",
        "alarm at 0.3 s (line 5): 30.5 from 9",
        "fault at 0.3 s (line 5): full table in seen",
        "alarm at 0.5 s for 7 (line 7): Too fast.",
        "alarm at 0.5 s (line 7): 30.5 from 7",
        "alarm at 0.6 s (line 8): NaN from 7",
    ];
    assert_eq!(outcome.events(), expected);
    assert!(outcome.stdout.contains("trigger#0       5       3"), "{}", outcome.stdout);
}

#[test]
fn keys_and_arguments_keep_their_types_in_json() {
    let lines = run(SPEEDS, LOG, &["--format", "jsonl"]).stdout;
    let expected = [
        r#"{"at":0,"trigger":0,"message":"Too fast.","key":[7]}"#,
        r#"{"at":300000000,"trigger":1,"message":"30.5 from 9","arguments":[30.5,9]}"#,
        r#"{"at":300000000,"stream":"seen","fault":"full table"}"#,
        r#"{"at":600000000,"trigger":1,"message":"NaN from 7","arguments":["NaN",7]}"#,
    ];
    expected.iter().for_each(|line| assert!(lines.contains(line), "no {line} in\n{lines}"));
}

#[test]
fn a_cell_holds_the_values_of_all_instances() {
    let table = run(SPEEDS, LOG, &["--format", "csv"]).stdout;
    assert!(table.starts_with("time,seen\n0,7=1\n0.1,7=1;3=1\n"), "{table}");
    assert!(table.ends_with("0.5,3=1;7=1\n0.6,3=1;7=2\n"), "{table}");
}

#[test]
fn a_formatted_message_stays_text() {
    let spec = format!(r#"input x: Int8 trigger(k) spawn with x eval @x with "{HOSTILE}\n\"{{}}".format(k)"#);
    let (folder, text) = (Folder::new(&spec, "time,x\n0,-5\n"), format!("{HOSTILE}\n\"-5"));
    assert_eq!(folder.run(&[]).events(), [format!("alarm at 0 s for -5 (line 2): {HOSTILE}\\n\"-5")]);
    let object: serde_json::Value = serde_json::from_str(&folder.run(&["--format", "jsonl"]).stdout).unwrap();
    assert_eq!(object["message"], text);
    assert_eq!(plot(&folder, &[]).1["list"], json!([[0, 0, 0, 2, "0", "0", text, " for -5"]]));
    assert!(!folder.read("plot.html").contains("<img"));
}

#[test]
fn the_plot_has_each_instances_ranges_and_the_span_of_their_values() {
    let (_, data) = plot(&Folder::new(SPEEDS, LOG), &[]);
    let (lane, seen) = (&data["lanes"][0], &data["streams"][3]);
    assert_eq!((&lane["events"], &lane["ranges"], &lane["marks"]), (&json!(5), &json!(3), &json!([[0, 5]])));
    assert_eq!(data["list"][0], json!([0, 0, 4, 2, "0", "0.4", "Too fast.", " for 7"]));
    assert_eq!((&seen["least"], &seen["greatest"]), (&json!(vec![1; 7]), &json!([1, 1, 2, 2, 3, 1, 2])));
}

/// If each event looked at every instance, or at every range that goes on, this would take hours.
#[test]
fn many_instances_can_all_be_alarming() {
    let life = "(id) spawn with sender";
    let spec = format!(
        "input sender: UInt16
         #[capacity=\"40000\"] output heard{life} eval when sender == id with true
         #[capacity=\"40000\"] trigger{life} eval when sender == id && heard(id) with \"Heard.\""
    );
    let log = log_of("time,sender", 80_000, |row| format!("{row},{}", row % 40_000));
    let outcome = run(&spec, log, &[]);
    assert_eq!(outcome.events().len(), 40_000);
    assert_eq!(outcome.events()[1], "alarm at 1 s to 40001 s for 1 (2 times, lines 3-40003): Heard.");
}

#[test]
fn explain_shows_tables_and_nothing_hidden() {
    let spec = r#"input sender: UInt16, leaves: Bool
        #[capacity="64"]
        output heard(id) spawn with sender eval when sender == id with true close when leaves && sender == id
        trigger(id) spawn with sender
            eval @1s when heard(id).aggregate(over: 3s, using: count) == 0 with "Peer {} fell silent.".format(id)"#;
    let folder = Folder::new(spec, "");
    let explain = |options: &[&str]| Outcome::of(folder.lola(&["explain", "spec.lola"]).args(options)).stdout;
    insta::assert_snapshot!(explain(&[]) + &explain(&["--graph", "dot"]));
}
