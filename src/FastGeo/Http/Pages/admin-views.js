// Draws the admin page's tables, figures and chart.
import { builtOn, dayOf, make, part, set } from "./page.js";

/**
 * @typedef {{ today: number, month: number, days: Record<string, number> }} Usage
 * @typedef {{ id: string, user: string, name?: string, scopes: string[], expires?: string, expired: boolean,
 *   rate?: string, quota?: string, source: string, usage: Usage }} Token
 * @typedef {{ username: string, tokens: number, usage_month: number }} User
 * @typedef {{ name: string, networks: number, updated: string | null }} List
 * @typedef {{ time: string, ip?: string, policy: string, rule: string, country_code?: string, lists?: string[],
 *   report_only?: true }} Denial
 * @typedef {{ time: string, action: string, token_id?: string, user?: string, via?: string,
 *   by?: string, code?: string, count?: number, policies?: string[] }} AuditEvent
 */

export const MAX_ROWS = 100;
const CHART_DAYS = 30;
const MINUTE = 60_000;
const HOUR = 60 * MINUTE;
const DAY = 24 * HOUR;

/** @param {number} count */
const number = (count) => count.toLocaleString("en");

/** @param {string} time */
const timeOf = (time) => time.slice(0, 19).replace("T", " ");

/** @param {number[]} counts */
const sum = (counts) => counts.reduce((total, count) => total + count, 0);

/** @param {string} text */
const muted = (text) => set(make("p", text), { className: "muted" });

/**
 * @template T
 * @param {string} id
 * @param {T[]} rows
 * @param {string} whenEmpty
 * @param {Record<string, (row: T) => Node | string>} columns
 */
function table(id, rows, whenEmpty, columns) {
  const cells = (/** @type {T} */ row) =>
    Object.entries(columns).map(([label, value]) => {
      const cell = make("td", value(row));
      cell.dataset.label = label;
      return cell;
    });
  const titles = Object.keys(columns).map((label) => make("th", label));
  const head = make("thead", make("tr", ...titles));
  const body = make("tbody", ...rows.slice(0, MAX_ROWS).map((row) => make("tr", ...cells(row))));
  const empty = set(make("p", whenEmpty), { className: "empty" });
  part(id).replaceChildren(rows.length ? make("table", head, body) : empty);
  if (rows.length > MAX_ROWS)
    part(id).append(muted(`The first ${MAX_ROWS} of ${number(rows.length)}. Search to narrow them.`));
}

/** @param {string} verb @param {string} object @param {boolean} isPossible @param {() => void} act */
function action(verb, object, isPossible, act) {
  const button = set(make("button", verb), {
    className: "danger",
    ariaLabel: `${verb} ${object}`,
    disabled: !isPossible,
  });
  button.addEventListener("click", act);
  return button;
}

/** @param {Token[]} tokens @param {boolean} canEdit @param {(token: Token) => void} revoke */
export function showTokens(tokens, canEdit, revoke) {
  table("tokens", tokens, "No token matches.", {
    Id: (token) => make("code", token.id),
    User: (token) => token.user,
    Name: (token) => token.name ?? "–",
    Scopes: (token) => token.scopes.join(", "),
    Expires: (token) => (token.expired ? "expired" : (token.expires?.slice(0, 10) ?? "never")),
    Limits: (token) => [token.rate, token.quota].filter(Boolean).join(", ") || "–",
    Today: (token) => number(token.usage.today),
    Month: (token) => number(token.usage.month),
    "": (token) => action("Revoke", token.id, canEdit && token.source !== "environment", () => revoke(token)),
  });
}

/** @param {User[]} users @param {boolean} canEdit @param {(user: User) => void} remove */
export function showUsers(users, canEdit, remove) {
  table("users", users, "No user matches.", {
    User: (user) => user.username,
    Tokens: (user) => number(user.tokens),
    Month: (user) => number(user.usage_month),
    "": (user) => action("Remove", user.username, canEdit, () => remove(user)),
  });
}

