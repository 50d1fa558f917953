export type Child = Node | string;

/** Strings become text nodes, so nothing from a config or a venue is ever read as markup. */
export function element(tag: string, className: string, ...children: Child[]): HTMLElement {
  const node = document.createElement(tag);
  if (className !== '') node.className = className;
  node.append(...children);
  return node;
}

export function byId<Kind extends HTMLElement>(id: string, kind: new () => Kind): Kind;
export function byId(id: string): HTMLElement;
export function byId(id: string, kind: new () => HTMLElement = HTMLElement): HTMLElement {
  const node = document.getElementById(id);
  if (node instanceof kind) return node;
  throw new Error(`the page has no element ${id}`);
}

/** Leaves an unchanged element alone, so that a click or a selection in it survives a refresh. */
export function show(parent: Element, children: readonly Node[]): void {
  for (const [index, child] of children.entries()) {
    const old = parent.childNodes[index];
    if (!old) parent.append(child);
    else if (!old.isEqualNode(child)) old.replaceWith(child);
  }
  while (parent.childNodes.length > children.length) parent.lastChild?.remove();
}

/** A track that is filled between two shares of its width. */
export function bar(from: number, to: number, tone = ''): HTMLElement {
  const fill = element('span', tone);
  fill.style.left = `${Math.min(from, to) * 100}%`;
  fill.style.width = `${Math.abs(to - from) * 100}%`;
  return element('div', 'bar', fill);
}

export function figure(title: string, ...lines: Child[]): HTMLElement {
  return element('div', 'card figure', element('span', 'muted', title), ...lines);
}

export function value(text: string, unit: string, tone = ''): HTMLElement {
  return element('strong', tone, text, element('span', 'muted', ` ${unit}`));
}

export function note(text: string): HTMLElement {
  return element('div', 'muted small', text);
}

/** A name on the left, and its figure on the right. */
export function pair(name: string, text: string, tone = ''): HTMLElement {
  return element('div', 'pair small', element('span', 'muted', name), element('span', tone, text));
}
