// How numbers and names are written.

export const count = (number) => Math.round(number).toLocaleString("en");
export const percent = (share) => `${Math.round(100 * share)}%`;
export const finePercent = (share) => `${(100 * share).toFixed(1)}%`;
export const rate = (number) => number.toFixed(3);
export const fixed = (number, digits = 2) => number?.toFixed(digits) ?? "–";
export const chance = (p) => (p < 0.001 ? "under 0.001" : p.toFixed(3));
export const range = (value, write = rate) => `${write(value.low)} to ${write(value.high)}`;
export const interval = (value, write = rate) => (value ? `${write(value.estimate)} (${range(value, write)})` : "–");
export const plural = (number, one, many = `${one}s`) => `${count(number)} ${number === 1 ? one : many}`;
export const day = (time) => time?.slice(0, 10);
export const minute = (time) => time?.slice(0, 16).replace("T", " ");
export const local = (time) => new Date(time).toLocaleString([], { dateStyle: "medium", timeStyle: "short" });

export const groupName = (group) => Object.values(group).join(", ") || "all fish";
export const ofGroup = (items, name) => items.filter((one) => groupName(one.group) === name);
export const groupNames = (...lists) => [...new Set(lists.flat().map((one) => groupName(one.group)))];

const NAMES = {
  bayes: "Bayesian",
  mle: "Maximum-likelihood",
  pit: "PIT",
  combined: "all tags",
  raw: "raw ages",
  power: "power ages",
  matrix: "matrix ages",
  indirect: "Life history",
  weighted_regression: "Weighted regression",
  chapman_robson: "Chapman-Robson",
  peterson_wroblewski: "Peterson-Wroblewski",
  quinn_deriso: "Quinn-Deriso",
  chen_watanabe: "Chen-Watanabe",
  jolly_seber: "Jolly-Seber",
  beverton_holt: "Beverton-Holt",
};
const PEOPLE = /\b(poisson|jensen|cubillos|pauly|djabali|lorenzen|hoenig|kenchington|then|fabens|schnabel|lincoln)\b/g;

/** One of fishweir's own keys, in plain words. */
export const named = (key) =>
  key.split(" ").map((word) => (Object.hasOwn(NAMES, word) ? NAMES[word] : word.replaceAll("_", " "))).join(" ")
    .replace(PEOPLE, (name) => name[0].toUpperCase() + name.slice(1));
export const fitName = (fit) => `${groupName(fit.group)}, ${named(fit.stream)}, ${fit.model}`;
export const by = (who) => (who ? ` by ${who}` : "");
