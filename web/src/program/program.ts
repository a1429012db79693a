// A program with all that its run depends on. It is what is saved, shared and shipped as an example.

import type { File } from "../engine/protocol.ts";
import type { Kind, Kinds } from "./kinds.ts";

export type Size = [width: number, height: number];

export interface Program {
  name: string;
  /** The key of its `Kind`. */
  kind: string;
  text: string;
  /** The options that are on. */
  options: string[];
  input: string;
  size: Size;
}

export interface Example {
  about: string;
  program: Program;
}

export const MOST_SIDE = 2048;
const MOST_NAME = 80;

export function newProgram(kind: Kind, text = "", name = "program"): Program {
  return {
    name: `${name.replace(/\.[^.]*$/, "")}.${kind.extensions[0] ?? "txt"}`,
    kind: kind.key,
    text,
    options: kind.options.filter((option) => option.default).map((option) => option.name),
    input: "",
    size: [36, 36],
  };
}

export function fileOf(program: Program, kind: Kind): File {
  const changedTo = (isOn: boolean): string[] =>
    kind.options
      .filter((option) => option.default !== isOn && program.options.includes(option.name) === isOn)
      .map((option) => option.name);
  const { name, text } = program;
  return {
    name,
    text,
    language: kind.language,
    machine: kind.machine,
    enable: changedTo(true),
    disable: changedTo(false),
  };
}

export function parseSize(text: string): Size | undefined {
  const [, width, height] = /^\s*(\d+)\s*[x×]\s*(\d+)\s*$/i.exec(text) ?? [];
  const size: Size = [Number(width), Number(height)];
  return size.every((side) => side >= 1 && side <= MOST_SIDE) ? size : undefined;
}

/** Checks what comes from a link or from storage. Throws a message for the user. */
export function parseProgram(value: unknown, kinds: Kinds): Program {
  const { name, kind, text, options, input, size } = Object(value) as Record<string, unknown>;
  if (typeof kind !== "string" || typeof text !== "string") throw new Error("it holds no program");
  const known = kinds.get(kind.slice(0, MOST_NAME));
  const usual = newProgram(known);
  return {
    name: typeof name === "string" && name ? name.slice(0, MOST_NAME) : usual.name,
    kind,
    text,
    options: Array.isArray(options)
      ? known.options.map((own) => own.name).filter((own) => options.includes(own))
      : usual.options,
    input: typeof input === "string" ? input : usual.input,
    size: (Array.isArray(size) ? parseSize(size.join("x")) : undefined) ?? usual.size,
  };
}
