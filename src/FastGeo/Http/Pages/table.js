// Draws the admin page's tables.
import { make, part, set } from "./page.js";

export const MAX_ROWS = 100;

/** @param {number} count */
export const number = (count) => count.toLocaleString("en");

/** @param {string} text */
export const muted = (text) => set(make("p", text), { className: "muted" });

/** Text that may wrap between its words. Any other cell stays on one line. @param {Node | string} text */
export const words = (text) => set(make("span", text), { className: "words" });

/**
 * @template T
 * @param {string} id
 * @param {T[]} rows
 * @param {{ empty: string, cut?: string }} notes What to say if there are no rows, or too many.
 * @param {Record<string, (row: T) => Node | string>} columns
 */
export function table(id, rows, notes, columns) {
  const cells = (/** @type {T} */ row) =>
    Object.entries(columns).map(([label, value]) => {
      const cell = make("td", value(row));
      cell.dataset.label = label;
      return cell;
    });
  const titles = Object.keys(columns).map((label) => make("th", label));
  const head = make("thead", make("tr", ...titles));
  const body = make("tbody", ...rows.slice(0, MAX_ROWS).map((row) => make("tr", ...cells(row))));
  const empty = set(make("p", notes.empty), { className: "empty" });
  part(id).replaceChildren(rows.length ? make("table", head, body) : empty);
  if (rows.length > MAX_ROWS) part(id).append(muted(notes.cut ?? `The first ${MAX_ROWS} of ${number(rows.length)}.`));
}
