// The built extension's grammars, run by VS Code's own engine, must agree with didact's scanner.

import assert from "node:assert/strict";
import { existsSync, readFileSync, readdirSync } from "node:fs";
import { test } from "node:test";
import * as oniguruma from "vscode-oniguruma";
import { IGrammar, INITIAL, Registry } from "vscode-textmate";

import { Grammar, didact, listed } from "./didact";

interface Token {
  class: string;
  text: string;
  place: { line: number; column: number; end_line: number; end_column: number };
}

/** By the class of a token, how its innermost scope may start. */
const SCOPES: Record<string, RegExp> = {
  comment: /^comment/,
  keyword: /^(keyword\.control|storage\.type)/,
  operator: /^keyword\.operator/,
  punctuation: /^(punctuation|meta\.embedded)/,
  name: /^variable/,
  literal: /^(constant|string)/,
};

const read = (name: string) => JSON.parse(readFileSync(`out/extension/${name}`, "utf8"));
const wasm = oniguruma.loadWASM(readFileSync(require.resolve("vscode-oniguruma/release/onig.wasm")));

function load(id: string): Promise<IGrammar> {
  return new Registry({ onigLib: wasm.then(() => oniguruma), loadGrammar: async () => null }).addGrammar(
    read(`${id}.tmLanguage.json`),
  );
}

/** By line and character, the innermost scope. */
function scopes(grammar: IGrammar, text: string): string[][] {
  let state = INITIAL;
  return text.split(/\r?\n/).map((line) => {
    const { tokens, ruleStack } = grammar.tokenizeLine(line, state);
    state = ruleStack;
    return tokens.flatMap((token) => [...line.slice(token.startIndex, token.endIndex)].map(() => token.scopes.at(-1)!));
  });
}

function cases(language: string): string[] {
  const { fileTypes }: Grammar = read(`didact-${language}.tmLanguage.json`);
  const folders = [`../../testdata/${language}`, `../../examples/languages/${language}/cases`].filter(existsSync);
  const paths = folders.flatMap((folder) =>
    readdirSync(folder, { recursive: true, encoding: "utf8" }).map((name) => `${folder}/${name}`),
  );
  return paths.filter((path) => fileTypes.some((type) => path.endsWith(`.${type}`)));
}

for (const language of listed()[0].filter((language) => cases(language).length > 0)) {
  test(`every token of the cases of ${language} has the scope of its class`, async () => {
    const grammar = await load(`didact-${language}`);
    let compared = 0;
    for (const path of cases(language)) {
      const text = readFileSync(path, "utf8");
      const tokens: Token[] = JSON.parse(
        didact("show", "tokens", "--format", "json", "--lang", language, "--enable", "all", path),
      );
      // An editor shows these files otherwise than as their bytes.
      if (/[\0\uFEFF\uFFFD]|\r(?!\n)/.test(text) || tokens.some((token) => token.class === "error")) continue;
      const found = scopes(grammar, text);
      for (const { class: sort, text, place } of tokens.filter((token) => token.class in SCOPES)) {
        const line = found[place.line - 1];
        const own = line.slice(place.column - 1, place.end_line === place.line ? place.end_column - 1 : undefined);
        const isRight = own.every((scope) => SCOPES[sort].test(scope) && scope === own[0]);
        assert.ok(isRight, `${path}:${place.line}:${place.column}: the ${sort} ${text} is ${[...new Set(own)]}`);
        compared += 1;
      }
    }
    assert.ok(compared > 100, `only ${compared} tokens were compared`);
  });
}

test("assembly has its mnemonics, labels and comments coloured", async () => {
  for (const [extension, line, ...expected] of [
    ["parir", "push .main // push", "keyword.control", "entity.name.function", "comment"],
    ["ifjcode", "pushs GF@add #x", "keyword.control", "variable.other", "comment"],
    ["exp2", 'top: print "#" 12;', "entity.name.function", "keyword.control", "string", "constant.numeric"],
    ["488asm", ".word -1 %x", "keyword.control", "constant.numeric", "comment"],
  ]) {
    const [found] = scopes(await load(`didact-${extension}`), line);
    const starts = [...line.matchAll(/\S+/g)].slice(0, expected.length);
    assert.deepEqual(starts.map((word) => found[word.index]), expected);
  }
});

test("the package leaves real languages their files, and knows how to comment", () => {
  const languages: { extensions: string[] }[] = read("package.json").contributes.languages;
  const taken = languages.flatMap((language) => language.extensions);
  assert.deepEqual([".py", ".zig", ".scala", ".parl", ".ifj", ".dvm"].filter((own) => taken.includes(own)), [".parl", ".ifj", ".dvm"]);
  assert.deepEqual(read("didact-sysy.configuration.json").comments, { lineComment: "//", blockComment: ["/*", "*/"] });
  assert.ok(readFileSync("didact.vsix").includes("extension/extension.js"));
});
