// The form that adds a task. It shows what it understands of the line before that is saved.

import { element, field, fieldsOf, find, isolated, onSubmit, warn } from "errand";
import { named } from "./actions.js";
import { loaded, onDraw, scene } from "./app.js";
import { creationsOf, draftOf, namedLists } from "./drafts.js";
import { suggestLabels } from "./labels.js";
import { mark, marksOf } from "./marks.js";
import { offerLines } from "./paste.js";
import { inWords, USUAL_REPEATS } from "./repeats.js";
import { OWN } from "./state.js";
import { mayWrite, nameOfPlace } from "./summary.js";
import { check, keyOfPlace, offerPlaces, placeAt, prepare, problem, read } from "./task-form.js";
import { toast } from "./toasts.js";
import { perform } from "./undo.js";

const form = find("#add", HTMLFormElement);
const line = find("#new-title", HTMLInputElement);
const preview = find("#understood", HTMLElement);
const asText = find("#as-text", HTMLButtonElement);
const details = find("details", HTMLDetailsElement, form);

let isText = false;
/** Whether the details have been opened since the last task or view. What was chosen there holds when they are folded. */
let isOffered = false;

function placeOfView() {
  const { view, summary } = scene();
  // Only a workspace's task can be assigned.
  const place = view.place ?? (view.defaults?.assigneeId ? summary.places.find(({ space }) => space.id !== OWN) : undefined);
  return keyOfPlace(place?.space.id ?? OWN, place?.list?.id);
}

function chosenPlace() {
  const place = placeAt((isOffered && field(form, "place").value) || placeOfView());
  if (!place) throw problem("place", "That workspace is no longer shared with you");
  return place;
}

/** @param {string} text */
const draft = (text) => draftOf(text, { place: chosenPlace(), given: read(form), defaults: scene().view.defaults, isText });

function showPreview() {
  isText &&= line.value !== "";
  const { fields, place, isRead } = draft(line.value);
  asText.hidden = !isRead && !isText;
  asText.textContent = isText ? "Read dates and labels" : "Keep as text";
  preview.replaceChildren(...(!isRead ? [] : [
    element("strong", {}, isolated(fields.title)),
    ...marksOf(fields),
    ...mark("place", place.list?.name, "in"),
    ...mark("assignee", place.space.members.find(({ id }) => id === fields.assigneeId)?.name, "for"),
    ...fields.labels.flatMap((label) => mark("chip", label)),
  ]));
}

/** @param {string[]} lines */
function add(lines) {
  const drafts = lines.map(draft);
  for (const { fields } of drafts) check(fields, form);
  const intents = creationsOf(drafts);
  perform(intents);
  const { summary, rows } = scene();
  const added = intents.flatMap(({ space, id }) => summary.picture.get(space)?.tasks.get(id) ?? []);
  if (added.length > 1 || !rows.some(({ task }) => task === added[0])) {
    toast(["Added ", named(added), ...added.length === 1 ? [" to ", isolated(nameOfPlace(drafts[0].place))] : []]);
  }
  form.reset();
  offerChoices();
  showPreview();
  line.focus();
}

function offerChoices() {
  isOffered = details.open;
  if (isOffered) offerPlaces(form, placeOfView(), scene().view.defaults?.assigneeId ?? null);
  else field(form, "assigneeId").value = "";
}

/** An error is of no use once the person has turned to something else. */
function forgetProblems() {
  warn(form, "");
  for (const input of fieldsOf(form)) if (input.matches("[aria-invalid=true]")) input.dispatchEvent(new Event("input"));
}

export function startAdder() {
  prepare(form);
  find("#repeats", HTMLDataListElement).append(...USUAL_REPEATS.map((rule) => element("option", { value: inWords(rule) })));
  suggestLabels(line, /(?:^|\s)[#@]([^\s#@]*)$/, (name) => (/[\s#@]|[,.;:!?]$|^\d+$/.test(name) ? `"${name}" ` : `${name} `),
    (typed) => (typed.trim().startsWith("#") ? namedLists(chosenPlace()).map(({ name }) => name) : []));
  form.addEventListener("input", showPreview);
  details.addEventListener("toggle", () => isOffered || offerChoices());
  asText.addEventListener("click", () => {
    isText = !isText;
    showPreview();
    line.focus();
  });
  addEventListener("hashchange", () => {
    forgetProblems();
    offerChoices();
    showPreview();
  });
  // After the click, so that what it is aimed at does not move first.
  document.addEventListener("click", (event) => event.composedPath().includes(form) || line.value || forgetProblems());
  onSubmit(form, () => loaded.then(() => add([line.value]))); // Until then, the list in view is not known.
  offerLines(line, add);
  onDraw(({ view }) => { form.hidden = Boolean(view.isMissing || view.isOneTask) || (view.place !== undefined && !mayWrite(view.place.space)); });
}
