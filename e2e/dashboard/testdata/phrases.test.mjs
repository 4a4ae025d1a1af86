// Quick entry, and repeats in words.

import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import test from "node:test";
import { plain } from "../../../modules/tasks/ui/plain.js";
import { readWhen, understand } from "../../../modules/tasks/ui/quick.js";
import { inWords } from "../../../modules/tasks/ui/repeats.js";

const load = (path) => JSON.parse(readFileSync(new URL(`../../../${path}`, import.meta.url)));
const { today, phrases } = load("modules/transfer/testdata/phrases.json");
const told = (when) => [when?.dueDate, when?.dueTime, when?.repeat, when?.repeatFrom].filter(Boolean).join(" ");

test("each phrase of the importer's table is read as it reads it, whole or not at all", () => {
  assert.ok(Object.keys(phrases).length > 50);
  for (const [phrase, want] of Object.entries(phrases)) {
    const found = understand(`Water plants ${phrase}`, { today });
    assert.deepEqual([found.title, told(found)], [want ? "Water plants" : `Water plants ${phrase}`, want], phrase);
  }
});

test("a rule's words read as the same rule", () => {
  for (const [phrase, want] of Object.entries(phrases).filter(([, want]) => want.includes("FREQ"))) {
    const { repeat, repeatFrom } = readWhen(phrase, today);
    const again = readWhen(inWords(repeat, repeatFrom), today);
    assert.deepEqual([again?.repeat, again?.repeatFrom], [repeat, repeatFrom], want);
  }
});

test("lines are read as people mean them", () => {
  const lists = [{ id: "g", name: "Groceries" }, { id: "w", name: "Weekend" }, { id: "t", name: "Weekend trip" }];
  const known = { today, lists, labels: ["shopping", "Café"], people: (list) => (list?.id === "g" ? [{ id: "b", name: "Bob" }] : []) };
  for (const [line, want] of Object.entries({
    "Pills every day until 5 Jan": "Pills|2026-12-24 FREQ=DAILY;UNTIL=20270105",
    "Club every first monday": "Club|2027-01-04 FREQ=MONTHLY;BYDAY=1MO",
    "Birthday every 14 March": "Birthday|2027-03-14 FREQ=YEARLY;BYMONTH=3;BYMONTHDAY=14",
    "Rent on the 1st of every month": "Rent|2027-01-01 FREQ=MONTHLY;BYMONTHDAY=1",
    "Bins every day except sunday": "Bins|2026-12-24 FREQ=WEEKLY;BYDAY=MO,TU,WE,TH,FR,SA",
    "Pack the day after tomorrow": "Pack|2026-12-26",
    "Gym next friday": "Gym|2027-01-01",
    "Dentist tomorrow at 3pm": "Dentist|2026-12-25 15:00",
    "Milk tomorrow p1 @shop": "Milk|2026-12-25|high|shop",
    "Milk P3 tomorrow @3pm": "Milk|2026-12-25 15:00|low",
    "Call her tomorrow": "Call her|2026-12-25",
    "Finish this today": "Finish this|2026-12-24",
    "Charge EV monday": "Charge EV|2026-12-28",
    "Milk p4": "Milk",
    "Call Bob Friday": "Call Bob|2026-12-25",
    "Call Bob on  Wednesday": "Call Bob|2026-12-30",
    "Call mum sun": "Call mum|2026-12-27",
    "Call mum on sat.": "Call mum|2026-12-26",
    "Call at 5pm": "Call|17:00",
    "Call at 17:30": "Call|17:30",
    "Call\u00a0ｔｏｍｏｒｒｏｗ\u200b": "Call|2026-12-25",
    "#home Buy milk TOMORROW, #shop": "Buy milk|2026-12-25|home,shop",
    "Taxes by 4 Jan !Medium": "Taxes|2027-01-04|medium",
    "Taxes 4 Dec": "Taxes|2027-12-04",
    "Party Feb 29": "Party|2028-02-29",
    "Gym every other week starting today": "Gym|2026-12-24 FREQ=WEEKLY;INTERVAL=2",
    "Rent tomorrow at 9am every month": "Rent|2026-12-25 09:00 FREQ=MONTHLY",
    "Swim every 2 weeks monday": "Swim|2026-12-28 FREQ=WEEKLY;INTERVAL=2",
    "Bill every month starting 2026-10-31": "Bill|2026-12-31 FREQ=MONTHLY",
    'Plan in 2 weeks #"two words"': "Plan|2027-01-07|two words",
    "Thank every guest tomorrow": "Thank every guest|2026-12-25",
    "Soap #Shopping #CAFÉ #cafe @SHOPPING": "Soap|shopping,Café,cafe",
    "Eggs #groceries +bob tomorrow": "Eggs|2026-12-25|in g|for b",
    "Tent #Weekend trip, #gear": "Tent|gear|in t",
    'Tent #"weekend trip" +bob': "Tent +bob|in t",
    "Nap #weekend sat": "Nap|2026-12-26|in w",
    "Eggs @Groceries": "Eggs|Groceries",
  })) {
    const { title, priority, labels, list, assignee, ...when } = understand(line, known);
    const parts = [title, told(when), priority, labels.join(), list && `in ${list.id}`, assignee && `for ${assignee.id}`];
    assert.equal(parts.filter(Boolean).join("|"), want, line);
  }
});

test("what is not wholly a phrase stays text", () => {
  for (const line of [
    "Buy tickets for Black Friday", "Eggs for Easter Sunday", "Enjoy the sun", "Get some sun", "Read Monday's notes on C# in #123",
    "Meet 31 Feb", "tomorrow", "#home !high", "Read John 3:16", "Look at 7", "Mail ann@example.com", "Finish before friday",
    "Pills every 3 hours until friday", "Pills every 3 hours tomorrow", "Away monday to friday", "Notes from last friday",
    "Call plumber after Friday", "Follow up after 2 days", "Call mum after 6", "Dentist 5/1 at 3pm", "Read p3 of the contract",
    "Dentist tomorrow at 25:00", "Learn C++ and mp3", "Club every blue and first monday", `${"word ".repeat(5000)}end`,
  ]) {
    const { title, labels, ...rest } = understand(line, { today });
    assert.deepEqual([title, labels, Object.values(rest).filter(Boolean)], [line, [], []]);
  }
});

test("rules are put in words", () => {
  for (const [rule, want] of Object.entries({
    "FREQ=WEEKLY;BYDAY=MO,WE,FR": "Every Monday, Wednesday and Friday",
    "FREQ=WEEKLY;INTERVAL=2;BYDAY=TU;COUNT=3": "Every 2 weeks on Tuesday, 3 times",
    "FREQ=MONTHLY;BYDAY=-1FR;COUNT=1": "Every month on the last Friday, for the last time",
    "FREQ=MONTHLY;BYMONTHDAY=11,22,-2": "Every month on the 11th, the 22nd and the 2nd to last day",
    "FREQ=YEARLY;BYMONTH=3;BYDAY=2SU": "Every year on the 2nd Sunday in March",
    "FREQ=MONTHLY;BYMONTHDAY=13;BYDAY=FR": "Every month on the 13th if it is Friday",
    "FREQ=DAILY;WKST=SU;UNTIL=20261231T000000": "Every day, until Dec 31, 2026",
  })) assert.equal(inWords(rule), want);
});

test("text is searched by the server's rules", () => {
  const { same, different } = load("platform/text/testdata/plain.json");
  for (const [a, b] of same) assert.equal(plain(a), plain(b));
  for (const [a, b] of different) assert.notEqual(plain(a), plain(b));
});
