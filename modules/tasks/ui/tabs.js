// One tab does a job for all. Web Locks would choose it, but exist only on HTTPS and localhost.

/** A new page waits this long for an answer, and an older one, which is in no hurry, a whole interval. */
const FIRST_WAIT_MS = 250;
const INTERVAL_MS = 1000;

/** @type {(ms: number) => Promise<void>} */
const sleep = (ms) => new Promise((resolve) => setTimeout(resolve, ms));

/**
 * @template News
 * @typedef {object} Job
 * @property {(tell: (news: News) => void, stop: AbortSignal) => void} lead Does the job, until stop.
 * @property {(news: News, isOwn: boolean) => void} hear Gets what the leader tells, in every tab.
 */

/**
 * Each tab keeps asking for the leader, and leads when no one answers. Of two leaders, the lower rank gives way.
 * @template News
 * @param {string} name
 * @param {Job<News>} job
 */
export async function shareAmongTabs(name, { lead, hear }) {
  const channel = new BroadcastChannel(name);
  const rank = Math.random();
  /** @type {AbortController | null} */
  let leading = null;
  let answered = false;

  /** @param {News} [news] With none, a leader says that it is there, and another tab asks for one. */
  const post = (news) => channel.postMessage({ rank, isLeading: leading !== null, news });
  const giveWay = () => {
    leading?.abort();
    leading = null;
  };
  channel.onmessage = (/** @type {MessageEvent<{rank: number, isLeading: boolean, news?: News}>} */ { data }) => {
    if (data.news) hear(data.news, false);
    if (leading && (!data.isLeading || data.rank < rank)) {
      post();
    } else if (data.isLeading) {
      giveWay();
      answered = true;
    }
  };
  document.addEventListener("freeze", giveWay);
  addEventListener("pagehide", giveWay);

  for (let wait = FIRST_WAIT_MS; ; wait = INTERVAL_MS) {
    answered = leading !== null;
    if (!leading) post();
    await sleep(wait);
    if (!answered) {
      leading = new AbortController();
      post();
      lead((news) => { hear(news, true); post(news); }, leading.signal);
    }
  }
}
