// The golden cases of testdata/ on the WebAssembly build, whose addresses have 32 bits and whose runs go in slices.

import assert from "node:assert/strict";
import { existsSync, readFileSync, readdirSync } from "node:fs";
import { basename, dirname, extname, join, relative } from "node:path";
import { test } from "node:test";
import { fileURLToPath } from "node:url";

import { Engine, Refusal } from "../src/engine/engine.ts";
import type { File, Start, State } from "../src/engine/protocol.ts";
import { flagsIn, valuesOf } from "../tools/flags.ts";

const root = fileURLToPath(new URL("../..", import.meta.url));
const cases = join(root, "testdata");
const module = new WebAssembly.Module(readFileSync(process.env["DIDACT_WASM"] ?? join(root, "web/dist/didact.wasm")));
let engine = new Engine(module);
const { languages, machines } = engine.ask("catalogue", {});

const BAD_USAGE = "64";

interface Case {
  file: File;
  /** The machine that its flags have source compiled to. */
  machine: string | undefined;
  optimize: boolean;
  world: Omit<Start, "file" | "debug">;
  /** The file beside it with a suffix, a character for each byte. */
  beside: (suffix: string) => string | undefined;
}

interface Result {
  state: State;
  output: string;
  errors: string;
  display: State["display"];
}

/** The words of the `flags` files around a folder, the outermost first. */
function flags(folder: string): string[] {
  return [...(folder === cases ? [] : flags(dirname(folder))), ...flagsIn(folder)];
}

function read(path: string): Case | undefined {
  const [words, extension] = [flags(dirname(path)), extname(path).slice(1)];
  const values = (flag: string): string[] => valuesOf(flag, words);
  const language = languages.find(({ extensions }) => extensions.includes(extension));
  const assembly = machines.find((machine) => machine.extension === extension);
  if (!language && !assembly) return undefined;
  const [machine, name, text] = [values("--machine").at(-1), basename(path), [...readFileSync(path)]];
  const beside = (suffix: string): string | undefined => {
    const file = path.slice(0, -extension.length) + suffix;
    return existsSync(file) ? readFileSync(file, "latin1") : undefined;
  };
  const [width = 36, height = 36] = values("--size").at(-1)?.split("x").map(Number) ?? [];
  const [, count = "64", unit = "M"] = /(\d+)([KM])/.exec(values("--max-memory").at(-1) ?? "") ?? [];
  return {
    file: language
      ? { name, text, language: language.name, enable: values("--enable"), disable: values("--disable") }
      : { name, text, machine: machine ?? assembly?.name ?? "" },
    machine: language && machine,
    optimize: words.includes("-O"),
    world: {
      input: [...Buffer.from(beside("in") ?? "", "latin1")],
      inputEnded: true,
      seed: Number(values("--seed").at(-1) ?? 0),
      size: [width, height],
      maxMemory: words.includes("--max-memory") ? Number(count) << (unit === "K" ? 10 : 20) : 1 << 30,
    },
    beside,
  };
}

function run(file: File, world: Case["world"], debug: boolean): Result {
  const result: Result = { state: engine.ask("start", { file, debug, ...world }), output: "", errors: "", display: undefined };
  for (;;) {
    const { events, display, status } = result.state;
    for (const event of events) {
      if ("bytes" in event) result[event.stream === "log" ? "errors" : "output"] += Buffer.from(event.bytes).toString("latin1");
      if ("diagnostic" in event) result.errors += Buffer.from(event.diagnostic.rendered).toString("latin1");
    }
    result.display = display ?? result.display;
    if (status === "ended" || status === "refused") return result;
    result.state = status === "paused" ? engine.ask("command", { line: "continue" }) : engine.ask("go", {});
  }
}

function judge({ beside }: Case, { state, output, display }: Result): void {
  const exits = (beside("exit") ?? "0").trim().split(/\s+/);
  const ending = state.status === "refused" ? "reject" : state.exitCode === 0 ? "" : "fault";
  assert.ok(exits.includes(String(state.exitCode)) || exits.includes(ending), `exit code ${String(state.exitCode)}`);
  assert.equal(output, beside("out") ?? output);
  const picture = beside("ppm")?.trim().split(/\s+/).slice(4).map(Number);
  if (picture) assert.deepEqual([...(display?.pixels ?? [])].filter((_, at) => at % 4 !== 3), picture);
}

/** Compiles source as the page's stage does, and runs the assembly as if it had been pasted. */
function throughAssembly(own: Case, machine: string | undefined, optimize: boolean): void {
  const code = engine.ask("stage", { file: own.file, stage: "code", optimize, ...(machine && { machine }) });
  if (code.machine === undefined) {
    assert.match(own.beside("err") ?? "", new RegExp(`\\[${code.diagnostics.at(-1)?.kind ?? "no diagnostic"}`));
    return;
  }
  const text = code.lines.map(([line]) => `${line}\n`).join("");
  judge(own, run({ name: "compiled", text, machine: code.machine }, own.world, false));
}

for (const path of readdirSync(cases, { recursive: true, encoding: "utf8" }).map((name) => join(cases, name)).sort()) {
  const own = read(path);
  if (!own) continue;
  void test(relative(root, path), () => {
    // As on the page, where each run has a worker of its own. A module never gives memory back.
    engine = new Engine(module);
    if (own.beside("exit")?.trim() === BAD_USAGE) {
      assert.throws(() => run(own.file, own.world, false), Refusal);
      return;
    }
    if (own.machine !== undefined && own.machine !== "vm") {
      throughAssembly(own, own.machine, own.optimize);
      return;
    }
    const result = run(own.file, own.world, false);
    judge(own, result);
    assert.equal(result.errors, own.beside("err") ?? result.errors);
    if (result.state.status === "refused" || own.file.language === undefined) return;
    judge(own, run(own.file, own.world, true));
    for (const optimize of [false, true]) {
      throughAssembly(own, "vm", optimize);
      if (!own.beside("skip")?.includes("course")) throughAssembly(own, own.machine, optimize);
    }
  });
}
