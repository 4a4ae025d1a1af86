import { act, call, element, find, onSubmit } from "errand";

const form = find("#add", HTMLFormElement);
const list = find("#notes", HTMLUListElement);

async function load() {
  /** @type {{id: string, text: string}[]} */
  const notes = await call("GET", "/notes");
  list.replaceChildren(...notes.map((note) => element("li", { dir: "auto" }, note.text)));
  list.hidden = notes.length === 0;
}

onSubmit(form, async (value) => {
  await call("POST", "/notes", { body: { text: value("text") } });
  form.reset();
  await load();
});

act(form, load);
