import { token } from "../api/http";
import { h, patch, svg } from "../base/dom";
import { currentPlace, links } from "../base/links";
import { theme, toggleTheme } from "../base/theme";
import { status, userName } from "../model/status";
import { button, linkButton } from "../widgets/buttons";

function navigation(): HTMLElement {
  const tabs = {
    jobs: h("a", { href: links.jobs() }, "Jobs"),
    compare: h("a", { href: links.compare() }, "Compare"),
  };
  const mark = (): void => {
    const section = currentPlace().path.split("/")[0] ?? "";
    tabs.jobs.ariaCurrent = ["", "jobs"].includes(section) ? "page" : null;
    tabs.compare.ariaCurrent = section === "compare" ? "page" : null;
  };
  addEventListener("hashchange", mark);
  mark();
  return h("nav", { ariaLabel: "Sections" }, tabs.jobs, tabs.compare);
}

function workers(): HTMLElement {
  const bar = h("progress", { ariaLabel: "Busy workers" });
  const text = h("span");
  const element = h("div", "workers", bar, text);
  status.watch((now) => {
    element.hidden = !now;
    if (!now) return;
    const { used, limit } = now.workers;
    bar.value = Number(used) / Math.max(Number(limit), 1);
    patch(text, `${used} of ${limit} ${limit === "1" ? "worker" : "workers"} busy`);
  });
  return element;
}

function forgetToken(): void {
  token.set("");
}

/** For a server that has tokens, but no users. */
function forgetButton(): HTMLElement {
  const element = button("Forget token", forgetToken, "quiet");
  const update = (): void => {
    element.hidden = token.value === "" || userName() !== "";
  };
  token.watch(update);
  status.watch(update);
  return element;
}

function account(): HTMLElement {
  const name = h("b");
  const who = h("span", "who", "Signed in as ", name);
  const usage = linkButton("Usage", links.usage(), "quiet");
  const element = h("div", "account", who, usage, button("Sign out", forgetToken, "quiet"));
  status.watch(() => {
    element.hidden = userName() === "";
    who.title = userName();
    patch(name, userName());
  });
  return element;
}

function themeButton(): HTMLElement {
  const icon = svg(
    "svg",
    { class: "icon", viewBox: "0 0 16 16", "aria-hidden": "true" },
    svg("circle", { cx: "8", cy: "8", r: "6.5", fill: "none" }),
    svg("path", { d: "M8 1.5a6.5 6.5 0 0 1 0 13z" }),
  );
  const element = button(icon, toggleTheme, "quiet");
  theme.watch((now) => {
    element.title = element.ariaLabel = `Use the ${now === "dark" ? "light" : "dark"} theme`;
  });
  return element;
}

export function header(): HTMLElement {
  const logo = h("img", { src: "icon.svg", alt: "", width: 26, height: 26 });
  const brand = h("a", { className: "brand", href: links.jobs() }, logo, "scnpg");
  status.watch((now) => (brand.title = now ? `Version ${now.version}` : ""));
  const newJob = linkButton("New job", links.newJob(), "primary");
  const tools = h("div", "tools", forgetButton(), themeButton(), newJob);
  return h("header", {}, h("div", "bar", brand, navigation(), workers(), account(), tools));
}
