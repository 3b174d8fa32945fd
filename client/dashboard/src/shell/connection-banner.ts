import { connected } from "../api/http";
import { h, patch } from "../base/dom";

export function connectionBanner(): HTMLElement {
  const banner = h("div", { className: "banner", role: "status" });
  connected.watch((up) => {
    patch(banner, !up && "Reconnecting to the server. What you see may be out of date.");
  });
  return banner;
}
