// Finds the programs for the Examples menu.

import { existsSync, readFileSync, readdirSync } from "node:fs";
import { basename, dirname, extname, join } from "node:path";

import type { Engine } from "../src/engine/engine.ts";
import { Kinds } from "../src/program/kinds.ts";
import { type Example, newProgram, parseSize } from "../src/program/program.ts";
import { flagsIn, valuesOf } from "./flags.ts";

/** So many golden cases stand in for a language's examples. */
const MOST_CASES = 4;

function entries(folder: string): string[] {
  const names = existsSync(folder) ? readdirSync(folder, { withFileTypes: true }) : [];
  return names.map(({ name }) => join(folder, name)).sort();
}

function subfolders(folder: string): string[] {
  return entries(folder).filter((path) => existsSync(`${path}/`));
}

function contents(path: string): string {
  return existsSync(path) ? readFileSync(path, "utf8") : "";
}

function beside(path: string, suffix: string): string {
  return join(dirname(path), `${basename(path, extname(path))}.${suffix}`);
}

/** What a line says, if it looks like a comment in some language. */
function remark(line: string): string {
  const words = /^\s*(?:\/\/+|\/\*+|\(\*|--|[#%;{]+)\s+(.*?)\s*(?:\*\/|\*\)|\})?\s*$/.exec(line)?.[1] ?? "";
  return words.replace(/(?<=\.) .*/, "");
}

function read(engine: Engine, kinds: Kinds, path: string): Example[] {
  const name = basename(path);
  const byName = kinds.ofFile(name);
  if (!byName) return [];
  const text = contents(path);
  const head = text.split("\n", 5);
  const flags = flagsIn(dirname(path));
  const values = (flag: string): string[] => valuesOf(flag, flags);

  const named = byName.language
    ? kinds.ofLanguage(values("--lang").at(-1))
    : (kinds.ofMachine(values("--machine").at(-1)) ?? kinds.ofMachine(engine.ask("recognise", { text })));
  const kind = named ?? byName;
  const program = { ...newProgram(kind), name, text, input: contents(beside(path, "in")) };
  const listed = (flag: string, option: string): boolean =>
    values(flag).some((word) => word === option || word === "all");
  program.options = kind.options
    .filter((option) => listed("--enable", option.name) || (option.default && !listed("--disable", option.name)))
    .map((option) => option.name);
  const size = /--size (\d+x\d+)/.exec(head.join("\n"))?.[1] ?? values("--size").at(-1);
  program.size = parseSize(size ?? "") ?? program.size;
  return [{ about: head.map(remark).find(Boolean) ?? "", program }];
}

/** The first example is what a new visitor sees. */
export function gatherExamples(engine: Engine, examples: string, grammars: string[]): Example[] {
  const kinds = new Kinds(engine.ask("catalogue", {}));
  const readAll = (paths: string[]): Example[] => paths.flatMap((path) => read(engine, kinds, path));
  const succeeds = (path: string): boolean => !existsSync(beside(path, "exit"));
  const isTelling = (path: string): boolean => succeeds(path) && existsSync(beside(path, "out"));

  const added = grammars.flatMap(subfolders).flatMap((folder) => {
    const own = readAll(entries(join(folder, "examples")));
    return own.length > 0 ? own : readAll(entries(join(folder, "cases")).filter(isTelling)).slice(0, MOST_CASES);
  });
  // The docs' small programs come after each language's own, and `languages` holds grammars.
  const [docs, languages] = [join(examples, "docs"), join(examples, "languages")];
  const folders = [examples, ...subfolders(examples).filter((path) => path !== docs && path !== languages), docs];
  return [...added, ...readAll(folders.flatMap(entries).filter(succeeds))];
}
