import assert from "node:assert/strict";
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { byTextMate, byVim, root } from "./tokenizers.mjs";

const read = (/** @type {string} */ path) => readFileSync(join(root, path), "utf8");
const sorted = (/** @type {Iterable<string>} */ words) => [...new Set(words)].sort();
const KEYWORDS = sorted(read("grammar/vrpm.pest").match(/(?<=")[a-z]{2,}(?=")/g) ?? []);
const TOKEN = /#.*|"(?:\\.|[^"\\])*"|\d+(?:\.\d+)?(?:e-?\d+)?|[\p{L}_][\p{L}\d_]*|\S/gu;

/** Every keyword, each where the grammar has it. */
const SAMPLE = String.raw`table t { größe: int; on: bool; }  # "for"
param p: real = 1.5e-3; let s = sort(i in t by -i.größe div 2 mod 3);
assert not true or p > 0 and p not in 1..2, "a \" # for";
mapped var x: int; packing c[t] per path;
graph g { paths 0..1; exact resource r in 0..1; stock f in 0..1;
  source sink vertex v at first(t) { require f >= 0; }
  for i in t { if i.on { arc v -> v { maps x; packs c[i]; } } else {} }
}
graph h { resource n in 0..1; span s of n costing 1;
  vertex w { wait n; start s; delay s by 1; stop s; recharge f taking n along e; }
}
minimize paths(g) then x; maximize x; constraint k: x <= 1;
branch together(c) priority 2; branch consumption(r);`;

/** The class of a token, in a model whose only names that are spelt like keywords are `consumption` and `start`. */
function expected(/** @type {string} */ token, /** @type {string} */ before, /** @type {string} */ after) {
  if (token.startsWith("#")) return "comment";
  if (token.startsWith('"')) return "text";
  if (/^\d/.test(token)) return "number";
  if (/[^.]\.$/.test(before) || !/^[\p{L}_]/u.test(token)) return "plain";
  if (token === "consumption") return before.endsWith("branch ") ? "keyword" : "plain";
  if (token === "start") return /[;{] $|^ *$/.test(before) && !after.startsWith(":") ? "keyword" : "plain";
  if (after.startsWith("(") && token !== "together") return "function";
  if (KEYWORDS.includes(token)) return "keyword";
  return before.endsWith(": ") && ["int", "real", "bool", "text"].includes(token) ? "type" : "plain";
}

for (const [editor, tokenize] of Object.entries({ TextMate: byTextMate, Vim: byVim })) {
  /** Each token with its class; a token of mixed colours has several. */
  const colour = (/** @type {string} */ text) => {
    const lines = text.trimEnd().split("\n");
    const classes = tokenize(lines);
    return lines.flatMap((line, row) =>
      [...line.matchAll(TOKEN)].map(({ 0: token, index }) => ({
        token,
        line,
        found: sorted(classes[row].slice(index, index + token.length)).join(),
        wanted: expected(token, line.slice(0, index), line.slice(index + token.length)),
      })),
    );
  };
  const keywordsIn = (/** @type {string} */ text) =>
    colour(text).flatMap((own) => (own.found === "keyword" ? own.token : []));

  test(`${editor} colours every token of every bundled model`, () => {
    const tokens = colour(
      [SAMPLE, ...readdirSync(join(root, "models")).map((name) => read(`models/${name}`))].join("\n"),
    );
    assert.ok(tokens.length > 5000);
    assert.deepEqual(
      tokens.filter(({ found, wanted }) => found !== wanted),
      [],
    );
  });

  test(`${editor} has each keyword of vrpm.pest`, () => {
    assert.deepEqual(sorted(keywordsIn(SAMPLE)), KEYWORDS);
  });

  test(`${editor} leaves names that are spelt like keywords plain, and ends an open text with its line`, () => {
    assert.deepEqual(keywordsIn('table t { source: int; }\nstock += i.at * path + priority;\n"open\nlet a = 1;'), [
      "table",
      "let",
    ]);
  });
}

test("the grammars have no keyword that vrpm.pest lacks", () => {
  /** @type {{ patterns: { match?: string }[] }} */
  const { patterns } = JSON.parse(read("grammar/vscode/vrpm.tmLanguage.json"));
  const rules = patterns.filter((rule) => /"keyword\.(other|control)/.test(JSON.stringify(rule)));
  const lists =
    read("grammar/vim/syntax/vrpm.vim").match(/(?<=^let s:\w+ = |^ +\\ \. (?=')|^syntax match vrpmClause ).*/gm) ?? [];
  for (const text of [rules.map((rule) => rule.match).join(), lists.join()]) {
    assert.deepEqual(sorted(text.replace(/\\(ze|.)/g, " ").match(/[a-z]{2,}/g) ?? []), KEYWORDS);
  }
});
