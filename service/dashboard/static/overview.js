// Follows the service's status, and redraws whenever there is a new run.

import { capCards, catchCurveCards, survivalCards } from "./cards.js";
import { METHODS, STREAMS, count, groupName, listItems } from "./elements.js";

const byId = (id) => document.getElementById(id);
const STATES = { current: "Current", waiting: "Out of date", fitting: "Refitting", failed: "Failed" };
let shown = { run: null, warnings: [] };

function showState(state, title, detail) {
  byId("freshness").dataset.state = state;
  byId("state").textContent = title;
  byId("state-detail").textContent = detail;
}

function showStatus(status) {
  const method = status.method === "bayes" ? "Bayesian" : "Maximum-likelihood";
  const when = new Date(status.fitted_at).toLocaleString([], { dateStyle: "medium", timeStyle: "short" });
  showState(status.state, STATES[status.state], [
    status.error,
    status.run ? `${method} fit of ${when}.` : "Nothing has been fitted yet.",
    status.run && status.fitted_version !== status.data_version && "Data or settings have changed since.",
    status.method === "mle" && status.sampler === "warming" && "The Bayesian fit follows shortly.",
  ].filter(Boolean).join(" "));
  byId("counts").textContent =
    `${count(status.fish)} tagged fish · ${count(status.detections)} detections · data version ${status.data_version}`;
  byId("name").textContent = status.name;
  byId("simulated").hidden = !status.simulated;
  byId("begin").hidden = status.uploads > 0;
  byId("results").hidden = !status.uploads || !status.run;
  const refused = Object.entries(status.inbox_refused).map(([file, why]) => `Left in the inbox, ${file}: ${why}`);
  const readers = Object.entries(status.reader_problems).map(([device, why]) => `Reader ${device}: ${why}`);
  byId("attention").replaceChildren(...listItems([...readers, ...refused, ...shown.warnings]));
}

function showResults(results) {
  for (const chart of document.querySelectorAll(".chart")) Plotly.purge(chart);
  const sections = { caps: capCards, survival: survivalCards, catch_curves: catchCurveCards };
  for (const [name, cards] of Object.entries(sections)) {
    byId(name).hidden = !results[name].length;
    byId(name).querySelector(".cards").replaceChildren(...cards(results[name], results));
  }
  byId("skipped").hidden = !results.skipped.length;
  byId("skipped").querySelector("ul").replaceChildren(...listItems(results.skipped.map((one) => {
    const what = { caps: "Caps", survival: "Survival", catch_curves: "Catch curves" }[one.what];
    const which = [groupName(one.group), STREAMS[one.stream], one.model, METHODS[one.method]].filter(Boolean);
    return `${what} (${which.join(", ")}): ${one.why}.`;
  })));
  for (const chart of document.querySelectorAll(".chart")) chart.draw();
}

async function follow(status) {
  const fresh = status.run !== shown.run;
  if (fresh) {
    const answer = await fetch("/api/v1/results");
    if (!answer.ok) throw new Error(answer.statusText);
    shown = await answer.json();
  }
  showStatus(status);
  if (fresh) showResults(shown);
}

const offline = () =>
  showState("offline", "Not connected", "The service does not answer, so what is shown may be out of date.");

// One update at a time, so that an older status can never be drawn over a newer one.
let updates = Promise.resolve();
const events = new EventSource("/api/v1/events");
events.onmessage = (event) => {
  updates = updates.then(() => follow(JSON.parse(event.data))).catch((error) => {
    offline();
    console.error(error);
  });
};
events.onerror = offline;