/** @param {import("./page.js").Database[]} databases */
export function showDatabases(databases) {
  table("databases", databases, "No database is loaded.", {
    Name: (database) => database.name,
    Built: builtOn,
    Age: (database) => {
      const days = Math.floor((Date.now() - database.build_epoch * 1000) / DAY);
      return `${number(Math.max(0, days))} days`;
    },
  });
}

/** @param {List[]} lists */
export function showLists(lists) {
  table("lists", lists, "No list is loaded. --list names them.", {
    Name: (list) => list.name,
    Networks: (list) => number(list.networks),
    Age: (list) => (list.updated ? ageOf(list.updated) : "not downloaded"),
  });
}

/** @param {string} time */
function ageOf(time) {
  const age = Math.max(0, Date.now() - Date.parse(time));
  if (age >= 2 * DAY) return `${number(Math.floor(age / DAY))} days`;
  return age >= 2 * HOUR ? `${Math.floor(age / HOUR)} hours` : `${Math.floor(age / MINUTE)} min`;
}

/** @param {import("./admin-policies.js").Policy[]} policies */
export function showPolicies(policies) {
  table("policies", policies, "No policy is loaded. --policies names their file.", {
    Name: (policy) => policy.name,
    Mode: (policy) => (policy.isReportOnly ? "report-only" : "enforcing"),
    Allowed: (policy) => number(policy.allowed),
    Denied: (policy) => number(policy.denied),
  });
}

/** @param {Denial[]} denials @param {string} address */
export function showDenials(denials, address) {
  const whenEmpty = `${address ? "This address is not among the" : "There are no"} recent denials on this server.`;
  table("denials", denials.slice(0, MAX_ROWS), whenEmpty, {
    "Time (UTC)": (denial) => timeOf(denial.time),
    IP: (denial) => denial.ip ?? "unknown",
    Country: (denial) => denial.country_code ?? "–",
    Lists: (denial) => denial.lists?.join(", ") ?? "–",
    Policy: (denial) => (denial.report_only ? `${denial.policy} (report-only, let in)` : denial.policy),
    Rule: (denial) => make("code", denial.rule),
  });
  if (denials.length > MAX_ROWS) part("denials").append(muted(`Only the latest ${MAX_ROWS} are shown.`));
}

/** @param {AuditEvent[]} events */
export function showAudit(events) {
  table("audit", events, "Nothing has been recorded yet.", {
    "Time (UTC)": (event) => timeOf(event.time),
    What: (event) => {
      const what = event.code ? `${number(event.count ?? 0)} refused: ${event.code}` : event.action;
      return what.replaceAll("_", " ") + (event.policies ? `: ${event.policies.join(", ")}` : "");
    },
    Token: (event) => make("code", event.token_id ?? "–"),
    User: (event) => event.user ?? "–",
    By: (event) => (event.by ? `${event.by} (${event.via})` : (event.via ?? "–")),
  });
}

/** @param {Token[]} tokens */
export function showUsage(tokens) {
  const figures = {
    "Lookups today": sum(tokens.map((token) => token.usage.today)),
    "This month": sum(tokens.map((token) => token.usage.month)),
    Tokens: tokens.length,
    Users: new Set(tokens.map((token) => token.user)).size,
  };
  part("figures").replaceChildren(...Object.entries(figures).map(([label, count]) => figure(label, count)));
  showChart(tokens);
}

/** @param {string} label @param {number} count */
function figure(label, count) {
  const value = set(make("span", number(count)), { className: "figure" });
  return make("div", muted(label), value);
}

/** @param {Token[]} tokens */
function showChart(tokens) {
  const first = Date.now() - (CHART_DAYS - 1) * DAY;
  const days = Array.from({ length: CHART_DAYS }, (_, i) => dayOf(first + i * DAY));
  const counts = days.map((day) => sum(tokens.map((token) => token.usage.days[day] ?? 0)));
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
