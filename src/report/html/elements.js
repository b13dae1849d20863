// Builds elements. A string only ever becomes a text node or the value of an attribute.

import { link } from "./address.js";
import { filesByName } from "./data.js";

/** @type {Record<Mark, string>} So that no verdict is told by colour alone. */
export const SIGNS = { error: "✖", warning: "▲", hidden: "◇", proved: "✓", unreachable: "–", partial: "◐" };

/** Characters that would reorder or hide the text around them. */
const DISRUPTIVE = /[^\P{Cc}\t]|[\p{Bidi_Control}\u2028\u2029]/gu;

/** @param {string} text */
function visible(text) {
  return text.replace(DISRUPTIVE, (sign) => `<U+${sign.charCodeAt(0).toString(16).toUpperCase().padStart(4, "0")}>`);
}

/** @param {string} tag @param {Record<string, string>} attributes @param {(Content | Content[])[]} children */
export function element(tag, attributes, ...children) {
  const made = document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, value);
  for (const child of children.flat()) {
    if (child) made.append(typeof child === "string" ? visible(child) : child);
  }
  return made;
}

/** @param {string} id */
export function byId(id) {
  return /** @type {HTMLInputElement} */ (document.getElementById(id));
}

/** A message, with what stands in backquotes as code. @param {string} text */
export function prose(text) {
  return text.split("`").map((part, index) => (index % 2 ? element("code", {}, part) : part));
}

/** @param {Place} place */
export function placeText(place) {
  return place.line ? `${place.file}:${place.line}` : place.file;
}

/** @param {Place} place */
export function placeLink(place) {
  const attributes = { class: "place", href: link({ file: place.file, line: String(place.line) }) };
  return filesByName.has(place.file) ? element("a", attributes, placeText(place)) : placeText(place);
}

/** @param {Verdict} verdict @param {string} text */
export function badge(verdict, text = verdict) {
  return element("span", { class: `badge ${verdict}` }, `${SIGNS[verdict]} ${text}`);
}

/** Its severity, whether it is hidden or not. @param {Finding} finding */
export function signOf({ status }) {
  return element("span", { class: `sign ${status}`, title: status }, SIGNS[status]);
}

/** @param {number} count @param {string} noun */
export function counted(count, noun) {
  return `${count} ${noun}${count === 1 ? "" : "s"}`;
}
