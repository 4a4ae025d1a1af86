import assert from "node:assert/strict";
import { webcrypto } from "node:crypto";
import { ApiError, createClient } from "errand-client";

globalThis.crypto ??= webcrypto; // Debian 12 installs Node 18, which lacks this one global of Node 20.

const url = process.argv[2];
const ann = { email: "ann@example.com", password: "correct horse battery" };
const items = new Map();
const storage = { getItem: (key) => items.get(key) ?? null, setItem: (key, value) => items.set(key, value), removeItem: (key) => items.delete(key) };
const errand = createClient({ url: ` ${url}/`, storage });

const all = async (list) => {
  const found = [];
  for await (const item of list) found.push(item);
  return found;
};

await assert.rejects(errand.getMe(), { code: "UNAUTHORIZED", status: 401 });
await assert.rejects(errand.signUp({ ...ann, password: "x" }), (error) => error instanceof ApiError && error.problems[0].field === "password");
await errand.signUp(ann);

// Writes whose answer is lost are repeated only if they have a key.
const lose = (name) => ({ headers: { "X-Lose": name } });
const task = await errand.createTask({ title: "once" }, lose("create"));
const board = await errand.call("POST", "/boards");
await errand.call("POST", `/boards/${board}/cards`, { body: { text: "once" }, idempotent: true, ...lose("card") });
await assert.rejects(errand.updateTask(task.id, { title: "changed" }, lose("update")), { code: "NETWORK" });
assert.equal((await errand.getTask(task.id, lose("get"))).version, 2);

await errand.batchTasks({ operations: Array.from({ length: 250 }, (_, i) => ({ op: "create", task: { title: `${i} & co` } })) });
assert.equal((await all(errand.all("listTasks"))).length, 251);
assert.deepEqual((await all(errand.all("/tasks", { q: "249 &", limit: 1 }))).map(({ title }) => title), ["249 & co"]);
assert.equal((await errand.importTasks("title\nimported\n", { query: { dryRun: true } })).created, 1);
assert.match(await (await errand.exportTasks({ format: "csv" })).text(), /249 & co/);

// Two clients on one storage are two tabs.
const other = createClient({ url, storage });
items.set("token", "expired");
assert.deepEqual((await Promise.all([errand.getMe(), other.getMe(), errand.getMe()])).map(({ email }) => email), Array(3).fill(ann.email));

let cursor;
for await (const event of errand.follow(["tasks", `board:${board}`])) {
  ({ cursor } = event);
  if (event.name === "open") await errand.deleteTask(task.id);
  else break;
}
await errand.createTask({ title: "meanwhile" });
const stop = new AbortController();
for await (const { topic, name, data } of errand.follow(["tasks", `board:${board}`], { since: cursor, signal: stop.signal })) {
  assert.deepEqual([topic, name, data.title], ["tasks", "task", "meanwhile"]);
  stop.abort();
}
assert.ok(stop.signal.aborted);
await assert.rejects(all(errand.follow(["nothing"])), { code: "NOT_FOUND" });

const longest = Array.from({ length: 200 }, (_, i) => `board:${i}${"/:@=".repeat(22)}`);
await assert.rejects(all(errand.follow(longest)), { code: "NOT_FOUND" });
await assert.rejects(all(createClient({ url: `${url}/too-long`, storage, retries: 0 }).follow(["tasks"])), { status: 414 });

// What began as one account does not go on as another, and a slow sign-out leaves the next session alone.
const shared = createClient({ url });
const bob = await shared.signUp({ ...ann, email: "bob@example.com" });
await shared.signIn(ann);
const following = shared.follow(["tasks"]);
await following.next();
const paging = shared.all("listTasks", { limit: 1 });
await paging.next();
const creating = shared.createTask({ title: "hers" }, lose("switch"));
shared.session.keep(bob);
await Promise.all([creating, following.next(), paging.next()].map((pending) => assert.rejects(pending, { code: "ACCOUNT_CHANGED" })));
assert.deepEqual(await all(shared.all("listTasks")), []);
await shared.signIn(ann);
const leaving = shared.signOut();
shared.session.keep(bob);
await leaving;
assert.equal((await shared.getMe()).email, "bob@example.com");

// The server of this walk sends no mail, so an invitation has its link.
const home = await errand.createWorkspace({ name: "Home" });
const invitation = await errand.createWorkspaceInvitation(home.id, { email: "cat@example.com", role: "viewer" });
const cat = createClient({ url });
const link = { token: invitation.url.split("#token=")[1] };
assert.equal((await cat.showInvitation(link)).workspace.name, "Home");
const { user } = await cat.signUpWithInvitation({ ...link, password: ann.password });
await errand.updateWorkspaceMember(home.id, user.id, { role: "admin" });
assert.deepEqual((await all(cat.all(`/workspaces/${home.id}/members`, { limit: 1 }))).map(({ role }) => role), ["owner", "admin"]);
await assert.rejects(errand.removeWorkspaceMember(home.id, (await errand.getMe()).id), { code: "LAST_OWNER" });
await errand.deleteWorkspace(home.id, { currentPassword: ann.password });
assert.deepEqual(await cat.listWorkspaces(), []);

const { token } = await errand.createApiToken({ name: "script", scope: "read", currentPassword: ann.password });
const script = createClient({ url, token, storage });
assert.equal((await script.checkToken()).scope, "read");
await assert.rejects(script.createTask({ title: "x" }), { code: "FORBIDDEN" });
await assert.rejects(script.getTask(".."), TypeError);
await assert.rejects(script.call("GET", "@other.example/"), TypeError);
await assert.rejects(createClient({ url, token: "errand_unknown", storage }).getMe(), { code: "UNAUTHORIZED" });

await other.signOut();
assert.equal(errand.session.isSignedIn(), false);
assert.equal(items.size, 0);
console.log("walked");
