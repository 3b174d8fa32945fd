// A loaded dashboard serves one user. For any other it is loaded anew, so that no cache, no page
// and no waiting request passes from one to the next.

import { access, endSession, token } from "../api/http";
import { claimTab, clearTab } from "../base/storage";
import { isAdmin, status, userName } from "../model/status";

function startAnew(): void {
  document.body.hidden = true;
  endSession();
  location.reload();
}

/** Binds this tab to the user whom the status names. Call it before any page is shown. */
export function beginSession(): void {
  const [user, admin] = [userName(), isAdmin()];
  claimTab(user);

  let held = token.value;
  token.watch((value) => {
    if (value === held) return;
    held = value;
    // Without users, one token is as good as another.
    if (value && !user) return;
    if (user && !value) clearTab();
    startAnew();
  });
  // The form stays in the tab's memory, for the same user with a new token.
  access.watch((now) => {
    if (user && now !== "granted") startAnew();
  });
  status.watch(() => {
    if (userName() !== user || isAdmin() !== admin) startAnew();
  });
}
