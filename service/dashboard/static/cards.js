// One card per group for caps and catch curves, and one for all survival fits.

import { capChart, catchCurveChart, survivalChart } from "./charts.js";
import { METHODS, STREAMS, count, element, groupName, interval, notes, table } from "./elements.js";

function byGroup(items) {
  const groups = new Map();
  for (const item of items) {
    const name = groupName(item.group);
    groups.set(name, [...(groups.get(name) ?? []), item]);
  }
  return [...groups];
}

const card = (...children) => element("article", "card", ...children);

export const capCards = (all) =>
  byGroup(all).map(([name, caps]) => {
    const cap = caps.at(-1);
    const sources = Object.keys(cap.M_from).map((source) => METHODS[source] ?? source.replace("pit", "PIT"));
    const taken = cap.harvest === null ? "no harvest recorded yet" : `${count(cap.harvest)} harvested`;
    return card(
      element("h3", "", `${name}, ${cap.season} `, cap.provisional && element("span", "badge", "Provisional")),
      element("p", "figure", element("strong", "", count(cap.cap)),
        ` fish (${count(cap.low)} to ${count(cap.high)}), risk ${Math.round(100 * cap.risk)}%, ${taken}`),
      element("p", "aside",
        `Abundance ${interval(cap.abundance, count)}. M ${interval(cap.M)}, from: ${sources.join(", ")}.`),
      capChart(caps),
      notes(cap.warnings),
    );
  });

export function survivalCards(fits) {
  if (!fits.length) return [];
  const names = (fit) => [groupName(fit.group), STREAMS[fit.stream], fit.model];
  const rows = fits.map((fit) => [
    ...names(fit),
    count(fit.fish),
    ...[fit.S, fit.p, fit.F, fit.M].map((value) => interval(value)),
    fit.provisional_seasons.join(", ") || "–",
  ]);
  return [card(
    survivalChart(fits),
    table(["Group", "Tags", "Model", "Fish", "S", "p", "F", "M", "Provisional"], rows),
    notes(fits.flatMap((fit) => fit.warnings.map((warning) => `${names(fit).join(", ")}: ${warning}`))),
  )];
}

export const catchCurveCards = (all) =>
  byGroup(all).map(([name, curves]) => card(
    element("h3", "", name),
    catchCurveChart(curves),
    table(["Method", "Ages", "Z", "M"], curves.map((curve) =>
      [METHODS[curve.method], `${curve.first_age} to ${curve.last_age}`, interval(curve.Z), interval(curve.M)])),
    notes([...new Set(curves.flatMap((curve) => curve.warnings))]),
  ));
