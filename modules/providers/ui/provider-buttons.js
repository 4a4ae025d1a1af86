import { act, find } from "errand";
import { leaveFor } from "./flow.js";

const form = find("#providers", HTMLFormElement);

for (const button of form.querySelectorAll("button")) {
  button.addEventListener("click", () => act(form, () => leaveFor(button.value, "start")));
}
