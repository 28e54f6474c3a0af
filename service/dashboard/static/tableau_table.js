// A tableau, or a window of it, as a table in one of the four layouts.

import { h } from "./dom.js";
import { isNegative, isZero, negated, quantity } from "./format.js";

export const LAYOUTS = { bottom: "Objective row last", top: "Objective row first", minus_z: "Reduced costs, −z", dictionary: "Dictionary" };

const label = (text) => text.replace("-", "−");

/** Books that minimise z, or w in phase 1, write the row with its signs the other way. */
const turned = (tableau, value) => (tableau.objective_label === "z" ? negated(value) : value);

/** `onpivot(entering, leaving)` makes the entries into buttons, where a pivot could be. */
export function tableauTable(tableau, layout, onpivot) {
  const { pivot, window: { rows, columns } } = tableau;
  const pivotRow = (pivot?.row ?? tableau.proof_row ?? NaN) - rows[0];
  const pivotColumn = (pivot?.column ?? NaN) - columns[0];
  const marks = (i, j) => [i === pivotRow && "in-row", j === pivotColumn && "in-column", i === pivotRow && j === pivotColumn && "pivot"].filter(Boolean).join(" ");

  function entry(i, j, content) {
    const [value, entering, leaving] = [tableau.rows[i][j], tableau.columns[j], tableau.basis[i]];
    const attributes = { class: `${marks(i, j)} ${isZero(value) ? "zero" : ""}` };
    if (!onpivot || isZero(value) || tableau.is_basic[j]) return h("td", attributes, content);
    const title = `Pivot here: ${entering} enters, ${leaving} leaves`;
    return h("td", attributes, h("button", { type: "button", title, "aria-label": title, onclick: () => onpivot(entering, leaving) }, content));
  }

  const parts = { tableau, entry, marks, layout };
  const crowded = tableau.columns.length > 6 ? "crowded" : "";
  return h("table", { class: `tableau ${layout} ${crowded}` }, layout === "dictionary" ? dictionary(parts) : grid(parts));
}

function grid({ tableau, entry, marks, layout }) {
  const { pivot } = tableau;
  const byRow = pivot?.ratios && pivot.ratios_of === "rows";
  const cell = (value, classes = "") => h("td", { class: `${classes} ${isZero(value) ? "zero" : ""}` }, quantity(value));
  const ratio = (value, classes) => h("td", { class: `ratio ${classes}` }, value === null ? "–" : quantity(value));

  /** Put the pieces of one line in the layout's order. */
  const line = (classes, { number, name, z, entries, side, last }) =>
    h("tr", { class: classes }, layout === "top" && number, name, layout === "top" && z, entries, layout === "bottom" && z, side, byRow && last);
  const heading = (text, classes) => h("th", { scope: "col", class: classes, title: text }, text);
  const rowName = (text, classes = "") => h("th", { scope: "row", class: `basis ${classes}`, title: text }, text);
  const number = (text) => h("td", { class: "zero" }, text);

  const head = line("", {
    number: heading("Eq."),
    name: heading("Basis", "basis"),
    z: heading(label(tableau.objective_label)),
    entries: tableau.columns.map((name, j) => heading(name, marks(null, j))),
    side: heading("RHS", "side"),
    last: heading("Ratio", "ratio"),
  });
  const body = tableau.rows.map((values, i) =>
    line("", {
      number: number(`(${tableau.window.rows[0] + i + 1})`),
      name: rowName(tableau.basis[i], marks(i, null)),
      z: cell(0, marks(i, null)),
      entries: values.map((value, j) => entry(i, j, quantity(value))),
      side: cell(tableau.rhs[i], `side ${marks(i, null)}`),
      last: byRow && ratio(pivot.ratios[i], marks(i, null)),
    }),
  );
  const shown = (value) => (layout === "minus_z" ? turned(tableau, value) : value);
  const objective = line("objective", {
    number: number("(0)"),
    name: rowName(label(layout === "minus_z" ? `-${tableau.objective_label.at(-1)}` : tableau.objective_label)),
    z: cell(1),
    entries: tableau.objective_row.map((value, j) => cell(shown(value), marks(null, j))),
    side: cell(shown(tableau.objective_rhs), "side"),
    last: h("td", { class: "ratio" }),
  });
  const ratios =
    pivot?.ratios && !byRow &&
    line("", { number: h("td"), name: rowName("Ratio", "ratio"), z: h("td"), entries: pivot.ratios.map((value, j) => ratio(value, marks(null, j))), side: h("td", { class: "side" }) });
  return [h("thead", null, head), h("tbody", null, layout === "top" ? [objective, body] : [body, objective], ratios)];
}

function dictionary({ tableau, entry, marks }) {
  const resting = new Map(Object.entries(tableau.nonbasic_values ?? {}));
  const nonbasic = tableau.columns.map((_, j) => j).filter((j) => !tableau.is_basic[j]);
  const size = (value) => (isNegative(value) ? negated(value) : value);

  function term(rate, j) {
    if (isZero(rate)) return "";
    const [name, at] = [tableau.columns[j], resting.get(tableau.columns[j])];
    const variable = at === undefined ? h("var", null, name) : ["(", h("var", null, name), isNegative(at) ? " + " : " − ", quantity(size(at)), ")"];
    return [isNegative(rate) ? "− " : "+ ", String(size(rate)) !== "1" && [quantity(size(rate)), " "], variable];
  }

  const equation = (classes, name, value, terms, i) =>
    h("tr", { class: classes }, h("th", { scope: "row", class: marks(i, null) }, name), h("td", { class: marks(i, null) }, "="), h("td", { class: marks(i, null) }, quantity(value)), terms);
  const body = tableau.rows.map((values, i) => equation("", tableau.basis[i], tableau.rhs[i], nonbasic.map((j) => entry(i, j, term(negated(values[j]), j))), i));
  const rates = nonbasic.map((j) => h("td", { class: marks(null, j) }, term(turned(tableau, tableau.objective_row[j]), j)));
  return h("tbody", null, body, equation("objective", tableau.objective_label.at(-1), negated(turned(tableau, tableau.objective_rhs)), rates, null));
}
