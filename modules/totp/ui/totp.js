import { act, call, element, failedWith, field, find, onSubmit, say, warn } from "errand";

/** @param {string} id */
const form = (id) => find(`#${id}`, HTMLFormElement);
const main = form("totp");
const recovery = find("#totp-recovery", HTMLElement);
const secret = find("#totp-secret", HTMLElement);
const uri = find("#totp-uri", HTMLAnchorElement);
const qr = find("#totp-qr", HTMLImageElement);

/**
 * Shows one step, and takes the secrets of the others off the page.
 * @param {"totp-off" | "totp-enable" | "totp-recovery" | "totp-on"} step
 */
function show(step) {
  for (const id of ["totp-off", "totp-enable", "totp-recovery", "totp-on"]) find(`#${id}`, HTMLElement).hidden = id !== step;
  for (const id of ["totp-begin", "totp-enable", "totp-renew", "totp-disable"]) {
    form(id).reset();
    form(id).closest("details")?.removeAttribute("open");
  }
  find("ul", HTMLUListElement, recovery).replaceChildren();
  find("#totp-state", HTMLElement).hidden = step === "totp-enable" || step === "totp-recovery";
  secret.textContent = "";
  uri.removeAttribute("href");
  qr.removeAttribute("src");
  say(main, "");
  warn(main, "");
}

async function load() {
  /** @type {{enabled: boolean, recoveryCodesLeft: number}} */
  const { enabled, recoveryCodesLeft: left } = await call("GET", "/auth/totp");
  find("#totp-state", HTMLElement).textContent = enabled ? `On, with ${left} recovery ${left === 1 ? "code" : "codes"} left.` : "Off.";
  main.closest("section")?.toggleAttribute("hidden", !enabled && !("canEnrol" in main.dataset));
  show(enabled ? "totp-on" : "totp-off");
}

/** @param {{recoveryCodes: string[]}} answer */
function showRecoveryCodes({ recoveryCodes }) {
  show("totp-recovery");
  find("ul", HTMLUListElement, recovery).append(...recoveryCodes.map((code) => element("li", {}, code)));
  recovery.focus();
}

/** @param {(name: string) => string} value */
const bothFactors = (value) => ({ body: { currentPassword: value("currentPassword"), code: value("code") } });

onSubmit(form("totp-begin"), async (value) => {
  /** @type {{secret: string, uri: string, qr: string}} */
  const setup = await call("POST", "/auth/totp", { body: { currentPassword: value("currentPassword") } });
  show("totp-enable");
  secret.textContent = setup.secret.replace(/.{4}(?=.)/g, "$& ");
  uri.href = setup.uri;
  qr.src = setup.qr;
  field(form("totp-enable"), "code").focus();
});

onSubmit(form("totp-enable"), async (value) => {
  try {
    showRecoveryCodes(await call("POST", "/auth/totp/enable", { body: { code: value("code") } }));
    document.dispatchEvent(new Event("errand:sessions-changed"));
  } catch (error) {
    if (!failedWith(error, "INVALID_TOKEN", "ALREADY_ENABLED")) throw error;
    await load();
    warn(main, error.message);
  }
});

onSubmit(form("totp-renew"), async (value) => showRecoveryCodes(await call("POST", "/auth/totp/recovery-codes", bothFactors(value))));

onSubmit(form("totp-disable"), async (value) => {
  await call("DELETE", "/auth/totp", bothFactors(value));
  await load();
  main.focus();
  say(main, "The second factor is off.");
});

find("#totp-download", HTMLButtonElement).addEventListener("click", () => {
  const lines = [...recovery.querySelectorAll("li")].map((item) => `${item.textContent}\n`);
  const href = URL.createObjectURL(new Blob([`Recovery codes for ${location.host}\n\n`, ...lines], { type: "text/plain" }));
  element("a", { href, download: "recovery-codes.txt" }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
});

find("#totp-saved", HTMLButtonElement).addEventListener("click", () => act(main, async () => {
  await load();
  main.focus();
}));

act(main, load);
