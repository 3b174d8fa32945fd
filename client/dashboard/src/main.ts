// The dashboard's entry point. The folders beside it hold:
//
//   api              Requests, the token, polling, events, submissions and uploads.
//   model            Logic without elements: progress logs, the server's options, and their wording.
//   form             A form for any described options, and the message that it makes.
//   recipes          A job as a command and as Python.
//   charts, widgets  The parts of which pages are made. The charts use uPlot.
//   views, shell     A folder for each page, and the header, router and session around them.
//   base, styles     Small tools, the state of a page, and the CSS.
//
// A new option, loss, penalty or task needs no change here, since `GET /options` describes it.
// Scores and rankings come from the server too, and a page mostly just formats them.

import "./styles/index.css";

import { sessionEnd } from "./api/http";
import { h } from "./base/dom";
import { loadOptions } from "./model/options";
import { knownStatus, watchStatus } from "./model/status";
import { guardClicks } from "./shell/click-guard";
import { connectionBanner } from "./shell/connection-banner";
import { header } from "./shell/header";
import { startRouter } from "./shell/router";
import { beginSession } from "./shell/session";
import { tokenDialog } from "./shell/token-dialog";
import { report, toasts } from "./widgets/toasts";

const main = h("main", { tabIndex: -1 });
document.body.append(header(), connectionBanner(), main, toasts, tokenDialog());
guardClicks();

// No page is shown until the status has said whose it is, or has failed. Every page needs the
// options, so they are fetched meanwhile.
const identified = Promise.race([knownStatus(), watchStatus().catch(report)]);
void Promise.allSettled([identified, loadOptions(sessionEnd)]).then(() => {
  beginSession();
  startRouter(main);
});
