/**
 * Where a client's answer goes, in words that its maker cannot dress up.
 * @param {string} redirectUri
 */
export function destinationOf(redirectUri) {
  const scheme = redirectUri.slice(0, redirectUri.indexOf(":")).toLowerCase();
  if (scheme === "http") return "a program on the device that you connect from";
  if (scheme !== "https") return `the app that opens “${scheme}:” links`;
  try {
    return new URL(redirectUri).host;
  } catch {
    return "an address that is not valid";
  }
}
