// Turns world-atlas's TopoJSON into an SVG whose units are tenths of a degree.
import { readFileSync } from "node:fs";

/** @typedef {{ type: string, arcs: any[], properties: { name: string } }} Country */
/** @type {{ arcs: number[][][], transform: { scale: number[], translate: number[] }, objects: { countries: { geometries: Country[] } } }} */
const { arcs, transform, objects } = JSON.parse(readFileSync(process.argv[2], "utf8"));

const lines = arcs.map((arc) => {
  const at = [0, 0];
  return arc.map((step) =>
    step.map((delta, axis) =>
      Math.round(10 * (axis ? -1 : 1) * ((at[axis] += delta) * transform.scale[axis] + transform.translate[axis])),
    ),
  );
});

/** A ring that crosses the date line is drawn on past it, and once more a whole turn away. @param {number[]} ring */
function outline(ring) {
  const points = ring.flatMap((arc) => (arc < 0 ? [...lines[~arc]].reverse() : lines[arc]).slice(1));
  const steps = points.slice(1).map(([x, y], i) => [x - points[i][0], y - points[i][1]]);
  const text = steps
    .map(([dx, dy]) => `${dx - 3600 * Math.round(dx / 3600)} ${dy}`)
    .join(" ")
    .replaceAll(" -", "-");
  const turns = steps.some(([dx]) => Math.abs(dx) > 1800) ? [-3600, 0, 3600] : [0];
  return turns.map((turn) => `M${points[0][0] + turn} ${points[0][1]}l${text}z`).join("");
}

const paths = objects.countries.geometries
  .filter((country) => country.properties.name !== "Antarctica")
  .map((country) => (country.type === "Polygon" ? country.arcs : country.arcs.flat()).map(outline).join(""));
console.log(
  `<svg xmlns="http://www.w3.org/2000/svg"><!-- Made with Natural Earth (public domain), by way of world-atlas. --><path id="land" d="${paths.join("")}"/></svg>`,
);
