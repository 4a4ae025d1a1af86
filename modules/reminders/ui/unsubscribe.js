// It takes a click, since some mail scanners run a page's scripts.

import { ApiError, call, find, onSubmit } from "errand";

const form = find("#unsubscribe", HTMLFormElement);

onSubmit(form, async () => {
  // A mail program with no button of its own opens the address of the header, which has the token in its query.
  const token = new URLSearchParams(location.hash.slice(1) || location.search).get("token");
  if (!token) throw new ApiError("INVALID_TOKEN", "This link is not whole. Open it from the mail again.");
  /** @type {{topic: string}} */
  const { topic } = await call("POST", `/unsubscribe?${new URLSearchParams({ token })}`, { anonymous: true });
  for (const part of form.querySelectorAll(".lead, button")) part.remove();
  return topic === "reminders" ? "You get no more reminders." : "You are no longer told when a task is assigned to you.";
});
