// Runs before the script of a module's signed-in page.

import { whenSignedIn } from "../client/signed-in.js";

whenSignedIn(() => {});
