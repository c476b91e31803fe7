// One card per group for caps and catch curves, and one for all survival fits.

import { capChart, catchCurveChart, survivalChart, trendChart } from "./charts.js";
import { METHODS, STREAMS, count, element, groupName, interval, notes, percent, table } from "./elements.js";

function byGroup(items) {
  const groups = new Map();
  for (const item of items) {
    const name = groupName(item.group);
    groups.set(name, [...(groups.get(name) ?? []), item]);
  }
  return [...groups];
}

const card = (...children) => element("article", "card", ...children);

// The newest season that has both a cap and a harvest, which is usually the one before the newest cap's.
function harvestSoFar(checks) {
  const known = checks.filter((check) => check.share_taken !== null);
  return known.filter((check) => check.season === known.at(-1).season).map((check) => element("p", "aside",
    `${check.season}${check.area ? `, ${check.area}` : ""}: ${count(check.harvest)} harvested, ` +
      `${percent(check.share_taken)} of the ${check.cap_in_force === null ? "estimated cap" : "cap in force"}. `,
    check.closure && element("span", "badge", "Closure trigger reached")));
}

export const capCards = (all, results) =>
  byGroup(all).map(([name, caps]) => {
    const cap = caps.at(-1);
    const sources = Object.keys(cap.M_from).map((source) => METHODS[source] ?? source.replace("pit", "PIT"));
    const taken = cap.harvest === null ? "no harvest recorded yet" : `${count(cap.harvest)} harvested`;
    return card(
      element("h3", "", `${name}, ${cap.season} `, cap.provisional && element("span", "badge", "Provisional")),
      element("p", "figure", element("strong", "", count(cap.cap)),
        ` fish (${count(cap.low)} to ${count(cap.high)}), risk ${percent(cap.risk)}, ${taken}`),
      element("p", "aside",
        `Abundance ${interval(cap.abundance, count)}. M ${interval(cap.M)}, from: ${sources.join(", ")}.`),
      element("p", "aside", `For a risk of at most ${percent(cap.accepted_risk)}, allow ${count(cap.safe_cap)} fish.`),
      ...harvestSoFar(results.cap_checks.filter((check) => groupName(check.group) === name)),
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
  const trends = fits.filter((fit) => Object.keys(fit.S_by_season).length);
  const spawning = fits.filter((fit) => fit.spawning_interval).map((fit) => element("p", "aside",
    `${names(fit).join(", ")}: spawns every ${interval(fit.spawning_interval, (years) => years.toFixed(1))} years.`));
  // Several fits often share a warning.
  const doubts = new Map();
  for (const fit of fits) {
    for (const warning of fit.warnings) doubts.set(warning, [...(doubts.get(warning) ?? []), names(fit).join(", ")]);
  }
  return [card(
    survivalChart(fits),
    trends.length > 0 && trendChart(trends),
    table(["Group", "Tags", "Model", "Fish", "S", "p", "F", "M", "Provisional"], rows),
    ...spawning,
    notes([...doubts].map(([warning, whose]) => `${warning} (${whose.join("; ")})`)),
  )];
}

export const catchCurveCards = (all) =>
  byGroup(all.filter((curve) => curve.feeds_caps)).map(([name, curves]) => card(
    element("h3", "", name),
    catchCurveChart(curves),
    table(["Method", "Ages", "Z", "M"], curves.map((curve) =>
      [METHODS[curve.method], `${curve.first_age} to ${curve.last_age}`, interval(curve.Z), interval(curve.M)])),
    notes([...new Set(curves.flatMap((curve) => curve.warnings))]),
  ));
