// Ann and Bob each have a device with two tabs. They edit, lose requests and answers, and reload, in a seeded order.
// Each value that they write is unique, so the requests that the server accepted show what was lost or doubled.

import assert from "node:assert/strict";
import { addDays } from "../../../modules/tasks/ui/dates.js";
import { create, editOf, relocate, remove, update } from "../../../modules/tasks/ui/intents.js";
import { memoryJournal } from "../../../modules/tasks/ui/journal.js";
import { pathIn } from "../../../modules/tasks/ui/state.js";
import { Store } from "../../../modules/tasks/ui/store.js";
import { Sync } from "../../../modules/tasks/ui/sync.js";
import { byParent } from "../../../modules/tasks/ui/tree.js";
import { randomFrom } from "./random.mjs";
import { realServer, refusal, standIn } from "./servers.mjs";

const STEPS = 160;
const TEXTS = ["title", "description", "name"];
/** Resolves once no promise has anything left to do. */
const rest = () => new Promise(process.nextTick);

class History {
  journals = { ann: memoryJournal(), bob: memoryJournal() };
  /** Requests that are on their way to the server, or back. */
  network = [];
  /** By each unique value: the edit that wrote it, and how often the server has stored it. */
  written = new Map();
  acceptedKeys = new Set();
  count = 0;
  now = 0;

  constructor(seed, server, seen) {
    Object.assign(this, { random: randomFrom(seed), server, seen });
    this.tabs = ["ann", "ann", "bob", "bob"].map((who) => this.open(who));
  }

  pick(items) { return items[Math.floor(this.random() * items.length)]; }

  uuid() { return `00000000-0000-4000-8000-${String(++this.count).padStart(12, "0")}`; }

  open(who) {
    const tab = { who, store: new Store(this.journals[who], 10), isBusy: false };
    const call = (...request) => new Promise((resolve, reject) => this.network.push({ tab, request, resolve, reject }));
    tab.sync = new Sync(tab.store, { call, now: () => this.now, newKey: () => this.uuid(), hasWorkspaces: true });
    tab.store.catchUp().then(() => tab.sync.suspect());
    return tab;
  }

  step(tab) {
    if (tab.isBusy) return;
    tab.isBusy = true;
    tab.sync.step().then((hasMore) => { tab.hasMore = hasMore; }, (error) => {
      tab.hasMore = true;
      if (!error.code) this.bug = error;
    }).finally(() => { tab.isBusy = false; });
  }

  /** Takes a request to the server, or its answer back. */
  async carry(message, isLossy) {
    if (isLossy && this.random() < 0.15) {
      this.seen[message.answer ? "lost answers" : "lost requests"]++;
      message.reject(refusal(0, "NETWORK"));
    } else if (message.answer) {
      if (this.tabs.includes(message.tab)) message.answer();
    } else {
      message.answer = await this.serve(message.tab.who, ...message.request).then((data) => () => message.resolve(data), (error) => {
        if (!error.problems) throw error;
        return () => message.reject(error);
      });
      return;
    }
    this.network.splice(this.network.indexOf(message), 1);
  }

  async serve(who, method, path, options) {
    const space = path.startsWith("/workspaces/") ? this.server.home : "";
    const isNew = method !== "GET" && !this.acceptedKeys.has(options.headers?.["Idempotency-Key"]);
    const before = isNew && await this.stored(who, space).catch(() => []);
    const data = await this.server.call(who, method, path, options);
    if (!isNew || !options.body) return data;
    if (options.body.operations) this.acceptedKeys.add(options.headers["Idempotency-Key"]);
    for (const { id, task, patch } of options.body.operations ?? [{ id: path.split("/").at(-1), patch: options.body }]) {
      const was = before.find((stored) => stored.id === id);
      const mayBeDeleted = !task && !patch && this.deletions.get(id);
      if (mayBeDeleted) assert.ok(mayBeDeleted.includes(JSON.stringify([was.title, was.description])), "a text was deleted unseen");
      for (const [name, value] of Object.entries(task ?? patch ?? {})) {
        for (const write of [value].flat().filter((one) => !was?.labels?.includes(one)).flatMap((one) => this.written.get(one) ?? [])) {
          write.stored++;
          if (was && TEXTS.includes(name)) assert.equal(was[name], write.edit.base[name], "a text was overwritten unseen");
        }
      }
      for (const label of was && patch?.labels ? was.labels : []) {
        assert.ok(patch.labels.includes(label) || this.unlabelled.has(label), "a label was lost");
      }
    }
    return data;
  }

