// The tail of what a run has written, and of what was typed to it.

import { type Batch, MOST_BYTES } from "../engine/batch.ts";
import type { Reported } from "../ui/report.ts";

const MOST_LINES = 2000;
const LINE_END = 10;

type Content =
  { stream: "output" | "log" | "typed"; bytes: Uint8Array } | { stream: "diagnostic"; diagnostic: Reported };

/** `at` is how many bytes of output came before it. */
export type Piece = Content & { at: number };

function outputIn(content: { stream: string; bytes?: Uint8Array }): number {
  return content.stream === "output" ? (content.bytes?.length ?? 0) : 0;
}

export class Transcript {
  pieces: Piece[] = [];
  /** Whether its beginning has been dropped. */
  isCut = false;
  /** How much output there is at this moment of the run. What lies beyond has been undone by a step back. */
  written = 0;

  add({ events, written, isCut }: Batch): void {
    const sent = events.reduce((sum, event) => sum + outputIn(event), 0);
    let at = written - sent;
    // Output comes a second time only after a restart.
    const isRestarted = sent > 0 && this.pieces.some((piece) => piece.at + outputIn(piece) > at);
    if (isCut || isRestarted) [this.pieces, this.isCut] = [[], isCut];
    for (const event of events) {
      if ("text" in event) continue;
      this.#append({ ...event, at });
      at += outputIn(event);
    }
    this.written = written;
    this.#trim();
  }

  addTyped(text: string): void {
    this.#append({ stream: "typed", bytes: new TextEncoder().encode(text), at: this.written });
  }

  addFailure(message: string): void {
    this.#append({
      stream: "diagnostic",
      diagnostic: { level: "error", range: null, rendered: `error: ${message}` },
      at: this.written,
    });
  }

  /** Neighbours are joined, because a character may be split between them. */
  #append(piece: Piece): void {
    const last = this.pieces.at(-1);
    if (last && "bytes" in last && "bytes" in piece && last.stream === piece.stream) {
      const bytes = new Uint8Array(last.bytes.length + piece.bytes.length);
      bytes.set(last.bytes);
      bytes.set(piece.bytes, last.bytes.length);
      last.bytes = bytes;
    } else if (!(
      last &&
      "diagnostic" in last &&
      "diagnostic" in piece &&
      last.diagnostic.rendered === piece.diagnostic.rendered
    )) {
      this.pieces.push(piece);
    }
  }

  #trim(): void {
    let [bytes, lines] = [0, 0];
    for (const [age, piece] of this.pieces.toReversed().entries()) {
      if (!("bytes" in piece)) continue;
      for (let at = piece.bytes.length - 1; at >= 0; at--) {
        if (piece.bytes[at] === LINE_END) lines++;
        if (++bytes <= MOST_BYTES && lines <= MOST_LINES && age <= MOST_LINES) continue;
        if (piece.stream === "output") piece.at += at + 1;
        piece.bytes = piece.bytes.subarray(at + 1);
        this.pieces = this.pieces.slice(-age - 1);
        this.isCut = true;
        return;
      }
    }
  }
}
