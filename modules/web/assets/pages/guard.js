// Runs before the script of a module's signed-in page.

import { call, explain } from "../client/api.js";
import { whenSignedIn } from "../client/signed-in.js";
import { confirmations, fitConfirmations } from "../widgets/confirmation.js";

whenSignedIn(() => {
  if (confirmations().length > 0) call("GET", "/users/me").then(fitConfirmations, explain);
});
