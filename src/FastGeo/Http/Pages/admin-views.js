// The columns of the admin page's tables.
import { builtOn, DAY, HOUR, make, MINUTE, set } from "./page.js";
import { MAX_ROWS, number, table, words } from "./table.js";

/**
 * @typedef {{ id: string, user: string, name?: string, scopes: string[], expires?: string, expired: boolean,
 *   created?: string, rate?: string, quota?: string, source: string, usage: import("./admin-usage.js").Usage }} Token
 * @typedef {{ username: string, tokens: number, usage_month: number }} User
 * @typedef {{ name: string, networks: number, updated: string | null }} List
 * @typedef {{ time: string, ip?: string, policy: string, rule: string, country_code?: string, lists?: string[],
 *   report_only?: true }} Denial
 * @typedef {{ time: string, action: string, token_id?: string, user?: string, via?: string,
 *   by?: string, code?: string, count?: number, policies?: string[] }} AuditEvent
 */

const LATEST_ONLY = `Only the latest ${MAX_ROWS} are shown.`;

/** @param {string} time */
const timeOf = (time) => time.slice(0, 19).replace("T", " ");

/** @param {Token} token */
export const expiryOf = ({ expires }) => (expires ? `${timeOf(expires)} UTC` : "never");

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
  const cut = `The newest ${MAX_ROWS} of ${number(tokens.length)}. Search to narrow them.`;
  table(
    "tokens",
    tokens,
    { empty: "No token matches.", cut },
    {
      Id: (token) => make("code", token.id),
      User: (token) => words(token.user),
      Name: (token) => words(token.name ?? "–"),
      Scopes: (token) => words(token.scopes.join(", ")),
      Expires: (token) => words(token.expired ? "expired" : expiryOf(token)),
      Limits: (token) => words([token.rate, token.quota].filter(Boolean).join(", ") || "–"),
      Today: (token) => number(token.usage.today),
      Month: (token) => number(token.usage.month),
      "": (token) => action("Revoke", token.id, canEdit && token.source !== "environment", () => revoke(token)),
    },
  );
}

/** @param {User[]} users @param {boolean} canEdit @param {(user: User) => void} remove */
export function showUsers(users, canEdit, remove) {
  table(
    "users",
    users,
    { empty: "No user matches." },
    {
      User: (user) => words(user.username),
      Tokens: (user) => number(user.tokens),
      Month: (user) => number(user.usage_month),
      "": (user) => action("Remove", user.username, canEdit, () => remove(user)),
    },
  );
}

/** @param {import("./page.js").Database[]} databases */
export function showDatabases(databases) {
  table(
    "databases",
    databases,
    { empty: "No database is loaded." },
    {
      Name: (database) => words(database.name),
      Built: builtOn,
      Age: (database) => {
        const days = Math.floor((Date.now() - database.build_epoch * 1000) / DAY);
        return `${number(Math.max(0, days))} days`;
      },
    },
  );
}

/** @param {List[]} lists */
export function showLists(lists) {
  table(
    "lists",
    lists,
    { empty: "No list is loaded. --list names them." },
    {
      Name: (list) => words(list.name),
      Networks: (list) => number(list.networks),
      Age: (list) => (list.updated ? ageOf(list.updated) : "not downloaded"),
    },
  );
}

/** @param {string} time */
function ageOf(time) {
  const age = Math.max(0, Date.now() - Date.parse(time));
  if (age >= 2 * DAY) return `${number(Math.floor(age / DAY))} days`;
  return age >= 2 * HOUR ? `${Math.floor(age / HOUR)} hours` : `${Math.floor(age / MINUTE)} min`;
}

/** @param {import("./admin-policies.js").Policy[]} policies */
export function showPolicies(policies) {
  table(
    "policies",
    policies,
    { empty: "No policy is loaded. --policies names their file." },
    {
      Name: ({ name }) => words(name),
      Mode: ({ metrics }) => metrics?.mode ?? "unknown",
      Allowed: ({ metrics }) => (metrics ? number(metrics.allowed) : "unknown"),
      Denied: ({ metrics }) => (metrics ? number(metrics.denied) : "unknown"),
    },
  );
}

/** @param {Denial[]} denials @param {string} address */
export function showDenials(denials, address) {
  const empty = `${address ? "This address is not among the" : "There are no"} recent denials on this server.`;
  table(
    "denials",
    denials,
    { empty, cut: LATEST_ONLY },
    {
      "Time (UTC)": (denial) => timeOf(denial.time),
      IP: (denial) => denial.ip ?? "unknown",
      Country: (denial) => denial.country_code ?? "–",
      Lists: (denial) => words(denial.lists?.join(", ") ?? "–"),
      Policy: (denial) => words(denial.report_only ? `${denial.policy} (report-only, let in)` : denial.policy),
      Rule: (denial) => words(make("code", denial.rule)),
    },
  );
}

/** @param {AuditEvent[]} events */
export function showAudit(events) {
  const cut = `${LATEST_ONLY} All are in audit.jsonl, in the server's data folder.`;
  table(
    "audit",
    events,
    { empty: "Nothing has been recorded yet.", cut },
    {
      "Time (UTC)": (event) => timeOf(event.time),
      What: (event) => {
        const what = event.code ? `${number(event.count ?? 0)} refused: ${event.code}` : event.action;
        return words(what.replaceAll("_", " ") + (event.policies ? `: ${event.policies.join(", ")}` : ""));
      },
      Token: (event) => make("code", event.token_id ?? "–"),
      User: (event) => words(event.user ?? "–"),
      By: (event) => words(event.by ? `${event.by} (${event.via})` : (event.via ?? "–")),
    },
  );
}
