// Talks to the server, one request at a time, so that no old answer can overtake a newer one.

const ROWS_A_REQUEST = 5000;
const WAIT_MS = { evaluating: 400, trouble: 1500, idle: 3000 };
const TIMEOUT_MS = { read: 20_000, write: 120_000 };

class Trouble extends Error {
  constructor(kind, detail = {}) {
    super(kind);
    Object.assign(this, { kind, detail });
  }
}

export class Link {
  state = null;
  trouble = null;
  // Whether `state` has been fetched since the last write. Only then may its verdicts be shown.
  isCurrent = false;
  wantsFinals = false;
  #running = false;
  #timer;

  constructor(addresses, rows, { changed, loaded }) {
    Object.assign(this, { addresses, rows, changed, loaded, user: Number(addresses.user) });
  }

  get #hasWork() {
    return Boolean(this.state?.editable) && (this.rows.due.length > 0 || this.wantsFinals);
  }

  async wake() {
    if (this.#running) return;
    this.#running = true;
    clearTimeout(this.#timer);
    try {
      // After trouble, reading first finds out who is signed in, and brings their CSRF token.
      if (this.trouble || !this.#hasWork) await this.#read();
      while (this.#hasWork) {
        await this.#write();
        if (!this.#hasWork) await this.#read();
      }
      await this.#report();
      if (this.trouble) {
        this.trouble = null;
        this.changed();
      }
    } catch (error) {
      Object.assign(this, { trouble: error instanceof Trouble ? error : new Trouble("offline"), isCurrent: false });
      this.changed();
      if (!(error instanceof Trouble)) throw error;
    } finally {
      this.#running = false;
      this.#timer = setTimeout(() => this.wake(), this.#waitMs);
    }
  }

  get #waitMs() {
    if (this.trouble) return WAIT_MS.trouble;
    // Rows may have been finished while a report was under way.
    if (this.#hasWork) return 0;
    return this.state.evaluating ? WAIT_MS.evaluating : WAIT_MS.idle;
  }

  async #read() {
    const state = await this.#ask(`${this.addresses.stateUrl}?seen=${this.isCurrent ? this.state.stamp : ""}`);
    if (!state) return;
    if (state.user !== this.user) throw new Trouble("signedOut");
    const isFirst = !this.state;
    Object.assign(this, { state, isCurrent: true });
    this.rows.columns = state.columns;
    this.rows.takeStored(state.rows);
    this.rows.takeReported(state.held);
    if (isFirst) this.loaded();
    else this.#tellResult();
    this.changed();
  }

  async #write() {
    this.isCurrent = false;
    const rows = this.rows.outgoing(ROWS_A_REQUEST);
    this.changed();
    if (rows.length) {
      this.rows.takeAnswers(await this.#send(rows));
    } else {
      this.wantsFinals = false;
      await this.#ask(this.addresses.awaitUrl, {});
    }
    this.changed();
  }

  // Reports change no data, so the verdicts on the screen stay current.
  async #report() {
    const reports = this.state.editable ? this.rows.reports.slice(0, ROWS_A_REQUEST) : [];
    if (reports.length) await this.#send(reports);
  }

  // For a page that is closing, and cannot wait for an answer.
  reportOnLeaving() {
    const saving = this.rows.due.filter(({ draft }) => !draft.remove);
    const rows = [...this.rows.reports, ...saving.map(({ key, draft }) => ({ key, cells: draft.cells, hold: true }))];
    if (!this.state?.editable || !rows.length) return;
    fetch(this.addresses.saveUrl, { ...this.#options({ user: this.user, rows }), keepalive: true }).catch(() => {});
  }

  async #send(rows) {
    const answers = (await this.#ask(this.addresses.saveUrl, { user: this.user, rows })).rows;
    this.rows.noteReported(rows, answers);
    return answers;
  }

  #tellResult() {
    document.body.dispatchEvent(new Event("rows-changed"));
  }

  #options(body) {
    // With this header an expired login is answered by 401, not by the sign-in page.
    const options = { headers: { "HX-Request": "true" }, signal: AbortSignal.timeout(TIMEOUT_MS[body ? "write" : "read"]) };
    if (body) {
      Object.assign(options, { method: "POST", body: JSON.stringify(body) });
      Object.assign(options.headers, { "Content-Type": "application/json", "X-CSRFToken": this.state.csrf });
    }
    return options;
  }

  async #ask(url, body) {
    let response, answer;
    try {
      response = await fetch(url, this.#options(body));
      answer = response.headers.get("Content-Type") === "application/json" ? await response.json() : null;
    } catch {
      throw new Trouble("offline");
    }
    const { status } = response;
    if (status === 204 || (status === 200 && answer)) return answer;
    const kind = { 401: "signedOut", 403: "signedOut", 404: "gone" }[status] ?? "refusal";
    throw new Trouble(kind, { status, text: answer?.refusal });
  }
}
