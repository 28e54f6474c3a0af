// Step through a job's tableaus. The address keeps the step, so that a link opens on it.

import { ApiError, get, jobPath, post, request } from "./api.js";
import { button, card, field, h, loading, problem, put, select } from "./dom.js";
import { count, quantity } from "./format.js";
import { geometry } from "./geometry.js";
import { LAYOUTS, tableauTable } from "./tableau_table.js";
import { isLarge, viewport } from "./viewport.js";

// Choosing a pivot repeats every step before it, which the service allows up to here.
const MOST_REPEATED = 1000;

function explanation({ pivot, reason, vertex, objective, phase, stage, problem: which }) {
  const tags = [phase === 1 && "phase 1", stage === "presolved" && "presolved model", which === "dual" && "dual problem", pivot?.degenerate && "degenerate"];
  const tie = (role) => pivot?.ties[role].length > 0 && `tie for ${role}: ${pivot.ties[role].join(", ")}`;
  const point = Object.entries(vertex ?? {});
  const values = point.length <= 8 ? point.map(([name, value]) => h("span", null, h("var", null, name), " = ", quantity(value))) : [];
  return [
    h("p", { class: "point" }, h("span", null, "objective ", h("strong", null, quantity(objective, 8))), values),
    reason && h("p", { class: "reason" }, reason),
    h("p", { class: "controls" }, [...tags, tie("entering"), tie("leaving")].filter(Boolean).map((text) => h("span", { class: "badge" }, text))),
    pivot?.row_operations.length > 0 && h("ul", { class: "operations", "aria-label": "Row operations" }, pivot.row_operations.map((text) => h("li", null, text))),
  ];
}

