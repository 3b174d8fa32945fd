import { Observable } from "./observable";
import { sharedText } from "./storage";

type Theme = "light" | "dark";

const systemIsDark = matchMedia("(prefers-color-scheme: dark)");
/** Empty while the dashboard follows the system. */
const choice = sharedText("theme");

export const theme = new Observable<Theme>("light");

function apply(): void {
  const dark = choice.value ? choice.value === "dark" : systemIsDark.matches;
  document.documentElement.style.colorScheme = choice.value;
  theme.set(dark ? "dark" : "light");
}

choice.watch(apply);
systemIsDark.addEventListener("change", apply);

export function toggleTheme(): void {
  const dark = theme.value !== "dark";
  const other: Theme = dark ? "dark" : "light";
  choice.set(dark === systemIsDark.matches ? "" : other);
}

const resolved = new Map<string, string>();

/** The current value of a colour in styles/theme.css, since a canvas cannot read CSS variables. */
export function resolveColour(colour: string): string {
  const key = `${theme.value} ${colour}`;
  let value = resolved.get(key);
  if (value === undefined) {
    const probe = document.body.appendChild(document.createElement("span"));
    probe.style.color = `var(--${colour})`;
    value = getComputedStyle(probe).color;
    probe.remove();
    resolved.set(key, value);
  }
  return value;
}
