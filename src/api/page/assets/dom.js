// Builds elements. Text always goes in as text nodes, so that no user's text becomes markup.

function filled(element, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) {
    if (name.startsWith("on")) element.addEventListener(name.slice(2), value);
    else if (value !== undefined && value !== false) element.setAttribute(name, value);
  }
  return fill(element, children);
}

/** Replaces an element's children. Lists are flattened, and empty or false items left out. */
export function fill(element, ...children) {
  const fragment = new DocumentFragment();
  for (const child of children.flat(Infinity)) if (child) fragment.append(child);
  element.replaceChildren(fragment);
  return element;
}

export function html(tag, attributes = {}, ...children) {
  return filled(document.createElement(tag), attributes, children);
}

export function svg(tag, attributes = {}, ...children) {
  return filled(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);
}

export function template(id) {
  return document.querySelector(`template#${id}`).content.cloneNode(true);
}

/** A header that starts with `#` is over numbers. */
export function table(headers, rows) {
  const head = headers.map((text) => html("th", { class: alignment(text) }, text.replace(/^#/, "")));
  const body = rows.map((cells) => tableRow(headers, cells));
  return html("table", {}, html("thead", {}, html("tr", {}, head)), html("tbody", {}, body));
}

export function tableRow(headers, cells) {
  return html("tr", {}, cells.map((cell, at) => html("td", { class: alignment(headers[at]) }, cell)));
}

function alignment(header) {
  return header.startsWith("#") && "number";
}

/** Terms with their values. A term without a value is left out. */
export function facts(pairs) {
  const shown = pairs.filter((pair) => pair?.[1]);
  return html("dl", {}, shown.map(([term, value]) => [html("dt", {}, term), html("dd", {}, value)]));
}

export function card(headline, ...content) {
  return html("section", { class: "card" }, html("div", { class: "toolbar" }, html("h2", {}, headline)), content);
}

export function note(headline, text) {
  return html("div", { class: "card empty" }, html("h2", {}, headline), html("p", {}, text));
}

export function loading() {
  return html("div", { class: "empty loading", role: "status" }, html("progress"), html("p", {}, "Loading…"));
}

let shownTrouble;

/** Shows an error at the top of the page, or with none, takes it away. */
export function showTrouble(error) {
  if (error?.name === "AbortError") return;
  shownTrouble = error;
  const banner = document.querySelector("#trouble");
  banner.hidden = !error;
  banner.textContent = error?.message ?? "";
}

/** Takes an error away, unless another has come since. */
export function clearTrouble(error) {
  if (error && error === shownTrouble) showTrouble();
}

/** A click handler that keeps its button disabled while it works, and shows what goes wrong. */
export function action(work) {
  return async ({ currentTarget: button }) => {
    button.disabled = true;
    showTrouble();
    await work().catch(showTrouble);
    button.disabled = false;
  };
}
