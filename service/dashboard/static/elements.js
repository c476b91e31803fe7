// Building the page. Text only ever becomes a text node, so users' names cannot become markup.

const present = (children) => children.flat(2).filter((child) => child || child === 0);

/** `about` is a class, or an object of properties and of attributes that have a dash. */
export function element(tag, about, ...children) {
  const node = document.createElement(tag);
  for (const [name, value] of Object.entries(typeof about === "string" ? { className: about } : about)) {
    if (name.includes("-")) node.setAttribute(name, value);
    else if (value !== "") node[name] = value;
  }
  node.append(...present(children));
  return node;
}

export const byId = (id) => document.getElementById(id);
export const aside = (...children) => element("p", "aside", ...children);
export const badge = (text, tone = "") => element("span", `badge ${tone}`, text);
export const link = (href, ...children) => element("a", { href }, ...children);
export const button = (text, onclick, about = {}) => element("button", { type: "button", onclick, ...about }, text);
export const card = (title, ...children) => element("article", "card", title && element("h3", "", title), ...children);
export const cards = (...children) => element("div", "cards", ...children);
export const list = (items, about = "") => items.length > 0 && element("ul", about, items.map((one) => element("li", "", one)));
export const notes = (texts) => list([...new Set(texts)], "notes");
export const more = (id, summary, ...children) => element("details", { id }, element("summary", "", summary), ...children);
export const field = (text, control) => element("label", "field", element("span", "", text), control);

export const section = (id, title, lede, ...children) =>
  element("section", { id }, element("h2", "", title), lede && element("p", "lede", lede), ...children);

export function select(id, options, chosen, onchange) {
  const choices = options.map(([value, text]) => new Option(text, value, false, String(value) === String(chosen)));
  return element("select", { id, onchange: (event) => onchange(event.target.value) }, choices);
}

export function table(header, rows) {
  // In a narrow cell an interval moves below its estimate, whole.
  const parts = (cell) => {
    const [, estimate, range] = (typeof cell === "string" && cell.match(/^(-?[\d.,]+%?) (\(.* to .*\))$/)) || [];
    return range ? [element("span", "number", estimate), " ", element("span", "range", range)] : cell ?? "–";
  };
  const head = element("tr", "", header.map((name) => element("th", { scope: "col" }, name)));
  const body = rows.map((cells) => element("tr", "", cells.map((cell) => element("td", "", parts(cell)))));
  return element("div", { className: "scroll", tabIndex: 0 },
    element("table", "", element("thead", "", head), element("tbody", "", body)));
}

/** Replaces what a node holds, keeping the keyboard's place and whatever was unfolded. */
export function show(node, ...children) {
  const focused = node.contains(document.activeElement) && document.activeElement.id;
  const unfolded = [...node.querySelectorAll("details[open]")].map((one) => one.id);
  for (const chart of node.querySelectorAll(".chart")) window.Plotly?.purge(chart);
  node.replaceChildren(...present(children));
  for (const id of unfolded) byId(id)?.setAttribute("open", "");
  // A chart takes its width from the page, so it is drawn once it stands there.
  for (const chart of node.querySelectorAll(".chart")) chart.draw();
  if (focused) byId(focused)?.focus({ preventScroll: true });
}
