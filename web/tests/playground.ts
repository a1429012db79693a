// What a user does with the page.

import assert from "node:assert/strict";
import { join } from "node:path";
import { setTimeout } from "node:timers/promises";

import type { Page } from "playwright-core";

const PATIENCE = 20_000;

export class Playground {
  readonly page: Page;
  readonly url: string;

  constructor(page: Page, url: string) {
    this.page = page;
    this.url = url;
  }

  /** Loads the page anew. */
  async visit(url = this.url): Promise<void> {
    await this.page.goto("about:blank");
    await this.page.goto(url);
    await this.page.waitForSelector("#page:not([inert])");
  }

  /** Waits until what is shown in a place is this text, or matches. */
  async sees(selector: string, expected: string | RegExp): Promise<void> {
    const deadline = Date.now() + PATIENCE;
    for (;;) {
      const text = (await this.page.locator(selector).allTextContents()).join("\n");
      if (typeof expected === "string" ? text === expected : expected.test(text)) return;
      assert.ok(
        Date.now() < deadline,
        `${selector} shows ${JSON.stringify(text.slice(0, 500))}, not ${String(expected)}`,
      );
      await setTimeout(25);
    }
  }

  async seesSource(expected: string | RegExp): Promise<void> {
    await this.sees("#editor .cm-line", expected);
  }

  async press(...keys: string[]): Promise<void> {
    for (const key of keys) await this.page.keyboard.press(key);
  }

  async choose(kind: string): Promise<void> {
    await this.page.selectOption("#kind", kind);
  }

  async pick(menu: "examples" | "programs", item: string): Promise<void> {
    await this.page.click(`#${menu}-button`);
    await this.page.locator(`#${menu} .item`, { hasText: item }).first().click();
  }

  /** Replaces the whole program. */
  async write(text: string): Promise<void> {
    await this.#selectAll();
    await this.page.keyboard.insertText(text);
  }

  async paste(text: string): Promise<void> {
    await this.page.evaluate((own) => navigator.clipboard.writeText(own), text);
    await this.#selectAll();
    await this.press("Control+V");
  }

  async run(status: RegExp = /^Exit code 0/): Promise<void> {
    await this.press("Control+Enter");
    await this.sees("#status", status);
  }

  async setSize(size: string): Promise<void> {
    await this.page.click("#options-button");
    await this.page.fill("#size", size);
    await this.press("Escape");
  }

  async prepareInput(text: string): Promise<void> {
    if (!(await this.page.isVisible("#input"))) await this.page.click("#input-box summary");
    await this.page.fill("#input", text);
  }

  /** Red, green and blue, counted from the top left. */
  pixel(x: number, y: number): Promise<string> {
    return this.page.locator("#canvas").evaluate(
      (canvas: HTMLCanvasElement, at) => {
        return String(canvas.getContext("2d")?.getImageData(at.x, at.y, 1, 1).data.slice(0, 3));
      },
      { x, y },
    );
  }

  /** With SCREENSHOTS set, saves this state in light and dark, on a laptop and a phone. */
  async picture(name: string): Promise<void> {
    const [folder, own] = [process.env["SCREENSHOTS"], this.page.viewportSize()];
    if (!folder || !own) return;
    for (const [device, size] of Object.entries({ laptop: own, phone: { width: 390, height: 780 } })) {
      await this.page.setViewportSize(size);
      for (const colorScheme of ["dark", "light"] as const) {
        await this.page.emulateMedia({ colorScheme });
        await this.page.screenshot({ path: join(folder, `${name}-${device}-${colorScheme}.png`) });
      }
    }
    await this.page.setViewportSize(own);
  }

  async #selectAll(): Promise<void> {
    await this.page.focus("#editor .cm-content");
    await this.press("Control+A");
  }
}
