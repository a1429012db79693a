// Writes web/dist around a WebAssembly module, and holds it to its size.

import { createHash } from "node:crypto";
import { mkdirSync, readFileSync, readdirSync, rmSync, writeFileSync } from "node:fs";
import { delimiter, join } from "node:path";
import { fileURLToPath } from "node:url";
import { gzipSync } from "node:zlib";

import { buildSync } from "esbuild";

import { Engine } from "../src/engine/engine.ts";
import { gatherExamples } from "./examples.ts";

const MOST_BYTES = 2_000_000;

const web = fileURLToPath(new URL("..", import.meta.url));
const dist = join(web, "dist");

function bundled(entry: string): string {
  const { outputFiles } = buildSync({
    entryPoints: [join(web, "src", entry)],
    bundle: true,
    minify: true,
    target: "es2022",
    write: false,
  });
  return outputFiles.map((file) => file.text).join("");
}

/** Minifying drops the notices that these packages' licences ask for. */
function licences(): string {
  const lock = JSON.parse(readFileSync(join(web, "package-lock.json"), "utf8")) as {
    packages: Record<string, { dev?: boolean }>;
  };
  const shipped = Object.keys(lock.packages).filter((path) => path && !lock.packages[path]?.dev);
  const notice = (name: string, folder: string): string => {
    const file = readdirSync(folder).find((own) => /^licen[sc]e/i.test(own)) ?? "LICENSE";
    return `${name}\n\n${readFileSync(join(folder, file), "utf8")}`;
  };
  const theirs = shipped.map((path) => notice(path.replace("node_modules/", ""), join(web, path)));
  return [notice("didact", join(web, "..")), ...theirs].join("\n\n");
}

const wasm = readFileSync(process.argv[2] ?? "");
const grammars = (process.env["DIDACT_GRAMMARS"] ?? "").split(delimiter).filter(Boolean);
const examples = gatherExamples(new Engine(new WebAssembly.Module(wasm)), join(web, "../examples"), grammars);

const files = new Map<string, string | Buffer>([
  ["didact.wasm", wasm],
  ["page.js", bundled("main.ts")],
  ["worker.js", bundled("engine/worker.ts")],
  ["page.css", bundled("styles/index.css")],
  ["examples.json", JSON.stringify(examples)],
  ["icon.svg", readFileSync(join(web, "src/icon.svg"))],
  ["licences.txt", licences()],
]);

// Every address carries the build's hash, so that a cache cannot mix two builds.
const hash = createHash("sha256");
for (const content of files.values()) hash.update(content);
const page = readFileSync(join(web, "src/index.html"), "utf8");
files.set("index.html", page.replaceAll("{build}", hash.digest("hex").slice(0, 12)));

rmSync(dist, { recursive: true, force: true });
mkdirSync(dist);
const report = (name: string, bytes: number): void =>
  console.log(name.padEnd(16), bytes.toLocaleString("en").padStart(10));
let total = 0;
for (const [name, content] of files) {
  writeFileSync(join(dist, name), content);
  const { length } = gzipSync(content);
  report(name, length);
  total += length;
}
report("bytes, gzipped", total);
if (total > MOST_BYTES) {
  console.error(`error: web/dist may have ${MOST_BYTES.toLocaleString("en")} bytes, gzipped`);
  process.exitCode = 1;
}
