// Shows a transcript.

import type { Range } from "../engine/protocol.ts";
import { byId, element } from "../ui/dom.ts";
import { report } from "../ui/report.ts";
import type { Piece, Transcript } from "./transcript.ts";

/** While a program runs, the text is laid out no more often than this many milliseconds. */
const INTERVAL = 100;
/** On a slow device, the pause between two layouts is so many times as long as one takes. */
const REST = 4;

export class Output {
  readonly #box = byId("output");
  readonly #select: (range: Range) => void;
  #transcript: Transcript | undefined;
  #timer: number | undefined;
  #cost = 0;

  constructor(select: (range: Range) => void) {
    this.#select = select;
  }

  show(transcript: Transcript): void {
    clearTimeout(this.#timer);
    this.#timer = undefined;
    const [box, started] = [this.#box, performance.now()];
    const follows = transcript !== this.#transcript || box.scrollHeight - box.scrollTop - box.clientHeight < 40;
    this.#transcript = transcript;
    byId("output-cut").hidden = !transcript.isCut;
    box.replaceChildren(...transcript.pieces.flatMap((piece) => this.#nodes(piece, transcript.written)));
    // Of a list of errors, the first matters most.
    if (follows) box.scrollTop = transcript.pieces.some((piece) => "bytes" in piece) ? box.scrollHeight : 0;
    this.#cost = performance.now() - started;
  }

  showSoon(transcript: Transcript): void {
    this.#timer ??= window.setTimeout(() => this.show(transcript), Math.max(INTERVAL, REST * this.#cost));
  }

  #nodes(piece: Piece, written: number): HTMLElement[] {
    if ("diagnostic" in piece) return [report(piece.diagnostic, this.#select)];
    const { stream, bytes, at } = piece;
    const present = stream === "output" ? Math.max(written - at, 0) : at <= written ? bytes.length : 0;
    const span = (className: string, part: Uint8Array): HTMLElement[] =>
      part.length > 0 ? [element("span", { className }, new TextDecoder().decode(part))] : [];
    return [...span(stream, bytes.subarray(0, present)), ...span("undone", bytes.subarray(present))];
  }
}
