// The admin page: signing in, loading, and searching the tokens.
import { askToDelete, askToCreate } from "./admin-dialogs.js";
import { findDenials, loadPolicies, tryAddress } from "./admin-policies.js";
import { showFigures, totalOf } from "./admin-usage.js";
import { showAudit, showDatabases, showLists, showTokens, showUsers } from "./admin-views.js";
import { find, onSubmit, part, say } from "./page.js";
import { cancelAll, hasCode, request } from "./request.js";
import { MAX_ROWS } from "./table.js";
import { idOf } from "./token-id.js";

/** @typedef {import("./admin-views.js").Token} Token */
/** @typedef {import("./admin-views.js").User} User */
/** @typedef {import("./admin-usage.js").Usage} Usage */
/** @typedef {{ secret: string, me: Token & { can_create_tokens: boolean }, tokens: Token[], users: User[], usage: Usage }} Session */

const search = find("search", HTMLInputElement);
const tokenField = find("admin-token", HTMLInputElement);

/** @type {Session | undefined} */
let session;

function signOut() {
  cancelAll();
  session = undefined;
  search.value = "";
  for (const view of document.querySelectorAll(".view")) view.replaceChildren();
  for (const form of part("console").querySelectorAll("form")) form.reset();
  part("chart").ariaLabel = null;
  say(part("verdict"));
  part("console").hidden = true;
  part("sign-in").hidden = false;
  tokenField.focus();
}

/** @param {string} secret */
function load(secret) {
  return request(part(session ? "status" : "sign-in-status"), secret, async (call) => {
    const paths = ["tokens", "users", "usage", "databases", "lists", `audit?limit=${MAX_ROWS + 1}`];
    const answers = Promise.all([call("user/me"), ...paths.map((path) => call(`v1/${path}`))]);
    const [me, tokens, users, usage, databases, lists, audit] = await answers.catch(signOutIfRefused);

    const isNew = !session;
    session = { secret, me, tokens: newestFirst(tokens), users, usage };
    part("who").textContent = `Signed in as ${me.user}`;
    part("read-only").hidden = me.can_create_tokens;
    find("new", HTMLButtonElement).disabled = !me.can_create_tokens;
    tokenField.value = "";
    part("sign-in").hidden = true;
    part("console").hidden = false;
    showDatabases(databases);
    showLists(lists);
    showAudit(audit);
    showMatches();
    loadPolicies(secret);
    findDenials(secret);
    if (isNew) search.focus();
  });
}

/** @param {Error} error @returns {never} */
function signOutIfRefused(error) {
  if (session && hasCode(error, "unauthorized", "forbidden")) {
    signOut();
    say(part("sign-in-status"), error.message, "error");
  }
  throw error;
}

function refresh() {
  if (session) load(session.secret);
}

/** @param {Token[]} tokens */
const newestFirst = (tokens) => tokens.reverse().sort((a, b) => (b.created ?? "").localeCompare(a.created ?? ""));

function showMatches() {
  if (!session) return;
  const { me, tokens, users, usage } = session;
  const wanted = search.value.trim();
  const pastedId = idOf(wanted);
  const matches = tokens.filter((token) => token.id === pastedId || mentions(token, wanted));
  const ownerNames = new Set(matches.map((token) => token.user));
  const owners = users.filter((user) => ownerNames.has(user.username));

  part("usage-scope").textContent = wanted
    ? "Only the tokens that match the search."
    : "Lookups include those of tokens that have been revoked.";
  showFigures(wanted ? totalOf(matches.map((token) => token.usage)) : usage, matches.length, owners.length);
  showTokens(matches, me.can_create_tokens, askToRevoke);
  showUsers(owners, me.can_create_tokens, askToRemove);
}

/** @param {Token} token @param {string} wanted */
function mentions(token, wanted) {
  const texts = [token.id, token.user, token.name ?? "", ...token.scopes];
  return texts.some((text) => text.toLowerCase().includes(wanted.toLowerCase()));
}

/** @param {boolean} isOwn */
const warning = (isOwn) => (isOwn ? " You are signed in with it, and will be signed out." : "");

/** @param {Token} token */
function askToRevoke(token) {
  if (!session) return;
  const question = `Revoke token ${token.id} of ${token.user}? It stops working at once.`;
  askToDelete(session.secret, question + warning(token.id === session.me.id), `v1/tokens/${token.id}`, showChange);
}

/** @param {User} user */
function askToRemove({ username, tokens }) {
  if (!session) return;
  const question = `Remove ${username}, and revoke ${tokens} token(s)?${warning(username === session.me.user)}`;
  askToDelete(session.secret, question, `v1/users/${encodeURIComponent(username)}`, showChange);
}

function showChange() {
  // The button that had the focus is about to be drawn again.
  search.focus({ preventScroll: true });
  refresh();
}

function showNewToken() {
  search.value = "";
  refresh();
}

onSubmit("sign-in", async () => {
  // Signing in moves the focus, which must not happen in the middle of typing a secret.
  tokenField.readOnly = true;
  await load(tokenField.value.trim());
  tokenField.readOnly = false;
});
onSubmit("trial", () => session && tryAddress(session.secret));
onSubmit("denial-search", () => session && findDenials(session.secret));
search.addEventListener("input", showMatches);
part("new").addEventListener("click", () => session && askToCreate(session.secret, showNewToken));
part("refresh").addEventListener("click", refresh);
part("sign-out").addEventListener("click", signOut);
