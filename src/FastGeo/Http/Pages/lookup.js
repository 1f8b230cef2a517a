import { builtOn, copies, find, make, onSubmit, part, set } from "./page.js";
import { ApiError, cancelAll, hasCode, request, urlOf } from "./request.js";

/** @typedef {import("./page.js").Database} Database */
/** @typedef {import("./request.js").Call} Call */
/**
 * @typedef {{ ip: string, city?: string, region?: string, country?: string, country_code?: string,
 *   latitude?: number, longitude?: number, lists?: string[], custom?: Record<string, string> }} Summary
 */

/** What each source asks to have said, by its database type or name. @type {[RegExp, string, string][]} */
const CREDITS = [
  [
    /geo-whois-asn/i,
    "Country data by ip-location-db, with registry data from the NRO (CC BY 4.0)",
    "https://www.nro.net",
  ],
  [/dbip|db-ip/i, "IP Geolocation by DB-IP", "https://db-ip.com/"],
  [/ip2location/i, "IP geolocation data by IP2Location", "https://www.ip2location.com"],
  [/ipinfo/i, "IP address data by IPinfo", "https://ipinfo.io"],
  [/iplocate/i, "IP address data by IPLocate", "https://www.iplocate.io"],
  [/^geoip|geolite/i, "Includes data created by MaxMind", "https://www.maxmind.com"],
];

const NO_RECORD = ["address_not_found", "address_reserved", "address_family"];

// The page and its shell line both name the languages, so that they get the same names.
const LANGUAGES = navigator.languages.join(",");

const address = find("address", HTMLInputElement);
const token = find("token", HTMLInputElement);

/** @param {Summary | undefined} summary */
function showSummary(summary) {
  part("hint").hidden = summary !== undefined;
  const names = [summary?.city, summary?.region, summary?.country].filter(Boolean);
  part("place").textContent = names.join(", ") || "Summary";
  const { custom = {}, ...usual } = summary ?? {};
  const own = Object.entries(custom).map(([name, value]) => [`custom.${name}`, value]);
  const rows = [...Object.entries(usual), ...own].map(([field, value]) =>
    make("div", make("dt", field), make("dd", Array.isArray(value) ? value.join(", ") : String(value))),
  );
  part("summary").replaceChildren(...rows);
  showOnMap(summary);
}

/** @param {Summary | undefined} summary */
function showOnMap(summary) {
  const { latitude, longitude, country, country_code: code } = summary ?? {};
  const isPlaced = latitude !== undefined && longitude !== undefined;
  const shading = find("country", SVGUseElement);
  if (code && !isPlaced) shading.setAttribute("href", `assets/world.svg#${code}`);
  else shading.removeAttribute("href");

  const marker = find("marker", SVGGElement);
  marker.toggleAttribute("hidden", !isPlaced);
  if (isPlaced) marker.setAttribute("transform", `translate(${10 * longitude} ${-10 * latitude})`);

  let caption = summary ? "The loaded data has no place for this address." : "No address yet.";
  if (code) caption = `Somewhere in ${country ?? code}. The loaded data has no coordinates for this address.`;
  if (isPlaced) caption = `Near ${latitude}, ${longitude}.`;
  part("position").textContent = caption;
}

/** @param {Database} database */
function credit(database) {
  const { name, database_type: type } = database;
  const isOwnData = type.startsWith("FastGeo");
  const source = isOwnData ? undefined : CREDITS.find(([pattern]) => pattern.test(`${type} ${name}`));
  const link = source ? [set(make("a", source[1]), { href: source[2] }), ". "] : [];
  return make("span", `${name}, built `, make("time", builtOn(database)), ". ", ...link);
}

/**
 * A record counts as a lookup, so it is fetched only when its card is opened.
 * @param {string} secret
 * @param {Database} database
 * @param {string} ip
 */
function recordCard(secret, database, ip) {
  const status = set(make("p"), { hidden: true });
  const record = set(make("pre"), { tabIndex: 0 });
  const title = make("summary", `Raw record in ${database.name}`);
  const card = set(make("details", title, status, record), { className: "card" });
  card.addEventListener("toggle", () => card.open && !record.textContent && request(status, secret, fetchRecord));
  return card;

  /** @param {Call} call */
  async function fetchRecord(call) {
    try {
      const answer = await call(`v1/databases/${encodeURIComponent(database.name)}/records/${ip}`);
      record.textContent = JSON.stringify(answer.record, null, 2);
    } catch (error) {
      if (!hasCode(error, ...NO_RECORD)) throw error;
      record.textContent = "This file has no record for the address.";
    }
  }
}

/** @param {string} ip @param {boolean} needsToken */
function showShellLine(ip, needsToken) {
  const header = needsToken ? '-H "X-API-Key: ${FASTGEO_TOKEN:?set it to your token}" ' : "";
  const url = urlOf(`v1/lookup/${ip}?lang=${LANGUAGES}`).href.replaceAll("'", "%27");
  part("curl").textContent = `curl ${header}'${url}'`;
  part("token-hint").hidden = !needsToken;
}

/** The error for an unknown caller lacks their address, so it is asked for. @param {Call} call @param {Error} error */
async function withOwnAddress(call, error) {
  const ip = await call("v1/lookup/me/ip", { expectsText: true });
  return new ApiError(`The server sees you as ${ip.trim()}. ${error.message}`);
}

/** @param {string} wanted An address, or "me". */
function lookUp(wanted) {
  const secret = token.value.trim();
  cancelAll();
  showSummary(undefined);
  part("details").hidden = true;
  if (wanted === "me") address.value = "";

  request(part("status"), secret, async (call) => {
    /** @type {Summary} */
    const summary = await call(`v1/lookup?ip=${encodeURIComponent(wanted)}&lang=${LANGUAGES}`).catch(async (error) => {
      throw wanted === "me" && hasCode(error, ...NO_RECORD) ? await withOwnAddress(call, error) : error;
    });
    showSummary(summary);
    if (wanted === "me" && !address.value) address.value = summary.ip;

    /** @type {Database[]} */
    const databases = await call("v1/databases");
    showShellLine(summary.ip, secret !== "");
    part("records").replaceChildren(...databases.map((database) => recordCard(secret, database, summary.ip)));
    part("credits").replaceChildren(...databases.map(credit));
    part("details").hidden = false;
  });
}

onSubmit("form", () => lookUp(address.value));
part("mine").addEventListener("click", () => lookUp("me"));
copies("copy", "curl");