  /** What a tab has seen of each task that it deleted, and the labels that someone took off. */
  deletions = new Map();
  unlabelled = new Set();

  async stored(who, space) {
    const [tasks, lists] = [await this.server.call(who, "GET", pathIn(space, "/tasks")), await this.server.call(who, "GET", pathIn(space, "/lists"))];
    return [...tasks, ...lists];
  }

  intents(picture) {
    const space = picture.get(this.random() < 0.8 ? this.server.home : "") ?? picture.get("");
    const [task, other, list] = [this.pick([...space.tasks.values()]), this.pick([...space.tasks.values()]), this.pick([...space.lists.values()])];
    const text = `text ${++this.count}`;
    const onList = list && { space: space.id, id: list.id, name: list.name };
    const elsewhere = [...picture.keys()].find((id) => id !== space.id);
    return this.pick([
      () => create(space.id, { title: text, listId: list?.id ?? null }, this.uuid()),
      () => create(space.id, { title: text, parentId: task?.id ?? null }, this.uuid()),
      () => task && update(task, { title: text }),
      () => task && update(task, { title: text, dueDate: addDays("2030-01-01", this.count) }),
      () => task && update(task, { description: text }),
      () => task && update(task, { dueDate: addDays("2030-01-01", this.count) }),
      () => task && update(task, { labels: [...task.labels.slice(this.random() < 0.3 ? 1 : 0), text] }),
      () => task && update(task, { completed: !task.completed }),
      () => this.pick([
        () => task && remove(task, byParent(space.tasks.values()), this.now + 3),
        () => task && update(task, { parentId: other.id }),
        () => task && update(task, { title: text.padEnd(256, "!"), description: text }),
        () => task && relocate(task, space.id, list?.id ?? null),
        () => task && elsewhere !== undefined && relocate(task, elsewhere, null),
      ])(),
      () => this.pick([
        () => ({ kind: "createList", space: space.id, id: this.uuid(), name: text, list: { name: text } }),
        () => ({ kind: "createList", space: space.id, id: this.uuid(), name: text, list: { name: text } }),
        () => list && { kind: "updateList", ...onList, list: { name: text }, base: { name: list.name } },
        () => list && { kind: "deleteList", ...onList },
        () => list && elsewhere !== undefined && { kind: "moveList", ...onList, to: elsewhere },
      ])(),
    ])();
  }

  edit({ who, store }) {
    const edits = [this.intents(store.picture) || []].flat().map((intent) => editOf(intent, this.uuid(), this.now));
    for (const edit of edits) {
      const { title, description, dueDate, name, labels = [] } = edit.fields ?? edit.list ?? {};
      for (const value of [title, description, dueDate, name, labels.at(-1)].filter(Boolean)) this.written.set(value, { who, edit, stored: 0 });
      for (const label of edit.base?.labels ?? []) if (!labels.includes(label)) this.unlabelled.add(label);
      if (edit.kind === "delete") this.deletions.set(edit.id, [...this.deletions.get(edit.id) ?? [], ...edit.seen]);
    }
    store.add(edits);
    const [{ kind, space, id, fields } = {}] = edits;
    if (kind === "create" || fields?.title) assert.equal(store.picture.get(space).tasks.get(id).title, fields.title, "an edit shows at once");
  }

  /** With a good network, until no tab has anything left to do. */
  async settle() {
    this.now += 10;
    for (let round = 0; round < 2; round++) {
      for (const tab of this.tabs) {
        await tab.store.catchUp();
        tab.sync.suspect();
        tab.hasMore = true;
        for (let steps = 0; tab.hasMore || this.network.length > 0; steps++) {
          assert.ok(steps < 5000 && !this.bug, this.bug ?? "the queue does not end");
          if (this.network.length > 0) await this.carry(this.network[0], false);
          else this.step(tab);
          await rest();
        }
      }
    }
  }

