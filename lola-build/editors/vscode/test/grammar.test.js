// The grammar, in the engine that VS Code runs it with.
const assert = require("node:assert/strict");
const fs = require("node:fs");
const path = require("node:path");
const test = require("node:test");
const oniguruma = require("vscode-oniguruma");
const textmate = require("vscode-textmate");

const file = path.join(__dirname, "../lola.tmLanguage.json");
const grammar = new textmate.Registry({
  onigLib: oniguruma.loadWASM(fs.readFileSync(require.resolve("vscode-oniguruma/release/onig.wasm"))).then(() => oniguruma),
  loadGrammar: async () => textmate.parseRawGrammar(fs.readFileSync(file, "utf8"), file),
}).loadGrammar("source.lola");

// Each token of `text` with its innermost scope, and how many rules are open at the end.
async function read(text) {
  const tokens = [];
  let state = textmate.INITIAL;
  for (const line of text.split(/\r?\n/)) {
    const result = (await grammar).tokenizeLine(line, state);
    state = result.ruleStack;
    for (const token of result.tokens) {
      tokens.push([line.slice(token.startIndex, token.endIndex), token.scopes.at(-1).replace(/\.lola$/, "")]);
    }
  }
  return { tokens, depth: state.depth };
}

const KEYWORD = "keyword.other.declaration";
const CLAUSE = "keyword.control.clause";
const NAME = "variable.other";

// A text, and the scope of the last token with each of these spellings.
const CASES = [
  ["input höhe': Int32, v: Vec3", { input: KEYWORD, "höhe'": NAME, Int32: "support.type", Vec3: "entity.name.type" }],
  ["output gps::ok @10Hz := x[-1, 0.5e-3]", { "gps::ok": "variable.other.declared", Hz: "keyword.other.unit", "0.5e-3": "constant.numeric" }],
  ["constant m := 0xff + 1_000", { "0xff": "constant.numeric", "1_000": "constant.numeric", ":=": "keyword.operator" }],
  ["for i in 0..4 { assert !a }", { for: "keyword.control", in: "keyword.control", "..": "keyword.operator", assert: KEYWORD }],
  ["require r while a upon b within 2s: c", { require: KEYWORD, r: "entity.name.tag", while: CLAUSE, upon: CLAUSE, within: CLAUSE }],
  ["output s(id) spawn with a eval @1s when b close when c", { spawn: CLAUSE, with: CLAUSE, eval: CLAUSE, when: CLAUSE, close: CLAUSE }],
  ["signal s := mode == Mode::Hold", { signal: KEYWORD, Mode: "entity.name.type", Hold: "variable.other.enummember" }],
  ["function f(x) := cast<Int8>(x.hold(or: 0))", { f: "entity.name.function", cast: "entity.name.function", hold: "entity.name.function", or: NAME }],
  ["trigger until[0, 3](a or ⊤, b)", { until: "entity.name.function", or: "keyword.operator.word", "⊤": "constant.language" }],
  ["input signal, test, match, close: Bool trigger signal && match or close > 0", { signal: NAME, test: NAME, match: NAME, close: NAME }],
  ["output input_rate := iffy", { input_rate: "variable.other.declared", iffy: NAME }],
  ['trigger a "// \\" {}" // why', { "// ": "string.quoted.double", '\\"': "constant.character.escape", "{}": "constant.other.placeholder", "// why": "comment.line.double-slash" }],
  ['trigger a "open\noutput b := 1', { output: KEYWORD }],
  ["/// Docs.\n/* input\n*/ trigger a*/*c*/b", { "/// Docs.": "comment.line.documentation", " input": "comment.block", trigger: KEYWORD, c: "comment.block" }],
  ['#[id="A]", code=7] include "std"', { id: "entity.other.attribute-name", "A]": "string.quoted.double", 7: "constant.numeric", include: KEYWORD }],
  ['test "t" {\n  at 0s: v = V { x: 1 }\n  expect r from 1s to 2s\n}\noutput b := at + 1', { test: KEYWORD, expect: "keyword.control.test", to: "keyword.control.test", at: NAME }],
];

for (const [text, scopes] of CASES) {
  test(JSON.stringify(text), async () => {
    const found = Object.fromEntries((await read(text)).tokens);
    assert.deepEqual(Object.fromEntries(Object.keys(scopes).map((token) => [token, found[token]])), scopes);
  });
}

test("each example of the manual ends with nothing open, and each of its declarations starts with a keyword", async () => {
  const docs = path.join(process.env.LOLA_ROOT ?? path.join(__dirname, "../../../.."), "docs");
  const pages = fs.readdirSync(docs).filter((name) => name.endsWith(".md"));
  const examples = pages.flatMap((name) => [...fs.readFileSync(path.join(docs, name), "utf8").matchAll(/```lola\n(.*?)```/gs)]);
  assert.ok(examples.length > 30);
  for (const [, example] of examples) {
    assert.equal((await read(example)).depth, 1, example);
    for (const line of example.split("\n").filter((line) => /^[a-z]/.test(line))) {
      assert.match((await read(line)).tokens[0][1], /^keyword/, line);
    }
  }
});
