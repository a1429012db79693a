import assert from "node:assert/strict";
import { deflateSync } from "node:zlib";

import { LINK_PREFIX } from "../src/program/link.ts";
import { scenario } from "./browser.ts";
import { Playground } from "./playground.ts";

scenario("a link holds the whole program, does not run it, and replaces nothing", async (playground) => {
  const { page } = playground;
  const shared = "__print 7 / 2; __print __width; // žluť";
  await playground.choose("language:parl");
  await playground.write(shared);
  await playground.prepareInput("some input");
  await playground.setSize("50x20");
  await page.click("#options-button");
  await page.check("[name=integer-division]");
  await page.click("#share");
  await playground.sees("#link-status", /Copied/);
  await playground.picture("share");
  const link = await page.evaluate(() => navigator.clipboard.readText());
  await playground.press("Escape");
  await playground.pick("programs", "New program");
  await page.evaluate(() => localStorage.clear());
  await playground.write("// mine");

  await playground.visit(link);
  await playground.seesSource(shared);
  await playground.sees("#status", "");
  assert.equal(await page.inputValue("#input"), "some input");
  await playground.run();
  await playground.sees("#output", "3\n50\n");
  await playground.pick("programs", "program.parl");
  await playground.seesSource("// mine");

  const packed = (value: unknown): string =>
    playground.url + LINK_PREFIX + deflateSync(JSON.stringify(value)).toString("base64url");
  for (const [bad, message] of [
    [link.slice(0, -9), /damaged/],
    [packed({ kind: "language:parl", text: " ".repeat(50e6) }), /too large/],
    [packed({ kind: "language:cobol", text: "" }), /no language cobol/],
    [packed(null), /no program/],
  ] as const) {
    await page.goto(bad);
    await playground.sees(".notice.error", message);
    await playground.seesSource("// mine");
  }
});

scenario("work survives a reload, an example, another language and another tab", async (playground) => {
  const { page } = playground;
  await playground.choose("language:parl");
  await playground.write("// mine");
  await playground.visit();
  await playground.seesSource("// mine");
  await playground.pick("examples", "spheres.parl");
  await playground.seesSource(/ray tracer/);
  await playground.choose("language:sysy");
  await playground.write("// other");
  await playground.choose("language:parl");
  await playground.seesSource("// mine");

  const second = new Playground(await page.context().newPage(), playground.url);
  await second.visit();
  await second.write("// from the second");
  await playground.seesSource("// from the second");
  await second.page.close();

  await page.click("#programs-button");
  await playground.picture("programs");
  await page.click("#own-programs .quiet");
  await playground.seesSource(/^Write PArL here/);
  await page.click("#notice >> text=Undo");
  await playground.seesSource("// from the second");
});

for (const [state, script] of Object.entries({
  refusing: `Object.defineProperty(window, "localStorage", { get() { throw new DOMException("", "SecurityError"); } });`,
  full: `Storage.prototype.setItem = () => { throw new DOMException("", "QuotaExceededError"); };`,
})) {
  scenario(`a ${state} storage does no harm`, async (playground) => {
    await playground.page.addInitScript(script);
    await playground.visit();
    await playground.choose("language:parl");
    await playground.write("__print 1;");
    await playground.sees("#saved", /cannot save/);
    await playground.choose("language:sysy");
    await playground.choose("language:parl");
    await playground.run();
    await playground.sees("#output", "1\n");
  });
}
