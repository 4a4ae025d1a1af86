// What a module's script imports from "errand". Each name here is a promise; the files behind it are not.

export { act, field, fieldsOf, onSubmit, say, warn } from "../widgets/forms.js";
export { deviceOf } from "../widgets/devices.js";
export { dayOf, element, find, isolated, timeOf } from "../widgets/dom.js";
export { download } from "../widgets/download.js";
export { pagedList } from "../widgets/paged-list.js";
export { dialogOf, onQuestion } from "../widgets/question.js";
export { onRemoval } from "../widgets/removal.js";
export { ApiError, call, explain, failedWith, getPage, inPage, send, timeLimit } from "./api.js";
export { databaseName, noteUnsent } from "./device.js";
export { at } from "./paths.js";
export { challenge, enter } from "./gate.js";
export { randomKey, readFrames } from "./client.js";
export { client, goToLogin, isLoggedIn, logIn, logInAndReturn, owner } from "./session.js";
export { beforeLogout } from "./signed-in.js";
