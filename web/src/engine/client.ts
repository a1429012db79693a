// The page's end of a worker.

import type { Batch } from "./batch.ts";
import type { Questions, State } from "./protocol.ts";
import type { Reply, Request } from "./worker.ts";

export type Answer<Name extends keyof Questions> = Questions[Name][1] extends State ? Batch : Questions[Name][1];

export class Client {
  readonly #worker: Worker;
  /** A worker answers in order. */
  readonly #waiting: ((reply: Reply) => void)[] = [];

  constructor(script: string, module: WebAssembly.Module) {
    this.#worker = new Worker(script);
    this.#worker.onmessage = ({ data }: MessageEvent<Reply>) => this.#waiting.shift()?.(data);
    this.#worker.onerror = () => {
      for (const settle of this.#waiting.splice(0)) settle({ failure: "the browser has stopped didact's worker" });
    };
    this.#worker.postMessage({ module } satisfies Request);
  }

  get isBusy(): boolean {
    return this.#waiting.length > 0;
  }

  /** Rejects with a message for the user. */
  ask<Name extends keyof Questions>(name: Name, question: Questions[Name][0]): Promise<Answer<Name>> {
    return new Promise((resolve, reject) => {
      this.#waiting.push((reply) => {
        if ("failure" in reply) reject(new Error(reply.failure));
        else resolve(reply.answer as Answer<Name>);
      });
      this.#worker.postMessage({ name, question } satisfies Request);
    });
  }

  /** Ends the worker, whatever it is doing. Open questions are never answered. */
  close(): void {
    this.#waiting.length = 0;
    this.#worker.terminate();
  }
}
