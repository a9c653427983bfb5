// Passing messages, questions, and buttons whose failures are said.
import { byId, make } from "../dom.js";
import { Refusal } from "./link.js";

/** How long good news stays, in milliseconds. Bad news stays until it is closed, or the next request is made. */
const NEWS = 6000;

/** @param {string} text @param {boolean} bad */
export function say(text, bad = false) {
  const close = button("×", () => notice.remove(), "icon");
  const notice = make("div", bad ? "notice bad" : "notice", make("p", "", text), close);
  close.ariaLabel = "Close";
  byId("notices").replaceChildren(notice);
  if (!bad) setTimeout(() => notice.remove(), NEWS);
}

/** @param {unknown} error */
export function reason(error) {
  if (error instanceof Refusal) return error.message.replace(/^./, (first) => first.toUpperCase());
  if (error instanceof TypeError && /fetch|network|load/i.test(error.message)) return "unknot does not answer.";
  throw error;
}

/** Does something that the server may refuse, and then says why. @param {() => unknown} act */
export async function attempt(act) {
  document.querySelector(".notice.bad")?.remove();
  try {
    await act();
  } catch (error) {
    say(reason(error), true);
  }
}

/** @param {(Node | string)[] | string} content @param {() => unknown} act */
export function button(content, act, className = "") {
  const element = /** @type {HTMLButtonElement} */ (make("button", className, ...[content].flat()));
  element.type = "button";
  element.onclick = () => attempt(act);
  return element;
}

/** Shows a dialog, and gives the value of the button that closed it. @param {string} id @returns {Promise<string>} */
export function dialog(id) {
  const element = /** @type {HTMLDialogElement} */ (byId(id));
  element.returnValue = "";
  element.showModal();
  return new Promise((resolve) => (element.onclose = () => resolve(element.returnValue)));
}

/** Whether the designer agrees to `action`. @param {string} question @param {string} action */
export async function agrees(question, action) {
  byId("question").textContent = question;
  byId("agree").textContent = action;
  return (await dialog("asking")) === "yes";
}
