//! The comparison with other tools as an SVG picture: one row of dots for each spec, on a log scale.

use crate::peers::{COPILOT, INTERPRETER, RTLOLA2RUST};
use crate::race::Results;
use crate::table::figure;

/// Each monitor's name and colour. The colours stay apart for colour-blind readers.
const SERIES: [(&str, &str); 5] = [
    ("scan", "#0072b2"),
    ("step", "#56b4e9"),
    (COPILOT, "#e69f00"),
    (RTLOLA2RUST, "#cc79a7"),
    (INTERPRETER, "#777777"),
];
const WIDTH: f64 = 820.0;
const LEFT: f64 = 170.0;
const RIGHT: f64 = WIDTH - 60.0;
const TOP: f64 = 72.0;
const LINE: f64 = 13.0;
const GROUP: f64 = LINE * (SERIES.len() + 1) as f64;

pub fn svg(rows: &[(String, Results)]) -> String {
    let decades = || rows.iter().flat_map(|(_, results)| &results.times).map(|(_, time)| time.log10());
    let least = decades().fold(0.0, f64::min).floor();
    let most = decades().fold(1.0, f64::max).ceil();
    let x = |decade: f64| (LEFT + (decade - least) / (most - least) * (RIGHT - LEFT)).round();
    let bottom = TOP + GROUP * rows.len() as f64;
    let height = bottom + 30.0;
    let mut lines = vec![
        format!(
            r#"<svg xmlns="http://www.w3.org/2000/svg" width="{WIDTH}" height="{height}" viewBox="0 0 {WIDTH} {height}" font-family="sans-serif" font-size="13">"#
        ),
        r#"<rect width="100%" height="100%" fill="white"/>"#.to_owned(),
        text(
            16.0,
            26.0,
            r#"font-size="16" font-weight="bold""#,
            "Nanoseconds an event (log scale; left is faster)",
        ),
    ];
    for (place, (name, colour)) in SERIES.iter().enumerate() {
        let left = LEFT + 110.0 * place as f64;
        lines.extend([dot(left, 50.0, colour), text(left + 10.0, 54.0, "", name)]);
    }
    for decade in (least as i32..=most as i32).map(f64::from) {
        let label = if decade < 2.0 {
            format!("{}", 10_f64.powf(decade) as f32)
        } else {
            figure(10_f64.powf(decade))
        };
        lines.push(format!(r##"<path d="M{} {TOP}V{bottom}" stroke="#eee"/>"##, x(decade)));
        lines.push(text(x(decade), bottom + 18.0, r#"text-anchor="middle""#, &label));
    }
    for (row, (label, results)) in rows.iter().enumerate() {
        let top = TOP + GROUP * row as f64;
        lines.push(format!(r##"<path d="M16 {top}H{}" stroke="#ccc"/>"##, WIDTH - 16.0));
        lines.push(text(16.0, top + GROUP / 2.0 + 4.0, "", label));
        for (place, (name, colour)) in SERIES.iter().enumerate() {
            let Some(time) = results.time(name) else { continue };
            let at = x(time.log10());
            let y = top + LINE * (place + 1) as f64;
            lines.extend([dot(at, y, colour), text(at + 9.0, y + 4.0, r#"font-size="11""#, &figure(time))]);
        }
    }
    lines.join("\n") + "\n</svg>\n"
}

fn dot(x: f64, y: f64, colour: &str) -> String {
    format!(r#"<circle cx="{x}" cy="{y}" r="5" fill="{colour}"/>"#)
}

fn text(x: f64, y: f64, style: &str, words: &str) -> String {
    let words = words.replace('&', "&amp;").replace('<', "&lt;");
    format!(r#"<text x="{x}" y="{y}" {style}>{words}</text>"#)
}
