// Modal dialogs, for each step that moves money or cannot be undone.

import { el, fill } from "./dom.js";
import { button, problem } from "./widgets.js";

/** @import { Child } from "./dom.js" */

/**
 * @param {string} title
 * @param {Child[]} children
 */
export function openDialog(title, ...children) {
  const heading = el("h2", { id: "dialog-title" }, title);
  const body = el("div", { class: "stack" }, heading, ...children);
  const dialog = el("dialog", { "aria-labelledby": heading.id }, body);
  dialog.addEventListener("close", () => dialog.remove());
  document.body.append(dialog);
  dialog.showModal();
  return dialog;
}

/**
 * Asks first, with the focus on going back. A failure is shown in the dialog.
 * @param {object} step
 * @param {string} step.title
 * @param {Child} step.consequence
 * @param {string} step.verb
 * @param {string} step.style
 * @param {() => Promise<unknown>} step.act
 * @param {() => unknown} step.afterwards
 */
export function confirmStep({ title, consequence, verb, style, act, afterwards }) {
  const trouble = el("div");
  const goOn = async () => {
    try {
      await act();
    } catch (error) {
      // The dialog may have been closed while the chain was at work.
      if (!dialog.open) openDialog(title, problem(error));
      fill(trouble, problem(error));
      return;
    }
    dialog.close();
    await afterwards();
  };
  const back = button("Go back", () => dialog.close());
  const choices = el("div", { class: "actions" }, back, button(verb, goOn, { style }));
  const dialog = openDialog(title, consequence, trouble, choices);
}
