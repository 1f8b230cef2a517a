// The admin page's policies: their counts, their recent denials, and the trial of an address.
import { MAX_ROWS, showDenials, showPolicies } from "./admin-views.js";
import { call, find, make, part, say } from "./page.js";

/** @typedef {{ name: string, isReportOnly: boolean, allowed: number, denied: number }} Policy */

const choice = find("trial-policy", HTMLSelectElement);

/** @param {string} secret */
export async function loadPolicies(secret) {
  /** @type {[string[], string]} */
  const [names, metrics] = await Promise.all([call(secret, "v1/policies"), call(secret, "metrics")]);
  const policies = names.map((name) => ({
    name,
    isReportOnly: valueIn(metrics, `fastgeo_policy_report_only{policy="${name}"}`) === 1,
    allowed: valueIn(metrics, `fastgeo_policy_decisions_total{policy="${name}",verdict="allow"}`),
    denied: valueIn(metrics, `fastgeo_policy_decisions_total{policy="${name}",verdict="deny"}`),
  }));
  showPolicies(policies);
  part("policies-outdated").hidden = valueIn(metrics, "fastgeo_policies_outdated") === 0;

  const chosen = choice.value;
  choice.replaceChildren(...names.map((name) => make("option", name)));
  if (names.includes(chosen)) choice.value = chosen;
  part("trial").hidden = names.length === 0;
}

/** @param {string} secret */
export async function tryAddress(secret) {
  const policy = choice.value;
  const address = find("trial-address", HTMLInputElement).value.trim();
  try {
    const { ip, verdict, line, rule } = await call(secret, `v1/policies/${policy}/${encodeURIComponent(address)}`);
    await loadPolicies(secret);
    const verb = verdict === "allow" ? "allows" : "denies";
    say("trial-result", `${policy} ${verb} ${ip}, by line ${line} of the policy file: ${rule}`);
  } catch (error) {
    say("trial-result", error);
  }
}

/** Shows the latest denials, of the address in the search box if there is one. @param {string} secret */
export async function findDenials(secret) {
  const field = find("denial-address", HTMLInputElement);
  const address = field.value.trim();

  // One more than fits is asked for, to learn whether there are more.
  const path = `v1/denials?limit=${MAX_ROWS + 1}&ip=${encodeURIComponent(address)}`;
  const answer = await call(secret, path).catch((error) => error);
  if (address !== field.value.trim()) return;

  const hasFailed = answer instanceof Error;
  say("denial-error", hasFailed ? answer : undefined);
  if (hasFailed) part("denials").replaceChildren();
  else showDenials(answer, address);
}

/** @param {string} metrics @param {string} series */
function valueIn(metrics, series) {
  const start = `${series} `;
  const sample = metrics.split("\n").find((line) => line.startsWith(start));
  return Number(sample?.slice(start.length) ?? 0);
}
