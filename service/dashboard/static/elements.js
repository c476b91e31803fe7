// Building the page. Text only ever becomes a text node, so users' names cannot become markup.

export function element(tag, className, ...children) {
  const node = document.createElement(tag);
  if (className) node.className = className;
  node.append(...children.filter((child) => child !== null && child !== false));
  return node;
}

export const listItems = (texts) => texts.map((text) => element("li", "", text));
export const notes = (texts) => element("ul", "notes", ...listItems(texts));

export function table(header, rows) {
  // In a narrow cell an interval moves below its estimate, whole.
  const parts = (text) => {
    const [, estimate, range] = text.match(/^([\d.,]+) (\(.*\))$/) ?? [];
    return range ? [element("span", "", estimate), " ", element("span", "", range)] : [text];
  };
  const row = (tag, cells) => element("tr", "", ...cells.map((cell) => element(tag, "", ...parts(cell))));
  const body = element("tbody", "", ...rows.map((cells) => row("td", cells)));
  const scroll = element("div", "scroll", element("table", "", element("thead", "", row("th", header)), body));
  scroll.tabIndex = 0;
  return scroll;
}

export const groupName = (group) => Object.values(group).join(", ") || "all fish";
export const count = (number) => Math.round(number).toLocaleString("en");
export const percent = (share) => `${Math.round(100 * share)}%`;
export const rate = (number) => number.toFixed(3);
export const interval = (value, write = rate) =>
  value ? `${write(value.estimate)} (${write(value.low)} to ${write(value.high)})` : "–";

export const METHODS = {
  weighted_regression: "Weighted regression",
  chapman_robson: "Chapman-Robson",
  poisson: "Poisson",
};
export const STREAMS = { pit: "PIT", acoustic: "acoustic", external: "external", combined: "all tags" };
