// The frame around the pages: the tabs, the feedback's state and the connection.

import { connect } from "./connection.js";
import { div, el } from "./dom.js";
import { beam } from "./pages/beam.js";
import { boards } from "./pages/boards.js";
import { filter } from "./pages/filter.js";
import { measurements } from "./pages/measurements.js";
import { overview } from "./pages/overview.js";
import { pvTable } from "./pages/pv-table.js";
import { simulator } from "./pages/simulator.js";
import { clockTime } from "./pv.js";
import { region } from "./scope.js";
import { themeButton } from "./theme.js";
import { alarmSummary, watchAlarms } from "./widgets/alarms.js";
import { readout } from "./widgets/readouts.js";
import { recordTrend } from "./widgets/trend.js";

/** @import { Ioc } from "./connection.js" */
/** @typedef {{ id: string, title: string, build: (ioc: Ioc) => Node[] }} Page */

const [header, banner, main] = /** @type {HTMLElement[]} */ ([...document.body.children]);
const link = el("span", { id: "link" });

/**
 * @param {Ioc} ioc
 * @returns {Page[]}
 */
function pagesOf(ioc) {
  const boardPages = [
    { id: "overview", title: "Overview", build: overview },
    { id: "boards", title: "Boards", build: boards },
    { id: "filter", title: "Filter", build: filter },
    { id: "beam", title: "Beam", build: beam },
    { id: "measurements", title: "Measurements", build: measurements },
  ];
  return [
    ...(ioc.boards ? boardPages : []),
    ...(ioc.simulator ? [{ id: "simulator", title: "Simulator", build: simulator }] : []),
    { id: "pvs", title: "PVs", build: pvTable },
  ];
}

/** @param {Ioc} ioc */
function start(ioc) {
  const pages = pagesOf(ioc);
  const tabs = pages.map(({ id, title }, index) =>
    el("a", { href: `#${id}`, accessKey: String(index + 1) }, title),
  );
  const fillHeader = region(header, ioc.prefix);
  fillHeader(() => {
    if (ioc.boards) {
      recordTrend(ioc);
      watchAlarms(ioc);
    }
    return [
      el("img", { src: "icon.svg", alt: "" }),
      el("h1", { title: `mbfb ${ioc.version}` }, ioc.boards ? ioc.prefix : "mbfb"),
      el("nav", {}, ...tabs),
      div(
        "summary",
        ioc.simulated ? el("span", "tag", "Simulated") : "",
        ioc.writable ? "" : el("span", "tag", "Read-only"),
        ...(ioc.boards ? [alarmSummary(), readout("FB:HEALTH"), readout("FB:STATE")] : []),
        link,
        themeButton(),
      ),
    ];
  });
  const fillMain = region(main, ioc.prefix);
  const showPage = () => {
    const page = pages.find(({ id }) => location.hash === `#${id}`) ?? pages[0];
    tabs.forEach((tab, index) => (tab.ariaCurrent = pages[index] === page ? "page" : null));
    document.title = `${page.title} · ${ioc.prefix} mbfb`;
    main.id = `${page.id}-page`;
    fillMain(() => page.build(ioc));
  };
  addEventListener("hashchange", showPage);
  showPage();
}

/** @type {string | undefined} */
let firstGreeting;

connect(
  (ioc) => {
    const greeting = JSON.stringify(ioc);
    banner.hidden = true;
    link.textContent = "Live";
    document.body.classList.remove("offline");
    if (firstGreeting === undefined) {
      firstGreeting = greeting;
      start(ioc);
    } else if (greeting !== firstGreeting) {
      location.reload();
    } else {
      dispatchEvent(new Event("reconnect"));
    }
  },
  (reason) => {
    const cause = reason ? ` (${reason})` : "";
    banner.textContent = `No connection to the IOC since ${clockTime(Date.now())}${cause}. Trying again…`;
    banner.hidden = false;
    link.textContent = "Offline";
    document.body.classList.add("offline");
  },
);
