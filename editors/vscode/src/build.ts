// Packs didact.vsix, with a language for each language and each assembly of the didact at hand.

import { createVSIX } from "@vscode/vsce";
import { buildSync } from "esbuild";
import { copyFileSync, mkdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { resolve } from "node:path";

import { Grammar, didact, listed } from "./didact";

/** The extensions of real languages. Only a workspace's `files.associations` gives them to didact. */
const TAKEN = ["c", "cpp", "cs", "go", "java", "js", "kt", "lua", "php", "py", "rb", "rs", "scala", "swift", "ts", "zig"];
const STAGE = "out/extension";

function write(name: string, value: object): string {
  writeFileSync(`${STAGE}/${name}`, JSON.stringify(value, null, 2));
  return `./${name}`;
}

const [languageNames, machineNames] = listed();
const grammars = new Map<string, Grammar>();
for (const name of languageNames) {
  // Every option's keywords are coloured, and the server's own colours take over where one is off.
  grammars.set(`didact-${name}`, JSON.parse(didact("show", "highlighting", "--lang", name, "--enable", "all")));
}
for (const name of machineNames) {
  const grammar: Grammar = JSON.parse(didact("show", "highlighting", "--machine", name));
  const id = `didact-${grammar.fileTypes[0]}`;
  if (!grammars.has(id)) grammars.set(id, grammar);
}

rmSync(STAGE, { recursive: true, force: true });
mkdirSync(STAGE, { recursive: true });
const { scripts: _, devDependencies: __, ...manifest } = JSON.parse(readFileSync("package.json", "utf8"));
manifest.files = ["*"];
manifest.activationEvents = [];
manifest.contributes.languages = [...grammars].map(([id, grammar]) => ({
  id,
  aliases: [grammar.name],
  extensions: grammar.fileTypes.filter((type) => !TAKEN.includes(type)).map((type) => `.${type}`),
  configuration: write(`${id}.configuration.json`, grammar.configuration),
}));
manifest.contributes.grammars = [...grammars].map(([id, grammar]) => ({
  language: id,
  scopeName: grammar.scopeName,
  path: write(`${id}.tmLanguage.json`, grammar),
}));
write("package.json", manifest);
copyFileSync("README.md", `${STAGE}/README.md`);
copyFileSync("../../LICENSE", `${STAGE}/LICENSE`);
buildSync({
  entryPoints: ["src/extension.ts"],
  outfile: `${STAGE}/extension.js`,
  bundle: true,
  minify: true,
  platform: "node",
  external: ["vscode"],
});
void createVSIX({
  cwd: resolve(STAGE),
  packagePath: resolve("didact.vsix"),
  dependencies: false,
  allowMissingRepository: true,
});
