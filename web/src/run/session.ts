// One run, in a worker of its own. The page asks for each batch, so a program cannot send faster than the page reads.

import type { Batch } from "../engine/batch.ts";
import type { Client } from "../engine/client.ts";
import type { Questions, Start } from "../engine/protocol.ts";
import { messageOf } from "../ui/dom.ts";

type Move = "go" | "input" | "command" | "breakpoints" | "pause";

export interface Listener {
  /** A batch `isLatest` if no other question is open. */
  batch(batch: Batch, isLatest: boolean): void;
  failure(message: string): void;
}

export class Session {
  readonly isDebugged: boolean;
  readonly #client: Client;
  readonly #listener: Listener;
  #timer: number | undefined;

  constructor(client: Client, start: Start, breakpoints: () => number[], listener: Listener) {
    this.isDebugged = start.debug;
    this.#client = client;
    this.#listener = listener;
    const started = client.ask("start", start).then((batch) => {
      if (start.debug && batch.status !== "refused") this.ask("breakpoints", { lines: breakpoints() });
      return batch;
    });
    this.#await(started);
  }

  ask<Name extends Move>(name: Name, question: Questions[Name][0]): void {
    clearTimeout(this.#timer);
    this.#await(this.#client.ask<Move>(name, question));
  }

  close(): void {
    clearTimeout(this.#timer);
    this.#client.close();
  }

  #await(answer: Promise<Batch>): void {
    const accept = (batch: Batch): void => {
      const isLatest = !this.#client.isBusy;
      if (isLatest && batch.status === "running") {
        // No timer without need: those of a hidden tab fire only once a second.
        if (batch.wait > 0)
          this.#timer = window.setTimeout(() => this.ask("go", {}), Math.min(batch.wait, 2 ** 31 - 1));
        else this.ask("go", {});
      }
      this.#listener.batch(batch, isLatest);
    };
    answer.then(accept, (error: unknown) => this.#listener.failure(messageOf(error)));
  }
}
