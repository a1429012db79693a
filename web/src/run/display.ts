// The pixel display. It appears when a program first draws.

import type { State } from "../engine/protocol.ts";
import { download } from "../program/files.ts";
import { byId, onPress } from "../ui/dom.ts";

export class Display {
  readonly #canvas = byId("canvas", HTMLCanvasElement);

  constructor() {
    onPress("save-picture", () => this.#canvas.toBlob((picture) => picture && download("display.png", picture)));
  }

  draw({ width, height, pixels }: NonNullable<State["display"]>): void {
    const canvas = this.#canvas;
    if (canvas.width !== width || canvas.height !== height) Object.assign(canvas, { width, height });
    canvas.getContext("2d")?.putImageData(new ImageData(new Uint8ClampedArray(pixels), width, height), 0, 0);
    canvas.style.setProperty("--ratio", String(width / height));
    byId("display-size").textContent = `${width} × ${height}`;
    byId("display").hidden = false;
  }

  hide(): void {
    byId("display").hidden = true;
  }
}
