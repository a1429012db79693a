// Fetches everything at the start, so that the page needs no network afterwards.

import { Client } from "./engine/client.ts";
import type { Example } from "./program/program.ts";

async function fetched(name: string): Promise<Response> {
  const response = await fetch(`${name}?${document.documentElement.dataset["build"] ?? ""}`);
  if (!response.ok) throw new Error(`the host answers ${response.status} for ${name}`);
  return response;
}

export async function load(): Promise<{ spawn: () => Client; examples: Example[] }> {
  const [module, source, examples] = await Promise.all([
    // `compileStreaming` would insist on a MIME type that many hosts do not know.
    fetched("didact.wasm").then(async (response) => WebAssembly.compile(await response.arrayBuffer())),
    fetched("worker.js").then((response) => response.text()),
    fetched("examples.json").then((response) => response.json() as Promise<Example[]>),
  ]);
  // A worker that is made from a blob is bound by the page's Content-Security-Policy.
  const script = URL.createObjectURL(new Blob([source], { type: "text/javascript" }));
  return { spawn: () => new Client(script, module), examples };
}