  async run() {
    for (let i = 0; i < 6; i++) {
      if (i % 3 === 0) await this.settle();
      this.edit(this.pick(this.tabs));
    }
    let offline = this.pick(["ann", "bob", ""]);
    for (let i = 0; i < STEPS; i++, this.now++) {
      const [tab, chance] = [this.pick(this.tabs), this.random()];
      if (chance < 0.2) this.edit(tab);
      else if (chance < 0.22) this.tabs[this.tabs.indexOf(tab)] = this.open(tab.who);
      else if (chance < 0.24) offline = this.pick(["ann", "bob", ""]);
      else if (chance < 0.27) tab.store.catchUp().then(() => tab.sync.suspect());
      else if (chance < 0.273) this.server.expireCursors();
      else if (chance < 0.274) await this.server.removeBob();
      else if (tab.who !== offline) await this.work(tab);
      await rest();
    }
    await this.settle();
    await this.check();
  }

  /** A few turns of a device's tabs, whose messages can overtake each other. */
  async work(tab) {
    for (let turns = 1 + this.random() * 6; turns > 1; turns--, await rest()) {
      this.step(tab);
      const message = this.pick(this.network.filter(({ tab: { who } }) => who === tab.who));
      if (message) await this.carry(message, true);
    }
  }

  async check() {
    const byId = (items) => [...items].sort((a, b) => a.id.localeCompare(b.id));
    const reloaded = ["ann", "bob"].map((who) => ({ who, store: new Store(this.journals[who]) }));
    for (const { who, store } of [...this.tabs, ...reloaded]) {
      await store.catchUp();
      assert.deepEqual([store.edits, store.state.flight], [[], null]);
      assert.deepEqual([...store.picture.keys()].sort(), ["", ...(await this.server.call(who, "GET", "/workspaces")).map(({ id }) => id)]);
      for (const { id, tasks, lists } of store.picture.values()) assert.deepEqual(byId([...tasks.values(), ...lists.values()]), byId(await this.stored(who, id)));
    }
    const notices = reloaded.flatMap(({ store }) => [...store.state.notices.values()]);
    for (const { reason } of notices) this.seen[reason]++;
    const told = new Set(notices.flatMap(({ edit }) => Object.values(edit.fields ?? edit.list ?? {}).flat()));
    /** A notice has the last of a run of values. For a text, each was written over the one before it. */
    const isKept = (value, { who, edit }) => told.has(value) || [...this.written].some(([later, next]) => (
      next.who === who && next.edit.id === edit.id && next.edit.key > edit.key && next.stored === 0
      && Object.entries(edit.fields ?? {}).some(([name, own]) => [own].flat().includes(value) && name in (next.edit.fields ?? {})
        && (!TEXTS.includes(name) || next.edit.base[name] === value)) && isKept(later, next)));
    for (const [value, write] of this.written) {
      assert.ok(write.stored <= 1, `${value} was stored ${write.stored} times`);
      assert.ok(write.stored === 1 || isKept(value, write), `${value} was lost: ${JSON.stringify(write)}`);
      this.seen.stored += write.stored;
    }
  }
}

// This is a plain script, since node:test would trace each of its millions of promises.
const { ERRAND_URL: url, HISTORIES: histories = "2000", SEED: first = "1" } = process.env;
const seen = { stored: 0, changed: 0, gone: 0, left: 0, refused: 0, "lost answers": 0, "lost requests": 0 };
for (let seed = Number(first); seed < Number(first) + Number(histories); seed++) {
  await new History(seed, url ? await realServer(url) : standIn(), seen).run().catch((error) => {
    throw new Error(`with SEED=${seed}: ${error.message}`, { cause: error });
  });
}
for (const [what, count] of Object.entries(seen)) assert.ok(count > 0 || (url && what === "left"), `no history had: ${what}`);
console.log(`pass ${histories}`, JSON.stringify(seen));
