// Draws the rows. Limits, margins and verdicts are the server's words, shown only while they are current.

function element(tag, className, text = "", attributes = {}) {
  const made = Object.assign(document.createElement(tag), { className, textContent: text });
  for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, value);
  return made;
}

const cell = (className, text) => element("div", className, text, { role: "gridcell" });
const button = (action, text, className = "", more = {}) =>
  element("button", className, text, { type: "button", "data-action": action, ...more });

function setText(node, text) {
  if (node.textContent !== text) node.textContent = text;
}

export class View {
  columns = [];
  #drawn = new Map();
  #rowOf = new WeakMap();
  #layout = "";

  constructor(root, rows, link, keeper, say) {
    Object.assign(this, { root, rows, link, keeper, say, grid: root.querySelector(".sheet-grid") });
  }

  rowAt(node) {
    return this.#rowOf.get(node.closest("[role=rowgroup]"));
  }

  cellOf(row, name) {
    return this.#drawn.get(row).cells[name];
  }

  valuesOf(cells) {
    return this.columns.map(({ name }) => cells[name] || "–").join(" · ");
  }

  stateOf(row) {
    if (!row.draft) return row.stored ? "saved" : "";
    if (row.conflict) return "conflict";
    if (row.draft.held || this.link.trouble || !this.link.state.editable) return "unsaved";
    if (row.draft.unanswered || row.ready) return "saving";
    return row.problems ? "unsaved" : "typing";
  }

  draw() {
    if (this.link.state) {
      this.#drawHead();
      const listed = new Set(this.rows.list);
      for (const [row, { group }] of this.#drawn) {
        if (!listed.has(row)) {
          group.remove();
          this.#drawn.delete(row);
        }
      }
      // Rows never change places, so those that are there stay put, and the cursor with them.
      let previous = this.grid.firstChild;
      this.rows.list.forEach((row, index) => {
        if (!this.#drawn.has(row)) previous.after(this.#newRow(row));
        this.#drawRow(row, index + 1);
        previous = this.#drawn.get(row).group;
      });
    }
    this.#drawStatus();
  }

  #drawHead() {
    const { state } = this.link;
    const isUsed = ({ name }) => this.rows.list.some((row) => this.rows.cellsOf(row)[name]);
    const wasShown = ({ name }) => this.columns.some((column) => column.name === name);
    this.columns = state.columns.filter((column) => column.offered || wasShown(column) || isUsed(column));
    this.grid.setAttribute("aria-readonly", !state.editable);
    const layout = this.columns.map(({ name }) => name).join();
    if (layout === this.#layout) return;
    this.#layout = layout;
    const heading = (text, className = "", title = "") => element("div", className, text, { role: "columnheader", title });
    const head = element("div", "sheet-row sheet-head", "", { role: "row" });
    head.append(
      heading(this.say("row"), "numeric"),
      ...this.columns.map((column) => heading(column.label, column.numeric ? "numeric" : "", column.help)),
      ...state.results.map((text) => heading(text, "numeric")),
      heading(this.say("verdict")),
      heading(this.say("state")),
    );
    this.grid.style.setProperty("--columns", this.columns.length + state.results.length);
    this.grid.replaceChildren(head);
    this.#drawn.clear();
  }

  #newRow(row) {
    const group = element("div", "", "", { role: "rowgroup" });
    const line = element("div", "sheet-row", "", { role: "row" });
    const drawn = { group, cells: {}, number: element("div", "numeric", "", { role: "rowheader" }) };
    for (const { name, numeric } of this.columns) {
      drawn.cells[name] = cell(numeric ? "typed numeric" : "typed");
      drawn.cells[name].dataset.name = name;
      drawn.cells[name].append(element("span", ""));
    }
    drawn.results = this.link.state.results.map(() => cell("numeric row-result"));
    Object.assign(drawn, { verdict: cell("row-verdict"), state: cell("row-state") });
    line.append(drawn.number, ...Object.values(drawn.cells), ...drawn.results, drawn.verdict, drawn.state);
    group.append(line);
    this.#drawn.set(row, drawn);
    this.#rowOf.set(group, row);
    return group;
  }

