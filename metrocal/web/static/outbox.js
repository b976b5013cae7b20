// The edits that the server has not confirmed. What was typed stays in the browser's storage until it has.

const TYPED = ["set", "cell", "paste"];
const RETRY = 2000; // ms

/** A file cannot be stored, and what was then done to its table must not be done to the one before it. */
function apartFromLostFiles(edits) {
  const [kept, lost] = [[], []];
  for (const edit of edits) {
    const isWithin = ({ place }) => place.every((step, at) => step === edit.place[at]);
    (edit.file || lost.some(isWithin) ? lost : kept).push(edit);
  }
  return [kept, lost];
}

export class Outbox {
  edits = [];
  #sending = 0;
  #isInFlight = false;
  #isHeld = false;
  #timer = null;

  /** `page` has: options(), waiting(), answered(answer), refused(text), conflict(edits),
   * notApplied(edits) and offline(). */
  constructor({ folder, name, revision }, page) {
    Object.assign(this, { revision, page });
    const prefix = `unsent ${folder} ${name} `;
    this.key = prefix + crypto.randomUUID();
    for (const key of Object.keys(localStorage).filter((each) => each.startsWith(prefix))) {
      const left = JSON.parse(localStorage.getItem(key));
      const [kept, lost] = apartFromLostFiles(left.edits);
      this.edits.push(...kept);
      if (lost.length) page.notApplied(lost);
      if (left.revision !== revision) this.revision = left.revision;
      this.#store();
      localStorage.removeItem(key);
    }
  }

  get isEmpty() {
    return !this.edits.length && !this.#isInFlight;
  }

  #store() {
    const named = (edit) => (edit.file ? { ...edit, file: { name: edit.file.name } } : edit);
    const edits = this.edits.filter((edit) => edit.what !== "look").map(named);
    try {
      if (edits.length) localStorage.setItem(this.key, JSON.stringify({ revision: this.revision, edits }));
      else localStorage.removeItem(this.key);
    } catch {
      // The storage is full. The edits are still sent, and leaving the page asks first.
    }
  }

  add(edit) {
    const last = this.edits.length > this.#sending ? this.edits.at(-1) : null;
    const isRetyped = last && edit.id && last.id === edit.id && last.what === edit.what && edit.what !== "paste";
    if (isRetyped) this.edits.pop();
    this.edits.push(edit);
    this.#store();
    this.page.waiting();
    this.sendAfter(0);
  }

  sendAfter(delay) {
    clearTimeout(this.#timer);
    this.#timer = setTimeout(() => this.#send(), delay);
  }

  /** After a conflict: on to the present revision, with or without what waits. An entry of a list may have moved. */
  async resume(keeps) {
    const isSafe = (edit) => TYPED.includes(edit.what) && edit.place.every((step) => typeof step === "string");
    const waiting = keeps ? this.edits.filter(isSafe) : [];
    if (keeps) this.page.notApplied(this.edits.filter((edit) => !isSafe(edit)));
    try {
      const response = await this.#post([], false);
      this.revision = (await response.json()).revision;
    } catch {
      this.page.offline();
      return this.sendAfter(RETRY);
    }
    this.edits = [...waiting, { what: "look", rebuilds: true }];
    this.#isHeld = false;
    this.#store();
    this.sendAfter(0);
  }

  #post(batch, form) {
    const edits = batch.filter((edit) => edit.what !== "look");
    const asked = JSON.stringify({ revision: this.revision, edits, form, ...this.page.options() });
    let body = asked;
    if (batch[0]?.file) {
      body = new FormData();
      body.append("asked", asked);
      body.append("file", batch[0].file);
    }
    return fetch(location.pathname, { method: "POST", body, headers: { Accept: "application/json" } });
  }

  /** Typing goes together. Anything else goes alone, since it acts on what is saved. */
  #batch() {
    const end = this.edits.findIndex((edit) => !TYPED.includes(edit.what));
    return this.edits.slice(0, end < 0 ? undefined : Math.max(end, 1));
  }

  async #send() {
    if (this.#isHeld) return this.page.conflict(this.edits);
    if (this.#isInFlight) return;
    const batch = this.#batch();
    this.#sending = batch.length;
    this.#isInFlight = true;
    let response, answer;
    try {
      response = await this.#post(batch, batch.some((edit) => edit.rebuilds));
      answer = await response.json();
    } catch {
      answer = null;
    }
    this.#sending = 0;
    this.#isInFlight = false;
    if (answer === null) {
      this.page.offline();
      return this.sendAfter(RETRY);
    }
    if (answer.conflict) {
      this.#isHeld = true;
      return this.page.conflict(this.edits);
    }
    this.edits.splice(0, batch.length);
    this.revision = answer.revision ?? this.revision;
    this.#store();
    if (response.ok) this.page.answered(answer);
    else this.page.refused(answer.problem, batch);
    if (this.edits.length) this.sendAfter(0);
  }
}
