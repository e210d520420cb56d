// A binary heap that gives back the item with the least key first.

export class Heap {
  #entries = [];

  get leastKey() {
    return this.#entries.length ? this.#entries[0].key : Infinity;
  }

  push(key, item) {
    const entries = this.#entries;
    let slot = entries.length;
    while (slot && entries[(slot - 1) >> 1].key > key) {
      entries[slot] = entries[(slot - 1) >> 1];
      slot = (slot - 1) >> 1;
    }
    entries[slot] = { key, item };
  }

  pop() {
    const entries = this.#entries;
    const { item } = entries[0];
    const last = entries.pop();
    let slot = 0;
    for (let child = 1; child < entries.length; child = 2 * slot + 1) {
      if (child + 1 < entries.length && entries[child + 1].key < entries[child].key) child++;
      if (entries[child].key >= last.key) break;
      entries[slot] = entries[child];
      slot = child;
    }
    if (entries.length) entries[slot] = last;
    return item;
  }
}
