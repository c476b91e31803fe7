import { address, first, get } from "./api.js";
import { changeParts } from "./changes.js";
import { button, card, element, field, link, section, select, table } from "./elements.js";
import { follow } from "./shell.js";
import { local, named } from "./words.js";

const shown = { runs: 15, run: null, since: null };
const change = (values) => redraw(Object.assign(shown, values));

const redraw = follow(async (results) => {
  const [{ items, more }, changes] = await Promise.all([first("runs", {}, shown.runs), get(`runs/${shown.run ?? results.run}/changes`, { since: shown.since })]);
  const known = new Map([changes.run, changes.since, ...items].filter(Boolean).map((one) => [one.run, one]));
  const options = [...known.values()].sort((a, b) => b.run - a.run).map((one) => [one.run, `${one.run}: ${local(one.fitted_at)}`]);
  return [
    section("compare", "Compare two runs", "", card("",
      element("div", "controls",
        field("Run", select("run", options, changes.run.run, (run) => change({ run }))),
        field("Against", select("since", [["", "The last that differed"], ...options], shown.since ?? "", (since) => change({ since }))),
        link(address("report", { run: changes.run.run, since: changes.since?.run }), "Download as a report")),
      changeParts(changes, false))),
    section("runs", "Every run", "Each refit is kept with the data version and settings that made it. A report is one file that opens anywhere, for the cap meeting.", card("",
      table(["Run", "Fitted", "Method", "Data version", ""], items.map((one) => [one.run, local(one.fitted_at), named(one.method), one.fitted_version,
        element("span", "actions", link(`/?run=${one.run}`, "Open"), link(address("report", { run: one.run }), "Report"))])),
      more && button("Show more", () => change({ runs: 3 * shown.runs }), { id: "more-runs" }))),
  ];
}, { results: true });
