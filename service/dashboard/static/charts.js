// The charts, in Okabe and Ito's colours, which colour-blind readers can tell apart.

import { METHODS, STREAMS, element, groupName, interval } from "./elements.js";

const [BLUE, ORANGE, GREEN, GREY] = ["#0072b2", "#d55e00", "#009e73", "#aab6bd"];
const COLOURS = [BLUE, ORANGE, GREEN, "#cc79a7", "#e69f00", "#56b4e9", "#000000"];
const SYMBOLS = ["circle", "square", "diamond", "triangle-up", "x", "triangle-down"];
const marker = (at) => ({ color: COLOURS[at % COLOURS.length], symbol: SYMBOLS[at % SYMBOLS.length], size: 9 });
const errorBars = (estimates, color) => ({
  type: "data", symmetric: false, color, width: 0,
  array: estimates.map((one) => one.high - one.estimate),
  arrayminus: estimates.map((one) => one.estimate - one.low),
});

// plotly reads a few HTML tags in its labels.
const plain = (text) => text.replaceAll("&", "&amp;").replaceAll("<", "&lt;").replaceAll(">", "&gt;");

function chart(description, traces, { xaxis, yaxis, height = 290, ...rest }) {
  const node = element("div", "chart");
  node.setAttribute("role", "img");
  node.setAttribute("aria-label", description);
  node.style.height = `${height}px`;
  const axis = { fixedrange: true, automargin: true, gridcolor: "#edf1f3", zeroline: false };
  const layout = {
    font: { family: "system-ui, sans-serif", color: "#17252e" },
    margin: { t: 10, r: 10, b: 40, l: 50 },
    legend: { orientation: "h", x: 0, y: 1.02, yanchor: "bottom" },
    xaxis: { ...axis, ...xaxis },
    yaxis: { ...axis, ...yaxis },
    ...rest,
  };
  // A chart takes its width from the page, so it is drawn once it stands there.
  node.draw = () => Plotly.newPlot(node, traces, layout, { displayModeBar: false, responsive: true });
  return node;
}

export function capChart(caps) {
  const x = caps.map((cap) => cap.season);
  const of = (key) => ({ x, y: caps.map((cap) => cap[key]) });
  const edge = { mode: "lines", line: { width: 0 }, showlegend: false, hoverinfo: "skip" };
  const range = { type: "data", symmetric: false, color: BLUE, visible: caps.length === 1,
    array: caps.map((cap) => cap.high - cap.cap), arrayminus: caps.map((cap) => cap.cap - cap.low) };
  const traces = [
    { ...of("harvest"), name: "Harvest", type: "bar", width: 0.7, marker: { color: GREY } },
    { ...of("low"), ...edge },
    { ...of("high"), ...edge, fill: "tonexty", fillcolor: "rgba(0, 114, 178, 0.15)" },
    { ...of("cap"), name: "Estimated cap", mode: "lines+markers", line: { color: BLUE }, error_y: range },
    { ...of("cap_in_force"), name: "Cap in force", mode: "markers",
      marker: { symbol: "line-ew-open", size: 14, color: ORANGE, line: { width: 2 } } },
  ].filter((trace) => trace.y.some((value) => value !== null));
  return chart("The cap and the harvest by season", traces, {
    xaxis: { title: { text: "Season" }, dtick: Math.ceil(caps.length / 6), tickformat: "d" },
    yaxis: { title: { text: "Fish" }, rangemode: "tozero", tickformat: ",d" },
    hovermode: "x unified",
    showlegend: true,
  });
}

export function survivalChart(fits) {
  const label = (fit) => plain(`${groupName(fit.group)}, ${STREAMS[fit.stream]}`);
  const rows = [...new Set(fits.map(label))];
  const models = [...new Set(fits.map((fit) => fit.model))];
  const traces = models.map((model, at) => {
    const own = fits.filter((fit) => fit.model === model);
    return {
      name: plain(model),
      mode: "markers",
      marker: marker(at),
      x: own.map((fit) => fit.S.estimate),
      y: own.map((fit) => rows.indexOf(label(fit)) + 0.7 / (models.length + 1) * (at - (models.length - 1) / 2)),
      error_x: errorBars(own.map((fit) => fit.S), marker(at).color),
      text: own.map((fit) => interval(fit.S)),
      hoverinfo: "text+name",
    };
  });
  return chart("Annual survival with 95% intervals", traces, {
    xaxis: { title: { text: "Annual survival S" } },
    yaxis: { tickvals: rows.map((_, at) => at), ticktext: rows, range: [rows.length - 0.5, -0.5], showgrid: false },
    height: 100 + Math.max(46, 16 * models.length) * rows.length,
    showlegend: true,
  });
}

export function trendChart(fits) {
  const traces = fits.map((fit, at) => {
    const estimates = Object.values(fit.S_by_season);
    return {
      name: plain(`${groupName(fit.group)}, ${STREAMS[fit.stream]}, ${fit.model}`),
      mode: "lines+markers",
      marker: { ...marker(at), size: 6 },
      line: { color: marker(at).color, width: 1 },
      x: Object.keys(fit.S_by_season).map((season) => Number(season) + 0.4 / fits.length * (at - (fits.length - 1) / 2)),
      y: estimates.map((S) => S.estimate),
      error_y: errorBars(estimates, marker(at).color),
      text: Object.entries(fit.S_by_season).map(([season, S]) => `${season}: ${interval(S)}`),
      hoverinfo: "text+name",
    };
  });
  return chart("Annual survival by season, with 95% intervals", traces, {
    xaxis: { title: { text: "From season" }, dtick: Math.ceil(traces[0].x.length / 6), tickformat: "d" },
    yaxis: { title: { text: "Annual survival S" } },
    height: 340,
    showlegend: true,
  });
}

export function catchCurveChart(curves) {
  const caught = Object.entries(curves[0].catch).filter(([, fish]) => fish > 0);
  const points = { x: caught.map(([age]) => Number(age)), y: caught.map(([, fish]) => fish) };
  const lines = curves.map((curve, at) => ({
    name: METHODS[curve.method],
    mode: "lines",
    line: { color: [GREEN, BLUE, ORANGE][at], dash: ["dot", "solid", "dash"][at] },
    x: curve.fitted.map((_, years) => curve.first_age + years),
    y: curve.fitted,
  }));
  const top = Math.log10(Math.max(...points.y)) + 0.3;
  const ages = curves[0].ages === "raw" ? "Age in years" : `Age in years, ${curves[0].ages}-corrected`;
  return chart(
    "The catch at each age, with the fitted curves",
    [{ ...points, name: "Catch", mode: "markers", marker: { color: "#6b7a83", size: 5 } }, ...lines],
    { xaxis: { title: { text: ages } }, yaxis: { title: { text: "Fish" }, type: "log", dtick: 1, range: [-0.2, top] } },
  );
}
