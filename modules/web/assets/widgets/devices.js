// Names a device by its user agent.

// In order: each browser also claims to be those after it.
const BROWSERS = [["Edg", "Edge"], ["Firefox", "Firefox"], ["Chrome", "Chrome"], ["Safari", "Safari"]];
const SYSTEMS = [["Android", "Android"], ["iPhone", "iPhone"], ["iPad", "iPad"], ["Windows", "Windows"], ["Mac OS", "macOS"], ["Linux", "Linux"]];

/** @param {string} userAgent */
export function deviceOf(userAgent) {
  const [browser, system] = [BROWSERS, SYSTEMS].map((known) => known.find(([mark]) => userAgent.includes(mark))?.[1]);
  return browser && system ? `${browser} on ${system}` : userAgent.slice(0, 60) || "Unknown device";
}
