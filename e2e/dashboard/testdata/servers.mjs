// Two servers for the model, each with Ann, Bob and a workspace that they share: a real one, and a stand-in that is quick enough
// for thousands of histories. Both take a request, and resolve to its data or throw its refusal.

import { BLANK } from "../../../modules/tasks/ui/picture.js";

export const refusal = (status, code, field, message = code) => (
  Object.assign(new Error(message), { status, code, problems: field ? [{ field, message }] : [] }));

/** Pages are this small, so that every sync takes several. */
const PAGE = 3;

let accounts = 0;

export async function realServer(url) {
  const tokens = {};
  async function call(who, method, path, { body, headers, query = {} } = {}) {
    const search = new URLSearchParams({ ...query, ...path.endsWith("/changes") && { limit: PAGE } });
    const response = await fetch(`${url}${path}?${search}`, {
      method, body: JSON.stringify(body), headers: { ...headers, ...tokens[who] && { Authorization: `Bearer ${tokens[who]}` } },
    });
    const { data, error } = response.status === 204 ? {} : await response.json();
    if (error) throw Object.assign(new Error(error.message), { status: response.status, code: error.code, problems: error.details ?? [] });
    return data;
  }
  const users = {};
  for (const who of ["ann", "bob"]) {
    const body = { email: `${who}${process.pid}.${accounts++}@example.com`, password: "correct horse" };
    ({ token: tokens[who], user: users[who] } = await call(who, "POST", "/auth/signup", { body }));
  }
  const { id: home } = await call("ann", "POST", "/workspaces", { body: { name: "Home" } });
  const invitation = await call("ann", "POST", `/workspaces/${home}/invitations`, { body: { email: users.bob.email, role: "admin" } });
  await call("bob", "POST", "/invitations/accept", { body: { token: invitation.url.split("#token=")[1] } });
  return {
    home,
    call,
    removeBob: () => call("ann", "DELETE", `/workspaces/${home}/members/${users.bob.id}`).catch(() => {}),
    expireCursors() {},
  };
}

class Owner {
  tasks = new Map();
  lists = new Map();
  /** The last write to each task and list, oldest first. */
  feed = new Map();
  answers = new Map();
  seq = 0;
  epoch = 0;

  constructor(workspaceId) { this.workspaceId = workspaceId; }

  write(kind, id, value) {
    if (value) this[kind].set(id, { ...value, version: value.version + 1, ...kind === "tasks" && { workspaceId: this.workspaceId } });
    else this[kind].delete(id);
    this.feed.delete(id);
    this.feed.set(id, { kind, seq: ++this.seq });
  }

  below(id) { return [...this.tasks.values()].filter((task) => task.parentId === id).flatMap((task) => [task, ...this.below(task.id)]); }

  changes(since) {
    const [epoch, after] = since ? since.split(":").map(Number) : [this.epoch, 0];
    if (epoch !== this.epoch) throw refusal(410, "CURSOR_EXPIRED");
    const all = [...this.feed].filter(([, { seq }]) => seq > after);
    const page = { tasks: [], deleted: [], lists: [], deletedLists: [], more: all.length > PAGE };
    for (const [id, { kind }] of all.slice(0, PAGE)) {
      if (this[kind].has(id)) page[kind].push(this[kind].get(id));
      else page[kind === "tasks" ? "deleted" : "deletedLists"].push(id);
    }
    return { ...page, cursor: `${epoch}:${page.more ? all[PAGE - 1][1].seq : this.seq}` };
  }

  operate({ op, id, task: made, patch, ifVersion }, at) {
    const was = op === "create" ? { ...BLANK, id: made.newId, version: 0, createdAt: "2026-12-24T12:00:00.000Z" } : this.tasks.get(id);
    if (op === "create" && this.tasks.has(was.id)) throw refusal(409, "ALREADY_EXISTS", `${at}.task.newId`);
    if (!was) throw refusal(404, "NOT_FOUND", `${at}.id`);
    if (ifVersion !== undefined && ifVersion !== was.version) throw refusal(412, "PRECONDITION_FAILED", `${at}.ifVersion`);
    if (op === "delete") return [was, ...this.below(id)].forEach((task) => this.write("tasks", task.id));

    const { newId, ...task } = { ...was, ...made ?? patch };
    const bad = (field) => refusal(400, "VALIDATION_ERROR", `${at}.${made ? "task" : "patch"}.${field}`);
    const parent = this.tasks.get(task.parentId);
    if (task.title.length > 255) throw bad("title");
    if (task.listId && !this.lists.has(task.listId)) throw bad("listId");
    if (task.parentId && (!parent || [was, ...this.below(was.id)].includes(parent))) throw bad("parentId");
    if (parent && task.listId !== was.listId && task.listId !== parent.listId) throw bad("listId");
    if (!task.dueDate) task.dueTime = null;
    task.listId = parent ? parent.listId : task.listId;
    this.write("tasks", task.id, task);
    for (const below of this.below(task.id)) {
      const completed = below.completed || (task.completed && !was.completed);
      if (completed !== below.completed || below.listId !== task.listId) this.write("tasks", below.id, { ...below, completed, listId: task.listId });
    }
    return undefined;
  }

