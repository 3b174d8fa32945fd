// Builds and updates elements. A string only ever becomes a text node.

export type Child = Node | string | false | undefined;

type Tags = HTMLElementTagNameMap;

function present(children: Child[]): (Node | string)[] {
  return children.filter((child) => child !== false && child !== undefined);
}

/** Makes an element. A string in place of `properties` is its class. */
export function h<Tag extends keyof Tags>(
  tag: Tag,
  properties: Partial<Tags[Tag]> | string = {},
  ...children: Child[]
): Tags[Tag] {
  const element = document.createElement(tag);
  Object.assign(element, typeof properties === "string" ? { className: properties } : properties);
  element.append(...present(children));
  return element;
}

export function svg(
  tag: keyof SVGElementTagNameMap,
  attributes: Record<string, string>,
  ...children: Node[]
): SVGElement {
  const element = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  element.append(...children);
  return element;
}

/**
 * Makes the content of `parent` equal to `children`, and keeps every node that it can, so that focus
 * and selected text survive. A kept node also keeps its old listeners.
 */
export function patch(parent: Node, ...children: Child[]): void {
  const wanted = present(children).map((child) =>
    typeof child === "string" ? new Text(child) : child,
  );
  for (const [place, node] of wanted.entries()) {
    const old = parent.childNodes[place];
    if (!old) parent.appendChild(node);
    else if (!old.cloneNode().isEqualNode(node.cloneNode())) old.replaceWith(node);
    else if (!old.isEqualNode(node)) patch(old, ...node.childNodes);
  }
  while (parent.childNodes.length > wanted.length) parent.lastChild?.remove();
}

/** Replaces the content of `parent`. Unlike `patch`, it keeps none of the old nodes. */
export function fill(parent: Element, ...children: Child[]): void {
  parent.replaceChildren(...present(children));
}

export function setTitle(title: string): void {
  document.title = `${title} · scnpg`;
}
