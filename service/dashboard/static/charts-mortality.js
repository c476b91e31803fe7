import { GREY, INK, PALE, axis, chart, column, errorBars, line, marker, plain, rowAxis, upright } from "./chart.js";
import { groupName, interval, named } from "./words.js";

const ageAxis = (ages) => axis(ages === "raw" ? "Age in years" : `Age in years, ${ages}-corrected`);

/** The curves are of one group and one set of ages. */
export function catchCurveChart(curves) {
  const youngest = Math.min(...column(curves, "first_age"));
  const rows = Object.entries(curves[0].catch).map(([age, fish]) => ({
    age: Number(age), catch: fish, ...Object.fromEntries(curves.map((curve) => [curve.method, curve.fitted[age - curve.first_age]])),
  }));
  const points = (name, used, symbol) => {
    const own = rows.filter((row) => row.catch > 0 && row.age >= youngest === used);
    return { name, x: column(own, "age"), y: column(own, "catch"), mode: "markers", marker: { color: "#51616b", size: 5, symbol } };
  };
  const lines = curves.map((curve, at) =>
    ({ name: named(curve.method), mode: "lines", line: line(at), x: column(rows, "age"), y: column(rows, curve.method) }));
  const zeros = column(rows.filter((row) => !row.catch), "age");
  // A logarithmic axis has no 0, and yet those ages pull the curves down.
  const none = { name: "None caught", x: zeros, y: zeros.map(() => 0.7), mode: "markers", marker: { color: GREY, size: 5, symbol: "triangle-down" }, hoverinfo: "x+name" };
  const top = Math.log10(Math.max(...column(rows, "catch"))) + 0.3;
  return chart(`Catch at age, ${groupName(curves[0].group)}`, rows,
    [points("Ages used", true, "circle"), points("Too young", false, "circle-open"), none, ...lines],
    { xaxis: ageAxis(curves[0].ages), yaxis: axis("Fish", { type: "log", dtick: 1, range: [-0.2, top] }), height: 330 });
}

/** Each of `curves` is a name and a fit. `classes` are the mean lengths at age. */
export function growthChart(group, curves, classes) {
  const oldest = classes.length ? classes.at(-1).age : Math.min(3 / curves[0][1].k.estimate, 150);
  const ages = Array.from({ length: 61 }, (_, at) => oldest * at / 60);
  const drawn = curves.map(([series, { linf, k, t0 }]) =>
    ages.map((age) => ({ series, age, length_mm: Math.max(linf.estimate * -Math.expm1(-k.estimate * (age - t0.estimate)), 0) })));
  const means = classes.map((one) => ({ series: "Mean length", age: one.age, length_mm: one.mean_length }));
  const trace = (rows, style) => ({ name: rows[0].series, x: column(rows, "age"), y: column(rows, "length_mm"), ...style });
  const traces = drawn.map((rows, at) => trace(rows, { mode: "lines", line: line(at) }));
  if (means.length) traces.unshift(trace(means, { mode: "markers", marker: { color: "#51616b", size: 5 } }));
  return chart(`Length at age, ${group}`, [...means, ...drawn.flat()], traces,
    { xaxis: axis("Age in years"), yaxis: axis("Length in mm", { rangemode: "tozero", tickformat: ",d" }), height: 330 });
}

export function mortalityChart(group, estimates, inUse) {
  const rows = estimates.map((one) => ({ method: one.method, source: one.source, ...one.M }));
  const [methods, sources] = ["method", "source"].map((name) => [...new Set(column(rows, name))]);
  const traces = sources.map((source, nth) => {
    const own = rows.filter((row) => row.source === source);
    const place = (row) => {
      const sharing = rows.filter((other) => other.method === row.method);
      return methods.indexOf(row.method) + 0.2 * (sharing.indexOf(row) - (sharing.length - 1) / 2);
    };
    return {
      name: named(source), mode: "markers", marker: marker(nth, 7), x: column(own, "estimate"), y: own.map(place),
      error_x: errorBars(own, marker(nth).color, 1), text: own.map((row) => `${plain(named(row.method))}: ${interval(row)}`), hoverinfo: "text+name",
    };
  });
  const shapes = [];
  if (inUse) {
    traces.push(upright(inUse.estimate, "M in use", { color: INK, width: 2 }, methods.length, -1));
    shapes.push({ type: "rect", yref: "paper", x0: inUse.low, x1: inUse.high, y0: 0, y1: 1, fillcolor: PALE, line: { width: 0 }, layer: "below" });
  }
  return chart(`Every estimate of M, ${group}`, inUse ? [...rows, { method: "in use", ...inUse }] : rows, traces, {
    xaxis: axis("Natural mortality M, per year", { rangemode: "tozero" }), yaxis: rowAxis(methods.map(named)), shapes,
    height: 120 + (sources.length > 3 ? 34 : 26) * methods.length,
  });
}
