// The dialog that gives a link to the open program.

import { toFragment } from "../program/link.ts";
import type { Workspace } from "../program/workspace.ts";
import { byId, messageOf, onPress } from "./dom.ts";
import { notify } from "./notice.ts";

export function setUpShare(workspace: Workspace): void {
  const [field, status] = [byId("link", HTMLInputElement), byId("link-status")];
  const copy = async (): Promise<void> => {
    field.select();
    try {
      await navigator.clipboard.writeText(field.value);
      status.textContent = "Copied to the clipboard.";
    } catch {
      // A page that is served without HTTPS has no clipboard.
      status.textContent = "The link is selected, for you to copy.";
    }
  };
  const share = async (): Promise<void> => {
    try {
      field.value = new URL(await toFragment(workspace.program), location.href).href;
    } catch (error) {
      notify(`Download it instead: ${messageOf(error)}.`, "error");
      return;
    }
    byId("share-dialog", HTMLDialogElement).showModal();
    await copy();
  };
  onPress("share", () => void share());
  onPress("copy-link", () => void copy());
}
