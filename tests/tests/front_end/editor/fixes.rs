//! Each quick fix leaves a spec without problems.

use super::{EVERYWHERE, Snippet, assert_answers};

fn fixed(snippet: &Snippet, wanted: impl Fn(&str) -> bool) -> String {
    let fixes = snippet.workspace.quick_fixes(&snippet.path, EVERYWHERE);
    let Some(fix) = fixes.iter().find(|fix| wanted(&fix.title)) else { return "no fix".into() };
    let text = snippet.edited(&fix.edits);
    let left = Snippet::new(&text).workspace.problems().into_values().flatten().next();
    left.map_or(text.clone(), |problem| format!("{text}: {}", problem.message))
}

#[test]
fn a_hint_that_names_the_right_text_is_a_fix() {
    // What stands between the marks is the text before the fix and after it.
    let cases = [
        "input speed: Bool trigger «sped|speed»",
        "output o := «sqr|sqrt»(2.0)",
        "output o := «Float32|cast<Float32>»(2)",
        "«|include \"std\"\n»/// Docs.\ntrigger latch(true, true)",
        "input a: «f32|Float32» output o := a",
        "struct Point { x: Int8 } input a: «Pont|Point» output o := a",
        "struct S { north: Int8 } input s: S output o := s.«nort|north»[-1, 0]",
        "struct S { north: Int8 } output o := S { «nort|north»: 1 }",
        "enum Mode { Hold } output o := Mode::«Hol|Hold»",
        "enum Mode { Hold } output o := «Hold|Mode::Hold»",
        "input a: Int8 output o := a.«hol|hold»(or: 0)",
        "input a: Int8 output o := a.aggregate(over_discrete: 2, using: «summ|sum»)",
        "#[severity=\"«warnin|warning»\"] require r: true",
        "#[allow=\"«unusd|unused»\"] trigger true",
        "input «a|_a»: Bool",
        "input a: Int8, b: Int32 output o := «a|cast<Int32>(a)» + b",
        "input a: Int8, b: Int32 output o := b + «a|cast<Int32>(a)»",
        "input a: Int8 output o: Float32 := «a|cast<Float32>(a)»",
        "input a: Float32 output o @1Hz := a«|.hold(or: 0.0)»",
        "enum E { V } struct S { e: E, b: [Bool; 2] } input a: S output o @1Hz := a«|.hold(or: S { e: E::V, b: [false; 2] })»",
        "input a: Int8 signal s := a > 0 trigger @1Hz s«|.hold(or: false)»",
        "input a: Int8 output o := a[-1]«|.defaults(to: 0)»",
        "input a: Bool output t @a := a require r: !held(t, «500|500ms»)",
        "input a: Bool trigger a && now() > «500|500ms»",
        "input a: Bool require ready: a test \"t\" { at 0 expect «redy|ready» at 0 }",
        "input a: Bool require ready: a test \"t\" { at 0 «expct|expect» ready at 0 }",
        "input a: Bool trigger a test \"t\" { at 0: a = false«;|» }",
        "input a: Bool trigger held(a, 1s) test \"t\" { at 0s: a = false until 5« |»ms }",
        "«ouput|output» o := 1",
        "«const|constant» _c := 1 trigger true",
        "output o «=|:=» 1",
        "output o := 1«;|»",
        "output o := 2 «−|-» 1",
        "output o @«10 Hz|10Hz» := 1",
        "trigger 1 «<>|!=» 2",
        "trigger 1 «=<|<=» 2",
        "trigger true«,|» \"Why.\"",
        "trigger true \"Why.«|\"»",
        "«#|//» Why.\ntrigger true",
    ];
    let side = |marked: &str, which: usize| {
        let parts = marked.split(['«', '»']).enumerate();
        String::from_iter(
            parts.map(|(at, part)| if at == 1 { part.split('|').nth(which).unwrap() } else { part }),
        )
    };
    let texts = cases.map(|marked| (side(marked, 0), side(marked, 1)));
    let cases = texts.each_ref().map(|(before, after)| (before.as_str(), after.as_str()));
    assert_answers(&cases, |snippet| fixed(snippet, |_| true));
}

#[test]
fn a_number_without_a_unit_may_also_have_meant_seconds() {
    let cases = [
        (
            "input a: Bool require r: !held(a, 2) || held(a, 1s)",
            "input a: Bool require r: !held(a, 2s) || held(a, 1s)",
        ),
        ("input a: Bool trigger a && now() > 2", "input a: Bool trigger a && now() > 2s"),
    ];
    assert_answers(&cases, |snippet| fixed(snippet, |title| title == "Change `2` to `2s`"));
}

#[test]
fn any_warning_can_be_silenced() {
    let cases = [
        ("/// Docs.\r\n  input a: Bool", "/// Docs.\r\n  #[allow=\"unused\"]\r\n  input a: Bool"),
        ("trigger true input a: Bool", "trigger true #[allow=\"unused\"] input a: Bool"),
        ("trigger unknown", "no fix"),
    ];
    assert_answers(&cases, |snippet| fixed(snippet, |title| title.starts_with("Silence")));
}
