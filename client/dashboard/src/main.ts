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
