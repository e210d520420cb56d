// The parts of the panel beside the map.
import { byId, el } from "./dom.js";

/** A list of buttons under a heading. They are reused as rows change, to keep the focus. */
export class PickList {
  #heading = el("h3");
  #list = el("ul.picks");
  #empty = el("p.muted");

  constructor(holder) {
    holder.append(this.#heading, this.#list, this.#empty);
  }

  /** Each row is { name, value, detail, onPick }. */
  show(heading, rows, ifEmpty = "") {
    this.#heading.textContent = heading;
    this.#empty.textContent = rows.length ? "" : ifEmpty;
    const items = this.#list.children;
    while (items.length > rows.length) this.#list.lastChild.remove();
    while (items.length < rows.length) {
      this.#list.append(el("li", el("button", el("span"), el("span.value"), el("small"))));
    }
    rows.forEach(({ name, value, detail, onPick }, i) => {
      const button = Object.assign(items[i].firstChild, { onclick: onPick });
      [name, value, detail].forEach((text, j) => (button.children[j].textContent = text ?? ""));
    });
  }
}

export function showStory(rideId, content, onClose) {
  const close = el("button", "×", { ariaLabel: "Close this ride", onclick: onClose });
  const heading = el("div.heading", el("h2", `Ride ${rideId}`), close);
  byId("story").replaceChildren(el("article.story", heading, content));
  byId("story").parentElement.scrollTop = 0;
}

/** The search box. It calls `pick` with a ride's id, or with nothing to deselect the ride. */
export function listenForSearch(pick) {
  byId("find").onsubmit = (event) => {
    event.preventDefault();
    pick(byId("ride-id").value.trim() || undefined);
  };
  document.addEventListener("keydown", (event) => event.key === "Escape" && pick());
}
