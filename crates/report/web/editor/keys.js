// The keyboard's shortcuts. Those of the view are in gestures.js, and index.html lists them all.
import { byId, check, control, radios } from "../dom.js";
import { attempt, dialog } from "./notices.js";

/** @param {import("./tools.js").Tools} tools @param {import("./list.js").List} list */
export function listenToKeys(tools, list) {
  const { selection, view } = tools;
  const press = (/** @type {string} */ id) => () => byId(id).click();
  const nextShading = () => {
    const all = radios("shading");
    check("shading", all[(all.findIndex((own) => own.checked) + 1) % all.length].value);
    view.request("build");
  };
  /** @type {Record<string, (() => unknown) | undefined>} */
  const shortcuts = {
    "ctrl z": press("undo"),
    "ctrl shift z": press("redo"),
    "ctrl y": press("redo"),
    "ctrl s": () => {
      // What is being typed is entered first.
      if (document.activeElement instanceof HTMLInputElement) document.activeElement.blur();
      return list.form.last.then(press("save"));
    },
    "ctrl e": press("export"),
    escape: () => {
      if (tools.tool() !== "select") tools.use("select");
      else if (selection.chosen) selection.clear();
      else if (!byId("work").hidden) byId("cancel").click();
    },
    delete: () => list.opened !== null && list.form.remove(),
    backspace: () => list.opened !== null && list.form.remove(),
    f: () => view.turnTo("home"),
    1: () => view.turnTo("front"),
    2: () => view.turnTo("side"),
    3: () => view.turnTo("top"),
    d: nextShading,
    c: press("combs"),
    m: () => byId("offers").querySelector("button")?.focus(),
    n: () => control("amount").select(),
    "?": () => dialog("help"),
  };
  for (const { dataset, value } of radios("tool")) shortcuts[dataset.key ?? ""] = () => tools.use(value);
  byId("ask").onclick = () => dialog("help");
  document.addEventListener("keydown", (event) => {
    const { target, key } = event;
    const ctrl = event.ctrlKey || event.metaKey ? (event.shiftKey ? "ctrl shift " : "ctrl ") : "";
    const name = ctrl + key.toLowerCase();
    const isTyping = target instanceof Element && target.matches("input:not([type]), [type=search], select");
    // A box with something typed in it keeps its own undo.
    const isOwn = !ctrl || (target instanceof HTMLElement && target.dataset.typing && name !== "ctrl s");
    if (isTyping && name === "escape") view.canvas.focus();
    if (!shortcuts[name] || event.altKey || (isTyping && isOwn) || document.querySelector("dialog[open]")) return;
    event.preventDefault();
    attempt(shortcuts[name]);
  });
}
