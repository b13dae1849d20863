// The files as tiles, each with the area of its lines and the colour of its worst verdict.

import { link } from "./address.js";
import { results, VERDICTS } from "./data.js";
import { counted, element, SIGNS } from "./elements.js";

/** @typedef {{ name: string, size: number, tally: Tally | undefined }} Tile */
/** @typedef {[left: number, top: number, width: number, height: number]} Box In percent of the map. */

/** About how much wider the map is than high. Tiles are kept a little wide too, for their names. */
const STRETCH = 2.5;

/** @param {Tile[]} tiles */
function sizeOf(tiles) {
  return tiles.reduce((sum, tile) => sum + tile.size, 0);
}

/** @param {Tile} tile @param {Box} box */
function tileIn({ name, size, tally }, [left, top, width, height]) {
  const present = VERDICTS.filter((verdict) => tally?.[verdict]);
  const worst = present[0] ?? "unreachable";
  const title = [`${name}: ${counted(size, "line")}`, ...present.map((verdict) => `${verdict} ${tally?.[verdict]}`)];
  const style = `left: ${left}%; top: ${top}%; width: ${width}%; height: ${height}%`;
  const attributes = { class: worst, href: link({ file: name }), title: title.join(", "), style };
  return element("a", attributes, `${SIGNS[worst]} ${name.split("/").pop()}`);
}

/** Cuts the box across its longer side, into halves of about one size. @param {Tile[]} tiles @param {Box} box @returns {HTMLElement[]} */
function laidOut(tiles, box) {
  if (tiles.length < 2) return tiles.map((tile) => tileIn(tile, box));
  const [whole, [left, top, width, height]] = [sizeOf(tiles), box];
  let [count, size] = [1, tiles[0].size];
  for (; count < tiles.length - 1 && 2 * size + tiles[count].size <= whole; count += 1) size += tiles[count].size;
  const [across, down] = [(width * size) / whole, (height * size) / whole];
  const [first, second] = [tiles.slice(0, count), tiles.slice(count)];
  if (width * STRETCH > height) {
    return [
      ...laidOut(first, [left, top, across, height]),
      ...laidOut(second, [left + across, top, width - across, height]),
    ];
  }
  return [...laidOut(first, [left, top, width, down]), ...laidOut(second, [left, top + down, width, height - down])];
}

/** @param {Map<string, Tally>} byFile */
export function fileMap(byFile) {
  const tiles = results.files.map(({ name, lines, settled }) => ({
    name,
    // With no source, the last line that has a check tells the size.
    size: lines?.length || settled.at(-1)?.[0] || 1,
    tally: byFile.get(name),
  }));
  tiles.sort((first, second) => second.size - first.size);
  return element("div", { id: "map" }, laidOut(tiles, [0, 0, 100, 100]));
}
