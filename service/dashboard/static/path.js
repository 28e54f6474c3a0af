// The path of the simplex method, as both drawings show it.

import { svg } from "./dom.js";
import { decimal } from "./format.js";

export const pointList = (points) => points.map(([x, y]) => `${x.toFixed(1)},${y.toFixed(1)}`).join(" ");

export const coordinates = (point) => `(${point.map((entry) => decimal(Math.abs(entry) < 1e-12 ? 0 : entry, 4)).join(", ")})`;

export const dotAt = ([cx, cy], r, kind, title) => svg("circle", { cx, cy, r, class: kind }, title && svg("title", null, title));

/** A tableau of the presolved model has no point, and is left out. */
export function pathSoFar(path, step, project, width) {
  const [done, ahead] = [path.slice(0, step + 1), path.slice(step)].map((part) => part.filter(Boolean).map(project));
  const here = path[step] && project(path[step]);
  const onRight = here && here[0] < 0.7 * width;
  return [
    svg("polyline", { points: pointList(ahead), class: "ahead" }),
    svg("polyline", { points: pointList(done), class: "taken" }),
    done.map((point) => dotAt(point, 4, "visited")),
    here && dotAt(here, 7, "here"),
    here && svg("text", { x: here[0] + (onRight ? 11 : -11), y: here[1] - 11, "text-anchor": onRight ? "start" : "end", class: "here-label" }, coordinates(path[step])),
  ];
}
