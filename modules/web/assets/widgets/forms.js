// Forms check their fields before sending, and show each problem under its field.

import { ApiError } from "../client/api.js";
import { element, find } from "./dom.js";
import { showable } from "./failures.js";

/** @typedef {import("../client/types.js").Problem} Problem */
/** @typedef {HTMLInputElement | HTMLTextAreaElement | HTMLSelectElement} Field */

/** The refusals that are about one field, though they name none. */
const FIELD_OF = new Map([["USER_ALREADY_EXISTS", "email"], ["WRONG_PASSWORD", "currentPassword"], ["WRONG_CODE", "code"]]);

/**
 * What a page can do about a refusal, by its code. It is offered as a button beside the message.
 * @type {Map<string, {label: string, run: () => Promise<string | void>, prepare?: (form: HTMLFormElement) => void}>}
 */
export const remedies = new Map();

/**
 * @param {HTMLFormElement} form
 * @returns {Field[]}
 */
export const fieldsOf = (form) => [...form.elements].flatMap((field) => (
  (field instanceof HTMLInputElement || field instanceof HTMLTextAreaElement || field instanceof HTMLSelectElement) && field.name
    ? [field]
    : []));

/**
 * @param {HTMLFormElement} form
 * @param {string} name
 */
export function field(form, name) {
  const found = fieldsOf(form).find((candidate) => candidate.name === name);
  if (!found) throw new Error(`The form has no ${name}`);
  return found;
}

/**
 * A field's text. Of checkboxes and radio buttons, only one that is checked has any.
 * @param {HTMLFormElement} form
 * @param {string} name
 */
function valueOf(form, name) {
  const { type, value } = field(form, name);
  return type === "checkbox" || type === "radio" ? String(new FormData(form).get(name) ?? "") : value;
}

/**
 * @param {HTMLFormElement} form
 * @param {string} text
 */
export function say(form, text) {
  find("[data-status]", HTMLElement, form).textContent = text;
}

/**
 * @param {HTMLFormElement} form
 * @param {string} text
 */
export function warn(form, text) {
  find("[data-alert]", HTMLElement, form).textContent = text;
}

/** @param {Field} input */
const labelOf = (input) => input.labels?.[0]?.textContent ?? input.name;

/**
 * Lengths count code points, as the server's do, which minlength and maxlength do not.
 * @param {Field} input
 * @returns {string} Empty if nothing is wrong.
 */
function check(input) {
  if (input.matches(":disabled")) return "";
  const value = input.type === "password" ? input.value.normalize() : input.value.trim();
  const length = [...value].length;
  if (input.type === "date" && (input.validity.rangeUnderflow || input.validity.rangeOverflow)) {
    return `${labelOf(input)} needs a year of four digits`;
  }
  if (input.type === "date" && !input.validity.valid) return `${labelOf(input)} is not a complete date`;
  if (input.required && length === 0) return `${labelOf(input)} is required`;
  if (input.type === "email" && length > 0 && !/^[^\s@]+@[^\s@]+$/.test(value)) return "Enter an email address such as ann@example.com";
  if ("minLength" in input && length < input.minLength) return `${labelOf(input)} must be at least ${input.minLength} characters long`;
  if (length > Number(input.dataset.max)) return `${labelOf(input)} must be at most ${input.dataset.max} characters long`;
  return "";
}

/**
 * @param {Field} input
 * @param {string} message Empty to clear it.
 */
function mark(input, message) {
  const id = `${input.id}-problem`;
  document.getElementById(id)?.remove();
  const described = (input.getAttribute("aria-describedby") ?? "").split(" ").filter((other) => other && other !== id);
  input.setAttribute("aria-describedby", [...described, ...(message ? [id] : [])].join(" "));
  input.setAttribute("aria-invalid", String(message !== ""));
  if (message) {
    const problem = element("p", { id, className: "problem" }, message);
    problem.setAttribute("role", "alert");
    input.after(problem);
    input.closest("details")?.setAttribute("open", "");
  }
}

/**
 * @param {HTMLFormElement} form
 * @param {Problem[]} problems
 */
function show(form, problems) {
  const fields = fieldsOf(form);
  for (const input of fields) {
    const message = problems.find((problem) => problem.field === input.name)?.message ?? "";
    // The server starts a message with its own name for the field.
    mark(input, message.startsWith(`${input.name} `) ? labelOf(input) + message.slice(input.name.length) : message);
  }
  const elsewhere = problems.filter((problem) => !fields.some((input) => input.name === problem.field));
  warn(form, elsewhere.map((problem) => problem.message).join("\n"));
  fields.find((input) => input.getAttribute("aria-invalid") === "true")?.focus();
}

/**
 * Runs an action for a form, one at a time. If it fails, the form says why and keeps what was typed.
 * @param {HTMLFormElement} form
 * @param {() => Promise<string | void>} action Resolves to what to say, if anything.
 */
export async function act(form, action) {
  if (form.getAttribute("aria-busy") === "true") return;
  form.setAttribute("aria-busy", "true");
  show(form, []);
  say(form, "");
  try {
    say(form, (await action()) ?? "");
  } catch (error) {
    const { problems, code, message } = showable(error);
    show(form, problems.length > 0 ? problems : [{ field: FIELD_OF.get(code) ?? "", message }]);
    const remedy = remedies.get(code);
    if (remedy) {
      const onclick = () => act(form, remedy.run);
      find("[data-alert]", HTMLElement, form).append(element("button", { type: "button", onclick }, remedy.label));
      remedy.prepare?.(form);
    }
  } finally {
    form.removeAttribute("aria-busy");
  }
}

/**
 * @param {HTMLFormElement} form
 * @param {(value: (name: string) => string) => Promise<string | void>} submit
 */
export function onSubmit(form, submit) {
  for (const input of fieldsOf(form)) input.addEventListener("input", () => mark(input, ""));
  form.addEventListener("submit", (event) => {
    event.preventDefault();
    act(form, async () => {
      const problems = fieldsOf(form).map((input) => ({ field: input.name, message: check(input) })).filter(({ message }) => message);
      if (problems.length > 0) throw new ApiError("VALIDATION_ERROR", "", problems);
      return submit((name) => valueOf(form, name));
    });
  });
}
