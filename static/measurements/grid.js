// The spreadsheet's cursor, keys and buttons. One text box moves from cell to cell.
import { Keeper } from "./grid-keeping.js";
import { Link } from "./grid-link.js";
import { blockOf, laidOut } from "./grid-paste.js";
import { Rows } from "./grid-rows.js";
import { View } from "./grid-view.js";

const PAGE_ROWS = 10;

class Sheet {
  rows = new Rows();
  editor = Object.assign(document.createElement("input"), { type: "text", autocomplete: "off", spellcheck: false });
  at = { row: null, index: 0, name: "" };
  // What the cell held before this typing, or null while nothing is typed.
  before = null;
  // The column in which a run of Tabs began. Enter returns to it.
  home = null;
  // After F2 or a double click, left and right move within the text.
  inText = false;
  escaped = false;
  drawing = false;

  constructor(root) {
    const texts = root.querySelector(".sheet-texts").content.children;
    const byName = Object.fromEntries(Array.from(texts, (text) => [text.dataset.name, text.textContent.trim()]));
    this.say = (name, values = {}) => byName[name].replace(/\{(\w+)\}/g, (_all, key) => values[key]);
    this.keeper = new Keeper(root.dataset.user, root.dataset.stateUrl);
    this.link = new Link(root.dataset, this.rows, { changed: () => this.refresh(), loaded: () => this.loaded() });
    this.view = new View(root, this.rows, this.link, this.keeper, this.say);

    const { editor } = this;
    editor.addEventListener("input", () => this.typed());
    editor.addEventListener("keydown", (event) => this.pressed(event));
    editor.addEventListener("paste", (event) => this.pasted(event));
    editor.addEventListener("blur", () => this.drawing || this.leave(true));
    root.addEventListener("mousedown", (event) => this.pointed(event));
    root.addEventListener("click", (event) => this.clicked(event));
    window.addEventListener("online", () => this.link.wake());
    window.addEventListener("focus", () => this.link.wake());
    window.addEventListener("pagehide", () => {
      this.keeper.keep(this.rows);
      this.link.reportOnLeaving();
    });
    window.addEventListener("beforeunload", (event) => this.rows.drafts.length && event.preventDefault());
    this.link.wake();
  }

  loaded() {
    const last = this.rows.list.findLast((row) => row.stored && !row.stored.awaited);
    this.rows.carryOn(last?.stored.cells ?? {});
    this.keeper.adopt(this.rows, this.say);
    this.at.row = this.link.state.editable ? this.rows.blank : this.rows.list[0];
    this.refresh();
    if (this.link.state.editable) this.view.grid.scrollTop = this.view.grid.scrollHeight;
  }

  get column() {
    return Math.max(0, this.view.columns.findIndex(({ name }) => name === this.at.name));
  }

  refresh() {
    const hadFocus = document.activeElement === this.editor;
    this.drawing = true;
    this.keeper.keep(this.rows);
    this.view.draw();
    if (this.link.state) this.placeEditor(hadFocus);
    this.drawing = false;
  }

  placeEditor(focus) {
    const { editor, at, rows } = this;
    const { editable } = this.link.state;
    // When its row has gone, the cursor goes to the blank one: the next keys must not land in a reading.
    if (!rows.list.includes(at.row)) Object.assign(this, { before: null }).at.row = rows.blank;
    if (!editable && at.row === rows.blank) at.row = rows.list.at(-2) ?? at.row;
    const column = this.view.columns[this.column];
    Object.assign(at, { index: rows.list.indexOf(at.row), name: column.name });
    const cell = this.view.cellOf(at.row, at.name);
    const text = rows.cellsOf(at.row)[at.name] ?? "";
    const isNew = editor.parentNode !== cell || (this.before === null && editor.value !== text);
    if (editor.parentNode !== cell) cell.append(editor);
    editor.readOnly = !editable;
    editor.setAttribute("aria-label", this.say("cell", { column: column.label, number: at.index + 1 }));
    editor.setAttribute("aria-invalid", Boolean(at.row.problems?.[at.name]));
    if (isNew) editor.value = text;
    if (focus) editor.focus({ preventScroll: true });
    if (focus && isNew) editor.select();
  }

  typed() {
    const { row, name } = this.at;
    this.before ??= this.rows.cellsOf(row)[name] ?? "";
    this.rows.type(row, name, this.editor.value);
    this.refresh();
  }

  // Half a number is never sent: a cell counts when the cursor leaves it.
  leave(leavingRow, next = {}) {
    const { row } = this.at;
    const wasTyped = this.before !== null;
    if (row.draft && (wasTyped || !row.problems)) this.rows.commit(row, leavingRow);
    if (row.draft && wasTyped) this.rows.carryOn(row.draft.cells);
    Object.assign(this, { before: null, inText: false });
    Object.assign(this.at, next);
    this.refresh();
    if (this.rows.due.length || (leavingRow && this.rows.reports.length)) this.link.wake();
  }

  go(index, column) {
    const within = (list, place) => list[Math.min(Math.max(place, 0), list.length - 1)];
    const row = within(this.rows.list, index);
    this.leave(row !== this.at.row, { row, name: within(this.view.columns, column).name });
    this.editor.focus({ preventScroll: true });
    this.editor.select();
    this.editor.scrollIntoView({ block: "nearest", inline: "nearest" });
  }

