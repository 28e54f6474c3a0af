// Two variables: constraint lines, the feasible region, its corners, the objective line and the path.

import { put, svg } from "./dom.js";
import { decimal } from "./format.js";
import { coordinates, dotAt, pathSoFar, pointList } from "./path.js";
import { around, corners, dot, halfSpace } from "./polytope.js";

const [WIDTH, HEIGHT, LEFT, BOTTOM, MARGIN] = [480, 400, 48, 30, 10];

function ticks([low, high]) {
  const rough = (high - low) / 6;
  const power = 10 ** Math.floor(Math.log10(rough));
  const step = power * [1, 2, 5, 10].find((multiple) => multiple * power >= rough);
  const first = Math.ceil(low / step);
  return Array.from({ length: Math.floor(high / step) - first + 1 }, (_, at) => (first + at) * step);
}

export function plane({ names, cost, planes, walls, box, vertices, region, path }) {
  const share = (value, axis) => (value - box[axis][0]) / (box[axis][1] - box[axis][0]);
  const project = ([x, y]) => [LEFT + share(x, 0) * (WIDTH - LEFT - MARGIN), HEIGHT - BOTTOM - share(y, 1) * (HEIGHT - BOTTOM - MARGIN)];
  const line = (ends, kind) => svg("polyline", { points: pointList(ends), class: kind });
  const text = ([x, y], anchor, kind, content) => svg("text", { x, y, "text-anchor": anchor, class: kind }, content);
  /** The ends of the part of a line that is in the box. */
  const across = ({ normal, limit }) => corners([...walls, halfSpace(normal, limit), halfSpace(normal.map((entry) => -entry), -limit)], 2).map(project);

  const [[left, right], [bottom, top]] = box;
  const grid = [
    ticks(box[0]).map((x) => [line([project([x, bottom]), project([x, top])], x ? "grid" : "axis"), text([project([x, 0])[0], HEIGHT - 12], "middle", "tick", decimal(x, 4))]),
    ticks(box[1]).map((y) => [line([project([left, y]), project([right, y])], y ? "grid" : "axis"), text([LEFT - 6, project([0, y])[1] + 4], "end", "tick", decimal(y, 4))]),
    text([WIDTH - MARGIN, project([0, 0])[1] - 6], "end", "axis-name", names[0]),
    text([project([0, 0])[0] + 6, MARGIN + 12], "start", "axis-name", names[1]),
  ];
  const constraints = planes.map((side, at) => {
    const ends = across(side).toSorted((a, b) => a[0] - b[0] || a[1] - b[1]);
    if (ends.length < 2) return null;
    const along = at % 2 ? 0.8 : 0.68;
    const [x, y] = ends[0].map((entry, axis) => entry + along * (ends[1][axis] - entry));
    // A short stroke points to the side that the constraint allows.
    const inward = [-side.normal[0] * (right - left), side.normal[1] * (top - bottom)];
    const [dx, dy] = inward.map((entry) => entry / Math.hypot(...inward));
    const label = side.name && [line([[x, y], [x + 9 * dx, y + 9 * dy]], "constraint"), text([x - 8 * dx, y - 10 * dy + 4], dx > 0.3 ? "end" : "start", "line-name", side.name)];
    return [line(ends, side.name ? "constraint" : "bound"), label];
  });
  const moving = svg("g");
  const element = svg(
    "svg",
    { viewBox: `0 0 ${WIDTH} ${HEIGHT}`, class: "drawing", role: "img", "aria-label": "The feasible region and the path" },
    grid,
    svg("polygon", { points: pointList(around(region.map(project))), class: "region" }),
    constraints,
    vertices.map((vertex) => dotAt(project(vertex), 3.5, "corner", coordinates(vertex))),
    moving,
  );

  function at(step) {
    const level = path[step] && halfSpace(cost, dot(cost, path[step]));
    put(moving, level && line(across(level), "level"), pathSoFar(path, step, project, WIDTH));
  }
  return { element, at, hint: "The dashed line joins the points with the present objective value." };
}
