// The bar between the two panes, which lie side by side or, on a narrow screen, one above the other.

import { byId } from "./dom.ts";

const [LEAST, MOST, STEP] = [15, 85, 5];

export function setUpSplitter(): void {
  const [bar, panes] = [byId("splitter"), byId("panes")];
  const narrow = matchMedia("(max-width: 760px)");
  const orient = (): void => {
    bar.ariaOrientation = narrow.matches ? "horizontal" : "vertical";
  };
  const move = (percent: number): void => {
    bar.ariaValueNow = String(Math.round(Math.min(Math.max(percent, LEAST), MOST)));
    panes.style.setProperty("--split", `${bar.ariaValueNow}%`);
  };
  narrow.onchange = orient;
  orient();
  bar.onpointerdown = (event) => bar.setPointerCapture(event.pointerId);
  bar.onpointermove = (event) => {
    if (!bar.hasPointerCapture(event.pointerId)) return;
    const { left, top, width, height } = panes.getBoundingClientRect();
    move(100 * (narrow.matches ? (event.clientY - top) / height : (event.clientX - left) / width));
  };
  bar.onkeydown = ({ key }) => {
    const step = { ArrowLeft: -STEP, ArrowUp: -STEP, ArrowRight: STEP, ArrowDown: STEP }[key];
    if (step) move(Number(bar.ariaValueNow) + step);
  };
}
