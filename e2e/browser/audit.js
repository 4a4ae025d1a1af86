// Lists what is wrong with the page as it is drawn: contrast, names and overflow.
(() => {
  /** @param {string} colour */
  const luminance = (colour) => {
    const full = colour.startsWith("color(srgb") ? 1 : 255; // A mixed colour is written in fractions.
    const [r, g, b] = (colour.match(/[\d.]+/g) ?? []).map((v) => Number(v) / full).map((v) => (v <= 0.04045 ? v / 12.92 : ((v + 0.055) / 1.055) ** 2.4));
    return 0.2126 * r + 0.7152 * g + 0.0722 * b;
  };
  /** @type {(e: Element) => string} */
  const backdrop = (e) => {
    const colour = getComputedStyle(e).backgroundColor;
    return colour === "rgba(0, 0, 0, 0)" && e.parentElement ? backdrop(e.parentElement) : colour;
  };
  /** @type {(a: string, b: string) => number} */
  const contrast = (a, b) => (Math.max(luminance(a), luminance(b)) + 0.05) / (Math.min(luminance(a), luminance(b)) + 0.05);

  const problems = [];
  if (document.documentElement.scrollWidth > innerWidth) problems.push("the page scrolls sideways");
  for (const e of document.querySelectorAll("body *")) {
    if (!e.checkVisibility()) continue;
    const style = getComputedStyle(e);
    const name = e.outerHTML.slice(0, 80);
    const hasText = [...e.childNodes].some((node) => node instanceof Text && node.data.trim());
    if (hasText && contrast(style.color, backdrop(e)) < 4.5) problems.push(`faint text: ${name}`);
    if (e instanceof HTMLButtonElement && !e.ariaLabel && !e.innerText) problems.push(`no name: ${name}`);
    if (e instanceof HTMLInputElement || e instanceof HTMLTextAreaElement) {
      if (!e.ariaLabel && !e.labels?.length) problems.push(`no label: ${name}`);
      if (contrast(style.borderColor, backdrop(e.parentElement ?? e)) < 3) problems.push(`faint border: ${name}`);
      if (["email", "password"].includes(e.type) && !e.autocomplete) problems.push(`no autocomplete: ${name}`);
    }
  }
  return problems;
})();
