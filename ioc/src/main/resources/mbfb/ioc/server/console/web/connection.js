// The WebSocket to the IOC. It reconnects by itself, renews the monitors, and never repeats a put.

import { UNKNOWN } from "./pv.js";

/** @import { Pv } from "./pv.js" */

/**
 * @typedef {object} Ioc
 * @property {string} prefix
 * @property {string} version
 * @property {boolean} simulated
 * @property {boolean} writable
 * @property {boolean} boards Whether it has the boards' PVs.
 * @property {boolean} simulator Whether it has the simulator's PVs.
 * @property {AlarmEntry[]} alarms The records that are tagged for the alarm list.
 */

/**
 * @typedef {object} AlarmEntry
 * @property {string} name
 * @property {string} summary
 * @property {string} guidance
 * @property {string} reasonPv The PV that says why it is in alarm; empty if there is none.
 * @property {string} acknowledgePv The command that clears its alarm; empty if there is none.
 */

/** @typedef {{ view: "brief" | "trace" | "motion" | "envelope" | "rows", turns?: number }} View */
/** @typedef {{ name: string, type: string, description: string }} Found */
/** @typedef {{ error?: string, total?: number, records?: Found[] }} Reply */
/** @typedef {Partial<Pv> & Reply & { id: number, ioc?: Ioc }} Message */
/** @typedef {{ request: object, pv: Pv, listener: (pv: Pv) => void }} Monitor */

/** The error of a PV or a request while there is no connection. */
export const DISCONNECTED = "disconnected";

const RETRY_MS = 1000;
const GREETING_MS = 20000;

/** The IOC sends something every second, so a silence this long means that it is gone. */
const SILENCE_MS = 5000;

/** @type {Map<number, Monitor>} */
const monitors = new Map();

/** @type {Map<number, (reply: Reply) => void>} */
const requests = new Map();

/** @type {WebSocket | undefined} Set while the IOC is answering. */
let live;
let lastId = 0;

/**
 * Connects, and keeps reconnecting for as long as the page is open.
 * @param {(ioc: Ioc) => void} onConnect
 * @param {(reason: string) => void} onLoss
 */
export function connect(onConnect, onLoss) {
  const socket = new WebSocket(new URL("socket", location.href).href.replace(/^http/, "ws"));
  let watchdog = setTimeout(lose, GREETING_MS, "");
  socket.binaryType = "arraybuffer";
  socket.onclose = (event) => lose(event.reason);
  socket.onmessage = (/** @type {MessageEvent<string | ArrayBuffer>} */ { data }) => {
    clearTimeout(watchdog);
    watchdog = setTimeout(lose, SILENCE_MS, "");
    if (typeof data !== "string") {
      deliver(decodeArray(data));
      return;
    }
    for (const message of /** @type {Message[]} */ (JSON.parse(data))) {
      if (message.ioc) {
        live = socket;
        monitors.forEach((monitor) => send(monitor.request));
        onConnect(message.ioc);
      } else {
        deliver(message);
      }
    }
    send({ op: "next" });
  };

  /** @param {string} reason */
  function lose(reason) {
    clearTimeout(watchdog);
    socket.onclose = socket.onmessage = null;
    socket.close();
    setTimeout(connect, RETRY_MS, onConnect, onLoss);
    if (live) {
      live = undefined;
      requests.forEach((_, id) =>
        deliver({ id, error: "the connection was lost; the outcome is unknown" }),
      );
      monitors.forEach((_, id) => deliver({ id, error: DISCONNECTED }));
      onLoss(reason);
    }
  }
}

/**
 * @param {ArrayBuffer} data
 * @returns {Message}
 */
function decodeArray(data) {
  const end = 4 + new DataView(data).getUint32(0, true);
  const header = JSON.parse(new TextDecoder().decode(data.slice(4, end)));
  return { ...header, numbers: new Float32Array(data.slice(end)) };
}

/** @param {Message} message */
function deliver(message) {
  requests.get(message.id)?.(message);
  requests.delete(message.id);
  const monitor = monitors.get(message.id);
  if (monitor) {
    monitor.pv = { ...UNKNOWN, error: "", meta: monitor.pv.meta, ...message };
    try {
      monitor.listener(monitor.pv);
    } catch (error) {
      // One faulty widget must not freeze the values of all others.
      reportError(error);
    }
  }
}

/** @param {object} request */
function send(request) {
  if (live?.readyState === WebSocket.OPEN) {
    live.send(JSON.stringify(request));
  }
}

/**
 * Calls `listener` at once and with each change, until the function that it returns is called.
 * @param {string} name
 * @param {View} view
 * @param {(pv: Pv) => void} listener
 */
export function subscribe(name, view, listener) {
  const id = ++lastId;
  const request = { op: "subscribe", id, pv: name, turns: 0, ...view };
  const pv = live ? UNKNOWN : { ...UNKNOWN, error: DISCONNECTED };
  monitors.set(id, { request, pv, listener });
  send(request);
  listener(pv);
  return () => {
    monitors.delete(id);
    send({ op: "unsubscribe", id });
  };
}

/**
 * Resolves to a PV as it is now, or to why it cannot be read.
 * @param {string} name
 * @returns {Promise<Pv>}
 */
export function get(name) {
  return new Promise((resolve) => {
    const end = subscribe(name, { view: "brief" }, (pv) => {
      if (pv !== UNKNOWN) {
        resolve(pv);
        queueMicrotask(() => end());
      }
    });
  });
}

/**
 * @param {object} request
 * @returns {Promise<Reply>}
 */
function ask(request) {
  return new Promise((resolve) => {
    if (live) {
      requests.set(++lastId, resolve);
      send({ ...request, id: lastId });
    } else {
      resolve({ error: DISCONNECTED });
    }
  });
}

/**
 * Resolves when the put is complete. The result says why it failed, or is empty if it succeeded.
 * @param {string} name
 * @param {string} value
 */
export async function put(name, value) {
  return (await ask({ op: "put", pv: name, value })).error ?? "";
}

/**
 * @param {string} words
 * @param {number} skip
 */
export function search(words, skip) {
  return ask({ op: "search", words, skip });
}
