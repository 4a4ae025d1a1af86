// The browser's half of WebAuthn, in the JSON that the API speaks.

import { ApiError } from "errand";

/**
 * What Debian's TypeScript does not know of PublicKeyCredential.
 * @typedef {object} Passkeys
 * @property {(options: object) => PublicKeyCredentialCreationOptions} parseCreationOptionsFromJSON
 * @property {(options: object) => PublicKeyCredentialRequestOptions} parseRequestOptionsFromJSON
 * @property {() => Promise<boolean>} [isConditionalMediationAvailable]
 */
const passkeys = /** @type {Passkeys} */ (/** @type {unknown} */ (globalThis.PublicKeyCredential));

export const isSupported = Boolean(passkeys?.parseRequestOptionsFromJSON);
export const canAutofill = async () => isSupported && Boolean(await passkeys.isConditionalMediationAvailable?.());

/**
 * Says why the browser gave no credential.
 * @param {unknown} error
 * @param {string} origin Where passkeys work.
 * @returns {never}
 */
function refuse(error, origin) {
  const name = error instanceof Error ? error.name : "";
  if (name === "InvalidStateError") throw new ApiError("NO_PASSKEY", "This device already has a passkey for your account.");
  if (name === "SecurityError") throw new ApiError("NO_PASSKEY", `Passkeys work only at ${origin}.`);
  throw new ApiError("NO_PASSKEY", "No passkey was used. It was cancelled, took too long, or this device has none.");
}

/**
 * Each of these resolves to a credential, which JSON.stringify writes as the API takes it.
 * @param {object} options
 * @param {string} origin
 */
export const create = (options, origin) => navigator.credentials
  .create({ publicKey: passkeys.parseCreationOptionsFromJSON(options) })
  .catch((error) => refuse(error, origin));

/**
 * @param {object} options
 * @param {string} origin
 * @param {{mediation?: string, signal?: AbortSignal}} [how]
 */
export const get = (options, origin, how) => navigator.credentials
  .get({ publicKey: passkeys.parseRequestOptionsFromJSON(options), .../** @type {CredentialRequestOptions} */ (how) })
  .catch((error) => refuse(error, origin));
