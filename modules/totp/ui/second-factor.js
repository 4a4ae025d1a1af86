import { call, challenge, enter, failedWith, field, find, goToLogin, onSubmit } from "errand";

const form = find("#second-factor", HTMLFormElement);
const useRecovery = find("#use-recovery", HTMLButtonElement);

if (!challenge()) goToLogin();

onSubmit(form, async (value) => {
  try {
    await enter(call("POST", "/auth/second-factor", { body: { challenge: challenge(), code: value("code") }, anonymous: true }));
  } catch (error) {
    if (!failedWith(error, "INVALID_TOKEN")) throw error;
    goToLogin("That login has expired. Please log in again.");
  }
});

// The field takes either kind. This gives a phone its letters.
useRecovery.addEventListener("click", () => {
  find("label", HTMLLabelElement, form).textContent = "Recovery code";
  find("#code-hint", HTMLElement).textContent = "One of those that you saved. Each works once.";
  useRecovery.hidden = true;
  Object.assign(field(form, "code"), { inputMode: "text", value: "" }).focus();
});
