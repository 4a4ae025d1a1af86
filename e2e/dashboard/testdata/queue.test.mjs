// What the queue does in the cases that a random history seldom reaches, or cannot judge.

import assert from "node:assert/strict";
import test from "node:test";
import { signedOut } from "../../../modules/tasks/ui/answers.js";
import { create, editOf, newId, remove, update } from "../../../modules/tasks/ui/intents.js";
import { inverseOf } from "../../../modules/tasks/ui/inverse.js";
import { memoryJournal } from "../../../modules/tasks/ui/journal.js";
import { postpone } from "../../../modules/tasks/ui/postponing.js";
import { Store } from "../../../modules/tasks/ui/store.js";
import { Summary } from "../../../modules/tasks/ui/summary.js";
import { Sync } from "../../../modules/tasks/ui/sync.js";
import { byParent } from "../../../modules/tasks/ui/tree.js";
import { refusal, standIn } from "./servers.mjs";

const HOME = "home";

class Tab {
  now = 0;
  /** Gets each request as a function that sends it, with its method and path. */
  meddle = (send) => send();

  constructor(server, who, journal = memoryJournal()) {
    Object.assign(this, { journal, store: new Store(journal) });
    const call = (method, path, options) => this.meddle(() => server.call(who, method, path, options), method, path);
    this.sync = new Sync(this.store, { call, now: () => this.now, newKey: newId, hasWorkspaces: true });
  }

  tasks(space = HOME) { return this.store.picture.get(space).tasks; }

  task(title) { return [...this.tasks().values()].find((task) => task.title === title); }

  do(...intents) { return this.store.add(intents.flat().map((intent) => editOf(intent, newId(), this.now))); }

  delete(title, heldUntil) { return this.do(remove(this.task(title), byParent(this.tasks().values()), heldUntil)); }

  get notices() { return [...this.store.state.notices.values()].map(({ reason, edit }) => [reason, edit.fields ?? edit.kind]); }

  /** Resolves to the error that stopped it, if one did. */
  async run() {
    await this.store.catchUp();
    this.sync.suspect();
    try {
      for (let steps = 0; await this.sync.step(); steps++) assert.ok(steps < 100, "the sync does not end");
    } catch (error) {
      if (!error.status && error.code !== "NETWORK") throw error;
      return error;
    }
    return undefined;
  }

  async runLosingAnswers() {
    this.meddle = async (send, method) => (method === "GET" ? send() : send().then(() => Promise.reject(refusal(0, "NETWORK"))));
    assert.ok(await this.run());
    this.meddle = (send) => send();
  }
}

/** Ann and Bob, who both have these tasks of their workspace. */
async function household(...tasks) {
  const server = standIn();
  const [ann, bob] = ["ann", "bob"].map((who) => new Tab(server, who));
  await ann.run();
  for (const { parent, ...fields } of tasks) await ann.do(create(HOME, { ...fields, parentId: ann.task(parent)?.id ?? null }));
  await ann.run();
  await bob.run();
  const stored = async (...names) => (await server.call("ann", "GET", "/workspaces/home/tasks")).map((task) => names.map((name) => task[name]));
  return { server, ann, bob, stored };
}

test("edits to different fields both stay, and of one text the later is kept in a notice", async () => {
  const { ann, bob, stored } = await household({ title: "Milk", labels: ["old"] });
  await ann.do(update(ann.task("Milk"), { title: "Oat milk", labels: ["old", "ann"], priority: "low" }));
  await bob.do(update(bob.task("Milk"), { title: "Soy milk", labels: ["bob"], priority: "high", dueDate: "2027-01-01" }));
  await bob.do(update(bob.task("Soy milk"), { title: "Soy milk, 2 l" }));
  await ann.run();
  await bob.run();
  assert.deepEqual(await stored("title", "labels", "priority", "dueDate"), [["Oat milk", ["ann", "bob"], "high", "2027-01-01"]]);
  assert.deepEqual([ann.notices, bob.notices], [[], [["changed", { title: "Soy milk, 2 l" }]]]);
});

test("a run of edits that no one else disturbs gives no notice, whatever the order of two tabs' answers", async () => {
  const { server, ann, stored } = await household({ title: "a" });
  const other = new Tab(server, "ann", ann.journal);
  await other.run();
  let release;
  other.meddle = async (send, _, path) => {
    const answer = await send();
    if (path === "/workspaces/home/tasks/changes" && !release) await new Promise((resolve) => { release = resolve; });
    return answer;
  };
  const slow = other.run(); // Its page is from before the write.
  await new Promise(setImmediate);
  await ann.do(update(ann.task("a"), { title: "b" }), update({ ...ann.task("a"), title: "b" }, { title: "c" }));
  await ann.sync.step();
  release();
  await slow;
  assert.deepEqual([await stored("title"), other.notices], [[["c"]], []]);
});

