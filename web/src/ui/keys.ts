// Shortcuts. A button declares its own in `aria-keyshortcuts`, and the key presses the button.

const IS_APPLE = /Mac|iPhone|iPad/.test(navigator.userAgent);

function spelt(keys: string): string {
  return keys.replace(/Control|Ctrl/, IS_APPLE ? "⌘" : "Ctrl");
}

function pressed(event: KeyboardEvent): string {
  const modifiers = [(event.ctrlKey || event.metaKey) && "Control", event.altKey && "Alt", event.shiftKey && "Shift"];
  return [...modifiers.filter(Boolean), event.key].join("+").toLowerCase();
}

export function setUpKeys(): void {
  const buttons = (): HTMLElement[] => [...document.querySelectorAll<HTMLElement>("[aria-keyshortcuts]")];
  for (const button of buttons()) {
    button.title = `${button.title || (button.ariaLabel ?? button.textContent.trim())} (${spelt(button.ariaKeyShortcuts ?? "")})`;
  }
  for (const key of document.querySelectorAll("kbd")) key.textContent = spelt(key.textContent);

  const listener = (event: KeyboardEvent): void => {
    const button = buttons().find((own) => own.ariaKeyShortcuts?.toLowerCase() === pressed(event));
    if (!button || button.closest("[hidden]") || document.querySelector("dialog[open]")) return;
    event.preventDefault();
    event.stopPropagation();
    button.click();
  };
  addEventListener("keydown", listener, { capture: true });
}

/** Lets the arrow keys, Home and End move the focus among a container's items. */
export function arrowKeys(container: HTMLElement, selector: string, [back, on]: [string, string]): void {
  container.addEventListener("keydown", (event) => {
    const items = [...container.querySelectorAll<HTMLElement>(selector)].filter((item) => !item.hidden);
    const at = items.findIndex((item) => item === event.target);
    const to = { [back]: Math.max(at, 0) - 1, [on]: (at + 1) % items.length, Home: 0, End: -1 }[event.key];
    if (to === undefined) return;
    event.preventDefault();
    items.at(to)?.focus();
  });
}
