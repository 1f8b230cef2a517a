import { builtOn, call, copies, find, make, onSubmit, part, say, set } from "./page.js";

/** @typedef {import("./page.js").Database} Database */
/**
 * @typedef {{ ip: string, city?: string, region?: string, country?: string, country_code?: string,
 *   latitude?: number, longitude?: number, lists?: string[], custom?: Record<string, string> }} Summary
 */

/** What each source asks to have said, by its name or database type. @type {[RegExp, string, string][]} */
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
  [/geolite|geoip/i, "Includes data created by MaxMind", "https://www.maxmind.com"],
];

const address = find("address", HTMLInputElement);
const token = find("token", HTMLInputElement);

// An answer that arrives after a newer question was asked is dropped.
let latest = 0;

/** @param {Summary | undefined} summary */
function showSummary(summary) {
  part("hint").hidden = summary !== undefined;
  const names = [summary?.city, summary?.region, summary?.country].filter(Boolean);
  part("place").textContent = names.join(", ") || "Summary";
  const { custom = {}, ...usual } = summary ?? {};
  const own = Object.entries(custom).map(([name, value]) => [`custom.${name}`, value]);
  const rows = [...Object.entries(usual), ...own].flatMap(([field, value]) => [
    make("dt", field),
    make("dd", Array.isArray(value) ? value.join(", ") : String(value)),
  ]);
  part("summary").replaceChildren(...rows);
  showOnMap(summary);
}

/** @param {Summary | undefined} summary */
function showOnMap(summary) {
  const { latitude, longitude, country, country_code: code } = summary ?? {};
  const shading = find("country", SVGUseElement);
  if (code) shading.setAttribute("href", `assets/world.svg#${code}`);
  else shading.removeAttribute("href");

  const marker = find("marker", SVGGElement);
  const isPlaced = latitude !== undefined && longitude !== undefined;
  marker.toggleAttribute("hidden", !isPlaced);
  if (isPlaced) marker.setAttribute("transform", `translate(${10 * longitude} ${-10 * latitude})`);

  let caption = summary ? "The loaded data has no place for this address." : "No address yet.";
  if (code) caption = `Somewhere in ${country}. The loaded data has no coordinates for this address.`;
  if (isPlaced) caption = `Near ${latitude}, ${longitude}.`;
  part("position").textContent = caption;
}

/** @param {Database} database */
function credit(database) {
  const source = CREDITS.find(([pattern]) => pattern.test(`${database.name} ${database.database_type}`));
  const link = source ? [set(make("a", source[1]), { href: source[2] }), ". "] : [];
  return make("span", `${database.name}, built ${builtOn(database)}. `, ...link);
}

/** @param {string} secret @param {Database} database @param {string} ip */
async function recordCard(secret, database, ip) {
  const text = await call(secret, `v1/databases/${encodeURIComponent(database.name)}/records/${ip}`).then(
    (answer) => JSON.stringify(answer.record, null, 2),
    (error) => error.message,
  );
  const title = make("h2", `Raw record in ${database.name}`);
  const record = set(make("pre", text), { tabIndex: 0 });
  return set(make("section", title, record), { className: "card stack" });
}

/** @param {string} wanted */
async function lookUp(wanted) {
  const turn = ++latest;
  const secret = token.value.trim();
  try {
    /** @type {[Summary, Database[]]} */
    const [summary, databases] = await Promise.all([
      call(secret, `v1/lookup?ip=${encodeURIComponent(wanted)}`),
      call(secret, "v1/databases"),
    ]);
    const records = await Promise.all(databases.map((database) => recordCard(secret, database, summary.ip)));
    if (turn !== latest) return;

    say("error");
    showSummary(summary);
    address.value = summary.ip;
    const header = secret ? '-H "Authorization: Bearer $FASTGEO_TOKEN" ' : "";
    const url = new URL(`v1/lookup/${summary.ip}`, location.href);
    part("curl").textContent = `curl ${header}${url}`;
    part("records").replaceChildren(...records);
    part("credits").replaceChildren(...databases.map(credit));
    part("details").hidden = false;
  } catch (error) {
    if (turn !== latest) return;
    say("error", error);
    showSummary(undefined);
    part("details").hidden = true;
  }
}

onSubmit("form", () => lookUp(address.value));
part("mine").addEventListener("click", () => lookUp("me"));
copies("copy", "curl");