test("a deletion takes nothing that its person has not seen", async () => {
  const { ann, bob, stored } = await household({ title: "Party" }, { title: "Call" });
  await ann.delete("Party");
  await ann.delete("Call");
  await bob.do(create(HOME, { title: "Cake", parentId: bob.task("Party").id }), update(bob.task("Call"), { completed: true }));
  await bob.run();
  await ann.run();
  assert.deepEqual([await stored("title"), ann.notices], [[["Party"], ["Cake"]], [["changed", "delete"]]]);
});

test("a deletion waits for its undo, and holds up only what may concern it", async () => {
  const { ann, stored } = await household({ title: "Clean" }, { title: "Oven", parent: "Clean" }, { title: "Call" });
  await ann.delete("Call", 10);
  await ann.do(update(ann.task("Clean"), { priority: "low" }));
  await ann.run();
  assert.deepEqual(await stored("title", "priority"), [["Clean", "low"], ["Oven", null], ["Call", null]]);
  await ann.delete("Oven", 10);
  await ann.do(update(ann.task("Clean"), { completed: true })); // If it repeats, that copies its subtasks.
  await ann.run();
  assert.deepEqual(await stored("title", "completed"), [["Clean", true], ["Call", false]]);
  ann.now = 10;
  await ann.run();
  assert.deepEqual(await stored("title"), [["Clean"]]);
});

test("a refused field or write holds up nothing, and its text is kept", async () => {
  const { ann, stored } = await household();
  const long = "x".repeat(256);
  await ann.do(create(HOME, { title: long }), create(HOME, { title: "Eggs", listId: newId() }), create(HOME, { title: "Tea" }));
  await ann.run();
  assert.deepEqual(await stored("title", "listId"), [["Eggs", null], ["Tea", null]]);
  assert.deepEqual(ann.notices.map(([reason, fields]) => [reason, fields.title ?? Object.keys(fields)]), [["refused", long], ["refused", ["listId"]]]);
});

test("an outage keeps the queue, and only a write that always fails is set aside", async () => {
  const { ann, stored } = await household();
  await ann.do(create(HOME, { title: "Tea" }));
  for (const error of [refusal(503, "UNAVAILABLE"), refusal(429, "RATE_LIMITED"), refusal(500, "NETWORK"), refusal(401, "UNAUTHORIZED")]) {
    ann.meddle = (send, method) => (method === "GET" ? send() : Promise.reject(error));
    for (let i = 0; i < 20; i++) assert.equal(await ann.run(), error);
  }
  assert.deepEqual([ann.store.waiting, ann.notices], [1, []]);
  ann.meddle = (send, method) => (method === "GET" ? send() : Promise.reject(refusal(500, "INTERNAL_ERROR")));
  for (let i = 0; i < 10; i++) await ann.run();
  assert.deepEqual([ann.store.waiting, ann.notices, await stored()], [0, [["refused", { title: "Tea" }]], []]);
});

test("an answer that is not a batch's does not pass for success", async () => {
  const { ann } = await household();
  ann.meddle = async (send, method) => (method === "GET" ? send() : { ok: true });
  await ann.do(create(HOME, { title: "Tea" }));
  await ann.run();
  assert.deepEqual(ann.notices, [["refused", { title: "Tea" }]]);
});

test("a lost answer brings back no list, and makes no move a refusal", async () => {
  const { server, ann, bob } = await household();
  const [first, second] = [newId(), newId()];
  await ann.do({ kind: "createList", space: HOME, id: first, name: "Shop", list: { name: "Shop" } });
  await ann.runLosingAnswers();
  await bob.run();
  await bob.do({ kind: "deleteList", space: HOME, id: first, name: "Shop" });
  await bob.run();
  await ann.do({ kind: "createList", space: "", id: second, name: "Trip", list: { name: "Trip" } });
  await ann.run();
  await ann.do({ kind: "moveList", space: "", id: second, name: "Trip", to: HOME });
  await ann.runLosingAnswers();
  await ann.run();
  assert.deepEqual([(await server.call("bob", "GET", "/workspaces/home/lists")).map(({ name }) => name), ann.notices], [["Trip"], []]);
});

