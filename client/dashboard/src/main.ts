import "./styles/index.css";

import { h } from "./base/dom";
import { watchStatus } from "./model/status";
import { guardClicks } from "./shell/click-guard";
import { connectionBanner } from "./shell/connection-banner";
import { header } from "./shell/header";
import { startRouter } from "./shell/router";
import { tokenDialog } from "./shell/token-dialog";
import { report, toasts } from "./widgets/toasts";

const main = h("main", { tabIndex: -1 });
document.body.append(header(), connectionBanner(), main, toasts, tokenDialog());
guardClicks();
startRouter(main);
watchStatus().catch(report);
