// Every language and machine of the build, through the page, against the engine in Node.

import assert from "node:assert/strict";
import { mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { test } from "node:test";

import { Engine } from "../src/engine/engine.ts";
import { type Kind, Kinds } from "../src/program/kinds.ts";
import { type Example, type Program, fileOf, newProgram } from "../src/program/program.ts";
import { gatherExamples } from "../tools/examples.ts";
import { dist, scenario } from "./browser.ts";

const engine = new Engine(new WebAssembly.Module(readFileSync(join(dist, "didact.wasm"))));
const kinds = new Kinds(engine.ask("catalogue", {}));
const examples = JSON.parse(readFileSync(join(dist, "examples.json"), "utf8")) as Example[];
const programs = examples.map(({ program }) => program);

/** Undefined unless the program soon ends well, and prints. */
function outputOf(program: Program): string | undefined {
  const { input, size } = program;
  const file = fileOf(program, kinds.get(program.kind));
  let state = engine.ask("start", {
    file,
    debug: false,
    input,
    inputEnded: true,
    seed: 0,
    size,
    maxMemory: 1 << 28,
    maxSteps: 5e6,
  });
  const parts: Uint8Array[] = [];
  for (; state.wait === 0; state = engine.ask("go", {})) {
    for (const event of state.events) if (event.stream === "output") parts.push(event.bytes);
    if (state.status !== "running") break;
  }
  return state.exitCode === 0 && parts.length > 0 ? Buffer.concat(parts).toString() : undefined;
}

/** An example of the kind. For a machine, also one that is compiled for it, or written for another edition. */
function* candidates(kind: Kind): Generator<Program> {
  const fitting = programs.filter(({ name }) => kinds.ofFile(name, kind) === kind);
  yield* fitting.filter((program) => program.kind === kind.key);
  for (const source of programs.filter((program) => kind.machine && kinds.get(program.kind).language)) {
    try {
      const { lines } = engine.ask("stage", {
        file: fileOf(source, kinds.get(source.kind)),
        stage: "code",
        machine: kind.machine,
      });
      if (lines.length > 0)
        yield { ...newProgram(kind, lines.map(([line]) => `${line}\n`).join("")), input: source.input };
    } catch {
      // The language does not compile to this machine.
    }
  }
  yield* fitting.map((program) => ({ ...program, kind: kind.key }));
}

function sample(kind: Kind): [Program, string] {
  for (const program of candidates(kind)) {
    const output = outputOf(program);
    if (output !== undefined) return [program, output];
  }
  assert.fail(`no example for ${kind.title} prints anything`);
}

void test("no example has an error", () => {
  for (const program of programs) {
    const found = engine.ask("check", { file: fileOf(program, kinds.get(program.kind)) });
    assert.deepEqual(
      found.filter(({ level }) => level === "error").map(({ rendered }) => rendered),
      [],
    );
  }
});

void test("an added language brings its examples, or else its good cases", (context) => {
  const folder = mkdtempSync(join(tmpdir(), "didact-"));
  context.after(() => rmSync(folder, { recursive: true }));
  const files = ["a/examples/shown.pl0", "a/cases/passed-over.pl0", "a/cases/passed-over.out", "b/cases/silent.pl0"];
  files.push("b/cases/good.pl0", "b/cases/good.out", "b/cases/bad.pl0", "b/cases/bad.out", "b/cases/bad.exit");
  for (const path of files.map((file) => join(folder, file))) {
    mkdirSync(dirname(path), { recursive: true });
    writeFileSync(path, "");
  }
  const names = gatherExamples(engine, join(folder, "none"), [folder]).map(({ program }) => program.name);
  assert.deepEqual(names, ["shown.pl0", "good.pl0"]);
});

scenario("every language runs an example, and shows its stages", async (playground) => {
  for (const kind of kinds.all.filter(({ language, key }) => language && programs.some((own) => own.kind === key))) {
    const [program, output] = sample(kind);
    await playground.choose(kind.key);
    await playground.pick("examples", program.name);
    await playground.sees("#editor .colour-keyword", /./);
    await playground.run();
    await playground.sees("#output .output", output);
    await playground.page.click("#tab-code");
    await playground.sees("#stage-panel[aria-busy=false] .colour-instruction", /./);
  }
});

scenario("every machine runs pasted assembly", async (playground) => {
  for (const kind of kinds.all.filter(({ machine }) => machine)) {
    const [program, output] = sample(kind);
    await playground.choose(kind.key);
    await playground.paste(program.text);
    await playground.sees("#editor .colour-instruction", /./);
    assert.equal(await playground.page.inputValue("#kind"), kind.key);
    await playground.prepareInput(program.input);
    await playground.run();
    await playground.sees("#output .output", output);
  }
});