test("a list that is being shared is never missing from the picture", async () => {
  const { ann } = await household();
  const id = newId();
  await ann.do({ kind: "createList", space: "", id, name: "Trip", list: { name: "Trip" } }, create("", { title: "Tent", listId: id }));
  await ann.run();
  const seen = new Set();
  ann.store.addEventListener("change", () => seen.add(`${ann.store.picture.get(HOME).lists.size} ${ann.tasks().size}`));
  await ann.do({ kind: "moveList", space: "", id, name: "Trip", to: HOME });
  await ann.run();
  assert.deepEqual([[...seen], ann.store.edits], [["1 1"], []]);
});

test("a write whose key the server has forgotten is still applied once", async () => {
  const { server, ann, stored } = await household({ title: "a" });
  await ann.do(update(ann.task("a"), { title: "b" }), create(HOME, { title: "c" }));
  await ann.runLosingAnswers();
  server.expireKeys();
  await ann.run();
  assert.deepEqual([await stored("title", "version"), ann.notices], [[["b", 2], ["c", 1]], []]);
});

test("nothing but their own text stays with a removed member, or once a session has ended", async () => {
  const { server, ann, bob } = await household({ title: "Doctor", description: "secret" }, { title: "secret too", parent: "Doctor" }, { title: "secret three" });
  const onDevice = async ({ journal }) => JSON.stringify(await journal.extend(0, [], {}));
  await bob.do(update(bob.task("Doctor"), { description: "mine" }));
  await bob.delete("Doctor");
  await ann.do(create(HOME, { title: "hers" }));
  assert.match(await onDevice(bob), /secret/);
  server.removeBob();
  await bob.run();
  await ann.store.commit(signedOut);
  assert.deepEqual([bob.notices, bob.store.picture.has(HOME)], [[["left", { description: "mine" }], ["left", "delete"]], false]);
  assert.doesNotMatch(await onDevice(bob) + await onDevice(ann), /secret/);
  await ann.run();
  assert.deepEqual([ann.tasks().size, ann.store.waiting], [4, 0]);
});

test("an edit is sent during a first sync, and a page of an older server is not stored", async () => {
  const { server, stored } = await household(...Array.from({ length: 30 }, (_, i) => ({ title: `task ${i}` })));
  const tab = new Tab(server, "ann");
  tab.meddle = (send, _, path) => send().then((data) => (path.endsWith("/changes") ? { ...data, lists: undefined } : data));
  assert.equal((await tab.run()).code, "UNAVAILABLE");
  assert.equal(tab.store.state.size, 0);
  tab.meddle = (send) => send();
  await tab.sync.step();
  await tab.delete("task 0");
  await tab.do(update(tab.task("task 29"), { completed: true }));
  await tab.sync.step();
  assert.deepEqual([(await stored("completed")).at(-1), tab.store.picture.get(HOME).isWhole], [[true], false]);
});

test("what a server of release 2 passes over is sent again", async () => {
  const { server, ann, stored } = await household();
  await ann.do(create(HOME, { title: "Party", position: "a", dueDate: "2027-01-01", dueTime: "15:00" }));
  await ann.do(update(ann.task("Party"), { priority: "low" }), create(HOME, { title: "Cake", parentId: ann.task("Party").id }));
  ann.meddle = async (send, method, path) => {
    if (method === "GET") return send();
    ann.meddle = (faithfully) => faithfully();
    const operations = [{ op: "create", task: { title: "Party", dueDate: "2027-01-01", newId: "its-own" } }];
    await server.call("ann", method, path, { body: { operations }, headers: { "Idempotency-Key": "old" } });
    return [{ id: "its-own", title: "Party" }];
  };
  await ann.run();
  assert.deepEqual(await stored("title", "position", "dueTime", "priority", "parentId"), [["Party", "a", "15:00", "low", null], ["Cake", null, null, null, "its-own"]]);
  assert.deepEqual(ann.notices, []);
});

test("when the storage fails, the queue goes on in memory", async () => {
  const { server, stored } = await household();
  const journal = memoryJournal();
  const tab = new Tab(server, "ann", journal);
  await tab.run();
  journal.extend = () => Promise.reject(new Error("The disk is full"));
  await tab.do(create(HOME, { title: "Tea" }));
  await tab.run();
  assert.deepEqual([await stored("title"), tab.store.isDurable], [[["Tea"]], false]);
});

