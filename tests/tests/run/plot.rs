//! The page of `--plot`: its data, and what a browser makes of it.

use crate::requirements::{FLIGHT, RETURNS};
use crate::{Folder, log_of};
use lola_tests::succeed;
use serde_json::{Value as Json, json};
use std::process::Command;

pub const HOSTILE: &str = "</script><img src=x onerror=alert(1)><!-- /*DATA*/";

/// The page's size and its data.
pub fn plot(folder: &Folder, options: &[&str]) -> (usize, Json) {
    folder.run(&[&["--plot", "plot.html"], options].concat());
    let page = folder.read("plot.html");
    let data = page.split_once(r#"id="data">"#).unwrap().1.split_once("</script>").unwrap().0;
    (page.len(), serde_json::from_str(data).unwrap())
}

fn items(array: &Json) -> &[Json] {
    array.as_array().unwrap()
}

#[test]
fn a_short_log_is_kept_whole() {
    let folder =
        Folder::new("input x: Float32 output y := x[1, 9.0] trigger y > 5.0 \"high\"", "x\n0.1\nnan\n-inf\n");
    let (_, data) = plot(&folder, &[]);
    assert_eq!(data["streams"][0]["least"], json!([0.1, null, null]));
    assert_eq!(data["streams"][0]["flags"], json!([0, 1, 4]));
    assert_eq!(data["streams"][1]["least"], json!([null, null, 9]));
    assert_eq!(data["list"], json!([[0, 2, 2, 4, ""]]));
}

#[test]
fn a_million_rows_stay_small_and_keep_their_spikes() {
    let height = |position| match position {
        333_333 => -77,
        777_777 => 9000,
        _ => (position % 10) as i64,
    };
    let spec = "input x: Int16 trigger x == 9 \"noisy\" trigger x[3, 0] > 100 \"rare\"";
    let (bytes, data) = plot(&Folder::new(spec, log_of("x", 1_000_000, height)), &[]);
    assert!(bytes < 2_000_000, "{bytes} bytes");
    let (stream, width) = (&data["streams"][0], data["bucketWidth"].as_u64().unwrap() as usize);
    assert_eq!(
        (&stream["least"][333_333 / width], &stream["greatest"][777_777 / width]),
        (&json!(-77), &json!(9000))
    );

    // The noisy trigger fills the list, and the rare one still gets its entry and its exact rows.
    assert_eq!(items(&data["list"]).last(), Some(&json!([1, 777_774, 777_774, 777_776, ""])));
    assert_eq!(items(&data["windows"]).last(), Some(&json!([777_742, 777_806])));
    let exact = items(&stream["exact"]);
    assert_eq!(
        exact[exact.len() - 64..],
        Vec::from_iter((777_742..777_806).map(|position| json!(height(position))))
    );
    assert_eq!(data["lanes"][0]["events"], 100_000);
    assert_eq!(items(&data["lanes"][0]["marks"]).last().unwrap()[1], 999_999);
}

#[test]
fn a_log_that_breaks_off_is_plotted_as_far_as_it_goes() {
    let (_, data) = plot(&Folder::new("input x: Int8 output y := x[1, 9]", "x\n1\n2\noops\n"), &[]);
    assert_eq!(
        (&data["streams"][0]["least"], &data["streams"][1]["least"]),
        (&json!([1, 2]), &json!([2, null]))
    );
    assert!(data["failure"].as_str().unwrap().contains("line 4"));
}

#[test]
fn streams_can_be_chosen() {
    let outputs: String = (0..250).map(|index| format!("output s{index} := x\n")).collect();
    let folder = Folder::new(&format!("input x: Int8\n{outputs}"), "x\n1\n");
    let (_, data) = plot(&folder, &[]);
    assert_eq!((items(&data["streams"]).len(), &data["leftOut"]), (200, &json!(51)));
    let (_, data) = plot(&folder, &["--plot-streams", "s249,x"]);
    assert_eq!(Vec::from_iter(items(&data["streams"]).iter().map(|stream| &stream["name"])), ["s249", "x"]);
    folder
        .run(&["--plot", "plot.html", "--plot-streams", "s2499"])
        .assert_fails_with(&["did you mean `s249`"]);
}

#[test]
fn a_bad_target_is_refused_before_the_run() {
    let folder = Folder::new("input x: Int8", "x\n1\n");
    folder.run(&["--plot", "log.csv"]).assert_fails_with(&["would overwrite"]);
    assert_eq!(folder.read("log.csv"), "x\n1\n");
    let outcome = folder.run(&["--plot", "gone/plot.html"]);
    outcome.assert_fails_with(&["cannot write gone/plot.html"]);
    assert_eq!(outcome.stdout, "");
}

#[test]
fn a_requirement_has_its_scopes_and_violations() {
    let (_, data) = plot(&Folder::new(RETURNS, FLIGHT), &[]);
    let [cool, returns] = [0, 1].map(|number| &data["requirements"][number]);
    assert_eq!(cool["violations"]["spans"], json!([[4.0, 5.0], [9.0, 10.0]]));
    assert_eq!(returns["scopes"]["spans"], json!([[1.0, 7.0]]));
    assert_eq!((&cool["id"], &cool["severity"]), (&json!("TEMP-1"), &json!("critical")));
    // `motor` is read by `stays_cool` and `glowing`, and nothing reads a requirement.
    assert_eq!((&data["readers"][3], &data["readers"][4]), (&json!([3, 4, 6]), &json!([])));
}

#[test]
fn many_violations_stay_small_and_all_are_shaded() {
    let log = log_of("x", 200_000, |position| {
        if position < 150_000 { position % 4 } else { u64::from(position == 190_000) * 3 }
    });
    let (bytes, data) = plot(&Folder::new("input x: Int8 require low while x > 0: x < 3", log), &[]);
    assert!(bytes < 2_000_000, "{bytes} bytes");
    let violations = &data["requirements"][0]["violations"];
    assert_eq!(violations, &json!({ "spans": [[3, 150_000], [190_000, 190_001]], "gap": 3 }));
    assert_eq!(data["lanes"][0]["ranges"], 37_501);
}

fn hostile_folder() -> Folder {
    let log = log_of(&format!("x,{HOSTILE}"), 20_000, |position| format!("{position},<img src=y>{position}"));
    Folder::new(&format!("input x: Int32 trigger x == 12345 \"{HOSTILE}\""), log)
}

#[test]
fn the_users_text_stays_data_and_the_page_loads_nothing() {
    let folder = hostile_folder();
    let (_, data) = plot(&folder, &["--time", "@2"]);
    assert_eq!((&data["lanes"][0]["text"], &data["time"]["name"]), (&json!(HOSTILE), &json!(HOSTILE)));
    let page = folder.read("plot.html");
    for forbidden in ["<img", "<!--", "<link", "http:", "https:", "innerHTML"] {
        assert!(!page.contains(forbidden), "the page holds {forbidden}");
    }
}

/// A browser without a window, whose profile lies in `folder`.
pub fn chromium(folder: &Folder) -> Command {
    let mut browser = Command::new("chromium");
    browser.args(["--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-sync"]);
    browser.args(["--disable-background-networking", "--disable-component-update"]);
    // Chromium does not start as root with its sandbox on.
    if succeed(Command::new("id").arg("-u")).stdout == b"0\n" {
        browser.arg("--no-sandbox");
    }
    browser.arg(format!("--user-data-dir={}", folder.0.path().join("profile").display()));
    browser
}

/// The page after `user`, a script, has run in it.
fn browse(folder: &Folder, user: &str) -> String {
    folder.write("used.html", folder.read("plot.html").replace("</body>", user));
    let dom = succeed(chromium(folder).arg("--dump-dom").arg(folder.0.path().join("used.html"))).stdout;
    String::from_utf8(dom).unwrap()
}

#[test]
#[ignore = "needs Chromium; tests/all runs it"]
fn a_browser_draws_the_page_and_jumps_to_an_alarm() {
    let folder = hostile_folder();
    plot(&folder, &["--time", "@2"]);
    let user = r##"<script>
        const found = [];
        document.querySelector("#list button").click();
        draw();
        found.push(view.from, view.to, document.querySelector("output").textContent);
        document.getElementById("zoom-out").click();
        const canvas = document.querySelector("figure canvas");
        const pixels = canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height).data;
        const hasLine = pixels.some((red, at) => at % 4 === 0 && pixels[at + 2] > red + 100 && pixels[at + 3] > 200);
        document.title = [...found, view.to - view.from, hasLine, document.images.length].join(" ");
    </script>"##;
    let dom = browse(&folder, user);
    let title = dom.split_once("<title>").unwrap().1.split_once("</title>").unwrap().0;
    assert_eq!(title, "12315.5 12375.5 12345 120 true 0");
    assert!(dom.contains(r#"class="text">&lt;/script&gt;&lt;img src=x"#), "the message is not shown as text");
}

#[test]
#[ignore = "needs Chromium; tests/all runs it"]
fn the_axis_of_a_timed_spec_is_in_seconds() {
    let folder = Folder::new(crate::timed::WATCHDOG, "time,fix\n0,5\n0.01,5\n0.02,7\n0.5,1\n1,5\n");
    plot(&folder, &[]);
    let user = r##"<script>
        const pen = prepare(document.querySelector("figure canvas"), 0, 1);
        const share = (pen.x(entries.find((entry) => entry.line === 5).first) - LEFT) / pen.inner;
        const firstListed = document.querySelector("#list small").textContent;
        document.title = [share, firstListed, describeValue(data.streams[0], Math.floor(positionAt(0.25)))].join("; ");
    </script>"##;
    let dom = browse(&folder, user);
    assert!(dom.contains("<title>0.5; 0.3 s to 0.4 s; 7, since 0.02 s</title>"), "{}", &dom[..600]);
}

#[test]
#[ignore = "needs Chromium; tests/all runs it"]
fn a_browser_lists_the_alarms_of_instances_and_spans_their_values() {
    let folder = Folder::new(crate::instances::SPEEDS, crate::instances::LOG);
    plot(&folder, &[]);
    let user = r##"<script>
        const [text, small] = document.querySelector("#list button").children;
        document.title = [text.textContent, small.textContent, describeValue(data.streams[3], 4)].join("; ");
    </script>"##;
    let dom = browse(&folder, user);
    let title = dom.split_once("<title>").unwrap().1.split_once("</title>").unwrap().0;
    assert_eq!(title, "Too fast.; 0 s to 0.4 s for 7, line 2; 1 to 3");
}

#[test]
#[ignore = "needs Chromium; tests/all runs it"]
fn a_browser_shades_scopes_and_violations_and_shows_descriptions_as_text() {
    let folder = Folder::new(RETURNS, FLIGHT);
    plot(&folder, &["--end", "12"]);
    let user = r##"<script>
        const shadeAt = ({ canvas }, second) => {
            const x = LEFT + (second / axisLength) * (canvas.clientWidth - LEFT - RIGHT);
            const [red, , blue, alpha] = canvas.getContext("2d").getImageData(x * devicePixelRatio, 4 * devicePixelRatio, 1, 1).data;
            return alpha === 0 ? "none" : blue > red ? "scope" : "violation";
        };
        const shades = [[3.9, 4.1, 5.1, 11.9].map((second) => shadeAt(strips[0], second)), [0.9, 1.1, 2.75, 7.1].map((second) => shadeAt(strips[1], second))];
        const last = [...document.querySelector("#list").lastChild.children].map((part) => part.textContent);
        document.querySelector("#list button").click();
        draw();
        document.title = [...shades, last.join("|"), strips[1].readout.textContent, document.querySelectorAll("span b").length].join("; ");
    </script>"##;
    let dom = browse(&folder, user);
    let title = dom.split_once("<title>").unwrap().1.split_once("</title>").unwrap().0;
    let expected = "scope,violation,scope,violation; none,scope,violation,none; \
        stays_cool [TEMP-1, critical]|Too hot.|The drive may get &lt;b&gt;hot&lt;/b&gt;, but not stay so.|9 s to 12 s, the end of the run; \
        violated; 0";
    assert_eq!(title, expected);
}
