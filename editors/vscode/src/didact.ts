// What the build and its tests ask of didact. `DIDACT` names the program, if it is not the one on the `PATH`.

import { execFileSync } from "node:child_process";

export interface Grammar {
  name: string;
  scopeName: string;
  fileTypes: string[];
  configuration: object;
}

export function didact(...words: string[]): string {
  return execFileSync(process.env.DIDACT ?? "didact", words, { encoding: "utf8", maxBuffer: 1 << 28 });
}

/** The names that `didact list` gives: those of the languages, and those of the machines. */
export function listed(): string[][] {
  const parts = didact("list").split("\n\n");
  return parts.map((part) => [...part.matchAll(/^ {2}(\S+)/gm)].map((found) => found[1]));
}
