// Draws the admin page's figures and chart.
import { DAY, dayOf, make, part, set } from "./page.js";
import { muted, number } from "./table.js";

/** @typedef {{ today: number, month: number, days: Record<string, number> }} Usage */

const CHART_DAYS = 30;

/** @param {Usage[]} usages */
export function totalOf(usages) {
  /** @type {Usage} */
  const total = { today: 0, month: 0, days: {} };
  for (const { today, month, days } of usages) {
    total.today += today;
    total.month += month;
    for (const [day, count] of Object.entries(days)) total.days[day] = (total.days[day] ?? 0) + count;
  }
  return total;
}

/** @param {Usage} usage @param {number} tokens @param {number} users */
export function showFigures(usage, tokens, users) {
  const figures = { "Lookups today": usage.today, "This month": usage.month, Tokens: tokens, Users: users };
  part("figures").replaceChildren(...Object.entries(figures).map(([label, count]) => figure(label, count)));
  showChart(usage);
}

/** @param {string} label @param {number} count */
function figure(label, count) {
  const value = set(make("span", number(count)), { className: "figure" });
  return make("div", muted(label), value);
}

/** @param {Usage} usage */
function showChart(usage) {
  const first = Date.now() - (CHART_DAYS - 1) * DAY;
  const days = Array.from({ length: CHART_DAYS }, (_, i) => dayOf(first + i * DAY));
  const counts = days.map((day) => usage.days[day] ?? 0);
  const peak = Math.max(...counts);
  const caption = peak ? `Busiest day: ${number(peak)}` : "No lookups yet";
  part("chart").ariaLabel = `Lookups on each of the last ${CHART_DAYS} days. ${caption}.`;
  part("chart").replaceChildren(
    ...days.map((day, i) => {
      const bar = set(make("div"), { title: `${day}: ${number(counts[i])}` });
      bar.style.height = `${(100 * counts[i]) / (peak || 1)}%`;
      return bar;
    }),
  );
  part("chart-scale").replaceChildren(...[days[0], caption, "today"].map((text) => make("span", text)));
}
