// Keeps unsaved rows in the browser. Each tab writes an item of its own, so none overwrites another's.
import { newKey } from "./grid-rows.js";

export class Keeper {
  failed = false;

  constructor(user, address) {
    this.prefix = `emclab-grid:${user}:${address}:`;
    this.name = this.prefix + newKey();
  }

  // Hands over what earlier pages left. Their items go only once this tab's own holds the rows.
  adopt(rows, say) {
    try {
      const names = Object.keys(localStorage).filter((name) => name.startsWith(this.prefix) && name !== this.name);
      rows.restore(names.flatMap((name) => JSON.parse(localStorage.getItem(name))), say);
      this.keep(rows);
      if (!this.failed) names.forEach((name) => localStorage.removeItem(name));
    } catch {
      this.failed = true;
    }
  }

  keep(rows) {
    const drafts = rows.drafts.map(({ key, draft }) => ({ key, draft }));
    try {
      if (drafts.length) localStorage.setItem(this.name, JSON.stringify(drafts));
      else localStorage.removeItem(this.name);
      this.failed = false;
    } catch {
      this.failed = true;
    }
  }
}