  pressed(event) {
    // Enter and the arrows belong to an input method while it is composing.
    if (event.isComposing || event.keyCode === 229 || event.altKey || event.key === "Shift") return;
    const { column, home, escaped } = this;
    const { index, row } = this.at;
    const width = this.view.columns.length;
    const far = event.ctrlKey || event.metaKey;
    const [step, way] = [far ? Infinity : 1, event.shiftKey ? -1 : 1];
    const moves = {
      Enter: [index + way, home ?? column],
      ArrowDown: [index + step, column],
      ArrowUp: [index - step, column],
      PageDown: [index + PAGE_ROWS, column],
      PageUp: [index - PAGE_ROWS, column],
      ...(!this.inText && {
        ArrowLeft: [index, column - step],
        ArrowRight: [index, column + step],
        Home: [far ? 0 : index, 0],
        End: [far ? Infinity : index, width],
      }),
    };
    this.escaped = event.key === "Escape";
    if (event.key === "Tab") {
      const place = index * width + column + way;
      const height = this.rows.list.length - (this.link.state.editable ? 0 : 1);
      if (escaped || place < 0 || place >= height * width) return;
      this.go(Math.floor(place / width), place % width);
      this.home = this.at.row === row ? (home ?? column) : null;
    } else if (event.key in moves) {
      this.go(...moves[event.key]);
      this.home = null;
    } else if (event.key === "F2") {
      this.inText = true;
      this.editor.setSelectionRange(this.editor.value.length, this.editor.value.length);
    } else if (event.key === "Escape") {
      if (this.before !== null) this.rows.type(row, this.at.name, this.before);
      this.go(index, column);
    } else if (event.key === "Delete" && far) {
      this.act("remove", row);
    } else return;
    event.preventDefault();
  }

  pointed(event) {
    const cell = event.target.closest(".typed");
    // The cursor stays put while a button is pressed, or redrawing could move the button away.
    if (event.target.closest("[data-action]")) event.preventDefault();
    // One click on the current cell only selects it, so that typing replaces its number.
    else if (event.target === this.editor && (this.inText || event.detail > 1)) this.inText = true;
    else if (cell) {
      event.preventDefault();
      this.home = null;
      const column = this.view.columns.findIndex(({ name }) => name === cell.dataset.name);
      this.go(this.rows.list.indexOf(this.view.rowAt(cell)), column);
    }
  }

  clicked(event) {
    const button = event.target.closest("[data-action]");
    if (button) this.act(button.dataset.action, this.view.rowAt(button));
  }

  act(action, row) {
    const { rows, view, link } = this;
    const held = rows.drafts.filter((one) => one.draft.held);
    const actions = {
      await: () => (link.wantsFinals = true),
      keepMine: () => rows.keepMine(row),
      discard: () => rows.discard(row),
      release: () => held.forEach((one) => (Object.assign(one, { ready: true }).draft.held = "")),
      dropHeld: () => rows.discard(...held),
      remove: () => {
        if (row === rows.blank || (row.stored && !link.state.editable)) return;
        const question = this.say("confirmRemove", { values: view.valuesOf(rows.cellsOf(row)) });
        if ((row.stored?.awaited && !row.draft) || confirm(question)) rows.remove(row);
      },
      find: () => {
        const stuck = rows.list.flatMap((one, i) => (["unsaved", "conflict"].includes(view.stateOf(one)) ? [i] : []));
        const index = stuck.find((i) => i > this.at.index) ?? stuck[0];
        this.go(index, view.columns.findIndex(({ name }) => rows.list[index].problems?.[name]));
      },
    };
    actions[action]();
    this.leave(false);
    link.wake();
  }

  pasted(event) {
    const text = event.clipboardData.getData("text/plain");
    if (!/[\t\r\n]/.test(text) || !this.link.state.editable) return;
    event.preventDefault();
    const { rows } = this;
    const { lines, appends } = laidOut(blockOf(text), rows.columns, this.view.columns.slice(this.column));
    const targets = appends ? [] : rows.list.slice(this.at.index, -1).slice(0, lines.length);
    const replaced = targets.flatMap((row, i) =>
      Object.entries(lines[i].cells).filter(([name, value]) => (rows.cellsOf(row)[name] || value) !== value),
    );
    if (replaced.length > 1 && !confirm(this.say("confirmPaste", { count: replaced.length }))) return;
    lines.forEach((line, i) => {
      if (line.isEmpty && !targets[i]) return;
      const row = targets[i] ?? rows.blank;
      for (const [name, value] of Object.entries(line.cells)) rows.type(row, name, value);
      rows.draftOf(row).held = line.surplus.length ? this.say("surplus", { values: line.surplus.join(" · ") }) : "";
      rows.commit(row, true);
    });
    if (appends && this.before !== null) rows.commit(this.at.row, true);
    this.before = null;
    this.refresh();
    this.link.wake();
  }
}

document.querySelectorAll(".sheet").forEach((root) => new Sheet(root));
