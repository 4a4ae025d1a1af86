import { day } from "../tasks/dates.js";
import { find, isolated } from "../widgets/dom.js";
import { filterFor, matches } from "../tasks/filter.js";
import { field, onSubmit } from "../widgets/forms.js";
import { follow } from "../tasks/live.js";
import { whenSignedIn } from "../client/signed-in.js";
import { create, read } from "../tasks/task-form.js";
import { drawFrom } from "../tasks/task-list.js";
import { TaskStore } from "../tasks/task-store.js";
import { commitAll, quoted, toast } from "../widgets/toasts.js";

const add = find("#add", HTMLFormElement);
const search = find("#search", HTMLInputElement);
const labelFilter = find("#label-filter", HTMLButtonElement);

let label = "";
let shownDay = day();
const currentFilter = () => filterFor(location.hash.slice(1), search.value, label);
const store = new TaskStore(currentFilter());

function applyFilter() {
  const filter = currentFilter();
  for (const link of document.querySelectorAll("#views a")) {
    link.ariaCurrent = link.getAttribute("href") === `#${filter.name}` ? "page" : null;
  }
  labelFilter.hidden = !label;
  labelFilter.replaceChildren("Label: ", isolated(label), " ×");
  labelFilter.ariaLabel = `Stop showing only ${label}`;
  shownDay = day();
  find("#date", HTMLElement).textContent = new Date().toLocaleDateString(undefined, { weekday: "long", month: "long", day: "numeric" });
  store.reload(filter);
}

/** @param {string} picked Empty for all labels. */
function pickLabel(picked) {
  label = picked;
  applyFilter();
  (picked ? labelFilter : search).focus();
}

onSubmit(add, async () => {
  const draft = read(add);
  // The task gets what it takes to stay in the view.
  const task = await create(add, {
    ...draft,
    dueDate: draft.dueDate ?? (store.filter.name === "today" ? day() : null),
    labels: label ? [label, ...draft.labels] : draft.labels,
  });
  store.put(task);
  if (!matches(store.filter, task)) toast(["Added ", quoted(task.title), " to your open tasks"]);
  // On a slow network, the next task may be half typed by now.
  if (JSON.stringify(read(add)) === JSON.stringify(draft)) add.reset();
  field(add, "title").focus();
});

whenSignedIn(() => {
  let typing = 0;
  search.addEventListener("input", () => {
    clearTimeout(typing);
    typing = setTimeout(applyFilter, 200);
  });
  labelFilter.addEventListener("click", () => pickLabel(""));
  addEventListener("hashchange", applyFilter);
  setInterval(() => day() !== shownDay && applyFilter(), 30_000);

  drawFrom(store, pickLabel);
  applyFilter();
  follow(store, (connected) => {
    find("#offline", HTMLElement).textContent = connected ? "" : "Reconnecting…";
    if (connected && store.failure) store.more();
  });
}, commitAll);
