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
  const kind = (column) => headers[column].startsWith("#") && "number";
  const head = headers.map((text, at) => html("th", { class: kind(at) }, text.replace(/^#/, "")));
  const row = (cells) => html("tr", {}, cells.map((cell, at) => html("td", { class: kind(at) }, cell)));
  return html("table", {}, html("thead", {}, html("tr", {}, head)), html("tbody", {}, rows.map(row)));
}

export function swatch(colour) {
  const element = html("span", { class: "swatch" });
  element.style.background = colour;
  return element;
}

/** Shows an error at the top of the page, or with none, takes it away. */
export function showTrouble(error) {
  if (error?.name === "AbortError") return;
  const banner = document.querySelector("#trouble");
  banner.hidden = !error;
  banner.textContent = error?.message ?? "";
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
