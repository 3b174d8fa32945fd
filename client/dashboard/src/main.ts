import "./styles/index.css";

import { h } from "./base/dom";
import { connectionBanner } from "./shell/connection-banner";
import { header } from "./shell/header";
import { startRouter } from "./shell/router";
import { watchStatus } from "./shell/status";
import { tokenDialog } from "./shell/token-dialog";
import { report, toasts } from "./widgets/toasts";

const main = h("main", { tabIndex: -1 });
document.body.append(header(), connectionBanner(), main, toasts, tokenDialog());
startRouter(main);
watchStatus().catch(report);
