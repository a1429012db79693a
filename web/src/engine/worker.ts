// A worker: it is sent the compiled module, and then answers each question in turn.

import { batch } from "./batch.ts";
import { Engine, isState } from "./engine.ts";
import type { Questions } from "./protocol.ts";

export type Request =
  { module: WebAssembly.Module } | { name: keyof Questions; question: Questions[keyof Questions][0] };
export type Reply = { answer: unknown } | { failure: string };

let engine: Engine;

onmessage = ({ data }: MessageEvent<Request>) => {
  if ("module" in data) {
    engine = new Engine(data.module);
    return;
  }
  let reply: Reply;
  try {
    const answer = engine.ask(data.name, data.question);
    reply = { answer: isState(answer) ? batch(answer, () => engine.ask("go", {})) : answer };
  } catch (error) {
    reply = { failure: (error as Error).message };
  }
  postMessage(reply);
};
