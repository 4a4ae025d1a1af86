import { act, ApiError, call, download, element, failedWith, find, onSubmit, timeLimit } from "errand";

/** @typedef {{created: number, skipped: number, warnings: {line: number, message: string}[]}} Report */

const MAX_BYTES = 32 * 2 ** 20;

const form = find("#import", HTMLFormElement);
const picker = find("#file", HTMLInputElement);
const order = find("#order", HTMLSelectElement);
const encoding = find("#encoding", HTMLSelectElement);
const confirm = find("[type=submit]", HTMLButtonElement, form);

/** @param {string} id */
const part = (id) => find(`#${id}`, HTMLElement);

/** @param {number} n */
const tasks = (n) => (n === 1 ? "1 task" : `${n.toLocaleString()} tasks`);

/**
 * The server stores a file in one transaction, so it has no share of the work to report.
 * @param {boolean} dryRun
 * @param {string} doing
 * @returns {Promise<Report>}
 */
async function upload(dryRun, doing) {
  const file = picker.files?.[0];
  if (!file) throw new ApiError("", "Choose a file.");
  if (file.size > MAX_BYTES) throw new ApiError("", "The file is larger than the limit of 32 MiB.");
  const label = find("label", HTMLLabelElement, part("progress"));
  let seconds = 0;
  const ticking = setInterval(() => { label.textContent = `${doing}… ${++seconds} s`; }, 1000);
  label.textContent = `${doing}…`;
  part("progress").hidden = false;
  picker.disabled = order.disabled = encoding.disabled = true;
  try {
    const query = new URLSearchParams({ dryRun: String(dryRun), dateOrder: order.value, encoding: encoding.value });
    return await call("POST", `/tasks/import?${query}`, { file, signal: timeLimit(600_000) });
  } catch (error) {
    if (!failedWith(error, "VALIDATION_ERROR")) throw error;
    if (error.problems[0]?.field !== "dateOrder") throw new ApiError("", error.message.replace(/^body /, "The file "));
    part("order-field").hidden = false;
    throw new ApiError("", "The file's dates do not show whether the day or the month comes first. Say which, below.");
  } finally {
    clearInterval(ticking);
    part("progress").hidden = true;
    picker.disabled = order.disabled = encoding.disabled = false;
  }
}

async function tryOut() {
  part("counts").textContent = "";
  part("warnings").hidden = part("see-tasks").hidden = confirm.hidden = true;
  const { created, skipped, warnings } = await upload(true, "Reading the file");
  part("counts").textContent = `${tasks(created)} to add${skipped ? `, and ${skipped.toLocaleString()} that you already have` : ""}.`;
  part("warnings").hidden = warnings.length === 0;
  part("warnings").replaceChildren(...warnings.map(({ line, message }) => element("li", {}, element("b", {}, `Line ${line}: `), message)));
  if (warnings.some(({ message }) => message.includes("Windows-1252"))) part("encoding-field").hidden = false;
  confirm.hidden = created === 0;
  confirm.textContent = `Import ${tasks(created)}`;
}

picker.addEventListener("change", () => {
  order.value = encoding.value = "";
  part("order-field").hidden = part("encoding-field").hidden = true;
});
form.addEventListener("change", () => act(form, tryOut));

onSubmit(form, async () => {
  const { created } = await upload(false, "Importing");
  form.reset();
  part("counts").textContent = "";
  part("order-field").hidden = part("encoding-field").hidden = confirm.hidden = true;
  part("see-tasks").hidden = false;
  part("see-tasks").focus();
  return `Imported ${tasks(created)}.`;
});

const exporting = find("#export", HTMLFormElement);
for (const button of exporting.querySelectorAll("button")) {
  button.addEventListener("click", () => act(exporting, async () => {
    await download(`/tasks/export?format=${button.value}`, `tasks.${button.value}`);
    return "Your tasks are downloaded.";
  }));
}
