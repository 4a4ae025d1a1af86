import { act, ApiError, call, dayOf, deviceOf, element, failedWith, find, onSubmit } from "errand";

/** @typedef {import("errand-client").PushDevice} Device */
/** @typedef {import("errand-client").NotificationChoices} Choices */

const choices = find("#notifications", HTMLFormElement);
const devices = find("#push-devices", HTMLFormElement);
const canPush = "serviceWorker" in navigator && "PushManager" in window && "Notification" in window;
const TOPICS = /** @type {const} */ (["reminders", "assignments"]);
let isKnown = false;

/** @param {keyof Choices} topic */
const boxOf = (topic) => find(`[name=${topic}]`, HTMLInputElement, choices);

/**
 * The boxes wait meanwhile, and then show what the server has.
 * @param {() => Promise<Choices>} ask
 */
const showChoices = (ask) => act(choices, async () => {
  const focused = document.activeElement;
  for (const topic of TOPICS) boxOf(topic).disabled = true;
  try {
    const chosen = await ask();
    isKnown = true;
    for (const topic of TOPICS) boxOf(topic).defaultChecked = chosen[topic];
  } finally {
    choices.reset();
    for (const topic of TOPICS) boxOf(topic).disabled = !isKnown;
    if (focused instanceof HTMLElement && choices.contains(focused)) focused.focus();
  }
});

/** @param {Device} device */
function row({ id, userAgent, current, createdAt }) {
  const name = current ? "This device" : deviceOf(userAgent);
  const onclick = () => act(devices, () => turnOff(id));
  return element("li", {},
    element("div", {}, element("bdi", {}, name), element("p", { className: "hint" }, `on since ${dayOf(createdAt)}`)),
    element("button", { type: "button", ariaLabel: `Turn off for ${name}`, onclick }, "Turn off"));
}

async function load() {
  /** @type {Device[]} */
  const all = await call("GET", "/push/subscriptions");
  find("ul", HTMLUListElement, devices).replaceChildren(...all.map(row));
  find("[type=submit]", HTMLButtonElement, devices).hidden = !canPush || all.some(({ current }) => current);
  find("#push-missing", HTMLElement).hidden = canPush;
}

/** @param {string} id */
async function turnOff(id) {
  await call("DELETE", `/push/subscriptions/${id}`).catch((error) => {
    if (!failedWith(error, "NOT_FOUND")) throw error;
  });
  await load();
  devices.focus();
  return "That device gets no more notifications.";
}

/** @param {string} key */
async function subscribe(key) {
  const registration = await navigator.serviceWorker.register(devices.dataset.worker ?? "");
  for (let worker; !registration.active && (worker = registration.installing ?? registration.waiting);) {
    const changing = worker;
    await new Promise((resolve) => changing.addEventListener("statechange", resolve, { once: true }));
  }
  // An earlier one may be for another account, or another server's key.
  await (await registration.pushManager.getSubscription())?.unsubscribe();
  return registration.pushManager.subscribe({ userVisibleOnly: true, applicationServerKey: key });
}

onSubmit(devices, async () => {
  // Before any wait, since Safari asks only in answer to a click.
  if (await Notification.requestPermission() !== "granted") {
    throw new ApiError("FORBIDDEN", "The browser blocks notifications from this site. Allow them in its settings, and try again.");
  }
  /** @type {{key: string}} */
  const { key } = await call("GET", "/push/key");
  const subscription = await subscribe(key).catch(() => {
    throw new ApiError("UNAVAILABLE", "The browser could not reach its push service. A private window has none.");
  });
  await call("POST", "/push/subscriptions", { body: subscription.toJSON() });
  await load();
  devices.focus();
  return "This device now gets notifications, until you log out here.";
});

for (const topic of TOPICS) {
  boxOf(topic).addEventListener("change", () => (
    showChoices(() => call("PATCH", "/users/me/notifications", { body: { [topic]: boxOf(topic).checked } }))));
}
for (const name of ["errand:password-changed", "errand:sessions-changed"]) document.addEventListener(name, () => act(devices, load));
showChoices(() => call("GET", "/users/me/notifications"));
act(devices, load);
