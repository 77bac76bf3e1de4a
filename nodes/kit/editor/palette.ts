interface Addition {
  add(): void;
  remove(): void;
}

const typesInPalette = new Set<string>();
const additions: Addition[] = [];

/** Keeps something in the editor for as long as this package is installed and enabled. */
export function whileInPalette(addition: Addition): void {
  additions.push(addition);
  if (typesInPalette.size > 0) addition.add();
}

/** Node-RED tells only node types of their coming and going, so the package is there while any of its types is. */
export function paletteHooks(type: string): Record<'onpaletteadd' | 'onpaletteremove', () => void> {
  return {
    onpaletteadd(): void {
      if (typesInPalette.size === 0) for (const addition of additions) addition.add();
      typesInPalette.add(type);
    },
    onpaletteremove(): void {
      if (typesInPalette.delete(type) && typesInPalette.size === 0) for (const addition of additions) addition.remove();
    },
  };
}
