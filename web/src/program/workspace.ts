// The user's programs, and which one is open. Opening one never overwrites another: an example or an empty text
// becomes a program of the user's own at its first change.

import type { File } from "../engine/protocol.ts";
import type { Kind, Kinds } from "./kinds.ts";
import { type Program, fileOf, parseProgram } from "./program.ts";
import { forget, onStoredElsewhere, recall, store, storedKeys } from "./storage.ts";

export interface Entry {
  id: string;
  program: Program;
  /** When it was last opened or changed. */
  used: number;
}

/** Another program has been opened, or this part of the open one has changed. */
export type Change = "opened" | keyof Program;

const ID_PREFIX = "program ";
const CURRENT = "current";

export class Workspace {
  readonly kinds: Kinds;
  readonly #own = new Map<string, Entry>();
  readonly #unsaved = new Set<string>();
  readonly #listeners: ((change: Change) => void)[] = [];
  #program: Program;
  #id: string | undefined;

  constructor(kinds: Kinds, first: Program) {
    this.kinds = kinds;
    for (const key of storedKeys()) this.#read(key);
    // Each tab returns to its own program, and a new tab to the latest of any.
    const last = recall(CURRENT, "sessionStorage") ?? recall(CURRENT);
    const entry = typeof last === "string" ? this.#own.get(last) : undefined;
    this.#id = entry?.id;
    this.#program = entry?.program ?? this.#parse(last) ?? first;
    onStoredElsewhere((key) => {
      const changed = this.#read(key)?.program;
      if (changed && key === this.#id && !same(changed, this.#program)) this.#show(changed, key);
    });
  }

  get program(): Program {
    return this.#program;
  }

  get kind(): Kind {
    return this.kinds.get(this.#program.kind);
  }

  get file(): File {
    return fileOf(this.#program, this.kind);
  }

  /** Undefined until the open program is the user's own. */
  get id(): string | undefined {
    return this.#id;
  }

  get isUnsaved(): boolean {
    return this.#unsaved.size > 0;
  }

  /** The latest first. */
  get own(): Entry[] {
    return [...this.#own.values()].sort((a, b) => b.used - a.used);
  }

  /** The listener is also told of the program that is open now. */
  watch(listener: (change: Change) => void): void {
    this.#listeners.push(listener);
    listener("opened");
  }

  /** Opens a program that need not be kept unless it is changed. */
  visit(program: Program): void {
    this.#show(program, undefined);
  }

  /** Opens a program as the user's own. */
  adopt(given: Program): void {
    // The editor has only one kind of line end, and offsets must agree with it.
    const program = { ...given, text: given.text.replace(/\r\n?/g, "\n") };
    const id = this.own.find((entry) => same(entry.program, program))?.id ?? newId();
    this.#write(id, program);
    this.#show(program, id);
  }

  change<Part extends Exclude<keyof Program, "kind">>(part: Part, value: Program[Part]): void {
    this.#program = { ...this.#program, [part]: value };
    this.#id ??= newId();
    this.#write(this.#id, this.#program);
    this.#announce(part);
  }

  remove(id: string): void {
    this.#own.delete(id);
    this.#unsaved.delete(id);
    forget(id);
  }

  #show(program: Program, id: string | undefined): void {
    this.#program = program;
    this.#id = id;
    this.#announce("opened");
  }

  #announce(change: Change): void {
    for (const area of ["localStorage", "sessionStorage"] as const) store(CURRENT, this.#id ?? this.#program, area);
    for (const listener of this.#listeners) listener(change);
  }

  #write(id: string, program: Program): void {
    const entry = { id, program, used: Date.now() };
    this.#own.set(id, entry);
    if (store(id, entry)) this.#unsaved.delete(id);
    else this.#unsaved.add(id);
  }

  #read(id: string): Entry | undefined {
    if (!id.startsWith(ID_PREFIX)) return undefined;
    const stored = Object(recall(id)) as Record<string, unknown>;
    const program = this.#parse(stored["program"]);
    if (program) this.#own.set(id, { id, program, used: Number(stored["used"]) || 0 });
    else if (id !== this.#id) this.#own.delete(id);
    return this.#own.get(id);
  }

  #parse(value: unknown): Program | undefined {
    try {
      return parseProgram(value, this.kinds);
    } catch {
      return undefined;
    }
  }
}

function newId(): string {
  return ID_PREFIX + Math.random().toString(36).slice(2);
}

function same(a: Program, b: Program): boolean {
  return (Object.keys(a) as (keyof Program)[]).every((part) => String(a[part]) === String(b[part]));
}
