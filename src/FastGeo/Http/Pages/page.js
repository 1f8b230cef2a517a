// What both pages share: finding and making elements, and showing messages.

/**
 * @template {Element} T
 * @param {string} id
 * @param {new () => T} type
 * @returns {T}
 */
export function find(id, type) {
  const found = document.getElementById(id);
  if (!(found instanceof type)) throw new Error(`#${id} is missing`);
  return found;
}

/** @param {string} id */
export const part = (id) => find(id, HTMLElement);

/**
 * Makes an element. Strings go in as text, never as markup.
 * @template {keyof HTMLElementTagNameMap} K
 * @param {K} tag
 * @param {...(Node | string)} children
 */
export function make(tag, ...children) {
  const element = document.createElement(tag);
  element.append(...children);
  return element;
}

/**
 * Sets an element's properties, and returns it.
 * @template {HTMLElement} T
 * @param {T} element
 * @param {Partial<T>} properties
 * @returns {T}
 */
export const set = (element, properties) => Object.assign(element, properties);

/**
 * Shows a message, or hides its place if there is none. An error is scrolled into view.
 * @param {HTMLElement} place
 * @param {string} [message]
 * @param {"notice" | "error" | "allow" | "deny"} [kind]
 */
export function say(place, message = "", kind = "notice") {
  const role = kind === "error" ? "alert" : "status";
  set(place, { textContent: message, hidden: !message, className: `message ${kind}`, role });
  if (kind === "error") place.scrollIntoView({ block: "nearest" });
}

/**
 * Makes a button copy an element's text. Without a clipboard, as over plain HTTP, it selects the text.
 * @param {string} buttonId
 * @param {string} sourceId
 */
export function copies(buttonId, sourceId) {
  const button = part(buttonId);
  button.addEventListener("click", async () => {
    try {
      await navigator.clipboard.writeText(part(sourceId).textContent ?? "");
      button.textContent = "Copied";
    } catch {
      getSelection()?.selectAllChildren(part(sourceId));
      button.textContent = "Press Ctrl+C";
    }
    setTimeout(() => (button.textContent = "Copy"), 2000);
  });
}

/** Handles a form without leaving the page. @param {string} id @param {() => unknown} handle */
export function onSubmit(id, handle) {
  part(id).addEventListener("submit", (event) => {
    event.preventDefault();
    handle();
  });
}

/** @typedef {{ name: string, database_type: string, build_epoch: number }} Database */

export const MINUTE = 60_000;
export const HOUR = 60 * MINUTE;
export const DAY = 24 * HOUR;

// A Date cannot be much later than this many milliseconds.
const LATEST = 8e15;

/** @param {number} milliseconds */
export const dayOf = (milliseconds) => new Date(Math.min(milliseconds, LATEST)).toISOString().slice(0, 10);

/** @param {Database} database */
export const builtOn = (database) => dayOf(database.build_epoch * 1000);
