// A short message over the foot of the page.

import { byId, element } from "./dom.ts";

const LIFETIME = 7000;

let timer: number | undefined;

export function dismiss(): void {
  byId("notice").replaceChildren();
}

/** An error stays until it is dismissed, and so does any notice while the user is at it. */
export function notify(message: string, extra?: "error" | { label: string; run: () => void }): void {
  const notice = element(
    "div",
    { className: extra === "error" ? "notice error" : "notice" },
    element("span", {}, message),
  );
  if (typeof extra === "object") {
    const onclick = (): void => {
      dismiss();
      extra.run();
    };
    notice.append(element("button", { onclick, className: "link", ariaKeyShortcuts: "F4", title: "F4" }, extra.label));
  }
  notice.append(element("button", { onclick: dismiss, className: "quiet", ariaLabel: "Dismiss" }, "×"));
  byId("notice").replaceChildren(notice);
  clearInterval(timer);
  if (extra === "error") return;
  timer = window.setInterval(
    () => {
      if (!notice.matches(":hover, :focus-within")) notice.remove();
    },
    extra ? 2 * LIFETIME : LIFETIME,
  );
}