test("a journal as the first version stored it still opens, and is sent", async () => {
  const { server, stored } = await household();
  const journal = memoryJournal();
  await journal.extend(0, [
    `{"isStart":true,"spaces":[{"id":"","name":"","role":"owner","members":[],"cursor":"","isWhole":false},
      {"id":"home","name":"Home","role":"admin","members":[],"cursor":"0:0","isWhole":true}],"edits":[],"flight":null,"notices":[]}`,
    `{"edits":[{"kind":"create","space":"home","id":"a","name":"Tea","fields":{"title":"Tea"},"key":"1","at":"2026-12-24T12:00:00.000Z","awaits":[],"refusals":0},
      {"kind":"update","space":"home","id":"a","name":"Tea","fields":{"title":"Mint tea"},"base":{"title":"Tea"},"key":"2","at":"2026-12-24T12:00:01.000Z","awaits":[]}]}`,
    `{"flight":{"key":"3","space":"home","edits":["1"],"method":"POST","path":"/workspaces/home/tasks/batch",
      "body":{"operations":[{"op":"create","task":{"title":"Tea","newId":"a"}}]},"headers":{"Idempotency-Key":"3"}}}`,
  ], {});
  await new Tab(server, "ann", journal).run();
  assert.deepEqual(await stored("title"), [["Mint tea"]]);
});

test("undoing puts back what went along", async () => {
  const { ann, stored } = await household({ title: "Party", dueDate: "2027-01-01", dueTime: "15:00" }, { title: "Cake", parent: "Party" });
  const fields = ["id", "title", "completed", "parentId", "dueDate", "dueTime"];
  const before = await stored(...fields);
  for (const deed of [
    () => update(ann.task("Party"), { completed: true }),
    () => update(ann.task("Party"), { dueDate: null }),
    () => [remove(ann.task("Party"), byParent(ann.tasks().values()))],
    () => [{ kind: "move", space: HOME, id: ann.task("Cake").id, name: "Cake", to: "" }],
    () => [create(HOME, { title: "Hats" })],
  ]) {
    const intents = deed();
    const inverses = intents.flatMap((intent) => inverseOf(intent, new Summary(ann.store.picture, "ann", "2026-12-24")));
    await ann.do(intents);
    await ann.run();
    assert.notDeepEqual(await stored(...fields), before);
    await ann.do(inverses);
    await ann.run();
    assert.deepEqual([await stored(...fields), ann.notices], [before, []]);
  }
});

test("postponing moves only that one of a series", async () => {
  for (const [repeat, from, to, want] of [
    ["FREQ=MONTHLY", "2026-12-24", "2026-12-25", [["2026-12-25", "FREQ=MONTHLY;BYMONTHDAY=24"]]],
    ["FREQ=WEEKLY", "2026-12-24", "2026-12-28", [["2026-12-28", "FREQ=WEEKLY;BYDAY=TH"]]],
    ["FREQ=YEARLY", "2026-12-24", "2027-01-02", [["2027-01-02", "FREQ=YEARLY;BYMONTH=12;BYMONTHDAY=24"]]],
    ["FREQ=DAILY", "2026-12-20", "2026-12-25", [["2026-12-25", "FREQ=DAILY"]]],
    ["FREQ=DAILY;INTERVAL=3;COUNT=5", "2026-12-24", "2026-12-25", [["2026-12-25", null], ["2026-12-27", "FREQ=DAILY;INTERVAL=3;COUNT=4"]]],
    ["FREQ=MONTHLY", "2026-12-24", "2026-12-22", [["2026-12-22", null], ["2027-01-24", "FREQ=MONTHLY;BYMONTHDAY=24"]]],
    ["FREQ=DAILY;UNTIL=20261224", "2026-12-24", "2026-12-25", [["2026-12-25", null]]],
  ]) {
    const { ann, bob, stored } = await household({ title: "Bins", repeat, dueDate: from });
    for (const tab of [ann, bob]) await tab.do(postpone(tab.task("Bins"), to, tab.tasks())); // Both do, offline.
    for (const tab of [ann, bob]) await tab.run();
    assert.deepEqual(await stored("dueDate", "repeat"), want, repeat);
  }
  const february = { id: "feb", workspaceId: null, repeat: "FREQ=MONTHLY", dueDate: "2027-02-28" };
  const tasks = new Map([["jan", { id: "jan", dueDate: "2027-01-31", nextId: "feb" }], ["feb", february]]);
  assert.deepEqual(postpone(february, "2027-03-01", tasks)[0].fields, { dueDate: "2027-03-01", repeat: "FREQ=MONTHLY;BYMONTHDAY=31" });
});
