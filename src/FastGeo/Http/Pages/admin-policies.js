// The admin page's policies: their counts, their recent denials, and the trial of an address.
import { showDenials, showPolicies } from "./admin-views.js";
import { find, make, part, say } from "./page.js";
import { ApiError, request } from "./request.js";
import { MAX_ROWS } from "./table.js";

/** @typedef {{ name: string, metrics?: { mode: string, allowed: number, denied: number } }} Policy */

const choice = find("trial-policy", HTMLSelectElement);

/** @param {string} secret */
export function loadPolicies(secret) {
  request(part("policies-status"), secret, async (call) => {
    /** @type {string[]} */
    const names = await call("v1/policies");
    const chosen = choice.value;
    choice.replaceChildren(...names.map((name) => make("option", name)));
    if (names.includes(chosen)) choice.value = chosen;
    part("trial").hidden = names.length === 0;
    if (names.length === 0) return showPolicies([]);

    // Many proxies keep /metrics to themselves. The rest of the page works without it.
    const metrics = await call("metrics", { expectsText: true }).catch((error) => {
      if (error instanceof ApiError) return undefined;
      throw error;
    });
    showPolicies(names.map((name) => ({ name, metrics: metrics && metricsOf(name, metrics) })));
    part("no-metrics").hidden = metrics !== undefined;
    part("policies-outdated").hidden = valueIn(metrics ?? "", "fastgeo_policies_outdated") === 0;
  });
}

/** @param {string} secret */
export function tryAddress(secret) {
  const policy = choice.value;
  const address = find("trial-address", HTMLInputElement).value.trim();
  say(part("verdict"));
  request(part("trial-status"), secret, async (call) => {
    const { ip, verdict, line, rule } = await call(`v1/policies/${policy}/${encodeURIComponent(address)}`);
    const verb = verdict === "allow" ? "allows" : "denies";
    say(part("verdict"), `${policy} ${verb} ${ip}, by line ${line} of the policy file: ${rule}`, verdict);
    loadPolicies(secret);
  });
}

/** Shows the latest denials, of the address in the search box if there is one. @param {string} secret */
export function findDenials(secret) {
  const address = find("denial-address", HTMLInputElement).value.trim();
  part("denials").replaceChildren();
  request(part("denial-status"), secret, async (call) => {
    // One more than fits is asked for, to learn whether there are more.
    const denials = await call(`v1/denials?limit=${MAX_ROWS + 1}&ip=${encodeURIComponent(address)}`);
    showDenials(denials, address);
  });
}

/** @param {string} policy @param {string} metrics */
function metricsOf(policy, metrics) {
  const isReportOnly = valueIn(metrics, `fastgeo_policy_report_only{policy="${policy}"}`) === 1;
  return {
    mode: isReportOnly ? "report-only" : "enforcing",
    allowed: valueIn(metrics, `fastgeo_policy_decisions_total{policy="${policy}",verdict="allow"}`),
    denied: valueIn(metrics, `fastgeo_policy_decisions_total{policy="${policy}",verdict="deny"}`),
  };
}

/** @param {string} metrics @param {string} series */
function valueIn(metrics, series) {
  const start = `${series} `;
  const sample = metrics.split("\n").find((line) => line.startsWith(start));
  return Number(sample?.slice(start.length) ?? 0);
}
