// Serves web/dist as a poor static host would, and drives it in Chromium.

import assert from "node:assert/strict";
import { existsSync, readFileSync, readdirSync } from "node:fs";
import { createServer } from "node:http";
import type { AddressInfo } from "node:net";
import { delimiter, extname, join } from "node:path";
import { after, before, test } from "node:test";
import { fileURLToPath } from "node:url";

import { type Browser, type BrowserContextOptions, chromium } from "playwright-core";

import { Playground } from "./playground.ts";

export const dist = fileURLToPath(new URL("../dist", import.meta.url));

const FOLDER = "/courses/compilers/";
/** The module's own type is left out on purpose. */
const TYPES: Record<string, string> = {
  ".html": "text/html",
  ".css": "text/css",
  ".js": "text/javascript",
  ".svg": "image/svg+xml",
};

const server = createServer(({ url = "" }, response) => {
  const path = url.replace(/\?.*/, "").replace(/\/$/, "/index.html");
  const name = readdirSync(dist).find((own) => FOLDER + own === path);
  response.writeHead(name ? 200 : 404, { "Content-Type": TYPES[extname(path)] ?? "text/plain" });
  response.end(name && readFileSync(join(dist, name)));
});
let browser: Promise<Browser>;

function executable(): string {
  const folders = (process.env["PATH"] ?? "").split(delimiter);
  const found = process.env["CHROMIUM"] ?? folders.map((folder) => join(folder, "chromium")).find(existsSync);
  assert.ok(found, "install chromium, or name a browser in CHROMIUM");
  return found;
}

before(() => {
  server.listen(0, "127.0.0.1");
  browser = chromium.launch({ executablePath: executable(), args: ["--disable-gpu", "--disable-quic"] });
});

after(async () => {
  await (await browser).close();
  server.close();
});

/** A test in a fresh profile. It also fails on any error in the page, and on any request outside the folder. */
export function scenario(
  name: string,
  body: (playground: Playground) => Promise<void>,
  options: BrowserContextOptions = {},
): void {
  void test(name, async () => {
    const context = await (
      await browser
    ).newContext({
      viewport: { width: 1280, height: 720 },
      permissions: ["clipboard-read", "clipboard-write"],
      ...options,
    });
    context.setDefaultTimeout(20_000);
    const origin = `http://127.0.0.1:${(server.address() as AddressInfo).port}`;
    const complaints: string[] = [];
    context.on("weberror", (error) => complaints.push(String(error.error().stack)));
    context.on("console", (message) => message.type() === "error" && complaints.push(message.text()));
    context.on("request", (request) => {
      const url = request.url();
      if (![origin + FOLDER, `blob:${origin}`, "data:"].some((start) => url.startsWith(start))) complaints.push(url);
    });
    try {
      const playground = new Playground(await context.newPage(), origin + FOLDER);
      await playground.visit();
      await body(playground);
      assert.equal(complaints.join("\n"), "");
    } finally {
      await context.close();
    }
  });
}
