import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { runInNewContext } from 'node:vm';
import { root } from './processes';

/** Stands in for whatever the editor code touches of the page as it loads. */
const anything = new Proxy(function () {}, {
  get: (_target, key) => (key === Symbol.toPrimitive ? () => '' : anything),
  apply: () => anything,
  construct: () => anything,
});
const withOwn = (own) => new Proxy(own, { get: (_target, key) => own[key] ?? anything });

/** The `defaults` that the built editor code registers, by node type. */
export function editorDefaults() {
  const found = new Map();
  const nodes = withOwn({ registerType: (type, { defaults }) => found.set(type, defaults) });
  const page = ['$', 'document', 'navigator', 'matchMedia', 'devicePixelRatio', 'CustomEvent'];
  const [, script] = /<script>(.*)<\/script>/s.exec(readFileSync(join(root, 'dist/nodes/index.html'), 'utf8'));
  const window = withOwn({ RED: withOwn({ nodes }) });
  runInNewContext(script, { ...Object.fromEntries(page.map((name) => [name, anything])), window });
  return found;
}
