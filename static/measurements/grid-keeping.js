// Keeps unsaved rows in the browser. Each tab writes an item of its own, so none overwrites another's.
import { newKey } from "./grid-rows.js";

export class Keeper {
  failed = false;

  constructor(user, address) {
    this.prefix = `emclab-grid:${user}:${address}:`;
    this.itemName = this.prefix + newKey();
  }

  // Takes over the drafts that earlier pages left. Their items go only once this tab's own holds the rows.
  adopt(rows, say) {
    try {
      const otherItems = Object.keys(localStorage).filter(
        (name) => name.startsWith(this.prefix) && name !== this.itemName,
      );
      const keptRows = otherItems.flatMap((name) => JSON.parse(localStorage.getItem(name)));
      rows.restore(keptRows, say);
      this.keep(rows);
      if (this.failed) return;
      for (const name of otherItems) localStorage.removeItem(name);
    } catch {
      this.failed = true;
    }
  }

  keep(rows) {
    const drafts = rows.drafts.map(({ key, draft }) => ({ key, draft }));
    try {
      if (drafts.length) {
        localStorage.setItem(this.itemName, JSON.stringify(drafts));
      } else {
        localStorage.removeItem(this.itemName);
      }
      this.failed = false;
    } catch {
      this.failed = true;
    }
  }
}
