// Reads the `flags` files of golden cases.

import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";

/** The words of a folder's own file, if it has one. */
export function flagsIn(folder: string): string[] {
  const file = join(folder, "flags");
  return existsSync(file) ? readFileSync(file, "utf8").replace(/#.*/g, "").split(/\s+/).filter(Boolean) : [];
}

/** Every value that the words give a flag. */
export function valuesOf(flag: string, words: string[]): string[] {
  return words.filter((_, at) => words[at - 1] === flag).flatMap((word) => word.split(","));
}
