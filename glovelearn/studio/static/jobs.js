// Following training or an export on the server, also after the page was loaded again.

import { get, pause, post } from "./api.js";
import { byId, element, percent, render, showNotes } from "./dom.js";

const POLL_MS = 300;

// The screen has the elements TASK-button, TASK-cancel, TASK-progress and TASK-notes.
export class JobView {
  #isFollowing = false;

  // `onChange(job)` is called at each new stage and at the end. The job is null if there has been none.
  constructor(task, onChange) {
    Object.assign(this, { task, onChange });
    byId(`${task}-cancel`).onclick = () => post(`jobs/${task}/cancel`);
  }

  async start(body) {
    await post(this.task, body);
    await this.follow();
  }

  async follow() {
    if (this.#isFollowing) return;
    this.#isFollowing = true;
    try {
      for (let stage; ; ) {
        const job = await get(`jobs/${this.task}`);
        this.#show(job);
        if (job?.state !== "running") return this.onChange(job);
        if (job.stage !== stage) await this.onChange(job);
        stage = job.stage;
        await pause(POLL_MS);
      }
    } finally {
      this.#isFollowing = false;
    }
  }

  #show(job) {
    const isRunning = job?.state === "running";
    byId(`${this.task}-button`).hidden = isRunning;
    byId(`${this.task}-cancel`).hidden = !isRunning;
    showNotes(`${this.task}-notes`, [job?.error], job?.warnings);
    if (!isRunning) return;
    const [stage, share] = [job.stage ?? "Starting", job.share];
    const text = `${stage}${share > 0 ? `, ${percent(share)}` : "…"} · ${Math.round(job.seconds)} s`;
    render(byId(`${this.task}-progress`), text, () => [text, element("progress", { value: share })]);
  }

  say(text) {
    if (!byId(`${this.task}-button`).hidden) render(byId(`${this.task}-progress`), text, () => [text]);
  }
}
