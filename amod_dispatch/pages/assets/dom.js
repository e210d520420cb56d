// Builds elements. Strings only ever become text nodes, so users' ids cannot become markup.

export const byId = (id) => document.getElementById(id);

/** Makes an element from a tag and classes, as in "p.note". A plain object sets properties. */
export function el(name, ...parts) {
  const [tag, ...classes] = name.split(".");
  const node = document.createElement(tag);
  node.classList.add(...classes);
  for (const part of parts.flat()) {
    if (part?.constructor === Object) Object.assign(node, part);
    else if (part || part === 0) node.append(part);
  }
  return node;
}

export function painted(node, background) {
  node.style.background = background;
  return node;
}

export function card(title, caption, ...content) {
  return el("section.card", el("h2", title), el("p.muted", caption), ...content);
}

export function wide(node) {
  node.classList.add("wide");
  return node;
}

export function showTiles(tiles) {
  const tile = ([name, value, detail]) =>
    el("div", el("dt", name), el("dd.value", value), el("dd.muted", detail));
  byId("figures").replaceChildren(...tiles.map(tile));
}

export function showNotes(notes) {
  byId("notes").replaceChildren(...notes.map((note) => el("p.note", note)));
}

/** Runs a page's script, and says so on the page if it fails. */
export async function start(show) {
  const main = document.querySelector("main");
  try {
    await show();
  } catch (error) {
    main.prepend(el("p.note", `This page could not be drawn: ${error.message}`));
    throw error;
  } finally {
    main.ariaBusy = "false";
  }
}