  batch(operations, key) {
    if (this.answers.has(key)) return;
    const before = { tasks: new Map(this.tasks), feed: new Map(this.feed), seq: this.seq };
    try {
      operations.forEach((operation, i) => this.operate(operation, `operations[${i}]`));
    } catch (error) {
      Object.assign(this, before);
      throw error;
    }
    this.answers.set(key, true);
  }

  list(method, id, { newId, ...fields } = {}, ifMatch = undefined) {
    const list = this.lists.get(id ?? newId);
    if (method === "POST" && list) throw refusal(409, "ALREADY_EXISTS");
    if (method === "POST") return this.write("lists", newId, { id: newId, color: null, position: null, archived: false, version: 0, ...fields });
    if (!list) throw refusal(404, "NOT_FOUND");
    if (ifMatch && ifMatch !== `"${list.version}"`) throw refusal(412, "PRECONDITION_FAILED");
    if (method === "PATCH") return this.write("lists", id, { ...list, ...fields });
    for (const task of this.tasksIn(id)) this.write("tasks", task.id, { ...task, listId: null });
    return this.write("lists", id);
  }

  tasksIn(listId) { return [...this.tasks.values()].filter((task) => task.listId === listId); }

  move({ ids: [id] = [], listId = null }, to) {
    if (!to) throw refusal(404, "NOT_FOUND");
    if (!this.tasks.has(id) && !this.lists.has(listId)) throw refusal(400, "VALIDATION_ERROR", listId ? "listId" : "ids");
    const moved = listId ? this.tasksIn(listId) : [{ ...this.tasks.get(id), parentId: null }, ...this.below(id)];
    if (to.lists.has(listId) || moved.some((task) => to.tasks.has(task.id))) throw refusal(409, "ALREADY_EXISTS");
    if (listId) to.write("lists", listId, this.lists.get(listId));
    for (const task of moved) {
      to.write("tasks", task.id, { ...task, listId });
      this.write("tasks", task.id);
    }
    if (listId) this.write("lists", listId);
  }
}

export function standIn() {
  const home = "home";
  const owners = { ann: new Owner(null), bob: new Owner(null), home: new Owner(home) };
  let members = ["ann", "bob"];
  const ownerFor = (who, workspace) => (workspace ? members.includes(who) && owners[workspace] : owners[who]);

  function answer(who, method, path, { body, headers = {}, query = {} } = {}) {
    if (path === "/workspaces") return members.includes(who) ? [{ id: home, name: "Home", role: "admin" }] : [];
    const [, workspace, route, id] = /^(?:\/workspaces\/(\w+))?\/(\w+)(?:\/(.+))?$/.exec(path);
    const owner = ownerFor(who, workspace);
    if (!owner) throw refusal(404, "NOT_FOUND");
    if (route === "members") return members.map((name) => ({ userId: name, name, email: `${name}@example.com` }));
    if (route === "lists") return method === "GET" ? [...owner.lists.values()] : owner.list(method, id, body, headers["If-Match"]);
    if (id === "changes") return owner.changes(query.since);
    if (id === "batch") {
      owner.batch(body.operations, who + headers["Idempotency-Key"]);
      return []; // The page takes its tasks from the feed.
    }
    if (id === "move") return owner.move(body, ownerFor(who, body.toWorkspaceId));
    return [...owner.tasks.values()].filter((task) => query.completed === undefined || !task.completed);
  }
  return {
    home,
    call: async (...request) => JSON.parse(JSON.stringify(answer(...request) ?? null)),
    removeBob() { members = ["ann"]; },
    expireCursors() { owners.home.epoch++; },
    expireKeys() { owners.home.answers.clear(); },
  };
}