  #drawRow(row, number) {
    const { link, say } = this;
    const drawn = this.#drawn.get(row);
    const [cells, state, { editable }] = [this.rows.cellsOf(row), this.stateOf(row), link.state];
    const result = link.isCurrent && !row.draft ? row.stored?.result : null;
    const badges = this.#badges(row, result);
    const look = JSON.stringify([number, cells, state, result, badges, editable, row.problems, row.conflict, row.draft]);
    if (look === drawn.look) return;
    drawn.look = look;
    drawn.group.className = state || "blank";
    drawn.group.hidden = !state && !editable && number > 1;
    drawn.group.classList.toggle("leaving", Boolean(row.draft?.remove));
    setText(drawn.number, state ? String(number) : "+");
    for (const [name, node] of Object.entries(drawn.cells)) {
      setText(node.firstChild, cells[name] ?? "");
      node.classList.toggle("bad", Boolean(row.problems?.[name]));
    }
    drawn.results.forEach((node, i) => setText(node, result?.cells[i] ?? ""));
    drawn.verdict.replaceChildren(...badges.map(([className, text]) => element("span", className, text)));
    drawn.state.replaceChildren(element("span", "", state && say(state)));
    if (state && (editable || !row.stored)) {
      drawn.state.append(button("remove", "×", "link", { tabindex: -1, "aria-label": say("remove", { number }) }));
    }
    const note = this.#note(row);
    // Replacing an unchanged note would swallow a click on its button.
    if (note?.textContent === drawn.note?.textContent) return;
    drawn.note?.remove();
    if ((drawn.note = note)) drawn.group.append(note);
  }

  #badges(row, result) {
    if (row.draft || !row.stored) return [];
    if (row.stored.awaited) return [["badge state", this.say("awaited")]];
    if (!result) return [this.#pending()];
    if (!result.verdict) return [["badge", result.remark]];
    return [[`badge ${result.verdict}`, this.link.state.verdicts[result.verdict]], ["help", result.remark]];
  }

  #pending() {
    const { trouble, isCurrent, state } = this.link;
    return ["badge pending", this.say(!trouble && (!isCurrent || state.evaluating) ? "evaluating" : "unknown")];
  }

  #note(row) {
    const { say } = this;
    const parts = [];
    if (row.conflict) {
      const { theirs } = row.conflict;
      parts.push(say(theirs ? "changed" : "removed"));
      if (theirs) parts.push(element("b", "", say("theirs", { values: this.valuesOf(theirs.cells) })));
      if (!row.draft.remove) parts.push(element("b", "", say("mine", { values: this.valuesOf(row.draft.cells) })));
      parts.push(button("keepMine", say(row.draft.remove ? "removeAnyway" : "keepMine")), button("discard", say("keepTheirs")));
    } else if (row.draft) {
      for (const [name, text] of Object.entries(row.problems ?? {})) {
        const column = this.rows.columns.find((one) => one.name === name);
        parts.push(element("span", "", column ? `${column.label}: ${text}` : text));
      }
      if (row.draft.held) parts.push(row.draft.held);
      if (row.stored && (parts.length || !this.link.state.editable)) {
        parts.push(element("span", "", say("theirs", { values: this.valuesOf(row.stored.cells) })), button("discard", say("discard")));
      }
    }
    if (!parts.length) return null;
    const note = element("div", "sheet-note", "", { role: "row" });
    note.appendChild(cell("")).append(...parts);
    return note;
  }

  #drawStatus() {
    const { link, say, root } = this;
    const { state, trouble } = link;
    const { drafts } = this.rows;
    const states = drafts.map((row) => this.stateOf(row));
    const count = states.filter((one) => one === "unsaved" || one === "conflict").length;
    const notices = {
      [trouble?.kind]: true,
      locked: drafts.length && !state.editable,
      storage: drafts.length && this.keeper.failed,
      held: drafts.some((row) => row.draft.held),
      unsaved: count,
    };
    if (notices.refusal) {
      setText(root.querySelector("[data-notice=refusal]"), trouble.detail.text ?? say("fault", trouble.detail));
    }
    for (const notice of root.querySelectorAll("[data-notice]")) notice.hidden = !notices[notice.dataset.notice];
    if (!state) return;

    const overall = count ? "unsaved" : (["saving", "typing"].find((one) => states.includes(one)) ?? "allSaved");
    const status = root.querySelector(".sheet-status");
    status.className = `sheet-status ${overall}`;
    setText(status, count ? say("unsavedCount", { count }) : say(overall));
    root.querySelector("[data-action=find]").hidden = !count;

    // With rows that the server has not seen, its "Pass" would not be about what is on the screen.
    const verdict = link.isCurrent && !drafts.length && state.verdict;
    const waiting = drafts.length ? ["badge pending", say("unknown")] : this.#pending();
    const [className, word] = verdict ? [`badge ${verdict}`, state.verdicts[verdict]] : waiting;
    root.querySelector(".sheet-verdict").replaceChildren(element("span", className, word));
    root.classList.toggle("ahead", drafts.length > 0 || !link.isCurrent);

    const finals = root.querySelector("[data-action=await]");
    finals.hidden = !(state.editable && state.wanted);
    finals.disabled = !link.isCurrent;
    setText(finals, say("await", { count: state.wanted }));
  }
}
