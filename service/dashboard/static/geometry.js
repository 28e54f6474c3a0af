// The picture beside the player, for a model of two or three variables.

import { get, jobPath } from "./api.js";
import { card, h, put } from "./dom.js";
import { toNumber } from "./format.js";
import { plane } from "./plane.js";
import { boxSides, corners, crossings, halfSpace } from "./polytope.js";
import { solid } from "./solid.js";

const MOST_ROWS = 30;
const LONGEST_PATH = 200;

function halfSpaces(model) {
  const planes = [];
  let contradiction = false;
  function add(normal, lower, upper, name) {
    for (const [sign, limit] of [[-1, lower], [1, upper]]) {
      if (limit == null) continue;
      const side = halfSpace(normal.map((entry) => sign * entry), sign * toNumber(limit), name);
      if (side) planes.push(side);
      else contradiction ||= sign * toNumber(limit) < 0;
    }
  }
  model.constraints.forEach(({ name, terms, op, rhs, lower, upper }, at) => {
    add(byVariable(model, terms), op ? (op === "<=" ? null : rhs) : lower, op ? (op === ">=" ? null : rhs) : upper, name ?? `c${at + 1}`);
  });
  for (const name of model.variables) {
    add(model.variables.map((other) => Number(other === name)), ...(Object.hasOwn(model.bounds, name) ? model.bounds[name] : [0, null]));
  }
  return { planes, contradiction };
}

const byVariable = (model, values) => model.variables.map((name) => (Object.hasOwn(values, name) ? toNumber(values[name]) : 0));

/** Everything that the two drawings need: a box that shows all that matters, and the region in it. */
function scene(model, path) {
  const dimensions = model.variables.length;
  const { planes, contradiction } = halfSpaces(model);
  const vertices = contradiction ? [] : corners(planes, dimensions);
  const feet = planes.map(({ normal, limit }) => normal.map((entry) => entry * limit));
  const ofInterest = vertices.length > 1 ? vertices : [...crossings(planes, dimensions), ...feet];
  const points = [model.variables.map(() => 0), ...ofInterest, ...path.filter(Boolean)];
  const widest = Math.max(...points.flat().map(Math.abs)) || 1;
  const box = model.variables.map((_, axis) => {
    const [low, high] = [Math.min, Math.max].map((pick) => pick(...points.map((point) => point[axis])));
    const span = high - low || widest;
    return [low - 0.12 * span, low + 1.35 * span];
  });
  const walls = boxSides(box);
  const region = contradiction ? [] : corners([...planes, ...walls], dimensions);
  const extent = !region.length ? "empty" : region.length > vertices.length ? "unbounded" : "bounded";
  return { names: model.variables, cost: byVariable(model, model.objective), planes, walls, box, vertices, region, extent, path };
}

const CAPTIONS = {
  empty: "No point meets every constraint: the feasible region is empty.",
  unbounded: "The feasible region goes on beyond the picture.",
  bounded: "The feasible region, its corners, and the path so far.",
};

export function geometry(signal) {
  const body = h("div");
  const element = card("Geometry", body);
  element.hidden = true;
  let [version, ready, wanted] = [null, null, 0];

  async function prepare(job, dual) {
    const url = jobPath(job.id);
    const [columns, rows] = dual ? [job.size.rows, job.size.columns] : [job.size.columns, job.size.rows];
    if (columns > 3 || rows > MOST_ROWS) return null;
    const model = dual ? (await get(`${url}/dual`, {}, signal)).model : await get(`${url}/model`, {}, signal);
    if (model.variables.length !== 2 && model.variables.length !== 3) return null;
    const { tableaus } = await get(`${url}/tableaus`, { limit: LONGEST_PATH, rows: "0:0", columns: "0:0" }, signal);
    const view = scene(model, tableaus.map(({ vertex }) => vertex && byVariable(model, vertex)));
    const drawing = (model.variables.length === 2 ? plane : solid)(view);
    put(body, drawing.element, h("p", { class: "muted hint" }, `${CAPTIONS[view.extent]} ${drawing.hint}`));
    return drawing;
  }

  async function show(job, tableau) {
    wanted = tableau.index;
    if (version !== job.state) [version, ready] = [job.state, prepare(job, tableau.problem === "dual").catch(() => (version = null))];
    const drawing = await ready;
    element.hidden = !drawing;
    drawing?.at(wanted);
  }
  return { element, show };
}
