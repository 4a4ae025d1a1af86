import { ApiError, act, at, call, enter, failedWith, find } from "errand";
import { takeFlow } from "./flow.js";

const EXPIRED = "This login has expired, was already used, or began in another tab. Please begin again.";
const MESSAGES = new Map([
  ["ACCESS_DENIED", "It was cancelled at the provider, and nothing has changed."],
  ["UNAVAILABLE", "The provider or this server did not answer. Try again later, or log in another way."],
  ["PROVIDER_ERROR", "The provider's answer could not be accepted. If that happens again, tell whoever runs this service."],
]);

const answer = new URLSearchParams(location.hash.slice(1));
const flow = takeFlow();
const heading = find("h1", HTMLElement);
history.replaceState(null, "", location.pathname);

async function complete() {
  if (!flow || !answer.has("code")) throw new ApiError("INVALID_TOKEN", MESSAGES.get(answer.get("error") ?? "") ?? EXPIRED);
  const body = { code: answer.get("code"), verifier: flow.verifier };
  if (flow.step === "start") return enter(call("POST", "/auth/providers/exchange", { body, anonymous: true }));
  await call("POST", "/auth/providers/exchange", { body });
  sessionStorage.setItem("providerLinked", "yes");
  location.replace(at("/account"));
}

if (flow?.step === "link") {
  heading.textContent = "Linking";
  Object.assign(find("#back", HTMLAnchorElement), { href: at("/account"), textContent: "Back to your account" });
}

act(find("#return", HTMLFormElement), () => complete().catch((error) => {
  heading.textContent = flow?.step === "link" ? "Nothing was linked" : "You are not logged in";
  find(".links", HTMLElement).hidden = false;
  find("#new-link", HTMLElement).hidden = !failedWith(error, "EMAIL_NOT_VERIFIED");
  throw failedWith(error, "INVALID_TOKEN") && answer.has("code") ? new ApiError(error.code, EXPIRED) : error;
}));