export function player(signal, address) {
  let [job, last, shape, exact] = [null, 0, null, false];
  let step = Math.max(0, parseInt(address.get("step"), 10) || 0);
  let layout = Object.hasOwn(LAYOUTS, address.get("layout")) ? address.get("layout") : "bottom";
  let numbers = address.get("numbers") === "float" ? "float" : "exact";
  let [busy, stale, wantsPivot] = [false, false, false];

  const [story, messages, place, hint] = [h("div", { "aria-live": "polite" }), h("div"), h("output"), h("p", { class: "muted hint" })];
  const view = viewport(refresh);
  const picture = geometry(signal);
  const slider = h("input", { type: "range", min: 0, "aria-label": "Step", oninput: () => go(Number(slider.value)) });
  const moves = [["⇤", "First", () => 0], ["←", "Previous", () => step - 1], ["→", "Next", () => step + 1], ["⇥", "Last", () => last]];
  const steppers = moves.map(([sign, name, target]) => button(sign, () => go(target()), { "aria-label": name, title: name }));
  const layouts = field("Layout", select(LAYOUTS, layout, (chosen) => refresh((layout = chosen))));
  const arithmetic = field("Numbers", select({ exact: "Fractions", float: "Decimals" }, numbers, (chosen) => refresh((numbers = chosen))));
  const finder = h("input", { type: "search", placeholder: "Jump to a name", "aria-label": "Jump to a name", onkeydown: (event) => event.key === "Enter" && attempt(find) });
  const jumps = h("span", { class: "controls", hidden: true }, finder, button("Jump to the pivot", () => refresh((wantsPivot = true))));
  const panel = card(
    "Tableaus",
    h("div", { class: "controls" }, steppers, slider, place),
    h("div", { class: "controls" }, layouts, arithmetic, jumps),
    view.element,
    hint,
    messages,
    story,
  );
  const element = h("div", { class: "player", hidden: true }, panel, picture.element);
  put(view.content, loading());

  const path = (tail) => jobPath(job.id) + tail;

  async function attempt(work) {
    try {
      put(messages);
      await work();
    } catch (error) {
      if (signal.aborted) return;
      if (!(error instanceof ApiError)) throw error;
      put(messages, problem(error.faults[0]?.detail ?? error.message));
    }
  }

  function go(target) {
    step = Math.min(Math.max(target, 0), last);
    refresh();
  }

  function showPosition() {
    [slider.max, slider.value, place.value] = [last, Math.min(step, last), `Tableau ${count(Math.min(step, last))} of ${count(last)}`];
    steppers.forEach((stepper, at) => (stepper.ariaDisabled = String(at < 2 ? step === 0 : step >= last)));
  }

  /** One request at a time: what is asked for meanwhile is fetched next, and only the latest of it. */
  async function refresh() {
    const query = new URLSearchParams({ step, ...(layout !== "bottom" && { layout }), ...(numbers === "float" && { numbers }) });
    history.replaceState(null, "", `#/jobs/${job.id}?${query}`);
    showPosition();
    stale = true;
    if (busy) return;
    busy = true;
    panel.ariaBusy = "true";
    while (stale && !signal.aborted) {
      stale = false;
      await attempt(load);
    }
    busy = false;
    panel.ariaBusy = "false";
  }

  async function load() {
    const url = path(`/tableaus/${Math.min(step, last)}`);
    if (!shape || wantsPivot) {
      const head = await get(url, { rows: "0:0", columns: "0:0" }, signal);
      exact = job.options.method !== "revised" && head.nonbasic_values === undefined;
      view.reshape((shape = head.shape));
      if (isLarge(shape) && head.pivot) view.centre(head.pivot.row, head.pivot.column);
      if (wantsPivot && head.pivot?.column == null) put(messages, h("p", { class: "notice" }, "This step has no pivot."));
      wantsPivot = false;
    }
    const tableau = await get(url, { ...view.window(), numbers: exact ? numbers : null }, signal);
    if (String(tableau.shape) !== String(shape)) {
      stale ||= isLarge(shape) || isLarge(tableau.shape);
      view.reshape((shape = tableau.shape));
    }
    draw(tableau);
  }

  function draw(tableau) {
    const large = isLarge(shape);
    const choosable = exact && !large && tableau.index <= MOST_REPEATED;
    const choose = (entering, leaving) => attempt(() => branch(tableau.index, { entering, leaving }));
    put(view.content, tableauTable(tableau, layout, choosable && choose));
    if (!large) revealPivotColumn();
    put(story, explanation(tableau));
    [arithmetic.hidden, jumps.hidden] = [!exact, !large];
    const span = (axis, at) => `${count(tableau.window[axis][0] + 1)}–${count(tableau.window[axis][1])} of ${count(shape[at])}`;
    const cut = view.element.scrollWidth > view.element.clientWidth;
    hint.textContent = large
      ? `Rows ${span("rows", 0)}, columns ${span("columns", 1)}. Scroll to move the window.`
      : `${cut ? "Scroll sideways for more columns. " : ""}Step with the arrow keys.${choosable ? " Click an entry to pivot there instead, in a new job." : ""}`;
    picture.show(job, tableau);
  }

  function revealPivotColumn() {
    const [cell, frame] = [view.content.querySelector(".in-column"), view.element].map((part) => part?.getBoundingClientRect());
    if (cell) view.element.scrollLeft += (cell.left + cell.right - frame.left - frame.right) / 2;
  }

  async function find() {
    const { matches } = await get(path(`/tableaus/${Math.min(step, last)}/labels`), { find: finder.value.trim() || " " }, signal);
    if (!matches.length) return put(messages, h("p", { class: "notice" }, `No column is named like “${finder.value}”.`));
    view.centre(matches[0].row, matches[0].column);
    refresh();
  }

  /** Start a job that makes this one's pivots up to tableau `index`, and then the chosen one. */
  async function branch(index, pivot) {
    const steps = [];
    while (steps.length < index) steps.push(...(await get(path("/iterations"), { start: steps.length, limit: index - steps.length }, signal)).iterations);
    const pivots = [...steps.filter((made) => made.leaving !== null).map(({ entering, leaving }) => ({ entering, leaving })), pivot];
    const model = await (await request(path("/model"), { signal })).text();
    const made = await post("v1/jobs", JSON.stringify({ name: job.name, model, options: { ...job.options, pivots } }));
    location.hash = `#/jobs/${made.id}?${new URLSearchParams({ step: index + 1, layout, numbers })}`;
  }

  function onkeydown(event) {
    const target = { ArrowLeft: step - 1, ArrowRight: step + 1 }[event.key];
    const ownsKeys = event.target.closest("input, select, textarea, .windowed, .rotatable");
    if (target === undefined || ownsKeys || !job || element.hidden || event.altKey || event.metaKey || event.ctrlKey) return;
    event.preventDefault();
    go(target);
  }
  document.addEventListener("keydown", onkeydown, { signal });
  window.addEventListener("resize", () => shape && isLarge(shape) && refresh(view.reshape()), { signal });

  /** Tell the player how the job stands now. */
  function follow(latest) {
    const changed = element.hidden || job.state !== latest.state || job.attempts !== latest.attempts || step > last;
    [job, last] = [latest, latest.steps];
    element.hidden = job.steps === 0 && job.state !== "succeeded";
    if (element.hidden) return;
    if (changed) refresh();
    else showPosition();
  }
  return { element, follow };
}
