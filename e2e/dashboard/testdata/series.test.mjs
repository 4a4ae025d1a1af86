// Postponing relies on counting a rule's days as the server does.

import assert from "node:assert/strict";
import test from "node:test";
import { addDays } from "../../../modules/tasks/ui/dates.js";
import { firstDay, following } from "../../../modules/tasks/ui/series.js";
import { randomFrom } from "./random.mjs";
import { realServer } from "./servers.mjs";

test("a rule's next day is that of the server's successor", async () => {
  const { call } = await realServer(process.env.ERRAND_URL);
  const random = randomFrom(1);
  const pick = (...items) => items[Math.floor(random() * items.length)];
  const drafts = Array.from({ length: 500 }, () => ({
    title: "a",
    dueDate: addDays("2090-01-01", Math.floor(random() * 1500)),
    repeat: [
      pick("FREQ=DAILY", "FREQ=WEEKLY", "FREQ=WEEKLY;BYDAY=MO,SU", "FREQ=WEEKLY;WKST=SU;BYDAY=SU,WE", "FREQ=MONTHLY", "FREQ=MONTHLY;BYMONTHDAY=31,-3",
        "FREQ=MONTHLY;BYDAY=2TU,-1FR", "FREQ=MONTHLY;BYMONTHDAY=13;BYDAY=FR", "FREQ=YEARLY", "FREQ=YEARLY;BYDAY=20MO,-2SA"),
      pick("", ";INTERVAL=2", ";INTERVAL=5"), pick("", "", ";COUNT=1", ";COUNT=3", ";UNTIL=20940301"),
    ].join("").replace(/$/, (end, _, rule) => (rule.includes("20MO") ? end : pick("", "", ";BYMONTH=2,9"))),
  })).filter(({ repeat, dueDate }) => firstDay(repeat, dueDate));
  assert.ok(drafts.length > 400);

  const batch = (operations) => call("ann", "POST", "/tasks/batch", { body: { operations } });
  const made = await batch(drafts.map((task) => ({ op: "create", task })));
  const done = await batch(made.map(({ id }) => ({ op: "update", id, patch: { completed: true } })));
  const all = new Map((await call("ann", "GET", "/tasks")).map(({ id, dueDate, repeat }) => [id, { dueDate, repeat }]));
  for (const { repeat, dueDate, nextId } of done) assert.deepEqual(following(repeat, dueDate, dueDate), all.get(nextId), `${repeat} from ${dueDate}`);
});
