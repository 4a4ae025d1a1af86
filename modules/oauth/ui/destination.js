/**
 * Where a client's answer goes, in words that its maker cannot dress up.
 * @param {string} redirectUri
 */
export function destinationOf(redirectUri) {
  const scheme = redirectUri.slice(0, redirectUri.indexOf(":")).toLowerCase();
  if (scheme !== "http" && scheme !== "https") return `the app that opens “${scheme}:” links`;
  try {
    const { host } = new URL(redirectUri);
    return scheme === "http" ? `a program on your own device (${host})` : host;
  } catch {
    return "an address that is not valid";
  }
}
