// The order that people give their tasks.

import assert from "node:assert/strict";
import test from "node:test";
import { byPosition, keyOf, keysFor } from "../../../modules/tasks/ui/positions.js";
import { randomFrom } from "./random.mjs";

test("a task goes where it is put, among tasks with any positions or none", () => {
  for (let seed = 1; seed <= 100; seed++) {
    const random = randomFrom(seed);
    const below = (n) => Math.floor(random() * n);
    let tasks = Array.from({ length: 12 }, (_, i) => ({
      id: `00000000-0000-7000-8000-${String(i).padStart(12, "0")}`,
      createdAt: new Date(1.8e12 + below(3)).toISOString(),
      position: [null, null, null, "a0", "a0", "a00", "1", "zz", "V"][below(9)],
    })).sort(byPosition);
    for (let move = 0; move < 200; move++) {
      const [task] = tasks.splice(below(tasks.length), 1);
      const place = seed % 4 === 0 ? seed % 12 : below(tasks.length + 1); // Some always aim at one gap.
      const keys = keysFor(tasks.map(keyOf), place, 1.8e12 + move);
      tasks.splice(place, 0, task);
      tasks = tasks.map((one, i) => (keys[i - place] ? { ...one, position: keys[i - place] } : one));
      for (const key of keys) assert.match(key, /^[0-9A-Za-z]{1,200}$/);
      assert.deepEqual([...tasks].sort(byPosition), tasks, `seed ${seed}`);
    }
  }
});

test("among tasks with no position, newest first, a move writes one", () => {
  const tasks = [3, 2, 2, 1].map((ms, i) => ({ id: `00000000-0000-7000-8000-00000000000${9 - i}`, createdAt: new Date(1.8e12 + ms).toISOString() }));
  assert.deepEqual([...tasks].reverse().sort(byPosition), tasks);
  for (let place = 0; place <= tasks.length; place++) assert.equal(keysFor(tasks.map(keyOf), place, 1.9e12).length, 1);
});
