import type { Import } from './graph.js';

export interface Layout {
  /** For a folder, its rows from the top down. A part may import from its own row and those below. */
  readonly rows: Readonly<Record<string, readonly (readonly string[])[]>>;
  /** Pairs of parts of which neither may import the other. */
  readonly apart: readonly (readonly [string, string])[];
}

/** An import as seen from the deepest folder that holds both files: one of its parts uses another. */
interface Arrow {
  readonly folder: string;
  readonly from: string;
  readonly to: string;
  readonly cause: string;
}

/** Returns what breaks the layout. A circle of files always shows as a circle among one folder's parts. */
export function checkImports(imports: readonly Import[], layout: Layout): string[] {
  const arrows = imports.map(arrowOf);
  return [...new Set(arrows.flatMap((arrow) => checkArrow(arrow, layout) ?? [])), ...findCircles(arrows)];
}

function arrowOf({ from, to }: Import): Arrow {
  const [source, target] = [from.split('/'), to.split('/')];
  const depth = source.findIndex((name, index) => name !== target[index]);
  return {
    folder: source.slice(0, depth).join('/'),
    from: source.slice(0, depth + 1).join('/'),
    to: target.slice(0, depth + 1).join('/'),
    cause: `${from} imports ${to}`,
  };
}

function checkArrow({ folder, from, to, cause }: Arrow, { rows, apart }: Layout): string | undefined {
  if (apart.some((pair) => pair.includes(from) && pair.includes(to)))
    return `${cause}, but ${from} and ${to} must share no code`;
  const folderRows = rows[folder];
  if (!folderRows) return undefined;
  const rowOf = (part: string): number =>
    folderRows.findIndex((row) => row.some((name) => `${folder}/${name}` === part));
  const unplaced = [from, to].find((part) => rowOf(part) < 0);
  if (unplaced) return `${unplaced} has no row; give it one in scripts/imports/layout.ts`;
  return rowOf(to) < rowOf(from) ? `${cause}, but ${to} is in a row above ${from}` : undefined;
}

function findCircles(arrows: readonly Arrow[]): string[] {
  const outgoing = new Map<string, Map<string, Arrow>>();
  for (const arrow of arrows)
    outgoing.set(arrow.from, (outgoing.get(arrow.from) ?? new Map()).set(arrow.to, arrow));

  const circles: string[] = [];
  const visited = new Set<string>();
  const visit = (part: string, path: readonly Arrow[]): void => {
    const start = path.findIndex(({ from }) => from === part);
    if (start >= 0) circles.push(['a circle:', ...path.slice(start).map(({ cause }) => cause)].join('\n  '));
    if (visited.has(part)) return;
    visited.add(part);
    for (const arrow of outgoing.get(part)?.values() ?? []) visit(arrow.to, [...path, arrow]);
  };
  for (const part of outgoing.keys()) visit(part, []);
  return circles;
}
