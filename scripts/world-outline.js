// Turns world-atlas's TopoJSON into an SVG whose units are tenths of a degree. Each country's mark has its code as id.
// Arguments: the map, iso_3166-1.json from iso-codes, and zone.tab from tzdata.
import { readFileSync } from "node:fs";

/** @typedef {{ id?: string, type: string, arcs: any[], properties: { name: string } }} Country */
/** @typedef {{ code: string | undefined, rings: number[][][] }} Shape */

// A country under this width and height would be a speck on a phone, so it gets a halo as wide.
const HALO = 220;

// The width of the dot that stands for a territory that the map lacks.
const DOT = 50;

/** The territories that have no time zone, and Antarctica, whose zones lie below the map's edge. */
const UNLISTED = { AQ: [0, 600], BV: [34, 544], HM: [735, 531] };

/** @param {string} path */
const readJson = (path) => JSON.parse(readFileSync(path, "utf8"));

/** @type {{ numeric: string, alpha_2: string }[]} */
const iso = readJson(process.argv[3])["3166-1"];
const codes = new Map(iso.map((country) => [country.numeric, country.alpha_2]));

/** @param {string} path @returns {Shape[]} */
function shapesIn(path) {
  /** @type {{ arcs: number[][][], transform: { scale: number[], translate: number[] }, objects: { countries: { geometries: Country[] } } }} */
  const { arcs, transform, objects } = readJson(path);
  const lines = arcs.map((arc) => {
    const at = [0, 0];
    return arc.map((step) =>
      step.map((delta, axis) =>
        Math.round(10 * (axis ? -1 : 1) * ((at[axis] += delta) * transform.scale[axis] + transform.translate[axis])),
      ),
    );
  });

  /** @param {number[]} ring */
  const pointsOf = (ring) => ring.flatMap((arc) => (arc < 0 ? [...lines[~arc]].reverse() : lines[arc]).slice(1));
  return objects.countries.geometries
    .filter((country) => country.properties.name !== "Antarctica")
    .map((country) => ({
      code: country.properties.name === "Kosovo" ? "XK" : codes.get(country.id ?? ""),
      rings: (country.type === "Polygon" ? country.arcs : country.arcs.flat()).map(pointsOf),
    }));
}

/** A ring that crosses the date line is drawn on past it, and once more a whole turn away. @param {number[][]} points */
function outline(points) {
  const steps = points.slice(1).map(([x, y], i) => [x - points[i][0], y - points[i][1]]);
  const text = steps
    .map(([dx, dy]) => `${dx - 3600 * Math.round(dx / 3600)} ${dy}`)
    .join(" ")
    .replaceAll(" -", "-");
  const turns = steps.some(([dx]) => Math.abs(dx) > 1800) ? [-3600, 0, 3600] : [0];
  return turns.map((turn) => `M${points[0][0] + turn} ${points[0][1]}l${text}z`).join("");
}

/** The size and middle of the box around a shape's largest ring. @param {Shape} shape */
function boxOf(shape) {
  const ring = shape.rings.reduce((largest, each) => (each.length > largest.length ? each : largest));
  const ranges = [0, 1].map((axis) => ring.map((point) => point[axis]).sort((a, b) => a - b));
  return {
    size: Math.max(...ranges.map((range) => range[range.length - 1] - range[0])),
    middle: ranges.map((range) => range[range.length >> 1]),
  };
}

/** The place of each country's first time zone. A line has a place such as +3608-00521, in degrees and minutes. */
function placesOfZones() {
  const lines = readFileSync(process.argv[4], "utf8").matchAll(/^([A-Z]{2})\t([+-]\d{4})\d*([+-]\d{5})/gm);
  const tenths = (/** @type {string} */ text) => Math.round(10 * Math.trunc(+text / 100) + (+text % 100) / 6);
  const places = [...lines].map(([, code, latitude, longitude]) => [code, [tenths(longitude), -tenths(latitude)]]);
  return Object.fromEntries(places.reverse());
}

/** @param {number[]} middle @param {number} width @param {string} [style] */
const circle = ([x, y], width, style = "") => `<circle cx="${x}" cy="${y}" r="${width / 2}"${style}/>`;

/** @param {string} code @param {string} mark @param {number[]} middle */
const withHalo = (code, mark, middle) => `<g id="${code}">${circle(middle, HALO, ' opacity=".4"')}${mark}</g>`;

const shapes = shapesIn(process.argv[2]);
const land = [];
const marks = [];
for (const shape of shapes) {
  const { size, middle } = boxOf(shape);
  const data = `d="${shape.rings.map(outline).join("")}"`;
  const isLarge = size >= HALO;
  land.push(shape.code && isLarge ? `<path id="${shape.code}" ${data}/>` : `<path ${data}/>`);
  if (shape.code && !isLarge) marks.push(withHalo(shape.code, `<path ${data}/>`, middle));
}

/** @type {Record<string, number[]>} */
const places = { ...placesOfZones(), ...UNLISTED };
for (const code of codes.values()) {
  if (!shapes.some((shape) => shape.code === code)) marks.push(withHalo(code, circle(places[code], DOT), places[code]));
}

const credit =
  "<!-- Made with Natural Earth (public domain), by way of world-atlas, and with tzdata (public domain). -->";
console.log(
  `<svg xmlns="http://www.w3.org/2000/svg">${credit}<g id="land">${land.join("")}</g><defs>${marks.join("")}</defs></svg>`,
);
