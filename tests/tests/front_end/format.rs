//! The formatter has one style, and keeps the monitor and the comments.

use lola_build::internal::diagnostic::{Source, TextFile};
use lola_build::internal::emit::Options;
use lola_build::internal::format::{Unformatted, format};
use lola_build::internal::syntax::lexemes;
use lola_tests::{random, workspace_dir};
use proc_macro2::{TokenStream, TokenTree};
use std::path::Path;

const EVERY_CONSTRUCT: &str = include_str!("cases/formatted.lola");

#[track_caller]
fn assert_formats(text: &str, expected: &str) {
    assert_eq!(format(text).unwrap(), expected);
    assert_eq!(format(expected).unwrap(), expected);
}

/// `text` with `change` applied to what stands between each two tokens.
fn with_gaps(text: &str, mut change: impl FnMut(&str) -> String) -> String {
    let mut changed = String::new();
    let mut end = 0;
    for lexeme in lexemes(&Source::new("", text)) {
        changed += &change(&text[end..lexeme.span.start]);
        changed += &text[lexeme.span.start..lexeme.span.end];
        end = lexeme.span.end;
    }
    changed + &text[end..]
}

/// The monitor's tokens without its docs, which name the spec's lines and quote them.
fn monitor(text: &str) -> Vec<String> {
    fn flatten(code: TokenStream) -> Vec<String> {
        let parts = code.into_iter().flat_map(|token| match token {
            TokenTree::Group(group) if group.stream().to_string().starts_with("doc =") => Vec::new(),
            TokenTree::Group(group) => flatten(group.stream()),
            TokenTree::Punct(mark) if mark.as_char() == '#' => Vec::new(),
            other => vec![other.to_string()],
        });
        parts.collect()
    }
    flatten(lola_tests::emit(text, Options { ghost: false, parallel: false }).unwrap().parse().unwrap())
}

#[test]
fn every_construct_has_one_layout_whatever_its_spaces() {
    assert_formats(EVERY_CONSTRUCT, EVERY_CONSTRUCT);
    let widened = with_gaps(EVERY_CONSTRUCT, |gap| if gap == " " { " \t ".into() } else { gap.into() });
    assert_formats(&widened, EVERY_CONSTRUCT);
    assert_formats(&EVERY_CONSTRUCT.replace("    ", " ").replace("\n\n", "  \n\n\n"), EVERY_CONSTRUCT);
}

#[test]
fn spaces_are_added_and_taken_away() {
    assert_formats(
        "\n\n input a ,b :Int8//two\noutput c@ a:=- a[ - 1,0 ]*cast < Int8 > ( b )+a . abs ( ) output d:=(a)-1",
        "input a, b: Int8  //two\noutput c @a := -a[-1, 0] * cast<Int8>(b) + a.abs()\noutput d := (a) - 1\n",
    );
    assert_formats("for i in 0 .. 2{trigger true \"T\"}", "for i in 0..2 {\n    trigger true \"T\"\n}\n");
    assert_formats("enum E {\n\nA,B}", "enum E {\n    A, B\n}\n");
    assert_formats(
        "test \"t\"{at 0:a=-1,b=2 expect c==1 at 0}",
        "test \"t\" {\n    at 0: a = -1, b = 2\n    expect c == 1 at 0\n}\n",
    );
    assert_formats(" \n", "");
}

#[test]
fn a_dot_does_not_join_the_number_before_it() {
    let text = "output a := x in 1. ..2.\noutput b := 1 .e5()\noutput c := pair.0.1.abs() + 1.5\n";
    assert_formats(text, text);
}

#[test]
fn text_that_stands_in_for_a_message_keeps_its_spaces() {
    assert_formats(
        "input a:Int8\ntrigger  a>1  &&a<9\ntrigger a>1 \"M\"\nrequire  r  while a>0:a<9\nrequire s:a<9",
        "input a: Int8\ntrigger a>1 &&a<9\ntrigger a > 1 \"M\"\nrequire r while a>0:a<9\nrequire s: a<9\n",
    );
}

#[test]
fn each_line_keeps_its_end() {
    assert_formats(
        "\u{feff}input a:Bool\r\n\r\ninput b:Bool input c:Bool",
        "\u{feff}input a: Bool\r\n\r\ninput b: Bool\r\ninput c: Bool\r\n",
    );
    assert_formats("/*a\r\nb\nc*/\rinput a:Bool\n", "/*a\r\nb\nc*/\rinput a: Bool\n");
}

#[test]
fn only_a_syntax_error_stops_it() {
    for broken in ["input a:", "for i in 0..2 {", "}", "trigger true \"", "/*", "output a := 1x"] {
        assert!(matches!(format(broken), Err(Unformatted::SyntaxErrors(_))), "{broken}");
    }
    assert_formats("include  \"missing\" output a:=unknown", "include \"missing\"\noutput a := unknown\n");
}

#[test]
fn random_specs_in_a_random_layout_keep_their_monitor_and_their_comments() {
    for seed in random::seeds(0..random::sweep(2, 100)) {
        let specs = random::GENERATORS.iter().map(|generator| generator(seed).text);
        for spec in specs.chain([random::full_spec(seed)]) {
            let mut rng = fastrand::Rng::with_seed(seed);
            let mut comments = Vec::new();
            let scrambled = with_gaps(&spec, |gap| match rng.u8(..20) {
                0..3 if gap == " " || gap == "\n" => {
                    comments.push(format!("note {}.", comments.len()));
                    let note = &comments[comments.len() - 1];
                    if gap == "\n" { format!(" // {note}\n") } else { format!(" /* {note} */") }
                }
                3 if gap == " " => "   ".into(),
                _ => gap.into(),
            });
            // Only some line ends within a declaration leave it whole.
            let broken_up =
                scrambled.replace(" && ", "\n  && ").replace(" := ", " :=\n\t").replace(" then ", " then\n ");
            let formatted =
                format(&broken_up).unwrap_or_else(|reason| panic!("seed {seed}: {reason}\n{broken_up}"));
            assert_eq!(format(&formatted).unwrap(), formatted, "seed {seed}");
            assert!(comments.iter().all(|note| formatted.contains(note)), "seed {seed}");
            assert!(monitor(&formatted) == monitor(&broken_up), "seed {seed}:\n{formatted}");
        }
    }
}

/// These test odd spellings, and those of the papers.
const NOT_FORMATTED: [&str; 5] = [
    "tests/specs/altimeter.lola",
    "tests/specs/flight_phase.lola",
    "tests/specs/network.lola",
    "tests/specs/precedence.lola",
    "tests/specs/saved_bom_crlf.lola",
];

#[test]
fn the_specs_of_this_project_are_formatted() {
    let folders = [
        "docs",
        "example-firmware/specs",
        "lola-build/src",
        "templates",
        "tests/bench/shapes",
        "tests/bench/specs",
        "tests/cortex/specs",
        "tests/specs",
    ];
    let specs = folders.iter().flat_map(|folder| {
        lola_build::internal::script::manifest::specs_at(&workspace_dir().join(folder)).unwrap()
    });
    let is_formatted = |spec: &Path| {
        let text = TextFile::read(spec).unwrap().text;
        format(&text).is_ok_and(|formatted| formatted == text)
    };
    let others: Vec<_> = specs.filter(|spec| !is_formatted(spec)).collect();
    let others: Vec<_> = others.iter().map(|spec| spec.strip_prefix(workspace_dir()).unwrap()).collect();
    assert_eq!(others, NOT_FORMATTED.map(Path::new), "run `cargo lola fmt` on them");
}
