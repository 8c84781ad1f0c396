// The grid's rows: what the server has (`stored`), and what was typed over it (`draft`).
// A draft is given up only when the server has it, or when the technician says so.

export const newKey = () =>
  Array.from(crypto.getRandomValues(new Uint8Array(16)), (byte) => byte.toString(16).padStart(2, "0")).join("");

export const sameCells = (one, other) =>
  Object.keys({ ...one, ...other }).every((name) => (one[name] ?? "") === (other[name] ?? ""));

export class Rows {
  columns = [];
  // The last row is always blank, ready for the next reading.
  list = [{ key: newKey() }];
  sticky = {};
  // The cells of the unsaved rows that the server knows of, by key. They stop the submission.
  reported = {};
  // The keys of the drafts that this page has given up.
  #givenUp = new Set();

  get blank() {
    return this.list.at(-1);
  }

  get drafts() {
    return this.list.filter((row) => row.draft);
  }

  cellsOf(row) {
    return row.draft?.cells ?? row.stored?.cells ?? this.sticky;
  }

  carryOn(cells) {
    const kept = this.columns.filter((column) => column.sticky && cells[column.name]);
    this.sticky = Object.fromEntries(kept.map(({ name }) => [name, cells[name]]));
  }

  // The tag is that of the row as it was on the screen when the typing began.
  draftOf(row) {
    if (row === this.blank) this.list.push({ key: newKey() });
    return (row.draft ??= { tag: row.stored?.tag ?? "", cells: { ...this.cellsOf(row) } });
  }

  type(row, name, text) {
    Object.assign(this.draftOf(row), { remove: false, midCell: true }).cells[name] = text;
    row.ready = false;
    if (row.problems) delete row.problems[name];
  }

  // A new row is not sent half-filled while the cursor is still in it.
  commit(row, leaving) {
    const { draft, stored } = row;
    if (!draft) return;
    draft.midCell = false;
    const untouched = stored ? sameCells(draft.cells, stored.cells) : leaving && !draft.tag && this.#isEmpty(draft);
    if (untouched && !draft.unanswered && !draft.remove && !draft.held) return this.discard(row);
    row.ready = leaving || Boolean(stored) || this.columns.some((one) => one.measured && draft.cells[one.name]);
  }

  #isEmpty(draft) {
    return sameCells(draft.cells, this.sticky) || sameCells(draft.cells, {});
  }

  discard(...rows) {
    rows.forEach((row) => this.#settle(row));
    this.#prune();
  }

  remove(row) {
    if (!row.stored && !row.draft?.unanswered) return this.discard(row);
    Object.assign(this.draftOf(row), { remove: true, held: "" });
    Object.assign(row, { ready: true, problems: null });
  }

  keepMine(row) {
    // A removed row's key is spent.
    if (!row.conflict.theirs) {
      this.#givenUp.add(row.key);
      Object.assign(row, { key: newKey(), stored: null });
    }
    row.draft.tag = row.conflict.theirs?.tag ?? "";
    Object.assign(row, { conflict: null, ready: true });
  }

  get due() {
    return this.list.filter(
      (row) => row.draft && !row.conflict && (row.draft.unanswered || (row.ready && !row.draft.held)),
    );
  }

  // What got no answer is sent again unchanged, since it may have arrived. Later typing follows it.
  outgoing(most) {
    return this.due.slice(0, most).map((row) => {
      const { draft } = row;
      draft.unanswered ??= { cells: { ...draft.cells }, remove: Boolean(draft.remove) };
      return { key: row.key, tag: draft.tag, ...draft.unanswered };
    });
  }

  // What the server has yet to hear of: drafts that cannot be saved as they are, and drafts given up.
  get reports() {
    const due = new Set(this.due);
    const isKnown = (row) => row.key in this.reported && sameCells(this.reported[row.key], row.draft.cells);
    const holding = this.drafts.filter((row) => !due.has(row) && !isKnown(row));
    const drafted = new Set(this.drafts.map((row) => row.key));
    const released = [...this.#givenUp].filter((key) => key in this.reported && !drafted.has(key));
    return [
      ...holding.map((row) => ({ key: row.key, cells: { ...row.draft.cells }, hold: true })),
      ...released.map((key) => ({ key, release: true })),
    ];
  }

  // The server keeps every row that it was sent and did not save.
  noteReported(sent, answers) {
    const outcomes = new Map(answers.map((answer) => [answer.key, answer.outcome]));
    for (const { key, cells } of sent) {
      if (["saved", "released"].includes(outcomes.get(key))) delete this.reported[key];
      else this.reported[key] = cells;
    }
  }

  // The server shortens long cells, so this page's own record of a row stands.
  takeReported(held) {
    this.reported = Object.fromEntries(Object.entries(held).map(([key, cells]) => [key, this.reported[key] ?? cells]));
  }

  takeAnswers(answers) {
    const byKey = new Map(this.list.map((row) => [row.key, row]));
    for (const answer of answers) {
      const row = byKey.get(answer.key);
      const sent = row?.draft?.unanswered;
      if (!sent) continue;
      const { draft } = row;
      const isLatest = sameCells(sent.cells, draft.cells) && sent.remove === Boolean(draft.remove);
      Object.assign(row, { stored: answer.row, problems: null });
      draft.unanswered = null;
      if (answer.outcome === "conflict") row.conflict = { theirs: answer.row };
      else if (answer.outcome === "invalid") isLatest && Object.assign(row, { problems: answer.problems, ready: false });
      else if (isLatest && !draft.held) this.#settle(row);
      else if (answer.row) draft.tag = answer.row.tag;
    }
    this.#prune();
  }

  takeStored(stored) {
    const fresh = new Map(stored.map((row) => [row.key, row]));
    for (const row of this.list) {
      row.stored = fresh.get(row.key) ?? null;
      if (row.conflict) row.conflict = { theirs: row.stored };
      fresh.delete(row.key);
    }
    this.#append(Array.from(fresh.values(), (row) => ({ key: row.key, stored: row })));
    this.#prune();
  }

  restore(kept, say) {
    const byKey = new Map(this.list.map((row) => [row.key, row]));
    const added = [];
    for (const { key, draft } of kept) {
      let row = byKey.get(key);
      if (row?.draft) {
        if (!sameCells(row.draft.cells, draft.cells)) {
          added.push({ key: newKey(), draft: { tag: "", cells: draft.cells, held: say("otherTab") } });
        }
        continue;
      }
      // A "4" that was to become "45" must not be saved as a reading.
      if (draft.midCell) Object.assign(draft, { midCell: false, held: draft.held || say("interrupted") });
      if (!row) added.push((row = { key }));
      byKey.set(key, Object.assign(row, { draft, ready: true }));
    }
    this.#append(added);
  }

  #append(rows) {
    this.list = [...this.list.slice(0, -1), ...rows, this.blank];
  }

  #settle(row) {
    this.#givenUp.add(row.key);
    Object.assign(row, { draft: null, problems: null, conflict: null, ready: false });
  }

  #prune() {
    const { blank } = this;
    this.list = this.list.filter((row) => row.stored || row.draft || row === blank);
  }
}
