// Small forms in a dialog.

import { fill, html } from "./dom.js";

export function field(label, control, hint) {
  return html("label", {}, label, control, hint && html("small", {}, hint));
}

/** `options` are `[value, text]`. */
export function select(name, options, chosen) {
  const option = ([value, text]) => html("option", { value, selected: value === chosen && "" }, text);
  return html("select", { name }, options.map(option));
}

/** A clock time in the plan's zone, or a number if the plan has no start time. The server reads it. */
export function timeInput({ clock }, name, value, isRequired = true) {
  return html("input", { name, value, type: clock.start ? "datetime-local" : "number", step: clock.start ? 60 : "any", required: isRequired && "" });
}

/** Opens a form that stays open, with the fault, until `submit` has taken its values. */
export function ask({ headline, text, fields, verb, submit }) {
  const fault = html("div", { class: "bad-text", role: "alert" });
  const button = html("button", { class: "primary" }, verb);
  const onsubmit = async (event) => {
    event.preventDefault();
    button.disabled = true;
    try {
      await submit(Object.fromEntries(new FormData(event.target)));
      dialog.close();
    } catch ({ faults, message }) {
      const lines = faults?.length ? faults.map((own) => [own.field, own.description].filter(Boolean).join(": ")) : [message];
      fill(fault, lines.map((line) => html("p", {}, line)));
    }
    button.disabled = false;
  };
  const cancel = html("button", { type: "button", class: "plain", onclick: () => dialog.close() }, "Cancel");
  const dialog = html("dialog", { "aria-label": headline, onclose: () => dialog.remove() }, html("form", { onsubmit }, [
    html("h2", {}, headline),
    text && html("p", { class: "quiet" }, text),
    fields,
    fault,
    html("div", { class: "actions" }, cancel, button),
  ]));
  document.querySelector("main").append(dialog);
  dialog.showModal();
}
